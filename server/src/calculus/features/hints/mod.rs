//! Γ, R and Q at the end of each line of code.

mod notation;
mod points;

use std::ops::Range;

use rowan::{TextRange, TextSize};
use syntax::clocks::{SyntaxKind, SyntaxNode, SyntaxToken, ast};

pub(super) use self::notation::{Notation, Room};
pub(super) use self::points::after_token;
use super::{Snapshot, nodes};
use crate::calculus::check::{ClockId, Moment, State, Type};
use crate::calculus::ir::SourceMap;
use crate::model::{Hint, HintConfig, LineState};

/// How many members the tooltips of several lines may list in all, and at the least each.
const TOOLTIP_BUDGET: usize = 12_000;
const MIN_TOOLTIP_MEMBERS: usize = 12;

struct Line {
    number: u32,
    end: TextSize,
    point: (SyntaxNode, Moment),
    /// The procedure whose `def` is on this line.
    definition: Option<SyntaxNode>,
}

impl Snapshot {
    pub(crate) fn hints(&self, lines: Range<u32>, config: &HintConfig) -> Vec<Hint> {
        let map = self.source_map();
        let previous = config.only_changes.then(|| self.line_of_code_before(&map, lines.start));
        let found = self.lines(&map, previous.flatten().into_iter().chain(lines.clone()));
        let share = if lines.len() > 1 { TOOLTIP_BUDGET / found.len().max(1) } else { usize::MAX };
        let tooltip_room = Room::of(share.max(MIN_TOOLTIP_MEMBERS));
        let spelled = self.at_lines(&map, &found, |state| {
            let notation = Notation { snapshot: self, config, state };
            let has_tooltip = config.tooltips && !notation.fits(Room::LABEL);
            (notation.state(Room::LABEL), has_tooltip.then(|| notation.state(tooltip_room)))
        });

        let mut hints = Vec::new();
        let mut before = None;
        for (line, (mut label, tooltip)) in spelled {
            let is_unchanged =
                config.only_changes && before.replace(label.clone()).as_ref() == Some(&label);
            let summary = line.definition.as_ref().and_then(|it| self.summary_in_words(&map, it));
            if !lines.contains(&line.number)
                || summary.is_none() && (is_unchanged || label.is_empty())
            {
                continue;
            }
            if let Some(clauses) = summary {
                label = format!("{label}  [{}]", clauses.join("; ").replace('`', ""))
                    .trim_start()
                    .into();
            }
            hints.push(Hint { offset: line.end, label, tooltip });
        }
        hints
    }

    /// The states of the first of `lines`, about as many as spell `budget` bytes, and the line to go
    /// on from, which is past the first. Each set is cut to its latest `members`.
    pub(crate) fn line_states(
        &self,
        lines: Range<u32>,
        budget: usize,
        members: usize,
    ) -> (Vec<LineState>, u32) {
        let map = self.source_map();
        let found = self.lines(&map, lines.clone());
        let (mut states, mut spent, mut end) = (Vec::new(), 0, lines.end);
        let points = found.iter().map(|line| (&line.point.0, line.point.1));
        self.states(&map, points, |index, state| {
            let line = found[index].number;
            if spent > budget && index > 0 {
                end = end.min(line);
            } else {
                let state = LineState { line, ..self.line_state(state, members) };
                spent += state.text.len();
                states.push(state);
            }
        });
        states.retain(|state| state.line < end);
        states.sort_by_key(|state| state.line);
        (states, end)
    }

    fn line_state(&self, state: &State, members: usize) -> LineState {
        let number = |id: ClockId| state.clock(id).number;
        let sorted = |mut numbers: Vec<u32>| {
            numbers.sort_unstable();
            numbers
        };
        let variable = |(name, ty)| {
            (
                self.name(name).to_owned(),
                if let Type::Clock(id) = ty { Some(number(id)) } else { None },
            )
        };
        let notation = Notation { snapshot: self, config: &HintConfig::default(), state };
        let mut gamma: Vec<_> = state.variables().rev().take(members).map(variable).collect();
        gamma.reverse();
        let text = notation.state(Room::of(members));
        if state.is_unreachable() {
            return LineState { line: 0, gamma, registered: vec![], quiescent: vec![], text };
        }
        let registered = state.registered().rev().take(members).map(number);
        LineState {
            line: 0,
            gamma,
            registered: sorted(registered.chain(state.implicit_clock()).collect()),
            quiescent: sorted(state.quiescent().rev().take(members).map(number).collect()),
            text,
        }
    }

    fn at_lines<'a, T>(
        &self,
        map: &SourceMap<'_>,
        lines: &'a [Line],
        describe: impl Fn(&State) -> T,
    ) -> impl Iterator<Item = (&'a Line, T)> {
        let mut results: Vec<Option<T>> = lines.iter().map(|_| None).collect();
        let points = lines.iter().map(|line| (&line.point.0, line.point.1));
        self.states(map, points, |index, state| results[index] = Some(describe(state)));
        lines.iter().zip(results).filter_map(|(line, result)| Some((line, result?)))
    }

    fn lines(&self, map: &SourceMap<'_>, numbers: impl Iterator<Item = u32>) -> Vec<Line> {
        let line = |number| {
            self.unwind_if_cancelled();
            let range = self.text().line_range(number);
            let last = points::last_token(map.root(), range)?;
            let (point, definition) = (points::point(&last, range)?, definition_on(&last, range));
            Some(Line { number, end: last.text_range().end(), point, definition })
        };
        numbers.take_while(|&number| number < self.text().line_count()).filter_map(line).collect()
    }

    fn line_of_code_before(&self, map: &SourceMap<'_>, line: u32) -> Option<u32> {
        let line_break = self.text().line_range(line).start().checked_sub(1.into())?;
        let token = ast::previous_token(&ast::token_at(map.root(), line_break)?)?;
        Some(self.text().line_of(token.text_range().start()))
    }
}

fn definition_on(last: &SyntaxToken, line: TextRange) -> Option<SyntaxNode> {
    let mut begun_here = last
        .parent_ancestors()
        .take_while(|it| it.kind() == SyntaxKind::Segment || nodes::start(it) >= line.start());
    begun_here.find(|it| it.kind() == SyntaxKind::Procedure && ast::owner(it).is_some())
}
