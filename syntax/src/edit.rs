//! A change to a text, and what it does to the positions in it.

use std::ops::Range;

use rowan::{
    GreenNodeData, GreenTokenData, Language, NodeOrToken, SyntaxNode, TextRange, TextSize,
};

#[derive(Clone, Copy)]
pub(crate) struct Edit<'a> {
    pub(crate) range: TextRange,
    pub(crate) text: &'a str,
}

impl Edit<'_> {
    /// The new text of a node that holds the edit.
    pub(crate) fn apply<L: Language>(self, node: &SyntaxNode<L>) -> String {
        self.applied_to(&text_of(node), node.text_range().start())
    }

    /// What becomes of a text that begins at `start` and holds the edit.
    pub(crate) fn applied_to(self, text: &str, start: TextSize) -> String {
        let replaced = Range::<usize>::from(self.range - start);
        [&text[..replaced.start], self.text, &text[replaced.end..]].concat()
    }

    /// Where a range that the edit does not touch ends up.
    pub(crate) fn shift(self, range: TextRange) -> TextRange {
        if range.start() < self.range.end() {
            return range;
        }
        range - self.range.len() + TextSize::of(self.text)
    }

    /// The nodes of a kind that hold the edit between their brackets, from the outside in.
    pub(crate) fn enclosing<L: Language>(
        self,
        root: &SyntaxNode<L>,
        kind: L::Kind,
    ) -> impl Iterator<Item = SyntaxNode<L>> {
        let nodes = std::iter::successors(Some(root.clone()), move |node| {
            node.child_or_token_at_range(self.range)?.into_node()
        });
        nodes.filter(move |node| node.kind() == kind && is_inside(self.range, node.text_range()))
    }
}

/// Several times quicker than `to_string`, which makes a cursor for each token.
pub(crate) fn text_of<L: Language>(node: &SyntaxNode<L>) -> String {
    let mut text = String::with_capacity(node.text_range().len().into());
    push_text(&mut text, NodeOrToken::Node(&node.green()));
    text
}

pub(crate) fn push_text(text: &mut String, green: NodeOrToken<&GreenNodeData, &GreenTokenData>) {
    let mut open = match green {
        NodeOrToken::Token(token) => return text.push_str(token.text()),
        NodeOrToken::Node(node) => vec![node.children()],
    };
    while let Some(children) = open.last_mut() {
        match children.next() {
            Some(NodeOrToken::Token(token)) => text.push_str(token.text()),
            Some(NodeOrToken::Node(node)) => open.push(node.children()),
            None => _ = open.pop(),
        }
    }
}

pub(crate) fn is_inside(inner: TextRange, block: TextRange) -> bool {
    block.start() < inner.start() && inner.end() < block.end()
}
