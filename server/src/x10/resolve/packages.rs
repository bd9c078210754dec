//! Top-level types, by packages and imports.
//!
//! A workspace often holds several programs, and copies of them. Of two files that declare the
//! same type, the one in the nearer folder is meant.

use std::path::Path;

use salsa::Database;
use smol_str::SmolStr;

use super::{Namespace, class_or_only};
use crate::x10::items::{Container, Home, Item};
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
    // The library's sources keep `int` and its like in a class whose members every file sees.
    let short = || {
        let holder = in_package(db, from, IMPLICIT_PACKAGE, "_").filter(|_| from.is_browsed(db))?;
        class_or_only(db, holder.named(db, &name))
    };
    let library = || match implicit() {
        Some(real) if !real.is_model(db) => Some(real),
        model => short().or(model),
    };
    neighbour.filter(is_certain).or_else(on_demand).or_else(library).or(neighbour)
}

fn unresolved(_: &dyn Database, _: salsa::Id, _: Container, _: SmolStr) -> Option<Item> {
    None
}

/// The package or type that a full name means.
pub(crate) fn qualified(db: &dyn Database, from: Container, path: &[SmolStr]) -> Option<Namespace> {
    let top = Namespace::Package(SmolStr::default());
    path.iter().try_fold(top, |outer, name| outer.inside(db, from, name))
}

/// For the analysis the library's model comes before its source, and for the editor after it.
pub(super) fn in_package(
    db: &dyn Database,
    from: Container,
    package: &str,
    name: &str,
) -> Option<Item> {
    let is_visible = |item: &Item| from.file(db).is_none() || !library::is_internal(db, *item);
    let model = || library::model(db, package, name).filter(is_visible);
    match from.file(db).map(|file| file.path(db)) {
        None => model(),
        Some(path) if from.is_browsed(db) => in_sources(db, path, package, name).or_else(model),
        Some(_) if is_spared_the_sources(db, from, package) => model(),
        Some(path) => model().or_else(|| {
            let files = Project::get(db).declaring(db).get(&(package.into(), name.into()))?;
            top_level(db, Home::File(nearest(db, path, files, name)?), name)
        }),
    }
}

/// A program has the same verdict whether or not X10's own sources are in the workspace.
fn is_spared_the_sources(db: &dyn Database, from: Container, package: &str) -> bool {
    library::is_package(package) && !library::is_package(from.package(db))
}

/// In the workspace, or else in the installed library, as the editor reads them.
pub(crate) fn in_sources(
    db: &dyn Database,
    from: &Path,
    package: &str,
    name: &str,
) -> Option<Item> {
    let (project, key) = (Project::get(db), (package.into(), name.into()));
    let mut places = [project.declaring(db), &project.library(db).declaring].into_iter();
    let file = places.find_map(|it| nearest(db, from, it.get(&key)?, name))?;
    top_level(db, Home::Browsed(file), name)
}

fn top_level(db: &dyn Database, home: Home, name: &str) -> Option<Item> {
    class_or_only(db, Container::new(db, home).items(db).named(None, name))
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

/// The top-level types of the workspace and the library, by package and name. Some come twice.
pub(crate) fn top_level_types(db: &dyn Database) -> impl Iterator<Item = (&SmolStr, &SmolStr)> {
    let project = Project::get(db);
    let declared = project.declaring(db).keys().chain(project.library(db).declaring.keys());
    let models = library::public_types().map(|it| it as (&SmolStr, &SmolStr));
    declared.map(|(package, name)| (package, name)).chain(models).filter(|it| it.1 != "_")
}
