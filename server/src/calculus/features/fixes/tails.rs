//! The last steps of bodies and sequences, which is where drops go.

use std::cell::RefCell;

use rustc_hash::FxHashMap;
use smol_str::SmolStr;
use syntax::clocks::SyntaxKind::*;
use syntax::clocks::{SyntaxNode, ast};

use crate::calculus::features::nodes;

/// The first `let` of each name in the sequences that have been asked about.
#[derive(Default)]
pub(super) struct Binders(RefCell<FxHashMap<SyntaxNode, FxHashMap<SmolStr, SyntaxNode>>>);

impl Binders {
    pub(super) fn find(&self, sequence: &SyntaxNode, name: &str) -> Option<SyntaxNode> {
        let mut known = self.0.borrow_mut();
        let binders = known.entry(sequence.clone()).or_insert_with(|| {
            let mut binders = FxHashMap::default();
            let segments = sequence.children().filter(|child| child.kind() == Segment);
            for header in segments.flat_map(|it| it.children()).filter(|it| it.kind() == Let) {
                if let Some(name) = ast::names(&header).next() {
                    binders.entry(name.text().into()).or_insert(header);
                }
            }
            binders
        });
        binders.get(name).cloned()
    }

    /// What to put a statement after so that it ends `body`: the last element, inside final blocks
    /// as far as they rebind none of `names`. `None` where the text is broken.
    pub(super) fn last_step(&self, body: &SyntaxNode, names: &[&str]) -> Option<SyntaxNode> {
        let mut node = body.clone();
        while matches!(node.kind(), SourceFile | Block | Sequence) {
            if node.kind() == Block && !is_balanced(&node) {
                return None;
            }
            let Some(last) = ast::last_element(&node) else { break };
            if last.kind() == Block && names.iter().any(|name| self.find(&last, name).is_some()) {
                return Some(last);
            }
            node = last;
        }
        (!matches!(node.kind(), Let | Error | Procedure | SourceFile)).then_some(node)
    }
}

fn is_balanced(block: &SyntaxNode) -> bool {
    let ends = [block.first_child_or_token(), block.last_child_or_token()];
    ends.map(|end| end.map(|it| it.kind())) == [Some(LParen), Some(RParen)]
}

/// Whether a name is bound to the value of `node`, or a procedure or a future returns it.
pub(super) fn is_value_used(node: &SyntaxNode) -> bool {
    let mut node = node.clone();
    while let Some(owner) = ast::owner(&node).filter(|_| ast::next_element(&node).is_none()) {
        node = owner;
    }
    node.parent().is_some_and(|parent| match parent.kind() {
        Let => ast::names(&parent).next().is_some_and(|name| name.text() != "_"),
        kind => kind == Procedure || nodes::is_future(&parent),
    })
}
