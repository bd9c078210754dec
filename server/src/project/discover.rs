//! Turns the paths that a user names into the source files that they stand for.

use std::io;
use std::path::{Path, PathBuf};

use ignore::WalkBuilder;
use rustc_hash::FxHashSet;

use super::{Configs, ReadError};
use crate::model::Language;

/// The files whose patterns decide which others a search finds, besides `x10clocks.toml`.
pub(crate) const IGNORE_FILES: [&str; 2] = [".gitignore", ".ignore"];

#[derive(Debug, Default)]
pub(crate) struct Discovered {
    /// In the order of the roots, and by name within a folder. A file with several paths is
    /// listed once, so that two threads never rewrite it at the same time.
    pub(crate) files: Vec<PathBuf>,
    /// The folders that were searched.
    pub(crate) folders: Vec<PathBuf>,
    /// The symbolic links that were met, broken ones too.
    pub(crate) links: Vec<PathBuf>,
    /// The places that could not be searched.
    pub(crate) errors: Vec<(PathBuf, ReadError)>,
}

/// A folder stands for the `*.clocks` and `*.x10` files below it that are not hidden, ignored
/// or excluded. Any other path stands for itself.
pub(crate) fn discover(roots: &[PathBuf], configs: &Configs) -> Discovered {
    let mut found = Discovered::default();
    for root in roots {
        if root.is_dir() {
            search(root, configs.clone(), &mut found);
        } else if !configs.excludes_named(root) {
            found.files.push(root.clone());
        }
    }
    if roots.len() > 1 || !found.links.is_empty() {
        let mut seen = FxHashSet::default();
        found
            .files
            .retain(|path| seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone())));
    }
    found
}

fn search(root: &Path, configs: Configs, found: &mut Discovered) {
    let is_included = move |entry: &ignore::DirEntry| {
        let is_folder = entry.file_type().is_some_and(|kind| kind.is_dir());
        (is_folder || is_source(entry.path())) && !configs.excludes(entry.path(), is_folder)
    };
    let walk = WalkBuilder::new(root)
        .follow_links(true)
        .filter_entry(is_included)
        // `.gitignore` also counts in an unpacked archive, but in a repository one above the
        // top must not.
        .require_git(is_in_repository(root))
        // Siblings differ in their names only, which would take longer to find than to compare.
        .sort_by_file_path(|a, b| a.as_os_str().cmp(b.as_os_str()))
        .build();
    for entry in walk {
        found.links.extend(link(&entry).map(Path::to_owned));
        match entry {
            Ok(entry) if entry.file_type().is_some_and(|kind| kind.is_dir()) => {
                found.folders.push(entry.into_path());
            }
            Ok(entry) => {
                if entry.file_type().is_some_and(|kind| kind.is_file()) && is_source(entry.path()) {
                    found.files.push(without_leading_dot(entry.path()));
                }
            }
            Err(error) => found.errors.extend(obstacle(error, root)),
        }
    }
}

fn link(entry: &Result<ignore::DirEntry, ignore::Error>) -> Option<&Path> {
    fn broken(error: &ignore::Error) -> Option<&Path> {
        match error {
            ignore::Error::WithDepth { err, .. } => broken(err),
            ignore::Error::WithPath { path, .. } => path.is_symlink().then_some(path),
            _ => None,
        }
    }
    entry.as_ref().map_or_else(broken, |it| it.path_is_symlink().then(|| it.path()))
}

/// The place and cause of an error, if it may have hidden a source file.
fn obstacle(error: ignore::Error, place: &Path) -> Option<(PathBuf, ReadError)> {
    let (place, error) = match error {
        ignore::Error::WithDepth { err, .. } => return obstacle(*err, place),
        ignore::Error::WithPath { path, err } => return obstacle(*err, &path),
        ignore::Error::Loop { ancestor, child } => (child, ReadError::SymlinkLoop { ancestor }),
        ignore::Error::Io(error) if is_source(place) || place.is_dir() => {
            // The walker's own message repeats the path.
            let cause = place.metadata().err().unwrap_or_else(|| io::Error::from(error.kind()));
            (place.to_owned(), cause.into())
        }
        // A broken link to something else, or a pattern that git would pass over too.
        _ => return None,
    };
    // Links are followed before they are filtered, and Emacs locks a file with a hidden broken one.
    let is_hidden = place.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
    (!(is_hidden && place.is_symlink())).then(|| (without_leading_dot(&place), error))
}

fn is_source(path: &Path) -> bool {
    Language::of(path).is_some()
}

fn is_in_repository(folder: &Path) -> bool {
    folder.canonicalize().is_ok_and(|path| path.ancestors().any(|up| up.join(".git").exists()))
}

fn without_leading_dot(path: &Path) -> PathBuf {
    match path.strip_prefix(".") {
        Ok(rest) if !rest.as_os_str().is_empty() => rest.to_owned(),
        _ => path.to_owned(),
    }
}
