//! Who calls whom, and which procedures are recursive.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use salsa::Setter;
use smallvec::SmallVec;

use super::{Callee, Changes, Names, Unit};
use crate::db::{Database, IdMap, IdSet, SmallMap, with_stack};

#[derive(Clone, Default)]
pub(crate) struct CallGraph {
    /// Each with its number of calls.
    callees: IdMap<Unit, SmallMap<Callee, u32>>,
    callers: IdMap<Callee, SmallMap<Unit>>,
    /// Higher for a caller than for its callee, as far as was last seen. It only orders work.
    ranks: IdMap<Unit, u32>,
    /// Units whose edges changed since cycles were last looked for.
    changed: Vec<Unit>,
}

impl CallGraph {
    pub(crate) fn callers(&self, callee: Callee) -> impl Iterator<Item = Unit> {
        self.callers.get(&callee).into_iter().flat_map(SmallMap::keys)
    }

    pub(crate) fn is_called_once(&self, callee: Callee) -> bool {
        self.callers(callee).take(2).filter_map(|caller| self.callees[&caller].get(callee)).eq([1])
    }

    pub(crate) fn rank(&self, unit: Unit) -> u32 {
        self.ranks.get(&unit).copied().unwrap_or(0)
    }

    /// Gives the unit's rank before and after.
    pub(crate) fn rank_above(&mut self, unit: Unit, below: u32) -> (u32, u32) {
        let rank = self.ranks.entry(unit).or_default();
        let raised = (*rank).max(below.saturating_add(1));
        (std::mem::replace(rank, raised), raised)
    }

    pub(super) fn add(&mut self, caller: Unit, callee: Callee) {
        let counts = self.callees.entry(caller).or_default();
        let before = counts.get(callee).unwrap_or(0);
        counts.insert(callee, before + 1);
        if before == 0 {
            self.callers.entry(callee).or_default().insert(caller, ());
            self.changed.push(caller);
        }
    }

    pub(super) fn remove(&mut self, caller: Unit, callee: Callee) {
        let counts = self.callees.entry(caller).or_default();
        let left = counts.get(callee).expect("a call is removed once") - 1;
        if left > 0 {
            return counts.insert(callee, left);
        }
        counts.remove(callee);
        if self.callers.entry(callee).or_default().remove(caller) {
            self.callers.remove(&callee);
        }
        self.changed.push(caller);
    }

    /// Notes that calls of `callee` no longer lead to `previous`.
    pub(super) fn redirect(&mut self, callee: Callee, previous: Option<Unit>) {
        self.changed.extend(previous);
        self.changed.extend(self.callers.get(&callee).into_iter().flat_map(SmallMap::keys));
    }

    /// Updates [`Unit::cycle`], looking only at what the changed procedures reach.
    pub(super) fn find_cycles(&mut self, db: &mut Database, names: &Names, changes: &mut Changes) {
        let changed = std::mem::take(&mut self.changed);
        let mut former_cycles = IdSet::default();
        let mut search =
            Tarjan { db, graph: self, marks: IdMap::default(), stack: vec![], found: vec![] };
        for unit in changed {
            match unit.cycle(db) {
                Some(cycle) if former_cycles.insert(cycle[0]) => {
                    cycle.iter().for_each(|&member| _ = search.visit(member));
                }
                _ if unit.procedure(db).is_some() => _ = search.visit(unit),
                _ => {}
            }
        }
        for mut members in search.found {
            let successors = || members.iter().flat_map(|&member| self.successors(db, member));
            let is_cycle = members.len() > 1 || successors().any(|callee| callee == members[0]);
            members.iter().for_each(|member| _ = self.ranks.remove(member));
            let successors = members.iter().flat_map(|&member| self.successors(db, member));
            let rank = successors.map(|callee| self.rank(callee) + 1).max().unwrap_or(0);
            self.ranks.extend(members.iter().map(|&member| (member, rank)));
            members.sort_by_key(|member| Some(names.text(member.procedure(db)?.callee?.name(db))));
            let cycle = is_cycle.then(|| Arc::from(&members[..]));
            if !is_cycle && members[0].cycle(db).is_none() {
                continue;
            }
            if *members[0].cycle(db) != cycle {
                members.iter().for_each(|member| _ = member.set_cycle(db).to(cycle.clone()));
                changes.touched.extend(members);
            }
        }
    }

    fn successors(&self, db: &Database, unit: Unit) -> impl Iterator<Item = Unit> {
        let callees = self.callees.get(&unit).into_iter().flat_map(SmallMap::keys);
        callees.filter_map(|callee| callee.definition(db))
    }
}

/// Finds strongly connected components, those of callees first.
struct Tarjan<'a> {
    db: &'a Database,
    graph: &'a CallGraph,
    /// A unit's position on the stack, or `usize::MAX` once its component is found.
    marks: IdMap<Unit, usize>,
    stack: Vec<Unit>,
    found: Vec<SmallVec<[Unit; 2]>>,
}

impl Tarjan<'_> {
    /// The lowest position on the stack that `unit` reaches.
    fn visit(&mut self, unit: Unit) -> usize {
        let position = self.stack.len();
        match self.marks.entry(unit) {
            Entry::Occupied(mark) => return *mark.get(),
            Entry::Vacant(mark) => mark.insert(position),
        };
        self.stack.push(unit);
        let successors = self.graph.successors(self.db, unit);
        let lowest = with_stack(|| successors.map(|next| self.visit(next)).min());
        if let Some(lowest) = lowest.filter(|&lowest| lowest < position) {
            return lowest;
        }
        let component: SmallVec<_> = self.stack.drain(position..).collect();
        self.marks.extend(component.iter().map(|&member| (member, usize::MAX)));
        self.found.push(component);
        usize::MAX
    }
}
