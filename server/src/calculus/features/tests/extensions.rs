//! Exceptions, futures and modes, as the editor features show them.

use std::fmt::Write;

use expect_test::expect;
use fastrand::Rng;
use syntax::clocks::SyntaxKind;

use super::{apply, codes, fixes, is_accepted, open};
use crate::base::seeds;
use crate::calculus::check::Moment;
use crate::calculus::features::fixture::{on_large_stack, open_at_cursor};
use crate::calculus::testing::extended;
use crate::model::{Features as _, FormatOptions, HintConfig, HintLayout, Paragraph};

#[test]
fn each_premise_has_its_code() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../shared/extensions.tsv");
    let Ok(table) = std::fs::read_to_string(path) else { return };
    for row in table.lines().skip(1) {
        let [case, code, _, program] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        let mut found: Vec<_> = codes(&open(program)).into_iter().map(|it| it.1).collect();
        found.dedup();
        assert_eq!(found, Vec::from_iter(Some(code).filter(|&it| it != "-")), "{case}");
    }
}

/// A procedure's own faults are reported even if only such a call leads to it.
fn has_unreachable_call(text: &str) -> bool {
    let (snapshot, mut found) = (open(text), false);
    let map = snapshot.source_map();
    let calls: Vec<_> =
        map.root().descendants().filter(|it| it.kind() == SyntaxKind::Call).collect();
    let points = calls.iter().map(|call| (call, Moment::Before));
    snapshot.states(&map, points, |_, state| found |= state.is_unreachable());
    found
}

#[test]
fn a_program_has_the_verdict_of_its_inlined_form() {
    let mut verdicts = [0; 2];
    for seed in seeds(2000) {
        let rng = &mut Rng::with_seed(seed);
        let mut program = extended(rng);
        if rng.u8(..3) == 0 {
            program.mutate(rng);
        }
        let (text, inlined) = (program.print(rng), program.print_inlined(rng));
        if text.starts_with("def ") && !has_unreachable_call(&text) {
            let verdict = is_accepted(&text);
            assert_eq!(verdict, is_accepted(&inlined), "seed {seed}\n{text}\n\n{inlined}");
            verdicts[usize::from(verdict)] += 1;
        }
    }
    println!("{verdicts:?}");
    assert!(verdicts[0].min(verdicts[1]) > seeds(2000).end / 30, "{verdicts:?}");
}

#[test]
fn nested_finally_blocks_are_checked_once() {
    on_large_stack(|| {
        let clocks: String = (0..100).map(|n| format!("let c{n} = makeClock in ")).collect();
        let open: String =
            (0..100).map(|n| format!("try (if bad throw; resume c{n}) finally (")).collect();
        let drops: String = (0..100).map(|n| format!("drop c{n};")).collect();
        assert!(is_accepted(&format!("{clocks}{open}{drops}{}", ")".repeat(100))));
        assert!(!is_accepted(&format!("{clocks}{open}next; {drops}{}", ")".repeat(100))));
    });
}

#[test]
fn messages() {
    let mut shown = String::new();
    for text in [
        "def f() = throw; let c = makeClock in call f(); drop c",
        "let c = makeClock in try (if a throw; drop c; throw) catch ()",
        "let c = makeClock in try (if a throw) catch (drop c)",
        "let c = makeClock in try (if a throw; resume c) catch (); next; drop c",
        "let c = makeClock in try (if a throw; drop c) finally (drop c)",
        "clocked finish (let f = clocked future next in force f)",
        "def get(f) = force f; let c = makeClock in let f = future c: wait (next; drop c) in call get(f); drop c",
        "def get(f) = force f; call get(x)",
        "def f(c) = (resume c; drop c); let c = makeClock in async c: wait call f(c); drop c",
        "def f(c) = (next; next; drop c); let c = makeClock in async c: wait call f(c); call f(c)",
        "let f = future () in drop f; force g",
    ] {
        for it in open(text).diagnostics().shown {
            writeln!(shown, "{} at `{}`: {}", it.code.as_str(), &text[it.range], it.message)
                .unwrap();
            for related in it.related {
                writeln!(shown, "  `{}`: {}", &text[related.range], related.message).unwrap();
            }
        }
    }
    expect![[r#"
        clock-not-dropped-on-throw at `call f()`: clock `c` is not dropped if `f` throws
          `makeClock`: `c` is made here
        throw-mismatch at `throw`: clock `c` is held if this exception is thrown, but not at another place that throws
          `makeClock`: `c` is made here
          `throw`: this throws without `c`
        throw-mismatch at `)`: clock `c` is held after the body of the `try` but not after the `catch` block
          `makeClock`: `c` is made here
          `)`: this block ends without `c`
        phase-unsure at `next`: clock `c` is resumed on only some of the ways here, because of an exception
          `makeClock`: `c` is made here
          `resume c`: `c` changes here on one way only
        use-after-drop at `c`: clock `c` is dropped twice
          `makeClock`: `c` is made here
          `drop c`: `c` is dropped here
        blocks-while-signalling at `force f`: `force f` could deadlock: it waits for a future that may wait on a clock, while this activity signals the clock of a `clocked finish`
        blocks-while-signalling at `call get(f)`: clock `c` is signalled during a `force` that could deadlock in `get`
          `force f`: it goes wrong here
          `makeClock`: `c` is made here
        not-a-future at `x`: `x` is not a future, but `get` forces it
          `f`: it goes wrong here
        resume-wait-only at `call f(c)`: with these arguments, a clock is resumed by an activity that only waits on it in `f`
          `resume c`: it goes wrong here
        next-before-resume at `call f(c)`: with these arguments, a clock is not resumed before `next` in `f`
          `next`: it goes wrong here
        not-a-clock at `f`: `f` is not a clock
        unbound-variable at `g`: `g` is not bound, but a future is needed here
    "#]].assert_eq(&shown);
}

#[test]
fn a_drop_goes_into_a_finally_block() {
    fixes::check(
        &[
            "let c = makeClock in\nasync c (\n  setUp;\n  while more (\n    if bad throw;\n\n    resume c\n    ;next\n  ); // done\n  drop c\n);\ndrop c",
            "let c = makeClock in let d = makeClock in if bad throw; drop d; drop c",
            "let c = makeClock in let d = makeClock in\nif bad throw;\ndrop d;\nwork;\ndrop c",
            "let c = makeClock in async c throw; drop c",
            "let c = makeClock in (\n\twork;\n\tif bad throw;\n\tthrow\n)",
            "let c = makeClock in let f = future throw in let x = force f in drop c",
            "let c = makeClock in if bad throw; let f = future () in drop c; force f",
            "def f(c) = drop c; let c = makeClock in finish throw; call f(c)",
            "try (let c = makeClock in if bad throw; drop c; if bad throw) catch ()",
        ],
        expect![[r#"
            # Wrap in `try (…) finally (drop c)`
            let c = makeClock in
            async c (
              setUp;
              try (
                while more (
                  if bad throw;

                  resume c
                  ;next
                ) // done
              ) finally (drop c)
            );
            drop c
            # Wrap in `try (…) finally (drop d; drop c)`
            let c = makeClock in let d = makeClock in try (if bad throw) finally (drop d; drop c)
            # Wrap in `try (…) finally (drop d; drop c)`
            let c = makeClock in let d = makeClock in
            try (
              try (
                if bad throw
              ) finally (drop d);
              work
            ) finally (drop c)
            # Wrap in `try (…) finally (drop c)`
            let c = makeClock in async c try (throw) finally (drop c); drop c
            # Wrap in `try (…) finally (drop c)`
            let c = makeClock in (
            	work;
            	try (
            		if bad throw;
            		throw
            	) finally (drop c)
            )
            # Wrap in `try (…) finally (drop c)`
            let c = makeClock in let f = future throw in try (let x = force f in ()) finally (drop c)
            # Insert `drop c` before the `throw`
            let c = makeClock in if bad (drop c; throw); let f = future () in drop c; force f
            # Wrap in `try (…) catch (drop c; throw)`
            def f(c) = drop c; let c = makeClock in try (finish throw) catch (drop c; throw); call f(c)
            # Wrap in `try (…) finally (drop c)`
            try (let c = makeClock in try (if bad throw) finally (drop c); if bad throw) catch ()
        "#]],
    );
}

#[test]
fn a_clock_is_dropped_before_forcing_and_granted_in_the_parents_mode() {
    let future = "let f = future c (resume c; next; drop c) in";
    fixes::check(
        &[
            &format!(
                "let c = makeClock in let d = makeClock in\n{future}\nforce f;\ndrop c;\ndrop d"
            ),
            &format!("let c = makeClock in {future} if a force f; work; drop c"),
            &format!("def get(f) = force f; let c = makeClock in {future} call get(f); drop c"),
            "let c = makeClock in async c: wait (async c: signal drop c; drop c); drop c",
            "let c = makeClock in async c: wait (resume c; next; drop c); drop c",
            "let c = makeClock in async c: wait work; drop c",
            "def f() = let c = makeClock in future c drop c",
        ],
        expect![[r#"
            # Drop `c` and `d` before forcing
            let c = makeClock in let d = makeClock in
            let f = future c (resume c; next; drop c) in
            drop c;
            drop d;
            force f
            # Drop `c` before forcing (unsafe)
            let c = makeClock in let f = future c (resume c; next; drop c) in drop c; if a force f; work
            # Drop `c` before forcing
            def get(f) = force f; let c = makeClock in let f = future c (resume c; next; drop c) in drop c; call get(f)
            # Grant `c: wait`
            let c = makeClock in async c: wait (async c: wait drop c; drop c); drop c
            # Remove the needless `resume c` (unsafe)
            let c = makeClock in async c: wait (next; drop c); drop c
            # Insert `drop c`
            let c = makeClock in async c: wait (work; drop c); drop c
            # Stop passing `c` to the activity (unsafe)
            let c = makeClock in async work; drop c
            # Insert `drop c`
            def f() = let c = makeClock in (let result = future c drop c in drop c; result)
        "#]],
    );
}

#[test]
fn hints() {
    let text = "def get(f) = force f
def consume(c) = (next; next; drop c)
def fail(c) = if bad (drop c; throw)
let c = makeClock in
let f = future c: signal (
  try (if bad throw; resume c) finally (
    drop c)) in
let g = future c: wait (
  call consume(c); f) in
try (call get(f); resume c) catch ();
drop c;
throw;
work";
    let config = HintConfig { layout: HintLayout::Full, ..HintConfig::default() };
    let hints = open(text).hints(0..u32::MAX, &config);
    expect![[r#"
        Γ={f: future(?)} R=∅ Q=∅  [needs f to be a future]
        Γ={c: clock(α₁)} R=∅ Q=∅  [needs c wait-only and drops it; needs the caller to hold no other clock]
        Γ={c: clock(α₁)} R=⊥ Q=⊥  [needs c held and leaves it so; may throw, having dropped c]
        Γ={c: clock(α₁)} R={α₁} Q=∅
        Γ={c: clock(α₁)} R={α₁:signal} Q=∅
        Γ={c: clock(α₁)} R={α₁:signal:unsure} Q=∅
        Γ={c: clock(α₁), f: future(unit, fails)} R={α₁} Q=∅
        Γ={c: clock(α₁), f: future(unit, fails)} R={α₁:wait} Q=∅
        Γ={c: clock(α₁), f: future(unit, fails), g: future(future(unit, fails), waits)} R={α₁} Q=∅
        Γ={c: clock(α₁), f: future(unit, fails), g: future(future(unit, fails), waits)} R={α₁:unsure} Q=∅
        Γ={c: clock(α₁), f: future(unit, fails), g: future(future(unit, fails), waits)} R=∅ Q=∅
        Γ={c: clock(α₁), f: future(unit, fails), g: future(future(unit, fails), waits)} R=⊥ Q=⊥
        Γ={c: clock(α₁), f: future(unit, fails), g: future(future(unit, fails), waits)} R=⊥ Q=⊥
    "#]].assert_eq(&hints.iter().map(|it| it.label.clone() + "\n").collect::<String>());
}

#[test]
fn completion_and_hover() {
    let start = "let c = makeClock in let f = future throw in ";
    let offered = |rest: &str| {
        let (snapshot, offset) = open_at_cursor(&format!("{start}{rest}"));
        let items = snapshot.completions(offset).unwrap().items;
        items.into_iter().map(|it| it.label).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(offered("force $0"), "f");
    assert_eq!(offered("future $0"), "c");
    assert_eq!(offered("async c: $0"), "signal wait");
    assert_eq!(offered("async c: wait (resume $0)"), "");
    assert_eq!(offered("try () $0"), "catch finally");
    assert_eq!(offered("try () catch () fin$0"), "finally");

    let hovered = |rest: &str| {
        let (snapshot, offset) = open_at_cursor(&format!("{start}{rest}"));
        match snapshot.hover(offset, &HintConfig::default()).unwrap().paragraphs.remove(0) {
            Paragraph::Code(text) | Paragraph::Prose(text) => {
                text.split(" (beyond").next().unwrap().to_owned()
            }
            other => panic!("{other:?}"),
        }
    };
    assert_eq!(hovered("force $0f"), "f: future(unit, fails)");
    assert_eq!(hovered("$0force f"), "T-force");
    assert_eq!(hovered("$0try () catch () finally ()"), "T-catch");
    assert_eq!(hovered("try () catch () $0finally ()"), "T-finally");
    assert_eq!(hovered("async c: $0wait ()"), "grant");
}

#[test]
fn formatting_is_stable_and_keeps_the_verdict() {
    let formatted = |text: &str| apply(text, &open(text).format(FormatOptions::default()).unwrap());
    assert_eq!(
        formatted("try(a)catch(b)\nfinally(future c :wait,d:signal force  f)"),
        "try (a) catch (b)\nfinally (future c: wait, d: signal force f)\n"
    );
    for seed in seeds(100) {
        let rng = &mut Rng::with_seed(seed);
        let text = extended(rng).print(rng);
        let once = formatted(&text);
        assert_eq!(formatted(&once), once, "seed {seed}");
        assert_eq!(is_accepted(&once), is_accepted(&text), "seed {seed}");
    }
}
