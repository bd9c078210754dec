//! Gives Γ, R and Q at chosen points, by running the checker again up to the last of them.
//!
//! No state is stored for any line. A replay walks only the units that hold a point, and those
//! around them.

use super::checker::{Checker, Driver, Moment};
use super::{State, summary};
use crate::base::{Db, IdMap, IdSet};
use crate::calculus::ir::{Place, Program, Unit};

/// Calls `visit` with the index of each point and the state there, in the order of evaluation.
pub(crate) fn replay(
    db: &dyn Db,
    program: &Program,
    points: &[(Place, Moment)],
    mut visit: impl FnMut(usize, &State),
) {
    let mut order: Vec<usize> = (0..points.len()).collect();
    order.sort_by_key(|&index| (points[index].0.unit, points[index].0.site));
    let mut routes: Vec<Route> = Vec::new();
    let mut route_of: IdMap<Unit, usize> = IdMap::default();
    for in_unit in order.chunk_by(|&a, &b| points[a].0.unit == points[b].0.unit) {
        let unit = points[in_unit[0]].0.unit;
        let root = if unit.procedure(db).is_some() { unit } else { program.main };
        let index = *route_of.entry(root).or_insert_with(|| {
            routes.push(Route { root, units: IdMap::default(), remaining: 0 });
            routes.len() - 1
        });
        let route = &mut routes[index];
        route.remaining += in_unit.len();
        route.units.insert(unit, in_unit);
    }

    for route in routes {
        let mut on_the_way = IdSet::default();
        for &unit in route.units.keys() {
            let outwards = std::iter::successors(Some(unit), |unit| unit.parent(db));
            outwards.take_while(|&unit| on_the_way.insert(unit)).for_each(drop);
        }
        let root = route.root;
        let here = route.cursor(root, points);
        let driver = Replay { program, points, route, on_the_way, here, visit: &mut visit };
        let mut checker = Checker::new(db, root, driver);
        match root.procedure(db) {
            Some(procedure) => checker.replay_procedure(procedure, &summary(db, root)),
            None => _ = checker.expr(root.body(db)),
        }
    }
}

/// The points in one procedure or in the main program.
struct Route<'a> {
    root: Unit,
    /// Indices of the points in each unit, sorted by site.
    units: IdMap<Unit, &'a [usize]>,
    remaining: usize,
}

/// The points of the unit that is being walked.
struct Cursor<'a> {
    unit: Unit,
    indices: &'a [usize],
    /// From the first site that has a point to the last.
    sites: std::ops::RangeInclusive<u32>,
}

impl<'a> Route<'a> {
    fn cursor(&self, unit: Unit, points: &[(Place, Moment)]) -> Cursor<'a> {
        let indices = self.units.get(&unit).copied().unwrap_or_default();
        let site = |index: Option<&usize>| index.map(|&index| points[index].0.site.index());
        Cursor {
            unit,
            indices,
            sites: site(indices.first()).unwrap_or(1)..=site(indices.last()).unwrap_or(0),
        }
    }
}

struct Replay<'a, F> {
    program: &'a Program,
    points: &'a [(Place, Moment)],
    route: Route<'a>,
    on_the_way: IdSet<Unit>,
    here: Cursor<'a>,
    visit: &'a mut F,
}

impl<F: FnMut(usize, &State)> Driver for Replay<'_, F> {
    fn skip(&mut self, unit: Unit) -> Option<u32> {
        if self.on_the_way.contains(&unit) { None } else { self.program.clocks_made_in(unit) }
    }

    fn records(&self) -> bool {
        false
    }

    #[inline(always)]
    fn observe(&mut self, place: Place, moment: Moment, state: &State) {
        if place.unit != self.here.unit || self.here.sites.contains(&place.site.index()) {
            self.visit_points(place, moment, state);
        }
    }

    fn is_done(&self) -> bool {
        self.route.remaining == 0
    }
}

impl<F: FnMut(usize, &State)> Replay<'_, F> {
    #[inline(never)]
    fn visit_points(&mut self, place: Place, moment: Moment, state: &State) {
        if place.unit != self.here.unit {
            self.here = self.route.cursor(place.unit, self.points);
        }
        let (points, indices) = (self.points, self.here.indices);
        let first = indices.partition_point(|&index| points[index].0.site < place.site);
        for &index in indices[first..].iter().take_while(|&&index| points[index].0 == place) {
            if points[index].1 == moment {
                (self.visit)(index, state);
                self.route.remaining -= 1;
            }
        }
    }
}
