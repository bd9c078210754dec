//! Decides which of a procedure's faults are its own, and which only those of callers whose arguments are
//! distinct. `def f(a, b) = async a (drop b)` is right when `a` and `b` are one clock.

use rustc_hash::{FxHashMap, FxHashSet};

use super::checker::{Alone, Checker};
use super::fault::Aliases;
use super::{Analysis, Fault, Variant};
use crate::base::Db;
use crate::calculus::ir::{Procedure, Unit, Violation};

/// Enough for every way to alias six parameters.
const MAX_ATTEMPTS: usize = 203;

/// The errors that are left with the aliasing that suits the procedure best. `None` if none suits
/// it better than distinct arguments do.
pub(super) fn own_errors(
    db: &dyn Db,
    unit: Unit,
    procedure: &Procedure,
    distinct: &Analysis,
) -> Option<Vec<Fault>> {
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
    distinct.errors().find(|it| may_mend(it))?;
    let (mut best, mut least) = (None, weight(distinct));
    for aliases in aliasings(procedure.parameters.len()).take(MAX_ATTEMPTS) {
        let variant = Variant { aliases: Some(aliases), setting: None };
        let aliased = Checker::new(db, unit, Alone).t_def(procedure, &variant);
        match weight(&aliased) {
            0 => return Some(Vec::new()),
            less if less < least => (best, least) = (Some((variant, aliased)), less),
            _ => {}
        }
    }
    let (variant, aliased) = best?;
    let left: FxHashMap<_, _> = aliased.errors().map(|it| ((it.site, it.violation), it)).collect();
    let own = distinct.errors().filter_map(|fault| {
        let other = left.get(&(fault.site, fault.violation))?;
        let mut theirs: FxHashSet<_> = other.clocks.iter().map(|it| it.id.0).collect();
        let mut own = fault.clone();
        own.clocks.retain(|it| theirs.remove(&variant.first_alias(it.id.0)));
        (own.clocks.is_empty() == fault.clocks.is_empty()).then_some(own)
    });
    // With other errors in their place, it is right for no caller, and must say so itself.
    Some(own.collect()).filter(|it: &Vec<_>| !it.is_empty())
}

/// One error may be about several clocks.
fn weight(analysis: &Analysis) -> usize {
    analysis.errors().map(|it| it.clocks.len().max(1)).sum()
}

/// The first error that falls to the caller, since the procedure does not report it as its `own`.
pub(super) fn callers_error<'a>(analysis: &'a Analysis, own: &[Fault]) -> Option<&'a Fault> {
    let own: FxHashMap<_, _> =
        own.iter().map(|it| ((it.site, it.violation), it.clocks.len())).collect();
    let is_own = |it: &Fault| own.get(&(it.site, it.violation)) >= Some(&it.clocks.len());
    analysis.errors().find(|it| !is_own(it))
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
