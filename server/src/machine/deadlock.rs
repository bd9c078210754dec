//! Who waits for whom, in a state in which no activity can step.

use rustc_hash::FxHashMap;

use super::rules::{Barrier, Stuck};
use super::state::Machine;
use super::{ActivityId, ClockId, FinishId, Location};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Deadlock {
    /// Each waits for the next, and the last for the first. Or it is one activity that waits for
    /// a registration that nobody owns.
    pub(crate) cycle: Vec<Wait>,
    /// The activities that are stuck behind those, the oldest first.
    pub(crate) others: Vec<Wait>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Wait {
    pub(crate) activity: ActivityId,
    /// Its `Next`, `Advance`, `Join` or `Force`, or the end of a future.
    pub(crate) at: Location,
    pub(crate) cause: Cause,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    /// `holder` has neither resumed the clock in this phase nor dropped it.
    Clock { clock: ClockId, phase: u32, holder: ActivityId },
    /// The `async` at `doubled_at` registered one activity twice.
    Doubled { clock: ClockId, phase: u32, doubled_at: Location },
    /// `child` has not ended.
    Finish { finish: FinishId, child: ActivityId },
    /// It is stalled. Those that could end its wait are stuck behind it.
    Condition,
    /// It forces a future that has not ended.
    Future(ActivityId),
}

impl Wait {
    pub(crate) fn awaited(&self) -> Option<ActivityId> {
        match self.cause {
            Cause::Clock { holder: other, .. } | Cause::Finish { child: other, .. } => Some(other),
            Cause::Doubled { .. } | Cause::Condition => None,
            Cause::Future(other) => Some(other),
        }
    }
}

impl Machine<'_> {
    /// There must be an activity, and all must be waiting.
    pub(super) fn deadlock(&mut self) -> Deadlock {
        let waits = self.waits();
        let index_of = |activity| waits.partition_point(|wait| wait.activity < activity);
        let successor = |index: usize| waits[index].awaited().map_or(index, index_of);

        let mut is_seen = vec![false; waits.len()];
        let mut start = 0;
        while !std::mem::replace(&mut is_seen[start], true) {
            start = successor(start);
        }
        let rest = |&index: &usize| Some(successor(index)).filter(|&next| next != start);
        let cycle: Vec<_> = std::iter::successors(Some(start), rest).collect();
        let mut waits: Vec<_> = waits.iter().copied().map(Some).collect();
        let cycle = cycle.into_iter().filter_map(|index| waits[index].take()).collect();
        Deadlock { cycle, others: waits.into_iter().flatten().collect() }
    }

    /// For each activity, the oldest of those that keep it waiting.
    fn waits(&mut self) -> Vec<Wait> {
        let alive = self.alive();
        let mut culprits = FxHashMap::default();
        for &id in alive.iter().rev() {
            let activity = &self.activities[&id];
            culprits.extend(activity.awaited_by.map(|finish| (Barrier::Finish(finish), id)));
            for (clock, view) in activity.registrations() {
                if view.mode.signals() && !self.heap.clocks[&clock].counts(view) {
                    culprits.insert(Barrier::Clock(clock), id);
                }
            }
        }
        let wait = |activity| {
            let Err(Stuck::Waits(barrier)) = self.step(activity, false) else {
                unreachable!("every activity of a deadlock waits");
            };
            let cause = match barrier {
                Barrier::Condition => Cause::Condition,
                Barrier::Finish(finish) => Cause::Finish { finish, child: culprits[&barrier] },
                Barrier::Future(future) => Cause::Future(future),
                Barrier::Clock(clock) => {
                    let state = self.heap.clocks[&clock];
                    let phase = state.phase;
                    match (culprits.get(&barrier), state.doubled_at) {
                        (Some(&holder), _) => Cause::Clock { clock, phase, holder },
                        (None, Some(doubled_at)) => Cause::Doubled { clock, phase, doubled_at },
                        (None, None) => unreachable!("q < r, so some registration is not resumed"),
                    }
                }
            };
            Wait { activity, at: self.instruction(activity).at, cause }
        };
        alive.into_iter().map(wait).collect()
    }
}
