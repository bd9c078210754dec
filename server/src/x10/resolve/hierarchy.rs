//! Supertypes and subtypes.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use salsa::Database;
use smol_str::SmolStr;

use super::{Scope, Ty, dispatch};
use crate::x10::Project;
use crate::x10::items::{Container, Item, ItemKind, Traits};
use crate::x10::library::{self, Package};

/// How many of a class's supertypes are searched, and how many of its subclasses are listed.
const MAX_RELATIVES: usize = 64;

/// In terms of the class's own type parameters.
#[salsa::tracked(cycle_result = no_types)]
fn supertypes(db: &dyn Database, class: Item) -> Vec<Ty> {
    class.decl(db).supertypes.iter().map(|it| Scope::of_header(db, class).ty(it)).collect()
}

fn no_types(_: &dyn Database, _: salsa::Id, _: Item) -> Vec<Ty> {
    Vec::new()
}

/// The class, its superclasses, its interfaces and `Any`, each once. Those that cannot be found
/// are listed too.
#[salsa::tracked(cycle_result = no_types)]
pub(crate) fn ancestry(db: &dyn Database, class: Item) -> Vec<Ty> {
    let mut found = vec![Ty::inside(db, class)];
    let mut next = 0;
    while let Some(nearer) = found.get(next).filter(|_| next < MAX_RELATIVES).cloned() {
        next += 1;
        let Ty::Class(nearer, args) = nearer else { continue };
        for ty in supertypes(db, nearer) {
            if ty.class().is_none() || found.iter().all(|it| it.class() != ty.class()) {
                found.push(ty.with_arguments(nearer, &args));
            }
        }
    }
    found[1..].sort_by_key(|ty| ty.class().is_some_and(|it| it.is(db, Traits::INTERFACE)));
    let any = library::known_in(db, class.container(db)).any;
    found.extend(found.iter().all(|it| it.class() != Some(any)).then(|| Ty::plain(any)));
    found
}

/// A class can implement an interface several times, with different type arguments.
pub(super) fn instances_of(
    db: &dyn Database,
    class: Item,
    wanted: Item,
) -> impl Iterator<Item = Ty> {
    let heirs = ancestry(db, class).iter().filter_map(|it| Some((it.class()?, it.parts())));
    heirs.flat_map(move |(heir, args)| {
        let direct = supertypes(db, heir).iter().filter(move |it| it.class() == Some(wanted));
        direct.map(move |it| it.with_arguments(heir, args))
    })
}

pub(crate) fn superclass(db: &dyn Database, class: Item) -> Option<&Ty> {
    let first = supertypes(db, class).first();
    first.filter(|ty| ty.class().is_none_or(|it| !it.is(db, Traits::INTERFACE)))
}

pub(crate) fn is_subclass(db: &dyn Database, class: Item, of: Item) -> bool {
    class == of || ancestry(db, class).iter().any(|ty| ty.class() == Some(of))
}

/// The simple names that a file's classes extend or implement, or that its aliases stand for.
#[salsa::tracked]
fn extended_names(db: &dyn Database, container: Container) -> Vec<SmolStr> {
    let written = container.outline(db).decls.iter().flat_map(|decl| {
        decl.supertypes.iter().chain(decl.ty.as_ref().filter(|_| decl.kind == ItemKind::Alias))
    });
    let names: IndexSet<_> = written.filter_map(|ty| ty.simple_name().cloned()).collect();
    names.into_iter().collect()
}

#[salsa::tracked]
fn extenders(db: &dyn Database) -> FxHashMap<SmolStr, Vec<Container>> {
    let files = Project::get(db).files(db).iter().map(|&file| Container::of_file(db, file));
    let mut by_name = FxHashMap::<_, Vec<_>>::default();
    for container in files.chain(Package::all().map(|it| it.container(db))) {
        for name in extended_names(db, container) {
            by_name.entry(name.clone()).or_default().push(container);
        }
    }
    by_name
}

/// The named classes that extend or implement a class directly. If very many files extend
/// something of that name, only the class's own is searched.
#[salsa::tracked]
fn direct_subclasses(db: &dyn Database, class: Item) -> Vec<Item> {
    let mut names = IndexSet::from([class.name(db)]);
    let mut containers = IndexSet::from([class.container(db)]);
    let mut next = 0;
    while let Some(&name) = names.get_index(next) {
        next += 1;
        let files = extenders(db).get(name).filter(|files| files.len() <= MAX_RELATIVES);
        for &container in files.into_iter().flatten() {
            containers.insert(container);
            let decls = container.outline(db).decls.iter();
            let aliases = decls.filter(|it| it.kind == ItemKind::Alias);
            let aliases =
                aliases.filter(|it| it.ty.as_ref().and_then(|ty| ty.simple_name()) == Some(name));
            names.extend(aliases.map(|alias| &alias.name));
        }
    }
    let items = containers.into_iter().flat_map(|container| &container.items(db).all);
    let classes = items.filter(|item| item.kind(db) == ItemKind::Class).copied();
    classes.filter(|&it| supertypes(db, it).iter().any(|ty| ty.class() == Some(class))).collect()
}

/// The classes that an object of this type may have, itself first.
#[salsa::tracked]
pub(crate) fn concrete_subclasses(db: &dyn Database, class: Item) -> Vec<Item> {
    let mut found = IndexSet::from([class]);
    let mut next = 0;
    while let Some(&class) = found.get_index(next).filter(|_| next < MAX_RELATIVES) {
        if !class.is(db, Traits::FINAL) {
            found.extend(direct_subclasses(db, class));
        }
        next += 1;
    }
    found.into_iter().filter(|it| !it.is(db, Traits::ABSTRACT)).take(MAX_RELATIVES).collect()
}

/// The methods that a call of this one may run, as far as the workspace shows.
#[salsa::tracked]
pub(crate) fn implementations(db: &dyn Database, method: Item) -> Vec<Item> {
    let classes = method.class(db).into_iter().flat_map(|class| concrete_subclasses(db, class));
    let mut found: IndexSet<_> = classes.filter_map(|&class| dispatch(db, class, method)).collect();
    if found.is_empty() {
        found.insert(method);
    }
    found.into_iter().filter(|it| it.is(db, Traits::DEFINED | Traits::NATIVE)).collect()
}
