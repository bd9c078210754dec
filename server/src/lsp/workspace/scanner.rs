//! Follows the files on disk: gives the host those that it indexes, and the checker all.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Bound;
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};
use std::sync::{Arc, mpsc};
use std::time::{Duration, SystemTime};

use tokio::runtime::Handle;
use tokio::sync::oneshot;
use tower_lsp::lsp_types as lsp;

use super::progress::Progress;
use super::watcher::Watcher;
use super::{Event, configs};
use crate::ide::Indexed;
use crate::lsp::following;
use crate::lsp::reader::{OnDisk, Readable};
use crate::lsp::session::Session;
use crate::model::Language;
use crate::project::{self, CONFIG_NAME, IGNORE_FILES, LibraryPath};

/// Saving one file makes several events, and switching branches makes thousands.
const SETTLE: Duration = Duration::from_millis(25);

pub(super) struct Scanner {
    session: Arc<Session>,
    runtime: Handle,
    /// Unless the client reports changes.
    watcher: Option<Watcher>,
    /// By their real paths.
    files: BTreeMap<PathBuf, File>,
    /// Those of the last search.
    anchors: Vec<PathBuf>,
    /// The last that was chosen, even if it is wrong.
    library: Option<LibraryPath>,
}

struct File {
    uri: lsp::Url,
    /// As of the last time that it was taken in.
    stamp: Option<Stamp>,
}

/// Lets a new search pass over the files that have not changed.
#[derive(PartialEq)]
struct Stamp {
    modified: SystemTime,
    length: u64,
}

impl Stamp {
    fn of(path: &Path) -> Option<Self> {
        let metadata = path.metadata().ok()?;
        Some(Self { modified: metadata.modified().ok()?, length: metadata.len() })
    }
}

/// What a burst of events calls for.
#[derive(Default)]
struct Work {
    search: bool,
    reload: bool,
    changed: BTreeSet<PathBuf>,
    waiters: Vec<oneshot::Sender<()>>,
}

impl Scanner {
    pub(super) fn new(session: Arc<Session>) -> Self {
        Self {
            session,
            runtime: Handle::current(),
            watcher: None,
            files: BTreeMap::new(),
            anchors: Vec::new(),
            library: None,
        }
    }

    pub(super) fn run(mut self, events: mpsc::Receiver<Event>) {
        let runtime = self.runtime.clone();
        let _context = runtime.enter();
        for first in &events {
            std::thread::sleep(SETTLE);
            let mut work = Work::default();
            for event in [first].into_iter().chain(events.try_iter()) {
                self.plan(event, &mut work);
            }
            let is_reconfigured =
                (work.search || work.reload) && self.session.workspace.configs.reload();
            if is_reconfigured {
                // Each may now have another encoding, or other severities.
                self.files.values_mut().for_each(|file| file.stamp = None);
            }
            if work.search || is_reconfigured {
                self.search(&mut work.changed);
                configs::apply_configs(&self.session);
            }
            self.follow_library();
            self.take_in(work.changed);
            drop(work.waiters);
            if is_reconfigured {
                configs::check_documents_again(&self.session);
            }
        }
    }

    /// The user is told of a wrong path once.
    fn follow_library(&mut self) {
        let Session { workspace, settings, uris, client, .. } = &*self.session;
        let setting = settings.lock().current().library;
        let setting = setting.map(|path| {
            LibraryPath::new(uris.folders.lock().resolve(&path), "the setting `x10clocks.library`")
        });
        let chosen = LibraryPath::choose(setting, &workspace.configs);
        if chosen == self.library {
            return;
        }
        match chosen.as_ref().map(|it| it.load_into(&workspace.host)) {
            Some(Ok(())) => {}
            Some(Err(error)) => {
                LibraryPath::unload(&workspace.host);
                let (client, message) = (client.clone(), format!("x10clocks {error:#}."));
                tokio::spawn(async move {
                    client.show_message(lsp::MessageType::WARNING, message).await
                });
            }
            None => LibraryPath::unload(&workspace.host),
        }
        self.library = chosen;
        following::host_changed(&self.session);
    }

    fn plan(&mut self, event: Event, work: &mut Work) {
        match event {
            Event::FoldersChanged | Event::Rescan => work.search = true,
            Event::Opened | Event::SettingsChanged => work.reload = true,
            Event::Awaited(waiter) => work.waiters.push(waiter),
            Event::WatchFolders => {
                self.watcher = Some(Watcher::new(self.session.workspace.events.clone()));
                work.search = true;
            }
            Event::Changed(path) => {
                let path = project::in_real_folder(&path);
                if self.files.contains_key(&path) {
                    work.search |= !path.is_file() || path.is_symlink();
                    work.changed.insert(path);
                } else {
                    work.search |= self.watcher.as_mut().is_some_and(|it| it.forget(&path));
                    work.search = work.search || self.may_add_or_remove_files(&path);
                }
            }
        }
    }

    fn may_add_or_remove_files(&self, path: &Path) -> bool {
        let mut after = self.files.range::<Path, _>((Bound::Excluded(path), Bound::Unbounded));
        Language::of(path).is_some()
            || IGNORE_FILES.iter().chain([&CONFIG_NAME]).any(|name| path.ends_with(name))
            || after.next().is_some_and(|(file, _)| file.starts_with(path))
            || self.anchors.iter().any(|anchor| anchor.starts_with(path))
            || path.is_dir()
            || path.is_symlink()
    }

    /// Lists the files that are new, have changed or have left the workspace.
    fn search(&mut self, changed: &mut BTreeSet<PathBuf>) {
        let folders = self.session.uris.folders.lock().clone();
        let found = folders.search(&self.session.workspace.configs);
        if self.watcher.as_mut().is_some_and(|watcher| watcher.cover(&found)) {
            self.session.workspace.send([Event::Rescan]);
        }
        let mut gone = std::mem::take(&mut self.files);
        for (path, uri) in found.files {
            let known = gone.remove(&path).filter(|file| file.uri == uri);
            let file = known.unwrap_or(File { uri, stamp: None });
            if file.stamp != Stamp::of(&path) {
                changed.insert(path.clone());
            }
            self.files.insert(path, file);
        }
        changed.extend(gone.into_keys());
        self.anchors = found.anchors;
    }

    /// Open files too, whose text on disk counts again once they are closed. The host takes all in
    /// one change, since each change cancels the work on the open documents.
    fn take_in(&mut self, changed: BTreeSet<PathBuf>) {
        let (mut to_index, mut removed) = (Vec::new(), Vec::new());
        for path in &changed {
            let Some(File { uri, stamp }) = self.files.get_mut(path) else {
                removed.push(path.clone());
                continue;
            };
            *stamp = Stamp::of(path);
            to_index.extend(OnDisk { path, uri }.is_indexed().then_some(path));
        }
        let mut progress = Progress::begin(&self.session, &self.runtime, to_index.len());
        let (mut added, configs) = (Vec::new(), &self.session.workspace.configs);
        for path in to_index {
            let index = || Some(Indexed::new(path.clone(), configs.read(path).ok()?.text));
            match panic::catch_unwind(AssertUnwindSafe(index)) {
                Ok(Some(indexed)) => added.push(indexed),
                // Checking the file meets the same obstacle, and reports it.
                _ => removed.push(path.clone()),
            }
            progress.advance();
        }
        if self.session.workspace.host.update(added, &removed) {
            following::host_changed(&self.session);
        }
        let uri_of = |path: &PathBuf| self.files.get(path).map(|file| file.uri.clone());
        self.session.workspace.tasks.check(changed.iter().map(|it| (it.clone(), uri_of(it))));
    }
}
