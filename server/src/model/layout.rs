//! Collects the edits of one change, and tells how the lines around them are laid out.

use rowan::{TextRange, TextSize};

use super::TextEdit;
use crate::base::Text;

pub(crate) struct Layout<'a> {
    pub(crate) text: &'a Text,
    edits: Vec<TextEdit>,
}

impl<'a> Layout<'a> {
    pub(crate) fn new(text: &'a Text) -> Self {
        Self { text, edits: Vec::new() }
    }

    /// Edits at one place are joined, in the order in which they were made.
    pub(crate) fn finish(mut self) -> Vec<TextEdit> {
        self.edits.sort_by_key(|edit| (edit.range.start(), edit.range.end()));
        self.edits.dedup_by(|later, earlier| {
            let touches = later.range.start() <= earlier.range.end();
            if touches {
                earlier.range = earlier.range.cover(later.range);
                earlier.text.push_str(&later.text);
            }
            touches
        });
        self.edits
    }

    pub(crate) fn replace(&mut self, range: TextRange, text: impl Into<String>) {
        self.edits.push(TextEdit { range, text: text.into() });
    }

    pub(crate) fn insert(&mut self, at: TextSize, text: impl Into<String>) {
        self.replace(TextRange::empty(at), text);
    }

    /// Removes the whole line if nothing else is on it.
    pub(crate) fn remove_with_blanks(&mut self, range: TextRange) {
        let line = self.text.line_of(range.end());
        let rest = TextRange::new(range.end(), self.text.line_range(line).end());
        let starts_line = self.margin(range.start()).is_some();
        let blanks = self.text.slice(rest).chars().take_while(|c| c.is_whitespace());
        let blanks: TextSize = blanks.map(TextSize::of).sum();
        let range = if starts_line && blanks == rest.len() {
            let first = self.text.line_range(self.text.line_of(range.start()));
            TextRange::new(first.start(), self.text.line_range(line + 1).start())
        } else if self.text.str(range).starts_with(';') {
            range
        } else {
            TextRange::new(range.start(), range.end() + blanks)
        };
        self.replace(range, "");
    }

    /// Puts a comment on a line of its own above the line of `offset`.
    pub(crate) fn comment_above(&mut self, offset: TextSize, comment: &str) {
        let line = self.text.line_of(offset);
        let range = self.text.line_range(line);
        let margin: String =
            self.text.slice(range).chars().take_while(|c| c.is_whitespace()).collect();
        self.insert(range.start(), format!("{margin}// {comment}{}", self.line_break(line)));
    }

    /// What separates a statement at `offset` from a new one before it.
    pub(crate) fn gap_before(&self, offset: TextSize) -> String {
        let own_line =
            self.margin(offset).map(|it| self.line_break(self.text.line_of(offset)) + &it);
        own_line.unwrap_or_else(|| " ".into())
    }

    /// The indentation before `offset`, if nothing else precedes it on its line.
    pub(crate) fn margin(&self, offset: TextSize) -> Option<String> {
        let line_start = self.text.line_range(self.text.line_of(offset)).start();
        let before = self.text.slice(TextRange::new(line_start, offset));
        let before = before.chars().filter(|&c| c != '\u{feff}');
        before.map(|c| c.is_whitespace().then_some(c)).collect()
    }

    /// That of `line`, or else of the line above it.
    pub(crate) fn line_break(&self, line: u32) -> String {
        let of = |line| {
            self.text.str(TextRange::new(
                self.text.line_range(line).end(),
                self.text.line_range(line + 1).start(),
            ))
        };
        let found = [line, line.saturating_sub(1)].into_iter().map(of).find(|it| !it.is_empty());
        found.map_or_else(|| "\n".into(), Into::into)
    }
}
