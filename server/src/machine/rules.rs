//! The reduction rules and run-time errors of "Types for X10 Clocks", each under its own name.
//!
//! A rule that cannot fire changes nothing. Whether it is an error depends on the activity alone,
//! and a rule that can fire stays so whatever other activities do. The searches rely on both.

use std::mem;

use smallvec::smallvec;

use super::code::Label;
use super::event::Clocks;
use super::state::{Activity, Clock, Frame, Heap, Machine, OpenFinish, Value, Views};
use super::{
    Action, ActivityId, ClockId, Code, Event, Fault, FinishId, Location, Misuse, Op, Operand,
    Routine, Semantics, Slot, Spawn, View,
};

/// What an activity waits for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Barrier {
    Clock(ClockId),
    Finish(FinishId),
}

/// Why an activity cannot step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stuck {
    Waits(Barrier),
    Fails(Fault),
}

type Fired = Result<(Action, Clocks), Stuck>;

/// One activity at its next instruction.
struct Redex<'a> {
    code: &'a Code,
    is_strict: bool,
    heap: &'a mut Heap,
    id: ActivityId,
    activity: &'a mut Activity,
    at: Location,
    child: Option<Box<Activity>>,
}

impl Machine<'_> {
    /// R-activity: any activity may step, however deep in `finish`es. So may any fail, which is
    /// E-act-set. `jumps` decides a choice.
    pub(crate) fn step(&mut self, id: ActivityId, jumps: bool) -> Result<Event, Stuck> {
        let activity = self.activities.get_mut(&id).expect("an activity that has not ended");
        let instruction = self.code.at(activity.frame.address);
        let (at, is_strict) = (instruction.at, self.semantics == Semantics::Strict);
        let heap = &mut self.heap;
        let mut redex = Redex { code: self.code, is_strict, heap, id, activity, at, child: None };
        let (action, clocks) = redex.r_let(&instruction.op, jumps)?;
        match (action, redex.child) {
            (Action::Async(id), Some(child)) => _ = self.activities.insert(id, child),
            (Action::End(_), _) => _ = self.activities.remove(&id),
            _ => {}
        }
        Ok(Event { activity: id, at, action, clocks })
    }
}

impl Redex<'_> {
    /// R-let: evaluation goes from left to right, which is the order of the instructions.
    fn r_let(&mut self, op: &Op, jumps: bool) -> Fired {
        match *op {
            Op::Work => self.proceed(Action::Work, Clocks::new()),
            Op::Bind(slot, value) => self.r_let_val(slot, value),
            Op::MakeClock(slot) => self.r_make(slot),
            Op::Resume(clock) => self.r_resume(clock),
            Op::Drop(clock) => self.r_drop(clock),
            Op::Next => self.r_next(),
            Op::Advance(clock) => {
                let clock = self.held(0, clock, Misuse::UseUnheld)?;
                self.advance(smallvec![clock])
            }
            Op::ResumeAll => {
                let clocks = self.all_held();
                clocks.iter().for_each(|&(clock, _)| self.resume(clock));
                self.proceed(Action::Resume { is_implicit: false }, clocks)
            }
            Op::Async(ref spawn) => self.r_async(spawn),
            Op::Finish { is_clocked } => self.r_finish(is_clocked),
            Op::Join => self.r_join(),
            Op::Call { routine, ref arguments, result } => self.call(routine, arguments, result),
            Op::Return(value) => self.leave(value),
            Op::Choose(target) => self.branch(Action::Choose { jumps }, jumps.then_some(target)),
            Op::Jump(target) => self.branch(Action::Control, Some(target)),
            Op::SetCounter(slot, count) => {
                self.activity.frame.write(slot, Value::Counter(count));
                self.branch(Action::Control, None)
            }
            Op::CountDown(slot, target) => {
                let (left, target) = match self.activity.frame.read(Operand::Local(slot)) {
                    Value::Counter(count @ 1..) => (Value::Counter(count - 1), Some(target)),
                    _ => (Value::Unit, None),
                };
                self.activity.frame.write(slot, left);
                self.branch(Action::Control, target)
            }
            Op::Fail(misuse) => Err(self.error(misuse, None, None)),
        }
    }

    /// R-let-val: `let x = v in e` goes on as `e[v/x]`.
    fn r_let_val(&mut self, slot: Slot, value: Operand) -> Fired {
        let frame = &mut self.activity.frame;
        frame.write(slot, frame.read(value));
        self.proceed(Action::Bind, Clocks::new())
    }

    /// R-make: a clock ⟨0, 1, 0⟩, which the activity sees as ⟨0, false⟩.
    fn r_make(&mut self, slot: Slot) -> Fired {
        let clock = self.new_clock();
        self.activity.frame.write(slot, Value::Clock(clock));
        self.proceed(Action::Make, smallvec![(clock, View::default())])
    }

    /// R-resume, and E-resume. The view's flag catches a second `resume` even if the clock has
    /// advanced since the first, which the paper's `l ∈ Q` misses.
    fn r_resume(&mut self, operand: Operand) -> Fired {
        let (clock, view) = self.held(0, operand, Misuse::ResumeUnheld)?;
        if view.is_resumed && self.is_strict {
            return Err(self.error(Misuse::ResumeTwice, Some(0), Some(clock)));
        }
        self.resume(clock);
        self.proceed(Action::Resume { is_implicit: false }, smallvec![(clock, view)])
    }

    /// R-drop, and E-drop.
    fn r_drop(&mut self, operand: Operand) -> Fired {
        let (clock, view) = self.held(0, operand, Misuse::DropUnheld)?;
        self.deregister(clock);
        self.proceed(Action::Drop { is_implicit: false }, smallvec![(clock, view)])
    }

    /// R-next, with E-next1 and E-next2.
    fn r_next(&mut self) -> Fired {
        let clocks = self.all_held();
        for &(clock, view) in &clocks {
            if !self.heap.clocks.contains_key(&clock) {
                return Err(self.error(Misuse::NextDangling, None, Some(clock)));
            }
            if !view.is_resumed && self.is_explicit(clock) {
                return Err(self.error(Misuse::NextUnresumed, None, Some(clock)));
            }
        }
        self.advance(clocks)
    }

    /// Resumes what is not yet resumed, in a step of its own, since the wait may never end.
    /// Then the first activity to pass advances the clock, which resets q (the paper says r).
    fn advance(&mut self, mut clocks: Clocks) -> Fired {
        if clocks.iter().any(|(_, view)| !view.is_resumed) {
            clocks.retain(|(_, view)| !view.is_resumed);
            clocks.iter().for_each(|&(clock, _)| self.resume(clock));
            return Ok((Action::Resume { is_implicit: true }, clocks));
        }
        // Clocks tend to be resumed in order, so waiting on the last saves wake-ups.
        let closed = clocks.iter().rfind(|(id, view)| !self.heap.clocks[id].lets_pass(*view));
        if let Some(&(clock, _)) = closed {
            return Err(Stuck::Waits(Barrier::Clock(clock)));
        }
        for &(id, view) in &clocks {
            let (clock, phase) = (self.heap.clock(id), view.phase + 1);
            if clock.phase < phase {
                (clock.phase, clock.quiescent) = (phase, 0);
            }
            self.activity.views.insert(id, View { phase, is_resumed: false });
        }
        self.proceed(Action::Next, clocks)
    }

    /// R-async, and E-async. The child gets the parent's local view. With the global phase, as
    /// the paper has it, the well-typed Example 3 would fail.
    fn r_async(&mut self, spawn: &Spawn) -> Fired {
        let arguments = self.activity.frame.read_all(&spawn.arguments);
        let mut child = Activity::new(self.code.entry(spawn.body), arguments);
        let mut doubled = Vec::new();
        for (index, &operand) in (0..).zip(&spawn.clocks) {
            let (clock, view) = self.held(index, operand, Misuse::AsyncUnheld)?;
            if child.views.insert(clock, view).is_some() {
                if self.is_strict {
                    return Err(self.error(Misuse::DuplicateClock, Some(index), Some(clock)));
                }
                doubled.push((clock, view));
            }
        }
        if spawn.is_clocked {
            let held = self.activity.implicit.and_then(|it| self.activity.views.get_key_value(&it));
            let (&clock, &view) = held.ok_or(self.error(Misuse::NoImplicitClock, None, None))?;
            child.implicit = Some(clock);
            child.views.insert(clock, view);
        }

        let clocks: Clocks = child.views.iter().map(|(&clock, &view)| (clock, view)).collect();
        for &(id, view) in clocks.iter().chain(&doubled) {
            let clock = self.heap.clock(id);
            clock.registered += 1;
            clock.quiescent += u32::from(clock.counts(view));
            self.heap.registrations += 1;
        }
        for (clock, _) in doubled {
            self.heap.clock(clock).doubled_at.get_or_insert(self.at);
        }
        let innermost = self.activity.finishes.last().map(|finish| finish.id);
        child.awaited_by = innermost.or(self.activity.awaited_by);
        if let Some(finish) = child.awaited_by {
            *self.heap.pending.entry(finish).or_default() += 1;
        }
        self.child = Some(child);
        self.heap.activities_begun += 1;
        self.proceed(Action::Async(ActivityId(self.heap.activities_begun)), clocks)
    }

    /// R-finish. The paper runs the body as a new activity while this one waits; here this one
    /// runs it, with its view set aside. (The paper copies the view, which is a slip.) Under
    /// X10's rules the body keeps the view.
    fn r_finish(&mut self, is_clocked: bool) -> Fired {
        self.heap.finishes_begun += 1;
        let id = FinishId { number: self.heap.finishes_begun, begun_at: self.at };
        self.heap.pending.insert(id, 0);
        let outer_implicit = self.activity.implicit;
        let mut hidden = Views::new();
        if self.is_strict {
            (hidden, self.activity.implicit) = (mem::take(&mut self.activity.views), None);
        }
        self.activity.finishes.push(OpenFinish { id, hidden, outer_implicit, is_clocked });
        let mut clocks = Clocks::new();
        if is_clocked {
            let clock = self.new_clock();
            self.activity.implicit = Some(clock);
            clocks.push((clock, View::default()));
        }
        self.proceed(Action::Finish(id), clocks)
    }

    /// R-join. The activity gets its own view back, where the paper empties it.
    fn r_join(&mut self) -> Fired {
        self.e_act(Misuse::NotDroppedInFinish)?;
        let &OpenFinish { id, is_clocked, .. } =
            self.activity.finishes.last().expect("a `Finish` before each `Join`");
        let own = self.activity.implicit.filter(|_| is_clocked);
        if let Some((&clock, &view)) = own.and_then(|it| self.activity.views.get_key_value(&it)) {
            return self.drop_implicitly(smallvec![(clock, view)]);
        }
        if self.heap.pending[&id] > 0 {
            return Err(Stuck::Waits(Barrier::Finish(id)));
        }
        self.heap.pending.remove(&id);
        let finish = self.activity.finishes.pop().expect("the `finish` just seen");
        self.activity.implicit = finish.outer_implicit;
        if self.is_strict {
            self.activity.views = finish.hidden;
        }
        self.proceed(Action::Join(id), Clocks::new())
    }

    /// E-act: an activity, or the body of a `finish`, is a value and still holds a clock.
    fn e_act(&self, misuse: Misuse) -> Result<(), Stuck> {
        if !self.is_strict {
            return Ok(());
        }
        match self.activity.views.keys().find(|&&clock| self.is_explicit(clock)) {
            Some(&clock) => Err(self.error(misuse, None, Some(clock))),
            None => Ok(()),
        }
    }

    fn leave(&mut self, value: Operand) -> Fired {
        if let Some(caller) = self.activity.callers.pop() {
            let callee = mem::replace(&mut self.activity.frame, caller);
            let value = if callee.returns_unit { Value::Unit } else { callee.read(value) };
            self.activity.frame.write(callee.result, value);
            return Ok((Action::Control, Clocks::new()));
        }
        self.e_act(Misuse::NotDropped)?;
        if !self.activity.views.is_empty() {
            return self.drop_implicitly(self.all_held());
        }
        if let Some(finish) = self.activity.awaited_by {
            *self.heap.pending.get_mut(&finish).expect("an open `finish`") -= 1;
        }
        Ok((Action::End(self.activity.awaited_by), Clocks::new()))
    }

    /// A tail call takes its caller's frame, so that a recursive loop has finitely many states.
    /// An activity keeps its first frame, to end where its text does.
    fn call(&mut self, routine: Routine, arguments: &[Operand], result: Slot) -> Fired {
        let Activity { frame, callers, .. } = self.activity;
        let callee = Frame::new(self.code.entry(routine), frame.read_all(arguments), result);
        frame.address += 1;
        let returned = self.code.returns_at(frame.address).filter(|_| !callers.is_empty());
        if returned == Some(Operand::Unit) || returned == Some(Operand::Local(result)) {
            let returns_unit = frame.returns_unit || returned == Some(Operand::Unit);
            *frame = Frame { result: frame.result, returns_unit, ..callee };
        } else {
            callers.push(mem::replace(frame, callee));
        }
        Ok((Action::Call, Clocks::new()))
    }

    /// The premise `c ∈ dom V`.
    fn held(&self, index: u32, operand: Operand, unheld: Misuse) -> Result<(ClockId, View), Stuck> {
        let (misuse, clock) = match self.activity.frame.read(operand) {
            Value::Clock(clock) => match self.activity.views.get(&clock) {
                Some(&view) => return Ok((clock, view)),
                None => (unheld, Some(clock)),
            },
            Value::Unbound => (Misuse::Unbound, None),
            Value::Unit | Value::Counter(_) => (Misuse::NotAClock, None),
        };
        Err(self.error(misuse, Some(index), clock))
    }

    fn all_held(&self) -> Clocks {
        self.activity.views.iter().map(|(&clock, &view)| (clock, view)).collect()
    }

    /// Whether the program itself must resume and drop the clock.
    fn is_explicit(&self, clock: ClockId) -> bool {
        self.is_strict && self.activity.implicit != Some(clock)
    }

    fn new_clock(&mut self) -> ClockId {
        self.heap.clocks_made += 1;
        self.heap.registrations += 1;
        let id = ClockId { number: self.heap.clocks_made, made_at: self.at };
        let clock = Clock { phase: 0, registered: 1, quiescent: 0, doubled_at: None };
        self.heap.clocks.insert(id, clock);
        self.activity.views.insert(id, View::default());
        id
    }

    fn resume(&mut self, clock: ClockId) {
        let view = self.activity.views.get_mut(&clock).expect("a held clock");
        if !mem::replace(&mut view.is_resumed, true) {
            self.heap.clock(clock).quiescent += 1;
        }
    }

    fn deregister(&mut self, id: ClockId) {
        let view = self.activity.views.remove(&id).expect("a held clock");
        self.heap.registrations -= 1;
        let clock = self.heap.clock(id);
        clock.registered -= 1;
        clock.quiescent -= u32::from(clock.counts(view));
        if clock.registered == 0 {
            self.heap.clocks.remove(&id);
        }
    }

    /// Stays at the instruction, whose own step comes next.
    fn drop_implicitly(&mut self, clocks: Clocks) -> Fired {
        clocks.iter().for_each(|&(clock, _)| self.deregister(clock));
        Ok((Action::Drop { is_implicit: true }, clocks))
    }

    fn proceed(&mut self, action: Action, clocks: Clocks) -> Fired {
        self.activity.frame.address += 1;
        Ok((action, clocks))
    }

    fn branch(&mut self, action: Action, target: Option<Label>) -> Fired {
        let address = &mut self.activity.frame.address;
        *address = target.map_or(*address + 1, |label| label.0);
        Ok((action, Clocks::new()))
    }

    fn error(&self, misuse: Misuse, operand: Option<u32>, clock: Option<ClockId>) -> Stuck {
        Stuck::Fails(Fault { activity: self.id, at: self.at, misuse, operand, clock })
    }
}

impl Heap {
    fn clock(&mut self, id: ClockId) -> &mut Clock {
        self.clocks.get_mut(&id).expect("a held clock is in the heap")
    }

    /// Whether those who wait there may now go on.
    pub(crate) fn is_open(&self, barrier: Barrier) -> bool {
        match barrier {
            Barrier::Clock(id) => {
                self.clocks.get(&id).is_some_and(|it| it.quiescent == it.registered)
            }
            Barrier::Finish(id) => self.pending.get(&id) == Some(&0),
        }
    }
}
