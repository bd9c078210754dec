//! A text and edits to it, written as one string so that a fuzzer can mutate both in step.

use rowan::{TextRange, TextSize};

use crate::model::TextEdit;

/// In `drop [x|y]; [|next]` the text is `drop x; `. Each `[old|new]` is carried out from left to
/// right, and then each is undone in the same order.
pub(super) struct Script {
    pub(super) text: String,
    /// Each refers to the text that the one before it leaves.
    pub(super) edits: Vec<TextEdit>,
}

impl Script {
    pub(super) fn new(source: &str) -> Self {
        Self::with_marks(source, ['[', '|', ']'])
    }

    pub(super) fn with_marks(mut source: &str, [open, middle, close]: [char; 3]) -> Self {
        let mut changes = Vec::new();
        while let Some((kept, rest)) = source.split_once(open)
            && let Some((change, rest)) = rest.split_once(close)
        {
            let (old, new) = change.split_once(middle).unwrap_or((change, ""));
            changes.push((kept, [old, new]));
            source = rest;
        }
        let mut edits = Vec::new();
        for (from, to) in [(0, 1), (1, 0)] {
            let mut offset = TextSize::new(0);
            for (kept, sides) in &changes {
                offset += TextSize::of(*kept);
                let range = TextRange::at(offset, TextSize::of(sides[from]));
                edits.push(TextEdit { range, text: sides[to].into() });
                offset += TextSize::of(sides[to]);
            }
        }
        let pieces = changes.iter().flat_map(|&(kept, [old, _])| [kept, old]);
        Self { text: pieces.chain([source]).collect(), edits }
    }
}
