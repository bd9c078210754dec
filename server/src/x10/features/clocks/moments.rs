//! The state of the clocks at a place in the text, rather than at the end of a line.

use indexmap::IndexSet;
use rowan::{TextRange, TextSize};
use syntax::x10::SyntaxKind::*;
use syntax::x10::ast::{AstNode, Stmt};
use syntax::x10::{SyntaxNode, SyntaxToken};

use super::{body_of, spelling};
use crate::model::{ClockNames, HintConfig, Standing};
use crate::x10::Snapshot;
use crate::x10::analysis::{self, State, States, states};
use crate::x10::features::{after, before};
use crate::x10::ir::body_map;
use crate::x10::items::Item;

#[derive(Clone, Copy)]
pub(super) struct Moment<'db> {
    pub(super) states: &'db States,
    pub(super) state: &'db State,
}

/// A way in which the code can write a clock.
pub(in crate::x10) struct NamedClock {
    pub(in crate::x10) name: String,
    /// Aliases have the same.
    pub(in crate::x10) clock: usize,
    pub(in crate::x10) standing: Option<Standing>,
}

impl Snapshot {
    /// The state that is recorded at `offset`. Of several, that of the outermost statement.
    pub(super) fn moment(&self, routine: Item, offset: TextSize) -> Option<Moment<'_>> {
        let db = self.db();
        self.moments(routine, offset.checked_sub(routine.range(db).start())?).next_back()
    }

    fn moments(
        &self,
        routine: Item,
        offset: TextSize,
    ) -> impl DoubleEndedIterator<Item = Moment<'_>> {
        let (states, map) = (states(self.db(), routine), body_map(self.db(), routine));
        let here = states.at.iter().filter(move |it| map.site(it.0).1.start() == offset);
        here.map(move |(_, state)| Moment { states, state })
    }

    /// The routine with clocks that `node` is in.
    fn routine_around(&self, node: &SyntaxNode) -> Option<Item> {
        let (db, range) = (self.db(), node.text_range());
        let innermost = Item::at(db, self.container(), range.start() + range.len().min(1.into()))?;
        Some(innermost).filter(|it| self.routines_with_clocks().contains(it))
    }

    /// Just before the statement that `node` is in.
    pub(super) fn moment_before(&self, node: &SyntaxNode) -> Option<Moment<'_>> {
        let routine = self.routine_around(node)?;
        let offset =
            node.ancestors().filter(|it| Stmt::can_cast(it.kind())).find_map(|statement| {
                let has_own_start = match statement.parent()?.kind() {
                    Block => true,
                    AsyncStmt | FinishStmt | AtEachStmt | ForeachStmt => statement.kind() != Block,
                    SwitchCase => {
                        statement.prev_sibling().is_some_and(|it| Stmt::can_cast(it.kind()))
                    }
                    _ => false,
                };
                let previous =
                    before(&statement.first_token()?).next().filter(|_| has_own_start)?;
                Some(previous.text_range().end())
            });
        self.moment(routine, offset?)
    }

    /// At the start of the body of a method, an `async` or a `finish`.
    pub(super) fn moment_entering(&self, owner: &SyntaxNode) -> Option<Moment<'_>> {
        let body = body_of(owner)?;
        match body.first_token().filter(|_| body.kind() == Block) {
            Some(brace) => self.moment(self.routine_around(&body)?, brace.text_range().end()),
            None => self.moment_before(&body),
        }
    }

    /// At the end of the body of a `finish`, before it waits.
    pub(super) fn moment_leaving(&self, finish: &SyntaxNode) -> Option<Moment<'_>> {
        let (body, routine) = (body_of(finish)?, self.routine_around(finish)?);
        let last = if body.kind() == Block { body.last_child() } else { Some(body.clone()) };
        let Some(last) = last else { return self.moment_entering(finish) };
        // The `finish` and the statements around it may end there too, and come later.
        let end = last.text_range().end();
        let around = last.ancestors().skip(1).take_while(|it| it.text_range().end() == end);
        let later = around.filter(|it| Stmt::can_cast(it.kind())).count();
        self.moments(routine, end - routine.range(self.db()).start()).nth_back(later)
    }

    /// Of the clock that a variable or a field holds where `ident` names it.
    pub(in crate::x10) fn standing_of(&self, ident: &SyntaxToken) -> Option<Standing> {
        let node = ident.parent()?;
        let owner = node.ancestors().find(|it| matches!(it.kind(), LocalDecl | ParamList));
        let moment = match owner.filter(|_| node.kind() == Name) {
            Some(list) if list.kind() == ParamList => self.moment_entering(&list.parent()?)?,
            Some(local) => self.moment(self.routine_around(&local)?, local.text_range().end())?,
            None => self.moment_before(&node)?,
        };
        moment.named(&spelling(&node))?.standing
    }

    /// The clocks that can be named before the statement with the clause `clocked(…)`, the latest
    /// first. A clause that is half typed is taken out first.
    pub(in crate::x10) fn clocks_before_clause(
        &self,
        paren: &SyntaxToken,
        clause: TextRange,
    ) -> Vec<NamedClock> {
        let all = |snapshot: &Self, token: Option<SyntaxToken>| {
            let moment = snapshot.moment_before(&token?.parent()?)?;
            let variables = moment.state.variables.iter().map(|it| &it.0).rev();
            let fields = moment.states.clocks.iter().filter(|it| it.made_at.is_none());
            let names: IndexSet<_> = variables.chain(fields.flat_map(|it| &it.name)).collect();
            Some(names.into_iter().filter_map(|it| moment.named(it)).collect())
        };
        let head = before(paren).nth(1);
        all(self, head.clone()).unwrap_or_else(|| {
            let next = after(paren).find(|it| it.text_range().start() >= clause.end());
            let has_body = next.is_some_and(|it| it.kind() == LBrace);
            let mut text = self.text().rope().to_string();
            text.replace_range(
                std::ops::Range::<usize>::from(clause),
                if has_body { "" } else { ";" },
            );
            let mended = self.with_text(&text);
            let root = mended.source().parse().syntax();
            let head =
                head.and_then(|it| root.token_at_offset(it.text_range().start()).right_biased());
            all(&mended, head).unwrap_or_default()
        })
    }
}

impl Moment<'_> {
    /// What the code means by an expression.
    pub(super) fn named(self, spelling: &str) -> Option<NamedClock> {
        let name = spelling.trim_start_matches("this.");
        let Some(binding) = self.state.binding(spelling).or_else(|| self.state.binding(name))
        else {
            // Γ lacks a clock from the caller until it is used, but it is named after its place.
            let mut clocks = self.states.clocks.iter();
            let clock =
                clocks.position(|it| it.made_at.is_none() && it.name.as_deref() == Some(name))?;
            return Some(NamedClock {
                name: spelling.into(),
                clock,
                standing: self.standing(clock),
            });
        };
        let mut standings = binding.standings.iter().map(|standing| match standing {
            analysis::Standing::Active => Some(Standing::Held),
            analysis::Standing::Resumed => Some(Standing::Resumed),
            analysis::Standing::Absent | analysis::Standing::Dropped => Some(Standing::Gone),
            analysis::Standing::Lost => None,
        });
        let first = standings.next().flatten();
        let standing = first.filter(|_| standings.all(|it| it == first));
        Some(NamedClock { name: spelling.into(), clock: binding.clock?, standing })
    }

    fn standing(self, clock: usize) -> Option<Standing> {
        let among =
            |set: Vec<(usize, bool)>| set.into_iter().find(|it| it.0 == clock).map(|it| it.1);
        match (among(self.state.registered()), among(self.state.quiescent())) {
            (None, _) if !self.state.holds_unknown => Some(Standing::Gone),
            (Some(true), None) => Some(Standing::Held),
            (Some(true), Some(true)) => Some(Standing::Resumed),
            _ => None,
        }
    }

    /// As in "`a`, `b` and perhaps `c`", or `None` for no clock. Each comes with whether it is sure.
    pub(super) fn listed(self, clocks: &[(usize, bool)], config: &HintConfig) -> Option<String> {
        let words = clocks.iter().map(|&(index, is_sure)| {
            let name = self.states.clocks[index].name.clone();
            let name = name.filter(|_| config.clock_names != ClockNames::Alpha);
            let name = name.unwrap_or_else(|| config.alpha(index as u32 + 1));
            format!("{}{}", if is_sure { "" } else { "perhaps " }, quoted(&name))
        });
        in_a_row(words.collect())
    }

    /// The clocks that it holds and has not resumed on every path.
    pub(super) fn unresumed(self) -> Vec<(usize, bool)> {
        let resumed = self.state.quiescent();
        let held =
            self.state.registered().into_iter().filter(|it| !resumed.contains(&(it.0, true)));
        held.map(|(clock, is_sure)| (clock, is_sure && !resumed.contains(&(clock, false))))
            .collect()
    }
}

/// A name may hold a backquote or a line break, which would end its quotation.
pub(super) fn quoted(name: &str) -> String {
    format!("`{}`", name.replace('`', "").replace(char::is_control, " "))
}

/// As in "a, b and c".
pub(super) fn in_a_row(mut words: Vec<String>) -> Option<String> {
    let last = words.pop()?;
    Some(if words.is_empty() { last } else { format!("{} and {last}", words.join(", ")) })
}
