//! The mentions of a method, a field or a type across the workspace.

use std::path::PathBuf;

use indexmap::IndexSet;
use smol_str::SmolStr;
use syntax::x10::SyntaxKind::*;
use syntax::x10::SyntaxToken;

use crate::x10::features::inheritance::{is_virtual, subclasses, versions};
use crate::x10::features::names::{Names, Target};
use crate::x10::features::{before, follows_dot, idents_named};
use crate::x10::ir::{Definition, Receiver};
use crate::x10::items::{Item, Traits};
use crate::x10::resolve::{Namespace, Scope, Ty, all_members, is_open};
use crate::x10::{File, library};

/// The declarations that must keep one name: a method with all that it overrides or is overridden
/// by, or a class with its aliases of the same name.
pub(super) struct Family<'db> {
    names: Names<'db>,
    name: &'db SmolStr,
    items: IndexSet<Item>,
    /// The classes that declare or inherit any of them.
    classes: IndexSet<Item>,
}

impl<'db> Family<'db> {
    pub(super) fn of(names: Names<'db>, item: Item) -> Result<Self, String> {
        let (db, name) = (names.db, item.name(names.db));
        let holder = item.class(db).filter(|it| item.is_type(db) && it.name(db) == name);
        let item = holder.unwrap_or(item);
        let (mut items, mut classes) = (IndexSet::from([item]), IndexSet::new());
        if item.is_type(db) {
            let namesakes = item.container(db).items(db).named(item.class(db), name);
            items.extend(namesakes.iter().chain(item.named(db, name)).filter(|it| it.is_type(db)));
        }
        let mut next = 0;
        while let Some(&member) = items.get_index(next) {
            next += 1;
            if library::is_part(db, member) {
                return Err(format!("`{name}` overrides a method of X10's library"));
            }
            let owner = member.class(db).filter(|it| !classes.contains(it));
            for class in owner.map(|it| subclasses(names, it)).unwrap_or_default() {
                if is_virtual(db, member) && is_open(db, class) {
                    let class = class.name(db);
                    return Err(format!(
                        "a supertype of `{class}` cannot be found, and may declare `{name}` too"
                    ));
                }
                items.extend(versions(db, class, member));
                classes.insert(class);
            }
        }
        Ok(Self { names, name, items, classes })
    }

    /// By file, unless they cannot all be found or `new` would change some meaning.
    pub(super) fn mentions(&self, new: &str) -> Result<Vec<(File, Vec<SyntaxToken>)>, String> {
        let (db, mut found) = (self.names.db, Vec::new());
        let home = self.items[0].file(db);
        let is_private = self.items.iter().all(|it| it.is(db, Traits::PRIVATE));
        for file in self.names.files_spelling(self.name) {
            let mut idents = Vec::new();
            for ident in idents_named(&file.root(), self.name) {
                match file.resolve(&ident) {
                    Some(Target::Defined(Definition::Item(it))) if self.items.contains(&it) => {
                        idents.push(ident)
                    }
                    None if (!is_private || Some(file.file) == home)
                        && self.may_be_meant(file, &ident) =>
                    {
                        let (name, place) = (self.name, place(file, &ident));
                        return Err(format!(
                            "the `{name}` {place} cannot be resolved, and may be this one"
                        ));
                    }
                    _ => {}
                }
            }
            found.extend((!idents.is_empty()).then_some((file, idents)));
        }
        if new != self.name {
            self.ensure_free(new, &found)?;
        }
        Ok(found.into_iter().map(|(file, idents)| (file.file, idents)).collect())
    }

    /// For a name that does not resolve.
    fn may_be_meant(&self, file: Names<'_>, ident: &SyntaxToken) -> bool {
        let (db, is_type) = (file.db, self.items[0].is_type(file.db));
        let may_have_it = |class: Item| self.classes.contains(&class) || is_open(db, class);
        let dot = before(ident).next().filter(|it| it.kind() == Dot);
        match (ident.parent().map_or(Error, |it| it.kind()), dot) {
            (Error, _) => true,
            // Of two copies of a class, neither may be the nearer.
            (NamedType | NameRef, None) if is_type => {
                self.items[0].container(db).package(db) == file.container().package(db)
            }
            (NameRef, _) => {
                file.classes_at(ident.text_range().end()).any(|it| self.classes.contains(&it))
            }
            (FieldExpr, Some(dot)) if !is_type => match file.receiver(&dot) {
                Some(Receiver::Value(Ty::Class(class, _))) => may_have_it(class),
                Some(Receiver::Value(Ty::External(_) | Ty::Function(_))) => false,
                Some(Receiver::Namespace(it)) => {
                    it.applied(db, &[]).class().is_some_and(may_have_it)
                }
                _ => true,
            },
            _ => false,
        }
    }

    fn ensure_free(
        &self,
        new: &str,
        mentions: &[(Names<'db>, Vec<SyntaxToken>)],
    ) -> Result<(), String> {
        let db = self.names.db;
        for &class in &self.classes {
            if all_members(db, class).iter().any(|it| it.name(db) == new) {
                let class = Some(class.name(db).as_str()).filter(|it| !it.is_empty());
                let class = class.map_or("an anonymous class".into(), |it| format!("`{it}`"));
                return Err(format!("{class} already has a member `{new}`"));
            }
        }
        let taken = |file, ident: &SyntaxToken| {
            format!("`{new}` already means something else {}", place(file, ident))
        };
        // Something else would hide the renamed declaration.
        for (file, idents) in mentions {
            let mut bare = idents.iter().filter(|it| !follows_dot(it));
            if let Some(ident) = bare.find(|it| !meanings(*file, it, new).is_empty()) {
                return Err(taken(*file, ident));
            }
        }
        // The renamed declaration would hide something else. It cannot hide a variable.
        for file in self.names.files_spelling(new) {
            let is_ours =
                |it: &Definition| matches!(it, Definition::Item(it) if self.items.contains(it));
            let hidden = idents_named(&file.root(), new).find(|it| {
                !follows_dot(it)
                    && meanings(file, it, self.name).iter().any(is_ours)
                    && !file.resolve(it).is_some_and(|it| it.is_local())
            });
            if let Some(ident) = hidden {
                return Err(taken(file, &ident));
            }
        }
        Ok(())
    }

    /// X10 finds a top-level type by the name of its file.
    pub(super) fn moved(&self, new: &str) -> Option<(PathBuf, PathBuf)> {
        let (db, item) = (self.names.db, self.items[0]);
        let path = item.file(db)?.path(db);
        let is_its_file = item.with_enclosing(db).count() == 1 && *path.file_stem()? == **self.name;
        let is_file_name = new.chars().all(|it| it.is_alphanumeric() || matches!(it, '_' | '$'));
        (is_its_file && is_file_name && new != self.name)
            .then(|| (path.clone(), path.with_file_name(format!("{new}.x10"))))
    }
}

/// All that `name` could mean in the place of `ident`.
fn meanings(file: Names<'_>, ident: &SyntaxToken, name: &str) -> Vec<Definition> {
    let at = ident.text_range().end();
    let declared = file.in_scope(at).into_iter().filter(|it| it.0 == name).map(|it| it.1);
    let ty = file.item_at(at).map(|item| Scope::of_code(file.db, item).name(&name.into()));
    declared.chain(ty.and_then(Namespace::ty).map(Definition::Item)).collect()
}

fn place(file: Names<'_>, ident: &SyntaxToken) -> String {
    let line = file.file.source(file.db).text().line_of(ident.text_range().start()) + 1;
    let name = file.file.path(file.db).file_name().unwrap_or_default().to_string_lossy();
    format!("on line {line} of {}", name.replace(char::is_control, "\u{fffd}"))
}
