//! Solves procedures that call one another.
//!
//! Each is first assumed never to return, and is checked again whenever a summary that it used
//! changes. The assumptions only get stricter, so a fault that shows up on the way is real. The
//! whole search is one query: salsa never sees a cycle.

use std::collections::{BTreeSet, VecDeque};
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::checker::{Checker, Driver};
use super::{Analysis, Fault, Variant};
use crate::base::Db;
use crate::calculus::ir::{Callee, Dialect, Returned, Site, Summary, Unit, Verdict, Violation};

/// How often one procedure is checked before the search gives up.
const MAX_ROUNDS: u32 = 100;

/// The analyses of the cycle whose first member is `leader`.
#[salsa::tracked(no_eq)]
pub(super) fn cycle_analyses(db: &dyn Db, leader: Unit) -> FxHashMap<Unit, Arc<Analysis>> {
    let members = leader.cycle(db).as_deref().unwrap_or_default();
    let solved = solve(db, members, members.iter().map(|&unit| (unit, Variant::default())));
    solved
        .filter(|((_, variant), _)| *variant == Variant::default())
        .map(|((unit, _), it)| (unit, Arc::new(it)))
        .collect()
}

pub(super) fn variant_analysis(
    db: &dyn Db,
    cycle: &[Unit],
    unit: Unit,
    variant: Variant,
) -> Analysis {
    solve(db, cycle, [(unit, variant)]).next().map(|(_, it)| it).unwrap_or_default()
}

type Key = (Unit, Variant);

struct Solver<'a> {
    db: &'a dyn Db,
    members: FxHashSet<Unit>,
    variants: IndexMap<Key, Progress, FxBuildHasher>,
    queue: VecDeque<usize>,
    current: usize,
}

struct Progress {
    analysis: Analysis,
    readers: BTreeSet<usize>,
    rounds: u32,
    is_queued: bool,
}

fn solve(
    db: &dyn Db,
    members: &[Unit],
    wanted: impl IntoIterator<Item = Key>,
) -> impl Iterator<Item = (Key, Analysis)> {
    let (variants, queue, current) = Default::default();
    let mut solver =
        Solver { db, members: members.iter().copied().collect(), variants, queue, current };
    wanted.into_iter().for_each(|variant| _ = solver.add(variant));
    while let Some(index) = solver.queue.pop_front() {
        db.unwind_if_revision_cancelled();
        solver.improve(index);
    }
    solver.variants.into_iter().map(|(variant, progress)| (variant, progress.analysis))
}

impl Solver<'_> {
    fn add(&mut self, variant: Key) -> usize {
        let parameters = variant.0.procedure(self.db).map_or(0, |it| it.parameters.len());
        let entry = self.variants.entry(variant);
        let index = entry.index();
        entry.or_insert_with(|| {
            self.queue.push_back(index);
            let summary = Some(Summary::diverging(parameters));
            let analysis = Analysis { summary, ..Analysis::default() };
            Progress { analysis, readers: BTreeSet::new(), rounds: 0, is_queued: true }
        });
        index
    }

    fn improve(&mut self, index: usize) {
        let (db, (unit, variant)) = (self.db, self.variants.keys()[index].clone());
        let Some(procedure) = unit.procedure(db) else { return };
        self.current = index;
        self.variants[index].is_queued = false;
        let mut analysis = Checker::new(db, unit, &mut *self).t_def(procedure, &variant);
        let progress = &mut self.variants[index];
        let before = progress.analysis.summary.clone();
        progress.rounds += 1;
        if progress.analysis.errors().next().is_some() {
            // A faulty summary is a guess, from which another round could conclude that all is
            // well. Only its flow and its future may grow, which do not depend on clocks.
            if let Some((known, new)) = progress.analysis.summary.as_mut().zip(analysis.summary) {
                known.flow = known.flow.or(new.flow);
                if matches!(new.returns, Returned::Future(_)) && progress.rounds <= MAX_ROUNDS {
                    known.returns = new.returns;
                }
            }
        } else {
            if progress.rounds > MAX_ROUNDS {
                analysis.faults.insert(0, Fault::new(Violation::UnsettledRecursion, Site::ROOT));
            }
            progress.analysis = analysis;
        }
        if progress.analysis.summary != before {
            for reader in progress.readers.clone() {
                if !std::mem::replace(&mut self.variants[reader].is_queued, true) {
                    self.queue.push_back(reader);
                }
            }
        }
    }

    fn read(&mut self, variant: Key) -> &Analysis {
        let index = self.add(variant);
        self.variants[index].readers.insert(self.current);
        &self.variants[index].analysis
    }
}

impl Driver for &mut Solver<'_> {
    fn assume(&mut self, callee: Callee, variant: &Variant) -> Option<Summary> {
        let unit = callee.definition(self.db).filter(|unit| self.members.contains(unit))?;
        let default = self.read((unit, Variant::default())).summary.clone()?;
        if !variant.fits(default.parameters.len()) {
            return Some(default);
        }
        // With modes, its faults may yet be left to its callers.
        let is_reported =
            default.verdict == Verdict::Faulty && !Dialect::get(self.db).has_modes(self.db);
        self.read((unit, variant.clone())).summary_for_callers((!is_reported).then_some(&[]))
    }
}
