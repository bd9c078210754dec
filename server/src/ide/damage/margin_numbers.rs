//! The line numbers that come along when a listing is copied from a paper.

use rowan::{TextRange, TextSize};

use super::line;
use crate::ide::Snapshot;
use crate::ide::diagnostics::Finding;
use crate::model::{Code, Diagnostic, Fix, Severity, Text, TextEdit, apply};

/// How far apart two numbers may be. A listing's lines wrap, and a number may land on its own line.
const REACH: u32 = 3;

const FEWEST: usize = 3;

#[derive(Clone, Copy)]
enum Margin {
    Left,
    Right,
}

/// It takes consecutive numbers in one margin, without which most of the syntax errors are gone.
pub(super) fn find(snapshot: &Snapshot, faulty_lines: &[u32]) -> Option<Finding> {
    let text = snapshot.text();
    let attempt = |margin: Margin| {
        faulty_lines.iter().find_map(|&line| margin.counting_number(text, line))?;
        let numbers = (0..text.line_count()).filter_map(|line| margin.counting_number(text, line));
        let edits: Vec<_> = numbers.map(|range| TextEdit { range, text: String::new() }).collect();
        if edits.len() < FEWEST || !margin.stands_apart(text, &edits) {
            return None;
        }
        let mended = apply(&text.rope().to_string(), &edits);
        Some((snapshot.with_text(&mended).syntax_error_count(), edits))
    };
    let attempts = [Margin::Left, Margin::Right].into_iter().filter_map(attempt);
    let (errors_left, edits) = attempts.min_by_key(|(errors_left, _)| *errors_left)?;
    (errors_left * 2 <= snapshot.syntax_error_count()).then(|| {
        let message =
            format!("{} lines have line numbers, as in a listing copied from a paper", edits.len());
        let diagnostic =
            Diagnostic::new(Code::SyntaxError, Severity::Error, edits[0].range, message);
        (diagnostic, vec![Fix { title: "Remove the line numbers".into(), edits, safe: true }])
    })
}

impl Margin {
    /// The number of a line, if a line nearby has the one before or after it.
    fn counting_number(self, text: &Text, line: u32) -> Option<TextRange> {
        let (value, range) = self.number(text, line)?;
        let value_of = |line: u32| Some(self.number(text, line)?.0);
        let previous = (line.saturating_sub(REACH)..line).rev().find_map(value_of);
        let next = (line + 1..=line + REACH).find_map(value_of);
        (previous.is_some_and(|it| it + 1 == value) || next == Some(value + 1)).then_some(range)
    }

    /// Its value, and its place with what sets it off from the code.
    fn number(self, text: &Text, number: u32) -> Option<(u64, TextRange)> {
        let (line, whole) = (line(text, number), text.line_range(number));
        let is_digit = |c: char| c.is_ascii_digit();
        let (digits, range) = match self {
            Self::Left => {
                let start = line.trim_start();
                let rest = start.trim_start_matches(is_digit);
                let code = rest.strip_prefix([':', '.', '|']).unwrap_or(rest);
                let code = code.strip_prefix(char::is_whitespace).unwrap_or(code);
                if code.starts_with(|c| is_digit(c) || c == ',') {
                    return None;
                }
                let range = TextRange::new(whole.start(), whole.end() - TextSize::of(code));
                (&start[..start.len() - rest.len()], range)
            }
            Self::Right => {
                let end = line.trim_end();
                let code = end.trim_end_matches(is_digit);
                if code.ends_with(|c: char| c.is_alphanumeric() || c == '_') {
                    return None;
                }
                let range =
                    TextRange::new(whole.start() + TextSize::of(code.trim_end()), whole.end());
                (&end[code.len()..], range)
            }
        };
        Some((digits.parse::<u32>().ok()?.into(), range))
    }

    /// The lines `a = 1`, `b = 2` and `c = 3` lack semicolons, and their numbers are operands.
    fn stands_apart(self, text: &Text, numbers: &[TextEdit]) -> bool {
        let follows_code = |number: &&TextEdit| {
            let line_start = text.lines_around(number.range).start();
            let code = text.str(TextRange::new(line_start, number.range.start()));
            code.is_empty() || code.ends_with([';', '(', ')', '{', '}']) || code.contains("//")
        };
        matches!(self, Self::Left)
            || numbers.iter().filter(follows_code).count() * 2 >= numbers.len()
    }
}
