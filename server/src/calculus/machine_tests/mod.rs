//! Tests of the machine, and of the checker against it.

mod examples;
mod extensions;
mod reduction;
mod safety;
mod sets;
mod typing;

use fastrand::Rng;

use crate::calculus::Document;
use crate::calculus::testing::{Shape, extended, well_typed};
use crate::machine::{Code, Exploration, Meter, Semantics, explore};
use crate::model::{Diagnostic, Severity};

const BOTH: [Semantics; 2] = [Semantics::Strict, Semantics::X10];

fn code(text: &str) -> Code {
    Document::new(text).snapshot().compile().expect(text).code
}

fn explored(code: &Code, semantics: Semantics) -> Exploration {
    explore(code, semantics, Meter::new(5_000))
}

/// A well-typed program with up to `changes` random changes.
fn program(seed: u64, shape: Shape, changes: u8) -> String {
    let rng = &mut Rng::with_seed(seed);
    let mut program = well_typed(rng, shape);
    for _ in 0..rng.u8(..=changes) {
        if shape.branches && rng.bool() { program.restructure(rng) } else { program.mutate(rng) }
    }
    program.print(rng)
}

/// A program with exceptions, futures and modes, of which one in four has a random change.
fn extended_program(seed: u64) -> String {
    let rng = &mut Rng::with_seed(seed);
    let mut program = extended(rng);
    match rng.u8(..8) {
        0 => program.mutate(rng),
        1 => program.restructure(rng),
        _ => {}
    }
    program.print(rng)
}

fn errors(document: &Document) -> Vec<Diagnostic> {
    let mut shown = document.snapshot().diagnostics().shown;
    shown.retain(|it| it.severity == Severity::Error);
    shown
}
