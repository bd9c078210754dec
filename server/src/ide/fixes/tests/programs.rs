//! Applies every fix of every test program.

use std::path::{Path, PathBuf};

use super::{Dialect, Fixture};

/// Each file of this extension, with its text.
fn files(folder: &str, extension: &str) -> Vec<(PathBuf, String)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/programs").join(folder);
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let paths = paths.filter(|path| path.extension().is_some_and(|it| it == extension));
    paths.map(|path| (path.clone(), std::fs::read_to_string(path).unwrap())).collect()
}

#[test]
fn the_fixes_of_the_calculus_keep_their_word() {
    let files = files("clocks", "txt");
    let programs = files.iter().flat_map(|(_, text)| text.split("===="));
    let fixes: usize = programs.map(|it| Fixture::new(Dialect::Clocks, it).verify()).sum();
    assert!(fixes > 50, "{fixes}");
}

#[test]
fn the_fixes_of_x10_keep_their_word() {
    let mut fixes = 0;
    for (path, text) in files("x10-clocks", "txt") {
        let dialect = if path.ends_with("strict.txt") { Dialect::StrictX10 } else { Dialect::X10 };
        for program in text.split("====").filter(|it| it.contains("//~")) {
            let program = match program.contains("class ") {
                true => program.to_owned(),
                false => super::x10::in_method(program),
            };
            let mut fixture = Fixture::new(dialect, &program);
            for _ in 0..fixture.files.len() {
                fixes += fixture.verify();
                fixture.files.rotate_left(1);
            }
        }
    }
    assert!(fixes > 50, "{fixes}");
}
