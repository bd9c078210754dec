//! Runs a query on a snapshot of a document or of a file on disk.
//!
//! A change waits for the snapshots that it cancels. So a snapshot lives only inside
//! [`Reader::read_once`], and a query takes no lock that a change may hold.

use std::io;
use std::path::Path;
use std::sync::Arc;

use rowan::{TextRange, TextSize};
use tower_lsp::lsp_types as lsp;

use super::capabilities::ClientSupport;
use super::content::Refusal;
use super::from_proto;
use super::interrupt::Interrupt;
use super::uri::Uris;
use crate::ide::{Host, Snapshot};
use crate::model::Language;
use crate::project::{Configs, ReadError};

/// Work is also cancelled when it waits for another thread's and that panics. If it is cancelled
/// this often although nothing changes, the panic is its own.
const MAX_ATTEMPTS: usize = 3;

/// What a handler sees of a document.
pub(super) struct View<'a> {
    pub(super) snapshot: &'a Snapshot,
    /// In the client's spelling.
    pub(super) uri: &'a lsp::Url,
    /// `None` for a file on disk.
    pub(super) version: Option<i32>,
    pub(super) support: &'a ClientSupport,
    pub(super) uris: &'a Uris,
}

impl View<'_> {
    pub(super) fn offset(&self, position: lsp::Position) -> TextSize {
        from_proto::offset(self.snapshot.text(), self.support.encoding, position)
    }

    pub(super) fn range(&self, range: lsp::Range) -> TextRange {
        from_proto::range(self.snapshot.text(), self.support.encoding, range)
    }
}

pub(super) enum Unavailable {
    /// The document has been edited or closed, or the file deleted.
    Stale,
    /// Another file has changed meanwhile.
    Overtaken,
    Interrupted,
    Refused(Refusal),
}

pub(super) trait Readable {
    fn uri(&self) -> &lsp::Url;

    fn version(&self) -> Option<i32>;

    /// Whether its answers may depend on other files.
    fn is_indexed(&self) -> bool;

    /// The real path of its file, if it has one.
    fn path(&self) -> Option<&Path>;

    fn snapshot(&self, reader: &Reader) -> Result<Snapshot, Unavailable>;
}

pub(super) struct Answer<T> {
    pub(super) value: T,
    /// The answer has seen every change to other files up to this generation of the host.
    pub(super) generation: u64,
}

pub(super) struct Reader {
    pub(super) host: Host,
    pub(super) configs: Configs,
    pub(super) uris: Arc<Uris>,
    pub(super) support: ClientSupport,
    pub(super) interrupt: Interrupt,
}

impl Reader {
    /// Runs `query` on this thread, and again whenever a change to another file overtakes it.
    pub(super) fn read<T>(
        &self,
        source: &impl Readable,
        query: impl Fn(&View<'_>) -> T,
    ) -> Result<Answer<T>, Unavailable> {
        loop {
            match self.read_once(source, &query) {
                Err(Unavailable::Overtaken) => {}
                outcome => return outcome,
            }
        }
    }

    pub(super) fn read_once<T>(
        &self,
        source: &impl Readable,
        query: impl Fn(&View<'_>) -> T,
    ) -> Result<Answer<T>, Unavailable> {
        let Self { host, configs, uris, support, interrupt } = self;
        let current = || if source.is_indexed() { host.generation() } else { 0 };
        let (uri, version, generation) = (source.uri(), source.version(), current());
        let severities =
            source.path().map(|it| configs.of(it).severities.clone()).unwrap_or_default();
        for _ in 0..MAX_ATTEMPTS {
            let snapshot = source.snapshot(self)?.with_severities(severities.clone());
            let outcome = interrupt
                .run(&snapshot, |snapshot| query(&View { snapshot, uri, version, support, uris }));
            drop(snapshot);
            match outcome {
                Some(value) => return Ok(Answer { value, generation }),
                None if interrupt.is_set() => return Err(Unavailable::Interrupted),
                None if current() != generation => return Err(Unavailable::Overtaken),
                None => {}
            }
        }
        Err(Unavailable::Refused(Refusal::Bug))
    }
}

/// A file that is not open, by its real path.
pub(super) struct OnDisk<'a> {
    pub(super) path: &'a Path,
    pub(super) uri: &'a lsp::Url,
}

impl OnDisk<'_> {
    /// By the name under which it was found, since that of a link's target need not tell.
    pub(super) fn language(&self) -> Language {
        Language::of(self.uri.path().as_ref()).unwrap_or_default()
    }
}

impl Readable for OnDisk<'_> {
    fn uri(&self) -> &lsp::Url {
        self.uri
    }

    fn version(&self) -> Option<i32> {
        None
    }

    fn is_indexed(&self) -> bool {
        self.language().is_indexed()
    }

    fn path(&self) -> Option<&Path> {
        Some(self.path)
    }

    fn snapshot(&self, Reader { host, configs, .. }: &Reader) -> Result<Snapshot, Unavailable> {
        if let Some(snapshot) = self.is_indexed().then(|| host.snapshot(self.path)).flatten() {
            return Ok(snapshot);
        }
        match configs.read(self.path) {
            Ok(file) => Ok(Snapshot::alone(self.language(), &file.text)),
            Err(ReadError::Io(error)) if error.kind() == io::ErrorKind::NotFound => {
                Err(Unavailable::Stale)
            }
            Err(error) => Err(Unavailable::Refused(Refusal::Unreadable(error.to_string()))),
        }
    }
}
