//! One file as it was at one moment.

use std::ops::Deref;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use rowan::TextSize;

use crate::calculus;
use crate::model::{Features, Language, Severities};
use crate::x10;

/// It has the methods of [`Features`]. What is the same for both languages is defined here.
pub(crate) struct Snapshot {
    pub(super) features: Box<dyn Features>,
    pub(super) severities: Arc<Severities>,
    /// In an editor, where the last edit ended.
    pub(super) typed_at: Option<TextSize>,
}

impl Deref for Snapshot {
    type Target = dyn Features;

    fn deref(&self) -> &Self::Target {
        &*self.features
    }
}

impl Snapshot {
    pub(super) fn new(features: impl Features + 'static) -> Self {
        Self { features: Box::new(features), severities: Arc::default(), typed_at: None }
    }

    pub(crate) fn with_severities(self, severities: Arc<Severities>) -> Self {
        Self { severities, ..self }
    }

    /// A text that sees no other file, and never changes.
    pub(crate) fn alone(language: Language, text: &str) -> Self {
        match language {
            Language::Clocks => Self::new(calculus::Document::new(text).snapshot()),
            Language::X10 => {
                let workspace = x10::Workspace::default();
                Self::new(x10::Document::open("".into(), text, &workspace).snapshot())
            }
        }
    }

    pub(crate) fn with_text(&self, text: &str) -> Self {
        let severities = self.severities.clone();
        Self { features: self.features.with_text(text), severities, typed_at: None }
    }

    /// Long loops call this, since a change waits for them.
    pub(crate) fn unwind_if_cancelled(&self) {
        self.db().unwind_if_revision_cancelled();
    }

    /// Stops the work on this snapshot alone. salsa forgets a cancellation whenever an outermost
    /// query returns, so it may have to be repeated.
    pub(crate) fn cancellation_token(&self) -> salsa::CancellationToken {
        self.db().cancellation_token()
    }

    /// Fails if a change overtakes the work, or if its token is cancelled.
    pub(crate) fn cancellable<T>(
        &self,
        work: impl FnOnce(&Self) -> T,
    ) -> Result<T, salsa::Cancelled> {
        salsa::Cancelled::catch(AssertUnwindSafe(|| work(self)))
    }
}
