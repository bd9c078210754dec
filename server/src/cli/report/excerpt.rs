//! Draws a diagnostic as rustc does.
//!
//! annotate-snippets takes time in proportion to the source that it is given, so it only ever
//! gets small windows around the marked places.

use annotate_snippets::{Annotation, AnnotationKind, Level, Renderer, Snippet};
use rowan::{TextRange, TextSize};

use super::Style;
use super::finding::Span;
use crate::cli::input::Input;
use crate::cli::printable;
use crate::model::{Diagnostic, Fix, Severity, Text};

const WINDOW_BYTES: TextSize = TextSize::new(2048);

/// How much to show on each side of a place in a line that fits no window.
const CONTEXT_CHARS: usize = 40;

/// A message quotes names, and a name can be of any length.
const MESSAGE_CHARS: usize = 500;

const ELLIPSIS: &str = "...";

pub(super) fn render(
    input: &Input,
    text: &Text,
    diagnostic: &Diagnostic,
    fixes: &[Fix],
    style: Style,
) -> String {
    let renderer = match style {
        Style::NoExcerpt => return String::new(),
        Style::Plain => Renderer::plain(),
        Style::Colored => Renderer::styled(),
    };
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Hint => Level::HELP.with_name("hint"),
    };
    let windows = windows(input, text, diagnostic);
    let rule = diagnostic.rule.map(|rule| format!("required by the typing rule {rule}"));
    let help = fixes.iter().map(|fix| {
        let how = if fix.safe { " (`--fix` does this)" } else { "" };
        Level::HELP.message(sentence(&fix.title) + how)
    });
    let group = level
        .primary_title(sentence(&diagnostic.message))
        .id(diagnostic.code.as_str())
        .elements(windows.iter().map(|window| window.snippet().path(&window.path)))
        .elements(rule.map(|rule| Level::NOTE.message(rule)))
        .elements(help);
    let rendered = renderer.render(&[group]);
    correct_columns(rendered, &windows)
}

fn sentence(text: &str) -> String {
    match text.char_indices().nth(MESSAGE_CHARS) {
        Some((end, _)) => printable::line(&text[..end]) + ELLIPSIS,
        None => printable::line(text),
    }
}

struct Mark<'a> {
    kind: AnnotationKind,
    range: TextRange,
    label: &'a str,
}

/// Whole lines with any number of marks, or a part of a line with one.
struct Window<'a> {
    /// As it is printed.
    path: String,
    text: &'a Text,
    range: TextRange,
    /// The whole lines around `range`.
    lines: TextRange,
    marks: Vec<Mark<'a>>,
}

/// The first window has the diagnostic's own place.
fn windows<'a>(input: &Input, text: &'a Text, diagnostic: &'a Diagnostic) -> Vec<Window<'a>> {
    let primary =
        Mark { kind: AnnotationKind::Primary, range: diagnostic.range, label: &diagnostic.label };
    let related = diagnostic.related.iter().map(|related| {
        let mark =
            Mark { kind: AnnotationKind::Context, range: related.range, label: &related.message };
        (related.file.as_ref(), mark)
    });
    let mut windows: Vec<Window<'a>> = Vec::new();
    for (file, mark) in std::iter::once((None, primary)).chain(related) {
        let other = file.map(|file| input.spelling_of(&file.path).display().to_string());
        let path = printable::line(&other.unwrap_or_else(|| input.to_string()));
        let text = file.map_or(text, |file| &file.text);
        let joined = |window: &Window<'_>| text.lines_around(window.range.cover(mark.range));
        match windows.iter_mut().find(|it| it.path == path && joined(it).len() <= WINDOW_BYTES) {
            Some(window) => {
                window.range = joined(window);
                window.lines = window.range;
                window.marks.push(mark);
            }
            None => {
                let (range, lines) = surroundings(text, mark.range);
                windows.push(Window { path, text, range, lines, marks: vec![mark] });
            }
        }
    }
    windows
}

/// What to show of a place, and the whole lines around that.
fn surroundings(text: &Text, range: TextRange) -> (TextRange, TextRange) {
    let lines = text.lines_around(range);
    if lines.len() <= WINDOW_BYTES {
        return (lines, lines);
    }
    let rope = text.rope();
    let offset =
        |index: usize| TextSize::new(rope.char_to_byte(index.min(rope.len_chars())) as u32);
    let start = rope.byte_to_char(range.start().into());
    let line = text.lines_around(TextRange::empty(range.start()));
    let part = TextRange::new(
        offset(start.saturating_sub(CONTEXT_CHARS)).max(line.start()),
        offset(start + CONTEXT_CHARS).min(line.end()),
    );
    (part, text.lines_around(part))
}

impl Window<'_> {
    fn snippet(&self) -> Snippet<'static, Annotation<'static>> {
        let is_cut = self.range.end() < self.lines.end();
        let source = self.shown_before(self.range.end()) + if is_cut { ELLIPSIS } else { "\n" };
        let annotations = self.marks.iter().map(|mark| {
            let [start, end] = [mark.range.start(), mark.range.end().min(self.range.end())]
                .map(|offset| self.shown_before(offset).len());
            let label = (!mark.label.is_empty()).then(|| sentence(mark.label));
            mark.kind.span(start..end).label(label)
        });
        Snippet::source(source)
            .line_start(self.text.line_of(self.range.start()) as usize + 1)
            .annotations(annotations)
    }

    /// What is printed of this window up to `offset`.
    fn shown_before(&self, offset: TextSize) -> String {
        let lead = if self.starts_mid_line() { ELLIPSIS } else { "" };
        lead.to_owned()
            + &printable::lines(&self.text.str(TextRange::new(self.range.start(), offset)))
    }

    fn starts_mid_line(&self) -> bool {
        self.range.start() > self.lines.start()
    }
}

/// The renderer counts the column in `path:line:column` from the start of what it was given.
fn correct_columns(mut rendered: String, windows: &[Window<'_>]) -> String {
    for window in windows.iter().filter(|window| window.starts_mid_line()) {
        let (path, place) = (&window.path, window.marks[0].range);
        let Span { line, column, .. } = Span::new(window.text, place);
        let counted = window.shown_before(place.start()).chars().count() + 1;
        let [wrong, right] = [counted, column].map(|column| format!("{path}:{line}:{column}\n"));
        rendered = rendered.replacen(&wrong, &right, 1);
    }
    rendered
}
