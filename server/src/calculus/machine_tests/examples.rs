//! One program for each rule, error and correction to the paper.

use super::{BOTH, code, explored};
use crate::machine::{ActivityId, Bound, Machine, Meter, Outcome, Semantics, Stuck, explore, run};

fn ending(text: &str, semantics: Semantics) -> &'static str {
    match explored(&code(text), semantics).trace.outcome {
        Outcome::Error(fault) => fault.misuse.rule(),
        outcome => outcome.verdict(),
    }
}

/// Each row is what follows `let x = makeClock in`, and its ending under `strict` and `x10`.
#[track_caller]
fn check(rows: &[(&str, &str, &str)]) {
    for &(body, strict, x10) in rows {
        let (definitions, body) = body.rsplit_once('\n').unwrap_or(("", body));
        let text = format!("{definitions}\nlet x = makeClock in {body}");
        assert_eq!(BOTH.map(|semantics| ending(&text, semantics)), [strict, x10], "{text}");
    }
}

#[test]
fn each_error_has_its_name() {
    check(&[
        ("drop x; async x ()", "E-async", "E-async"),
        ("async resume x; drop x", "E-resume", "E-resume"),
        ("resume x; resume x; drop x", "E-resume", "ok"),
        ("drop x; drop x", "E-drop", "E-drop"),
        ("next; drop x", "E-next1", "ok"),
        ("()", "E-act", "ok"),
        ("drop x; finish finish async makeClock", "E-act", "ok"),
        ("async x x drop x; resume x; next; drop x", "E-duplicate", "deadlock"),
        ("let y = x in async x y drop x; drop x", "E-duplicate", "ok"),
        ("let u = work in drop u", "E-not-a-clock", "E-not-a-clock"),
        ("resume y", "E-unbound", "E-unbound"),
        ("def f(c) = drop c;\ncall f(y)", "E-unbound", "E-unbound"),
        ("call f()", "E-call", "E-call"),
        ("def f() = ();\ncall f(x)", "E-call", "E-call"),
        ("drop x; clocked async ()", "E-implicit", "E-implicit"),
    ]);
}

#[test]
fn next_on_a_clock_that_left_the_heap_is_e_next2() {
    let code = code("makeClock; next");
    let mut machine = Machine::new(&code, Semantics::Strict);
    machine.step(ActivityId::MAIN, false).unwrap();
    machine.heap.clocks.clear();
    let stuck = machine.step(ActivityId::MAIN, false);
    assert!(matches!(stuck, Err(Stuck::Fails(fault)) if fault.misuse.rule() == "E-next2"));
}

#[test]
fn the_papers_slips_are_corrected() {
    let spawns_late =
        "async x (resume x; async x (next; drop x); next; drop x); resume x; next; drop x";
    let resumes_late = "async x (resume x; resume x; drop x); resume x; next; drop x";
    check(&[
        (spawns_late, "ok", "ok"),
        ("finish (); drop x", "ok", "ok"),
        ("finish drop x", "E-drop", "ok"),
        (resumes_late, "E-resume", "ok"),
        ("drop x; makeClock", "E-act", "ok"),
        ("let y = (let z = x in resume z; z) in next; drop y", "ok", "ok"),
    ]);
    let [late_spawn, late_resume] =
        [spawns_late, resumes_late].map(|body| code(&format!("let x = makeClock in {body}")));
    for seed in 0..200 {
        let verdict = |code| run(code, Semantics::Strict, seed, Meter::new(99)).outcome.verdict();
        assert_eq!([verdict(&late_spawn), verdict(&late_resume)], ["ok", "error"], "seed {seed}");
    }
}

#[test]
fn finish_under_each_rule_set() {
    check(&[
        ("finish async x (resume x; next; drop x); resume x; next; drop x", "E-async", "deadlock"),
        ("finish async x (); drop x", "E-async", "ok"),
        ("resume x; finish async x next", "E-async", "ok"),
        ("finish (async x next; next)", "E-async", "ok"),
        ("finish (async x (next; next); next)", "E-async", "deadlock"),
        ("drop x; finish (let c = makeClock in async c next)", "E-next1", "deadlock"),
        ("let c = finish makeClock in drop c", "E-act", "ok"),
        ("clocked finish (clocked async (next; next); next); drop x", "ok", "ok"),
        ("clocked finish finish clocked async next", "E-implicit", "deadlock"),
        ("clocked finish async clocked async ()", "E-implicit", "E-implicit"),
        ("clocked finish (clocked finish (); clocked async next; next); drop x", "ok", "ok"),
    ]);
}

#[test]
fn loops_and_recursion_are_decided_where_their_states_repeat() {
    check(&[
        (
            "async x (while a (resume x; next); drop x); while b (resume x; next); drop x",
            "ok",
            "ok",
        ),
        ("while a async (if b e1 else e2); drop x", "ok", "ok"),
        ("while a (let c = makeClock in finish (); drop c); drop x", "ok", "ok"),
        ("while a resume x; drop x", "E-resume", "ok"),
        ("repeat 0 drop x; repeat 1 drop x", "ok", "ok"),
        ("repeat 2 drop x", "E-drop", "E-drop"),
        ("def f(c) = if a (resume c; next; call f(c)) else drop c;\ncall f(x)", "ok", "ok"),
        ("def f(c) = (resume c; next; call g(c));\ndef g(c) = call f(c);\ncall f(x)", "ok", "ok"),
        ("def id(c) = c;\ndef f(c) = call id(c);\nlet y = call f(x) in drop y", "ok", "ok"),
        (
            "def id(c) = c;\ndef f(c) = (call id(c); ());\nlet y = call f(x) in drop y",
            "E-not-a-clock",
            "E-not-a-clock",
        ),
    ]);
}

#[test]
fn an_activity_that_never_ends_hides_no_fault() {
    check(&[
        ("def f() = call f();\nasync call f(); if a drop x; drop x", "E-drop", "E-drop"),
        ("def f() = (call f(); e);\nasync call f(); if a drop x; drop x", "E-drop", "E-drop"),
        ("async repeat 99999999999 e; drop x; drop x", "E-drop", "E-drop"),
    ]);
}

#[test]
fn exceptions_unwind_their_own_activity() {
    check(&[
        ("throw; drop x", "E-act", "ok"),
        ("try (throw; drop x) catch (drop x)", "ok", "ok"),
        ("try (try (throw) finally (drop x); drop x) catch ()", "ok", "ok"),
        ("try (try (throw) catch (throw) finally (drop x)) catch (drop x)", "E-drop", "E-drop"),
        ("try (async throw) catch (drop x); drop x", "ok", "ok"),
        ("try (finish async async throw) catch (drop x)", "ok", "ok"),
        ("try (finish (async e; throw); drop x; drop x) catch (drop x)", "ok", "ok"),
        ("drop x; finish (makeClock; throw)", "E-act", "ok"),
        ("drop x; clocked finish (clocked async (next; next); throw)", "ok", "ok"),
        ("def f() = throw;\ndef g(c) = try (call f()) catch (drop c);\ncall g(x)", "ok", "ok"),
    ]);
}

#[test]
fn a_future_keeps_its_value_and_its_exception() {
    check(&[
        ("finish future throw; drop x", "ok", "ok"),
        ("let f = future async throw in try (force f) catch (drop x)", "ok", "ok"),
        ("let f = future future throw in let g = force f in force g; drop x", "E-act", "ok"),
        ("let f = future x next in drop x; force f", "E-next1", "ok"),
        (
            "let f = future x (async x (resume x; next; drop x); drop x) in force f",
            "deadlock",
            "deadlock",
        ),
        ("while a (let f = future e in force f); drop x", "ok", "ok"),
        ("force x", "E-not-a-future", "E-not-a-future"),
        ("let f = future () in drop f", "E-not-a-clock", "E-not-a-clock"),
    ]);
}

#[test]
fn modes_decide_who_waits_for_whom() {
    check(&[
        (
            "let f = future x: signal (repeat 3 (resume x; next); drop x) in force f; drop x",
            "ok",
            "ok",
        ),
        ("async x: wait (e; drop x); repeat 3 (resume x; next); drop x", "ok", "ok"),
        ("let f = future x: wait (next; drop x) in force f", "deadlock", "deadlock"),
        ("async x: wait (resume x; drop x); drop x", "E-mode", "E-mode"),
        ("async x: signal (async x: wait drop x; drop x); drop x", "E-mode", "E-mode"),
        ("async x: signal (while a (resume x; next); drop x); drop x", "incomplete", "incomplete"),
    ]);
}

#[test]
fn a_bound_gives_incomplete() {
    check(&[
        ("while a async x (resume x; next; drop x); drop x", "incomplete", "incomplete"),
        ("def f() = (call f(); e);\ncall f()", "incomplete", "incomplete"),
        ("repeat 99999999999 (); drop x", "incomplete", "incomplete"),
    ]);
    let meter = Meter::watched(u64::MAX, |_| std::ops::ControlFlow::Break(()));
    let outcome = explore(&code("e"), Semantics::Strict, meter).trace.outcome;
    assert_eq!(outcome, Outcome::Incomplete(Bound::Interrupted));
}

#[test]
fn a_program_without_branches_is_explored_in_one_run() {
    let worker = "async x (repeat 50 (e; resume x; next); drop x)";
    let code = code(&format!("let x = makeClock in repeat 50 {worker}; drop x"));
    let steps = 50 * (50 * 4 + 7) + 6;
    let exploration = explore(&code, Semantics::Strict, Meter::new(steps));
    assert_eq!((exploration.trace.outcome, exploration.states), (Outcome::Ok, steps + 1));
}

#[test]
fn an_errors_trace_has_only_its_causes() {
    let text =
        "let x = makeClock in async (e1; e2); async x (e3; drop x; e4); resume x; next; next";
    let trace = explored(&code(text), Semantics::Strict).trace;
    let steps = trace.events.iter().map(|it| format!("{} {}", it.activity, it.action.rule()));
    assert_eq!(
        steps.collect::<Vec<_>>().join(", "),
        "a1 R-make, a1 R-async, a1 R-async, a3 work, a3 R-drop, a1 R-resume, a1 R-next"
    );
}
