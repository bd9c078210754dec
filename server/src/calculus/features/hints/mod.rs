//! Γ, R and Q at the end of each line of code.

mod notation;
mod points;

use std::ops::Range;

use rowan::{TextRange, TextSize};
use syntax::clocks::{SyntaxKind, SyntaxNode, SyntaxToken, ast};

pub(super) use self::notation::Notation;
pub(super) use self::points::after_token;
use super::{Snapshot, nodes};
use crate::calculus::check::{ClockId, Moment, State, Type};
use crate::calculus::ir::SourceMap;
use crate::model::{HintConfig, LineState, Room, Row};

struct Line {
    number: u32,
    end: TextSize,
    point: (SyntaxNode, Moment),
    /// The procedure around it, and whether its `def` is on this line.
    procedure: Option<(SyntaxNode, bool)>,
}

impl Snapshot {
    pub(crate) fn rows(&self, lines: Range<u32>, room: Room, config: &HintConfig) -> Vec<Row> {
        let map = self.source_map();
        let mut earlier =
            std::iter::successors(Some(lines.start), |&it| self.line_of_code_before(&map, it));
        earlier.next();
        let above = earlier.find_map(|number| self.line(&map, number));
        let found: Vec<_> = above.into_iter().chain(self.lines(&map, lines)).collect();
        let mut rows = vec![None; found.len()];
        let points = found.iter().map(|line| (&line.point.0, line.point.1));
        self.states(&map, points, |index, state| {
            let (line, notation) = (&found[index], Notation { snapshot: self, config, state });
            rows[index] = Some(Row {
                line: line.number,
                code_end: line.end,
                sets: notation.sets(room),
                bindings: state.bindings(),
                doubts: if config.tooltips { notation.doubts(room) } else { Vec::new() },
                ..Row::default()
            });
        });
        let procedure = |index: usize| found[index].procedure.as_ref().map(|it| &it.0);
        for (index, line) in found.iter().enumerate() {
            let follows =
                index > 0 && rows[index - 1].is_some() && procedure(index - 1) == procedure(index);
            let Some(row) = &mut rows[index] else { continue };
            row.follows = follows;
            if let Some((definition, true)) = &line.procedure {
                row.summary = self.synopsis(&map, definition);
            }
        }
        rows.into_iter().flatten().collect()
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

    fn lines(&self, map: &SourceMap<'_>, numbers: Range<u32>) -> Vec<Line> {
        let numbers = numbers.start..numbers.end.min(self.text().line_count());
        numbers.filter_map(|number| self.line(map, number)).collect()
    }

    fn line(&self, map: &SourceMap<'_>, number: u32) -> Option<Line> {
        self.unwind_if_cancelled();
        let range = self.text().line_range(number);
        let last = points::last_token(map.root(), range)?;
        let (point, procedure) = (points::point(&last, range)?, procedure_around(&last, range));
        Some(Line { number, end: last.text_range().end(), point, procedure })
    }

    fn line_of_code_before(&self, map: &SourceMap<'_>, line: u32) -> Option<u32> {
        let line_break = self.text().line_range(line).start().checked_sub(1.into())?;
        let token = ast::previous_token(&ast::token_at(map.root(), line_break)?)?;
        Some(self.text().line_of(token.text_range().start()))
    }
}

fn procedure_around(last: &SyntaxToken, line: TextRange) -> Option<(SyntaxNode, bool)> {
    let is_procedure =
        |it: &SyntaxNode| it.kind() == SyntaxKind::Procedure && ast::owner(it).is_some();
    let procedure = last.parent_ancestors().find(is_procedure)?;
    let begins_here = nodes::start(&procedure) >= line.start();
    Some((procedure, begins_here))
}
