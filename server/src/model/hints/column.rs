//! The column in which the hints of a paragraph start. It depends on the text alone.

use std::ops::Range;

use ropey::RopeSlice;
use unicode_width::UnicodeWidthChar;

use crate::model::Text;

/// A wider line does not push the hints of the others to the right.
pub(crate) const ALIGNED_WIDTH: usize = 72;

/// Nor does a line beyond `NARROW_WIDTH` that is this much wider than every other.
const OUTLIER_LEAD: usize = 20;
const NARROW_WIDTH: usize = 40;

/// Columns are multiples of this, so that they do not move with each key that is typed.
const STEP: usize = 4;

/// A longer paragraph is not read, or a few hints would cost as much as all. It has a fixed column.
const MAX_PARAGRAPH_LINES: usize = 150;
const LONG_PARAGRAPH_COLUMN: usize = 48;

/// Lines are measured no further.
const MAX_MEASURED_CHARS: usize = 256;

/// How many columns the characters take at the start of a line.
pub(crate) fn display_width(line: impl Iterator<Item = char>, tab_size: usize) -> usize {
    line.fold(0, |width, c| match c {
        '\t' => (width + 1).next_multiple_of(tab_size),
        _ => width + c.width().unwrap_or(1),
    })
}

pub(super) struct Columns<'a> {
    text: &'a Text,
    tab_size: usize,
    /// The lines that are known to have `column`.
    paragraph: Range<usize>,
    column: usize,
}

impl<'a> Columns<'a> {
    pub(super) fn new(text: &'a Text, tab_size: usize) -> Self {
        Self { text, tab_size, paragraph: 0..0, column: 0 }
    }

    /// The width of a line, and the column of its paragraph.
    pub(super) fn of(&mut self, line: u32) -> (usize, usize) {
        let line = line as usize;
        if !self.paragraph.contains(&line) {
            self.read_paragraph(line);
        }
        (self.width(self.text.rope().line(line)), self.column)
    }

    fn read_paragraph(&mut self, line: usize) {
        let lines = || self.text.rope().lines_at(line);
        let has_text = |it: &RopeSlice<'_>| it.chars().any(|c| !c.is_whitespace());
        let above = lines().reversed().take(MAX_PARAGRAPH_LINES).take_while(has_text).count();
        let below = lines().take(MAX_PARAGRAPH_LINES + 1).take_while(has_text).count();
        self.paragraph = line - above..line + below;
        self.column = if self.paragraph.len() > MAX_PARAGRAPH_LINES {
            LONG_PARAGRAPH_COLUMN
        } else {
            let all = self.text.rope().lines_at(line - above).take(self.paragraph.len());
            column_for(all.filter(|&it| !is_comment(it)).map(|it| self.width(it)).collect())
        };
    }

    fn width(&self, line: RopeSlice<'_>) -> usize {
        let content =
            line.chars().take(MAX_MEASURED_CHARS).take_while(|c| !matches!(c, '\r' | '\n'));
        display_width(content, self.tab_size)
    }
}

fn column_for(mut widths: Vec<usize>) -> usize {
    widths.retain(|&width| width <= ALIGNED_WIDTH);
    widths.sort_unstable();
    let widest = match widths[..] {
        [.., next, widest] if widest > NARROW_WIDTH.max(next + OUTLIER_LEAD) => next,
        [.., widest] => widest,
        [] => 0,
    };
    (widest + 1).next_multiple_of(STEP)
}

/// A guess from how it starts, in either language. Such a line has no hint to make room for.
fn is_comment(line: RopeSlice<'_>) -> bool {
    let mut start = line.chars().skip_while(|c| c.is_whitespace());
    matches!(
        (start.next(), start.next()),
        (Some('/'), Some('/' | '*')) | (Some('{'), Some('-')) | (Some('*'), _)
    )
}
