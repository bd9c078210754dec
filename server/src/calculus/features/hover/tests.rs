use expect_test::{Expect, expect};

use super::Paragraph::{self, *};
use crate::calculus::features::fixture::open_at_cursor;
use crate::model::HintConfig;

fn paragraphs(fixture: &str, config: &HintConfig) -> Option<Vec<Paragraph>> {
    let (snapshot, offset) = open_at_cursor(fixture);
    Some(snapshot.hover(offset, config)?.paragraphs)
}

#[track_caller]
fn check(fixture: &str, expected: Expect) {
    let paragraphs = paragraphs(fixture, &HintConfig::default()).unwrap().into_iter();
    let lines =
        paragraphs.map(|(Code(it) | X10(it) | Formula(it) | Prose(it) | Comment(it))| it + "\n");
    expected.assert_eq(&lines.collect::<String>());
}

#[test]
fn a_clock_has_its_origin_its_aliases_and_its_standing() {
    check(
        "let x$0 = makeClock in drop x",
        expect![[r#"
        x: clock(α₁)
        Made on line 1. This activity holds it, and has not resumed it in this phase.
    "#]],
    );
    check(
        "let x = makeClock in\nlet y = x in let z = y in async x (\nresume z;\ndrop $0y)",
        expect![[r#"
            y: clock(α₁)
            Made on line 1. Also named `x`, `z`. This activity holds it, and resumed it on line 3.
        "#]],
    );
    check(
        "let x = makeClock in resume x; async x (drop x$0); drop x",
        expect![[r#"
        x: clock(α₁)
        Made on line 1. This activity holds it, and received it resumed.
    "#]],
    );
}

#[test]
fn a_clock_that_is_not_held_says_why() {
    check(
        "let x = makeClock in\ndrop x;\nresume x$0",
        expect![[r#"
        x: clock(α₁)
        Made on line 1. This activity dropped it on line 2.
    "#]],
    );
    check(
        "let x = makeClock in\nasync (\nasync e;\nresume x$0)",
        expect![[r#"
            x: clock(α₁)
            Made on line 1. This activity does not hold it: the `async` on line 2 does not hand it over.
        "#]],
    );
    check(
        "let x = makeClock in\nfinish\nasync x$0 e",
        expect![[r#"
        x: clock(α₁)
        Made on line 1. It cannot be used inside the `finish` on line 2.
    "#]],
    );
}

#[test]
fn clocks_in_procedures_and_from_calls() {
    check(
        "def f(u, c) = let d = c in (next; drop d$0)",
        expect![[r#"
            d: clock(α₁)
            Passed by the caller. Also named `c`. This activity holds it, and has not resumed it in this phase.
        "#]],
    );
    check(
        "def fresh() = makeClock\ndef done(c) = resume c\nlet x = call fresh() in\ncall done(x);\ndrop $0x",
        expect![[r#"
            x: clock(α₁)
            Made in the call of `fresh` on line 3. This activity holds it, and resumed it in the call of `done` on line 4.
        "#]],
    );
}

#[test]
fn names_that_are_not_clocks() {
    check(
        "let u = () in $0u",
        expect![[r#"
        u: unit
        Not a clock.
    "#]],
    );
    check(
        "def f($0u) = u",
        expect![[r#"
        u: ?
        Its type is up to the caller, or is unknown after a fault.
    "#]],
    );
    check(
        "e$01",
        expect![[r#"
        e1: unit
        A work step. It stands for code that touches no clock. No other work step can run at the same time.
    "#]],
    );
    check(
        "let p = makeClock in while p$0 e",
        expect![[r#"
        p
        A condition. It may come out either way, each time it is evaluated.
    "#]],
    );
}

#[test]
fn a_procedure_has_its_comment_and_its_summary() {
    let definitions = "// not this\n\n// Ends a phase\n// of `c`.\ndef step(c) = (resume c; next) // nor this\ndef idle() = e\n";
    check(
        &format!("{definitions}call st$0ep(x)"),
        expect![[r#"
        def step(c)
        Ends a phase of `c`.
        It:
        - needs `c` unresumed and leaves it so
        - needs every other clock of the caller resumed, and advances it
    "#]],
    );
    check(
        &definitions.replace("def idle", "d$0ef idle"),
        expect![[r#"
        def idle()
        It leaves the caller's clocks alone.
    "#]],
    );
}

#[test]
fn a_keyword_has_its_rule_and_the_states_around_it() {
    check(
        "let x = makeClock in res$0ume x; drop x",
        expect![[r#"
        T-resume: tells the clock that this activity has finished the phase. It does not wait, and is allowed once a phase.
        Γ; R ⊢ v : clock(α)
        α ∉ Q
        ───────────────────────────────────────
        Γ; R; Q ⊢ resume v : (unit, R, Q ∪ {α})
        before  Γ={x: clock(α₁)} R={α₁} Q=∅
        after   Γ={x: clock(α₁)} R={α₁} Q={α₁}
    "#]],
    );
    check(
        "let x = makeClock in resume x; next$0; drop x",
        expect![[r#"
        T-next: waits until every clock that this activity holds can begin its next phase. The activity must have resumed them all.
        Γ; R; R ⊢ next : (unit, R, ∅)
        before  Γ={x: clock(α₁)} R={α₁} Q={α₁}
        after   Γ={x: clock(α₁)} R={α₁} Q=∅
    "#]],
    );
    check(
        "let x = makeClock in $0clocked finish e; drop x",
        expect![[r#"
        T-finish: runs its body and waits for the activities that it starts. The body can use no clock from outside, and must drop those that it makes.
        `clocked` gives the body an unnamed clock, which `next` resumes and the end of the body drops.
        Γ; ∅; ∅ ⊢ e : (τ, ∅, ∅)
        ──────────────────────────────
        Γ; R; Q ⊢ finish e : (τ, R, Q)
        before  Γ={x: clock(α₁)} R={α₁} Q=∅
        inside  Γ={x: clock(α₁)} R={α₂} Q=∅
        after   Γ={x: clock(α₁)} R={α₁} Q=∅
    "#]],
    );
}

#[test]
fn every_keyword_has_a_hover() {
    let program = "def f() = e
        let x = makeClock in clocked finish async if p call f() else while p repeat 2 next;
        resume x; drop x; let g = future throw in try (force g) catch ()";
    for (_, keyword) in syntax::clocks::SyntaxKind::KEYWORDS {
        let fixture = program.replacen(keyword, &format!("$0{keyword}"), 1);
        assert!(paragraphs(&fixture, &HintConfig::default()).unwrap().len() > 1, "{keyword}");
    }
}

#[test]
fn the_spelling_of_hints_applies_but_not_their_omissions() {
    let config = HintConfig { ascii: true, quiescent: false, ..HintConfig::default() };
    let shown = paragraphs("$0makeClock", &config).unwrap();
    assert_eq!(shown[1..], [Formula("before  G={} R={} Q={}\nafter   G={} R={a1} Q={}".into())]);
}

#[test]
fn there_is_no_hover_where_nothing_is_known() {
    for fixture in ["$0", "e; $0 e", "// ne$0xt", "drop un$0bound", "call un$0known()", "el$0se"] {
        assert_eq!(paragraphs(fixture, &HintConfig::default()), None, "{fixture}");
    }
}
