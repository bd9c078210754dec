//! The checker against the machine, for exceptions, futures and modes.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::{BOTH, code, errors, explored, extended_program};
use crate::base::seeds;
use crate::calculus::Document;
use crate::machine::{Action, Machine, Op, Semantics, Stuck};

#[test]
fn an_accepted_program_reaches_no_error_and_no_deadlock() {
    let mut verdicts = BTreeMap::<_, u64>::new();
    for seed in seeds(600) {
        let text = extended_program(seed);
        let verdict = if errors(&Document::new(&text)).is_empty() {
            let code = code(&text);
            let outcomes = BOTH.map(|semantics| explored(&code, semantics).trace.outcome);
            // X10's `finish` keeps its activity's clocks, so a `next` there waits on more.
            let [strict, x10] = outcomes.each_ref().map(|it| it.is_fault());
            assert!(
                !strict && (!x10 || text.contains("finish")),
                "seed {seed}: {outcomes:?}\n{text}"
            );
            outcomes[0].verdict()
        } else {
            "rejected"
        };
        *verdicts.entry(verdict).or_default() += 1;
    }
    println!("{verdicts:?}");
    assert!(verdicts["ok"] > seeds(600).end / 3, "{verdicts:?}");
}

/// Each premise, with the first seed that gives a counterexample. The search starts there.
const PREMISES: [(&str, u64); 17] = [
    ("catch-R", 14),
    ("abrupt-end", 45),
    ("force-W", 49),
    ("finish-free", 49),
    ("force-free", 100),
    ("finish-collects", 135),
    ("next-signal", 242),
    ("join-R", 412),
    ("grant-signal", 770),
    ("grant-wait", 880),
    ("join-Q", 1180),
    ("catch-keeps-A", 1818),
    ("finally-twice", 1831),
    ("future-W", 3971),
    ("force-if-resumed", 4363),
    ("force-rethrows", 5463),
    ("async-W", 7169),
];

#[test]
fn without_any_one_premise_safety_fails() {
    for (premise, first) in PREMISES {
        let is_counterexample = |text: String| {
            errors(&Document::without_premise(&text, premise)).is_empty()
                && explored(&code(&text), Semantics::Strict).trace.outcome.is_fault()
                && !errors(&Document::new(&text)).is_empty()
        };
        assert!((first..first + 20_000).map(extended_program).any(is_counterexample), "{premise}");
    }
}

/// The premise force-only-shared. Random programs seldom link two clocks in this way.
#[test]
fn it_is_not_enough_to_share_no_clock_with_the_future() {
    let text = "let shared = makeClock in let own = makeClock in
        let f = future shared: wait (next; next; drop shared) in
        async shared: signal, own: wait (resume shared; next; drop shared; drop own);
        drop shared; force f; drop own";
    let [error] = &errors(&Document::new(text))[..] else { panic!("not one error") };
    assert!(error.message.ends_with("signals clock `own`"), "{error:?}");
    assert_eq!(explored(&code(text), Semantics::Strict).trace.outcome.verdict(), "deadlock");
}

/// A `next` waits until every activity that signals one of its clocks is past its phase.
#[test]
fn the_counters_let_pass_exactly_those_whose_phase_is_reached() {
    let (mut leads, mut waits) = (0, 0);
    for seed in seeds(300) {
        let (text, rng) = (extended_program(seed), &mut Rng::with_seed(seed));
        let code = code(&text);
        let mut machine = Machine::new(&code, Semantics::Strict);
        for _ in 0..300 {
            let Some(id) = rng.choice(machine.alive()) else { break };
            let all = machine.activities.values().flat_map(|it| it.registrations());
            let signallers: Vec<_> = all.filter(|(_, view)| view.mode.signals()).collect();
            let mut awaited = machine.activities[&id].views.iter().filter(|it| it.1.mode.waits());
            let is_reached = awaited.all(|(&clock, own)| {
                signallers.iter().all(|&(it, view)| it != clock || view.owed_phase() > own.phase)
            });
            let is_next = machine.instruction(id).op == Op::Next;
            match machine.step(id, rng.bool()) {
                Ok(event) if event.action == Action::Next => {
                    assert!(is_reached, "seed {seed}\n{text}");
                    leads += usize::from(event.runs_ahead() && event.clocks[0].1.phase > 0);
                }
                Err(Stuck::Waits(_)) if is_next => {
                    assert!(!is_reached, "seed {seed}\n{text}");
                    waits += 1;
                }
                _ => {}
            }
        }
    }
    assert!(leads > 10 && waits > 10, "{leads} {waits}");
}
