//! From a name in the text to what it means, and from that to where it is declared.

use rowan::{TextRange, TextSize};
use salsa::Database;
use smol_str::SmolStr;
use syntax::x10::SyntaxKind::*;
use syntax::x10::ast::{self, AstNode};
use syntax::x10::{SyntaxNode, SyntaxToken};

use super::before;
use crate::x10::ir::{Definition, Receiver, source_map};
use crate::x10::items::{Container, Home, Item, ItemKind, name_of};
use crate::x10::resolve::{Namespace, Scope, all_members, qualified};
use crate::x10::{File, Project, Snapshot, library};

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
        let home = if library::has_sources(self.db) { Home::Browsed } else { Home::File };
        Container::new(self.db, home(self.file))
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
        Some(Target::Defined(through_import(self.db, definition)))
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

    /// What an expression stands for.
    pub(super) fn meaning(self, expression: &SyntaxNode) -> Option<Receiver> {
        let (db, range) = (self.db, expression.text_range());
        if expression.kind() == TypeExpr
            && let Some(base) = expression.first_child().and_then(|it| self.meaning(&it))
        {
            return Some(base);
        }
        let mut items = self.item_at(range.end())?.with_enclosing(db);
        items
            .find_map(|it| source_map(db, it).meaning(range.checked_sub(it.range(db).start())?))
            .cloned()
    }

    /// What stands before a `.`.
    pub(super) fn receiver(self, dot: &SyntaxToken) -> Option<Receiver> {
        let last = before(dot).next()?;
        let ends_there = |it: &SyntaxNode| it.text_range().end() == last.text_range().end();
        let mut nodes = last.parent_ancestors().take_while(ends_there);
        let expression = nodes.find(|it| ast::Expr::can_cast(it.kind()));
        let in_code = expression.and_then(|it| self.meaning(&it));
        match in_code {
            Some(Receiver::Value(ty)) => Some(Receiver::Value(ty.bounded(self.db))),
            _ => in_code.or_else(|| self.namespace_up_to(&last).map(Receiver::Namespace)),
        }
    }

    /// All that the code around `offset` declares or inherits, the innermost first.
    pub(super) fn in_scope(self, offset: TextSize) -> Vec<(SmolStr, Definition)> {
        let (db, mut found) = (self.db, Vec::new());
        let of_item = |item: Item| (item.name(db).clone(), Definition::Item(item));
        for item in self.item_at(offset).into_iter().flat_map(|it| it.with_enclosing(db)) {
            if item.kind(db) == ItemKind::Class {
                found.extend(all_members(db, item).into_iter().map(of_item));
            } else {
                let variables = source_map(db, item).visible_at(offset - item.range(db).start());
                found.extend(
                    variables.map(|(id, it)| (it.name.clone(), Definition::Variable(item, id))),
                );
                found.extend(item.locals(db).members(None).iter().copied().map(of_item));
            }
            let parameters = item.decl(db).type_params.iter().cloned().enumerate();
            found.extend(parameters.map(|(at, name)| (name, Definition::TypeParameter(item, at))));
        }
        found.retain(|it| !it.0.is_empty());
        found
    }

    /// The classes around `offset`, the innermost first.
    pub(super) fn classes_at(self, offset: TextSize) -> impl Iterator<Item = Item> {
        let around =
            self.item_at(offset).into_iter().flat_map(move |it| it.with_enclosing(self.db));
        around.filter(move |it| it.kind(self.db) == ItemKind::Class)
    }

    /// The files in which `name` may occur, sorted by path. This one is always among them.
    pub(super) fn files_spelling(self, name: &str) -> Vec<Self> {
        let db = self.db;
        let others = Project::get(db).files(db).iter().copied();
        let others = others.filter(|it| it.path(db) != self.file.path(db));
        let mut files: Vec<_> = others.filter(|it| it.source(db).may_contain(name)).collect();
        files.insert(files.partition_point(|it| it.path(db) < self.file.path(db)), self.file);
        files.into_iter().map(|file| Self { db, file }).collect()
    }
}

/// The library's `Console` is an alias that only brings the class of that name into scope.
fn through_import(db: &dyn Database, definition: Definition) -> Definition {
    match definition {
        Definition::Item(alias)
            if alias.kind(db) == ItemKind::Alias && library::is_part(db, alias) =>
        {
            let class = Namespace::Type(alias).applied(db, &[]).class();
            class.filter(|it| it.name(db) == alias.name(db)).map_or(definition, Definition::Item)
        }
        _ => definition,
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
