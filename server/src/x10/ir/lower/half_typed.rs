//! Finds the line that someone is in the middle of typing.
//!
//! Such a line often swallows the statement below it. With the line blanked, the routine means what
//! it meant before, so its findings and hints stay as they were.

use std::ops::Range;

use rowan::{GreenNodeData, NodeOrToken};
use syntax::x10::SyntaxKind::{self, *};
use syntax::x10::SyntaxToken;
use syntax::x10::ast::{self, AstNode};

use crate::x10::ir::SourceMap;
use crate::x10::items::ItemSyntax;

const LINE_BREAKS: [char; 2] = ['\n', '\r'];

/// A quick test, which most routines fail.
pub(super) fn may_be_in(syntax: &ItemSyntax) -> bool {
    !syntax.errors.is_empty() || has_open_line_end(syntax.green())
}

/// The routine with an empty statement in place of a half-typed one, if that leaves no error.
pub(super) fn left_out(syntax: &ItemSyntax, names: &SourceMap) -> Option<ItemSyntax> {
    let text = syntax.root().to_string();
    let tokens: Vec<_> =
        syntax.root().descendants_with_tokens().filter_map(NodeOrToken::into_token).collect();
    let dangling = tokens.iter().find(|it| dangles(it, &text, names));
    let mut lines =
        Vec::from_iter(dangling.map(|it| line_at(&text, it.text_range().start().into())));
    if let Some(error) = syntax.errors.first() {
        let line = line_at(&text, error.start().into());
        // The error may show only on the line after the one that causes it.
        lines.extend([line_at(&text, text[..line.start].trim_end().len()), line]);
    }
    lines.into_iter().flat_map(|line| unfinished_parts(&tokens, line)).find_map(|part| {
        let mut mended = text.clone();
        mended.replace_range(part.clone(), &format!("{:>1$}", ";", part.len()));
        syntax.rewritten(&mended)
    })
}

/// Whether the next word, wherever it is, belongs to a token of this kind.
fn wants_a_name(kind: SyntaxKind) -> bool {
    matches!(kind, Dot | NewKw | Colon)
}

fn has_open_line_end(routine: &GreenNodeData) -> bool {
    let (mut stack, mut is_open) = (vec![routine.children()], false);
    while let Some(children) = stack.last_mut() {
        match children.next() {
            None => _ = stack.pop(),
            Some(NodeOrToken::Node(node)) => stack.push(node.children()),
            Some(NodeOrToken::Token(token)) if is_open && token.text().contains(LINE_BREAKS) => {
                return true;
            }
            Some(NodeOrToken::Token(token)) => is_open = wants_a_name(token.kind().into()),
        }
    }
    false
}

/// Whether this ends the first line of a statement, and has taken its name from what is laid out as
/// the next statement. `Console.` above `c.advance();` has no syntax error.
fn dangles(token: &SyntaxToken, text: &str, names: &SourceMap) -> bool {
    let test = || {
        let gap = token.next_token().filter(|it| it.kind() == Whitespace)?;
        let (_, next_margin) = gap.text().rsplit_once(LINE_BREAKS)?;
        let statement = token.parent_ancestors().find(|it| ast::Stmt::can_cast(it.kind()))?;
        let line = line_at(text, token.text_range().start().into());
        let before = text.get(line.start..statement.text_range().start().into())?;
        let margin = before.len() - before.trim_start().len();
        let is_member = names.name(gap.next_token()?.text_range()).is_some();
        let is_meant = match token.kind() {
            Dot => is_member,
            Colon => statement.kind() != LocalDecl,
            _ => false,
        };
        Some((1..=margin).contains(&next_margin.len()) && !is_meant)
    };
    wants_a_name(token.kind()) && test() == Some(true)
}

fn line_at(text: &str, offset: usize) -> Range<usize> {
    let start = text[..offset].rfind(LINE_BREAKS).map_or(0, |it| it + 1);
    start..text[offset..].find(LINE_BREAKS).map_or(text.len(), |it| offset + it)
}

/// What may be unfinished on a line, the shortest first. A statement that has its `;` is more likely
/// being changed than written, and its effect on clocks must not be forgotten.
fn unfinished_parts(tokens: &[SyntaxToken], line: Range<usize>) -> Vec<Range<usize>> {
    let start = |token: &SyntaxToken| usize::from(token.text_range().start());
    let [first, end] = [line.start, line.end].map(|at| tokens.partition_point(|it| start(it) < at));
    let code: Vec<_> = tokens[first..end].iter().filter(|it| !it.kind().is_trivia()).collect();
    let after_last = |kind| code.iter().rposition(|it| it.kind() == kind).map_or(0, |it| it + 1);
    let is_loop = code.first().is_some_and(|it| it.kind() == ForKw);
    let unfinished = if is_loop { 0 } else { after_last(Semicolon) };
    let in_block = Some(after_last(LBrace)).filter(|&it| it > unfinished);
    let part = |from: usize| Some(start(code.get(from)?)..code.last()?.text_range().end().into());
    in_block.into_iter().chain([unfinished]).filter_map(part).collect()
}
