//! What the grammar expects at the cursor. The text there is half typed, so this goes by the token
//! before the word and trusts the tree for little else.

use rowan::{TextRange, TextSize};
use syntax::clocks::SyntaxKind::*;
use syntax::clocks::{SyntaxNode, SyntaxToken, ast};

use crate::calculus::check::Moment;
use crate::calculus::features::{hints, nodes};

pub(super) struct Context {
    /// From the start of the word to the cursor.
    pub(super) range: TextRange,
    pub(super) expected: Expected,
    pub(super) name_is_required: bool,
}

pub(super) enum Expected {
    /// A clock in R ∖ Q before this step.
    Unresumed(SyntaxNode),
    /// A clock in R that is not listed already.
    Held {
        step: SyntaxNode,
        listed: Vec<SyntaxToken>,
    },
    Argument(SyntaxNode),
    Future(SyntaxNode),
    Procedure {
        has_arguments: bool,
    },
    Keywords(&'static [&'static str]),
    Step {
        point: Option<(SyntaxNode, Moment)>,
        is_operand: bool,
        may_define: bool,
    },
}

impl Context {
    pub(super) fn at(root: &SyntaxNode, offset: TextSize) -> Option<Self> {
        let behind = offset.checked_sub(1.into()).and_then(|byte| ast::token_at(root, byte));
        let is_in_comment = |token: &SyntaxToken| {
            token.kind() == LineComment
                || token.kind() == BlockComment
                    && (offset < token.text_range().end() || !token.text().ends_with("-}"))
        };
        if behind.as_ref().is_some_and(is_in_comment) {
            return None;
        }
        let is_word =
            |it: &SyntaxToken| it.kind().is_keyword() || matches!(it.kind(), Name | Reserved);
        let word = behind.clone().filter(is_word);
        let range =
            TextRange::new(word.as_ref().map_or(offset, |it| it.text_range().start()), offset);
        let previous =
            behind.as_ref().and_then(|it| match word.is_some() || it.kind().is_trivia() {
                true => ast::previous_token(it),
                false => Some(it.clone()),
            });
        let Some(previous) = previous else {
            let expected = Expected::Step { point: None, is_operand: false, may_define: true };
            return Some(Self { range, expected, name_is_required: false });
        };

        let breaks_line = |it: SyntaxToken| it.text().contains(['\r', '\n']);
        let mut gap = std::iter::successors(previous.next_token(), SyntaxToken::next_token)
            .take_while(|it| it.text_range().start() < range.start());
        let cursor = Cursor { range, on_new_line: gap.any(breaks_line), behind: behind? };
        let is_clocked = previous.parent().is_some_and(|it| nodes::has_token(&it, ClockedKw));
        let name_is_required =
            matches!(previous.kind(), ResumeKw | DropKw | ForceKw | CallKw | Comma | Colon)
                || matches!(previous.kind(), AsyncKw | FutureKw) && !is_clocked;
        Some(Self { range, expected: cursor.expected_after(&previous)?, name_is_required })
    }
}

struct Cursor {
    range: TextRange,
    /// The token that ends at the cursor or holds it.
    behind: SyntaxToken,
    on_new_line: bool,
}

impl Cursor {
    fn expected_after(&self, previous: &SyntaxToken) -> Option<Expected> {
        let parent = previous.parent()?;
        let outer = parent.parent();
        let lists_clocks =
            |node: &SyntaxNode| node.kind() == Async && !nodes::has_token(node, ClockedKw);
        Some(match (previous.kind(), parent.kind()) {
            (ResumeKw, _) => Expected::Unresumed(parent),
            (DropKw, _) => Expected::Held { step: parent, listed: Vec::new() },
            (CallKw, _) => {
                let next = ast::next_token(&self.behind);
                Expected::Procedure { has_arguments: next.is_some_and(|it| it.kind() == LParen) }
            }
            (ClockedKw, _) => Expected::Keywords(&["async", "finish", "future"]),
            (ForceKw, _) => Expected::Future(parent),
            (Colon, Async) => Expected::Keywords(&["signal", "wait"]),
            (RParen, Block) if !handlers_after(&parent).is_empty() => {
                Expected::Keywords(handlers_after(&parent))
            }
            (LetKw | DefKw | IfKw | WhileKw | RepeatKw, _) | (Name, Let | Procedure | Call) => {
                return None;
            }
            (AsyncKw | FutureKw | Name | Comma | SignalKw | WaitKw, Async)
                if lists_clocks(&parent) && !self.on_new_line =>
            {
                self.next_clock(parent)
            }
            // The parser takes the last name of `async x` for the body.
            (Name, NameRef) if outer.as_ref().is_some_and(lists_clocks) && !self.on_new_line => {
                self.next_clock(outer?)
            }
            (_, NameList) if previous.kind() != RParen => {
                Expected::Argument(outer.filter(|it| it.kind() == Call)?)
            }
            (RParen | MakeClockKw | NextKw | ThrowKw, _)
            | (Name, NameRef | Resume | Drop | Force)
                if !self.on_new_line =>
            {
                Expected::Keywords(continuations(previous))
            }
            _ => step_after(previous),
        })
    }

    fn next_clock(&self, spawn: SyntaxNode) -> Expected {
        let taken_for_body = nodes::body(&spawn).filter(|body| body.kind() == NameRef);
        let names = ast::names(&spawn).chain(taken_for_body.iter().flat_map(ast::names));
        let listed = names.filter(|name| name.text_range().start() != self.range.start()).collect();
        Expected::Held { step: spawn, listed }
    }
}

/// The keywords with which a `try` may go on after this block.
fn handlers_after(block: &SyntaxNode) -> &'static [&'static str] {
    match block.first_token().and_then(|it| ast::previous_token(&it)).map(|it| it.kind()) {
        Some(TryKw) => &["catch", "finally"],
        Some(CatchKw) => &["finally"],
        _ => &[],
    }
}

/// The keywords that may follow the step that ends with `last`.
fn continuations(last: &SyntaxToken) -> &'static [&'static str] {
    let ends_here = |node: &SyntaxNode| nodes::end(node) == last.text_range().end();
    let is_open_branch = |node: SyntaxNode| node.kind() == If && !nodes::has_token(&node, ElseKw);
    let may_be_value = last.parent_ancestors().any(|node| node.kind() == Let);
    match (last.parent_ancestors().take_while(ends_here).any(is_open_branch), may_be_value) {
        (true, true) => &["else", "in"],
        (true, false) => &["else"],
        (false, true) => &["in"],
        (false, false) => &[],
    }
}

fn step_after(previous: &SyntaxToken) -> Expected {
    let in_procedure = previous.parent_ancestors().find(|it| it.kind() == Procedure);
    let ends_procedure =
        in_procedure.is_some_and(|it| nodes::end(&it) == previous.text_range().end());
    if ends_procedure && previous.kind() != Equals {
        return Expected::Step { point: None, is_operand: false, may_define: true };
    }
    let is_operand = !matches!(previous.kind(), Semicolon | LParen);
    let point = previous.parent().and_then(|parent| match (previous.kind(), parent.kind()) {
        (RParen, Block) => Some((parent, Moment::After)),
        (Equals, Let) => Some((parent, Moment::Before)),
        // The activity has no body yet, and so no state.
        (_, Async | Finish) if nodes::body(&parent).is_none() => None,
        _ => hints::after_token(previous),
    });
    let in_sequence = previous.kind() == InKw
        && previous.parent().and_then(|it| ast::owner(&it)).is_some_and(|it| it.kind() != Sequence);
    Expected::Step { point, is_operand: is_operand && !in_sequence, may_define: false }
}
