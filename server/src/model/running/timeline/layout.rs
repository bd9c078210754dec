//! Puts a trace's steps in lanes and rows.
//!
//! A step stands in the first row after those that it depends on, so the picture shows what the
//! synchronisation allows, whichever interleaving the trace happens to be.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::machine::{Action, ActivityId, ClockId, Event, FinishId, Location, Outcome, Trace};

/// With more activities than this, most share one lane.
const MAX_LANES: usize = 8;

#[derive(Default)]
pub(super) struct Layout<'a> {
    pub(super) lanes: IndexMap<ActivityId, Lane<'a>, FxBuildHasher>,
    /// How many activities have no lane.
    pub(super) hidden: usize,
    /// What those do, by row.
    pub(super) crowd: BTreeMap<u32, Crowd<'a>>,
    /// The phases that begin above each row.
    pub(super) boundaries: BTreeMap<u32, Vec<(ClockId, u32)>>,
    /// The row of each `finish`'s join, with the activity that waited.
    pub(super) joins: FxHashMap<FinishId, (u32, ActivityId)>,
    /// Each `force`: the future, the row, and the activity that waited.
    pub(super) forces: Vec<(ActivityId, u32, ActivityId)>,
    /// The last row that has a step. Rows count from 1.
    pub(super) rows: u32,
}

#[derive(Default)]
pub(super) struct Lane<'a> {
    /// The `async` that began it, with its parent and its row.
    pub(super) spawn: Option<(Location, ActivityId, u32)>,
    /// How many activities without a lane come from the same `async`.
    pub(super) siblings: usize,
    pub(super) begins_resumed: bool,
    pub(super) marks: Vec<Mark<'a>>,
    /// If it has ended, the `finish` that waited for it.
    pub(super) end: Option<Option<FinishId>>,
}

pub(super) struct Mark<'a> {
    pub(super) row: u32,
    pub(super) event: &'a Event,
    /// Consecutive spawns share a mark, unless each child has a lane.
    pub(super) count: usize,
    /// After this step, the activity has resumed some clock and not yet advanced it.
    pub(super) is_resumed: bool,
}

pub(super) struct Crowd<'a> {
    pub(super) first: &'a Event,
    pub(super) count: usize,
    /// All are the same code, or the same operation on the same clocks.
    pub(super) is_uniform: bool,
}

#[derive(Default)]
struct Progress {
    row: u32,
    resumed: FxHashSet<ClockId>,
    has_just_spawned: bool,
}

impl Lane<'_> {
    pub(super) fn first_row(&self) -> u32 {
        self.spawn.map_or(0, |(_, _, row)| row)
    }

    pub(super) fn last_row(&self) -> u32 {
        self.marks.last().map_or(self.first_row(), |mark| mark.row)
    }
}

impl<'a> Layout<'a> {
    pub(super) fn new(trace: &'a Trace) -> Self {
        let mut layout = Self::default();
        layout.choose_lanes(trace);
        let mut activities = FxHashMap::<ActivityId, Progress>::default();
        // The last row that each phase of a clock, and each `finish`, has to wait for.
        let mut releases = FxHashMap::<(ClockId, u32), u32>::default();
        let mut ends = FxHashMap::<FinishId, u32>::default();
        let mut begun = FxHashSet::default();
        for event in &trace.events {
            let forced =
                if let Action::Force(it) = event.action { activities.get(&it) } else { None };
            let forced = forced.map_or(0, |future| future.row);
            let progress = activities.entry(event.activity).or_default();
            let (mut after, mut is_merged) = (progress.row.max(forced), false);
            match event.action {
                Action::Force(future) => layout.forces.push((future, after + 1, event.activity)),
                Action::End(finish) => {
                    finish.into_iter().for_each(|it| raise(ends.entry(it).or_default(), after));
                    layout.lanes.entry(event.activity).and_modify(|lane| lane.end = Some(finish));
                    continue;
                }
                Action::Next => {
                    for &(clock, view) in event.clocks.iter().filter(|it| it.1.mode.waits()) {
                        // Once nobody signals a clock, it has no more phases to wait for.
                        let Some(&released) = releases.get(&(clock, view.phase)) else { continue };
                        raise(&mut after, released);
                        if begun.insert((clock, view.phase)) {
                            let phases = layout.boundaries.entry(released + 1).or_default();
                            phases.push((clock, view.phase + 1));
                        }
                    }
                }
                Action::Join(finish) => {
                    raise(&mut after, ends.get(&finish).copied().unwrap_or(0));
                    layout.joins.insert(finish, (after + 1, event.activity));
                }
                Action::Async(child) => {
                    is_merged = progress.has_just_spawned && !layout.lanes.contains_key(&child);
                }
                _ => {}
            }
            let row = after + u32::from(!is_merged);
            progress.advance(row, event);
            layout.place(row, event, is_merged, !progress.resumed.is_empty());
            match event.action {
                Action::Resume { .. } | Action::Drop { .. } => {
                    for &(clock, view) in event.clocks.iter().filter(|it| it.1.mode.signals()) {
                        raise(releases.entry((clock, view.owed_phase())).or_default(), row);
                    }
                }
                Action::Async(child) => {
                    let resumed = event.clocks.iter().filter(|it| it.1.is_resumed).map(|it| it.0);
                    let progress =
                        Progress { row, resumed: resumed.collect(), has_just_spawned: false };
                    if let Some(lane) = layout.lanes.get_mut(&child) {
                        lane.spawn = Some((event.at, event.activity, row));
                        lane.begins_resumed = !progress.resumed.is_empty();
                    }
                    activities.insert(child, progress);
                }
                _ => {}
            }
        }
        layout
    }

    /// The activities at fault, the main one, and then the first from each `async`.
    fn choose_lanes(&mut self, trace: &Trace) {
        let spawns = trace.events.iter().filter_map(|event| match event.action {
            Action::Async(child) => Some((child, event.at)),
            _ => None,
        });
        let spawns: IndexMap<_, _, FxBuildHasher> = spawns.collect();
        let mut wanted = match &trace.outcome {
            Outcome::Error(fault) => vec![fault.activity],
            Outcome::Deadlock(deadlock) => deadlock.cycle.iter().map(|it| it.activity).collect(),
            Outcome::Ok | Outcome::Incomplete(_) => Vec::new(),
        };
        wanted.push(ActivityId::MAIN);
        let mut sites: FxHashSet<_> = wanted.iter().filter_map(|it| spawns.get(it)).collect();
        let is_small = spawns.len() < MAX_LANES;
        wanted.extend(spawns.iter().filter(|(_, at)| sites.insert(at) || is_small).map(|it| *it.0));
        for activity in wanted {
            if self.lanes.len() < MAX_LANES {
                self.lanes.entry(activity).or_default();
            }
        }
        self.lanes.sort_keys();

        let mut siblings = FxHashMap::<Location, usize>::default();
        for (_, &at) in spawns.iter().filter(|(child, _)| !self.lanes.contains_key(*child)) {
            *siblings.entry(at).or_default() += 1;
            self.hidden += 1;
        }
        for (activity, lane) in &mut self.lanes {
            lane.siblings = spawns.get(activity).and_then(|at| siblings.remove(at)).unwrap_or(0);
        }
    }

    fn place(&mut self, row: u32, event: &'a Event, is_merged: bool, is_resumed: bool) {
        raise(&mut self.rows, row);
        let Some(lane) = self.lanes.get_mut(&event.activity) else {
            let crowd = Crowd { first: event, count: 0, is_uniform: true };
            let crowd = self.crowd.entry(row).or_insert(crowd);
            crowd.count += 1;
            let is_operation =
                matches!(event.action, Action::Resume { .. } | Action::Next | Action::Drop { .. });
            let is_alike =
                (crowd.first.action, &crowd.first.clocks) == (event.action, &event.clocks);
            crowd.is_uniform &= if is_operation { is_alike } else { crowd.first.at == event.at };
            return;
        };
        match lane.marks.last_mut().filter(|_| is_merged) {
            Some(mark) => mark.count += 1,
            None => lane.marks.push(Mark { row, event, count: 1, is_resumed }),
        }
    }
}

impl Progress {
    fn advance(&mut self, row: u32, event: &Event) {
        self.row = row;
        self.has_just_spawned = matches!(event.action, Action::Async(_));
        for (clock, _) in &event.clocks {
            match event.action {
                Action::Resume { .. } => _ = self.resumed.insert(*clock),
                Action::Next | Action::Drop { .. } => _ = self.resumed.remove(clock),
                _ => {}
            }
        }
    }
}

fn raise(row: &mut u32, to: u32) {
    *row = to.max(*row);
}
