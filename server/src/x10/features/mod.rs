//! Editor features for X10, one file each. They answer in the plain data of [`crate::model`].

mod clocks;
mod completion;
mod diagnostics;
mod folding;
mod highlight;
mod hover;
mod interface;
mod names;
mod older_spellings;
mod references;
mod rename;
mod selection;
mod signature;
mod symbols;
mod syntax_errors;

use rowan::TextSize;
use syntax::x10::{SyntaxKind, SyntaxNode, SyntaxToken};

/// The token on either side of `offset` that passes the test.
fn token_touching(
    root: &SyntaxNode,
    offset: TextSize,
    test: impl Fn(SyntaxKind) -> bool,
) -> Option<SyntaxToken> {
    let tokens = root.token_at_offset(offset.min(root.text_range().end()));
    tokens.filter(|token| test(token.kind())).last()
}

fn ident_at(root: &SyntaxNode, offset: TextSize) -> Option<SyntaxToken> {
    token_touching(root, offset, |kind| kind == SyntaxKind::Ident)
}

fn tokens_in(node: &SyntaxNode) -> impl Iterator<Item = SyntaxToken> + use<> {
    node.descendants_with_tokens().filter_map(|element| element.into_token())
}

/// Every `Ident` in `node` that spells `name`.
fn idents_named<'a>(
    node: &SyntaxNode,
    name: &'a str,
) -> impl Iterator<Item = SyntaxToken> + use<'a> {
    tokens_in(node).filter(move |token| {
        token.kind() == SyntaxKind::Ident && syntax::x10::ast::unquoted(token.text()) == name
    })
}
