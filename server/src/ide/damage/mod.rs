//! One accident to a text that lies behind many errors. Until it is mended, the program's meaning is
//! a guess, so it is reported in place of everything else.

mod conflicts;
mod margin_numbers;

use std::borrow::Cow;

use super::Snapshot;
use super::diagnostics::Finding;
use crate::model::{Code, Text};

/// A longer line is neither a marker nor part of a printed listing.
const LONGEST_LINE: u32 = 1000;

/// Most edits leave a syntax error, so the whole text is searched only if the line of one gives cause.
pub(super) fn behind(snapshot: &Snapshot, found: &[Finding]) -> Option<Vec<Finding>> {
    let errors = found.iter().filter(|(it, _)| it.code == Code::SyntaxError);
    let mut lines: Vec<_> =
        errors.map(|(it, _)| snapshot.text().line_of(it.range.start())).collect();
    lines.dedup();
    if lines.is_empty() {
        return None;
    }
    conflicts::find(snapshot.text(), &lines)
        .or_else(|| Some(vec![margin_numbers::find(snapshot, &lines)?]))
}

/// Empty if it is too long to matter.
fn line(text: &Text, number: u32) -> Cow<'_, str> {
    let range = text.line_range(number);
    if range.len() > LONGEST_LINE.into() { "".into() } else { text.str(range) }
}
