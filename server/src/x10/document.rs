//! A file that is being edited or checked, and what requests see of it.

use std::path::PathBuf;
use std::sync::Arc;

use rowan::TextRange;
use rustc_hash::FxHashSet;
use salsa::{Database as _, Setter};

use super::inputs::{self, Relisting};
use super::items::Container;
use super::workspace::BufferId;
use super::{File, Project, Source, Workspace};
use crate::base::{Database, Text};
use crate::model::OtherFile;

pub(crate) struct Document {
    source: Arc<Source>,
    workspace: Workspace,
    id: BufferId,
}

/// One file and the workspace as they were at one moment. Any change to the workspace cancels the
/// work on it, and waits until it is dropped.
#[derive(Clone)]
pub(crate) struct Snapshot {
    db: Database,
    file: File,
    /// Whether the project lists `file`.
    is_listed: bool,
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
        Self { source, workspace: workspace.clone(), id }
    }

    pub(crate) fn text(&self) -> &Text {
        self.source.text()
    }

    pub(crate) fn snapshot(&self) -> Snapshot {
        self.workspace.buffer_snapshot(self.id)
    }

    /// `range` must lie on character boundaries within the text.
    pub(crate) fn edit(&mut self, range: TextRange, text: &str) {
        self.source = Arc::new(self.source.edited(range, text));
        self.workspace.edit(self.id, self.source.clone());
    }

    /// It must not be used afterwards. Dropping it does not do this, since a change waits for the
    /// snapshots, which may outlive it.
    pub(crate) fn close(&mut self) {
        self.workspace.close(self.id);
    }
}

impl Snapshot {
    pub(super) fn new(db: Database, file: File, is_listed: bool) -> Self {
        Self { db, file, is_listed }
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

    /// A fork that looks for callers only in these files.
    pub(super) fn with_callers_in(&self, text: &str, paths: &FxHashSet<&PathBuf>) -> Self {
        let mut fork = self.with_text(text);
        let project = Project::get(&fork.db);
        let mut files = project.files(&fork.db).clone();
        files.retain(|it| paths.contains(it.path(&fork.db)));
        project.set_calling_files(&mut fork.db).to(Some(files));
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

    /// Whether it is one of the installed library's, which are there only to be read.
    pub(super) fn is_in_library(&self) -> bool {
        Project::get(&self.db).library(&self.db).contains(self.file.path(&self.db))
    }

    pub(super) fn container(&self) -> Container {
        Container::of_file(&self.db, self.file)
    }

    /// Another file of the project, at the same moment.
    pub(super) fn of_file(&self, file: File) -> Self {
        Self::new(self.db.clone(), file, true)
    }

    /// `None` for this one.
    pub(super) fn other_file(&self, file: File) -> Option<OtherFile> {
        let other = || OtherFile {
            path: file.path(&self.db).clone(),
            text: file.source(&self.db).text().clone(),
        };
        (file != self.file).then(other)
    }
}
