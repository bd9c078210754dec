//! The state of the clocks, as it is shown beside a line.

mod column;
mod label;
mod layout;
mod state;

use rowan::TextSize;

pub(crate) use self::column::{ALIGNED_WIDTH, display_width};
pub(super) use self::layout::hints;
pub(crate) use self::state::{Room, Set, Sets};

/// How many members a hint lists at most.
const LABEL: Room = Room { variables: 4, clocks: 8 };

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Hint {
    pub(crate) offset: TextSize,
    /// How many spaces take the label to its column.
    pub(crate) padding: usize,
    pub(crate) label: String,
    /// Plain text, when there is more to say than `label` does.
    pub(crate) tooltip: Option<String>,
}

/// What a language knows of a line, from which its hint is made.
#[derive(Clone, Debug, Default)]
pub(crate) struct Row {
    pub(crate) line: u32,
    /// Just after the line's last token, so before a trailing comment.
    pub(crate) code_end: TextSize,
    /// The row before it is that of the line of code above, in the same procedure or method.
    pub(crate) follows: bool,
    pub(crate) sets: Sets,
    /// How many bindings Γ has, shadowed ones included.
    pub(crate) bindings: usize,
    /// A sentence for each `?` in the sets. Only tooltips need them.
    pub(crate) doubts: Vec<String>,
    /// Of the procedure that is defined on this line.
    pub(crate) summary: Option<Synopsis>,
}

/// What a procedure does, in words that follow its name.
#[derive(Clone, Debug)]
pub(crate) struct Synopsis {
    /// Empty if its callers would notice nothing.
    pub(crate) brief: String,
    pub(crate) whole: String,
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
    pub(crate) layout: HintLayout,
    /// How many columns lie between tab stops. Not 0.
    pub(crate) tab_size: usize,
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
pub(crate) enum HintLayout {
    /// In a column, with a long Γ shortened and changes named.
    Aligned,
    /// Right after the code, and each by itself.
    Full,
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
            layout: HintLayout::Aligned,
            tab_size: 4,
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

impl HintConfig {
    pub(crate) fn sign(&self, usual: &'static str, ascii: &'static str) -> &'static str {
        if self.ascii { ascii } else { usual }
    }

    pub(crate) fn alpha(&self, number: u32) -> String {
        if self.ascii {
            return format!("a{number}");
        }
        let places = (0..=number.checked_ilog10().unwrap_or(0)).rev();
        let digits = places.map(|place| number / 10u32.pow(place) % 10);
        let mut name = String::with_capacity(32);
        name.push('α');
        name.extend(digits.filter_map(|digit| char::from_u32('₀' as u32 + digit)));
        name
    }
}
