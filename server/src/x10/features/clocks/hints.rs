//! Γ, R and Q in X10: hints, and what hover and highlights say of a clock.

use std::collections::BTreeMap;
use std::ops::Range;

use rowan::{TextRange, TextSize};

use super::range_of;
use crate::model::{ClockNames, HintConfig, LineState, Room, Row, Set, Sets};
use crate::x10::Snapshot;
use crate::x10::analysis::{Binding, ProgramPoint, Standing, State, States, states};
use crate::x10::ir::{body_map, source_map};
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
            let (map, start) = (body_map(db, routine), routine.range(db).start());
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
        // The methods of a local class lie among the lines of their owner.
        let around = self.routines_with_clocks().iter().map(|it| it.range(self.db()));
        let range = around.filter(|it| it.intersect(range).is_some()).fold(range, TextRange::cover);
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

    pub(crate) fn rows(&self, lines: Range<u32>, room: Room, config: &HintConfig) -> Vec<Row> {
        let all = self.lines(&lines);
        let all: Vec<_> = all.iter().collect();
        let mut rows = Vec::new();
        for routine in all.chunk_by(|a, b| a.1.routine == b.1.routine) {
            // The line after the last with a clock may be the one that drops it.
            let has_clock = |it: &(_, &Line<'_>)| it.1.has_clock();
            let (Some(first), Some(last)) =
                (routine.iter().position(has_clock), routine.iter().rposition(has_clock))
            else {
                continue;
            };
            let is_drop = !routine[last].1.state.registered().is_empty();
            let shown = &routine[first..routine.len().min(last + 1 + usize::from(is_drop))];
            let [start, end] =
                [lines.start, lines.end].map(|line| shown.partition_point(|it| *it.0 < line));
            let wanted = shown.iter().enumerate().take(end).skip(start.saturating_sub(1));
            rows.extend(wanted.map(|(index, &(&line, it))| Row {
                line,
                code_end: it.offset,
                follows: index > 0,
                sets: it.sets(room, config),
                doubts: if config.tooltips { it.doubts(config) } else { Vec::new() },
                ..Row::default()
            }));
        }
        rows
    }

    /// A clock is in a set if it is so on some path.
    pub(crate) fn line_states(&self, lines: Range<u32>) -> Vec<LineState> {
        const ALL: Room = Room::of(usize::MAX);
        let config = HintConfig::default();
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
            text: it.sets(ALL, &config).spelled(ALL, &config),
        });
        states.collect()
    }

    /// The nearest state that knows a clock under the name at `range`.
    fn mention(&self, range: TextRange, name: &str) -> Option<(Line<'_>, usize)> {
        let (routine, states, placed) = self.states_in(range).last()?;
        let split = placed.partition_point(|it| it.0 <= range.start());
        let near = placed[..split].last().into_iter().chain(placed.get(split));
        near.into_iter().find_map(|&(offset, state)| {
            Some((Line { offset, routine, states, state }, state.binding(name)?.clock?))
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
            line.state.binding(name)?.standings.iter().map(|&it| in_words(it)).collect();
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

/// A name such as `ring(…)` stands for several clocks by its nature, and that is no doubt.
fn is_container(name: &str, binding: &Binding) -> bool {
    name.contains('…') && !binding.standings.is_empty()
}

/// The variable or field with which a name such as `ring(…).clock` begins.
fn root_of(name: &str) -> &str {
    name.split(['.', '(']).next().unwrap_or(name)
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

    /// Whether the activity holds a clock here, or can name one.
    fn has_clock(&self) -> bool {
        let State { variables, holds_unknown, .. } = self.state;
        *holds_unknown || !variables.is_empty() || !self.state.registered().is_empty()
    }

    /// An object often reaches one clock in several ways, of which the first is enough.
    fn variables(&self) -> Vec<(&String, &Binding)> {
        let mut seen = rustc_hash::FxHashSet::default();
        let all = self.state.variables.iter().map(|(name, it)| (name, it));
        all.filter(|(name, it)| it.clock.is_none_or(|clock| seen.insert((root_of(name), clock))))
            .collect()
    }

    /// A `?` marks what differs between paths, or is not known.
    fn sets(&self, room: Room, config: &HintConfig) -> Sets {
        let plain = |text: String| if config.ascii { text.replace('…', "...") } else { text };
        let variable = |(name, binding): (&String, &Binding)| {
            plain(match binding.clock.map(|it| self.clock(it, config)) {
                Some(clock) if clock == *name => clock,
                Some(clock) => format!("{name}: clock({clock})"),
                None if is_container(name, binding) => name.clone(),
                None => format!("{name}: ?"),
            })
        };
        let clocks = |members: Vec<(usize, bool)>, has_unknown: bool| {
            let spelled = members
                .into_iter()
                .map(|(it, is_sure)| self.clock(it, config) + if is_sure { "" } else { "?" });
            let mut all: Vec<_> = spelled.chain(has_unknown.then(|| "?".into())).collect();
            all.dedup_by(|a, b| a == b && a.contains('…'));
            Set::latest(all.into_iter(), room.clocks, plain)
        };
        let state = self.state;
        Sets {
            gamma: config
                .gamma
                .then(|| Set::latest(self.variables().into_iter(), room.variables, variable)),
            registered: config.registered.then(|| clocks(state.registered(), state.holds_unknown)),
            quiescent: config.quiescent.then(|| clocks(state.quiescent(), false)),
            is_unreachable: false,
        }
    }

    fn doubts(&self, config: &HintConfig) -> Vec<String> {
        let (state, mut doubts) = (self.state, Vec::new());
        let is_unknown =
            |(name, it): &(&String, &Binding)| it.clock.is_none() && !is_container(name, it);
        for (name, binding) in
            self.variables().into_iter().filter(is_unknown).filter(|_| config.gamma)
        {
            doubts.push(match binding.standings.is_empty() {
                true => {
                    format!("{name}: ? is chosen at run time, or by code that is not followed.")
                }
                false => {
                    format!("{name}: ? is not the same clock on every path or in every round.")
                }
            });
        }
        let unsure =
            |members: Vec<(usize, bool)>| members.into_iter().filter(|it| !it.1).map(|it| it.0);
        for clock in unsure(state.registered()).filter(|_| config.registered) {
            let name = self.clock(clock, config);
            doubts.push(match state.has_lost(clock) {
                true => format!("{name}? in R: code that is not followed may have dropped it."),
                false => format!("{name}? in R: it is held on some paths or in some rounds only."),
            });
        }
        if config.registered && state.holds_unknown {
            doubts.push("? in R: this activity was handed a clock that could be any.".into());
        }
        for clock in unsure(state.quiescent()).filter(|_| config.quiescent) {
            let name = self.clock(clock, config);
            doubts
                .push(format!("{name}? in Q: it is resumed on some paths or in some rounds only."));
        }
        doubts
    }
}
