//! Which state a line shows. `docs/language.md` has the table that this follows.

use rowan::TextRange;
use syntax::clocks::SyntaxKind::*;
use syntax::clocks::{SyntaxNode, SyntaxToken, ast};

use crate::calculus::check::Moment;
use crate::calculus::features::nodes;

/// The last token of code on a line.
pub(super) fn last_token(root: &SyntaxNode, line: TextRange) -> Option<SyntaxToken> {
    let last = ast::token_at(root, line.end().checked_sub(1.into())?)?;
    let on_line = |token: &SyntaxToken| token.text_range().start() >= line.start();
    let backwards = std::iter::successors(Some(last), SyntaxToken::prev_token);
    backwards.take_while(on_line).find(|token| !token.kind().is_trivia())
}

pub(super) fn point(last: &SyntaxToken, line: TextRange) -> Option<(SyntaxNode, Moment)> {
    if !is_closer(last) {
        return after_token(last);
    }
    let backwards = std::iter::successors(Some(last.clone()), ast::previous_token);
    let mut on_line = backwards.take_while(|token| token.text_range().start() >= line.start());
    match on_line.find(|token| !is_closer(token)) {
        Some(opener) if opener.kind() == LParen => Some((opener.parent()?, Moment::After)),
        Some(token) => after_token(&token),
        None => Some((outermost_ending_with(last.parent()?), Moment::After)),
    }
}

fn is_closer(token: &SyntaxToken) -> bool {
    token.kind() == RParen && token.parent().is_some_and(|parent| parent.kind() == Block)
}

pub(in crate::calculus::features) fn after_token(
    token: &SyntaxToken,
) -> Option<(SyntaxNode, Moment)> {
    let parent = token.parent()?;
    match parent.kind() {
        Segment => {
            let before = token.siblings_with_tokens(rowan::Direction::Prev);
            Some((before.into_iter().find_map(rowan::NodeOrToken::into_node)?, Moment::After))
        }
        Block => Some((parent, Moment::Before)),
        Error => Some((parent, Moment::After)),
        NameList if token.kind() == RParen && parent.parent()?.kind() == Call => {
            Some((parent.parent()?, Moment::After))
        }
        NameList => Some((parent.parent()?, Moment::Before)),
        _ => {
            let later = token.siblings_with_tokens(rowan::Direction::Next);
            let inner =
                later.filter_map(rowan::NodeOrToken::into_node).find(|it| it.kind() != NameList);
            Some(match inner {
                Some(inner) => (inner, Moment::Before),
                None => (parent, Moment::After),
            })
        }
    }
}

/// A `let` ends where its sequence does, although the tree has it as a sibling.
fn outermost_ending_with(mut node: SyntaxNode) -> SyntaxNode {
    loop {
        match (ast::owner(&node), node.parent()) {
            (Some(_), _) if node.kind() == Procedure || ast::next_element(&node).is_some() => {
                return node;
            }
            (Some(owner), _) if owner.kind() != Sequence => return owner,
            (Some(outer), _) | (None, Some(outer)) if nodes::end(&outer) == nodes::end(&node) => {
                node = outer
            }
            _ => return node,
        }
    }
}
