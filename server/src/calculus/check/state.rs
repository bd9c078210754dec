//! The state of the checker at one point, as editor features see it.

use std::cell::Cell;

use super::activity::{Activity, Handover, Implicit};
use super::scope::Scope;
use super::{Clock, ClockId, Holding, Status, Type};
use crate::calculus::ir::{Depth, Name, Waits};

/// From this many sites on, a unit's tables are made to measure.
const LONG_UNIT: u32 = 4096;

/// How many of the names in scope are compared with an unbound one.
pub(crate) const MAX_ALTERNATIVES: usize = 500;

thread_local! {
    /// Most units are so short that allocating their tables would cost more than checking them.
    static SPARE: Cell<State> = Cell::default();
}

/// Γ, R and Q at one point of a program.
#[derive(Clone, Default)]
pub(crate) struct State {
    pub(super) scope: Scope,
    pub(super) activity: Activity,
    /// The activities around the current one, the outermost first.
    ancestors: Vec<Activity>,
    /// Activities that have ended, for their memory.
    ended: Vec<Activity>,
    /// How many `finish` bodies are around this point.
    pub(super) finishes: u32,
    pub(super) clocks_numbered: u32,
    /// How many activities are around this point.
    pub(super) depth: Depth,
    /// That of the unnamed clock, as far as it is held.
    pub(super) implicit_depth: Waits,
    /// The clocks that a `next` waits on matter only to the type of a future around it.
    pub(super) tracks_waits: bool,
}

/// Takes a list's memory without its items.
pub(super) fn emptied<T>(list: &mut Vec<T>) -> Vec<T> {
    list.clear();
    std::mem::take(list)
}

impl State {
    pub(super) fn for_sites(sites: u32) -> Self {
        if sites < LONG_UNIT {
            return SPARE.take();
        }
        // A `let` takes two sites.
        let lets = sites as usize / 2;
        let (scope, activity) = (Scope::with_capacity(lets), Activity::with_capacity(lets));
        Self { scope, activity, ..Self::default() }
    }

    /// Leaves the memory of a short unit's tables to the next one on this thread.
    pub(super) fn recycle(mut self, sites: u32) {
        if sites < LONG_UNIT {
            self.scope.restart();
            self.activity.restart(0);
            let Self { scope, activity, ancestors, ended, .. } = self;
            SPARE.set(Self { scope, activity, ancestors, ended, ..Self::default() });
        }
    }

    /// For a unit, nothing but a future comes from further out than itself.
    pub(super) fn begin_at(&mut self, depth: Depth) {
        (self.depth, self.implicit_depth) = (depth, Waits(Some(depth)));
    }

    /// That of the activity that made a held clock.
    pub(super) fn depth_of(&self, id: ClockId) -> Depth {
        let outwards = std::iter::once(&self.activity).chain(self.ancestors.iter().rev());
        self.depth - outwards.take_while(|it| it.first_new > id.0).count() as Depth
    }

    pub(super) fn begin_activity(&mut self, handover: &Handover) {
        let mut child = self.ended.pop().unwrap_or_default();
        child.restart(self.scope.clocks.len() as u32);
        child.take_over(handover);
        self.depth += 1;
        self.ancestors.push(std::mem::replace(&mut self.activity, child));
    }

    pub(super) fn end_activity(&mut self) {
        let parent = self.ancestors.pop().expect("an activity that has begun");
        self.depth -= 1;
        self.ended.push(std::mem::replace(&mut self.activity, parent));
    }

    /// Γ, in the order in which the names were first bound.
    pub(crate) fn variables(
        &self,
    ) -> impl DoubleEndedIterator<Item = (Name, Type)> + ExactSizeIterator {
        self.scope.variables()
    }

    /// How many bindings Γ has, shadowed ones included.
    pub(crate) fn bindings(&self) -> usize {
        self.scope.depth()
    }

    /// What an unbound name may have been meant as, the latest first.
    pub(crate) fn latest_clock_names(&self) -> impl Iterator<Item = Name> {
        let latest = self.variables().rev().take(MAX_ALTERNATIVES);
        latest.filter(|&(_, ty)| ty != Type::Unit).map(|(name, _)| name)
    }

    /// Whether the state is ⊥: every way here throws first.
    pub(crate) fn is_unreachable(&self) -> bool {
        self.activity.flow.never_ends
    }

    pub(crate) fn lookup(&self, name: Name) -> Option<Type> {
        self.scope.lookup(name)
    }

    pub(crate) fn clock(&self, id: ClockId) -> &Clock {
        self.scope.clock(id)
    }

    /// The clock's names that are in scope, the latest first.
    pub(crate) fn names_of(&self, id: ClockId) -> impl Iterator<Item = Name> {
        self.scope.names_of(id)
    }

    pub(crate) fn holding(&self, id: ClockId) -> Holding {
        self.activity.get(id)
    }

    /// R without the unnamed clock, in no particular order.
    pub(crate) fn registered(
        &self,
    ) -> impl DoubleEndedIterator<Item = ClockId> + ExactSizeIterator {
        self.activity.held().map(|(id, _)| id)
    }

    /// Q, in no particular order.
    pub(crate) fn quiescent(&self) -> impl DoubleEndedIterator<Item = ClockId> + ExactSizeIterator {
        self.activity.waiting()
    }

    /// The number of the unnamed clock of a `clocked finish`, if this activity holds it.
    pub(crate) fn implicit_clock(&self) -> Option<u32> {
        match self.activity.implicit {
            Implicit::Held(number @ 1..) => Some(number),
            _ => None,
        }
    }

    /// How many activities outwards the nearest one is that has or had the clock, and its status.
    pub(crate) fn nearest_holder(&self, id: ClockId) -> Option<(usize, Status)> {
        let statuses = self.ancestors.iter().rev().map(|activity| activity.get(id).status);
        (1..).zip(statuses).find(|&(_, status)| status != Status::Absent)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_recycled_state_keeps_no_depth() {
        let mut state = State::for_sites(1);
        state.begin_at(3);
        state.recycle(1);
        let next = State::for_sites(1);
        assert_eq!((next.depth, next.implicit_depth), (0, Waits(None)));
    }
}
