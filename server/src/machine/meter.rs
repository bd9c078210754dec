//! Bounds a search, reports its progress, and lets its owner stop it.

use std::ops::ControlFlow;

/// About a millisecond's worth.
const STEPS_BETWEEN_REPORTS: u64 = 1 << 13;

const MEMORY_BYTES: usize = 1 << 30;

/// Why a run or a search stopped early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Bound {
    Steps,
    Memory,
    Interrupted,
    /// Whoever built the code has left out some of the program's runs.
    Instances,
}

/// Counts effort in steps. Copying or comparing a state counts as the steps that take as long.
pub(crate) struct Meter<'a> {
    limit: u64,
    spent: u64,
    next_report: u64,
    watcher: Box<dyn FnMut(u64) -> ControlFlow<()> + 'a>,
    /// The bytes of the states that the search keeps.
    pub(super) stored: usize,
    /// How many states the search has been in.
    pub(super) states: u64,
}

impl<'a> Meter<'a> {
    pub(crate) fn new(limit: u64) -> Self {
        Self::watched(limit, |_| ControlFlow::Continue(()))
    }

    /// `watcher` is told the steps spent, often, and may break off the search.
    pub(crate) fn watched(limit: u64, watcher: impl FnMut(u64) -> ControlFlow<()> + 'a) -> Self {
        Self { limit, spent: 0, next_report: 0, watcher: Box::new(watcher), stored: 0, states: 1 }
    }

    /// `in_use` is the bytes of the state at hand.
    pub(super) fn spend(&mut self, steps: usize, in_use: usize) -> Result<(), Bound> {
        self.spent += steps as u64;
        if self.spent > self.limit {
            return Err(Bound::Steps);
        }
        if self.stored + in_use > MEMORY_BYTES {
            return Err(Bound::Memory);
        }
        if self.spent >= self.next_report {
            self.next_report = self.spent + STEPS_BETWEEN_REPORTS;
            if (self.watcher)(self.spent).is_break() {
                return Err(Bound::Interrupted);
            }
        }
        Ok(())
    }
}
