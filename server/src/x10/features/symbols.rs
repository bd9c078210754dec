//! The outline of a file: its types and their members.

use syntax::x10::ast::{self, AstNode};
use syntax::x10::{SyntaxKind, SyntaxNode};

use super::names::{focus, whole};
use super::signature::signature;
use crate::model::{Symbol, SymbolKind, spells};
use crate::x10::items::{declared_name, members_of};
use crate::x10::{Snapshot, Source};

/// JSON readers limit nesting.
const MAX_DEPTH: usize = 32;

impl Snapshot {
    pub(crate) fn symbols(&self) -> Vec<Symbol> {
        symbols_in(&self.source().parse().syntax(), 1)
    }
}

impl Source {
    /// False only if a search of the workspace finds none of its symbols.
    pub(crate) fn may_have_symbol(&self, query: &str) -> bool {
        self.outline().decls.iter().any(|it| spells(&it.name, query))
    }
}

fn symbols_in(owner: &SyntaxNode, depth: usize) -> Vec<Symbol> {
    let named = members_of(owner).into_iter().map(|node| (declared_name(&node), node));
    let symbols = named.filter(|(name, _)| !name.trim().is_empty()).map(|(name, node)| {
        let has_children = node.kind() == SyntaxKind::ClassDecl && depth < MAX_DEPTH;
        Symbol {
            kind: kind(&node),
            name: name.into(),
            detail: Some(signature(&node)),
            range: whole(&node).text_range(),
            focus: focus(&node),
            children: if has_children { symbols_in(&node, depth + 1) } else { Vec::new() },
        }
    });
    symbols.collect()
}

fn kind(declaration: &SyntaxNode) -> SymbolKind {
    match declaration.kind() {
        SyntaxKind::MethodDecl | SyntaxKind::OperatorDecl => SymbolKind::Method,
        SyntaxKind::ConstructorDecl => SymbolKind::Constructor,
        SyntaxKind::Declarator => SymbolKind::Field,
        SyntaxKind::Param => SymbolKind::Property,
        _ if ast::ClassDecl::cast(declaration.clone()).is_some_and(|it| it.is_interface()) => {
            SymbolKind::Interface
        }
        _ => SymbolKind::Class,
    }
}
