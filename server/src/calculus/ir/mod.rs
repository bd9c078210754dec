//! The clock IR: the syntax tree without text or positions, cut into units.
//!
//! A unit is the main program, a procedure, or the body of an `async` or `finish` of the main
//! program. Each is a salsa input that keeps its identity across edits, and that is set only when
//! its meaning changes. A unit names the units inside it but does not contain them.

mod call_graph;
mod effects;
mod expr;
mod futures;
mod green;
mod lower;
mod names;
mod program;
mod source_map;

use std::num::NonZeroU32;
use std::sync::Arc;

use salsa::Setter;

pub(crate) use self::effects::{
    Effect, Effects, Outcome, Phase, Returned, Summary, Verdict, Violation,
};
pub(crate) use self::expr::{Call, Expr, Loop, Procedure, Seq, Spawn};
pub(crate) use self::futures::{Depth, Flow, Future, Outline, Promised, Waits};
pub(crate) use self::names::{Name, NameTable, Names};
use self::program::Changes;
pub(crate) use self::program::Program;
pub(crate) use self::source_map::SourceMap;
use crate::base::{Database, Db, IdMap, Late};

#[salsa::input(debug)]
#[derive(PartialOrd, Ord)]
pub(crate) struct Unit {
    late_body: Late<Expr>,
    /// The unit in whose text this one stands.
    #[returns(copy)]
    pub(crate) parent: Option<Unit>,
    /// For a recursive procedure, all that call one another with it, sorted by name.
    pub(crate) cycle: Option<Arc<[Unit]>>,
    /// For the bodies directly inside whose outline is not the default, if there are any.
    pub(crate) outlines: Option<Arc<IdMap<Unit, Outline>>>,
}

/// What the whole document decides for each of its units.
#[salsa::input(singleton)]
pub(crate) struct Dialect {
    /// Some grant names a mode, so a procedure may be meant for such clocks.
    #[returns(copy)]
    pub(crate) has_modes: bool,
}

/// What calls of one name refer to.
#[salsa::input(debug)]
#[derive(PartialOrd, Ord)]
pub(crate) struct Callee {
    #[returns(copy)]
    pub(crate) name: Name,
    /// The first procedure of that name.
    #[returns(copy)]
    pub(crate) definition: Option<Unit>,
    /// The result of the definition's summary query. Callers read this copy, so that validating
    /// one of them does not descend through everything that it calls.
    late_summary: Late<Option<Summary>>,
}

/// An expression, by its number in a preorder walk of its unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Site(NonZeroU32);

impl Site {
    pub(crate) const ROOT: Self = Self(NonZeroU32::MIN);

    pub(crate) fn after(self, sites: u32) -> Self {
        Self(self.0.saturating_add(sites))
    }

    /// How many sites precede it.
    pub(crate) fn index(self) -> u32 {
        self.0.get() - 1
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Place {
    pub(crate) unit: Unit,
    pub(crate) site: Site,
}

impl Callee {
    pub(crate) fn summary(self, db: &dyn Db) -> Option<&Summary> {
        self.late_summary(db).get().as_ref()
    }

    /// For code outside the queries.
    pub(crate) fn published_summary(self, db: &Database) -> Option<&Summary> {
        self.late_summary(db).peek()?.as_ref()
    }

    pub(crate) fn set_summary(self, db: &mut Database, summary: Option<Summary>) {
        if let Err(field) = self.late_summary(db).fill(summary) {
            self.set_late_summary(db).to(field);
        }
    }
}

impl Unit {
    pub(crate) fn body(self, db: &dyn Db) -> &Expr {
        self.late_body(db).get()
    }

    fn set_body(self, db: &mut Database, body: Expr) {
        if let Err(field) = self.late_body(db).fill(body) {
            self.set_late_body(db).to(field);
        }
    }

    pub(crate) fn procedure(self, db: &dyn Db) -> Option<&Procedure> {
        match self.body(db) {
            Expr::Procedure(procedure) => Some(procedure),
            _ => None,
        }
    }

    pub(crate) fn at(self, site: Site) -> Place {
        Place { unit: self, site }
    }
}

/// Each input once, in the order in which they were made, which is mostly that of the text.
pub(crate) fn distinct<T: Ord>(mut inputs: Vec<T>) -> Vec<T> {
    // The stable sort is quicker on long sorted runs.
    inputs.sort();
    inputs.dedup();
    inputs
}
