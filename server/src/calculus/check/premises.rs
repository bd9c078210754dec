//! Lets a test waive one premise of the extended rules, to show that safety needs it.

use super::checker::{Checker, Driver};

#[cfg(test)]
#[salsa::input(singleton)]
pub(crate) struct Waiver {
    premise: String,
}

impl<D: Driver> Checker<'_, D> {
    /// Outside tests, every premise does.
    #[inline(always)]
    pub(super) fn applies(&self, _premise: &str) -> bool {
        #[cfg(test)]
        if let Some(waiver) = Waiver::try_get(self.db) {
            return waiver.premise(self.db) != _premise;
        }
        true
    }
}
