//! Γ, R and Q in X10: hints, and what hover and highlights say of a clock.

use std::collections::BTreeMap;
use std::ops::Range;

use rowan::{TextRange, TextSize};

use super::range_of;
use crate::model::{ClockNames, Hint, HintConfig, LineState};
use crate::x10::Snapshot;
use crate::x10::analysis::{ProgramPoint, Standing, State, States, states};
use crate::x10::ir::source_map;
use crate::x10::items::Item;

/// The state at the end of one line.
struct Line<'a> {
    offset: TextSize,
    routine: Item,
    states: &'a States,
    state: &'a State,
}

impl Snapshot {
    /// The routines with clocks that touch `range`, each with its states and their offsets.
    fn states_in(
        &self,
        range: TextRange,
    ) -> impl Iterator<Item = (Item, &States, Vec<(TextSize, &State)>)> {
        let db = self.db();
        let routines = self
            .routines_with_clocks()
            .iter()
            .filter(move |it| it.range(db).intersect(range).is_some());
        // A method that only calls one which makes its own clocks has none to show.
        let with_states =
            routines.map(move |&it| (it, states(db, it))).filter(|it| !it.1.clocks.is_empty());
        with_states.map(move |(routine, states)| {
            let (map, start) = (source_map(db, routine), routine.range(db).start());
            let mut placed: Vec<_> = states
                .at
                .iter()
                .map(|(site, state)| (map.site(*site).1.start() + start, state))
                .collect();
            placed.sort_by_key(|it| it.0);
            (routine, states, placed)
        })
    }

    /// Has all lines of each routine that touches `lines`.
    fn lines(&self, lines: &Range<u32>) -> BTreeMap<u32, Line<'_>> {
        let text = self.text();
        let range =
            text.line_range(lines.start).cover(text.line_range(lines.end.saturating_sub(1)));
        let mut by_line = BTreeMap::new();
        for (routine, states, placed) in self.states_in(range) {
            for (offset, state) in placed {
                let line = Line { offset, routine, states, state };
                let number = text.line_of(offset);
                if by_line.get(&number).is_none_or(|it: &Line<'_>| it.offset <= offset) {
                    by_line.insert(number, line);
                }
            }
        }
        by_line
    }

    pub(crate) fn hints(&self, lines: Range<u32>, config: &HintConfig) -> Vec<Hint> {
        let all = self.lines(&lines);
        let label = |line: &Line<'_>| (line.routine, line.spelled(config));
        let mut previous = all.range(..lines.start).next_back().map(|it| label(it.1));
        let wanted = all.range(lines.start..lines.end.max(lines.start)).filter_map(|(_, line)| {
            let current = label(line);
            let is_unchanged = previous.replace(current.clone()).as_ref() == Some(&current);
            let is_shown = !(current.1.is_empty() || config.only_changes && is_unchanged);
            is_shown.then_some(Hint { offset: line.offset, label: current.1, tooltip: None })
        });
        wanted.collect()
    }

    /// A clock is in a set if it is so on some path.
    pub(crate) fn line_states(&self, lines: Range<u32>) -> Vec<LineState> {
        let number = |clock: usize| clock as u32 + 1;
        let all = self.lines(&lines);
        let states = all.range(lines).map(|(&line, it)| LineState {
            line,
            gamma: it
                .state
                .variables
                .iter()
                .map(|(name, binding)| (name.clone(), binding.clock.map(number)))
                .collect(),
            registered: it.state.registered().into_iter().map(|it| number(it.0)).collect(),
            quiescent: it.state.quiescent().into_iter().map(|it| number(it.0)).collect(),
            text: it.spelled(&HintConfig::default()),
        });
        states.collect()
    }

    /// The nearest state that knows a clock under the name at `range`.
    fn mention(&self, range: TextRange, name: &str) -> Option<(Line<'_>, usize)> {
        let (routine, states, placed) = self.states_in(range).last()?;
        let split = placed.partition_point(|it| it.0 <= range.start());
        let near = placed[..split].last().into_iter().chain(placed.get(split));
        near.into_iter().find_map(|&(offset, state)| {
            Some((Line { offset, routine, states, state }, state.variables.get(name)?.clock?))
        })
    }

    /// What is known of the clock that the name at `range` stands for.
    pub(in crate::x10) fn describe_clock(
        &self,
        range: TextRange,
        name: &str,
        config: &HintConfig,
    ) -> Option<String> {
        let (db, (line, clock)) = (self.db(), self.mention(range, name)?);
        let place = match line.states.clocks[clock].made_at {
            None => "from the caller".into(),
            Some(point @ ProgramPoint { routine, .. }) if routine.file(db) == Some(self.file()) => {
                format!("from line {}", self.text().line_of(range_of(db, point).start()) + 1)
            }
            Some(_) => "from another file".into(),
        };
        let standings: Vec<_> =
            line.state.variables[name].standings.iter().map(|&it| in_words(it)).collect();
        let depends = if standings.len() > 1 { "Depending on the path, this" } else { "This" };
        Some(format!(
            "Clock `{}`, {place}. {depends} activity {}.",
            line.clock(clock, config),
            standings.join(", or ")
        ))
    }

    /// The names in the routine that stand for the same clock as the one at `range`.
    pub(in crate::x10) fn same_clock(&self, range: TextRange, name: &str) -> Vec<TextRange> {
        let Some((line, clock)) = self.mention(range, name) else { return Vec::new() };
        let states = line.states.at.iter().flat_map(|it| &it.1.variables);
        let aliases: rustc_hash::FxHashSet<_> =
            states.filter(|it| it.1.clock == Some(clock)).map(|it| it.0.as_str()).collect();
        let (map, start) =
            (source_map(self.db(), line.routine), line.routine.range(self.db()).start());
        let names = map
            .names()
            .map(|it| it.0 + start)
            .filter(|&it| aliases.contains(&*self.text().str(it)));
        names.collect()
    }
}

fn in_words(standing: Standing) -> &'static str {
    match standing {
        Standing::Absent => "is not registered on it",
        Standing::Active => "holds it",
        Standing::Resumed => "holds it and has resumed it",
        Standing::Dropped => "has dropped it",
        Standing::Lost => "may or may not hold it",
    }
}

impl Line<'_> {
    fn clock(&self, index: usize, config: &HintConfig) -> String {
        let name = self.states.clocks[index]
            .name
            .clone()
            .filter(|_| config.clock_names != ClockNames::Alpha);
        name.unwrap_or_else(|| config.alpha(index as u32 + 1))
    }

    /// A `?` marks what differs between paths, or is not known.
    fn spelled(&self, config: &HintConfig) -> String {
        let set = |label, members: Vec<String>| config.set(label, &members, members.len());
        let clocks = |members: Vec<(usize, bool)>| {
            members
                .into_iter()
                .map(|(it, is_sure)| self.clock(it, config) + if is_sure { "" } else { "?" })
        };
        let variables = self.state.variables.iter().map(|(name, binding)| {
            match binding.clock.map(|it| self.clock(it, config)) {
                Some(clock) if clock == *name => clock,
                Some(clock) => format!("{name}: clock({clock})"),
                None => format!("{name}: ?"),
            }
        });
        let unknown = self.state.holds_unknown.then(|| "?".into());
        let parts = [
            config.gamma.then(|| set("Γ", variables.collect())),
            config
                .registered
                .then(|| set("R", clocks(self.state.registered()).chain(unknown).collect())),
            config.quiescent.then(|| set("Q", clocks(self.state.quiescent()).collect())),
        ];
        let text = parts.into_iter().flatten().collect::<Vec<_>>().join(" ");
        if config.ascii { text.replace('…', "...") } else { text }
    }
}
