//! A trace in words.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::source::{Source, Spot};
use crate::machine::{
    Action, ActivityId, Bound, Cause, ClockId, Event, Fault, Landing, Location, Misuse, Outcome,
    Trace, Wait,
};

/// How many clocks a step names, and how many waits of a cycle the conclusion spells out.
const LISTED: usize = 4;

pub(crate) struct Story<'a> {
    pub(crate) trace: &'a Trace,
    pub(super) source: &'a dyn Source,
    clock_names: RefCell<ClockNames>,
}

#[derive(Default)]
struct ClockNames {
    given: FxHashMap<ClockId, Rc<str>>,
    /// How many clocks share each variable's name.
    counts: FxHashMap<String, u32>,
}

#[derive(Clone, Debug)]
pub(crate) struct Step {
    pub(crate) activity: ActivityId,
    pub(crate) spot: Rc<Spot>,
    pub(crate) rule: &'static str,
    pub(crate) text: String,
    /// A few of its clocks, each with the phase that the activity is in after the step.
    pub(crate) phases: Vec<(Rc<str>, u32)>,
    /// It is the error, or a wait in the deadlock's cycle.
    pub(crate) is_fault: bool,
}

impl Step {
    /// Such as `x:0 y:2`.
    pub(crate) fn phase_list(&self) -> String {
        let phases = self.phases.iter().map(|(clock, phase)| format!("{clock}:{phase}"));
        phases.collect::<Vec<_>>().join(" ")
    }
}

impl<'a> Story<'a> {
    pub(super) fn new(trace: &'a Trace, source: &'a dyn Source) -> Self {
        let story = Self { trace, source, clock_names: RefCell::default() };
        // Clocks that share a name are numbered in the order of making, whichever is shown first.
        let makings =
            trace.events.iter().filter(|it| matches!(it.action, Action::Make | Action::Finish(_)));
        makings.flat_map(|it| &it.clocks).for_each(|&(clock, _)| _ = story.clock_name(clock));
        story
    }

    /// The events from the one at `start` on, and then the error or the waits of the deadlock.
    pub(crate) fn steps(&self, start: usize) -> impl Iterator<Item = Step> {
        self.trace.events[start..].iter().map(|event| self.step(event)).chain(self.ending())
    }

    pub(crate) fn caveat(&self) -> Option<String> {
        self.source.caveat()
    }

    /// One sentence, without its full stop.
    pub(crate) fn conclusion(&self) -> String {
        match &self.trace.outcome {
            Outcome::Ok => {
                let is_uncaught =
                    |it: &&Event| matches!(it.action, Action::Throw { landing: Landing::Top, .. });
                let uncaught = self.trace.events.iter().find(is_uncaught).map(|it| {
                    format!(
                        "; an exception from {} reached the top",
                        self.source.spot(it.at).place()
                    )
                });
                "every activity ended, with no error".to_owned() + &uncaught.unwrap_or_default()
            }
            Outcome::Error(fault) => {
                let Step { spot, rule, text, .. } = self.failure(fault);
                format!("on {}, {text} ({rule})", spot.place())
            }
            Outcome::Deadlock(deadlock) => {
                let waits = deadlock.cycle.iter().take(LISTED).map(|it| self.wait(it, true).text);
                let more = deadlock.cycle.len().saturating_sub(LISTED);
                let rest = (more > 0).then(|| format!("and so on for {more} more"));
                waits.chain(rest).collect::<Vec<_>>().join("; ")
            }
            Outcome::Incomplete(Bound::Steps) => "stopped at the step limit".into(),
            Outcome::Incomplete(Bound::Memory) => "stopped at the memory limit".into(),
            Outcome::Incomplete(Bound::Instances) => "stopped at a bound of the analysis".into(),
            Outcome::Incomplete(Bound::Interrupted) => "interrupted".into(),
        }
    }

    pub(super) fn step(&self, event: &Event) -> Step {
        let spot = self.source.spot(event.at);
        let listed = &event.clocks[..event.clocks.len().min(LISTED)];
        let names = || {
            let names = listed.iter().map(|&(clock, _)| self.clock_name(clock));
            let rest = (event.clocks.len() > LISTED).then(|| "…".into());
            names.chain(rest).collect::<Vec<_>>().join(" ")
        };
        let text = match event.action {
            Action::Make => format!("{} = {}", names(), spot.text),
            Action::Resume { is_implicit: true } => format!("resume {} (implicit)", names()),
            Action::Drop { is_implicit: true } => format!("drop {} (implicit)", names()),
            Action::Async(child) => format!("{} → {child}", spot.text),
            Action::Join(_) => "join".into(),
            Action::End(_) => "end".into(),
            Action::Throw { is_again, landing } => {
                let again = if is_again { " again" } else { "" };
                format!(
                    "throw{again}{}",
                    if landing == Landing::Handler { "" } else { ", uncaught" }
                )
            }
            Action::Force(future) => format!("{} ← {future}", spot.text),
            Action::Next if event.runs_ahead() => format!("{}, without waiting", spot.text),
            Action::Choose { jumps } => {
                format!("{}: {}", spot.text, self.source.is_true(event.at, jumps))
            }
            _ => spot.text.clone(),
        };
        let advance = u32::from(event.action == Action::Next);
        let phases = listed.iter().map(|&(id, view)| (self.clock_name(id), view.phase + advance));
        let (activity, rule) = (event.activity, event.action.rule());
        Step { activity, spot, rule, text, phases: phases.collect(), is_fault: false }
    }

    pub(super) fn ending(&self) -> impl Iterator<Item = Step> {
        let (fault, cycle, others) = match &self.trace.outcome {
            Outcome::Error(fault) => (Some(fault), &[][..], &[][..]),
            Outcome::Deadlock(deadlock) => (None, &deadlock.cycle[..], &deadlock.others[..]),
            Outcome::Ok | Outcome::Incomplete(_) => Default::default(),
        };
        let others = others.iter().map(|wait| self.wait(wait, false));
        let cycle = cycle.iter().map(|wait| self.wait(wait, true));
        others.chain(cycle).chain(fault.map(|fault| self.failure(fault)))
    }

    pub(super) fn failure(&self, fault: &Fault) -> Step {
        let spot = self.source.spot(fault.at);
        let index = fault.operand.or(fault.clock.is_none().then_some(0));
        let name = match (index.and_then(|index| self.source.operand(fault.at, index)), fault.clock)
        {
            (Some(operand), _) => format!("`{operand}`"),
            (None, Some(clock)) => format!("`{}`", self.clock_name(clock)),
            (None, None) => "a value".into(),
        };
        let deed = match fault.misuse {
            Misuse::AsyncUnheld => format!("hands on clock {name}, which it does not hold here"),
            Misuse::ResumeUnheld => format!("resumes clock {name}, which it does not hold here"),
            Misuse::DropUnheld => format!("drops clock {name}, which it does not hold here"),
            Misuse::UseUnheld => format!("uses clock {name}, which it does not hold here"),
            Misuse::ResumeTwice => format!("resumes clock {name} twice in one phase"),
            Misuse::NextUnresumed => format!("reaches `next` before it resumes clock {name}"),
            Misuse::NextDangling => format!("waits on clock {name}, which no longer exists"),
            Misuse::NotDropped => format!("ends without dropping clock {name}"),
            Misuse::NotDroppedInFinish => {
                format!("ends a `finish` body without dropping clock {name}")
            }
            Misuse::DuplicateClock => format!("hands on clock {name} twice"),
            Misuse::NotAClock => format!("uses {name} as a clock, but it is unit"),
            Misuse::Unbound => format!("uses {name} as a clock, but it is unbound"),
            Misuse::GrantExceeds => {
                format!("hands on clock {name} in a mode that it does not have")
            }
            Misuse::ResumeWaitOnly => format!("resumes clock {name}, which it only waits on"),
            Misuse::NotAFuture => format!("forces {name}, which is not a future"),
            Misuse::FutureAsClock => format!("uses {name} as a clock, but it is a future"),
            Misuse::NoImplicitClock => "does not hold the clock of a `clocked finish`".into(),
            Misuse::InAtomic => "operates on a clock in an atomic region".into(),
            Misuse::UnknownProcedure => "calls a procedure that is not defined".into(),
            Misuse::ArgumentCount => "calls a procedure with the wrong number of arguments".into(),
        };
        let (activity, rule) = (fault.activity, fault.misuse.rule());
        let text = format!("{activity} {deed}");
        Step { activity, spot, rule, text, phases: Vec::new(), is_fault: true }
    }

    pub(super) fn wait(&self, wait: &Wait, is_fault: bool) -> Step {
        let line = |at: Location| self.source.spot(at).place();
        let (at, reason, phase) = match wait.cause {
            Cause::Finish { finish, child } => {
                (finish.begun_at, format!("for {child} to end"), None)
            }
            Cause::Future(future) => (wait.at, format!("for {future} to end"), None),
            Cause::Clock { clock, phase, holder } => {
                let name = self.clock_name(clock);
                (wait.at, format!("for {holder} to resume clock `{name}`"), Some((name, phase)))
            }
            Cause::Condition => (wait.at, "for a condition that nobody can make true".into(), None),
            Cause::Doubled { clock, phase, doubled_at } => {
                let (name, line) = (self.clock_name(clock), line(doubled_at));
                let reason = format!("for clock `{name}`, which {line} hands on twice");
                (wait.at, reason, Some((name, phase)))
            }
        };
        let (activity, spot) = (wait.activity, self.source.spot(at));
        let text = format!("{activity} waits at `{}` on {} {reason}", spot.text, spot.place());
        let rule = if is_fault { "deadlock" } else { "waits" };
        Step { activity, spot, rule, text, phases: phase.into_iter().collect(), is_fault }
    }

    /// `x` for the first clock that is bound to that name and `x#2` for the second, or `clock@7`
    /// for one that line 7 makes and does not name.
    pub(super) fn clock_name(&self, clock: ClockId) -> Rc<str> {
        let ClockNames { given, counts } = &mut *self.clock_names.borrow_mut();
        let name = given.entry(clock).or_insert_with(|| {
            let name = self.source.clock_name(clock.made_at);
            let name =
                name.unwrap_or_else(|| format!("clock@{}", self.source.spot(clock.made_at).line));
            let count = counts.entry(name.clone()).or_default();
            *count += 1;
            if *count == 1 { name.into() } else { format!("{name}#{count}").into() }
        });
        name.clone()
    }
}
