//! A state `H; A`: the heap of clocks and the activities.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::code::Instruction;
use super::rules::Barrier;
use super::{Code, Location, Mode, Operand, Slot};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Semantics {
    /// The paper's rules.
    #[default]
    Strict,
    /// Those of X10 2.6.
    X10,
}

/// Counts from 1, in the order of spawning.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ActivityId(pub(crate) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ClockId {
    /// Counts from 1, in the order of making.
    pub(crate) number: u32,
    pub(crate) made_at: Location,
}

/// One execution of a `finish`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct FinishId {
    pub(crate) number: u32,
    pub(crate) begun_at: Location,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Value {
    Unit,
    Unbound,
    Clock(ClockId),
    Counter(u64),
    Future(ActivityId),
}

/// The clock ⟨p, r, q⟩ of the paper's last section.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Clock {
    pub(crate) phase: u32,
    /// How many signal it.
    pub(crate) registered: u32,
    /// How many of those have resumed in `phase`.
    pub(crate) quiescent: u32,
    /// How many of those only signal.
    pub(crate) producers: u32,
    /// How many only wait on it.
    pub(crate) consumers: u32,
    /// An `async` that listed it twice, which left a registration that no activity owns.
    pub(crate) doubled_at: Option<Location>,
}

/// An activity's local view ⟨p, b⟩ of a clock. It is at most one phase behind the clock, unless
/// its mode lets it lag or run ahead.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct View {
    pub(crate) phase: u32,
    pub(crate) is_resumed: bool,
    pub(crate) mode: Mode,
}

pub(crate) type Views = BTreeMap<ClockId, View>;

#[derive(Clone, Debug)]
pub(crate) struct Frame {
    pub(crate) address: u32,
    pub(crate) arguments: Box<[Value]>,
    pub(crate) locals: Vec<Value>,
    /// Where the caller wants the result.
    pub(crate) result: Slot,
    /// It took the place of a frame that would have returned unit after it.
    pub(crate) returns_unit: bool,
}

/// A `finish` whose body the activity is in.
#[derive(Clone, Debug)]
pub(crate) struct OpenFinish {
    pub(crate) id: FinishId,
    /// The clocks that the body may not use. The activity stays registered with them.
    pub(crate) hidden: Views,
    pub(crate) outer_implicit: Option<ClockId>,
    pub(crate) is_clocked: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Activity {
    pub(crate) frame: Frame,
    pub(crate) callers: Vec<Frame>,
    pub(crate) views: Views,
    /// The unnamed clock of a `clocked finish`.
    pub(crate) implicit: Option<ClockId>,
    pub(crate) finishes: Vec<OpenFinish>,
    /// The `finish` that waits for it.
    pub(crate) awaited_by: Option<FinishId>,
    /// A future has a `finish` of its own around it.
    pub(crate) own_finish: Option<FinishId>,
    pub(crate) course: Course,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Course {
    Normal,
    /// Its `Join` or `Force` has met an exception, which its next step throws.
    Rethrowing,
    /// It is ending by an exception.
    Abrupt,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Heap {
    pub(crate) clocks: FxHashMap<ClockId, Clock>,
    /// How many activities each open `finish` still waits for.
    pub(crate) pending: FxHashMap<FinishId, u32>,
    /// The open `finish`es that will throw.
    pub(crate) failed: FxHashSet<FinishId>,
    /// The value of each future that has ended, or `None` if that was by an exception.
    pub(crate) results: FxHashMap<ActivityId, Option<Value>>,
    /// How many of a clock's producers have each [`View::owed_phase`].
    pub(crate) owing: FxHashMap<(ClockId, u32), u32>,
    /// How many views there are of all clocks.
    pub(crate) registrations: usize,
    pub(crate) clocks_made: u32,
    pub(crate) finishes_begun: u32,
    pub(crate) activities_begun: u32,
}

#[derive(Clone, Debug)]
pub(crate) struct Machine<'a> {
    pub(crate) code: &'a Code,
    pub(crate) semantics: Semantics,
    pub(crate) heap: Heap,
    /// Those that have not ended.
    pub(crate) activities: FxHashMap<ActivityId, Box<Activity>>,
}

impl ActivityId {
    pub(crate) const MAIN: Self = Self(1);
}

impl std::fmt::Display for ActivityId {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "a{}", self.0)
    }
}

impl View {
    /// The first phase that cannot end without this activity.
    pub(crate) fn owed_phase(self) -> u32 {
        self.phase + u32::from(self.is_resumed)
    }
}

impl Clock {
    /// Whether an activity with this view counts in q.
    pub(crate) fn counts(&self, view: View) -> bool {
        view.mode.signals() && view.owed_phase() > self.phase
    }

    /// Whether the clock is in R-next's C₁ or C₂ for an activity with this view.
    pub(crate) fn lets_pass(&self, view: View) -> bool {
        !view.mode.waits() || view.phase < self.phase || self.quiescent == self.registered
    }
}

impl Heap {
    pub(super) fn clock(&mut self, id: ClockId) -> &mut Clock {
        self.clocks.get_mut(&id).expect("a held clock is in the heap")
    }

    /// Whether those who wait there may now go on.
    pub(crate) fn is_open(&self, barrier: Barrier) -> bool {
        match barrier {
            Barrier::Clock(id) => {
                self.clocks.get(&id).is_some_and(|it| it.quiescent == it.registered)
            }
            Barrier::Condition => false,
            Barrier::Finish(id) => self.pending.get(&id) == Some(&0),
            Barrier::Future(id) => self.results.contains_key(&id),
        }
    }
}

impl Frame {
    pub(crate) fn new(address: u32, arguments: Box<[Value]>, result: Slot) -> Self {
        Self { address, arguments, locals: Vec::new(), result, returns_unit: false }
    }

    pub(crate) fn read(&self, operand: Operand) -> Value {
        match operand {
            Operand::Unit => Value::Unit,
            Operand::Unbound => Value::Unbound,
            Operand::Argument(index) => self.arguments[index as usize],
            Operand::Local(slot) => {
                self.locals.get(slot.0 as usize).copied().unwrap_or(Value::Unit)
            }
        }
    }

    pub(crate) fn read_all(&self, operands: &[Operand]) -> Box<[Value]> {
        operands.iter().map(|&operand| self.read(operand)).collect()
    }

    pub(crate) fn write(&mut self, slot: Slot, value: Value) {
        let index = slot.0 as usize;
        if index >= self.locals.len() {
            self.locals.resize(index + 1, Value::Unit);
        }
        self.locals[index] = value;
    }
}

impl Activity {
    pub(crate) fn new(address: u32, arguments: Box<[Value]>) -> Box<Self> {
        Box::new(Self {
            frame: Frame::new(address, arguments, Slot(0)),
            callers: Vec::new(),
            views: Views::new(),
            implicit: None,
            finishes: Vec::new(),
            awaited_by: None,
            own_finish: None,
            course: Course::Normal,
        })
    }

    pub(crate) fn frames(&self) -> impl Iterator<Item = &Frame> {
        self.callers.iter().chain([&self.frame])
    }

    /// Every clock that it is registered with, hidden or not.
    pub(crate) fn registrations(&self) -> impl Iterator<Item = (ClockId, View)> {
        let hidden = self.finishes.iter().flat_map(|finish| &finish.hidden);
        hidden.chain(&self.views).map(|(&clock, &view)| (clock, view))
    }
}

impl<'a> Machine<'a> {
    pub(crate) fn new(code: &'a Code, semantics: Semantics) -> Self {
        let main = Activity::new(code.entry(code.main), Box::default());
        let heap = Heap { activities_begun: 1, ..Heap::default() };
        Self { code, semantics, heap, activities: FxHashMap::from_iter([(ActivityId::MAIN, main)]) }
    }

    /// The activities that have not ended, the oldest first.
    pub(crate) fn alive(&self) -> Vec<ActivityId> {
        let mut alive: Vec<_> = self.activities.keys().copied().collect();
        alive.sort_unstable();
        alive
    }

    pub(crate) fn instruction(&self, activity: ActivityId) -> &'a Instruction {
        self.code.at(self.activities[&activity].frame.address)
    }

    /// Tables keep the size that they once had, and a copy would take that long.
    pub(crate) fn shrink(&mut self) {
        self.activities.shrink_to_fit();
        self.heap.clocks.shrink_to_fit();
        self.heap.pending.shrink_to_fit();
        self.forget_unreachable_results();
    }

    /// Roughly the bytes that it takes, without the variables.
    pub(crate) fn footprint(&self) -> usize {
        600 * self.activities.len()
            + 48 * (self.heap.clocks.len() + self.heap.registrations + self.heap.results.len())
    }
}
