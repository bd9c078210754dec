//! The ranges through which "expand selection" grows.

use rowan::{TextRange, TextSize};
use syntax::x10::SyntaxKind;

use super::token_touching;
use crate::model::MAX_SELECTION_RANGES;
use crate::x10::Snapshot;

impl Snapshot {
    /// From the token at `offset` outwards to the whole file. Each range is larger than the last.
    pub(crate) fn selection_ranges(&self, offset: TextSize) -> Vec<TextRange> {
        let root = self.source().parse().syntax();
        let tests: [fn(SyntaxKind) -> bool; 3] = [
            |kind| kind == SyntaxKind::Ident || kind.is_keyword(),
            |kind| kind != SyntaxKind::Whitespace,
            |_| true,
        ];
        let Some(token) = tests.into_iter().find_map(|test| token_touching(&root, offset, test))
        else {
            return vec![root.text_range()];
        };
        let own = (token.kind() != SyntaxKind::Whitespace).then(|| token.text_range());
        let mut ranges: Vec<_> = own.into_iter().collect();
        for node in token.parent_ancestors() {
            if matches!(
                node.kind(),
                SyntaxKind::Block | SyntaxKind::ArgList | SyntaxKind::ParamList
            ) {
                let ends = node.first_child().zip(node.last_child());
                let inside = ends.map(|(first, last)| first.text_range().cover(last.text_range()));
                ranges.extend(inside.filter(|inside| inside.contains_range(token.text_range())));
            }
            ranges.push(node.text_range());
        }
        ranges.dedup();
        ranges.truncate(MAX_SELECTION_RANGES);
        ranges
    }
}
