//! The edits of many fixes: side by side, one after another, and what they do to positions.

use std::collections::BTreeMap;

use rowan::{TextRange, TextSize};

use crate::model::{Fix, FixAll, TextEdit};

/// Fixes that can be applied at once, since their edits do not meet.
#[derive(Default)]
pub(super) struct Batch {
    edits: BTreeMap<TextSize, TextEdit>,
    count: usize,
}

impl Batch {
    /// Gives whether it fits.
    pub(super) fn add(&mut self, fix: &Fix) -> bool {
        // Blocks that are never closed may all end at one place.
        if let [closer] = &fix.edits[..]
            && closer.text == ")"
            && let Some(earlier) = self.edits.get_mut(&closer.range.start())
            && earlier.text.ends_with(')')
        {
            earlier.text.push(')');
        } else if fix.edits.iter().all(|edit| self.has_room_for(edit.range)) {
            self.edits.extend(fix.edits.iter().map(|edit| (edit.range.start(), edit.clone())));
        } else {
            return false;
        }
        self.count += 1;
        true
    }

    fn has_room_for(&self, range: TextRange) -> bool {
        let nearest = self.edits.range(..=range.end()).next_back();
        nearest.is_none_or(|(_, edit)| edit.range.end() < range.start())
    }

    pub(super) fn finish(self) -> FixAll {
        FixAll { edits: self.edits.into_values().collect(), applied: self.count }
    }
}

/// Where the places of a text are after some edits.
pub(super) struct Shift {
    /// The range of each edit, before and after.
    ranges: Vec<(TextRange, TextRange)>,
}

impl Shift {
    pub(super) fn new(edits: &[TextEdit]) -> Self {
        let mut ends = <(TextSize, TextSize)>::default();
        let ranges = edits.iter().map(|edit| {
            let start = ends.1 + (edit.range.start() - ends.0);
            let new = TextRange::at(start, TextSize::of(&edit.text));
            ends = (edit.range.end(), new.end());
            (edit.range, new)
        });
        Self { ranges: ranges.collect() }
    }

    pub(super) fn reversed(&self) -> Self {
        Self { ranges: self.ranges.iter().map(|&(old, new)| (new, old)).collect() }
    }

    /// The last edit that starts at `offset` or before it.
    fn edit_up_to(&self, offset: TextSize) -> (TextRange, TextRange) {
        let count = self.ranges.partition_point(|(old, _)| old.start() <= offset);
        self.ranges[..count].last().copied().unwrap_or_default()
    }

    /// Empty, unless an edit touches the place. Then it is all that this edit writes.
    pub(super) fn place(&self, offset: TextSize) -> TextRange {
        match self.edit_up_to(offset) {
            (old, new) if offset <= old.end() => new,
            (old, new) => TextRange::empty(new.end() + (offset - old.end())),
        }
    }

    /// With what is written at its ends.
    pub(super) fn widely(&self, range: TextRange) -> TextRange {
        self.place(range.start()).cover(self.place(range.end()))
    }

    /// Without what is written at its ends. `None` if nothing else is left of it.
    pub(super) fn narrowly(&self, range: TextRange) -> Option<TextRange> {
        let (start, end) = (self.place(range.start()).end(), self.place(range.end()).start());
        (start <= end).then(|| TextRange::new(start, end))
    }

    pub(super) fn deletes(&self, range: TextRange) -> bool {
        let (old, new) = self.edit_up_to(range.start());
        !range.is_empty() && new.is_empty() && old.contains_range(range)
    }
}

impl FixAll {
    /// This, and then `next`, which ends in `result`.
    pub(crate) fn followed_by(&self, next: &Self, result: &str) -> Self {
        let edits = compose(&self.edits, &next.edits, result);
        Self { edits, applied: self.applied + next.applied }
    }
}

/// The edits that do the work of `first` and then `second`, which ends in `result`.
fn compose(first: &[TextEdit], second: &[TextEdit], result: &str) -> Vec<TextEdit> {
    let growth = |edit: &TextEdit| edit.text.len() as i64 - i64::from(u32::from(edit.range.len()));
    let offset = |size: TextSize| i64::from(u32::from(size));
    // Each edit as its stretch of the text in between, and how much it grows in either step.
    let mut grown = 0;
    let mut stretches: Vec<_> = first
        .iter()
        .map(|edit| {
            let start = offset(edit.range.start()) + grown;
            grown += growth(edit);
            (start, start + edit.text.len() as i64, growth(edit), 0)
        })
        .chain(
            second
                .iter()
                .map(|it| (offset(it.range.start()), offset(it.range.end()), 0, growth(it))),
        )
        .collect();
    stretches.sort_unstable();
    stretches.dedup_by(|later, earlier| {
        let touches = later.0 <= earlier.1;
        if touches {
            *earlier =
                (earlier.0, earlier.1.max(later.1), earlier.2 + later.2, earlier.3 + later.3);
        }
        touches
    });
    let (mut by_first, mut by_second) = (0, 0);
    let composed = stretches.into_iter().map(|(start, end, first, second)| {
        let (old_start, new_start) = (start - by_first, start + by_second);
        (by_first, by_second) = (by_first + first, by_second + second);
        TextEdit {
            range: TextRange::new((old_start as u32).into(), ((end - by_first) as u32).into()),
            text: result[new_start as usize..(end + by_second) as usize].into(),
        }
    });
    composed.collect()
}
