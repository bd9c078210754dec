//! What a unit knows of a body inside it: whether that may throw or wait.
//!
//! A body's check depends on its parent's, so the parent cannot read it. But a body's flow does
//! not depend on clocks, only on the futures that it forces. So the checker is run on the body
//! without its surroundings, and an outline that is not the default is copied to the parent.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use salsa::Setter;

use super::Type;
use super::checker::{Checker, Driver};
use crate::base::{Database, Db, IdMap, IdSet, with_stack};
use crate::calculus::ir::{Depth, Expr, Flow, Future, Name, Outline, Site, Unit, distinct};

struct Outliner;

impl Driver for Outliner {
    fn records(&self) -> bool {
        false
    }
}

impl<D: Driver> Checker<'_, D> {
    /// The flow of a body that is passed over.
    pub(super) fn outlined_flow(&mut self, body: Unit) -> Flow {
        if self.outlines.is_none_or(|(unit, _)| unit != self.unit) {
            self.outlines = Some((self.unit, self.unit.outlines(self.db).as_deref()));
        }
        let Some(outline) = self.outlines.and_then(|(_, all)| all?.get(&body)) else {
            return Flow::default();
        };
        let futures = outline.forced.iter().filter_map(|&name| match self.state.lookup(name)? {
            Type::Future(future) => Some((name, future)),
            _ => None,
        });
        match futures.collect::<Box<[_]>>() {
            futures if futures.is_empty() => outline.flow,
            futures => *flow_with(self.db, body, futures, self.state.depth + 1),
        }
    }
}

#[salsa::tracked]
fn flow_with(db: &dyn Db, body: Unit, futures: Box<[(Name, Future)]>, depth: Depth) -> Flow {
    with_stack(|| flow(db, body, &futures, depth))
}

fn flow(db: &dyn Db, body: Unit, futures: &[(Name, Future)], depth: Depth) -> Flow {
    let mut checker = Checker::new(db, body, Outliner);
    checker.state.begin_at(depth);
    for &(name, future) in futures {
        checker.state.scope.bind(name, Type::Future(future), Site::ROOT);
    }
    let (_, flow) = checker.activity_body(body.body(db));
    checker.into_analysis(None);
    flow
}

fn outline(db: &dyn Db, body: Unit) -> Outline {
    let flow = flow(db, body, &[], 1);
    let mut names = Vec::new();
    if flow.forces {
        let inner = body.outlines(db).iter().flat_map(|it| it.values());
        names.extend(inner.flat_map(|it| &it.forced));
        body.body(db).walk(|_, expr| match expr {
            Expr::Force(name) => names.extend(*name),
            Expr::Call(call) => names.extend(call.arguments.iter().flatten()),
            Expr::Let(_, value) => names.extend(passed_on(value)),
            _ => {}
        });
    }
    Outline { flow, forced: distinct(names).into() }
}

/// The variable whose value an expression has or promises.
fn passed_on(expr: &Expr) -> Option<Name> {
    match expr {
        &Expr::Name { name, .. } => Some(name),
        Expr::Seq(seq) => passed_on(seq.items().next_back()?),
        Expr::Finish(spawn) | Expr::Future(spawn) => passed_on(&spawn.body),
        _ => None,
    }
}

/// Brings the outlines of the `stale` bodies up to date, the innermost first, and adds the units
/// that this may affect.
pub(super) fn update(db: &mut Database, stale: &mut IdSet<Unit>, removed: &[Unit]) {
    let depth = |db: &Database, unit: Unit| {
        std::iter::successors(unit.parent(db), |it| it.parent(db)).count()
    };
    publish(db, removed.iter().map(|&unit| (unit, Outline::default())).collect());
    let mut levels = BTreeMap::<_, BTreeSet<_>>::new();
    for &unit in &*stale {
        levels.entry(depth(db, unit)).or_default().insert(unit);
    }
    while let Some((depth @ 1.., bodies)) = levels.pop_last() {
        let outlines: Vec<_> = bodies.into_iter().map(|it| (it, outline(db, it))).collect();
        // With futures, its flow may have changed although its outline has not.
        let forcing = outlines.iter().filter(|(_, outline)| !outline.forced.is_empty());
        let mut parents: Vec<_> = forcing.filter_map(|(body, _)| body.parent(db)).collect();
        parents.extend(publish(db, outlines));
        stale.extend(&parents);
        levels.entry(depth - 1).or_default().extend(parents);
    }
}

/// Gives the parents that see a change.
fn publish(db: &mut Database, outlines: Vec<(Unit, Outline)>) -> Vec<Unit> {
    let mut changed = IdMap::<Unit, IdMap<Unit, Outline>>::default();
    for (body, outline) in outlines {
        let Some(parent) = body.parent(db) else { continue };
        let (known, new) =
            (parent.outlines(db).as_deref(), Some(outline).filter(|it| *it != Outline::default()));
        if known.and_then(|all| all.get(&body)) != new.as_ref() {
            let all = changed.entry(parent).or_insert_with(|| known.cloned().unwrap_or_default());
            match new {
                Some(outline) => all.insert(body, outline),
                None => all.remove(&body),
            };
        }
    }
    let set = |(parent, all): (Unit, IdMap<_, _>)| {
        parent.set_outlines(db).to((!all.is_empty()).then(|| Arc::new(all)));
        parent
    };
    changed.into_iter().map(set).collect()
}
