//! Turns the states of lines into hints, alike for both languages.

use std::ops::Range;

use unicode_width::UnicodeWidthStr;

use super::column::Columns;
use super::label::Label;
use super::{Hint, HintConfig, HintLayout, LABEL, Room, Row};
use crate::model::Features;

/// R and Q end by this column. It leaves a window of 120 room for its signs.
const RIGHT_EDGE: usize = 118;
/// A wider line has as much room as one of this width, since it does not fit anyway.
const USUAL_LINE_WIDTH: usize = 80;

/// How many members of each set are compared with the line above.
const COMPARED: Room = Room::of(8);

/// How many members the tooltips of several lines may list in all, and at the least each.
const TOOLTIP_BUDGET: usize = 12_000;
const MIN_TOOLTIP_MEMBERS: usize = 12;

const GAP: &str = "  ";

/// A line's hint is the same whichever `lines` it is asked with.
pub(in crate::model) fn hints(
    file: &(impl Features + ?Sized),
    lines: Range<u32>,
    config: &HintConfig,
) -> Vec<Hint> {
    let rows = file.rows(lines.clone(), COMPARED, config);
    let is_cut = config.tooltips && rows.iter().any(|it| !it.sets.is_whole());
    let fuller = is_cut.then(|| {
        let share = if lines.len() > 1 { TOOLTIP_BUDGET / rows.len() } else { usize::MAX };
        file.rows(lines.clone(), Room::of(share.max(MIN_TOOLTIP_MEMBERS)), config)
    });
    let mut columns = Columns::new(file.text(), config.tab_size);

    let mut hints = Vec::new();
    for (index, row) in rows.iter().enumerate().filter(|(_, it)| lines.contains(&it.line)) {
        let above = index.checked_sub(1).filter(|_| row.follows).map(|index| &rows[index]);
        let is_unchanged = config.only_changes && above.is_some_and(|it| it.sets == row.sets);
        if row.summary.is_none() && (is_unchanged || row.sets.is_left_out()) {
            continue;
        }
        let mut hint = match config.layout {
            HintLayout::Full => full(row, config),
            HintLayout::Aligned => {
                let (width, column) = columns.of(row.line);
                let start = width.clamp(column, USUAL_LINE_WIDTH) + 1;
                Hint {
                    offset: file.text().line_range(row.line).end(),
                    padding: column.saturating_sub(width),
                    label: compact(row, above, RIGHT_EDGE - start, config),
                    tooltip: None,
                }
            }
        };
        if config.tooltips {
            hint.tooltip = tooltip(&fuller.as_ref().unwrap_or(&rows)[index], &hint.label, config);
        }
        hints.push(hint);
    }
    hints
}

fn full(row: &Row, config: &HintConfig) -> Hint {
    let summary = row.summary.as_ref().map(|it| format!("[{}]", it.whole));
    let label = followed_by(row.sets.spelled(LABEL, config), summary);
    Hint { offset: row.code_end, padding: 0, label, tooltip: None }
}

fn compact(row: &Row, above: Option<&Row>, width: usize, config: &HintConfig) -> String {
    let label = Label::new(row, above, config);
    let state = label.state(width);
    let remark = match &row.summary {
        Some(summary) => (!summary.brief.is_empty()).then(|| format!("[{}]", summary.brief)),
        None => label.change(width.saturating_sub(state.width() + GAP.len())),
    };
    followed_by(state, remark)
}

fn followed_by(state: String, remark: Option<String>) -> String {
    match remark {
        Some(remark) if state.is_empty() => remark,
        Some(remark) => state + GAP + &remark,
        None => state,
    }
}

/// What the label leaves out, and the reason for each `?`.
fn tooltip(row: &Row, label: &str, config: &HintConfig) -> Option<String> {
    let state = row.sets.spelled(Room::of(usize::MAX), config);
    let summary = row.summary.iter().filter(|it| !label.contains(&it.whole));
    let summary = summary.map(|it| format!("The procedure {}.", it.whole));
    let notes: Vec<_> = summary.chain(row.doubts.iter().cloned()).collect();
    let adds = !label.starts_with(&state) || !notes.is_empty();
    adds.then(|| notes.iter().fold(state, |text, it| text + "\n" + it).trim_start().into())
}
