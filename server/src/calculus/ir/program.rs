//! A document's units, and the tables that let an edit find what it affects.

use rowan::GreenNodeData;
use salsa::Setter;

use super::call_graph::CallGraph;
use super::lower::Lowering;
use super::source_map::child_sites;
use super::{Callee, Dialect, Expr, Name, Names, Unit, distinct};
use crate::base::{Database, IdMap, Late, SmallMap, Table};

#[derive(Clone)]
pub(crate) struct Program {
    pub(crate) main: Unit,
    pub(crate) names: Names,
    pub(crate) calls: CallGraph,
    /// It has had a `throw` or a `force`. Until then, every outline is the default.
    pub(crate) has_had_flow: bool,
    /// How many constructs name a mode.
    pub(super) modes: i32,
    pub(super) units: Table<Unit, Lowered>,
    callees: IdMap<Name, Callee>,
    /// In no particular order.
    definitions: Table<Callee, SmallMap<Unit>>,
    /// salsa never frees an input, so those of deleted units are used again.
    spare: Vec<Unit>,
    pub(super) changes: Changes,
}

#[derive(Clone, Default)]
pub(super) struct Lowered {
    /// Equal to the input's, but with chunks that match the current tree's segments.
    pub(super) body: Expr,
    pub(super) totals: Totals,
}

/// Counts over a unit and the activities inside it.
#[derive(Clone, Copy, Default)]
pub(super) struct Totals {
    pub(super) clocks: i32,
    pub(super) calls: i32,
}

/// What an edit did to the inputs.
#[derive(Clone, Default)]
pub(crate) struct Changes {
    /// New or changed.
    pub(crate) touched: Vec<Unit>,
    pub(crate) removed: Vec<Unit>,
    /// Names that gained or lost a definition.
    pub(super) redefined: Vec<Callee>,
}

impl Program {
    /// With room for the program of a text of this length.
    pub(crate) fn empty(db: &Database, text_bytes: usize) -> Self {
        let main = empty_unit(db, None);
        _ = Dialect::new(db, false);
        Self {
            main,
            names: Names::for_text(text_bytes),
            calls: CallGraph::default(),
            has_had_flow: false,
            modes: 0,
            units: Table::default(),
            callees: IdMap::default(),
            definitions: Table::default(),
            spare: Vec::new(),
            changes: Changes::default(),
        }
    }

    /// Brings the units from the tree `old` to the tree `new`. [`Self::link`] must follow.
    pub(crate) fn lower(
        &mut self,
        db: &mut Database,
        old: Option<&GreenNodeData>,
        new: &GreenNodeData,
    ) {
        Lowering::run(db, self, old, new);
    }

    /// Connects calls with procedures, and tells what has changed since it last did.
    pub(crate) fn link(&mut self, db: &mut Database) -> Changes {
        self.resolve_names(db);
        let dialect = Dialect::get(db);
        if dialect.has_modes(db) != (self.modes > 0) {
            dialect.set_has_modes(db).to(self.modes > 0);
            let procedures = self.callees.values().filter_map(|callee| callee.definition(db));
            self.changes.touched.extend(procedures);
        }
        let mut changes = std::mem::take(&mut self.changes);
        self.calls.find_cycles(db, &self.names, &mut changes);
        self.spare.extend(&changes.removed);
        Changes { touched: distinct(changes.touched), ..changes }
    }

    /// The new or changed units, which [`Self::link`] will not tell of. It does not look for cycles.
    pub(crate) fn take_touched(&mut self, db: &mut Database) -> Vec<Unit> {
        self.resolve_names(db);
        distinct(std::mem::take(&mut self.changes.touched))
    }

    /// How many clocks a unit and its activities make, unless that depends on what calls return.
    pub(crate) fn clocks_made_in(&self, unit: Unit) -> Option<u32> {
        let totals = self.units[unit].totals;
        (totals.calls == 0).then_some(totals.clocks as u32)
    }

    /// The names that have a definition, in no particular order.
    pub(crate) fn procedures(&self) -> impl Iterator<Item = Callee> {
        self.callees.values().copied().filter(|&callee| !self.definitions[callee].is_empty())
    }

    /// The procedure that calls of `name` refer to.
    pub(crate) fn definition(&self, db: &Database, name: &str) -> Option<Unit> {
        self.callees.get(&self.names.find(name)?)?.definition(db)
    }

    pub(super) fn new_unit(&mut self, db: &mut Database, parent: Unit) -> Unit {
        let Some(unit) = self.spare.pop() else { return empty_unit(db, Some(parent)) };
        unit.set_parent(db).to(Some(parent));
        unit
    }

    /// A new name starts with `definition`. Setting that later would cost salsa a revision.
    pub(super) fn callee(&mut self, db: &Database, name: Name, definition: Option<Unit>) -> Callee {
        *self
            .callees
            .entry(name)
            .or_insert_with(|| Callee::new(db, name, definition, Late::default()))
    }

    pub(super) fn define(&mut self, callee: Callee, unit: Unit) {
        self.definitions[callee].insert(unit, ());
    }

    pub(super) fn undefine(&mut self, callee: Callee, unit: Unit) {
        self.definitions[callee].remove(unit);
    }

    fn resolve_names(&mut self, db: &mut Database) {
        for callee in distinct(std::mem::take(&mut self.changes.redefined)) {
            self.resolve(db, callee);
        }
    }

    fn resolve(&mut self, db: &mut Database, callee: Callee) {
        let rivals = self.definitions[callee].keys();
        let first = rivals.clone().reduce(|a, b| {
            let sites = child_sites(db, self.main);
            if sites[&a] < sites[&b] { a } else { b }
        });
        let previous = callee.definition(db);
        if first != previous {
            callee.set_definition(db).to(first);
            if first.is_none() {
                callee.set_summary(db, None);
            }
            self.changes.touched.extend(rivals.chain(self.calls.callers(callee)));
            self.calls.redirect(callee, previous);
        }
    }
}

fn empty_unit(db: &Database, parent: Option<Unit>) -> Unit {
    Unit::new(db, Late::default(), parent, None, None)
}
