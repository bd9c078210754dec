//! An open document's text, which stays equal to the editor's whatever becomes of its analysis.

use std::fmt;
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;

use rowan::TextRange;
use tower_lsp::lsp_types as lsp;

use super::BUG;
use super::uri::local_path;
use crate::ide::{Document, Host, Identity, Snapshot};
use crate::model::{Language, MAX_FILE_BYTES, Text};
use crate::project::real_path;

/// What it takes to make a document of a text.
#[derive(Clone)]
pub(super) struct Origin {
    pub(super) language: Language,
    identity: Identity,
    host: Host,
}

impl Origin {
    pub(super) fn of(item: &lsp::TextDocumentItem, host: &Host) -> Self {
        let language =
            Language::of(item.uri.path().as_ref()).or(Language::named(&item.language_id));
        let identity = match (local_path(&item.uri), item.uri.to_file_path()) {
            (Some(path), _) => Identity::File(real_path(&path)),
            // An old revision sees the neighbours of its file.
            (None, Ok(path)) => Identity::Detached(real_path(&path)),
            (None, Err(())) => Identity::Detached(item.uri.as_str().into()),
        };
        Self { language: language.unwrap_or_default(), identity, host: host.clone() }
    }

    /// The real path of the file that the document stands for.
    pub(super) fn path(&self) -> Option<&Path> {
        if let Identity::File(path) = &self.identity { Some(path) } else { None }
    }

    fn document(&self, text: &str) -> Document {
        self.host.open(self.language, self.identity.clone(), text)
    }
}

pub(super) enum Content {
    Checked(Document),
    /// Each edit is a new chance to check it.
    Unchecked(Text, Refusal),
}

/// Why a document is not checked.
#[derive(Clone)]
pub(super) enum Refusal {
    TooLarge,
    Bug,
    Closed,
    Unreadable(String),
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const UNCHECKED: &str = "this file is not checked";
        match self {
            Self::TooLarge => write!(
                f,
                "{UNCHECKED}: it is larger than the limit of {} MiB",
                MAX_FILE_BYTES >> 20
            ),
            Self::Bug => write!(f, "{UNCHECKED}: {BUG}"),
            Self::Closed => write!(f, "{UNCHECKED}: it has been closed"),
            Self::Unreadable(cause) => write!(f, "cannot read this file: {cause}"),
        }
    }
}

impl Content {
    pub(super) fn new(origin: &Origin, text: &str) -> Self {
        if text.len() > MAX_FILE_BYTES {
            return Self::Unchecked(Text::new(text), Refusal::TooLarge);
        }
        match guarded(text, || origin.document(text)) {
            Some(document) => Self::Checked(document),
            None => Self::Unchecked(Text::new(text), Refusal::Bug),
        }
    }

    pub(super) fn text(&self) -> &Text {
        match self {
            Self::Checked(document) => document.text(),
            Self::Unchecked(text, _) => text,
        }
    }

    pub(super) fn snapshot(&self) -> Result<Snapshot, Refusal> {
        match self {
            Self::Checked(document) => Ok(document.snapshot()),
            Self::Unchecked(_, refusal) => Err(refusal.clone()),
        }
    }

    pub(super) fn replace(&mut self, origin: &Origin, text: &str) {
        if !self.update(text.len(), text, |document| document.replace(text)) {
            *self = Self::new(origin, text);
        }
    }

    pub(super) fn edit(&mut self, origin: &Origin, range: TextRange, with: &str) {
        // Shares its storage, and outlives an edit that fails halfway.
        let mut text = self.text().clone();
        let length = usize::from(text.len() - range.len()) + with.len();
        if self.update(length, with, |document| document.edit(range, with)) {
            return;
        }
        text.replace(range, with);
        *self = if length > MAX_FILE_BYTES {
            Self::Unchecked(text, Refusal::TooLarge)
        } else {
            Self::new(origin, &String::from(text.rope()))
        };
    }

    /// Makes a change in place, if the result is within the limit and the engine manages it.
    fn update(&mut self, length: usize, added: &str, change: impl FnOnce(&mut Document)) -> bool {
        let Self::Checked(document) = self else { return false };
        length <= MAX_FILE_BYTES && guarded(added, || change(document)).is_some()
    }
}

/// `None` if the engine panics as it takes in `text`. The panic hook has logged it.
fn guarded<T>(text: &str, work: impl FnOnce() -> T) -> Option<T> {
    let work = || {
        // Lets the tests of a debug build meet such a panic.
        debug_assert!(!text.starts_with("x10clocks/debug/panic"), "an edit was asked to panic");
        work()
    };
    panic::catch_unwind(AssertUnwindSafe(work)).ok()
}
