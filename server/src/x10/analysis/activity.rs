//! Activities, their frames, and the order in which they run.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::clocks::{Holdings, Standing};
use super::fault::Credit;
use super::program::Routine;
use super::value::{ActivityId, ClockId, FinishId, Key, Sources, TrailId, Value};
use super::{Location, ProgramPoint};
use crate::x10::ir::{Address, FunctionId, Instruction, RegionId, Slot};
use crate::x10::items::Item;

pub(super) struct Frame<'db> {
    pub(super) routine: Routine<'db>,
    pub(super) function: FunctionId,
    pub(super) code: &'db [Instruction],
    /// The address after that of the running instruction.
    pub(super) next: usize,
    pub(super) slots: Vec<Value>,
    pub(super) blocks: Vec<OpenBlock>,
    pub(super) result: Destination,
    pub(super) context: Context,
}

/// How a frame was reached from the analysed method.
#[derive(Clone, Copy, Default)]
pub(super) struct Context {
    pub(super) trail: Option<TrailId>,
    /// The last call in the analysed method's text. `None` while the code is in that text.
    pub(super) shown: Option<ProgramPoint>,
    /// The call that has led into the library, for a frame that is in there.
    pub(super) library_call: Option<ProgramPoint>,
    /// How many different routines of the workspace are on the way.
    pub(super) nesting: u8,
    /// How many calls ago the code last had clocks.
    pub(super) distance: u8,
    pub(super) is_recursive: bool,
    /// It belongs to the analysed call of the method, whose states the editor shows.
    pub(super) is_observed: bool,
}

/// One call or spawn on the way to a frame.
pub(super) struct Trail {
    pub(super) at: ProgramPoint,
    /// `None` for a spawn.
    pub(super) callee: Option<Item>,
    pub(super) arguments: SmallVec<[Option<i64>; 4]>,
    pub(super) earlier: Option<TrailId>,
}

#[derive(Clone, Copy)]
pub(super) enum Destination {
    /// It is the activity's first frame.
    Nowhere,
    Slot(Slot),
    /// It initializes a static field, and a slot gets that too.
    Static(Item, Slot),
    /// The same for a constant field of an object that the caller has made.
    Constant(Key, Slot),
}

pub(super) enum OpenBlock {
    Loop(OpenLoop),
    Try {
        exception: Slot,
        handler: Address,
    },
    Finally {
        handler: Address,
    },
    Finish {
        id: FinishId,
        join: Address,
    },
    Atomic {
        outer: Option<Location>,
    },
    At {
        outer: Option<Value>,
        originals: Vec<(Slot, Value)>,
    },
    /// A `finally` is running, or a `finish` is waiting.
    Handling {
        then: Completion,
        finish: Option<Joining>,
    },
}

#[derive(Clone, Copy)]
pub(super) struct OpenLoop {
    pub(super) region: RegionId,
    pub(super) is_counted: bool,
    /// How many are complete.
    pub(super) rounds: u32,
    pub(super) advances_before: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Joining {
    pub(super) id: FinishId,
    /// The jump or the `throw` that has ended the body, if it did not run to its end.
    pub(super) left_at: Option<Location>,
}

#[derive(Clone, Copy)]
pub(super) enum Completion {
    Jump { depth: u32, target: Address },
    Return(Value),
    Throw(Value, Location),
}

pub(super) struct Finish {
    pub(super) owner: ActivityId,
    /// The one that its owner's children belonged to before.
    pub(super) outer: Option<FinishId>,
    pub(super) pending: u32,
    /// Its body has ended.
    pub(super) is_closed: bool,
    /// Where an exception that ended one of its activities was thrown.
    pub(super) exception: Option<Location>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Wait {
    Phase(ClockId),
    Finish(FinishId),
    Condition,
}

/// The outermost code without clocks that an activity is in. It is cut off if it takes too long.
#[derive(Clone, Copy)]
pub(super) struct Stretch {
    /// How many frames are below its own.
    pub(super) depth: usize,
    pub(super) region: RegionId,
    pub(super) began: u64,
    pub(super) deadline: u64,
    pub(super) has_yielded: bool,
}

/// The choices that have decided how often an activity advances.
#[derive(Clone, Copy, Default)]
pub(super) struct Pace {
    pub(super) bounds: Sources,
    /// Those that could only end a counted loop early.
    pub(super) exits: Sources,
    /// Those of the loops with clocks that it has begun, whether or not it has advanced in them yet.
    pub(super) begun: Sources,
}

#[derive(Default)]
pub(super) struct Activity<'db> {
    /// The innermost is the last. That of the running activity is kept by the run.
    pub(super) frames: Vec<Frame<'db>>,
    pub(super) holdings: Holdings<'db>,
    pub(super) spawn: Option<Origin>,
    pub(super) awaited_by: Option<FinishId>,
    /// The one that its children belong to.
    pub(super) finish: Option<FinishId>,
    pub(super) finish_depth: u32,
    /// `None` until something asks, for the place where the method was called.
    pub(super) place: Option<Value>,
    pub(super) atomic: Option<Location>,
    pub(super) wait: Option<(Wait, Location)>,
    /// The clocks of the advance that it is in the middle of.
    pub(super) advancing: Option<SmallVec<[ClockId; 2]>>,
    pub(super) advances: u32,
    pub(super) pace: Pace,
    pub(super) steps: u64,
    pub(super) stretch: Option<Stretch>,
    /// How often it has come to some instructions.
    pub(super) visits: FxHashMap<Key, u32>,
    /// It may hold clocks that the run knows nothing of.
    pub(super) holds_unknown: bool,
    /// It was handed a clock that could be any.
    pub(super) may_hold_any: bool,
    pub(super) has_dropped: bool,
    /// The wait-deadlock that its `when` would confirm by coming true.
    pub(super) suspected: Option<(usize, Credit)>,
}

/// The spawn that has begun an activity.
pub(super) struct Origin {
    pub(super) parent: ActivityId,
    pub(super) at: Location,
    /// A few of the clocks that the parent held then.
    pub(super) offered: SmallVec<[ClockId; 2]>,
}

impl<'db> Frame<'db> {
    pub(super) fn new(
        routine: Routine<'db>,
        function: FunctionId,
        result: Destination,
        context: Context,
    ) -> Self {
        let (code, count) =
            (&routine.body.function(function).code, routine.body.function(function).slot_count);
        Self {
            routine,
            function,
            code,
            next: 0,
            slots: vec![Value::Null; count as usize],
            blocks: Vec::new(),
            result,
            context,
        }
    }

    pub(super) fn instruction(&self) -> &'db Instruction {
        &self.code[self.next.saturating_sub(1)]
    }

    /// That with which a frame that is not running goes on.
    pub(super) fn resumed_instruction(&self) -> &'db Instruction {
        &self.code[self.next.min(self.code.len() - 1)]
    }

    pub(super) fn point(&self) -> ProgramPoint {
        ProgramPoint { routine: self.routine.item, site: self.instruction().site }
    }

    pub(super) fn location(&self) -> Location {
        self.location_of(self.point())
    }

    pub(super) fn location_of(&self, point: ProgramPoint) -> Location {
        let at = self.context.library_call.unwrap_or(point);
        Location { at, shown: self.context.shown.unwrap_or(at), trail: self.context.trail }
    }

    /// The innermost first.
    pub(super) fn loops(&self) -> impl Iterator<Item = &OpenLoop> {
        self.blocks
            .iter()
            .rev()
            .filter_map(|block| if let OpenBlock::Loop(open) = block { Some(open) } else { None })
    }
}

impl Activity<'_> {
    pub(super) fn standing(&self, clock: ClockId) -> Standing {
        self.holdings.get(&clock).map_or(Standing::Absent, |it| it.standing)
    }

    pub(super) fn held(&self) -> impl DoubleEndedIterator<Item = ClockId> {
        self.holdings.iter().filter(|it| it.1.standing.is_held()).map(|it| *it.0)
    }

    /// Counts a visit, and gives how many came before it.
    pub(super) fn visit(&mut self, key: Key) -> u32 {
        let count = self.visits.entry(key).or_default();
        *count += 1;
        *count - 1
    }
}

/// Who runs next. An activity runs until it waits, as under X10's own scheduler.
#[derive(Default)]
pub(super) struct Agenda {
    pub(super) ready: VecDeque<ActivityId>,
    /// Each with the time at which it wakes. Time passes only while nobody is ready.
    sleeping: Vec<(i64, ActivityId)>,
    now: i64,
    /// Those in a `when`, each with the version of the heap that it has seen.
    pub(super) conditional: Vec<(u64, ActivityId)>,
}

impl Agenda {
    pub(super) fn sleep(&mut self, activity: ActivityId, duration: i64) {
        self.sleeping.push((self.now.saturating_add(duration), activity));
    }

    pub(super) fn next(&mut self, heap_version: u64) -> Option<ActivityId> {
        let changed = self.conditional.extract_if(.., |it| it.0 != heap_version);
        self.ready.extend(changed.map(|it| it.1));
        self.ready.pop_front().or_else(|| {
            let first = (0..self.sleeping.len()).min_by_key(|&index| self.sleeping[index].0)?;
            let activity;
            (self.now, activity) = self.sleeping.remove(first);
            Some(activity)
        })
    }
}
