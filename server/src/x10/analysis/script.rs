//! One run as code for the machine, which then tells its story and draws its timeline.

use rustc_hash::FxHashMap;
use salsa::Database;

use super::clocks::Clock;
use super::program::Program;
use super::reporting::reports;
use super::run::{Watcher, run};
use super::value::{ActivityId, ClockId};
use super::verdict::findings;
use super::{Bound, Location, ProgramPoint};
use crate::machine::{self, Body, Builder, Misuse, Op, Operand, Routine, Slot, Spawn};
use crate::x10::items::Item;

pub(super) enum Event {
    Work,
    Make(ClockId),
    Resume(ClockId),
    Drop(ClockId),
    Advance(ClockId),
    AdvanceAll,
    ResumeAll,
    Spawn {
        child: ActivityId,
        clocks: Vec<ClockId>,
        is_counted: bool,
    },
    Finish,
    Join,
    /// A `when` that never ends.
    Stall,
    Fail(Misuse, Option<ClockId>),
}

/// What each activity did, up to the first fault.
#[derive(Default)]
pub(super) struct Script {
    activities: FxHashMap<ActivityId, Vec<(ProgramPoint, Event)>>,
    names: Vec<Option<String>>,
    is_closed: bool,
    loses_clock: bool,
}

pub(crate) struct Replay {
    pub(crate) code: machine::Code,
    /// By [`machine::Location`].
    pub(crate) steps: Vec<Step>,
    /// The choices that make the instance, in words.
    pub(crate) conditions: Vec<String>,
    pub(crate) is_scaled: bool,
    pub(crate) loses_clock: bool,
    /// Set if no fault was found, and the search was cut short.
    pub(crate) bound: Option<Bound>,
}

pub(crate) struct Step {
    pub(crate) at: ProgramPoint,
    /// It happens where its construct ends.
    pub(crate) is_at_end: bool,
    /// The name of the clock that it makes or misuses.
    pub(crate) clock: Option<String>,
}

/// The witness of the routine's gravest fault, or else its longest run. `None` if it has no clocks.
pub(crate) fn replay(db: &dyn Database, routine: Item) -> Option<Replay> {
    let found = findings(db, routine);
    let shown = reports(db, routine).iter().map(|it| (it.is_certain, &it.fault, &it.witness));
    // A fault that a callee shows still ends the run.
    let certain =
        found.all.iter().filter(|it| it.is_certain).map(|it| (true, &it.fault, &it.witness));
    let failures = shown.chain(certain).filter(|it| it.1.code.is_failure());
    let gravest = failures
        .filter_map(|(is_certain, _, witness)| Some((is_certain, witness.as_ref()?)))
        .min_by_key(|it| !it.0);
    let witness = gravest.map(|it| it.1).or(found.longest.as_ref())?;

    let mut script = Script::default();
    let (record, _) = run(
        &mut Program::new(db, routine),
        witness.entry,
        &witness.effort,
        &witness.instance,
        Watcher::Script(&mut script),
    );
    let deciding = record.choices.made.iter().filter(|it| it.source.meets(record.choices.deciding));
    let conditions: indexmap::IndexSet<_> = deciding.filter_map(|it| it.in_words()).collect();
    let (code, steps) = script.compile(ProgramPoint { routine, site: Default::default() });
    Some(Replay {
        code,
        steps,
        conditions: conditions.into_iter().collect(),
        is_scaled: witness.effort.scale.is_some(),
        loses_clock: script.loses_clock,
        bound: found.bound.filter(|_| gravest.is_none()),
    })
}

impl Script {
    pub(super) fn add(&mut self, activity: ActivityId, at: Location, event: Event) {
        if !self.is_closed {
            self.is_closed = matches!(event, Event::Fail(..));
            self.activities.entry(activity).or_default().push((at.at, event));
        }
    }

    /// The first activity has held it from its start.
    pub(super) fn add_given(&mut self, clock: ClockId, start: ProgramPoint) {
        let events = self.activities.entry(ActivityId::new(0)).or_default();
        let earlier =
            events.iter().take_while(|it| it.0 == start && matches!(it.1, Event::Make(_))).count();
        events.insert(earlier, (start, Event::Make(clock)));
    }

    pub(super) fn add_loss(&mut self, activity: ActivityId, at: Location, clock: ClockId) {
        self.loses_clock |= !self.is_closed;
        self.add(activity, at, Event::Drop(clock));
    }

    pub(super) fn close(&mut self) {
        self.is_closed = true;
    }

    pub(super) fn name_clocks(&mut self, clocks: &[Clock]) {
        self.names = clocks.iter().map(|it| it.name.clone()).collect();
    }

    fn compile(&self, start: ProgramPoint) -> (machine::Code, Vec<Step>) {
        let mut compiler = Compiler {
            script: self,
            builder: Builder::default(),
            steps: Vec::new(),
            work: FxHashMap::default(),
            pending: Vec::new(),
        };
        let main = compiler.builder.declare();
        compiler.pending.push(Task {
            activity: ActivityId::new(0),
            routine: main,
            start,
            clocks: &[],
        });
        while let Some(task) = compiler.pending.pop() {
            compiler.activity(task);
        }
        (compiler.builder.finish(main), compiler.steps)
    }
}

struct Compiler<'a> {
    script: &'a Script,
    builder: Builder,
    steps: Vec<Step>,
    /// A work step has one location however often it runs, so that overlaps name it once.
    work: FxHashMap<ProgramPoint, machine::Location>,
    pending: Vec<Task<'a>>,
}

struct Task<'a> {
    activity: ActivityId,
    routine: Routine,
    start: ProgramPoint,
    clocks: &'a [ClockId],
}

impl<'a> Compiler<'a> {
    fn activity(&mut self, Task { activity, routine, start, clocks }: Task<'a>) {
        let mut operands: FxHashMap<_, _> =
            clocks.iter().copied().zip((0..).map(Operand::Argument)).collect();
        let (mut body, mut finishes) = (Body::default(), Vec::new());
        for &(at, ref event) in self.script.activities.get(&activity).into_iter().flatten() {
            let operand = |clock| operands.get(clock).copied().unwrap_or(Operand::Unbound);
            let op = match event {
                Event::Work => Op::Work,
                &Event::Make(clock) => {
                    let slot = Slot(operands.len() as u32);
                    operands.insert(clock, Operand::Local(slot));
                    Op::MakeClock(slot)
                }
                Event::Resume(clock) => Op::Resume(operand(clock)),
                Event::Drop(clock) => Op::Drop(operand(clock)),
                Event::Advance(clock) => Op::Advance(operand(clock)),
                Event::AdvanceAll => Op::Next,
                Event::ResumeAll => Op::ResumeAll,
                // The machine has no activity that a `finish` does not wait for.
                Event::Spawn { is_counted: false, .. } => continue,
                Event::Spawn { child, clocks, .. } => {
                    let (routine, handed) =
                        (self.builder.declare(), clocks.iter().map(operand).collect::<Box<_>>());
                    self.pending.push(Task { activity: *child, routine, start: at, clocks });
                    Op::Async(Box::new(Spawn {
                        arguments: handed.clone(),
                        clocks: handed,
                        ..Spawn::of(routine)
                    }))
                }
                Event::Finish => {
                    finishes.push(at);
                    Op::Finish { is_clocked: false }
                }
                Event::Join => {
                    finishes
                        .pop()
                        .into_iter()
                        .for_each(|at| body.emit(self.place(at, true, None), Op::Join));
                    continue;
                }
                Event::Stall => Op::Stall,
                Event::Fail(misuse, _) => Op::Fail(*misuse),
            };
            let location = match *event {
                Event::Work if let Some(&known) = self.work.get(&at) => known,
                Event::Make(clock) | Event::Fail(_, Some(clock)) => {
                    self.place(at, false, Some(clock))
                }
                _ => self.place(at, false, None),
            };
            if op == Op::Work {
                self.work.insert(at, location);
            }
            body.emit(location, op);
        }
        finishes.into_iter().rev().for_each(|at| body.emit(self.place(at, true, None), Op::Join));
        body.emit(self.place(start, true, None), Op::Return(Operand::Unit));
        self.builder.define(routine, body);
    }

    fn place(
        &mut self,
        at: ProgramPoint,
        is_at_end: bool,
        clock: Option<ClockId>,
    ) -> machine::Location {
        let clock = clock.and_then(|it| self.script.names[it.index()].clone());
        self.steps.push(Step { at, is_at_end, clock });
        machine::Location(self.steps.len() as u32 - 1)
    }
}
