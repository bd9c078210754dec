//! The reduction rules for exceptions, which extend the paper.

use super::event::Clocks;
use super::rules::{Fired, Redex};
use super::state::Course;
use super::{Action, FinishId, Label, Landing, Op};

impl Redex<'_> {
    /// R-throw: unwinds to the nearest handler of this activity.
    pub(super) fn r_throw(&mut self, is_again: bool) -> Fired {
        let activity = &mut *self.activity;
        activity.course = Course::Normal;
        let mut address = activity.frame.address;
        let Label(target) = loop {
            if let Some(handler) = self.code.at(address).handler {
                break handler;
            }
            activity.frame = activity.callers.pop().expect("an activity's body has a handler");
            // A caller stands after its call.
            address = activity.frame.address - 1;
        };
        activity.frame.address = target;
        let landing = match self.code.at(target).op {
            Op::Join => {
                self.heap.failed.extend(activity.finishes.last().map(|finish| finish.id));
                Landing::Handler
            }
            Op::Return(_) => {
                activity.course = Course::Abrupt;
                if activity.own_finish.or(activity.awaited_by).is_some() {
                    Landing::End
                } else {
                    Landing::Top
                }
            }
            _ => Landing::Handler,
        };
        Ok((Action::Throw { is_again, landing }, Clocks::new()))
    }

    /// Ends a `Join` or a `Force`. If that has met an exception, R-throw comes next.
    pub(super) fn proceed_or_rethrow(&mut self, action: Action, has_failed: bool) -> Fired {
        if !has_failed {
            return self.proceed(action, Clocks::new());
        }
        self.activity.course = Course::Rethrowing;
        Ok((action, Clocks::new()))
    }

    /// Closes a `finish` whose activities have ended. Gives whether any did so abruptly.
    pub(super) fn close_finish(&mut self, id: FinishId) -> bool {
        self.heap.pending.remove(&id);
        self.heap.failed.remove(&id)
    }
}
