//! Subclasses and overrides, in full. Unlike the analysis's bounded search, this parses every file
//! that spells a class's name, and so also finds local and anonymous classes.

use indexmap::IndexSet;
use salsa::Database;

use super::names::Names;
use crate::x10::items::{Container, Item, ItemKind, Traits};
use crate::x10::resolve::{Namespace, Ty, ancestry, is_subclass, overrides};

/// All that a file declares, also inside code.
pub(super) fn items_in(db: &dyn Database, container: Container) -> Vec<Item> {
    let mut found = container.items(db).all.clone();
    let mut next = 0;
    while let Some(&item) = found.get(next) {
        found.extend(&item.locals(db).all);
        next += 1;
    }
    found
}

/// The class itself comes first.
pub(super) fn subclasses(names: Names<'_>, class: Item) -> Vec<Item> {
    let (db, mut found) = (names.db, IndexSet::from([class]));
    let (mut searched, mut next) = (IndexSet::new(), 0);
    while let Some(&known) = found.get_index(next) {
        next += 1;
        if known.name(db).is_empty() || known.is(db, Traits::FINAL) {
            continue;
        }
        for file in names.files_spelling(known.name(db)) {
            db.unwind_if_revision_cancelled();
            if searched.insert(file.file) {
                let types = items_in(db, file.container()).into_iter().filter(|it| it.is_type(db));
                // An alias is listed for now, since a class may extend it.
                found.extend(types.filter(|&it| {
                    let meant = Namespace::Type(it).applied(db, &[]).class();
                    meant.is_some_and(|it| is_subclass(db, it, class))
                }));
            }
        }
    }
    found.into_iter().filter(|it| it.kind(db) == ItemKind::Class).collect()
}

/// Whether a member takes part in dynamic dispatch. A property can implement a method.
pub(super) fn is_virtual(db: &dyn Database, member: Item) -> bool {
    matches!(member.kind(db), ItemKind::Method | ItemKind::Property)
        && !member.is(db, Traits::STATIC | Traits::PRIVATE)
}

/// What an object of `class` has in the place of `member`, in any supertype, nearest first.
pub(super) fn versions(db: &dyn Database, class: Item, member: Item) -> impl Iterator<Item = Item> {
    let owners = ancestry(db, class).iter().filter_map(Ty::class);
    let namesakes = owners.flat_map(move |it| it.named(db, member.name(db))).copied();
    namesakes.filter(move |&it| {
        it == member || is_virtual(db, it) && is_virtual(db, member) && overrides(db, it, member)
    })
}

/// The other methods with a body that a call of this one may run.
pub(super) fn overriders(names: Names<'_>, method: Item) -> Vec<Item> {
    let db = names.db;
    let classes = method.class(db).into_iter().flat_map(|class| subclasses(names, class));
    let nearest = classes.filter_map(|class| versions(db, class, method).next());
    let is_concrete = |it: &Item| {
        it.is(db, Traits::DEFINED | Traits::NATIVE) || it.kind(db) == ItemKind::Property
    };
    let found: IndexSet<_> = nearest.filter(|&it| it != method).filter(is_concrete).collect();
    found.into_iter().collect()
}
