//! Looks for clock operations that a path could not see: at the end of a long chain of calls, or in
//! a method that overrides the one called. This resolves names across the workspace, so it is only
//! done before a deadlock is reported.

use indexmap::IndexSet;
use syntax::x10::SyntaxKind::*;
use syntax::x10::SyntaxNode;
use syntax::x10::ast::{self, AstNode, Expr};

use super::world::{World, has_modifier, name_of};
use crate::x10::semantics::Decl;

/// How many pieces of code one search reads.
const MAX_READ: usize = 256;

pub(super) enum Unseen {
    /// Code that was passed over, or one call that was not followed.
    Code(SyntaxNode),
    /// The overrides of a method that was followed, on an object that may be of a subclass.
    Overrides(SyntaxNode),
}

impl World<'_> {
    pub(super) fn may_hide_operations(&self, unseen: &[Unseen]) -> bool {
        let mut pending = IndexSet::new();
        for it in unseen {
            match it {
                Unseen::Code(node) => _ = pending.insert(node.clone()),
                Unseen::Overrides(method) => pending.extend(self.overrides(method)),
            }
        }
        for next in 0..MAX_READ {
            let Some(code) = pending.get_index(next).cloned() else { break };
            self.snapshot.unwind_if_cancelled();
            self.consulted.borrow_mut().insert(code.clone());
            // The arguments of a single call have been evaluated.
            let nodes =
                code.descendants().take(if code.kind() == CallExpr { 1 } else { usize::MAX });
            for node in nodes {
                let Some(call) = ast::CallExpr::cast(node.clone()) else {
                    if matches!(node.kind(), NextStmt | ResumeStmt) {
                        return true;
                    }
                    continue;
                };
                match self.semantics.called(&call).filter(|it| self.is_followed(&it.node)) {
                    Some(Decl { node, .. }) if pending.insert(node.clone()) => {
                        pending.extend(self.overrides(&node));
                    }
                    None if is_operation(&call) => return true,
                    _ => {}
                }
            }
        }
        false
    }

    /// Those in files that name the method's class or mention clocks.
    fn overrides(&self, method: &SyntaxNode) -> Vec<SyntaxNode> {
        let is_final = [StaticKw, PrivateKw, FinalKw].iter().any(|&it| has_modifier(method, it));
        let (Some(name), Some(class), false) =
            (name_of(method), Decl::class_around(method), is_final)
        else {
            return Vec::new();
        };
        let class_name = class.name();
        let files = self.snapshot.sources().filter(|file| {
            file.declares(&name) && (file.mentions_clocks() || file.may_mention(&class_name))
        });
        let methods = files.flat_map(|file| self.semantics.tree(file).syntax().descendants());
        methods
            .filter(|it| it.kind() == MethodDecl && name_of(it).as_ref() == Some(&name))
            .filter(|it| {
                let owner = Decl::class_around(it).filter(|it| *it != class);
                owner.is_some_and(|it| self.semantics.ancestry(&it).contains(&class))
            })
            .collect()
    }
}

fn is_operation(call: &ast::CallExpr) -> bool {
    let Some(Expr::Field(callee)) = call.callee() else { return false };
    let names = ["advance", "advanceAll", "resume", "resumeAll", "drop"];
    callee.ident().is_some_and(|it| names.contains(&it.text()))
        && call.args().is_some_and(|it| it.exprs().next().is_none())
}
