//! A file that is being edited or checked, and what requests see of it.

use std::path::PathBuf;
use std::sync::Arc;

use parking_lot::{Mutex, MutexGuard};
use rowan::TextRange;
use rustc_hash::FxHashMap;
use salsa::Database as _;
use smol_str::SmolStr;

use super::clocks::Cache;
use super::inputs::{self, Relisting};
use super::workspace::BufferId;
use super::{File, Project, Semantics, Source, Workspace};
use crate::base::{Database, Text};

pub(crate) struct Document {
    source: Arc<Source>,
    workspace: Workspace,
    id: BufferId,
    edits: u64,
    clocks: Arc<Mutex<Cache>>,
}

/// One file and the workspace as they were at one moment. Any change to the workspace cancels the
/// work on it, and waits until it is dropped.
#[derive(Clone)]
pub(crate) struct Snapshot {
    db: Database,
    file: File,
    /// Whether the project lists `file`.
    is_listed: bool,
    /// Counts the changes outside the file.
    surroundings: u64,
    clocks: Arc<Mutex<Cache>>,
}

impl Document {
    /// Stands for the file at `path` until it is closed.
    pub(crate) fn open(path: PathBuf, text: &str, workspace: &Workspace) -> Self {
        Self::new(Source::new(path, text), false, workspace)
    }

    /// Sees the workspace from `path`, and is not seen by it.
    pub(crate) fn detached(path: PathBuf, text: &str, workspace: &Workspace) -> Self {
        Self::new(Source::new(path, text), true, workspace)
    }

    fn new(source: Source, is_detached: bool, workspace: &Workspace) -> Self {
        let source = Arc::new(source);
        let id = workspace.open(source.clone(), is_detached);
        Self { source, workspace: workspace.clone(), id, edits: 0, clocks: Arc::default() }
    }

    pub(crate) fn text(&self) -> &Text {
        self.source.text()
    }

    pub(crate) fn snapshot(&self) -> Snapshot {
        let (snapshot, generation) = self.workspace.buffer_snapshot(self.id);
        Snapshot { surroundings: generation - self.edits, clocks: self.clocks.clone(), ..snapshot }
    }

    /// `range` must lie on character boundaries within the text.
    pub(crate) fn edit(&mut self, range: TextRange, text: &str) {
        self.source = Arc::new(self.source.edited(range, text));
        self.workspace.edit(self.id, self.source.clone());
        self.edits += 1;
    }

    /// It must not be used afterwards. Dropping it does not do this, since a change waits for the
    /// snapshots, which may outlive it.
    pub(crate) fn close(&mut self) {
        self.workspace.close(self.id);
    }
}

impl Snapshot {
    pub(super) fn new(db: Database, file: File, is_listed: bool) -> Self {
        Self { db, file, is_listed, surroundings: 0, clocks: Arc::default() }
    }

    pub(crate) fn db(&self) -> &dyn salsa::Database {
        &self.db
    }

    pub(crate) fn file(&self) -> File {
        self.file
    }

    pub(crate) fn source(&self) -> &Arc<Source> {
        self.file().source(self.db())
    }

    pub(crate) fn text(&self) -> &Text {
        self.source().text()
    }

    /// A fork: the same files in a database of their own, but this one with other text.
    pub(super) fn with_text(&self, text: &str) -> Self {
        let (db, file) = inputs::fork(&self.db, self.file);
        let mut fork = Self::new(db, file, self.is_listed);
        fork.set_text(text);
        fork
    }

    /// Only for a fork, and one that has no clones.
    pub(super) fn set_text(&mut self, text: &str) {
        let old = self.source().clone();
        let new = Arc::new(Source::new(old.path().to_owned(), text));
        self.file.update(&mut self.db, new.clone(), true);
        if self.is_listed {
            let change = Relisting { file: self.file, old: Some(old), new: Some(new) };
            Project::get(&self.db).relist(&mut self.db, &[change]);
        }
    }

    /// Long loops call this.
    pub(crate) fn unwind_if_cancelled(&self) {
        self.db.unwind_if_revision_cancelled();
    }

    pub(crate) fn semantics(&self) -> Semantics<'_> {
        Semantics::new(self)
    }

    /// This file first, then the others.
    pub(crate) fn sources(&self) -> impl Iterator<Item = &Arc<Source>> {
        [self.source()].into_iter().chain(self.others(Project::get(&self.db).files(&self.db)))
    }

    /// The files with a top-level type of this simple name, in any package.
    pub(super) fn declaring<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Arc<Source>> {
        let own = Some(self.source()).filter(|it| it.exports().has_type(name));
        let all = by_simple_name(self.db(), Project::get(&self.db)).get(name);
        own.into_iter().chain(self.others(all.map_or(&[], Vec::as_slice)))
    }

    fn others<'a>(&'a self, files: &'a [File]) -> impl Iterator<Item = &'a Arc<Source>> {
        let here = self.file.path(&self.db);
        files.iter().map(|file| file.source(&self.db)).filter(move |it| it.path() != here)
    }

    pub(super) fn surroundings(&self) -> u64 {
        self.surroundings
    }

    pub(super) fn is_strict(&self) -> bool {
        self.file.is_strict(&self.db)
    }

    pub(super) fn clock_cache(&self) -> MutexGuard<'_, Cache> {
        self.clocks.lock()
    }
}

#[salsa::tracked(returns(ref))]
fn by_simple_name(db: &dyn salsa::Database, project: Project) -> FxHashMap<SmolStr, Vec<File>> {
    let mut found = FxHashMap::<_, Vec<File>>::default();
    for ((_, name), files) in project.declaring(db) {
        found.entry(name.clone()).or_default().extend(files);
    }
    found.values_mut().for_each(|files| files.sort_by_key(|file| file.path(db)));
    found
}
