//! What the trial of a fix asks about the code around it.

use std::path::PathBuf;

use indexmap::IndexSet;
use rowan::{TextRange, TextSize};
use rustc_hash::FxHashSet;
use syntax::x10::SyntaxKind::*;
use syntax::x10::ast::{self, AstNode};
use syntax::x10::{SyntaxNode, SyntaxToken};

use super::{head, node_of, spelling};
use crate::model::{Diagnostic, Reach};
use crate::x10::Snapshot;
use crate::x10::analysis::{crashes, faulty_callees, has_faults, reports};
use crate::x10::effects::callers;
use crate::x10::features::names::Target;
use crate::x10::ir::Definition;
use crate::x10::items::{Item, Traits};
use crate::x10::resolve::is_subclass;

impl Snapshot {
    /// A caller is run through its callees, so their faults hide nothing from it.
    pub(crate) fn reach(&self, faults: &[TextSize], places: &[TextSize]) -> Vec<Reach> {
        let item_at = |&offset: &TextSize| self.names().item_at(offset);
        let faulty: FxHashSet<_> = faults.iter().map(item_at).collect();
        let reach = |item| if faulty.contains(&item) { Reach::Beside } else { Reach::Apart };
        places.iter().map(item_at).map(reach).collect()
    }

    /// Only a routine with a fault is edited, though one that does not parse may turn out to have one.
    pub(in crate::x10) fn draft(&self, text: &str) -> Self {
        let db = self.db();
        let is_broken = self.source().syntax_errors().iter().any(|it| !it.is_older_spelling());
        let own = self.routines_with_clocks().iter().copied();
        let around = self.dependents(own.filter(|&it| is_broken || has_faults(db, it)));
        let paths = around.iter().filter_map(|it| Some(it.file(db)?.path(db)));
        self.with_callers_in(text, &paths.collect())
    }

    /// With all that calls them, and the callees that may show a fault for any of those.
    fn dependents(&self, routines: impl Iterator<Item = Item>) -> IndexSet<Item> {
        let (mut all, mut next) = (IndexSet::from_iter(routines), 0);
        while let Some(&routine) = all.get_index(next) {
            all.extend(callers(self.db(), routine));
            all.extend(faulty_callees(self.db(), routine));
            next += 1;
        }
        all
    }

    pub(crate) fn diagnostics_elsewhere(&self) -> Vec<(PathBuf, Diagnostic)> {
        let db = self.db();
        let routines = self.dependents(self.routines_with_clocks().iter().copied());
        let elsewhere = routines.into_iter().filter_map(|routine| {
            let file = routine.file(db).filter(|&it| it != self.file())?;
            let other = self.of_file(file);
            let diagnostics = reports(db, routine).iter();
            Some(diagnostics.map(move |it| (file.path(db).clone(), other.diagnostic(it))))
        });
        elsewhere.flatten().collect()
    }

    /// Also if it is null in some run.
    pub(crate) fn has_unusable_name(&self, range: TextRange) -> bool {
        let (db, names) = (self.db(), self.names());
        let Some(user) = names.item_at(range.start()) else { return false };
        let first = names.root().token_at_offset(range.start()).right_biased();
        let tokens = std::iter::successors(first, SyntaxToken::next_token);
        let mut written = tokens.take_while(|it| it.text_range().end() <= range.end());
        // The members of a clock are known by their names, even where its type is not.
        let is_use = |it: &SyntaxToken| {
            let is_called =
                |name: &SyntaxNode| name.parent().is_some_and(|it| it.kind() == CallExpr);
            it.kind() == Ident
                && it.parent().is_some_and(|parent| match parent.kind() {
                    NameRef => true,
                    FieldExpr => !is_called(&parent),
                    _ => false,
                })
        };
        let is_usable = |name: &SyntaxToken| match names.resolve(name) {
            Some(Target::Defined(Definition::Item(member))) => self.can_access(user, member),
            Some(variable) => variable.node(db).is_none_or(|it| has_value_at(&it, name)),
            None => false,
        };
        let mut failures = crashes(db, user).filter(|it| it.routine == user);
        written.any(|it| is_use(&it) && !is_usable(&it))
            || failures
                .any(|it| head(&node_of(db, it)).intersect(range).is_some_and(|it| !it.is_empty()))
    }

    fn can_access(&self, user: Item, member: Item) -> bool {
        let db = self.db();
        let outermost = |item: Item| item.with_enclosing(db).last();
        let package = |item: Item| item.container(db).outermost(db).package(db);
        let inherits =
            |class| user.with_enclosing(db).any(|it| it.is_type(db) && is_subclass(db, it, class));
        if member.is(db, Traits::PRIVATE) {
            outermost(member) == outermost(user)
        } else if member.is(db, Traits::PROTECTED) {
            package(member) == package(user) || member.class(db).is_some_and(inherits)
        } else {
            true
        }
    }
}

/// False for a local without an initializer, unless every way to `used` assigns it.
fn has_value_at(declared: &SyntaxNode, used: &SyntaxToken) -> bool {
    let declarator = declared.parent().and_then(ast::Declarator::cast);
    let mut earlier = used
        .parent_ancestors()
        .filter(|it| it.parent().is_some_and(|it| it.kind() == Block))
        .flat_map(|it| std::iter::successors(it.prev_sibling(), SyntaxNode::prev_sibling));
    declarator.is_none_or(|it| it.initializer().is_some())
        || earlier.any(|it| assigns(&it, used.text()))
}

fn assigns(statement: &SyntaxNode, name: &str) -> bool {
    let inner = |it: Option<ast::Stmt>| it.is_some_and(|it| assigns(it.syntax(), name));
    match (statement.kind(), ast::IfStmt::cast(statement.clone())) {
        (_, Some(it)) => it.branches().all(|it| inner(it.body())) && inner(it.otherwise()),
        (AssignExpr, _) => statement.first_child().is_some_and(|it| spelling(&it) == name),
        (Block | ExprStmt, _) => statement.children().any(|it| assigns(&it, name)),
        _ => false,
    }
}
