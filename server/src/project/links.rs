//! The one name of a file that several paths lead to.

use std::path::{Path, PathBuf};

/// The path without symbolic links, as far as it exists.
pub(crate) fn real_path(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| in_real_folder(path))
}

/// Like [`real_path`], but a link at the end stays.
pub(crate) fn in_real_folder(path: &Path) -> PathBuf {
    match (path.parent(), path.file_name()) {
        (Some(folder), Some(name)) => real_path(folder).join(name),
        _ => path.to_owned(),
    }
}

/// `path`, then what it links to, and so on, each in its real folder. The last need not exist.
pub(crate) fn link_chain(path: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    /// Where Linux gives up on a loop.
    const MAX_LINKS: usize = 40;
    let target =
        |link: &PathBuf| Some(in_real_folder(&link.parent()?.join(link.read_link().ok()?)));
    std::iter::successors(Some(in_real_folder(path)), target).take(MAX_LINKS)
}
