//! The editor features of the calculus, one file each. They answer in the data of [`crate::model`].

mod call_hierarchy;
mod completion;
mod diagnostics;
mod document;
mod expand_clocked;
mod fixes;
#[cfg(test)]
mod fixture;
mod folding;
mod format;
mod highlight;
mod hints;
mod hover;
mod interface;
mod mentions;
mod names;
mod nodes;
mod references;
mod rename;
mod running;
mod selection;
mod semantic_tokens;
mod signature_help;
mod summary;
mod symbols;
#[cfg(test)]
mod tests;

pub(crate) use self::document::{Document, Snapshot};
