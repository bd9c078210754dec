//! Top-level types, by packages and imports.
//!
//! A workspace often holds several programs, and copies of them. Of two files that declare the
//! same type, the one in the nearer folder is meant.

use std::path::Path;

use salsa::Database;
use smol_str::SmolStr;

use super::{Namespace, class_or_only};
use crate::x10::items::{Container, Item};
use crate::x10::library::{self, IMPLICIT_PACKAGE};
use crate::x10::{File, Project};

/// What a simple type name means at the top level of a file or a model.
#[salsa::tracked(returns(copy), cycle_result = unresolved)]
pub(super) fn imported(db: &dyn Database, from: Container, name: SmolStr) -> Option<Item> {
    let tree = from.items(db);
    if let Some(own) = class_or_only(db, tree.named(None, &name)) {
        return Some(own);
    }
    let imports = &tree.outline.imports;
    if let Some(import) = imports.iter().find(|it| !it.is_wildcard && it.path.last() == Some(&name))
    {
        return qualified(db, from, &import.path)?.ty();
    }

    // The compiler finds a type by the name of its file. Any other may not be part of this
    // program, and neither may a distant file of the default package.
    let package = &tree.outline.exports.package;
    let neighbour = in_package(db, from, package, &name);
    let is_certain = |item: &Item| match (item.file(db), from.file(db)) {
        (Some(there), Some(here)) => {
            let is_beside = there.path(db).parent() == here.path(db).parent();
            is_named(there.path(db), &name) && (is_beside || !package.is_empty())
        }
        _ => true,
    };
    let on_demand = || {
        let mut wildcards = imports.iter().filter(|import| import.is_wildcard);
        wildcards.find_map(|it| qualified(db, from, &it.path)?.inside(db, from, &name)?.ty())
    };
    let implicit = || in_package(db, from, IMPLICIT_PACKAGE, &name);
    neighbour.filter(is_certain).or_else(on_demand).or_else(implicit).or(neighbour)
}

fn unresolved(_: &dyn Database, _: salsa::Id, _: Container, _: SmolStr) -> Option<Item> {
    None
}

/// The package or type that a full name means.
pub(crate) fn qualified(db: &dyn Database, from: Container, path: &[SmolStr]) -> Option<Namespace> {
    let top = Namespace::Package(SmolStr::default());
    path.iter().try_fold(top, |outer, name| outer.inside(db, from, name))
}

/// The library's model comes before its source, so that verdicts do not depend on having that.
pub(super) fn in_package(
    db: &dyn Database,
    from: Container,
    package: &str,
    name: &str,
) -> Option<Item> {
    let is_visible = |item: &Item| from.file(db).is_none() || !library::is_internal(db, *item);
    library::model(db, package, name)
        .filter(is_visible)
        .or_else(|| in_workspace(db, from.file(db)?, package, name))
}

pub(crate) fn in_workspace(
    db: &dyn Database,
    from: File,
    package: &str,
    name: &str,
) -> Option<Item> {
    let files = Project::get(db).declaring(db).get(&(package.into(), name.into()))?;
    let file = nearest(db, from.path(db), files, name)?;
    class_or_only(db, Container::of_file(db, file).items(db).named(None, name))
}

/// `None` if two are equally likely. `files` are sorted by path, so a folder's are adjacent.
fn nearest(db: &dyn Database, from: &Path, files: &[File], name: &str) -> Option<File> {
    if let [only] = files {
        return Some(*only);
    }
    let mut folders = from.ancestors().skip(1).chain([Path::new("")]);
    let near = folders.find_map(|folder| {
        let later = &files[files.partition_point(|it| it.path(db).as_path() < folder)..];
        let inside = &later[..later.partition_point(|it| it.path(db).starts_with(folder))];
        (!inside.is_empty()).then_some(inside)
    })?;
    let distance =
        |file: &File| (file.path(db).components().count(), !is_named(file.path(db), name));
    let least = near.iter().map(distance).min()?;
    let mut best = near.iter().filter(|file| distance(file) == least);
    best.next().filter(|_| best.next().is_none()).copied()
}

fn is_named(path: &Path, name: &str) -> bool {
    path.file_stem().is_some_and(|stem| stem == name)
}

/// The simple names of the top-level types that a file may use without qualifying them.
pub(crate) fn importable_names(db: &dyn Database, from: Container) -> Vec<SmolStr> {
    let outline = from.outline(db);
    let (wildcards, singles): (Vec<_>, Vec<_>) =
        outline.imports.iter().partition(|it| it.is_wildcard);
    let mut packages: Vec<_> = wildcards.iter().map(|import| import.path.join(".")).collect();
    packages.extend([IMPLICIT_PACKAGE.to_owned(), outline.exports.package.to_string()]);
    let mut names = types_in(db, |package| packages.iter().any(|it| it == package));
    names.extend(singles.iter().filter_map(|import| import.path.last().cloned()));
    names.extend(outline.exports.types.iter().cloned());
    names.sort();
    names.dedup();
    names
}

/// Sorted, and each once.
pub(crate) fn types_in(db: &dyn Database, is_wanted: impl Fn(&str) -> bool) -> Vec<SmolStr> {
    let declared = Project::get(db).declaring(db).keys().filter(|(package, _)| is_wanted(package));
    let mut names: Vec<_> = declared.map(|(_, name)| name.clone()).collect();
    names.extend(library::public_types(&is_wanted));
    names.sort();
    names.dedup();
    names
}
