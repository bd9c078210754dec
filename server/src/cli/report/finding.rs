//! A diagnostic in lines and columns, detached from its text. It serializes to `--format json`.

use std::path::{Path, PathBuf};

use rowan::{TextRange, TextSize};
use serde::{Serialize, Serializer};

use super::{Style, excerpt};
use crate::cli::input::Input;
use crate::model::{self, Diagnostic, Severity, Text};

#[derive(Serialize)]
pub(in crate::cli) struct Finding {
    #[serde(serialize_with = "lossy")]
    pub(super) path: PathBuf,
    pub(super) code: &'static str,
    pub(in crate::cli) severity: Level,
    pub(super) message: String,
    #[serde(flatten)]
    pub(super) span: Span,
    pub(super) related: Vec<Related>,
    pub(super) fixes: Vec<Fix>,
    /// Empty under [`Style::NoExcerpt`].
    #[serde(skip)]
    pub(super) excerpt: String,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(in crate::cli) enum Level {
    Error,
    Warning,
    Hint,
}

/// Counts from 1, in characters. The end is the place after the last character.
#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "camelCase")]
pub(in crate::cli) struct Span {
    pub(super) line: usize,
    pub(super) column: usize,
    pub(super) end_line: usize,
    pub(super) end_column: usize,
}

#[derive(Serialize)]
pub(super) struct Related {
    pub(super) message: String,
    #[serde(flatten)]
    pub(super) span: Span,
}

#[derive(Serialize)]
pub(super) struct Fix {
    pub(super) title: String,
    pub(super) safe: bool,
    pub(super) edits: Vec<Edit>,
}

#[derive(Serialize)]
pub(super) struct Edit {
    #[serde(flatten)]
    pub(super) span: Span,
    pub(super) text: String,
}

impl Finding {
    pub(in crate::cli) fn new(
        input: &Input,
        text: &Text,
        diagnostic: Diagnostic,
        fixes: Vec<model::Fix>,
        style: Style,
    ) -> Self {
        let excerpt = excerpt::render(input, text, &diagnostic, &fixes, style);
        let span = |range| Span::new(text, range);
        let related = |it: model::Related| Related { message: it.message, span: span(it.range) };
        let edit = |it: model::TextEdit| Edit { span: span(it.range), text: it.text };
        let fix = |it: model::Fix| Fix {
            title: it.title,
            safe: it.safe,
            edits: it.edits.into_iter().map(edit).collect(),
        };
        Self {
            path: input.path().to_owned(),
            code: diagnostic.code.as_str(),
            severity: match diagnostic.severity {
                Severity::Error => Level::Error,
                Severity::Warning => Level::Warning,
                Severity::Hint => Level::Hint,
            },
            message: diagnostic.message,
            span: span(diagnostic.range),
            related: diagnostic.related.into_iter().map(related).collect(),
            fixes: fixes.into_iter().map(fix).collect(),
            excerpt,
        }
    }

    pub(in crate::cli) fn has_safe_fix(&self) -> bool {
        self.fixes.iter().any(|fix| fix.safe)
    }
}

impl Span {
    pub(in crate::cli) fn new(text: &Text, range: TextRange) -> Self {
        let position = |offset: TextSize| {
            let line = text.line_of(offset) as usize;
            let column = text.rope().byte_to_char(offset.into()) - text.rope().line_to_char(line);
            (line + 1, column + 1)
        };
        let ((line, column), (end_line, end_column)) =
            (position(range.start()), position(range.end()));
        Self { line, column, end_line, end_column }
    }
}

/// serde refuses a path that is not UTF-8.
fn lossy<S: Serializer>(path: &Path, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(&path.display())
}
