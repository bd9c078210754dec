//! X10's own sources, which the editor prefers to the models. The analysis never reads them.

use std::path::{Path, PathBuf};

use salsa::Database;
use smol_str::SmolStr;

use super::{IMPLICIT_PACKAGE, Known, is_package, known, known_as, lang};
use crate::x10::inputs::Declaring;
use crate::x10::items::{Container, Item};
use crate::x10::resolve::in_sources;
use crate::x10::{File, Project};

#[derive(Default)]
pub(crate) struct Installed {
    /// The folder that holds `x10/lang`.
    root: PathBuf,
    /// By their paths alone, as X10's compiler finds them.
    pub(crate) declaring: Declaring,
}

impl Installed {
    pub(crate) fn new(db: &dyn Database, root: &Path, files: impl Iterator<Item = File>) -> Self {
        let declaring = files.filter_map(|file| {
            let below = file.path(db).strip_prefix(root).ok()?;
            let folders: Option<Vec<_>> = below.parent()?.iter().map(|it| it.to_str()).collect();
            let name = SmolStr::new(below.file_stem()?.to_str()?);
            Some(((folders?.join(".").into(), name), vec![file]))
        });
        Self { root: root.to_owned(), declaring: declaring.collect() }
    }

    pub(crate) fn contains(&self, path: &Path) -> bool {
        !self.declaring.is_empty()
            && path.strip_prefix(&self.root).is_ok_and(|it| it.starts_with("x10"))
    }
}

/// Whether any of them are there, installed or in the workspace.
#[salsa::tracked(returns(copy))]
pub(crate) fn has_sources(db: &dyn Database) -> bool {
    let project = Project::get(db);
    !project.library(db).declaring.is_empty()
        || project.declaring(db).keys().any(|(package, _)| is_package(package))
}

/// Whether an item is the library's, as a model or in its sources.
pub(crate) fn is_part(db: &dyn Database, item: Item) -> bool {
    item.file(db).is_none_or(|file| Project::get(db).library(db).contains(file.path(db)))
        || is_package(item.container(db).package(db))
}

/// As the code in `container` sees them.
pub(crate) fn known_in(db: &dyn Database, container: Container) -> &Known {
    if container.is_browsed(db) { known_in_sources(db) } else { known(db) }
}

#[salsa::tracked]
fn known_in_sources(db: &dyn Database) -> Known {
    known_as(|name| {
        in_sources(db, Path::new(""), IMPLICIT_PACKAGE, name).unwrap_or_else(|| lang(db, name))
    })
}
