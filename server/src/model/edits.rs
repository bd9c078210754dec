//! Applies safe fixes until none is left, since mending one fault may uncover the next.

use std::collections::BTreeMap;

use rowan::{TextRange, TextSize};

use super::{Fix, FixAll, TextEdit};
use crate::base::Text;

/// Far more than any chain of faults that hide one another.
const MAX_ROUNDS: usize = 50;

/// One version of a file, with its safe fixes.
pub(crate) struct Round {
    pub(crate) text: Text,
    pub(crate) syntax_errors: usize,
    pub(crate) fixes: Vec<Fix>,
    /// The fixes are for syntax errors, so they are worth keeping only if fewer are left.
    pub(crate) mends_syntax: bool,
}

impl FixAll {
    /// Stops before a round that would add a syntax error. `open` gives the file with a new text, and
    /// may reuse what it gave last.
    pub(crate) fn in_rounds<S>(
        first: &S,
        open: impl Fn(Option<S>, &str) -> S,
        examine: impl Fn(&S, usize) -> Round,
    ) -> Self {
        let mut all = Self::default();
        let mut round = examine(first, 0);
        let mut last = None;
        for count in 1..=MAX_ROUNDS {
            let step = Self::independent(round.fixes);
            if step.edits.is_empty() {
                break;
            }
            let fixed = apply(&round.text.rope().to_string(), &step.edits);
            let opened = open(last.take(), &fixed);
            let next = examine(last.insert(opened), count);
            if next.syntax_errors + usize::from(round.mends_syntax) > round.syntax_errors {
                break;
            }
            all.applied += step.applied;
            all.edits = compose(&all.edits, &step.edits, &fixed);
            round = next;
        }
        all
    }

    /// This, and then `next`, which starts from `text`, the result of this.
    pub(crate) fn followed_by(self, next: &Self, text: &str) -> Self {
        let edits = compose(&self.edits, &next.edits, &apply(text, &next.edits));
        Self { edits, applied: self.applied + next.applied }
    }

    /// Leaves out a fix that meets an earlier one.
    fn independent(fixes: Vec<Fix>) -> Self {
        let mut taken = BTreeMap::<TextSize, TextEdit>::new();
        let mut applied = 0;
        for fix in fixes {
            // Blocks that are never closed may all end at one place.
            if let [closer] = &fix.edits[..]
                && closer.text == ")"
                && let Some(earlier) = taken.get_mut(&closer.range.start())
                && earlier.text.ends_with(')')
            {
                earlier.text.push(')');
                applied += 1;
                continue;
            }
            let nearest =
                |edit: &TextEdit| taken.range(..=edit.range.end()).next_back().map(|it| it.1.range);
            if fix
                .edits
                .iter()
                .all(|edit| nearest(edit).is_none_or(|it| it.end() < edit.range.start()))
            {
                taken.extend(fix.edits.into_iter().map(|edit| (edit.range.start(), edit)));
                applied += 1;
            }
        }
        Self { edits: taken.into_values().collect(), applied }
    }
}

/// `edits` are sorted and do not overlap.
pub(crate) fn apply(text: &str, edits: &[TextEdit]) -> String {
    let mut result = String::with_capacity(text.len());
    let mut copied = 0;
    for edit in edits {
        result.push_str(&text[copied..edit.range.start().into()]);
        result.push_str(&edit.text);
        copied = edit.range.end().into();
    }
    result + &text[copied..]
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
