//! A file that is being edited or checked, and what requests see of it.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use parking_lot::{Mutex, MutexGuard};
use rowan::TextRange;

use super::clocks::Cache;
use super::workspace::{Index, OpenId};
use super::{File, Semantics, Workspace};
use crate::base::Text;

pub(crate) struct Document {
    file: Arc<File>,
    workspace: Workspace,
    /// Set if other files see this text in place of the one on disk.
    open: Option<OpenId>,
    is_outdated: Arc<AtomicBool>,
    clocks: Arc<Mutex<Cache>>,
}

/// One file and the workspace as they were at one moment. An edit cancels the work on it, and
/// need not wait for that.
#[derive(Clone)]
pub(crate) struct Snapshot {
    file: Arc<File>,
    index: Index,
    is_outdated: Arc<AtomicBool>,
    clocks: Arc<Mutex<Cache>>,
}

/// All that a file can depend on outside itself.
pub(super) struct Surroundings {
    path: PathBuf,
    index: Index,
}

impl PartialEq for Surroundings {
    fn eq(&self, other: &Self) -> bool {
        self.index.is_same_around(&other.index, &self.path)
    }
}

impl Document {
    /// Sees the workspace, which does not see its edits.
    pub(crate) fn new(file: Arc<File>, workspace: &Workspace) -> Self {
        Self {
            file,
            workspace: workspace.clone(),
            open: None,
            is_outdated: Arc::default(),
            clocks: Arc::default(),
        }
    }

    /// Stands for the file at `path` until it is dropped.
    pub(crate) fn open(path: PathBuf, text: &str, workspace: &Workspace) -> Self {
        let mut document = Self::new(Arc::new(File::new(path, text)), workspace);
        document.open = Some(workspace.open(document.file.clone()));
        document
    }

    #[cfg(any(test, feature = "fuzzing"))]
    pub(crate) fn with_text(&self, text: &str) -> Self {
        Self::new(Arc::new(File::new(self.file.path().to_owned(), text)), &self.workspace)
    }

    pub(crate) fn text(&self) -> &Text {
        self.file.text()
    }

    pub(crate) fn snapshot(&self) -> Snapshot {
        let (file, is_outdated) = (self.file.clone(), self.is_outdated.clone());
        Snapshot { file, index: self.workspace.index(), is_outdated, clocks: self.clocks.clone() }
    }

    /// `range` must lie on character boundaries within the text.
    pub(crate) fn edit(&mut self, range: TextRange, text: &str) {
        std::mem::take(&mut self.is_outdated).store(true, Ordering::Relaxed);
        self.file = Arc::new(self.file.edited(range, text));
        if let Some(id) = self.open {
            self.workspace.update(id, self.file.clone());
        }
    }
}

impl Drop for Document {
    fn drop(&mut self) {
        if let Some(id) = self.open {
            self.workspace.close(id);
        }
    }
}

impl Snapshot {
    pub(crate) fn file(&self) -> &Arc<File> {
        &self.file
    }

    pub(crate) fn text(&self) -> &Text {
        self.file.text()
    }

    pub(crate) fn semantics(&self) -> Semantics<'_> {
        Semantics::new(self)
    }

    /// This file first, then the others in no particular order.
    pub(crate) fn files(&self) -> impl Iterator<Item = &Arc<File>> {
        [&self.file].into_iter().chain(self.index.files().filter(|file| self.is_other(file)))
    }

    /// The files with a top-level type of this simple name, in any package.
    pub(super) fn declaring<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Arc<File>> {
        let own = Some(&self.file).filter(|it| it.exports().has_type(name));
        own.into_iter().chain(self.index.declaring(name).filter(|file| self.is_other(file)))
    }

    pub(super) fn with_text(&self, text: &str) -> Self {
        let file = Arc::new(File::new(self.file.path().to_owned(), text));
        Self { file, clocks: Arc::default(), ..self.clone() }
    }

    pub(super) fn surroundings(&self) -> Surroundings {
        Surroundings { path: self.file.path().to_owned(), index: self.index.clone() }
    }

    pub(super) fn is_strict(&self) -> bool {
        self.index.is_strict
    }

    pub(super) fn clock_cache(&self) -> MutexGuard<'_, Cache> {
        self.clocks.lock()
    }

    fn is_other(&self, file: &File) -> bool {
        file.path() != self.file.path()
    }

    /// Long loops call this.
    pub(crate) fn unwind_if_cancelled(&self) {
        if self.is_outdated.load(Ordering::Relaxed) {
            std::panic::resume_unwind(Box::new(salsa::Cancelled::PendingWrite));
        }
    }
}
