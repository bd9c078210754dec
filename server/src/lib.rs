//! A language server and checker for X10 clocks. `docs/architecture.md` maps its layers.

mod base;
mod calculus;
mod cli;
#[cfg(any(test, feature = "fuzzing"))]
#[doc(hidden)]
pub mod fuzzing;
mod ide;
#[cfg(test)]
mod layers;
mod lsp;
mod machine;
mod model;
mod project;
mod x10;

pub use self::cli::main;
