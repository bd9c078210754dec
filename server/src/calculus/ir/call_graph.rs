//! Who calls whom, and which procedures are recursive.

use std::sync::Arc;

use salsa::Setter;

use super::{Callee, Changes, Names, Unit, distinct};
use crate::base::{Database, IdSet, SmallMap, Table, with_stack};

#[derive(Clone, Default)]
pub(crate) struct CallGraph {
    /// Each with its number of calls.
    callees: Table<Unit, SmallMap<Callee, u32>>,
    callers: Table<Callee, SmallMap<Unit>>,
    /// Higher for a caller than for its callee, as far as was last seen. It only orders work.
    ranks: Table<Unit, u32>,
    /// Units whose edges changed since cycles were last looked for.
    changed: Vec<Unit>,
}

impl CallGraph {
    pub(crate) fn callers(&self, callee: Callee) -> impl Iterator<Item = Unit> {
        self.callers[callee].keys()
    }

    pub(crate) fn callees(&self, caller: Unit) -> impl Iterator<Item = Callee> {
        self.callees[caller].keys()
    }

    pub(crate) fn is_called_once(&self, callee: Callee) -> bool {
        self.callers(callee).take(2).filter_map(|caller| self.callees[caller].get(callee)).eq([1])
    }

    pub(crate) fn rank(&self, unit: Unit) -> u32 {
        self.ranks[unit]
    }

    /// Gives the unit's rank before and after.
    pub(crate) fn rank_above(&mut self, unit: Unit, below: u32) -> (u32, u32) {
        let rank = &mut self.ranks[unit];
        let raised = (*rank).max(below.saturating_add(1));
        (std::mem::replace(rank, raised), raised)
    }

    pub(super) fn add(&mut self, caller: Unit, callee: Callee) {
        let counts = &mut self.callees[caller];
        let before = counts.get(callee).unwrap_or(0);
        counts.insert(callee, before + 1);
        if before == 0 {
            self.callers[callee].insert(caller, ());
            self.changed.push(caller);
        }
    }

    pub(super) fn remove(&mut self, caller: Unit, callee: Callee) {
        let counts = &mut self.callees[caller];
        let left = counts.get(callee).expect("a call is removed once") - 1;
        if left > 0 {
            return counts.insert(callee, left);
        }
        counts.remove(callee);
        self.callers[callee].remove(caller);
        self.changed.push(caller);
    }

    /// Notes that calls of `callee` no longer lead to `previous`.
    pub(super) fn redirect(&mut self, callee: Callee, previous: Option<Unit>) {
        self.changed.extend(previous);
        self.changed.extend(self.callers[callee].keys());
    }

    /// Updates ranks and [`Unit::cycle`], looking only at what the changed procedures reach.
    pub(super) fn find_cycles(&mut self, db: &mut Database, names: &Names, changes: &mut Changes) {
        let mut former_cycles = IdSet::default();
        let (marks, stack, found) = Default::default();
        let (callees, ranks) = (&self.callees, &mut self.ranks);
        let mut search = Tarjan { db, callees, ranks, marks, stack, found };
        for unit in distinct(std::mem::take(&mut self.changed)) {
            match unit.cycle(db) {
                Some(cycle) if former_cycles.insert(cycle[0]) => {
                    cycle.iter().for_each(|&member| _ = search.visit(member));
                }
                _ if unit.procedure(db).is_some() => _ = search.visit(unit),
                _ => {}
            }
        }
        for (mut members, is_cycle) in search.found {
            members.sort_by_key(|member| Some(names.text(member.procedure(db)?.callee?.name(db))));
            let cycle = is_cycle.then(|| Arc::from(&members[..]));
            if *members[0].cycle(db) != cycle {
                members.iter().for_each(|member| _ = member.set_cycle(db).to(cycle.clone()));
                changes.touched.extend(members);
            }
        }
    }
}

/// Finds strongly connected components, those of callees first.
struct Tarjan<'a> {
    db: &'a Database,
    callees: &'a Table<Unit, SmallMap<Callee, u32>>,
    ranks: &'a mut Table<Unit, u32>,
    /// A unit's position on the stack, or [`FOUND`] once its component is.
    marks: Table<Unit, Option<u32>>,
    stack: Vec<Unit>,
    /// The components that are or were cycles, and whether they are.
    found: Vec<(Vec<Unit>, bool)>,
}

const FOUND: u32 = u32::MAX;

impl Tarjan<'_> {
    /// The lowest position on the stack that `unit` reaches.
    fn visit(&mut self, unit: Unit) -> u32 {
        if let Some(mark) = self.marks[unit] {
            return mark;
        }
        let position = self.stack.len() as u32;
        self.marks[unit] = Some(position);
        self.stack.push(unit);
        let (db, callees, mut lowest, mut rank) = (self.db, &self.callees[unit], FOUND, 0);
        for next in callees.keys().filter_map(|callee| callee.definition(db)) {
            match self.marks[next].unwrap_or_else(|| with_stack(|| self.visit(next))) {
                FOUND => rank = rank.max(self.ranks[next] + 1),
                reached => lowest = lowest.min(reached),
            }
        }
        self.ranks[unit] = rank;
        if lowest < position {
            return lowest;
        }
        self.close_component(position as usize, lowest == position);
        FOUND
    }

    fn close_component(&mut self, position: usize, is_cycle: bool) {
        let members = &self.stack[position..];
        let rank = members.iter().map(|&member| self.ranks[member]).fold(0, u32::max);
        for &member in members {
            (self.marks[member], self.ranks[member]) = (Some(FOUND), rank);
        }
        if is_cycle || members[0].cycle(self.db).is_some() {
            self.found.push((members.to_vec(), is_cycle));
        }
        self.stack.truncate(position);
    }
}
