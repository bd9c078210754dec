//! Fixes that insert, move or remove `drop`, `resume` and `next`.

use syntax::clocks::{SyntaxKind, SyntaxNode, ast, intended_keyword};

use super::Fixer;
use super::plan::{PathEnd, Plan};
use crate::calculus::check::{Culprit, Naming, Origin, Status};
use crate::calculus::features::diagnostics::Located;
use crate::calculus::features::nodes;
use crate::model::Fix;

/// How many steps before a second `resume` are searched for a mistyped `next`.
const MAX_STEPS_BACK: usize = 32;

impl Fixer<'_> {
    pub(super) fn insert_drops(&self, located: &Located) -> Option<Fix> {
        let (mut plan, end) = (Plan::new(self, located), PathEnd::Body(located.node.clone()));
        located.fault.clocks.iter().try_for_each(|culprit| plan.drop_by(&end, culprit))?;
        plan.insertion("", true)
    }

    pub(super) fn insert_resumes(&self, located: &Located) -> Option<Fix> {
        let mut plan = Plan::new(self, located);
        located.fault.clocks.iter().try_for_each(|it| plan.resume_before(&located.node, it))?;
        plan.insertion("", true)
    }

    /// Drops the clocks before the operation that they are in the way of, if nothing uses them later.
    pub(super) fn drop_early(&self, located: &Located, safe: bool) -> Option<Fix> {
        let mut plan = Plan::new(self, located);
        for culprit in &located.fault.clocks {
            let mut target = self.outside_of_paths(located, culprit)?;
            let name = match culprit.naming {
                Naming::Visible(name) => name,
                Naming::Shadowed { name, by } => {
                    target = std::cmp::min_by_key(
                        target,
                        self.context.node_at(located, by),
                        nodes::start,
                    );
                    name
                }
                _ if safe => {
                    plan.drop_while_named(culprit)?;
                    continue;
                }
                // The fix that inserts resumes drops such a clock already.
                _ => return None,
            };
            let site = self.context.map.place(&target)?.site;
            if culprit.compared.used >= Some(site) || !culprit.compared.status.is_held() {
                return None;
            }
            plan.before(&target, format!("drop {}", self.name(name)));
        }
        plan.insertion("", safe)
    }

    /// The fault's operation, or the outermost branch or loop around it that the clock is older than.
    pub(super) fn outside_of_paths(
        &self,
        located: &Located,
        culprit: &Culprit,
    ) -> Option<SyntaxNode> {
        let made = match self.context.origin(located, culprit) {
            Origin::Made(place) => Some(self.context.map.node(place).text_range()),
            // The caller may go on using it.
            _ if culprit.holding.handed_as.is_none() => return None,
            _ => None,
        };
        let within = located.node.ancestors().skip(1).take_while(|it| {
            !matches!(it.kind(), SyntaxKind::Async | SyntaxKind::Finish)
                && !made.is_some_and(|made| it.text_range().contains_range(made))
        });
        let paths = within.filter(|it| {
            matches!(
                it.kind(),
                SyntaxKind::If | SyntaxKind::While | SyntaxKind::Repeat | SyntaxKind::Try
            )
        });
        Some(paths.last().unwrap_or_else(|| located.node.clone()))
    }

    pub(super) fn remove_statement(
        &self,
        located: &Located,
        node: &SyntaxNode,
        which: &str,
        safe: bool,
    ) -> Option<Fix> {
        let title = format!("Remove the {which} `{}`", spelled(node)?);
        let mut plan = Plan::new(self, located);
        plan.layout.remove(node)?;
        Some(plan.titled(title, safe))
    }

    /// The operation that gave the fault's clock its status, if it is of this kind.
    pub(super) fn earlier(&self, located: &Located, kind: SyntaxKind) -> Option<SyntaxNode> {
        let site = located.fault.clocks.first()?.holding.since?;
        Some(self.context.node_at(located, site)).filter(|node| node.kind() == kind)
    }

    /// Whether a work step such as `nxet` stands between two resumes, which are then both meant.
    pub(super) fn follows_mistyped_next(&self, located: &Located) -> bool {
        let first = self.earlier(located, SyntaxKind::Resume);
        let before = std::iter::successors(Some(located.node.clone()), ast::previous_element);
        let between = before.take(MAX_STEPS_BACK).take_while(|it| Some(it) != first.as_ref());
        between
            .filter(|it| it.kind() == SyntaxKind::NameRef)
            .filter_map(|it| it.first_token())
            .any(|name| intended_keyword(name.text()) == Some("next"))
    }

    /// Ends the phase between two resumes, and leaves the other clocks as they were.
    pub(super) fn insert_next(&self, located: &Located) -> Option<Fix> {
        let others = located.fault.bystanders.iter().map(|it| (it, it.holding.status));
        let mut plan = Plan::new(self, located);
        for (keyword, name) in self.around_next(others.map(|(it, status)| (it, status, status)))? {
            plan.before(
                &located.node,
                name.map_or(keyword.into(), |name| format!("{keyword} {name}")),
            );
        }
        plan.insertion("", false)
    }

    /// A `next`, with the resumes that take each clock from its first status to its second.
    pub(super) fn around_next<'c>(
        &self,
        clocks: impl Iterator<Item = (&'c Culprit, Status, Status)>,
    ) -> Option<Vec<(&'static str, Option<&str>)>> {
        let (mut before, mut after) = (Vec::new(), vec![("next", None)]);
        for (culprit, from, to) in clocks.filter(|it| it.0.holding.mode.signals()) {
            let Naming::Visible(name) = culprit.naming else { return None };
            if from != Status::RESUMED {
                before.push(("resume", Some(self.name(name))));
            }
            if to == Status::RESUMED {
                after.push(("resume", Some(self.name(name))));
            }
        }
        before.append(&mut after);
        Some(before)
    }

    pub(super) fn move_drop(&self, located: &Located) -> Option<Fix> {
        let early = self.earlier(located, SyntaxKind::Drop)?;
        let name = ast::names(&early).next()?;
        let last_use = self.context.node_at(located, located.fault.clocks[0].compared.used?);
        // Plain blocks may be left behind, if the name does not come from them.
        let mut step = early.clone();
        let sequence = loop {
            let owner = ast::owner(&step)?;
            if owner.text_range().contains_range(last_use.text_range()) {
                break owner;
            }
            step = Some(owner).filter(|it| self.binders.find(it, name.text()).is_none())?;
        };
        let last_step =
            last_use.ancestors().find(|it| ast::owner(it).as_ref() == Some(&sequence))?;
        let mut plan = Plan::new(self, located);
        plan.layout.remove(&early)?;
        let is_dropped_there = last_use.kind() == SyntaxKind::Drop && last_use == last_step;
        if is_dropped_there {
            return Some(plan.titled(format!("Remove the first `{}`", spelled(&early)?), false));
        }
        let between = std::iter::successors(Some(step), ast::next_element);
        let mut between = between.take_while(|it| nodes::start(it) <= nodes::start(&last_step));
        if between.any(|it| {
            it.kind() == SyntaxKind::Let && ast::names(&it).any(|it| it.text() == name.text())
        }) {
            return None;
        }
        match last_step.kind() {
            SyntaxKind::Let => plan.before(&ast::next_element(&last_step)?, spelled(&early)?),
            _ => plan.append_for(&PathEnd::Body(last_step), "drop", name.text())?,
        }
        Some(plan.titled(format!("Move `{}` after the last use", spelled(&early)?), false))
    }
}

/// A `resume` or `drop`, without whatever stands between its two words.
fn spelled(node: &SyntaxNode) -> Option<String> {
    Some(format!("{} {}", node.first_token()?.text(), ast::names(node).next()?.text()))
}
