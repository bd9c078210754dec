//! A state as numbers, such that states with equal keys have the same futures.
//!
//! Names of activities, clocks and `finish`es are left out, and so are absolute phases. That makes
//! the states of a loop repeat, and lets activities that run the same code trade places.

use rustc_hash::FxHashMap;

use super::state::{Activity, Frame, Machine, Value, Views};
use super::{ActivityId, ClockId, FinishId, Mode};

pub(crate) type Key = Box<[u32]>;

struct Writer<'a> {
    machine: &'a Machine<'a>,
    words: Vec<u32>,
    clocks: FxHashMap<ClockId, u32>,
    finishes: FxHashMap<FinishId, u32>,
}

impl Machine<'_> {
    /// `held` is an activity that is kept from stepping.
    pub(crate) fn key(&self, held: Option<ActivityId>) -> Key {
        let mut activities: Vec<_> = self.activities.iter().collect();
        activities.sort_unstable_by_key(|&(&id, it)| (Some(id) != held, it.frame.address, id));
        let (clocks, finishes) = Default::default();
        let words = vec![u32::from(held.is_some())];
        let mut writer = Writer { machine: self, words, clocks, finishes };
        activities.into_iter().for_each(|(_, activity)| writer.activity(activity));
        writer.words.into()
    }
}

impl Writer<'_> {
    fn activity(&mut self, activity: &Activity) {
        self.words.extend([
            activity.callers.len() as u32,
            activity.finishes.len() as u32,
            activity.course as u32,
        ]);
        activity.frames().for_each(|frame| self.frame(frame));
        self.views(&activity.views);
        self.clock(activity.implicit);
        self.finish(activity.awaited_by);
        self.finish(activity.own_finish);
        let pending = &self.machine.heap.pending;
        self.words.extend(activity.own_finish.map(|it| u32::from(pending.contains_key(&it))));
        for finish in &activity.finishes {
            self.finish(Some(finish.id));
            self.views(&finish.hidden);
            self.clock(finish.outer_implicit);
            self.words.push(finish.is_clocked.into());
        }
    }

    fn frame(&mut self, frame: &Frame) {
        let written = frame.locals.iter().rposition(|&it| it != Value::Unit).map_or(0, |it| it + 1);
        self.words.extend([frame.address, frame.result.0, frame.returns_unit.into()]);
        self.words.extend([frame.arguments.len() as u32, written as u32]);
        frame.arguments.iter().chain(&frame.locals[..written]).for_each(|&it| self.value(it));
    }

    /// A future that has ended is written as its result.
    fn value(&mut self, mut value: Value) {
        while let Value::Future(future) = value
            && let Some(result) = self.machine.heap.results.get(&future)
        {
            self.words.push(5 + u32::from(result.is_some()));
            value = result.unwrap_or(Value::Unit);
        }
        match value {
            Value::Unit => self.words.push(0),
            Value::Unbound => self.words.push(1),
            Value::Counter(count) => self.words.extend([2, count as u32, (count >> 32) as u32]),
            Value::Clock(clock) => {
                self.words.push(3);
                self.clock(Some(clock));
            }
            Value::Future(future) => {
                self.words.push(4);
                self.finish(self.machine.activities[&future].own_finish);
            }
        }
    }

    fn views(&mut self, views: &Views) {
        self.words.push(views.len() as u32);
        for (&clock, view) in views {
            self.clock(Some(clock));
            // It is 0 or 1 in both modes. It wraps around for a producer that is ahead.
            let lag = self.machine.heap.clocks[&clock].phase.wrapping_sub(view.phase);
            let is_resumed = u32::from(view.is_resumed);
            match view.mode {
                Mode::Both => self.words.push(2 * lag + is_resumed),
                mode => self.words.extend([4 * mode as u32 + is_resumed, lag]),
            }
        }
    }

    /// Clocks that nobody holds any more are all alike.
    fn clock(&mut self, id: Option<ClockId>) {
        let Some(id) = id else { return self.words.push(0) };
        let Some(clock) = self.machine.heap.clocks.get(&id) else { return self.words.push(1) };
        let fresh = self.clocks.len() as u32 + 2;
        let number = *self.clocks.entry(id).or_insert(fresh);
        self.words.push(number);
        if number == fresh {
            self.words.extend([clock.registered, clock.quiescent]);
        }
    }

    fn finish(&mut self, id: Option<FinishId>) {
        let fresh = self.finishes.len() as u32 + 1;
        let Some(id) = id else { return self.words.push(0) };
        let number = *self.finishes.entry(id).or_insert(fresh);
        self.words.push(2 * number + u32::from(self.machine.heap.failed.contains(&id)));
    }
}
