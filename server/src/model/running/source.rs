//! A program as the machine runs it, and what the machine's locations mean in its text.

use std::rc::Rc;

use rowan::TextRange;

use crate::machine::{Code, Location};
use crate::model::OtherFile;

/// Names and lists can be of any length.
pub(crate) const TEXT_CHARS: usize = 48;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Spot {
    /// `None` for the file that runs.
    pub(crate) file: Option<OtherFile>,
    pub(crate) range: TextRange,
    /// Counts from 1.
    pub(crate) line: u32,
    /// The code, shortened, on one line and without comments.
    pub(crate) text: String,
}

impl Spot {
    /// Such as "line 7", or "line 7 of Worker.x10".
    pub(crate) fn place(&self) -> String {
        match &self.file {
            Some(file) => format!("line {} of {}", self.line, file.name()),
            None => format!("line {}", self.line),
        }
    }

    /// Its line, if that is in the file that runs.
    pub(crate) fn own_line(&self) -> Option<u32> {
        self.file.is_none().then_some(self.line)
    }
}

pub(crate) trait Source {
    fn code(&self) -> &Code;

    fn spot(&self, at: Location) -> Rc<Spot>;

    /// The name of one of the clocks that an instruction lists.
    fn operand(&self, at: Location, index: u32) -> Option<String>;

    /// The variable that a clock made there is bound to.
    fn clock_name(&self, made_at: Location) -> Option<String>;

    /// Whether a choice that jumps, or does not, found its condition true.
    fn is_true(&self, _choice: Location, jumps: bool) -> bool {
        !jumps
    }

    /// How the code differs from the program, if it does.
    fn caveat(&self) -> Option<String> {
        None
    }

    /// Whether the program has runs that the code leaves out and that may go wrong.
    fn is_partial(&self) -> bool {
        false
    }

    /// Long searches call this.
    fn unwind_if_cancelled(&self);
}

pub(crate) fn shortened(text: &str, chars: usize) -> String {
    match text.chars().nth(chars) {
        Some(_) => text.chars().take(chars - 1).chain(['…']).collect(),
        None => text.to_owned(),
    }
}
