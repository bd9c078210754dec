//! The files that names can refer to: those on disk, and over them those open in an editor.
//!
//! Any change cancels every snapshot, and holds the lock until all are dropped. So a thread that has
//! a snapshot calls no method of the workspace.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use salsa::Setter;

use super::inputs::Relisting;
use super::library::Installed;
use super::{File, Project, Snapshot, Source};
use crate::base::Database;
use crate::model::Strictness;

/// A handle that threads share. No one holds its lock while parsing.
#[derive(Clone)]
pub(crate) struct Workspace(Arc<Mutex<State>>);

struct State {
    db: Database,
    entries: FxHashMap<PathBuf, Entry>,
    buffers: FxHashMap<BufferId, Buffer>,
    next_buffer: u64,
    /// salsa never frees an input, so those of closed buffers are used again.
    spare: Vec<File>,
    generation: u64,
}

/// All that is known of one real path.
#[derive(Default)]
struct Entry {
    file: Option<File>,
    is_listed: bool,
    on_disk: Option<Arc<Source>>,
    /// Links let an editor open one file twice. The last was edited last, and stands for the file.
    buffers: Vec<BufferId>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct BufferId(u64);

struct Buffer {
    source: Arc<Source>,
    is_detached: bool,
    /// Its unlisted file, for when it does not stand for the file at its path.
    aside: Option<File>,
}

impl Default for Workspace {
    fn default() -> Self {
        Self::with_database(Database::default())
    }
}

impl Workspace {
    pub(super) fn with_database(db: Database) -> Self {
        Project::create(&db, Vec::new(), FxHashMap::default(), Strictness::default());
        Self(Arc::new(Mutex::new(State {
            db,
            entries: FxHashMap::default(),
            buffers: FxHashMap::default(),
            next_buffer: 0,
            spare: Vec::new(),
            generation: 0,
        })))
    }

    /// Grows with every change that cancels the snapshots.
    pub(crate) fn generation(&self) -> u64 {
        self.0.lock().generation
    }

    /// Gives whether that is a change.
    pub(crate) fn set_strict(&self, strictness: impl Into<Strictness>) -> bool {
        let strictness = strictness.into();
        let State { db, generation, .. } = &mut *self.0.lock();
        let project = Project::get(db);
        let is_change = *project.strictness(db) != strictness;
        if is_change {
            project.set_strictness(db).to(strictness);
            *generation += 1;
        }
        is_change
    }

    /// Makes `files`, which lie below `root`, the library's sources. Each is read when needed.
    pub(crate) fn set_library(&self, root: &Path, files: Vec<PathBuf>, read: fn(&Path) -> String) {
        let State { db, generation, .. } = &mut *self.0.lock();
        let create = |path| File::create(db, Arc::new(Source::unread(path, read)), false);
        let library = Installed::new(db, root, files.into_iter().map(create));
        Project::get(db).set_library(db).to(library);
        *generation += 1;
    }

    /// Adds files on disk or their new versions, and forgets the `removed` ones. Gives whether any
    /// snapshot could tell, which none can of a file that is open.
    pub(crate) fn update(&self, added: Vec<Arc<Source>>, removed: &[PathBuf]) -> bool {
        let mut state = self.0.lock();
        let removed = removed.iter().map(|path| (path.clone(), None));
        let added = added.into_iter().map(|source| (source.path().to_owned(), Some(source)));
        let changes: FxHashMap<_, _> = removed.chain(added).collect();
        let mut paths = Vec::new();
        for (path, source) in changes {
            state.entries.entry(path.clone()).or_default().on_disk = source;
            paths.push(path);
        }
        let is_change = state.show(&paths);
        state.generation += u64::from(is_change);
        is_change
    }

    /// The file that the project lists at `path`.
    pub(crate) fn snapshot(&self, path: &Path) -> Option<Snapshot> {
        let state = self.0.lock();
        let file = state.entries.get(path).filter(|entry| entry.is_listed)?.file?;
        Some(Snapshot::new(state.db.clone(), file, true))
    }

    pub(super) fn open(&self, source: Arc<Source>, is_detached: bool) -> BufferId {
        let id = {
            let mut state = self.0.lock();
            let id = BufferId(state.next_buffer);
            state.next_buffer += 1;
            state.buffers.insert(id, Buffer { source: source.clone(), is_detached, aside: None });
            id
        };
        self.edit(id, source);
        id
    }

    pub(super) fn edit(&self, id: BufferId, source: Arc<Source>) {
        // Worked out before the lock is taken.
        source.exports();
        let state = &mut *self.0.lock();
        let path = source.path().to_owned();
        let buffer = state.buffers.get_mut(&id).expect("the buffer is open");
        buffer.source = source;
        if buffer.is_detached {
            state.set_aside(id);
        } else {
            let buffers = &mut state.entries.entry(path.clone()).or_default().buffers;
            buffers.retain(|&other| other != id);
            let displaced = buffers.last().copied();
            buffers.push(id);
            displaced.into_iter().for_each(|other| state.set_aside(other));
            state.show(&[path]);
        }
        state.generation += 1;
    }

    pub(super) fn close(&self, id: BufferId) {
        let state = &mut *self.0.lock();
        let Some(Buffer { source, aside, .. }) = state.buffers.remove(&id) else { return };
        if let Some(file) = aside {
            file.update(&mut state.db, Arc::new(Source::new(source.path().to_owned(), "")), true);
            state.spare.push(file);
        }
        if let Some(entry) = state.entries.get_mut(source.path()) {
            entry.buffers.retain(|&other| other != id);
            state.show(&[source.path().to_owned()]);
        }
        state.generation += 1;
    }

    pub(super) fn buffer_snapshot(&self, id: BufferId) -> Snapshot {
        let state = self.0.lock();
        let buffer = &state.buffers[&id];
        let entry = state.entries.get(buffer.source.path());
        let listed = entry.filter(|it| it.buffers.last() == Some(&id)).and_then(|it| it.file);
        let file = listed.or(buffer.aside).expect("a buffer has a file");
        Snapshot::new(state.db.clone(), file, listed.is_some())
    }
}

impl State {
    /// Makes the inputs show what now stands for each of `paths`, which are distinct. Gives whether
    /// any has changed.
    fn show(&mut self, paths: &[PathBuf]) -> bool {
        let Self { db, entries, buffers, .. } = self;
        let (mut relistings, mut is_change) = (Vec::new(), false);
        for path in paths {
            let entry = entries.get_mut(path).expect("the path has an entry");
            let in_editor = entry.buffers.last().map(|id| &buffers[id].source);
            let (new, is_open) =
                (in_editor.or(entry.on_disk.as_ref()).cloned(), in_editor.is_some());
            let old = entry.file.filter(|_| entry.is_listed).map(|file| file.source(db).clone());
            if old.is_none() && new.is_none() {
                continue;
            }
            // A deleted file keeps its input, but not its text.
            let source = new.clone().unwrap_or_else(|| Arc::new(Source::new(path.clone(), "")));
            let file = *entry.file.get_or_insert_with(|| File::create(db, source.clone(), is_open));
            is_change |= file.update(db, source, is_open) || old.is_none();
            entry.is_listed = new.is_some();
            relistings.push(Relisting { file, old, new });
        }
        Project::get(db).relist(db, &relistings);
        is_change
    }

    fn set_aside(&mut self, id: BufferId) {
        let Buffer { source, aside, .. } = self.buffers.get_mut(&id).expect("the buffer is open");
        let create = || File::create(&self.db, source.clone(), true);
        let file = *aside.get_or_insert_with(|| self.spare.pop().unwrap_or_else(create));
        file.update(&mut self.db, source.clone(), true);
    }
}
