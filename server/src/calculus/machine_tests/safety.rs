//! The checker against the machine: the paper's theorem, its conjecture, and their converse.

use std::collections::BTreeMap;

use fastrand::Rng;
use syntax::clocks::{Parse, SyntaxKind};

use super::sets::run_both;
use super::{code, errors, explored, program};
use crate::base::seeds;
use crate::calculus::Document;
use crate::calculus::testing::Shape;
use crate::machine::{Outcome, Semantics};
use crate::model::{Code, Diagnostic};

/// The property, for a checker that lacks the premise whose failure is reported as `waived`.
/// Gives how many programs had each verdict, or the first one that is accepted and goes wrong.
fn accepted_programs_are_safe(
    programs: impl Iterator<Item = (u64, String, Vec<Diagnostic>)>,
    waived: Option<Code>,
) -> Result<BTreeMap<&'static str, u64>, String> {
    let mut verdicts = BTreeMap::new();
    for (seed, text, errors) in programs {
        let verdict = if errors.iter().all(|it| Some(it.code) == waived) {
            let code = code(&text);
            let outcome = explored(&code, Semantics::Strict).trace.outcome;
            if outcome.is_fault() {
                return Err(format!("seed {seed}: {outcome:?}\n{text}"));
            }
            run_both(&code, &mut Rng::with_seed(seed), &text, |_, _| {});
            outcome.verdict()
        } else {
            "rejected"
        };
        *verdicts.entry(verdict).or_default() += 1;
    }
    Ok(verdicts)
}

fn checked(seed: u64) -> (u64, String, Vec<Diagnostic>) {
    let text = program(seed, Shape::FULL, 2);
    let errors = errors(&Document::new(&text));
    (seed, text, errors)
}

#[test]
fn an_accepted_program_reaches_no_error_and_no_deadlock() {
    let verdicts = accepted_programs_are_safe(seeds(500).map(checked), None);
    let verdicts = verdicts.unwrap_or_else(|counterexample| panic!("{counterexample}"));
    println!("{verdicts:?}");
    assert!(verdicts["ok"] > seeds(500).end / 3, "{verdicts:?}");
}

#[test]
fn without_any_one_premise_safety_fails() {
    let mut premises = vec![
        Code::ClockNotDropped,
        Code::NextBeforeResume,
        Code::ResumeTwice,
        Code::UseAfterDrop,
        Code::ClockNotRegistered,
        Code::ClockOutsideFinish,
        Code::DuplicateClock,
        Code::NotAClock,
        Code::UnboundVariable,
        Code::NoImplicitClock,
        Code::BranchMismatch,
        Code::LoopChangesClocks,
    ];
    for case in (0..1000).map(checked) {
        let Some(waived) = case.2.first().map(|it| it.code) else { continue };
        if premises.contains(&waived)
            && accepted_programs_are_safe([case].into_iter(), Some(waived)).is_err()
        {
            premises.retain(|&it| it != waived);
        }
        if premises.is_empty() {
            break;
        }
    }
    assert_eq!(premises, [], "no counterexample for these");
}

#[test]
fn a_rejected_straight_line_program_reaches_an_error() {
    let mut verdicts = BTreeMap::<_, u64>::new();
    for seed in seeds(500) {
        let text = program(seed, Shape::PAPER, 3);
        let errors = errors(&Document::new(&text));
        let outcome = explored(&code(&text), Semantics::Strict).trace.outcome;
        let root = Parse::new(&text).syntax();
        let is_mention = |error: &Diagnostic| {
            let parent = root.covering_element(error.range).parent();
            error.code != Code::ClockNotDropped
                && parent.is_some_and(|it| it.kind() == SyntaxKind::NameRef)
        };
        let verdict = match outcome {
            Outcome::Ok if errors.is_empty() => "accepted",
            Outcome::Ok if errors.iter().all(is_mention) => "only mentions",
            Outcome::Error(_) if !errors.is_empty() => "error",
            _ => panic!("seed {seed}: {outcome:?}\n{errors:#?}\n{text}"),
        };
        *verdicts.entry(verdict).or_default() += 1;
    }
    println!("{verdicts:?}");
    assert!(verdicts["error"] > seeds(500).end / 4, "{verdicts:?}");
}
