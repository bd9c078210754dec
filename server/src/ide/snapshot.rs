//! One file as it was at one moment.

use std::ops::Deref;
use std::panic::AssertUnwindSafe;

use crate::calculus;
use crate::model::{Features, Language};
use crate::x10;

/// It has the methods of [`Features`]. What is the same for both languages is defined here.
pub(crate) struct Snapshot(Box<dyn Features>);

impl Deref for Snapshot {
    type Target = dyn Features;

    fn deref(&self) -> &Self::Target {
        &*self.0
    }
}

impl Snapshot {
    pub(super) fn new(features: impl Features + 'static) -> Self {
        Self(Box::new(features))
    }

    /// A text that sees no other file, and never changes.
    pub(crate) fn alone(language: Language, text: &str) -> Self {
        match language {
            Language::Clocks => Self::new(calculus::Document::new(text).snapshot()),
            Language::X10 => {
                let file = x10::File::new("".into(), text).into();
                Self::new(x10::Document::new(file, &x10::Workspace::default()).snapshot())
            }
        }
    }

    pub(crate) fn with_text(&self, text: &str) -> Self {
        Self(self.0.with_text(text))
    }

    /// Fails if a change overtakes the work.
    pub(crate) fn cancellable<T>(
        &self,
        work: impl FnOnce(&Self) -> T,
    ) -> Result<T, salsa::Cancelled> {
        salsa::Cancelled::catch(AssertUnwindSafe(|| work(self)))
    }
}
