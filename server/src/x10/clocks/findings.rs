//! What the paths through one method have shown, taken together.

use indexmap::{IndexMap, IndexSet};
use rowan::{TextRange, TextSize};
use rustc_hash::{FxHashMap, FxHashSet};
use syntax::x10::SyntaxNode;

use super::path::{Path, Site, Standing};
use super::values::{ClockId, Element, Value};
use crate::model::Code;

#[derive(Clone)]
pub(super) struct Finding {
    pub(super) code: Code,
    pub(super) site: Site,
    pub(super) message: String,
    pub(super) related: Vec<(SyntaxNode, String)>,
    pub(super) remedies: Vec<Remedy>,
    /// It rests on an assumption about the method's caller.
    pub(super) is_assumed: bool,
    /// It may not happen if a loop of unknown count runs only once.
    pub(super) needs_many_rounds: bool,
}

/// A fix, before it is laid out as text.
#[derive(Clone)]
pub(super) enum Remedy {
    Before {
        node: SyntaxNode,
        statements: Vec<String>,
        safe: bool,
    },
    /// A guess, so never safe.
    Append {
        body: SyntaxNode,
        statements: Vec<String>,
    },
    Drop(Dropping),
    /// Remove the statement that is this redundant call.
    Remove(SyntaxNode),
    MoveDrop {
        drop: SyntaxNode,
        after: SyntaxNode,
    },
    RemoveArgument(SyntaxNode),
    /// Add to each spawn the clock of that name.
    Register {
        spawns: Vec<(SyntaxNode, String)>,
        safe: bool,
    },
    MakeClocked(Vec<SyntaxNode>),
}

/// Drops at the end of `body`.
#[derive(Clone)]
pub(super) struct Dropping {
    pub(super) body: SyntaxNode,
    pub(super) names: Vec<String>,
    /// Where the clocks are made.
    pub(super) origins: Vec<SyntaxNode>,
    /// A jump or an exception can leave the body, so they go in a `finally`.
    pub(super) is_skippable: bool,
    /// Some path has dropped one already, so they must ask first.
    pub(super) is_guarded: bool,
    /// These go away.
    pub(super) later_drops: Vec<SyntaxNode>,
    pub(super) safe: bool,
}

impl Dropping {
    pub(super) fn at_end_of(body: &SyntaxNode, names: Vec<String>) -> Self {
        let (origins, is_skippable, is_guarded, later_drops) = Default::default();
        Self {
            body: body.clone(),
            names,
            origins,
            is_skippable,
            is_guarded,
            later_drops,
            safe: true,
        }
    }
}

impl Finding {
    pub(super) fn new(code: Code, site: Site, message: String) -> Self {
        let (related, remedies, is_assumed, needs_many_rounds) = Default::default();
        Self { code, site, message, related, remedies, is_assumed, needs_many_rounds }
    }

    pub(super) fn with(mut self, remedy: Remedy) -> Self {
        self.remedies.push(remedy);
        self
    }

    /// Points to where the clock was made, and last dropped or resumed.
    pub(super) fn about(mut self, path: &Path<'_>, clock: ClockId) -> Self {
        self.related.push(path.origin(clock));
        if let Some(holding) = path.current().holdings.get(&clock) {
            let what = match holding.standing {
                Standing::Dropped => "dropped",
                Standing::Resumed => "resumed",
                _ => return self,
            };
            self.related.extend(
                holding.since.as_ref().map(|it| (it.shown.clone(), format!("it is {what} here"))),
            );
        }
        self
    }
}

pub(super) struct Tally {
    pub(super) finding: Finding,
    /// At how many of the visits of its place it occurred, and on how many paths.
    visits: Count,
    paths: Count,
    /// It occurred on a path that goes against nothing presumed.
    pub(super) is_likely: bool,
}

#[derive(Default)]
struct Count {
    occasions: usize,
    last: usize,
}

impl Count {
    fn add(&mut self, occasion: usize) {
        self.occasions += usize::from(std::mem::replace(&mut self.last, occasion) != occasion);
    }
}

/// Γ, R and Q at one offset, over all visits. A clock is known by its number in the method.
#[derive(Default)]
pub(super) struct State {
    visits: usize,
    /// `None` for a variable that may be different clocks, or one that is not known.
    pub(super) variables: IndexMap<String, Option<usize>>,
    /// In how many visits each clock was held, and in how many it was resumed.
    counts: IndexMap<usize, (usize, usize)>,
    pub(super) holds_unknown: bool,
}

/// A name that stands for a clock.
pub(super) struct Mention {
    pub(super) clock: usize,
    pub(super) standings: IndexSet<Standing>,
}

#[derive(Default)]
pub(super) struct Observations {
    /// Whether states and mentions are recorded, which diagnostics do not need.
    pub(super) is_detailed: bool,
    visits: FxHashMap<SyntaxNode, usize>,
    pub(super) tallies: IndexMap<(SyntaxNode, Code), Tally>,
    /// How many paths visited each place, and the places of the current one.
    paths: FxHashMap<SyntaxNode, usize>,
    on_this_path: FxHashSet<SyntaxNode>,
    /// All paths were taken, or enough to take what they all show for certain.
    pub(super) is_thorough: bool,
    pub(super) has_clocks: bool,
    /// Each `finish`, with the origin of each clock that some path no longer holds at its end.
    pub(super) dropped_at: FxHashSet<(SyntaxNode, SyntaxNode)>,
    pub(super) inlined: FxHashSet<SyntaxNode>,
    /// The origins of the clocks, where they show and what they are.
    pub(super) clocks: IndexSet<(SyntaxNode, SyntaxNode)>,
    pub(super) states: FxHashMap<TextSize, State>,
    pub(super) mentions: FxHashMap<TextRange, Mention>,
}

impl Observations {
    pub(super) fn detailed(is_detailed: bool) -> Self {
        Self { is_detailed, ..Self::default() }
    }

    pub(super) fn visit(&mut self, node: &SyntaxNode) {
        *self.visits.entry(node.clone()).or_default() += 1;
        self.on_this_path.insert(node.clone());
    }

    pub(super) fn report(&mut self, finding: Finding, is_likely: bool) {
        let occasions = |all: &FxHashMap<_, _>| all.get(&finding.site.shown).copied().unwrap_or(0);
        let (visit, path) = (occasions(&self.visits), occasions(&self.paths) + 1);
        let tally =
            self.tallies.entry((finding.site.shown.clone(), finding.code)).or_insert_with(|| {
                let (visits, paths) = Default::default();
                Tally { finding: finding.clone(), visits, paths, is_likely }
            });
        tally.visits.add(visit);
        tally.paths.add(path);
        tally.is_likely |= is_likely;
        // A `finally` mends the other paths as well.
        if finding.remedies.iter().any(|it| matches!(it, Remedy::Drop(it) if it.is_skippable)) {
            tally.finding.remedies = finding.remedies;
        }
    }

    pub(super) fn end_path(&mut self) {
        self.on_this_path.drain().for_each(|node| *self.paths.entry(node).or_default() += 1);
    }

    /// Whether the fault happens on every path that reaches its place.
    pub(super) fn is_certain(&self, tally: &Tally) -> bool {
        let Finding { code, site, is_assumed, needs_many_rounds, .. } = &tally.finding;
        let is_deadlock = matches!(code, Code::FinishDeadlock | Code::AdvanceDeadlock);
        let is_on_each_path = self.paths.get(&site.shown) == Some(&tally.paths.occasions);
        self.is_thorough
            && !is_assumed
            && (is_on_each_path && !needs_many_rounds
                || !is_deadlock && self.was_seen_each_time(tally))
    }

    pub(super) fn was_seen_each_time(&self, tally: &Tally) -> bool {
        self.visits.get(&tally.finding.site.shown) == Some(&tally.visits.occasions)
    }

    /// The finding's remedies, made to suit all paths.
    pub(super) fn remedies(&self, finding: &Finding) -> Vec<Remedy> {
        let mut remedies = finding.remedies.clone();
        for remedy in &mut remedies {
            if let Remedy::Drop(dropping) = remedy {
                let key = |origin: &SyntaxNode| (finding.site.operation.clone(), origin.clone());
                dropping.is_guarded =
                    dropping.origins.iter().any(|it| self.dropped_at.contains(&key(it)));
            }
        }
        remedies
    }
}

impl State {
    /// Each clock in R or in Q, with whether it is so on every visit.
    pub(super) fn members(&self, of_q: bool) -> Vec<(usize, bool)> {
        let count = |&(held, resumed): &(usize, usize)| if of_q { resumed } else { held };
        let members = self.counts.iter().filter(|it| count(it.1) > 0);
        let mut members: Vec<_> =
            members.map(|(&clock, it)| (clock, count(it) == self.visits * 2)).collect();
        members.sort_unstable();
        members
    }
}

impl Path<'_> {
    pub(super) fn origin(&self, clock: ClockId) -> (SyntaxNode, String) {
        let clock = &self.clocks[clock.0];
        let what =
            if clock.is_given { "the clock is declared here" } else { "the clock is made here" };
        (clock.origin.shown.clone(), what.into())
    }

    /// The n of αₙ. The clocks that one place makes in a loop share it.
    fn number(&mut self, clock: ClockId) -> usize {
        let origin = &self.clocks[clock.0].origin;
        self.seen.clocks.insert_full((origin.shown.clone(), origin.operation.clone())).0 + 1
    }

    pub(super) fn note_mention(&mut self, range: TextRange, value: &Value) {
        if let (&Value::Clock(clock), true) = (value, self.seen.is_detailed && self.is_local()) {
            let (standing, clock) = (self.standing(clock), self.number(clock));
            let mention = self
                .seen
                .mentions
                .entry(range)
                .or_insert(Mention { clock, standings: IndexSet::new() });
            mention.standings.insert(standing);
        }
    }

    pub(super) fn note_state(&mut self, offset: impl FnOnce() -> Option<TextSize>) {
        let Some(offset) = (self.seen.is_detailed && self.is_local()).then(offset).flatten() else {
            return;
        };
        let scope = self.scope.clone();
        let mut variables: Vec<_> = scope.variables().filter(|it| !it.name.is_empty()).collect();
        variables.reverse();
        let mut gamma = IndexMap::new();
        for variable in variables {
            match self.cells[variable.cell] {
                Value::Clock(clock) => {
                    _ = gamma.insert(variable.name.clone(), Some(self.number(clock)))
                }
                Value::Opaque | Value::SomeClock | Value::Collection(Element::Clock) => {
                    _ = gamma.insert(variable.name.clone(), None)
                }
                _ => _ = gamma.shift_remove(&variable.name),
            }
        }
        let holdings: Vec<_> =
            self.current().holdings.iter().map(|(&clock, it)| (clock, it.standing)).collect();
        let standings: IndexMap<_, _> =
            holdings.into_iter().map(|(clock, it)| (self.number(clock), it)).collect();
        let holds_unknown = self.current().may_hold_any;

        let state = self.seen.states.entry(offset).or_default();
        state.visits += 1;
        state.holds_unknown |= holds_unknown;
        for (name, clock) in gamma {
            state
                .variables
                .entry(name)
                .and_modify(|it| *it = it.filter(|_| *it == clock))
                .or_insert(clock);
        }
        for (clock, standing) in standings {
            // A visit counts twice, and a lost clock once, so that it is neither in nor out.
            let (held, resumed) = match standing {
                Standing::Active => (2, 0),
                Standing::Resumed => (2, 2),
                Standing::Lost => (1, 0),
                Standing::Absent | Standing::Dropped => (0, 0),
            };
            let counts = state.counts.entry(clock).or_default();
            *counts = (counts.0 + held, counts.1 + resumed);
        }
    }
}
