//! Γ, R and Q after each statement of a routine, over its instances.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use salsa::Database;
use smallvec::SmallVec;

use super::ProgramPoint;
use super::clocks::{Clock, Standing};
use super::program::Program;
use super::search::{Budget, Search};
use super::steadiness::is_steady;
use super::value::ClockId;
use super::verdict::for_each_entry;
use crate::x10::ir::{FunctionId, Instruction, Op, RegionId, Site};
use crate::x10::items::Item;

/// How many of its latest variables and clocks a state lists.
pub(super) const MAX_LISTED: usize = 32;
/// How many visits of one place count in each run.
const MAX_VISITS: u32 = 12;

#[derive(Default, PartialEq, Eq)]
pub(crate) struct States {
    /// In the order in which they first appear. The others refer to them by index.
    pub(crate) clocks: Vec<KnownClock>,
    /// In the order of the text.
    pub(crate) at: Vec<(Site, State)>,
}

/// All the clocks that one place makes under one name, such as `ring(…)`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct KnownClock {
    pub(crate) name: Option<String>,
    /// `None` if it comes from the caller.
    pub(crate) made_at: Option<ProgramPoint>,
}

#[derive(Clone, Default, PartialEq, Eq)]
pub(crate) struct State {
    /// By the way in which the code would write each, in order of declaration.
    pub(crate) variables: Vec<(String, Binding)>,
    /// In how many visits each clock was held and was resumed. A visit counts twice, and one that
    /// has lost track of the clock once, so that it is neither in nor out.
    counts: Vec<(usize, (u32, u32))>,
    visits: u32,
    /// The clocks of which some visit has lost track.
    lost: Vec<usize>,
    /// The activity was handed a clock that could be any.
    pub(crate) holds_unknown: bool,
}

#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Binding {
    /// `None` if it is not the same on every path, or not known.
    pub(crate) clock: Option<usize>,
    /// Sorted.
    pub(crate) standings: SmallVec<[Standing; 4]>,
}

impl State {
    pub(crate) fn binding(&self, name: &str) -> Option<&Binding> {
        self.variables.iter().find(|it| it.0 == name).map(|it| &it.1)
    }

    /// Each clock in R, with whether it is so on every visit.
    pub(crate) fn registered(&self) -> Vec<(usize, bool)> {
        self.members(|counts| counts.0)
    }

    pub(crate) fn quiescent(&self) -> Vec<(usize, bool)> {
        self.members(|counts| counts.1)
    }

    pub(crate) fn has_lost(&self, clock: usize) -> bool {
        self.lost.contains(&clock)
    }

    fn members(&self, count: impl Fn(&(u32, u32)) -> u32) -> Vec<(usize, bool)> {
        let members = self.counts.iter().filter(|it| count(&it.1) > 0);
        let mut members: Vec<_> =
            members.map(|(clock, it)| (*clock, count(it) == 2 * self.visits)).collect();
        members.sort_unstable();
        members
    }
}

/// One visit of one place.
#[derive(Default)]
pub(super) struct Sighting {
    pub(super) variables: Vec<(String, Option<(ClockId, Standing)>)>,
    pub(super) holdings: Vec<(ClockId, Standing)>,
    pub(super) holds_unknown: bool,
}

#[derive(Default)]
pub(super) struct Observations {
    /// Those of the current run, whose clocks may get their names later.
    sightings: Vec<(Site, Sighting)>,
    visits: FxHashMap<Site, u32>,
    clocks: IndexSet<KnownClock>,
    states: FxHashMap<Site, State>,
    /// For a steady routine, the places that need a visit.
    to_visit: Option<Vec<Site>>,
}

#[salsa::tracked(lru = 256)]
pub(crate) fn states(db: &dyn Database, routine: Item) -> States {
    let mut seen = Observations::default();
    // If advances wait for nobody, the program's own assertions may keep a line from being reached.
    let is_done = is_steady(db, routine) && seen.observe(db, routine, true);
    if !is_done {
        seen.observe(db, routine, false);
    }
    let mut at: Vec<_> = seen.states.into_iter().collect();
    at.sort_unstable_by_key(|it| it.0);
    States { clocks: seen.clocks.into_iter().collect(), at }
}

impl Observations {
    /// Gives whether a steady routine has had all its places visited.
    fn observe(&mut self, db: &dyn Database, routine: Item, is_steady: bool) -> bool {
        let mut program = Program::new(db, routine);
        program.ignores_advances_in = is_steady.then_some(routine);
        let points = points(&mut program, routine);
        let needed = points.iter().filter(|it| it.is_needed).map(|it| it.site);
        self.to_visit = is_steady.then(|| needed.collect());
        for_each_entry(&mut program, routine, |program, entry| {
            Search::run(program, entry, Budget::STATES, Some(self)).trials
        });
        for Point { site, same_as, .. } in points {
            if !self.states.contains_key(&site)
                && let Some(state) = same_as.and_then(|it| self.states.get(&it))
            {
                self.states.insert(site, state.clone());
            }
        }
        self.has_visited_all()
    }

    /// Whether more instances would show nothing new. Of several clocks, they might pick another.
    pub(super) fn is_enough(&self) -> bool {
        let mut names = self.clocks.iter().filter_map(|it| it.name.as_ref());
        let has_choice = names.next().is_some_and(|it| it.contains('…')) || names.next().is_some();
        !has_choice && self.has_visited_all()
    }

    fn has_visited_all(&self) -> bool {
        self.to_visit
            .as_ref()
            .is_some_and(|it| it.iter().all(|site| self.states.contains_key(site)))
    }

    pub(super) fn wants(&self, site: Site) -> bool {
        self.visits.get(&site).is_none_or(|&count| count < MAX_VISITS)
    }

    pub(super) fn add(&mut self, site: Site, sighting: Sighting) {
        *self.visits.entry(site).or_default() += 1;
        self.sightings.push((site, sighting));
    }

    /// A run that is begun again or proves impossible does not count.
    pub(super) fn end_run(&mut self, clocks: &[Clock], counts: bool) {
        self.visits.clear();
        let mut numbers = FxHashMap::default();
        let mut number = |id: ClockId| {
            *numbers.entry(id).or_insert_with(|| {
                let clock = &clocks[id.index()];
                let made_at = (!clock.is_given).then_some(clock.made_at.shown);
                self.clocks
                    .insert_full(KnownClock {
                        name: clock.name.as_deref().map(without_indices),
                        made_at,
                    })
                    .0
            })
        };
        for (site, sighting) in self.sightings.drain(..).filter(|_| counts) {
            let state = self.states.entry(site).or_default();
            state.visits += 1;
            state.holds_unknown |= sighting.holds_unknown;
            for (name, held) in sighting.variables {
                let clock = held.map(|it| number(it.0));
                let binding = entry(
                    &mut state.variables,
                    without_indices(&name),
                    Binding { clock, standings: SmallVec::new() },
                );
                binding.clock = binding.clock.filter(|_| binding.clock == clock);
                if let Some((_, standing)) = held
                    && let Err(at) = binding.standings.binary_search(&standing)
                {
                    binding.standings.insert(at, standing);
                }
            }
            let mut visit = Vec::new();
            for (clock, standing) in sighting.holdings {
                let (held, resumed) = (
                    1 + u32::from(standing.is_held()),
                    2 * u32::from(standing == Standing::Resumed),
                );
                let counts = entry(&mut visit, number(clock), (held, resumed));
                *counts = (
                    counts.0.max(held),
                    counts.1.midpoint(resumed).max(u32::from(counts.1 != resumed)),
                );
            }
            for (clock, (held, resumed)) in visit {
                if held == 1 && !state.has_lost(clock) {
                    state.lost.push(clock);
                }
                let counts = entry(&mut state.counts, clock, (0, 0));
                *counts = (counts.0 + held, counts.1 + resumed);
            }
        }
    }
}

/// A routine has a state for each line, with few members, so hash maps would be most of their cost.
fn entry<K: Eq, V>(list: &mut Vec<(K, V)>, key: K, default: V) -> &mut V {
    match list.iter().position(|it| it.0 == key) {
        Some(index) => &mut list[index].1,
        None => &mut list.push_mut((key, default)).1,
    }
}

/// A place that has a state.
struct Point {
    site: Site,
    /// In code without clocks, the place before that code, whose state serves if no run enters it.
    same_as: Option<Site>,
    /// It is among code with clocks, and only a visit gives it a state.
    is_needed: bool,
}

fn points(program: &mut Program<'_>, routine: Item) -> Vec<Point> {
    let mut points = Vec::new();
    for (function, id) in program.routine(routine).body.functions.iter().zip((0..).map(FunctionId))
    {
        let mut synchronizes = |region| program.summary((routine, id, region)).synchronizes();
        let has_clocks = !function.code.is_empty() && synchronizes(RegionId::default());
        let mut regions = function.regions.iter().zip((0..).map(RegionId)).skip(1).peekable();
        let (mut end, mut before) = (0, None);
        for (address, Instruction { op, site, .. }) in function.code.iter().enumerate() {
            while let Some((region, region_id)) =
                regions.next_if(|it| it.0.start.index() <= address)
            {
                if address >= end && !synchronizes(region_id) {
                    end = region.end.index();
                }
            }
            if *op == Op::Observe && address < end {
                points.push(Point { site: *site, same_as: before, is_needed: false });
            } else if *op == Op::Observe {
                points.push(Point { site: *site, same_as: None, is_needed: has_clocks });
                before = Some(*site);
            }
        }
    }
    points
}

/// A line stands for all its rounds, so `ring(2)` becomes `ring(…)`.
fn without_indices(name: &str) -> String {
    let mut pieces = name.split('(');
    let first = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(first, |text, piece| {
        let rest = piece.trim_start_matches(|c: char| c.is_ascii_digit());
        if rest.len() < piece.len() { text + "(…" + rest } else { text + "(" + piece }
    })
}
