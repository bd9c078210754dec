//! Fixes for a `force` that could deadlock, and for a grant above the parent's mode.

use syntax::clocks::{SyntaxKind, ast};

use super::Fixer;
use super::plan::Plan;
use crate::calculus::check::Status;
use crate::calculus::features::diagnostics::Located;
use crate::calculus::features::nodes;
use crate::model::Fix;

impl Fixer<'_> {
    /// Moves each clock's `drop` before the operation that blocks, if nothing else uses it later.
    /// That is safe where it passes no work that the clock may have kept from overlapping.
    pub(super) fn drop_before_forcing(&self, located: &Located) -> Option<Fix> {
        let (mut plan, mut safe) = (Plan::new(self, located), true);
        let (mut names, mut moved) = (Vec::new(), Vec::new());
        for culprit in &located.fault.clocks {
            let (name, target) = (self.visible(culprit)?, self.outside_of_paths(located, culprit)?);
            if culprit.compared.status == Status::Dropped {
                let late = self.context.node_at(located, culprit.compared.since?);
                let next = self.next_occurrence(name, nodes::start(&target))?;
                if late.kind() != SyntaxKind::Drop || !late.text_range().contains(next) {
                    return None;
                }
                let mut earlier = std::iter::successors(Some(late.clone()), ast::previous_element);
                safe &= earlier.find(|it| it.kind() != SyntaxKind::Drop).as_ref()
                    == Some(&located.node);
                moved.push(late);
            } else if culprit.compared.used >= Some(self.context.map.place(&target)?.site) {
                return None;
            }
            plan.before(&target, format!("drop {name}"));
            names.push(name);
        }
        moved.sort_by_key(nodes::start);
        for run in moved.chunk_by(|a, b| ast::next_element(a).as_ref() == Some(b)) {
            plan.layout.remove_run(run)?;
        }
        Some(plan.titled(format!("Drop {} before forcing", super::listed(&names)?), safe))
    }

    pub(super) fn grant_parents_mode(&self, located: &Located) -> Option<Fix> {
        let name = ast::names(&located.node).nth(located.fault.operand?.index as usize)?;
        let [_, asked] = nodes::mode_after(&name)?;
        let mode = located.fault.clocks.first()?.holding.mode.keyword()?;
        let mut plan = Plan::new(self, located);
        plan.layout.replace(asked.text_range(), mode);
        Some(plan.titled(format!("Grant `{name}: {mode}`"), true))
    }
}
