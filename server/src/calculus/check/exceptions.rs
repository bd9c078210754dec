//! The rules for exceptions, which extend the paper.
//!
//! N is the checker's present state. X is gathered in the activity, for the innermost handler.

use std::mem;

use super::activity::Trust;
use super::checker::{Checker, Driver};
use super::fault::Operand;
use super::joins::Join;
use super::{ClockId, Culprit, Fault, Holding, Type};
use crate::calculus::ir::{Expr, Phase, Site, Violation};

/// N and X.
struct Ends {
    normal: Option<Join>,
    thrown: Option<Join>,
}

impl<D: Driver> Checker<'_, D> {
    /// T-throw: N = ⊥ and X = S.
    pub(super) fn t_throw(&mut self, site: Site) -> Type {
        self.may_throw(site);
        self.state.activity.become_unreachable();
        Type::Unit
    }

    /// X = X ⊔ S
    pub(super) fn may_throw(&mut self, site: Site) {
        self.add_thrown(self.here(site));
    }

    fn add_thrown(&mut self, state: Option<Join>) {
        let earlier = self.state.activity.thrown.take();
        self.state.activity.thrown = self.lub(earlier, state);
    }

    /// `try e₁ catch e₂ finally e₃` is `try (try e₁ catch e₂) finally e₃`.
    pub(super) fn t_try(&mut self, site: Site, [body, catch, finally]: &[Expr; 3]) -> Type {
        let start = self.here(site);
        let watched = start.iter().flat_map(|it| it.members.keys().copied()).collect();
        let outer = mem::replace(&mut self.state.activity.watched, watched);
        let spawned_failure = self.state.activity.flow.spawns_failure;
        let mut ends = self.block_from(start.as_ref(), body);
        if matches!(catch, Expr::Missing) {
            self.next_site = self.next_site.after(1);
        } else {
            // [catch-keeps-A]: the exception of another activity is not caught.
            if !self.applies("catch-keeps-A") {
                self.state.activity.flow.spawns_failure = spawned_failure;
            }
            ends = self.t_catch(ends, catch);
        }
        if matches!(finally, Expr::Missing) {
            self.next_site = self.next_site.after(1);
        } else {
            ends = self.t_finally(ends, finally);
        }
        self.state.activity.watched = outer;
        self.add_thrown(ends.thrown);
        self.enter(ends.normal.as_ref());
        Type::Unit
    }

    /// T-catch: `e₂` is checked from X₁. Then N = N₁ ⊔ N₂ and X = X₂.
    fn t_catch(&mut self, mut body: Ends, block: &Expr) -> Ends {
        self.require_same_clocks(&mut body.thrown, Violation::ThrowMismatch);
        let caught = self.block_from(body.thrown.as_ref(), block);
        let mut normal = self.lub(body.normal, caught.normal);
        self.require_same_clocks(&mut normal, Violation::CatchMismatch);
        Ends { normal, thrown: caught.thrown }
    }

    /// T-finally: `e₂` gives N₂, X₂ from N₁, and N₃, X₃ from X₁ [finally-twice]. Then N = N₂ and
    /// X = X₂ ⊔ N₃ ⊔ X₃.
    ///
    /// Two checks would be exponential in nested blocks, so one does for both. Where N₁ and X₁
    /// differ on a clock's phase, `e₂` may not need that phase. Where only one holds it, `e₂` may
    /// not mention it. Either way, the clock's state after `e₂` follows from that before.
    fn t_finally(&mut self, mut body: Ends, block: &Expr) -> Ends {
        self.require_same_clocks(&mut body.thrown, Violation::ThrowMismatch);
        let is_checked = body.normal.is_none() || self.applies("finally-twice");
        let thrown = body.thrown.clone().filter(|_| is_checked);
        let both = self.merged(body.normal.clone(), thrown, Phase::Either);

        let outer = self.state.activity.one_sided.clone();
        let members = both.iter().flat_map(|it| &it.members);
        let one_sided = members.filter_map(|(&id, member)| Some((id, member.lacking?.1)));
        self.state.activity.one_sided.extend(one_sided);
        let ends = self.block_from(both.as_ref(), block);
        self.state.activity.one_sided = outer;

        let by = |way: &Option<Join>, end: &Option<Join>| {
            Some(end.clone()?.by(way.as_ref()?, both.as_ref()?))
        };
        let rethrown = by(&body.thrown, &ends.normal).zip(body.thrown.as_ref());
        let rethrown = rethrown.map(|(state, first)| state.placed_as(first));
        let raised = self.lub(by(&body.normal, &ends.thrown), by(&body.thrown, &ends.thrown));
        Ends { normal: by(&body.normal, &ends.normal), thrown: self.lub(rethrown, raised) }
    }

    /// Checks one block of a `try`, and returns to the state before the `try`.
    fn block_from(&mut self, start: Option<&Join>, block: &Expr) -> Ends {
        let activity = &mut self.state.activity;
        let outer = (activity.thrown.take(), activity.flow.never_ends);
        let (mark, site) = (activity.begin_path(), self.next_site);
        self.enter(start);
        self.expr(block);
        let normal = self.here(site);
        let activity = &mut self.state.activity;
        activity.rewind(mark);
        activity.flow.never_ends = outer.1;
        Ends { normal, thrown: mem::replace(&mut activity.thrown, outer.0) }
    }

    /// T-var in a `finally` block: the clock is held on both ways into it.
    #[cold]
    pub(super) fn require_on_both_ways(
        &mut self,
        site: Site,
        operand: Operand,
        id: ClockId,
        holding: Holding,
    ) -> Holding {
        let lacking = self.state.activity.one_sided.get(&id).filter(|_| !holding.is_excused());
        let Some(&lacking) = lacking else { return holding };
        let clocks = vec![self.culprit(id, lacking)];
        let fault = Fault::new(Violation::UseAfterDrop, site);
        self.report(Fault { operand: Some(operand), clocks, ..fault });
        holding.excused()
    }

    /// [abrupt-end]: an activity ends with R = ∅ in X too. For a procedure that concerns its own
    /// clocks, and this gives X with the caller's.
    pub(super) fn require_dropped_on_throw(
        &mut self,
        concerns: impl Fn(ClockId) -> bool,
    ) -> Option<Join> {
        let mut thrown = self.state.activity.thrown.take()?;
        self.state.activity.flow.throws = true;
        let is_kept = |it: &Culprit| it.holding.status.is_held() && it.holding.trust == Trust::Full;
        let own = thrown.members.extract_if(.., |&id, _| concerns(id)).map(|(_, member)| member);
        let kept = own.filter(|it| is_kept(&it.clock) && self.applies("abrupt-end"));
        let kept = kept.map(|it| (it.site, None, it.clock)).collect();
        // X is reached even where N is not.
        let never_ends = mem::take(&mut self.state.activity.flow.never_ends);
        self.report_by_place(Violation::NotDroppedOnThrow, kept);
        let mut thrown = Some(thrown);
        self.require_same_clocks(&mut thrown, Violation::ThrowMismatch);
        self.state.activity.flow.never_ends = never_ends;
        thrown
    }
}

impl Join {
    /// This state after a `finally` block, for one of the ways into it.
    fn by(mut self, way: &Self, both: &Self) -> Self {
        for (&id, start) in &both.members {
            let Some(member) = self.members.get_mut(&id) else { continue };
            let (before, after) = (way.holding(id), &mut member.clock.holding);
            if after.is_excused() {
                continue;
            } else if !before.status.is_held() || before.is_excused() {
                (*after, member.lacking) = (before, None);
            } else if start.clock.holding.status.is_in_doubt() && after.status.is_held() {
                (after.status, after.since) = (before.status, before.since);
            }
        }
        self
    }

    /// An exception that passes a `finally` block is blamed on the place that threw it.
    fn placed_as(mut self, thrown: &Self) -> Self {
        self.site = thrown.site;
        for (id, member) in &mut self.members {
            member.site = thrown.members.get(id).map_or(thrown.site, |it| it.site);
        }
        self
    }
}
