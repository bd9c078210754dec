//! Clocks that a `finish` uses although they are made outside it. The typing rules take no notice of
//! what it does to them, but a run does.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use syntax::clocks::{SyntaxKind, SyntaxNode};

use super::{Context, Located};
use crate::calculus::check::{self, Analysis, Culprit, Fault, Origin, Status};
use crate::calculus::ir::{Unit, Violation};

/// A parameter is one of its procedure.
type Identity = (Origin, Option<Unit>);

#[derive(Default)]
pub(super) struct Smuggled {
    clocks: FxHashSet<Identity>,
    /// With the activity or procedure that drops it.
    dropped: FxHashSet<(Identity, Option<SyntaxNode>)>,
}

impl Context<'_> {
    pub(super) fn find_smuggled(&self, units: &[(Unit, Arc<Analysis>)]) -> Smuggled {
        let mut smuggled = Smuggled::default();
        for (unit, analysis) in units {
            for fault in analysis.reported().filter(|it| it.violation == Violation::OutsideFinish) {
                for culprit in &fault.clocks {
                    let clock = self.identity(*unit, analysis, culprit);
                    smuggled.clocks.insert(clock);
                    if culprit.compared.status == Status::Dropped {
                        smuggled.dropped.insert((clock, self.owner(*unit, fault)));
                    }
                }
            }
        }
        smuggled
    }

    /// Whether the fault is about such a clock, whose state is then a guess.
    pub(in crate::calculus::features) fn is_smuggled(&self, located: &Located) -> bool {
        let Located { fault, unit, analysis, .. } = located;
        let mut clocks = fault.clocks.iter().chain(&fault.bystanders);
        let Some(smuggled) = self.smuggled.get().filter(|it| !it.clocks.is_empty()) else {
            return false;
        };
        clocks.any(|it| smuggled.clocks.contains(&self.identity(*unit, analysis, it)))
    }

    /// Whether a clock that is said not to be dropped is, by a `finish` of the same activity.
    pub(super) fn is_dropped_in_finish(
        &self,
        (unit, analysis): (Unit, &Analysis),
        fault: &Fault,
        culprit: &Culprit,
    ) -> bool {
        let dropped = self.smuggled.get().map(|it| &it.dropped).filter(|it| !it.is_empty());
        fault.violation == Violation::NotDropped
            && dropped.is_some_and(|dropped| {
                dropped.contains(&(self.identity(unit, analysis, culprit), self.owner(unit, fault)))
            })
    }

    fn identity(&self, unit: Unit, analysis: &Analysis, culprit: &Culprit) -> Identity {
        let origin = check::origin(&self.snapshot.db, unit, analysis, culprit.id);
        (origin, (!matches!(origin, Origin::Made(_))).then_some(unit))
    }

    /// `None` for the main activity.
    fn owner(&self, unit: Unit, fault: &Fault) -> Option<SyntaxNode> {
        let mut around = self.map.node(unit.at(fault.site)).ancestors().skip(1);
        around.find(|it| matches!(it.kind(), SyntaxKind::Async | SyntaxKind::Procedure))
    }
}
