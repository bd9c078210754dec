//! Learns of changes on disk: from the client, or else from the operating system.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::mpsc;

use notify::{Config, EventKindMask, RecommendedWatcher, RecursiveMode, Watcher as _, WatcherKind};
use serde_json::json;
use tower_lsp::lsp_types::WatchKind;

use super::Event;
use super::folders::Found;
use crate::project::{CONFIG_NAME, IGNORE_FILES};

pub(super) fn client_options() -> serde_json::Value {
    json!({ "watchers": [
        { "globPattern": "**/*.clocks" },
        { "globPattern": "**/*.x10" },
        { "globPattern": format!("**/{CONFIG_NAME}") },
        { "globPattern": format!("**/{{{}}}", IGNORE_FILES.join(",")) },
        // When a folder is moved or deleted, the files inside get no events of their own.
        { "globPattern": "**/*", "kind": WatchKind::Create | WatchKind::Delete },
    ]})
}

pub(super) struct Watcher {
    events: mpsc::Sender<Event>,
    watched: Watched,
    /// Reports changes for as long as it lives.
    system: Option<RecommendedWatcher>,
}

/// By real paths, which the events then have too.
#[derive(Clone, Default, PartialEq)]
struct Watched {
    /// Those of the workspace.
    folders: BTreeSet<PathBuf>,
    /// The roots, links and targets of links that are not among those: no folders, or missing.
    anchors: BTreeSet<PathBuf>,
    /// The nearest folder above each of those.
    lookouts: BTreeSet<PathBuf>,
}

impl Watched {
    fn of(found: &Found) -> Self {
        let folders: BTreeSet<_> = found.folders.iter().cloned().collect();
        let anchors = found.anchors.iter().filter(|it| !folders.contains(*it));
        let above = |anchor: &PathBuf| {
            anchor.ancestors().skip(1).find(|it| it.is_dir()).map(Path::to_owned)
        };
        let lookouts = anchors.clone().filter_map(above).filter(|it| !folders.contains(it));
        Self { lookouts: lookouts.collect(), anchors: anchors.cloned().collect(), folders }
    }

    /// A lookout may be a busy folder that has little to do with the workspace.
    fn concerns(&self, path: &Path) -> bool {
        path.ancestors().any(|it| self.folders.contains(it))
            || self.anchors.iter().any(|anchor| anchor.starts_with(path))
    }
}

impl Watcher {
    pub(super) fn new(events: mpsc::Sender<Event>) -> Self {
        Self { events, watched: Watched::default(), system: None }
    }

    /// Linux takes a watch for each folder, from a limited supply that `target` or `node_modules`
    /// would use up. Other systems watch a whole tree at once.
    fn depth() -> RecursiveMode {
        match RecommendedWatcher::kind() {
            WatcherKind::Inotify => RecursiveMode::NonRecursive,
            _ => RecursiveMode::Recursive,
        }
    }

    /// Watches what a search went through. Returns whether any of it is newly watched,
    /// and so may have changed unnoticed since the search.
    pub(super) fn cover(&mut self, found: &Found) -> bool {
        let wanted = Watched::of(found);
        if wanted == self.watched {
            return false;
        }
        // A new watcher, since a folder that was moved keeps its old watch under its old name.
        self.system = self.start(&wanted);
        self.watched = wanted;
        true
    }

    /// A watched folder that changes may have been replaced by another of the same name. Gives
    /// whether it was watched.
    pub(super) fn forget(&mut self, changed: &Path) -> bool {
        self.watched.folders.remove(changed) || self.watched.lookouts.remove(changed)
    }

    fn start(&self, wanted: &Watched) -> Option<RecommendedWatcher> {
        let (events, watched) = (self.events.clone(), wanted.clone());
        let report = move |event: notify::Result<notify::Event>| match event {
            Ok(event) if event.need_rescan() => _ = events.send(Event::Rescan),
            Ok(event) => {
                for path in event.paths.into_iter().filter(|path| watched.concerns(path)) {
                    _ = events.send(Event::Changed(path));
                }
            }
            Err(error) => warn(&error),
        };
        // Without access events, which the scanner's own reading would cause.
        let config = Config::default().with_event_kinds(EventKindMask::CORE);
        let mut system = RecommendedWatcher::new(report, config).inspect_err(warn).ok()?;
        let is_covered = |folder: &Path| {
            Self::depth() == RecursiveMode::Recursive
                && folder.parent().is_some_and(|it| wanted.folders.contains(it))
        };
        let folders =
            wanted.folders.iter().filter(|it| !is_covered(it)).map(|it| (it, Self::depth()));
        let lookouts = wanted.lookouts.iter().map(|it| (it, RecursiveMode::NonRecursive));
        let failures = folders.chain(lookouts).filter_map(|(folder, depth)| {
            system.watch(folder, depth).err().filter(|_| folder.exists())
        });
        if let Some(first) = failures.reduce(|first, _| first) {
            warn(&first);
        }
        Some(system)
    }
}

fn warn(error: &notify::Error) {
    tracing::warn!("changes on disk may go unnoticed: {error}");
}
