//! Constraints and the arguments of types. They never run, so only the source map has them.

use rowan::GreenNodeData;
use syntax::x10::SyntaxKind::{ArgList, ClassBody, Constraint, NamedType};
use syntax::x10::ast::Expr;

use super::*;

impl Lowerer<'_> {
    pub(super) fn constraints(&mut self, root: &SyntaxNode) {
        let mut walk = root.preorder();
        while let Some(event) = walk.next() {
            let rowan::WalkEvent::Enter(node) = event else { continue };
            let parent = node.parent().filter(|it| it.kind() == NamedType);
            match node.kind() {
                ClassBody => walk.skip_subtree(),
                Constraint | ArgList if node.kind() == Constraint || parent.is_some() => {
                    let constrained = parent.filter(|_| node.kind() == Constraint);
                    self.constrained = constrained.map(|it| self.types.ty(&TypeRef::of(&it)));
                    self.unexecuted(&node);
                }
                _ if !has_constraints(&node.green()) => walk.skip_subtree(),
                _ => {}
            }
        }
    }

    fn unexecuted(&mut self, list: &SyntaxNode) {
        let map = self.map.as_ref().into_iter();
        let mut visible: Vec<_> =
            map.flat_map(|it| it.visible_at(list.text_range().start())).map(|it| it.0).collect();
        visible.reverse();
        self.code.begin_function(false);
        let outer = self.code.scope;
        visible.into_iter().for_each(|id| self.code.revive_variable(id));
        list.children().filter_map(Expr::cast).for_each(|it| _ = self.value(&it));
        self.code.end_function();
        while self.code.forget_variable(outer).is_some() {}
    }
}

/// Most statements have none, and the green tree is quick to search.
fn has_constraints(node: &GreenNodeData) -> bool {
    let mut children = node.children().filter_map(|child| child.into_node());
    children.any(|child| match child.kind().into() {
        Constraint => true,
        ArgList if node.kind() == NamedType.into() => true,
        _ => has_constraints(child),
    })
}
