//! A text that is open in an editor.

use rowan::{TextRange, TextSize};

use super::Snapshot;
use crate::calculus;
use crate::model::Text;
use crate::x10;

/// It stands for its file until it is dropped. That, like an edit, cancels the work on its
/// snapshots and waits for them.
pub(crate) struct Document {
    engine: Engine,
    /// Where the last edit ended, and so probably the cursor is.
    typed_at: Option<TextSize>,
}

pub(super) enum Engine {
    Calculus(Box<calculus::Document>),
    X10(x10::Document),
}

impl Document {
    pub(super) fn new(engine: Engine) -> Self {
        Self { engine, typed_at: None }
    }

    pub(crate) fn text(&self) -> &Text {
        match &self.engine {
            Engine::Calculus(document) => document.text(),
            Engine::X10(document) => document.text(),
        }
    }

    pub(crate) fn snapshot(&self) -> Snapshot {
        let snapshot = match &self.engine {
            Engine::Calculus(document) => Snapshot::new(document.snapshot()),
            Engine::X10(document) => Snapshot::new(document.snapshot()),
        };
        Snapshot { typed_at: self.typed_at, ..snapshot }
    }

    /// `range` must lie on character boundaries within the text.
    pub(crate) fn edit(&mut self, range: TextRange, text: &str) {
        self.typed_at = Some(range.start() + TextSize::of(text));
        match &mut self.engine {
            Engine::Calculus(document) => document.edit(range, text),
            Engine::X10(document) => document.edit(range, text),
        }
    }

    /// Edits only the part that differs, for clients that send the whole text.
    pub(crate) fn replace(&mut self, new: &str) {
        let (range, text) = self.text().difference(new);
        self.edit(range, text);
    }
}

impl Drop for Document {
    fn drop(&mut self) {
        match &mut self.engine {
            Engine::Calculus(document) => document.close(),
            Engine::X10(document) => document.close(),
        }
    }
}
