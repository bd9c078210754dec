//! Fixes that make the arms of an `if` agree, or a loop's body end as it began.

use syntax::clocks::SyntaxKind;
use syntax::clocks::ast::{self, AstNode};

use super::Fixer;
use super::plan::{PathEnd, Plan};
use crate::calculus::check::{Culprit, Naming, Status};
use crate::calculus::features::diagnostics::Located;
use crate::calculus::features::nodes;
use crate::model::Fix;

impl Fixer<'_> {
    /// Brings the arm that lags behind to where the other is, with drops and resumes.
    pub(super) fn complete_arms(&self, located: &Located) -> Option<Fix> {
        let arms = arms(located)?;
        let mut plan = Plan::new(self, located);
        let (mut is_changed, mut safe) = ([false; 2], true);
        for culprit in &located.fault.clocks {
            let [first, second] = [culprit.holding.status, culprit.compared.status];
            let lagging =
                usize::from(!first.is_held() || second == Status::ACTIVE && first.is_held());
            is_changed[lagging] = true;
            if first.is_held() && second.is_held() {
                plan.append_for(&arms[lagging], "resume", self.visible(culprit)?)?;
            } else {
                let holding = [culprit.holding, culprit.compared][lagging];
                plan.drop_by(&arms[lagging], &Culprit { holding, ..*culprit })?;
                safe &=
                    !self.visible(culprit).is_some_and(|it| self.is_used_after(&located.node, it));
            }
        }
        let place = match is_changed {
            [true, true] => " in the two arms",
            [is_first, _] => place(&arms[usize::from(!is_first)], is_first),
        };
        plan.insertion(place, safe)
    }

    /// Ends the phase in the arm that has resumed, where the other arm has not or has gone on.
    pub(super) fn advance_arm(&self, located: &Located) -> Option<Fix> {
        let is_first = located.fault.clocks.first()?.holding.status == Status::RESUMED;
        let change = |it: &Culprit| {
            let [first, second] = [it.holding.status, it.compared.status];
            if is_first { (first, second) } else { (second, first) }
        };
        if !located.fault.clocks.iter().all(|it| change(it) == (Status::RESUMED, Status::ACTIVE)) {
            return None;
        }
        let arm = &arms(located)?[usize::from(!is_first)];
        let mut plan = Plan::new(self, located);
        self.append_next(&mut plan, located, arm, change)?;
        plan.insertion(place(arm, is_first), false)
    }

    pub(super) fn complete_loop(&self, located: &Located) -> Option<Fix> {
        let end = PathEnd::Body(nodes::body(&located.node)?);
        let change = |it: &Culprit| (it.holding.status, it.compared.status);
        let clocks = &located.fault.clocks;
        // Nothing that is inserted can bring a dropped clock back.
        if clocks.iter().any(|it| !it.holding.status.is_held()) {
            return None;
        }
        let mut plan = Plan::new(self, located);
        let (kept, made): (Vec<_>, Vec<_>) =
            clocks.iter().partition(|it| it.compared.status.is_held());
        made.into_iter().try_for_each(|culprit| plan.drop_by(&end, culprit))?;
        if kept.iter().any(|it| it.holding.status == Status::RESUMED) {
            self.append_next(&mut plan, located, &end, change)?;
        } else {
            kept.into_iter()
                .try_for_each(|it| plan.append_for(&end, "resume", self.visible(it)?))?;
        }
        plan.insertion(" at the end of the loop's body", true)
    }

    /// Takes a `drop` out of a loop's body, or out of an arm if the clock is still needed after it.
    pub(super) fn postpone_drop(&self, located: &Located) -> Option<Fix> {
        let [culprit] = &located.fault.clocks[..] else { return None };
        let paths = [culprit.holding, culprit.compared];
        let dropped = paths.into_iter().find(|it| it.status == Status::Dropped)?;
        let early = Some(self.context.node_at(located, dropped.since?))
            .filter(|it| it.kind() == SyntaxKind::Drop)?;
        let (name, is_loop) = (self.visible(culprit)?, located.node.kind() != SyntaxKind::If);
        let mut plan = Plan::new(self, located);
        plan.layout.remove(&early)?;
        let title = if self.is_used_after(&located.node, name) {
            format!("Remove the early `drop {name}`")
        } else if is_loop {
            plan.append_for(&PathEnd::Body(located.node.clone()), "drop", name)?;
            format!("Move `drop {name}` after the loop")
        } else {
            return None;
        };
        Some(plan.titled(title, false))
    }

    fn append_next(
        &self,
        plan: &mut Plan<'_, '_>,
        located: &Located,
        end: &PathEnd,
        change: impl Fn(&Culprit) -> (Status, Status),
    ) -> Option<()> {
        let differing = located.fault.clocks.iter().map(|it| (it, change(it).0, change(it).1));
        let others =
            located.fault.bystanders.iter().map(|it| (it, it.holding.status, it.holding.status));
        let steps = self.around_next(differing.filter(|it| it.2.is_held()).chain(others))?;
        let names: Vec<_> = steps.iter().filter_map(|step| step.1).collect();
        plan.append(end, &names, |spell| {
            let statement = |&(keyword, name): &(&str, Option<&str>)| {
                name.map_or(keyword.into(), |name| format!("{keyword} {}", spell(name)))
            };
            steps.iter().map(statement).collect()
        })
    }

    pub(super) fn visible(&self, culprit: &Culprit) -> Option<&str> {
        if let Naming::Visible(name) = culprit.naming { Some(self.name(name)) } else { None }
    }
}

fn arms(located: &Located) -> Option<[PathEnd; 2]> {
    let branch = ast::If::cast(located.node.clone())?;
    let body = |arm: ast::Element| PathEnd::Body(arm.syntax().clone());
    let second = match branch.else_token() {
        Some(_) => body(branch.else_arm()?),
        None => PathEnd::NoElse(located.node.clone()),
    };
    Some([body(branch.then_arm()?), second])
}

fn place(arm: &PathEnd, is_first: bool) -> &'static str {
    match arm {
        PathEnd::NoElse(_) => " in a new `else` arm",
        PathEnd::Body(_) if is_first => " in the first arm",
        PathEnd::Body(_) => " in the `else` arm",
    }
}
