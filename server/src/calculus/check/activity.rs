//! R and Q: how one activity stands with each clock.

use smallvec::SmallVec;

use super::ClockId;
use super::joins::Join;
use super::state::emptied;
use crate::base::{IdMap, IdSet};
use crate::calculus::ir::{Flow, Name, Phase, Site};
use crate::machine::Mode;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Status {
    /// The activity never had it.
    #[default]
    Absent,
    Held(Phase),
    /// Held, in whichever phase the procedure's caller left it.
    AsGiven,
    Dropped,
}

/// How far earlier faults excuse later ones.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Trust {
    #[default]
    Full,
    /// The last operation was refused. It may have been meant as the `drop`.
    Refused,
    /// The status is a guess, so nothing more is reported.
    Excused,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Holding {
    pub(crate) status: Status,
    /// A clock that it does not signal is never resumed.
    pub(crate) mode: Mode,
    /// What gave it this status. `None` if it was so when the activity began.
    pub(crate) since: Option<Site>,
    /// The last mention of any of its names.
    pub(crate) used: Option<Site>,
    /// The name under which `async` handed it over.
    pub(crate) handed_as: Option<Name>,
    pub(super) trust: Trust,
    /// Counts its faults, wrapping around, to tell whether there was one between two points.
    pub(super) faults: u8,
}

/// The unnamed clock of a `clocked finish`. It is never in Q.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Implicit {
    #[default]
    Absent,
    /// With the n of its αₙ, or 0 where that is not known.
    Held(u32),
    /// Held if the procedure's caller holds it.
    AsGiven,
}

/// What an activity begins with.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Handover {
    pub(super) clocks: SmallVec<[(ClockId, Holding); 1]>,
    pub(super) implicit: Implicit,
    /// Names in the `async`'s list that are no clocks. Any clock may have been meant.
    pub(super) bad_names: Vec<Name>,
    pub(super) is_unreachable: bool,
}

/// A holding, and its positions in the activity's two lists.
#[derive(Clone, Copy, Default)]
struct Slot {
    holding: Holding,
    held_at: u32,
    waiting_at: u32,
}

#[derive(Clone, Default)]
pub(super) struct Activity {
    /// For the clocks that were made since it began, from `first_new` on.
    new: Vec<Slot>,
    pub(super) first_new: u32,
    older: IdMap<ClockId, Slot>,
    held: Vec<ClockId>,
    /// The held clocks that are not known to be active.
    waiting: Vec<ClockId>,
    /// Earlier values, while a branch or loop is open.
    trail: Vec<(ClockId, Holding)>,
    open_paths: u32,
    pub(super) implicit: Implicit,
    /// Names that were reported as not being clocks.
    pub(super) bad_names: IdSet<Name>,
    /// Broken text may have been meant to hand over, resume or drop any clock.
    pub(super) may_hold_any: bool,
    pub(super) may_have_resumed: bool,
    pub(super) may_have_dropped: bool,
    /// Indices of its own faults.
    pub(super) faults: Vec<usize>,
    /// So far. Whether it throws is only entered at its end.
    pub(super) flow: Flow,
    /// X so far, for the innermost handler.
    pub(super) thrown: Option<Join>,
    /// The clocks that were held where an open `try`, or the procedure, began.
    pub(super) watched: SmallVec<[ClockId; 4]>,
    /// In a `finally` block, the clocks that one way into it lacks, as that way left them.
    pub(super) one_sided: IdMap<ClockId, Holding>,
}

/// The holdings that one path through a branch or loop changed, as they were at its end.
#[derive(Default)]
pub(super) struct PathEnd(SmallVec<[(ClockId, Holding); 2]>);

impl PathEnd {
    /// In ascending order.
    pub(super) fn clocks(&self) -> impl Iterator<Item = ClockId> {
        self.0.iter().map(|it| it.0)
    }

    pub(super) fn get(&self, id: ClockId) -> Option<Holding> {
        self.0.binary_search_by_key(&id, |it| it.0).ok().map(|index| self.0[index].1)
    }
}

impl Status {
    pub(crate) const ACTIVE: Self = Self::Held(Phase::Active);
    pub(crate) const RESUMED: Self = Self::Held(Phase::Resumed);

    pub(crate) fn is_held(self) -> bool {
        matches!(self, Self::Held(_) | Self::AsGiven)
    }

    pub(crate) fn is_in_doubt(self) -> bool {
        matches!(self, Self::Held(Phase::Unsure | Phase::Either))
    }

    fn is_waiting(self) -> bool {
        matches!(self, Self::RESUMED | Self::AsGiven)
    }
}

impl Holding {
    pub(super) fn new(status: Status) -> Self {
        Self { status, ..Self::default() }
    }

    /// Whether `resume` is in order.
    pub(crate) fn can_resume(self) -> bool {
        self.mode.signals() && matches!(self.status, Status::ACTIVE | Status::AsGiven)
    }

    pub(super) fn is_excused(self) -> bool {
        self.trust == Trust::Excused
    }

    pub(super) fn excused(self) -> Self {
        Self { trust: Trust::Excused, ..self }
    }

    pub(super) fn faulted(self) -> Self {
        Self { faults: self.faults.wrapping_add(1), ..self }
    }

    /// After an operation at `site` that gives it `status`.
    pub(super) fn becomes(self, status: Status, site: Site) -> Self {
        let trust = if self.is_excused() { Trust::Excused } else { Trust::Full };
        Self { status, since: Some(site), trust, ..self }
    }
}

impl Activity {
    /// Makes it a new activity that holds nothing, in the memory of the old one.
    pub(super) fn restart(&mut self, first_new: u32) {
        let Self { new, older, held, waiting, trail, faults, .. } = self;
        let (new, held, waiting) = (emptied(new), emptied(held), emptied(waiting));
        let (trail, faults) = (emptied(trail), emptied(faults));
        older.clear();
        let older = std::mem::take(older);
        *self = Self { new, first_new, older, held, waiting, trail, faults, ..Self::default() };
    }

    pub(super) fn with_capacity(clocks: usize) -> Self {
        Self { new: Vec::with_capacity(clocks), ..Self::default() }
    }

    pub(super) fn take_over(&mut self, handover: &Handover) {
        self.implicit = handover.implicit;
        self.flow.never_ends = handover.is_unreachable;
        self.bad_names.extend(&handover.bad_names);
        self.may_hold_any = !handover.bad_names.is_empty();
        handover.clocks.iter().for_each(|&(id, holding)| self.set(id, holding));
    }

    #[inline]
    pub(super) fn get(&self, id: ClockId) -> Holding {
        let slot = match id.0.checked_sub(self.first_new) {
            Some(index) => self.new.get(index as usize),
            None => self.older.get(&id),
        };
        slot.map(|slot| slot.holding).unwrap_or_default()
    }

    #[inline(always)]
    fn slot(&mut self, id: ClockId) -> &mut Slot {
        let Some(index) = id.0.checked_sub(self.first_new) else { return self.older_slot(id) };
        while self.new.len() <= index as usize {
            self.new.push(Slot::default());
        }
        &mut self.new[index as usize]
    }

    #[inline(never)]
    fn older_slot(&mut self, id: ClockId) -> &mut Slot {
        self.older.entry(id).or_default()
    }

    /// R, in no particular order.
    pub(super) fn held(
        &self,
    ) -> impl DoubleEndedIterator<Item = (ClockId, Holding)> + ExactSizeIterator {
        self.held.iter().map(|&id| (id, self.get(id)))
    }

    /// Q, with the clocks whose phase the caller decides.
    pub(super) fn waiting(&self) -> impl DoubleEndedIterator<Item = ClockId> + ExactSizeIterator {
        self.waiting.iter().copied()
    }

    pub(super) fn update(&mut self, id: ClockId, change: impl FnOnce(Holding) -> Holding) {
        self.set(id, change(self.get(id)));
    }

    #[inline(always)]
    pub(super) fn set(&mut self, id: ClockId, new: Holding) {
        let old = self.replace(id, new);
        if self.open_paths > 0 {
            self.trail.push((id, old));
        }
    }

    /// [`Self::set`] for a clock that has just been made, which mostly goes at the end.
    #[inline(always)]
    pub(super) fn add(&mut self, id: ClockId, holding: Holding) {
        let is_next = id.0 == self.first_new + self.new.len() as u32;
        if !is_next || holding.status != Status::ACTIVE || self.open_paths > 0 {
            return self.set(id, holding);
        }
        self.new.push(Slot { holding, held_at: self.held.len() as u32, waiting_at: 0 });
        self.held.push(id);
    }

    /// Every step of a program comes here, and inlining keeps the holding in registers.
    #[inline(always)]
    fn replace(&mut self, id: ClockId, new: Holding) -> Holding {
        let (held_count, waiting_count) = (self.held.len() as u32, self.waiting.len() as u32);
        let slot = self.slot(id);
        let old = std::mem::replace(&mut slot.holding, new);
        if !old.status.is_held() {
            slot.held_at = held_count;
        }
        if !old.status.is_waiting() {
            slot.waiting_at = waiting_count;
        }
        let Slot { held_at, waiting_at, .. } = *slot;
        let change = (old.status.is_held(), new.status.is_held());
        if let Some(moved) = update_member(&mut self.held, id, held_at, change) {
            self.slot(moved).held_at = held_at;
        }
        let change = (old.status.is_waiting(), new.status.is_waiting());
        if let Some(moved) = update_member(&mut self.waiting, id, waiting_at, change) {
            self.slot(moved).waiting_at = waiting_at;
        }
        old
    }

    /// The state is ⊥. The code that follows is still walked, for its names.
    pub(super) fn become_unreachable(&mut self) {
        self.flow.never_ends = true;
        for index in 0..self.held.len() {
            self.update(self.held[index], Holding::excused);
        }
    }

    /// Begins a path whose changes [`Self::rewind`] takes back.
    pub(super) fn begin_path(&mut self) -> usize {
        self.open_paths += 1;
        self.trail.len()
    }

    pub(super) fn follow(&mut self, path: PathEnd) {
        path.0.into_iter().for_each(|(id, holding)| self.set(id, holding));
    }

    pub(super) fn rewind(&mut self, mark: usize) -> PathEnd {
        let PathEnd(mut end) = PathEnd::default();
        while self.trail.len() > mark
            && let Some((id, old)) = self.trail.pop()
        {
            let last = self.replace(id, old);
            if end.last().is_none_or(|it| it.0 != id) {
                end.push((id, last));
            }
        }
        self.open_paths -= 1;
        // The sort is stable, so each clock's latest holding stays.
        end.sort_by_key(|it| it.0);
        end.dedup_by_key(|it| it.0);
        PathEnd(end)
    }
}

/// Adds or removes `id` as `(was in, is in)` says. Gives the member that takes its place.
#[inline(always)]
fn update_member(
    members: &mut Vec<ClockId>,
    id: ClockId,
    at: u32,
    change: (bool, bool),
) -> Option<ClockId> {
    match change {
        (false, true) => members.push(id),
        (true, false) => {
            members.swap_remove(at as usize);
            return members.get(at as usize).copied();
        }
        _ => {}
    }
    None
}
