//! The files that names can refer to: those on disk, and over them those open in an editor.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::File;

/// A handle that threads share. No one holds its lock while parsing.
#[derive(Clone, Default)]
pub(crate) struct Workspace(Arc<Mutex<Index>>);

/// The workspace at one moment. Cloning shares everything.
#[derive(Clone, Default)]
pub(crate) struct Index {
    disk: Arc<Disk>,
    open: Arc<BTreeMap<OpenId, Arc<File>>>,
    generation: u64,
    /// Whether the paper's discipline is asked of clocks too.
    pub(super) is_strict: bool,
}

#[derive(Clone, Default)]
struct Disk {
    files: FxHashMap<PathBuf, Arc<File>>,
    /// By the simple name of each top-level type.
    declaring: FxHashMap<SmolStr, Vec<Arc<File>>>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct OpenId(u64);

impl Workspace {
    pub(crate) fn index(&self) -> Index {
        self.0.lock().clone()
    }

    fn change<T>(&self, change: impl FnOnce(&mut Index) -> T) -> T {
        let mut index = self.0.lock();
        index.generation += 1;
        change(&mut index)
    }

    /// Gives whether that is a change.
    pub(crate) fn set_strict(&self, is_strict: bool) -> bool {
        self.change(|index| std::mem::replace(&mut index.is_strict, is_strict) != is_strict)
    }

    /// Adds a file on disk, or its new version.
    pub(crate) fn insert(&self, file: Arc<File>) {
        self.change(|index| {
            let disk = Arc::make_mut(&mut index.disk);
            disk.remove(file.path());
            for name in &file.exports().types {
                disk.declaring.entry(name.clone()).or_default().push(file.clone());
            }
            disk.files.insert(file.path().to_owned(), file);
        });
    }

    pub(crate) fn remove(&self, path: &Path) {
        self.change(|index| Arc::make_mut(&mut index.disk).remove(path));
    }

    pub(super) fn open(&self, file: Arc<File>) -> OpenId {
        self.change(|index| {
            let id = OpenId(index.generation);
            let open = Arc::make_mut(&mut index.open);
            open.retain(|_, other| other.path() != file.path());
            open.insert(id, file);
            id
        })
    }

    pub(super) fn update(&self, id: OpenId, file: Arc<File>) {
        self.change(|index| {
            _ = Arc::make_mut(&mut index.open).entry(id).and_modify(|it| *it = file)
        });
    }

    pub(super) fn close(&self, id: OpenId) {
        self.change(|index| Arc::make_mut(&mut index.open).remove(&id));
    }
}

impl Disk {
    fn remove(&mut self, path: &Path) {
        let Some(old) = self.files.remove(path) else { return };
        for name in &old.exports().types {
            let files = self.declaring.entry(name.clone()).or_default();
            files.retain(|file| !Arc::ptr_eq(file, &old));
            if files.is_empty() {
                self.declaring.remove(name);
            }
        }
    }
}

impl Index {
    /// Grows with every change to any file.
    pub(crate) fn generation(&self) -> u64 {
        self.generation
    }

    /// Whether the two differ at most in the open file at `path`.
    pub(super) fn is_same_around(&self, other: &Self, path: &Path) -> bool {
        let others = |index: &Self| {
            let files = index.open.values().filter(|file| file.path() != path);
            files.map(Arc::as_ptr).collect::<Vec<_>>()
        };
        Arc::ptr_eq(&self.disk, &other.disk)
            && self.is_strict == other.is_strict
            && others(self) == others(other)
    }

    pub(crate) fn on_disk(&self, path: &Path) -> Option<&Arc<File>> {
        self.disk.files.get(path)
    }

    /// In no particular order.
    pub(crate) fn files(&self) -> impl Iterator<Item = &Arc<File>> {
        self.open.values().chain(self.disk.files.values().filter(|file| !self.is_open(file)))
    }

    /// The files with a top-level type of this simple name, in any package.
    pub(super) fn declaring<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Arc<File>> {
        let on_disk = self.disk.declaring.get(name).into_iter().flatten();
        let open = self.open.values().filter(|it| it.exports().has_type(name));
        open.chain(on_disk.filter(|file| !self.is_open(file)))
    }

    fn is_open(&self, file: &File) -> bool {
        self.open.values().any(|open| open.path() == file.path())
    }
}
