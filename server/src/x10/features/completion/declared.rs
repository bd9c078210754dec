//! Variables and members.

use salsa::Database;
use smol_str::SmolStr;
use syntax::x10::ast::{AstNode, Callable};

use super::{List, written};
use crate::model::{Completion, CompletionKind};
use crate::x10::features::names::Target;
use crate::x10::features::signature::{about, signature_of};
use crate::x10::ir::Definition;
use crate::x10::items::{Item, ItemKind, Traits};
use crate::x10::library;
use crate::x10::resolve::{Ty, all_members, is_subclass, methods};

impl List<'_> {
    pub(super) fn in_scope(&mut self, only_types: bool) {
        let (db, at) = (self.names.db, self.found.range.start());
        let classes: Vec<_> = self.names.classes_at(at).collect();
        for (name, definition) in self.names.in_scope(at) {
            let is_wanted = match definition {
                Definition::Item(item) if item.is_type(db) => true,
                Definition::Item(item) => {
                    !only_types
                        && self.is_at_hand(item)
                        && classes.iter().any(|&it| self.has(it, item))
                }
                Definition::Variable(..) => !only_types,
                Definition::TypeParameter(..) => true,
            };
            if is_wanted {
                self.offer(&name, |list| list.declared(&name, definition));
            }
        }
    }

    pub(super) fn members(&mut self, receiver: &Ty, is_wanted: impl Fn(Item) -> bool) {
        let db = self.names.db;
        let class = match receiver {
            Ty::Class(class, _) => *class,
            Ty::Parameter(..) | Ty::Function(_) => {
                library::known_in(db, self.names.container()).any
            }
            _ => return,
        };
        for member in all_members(db, class) {
            if is_wanted(member) && self.is_accessible(member) && self.has(class, member) {
                let name = member.name(db);
                self.offer(name, |list| list.declared(name, Definition::Item(member)));
            }
        }
    }

    /// Static code has no object of the classes around it.
    pub(super) fn is_at_hand(&self, member: Item) -> bool {
        let (db, here) = (self.names.db, self.names.item_at(self.found.range.start()));
        let around = here.into_iter().flat_map(|it| it.with_enclosing(db));
        let mut is_static = false;
        let mut with_objects = around
            .take_while(|it| !std::mem::replace(&mut is_static, it.is(db, Traits::STATIC)))
            .filter(|it| it.kind(db) == ItemKind::Class);
        needs_no_object(db, member)
            || with_objects
                .any(|it| member.class(db).is_some_and(|owner| is_subclass(db, it, owner)))
    }

    /// False for a method that the class overrides or lacks.
    fn has(&self, class: Item, member: Item) -> bool {
        let db = self.names.db;
        member.kind(db) != ItemKind::Method || methods(db, class, member.name(db)).contains(&member)
    }

    fn is_accessible(&self, member: Item) -> bool {
        let (names, db) = (self.names, self.names.db);
        let is_inherited = || {
            let mut around = names.classes_at(self.found.range.start());
            around.any(|it| member.class(db).is_some_and(|owner| is_subclass(db, it, owner)))
        };
        if member.is(db, Traits::PRIVATE) {
            return member.file(db) == Some(names.file);
        }
        member.is(db, Traits::PUBLIC)
            || member.kind(db) == ItemKind::Property
            || is_in_interface(db, member)
            || member.container(db).package(db) == names.container().package(db)
            || member.is(db, Traits::PROTECTED) && is_inherited()
    }

    /// `None` for an operator or a constructor.
    fn declared(&self, name: &SmolStr, definition: Definition) -> Option<Completion> {
        let (db, target) = (self.names.db, Target::Defined(definition));
        let kind = match definition {
            Definition::Variable(..) => CompletionKind::Variable,
            Definition::TypeParameter(..) => CompletionKind::Type,
            Definition::Item(item) => match item.kind(db) {
                ItemKind::Field | ItemKind::Property => CompletionKind::Field,
                ItemKind::Method if !item.is(db, Traits::OPERATOR) => CompletionKind::Method,
                ItemKind::Class | ItemKind::Alias => CompletionKind::Type,
                ItemKind::Method | ItemKind::Constructor => return None,
            },
        };
        let is_called = |it: Item| !it.is(db, Traits::PROPERTY) && !self.has_arguments;
        let method = target.node(db).and_then(Callable::cast);
        let snippet = method.filter(|_| target.item().is_some_and(is_called)).map(|method| {
            let holes = method.params().zip(1..).map(|(param, number)| {
                let name = param.name().map(|it| it.text()).unwrap_or_default();
                format!("${{{number}:{}}}", in_snippet(&name))
            });
            format!("{}({})", in_snippet(&written(name)), holes.collect::<Vec<_>>().join(", "))
        });
        Some(Completion {
            detail: signature_of(db, &target),
            snippet,
            about: Vec::from_iter(about(db, &target)),
            ..Completion::new(kind, written(name))
        })
    }
}

pub(super) fn needs_no_object(db: &dyn Database, member: Item) -> bool {
    member.is_static(db) || member.is_type(db)
}

fn is_in_interface(db: &dyn Database, member: Item) -> bool {
    member.class(db).is_some_and(|it| it.is(db, Traits::INTERFACE))
}

/// A name may hold what means something in a snippet.
fn in_snippet(name: &str) -> String {
    name.replace('\\', "\\\\").replace('$', "\\$").replace('}', "\\}")
}
