//! The state that each line shows. The aligned layout is tested in `ide`.

use expect_test::{Expect, expect};

use super::{apply, open};
use crate::model::{Features as _, HintConfig, HintLayout, TextEdit};

fn check(text: &str, config: HintConfig, expected: Expect) {
    let config = HintConfig { layout: HintLayout::Full, ..config };
    let hints = open(text).hints(0..u32::MAX, &config).into_iter();
    let edits = hints.map(|it| TextEdit {
        range: rowan::TextRange::empty(it.offset),
        text: format!("  | {}", it.label),
    });
    expected.assert_eq(&apply(text, &edits.collect::<Vec<_>>()));
}

const PROGRAM: &str = "\
// no code here
let x = makeClock in (
  async x ( // the child
    let y = makeClock in
    resume x;
    work;
    drop x; drop y
  );
  finish
    work;
  clocked finish (
    next
  );
  let z = makeClock in (drop z);
  drop x
)
";

#[test]
fn every_line_of_code() {
    check(
        PROGRAM,
        HintConfig::default(),
        expect![[r#"
        // no code here
        let x = makeClock in (  | Γ={x: clock(α₁)} R={α₁} Q=∅
          async x (  | Γ={x: clock(α₁)} R={α₁} Q=∅ // the child
            let y = makeClock in  | Γ={x: clock(α₁), y: clock(α₂)} R={α₁, α₂} Q=∅
            resume x;  | Γ={x: clock(α₁), y: clock(α₂)} R={α₁, α₂} Q={α₁}
            work;  | Γ={x: clock(α₁), y: clock(α₂)} R={α₁, α₂} Q={α₁}
            drop x; drop y  | Γ={x: clock(α₁), y: clock(α₂)} R=∅ Q=∅
          );  | Γ={x: clock(α₁)} R={α₁} Q=∅
          finish  | Γ={x: clock(α₁)} R=∅ Q=∅
            work;  | Γ={x: clock(α₁)} R={α₁} Q=∅
          clocked finish (  | Γ={x: clock(α₁)} R={α₃} Q=∅
            next  | Γ={x: clock(α₁)} R={α₃} Q=∅
          );  | Γ={x: clock(α₁)} R={α₁} Q=∅
          let z = makeClock in (drop z);  | Γ={x: clock(α₁), z: clock(α₄)} R={α₁} Q=∅
          drop x  | Γ={x: clock(α₁), z: clock(α₄)} R=∅ Q=∅
        )  | Γ=∅ R=∅ Q=∅
    "#]],
    );
}

#[test]
fn only_changes_in_ascii_with_variable_names() {
    let config = HintConfig {
        only_changes: true,
        gamma: false,
        ascii: true,
        clock_names: crate::model::ClockNames::Variables,
        ..HintConfig::default()
    };
    check(
        PROGRAM,
        config,
        expect![[r#"
        // no code here
        let x = makeClock in (  | R={x} Q={}
          async x ( // the child
            let y = makeClock in  | R={x, y} Q={}
            resume x;  | R={x, y} Q={x}
            work;
            drop x; drop y  | R={} Q={}
          );  | R={x} Q={}
          finish  | R={} Q={}
            work;  | R={x} Q={}
          clocked finish (  | R={a3} Q={}
            next
          );  | R={x} Q={}
          let z = makeClock in (drop z);
          drop x  | R={} Q={}
        )
    "#]],
    );
}

#[test]
fn procedures_show_their_parameters_and_summary() {
    let text = "\
def stage(input, output, label) = (
  next;
  if last (
    drop input
  ) else
    drop input;
  resume output
)
def fresh() = makeClock
let a = call fresh() in
async (let b = call fresh() in drop b);
let c = makeClock in
drop a; drop c
";
    check(
        text,
        HintConfig::default(),
        expect![[r#"
        def stage(input, output, label) = (  | Γ={input: clock(α₁), output: clock(α₂), label: ?} R={α₁, α₂} Q={α₁, α₂}  [needs input resumed and drops it; needs output resumed and leaves it so; needs label resumed if it is a clock; needs every other clock of the caller resumed, and advances it]
          next;  | Γ={input: clock(α₁), output: clock(α₂), label: ?} R={α₁, α₂} Q=∅
          if last (  | Γ={input: clock(α₁), output: clock(α₂), label: ?} R={α₁, α₂} Q=∅
            drop input  | Γ={input: clock(α₁), output: clock(α₂), label: ?} R={α₂} Q=∅
          ) else  | Γ={input: clock(α₁), output: clock(α₂), label: ?} R={α₁, α₂} Q=∅
            drop input;  | Γ={input: clock(α₁), output: clock(α₂), label: ?} R={α₂} Q=∅
          resume output  | Γ={input: clock(α₁), output: clock(α₂), label: ?} R={α₂} Q={α₂}
        )  | Γ={input: clock(α₁), output: clock(α₂), label: ?} R={α₂} Q={α₂}
        def fresh() = makeClock  | Γ=∅ R={α₁} Q=∅  [returns a new clock]
        let a = call fresh() in  | Γ={a: clock(α₁)} R={α₁} Q=∅
        async (let b = call fresh() in drop b);  | Γ={a: clock(α₁)} R={α₁} Q=∅
        let c = makeClock in  | Γ={a: clock(α₁), c: clock(α₃)} R={α₁, α₃} Q=∅
        drop a; drop c  | Γ={a: clock(α₁), c: clock(α₃)} R=∅ Q=∅
    "#]],
    );
}

#[test]
fn broken_text_keeps_the_other_hints() {
    check(
        "let x = makeClock in\nresume ;\n@@\nasync x (\n  drop x;\ndrop x\n",
        HintConfig::default(),
        expect![[r#"
        let x = makeClock in  | Γ={x: clock(α₁)} R={α₁} Q=∅
        resume ;  | Γ={x: clock(α₁)} R={α₁} Q=∅
        @@  | Γ={x: clock(α₁)} R={α₁} Q=∅
        async x (  | Γ={x: clock(α₁)} R={α₁} Q=∅
          drop x;  | Γ={x: clock(α₁)} R={α₁} Q=∅
        drop x  | Γ={x: clock(α₁)} R=∅ Q=∅
    "#]],
    );
}

#[test]
fn a_long_state_is_shortened_and_its_tooltip_is_whole() {
    let text: String = (1..=10).map(|n| format!("let c{n} = makeClock in\n")).collect();
    let config = HintConfig { layout: HintLayout::Full, ..HintConfig::default() };
    let hint = open(&(text + "work")).hints(9..10, &config).remove(0);
    expect!["Γ={…6 more, c7: clock(α₇), c8: clock(α₈), c9: clock(α₉), c10: clock(α₁₀)} R={…2 more, α₃, α₄, α₅, α₆, α₇, α₈, α₉, α₁₀} Q=∅"].assert_eq(&hint.label);
    assert_eq!(hint.tooltip.unwrap().matches("clock(").count(), 10);
}
