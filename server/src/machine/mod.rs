//! The operational semantics: a machine that runs [`Code`], and searches over its schedules.
//!
//! It sees instructions and opaque locations, whichever language they came from, so it can judge
//! the checker.

mod builder;
mod code;
mod deadlock;
mod event;
mod exceptions;
mod explore;
mod futures;
mod key;
mod meter;
mod modes;
mod overlap;
mod rules;
mod schedule;
mod search;
mod state;
#[cfg(test)]
mod tests;

pub(crate) use self::builder::{Body, Builder};
pub(crate) use self::code::{Code, Label, Location, Op, Operand, Routine, Slot, Spawn};
pub(crate) use self::deadlock::{Cause, Deadlock, Wait};
pub(crate) use self::event::{Action, Event, Fault, Landing, Misuse, Outcome, Trace};
pub(crate) use self::explore::{Exploration, explore};
pub(crate) use self::meter::{Bound, Meter};
pub(crate) use self::modes::Mode;
pub(crate) use self::overlap::{Overlaps, overlaps};
pub(crate) use self::schedule::run;
pub(crate) use self::state::{ActivityId, ClockId, FinishId, Semantics, View};
#[cfg(test)]
pub(crate) use self::{rules::Stuck, state::Frame, state::Machine, state::Value};
