//! Finds clock exceptions and deadlocks in X10, under X10's own rules.
//!
//! Each routine that has an effect on clocks is [run](run) on small instances, knowing nothing of
//! its caller. The [search] picks the instances, and the [verdict] compares what they did: a fault
//! that every instance has is an error. Nothing here sees syntax or positions.

mod activity;
mod arithmetic;
mod choices;
mod clocks;
mod effort;
mod fault;
mod heap;
mod observations;
mod program;
mod reporting;
mod run;
mod script;
mod search;
mod steadiness;
mod summary;
mod unknown;
mod value;
mod verdict;

use salsa::Database;

pub(crate) use self::clocks::Standing;
pub(crate) use self::fault::{Dropped, Dropping, Remedy};
pub(crate) use self::observations::{Binding, State, States, states};
pub(crate) use self::reporting::{Report, reports};
pub(crate) use self::script::{Replay, replay};
use self::value::TrailId;
pub(crate) use self::verdict::{bound, crashes, faulty_callees, has_clocks, has_faults};
use super::ir::{FunctionId, Site};
use super::items::{Item, ItemKind};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct ProgramPoint {
    pub(crate) routine: Item,
    pub(crate) site: Site,
}

/// A point, and how a run came there.
#[derive(Clone, Copy)]
struct Location {
    /// Never inside the library.
    at: ProgramPoint,
    /// That, or else the call in the analysed method that has led to it.
    shown: ProgramPoint,
    trail: Option<TrailId>,
}

/// Where runs begin: a routine, or a closure in it that it never calls.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Entry {
    routine: Item,
    function: FunctionId,
}

/// What has kept the analysis of a method from being complete.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Bound {
    Instances,
    Depth,
    Steps,
}

impl Bound {
    /// It follows the method's name.
    pub(crate) fn in_words(self) -> &'static str {
        match self {
            Self::Instances => "has more cases than are tried",
            Self::Depth => "calls too deeply to be followed to its end",
            Self::Steps => "runs too long to be followed to its end",
        }
    }
}

/// Such as "`step`" or "`new Worker`".
pub(crate) fn routine_name(db: &dyn Database, routine: Item) -> String {
    match routine.kind(db) {
        ItemKind::Class => format!("`new {}`", routine.name(db)),
        ItemKind::Constructor => format!("`new {}`", routine.class(db).unwrap_or(routine).name(db)),
        _ => format!("`{}`", routine.name(db)),
    }
}
