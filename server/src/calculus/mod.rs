//! The clock calculus of the paper: its IR, its typing rules and its editor features.
//!
//! Each [`Document`] has a salsa database of its own, since no file refers to another.

mod check;
mod compile;
mod features;
mod ir;
#[cfg(test)]
mod machine_tests;
#[cfg(test)]
pub(crate) mod testing;

pub(crate) use self::features::Document;
