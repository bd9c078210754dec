//! Text to lossless [rowan] trees, and edits to those trees.
//!
//! Any text parses, and its tree prints back byte for byte. This crate knows nothing of what
//! clocks mean, of salsa or of LSP. It serves the `x10clocks` binary and is no stable API.

mod builder;
pub mod clocks;
mod edit;
mod limits;
mod lookalike;
pub mod x10;

pub use limits::{Limit, MAX_NESTING};
