//! Keeps track of which activities may step, and runs one seeded schedule.

use std::collections::VecDeque;

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::rules::{Barrier, Stuck};
use super::state::Machine;
use super::{Action, ActivityId, Bound, Code, Event, Meter, Outcome, Semantics, Trace};

/// How many of an activity's clocks a trace notes at a step that operates on none.
const NOTED_CLOCKS: usize = 4;

/// An activity that waits is set aside until its barrier opens, so a step never costs time in
/// proportion to the number of activities.
pub(super) struct Agenda {
    pub(super) ready: VecDeque<ActivityId>,
    waiting: FxHashMap<Barrier, Vec<ActivityId>>,
}

impl Agenda {
    pub(super) fn new(ready: Vec<ActivityId>) -> Self {
        Self { ready: ready.into(), waiting: FxHashMap::default() }
    }

    /// Steps an activity that was taken from `ready`. If it goes on, it is put at the front,
    /// behind only its new child.
    pub(super) fn step(
        &mut self,
        machine: &mut Machine<'_>,
        activity: ActivityId,
        jumps: bool,
    ) -> Result<Event, Stuck> {
        let event = machine.step(activity, jumps).inspect_err(|stuck| {
            if let &Stuck::Waits(barrier) = stuck {
                self.waiting.entry(barrier).or_default().push(activity);
            }
        })?;
        if !matches!(event.action, Action::End(_)) {
            self.ready.push_front(activity);
        }
        let mut wake = |barrier| {
            if machine.heap.is_open(barrier) {
                self.ready.extend(self.waiting.remove(&barrier).into_iter().flatten());
            }
        };
        match event.action {
            Action::Resume { .. } | Action::Drop { .. } => {
                event.clocks.iter().for_each(|&(clock, _)| wake(Barrier::Clock(clock)));
            }
            Action::End(finish) => {
                finish.into_iter().for_each(|finish| wake(Barrier::Finish(finish)));
                wake(Barrier::Future(activity));
            }
            Action::Async(child) => self.ready.push_front(child),
            _ => {}
        }
        Ok(event)
    }
}

impl Machine<'_> {
    /// The event that was just stepped, as a trace has it.
    pub(super) fn noted(&self, mut event: Event) -> Option<Event> {
        match event.action {
            Action::Control => return None,
            Action::Work
            | Action::Bind
            | Action::Call
            | Action::Choose { .. }
            | Action::Throw { .. }
            | Action::Catch
            | Action::Force(_) => {
                let views = self.activities[&event.activity].views.iter().take(NOTED_CLOCKS);
                event.clocks = views.map(|(&clock, &view)| (clock, view)).collect();
            }
            _ => {}
        }
        Some(event)
    }

    /// The outcome, when no activity can step or fail.
    pub(super) fn end(&mut self) -> Outcome {
        if self.activities.is_empty() { Outcome::Ok } else { Outcome::Deadlock(self.deadlock()) }
    }

    /// Charges for one step.
    pub(super) fn pay(&self, event: &Event, meter: &mut Meter<'_>) -> Result<(), Bound> {
        meter.states += 1;
        meter.spend(event.clocks.len().max(1), self.footprint())
    }
}

/// One schedule, in which `seed` picks each step's activity and each choice.
pub(crate) fn run(code: &Code, semantics: Semantics, seed: u64, mut meter: Meter<'_>) -> Trace {
    let mut machine = Machine::new(code, semantics);
    let mut agenda = Agenda::new(machine.alive());
    let mut rng = Rng::with_seed(seed);
    let mut events = Vec::new();
    let outcome = loop {
        // Not `usize`, whose draws depend on the platform.
        let pick = rng.u32(..agenda.ready.len().max(1) as u32) as usize;
        let Some(activity) = agenda.ready.swap_remove_back(pick) else { break machine.end() };
        match agenda.step(&mut machine, activity, rng.bool()) {
            Ok(event) => {
                if let Err(bound) = machine.pay(&event, &mut meter) {
                    break Outcome::Incomplete(bound);
                }
                events.extend(machine.noted(event));
                meter.stored = size_of_val(&events[..]);
            }
            Err(Stuck::Waits(_)) => {}
            Err(Stuck::Fails(fault)) => break Outcome::Error(fault),
        }
    };
    Trace { events, omitted: 0, outcome }
}
