//! Tests of the engine as a whole.

mod extensions;
mod fixes;
mod half_typed;
mod hints;
mod incremental;
mod messages;
mod paper;
mod programs;
mod properties;

use super::Snapshot;
use super::fixture::{apply, open};
use crate::fuzzing::fixed;
use crate::model::Severity;

/// Each diagnostic's line, counted from 1, and code.
fn codes(snapshot: &Snapshot) -> Vec<(u32, &'static str)> {
    let shown = snapshot.diagnostics().shown.into_iter();
    shown.map(|it| (snapshot.text().line_of(it.range.start()) + 1, it.code.as_str())).collect()
}

fn is_accepted(text: &str) -> bool {
    open(text).diagnostics().shown.iter().all(|it| it.severity != Severity::Error)
}
