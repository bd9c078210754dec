//! Seeded random programs for property tests.

mod extended;
mod generator;
mod program;

pub(crate) use self::extended::extended;
pub(crate) use self::generator::{Shape, well_typed};
pub(crate) use self::program::{Program, Step};
