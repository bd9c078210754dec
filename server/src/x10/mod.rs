//! Real X10, as salsa queries over one workspace: [`items`], then [`resolve`] and [`ir`], then
//! [`effects`] and [`analysis`]. [`features`] puts their answers back into the text.

mod analysis;
mod document;
mod effects;
mod features;
mod inputs;
mod ir;
mod items;
mod library;
mod resolve;
mod source;
#[cfg(test)]
mod tests;
mod workspace;

pub(crate) use self::document::{Document, Snapshot};
pub(crate) use self::inputs::{File, Project};
pub(crate) use self::source::Source;
pub(crate) use self::workspace::Workspace;
