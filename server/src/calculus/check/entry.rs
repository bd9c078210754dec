//! What the body of an `async` or `finish` can see of the units around it.
//!
//! An [`Entry`] holds only the names that the body mentions, and numbers their clocks afresh. So
//! most edits outside the body leave it equal, and the body is not checked again.

use indexmap::IndexMap;
use indexmap::map::Entry::Vacant;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::activity::{Handover, Implicit};
use super::checker::{Checker, Child, Driver};
use super::{Analysis, ClockId, Origin, Type, checked};
use crate::base::{Db, OrderedIdMap};
use crate::calculus::ir::{Depth, Expr, Name, Site, Unit};

#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Entry {
    variables: SmallVec<[(Name, Type); 1]>,
    /// For each clock, whether it was made outside a `finish` that is around the body.
    beyond_finish: SmallVec<[bool; 16]>,
    handover: Handover,
    depth: Depth,
}

#[salsa::tracked]
pub(super) fn entry(db: &dyn Db, unit: Unit) -> Entry {
    project(db, unit).0
}

/// For each clock of the unit's entry, the unit that made it and its identity there.
#[salsa::tracked]
pub(super) fn makers(db: &dyn Db, unit: Unit) -> Vec<(Unit, ClockId)> {
    project(db, unit).1.into_keys().collect()
}

struct Ancestor<'db> {
    unit: Unit,
    analysis: &'db Analysis,
    /// The activity on the way to the body.
    child: &'db Child,
}

/// Clocks by their maker, each with whether a `finish` lies between that and the body.
type Clocks = IndexMap<(Unit, ClockId), bool, FxBuildHasher>;

fn project(db: &dyn Db, unit: Unit) -> (Entry, Clocks) {
    let ancestor = |inner: Unit| {
        let unit = inner.parent(db)?;
        let analysis = checked(db, unit).analysis.as_deref()?;
        Some(Ancestor { unit, analysis, child: analysis.children.get(&inner)? })
    };
    let ancestors: SmallVec<[_; 4]> =
        std::iter::successors(ancestor(unit), |it| ancestor(it.unit)).collect();
    let Some(parent) = ancestors.first() else { return Default::default() };

    let mut clocks = Clocks::default();
    let mut import = |from: &Ancestor<'_>, id: ClockId| {
        let maker = match from.analysis.clocks[id.0 as usize].origin {
            Origin::Outer => makers(db, from.unit)[id.0 as usize],
            _ => (from.unit, id),
        };
        let clock = clocks.entry(maker);
        let index = clock.index();
        clock.or_insert_with(|| {
            let first_finish = ancestors.iter().position(|it| it.child.is_finish);
            first_finish.is_some_and(|first| ancestors[first..].iter().any(|it| it.unit == maker.0))
        });
        ClockId(index as u32)
    };

    let mut handover = parent.child.handover.clone();
    handover.clocks.iter_mut().for_each(|(id, _)| *id = import(parent, *id));
    if let Implicit::Held(number) = &mut handover.implicit {
        *number = 0;
    }
    let mut variables = OrderedIdMap::default();
    let mut look_up = |name: Name| {
        let Vacant(variable) = variables.entry(name) else { return };
        let found = ancestors
            .iter()
            .find_map(|it| Some((it, it.analysis.history.lookup(name, it.child.snapshot)?)));
        if let Some((from, ty)) = found {
            variable.insert(if let Type::Clock(id) = ty {
                Type::Clock(import(from, id))
            } else {
                ty
            });
        }
    };
    handover.clocks.iter().filter_map(|(_, holding)| holding.handed_as).for_each(&mut look_up);
    // A `finish` around the whole program is long, and has no names to inherit.
    if ancestors.iter().any(|it| !it.analysis.history.is_empty()) {
        for_each_mention(db, unit, look_up);
    }
    let variables = variables.into_iter().collect();
    let beyond_finish = clocks.values().copied().collect();
    (Entry { variables, beyond_finish, handover, depth: ancestors.len() as Depth }, clocks)
}

/// With the names that a body inside may force, since its flow depends on their types.
fn for_each_mention(db: &dyn Db, unit: Unit, mut visit: impl FnMut(Name)) {
    unit.body(db).walk(|_, expr| match expr {
        Expr::Unit(body) => {
            let outline = unit.outlines(db).as_ref().and_then(|all| all.get(body));
            outline.into_iter().flat_map(|it| &it.forced).copied().for_each(&mut visit);
        }
        &(Expr::Name { name, .. }
        | Expr::Resume(Some(name))
        | Expr::Drop(Some(name))
        | Expr::Force(Some(name))) => visit(name),
        Expr::Async(spawn) | Expr::Future(spawn) => {
            spawn.clocks.iter().copied().for_each(&mut visit)
        }
        Expr::Call(call) => call.arguments.iter().flatten().copied().for_each(&mut visit),
        _ => {}
    });
}

impl<D: Driver> Checker<'_, D> {
    pub(super) fn begin_with(&mut self, entry: &Entry) {
        self.state.finishes = 1;
        self.state.begin_at(entry.depth);
        for &is_beyond in &entry.beyond_finish {
            self.state.scope.new_clock(Origin::Outer, 0, u32::from(!is_beyond));
        }
        for &(name, ty) in &entry.variables {
            self.state.scope.bind(name, ty, Site::ROOT);
        }
        self.state.activity.take_over(&entry.handover);
    }
}
