//! `check --watch`: waits for a change that may alter the report.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use anyhow::Context;
use notify::{Config, Event, EventKindMask, RecommendedWatcher, RecursiveMode, Watcher};

use super::console;
use crate::model::Language;
use crate::project::{CONFIG_NAME, IGNORE_FILES, real_path};

/// Saving one file makes several events.
const SETTLE: Duration = Duration::from_millis(50);

pub(super) struct Watch {
    watcher: RecommendedWatcher,
    events: Receiver<notify::Result<Event>>,
    /// By real paths, which the events then have too.
    folders: BTreeSet<PathBuf>,
    /// The paths on the command line, whatever their extension, and whether or not they exist.
    named: Vec<PathBuf>,
}

impl Watch {
    pub(super) fn new(paths: &[PathBuf]) -> anyhow::Result<Self> {
        let (sender, events) = mpsc::channel();
        // Without access events, which the check's own reading would cause.
        let config = Config::default().with_event_kinds(EventKindMask::CORE);
        let watcher =
            RecommendedWatcher::new(sender, config).context("cannot watch for changes")?;
        let named = paths.iter().map(|path| real_path(&Path::new(".").join(path))).collect();
        Ok(Self { watcher, events, folders: BTreeSet::new(), named })
    }

    /// Also watches these folders, though not those below them, which may be ignored ones.
    pub(super) fn cover(&mut self, folders: impl IntoIterator<Item = PathBuf>) {
        let around_named = self.named.iter().filter_map(|path| path.parent().map(Path::to_owned));
        let wanted = folders.into_iter().map(|it| real_path(&it)).chain(around_named);
        let mut failure = None;
        for folder in wanted.filter(|it| it.is_dir()) {
            if self.folders.insert(folder.clone()) {
                failure =
                    self.watcher.watch(&folder, RecursiveMode::NonRecursive).err().or(failure);
            }
        }
        if let Some(error) = failure {
            console::warning(format_args!("changes may go unnoticed: {error}"));
        }
    }

    pub(super) fn wait(&mut self) -> anyhow::Result<()> {
        loop {
            let event = self.events.recv().context("cannot watch for changes")?;
            if self.matters(event) {
                break;
            }
        }
        std::thread::sleep(SETTLE);
        while let Ok(event) = self.events.try_recv() {
            self.matters(event);
        }
        Ok(())
    }

    /// Forgets a folder that has changed, since another may have taken its name.
    fn matters(&mut self, event: notify::Result<Event>) -> bool {
        let Ok(event) = event else { return true };
        let mut matters = event.need_rescan();
        for path in &event.paths {
            let is_inside = self.named.iter().any(|named| path.starts_with(named));
            matters |= self.folders.extract_if(.., |it| it.starts_with(path)).count() > 0
                || Language::of(path).is_some()
                || IGNORE_FILES.iter().chain([&CONFIG_NAME]).any(|name| path.ends_with(name))
                || self.named.contains(path)
                || is_inside && path.is_dir();
        }
        matters
    }
}
