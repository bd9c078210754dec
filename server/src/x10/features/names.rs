//! From a name in the text to what it means, and from that to where it is declared.

use rowan::{TextRange, TextSize};
use salsa::Database;
use smol_str::SmolStr;
use syntax::x10::SyntaxKind::*;
use syntax::x10::ast::{self, AstNode};
use syntax::x10::{SyntaxNode, SyntaxToken};

use crate::x10::ir::{Definition, source_map};
use crate::x10::items::{Container, Item, ItemKind, name_of};
use crate::x10::resolve::{Namespace, Scope, in_workspace, qualified};
use crate::x10::{File, Snapshot};

/// The names of one file.
#[derive(Clone, Copy)]
pub(super) struct Names<'db> {
    pub(super) db: &'db dyn Database,
    pub(super) file: File,
}

/// What a name declares or refers to.
#[derive(Clone, PartialEq, Eq)]
pub(super) enum Target {
    Defined(Definition),
    /// By its `Name`. Only its own method can mention it.
    Label(SyntaxNode),
}

impl Snapshot {
    pub(super) fn names(&self) -> Names<'_> {
        Names { db: self.db(), file: self.file() }
    }
}

impl Names<'_> {
    pub(super) fn root(self) -> SyntaxNode {
        self.file.source(self.db).parse().syntax()
    }

    pub(super) fn container(self) -> Container {
        Container::of_file(self.db, self.file)
    }

    pub(super) fn item_at(self, offset: TextSize) -> Option<Item> {
        Item::at(self.db, self.container(), offset)
    }

    pub(super) fn resolve(self, ident: &SyntaxToken) -> Option<Target> {
        self.db.unwind_if_revision_cancelled();
        let parent = ident.parent()?;
        let definition = match parent.kind() {
            BreakStmt | ContinueStmt => {
                let mut labels = parent
                    .ancestors()
                    .filter_map(ast::LabeledStmt::cast)
                    .filter_map(|it| it.label());
                return labels
                    .find(|it| it.text() == name_of(ident))
                    .map(|it| Target::Label(it.syntax().clone()));
            }
            Name if parent.parent()?.kind() == LabeledStmt => return Some(Target::Label(parent)),
            Name => self.in_code(ident).or_else(|| self.declared_by(&parent))?,
            NameRef | FieldExpr => self.in_code(ident)?,
            _ => self
                .in_code(ident)
                .or_else(|| Definition::of_namespace(&self.namespace_up_to(ident)?))?,
        };
        Some(Target::Defined(self.preferring_source(definition)))
    }

    /// The arguments of an anonymous class's `new` are in the code around that class.
    fn in_code(self, ident: &SyntaxToken) -> Option<Definition> {
        let (db, range) = (self.db, ident.text_range());
        let item = self.item_at(range.start() + TextSize::of('a'))?;
        let mut candidates =
            [Some(item), item.owner(db).filter(|_| item.class(db).is_none())].into_iter().flatten();
        candidates
            .find_map(|item| source_map(db, item).name(range.checked_sub(item.range(db).start())?))
    }

    fn declared_by(self, name: &SyntaxNode) -> Option<Definition> {
        let (db, parent) = (self.db, name.parent()?);
        let item = self.item_at(name.text_range().end())?;
        if parent.kind() == TypeParamList && parent.parent()?.text_range() == item.range(db) {
            return Some(Definition::TypeParameter(
                item,
                parent.children().position(|it| it == *name)?,
            ));
        }
        (parent.text_range() == item.range(db)).then_some(Definition::Item(item))
    }

    /// What the names of a type or an import mean, as far as `last`.
    pub(super) fn namespace_up_to(self, last: &SyntaxToken) -> Option<Namespace> {
        let parent = last.parent()?;
        let tokens = parent.children_with_tokens().filter_map(|it| it.into_token());
        let path: Vec<SmolStr> = tokens
            .filter(|it| it.kind() == Ident && it.index() <= last.index())
            .map(|it| name_of(&it))
            .collect();
        match parent.kind() {
            Path if parent.parent()?.kind() == ImportDecl => {
                qualified(self.db, self.container(), &path)
            }
            NamedType if parent.first_child().is_none_or(|it| !ast::Expr::can_cast(it.kind())) => {
                // A field's annotations and an anonymous class's supertype lie outside its own scope.
                let item = self.item_at(last.text_range().end())?;
                Scope::of_code(self.db, item).path(&path)
            }
            _ => None,
        }
    }

    /// The library's own declaration in place of the model's, if the workspace has it.
    fn preferring_source(self, definition: Definition) -> Definition {
        match definition {
            Definition::Item(item) if item.is_model(self.db) => {
                Definition::Item(self.counterpart(item).unwrap_or(item))
            }
            _ => definition,
        }
    }

    fn counterpart(self, model: Item) -> Option<Item> {
        let db = self.db;
        let Some(class) = model.class(db) else {
            let aliased =
                || Namespace::Type(model).applied(db, &[]).class().filter(|&it| it != model);
            return in_workspace(db, self.file, model.container(db).package(db), model.name(db))
                .or_else(|| self.counterpart(aliased()?));
        };
        let written =
            |item: Item| item.decl(db).params.iter().map(|it| it.simple_name()).collect::<Vec<_>>();
        let namesakes = self.counterpart(class)?.named(db, model.name(db)).iter().copied();
        let mut fitting: Vec<_> =
            namesakes.filter(|&it| written(it).len() == written(model).len()).collect();
        if fitting.len() > 1 {
            fitting.retain(|&it| written(it) == written(model));
        }
        fitting.first().copied().filter(|_| fitting.len() == 1)
    }
}

impl Target {
    /// The `Name` of a variable, a field, a type parameter or a label. Otherwise the whole declaration.
    pub(super) fn node(&self, db: &dyn Database) -> Option<SyntaxNode> {
        match *self {
            Self::Label(ref name) => Some(name.clone()),
            Self::Defined(Definition::Item(item)) => {
                Some(item.node(db)?).map(|node| match item.kind(db) {
                    ItemKind::Field | ItemKind::Property => {
                        node.children().find(|it| it.kind() == Name).unwrap_or(node)
                    }
                    _ => node,
                })
            }
            Self::Defined(Definition::TypeParameter(owner, index)) => owner
                .node(db)?
                .children()
                .find(|it| it.kind() == TypeParamList)?
                .children()
                .nth(index),
            Self::Defined(Definition::Variable(routine, id)) => {
                let range = source_map(db, routine).variables[id.index()].declared_at?
                    + routine.range(db).start();
                routine.node(db)?.covering_element(range).ancestors().find(|it| it.kind() == Name)
            }
        }
    }

    /// The item that it is, or is in.
    pub(super) fn item(&self) -> Option<Item> {
        match *self {
            Self::Defined(
                Definition::Item(item)
                | Definition::Variable(item, _)
                | Definition::TypeParameter(item, _),
            ) => Some(item),
            Self::Label(_) => None,
        }
    }

    /// Whether only the code around it can mention it.
    pub(super) fn is_local(&self) -> bool {
        !matches!(self, Self::Defined(Definition::Item(_)))
    }
}

/// The name of a declaration, or the keyword that stands for it.
pub(super) fn focus(declaration: &SyntaxNode) -> TextRange {
    let mut children = declaration.children_with_tokens();
    let focus = children.find(|child| matches!(child.kind(), Name | ThisKw | OperatorKw | NewKw));
    focus.map_or(declaration.text_range(), |focus| focus.text_range())
}

/// The node with the modifiers: for a variable its `Param`, `LocalDecl` or `FieldDecl`.
pub(super) fn whole(declaration: &SyntaxNode) -> SyntaxNode {
    let mut around = declaration.ancestors().take_while(|it| {
        matches!(it.kind(), Name | Pattern | Declarator | Param | LocalDecl | FieldDecl)
    });
    around
        .find(|it| matches!(it.kind(), Param | LocalDecl | FieldDecl))
        .unwrap_or_else(|| declaration.clone())
}
