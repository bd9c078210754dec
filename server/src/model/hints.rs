//! The state of the clocks, as it is shown beside a line.

use rowan::TextSize;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Hint {
    /// Just after the line's last token, so before a trailing comment.
    pub(crate) offset: TextSize,
    pub(crate) label: String,
    /// The whole state as plain text, when `label` is shortened.
    pub(crate) tooltip: Option<String>,
}

/// Γ, R and Q of one line. Clocks are given by the number of their singleton type, from 1.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct LineState {
    pub(crate) line: u32,
    /// In order of binding; `None` is a name that is not a clock.
    pub(crate) gamma: Vec<(String, Option<u32>)>,
    pub(crate) registered: Vec<u32>,
    pub(crate) quiescent: Vec<u32>,
    /// The state as a hint spells it.
    pub(crate) text: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct HintConfig {
    /// Leave out a line whose state is that of the line of code before it.
    pub(crate) only_changes: bool,
    pub(crate) gamma: bool,
    pub(crate) registered: bool,
    pub(crate) quiescent: bool,
    pub(crate) clock_names: ClockNames,
    pub(crate) ascii: bool,
    /// Give shortened hints a tooltip.
    pub(crate) tooltips: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ClockNames {
    /// αₙ in the calculus, as in the paper, and the program's own names in X10.
    Auto,
    Alpha,
    /// A clock is called by its first variable.
    Variables,
}

impl Default for HintConfig {
    fn default() -> Self {
        Self {
            only_changes: false,
            gamma: true,
            registered: true,
            quiescent: true,
            clock_names: ClockNames::Auto,
            ascii: false,
            tooltips: true,
        }
    }
}
