//! The workflow commands that GitHub Actions shows as annotations on a pull request.

use std::path::{MAIN_SEPARATOR, Path};

use super::finding::{Finding, Level, Span};
use crate::cli::printable;

pub(super) fn annotation(finding: &Finding) -> String {
    let command = match finding.severity {
        Level::Error => "error",
        Level::Warning => "warning",
        Level::Hint => "notice",
    };
    let spelled = |path: &Path| path.to_string_lossy().replace(MAIN_SEPARATOR, "/");
    let path = spelled(&finding.path);
    let Span { line, column, end_line, end_column } = finding.span;
    // GitHub takes columns only within one line.
    let columns = if line == end_line {
        format!(",col={column},endColumn={end_column}")
    } else {
        String::new()
    };

    // The log shows the message alone, so that names the place too.
    let mut message = vec![format!("{path}:{line}:{column}: {}", finding.message)];
    message.extend(finding.related.iter().map(|it| match it.path == finding.path {
        true => format!("line {}: {}", it.span.line, it.message),
        false => format!("{}:{}: {}", spelled(&it.path), it.span.line, it.message),
    }));
    message.extend(finding.fixes.iter().map(|fix| format!("help: {}", fix.title)));

    format!(
        "::{command} title=x10clocks ({}),file={},line={line},endLine={end_line}{columns}::{}\n",
        finding.code,
        escape_property(&path),
        escape_message(&message.join("\n")),
    )
}

fn escape_message(text: &str) -> String {
    printable::line(&text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A"))
}

fn escape_property(text: &str) -> String {
    escape_message(text).replace(':', "%3A").replace(',', "%2C")
}
