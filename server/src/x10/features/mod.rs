//! Editor features for X10, one file each. They answer in the plain data of [`crate::model`].

mod call_hierarchy;
mod clocks;
mod completion;
mod coverage;
mod diagnostics;
mod folding;
mod highlight;
mod hover;
mod inheritance;
mod interface;
mod names;
mod older_spellings;
mod references;
mod rename;
mod selection;
mod semantic_tokens;
mod signature;
mod signature_help;
mod symbols;
mod syntax_errors;
mod types;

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

/// The tokens before `token`, the nearest first, without blanks and comments.
fn before(token: &SyntaxToken) -> impl Iterator<Item = SyntaxToken> + use<> {
    let earlier = std::iter::successors(token.prev_token(), SyntaxToken::prev_token);
    earlier.filter(|it| !it.kind().is_trivia())
}

fn after(token: &SyntaxToken) -> impl Iterator<Item = SyntaxToken> + use<> {
    let later = std::iter::successors(token.next_token(), SyntaxToken::next_token);
    later.filter(|it| !it.kind().is_trivia())
}

fn follows_dot(token: &SyntaxToken) -> bool {
    before(token).next().is_some_and(|it| it.kind() == SyntaxKind::Dot)
}

/// The `(` of the list that `offset` is in, and how many commas of that list lie between the two.
/// It goes by tokens, since such a list is often half typed.
fn open_list(root: &SyntaxNode, offset: TextSize) -> Option<(SyntaxToken, usize)> {
    use SyntaxKind::*;
    let left = root.token_at_offset(offset).left_biased().filter(|_| offset > 0.into())?;
    let (mut depth, mut commas) = (0_usize, 0);
    for token in std::iter::once(left.clone()).chain(before(&left)) {
        match token.kind() {
            RParen | RBracket | RBrace => depth += 1,
            LParen | LBracket | LBrace if depth > 0 => depth -= 1,
            LParen => return Some((token, commas)),
            LBracket => commas = 0,
            LBrace | Semicolon if depth == 0 => return None,
            Comma if depth == 0 => commas += 1,
            _ => {}
        }
    }
    None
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
