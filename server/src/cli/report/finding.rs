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
    #[serde(serialize_with = "lossy")]
    pub(super) path: PathBuf,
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
        let related = |model::Related { file, range, message }| match file {
            Some(file) => Related {
                path: input.spelling_of(&file.path),
                message,
                span: Span::new(&file.text, range),
            },
            None => Related { path: input.path().to_owned(), message, span: span(range) },
        };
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

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::super::{github, sarif};
    use super::*;
    use crate::model::{Code, OtherFile};

    #[test]
    fn every_format_names_the_other_file_of_a_related_place() {
        let other = OtherFile {
            path: std::path::absolute("lib/B.x10").unwrap(),
            text: Text::new("class B {\n  c.drop();\n}"),
        };
        let related = |file, start: u32, message: &str| model::Related {
            file,
            range: TextRange::at(start.into(), 1.into()),
            message: message.into(),
        };
        let diagnostic = Diagnostic {
            code: Code::UseAfterDrop,
            severity: Severity::Error,
            message: "it is gone".into(),
            range: TextRange::at(6.into(), 1.into()),
            label: String::new(),
            related: vec![related(Some(other), 12, "dropped"), related(None, 2, "passed")],
            rule: None,
        };
        let (input, text) = (Input::File("A.x10".into()), Text::new("f(c); c.advance();"));
        let finding = Finding::new(&input, &text, diagnostic, Vec::new(), Style::Plain);

        expect_test::expect![[r#"
            error[use-after-drop]: it is gone
             --> A.x10:1:7
              |
            1 | f(c); c.advance();
              |   -   ^
              |   |
              |   passed
              |
             ::: lib/B.x10:2:3
              |
            2 |   c.drop();
              |   - dropped"#]]
        .assert_eq(&finding.excerpt);
        let related = &json!(finding)["related"];
        assert_eq!([&related[0]["path"], &related[1]["path"]], ["lib/B.x10", "A.x10"]);
        assert_eq!([&related[0]["line"], &related[0]["column"]], [2, 3]);
        assert!(github::annotation(&finding).contains("%0Alib/B.x10:2: dropped%0Aline 1: passed"));
        let mut log = sarif::Log::default();
        log.add(&finding);
        let place = &log.finish(true)["runs"][0]["results"][0]["relatedLocations"][0];
        assert_eq!(place["physicalLocation"]["artifactLocation"]["uri"], "lib/B.x10");
    }
}
