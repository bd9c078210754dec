//! The one path by which a command changes a program: vet the edits, then save or show them.

use anyhow::{Context, ensure};
use similar::TextDiff;

use super::console::Stream;
use super::input::Input;
use crate::ide::Snapshot;
use crate::model::{MAX_FILE_BYTES, TextEdit, apply};
use crate::project::{self, SourceFile};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mode {
    /// Replace a file, or print standard input's new text.
    Write,
    /// Print a patch and change nothing.
    Diff,
}

/// What a rewrite has for standard output. Workers return it, so that it is printed in order.
pub(super) enum Printout {
    Nothing,
    Patch(String),
    Program { text: String, encoded: Vec<u8> },
}

impl Printout {
    pub(super) fn print(&self, stdout: &mut Stream) -> anyhow::Result<()> {
        match self {
            Self::Nothing => Ok(()),
            Self::Patch(patch) => stdout.write_source(patch),
            Self::Program { text, .. } if stdout.is_terminal => stdout.write_source(text),
            Self::Program { encoded, .. } => stdout.write(encoded),
        }
    }
}

pub(super) struct Rewrite {
    /// Whether the edits were carried out. After an error the input is as it was.
    pub(super) result: anyhow::Result<()>,
    pub(super) printout: Printout,
}

/// Carries out `edits` on `source`, and keeps `snapshot` equal to what the input now holds.
pub(super) fn rewrite(
    input: &Input,
    source: &SourceFile,
    snapshot: &mut Snapshot,
    edits: &[TextEdit],
    mode: Mode,
) -> Rewrite {
    let mut attempt = || {
        if edits.is_empty() {
            return deliver(input, source, &source.text, mode);
        }
        let text = apply(&source.text, edits);
        let edited = vet(snapshot, &text)?;
        let printout = deliver(input, source, &text, mode)?;
        if mode == Mode::Write {
            *snapshot = edited;
        }
        Ok(printout)
    };
    match attempt().with_context(|| format!("cannot rewrite {input}, so it is unchanged")) {
        Ok(printout) => Rewrite { result: Ok(()), printout },
        Err(error) => {
            // An editor that filters its buffer through us must get the text back.
            let printout = deliver(input, source, &source.text, mode).unwrap_or(Printout::Nothing);
            Rewrite { result: Err(error), printout }
        }
    }
}

/// Parses `text` afresh, so that the verdict does not rest on whatever proposed the edits.
fn vet(original: &Snapshot, text: &str) -> anyhow::Result<Snapshot> {
    ensure!(
        text.len() <= MAX_FILE_BYTES,
        "the result would be larger than the limit of {} MiB",
        MAX_FILE_BYTES >> 20
    );
    let edited = original.with_text(text);
    ensure!(
        edited.syntax_error_count() <= original.syntax_error_count(),
        "the result would have a new syntax error"
    );
    Ok(edited)
}

fn deliver(input: &Input, source: &SourceFile, text: &str, mode: Mode) -> anyhow::Result<Printout> {
    Ok(match (mode, input) {
        (Mode::Write, Input::Stdin) => {
            Printout::Program { encoded: source.encoding.encode(text)?, text: text.to_owned() }
        }
        _ if text == source.text => Printout::Nothing,
        (Mode::Write, Input::File(path)) => {
            project::replace(path, source, text)?;
            Printout::Nothing
        }
        (Mode::Diff, _) => Printout::Patch(patch(input, source, text)),
    })
}

fn patch(input: &Input, source: &SourceFile, text: &str) -> String {
    // To `patch`, a byte-order mark is part of the first line.
    let [old, new] = [&source.text, text].map(|text| [source.encoding.mark(), text].concat());
    let mut name = super::printable::line(&input.to_string());
    if name.contains(' ') {
        // Without a tab after it, a name ends at its first space.
        name.push('\t');
    }
    TextDiff::from_lines(&old, &new).unified_diff().header(&name, &name).to_string()
}

#[cfg(test)]
mod tests {
    use rowan::TextRange;

    use super::*;

    #[test]
    fn edits_that_break_the_syntax_are_refused() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.clocks");
        std::fs::write(&path, "work").unwrap();
        let read = |path| project::Configs::default().read(path);
        let source = read(&path).unwrap();
        let edits = [TextEdit { range: TextRange::empty(0.into()), text: "(".to_owned() }];
        let mut snapshot = Snapshot::alone(Default::default(), &source.text);

        let on_disk = rewrite(&Input::new(&path), &source, &mut snapshot, &edits, Mode::Write);
        let error = on_disk.result.unwrap_err();
        assert_eq!(error.root_cause().to_string(), "the result would have a new syntax error");
        assert_eq!(read(&path).unwrap(), source);

        let piped = rewrite(&Input::Stdin, &source, &mut snapshot, &edits, Mode::Write);
        assert!(piped.result.is_err());
        assert!(matches!(piped.printout, Printout::Program { encoded, .. } if encoded == b"work"));
    }
}
