//! The index of X10 files and the diagnostics of unopened files, kept current with the disk.

mod checker;
mod configs;
mod folders;
mod progress;
mod scanner;
mod watcher;

use std::path::PathBuf;
use std::sync::{Arc, mpsc};

use parking_lot::Mutex;
use tokio::sync::oneshot;
use tower_lsp::lsp_types as lsp;
use tower_lsp::lsp_types::notification::DidChangeWatchedFiles;

use self::checker::{Checker, Tasks};
pub(super) use self::configs::{apply_configs, configure};
pub(super) use self::folders::Folders;
use self::scanner::Scanner;
use super::session::Session;
use super::uri::Uris;
use crate::ide::Host;
use crate::project::Configs;

/// The folders, and the ways to the scanner's and the checker's threads. Only `indexed` waits.
pub(super) struct Workspace {
    pub(super) host: Host,
    pub(super) configs: Configs,
    /// The configuration files whose mistakes, if they have any, the client shows.
    shown_configs: Mutex<Vec<PathBuf>>,
    uris: Arc<Uris>,
    tasks: Tasks,
    events: mpsc::Sender<Event>,
    /// Until the scanner starts.
    inbox: Mutex<Option<mpsc::Receiver<Event>>>,
}

enum Event {
    FoldersChanged,
    /// A file or folder was created, changed or deleted.
    Changed(PathBuf),
    /// A document was opened, so it is time to look for changes that no watcher reports.
    Opened,
    SettingsChanged,
    /// Changes may have gone unreported.
    Rescan,
    /// The client will not report changes.
    WatchFolders,
    /// The scanner drops it once it has dealt with the events before it.
    Awaited(oneshot::Sender<()>),
}

impl Workspace {
    pub(super) fn new(params: &lsp::InitializeParams, uris: Arc<Uris>) -> Self {
        let (events, inbox) = mpsc::channel();
        let roots: Vec<_> = match params.workspace_folders.as_deref() {
            None | Some([]) => params.root_uri.iter().collect(),
            Some(folders) => folders.iter().map(|folder| &folder.uri).collect(),
        };
        roots.into_iter().for_each(|uri| uris.folders.lock().add(uri.clone()));
        let workspace = Self {
            host: Host::default(),
            configs: Configs::default(),
            shown_configs: Mutex::default(),
            uris,
            tasks: Tasks::default(),
            events,
            inbox: Mutex::new(Some(inbox)),
        };
        workspace.send([Event::FoldersChanged]);
        workspace
    }

    pub(super) fn folders_changed(&self, change: lsp::WorkspaceFoldersChangeEvent) {
        let mut folders = self.uris.folders.lock();
        change.removed.iter().for_each(|folder| folders.remove(&folder.uri));
        change.added.into_iter().for_each(|folder| folders.add(folder.uri));
        self.send([Event::FoldersChanged]);
    }

    /// Also for a document that was closed, whose file then speaks for itself again.
    pub(super) fn file_changed(&self, path: PathBuf) {
        self.send([Event::Changed(path)]);
    }

    /// Waits for the files and the library, as far as the server has been told of them.
    pub(super) async fn indexed(&self) {
        let has_scanner = self.inbox.lock().is_none();
        if has_scanner {
            let (waiter, done) = oneshot::channel();
            self.send([Event::Awaited(waiter)]);
            _ = done.await;
        }
    }

    pub(super) fn settings_changed(&self) {
        self.send([Event::SettingsChanged]);
    }

    /// Any unopened file may depend on what has changed.
    pub(super) fn check_indexed_again(&self) {
        self.tasks.sweep_later();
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
    let checker = Checker::new(session.clone());
    let started = super::engine_thread("scanner")
        .spawn(|| scanner.run(inbox))
        .and_then(|_| super::engine_thread("checker").spawn(|| checker.run()));
    if let Err(error) = started {
        return tracing::error!("cannot check unopened files: {error}");
    }
    let session = session.clone();
    tokio::spawn(async move {
        let client_watches = session.support.watches_files
            && session.register::<DidChangeWatchedFiles>(watcher::client_options()).await;
        session.workspace.send([if client_watches { Event::Rescan } else { Event::WatchFolders }]);
    });
}
