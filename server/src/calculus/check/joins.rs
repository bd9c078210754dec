//! S₁ ⊔ S₂: the states of one activity at several places, as one. `None` is ⊥.

use std::collections::BTreeMap;

use super::checker::{Checker, Driver};
use super::{ClockId, Culprit, Fault, Holding, Status};
use crate::calculus::ir::{Phase, Site, Violation};

#[derive(Clone)]
pub(super) struct Join {
    /// The first of its places.
    pub(super) site: Site,
    /// The clocks that are held at one of them, and those that the activity watches.
    pub(super) members: BTreeMap<ClockId, Member>,
}

#[derive(Clone, Copy)]
pub(super) struct Member {
    /// The first place that holds it, if any does.
    pub(super) site: Site,
    pub(super) clock: Culprit,
    /// A place that does not hold it, although another does.
    pub(super) lacking: Option<(Site, Holding)>,
}

impl Join {
    pub(super) fn holding(&self, id: ClockId) -> Holding {
        self.members.get(&id).map(|member| member.clock.holding).unwrap_or_default()
    }
}

impl Member {
    fn absent_at(self, site: Site) -> Self {
        Self { site, clock: Culprit { holding: Holding::default(), ..self.clock }, lacking: None }
    }
}

impl<D: Driver> Checker<'_, D> {
    /// The present state, as that of `site`.
    pub(super) fn here(&self, site: Site) -> Option<Join> {
        let activity = &self.state.activity;
        let watched = activity.watched.iter().map(|&id| (id, activity.get(id)));
        let members = watched.chain(activity.held()).map(|(id, holding)| {
            (id, Member { site, clock: self.culprit(id, holding), lacking: None })
        });
        (!activity.flow.never_ends).then(|| Join { site, members: members.collect() })
    }

    /// Goes on from a state that lies ahead of the present one.
    pub(super) fn enter(&mut self, state: Option<&Join>) {
        let Some(state) = state else { return self.state.activity.become_unreachable() };
        for (&id, member) in &state.members {
            if self.state.activity.get(id) != member.clock.holding {
                self.state.activity.set(id, member.clock.holding);
            }
        }
    }

    /// [join-Q]: a clock on whose phase they differ becomes unsure.
    pub(super) fn lub(&self, first: Option<Join>, second: Option<Join>) -> Option<Join> {
        self.merged(first, second, Phase::Unsure)
    }

    pub(super) fn merged(
        &self,
        first: Option<Join>,
        second: Option<Join>,
        differing: Phase,
    ) -> Option<Join> {
        let (mut first, mut second) = match (first, second) {
            (Some(first), Some(second)) => (first, second),
            (first, second) => return first.or(second),
        };
        for (id, a) in &mut first.members {
            let b = second.members.remove(id).unwrap_or(a.absent_at(second.site));
            *a = self.merged_member(*a, b, differing);
        }
        for (id, b) in second.members {
            first.members.insert(id, self.merged_member(b.absent_at(first.site), b, differing));
        }
        Some(first)
    }

    fn merged_member(&self, a: Member, b: Member, differing: Phase) -> Member {
        let is_held = |it: Member| it.clock.holding.status.is_held();
        let status = |it: Member| self.inference.resolve(it.clock.id, it.clock.holding.status);
        let (mut kept, other) = match (a.clock.holding.is_excused(), b.clock.holding.is_excused()) {
            (true, _) => return b,
            (_, true) => return a,
            _ if is_held(b) && !is_held(a) => (b, a),
            _ => (a, b),
        };
        if is_held(other) {
            kept.lacking = kept.lacking.or(other.lacking);
            if status(a) != status(b) && self.applies("join-Q") {
                let is_unsure = [a, b].map(status).contains(&Status::Held(Phase::Unsure));
                kept.clock.holding.status =
                    Status::Held(if is_unsure { Phase::Unsure } else { differing });
                kept.clock.holding.since = a.clock.holding.since.max(b.clock.holding.since);
            }
        } else if is_held(kept) {
            kept.lacking.get_or_insert((other.site, other.clock.holding));
        }
        kept.clock.holding.used = a.clock.holding.used.max(b.clock.holding.used);
        kept
    }

    /// [join-R] and [catch-R]: all the places hold the same clocks.
    pub(super) fn require_same_clocks(&mut self, state: &mut Option<Join>, violation: Violation) {
        let premise = if violation == Violation::CatchMismatch { "catch-R" } else { "join-R" };
        let mut differing = Vec::new();
        for member in state.iter_mut().flat_map(|it| it.members.values_mut()) {
            let Some((other, holding)) = member.lacking.take() else { continue };
            if self.applies(premise) {
                differing.push((member.site, Some(other), member.clock));
                member.clock.holding = member.clock.holding.excused();
            } else if other < member.site {
                member.clock.holding = holding;
            }
        }
        self.report_by_place(violation, differing);
    }

    /// Clocks that have the same places share a fault.
    pub(super) fn report_by_place(
        &mut self,
        violation: Violation,
        mut clocks: Vec<(Site, Option<Site>, Culprit)>,
    ) {
        if self.state.activity.may_have_dropped {
            return;
        }
        clocks.sort_by_key(|&(site, other, _)| (site, other));
        for alike in clocks.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            let clocks = alike.iter().map(|it| it.2).collect();
            self.report(Fault {
                clocks,
                other_site: alike[0].1,
                ..Fault::new(violation, alike[0].0)
            });
        }
    }
}
