//! Real X10: files, the workspace's index of them, name resolution and editor features.
//!
//! A [`Snapshot`] is one file with a view of all others. [`Semantics`] answers questions about
//! their trees for the length of one request.

mod clocks;
mod declarations;
mod document;
mod features;
mod inputs;
pub(crate) mod semantics;
mod source;
#[cfg(test)]
mod tests;
mod workspace;

pub(crate) use self::document::{Document, Snapshot};
pub(crate) use self::inputs::{File, Project};
pub(crate) use self::semantics::Semantics;
pub(crate) use self::source::Source;
pub(crate) use self::workspace::Workspace;
