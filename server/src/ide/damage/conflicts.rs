//! The markers that git leaves around a conflict.

use super::line;
use crate::ide::diagnostics::Finding;
use crate::model::{Code, Diagnostic, Severity, Text};

const START: &str = "<<<<<<<";
const END: &str = ">>>>>>>";
const MARKERS: [&str; 4] = [START, "|||||||", "=======", END];

/// One error for each conflict, also for one that has lost some of its markers.
pub(super) fn find(text: &Text, faulty_lines: &[u32]) -> Option<Vec<Finding>> {
    let marker = |number: u32| {
        let line = line(text, number);
        MARKERS.into_iter().find(|&it| line.split_whitespace().next() == Some(it))
    };
    faulty_lines.iter().find_map(|&number| marker(number))?;

    // The first and the last line of each, and whether it has ended.
    let mut conflicts: Vec<(u32, u32, bool)> = Vec::new();
    for (number, marker) in (0..text.line_count()).filter_map(|it| Some((it, marker(it)?))) {
        match conflicts.last_mut() {
            Some((_, last, is_over @ false)) if marker != START => {
                (*last, *is_over) = (number, marker == END);
            }
            // Outside a conflict, a row of `=` is more likely an underline in a comment.
            _ if marker == START || faulty_lines.contains(&number) => {
                conflicts.push((number, number, marker == END));
            }
            _ => {}
        }
    }
    let finding = |(first, last, _): (u32, u32, bool)| {
        let message = match last - first {
            0 => "this marker is left from a merge conflict; remove it".to_owned(),
            _ => format!(
                "a merge conflict reaches from here to line {}; keep one side and remove the markers",
                last + 1
            ),
        };
        let range = text.line_range(first);
        (Diagnostic::new(Code::SyntaxError, Severity::Error, range, message), Vec::new())
    };
    Some(conflicts.into_iter().map(finding).collect())
}
