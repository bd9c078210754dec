//! Builds green trees. Unlike rowan's own builder, it can adopt a node of an earlier tree.

use std::hash::BuildHasher;

use rowan::{GreenNode, GreenNodeData, GreenToken, GreenTokenData, NodeOrToken, SyntaxKind};
use rustc_hash::FxBuildHasher;

/// Where a node's children begin.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Marker(usize);

type Element = NodeOrToken<GreenNode, GreenToken>;

/// Larger nodes seldom come again.
const MAX_SHARED_CHILDREN: usize = 9;

pub(crate) struct Builder {
    pending: Vec<Element>,
    tokens: Recent<GreenToken>,
    nodes: Recent<GreenNode>,
    /// While muted, how many elements there would be. Markers stay in order that way.
    muted: Option<usize>,
}

/// Shares what was made lately. A table of everything would outgrow the processor's cache, to
/// hold names that never come again.
struct Recent<T>(Vec<Option<(u64, T)>>);

impl<T: Clone> Recent<T> {
    fn new(text_len: usize) -> Self {
        Self(vec![None; (text_len / 8).clamp(128, 2048).next_power_of_two()])
    }

    #[inline]
    fn slot(&mut self, key: u64) -> &mut Option<(u64, T)> {
        let index = FxBuildHasher.hash_one(key) as usize & (self.0.len() - 1);
        &mut self.0[index]
    }
}

/// Tokens of up to this length are told apart by their key alone.
const EXACT_BYTES: usize = 5;

#[inline]
fn token_key(kind: SyntaxKind, text: &str) -> u64 {
    let hash = match text.len() {
        ..=EXACT_BYTES => text.bytes().fold(1, |bytes, byte| bytes << 8 | u64::from(byte)),
        _ => FxBuildHasher.hash_one(text) | 1 << 47,
    };
    hash << 16 | u64::from(kind.0)
}

/// Equal children are mostly shared already, so their addresses identify a node.
#[inline]
fn node_key(kind: SyntaxKind, children: impl Iterator<Item = usize>) -> u64 {
    children.fold(u64::from(kind.0), |key, it| FxBuildHasher.hash_one((key, it)))
}

fn address(element: NodeOrToken<&GreenNodeData, &GreenTokenData>) -> usize {
    match element {
        NodeOrToken::Node(node) => std::ptr::from_ref(node).addr(),
        NodeOrToken::Token(token) => std::ptr::from_ref(token).addr(),
    }
}

pub(crate) fn borrowed(element: &Element) -> NodeOrToken<&GreenNodeData, &GreenTokenData> {
    match element {
        NodeOrToken::Node(node) => NodeOrToken::Node(node),
        NodeOrToken::Token(token) => NodeOrToken::Token(token),
    }
}

impl Builder {
    pub(crate) fn new(text: &str) -> Self {
        let (tokens, nodes) = (Recent::new(text.len()), Recent::new(text.len()));
        Self { pending: Vec::new(), tokens, nodes, muted: None }
    }

    /// Offers the parts of an earlier tree for sharing, down to the nodes of the kind `limit`.
    /// Otherwise each edit would leave its own copy of every keyword.
    pub(crate) fn remember(&mut self, node: &GreenNodeData, limit: SyntaxKind) {
        for child in node.children() {
            match child {
                NodeOrToken::Node(child) if child.kind() == limit => {}
                NodeOrToken::Node(child) => self.remember(child, limit),
                NodeOrToken::Token(token) => {
                    let key = token_key(token.kind(), token.text());
                    self.tokens.slot(key).get_or_insert_with(|| (key, token.to_owned()));
                }
            }
        }
        if node.children().len() <= MAX_SHARED_CHILDREN {
            let key = node_key(node.kind(), node.children().map(address));
            self.nodes.slot(key).get_or_insert_with(|| (key, node.to_owned()));
        }
    }

    pub(crate) fn mark(&self) -> Marker {
        Marker(self.muted.unwrap_or(self.pending.len()))
    }

    pub(crate) fn is_muted(&self) -> bool {
        self.muted.is_some()
    }

    /// While muted, tokens and nodes are left out.
    pub(crate) fn set_muted(&mut self, is_muted: bool) {
        self.muted = is_muted.then_some(self.pending.len());
    }

    pub(crate) fn since(&self, marker: Marker) -> &[Element] {
        &self.pending[marker.0..]
    }

    #[inline]
    pub(crate) fn token(&mut self, kind: SyntaxKind, text: &str) {
        match &mut self.muted {
            Some(count) => *count += 1,
            None => self.shared_token(kind, text),
        }
    }

    fn shared_token(&mut self, kind: SyntaxKind, text: &str) {
        let key = token_key(kind, text);
        let token = match self.tokens.slot(key) {
            Some((known, it))
                if *known == key && (text.len() <= EXACT_BYTES || it.text() == text) =>
            {
                it.clone()
            }
            slot => slot.insert((key, GreenToken::new(kind, text))).1.clone(),
        };
        self.pending.push(token.into());
    }

    pub(crate) fn adopt(&mut self, node: GreenNode) {
        self.pending.push(node.into());
    }

    /// Makes no empty node, since rowan's walk from token to token stops at one.
    pub(crate) fn node(&mut self, marker: Marker, kind: SyntaxKind) {
        if self.is_muted() {
            return;
        }
        let node = match self.since(marker).len() {
            0 => return,
            1..=MAX_SHARED_CHILDREN => self.shared_node(marker, kind),
            _ => GreenNode::new(kind, self.pending.drain(marker.0..)),
        };
        self.adopt(node);
    }

    fn shared_node(&mut self, marker: Marker, kind: SyntaxKind) -> GreenNode {
        let children = self.pending[marker.0..].iter().map(|it| address(borrowed(it)));
        let key = node_key(kind, children.clone());
        match self.nodes.slot(key) {
            Some((known, it))
                if *known == key
                    && it.kind() == kind
                    && it.children().map(address).eq(children) =>
            {
                self.pending.truncate(marker.0);
                it.clone()
            }
            slot => {
                slot.insert((key, GreenNode::new(kind, self.pending.drain(marker.0..)))).1.clone()
            }
        }
    }

    pub(crate) fn finish(self, kind: SyntaxKind) -> GreenNode {
        GreenNode::new(kind, self.pending)
    }
}
