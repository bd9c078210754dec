//! Phaser modes, and what each adds to a clock's counters. This extends the paper.
//!
//! A clock's phase is the furthest that any waiter has come. An activity that only signals may be
//! any number of phases past that, and one that only waits any number short of it.

use std::collections::hash_map::Entry;

use super::state::Heap;
use super::{ClockId, View};

/// What an activity may do with a clock that it holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Mode {
    #[default]
    Both,
    Signal,
    Wait,
}

impl Mode {
    pub(crate) fn signals(self) -> bool {
        self != Self::Wait
    }

    pub(crate) fn waits(self) -> bool {
        self != Self::Signal
    }

    pub(crate) fn is_within(self, parent: Self) -> bool {
        parent == Self::Both || parent == self
    }

    /// As a grant spells it.
    pub(crate) fn keyword(self) -> Option<&'static str> {
        match self {
            Self::Both => None,
            Self::Signal => Some("signal"),
            Self::Wait => Some("wait"),
        }
    }
}

impl View {
    /// What a child gets. One that only waits has nothing to resume.
    pub(super) fn granted(self, mode: Mode) -> Self {
        Self { mode, is_resumed: self.is_resumed && mode.signals(), ..self }
    }

    pub(super) fn must_resume(self) -> bool {
        !self.is_resumed && self.mode.signals()
    }
}

impl Heap {
    pub(super) fn add_view(&mut self, id: ClockId, view: View) {
        self.registrations += 1;
        let clock = self.clock(id);
        clock.registered += u32::from(view.mode.signals());
        clock.quiescent += u32::from(clock.counts(view));
        match view.mode {
            Mode::Both => {}
            Mode::Wait => clock.consumers += 1,
            Mode::Signal => {
                clock.producers += 1;
                *self.owing.entry((id, view.owed_phase())).or_default() += 1;
            }
        }
    }

    /// With its last view, a clock leaves the heap.
    pub(super) fn remove_view(&mut self, id: ClockId, view: View) {
        self.registrations -= 1;
        let clock = self.clock(id);
        clock.registered -= u32::from(view.mode.signals());
        clock.quiescent -= u32::from(clock.counts(view));
        clock.consumers -= u32::from(view.mode == Mode::Wait);
        clock.producers -= u32::from(view.mode == Mode::Signal);
        if clock.registered + clock.consumers == 0 {
            self.clocks.remove(&id);
        }
        if view.mode == Mode::Signal
            && let Entry::Occupied(mut owing) = self.owing.entry((id, view.owed_phase()))
        {
            *owing.get_mut() -= 1;
            if *owing.get() == 0 {
                owing.remove();
            }
        }
    }

    /// The activity that had this view has resumed.
    pub(super) fn count_resume(&mut self, id: ClockId, view: View) {
        if view.mode == Mode::Signal {
            self.add_view(id, View { is_resumed: true, ..view });
            self.remove_view(id, view);
        } else {
            self.clock(id).quiescent += 1;
        }
    }

    /// A waiter has come to `phase`. If it is the first, that resets q (the paper says r), to the
    /// producers that are past this phase already.
    pub(super) fn reach(&mut self, id: ClockId, phase: u32) {
        let clock = self.clocks.get_mut(&id).expect("a held clock is in the heap");
        if clock.phase < phase {
            let owing = self.owing.get(&(id, phase)).copied().unwrap_or(0);
            (clock.phase, clock.quiescent) = (phase, clock.producers - owing);
        }
    }
}
