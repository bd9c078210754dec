//! A field of a salsa input whose first value comes after the input is made.

use std::sync::OnceLock;

/// Setting a field starts a revision, for which salsa visits every query of both languages, and
/// after which it validates chains of queries again. A field that nobody has read needs neither.
#[derive(Debug, Default)]
pub(crate) struct Late<T>(OnceLock<T>);

impl<T: Default> Late<T> {
    /// Whoever reads it before it is filled fixes it at the default.
    pub(crate) fn get(&self) -> &T {
        self.0.get_or_init(T::default)
    }

    /// Leaves it open to be filled, so a query must not depend on the answer.
    pub(crate) fn peek(&self) -> Option<&T> {
        self.0.get()
    }

    /// If it is too late for that, gives what the field must be set to.
    pub(crate) fn fill(&self, value: T) -> Result<(), Self> {
        self.0.set(value).map_err(|value| Self(value.into()))
    }
}

#[cfg(test)]
mod tests {
    use super::Late;

    #[test]
    fn a_value_that_was_read_never_changes() {
        let (peeked, read) = (Late::<u8>::default(), Late::<u8>::default());
        assert_eq!((peeked.peek(), read.get()), (None, &0));
        assert!(peeked.fill(1).is_ok());
        assert_eq!(read.fill(1).unwrap_err().get(), &1);
        assert_eq!((peeked.get(), read.get()), (&1, &0));
    }
}
