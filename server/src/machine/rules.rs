//! The reduction rules and run-time errors of "Types for X10 Clocks", each under its own name.
//!
//! A rule that cannot fire changes nothing. Whether it is an error depends on the activity alone,
//! and a rule that can fire stays so whatever other activities do. The searches rely on both.

use std::mem;

use smallvec::smallvec;

use super::event::Clocks;
use super::state::{Activity, Clock, Course, Frame, Heap, Machine, OpenFinish, Value, Views};
use super::{
    Action, ActivityId, ClockId, Code, Event, Fault, FinishId, Label, Location, Misuse, Mode, Op,
    Operand, Routine, Semantics, Slot, Spawn, View,
};

/// What an activity waits for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Barrier {
    Clock(ClockId),
    Finish(FinishId),
    /// It never opens.
    Condition,
    Future(ActivityId),
}

/// Why an activity cannot step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stuck {
    Waits(Barrier),
    Fails(Fault),
}

pub(super) type Fired = Result<(Action, Clocks), Stuck>;

/// One activity at its next instruction.
pub(super) struct Redex<'a> {
    pub(super) code: &'a Code,
    is_strict: bool,
    pub(super) heap: &'a mut Heap,
    id: ActivityId,
    pub(super) activity: &'a mut Activity,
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
            _ if self.activity.course == Course::Rethrowing => self.r_throw(true),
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
            Op::Stall => Err(Stuck::Waits(Barrier::Condition)),
            Op::Fail(misuse) => Err(self.error(misuse, None, None)),
            Op::Throw { is_again } => self.r_throw(is_again),
            Op::Catch => self.proceed(Action::Catch, Clocks::new()),
            Op::Force(future, slot) => self.r_force(future, slot),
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
        if !view.mode.signals() {
            return Err(self.error(Misuse::ResumeWaitOnly, Some(0), Some(clock)));
        }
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
            if view.must_resume() && self.is_explicit(clock) {
                return Err(self.error(Misuse::NextUnresumed, None, Some(clock)));
            }
        }
        self.advance(clocks)
    }

    /// Resumes what is not yet resumed, in a step of its own, since the wait may never end.
    /// Then the first activity to pass advances the clock.
    fn advance(&mut self, mut clocks: Clocks) -> Fired {
        if clocks.iter().any(|(_, view)| view.must_resume()) {
            clocks.retain(|(_, view)| view.must_resume());
            clocks.iter().for_each(|&(clock, _)| self.resume(clock));
            return Ok((Action::Resume { is_implicit: true }, clocks));
        }
        // Clocks tend to be resumed in order, so waiting on the last saves wake-ups.
        let closed = clocks.iter().rfind(|(id, view)| !self.heap.clocks[id].lets_pass(*view));
        if let Some(&(clock, _)) = closed {
            return Err(Stuck::Waits(Barrier::Clock(clock)));
        }
        for &(id, view) in &clocks {
            let phase = view.phase + 1;
            if view.mode.waits() {
                self.heap.reach(id, phase);
            }
            self.activity.views.insert(id, View { phase, is_resumed: false, ..view });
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
            let mode = spawn.modes.get(index as usize).copied().flatten().unwrap_or(view.mode);
            if !mode.is_within(view.mode) {
                return Err(self.error(Misuse::GrantExceeds, Some(index), Some(clock)));
            }
            if let Some(first) = child.views.insert(clock, view.granted(mode)) {
                if self.is_strict || [first.mode, mode] != [Mode::Both; 2] {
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
        clocks.iter().chain(&doubled).for_each(|&(id, view)| self.heap.add_view(id, view));
        for (clock, _) in doubled {
            self.heap.clock(clock).doubled_at.get_or_insert(self.at);
        }
        let innermost = self.activity.finishes.last().map(|finish| finish.id);
        child.awaited_by = innermost.or(self.activity.own_finish).or(self.activity.awaited_by);
        if let Some(finish) = child.awaited_by {
            *self.heap.pending.entry(finish).or_default() += 1;
        }
        self.heap.activities_begun += 1;
        let id = ActivityId(self.heap.activities_begun);
        if let Some(slot) = spawn.future {
            child.own_finish = Some(self.new_finish());
            self.activity.frame.write(slot, Value::Future(id));
        }
        self.child = Some(child);
        self.proceed(Action::Async(id), clocks)
    }

    /// R-finish. The paper runs the body as a new activity while this one waits; here this one
    /// runs it, with its view set aside. (The paper copies the view, which is a slip.) Under
    /// X10's rules the body keeps the view.
    fn r_finish(&mut self, is_clocked: bool) -> Fired {
        let id = self.new_finish();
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
        let has_failed = self.close_finish(id);
        let finish = self.activity.finishes.pop().expect("the `finish` just seen");
        self.activity.implicit = finish.outer_implicit;
        if self.is_strict {
            self.activity.views = finish.hidden;
        }
        self.proceed_or_rethrow(Action::Join(id), has_failed)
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
        let Activity { own_finish, awaited_by, course, .. } = *self.activity;
        if let Some(fired) = own_finish.and_then(|finish| self.join_own_finish(finish)) {
            return fired;
        }
        if own_finish.is_some() {
            let result = (course != Course::Abrupt).then(|| self.activity.frame.read(value));
            self.heap.results.insert(self.id, result);
        } else if course == Course::Abrupt {
            self.heap.failed.extend(awaited_by);
        }
        if let Some(finish) = awaited_by {
            *self.heap.pending.get_mut(&finish).expect("an open `finish`") -= 1;
        }
        Ok((Action::End(awaited_by), Clocks::new()))
    }

    /// A tail call takes its caller's frame, so that a recursive loop has finitely many states.
    /// A frame with a handler stays, and so does an activity's first, to end where its text does.
    fn call(&mut self, routine: Routine, arguments: &[Operand], result: Slot) -> Fired {
        let Activity { frame, callers, .. } = self.activity;
        let callee = Frame::new(self.code.entry(routine), frame.read_all(arguments), result);
        let may_leave = !callers.is_empty() && self.code.at(frame.address).handler.is_none();
        frame.address += 1;
        let returned = self.code.returns_at(frame.address).filter(|_| may_leave);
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
            Value::Future(_) => (Misuse::FutureAsClock, None),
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
        let id = ClockId { number: self.heap.clocks_made, made_at: self.at };
        self.heap.clocks.insert(id, Clock::default());
        self.heap.add_view(id, View::default());
        self.activity.views.insert(id, View::default());
        id
    }

    fn new_finish(&mut self) -> FinishId {
        self.heap.finishes_begun += 1;
        FinishId { number: self.heap.finishes_begun, begun_at: self.at }
    }

    fn resume(&mut self, clock: ClockId) {
        let view = self.activity.views.get_mut(&clock).expect("a held clock");
        if view.must_resume() {
            let before = mem::replace(view, View { is_resumed: true, ..*view });
            self.heap.count_resume(clock, before);
        }
    }

    fn deregister(&mut self, id: ClockId) {
        let view = self.activity.views.remove(&id).expect("a held clock");
        self.heap.remove_view(id, view);
    }

    /// Stays at the instruction, whose own step comes next.
    fn drop_implicitly(&mut self, clocks: Clocks) -> Fired {
        clocks.iter().for_each(|&(clock, _)| self.deregister(clock));
        Ok((Action::Drop { is_implicit: true }, clocks))
    }

    pub(super) fn proceed(&mut self, action: Action, clocks: Clocks) -> Fired {
        self.activity.frame.address += 1;
        Ok((action, clocks))
    }

    fn branch(&mut self, action: Action, target: Option<Label>) -> Fired {
        let address = &mut self.activity.frame.address;
        *address = target.map_or(*address + 1, |label| label.0);
        Ok((action, Clocks::new()))
    }

    pub(super) fn error(
        &self,
        misuse: Misuse,
        operand: Option<u32>,
        clock: Option<ClockId>,
    ) -> Stuck {
        Stuck::Fails(Fault { activity: self.id, at: self.at, misuse, operand, clock })
    }
}
