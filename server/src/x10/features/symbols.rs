//! The outline of a file: its types and their members.

use syntax::x10::SyntaxNode;
use syntax::x10::ast::{self, AstNode};

use super::signature::signature;
use crate::model::{Symbol, SymbolKind, spells};
use crate::x10::declarations::declared_in;
use crate::x10::semantics::{Decl, DeclKind};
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
        self.declarations().any(|name| spells(name, query))
    }
}

fn symbols_in(owner: &SyntaxNode, depth: usize) -> Vec<Symbol> {
    let decls = declared_in(owner).into_iter().filter_map(Decl::of);
    let symbols = decls.filter(|decl| !decl.name().trim().is_empty()).map(|decl| {
        let has_children = decl.kind == DeclKind::Class && depth < MAX_DEPTH;
        Symbol {
            kind: kind(&decl),
            name: decl.name().into(),
            detail: Some(signature(&decl)),
            range: decl.whole().text_range(),
            focus: decl.focus(),
            children: if has_children { symbols_in(&decl.node, depth + 1) } else { Vec::new() },
        }
    });
    symbols.collect()
}

fn kind(decl: &Decl) -> SymbolKind {
    match decl.kind {
        DeclKind::Method | DeclKind::Operator => SymbolKind::Method,
        DeclKind::Constructor => SymbolKind::Constructor,
        DeclKind::Field => SymbolKind::Field,
        DeclKind::Property => SymbolKind::Property,
        _ if ast::ClassDecl::cast(decl.node.clone()).is_some_and(|it| it.is_interface()) => {
            SymbolKind::Interface
        }
        _ => SymbolKind::Class,
    }
}
