//! The ranges through which "expand selection" grows.

use rowan::{TextRange, TextSize};
use syntax::clocks::ast::{self, AstNode};
use syntax::clocks::{SyntaxKind, SyntaxNode};

use super::Snapshot;
use super::names::token_touching;
use crate::model::MAX_SELECTION_RANGES;

impl Snapshot {
    /// From the token at `offset` outwards to the whole file. Each range is larger than the last.
    pub(crate) fn selection_ranges(&self, offset: TextSize) -> Vec<TextRange> {
        let root = &self.parse().syntax();
        let is_word = |kind: SyntaxKind| kind.is_keyword() || kind == SyntaxKind::Name;
        let token = token_touching(root, offset, is_word)
            .or_else(|| token_touching(root, offset, |kind| kind != SyntaxKind::Whitespace))
            .or_else(|| token_touching(root, offset, |_| true));
        let Some(token) = token else { return vec![root.text_range()] };

        let mut ranges = Vec::new();
        if token.kind() != SyntaxKind::Whitespace {
            ranges.push(token.text_range());
        }
        for node in token.parent_ancestors().filter(|node| node.kind() != SyntaxKind::Segment) {
            ranges.extend(steps_of(&node).filter(|steps| steps.contains_range(token.text_range())));
            ranges.push(node.text_range());
            ranges.extend(with_scope(&node));
        }
        ranges.dedup();
        ranges.truncate(MAX_SELECTION_RANGES);
        ranges
    }
}

/// What a block holds, without its parentheses.
fn steps_of(node: &SyntaxNode) -> Option<TextRange> {
    let first = ast::Block::cast(node.clone())?.elements().next()?;
    Some(first.syntax().text_range().cover(ast::last_element(node)?.text_range()))
}

/// A `let` with what it scopes over.
fn with_scope(node: &SyntaxNode) -> Option<TextRange> {
    let owner = ast::owner(node).filter(|_| node.kind() == SyntaxKind::Let)?;
    Some(node.text_range().cover(ast::last_element(&owner)?.text_range()))
}

#[cfg(test)]
mod tests {
    use crate::calculus::features::fixture::{open_at_cursor, source};

    fn selections(fixture: &str) -> Vec<String> {
        let (snapshot, offset) = open_at_cursor(fixture);
        let text = source(&snapshot);
        snapshot.selection_ranges(offset).into_iter().map(|range| text[range].to_owned()).collect()
    }

    #[test]
    fn a_selection_grows_through_steps_blocks_and_constructs() {
        assert_eq!(
            selections("e0; async (drop x$0; e1)"),
            [
                "x",
                "drop x",
                "drop x; e1",
                "(drop x; e1)",
                "async (drop x; e1)",
                "e0; async (drop x; e1)"
            ]
        );
    }

    #[test]
    fn a_let_grows_to_its_scope() {
        assert_eq!(
            selections("e0; let x = $0y in e1; e2"),
            ["y", "let x = y in", "let x = y in e1; e2", "e0; let x = y in e1; e2"]
        );
    }

    #[test]
    fn space_and_an_empty_file_have_a_selection() {
        assert_eq!(selections("( $0 e)"), ["(  e)"]);
        assert_eq!(selections("$0"), [""]);
    }
}
