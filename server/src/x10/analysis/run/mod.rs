//! Runs one instance of a method, with real numbers, objects and activities.

mod blocks;
mod branches;
mod calls;
mod deadlocks;
mod discipline;
mod instructions;
mod intrinsics;
mod naming;
mod objects;
mod operations;
mod outside;
mod reports;
mod shortcuts;
mod spawning;
mod texts;

use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use super::activity::{Activity, Agenda, Context, Destination, Finish, Frame, Trail};
use super::choices::{Choices, Instance};
use super::clocks::Clocks;
use super::effort::{Effort, Shortcut};
use super::fault::{Credit, Fault};
use super::heap::Heap;
use super::observations::Observations;
use super::program::Program;
use super::script::{Event, Script};
use super::unknown::{Name, Origin, Unknown, Unknowns};
use super::value::{ActivityId, Key, Value};
use super::{Bound, Entry, ProgramPoint};
use crate::x10::ir::{FunctionId, Operand, Slot, THIS};
use crate::x10::items::Item;

/// Other inputs than the first are often such that the program never ends, and get fewer steps.
const SHARE_OF_VARIANT: u64 = 5;
/// How many steps an activity takes before others get their turn, and between looks at cancellation.
const TURN: u64 = 4096;

const FIRST: ActivityId = ActivityId::new(0);

pub(super) struct Run<'a, 'db> {
    program: &'a mut Program<'db>,
    effort: &'a Effort,
    entry: Item,
    max_steps: u64,
    heap: Heap,
    unknowns: Unknowns<'db>,
    clocks: Clocks,
    activities: Vec<Activity<'db>>,
    finishes: Vec<Finish>,
    agenda: Agenda,
    trails: Vec<Trail>,
    /// The running activity, and its innermost frame.
    current: ActivityId,
    frame: Frame<'db>,
    record: Record,
    watcher: Watcher<'a>,
}

/// Who looks on, besides the search for faults.
pub(super) enum Watcher<'a> {
    Nobody,
    States(&'a mut Observations),
    Script(&'a mut Script),
}

/// What a run leaves behind.
#[derive(Default)]
pub(super) struct Record {
    pub(super) choices: Choices,
    pub(super) faults: Vec<Fault>,
    /// The places in the analysed method from which it has reached a clock or a `finish`.
    pub(super) reached: FxHashSet<ProgramPoint>,
    /// The operations that it has reached, wherever they are.
    pub(super) operations: FxHashSet<ProgramPoint>,
    /// Each `advanceAll` that had a clock, with where that shows.
    pub(super) clocked_advances: FxHashSet<(ProgramPoint, ProgramPoint)>,
    /// Each `finish`, with where each clock was made that was no longer held at its end.
    pub(super) released: FxHashSet<(ProgramPoint, ProgramPoint)>,
    /// Each `finish`, with each variable that was null at its end.
    pub(super) nulls: FxHashSet<(ProgramPoint, SmolStr)>,
    /// The drops, resumes and listed clocks that have made a difference.
    pub(super) effective: FxHashSet<ProgramPoint>,
    /// Where it has used null or a wrong index.
    pub(super) crashes: Vec<ProgramPoint>,
    /// The closures of the analysed method that it has called.
    pub(super) entered: Vec<FunctionId>,
    pub(super) large_constants: Vec<i64>,
    /// The largest number that a branch around clocks has compared.
    pub(super) largest_bound: i64,
    pub(super) steps: u64,
    pub(super) has_clocks: bool,
    /// A loop whose bound was chosen has not run at all.
    pub(super) skips_a_loop: bool,
    /// The most that a fault from here on can be credited with.
    doubt: Option<Credit>,
    /// The first branch that was decided by a guess at a hidden value.
    first_guess: Option<ProgramPoint>,
    /// The steps in code without clocks.
    idle_steps: u64,
    /// How many clocks have been given their names.
    named_clocks: usize,
    /// Each use of a clock that has failed, by the variable that named it.
    failed_uses: FxHashSet<Key>,
    hangs: usize,
}

/// Why a run stops before all its activities have ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stop {
    /// The choices contradict the program, for example by an index that is out of bounds.
    Impossible,
    /// It must begin again without this shortcut.
    Needs(Shortcut),
    Bound(Bound),
}

/// Why an instruction does not simply go on to the next.
enum Interrupt {
    /// The activity waits, or has ended.
    Yield,
    Throw(Value),
    Stop(Stop),
}

type Step<T = ()> = Result<T, Interrupt>;

impl From<Stop> for Interrupt {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

pub(super) fn run<'a>(
    program: &'a mut Program<'_>,
    entry: Entry,
    effort: &'a Effort,
    instance: &Instance,
    watcher: Watcher<'a>,
) -> (Record, Result<(), Stop>) {
    let routine = program.routine(entry.routine);
    let context = Context { is_observed: true, ..Context::default() };
    let (heap, unknowns, clocks, finishes, agenda, trails) = Default::default();
    let is_main = routine.body.is_main && entry.function == FunctionId::default();
    let first = Activity {
        holds_unknown: !is_main,
        place: is_main.then(|| Value::int(0)),
        ..Activity::default()
    };
    let mut run = Run {
        program,
        effort,
        entry: entry.routine,
        max_steps: effort.max_steps / if instance.changes_inputs() { SHARE_OF_VARIANT } else { 1 },
        heap,
        unknowns,
        clocks,
        activities: vec![first],
        finishes,
        agenda,
        trails,
        current: FIRST,
        frame: Frame::new(routine, entry.function, Destination::Nowhere, context),
        record: Record { choices: Choices::of(instance.clone()), ..Record::default() },
        watcher,
    };
    run.take_inputs(is_main);
    let ending = run.run_all();
    run.tell_watcher_of_end(ending);
    (run.record, ending)
}

impl<'db> Run<'_, 'db> {
    /// Nothing is known of what the method is called with.
    fn take_inputs(&mut self, is_main: bool) {
        let (body, function) = (self.frame.routine.body, self.frame.function);
        let captured = body.function(function).captures.iter().map(|it| (it.variable, it.inner));
        let parameters =
            body.function(function).parameters.iter().map(|&id| (id, body.variable(id).slot));
        for (id, slot) in captured.chain(parameters) {
            let variable = body.variable(id);
            let origin = if is_main { Origin::Arguments } else { Origin::Caller };
            let mut input =
                Unknown::new(Key::of(("input", id)), origin, Name::Variable(&variable.name));
            input.is_real = [self.program.known.double, self.program.known.float]
                .map(Some)
                .contains(&variable.ty.class());
            let value = self.unknowns.add(input);
            self.frame.slots[slot.index()] = value;
            if variable.ty.class() == Some(self.program.known.clock) {
                self.frame.slots[slot.index()] = Value::Clock(self.given_clock(value));
            } else if let (THIS, Some(class)) = (variable.name.as_str(), variable.ty.class()) {
                self.give_clock_fields(value, class);
            }
        }
    }

    fn run_all(&mut self) -> Result<(), Stop> {
        loop {
            if let Err(stop) = self.take_turn() {
                // Activities may hang while another goes on for ever.
                if matches!(stop, Stop::Bound(_)) {
                    self.park();
                    self.resolve_deadlock();
                }
                return Err(stop);
            }
            self.park();
            let next = loop {
                self.agenda.ready.extend(self.clocks.woken.drain(..));
                match self.agenda.next(self.heap.version) {
                    Some(next) => break next,
                    None if self.resolve_deadlock() => {}
                    None => return Ok(()),
                }
            };
            let activity = &mut self.activities[next.index()];
            activity.wait = None;
            (self.current, self.frame) =
                (next, activity.frames.pop().expect("a live activity has a frame"));
        }
    }

    /// Puts the running frame back with its activity, unless that has ended.
    fn park(&mut self) {
        let blank = Frame { code: &[], slots: Vec::new(), blocks: Vec::new(), ..self.frame };
        let frame = std::mem::replace(&mut self.frame, blank);
        self.activity().frames.extend((!frame.code.is_empty()).then_some(frame));
    }

    fn take_turn(&mut self) -> Result<(), Stop> {
        loop {
            self.program.db.unwind_if_revision_cancelled();
            let start = self.record.steps;
            while self.record.steps < start + TURN {
                let result = match self.step() {
                    Err(Interrupt::Throw(exception)) => self.throw(exception),
                    result => result,
                };
                match result {
                    Ok(()) => {}
                    Err(Interrupt::Stop(stop)) => return Err(stop),
                    Err(_) if self.record.steps < self.max_steps => return Ok(()),
                    Err(_) => return Err(Stop::Bound(Bound::Steps)),
                }
            }
            if self.record.steps >= self.max_steps {
                return Err(Stop::Bound(Bound::Steps));
            } else if self.activity().atomic.is_none() && self.activity().stretch.is_none() {
                self.agenda.ready.push_back(self.current);
                return Ok(());
            }
        }
    }

    fn activity(&mut self) -> &mut Activity<'db> {
        &mut self.activities[self.current.index()]
    }

    fn me(&self) -> &Activity<'db> {
        &self.activities[self.current.index()]
    }

    /// The running activity's, the innermost first.
    fn frames(&self) -> impl DoubleEndedIterator<Item = &Frame<'db>> {
        [&self.frame].into_iter().chain(self.me().frames.iter().rev())
    }

    /// Counts work that is not an instruction, in values that it has looked at.
    fn charge(&mut self, values: usize) {
        self.record.steps += values as u64 / 4;
    }

    fn doubt(&mut self, credit: Credit) {
        self.record.doubt = Some(self.record.doubt.map_or(credit, |it| it.min(credit)));
    }

    fn read(&mut self, operand: Operand) -> Value {
        match operand {
            Operand::Slot(slot) => self.heap.read(self.frame.slots[slot.index()]),
            Operand::Null => Value::Null,
            Operand::Bool(truth) => Value::bool(truth),
            Operand::Int(number) => self.constant(number),
            Operand::Real(bits) => Value::Real(f64::from_bits(bits)),
            Operand::Text(text) => Value::Text(text),
        }
    }

    fn write(&mut self, slot: Slot, value: Value) {
        self.heap.write(&mut self.frame.slots[slot.index()], value);
    }

    /// Identifies the running instruction.
    fn instruction_key(&self) -> Key {
        Key::of((self.frame.routine.item, self.frame.function, self.frame.next))
    }
}
