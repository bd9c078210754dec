//! Clocks as X10's runtime keeps them: a phase, and who has yet to resume it.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::Location;
use super::value::{ActivityId, ClockId};

#[derive(Default)]
pub(super) struct Clocks {
    all: Vec<Clock>,
    /// Activities whose wait may be over. The scheduler takes them.
    pub(super) woken: Vec<ActivityId>,
}

pub(super) struct Clock {
    pub(super) phase: u32,
    registered: u32,
    /// How many of those have not resumed in this phase.
    outstanding: u32,
    pub(super) waiting: Vec<ActivityId>,
    /// Second registrations that no activity owns, each with the fault that made it.
    pub(super) doubled: Vec<(View, usize)>,
    pub(super) made_at: Location,
    pub(super) name: Option<String>,
    /// It comes from the caller, who is taken to hold it.
    pub(super) is_given: bool,
    /// It is that of a `clocked finish`.
    pub(super) is_implicit: bool,
    /// It is in a field or an element, or has been returned, so it may be needed later.
    pub(super) is_stored: bool,
    /// An unknown value may be this clock.
    pub(super) has_escaped: bool,
    /// A deadlock on it has been reported, so later ones are only consequences.
    pub(super) has_hung: bool,
    /// How many `finish` bodies were open where it was made.
    pub(super) finish_depth: u32,
}

/// The phase that one registration is in.
#[derive(Clone, Copy, Default)]
pub(super) struct View {
    pub(super) phase: u32,
    pub(super) is_resumed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Standing {
    Absent,
    Active,
    Resumed,
    Dropped,
    /// The analysis cannot tell. It blocks nobody, and no use of it is a fault.
    Lost,
}

/// One activity's relation to one clock.
#[derive(Clone, Copy)]
pub(super) struct Holding<'db> {
    pub(super) standing: Standing,
    pub(super) phase: u32,
    /// The last operation on it.
    pub(super) since: Option<Location>,
    /// Unknown code that could have dropped or advanced it.
    pub(super) exposed_to: Option<&'db str>,
    /// The deadlock after which the run went on as if it had been dropped.
    pub(super) mended: Option<usize>,
}

pub(super) type Holdings<'db> = IndexMap<ClockId, Holding<'db>, FxBuildHasher>;

impl Standing {
    pub(crate) fn is_held(self) -> bool {
        matches!(self, Self::Active | Self::Resumed)
    }
}

impl Holding<'_> {
    pub(super) fn new(standing: Standing, phase: u32) -> Self {
        Self { standing, phase, since: None, exposed_to: None, mended: None }
    }

    /// After a deadlock the run goes on without the clock, which the program still holds.
    pub(super) fn shown_standing(&self) -> Standing {
        let is_set_aside = self.standing == Standing::Lost && self.mended.is_some();
        if is_set_aside { Standing::Active } else { self.standing }
    }

    pub(super) fn view(&self) -> View {
        View { phase: self.phase, is_resumed: self.standing == Standing::Resumed }
    }
}

impl Clock {
    pub(super) fn new(made_at: Location, phase: u32, finish_depth: u32) -> Self {
        let (registered, outstanding, waiting, doubled, name) = Default::default();
        let (is_given, is_implicit, is_stored, has_escaped, has_hung) = Default::default();
        Self {
            phase,
            registered,
            outstanding,
            waiting,
            doubled,
            made_at,
            name,
            is_given,
            is_implicit,
            is_stored,
            has_escaped,
            has_hung,
            finish_depth,
        }
    }

    /// Whether the phase cannot end until this registration resumes.
    pub(super) fn is_held_up_by(&self, view: View) -> bool {
        view.phase + u32::from(view.is_resumed) <= self.phase
    }
}

impl Clocks {
    pub(super) fn add(&mut self, clock: Clock) -> ClockId {
        self.all.push(clock);
        ClockId::new(self.all.len() - 1)
    }

    pub(super) fn all(&self) -> &[Clock] {
        &self.all
    }

    pub(super) fn register(&mut self, id: ClockId, view: View) {
        let clock = &mut self[id];
        clock.registered += 1;
        clock.outstanding += u32::from(clock.is_held_up_by(view));
    }

    pub(super) fn deregister(&mut self, id: ClockId, view: View) {
        self[id].registered -= 1;
        if self[id].is_held_up_by(view) {
            self.arrive(id);
        }
    }

    /// One registration has resumed.
    pub(super) fn arrive(&mut self, id: ClockId) {
        let clock = &mut self.all[id.index()];
        clock.outstanding -= 1;
        if clock.outstanding == 0 {
            (clock.phase, clock.outstanding) = (clock.phase + 1, clock.registered);
            self.woken.append(&mut clock.waiting);
        }
    }
}

impl std::ops::Index<ClockId> for Clocks {
    type Output = Clock;

    fn index(&self, id: ClockId) -> &Clock {
        &self.all[id.index()]
    }
}

impl std::ops::IndexMut<ClockId> for Clocks {
    fn index_mut(&mut self, id: ClockId) -> &mut Clock {
        &mut self.all[id.index()]
    }
}
