//! The tokens and comments of a file, and how the author had placed them.

use rowan::{TextRange, TextSize};
use syntax::clocks::{SyntaxKind, SyntaxToken};
use unicode_width::UnicodeWidthStr;

/// A token or a comment. A file's last word is an empty one of kind `End`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Word {
    pub(super) kind: SyntaxKind,
    pub(super) range: TextRange,
    /// Of its last line.
    pub(super) width: u32,
    pub(super) spans_lines: bool,
    /// It is a comment in which a second one is set off: `//activity a2    // state`.
    pub(super) holds_column: bool,
    pub(super) written: Written,
}

impl Word {
    pub(super) fn is_comment(&self) -> bool {
        self.kind.is_trivia()
    }
}

/// Where a word stands in the unformatted text.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Written {
    /// The line breaks before it; 2 stands for any number of blank lines.
    pub(super) breaks: u8,
    pub(super) column: u32,
    /// The columns of space before it on its line.
    pub(super) padding: u32,
}

/// Turns tokens, given in order, into words.
pub(super) struct Reader {
    tab_width: u32,
    next: Written,
}

impl Reader {
    pub(super) fn new(tab_width: u32) -> Self {
        Self { tab_width, next: Written::default() }
    }

    /// `None` for white space.
    pub(super) fn read(&mut self, token: &SyntaxToken) -> Option<Word> {
        let text = match token.kind() {
            SyntaxKind::Whitespace => {
                self.skip(token.text());
                return None;
            }
            SyntaxKind::LineComment => token.text().trim_end(),
            _ => token.text(),
        };
        let last_line = last_line(text);
        let word = Word {
            kind: token.kind(),
            range: TextRange::at(token.text_range().start(), TextSize::of(text)),
            width: last_line.unwrap_or(text).width() as u32,
            spans_lines: last_line.is_some(),
            holds_column: text.contains("  //"),
            written: self.next,
        };
        let start = if word.spans_lines { 0 } else { word.written.column };
        self.next = Written { column: start + word.width, ..Written::default() };
        Some(word)
    }

    pub(super) fn end(&self, offset: TextSize) -> Word {
        let range = TextRange::empty(offset);
        Word {
            kind: SyntaxKind::End,
            range,
            width: 0,
            spans_lines: false,
            holds_column: false,
            written: self.next,
        }
    }

    fn skip(&mut self, space: &str) {
        let last_line = last_line(space);
        if last_line.is_some() {
            let breaks = space.matches(['\r', '\n']).count() - space.matches("\r\n").count();
            self.next = Written { breaks: breaks.min(2) as u8, ..Written::default() };
        }
        for c in last_line.unwrap_or(space).chars() {
            let width = match c {
                '\t' => self.tab_width - self.next.column % self.tab_width,
                '\u{feff}' | '\u{200b}' => 0,
                _ => 1,
            };
            self.next.column += width;
            self.next.padding += width;
        }
    }
}

/// What follows the last line break, if there is one.
fn last_line(text: &str) -> Option<&str> {
    text.rsplit_once(['\r', '\n']).map(|(_, line)| line)
}
