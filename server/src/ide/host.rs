//! The files that can refer to one another, and the documents that are open over them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::document::Engine;
use super::{Document, Snapshot};
use crate::calculus;
use crate::model::{Language, Strictness};
use crate::x10;

/// A handle that threads share.
///
/// A change to any indexed file cancels the snapshots of all of them, and waits until they are
/// dropped. So a thread that has a snapshot uses neither the host nor a [`Document`].
#[derive(Clone, Default)]
pub(crate) struct Host {
    x10: x10::Workspace,
}

/// What an open document stands for.
#[derive(Clone)]
pub(crate) enum Identity {
    /// Other files see the document in place of the file at this path.
    File(PathBuf),
    /// An unsaved buffer, or an old revision of the file at this path. No other file sees it.
    Detached(PathBuf),
}

/// A file of an [indexed](Language::is_indexed) language, made ready for the host on any thread.
pub(crate) struct Indexed(Arc<x10::Source>);

impl Indexed {
    pub(crate) fn new(path: PathBuf, text: String) -> Self {
        Self(Arc::new(x10::Source::indexed(path, text)))
    }

    /// The names of the folders that its package stands for, from the outermost.
    pub(crate) fn package(&self) -> impl Iterator<Item = &str> {
        self.0.exports().package.split_terminator('.')
    }
}

impl Host {
    /// Gives whether that is a change.
    pub(crate) fn set_strict(&self, strictness: Strictness) -> bool {
        self.x10.set_strict(strictness)
    }

    /// Makes `files`, which lie below `root`, the sources of X10's library, in place of any others.
    pub(crate) fn set_library(&self, root: &Path, files: Vec<PathBuf>, read: fn(&Path) -> String) {
        self.x10.set_library(root, files, read);
    }

    /// Adds files on disk or their new versions, and forgets the `removed` ones. Gives whether any
    /// answer may differ now.
    pub(crate) fn update(&self, added: Vec<Indexed>, removed: &[PathBuf]) -> bool {
        self.x10.update(added.into_iter().map(|it| it.0).collect(), removed)
    }

    pub(crate) fn open(&self, language: Language, identity: Identity, text: &str) -> Document {
        Document::new(match (language, identity) {
            (Language::Clocks, _) => Engine::Calculus(Box::new(calculus::Document::new(text))),
            (Language::X10, Identity::File(path)) => {
                Engine::X10(x10::Document::open(path, text, &self.x10))
            }
            (Language::X10, Identity::Detached(path)) => {
                Engine::X10(x10::Document::detached(path, text, &self.x10))
            }
        })
    }

    /// The file at `path`, if the host was given it.
    pub(crate) fn snapshot(&self, path: &Path) -> Option<Snapshot> {
        self.x10.snapshot(path).map(Snapshot::new)
    }

    /// Grows with every change to an indexed file.
    pub(crate) fn generation(&self) -> u64 {
        self.x10.generation()
    }
}
