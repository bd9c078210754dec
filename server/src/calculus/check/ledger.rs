//! Knows which units have faults, and which an edit may have affected.
//!
//! A query over all units would cost salsa a visit to each after every keystroke. With the ledger,
//! only the affected units are asked, and salsa decides which of those must run again.

use std::collections::BTreeSet;
use std::sync::Arc;

use salsa::plumbing::AsId;
use smallvec::SmallVec;

use super::parallel::check_all;
use super::{Analysis, Checked, checked, outlines, plain_summary};
use crate::base::{Database, Db, IdMap, IdSet};
use crate::calculus::ir::{Callee, Procedure, Program, Summary, Unit, distinct};

/// Fewer bodies are asked about again sooner than it is found out whether they need be.
const MANY_CHILDREN: usize = if cfg!(any(test, fuzzing)) { 1 } else { 16 };

#[derive(Default)]
pub(crate) struct Ledger {
    /// The main program and its bodies, as far as they must be asked again. A procedure is asked
    /// at once, for its summary.
    stale: IdSet<Unit>,
    /// What [`Self::get_ahead`] has left to [`Self::record`].
    postponed: Vec<Unit>,
    /// A procedure has changed since it was checked ahead, so there may be cycles.
    was_misled: bool,
    faulty: IdMap<Unit, Arc<Analysis>>,
    /// The last analysis of each unit that has many inside it.
    parents: IdMap<Unit, Arc<Analysis>>,
}

/// Procedures by their rank, which puts callees first.
type Queue = BTreeSet<(u32, Unit)>;

impl Ledger {
    /// Works on the beginning of a text while the rest is parsed. It checks the new procedures
    /// that call only checked ones: those are in no cycle, and no caller has used their summaries.
    pub(crate) fn get_ahead(&mut self, db: &mut Database, program: &mut Program) {
        let is_checked = |db: &Database, callee: Callee| callee.published_summary(db).is_some();
        let name = |db: &Database, unit: Unit| unit.procedure(db)?.callee;
        let touched = program.take_touched(db);
        self.was_misled |=
            touched.iter().filter_map(|&unit| name(db, unit)).any(|it| is_checked(db, it));
        let mut peers = Vec::new();
        for unit in touched {
            let is_eligible = !self.was_misled && name(db, unit).is_some();
            let is_ready =
                |db: &Database| program.calls.callees(unit).all(|callee| is_checked(db, callee));
            if is_eligible && !is_ready(db) {
                self.check_procedures(db, &mut peers);
            }
            if is_eligible && is_ready(db) { &mut peers } else { &mut self.postponed }.push(unit);
        }
        self.check_procedures(db, &mut peers);
    }

    /// Takes note of an edit. Changed summaries travel up to their callers now, callees first,
    /// and stop where a summary stays the same.
    pub(crate) fn record(&mut self, db: &mut Database, program: &mut Program) {
        let changes = program.link(db);
        let touched = std::mem::take(&mut self.postponed).into_iter().chain(changes.touched);
        let (procedures, activities): (Vec<_>, Vec<_>) =
            touched.partition(|unit| unit.procedure(db).is_some());
        let mut earlier = std::mem::take(&mut self.stale);
        self.stale.extend(activities);
        for unit in &changes.removed {
            earlier.remove(unit);
            self.stale.remove(unit);
            self.faulty.remove(unit);
            self.parents.remove(unit);
        }
        let mut queue: Queue =
            procedures.into_iter().map(|unit| (program.calls.rank(unit), unit)).collect();
        let mut peers = Vec::new();
        while let Some(&(rank, _)) = queue.first() {
            while queue.first().is_some_and(|first| first.0 == rank)
                && let Some((_, unit)) = queue.pop_first()
            {
                let cycle = unit.cycle(db).as_deref();
                for &member in cycle.unwrap_or_default() {
                    queue.remove(&(program.calls.rank(member), member));
                }
                peers.extend(cycle.unwrap_or(&[unit]));
            }
            for (unit, callee) in self.check_procedures(db, &mut peers) {
                self.alert_callers(db, program, callee, (rank, unit), &mut queue);
            }
        }
        if program.has_had_flow {
            outlines::update(db, &mut self.stale, &changes.removed);
        }
        self.stale.extend(earlier);
    }

    /// Takes all of `peers`. Gives those whose callers may be affected, with their names.
    fn check_procedures(
        &mut self,
        db: &mut Database,
        peers: &mut Vec<Unit>,
    ) -> SmallVec<[(Unit, Callee); 1]> {
        let mut changed = SmallVec::new();
        // All are asked before any input is set, since a new revision revalidates a cycle.
        for (checked, unit) in
            check_all(db, peers, check_procedure).into_iter().zip(peers.drain(..))
        {
            self.note_faults(unit, &checked);
            if let Some(callee) = checked.summary.and_then(|it| publish(db, unit, it)) {
                changed.push((unit, callee));
            }
        }
        changed
    }

    fn alert_callers(
        &mut self,
        db: &Database,
        program: &mut Program,
        callee: Callee,
        (rank, definition): (u32, Unit),
        queue: &mut Queue,
    ) {
        let leader = |unit: Unit| unit.cycle(db).as_ref().map_or(unit, |cycle| cycle[0]);
        for caller in program.calls.callers(callee).collect::<SmallVec<[_; 4]>>() {
            if caller.procedure(db).is_none() {
                self.stale.insert(caller);
            } else if leader(caller) != leader(definition) {
                let (old, new) = program.calls.rank_above(caller, rank);
                if old != new {
                    queue.remove(&(old, caller));
                }
                queue.insert((new, caller));
            }
        }
    }

    fn note_faults(&mut self, unit: Unit, checked: &Checked) {
        match checked.analysis.as_ref().filter(|it| it.reported().next().is_some()) {
            Some(analysis) => self.faulty.insert(unit, analysis.clone()),
            None => self.faulty.remove(&unit),
        };
    }

    /// The units that have faults to report. If this is cancelled, the next call starts again.
    pub(crate) fn faulty(&mut self, db: &Database) -> Vec<(Unit, Arc<Analysis>)> {
        // The main program is asked alone, or other threads would only wait for it.
        let (mut asking, mut next): (Vec<_>, Vec<_>) =
            self.stale.iter().partition(|unit| unit.parent(db).is_none());
        let (mut with_new_view, mut parents) = (IdSet::default(), Vec::new());
        while !asking.is_empty() || !next.is_empty() {
            let results = check_all(db, &asking, |db, unit| checked(db, unit).clone());
            for (checked, &unit) in results.into_iter().zip(&asking) {
                self.note_faults(unit, &checked);
                // It stays out until all are done, so that a call after a cancelled one asks them all.
                let old = self.parents.remove(&unit);
                let Some(analysis) = checked.analysis else { continue };
                // What a body sees depends on every unit around it.
                let old = old
                    .filter(|old| !with_new_view.contains(&unit) && old.has_scopes_of(&analysis));
                let affected = analysis.children.iter().filter(|(unit, it)| {
                    old.as_ref().is_none_or(|old| old.children.get(unit) != Some(it))
                });
                next.extend(affected.map(|it| *it.0).filter(|&it| with_new_view.insert(it)));
                if analysis.children.len() >= MANY_CHILDREN {
                    parents.push((unit, analysis));
                }
            }
            // Units are mostly allocated in order, so this keeps to neighbouring memory.
            asking = distinct(std::mem::take(&mut next));
        }
        self.parents.extend(parents);
        self.stale = IdSet::default();
        self.faulty.iter().map(|(&unit, analysis)| (unit, analysis.clone())).collect()
    }
}

/// Remembering a plain procedure's check costs salsa nearly as much as the check. Most are never
/// asked about again after the file is opened, so a first check goes without.
fn check_procedure(db: &Database, unit: Unit) -> Checked {
    let is_new =
        |it: &&Procedure| it.callee.is_some_and(|callee| callee.published_summary(db).is_none());
    let first = unit.procedure(db).filter(is_new).filter(|_| unit.cycle(db).is_none());
    match first.and_then(|procedure| plain_summary(db, unit, procedure)) {
        Some(summary) => Checked { summary: Some(summary), analysis: None },
        None => checked(db, unit).clone(),
    }
}

/// Lets calls see a procedure's summary. Gives its name if they may be affected.
fn publish(db: &mut Database, procedure: Unit, summary: Summary) -> Option<Callee> {
    let callee = procedure.procedure(db)?.callee;
    let callee = callee.filter(|it| it.definition(db) == Some(procedure))?;
    let summary = summary.for_callers();
    if callee.published_summary(db) == Some(&summary) {
        return db.aliased_procedures().lock().contains(&procedure.as_id()).then_some(callee);
    }
    callee.set_summary(db, Some(summary));
    Some(callee)
}
