//! Tells when two URIs name one document or one file, and how the client spells a path.

use std::path::{Path, PathBuf};

use parking_lot::Mutex;
use percent_encoding::percent_decode_str;
use rustc_hash::FxHashMap;
use tower_lsp::lsp_types::Url;

use super::workspace::Folders;

/// A URI without the accidents of its spelling: what is percent-encoded, the case of the hex
/// digits, and the case of a drive letter. Never sent to the client.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct UriKey(Vec<u8>);

impl UriKey {
    pub(super) fn new(uri: &Url) -> Self {
        let mut bytes: Vec<u8> = percent_decode_str(uri.as_str()).collect();
        const LOCAL: &[u8] = b"file:///";
        if bytes.starts_with(LOCAL)
            && let [drive, b':', ..] = &mut bytes[LOCAL.len()..]
        {
            drive.make_ascii_lowercase();
        }
        Self(bytes)
    }
}

/// The path of a URI that names a file on disk, which `git:/a.clocks` does not.
pub(super) fn local_path(uri: &Url) -> Option<PathBuf> {
    uri.to_file_path().ok().filter(|_| uri.scheme() == "file")
}

/// Whether an editor has made this URI to show a file as it once was.
pub(super) fn is_old_revision(uri: &Url) -> bool {
    ["git", "gitlens", "fugitive", "gitsigns", "diffview"].contains(&uri.scheme())
}

/// The client's names for real paths. Its locks are never held during a change to the host.
#[derive(Default)]
pub(super) struct Uris {
    pub(super) folders: Mutex<Folders>,
    open: Mutex<FxHashMap<PathBuf, Vec<Url>>>,
}

impl Uris {
    pub(super) fn opened(&self, path: &Path, uri: &Url) {
        self.open.lock().entry(path.to_owned()).or_default().push(uri.clone());
    }

    pub(super) fn closed(&self, path: &Path, uri: &Url) {
        let mut open = self.open.lock();
        let mut others = open.remove(path).unwrap_or_default();
        others.retain(|other| other != uri);
        open.extend((!others.is_empty()).then(|| (path.to_owned(), others)));
    }

    pub(super) fn is_open(&self, path: &Path) -> bool {
        self.open.lock().contains_key(path)
    }

    /// That of its document if it is open, or else one below its folder's.
    pub(super) fn of(&self, path: &Path) -> Option<Url> {
        let open = self.open.lock().get(path).and_then(|uris| uris.first().cloned());
        open.or_else(|| self.folders.lock().uri_of(path))
    }
}
