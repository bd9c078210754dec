//! Decides whether a procedure's faults are its own, or only those of callers whose arguments are
//! distinct. `def f(a, b) = async a (drop b)` is right when `a` and `b` are one clock.

use super::checker::{Alone, Checker};
use super::fault::Aliases;
use super::{Analysis, Fault, Variant};
use crate::base::Db;
use crate::calculus::ir::{Procedure, Unit, Violation};

/// Enough for every way to alias six parameters.
const MAX_ATTEMPTS: usize = 203;

pub(super) fn is_mended_by_aliasing(
    db: &dyn Db,
    unit: Unit,
    procedure: &Procedure,
    distinct: &Analysis,
) -> bool {
    let may_mend = |fault: &Fault| {
        matches!(
            fault.violation,
            Violation::NotDropped
                | Violation::NextBeforeResume
                | Violation::ResumeTwice
                | Violation::NotRegistered
                | Violation::BranchMismatch
                | Violation::LoopChangesClocks
                | Violation::NotDroppedOnThrow
                | Violation::ThrowMismatch
                | Violation::CatchMismatch
                | Violation::PhaseUnsure
                | Violation::BlocksWhileSignalling
        ) || fault.via.is_some()
    };
    distinct.errors().all(may_mend)
        && aliasings(procedure.parameters.len()).take(MAX_ATTEMPTS).any(|aliases| {
            let aliased = Checker::new(db, unit, Alone)
                .t_def(procedure, &Variant { aliases: Some(aliases), setting: None });
            aliased.errors().next().is_none()
        })
}

/// Every partition of the parameters but the one that keeps them all apart.
pub(super) fn aliasings(count: usize) -> impl Iterator<Item = Aliases> {
    let apart: Aliases = (0..count as u32).collect();
    let following = |aliases: &Aliases| {
        let mut next = aliases.clone();
        let position = next.iter().rposition(|&first| first > 0)?;
        next[position] = (0..next[position]).rfind(|&first| next[first as usize] == first)?;
        (position + 1..next.len()).for_each(|later| next[later] = later as u32);
        Some(next)
    };
    std::iter::successors(following(&apart), following)
}

#[test]
fn every_partition_is_tried_once() {
    let bell_numbers = [1, 1, 2, 5, 15, 52, 203];
    for (count, partitions) in bell_numbers.into_iter().enumerate() {
        let distinct: std::collections::BTreeSet<_> = aliasings(count).collect();
        assert_eq!((distinct.len(), aliasings(count).count()), (partitions - 1, partitions - 1));
    }
}
