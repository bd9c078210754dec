//! The faults that throw, in the programmer's words.

use super::super::Location;
use super::super::clocks::Standing;
use super::super::fault::{Callsite, Remedy};
use super::super::value::ClockId;
use super::*;
use crate::machine::Misuse;
use crate::model::Code;
use crate::x10::ir::Op;

/// Of a longer way, only the first and the last calls are shown.
const SHOWN_CALLS: usize = 8;

impl Run<'_, '_> {
    /// `activity` is the one whose loop gives the round.
    pub(super) fn fault(
        &self,
        code: Code,
        at: Location,
        activity: ActivityId,
        title: String,
    ) -> Fault {
        let running =
            Some(&self.frame).filter(|it| activity == self.current && !it.code.is_empty());
        let frames =
            running.into_iter().chain(self.activities[activity.index()].frames.iter().rev());
        let rounds =
            frames.filter(|it| !it.routine.is_model).flat_map(Frame::loops).map(|it| it.rounds);
        let is_scaled = self.effort.scale.is_some();
        Fault {
            shown: at.shown,
            calls: self.calls_to(at),
            round: rounds.take(2).find(|&it| it > 0).map(|it| it + 1).filter(|_| !is_scaled),
            credit: self.record.doubt.unwrap_or(Credit::Full),
            ..Fault::new(code, at.at, title)
        }
    }

    /// The outermost first.
    pub(super) fn calls_to(&self, location: Location) -> Vec<Callsite> {
        let trails = std::iter::successors(location.trail, |id| self.trails[id.index()].earlier);
        let calls = trails.map(|id| &self.trails[id.index()]).filter_map(|trail| {
            let (callee, body) =
                (trail.callee?, crate::x10::ir::body(self.program.db, trail.callee?));
            let parameters = body.functions.first()?.parameters.iter().zip(&trail.arguments);
            let numbers = parameters
                .filter_map(|(&id, &number)| Some((body.variable(id).name.to_string(), number?)));
            Some(Callsite { at: trail.at, callee, numbers: numbers.collect() })
        });
        let mut calls: Vec<_> = calls.collect();
        calls.reverse();
        if calls.len() > SHOWN_CALLS {
            calls.drain(SHOWN_CALLS / 2..calls.len() - SHOWN_CALLS / 2);
        }
        calls
    }

    /// Gives its index. One place has one fault of a kind in a run, the first.
    pub(super) fn report(&mut self, fault: Fault) -> usize {
        let faults = &mut self.record.faults;
        let is_repeated = |it: &Fault| {
            it.is_same_as(&fault) && (it.at == fault.at || fault.code != Code::AdvanceWithoutClock)
        };
        match faults.iter().position(is_repeated) {
            Some(index) if faults[index].credit >= fault.credit => index,
            Some(index) => {
                faults[index] = fault;
                index
            }
            None => {
                faults.push(fault);
                faults.len() - 1
            }
        }
    }

    /// Such as "clock `c`".
    pub(super) fn described(&self, clock: ClockId) -> String {
        match &self.clocks[clock] {
            clock if clock.is_implicit => "the clock of the `clocked finish`".into(),
            clock => clock.name.as_ref().map_or("a clock".into(), |name| format!("clock `{name}`")),
        }
    }

    pub(super) fn label_origin(&self, fault: &mut Fault, clock: ClockId) {
        if !self.clocks[clock].is_given {
            let what = self.clocks[clock]
                .name
                .as_ref()
                .map_or("the clock".into(), |name| format!("`{name}`"));
            fault.label(self.clocks[clock].made_at.shown, format!("{what} is made here"));
        }
    }

    /// Points to where the clock was made, and last dropped or resumed.
    pub(super) fn label_history(&self, fault: &mut Fault, clock: ClockId) {
        self.label_origin(fault, clock);
        let Some((holding, since)) =
            self.me().holdings.get(&clock).and_then(|it| Some((it, it.since?)))
        else {
            return;
        };
        let what = match holding.standing {
            Standing::Dropped => "dropped",
            Standing::Resumed => "resumed",
            _ => return,
        };
        fault.label(since.at, format!("it is {what} here"));
        if since.shown != since.at {
            fault.label(since.shown, format!("it is {what} in this call"));
        }
    }

    /// Whether the operation goes ahead. One on a clock that is not held throws.
    pub(super) fn require_held(
        &mut self,
        clock: ClockId,
        at: Location,
        operand: Operand,
        is_drop: bool,
    ) -> Step<bool> {
        let holding = self.me().holdings.get(&clock).copied();
        let fault = match self.me().standing(clock) {
            Standing::Active | Standing::Resumed => {
                self.check_made_inside_finish(clock, at);
                return Ok(true);
            }
            Standing::Lost => {
                holding
                    .and_then(|it| it.mended)
                    .into_iter()
                    .for_each(|index| self.note_later_use(index, at, is_drop));
                return Ok(false);
            }
            Standing::Absent if self.may_hold_unawares(clock) => return Ok(false),
            Standing::Dropped => {
                self.use_after_drop(clock, at, holding.and_then(|it| it.since), is_drop)
            }
            Standing::Absent => self.unregistered(clock, at),
        };
        // One slip makes every later use fail, so only the first under each name is shown.
        let variable = match operand {
            Operand::Slot(slot) => {
                self.frame.routine.body.in_scope(self.frame.instruction().scope).find(|&id| {
                    self.frame.routine.body.slot_in(self.frame.function, id) == Some(slot)
                })
            }
            _ => None,
        };
        let name = variable.filter(|_| at.at == at.shown).map(|id| (at.at.routine, id));
        let (by_name, by_any) =
            (Key::of((self.current, clock, name)), Key::of((self.current, clock)));
        let is_named_spawn = name.is_some() && matches!(self.frame.instruction().op, Op::Spawn(_));
        if !self.record.failed_uses.contains(if is_named_spawn { &by_name } else { &by_any }) {
            self.report(fault);
        }
        // A program that catches the exception really does go on.
        if !self.is_trying() {
            self.record.failed_uses.extend([by_name, by_any]);
        }
        self.fail(at, Misuse::UseUnheld, Some(clock)).map(|()| false)
    }

    fn use_after_drop(
        &self,
        clock: ClockId,
        at: Location,
        dropped: Option<Location>,
        is_drop: bool,
    ) -> Fault {
        let what = if is_drop { "dropped twice" } else { "used after it was dropped" };
        let title =
            format!("{} is {what}, which throws a ClockUseException", self.described(clock));
        let mut fault = self.fault(Code::UseAfterDrop, at, self.current, title);
        self.label_history(&mut fault, clock);
        let earlier = dropped.filter(|it| it.at == it.shown).map(|it| it.at);
        if is_drop && at.at == at.shown && earlier != Some(at.at) {
            fault.remedies.push(Remedy::Remove { at: at.at, is_safe: true });
        }
        if let Some(drop) = earlier.filter(|&it| !is_drop || it == at.at) {
            fault.remedies.push(Remedy::MoveDrop { drop, after: at.shown });
        }
        fault
    }

    fn unregistered(&self, clock: ClockId, at: Location) -> Fault {
        let title = format!(
            "this activity is not registered on {}, so this throws a ClockUseException",
            self.described(clock)
        );
        let code = if self.clocks[clock].is_implicit {
            Code::NoImplicitClock
        } else {
            Code::ClockNotRegistered
        };
        let mut fault = self.fault(code, at, self.current, title);
        self.label_origin(&mut fault, clock);
        if let Some(spawn) = &self.me().spawn {
            fault.label(spawn.at.at, "this does not hand it over");
        }
        fault.remedies.extend(self.handing_down(clock, true));
        fault
    }

    /// How to register the running activity on `clock`, from the nearest one that held it.
    fn handing_down(&self, clock: ClockId, is_safe: bool) -> Option<Remedy> {
        let (mut spawns, mut activity) = (Vec::new(), self.me());
        loop {
            let spawn = activity.spawn.as_ref().filter(|it| it.at.at == it.at.shown)?;
            spawns.insert(0, spawn.at.at);
            activity = &self.activities[spawn.parent.index()];
            if spawn.offered.contains(&clock) {
                break;
            } else if activity.standing(clock) != Standing::Absent {
                return None;
            }
        }
        if self.clocks[clock].is_implicit {
            return Some(Remedy::MakeClocked(spawns));
        }
        // An element's index may differ between the activities.
        let name = self.clocks[clock].name.clone().filter(|it| !it.contains('('))?;
        Some(Remedy::Register { spawns, is_safe: is_safe && !name.contains('.'), name })
    }

    pub(super) fn require_not_atomic(&mut self, operation: &str) -> Step<bool> {
        let (Some(region), here) = (self.me().atomic, self.frame.location()) else {
            return Ok(true);
        };
        let what = if operation == "async" {
            "a clocked `async`".into()
        } else {
            format!("`{operation}`")
        };
        let title = format!("{what} in an atomic region throws an IllegalOperationException");
        let mut fault = self.fault(Code::ClockInAtomic, here, self.current, title);
        fault.label(region.at, "the atomic region begins here");
        self.report(fault);
        self.fail(here, Misuse::InAtomic, None).map(|()| false)
    }

    /// Without a `try` to catch it the activity goes on, so that the rest is checked too.
    fn fail(&mut self, at: Location, misuse: Misuse, clock: Option<ClockId>) -> Step {
        if let Watcher::Script(script) = &mut self.watcher {
            script.add(self.current, at, Event::Fail(misuse, clock));
        }
        if self.is_trying() {
            let class =
                if clock.is_some() { "ClockUseException" } else { "IllegalOperationException" };
            return Err(Interrupt::Throw(self.exception(class)));
        }
        self.lose_all();
        Ok(())
    }

    pub(super) fn report_lone_advance(&mut self, at: Location) {
        if self
            .record
            .faults
            .iter()
            .any(|it| (it.code, it.at, it.shown) == (Code::AdvanceWithoutClock, at.at, at.shown))
        {
            return;
        }
        let title = "this activity holds no clock, so `Clock.advanceAll()` waits for nobody";
        let mut fault = Fault {
            round: None,
            ..self.fault(Code::AdvanceWithoutClock, at, self.current, title.into())
        };
        if let Some(spawn) = self.me().spawn.as_ref().filter(|_| self.me().holdings.is_empty()) {
            fault.label(spawn.at.at, "this starts it with no clock");
            fault
                .remedies
                .extend(spawn.offered.iter().rev().filter_map(|&it| self.handing_down(it, false)));
        }
        self.report(fault);
    }

    /// It stays a warning unless something then waits on the clock.
    pub(super) fn report_duplicate(&mut self, clock: ClockId, at: Location) -> usize {
        let title = format!(
            "{} is listed twice, so any later advance on it waits for ever",
            self.described(clock)
        );
        let mut fault = self.fault(Code::DuplicateClock, at, self.current, title);
        fault.credit = fault.credit.min(Credit::Possible);
        fault.remedies.push(Remedy::RemoveArgument { at: at.at, is_safe: true });
        self.report(fault)
    }

    pub(super) fn script(&mut self, event: Event) {
        if let Watcher::Script(script) = &mut self.watcher {
            script.add(self.current, self.frame.location(), event);
        }
    }

    /// A call in the analysed method that involves no clock.
    pub(super) fn script_work(&mut self) {
        if self.frame.context.is_observed && !self.frame.routine.is_model {
            self.script(Event::Work);
        }
    }
}
