//! Reads the parts of green nodes, which is quicker than through the syntax tree.

use rowan::{GreenNodeData, NodeOrToken};
use syntax::clocks::SyntaxKind;

use crate::machine::Mode;

pub(super) type Node<'a> = &'a GreenNodeData;

/// Unlike rowan's `==`, this does not descend into the nodes that both share.
pub(super) fn is_same(a: Node<'_>, b: Node<'_>) -> bool {
    let shape = |node: Node<'_>| (node.kind(), node.text_len(), node.children().len());
    std::ptr::eq(a, b)
        || shape(a) == shape(b)
            && a.children().zip(b.children()).all(|pair| match pair {
                (NodeOrToken::Node(a), NodeOrToken::Node(b)) => is_same(a, b),
                (a, b) => a == b,
            })
}

pub(super) fn kind(node: Node<'_>) -> SyntaxKind {
    node.kind().into()
}

pub(super) fn children(node: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    node.children().filter_map(NodeOrToken::into_node)
}

pub(super) fn tokens(node: Node<'_>, kind: SyntaxKind) -> impl Iterator<Item = &str> {
    let tokens = node.children().filter_map(NodeOrToken::into_token);
    tokens.filter(move |token| token.kind() == kind.into()).map(|token| token.text())
}

pub(super) fn names(node: Node<'_>) -> impl Iterator<Item = &str> {
    let tokens = node.children().filter_map(NodeOrToken::into_token);
    tokens
        .filter(|token| matches!(token.kind().into(), SyntaxKind::Name | SyntaxKind::Reserved))
        .map(|token| token.text())
}

pub(super) fn is_future(node: Node<'_>) -> bool {
    kind(node) == SyntaxKind::Async && tokens(node, SyntaxKind::FutureKw).next().is_some()
}

pub(super) fn modes(spawn: Node<'_>) -> Box<[Option<Mode>]> {
    let (mut modes, mut names) = (Vec::new(), 0);
    for child in spawn.children() {
        let mode = match child.kind().into() {
            SyntaxKind::SignalKw => Mode::Signal,
            SyntaxKind::WaitKw => Mode::Wait,
            kind => {
                names += usize::from(kind == SyntaxKind::Name);
                continue;
            }
        };
        modes.resize(names - 1, None);
        modes.push(Some(mode));
    }
    modes.into()
}

pub(super) fn name_list(node: Node<'_>) -> Option<Node<'_>> {
    children(node).find(|child| kind(child) == SyntaxKind::NameList)
}

pub(super) fn has_both_parentheses(node: Node<'_>) -> bool {
    let mut kinds = node.children().map(|child| SyntaxKind::from(child.kind()));
    kinds.next() == Some(SyntaxKind::LParen) && kinds.next_back() == Some(SyntaxKind::RParen)
}

/// The node for [`super::Expr::operands`]`[index]`, with its position among all of `node`'s children.
pub(super) fn operand(node: Node<'_>, index: usize) -> Option<(usize, Node<'_>)> {
    let mut current = 0;
    node.children().enumerate().find_map(|(position, child)| {
        match child.kind().into() {
            SyntaxKind::ElseKw | SyntaxKind::CatchKw => current = 1,
            SyntaxKind::FinallyKw => current = 2,
            _ => {}
        }
        let child = child.into_node().filter(|child| kind(child) != SyntaxKind::NameList)?;
        (current == index).then_some((position, child))
    })
}
