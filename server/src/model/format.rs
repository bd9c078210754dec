//! What a formatter is told, and why it may refuse.

use rowan::TextSize;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct FormatOptions {
    /// The columns in one level of indentation, and in a tab.
    pub(crate) indent_width: u32,
    pub(crate) use_tabs: bool,
    /// Code that is wider is broken, where it can be.
    pub(crate) line_width: u32,
}

impl Default for FormatOptions {
    fn default() -> Self {
        Self { indent_width: 2, use_tabs: false, line_width: 100 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FormatError {
    /// The first syntax error is at this offset.
    Syntax(TextSize),
    /// Indentation can make a deeply nested file far larger, and too large to check.
    TooLarge,
    /// The language has no formatter.
    Unsupported,
}
