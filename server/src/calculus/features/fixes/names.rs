//! Where each name stands in the text: to make up a new one, and to see what follows a fault.

use rowan::{NodeOrToken, TextSize};
use rustc_hash::FxHashMap;
use syntax::clocks::SyntaxKind::*;
use syntax::clocks::{SyntaxNode, ast, is_name};

use super::Fixer;
use crate::calculus::features::nodes;

/// The offsets of each name, in ascending order.
pub(super) type Occurrences<'a> = FxHashMap<&'a str, Vec<TextSize>>;

impl<'a> Fixer<'a> {
    /// A name that is nowhere in the text, nor in another fix of this request.
    pub(super) fn fresh_name(&self, stem: &str) -> String {
        let stem =
            stem.trim_end_matches(|c: char| c.is_ascii_digit() || !is_name(&format!("a{c}a")));
        let mut made_up = self.made_up.borrow_mut();
        let count = made_up.entry(stem.into()).or_default();
        loop {
            let name = if *count == 0 { stem.into() } else { format!("{stem}{count}") };
            *count += 1;
            if !self.occurrences().contains_key(&*name) && is_name(&name) && name != "_" {
                return name;
            }
        }
    }

    /// Whether the next mention of a variable after `node` is a use of it by the same activity.
    pub(super) fn is_used_after(&self, node: &SyntaxNode, name: &str) -> bool {
        let Some(next) = self.next_occurrence(name, nodes::end(node)) else { return false };
        let user = ast::token_at(self.context.map.root(), next).and_then(|it| it.parent());
        let is_use = user.is_some_and(|it| {
            matches!(it.kind(), NameRef | Resume | Drop | Force | Async | NameList)
        });
        let ends_scope = |it: &SyntaxNode| {
            matches!(it.kind(), Async | Finish | Procedure) || self.binders.find(it, name).is_some()
        };
        let has_next = |it: &SyntaxNode| it.text_range().contains(next);
        let outer = node.ancestors().find(|it| has_next(it) || ends_scope(it));
        // What follows inside an `if` is its other arm.
        is_use && outer.is_some_and(|it| has_next(&it) && it.kind() != If)
    }

    pub(super) fn next_occurrence(&self, name: &str, from: TextSize) -> Option<TextSize> {
        let offsets = self.occurrences().get(name)?;
        offsets.get(offsets.partition_point(|&it| it < from)).copied()
    }

    fn occurrences(&self) -> &Occurrences<'a> {
        self.occurrences.get_or_init(|| {
            let (mut found, mut offset) = (Occurrences::default(), TextSize::default());
            let mut open = vec![self.context.snapshot.parse().green().children()];
            while let Some(children) = open.last_mut() {
                match children.next() {
                    Some(NodeOrToken::Node(node)) => open.push(node.children()),
                    Some(NodeOrToken::Token(token)) => {
                        if token.kind() == Name.into() {
                            found.entry(token.text()).or_default().push(offset);
                        }
                        offset += token.text_len();
                    }
                    None => _ = open.pop(),
                }
            }
            found
        })
    }
}
