//! The documents that the client has open, and safe access to them from other threads.
//!
//! An edit holds its document's lock while it cancels and waits for the snapshots. So a snapshot
//! is taken only by the thread that is about to use it, and never held while taking the lock.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tower_lsp::lsp_types as lsp;

use super::content::{Content, Origin, Refusal};
use super::encoding::Encoding;
use super::following::Shown;
use super::from_proto;
use super::reader::{Readable, Reader, Unavailable};
use super::uri::UriKey;
use crate::ide::Snapshot;
use crate::model::Text;

/// How many requests about one document run at a time. So a slow one cannot take all threads.
const TURNS: usize = 8;

/// One state of one document. Unlike the client's versions, a revision is never used twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Revision(pub(super) u64);

impl Revision {
    fn fresh() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

#[derive(Default)]
pub(super) struct Documents {
    open: Mutex<FxHashMap<UriKey, Arc<Buffer>>>,
}

struct Buffer {
    uri: lsp::Url,
    origin: Origin,
    state: Mutex<State>,
    turns: Arc<Semaphore>,
}

struct State {
    content: Content,
    version: i32,
    revision: Revision,
    shown: Shown,
    /// If the client has told it.
    tab_size: Option<usize>,
}

impl State {
    fn begin_revision(&mut self) {
        self.revision = Revision::fresh();
        self.shown = Shown::default();
    }
}

impl Documents {
    /// No document with its URI may be open.
    pub(super) fn open(&self, item: lsp::TextDocumentItem, origin: Origin) -> Pinned {
        let content = Content::new(&origin, &item.text);
        let state = State {
            content,
            version: item.version,
            revision: Revision::fresh(),
            shown: Shown::default(),
            tab_size: None,
        };
        let turns = Arc::new(Semaphore::new(TURNS));
        let buffer = Arc::new(Buffer { uri: item.uri, origin, state: Mutex::new(state), turns });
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

    /// `None` if the document is not open.
    pub(super) fn close(&self, uri: &lsp::Url) -> Option<Pinned> {
        let closed = Pinned::new(self.open.lock().remove(&UriKey::new(uri))?);
        let mut state = closed.buffer.state.lock();
        state.begin_revision();
        // Dropping the document stops the work on it, and lets its file speak for itself again.
        state.content = Content::Unchecked(Text::default(), Refusal::Closed);
        drop(state);
        Some(closed)
    }

    pub(super) fn tab_size(&self, uri: &lsp::Url) -> Option<usize> {
        self.buffer(uri)?.state.lock().tab_size
    }

    /// Tells whether the document may now look different.
    pub(super) fn set_tab_size(&self, uri: &lsp::Url, size: usize) -> bool {
        let Some(buffer) = self.buffer(uri) else { return false };
        let mut state = buffer.state.lock();
        state.tab_size.replace(size) != Some(size)
            && state.content.text().rope().chunks().any(|it| it.contains('\t'))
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
#[derive(Clone)]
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

    /// Waits until a request may take a thread, which it keeps for as long as it has the permit.
    pub(super) async fn turn(&self) -> OwnedSemaphorePermit {
        self.buffer.turns.clone().acquire_owned().await.expect("the semaphore is never closed")
    }

    /// Runs `action` unless the document has changed, and holds off changes meanwhile.
    pub(super) fn if_current<T>(&self, action: impl FnOnce(&mut Shown) -> T) -> Option<T> {
        let mut state = self.buffer.state.lock();
        (state.revision == self.revision).then(|| action(&mut state.shown))
    }
}

impl Readable for Pinned {
    fn uri(&self) -> &lsp::Url {
        &self.buffer.uri
    }

    fn version(&self) -> Option<i32> {
        Some(self.version)
    }

    fn is_indexed(&self) -> bool {
        self.buffer.origin.language.is_indexed()
    }

    fn path(&self) -> Option<&Path> {
        self.buffer.origin.path()
    }

    fn snapshot(&self, _: &Reader) -> Result<Snapshot, Unavailable> {
        match &*self.buffer.state.lock() {
            state if state.revision != self.revision => Err(Unavailable::Stale),
            state => state.content.snapshot().map_err(Unavailable::Refused),
        }
    }
}
