//! Indexes and checks files on disk, on one thread, which leaves the other cores to the open documents.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::ops::Bound;
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};
use std::sync::{Arc, mpsc};
use std::time::{Duration, SystemTime};

use tokio::runtime::Handle;
use tower_lsp::lsp_types as lsp;

use super::Event;
use super::progress::Progress;
use super::watcher::{IGNORE_FILES, Watcher};
use crate::ide::{Indexed, Snapshot};
use crate::lsp::content::Refusal;
use crate::lsp::documents::View;
use crate::lsp::handlers::diagnostics;
use crate::lsp::session::Session;
use crate::lsp::to_proto;
use crate::model::Language;
use crate::project::{self, ReadError};

/// Saving one file makes several events, and switching branches makes thousands.
const SETTLE: Duration = Duration::from_millis(25);

pub(super) struct Scanner {
    session: Arc<Session>,
    runtime: Handle,
    /// Unless the client reports changes.
    watcher: Option<Watcher>,
    files: BTreeMap<PathBuf, File>,
}

struct File {
    uri: lsp::Url,
    /// As of the last check.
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
    check: BTreeSet<PathBuf>,
}

impl Scanner {
    pub(super) fn new(session: Arc<Session>) -> Self {
        Self { session, runtime: Handle::current(), watcher: None, files: BTreeMap::new() }
    }

    pub(super) fn run(mut self, events: mpsc::Receiver<Event>) {
        for first in &events {
            std::thread::sleep(SETTLE);
            let mut work = Work::default();
            for event in [first].into_iter().chain(events.try_iter()) {
                self.plan(event, &mut work);
            }
            let generation = self.session.workspace.host.generation();
            if work.search {
                self.search(&mut work.check);
            }
            self.index(&work.check);
            if generation != self.session.workspace.host.generation() {
                let _runtime = self.runtime.enter();
                diagnostics::refresh_indexed(&self.session);
            }
            for path in work.check {
                self.check(&path);
            }
        }
    }

    fn plan(&mut self, event: Event, work: &mut Work) {
        match event {
            Event::FoldersChanged => work.search = true,
            Event::WatchFolders => {
                self.watcher = Some(Watcher::new(self.session.workspace.events.clone()));
                work.search = true;
            }
            Event::Rescan => work.search = true,
            Event::RulesChanged => {
                let _runtime = self.runtime.enter();
                diagnostics::refresh_indexed(&self.session);
                work.check.extend(self.files.keys().cloned());
            }
            Event::Changed(path) if self.files.contains_key(&path) => {
                work.search |= !path.is_file();
                work.check.insert(path);
            }
            Event::Changed(path) => {
                if let Some(watcher) = &mut self.watcher {
                    watcher.forget(&path);
                }
                work.search = work.search || self.may_add_or_remove_files(&path);
            }
        }
    }

    fn may_add_or_remove_files(&self, path: &Path) -> bool {
        let mut after = self.files.range::<Path, _>((Bound::Excluded(path), Bound::Unbounded));
        Language::of(path).is_some()
            || IGNORE_FILES.iter().any(|name| path.ends_with(name))
            || after.next().is_some_and(|(file, _)| file.starts_with(path))
            || path.is_dir()
    }

    /// Forgets the files that have left the workspace, and lists those that are new or changed.
    fn search(&mut self, changed: &mut BTreeSet<PathBuf>) {
        let found = self.session.workspace.folders().search();
        if self.watcher.as_mut().is_some_and(|watcher| watcher.cover(&found)) {
            self.session.workspace.send([Event::Rescan]);
        }
        let mut gone = std::mem::take(&mut self.files);
        for (path, uri) in found.files {
            let file = gone.remove(&path).unwrap_or(File { uri, stamp: None });
            if file.stamp != Stamp::of(&path) {
                changed.insert(path.clone());
            }
            self.files.insert(path, file);
        }
        for (path, file) in gone {
            self.session.workspace.host.update(Vec::new(), &[path]);
            self.session.publisher.publish_disk(file.uri, Vec::new());
        }
    }

    /// Open files too, whose text on disk counts again once they are closed.
    fn index(&mut self, paths: &BTreeSet<PathBuf>) {
        let paths: Vec<_> =
            paths.iter().filter(|it| Language::of(it).is_some_and(Language::is_indexed)).collect();
        let mut progress = Progress::begin(&self.session, &self.runtime, paths.len());
        for path in paths {
            progress.advance();
            let Some(file) = self.files.get_mut(path) else { continue };
            file.stamp = Stamp::of(path);
            let index =
                || Some(Indexed::with_members(path.clone(), project::read(path).ok()?.text));
            match panic::catch_unwind(AssertUnwindSafe(index)) {
                Ok(Some(indexed)) => self.session.workspace.host.update(vec![indexed], &[]),
                // Checking the file meets the same obstacle, and reports it.
                _ => self.session.workspace.host.update(Vec::new(), std::slice::from_ref(path)),
            }
        }
    }

    fn check(&mut self, path: &Path) {
        let Session { publisher, support, workspace, .. } = &*self.session;
        let Some(File { uri, stamp }) = self.files.get_mut(path) else { return };
        // It is checked when it is closed.
        if publisher.is_open(uri) || !support.takes_pushed_diagnostics {
            return;
        }
        let mut open = || {
            if let Some(snapshot) = workspace.host.snapshot(path) {
                return Ok(snapshot);
            }
            *stamp = Stamp::of(path);
            Ok(Snapshot::alone(Language::of(path).unwrap_or_default(), &project::read(path)?.text))
        };
        let check = || match open() {
            Ok(snapshot) => diagnostics::of(&View::on_disk(&snapshot, uri, support)),
            Err(ReadError::Io(error)) if error.kind() == io::ErrorKind::NotFound => Vec::new(),
            Err(error) => vec![to_proto::file_error(format!("cannot read this file: {error}"))],
        };
        let diagnostics = panic::catch_unwind(AssertUnwindSafe(check))
            .unwrap_or_else(|_| vec![diagnostics::refusal(Refusal::Bug)]);
        publisher.publish_disk(uri.clone(), diagnostics);
    }
}
