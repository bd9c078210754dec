//! The reduction rules for futures, which extend the paper. R-async starts one.

use rustc_hash::FxHashMap;

use super::event::Clocks;
use super::rules::{Barrier, Fired, Redex, Stuck};
use super::state::{Course, Machine, Value};
use super::{Action, FinishId, Misuse, Operand, Slot};

impl Redex<'_> {
    /// R-force: waits for all of the future, and then has its value or its exception.
    pub(super) fn r_force(&mut self, operand: Operand, slot: Slot) -> Fired {
        let Value::Future(future) = self.activity.frame.read(operand) else {
            return Err(self.error(Misuse::NotAFuture, Some(0), None));
        };
        let waits = Stuck::Waits(Barrier::Future(future));
        let result = *self.heap.results.get(&future).ok_or(waits)?;
        self.activity.frame.write(slot, result.unwrap_or(Value::Unit));
        self.proceed_or_rethrow(Action::Force(future), result.is_none())
    }

    /// A future whose body is over waits for the activities that it has started, if it has.
    pub(super) fn join_own_finish(&mut self, id: FinishId) -> Option<Fired> {
        if *self.heap.pending.get(&id)? > 0 {
            return Some(Err(Stuck::Waits(Barrier::Finish(id))));
        }
        if self.close_finish(id) {
            self.activity.course = Course::Abrupt;
        }
        Some(Ok((Action::Join(id), Clocks::new())))
    }
}

impl Machine<'_> {
    /// Otherwise a loop that makes futures would leave ever larger states.
    pub(super) fn forget_unreachable_results(&mut self) {
        if self.heap.results.is_empty() {
            return;
        }
        let mut reached = FxHashMap::default();
        let frames = self.activities.values().flat_map(|activity| activity.frames());
        for &(mut value) in frames.flat_map(|it| it.arguments.iter().chain(&it.locals)) {
            while let Value::Future(future) = value
                && let Some(result) = self.heap.results.remove(&future)
            {
                reached.insert(future, result);
                value = result.unwrap_or(Value::Unit);
            }
        }
        self.heap.results = reached;
    }
}
