//! Prints the findings of `check` for people, scripts and CI services.

mod excerpt;
mod finding;
mod github;
mod sarif;

pub(super) use self::finding::{Finding, Level, Span};
use super::console::{self, Stream};
use super::printable::{self, JsonArray};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum Format {
    /// Excerpts of the source, for people
    #[default]
    Text,
    /// One line per diagnostic
    Concise,
    /// An array with one object per diagnostic
    Json,
    /// A SARIF 2.1.0 log, for code scanning services
    Sarif,
    /// Annotations for GitHub Actions
    Github,
}

/// How workers draw the excerpt of a finding, while they still have its text.
#[derive(Clone, Copy, Debug)]
pub(super) enum Style {
    NoExcerpt,
    Plain,
    Colored,
}

enum Writer {
    Text,
    Concise,
    Json(JsonArray),
    Sarif(sarif::Log),
    Github,
}

pub(super) struct Report {
    writer: Writer,
    stream: Stream,
    has_failures: bool,
}

impl Report {
    pub(super) fn new(format: Format, stream: Stream) -> Self {
        let writer = match format {
            Format::Text => Writer::Text,
            Format::Concise => Writer::Concise,
            Format::Json => Writer::Json(JsonArray::default()),
            Format::Sarif => Writer::Sarif(sarif::Log::default()),
            Format::Github => Writer::Github,
        };
        Self { writer, stream, has_failures: false }
    }

    pub(super) fn style(&self) -> Style {
        match self.writer {
            Writer::Text if self.stream.is_colored => Style::Colored,
            Writer::Text => Style::Plain,
            _ => Style::NoExcerpt,
        }
    }

    pub(super) fn add(&mut self, findings: Vec<Finding>) -> anyhow::Result<()> {
        let mut output = String::new();
        for finding in findings {
            match &mut self.writer {
                Writer::Text => output.extend([&finding.excerpt, "\n\n"]),
                Writer::Concise => output += &concise(&finding),
                Writer::Json(array) => output += &array.element(&finding)?,
                Writer::Sarif(log) => log.add(&finding),
                Writer::Github => output += &github::annotation(&finding),
            }
        }
        self.stream.write(output)
    }

    /// Records that an input could not be read or rewritten.
    pub(super) fn failure(&mut self, error: &anyhow::Error) {
        self.has_failures = true;
        let message = format!("{error:#}");
        console::error(&message);
        if let Writer::Sarif(log) = &mut self.writer {
            log.notify("error", &message);
        }
    }

    pub(super) fn note(&mut self, message: String) {
        console::note(&message);
        if let Writer::Sarif(log) = &mut self.writer {
            log.notify("note", &message);
        }
    }

    pub(super) fn has_failures(&self) -> bool {
        self.has_failures
    }

    /// Only people get the `summary`.
    pub(super) fn finish(mut self, summary: &str) -> anyhow::Result<()> {
        match self.writer {
            Writer::Text | Writer::Concise => self.stream.write(summary),
            Writer::Json(array) => self.stream.write(array.end()),
            Writer::Sarif(log) => {
                self.stream.write(printable::json(&log.finish(!self.has_failures))? + "\n")
            }
            Writer::Github => Ok(()),
        }
    }
}

/// As compilers print it, so that editors and terminals link to the place.
fn concise(finding: &Finding) -> String {
    let Finding { path, code, message, span: Span { line, column, .. }, .. } = finding;
    let severity = match finding.severity {
        Level::Error => "error",
        Level::Warning => "warning",
        Level::Hint => "hint",
    };
    let text = format!("{}:{line}:{column}: {severity}[{code}]: {message}", path.display());
    printable::line(&text) + "\n"
}
