//! In a fixture, a line `//- path` begins a file and `$0` marks the cursor.

mod editing;
mod features;
mod names;

use std::sync::Arc;

use rowan::{TextRange, TextSize};

use super::{Snapshot, Source, Workspace};

/// The file with the cursor, or else the first, in a workspace of all of them.
pub(super) fn open(fixture: &str) -> (Snapshot, TextSize) {
    let workspace = Workspace::default();
    let mut current = None;
    for (path, text) in files(fixture) {
        workspace.update(vec![Arc::new(Source::skimmed(path.into(), text.replace("$0", "")))], &[]);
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
fn assert_finds(
    fixture: &str,
    find: impl FnOnce(&Snapshot, TextSize) -> Vec<super::features::Location>,
) {
    let plain = fixture.replace(['«', '»'], "");
    let (snapshot, offset) = open(&plain);
    let found = find(&snapshot, offset);
    for ((path, text), (_, expected)) in files(&plain).into_iter().zip(files(fixture)) {
        let mut text = text.replace("$0", "");
        let here = found.iter().filter(|it| it.file.path() == path);
        let ranges: Vec<TextRange> = here.map(|it| it.range).collect();
        for range in ranges.into_iter().rev() {
            text.insert(range.end().into(), '»');
            text.insert(range.start().into(), '«');
        }
        assert_eq!(text, expected.replace("$0", ""), "in {path}");
    }
}
