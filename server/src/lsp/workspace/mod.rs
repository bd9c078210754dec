//! The index of X10 files and the diagnostics of unopened files, kept current with the disk.

mod folders;
mod progress;
mod scanner;
mod watcher;

use std::path::PathBuf;
use std::sync::{Arc, mpsc};

use parking_lot::Mutex;
use tower_lsp::lsp_types as lsp;
use tower_lsp::lsp_types::notification::DidChangeWatchedFiles;

pub(super) use self::folders::Folders;
use self::scanner::Scanner;
use super::session::Session;
use crate::ide::Host;

/// The folders, and the way to the scanner's thread. No method waits for that.
pub(super) struct Workspace {
    pub(super) host: Host,
    folders: Mutex<Folders>,
    events: mpsc::Sender<Event>,
    /// Until the scanner starts.
    inbox: Mutex<Option<mpsc::Receiver<Event>>>,
}

enum Event {
    FoldersChanged,
    /// A file or folder was created, changed or deleted.
    Changed(PathBuf),
    /// Changes may have gone unreported.
    Rescan,
    /// A setting has changed what is reported.
    RulesChanged,
    /// The client will not report changes.
    WatchFolders,
}

impl Workspace {
    pub(super) fn new(params: &lsp::InitializeParams) -> Self {
        let (events, inbox) = mpsc::channel();
        let roots: Vec<_> = match params.workspace_folders.as_deref() {
            None | Some([]) => params.root_uri.iter().collect(),
            Some(folders) => folders.iter().map(|folder| &folder.uri).collect(),
        };
        let mut folders = Folders::default();
        roots.into_iter().for_each(|uri| folders.add(uri.clone()));
        let workspace = Self {
            host: Host::default(),
            folders: Mutex::new(folders),
            events,
            inbox: Mutex::new(Some(inbox)),
        };
        workspace.send([Event::FoldersChanged]);
        workspace
    }

    pub(super) fn folders(&self) -> Folders {
        self.folders.lock().clone()
    }

    pub(super) fn folders_changed(&self, change: lsp::WorkspaceFoldersChangeEvent) {
        let mut folders = self.folders.lock();
        change.removed.iter().for_each(|folder| folders.remove(&folder.uri));
        change.added.into_iter().for_each(|folder| folders.add(folder.uri));
        self.send([Event::FoldersChanged]);
    }

    /// Also for a document that was closed, whose file then speaks for itself again.
    pub(super) fn file_changed(&self, uri: &lsp::Url) {
        self.send(local_path(uri).map(Event::Changed));
    }

    pub(super) fn set_strict(&self, is_strict: bool) {
        self.send(self.host.set_strict(is_strict).then_some(Event::RulesChanged));
    }

    fn send(&self, events: impl IntoIterator<Item = Event>) {
        for event in events {
            // This fails only if there is no scanner.
            _ = self.events.send(event);
        }
    }
}

pub(super) fn start(session: &Arc<Session>) {
    let Some(inbox) = session.workspace.inbox.lock().take() else { return };
    let scanner = Scanner::new(session.clone());
    if let Err(error) = super::engine_thread("workspace").spawn(|| scanner.run(inbox)) {
        return tracing::error!("cannot check unopened files: {error}");
    }
    let session = session.clone();
    tokio::spawn(async move {
        let client_watches = session.support.watches_files
            && session.register::<DidChangeWatchedFiles>(watcher::client_options()).await;
        session.workspace.send([if client_watches { Event::Rescan } else { Event::WatchFolders }]);
    });
}

pub(super) fn local_path(uri: &lsp::Url) -> Option<PathBuf> {
    // `to_file_path` does not look at the scheme, and `git:/a.clocks` is not the file on disk.
    uri.to_file_path().ok().filter(|_| uri.scheme() == "file")
}
