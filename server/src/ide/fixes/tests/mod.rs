//! In a fixture, a line `//- path` begins a file, and one without any is a single file.

mod calculus;
mod programs;
mod properties;
mod x10;

use std::fmt::Write;
use std::path::PathBuf;

use expect_test::Expect;

use crate::fuzzing::fixes_keep_their_word;
use crate::ide::{Host, Indexed, Snapshot};
use crate::model::{Language, apply};

#[derive(Clone, Copy)]
enum Dialect {
    Clocks,
    X10,
    StrictX10,
}

struct Fixture<'a> {
    dialect: Dialect,
    /// The first is the one to fix.
    files: Vec<(&'a str, &'a str)>,
}

impl<'a> Fixture<'a> {
    fn new(dialect: Dialect, text: &'a str) -> Self {
        let files = match text.split_once("//- ") {
            None => vec![("A.x10", text)],
            Some((_, rest)) => rest.split("//- ").filter_map(|it| it.split_once('\n')).collect(),
        };
        Self { dialect, files }
    }

    fn text(&self) -> &'a str {
        self.files[0].1
    }

    /// Every file, but the first with this text.
    fn open(&self, text: &str) -> Vec<Snapshot> {
        if let Dialect::Clocks = self.dialect {
            return vec![Snapshot::alone(Language::Clocks, text)];
        }
        let (host, mut files) = (Host::default(), self.files.clone());
        files[0].1 = text;
        host.set_strict(matches!(self.dialect, Dialect::StrictX10).into());
        let index = |&(path, text): &(&str, &str)| Indexed::new(path.into(), text.into());
        host.update(files.iter().map(index).collect(), &[]);
        files.iter().map(|(path, _)| host.snapshot(&PathBuf::from(path)).unwrap()).collect()
    }

    /// Gives how many fixes it has.
    fn verify(&self) -> usize {
        fixes_keep_their_word(self.text(), &|text| self.open(text))
    }

    fn fixed(&self) -> String {
        apply(self.text(), &self.open(self.text())[0].fix_all().edits)
    }
}

/// Shows each program's diagnostics with their fixes, and the lines that fix-all changes.
fn check(dialect: Dialect, programs: &[&str], expected: Expect) {
    let mut shown = String::new();
    for (number, program) in (1..).zip(programs) {
        let fixture = Fixture::new(dialect, program);
        fixture.verify();
        writeln!(shown, "program {number}").unwrap();
        for (diagnostic, fixes) in fixture.open(fixture.text())[0].diagnostics_with_fixes().0 {
            writeln!(shown, "  {}", diagnostic.code.as_str()).unwrap();
            for fix in fixes {
                writeln!(shown, "    {}{}", fix.title, if fix.safe { " (safe)" } else { "" })
                    .unwrap();
            }
        }
        for line in
            fixture.fixed().lines().filter(|it| fixture.text().lines().all(|old| old != *it))
        {
            writeln!(shown, "  + {}", line.trim()).unwrap();
        }
    }
    expected.assert_eq(&shown);
}
