//! Pushes diagnostics, and sees to it that a file on disk never speaks for an open document.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use tower_lsp::lsp_types::notification::PublishDiagnostics;
use tower_lsp::lsp_types::{Diagnostic, PublishDiagnosticsParams, Url};

use super::documents::Pinned;
use super::reader::{Answer, Readable};
use super::transport::Output;
use super::uri::Uris;

pub(super) struct Publisher {
    output: Output,
    uris: Arc<Uris>,
    /// What the client shows for unopened files, by their real paths. A clean file has no entry.
    on_disk: Mutex<FxHashMap<PathBuf, (Url, Vec<Diagnostic>)>>,
}

impl Publisher {
    pub(super) fn new(output: Output, uris: Arc<Uris>) -> Self {
        Self { output, uris, on_disk: Mutex::default() }
    }

    /// Publishes nothing if the document has changed since it was pinned, or if the client has these
    /// diagnostics for this version already, or later ones.
    pub(super) fn publish_buffer(&self, document: &Pinned, diagnostics: Answer<Vec<Diagnostic>>) {
        document.if_current(|shown| {
            if !document.is_indexed() || shown.replace_pushed(&diagnostics) {
                self.send(document.uri().clone(), diagnostics.value, document.version());
            }
        });
    }

    /// Publishes nothing if the file is open, or if the client has these diagnostics already.
    pub(super) fn publish_disk(&self, path: &Path, uri: &Url, diagnostics: Vec<Diagnostic>) {
        if diagnostics.is_empty() {
            return self.withdraw(path);
        }
        let (mut on_disk, new) = (self.on_disk.lock(), (uri.clone(), diagnostics));
        if self.uris.is_open(path) || on_disk.get(path) == Some(&new) {
            return;
        }
        if let Some((old_uri, _)) = on_disk.insert(path.to_owned(), new.clone())
            && old_uri != *uri
        {
            self.clear(old_uri);
        }
        self.send(new.0, new.1, None);
    }

    /// Takes back the diagnostics of the file on disk.
    pub(super) fn withdraw(&self, path: &Path) {
        let mut on_disk = self.on_disk.lock();
        if let Some((uri, _)) = on_disk.remove(path) {
            self.clear(uri);
        }
    }

    pub(super) fn clear(&self, uri: Url) {
        self.send(uri, Vec::new(), None);
    }

    fn send(&self, uri: Url, diagnostics: Vec<Diagnostic>, version: Option<i32>) {
        let params = PublishDiagnosticsParams { uri, diagnostics, version };
        self.output.notify::<PublishDiagnostics>(params);
    }
}
