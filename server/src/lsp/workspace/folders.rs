//! The workspace's folders, and the files in them.

use std::path::{Path, PathBuf};

use tower_lsp::lsp_types as lsp;

use super::local_path;
use crate::project;

#[derive(Clone, Default)]
pub(in crate::lsp) struct Folders(Vec<Folder>);

#[derive(Clone)]
struct Folder {
    /// In the client's spelling, which the URIs of the files inside then share.
    uri: lsp::Url,
    path: PathBuf,
}

/// What a search of the disk found.
pub(in crate::lsp) struct Found {
    pub(in crate::lsp) files: Vec<(PathBuf, lsp::Url)>,
    /// The workspace's folders that exist.
    pub(super) roots: Vec<PathBuf>,
    /// Those, and the folders inside that are not ignored.
    pub(super) folders: Vec<PathBuf>,
}

impl Folders {
    pub(super) fn add(&mut self, uri: lsp::Url) {
        self.0.extend(local_path(&uri).map(|path| Folder { uri, path }));
    }

    pub(super) fn remove(&mut self, uri: &lsp::Url) {
        let path = local_path(uri);
        self.0.retain(|folder| Some(&folder.path) != path.as_ref());
    }

    pub(in crate::lsp) fn search(&self) -> Found {
        let roots = self.0.iter().map(|folder| folder.path.clone());
        let roots: Vec<_> = roots.filter(|root| root.is_dir()).collect();
        let project::Discovered { files, folders, errors } = project::discover(&roots);
        for (path, error) in errors {
            tracing::info!("cannot search {}: {error}", path.display());
        }
        let with_uri = |path: PathBuf| self.uri_of(&path).map(|uri| (path, uri));
        Found { files: files.into_iter().filter_map(with_uri).collect(), roots, folders }
    }

    pub(in crate::lsp) fn uri_of(&self, path: &Path) -> Option<lsp::Url> {
        let below_folder = self.0.iter().find_map(|folder| {
            let names = path.strip_prefix(&folder.path).ok()?.iter().map(|name| name.to_str());
            let mut uri = folder.uri.clone();
            uri.path_segments_mut().ok()?.pop_if_empty().extend(names.collect::<Option<Vec<_>>>()?);
            Some(uri)
        });
        below_folder.or_else(|| lsp::Url::from_file_path(path).ok())
    }
}
