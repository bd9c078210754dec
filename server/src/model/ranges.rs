//! Stretches of text that an editor goes to, marks, colours or folds.

use std::path::PathBuf;

use rowan::TextRange;

use super::TextEdit;
use crate::base::Text;

/// Each range nests in the protocol's answer, and JSON readers limit nesting.
pub(crate) const MAX_SELECTION_RANGES: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Highlight {
    pub(crate) range: TextRange,
    /// It declares the name, or resumes or drops the clock.
    pub(crate) writes: bool,
}

/// Folding hides the lines after `first_line`, up to and including `last_line`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Fold {
    pub(crate) first_line: u32,
    pub(crate) last_line: u32,
    pub(crate) is_comment: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Token {
    /// Within one line.
    pub(crate) range: TextRange,
    pub(crate) kind: TokenKind,
    pub(crate) declares: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TokenKind {
    Keyword,
    Comment,
    Number,
    Procedure,
    Condition,
    WorkStep,
    Variable,
    Clock(Standing),
    /// Its standing is not known, or differs between paths.
    UncertainClock,
    Type,
    Method,
    Field,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Standing {
    /// In R ∖ Q.
    Held,
    /// In Q.
    Resumed,
    /// Not in R.
    Gone,
}

/// A file besides the one that was asked about, with the text that the answer's ranges are in.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct OtherFile {
    pub(crate) path: PathBuf,
    pub(crate) text: Text,
}

impl OtherFile {
    /// Without its folder, and without control characters.
    pub(crate) fn name(&self) -> String {
        let name = self.path.file_name().unwrap_or_default().to_string_lossy();
        name.replace(char::is_control, "\u{fffd}")
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Location {
    /// `None` for the file that was asked about.
    pub(crate) file: Option<OtherFile>,
    pub(crate) range: TextRange,
}

/// What a rename changes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Renaming {
    /// By file, with `None` for the one that was asked about.
    pub(crate) edits: Vec<(Option<OtherFile>, Vec<TextEdit>)>,
    /// The file that is named after a renamed type, and its new path.
    pub(crate) moved: Option<(PathBuf, PathBuf)>,
}

/// A name that refers to something.
pub(crate) struct NameUse {
    pub(crate) range: TextRange,
    pub(crate) resolution: Resolution,
}

pub(crate) enum Resolution {
    Defined(Location),
    /// Nothing of that spelling is declared.
    Undeclared,
    /// It is a type that is imported but not there, or a member of a type that is not there.
    OfMissingCode,
    Unresolved,
}
