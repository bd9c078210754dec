//! What names mean. This is no type checker: it follows declared and evident types, and gives no
//! answer where those do not settle the matter.

mod calls;
mod decl;
mod expressions;
mod members;
mod memo;
mod packages;
mod scopes;
mod types;

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use syntax::x10::ast::{self, AstNode};
use syntax::x10::{SyntaxKind, SyntaxNode, SyntaxToken};

pub(crate) use self::decl::{Decl, DeclKind};
pub(crate) use self::expressions::Meaning;
use self::memo::Memo;
pub(crate) use self::scopes::Namespace;
use self::scopes::Scope;
pub(crate) use self::types::Type;
use super::declarations::{Members, name_of};
use super::{Snapshot, Source};

/// Answers questions about the nodes of trees that came from [`Self::tree`] or from its own
/// answers, and remembers what it has worked out.
pub(crate) struct Semantics<'a> {
    snapshot: &'a Snapshot,
    /// By root.
    files: RefCell<FxHashMap<SyntaxNode, Arc<Source>>>,
    scopes: Memo<Rc<Scope>>,
    members: Memo<Members>,
    supertypes: Memo<Vec<Type>>,
    types: Memo<Option<Type>>,
    meanings: Memo<Option<Meaning>>,
}

impl<'a> Semantics<'a> {
    pub(super) fn new(snapshot: &'a Snapshot) -> Self {
        Self {
            snapshot,
            files: RefCell::default(),
            scopes: Memo::default(),
            members: Memo::default(),
            supertypes: Memo::default(),
            types: Memo::default(),
            meanings: Memo::default(),
        }
    }

    pub(crate) fn tree(&self, file: &Arc<Source>) -> ast::SourceFile {
        let tree = file.parse().tree();
        self.files.borrow_mut().entry(tree.syntax().clone()).or_insert_with(|| file.clone());
        tree
    }

    /// The tree of the snapshot's own file.
    pub(crate) fn root(&self) -> SyntaxNode {
        self.tree(self.snapshot.source()).syntax().clone()
    }

    pub(crate) fn file_of(&self, node: &SyntaxNode) -> Arc<Source> {
        let root = node.ancestors().last().expect("a node is its own ancestor");
        self.files.borrow().get(&root).unwrap_or(self.snapshot.source()).clone()
    }

    /// The declaration that an `Ident` introduces or refers to.
    pub(crate) fn resolve(&self, ident: &SyntaxToken) -> Option<Decl> {
        self.snapshot.unwind_if_cancelled();
        let parent = ident.parent()?;
        match parent.kind() {
            SyntaxKind::Name => Decl::named_by(&parent),
            SyntaxKind::NameRef | SyntaxKind::FieldExpr => {
                self.declaration_of(&ast::Expr::cast(parent)?)
            }
            SyntaxKind::NamedType => {
                self.type_name_up_to(&ast::NamedType::cast(parent)?, ident)?.into_declaration()
            }
            SyntaxKind::Path if parent.parent()?.kind() == SyntaxKind::ImportDecl => {
                let segments = ast::Path::cast(parent.clone())?.segments();
                let segments = segments.take_while(|it| it.index() <= ident.index());
                let path: Vec<_> = segments.map(|it| name_of(&it)).collect();
                self.qualified(&self.file_of(&parent), &path)?.into_declaration()
            }
            SyntaxKind::BreakStmt | SyntaxKind::ContinueStmt => {
                let loops = parent.ancestors().filter_map(ast::LabeledStmt::cast);
                let mut labels = loops.filter_map(|labeled| labeled.label());
                Decl::named_by(labels.find(|label| label.text() == name_of(ident))?.syntax())
            }
            _ => None,
        }
    }
}
