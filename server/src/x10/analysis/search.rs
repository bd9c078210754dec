//! Picks the instances of one entry, the simplest first, and runs them within a budget.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::choices::{Choice, Instance, Subject};
use super::effort::{Effort, Scale};
use super::observations::Observations;
use super::program::Program;
use super::run::{Record, Stop, Watcher, run};
use super::{Bound, Entry};

/// How much one entry gets. As much again may go to testing whether a fault is certain.
#[derive(Clone, Copy)]
pub(super) struct Budget {
    pub(super) runs: usize,
    pub(super) steps: u64,
    /// For the first instance.
    pub(super) steps_per_run: u64,
}

impl Budget {
    pub(super) const FINDINGS: Self = Self { runs: 160, steps: 300_000, steps_per_run: 200_000 };
    pub(super) const BRIEF: Self = Self { runs: 40, steps: 16_000, steps_per_run: 16_000 };
    pub(super) const STATES: Self = Self { runs: 24, steps: 30_000, steps_per_run: 60_000 };
}

/// A size just above the largest bound in the code is tried too, if that bound is in this range.
const BOUNDS_TO_PASS: std::ops::RangeInclusive<i64> = 3..=200;

/// All that it takes to repeat a run.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Witness {
    pub(super) entry: Entry,
    pub(super) instance: Instance,
    pub(super) effort: Arc<Effort>,
}

pub(super) struct Trial {
    pub(super) witness: Witness,
    pub(super) record: Record,
    pub(super) ending: Result<(), Stop>,
}

pub(super) struct Search<'a, 'db> {
    program: &'a mut Program<'db>,
    entry: Entry,
    effort: Arc<Effort>,
    budget: Budget,
    steps: u64,
    observations: Option<&'a mut Observations>,
    tried: FxHashSet<Instance>,
    pub(super) trials: Vec<Trial>,
    pub(super) bound: Option<Bound>,
}

impl<'a, 'db> Search<'a, 'db> {
    pub(super) fn run(
        program: &'a mut Program<'db>,
        entry: Entry,
        budget: Budget,
        observations: Option<&'a mut Observations>,
    ) -> Self {
        let (steps, tried, trials, bound) = Default::default();
        let effort = Arc::new(Effort::new(budget.steps_per_run));
        let mut search =
            Self { program, entry, effort, budget, steps, observations, tried, trials, bound };
        search.spread();
        if !search.trials.iter().any(Trial::is_possible) {
            Arc::make_mut(&mut search.effort).forgives_indices = true;
            search.trials.clear();
            search.tried.clear();
            search.spread();
        }
        search
    }

    /// From the default instance to those with one change, then two, and so on.
    fn spread(&mut self) {
        let mut pending = VecDeque::from([Instance::default()]);
        let mut queued = FxHashSet::from_iter([Instance::default()]);
        let room = self.budget.runs;
        while let Some(instance) = pending.pop_front() {
            if !self.has_budget(1) {
                // Combinations never run out, so only single changes are promised.
                if instance.keys().count() <= 1 {
                    self.bound = self.bound.max(Some(Bound::Instances));
                }
                break;
            } else if self.observations.as_ref().is_some_and(|it| it.is_enough()) {
                break;
            }
            let trial = self.attempt(instance);
            if pending.len() <= room {
                pending.extend(trial.neighbours().filter(|it| queued.insert(it.clone())));
            }
        }
    }

    fn has_budget(&self, times: usize) -> bool {
        self.trials.len() < times * self.budget.runs
            && self.steps < times as u64 * self.budget.steps
    }

    /// Runs an instance, again and again while it needs more effort.
    fn attempt(&mut self, instance: Instance) -> &Trial {
        self.tried.insert(instance.clone());
        let (record, ending) = loop {
            let watcher = self.observations.as_deref_mut().map_or(Watcher::Nobody, Watcher::States);
            let (record, ending) = run(self.program, self.entry, &self.effort, &instance, watcher);
            self.steps += record.steps;
            let scale = || Scale::new(record.large_constants.clone(), record.largest_bound);
            match ending {
                Err(Stop::Needs(_)) if self.steps > 3 * self.budget.steps => {
                    break (record, Err(Stop::Bound(Bound::Steps)));
                }
                Err(Stop::Needs(shortcut)) => Arc::make_mut(&mut self.effort).give_up(shortcut),
                Err(Stop::Bound(_))
                    if self.effort.scale.is_none()
                        && self.trials.is_empty()
                        && let Some(scale) = scale() =>
                {
                    Arc::make_mut(&mut self.effort).scale = Some(scale);
                    self.steps = 0;
                }
                _ => break (record, ending),
            }
        };
        if let Err(Stop::Bound(bound)) = ending {
            // Other instances would most likely meet it too.
            self.steps += self.budget.steps / 8;
            // That made-up inputs never end says nothing about the method.
            if !instance.changes_inputs() {
                self.bound = self.bound.max(Some(bound));
            }
        }
        let witness = Witness { entry: self.entry, instance, effort: self.effort.clone() };
        self.trials.push(Trial { witness, record, ending });
        &self.trials[self.trials.len() - 1]
    }

    /// Tries every single change to one trial, the schedule included. Gives whether that fitted
    /// in the budget, or `is_refuted` came true first.
    pub(super) fn vary(&mut self, index: usize, is_refuted: impl Fn(&Trial) -> bool) -> bool {
        let trial = &self.trials[index];
        let schedule = trial.record.choices.made.iter().find(|it| it.subject == Subject::Schedule);
        let other_order = schedule.map(|it| trial.witness.instance.with(it.key, 1));
        for instance in trial.neighbours().chain(other_order).collect::<Vec<_>>() {
            if self.tried.contains(&instance) {
                continue;
            } else if !self.has_budget(2) {
                return false;
            } else if is_refuted(self.attempt(instance)) {
                break;
            }
        }
        true
    }
}

impl Trial {
    /// The instances that differ from it in one choice that has decided something.
    fn neighbours(&self) -> impl Iterator<Item = Instance> {
        let (choices, instance) = (&self.record.choices, &self.witness.instance);
        let larger = Some(self.record.largest_bound)
            .filter(|it| BOUNDS_TO_PASS.contains(it))
            .map(|it| it + 2);
        let is_open = move |it: &&Choice| it.source.meets(choices.deciding);
        choices.made.iter().filter(is_open).flat_map(move |choice| {
            let is_count = choice.subject == Subject::Size
                && choice.source.meets(choices.counting)
                && instance.is_default();
            let values = choice.alternatives.iter().copied().chain(larger.filter(|_| is_count));
            values.map(move |value| {
                if value == choice.default {
                    instance.without(choice.key)
                } else {
                    instance.with(choice.key, value)
                }
            })
        })
    }

    /// Whether it is a way in which the program can really go.
    pub(super) fn is_possible(&self) -> bool {
        self.ending != Err(Stop::Impossible)
    }
}
