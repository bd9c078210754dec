//! Γ, R and Q in X10: hints, and what hover and highlights say of a clock.

use std::collections::BTreeMap;
use std::ops::Range;

use rowan::{TextRange, TextSize};
use syntax::x10::SyntaxNode;

use super::cache::member_node;
use super::explore::{explore, routines};
use super::findings::{Mention, Observations, State};
use super::path::Standing;
use super::world::{World, is_in_tree};
use crate::model::{Hint, HintConfig};
use crate::x10::Snapshot;

impl Snapshot {
    /// Calls `visit` for each method, closure and initializer in `range` that may involve clocks.
    pub(super) fn each_routine(
        &self,
        range: TextRange,
        mut visit: impl FnMut(&World<'_>, &SyntaxNode),
    ) {
        let (words, members) = self.clock_cache().members_in(self, range);
        self.with_world(&words, |world, root| {
            let all =
                members.into_iter().flat_map(|member| routines(world, &member_node(root, member)));
            all.filter(|it| it.text_range().intersect(range).is_some())
                .for_each(|it| visit(world, &it));
        });
    }

    pub(crate) fn hints(&self, lines: Range<u32>, config: &HintConfig) -> Vec<Hint> {
        let text = self.text();
        let range =
            text.line_range(lines.start).cover(text.line_range(lines.end.saturating_sub(1)));
        let mut by_line = BTreeMap::<u32, Hint>::new();
        self.each_routine(range, |world, routine| {
            let (seen, _) = explore(world, routine, true);
            // A method that only calls one which makes its own clocks has none to show.
            if seen.clocks.is_empty() {
                return;
            }
            let mut own = BTreeMap::<u32, (TextSize, &State)>::new();
            for (&offset, state) in &seen.states {
                let last = own.entry(text.line_of(offset)).or_insert((offset, state));
                *last = std::cmp::max_by_key(*last, (offset, state), |it| it.0);
            }
            let mut previous = None;
            for (line, (offset, state)) in own {
                let label = spell(state, config);
                let is_unchanged = previous.replace(label.clone()).as_ref() == Some(&label);
                if lines.contains(&line)
                    && !label.is_empty()
                    && !(config.only_changes && is_unchanged)
                {
                    // A closure's own analysis only fills in what its method's does not reach.
                    by_line.entry(line).or_insert(Hint { offset, label, tooltip: None });
                }
            }
        });
        by_line.into_values().collect()
    }

    /// What is known of the clock that the name at `range` stands for.
    pub(in crate::x10) fn describe_clock(
        &self,
        range: TextRange,
        config: &HintConfig,
    ) -> Option<String> {
        self.with_mention(range, |seen, mention| {
            let origin = &seen.clocks[mention.clock - 1].0;
            let line = self.text().line_of(origin.text_range().start()) + 1;
            let is_here = is_in_tree(origin, &self.source().parse().syntax());
            let place =
                if is_here { format!("from line {line}") } else { "from another file".into() };
            let standings: Vec<_> = mention.standings.iter().map(|&it| in_words(it)).collect();
            let depends = if standings.len() > 1 { "Depending on the path, this" } else { "This" };
            format!(
                "Clock {}, {place}. {depends} activity {}.",
                config.alpha(mention.clock as u32),
                standings.join(", or ")
            )
        })
    }

    /// Every name in the method that stands for the same clock as the one at `range`.
    pub(in crate::x10) fn same_clock(&self, range: TextRange) -> Vec<TextRange> {
        let found = self.with_mention(range, |seen, mention| {
            let same = seen.mentions.iter().filter(|(_, other)| other.clock == mention.clock);
            same.map(|(&range, _)| range).collect()
        });
        found.unwrap_or_default()
    }

    fn with_mention<T>(
        &self,
        range: TextRange,
        describe: impl Fn(&Observations, &Mention) -> T,
    ) -> Option<T> {
        let mut result = None;
        self.each_routine(range, |world, routine| {
            if result.is_none() {
                let (seen, _) = explore(world, routine, true);
                result = seen.mentions.get(&range).map(|mention| describe(&seen, mention));
            }
        });
        result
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

/// A `?` marks what differs between paths, or is not known.
fn spell(state: &State, config: &HintConfig) -> String {
    let clock = |number: usize| {
        let name = state
            .variables
            .iter()
            .find(|it| *it.1 == Some(number))
            .filter(|_| config.variable_names);
        name.map_or_else(|| config.alpha(number as u32), |it| it.0.clone())
    };
    let set = |label, members: Vec<String>| config.set(label, &members, members.len());
    let clocks = |of_q| {
        state
            .members(of_q)
            .into_iter()
            .map(|(it, is_sure)| clock(it) + if is_sure { "" } else { "?" })
    };
    let variables = state.variables.iter().map(|(name, number)| {
        number.map_or_else(|| format!("{name}: ?"), |it| format!("{name}: clock({})", clock(it)))
    });
    let parts = [
        config.gamma.then(|| set("Γ", variables.collect())),
        config.registered.then(|| {
            set("R", clocks(false).chain(state.holds_unknown.then(|| "?".into())).collect())
        }),
        config.quiescent.then(|| set("Q", clocks(true).collect())),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(" ")
}
