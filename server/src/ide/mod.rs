//! The one interface to both languages: give the [`Host`] a change, take a [`Snapshot`], ask it.

mod allows;
mod damage;
mod diagnostics;
mod document;
mod fixes;
#[cfg(test)]
mod hint_tests;
mod host;
mod snapshot;
#[cfg(test)]
mod typing_tests;

pub(crate) use self::document::Document;
pub(crate) use self::host::{Host, Identity, Indexed};
pub(crate) use self::snapshot::Snapshot;
pub(crate) use crate::base::{HugePages, STACK_BYTES, use_huge_pages};
