//! Decides whether any schedule reaches an error or a deadlock, and finds a short one that does.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::search::{Goal, Halt, Move, World, search};
use super::state::Machine;
use super::{Action, ActivityId, Code, Event, Meter, Outcome, Semantics, Trace};

/// A longer trace keeps only its end.
const TRACE_EVENTS: usize = 100_000;

#[derive(Clone, Debug)]
pub(crate) struct Exploration {
    /// How many states the reduced search passed through.
    pub(crate) states: u64,
    /// It has no events unless it ends in an error or a deadlock.
    pub(crate) trace: Trace,
}

struct Faults;

impl Goal<'_> for Faults {
    const HALTS_AT_FAULTS: bool = true;
}

#[derive(Default)]
struct Recorder {
    events: VecDeque<Event>,
    omitted: u64,
}

impl<'a> Goal<'a> for Recorder {
    const HALTS_AT_FAULTS: bool = true;

    fn after_step(&mut self, machine: &Machine<'a>, event: Event) {
        self.events.extend(machine.noted(event));
        if self.events.len() > TRACE_EVENTS {
            self.events.pop_front();
            self.omitted += 1;
        }
    }
}

pub(crate) fn explore(code: &Code, semantics: Semantics, mut meter: Meter<'_>) -> Exploration {
    let start = Machine::new(code, semantics);
    let untraced = |outcome| Trace { events: Vec::new(), omitted: 0, outcome };
    let trace = match search(&start, &mut Faults, &mut meter) {
        Ok(()) => untraced(Outcome::Ok),
        Err((Halt::Bound(bound), _)) => untraced(Outcome::Incomplete(bound)),
        Err((_, moves)) => replay(start, moves),
    };
    Exploration { states: meter.states, trace }
}

/// The search records nothing, so the way to its fault is run once more.
fn replay(machine: Machine<'_>, moves: Vec<Move>) -> Trace {
    let mut world = World { machine, held: None };
    let (mut recorder, mut meter) = (Recorder::default(), Meter::new(u64::MAX));
    let mut moves = std::iter::once(None).chain(moves.into_iter().map(Some));
    let halt =
        moves.find_map(|it| world.settle(it, &mut recorder, &mut meter, |_, _, _| Ok(())).err());
    let mut events = Vec::from(recorder.events);
    let outcome = match halt.expect("the same moves lead to the same fault") {
        Halt::Error(fault) => {
            events = causes(events, fault.activity);
            Outcome::Error(fault)
        }
        Halt::Deadlock => world.machine.end(),
        Halt::Bound(bound) => Outcome::Incomplete(bound),
    };
    Trace { events, omitted: recorder.omitted, outcome }
}

/// The events without which `activity` could not have come as far as it did.
fn causes(events: Vec<Event>, activity: ActivityId) -> Vec<Event> {
    let mut activities = FxHashSet::from_iter([activity]);
    let mut finishes = FxHashSet::default();
    // The last phase of each clock that has to end.
    let mut phases = FxHashMap::default();
    let is_cause = |event: &Event| {
        let enables = match event.action {
            Action::Async(child) => activities.contains(&child),
            Action::End(Some(finish)) => finishes.contains(&finish),
            Action::Resume { .. } | Action::Drop { .. } => (event.clocks.iter())
                .any(|(clock, view)| phases.get(clock).is_some_and(|&it| view.owed_phase() <= it)),
            _ => false,
        };
        if enables {
            activities.insert(event.activity);
        } else if !activities.contains(&event.activity) {
            return false;
        }
        match event.action {
            Action::Join(finish) => _ = finishes.insert(finish),
            Action::Force(future) => _ = activities.insert(future),
            Action::Next => {
                for &(clock, view) in event.clocks.iter().filter(|it| it.1.mode.waits()) {
                    let phase = phases.entry(clock).or_insert(view.phase);
                    *phase = view.phase.max(*phase);
                }
            }
            _ => {}
        }
        true
    };
    let mut causes: Vec<_> = events.into_iter().rev().filter(is_cause).collect();
    causes.reverse();
    causes
}
