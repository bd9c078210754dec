//! Diagnostics and their fixes.

use rowan::TextRange;

use super::{Code, OtherFile};

/// How many faults of one file are shown.
pub(crate) const MAX_SHOWN_FAULTS: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Severity {
    Error,
    Warning,
    /// Nothing is wrong, but there is a better way to write it.
    Hint,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Diagnostic {
    pub(crate) code: Code,
    pub(crate) severity: Severity,
    /// One line of plain text, with names in backticks.
    pub(crate) message: String,
    pub(crate) range: TextRange,
    /// A few words to print under `range` in an excerpt.
    pub(crate) label: String,
    pub(crate) related: Vec<Related>,
    /// The name of the paper's typing rule that fails, if one does.
    pub(crate) rule: Option<&'static str>,
}

impl Diagnostic {
    /// One without a label, related places or a rule.
    pub(crate) fn new(
        code: Code,
        severity: Severity,
        range: TextRange,
        message: impl Into<String>,
    ) -> Self {
        let (message, label) = (message.into(), String::new());
        Self { code, severity, message, range, label, related: Vec::new(), rule: None }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Related {
    /// `None` for the file of the diagnostic.
    pub(crate) file: Option<OtherFile>,
    pub(crate) range: TextRange,
    pub(crate) message: String,
}

/// A file's diagnostics in source order, up to a bound.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Diagnostics {
    pub(crate) shown: Vec<Diagnostic>,
    /// How many more there are.
    pub(crate) omitted: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TextEdit {
    pub(crate) range: TextRange,
    pub(crate) text: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Fix {
    pub(crate) title: String,
    /// Sorted, and never overlapping or touching.
    pub(crate) edits: Vec<TextEdit>,
    /// A safe fix is preferred in editors and applied in bulk. At most one per diagnostic is.
    pub(crate) safe: bool,
}

/// What fix-all does to a file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct FixAll {
    /// Against the original text; sorted, and never overlapping or touching.
    pub(crate) edits: Vec<TextEdit>,
    /// How many fixes these edits carry out.
    pub(crate) applied: usize,
}
