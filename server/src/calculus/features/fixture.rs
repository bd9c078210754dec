//! What the tests of features share. In a fixture, `$0` marks the cursor.

use rowan::{TextRange, TextSize};

use super::{Document, Snapshot};
use crate::base::STACK_BYTES;
use crate::model::TextEdit;
pub(super) use crate::model::apply;

pub(super) fn open(text: &str) -> Snapshot {
    Document::new(text).snapshot()
}

/// The document without its marker, and where the marker was.
#[track_caller]
pub(super) fn open_at_cursor(fixture: &str) -> (Snapshot, TextSize) {
    let (before, after) = fixture.split_once("$0").expect("the fixture has a cursor");
    (open(&format!("{before}{after}")), TextSize::of(before))
}

pub(super) fn source(snapshot: &Snapshot) -> String {
    snapshot.text().rope().to_string()
}

/// Asserts that `find` gives the ranges that the fixture has in `[` and `]`, in order.
#[track_caller]
pub(super) fn assert_finds(
    fixture: &str,
    find: impl FnOnce(&Snapshot, TextSize) -> Vec<TextRange>,
) {
    let (snapshot, offset) = open_at_cursor(&fixture.replace(['[', ']'], ""));
    let text = source(&snapshot);
    let bracket = |range| TextEdit { range, text: format!("[{}]", &text[range]) };
    let edits: Vec<_> = find(&snapshot, offset).into_iter().map(bracket).collect();
    assert_eq!(apply(&text, &edits), fixture.replace("$0", ""));
}

pub(super) fn on_large_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(STACK_BYTES).spawn(test).unwrap().join().unwrap();
}
