//! The documents that the client has open, and safe access to them from other threads.
//!
//! An edit holds its document's lock while it cancels and waits for the snapshots. So a snapshot
//! is taken only by the thread that is about to use it, and never held while taking the lock.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use parking_lot::Mutex;
use rowan::{TextRange, TextSize};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use tower_lsp::lsp_types as lsp;

use super::capabilities::ClientSupport;
use super::content::{Content, Origin, Refusal};
use super::encoding::Encoding;
use super::from_proto;
use super::uri::UriKey;
use crate::ide::{Host, Snapshot};
use crate::model::Text;

/// One state of one document. Unlike the client's versions, a revision is never used twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Revision(pub(super) u64);

impl Revision {
    fn fresh() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

/// What a handler sees of a document.
pub(super) struct View<'a> {
    pub(super) snapshot: &'a Snapshot,
    /// In the client's spelling.
    pub(super) uri: &'a lsp::Url,
    /// `None` for a file on disk.
    pub(super) version: Option<i32>,
    pub(super) support: &'a ClientSupport,
    /// Set while an edit waits for the snapshot.
    outdated: &'a AtomicBool,
}

impl<'a> View<'a> {
    pub(super) fn on_disk(
        snapshot: &'a Snapshot,
        uri: &'a lsp::Url,
        support: &'a ClientSupport,
    ) -> Self {
        static NEVER: AtomicBool = AtomicBool::new(false);
        Self { snapshot, uri, version: None, support, outdated: &NEVER }
    }

    /// The engine gives way to an edit by itself; long loops over its results call this.
    pub(super) fn unwind_if_outdated(&self) {
        if self.outdated.load(Ordering::Relaxed) {
            std::panic::resume_unwind(Box::new(salsa::Cancelled::PendingWrite));
        }
    }

    pub(super) fn offset(&self, position: lsp::Position) -> TextSize {
        from_proto::offset(self.snapshot.text(), self.support.encoding, position)
    }

    pub(super) fn range(&self, range: lsp::Range) -> TextRange {
        from_proto::range(self.snapshot.text(), self.support.encoding, range)
    }
}

pub(super) enum Unavailable {
    /// The document has been edited or closed.
    Stale,
    Refused(Refusal),
}

#[derive(Default)]
pub(super) struct Documents {
    open: Mutex<FxHashMap<UriKey, Arc<Buffer>>>,
}

struct Buffer {
    uri: lsp::Url,
    origin: Origin,
    state: Mutex<State>,
}

struct State {
    content: Content,
    version: i32,
    revision: Revision,
    /// Shared with the views of this revision.
    outdated: Arc<AtomicBool>,
}

impl State {
    fn begin_revision(&mut self) {
        self.revision = Revision::fresh();
        std::mem::take(&mut self.outdated).store(true, Ordering::Relaxed);
    }
}

impl Documents {
    pub(super) fn open(&self, item: lsp::TextDocumentItem, host: &Host) -> Pinned {
        self.close(&item.uri);
        let origin = Origin::of(&item, host);
        let content = Content::new(&origin, &item.text);
        let state = State {
            content,
            version: item.version,
            revision: Revision::fresh(),
            outdated: Arc::default(),
        };
        let buffer = Arc::new(Buffer { uri: item.uri, origin, state: Mutex::new(state) });
        self.open.lock().insert(UriKey::new(&buffer.uri), buffer.clone());
        Pinned::new(buffer)
    }

    /// `None` if the document is not open.
    pub(super) fn change(
        &self,
        document: &lsp::VersionedTextDocumentIdentifier,
        changes: Vec<lsp::TextDocumentContentChangeEvent>,
        encoding: Encoding,
    ) -> Option<Pinned> {
        let buffer = self.buffer(&document.uri)?;
        let mut state = buffer.state.lock();
        state.begin_revision();
        state.version = document.version;
        for change in changes {
            match change.range {
                Some(range) => {
                    let range = from_proto::range(state.content.text(), encoding, range);
                    state.content.edit(&buffer.origin, range, &change.text);
                }
                None => state.content.replace(&buffer.origin, &change.text),
            }
        }
        drop(state);
        Some(Pinned::new(buffer))
    }

    /// Returns the URI with which the document was opened.
    pub(super) fn close(&self, uri: &lsp::Url) -> Option<lsp::Url> {
        let buffer = self.open.lock().remove(&UriKey::new(uri))?;
        let mut state = buffer.state.lock();
        state.begin_revision();
        // An edit is what stops the work that is still running on the document.
        state.content.replace(&buffer.origin, "");
        // A document stands for its file until it is dropped.
        state.content = Content::Unchecked(Text::default(), Refusal::Closed);
        Some(buffer.uri.clone())
    }

    /// The document as it is now, if it is open.
    pub(super) fn pin(&self, uri: &lsp::Url) -> Option<Pinned> {
        self.buffer(uri).map(Pinned::new)
    }

    /// Every open document, in the order of their URIs.
    pub(super) fn pin_all(&self) -> Vec<Pinned> {
        let mut buffers: Vec<_> = self.open.lock().values().cloned().collect();
        buffers.sort_by(|a, b| a.uri.cmp(&b.uri));
        buffers.into_iter().map(Pinned::new).collect()
    }

    fn buffer(&self, uri: &lsp::Url) -> Option<Arc<Buffer>> {
        self.open.lock().get(&UriKey::new(uri)).cloned()
    }
}

/// A document at one revision. It delays no edit, so it may wait in a queue.
pub(super) struct Pinned {
    buffer: Arc<Buffer>,
    pub(super) version: i32,
    pub(super) revision: Revision,
}

impl Pinned {
    fn new(buffer: Arc<Buffer>) -> Self {
        let State { version, revision, .. } = *buffer.state.lock();
        Self { buffer, version, revision }
    }

    pub(super) fn uri(&self) -> &lsp::Url {
        &self.buffer.uri
    }

    /// Whether its answers may depend on other files.
    pub(super) fn is_indexed(&self) -> bool {
        self.buffer.origin.language.is_indexed()
    }

    /// Runs `query` on this thread. An edit interrupts it.
    pub(super) fn read<T>(
        &self,
        support: &ClientSupport,
        query: impl FnOnce(&View<'_>) -> T,
    ) -> Result<T, Unavailable> {
        let (snapshot, outdated) = match &*self.buffer.state.lock() {
            state if state.revision != self.revision => return Err(Unavailable::Stale),
            state => {
                (state.content.snapshot().map_err(Unavailable::Refused)?, state.outdated.clone())
            }
        };
        let (uri, version) = (self.uri(), Some(self.version));
        snapshot
            .cancellable(|snapshot| {
                query(&View { snapshot, uri, version, support, outdated: &outdated })
            })
            .map_err(|_| Unavailable::Stale)
    }

    /// Runs `action` unless the document has changed, and holds off changes meanwhile.
    pub(super) fn if_current(&self, action: impl FnOnce()) {
        let state = self.buffer.state.lock();
        if state.revision == self.revision {
            action();
        }
    }
}
