//! The workspace's folders, and the files in them.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;
use tower_lsp::lsp_types as lsp;

use crate::lsp::uri::local_path;
use crate::project::{self, Configs, file_uri, link_chain, real_path};

#[derive(Clone, Default)]
pub(in crate::lsp) struct Folders(Vec<Folder>);

#[derive(Clone)]
struct Folder {
    /// In the client's spelling, which the URIs of the files inside then share.
    uri: lsp::Url,
    path: PathBuf,
}

/// What a search of the disk found, by real paths.
pub(in crate::lsp) struct Found {
    pub(in crate::lsp) files: Vec<(PathBuf, lsp::Url)>,
    /// The folders that are not ignored.
    pub(super) folders: Vec<PathBuf>,
    /// The roots, links and configuration files, and all that those lead to, whether or not it exists.
    pub(super) anchors: Vec<PathBuf>,
}

impl Folders {
    pub(super) fn add(&mut self, uri: lsp::Url) {
        self.0.extend(local_path(&uri).map(|path| Folder { uri, path }));
    }

    pub(super) fn remove(&mut self, uri: &lsp::Url) {
        let path = local_path(uri);
        self.0.retain(|folder| Some(&folder.path) != path.as_ref());
    }

    pub(in crate::lsp) fn search(&self, configs: &Configs) -> Found {
        let all = self.0.iter().map(|folder| &folder.path);
        let roots: Vec<_> = all.clone().filter(|root| root.is_dir()).cloned().collect();
        let found = project::discover(&roots, configs);
        for (path, error) in &found.errors {
            tracing::info!("cannot search {}: {error}", path.display());
        }
        let folders: FxHashMap<&Path, _> =
            found.folders.iter().map(|it| (it.as_path(), real_path(it))).collect();
        // Resolving a path takes a system call for each of its parts.
        let real =
            |path: &Path| match (path.parent().and_then(|it| folders.get(it)), path.file_name()) {
                (Some(folder), Some(name)) if !path.is_symlink() => folder.join(name),
                _ => real_path(path),
            };
        let files = found.files.iter().filter_map(|path| {
            let uri = self.0.iter().find_map(|folder| folder.uri_below(&folder.path, path));
            Some((real(path), uri.or_else(|| file_uri(path))?))
        });
        let config_files: Vec<_> = configs.loaded().iter().filter_map(|it| it.path()).collect();
        Found {
            files: files.collect(),
            anchors: all
                .chain(&found.links)
                .chain(&config_files)
                .flat_map(|it| link_chain(it))
                .collect(),
            folders: folders.into_values().collect(),
        }
    }

    /// A relative path counts from the first folder.
    pub(super) fn resolve(&self, path: &Path) -> PathBuf {
        self.0.first().map_or_else(|| path.to_owned(), |folder| folder.path.join(path))
    }

    /// For a real path.
    pub(in crate::lsp) fn uri_of(&self, path: &Path) -> Option<lsp::Url> {
        let below = |folder: &Folder| {
            let plain = folder.uri_below(&folder.path, path);
            plain.or_else(|| folder.uri_below(&real_path(&folder.path), path))
        };
        self.0.iter().find_map(below).or_else(|| file_uri(path))
    }
}

impl Folder {
    /// `base` is one of the folder's paths.
    fn uri_below(&self, base: &Path, path: &Path) -> Option<lsp::Url> {
        Some(project::uri_below(&self.uri, path.strip_prefix(base).ok()?))
    }
}
