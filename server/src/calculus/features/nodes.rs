//! Ways around the tree that several features share.

use rowan::{TextRange, TextSize};
use syntax::clocks::SyntaxKind::*;
use syntax::clocks::{SyntaxNode, SyntaxToken, ast};

/// The `async`, `future` and `finish` constructs in whose bodies `node` is, the innermost first.
pub(super) fn activities_around(node: &SyntaxNode) -> impl Iterator<Item = SyntaxNode> + use<> {
    node.ancestors().skip(1).filter(|it| matches!(it.kind(), Async | Finish))
}

/// The body of an activity, a loop or a procedure, or the value of a `let`.
pub(super) fn body(node: &SyntaxNode) -> Option<SyntaxNode> {
    node.children().find(|child| child.kind() != NameList)
}

/// A construct up to its body, such as `async x y` or `if ready`.
pub(super) fn header(node: &SyntaxNode) -> TextRange {
    let before_body = body(node).and_then(|body| ast::previous_token(&body.first_token()?));
    let range = node.text_range();
    TextRange::new(range.start(), before_body.map_or(range.end(), |it| it.text_range().end()))
}

/// The names that a construct takes: the clocks of an `async`, the arguments of a call.
pub(super) fn operands(node: &SyntaxNode) -> impl Iterator<Item = SyntaxToken> + use<> {
    ast::names(&node.children().find(|it| it.kind() == NameList).unwrap_or_else(|| node.clone()))
}

/// The last token of a body, or of the main program.
pub(super) fn last_token(node: &SyntaxNode) -> Option<SyntaxToken> {
    let node = if node.kind() == SourceFile { ast::last_element(node)? } else { node.clone() };
    let token = node.last_token()?;
    if token.kind().is_trivia() { ast::previous_token(&token) } else { Some(token) }
}

pub(super) fn begins_line(token: &SyntaxToken) -> bool {
    token.prev_token().is_none_or(|before| {
        before.kind() == Whitespace
            && (before.text().contains(['\r', '\n']) || before.text_range().start() == 0.into())
    })
}

pub(super) fn has_token(node: &SyntaxNode, kind: syntax::clocks::SyntaxKind) -> bool {
    node.children_with_tokens().any(|child| child.kind() == kind)
}

pub(super) fn is_future(node: &SyntaxNode) -> bool {
    node.kind() == Async && has_token(node, FutureKw)
}

/// The word by which a message calls an `async` or a `future`.
pub(super) fn spawn_keyword(spawn: &SyntaxNode) -> &'static str {
    if is_future(spawn) { "future" } else { "async" }
}

/// The `:` and the keyword after the name in a grant.
pub(super) fn mode_after(name: &SyntaxToken) -> Option<[SyntaxToken; 2]> {
    let colon = ast::next_token(name).filter(|it| it.kind() == Colon)?;
    let keyword = ast::next_token(&colon).filter(|it| matches!(it.kind(), SignalKw | WaitKw))?;
    Some([colon, keyword])
}

pub(super) fn start(node: &SyntaxNode) -> TextSize {
    node.text_range().start()
}

pub(super) fn end(node: &SyntaxNode) -> TextSize {
    node.text_range().end()
}
