//! In a fixture, a line `//- path` begins a file and `$0` marks the cursor.

mod clocks;
mod completion;
mod editing;
mod features;
mod fixes;
mod hints;
mod hover;
mod incremental;
mod names;
mod navigation;
mod rewriting;
mod spelling;

use std::sync::Arc;

use rowan::{TextRange, TextSize};

use super::{Document, Snapshot, Source, Workspace};
use crate::model::{Location, Severity};

/// The file with the cursor, or else the first, in a workspace of all of them.
pub(super) fn open(fixture: &str) -> (Snapshot, TextSize) {
    let workspace = Workspace::default();
    let mut current = None;
    for (path, text) in files(fixture) {
        workspace.update(vec![Arc::new(Source::indexed(path.into(), text.replace("$0", "")))], &[]);
        match text.find("$0") {
            Some(cursor) => current = Some((path, cursor)),
            None => _ = current.get_or_insert((path, 0)),
        }
    }
    let (path, cursor) = current.unwrap();
    (workspace.snapshot(path.as_ref()).unwrap(), TextSize::new(cursor as u32))
}

fn files(fixture: &str) -> Vec<(&str, &str)> {
    match fixture.split_once("//- ") {
        None => vec![("A.x10", fixture)],
        Some((_, rest)) => rest.split("//- ").map(|file| file.split_once('\n').unwrap()).collect(),
    }
}

/// Asserts that `find` gives the places that the fixture has between `«` and `»`.
#[track_caller]
fn assert_finds(fixture: &str, find: impl FnOnce(&Snapshot, TextSize) -> Vec<Location>) {
    let plain = fixture.replace(['«', '»'], "");
    let (snapshot, offset) = open(&plain);
    let found = find(&snapshot, offset);
    for ((path, text), (_, expected)) in files(&plain).into_iter().zip(files(fixture)) {
        let mut text = text.replace("$0", "");
        let here = found
            .iter()
            .filter(|it| it.file.as_ref().map_or(snapshot.source().path(), |it| &it.path) == path);
        let ranges: Vec<TextRange> = here.map(|it| it.range).collect();
        for range in ranges.into_iter().rev() {
            text.insert(range.end().into(), '»');
            text.insert(range.start().into(), '«');
        }
        assert_eq!(text, expected.replace("$0", ""), "in {path}");
    }
}

/// Each diagnostic's line and code. A warning's code ends in `?`.
fn codes(snapshot: &Snapshot) -> Vec<(u32, String)> {
    let shown = snapshot.diagnostics().shown.into_iter().filter(|it| it.severity != Severity::Hint);
    let mark = |severity| if severity == Severity::Warning { "?" } else { "" };
    shown
        .map(|it| {
            (
                snapshot.text().line_of(it.range.start()),
                format!("{}{}", it.code.as_str(), mark(it.severity)),
            )
        })
        .collect()
}

fn document(text: &str, is_strict: bool) -> Document {
    let workspace = Workspace::default();
    workspace.set_strict(is_strict);
    Document::open("A.x10".into(), text, &workspace)
}

fn in_method(body: &str) -> String {
    format!("class A {{ def m(x:Boolean, n:Long) {{\n{body}\n}} }}")
}
