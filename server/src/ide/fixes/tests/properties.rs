//! Seeded properties of fix-all, on programs with procedures and aliased arguments.

use fastrand::Rng;
use syntax::clocks::Parse;

use super::{Dialect, Fixture};
use crate::base::seeds;
use crate::calculus::testing::{Shape, extended, well_typed};
use crate::ide::Snapshot;
use crate::model::{Language, Meter, Semantics, Severity, Start, apply};

/// A well-typed program with some drops and resumes left out, or some random changes, or both.
fn damaged(seed: u64) -> String {
    let rng = &mut Rng::with_seed(seed);
    let mut program = well_typed(rng, Shape::FULL);
    let forgets = rng.bool();
    if forgets {
        program.forget_drops_and_resumes(rng);
    }
    for _ in 0..rng.u8(u8::from(!forgets)..4) {
        if rng.u8(..3) == 0 { program.restructure(rng) } else { program.mutate(rng) }
    }
    program.print(rng)
}

/// One with exceptions, futures and modes. Many of those are faulty as they come.
fn damaged_extended(seed: u64) -> String {
    let rng = &mut Rng::with_seed(seed);
    let mut program = extended(rng);
    if rng.bool() {
        program.forget_drops_and_resumes(rng);
    }
    program.print(rng)
}

fn errors(file: &Snapshot) -> usize {
    file.diagnostics().shown.iter().filter(|it| it.severity == Severity::Error).count()
}

/// The generator calls them `e` and a number, or `work`.
fn work_steps(text: &str) -> Vec<String> {
    let tokens = Parse::new(text).syntax().descendants_with_tokens();
    let words = tokens.filter_map(|it| Some(it.into_token()?.text().to_owned()));
    let is_numbered =
        |word: &str| word.strip_prefix('e').is_some_and(|it| it.parse::<u8>().is_ok());
    words.filter(|word| is_numbered(word) || word == "work").collect()
}

fn verdict(file: &Snapshot, semantics: Semantics, states: u64) -> Option<&'static str> {
    let runnable = file.runnable(semantics, Start::default()).ok()?;
    Some(runnable.explore(Meter::new(states)).trace.outcome.verdict())
}

#[test]
fn fix_all_never_makes_a_program_worse() {
    assert_never_worse(damaged);
}

#[test]
fn fix_all_never_makes_a_program_with_the_extensions_worse() {
    assert_never_worse(damaged_extended);
}

#[test]
fn a_fix_after_which_the_search_does_not_end_is_not_safe() {
    for seed in [7416, 22_392] {
        assert_not_worse(seed, &damaged(seed));
    }
}

/// If fix-all changes the text, gives under how many rule sets it was and still is `ok`.
fn assert_not_worse(seed: u64, text: &str) -> Option<u64> {
    let before = Snapshot::alone(Language::Clocks, text);
    let fixed = Some(apply(text, &before.fix_all().edits)).filter(|it| it != text)?;
    let after = Snapshot::alone(Language::Clocks, &fixed);
    let story = format!("seed {seed}\n{text}\n\n{fixed}");
    assert!(errors(&after) < errors(&before), "{story}");
    assert_eq!(work_steps(&fixed), work_steps(text), "{story}");
    assert_eq!(after.fix_all().edits, [], "{story}");
    let mut still_ok = 0;
    for semantics in [Semantics::Strict, Semantics::X10] {
        if verdict(&before, semantics, 5_000) == Some("ok") {
            assert_eq!(verdict(&after, semantics, 500_000), Some("ok"), "{story}");
            still_ok += 1;
        }
    }
    Some(still_ok)
}

fn assert_never_worse(damaged: fn(u64) -> String) {
    let results = seeds(150).filter_map(|seed| assert_not_worse(seed, &damaged(seed)));
    let (changed, still_ok) = results.fold((0, 0), |sums, it| (sums.0 + 1, sums.1 + it));
    println!("{changed} programs changed, and {still_ok} verdicts stayed `ok`");
    assert!(changed > seeds(150).end / 3 && still_ok > changed / 3, "{changed}, {still_ok}");
}

#[test]
fn every_fix_keeps_its_word() {
    for damaged in [damaged, damaged_extended] {
        let verify = |seed| Fixture::new(Dialect::Clocks, &damaged(seed)).verify();
        assert!(seeds(30).map(verify).sum::<usize>() > 0);
    }
}
