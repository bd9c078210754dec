//! Aligns trailing comments.
//!
//! A comment one space after the code stays there. Within a paragraph, those that the author set
//! further off share a column: the one that most of them had, unless the code now needs it.

use syntax::clocks::SyntaxKind;

use super::lines::Place;
use super::words::Word;

pub(super) fn align(words: &[Word], places: &mut [Place]) {
    // A listing that was indented as a whole moves left together with its comments.
    let begins_line = |&(index, word): &(usize, &Word)| {
        (index == 0 || word.written.breaks > 0) && word.kind != SyntaxKind::End
    };
    let line_starts = words.iter().enumerate().filter(begins_line);
    let margin = line_starts.map(|(_, word)| word.written.column).min().unwrap_or(0);

    let mut start = 0;
    for paragraph in places.chunk_by_mut(|_, next| next.breaks < 2) {
        let words = &words[start..start + paragraph.len()];
        start += paragraph.len();
        align_paragraph(words, paragraph, margin);
    }
}

fn align_paragraph(words: &[Word], places: &mut [Place], margin: u32) {
    let is_trailing = |&index: &usize| {
        let ends_line = places.get(index + 1).is_none_or(|next| next.breaks > 0);
        let word = &words[index];
        word.is_comment() && !word.spans_lines && places[index].breaks == 0 && ends_line
    };
    let trailing: Vec<usize> = (1..words.len()).filter(is_trailing).collect();
    let is_set_off = |index: usize| words[index].written.padding > 1 && !words[index].holds_column;
    let set_off = trailing.iter().filter(|&&index| is_set_off(index));
    let usual = most_common(set_off.map(|&index| words[index].written.column).collect());
    let is_aligned = |index: usize| {
        let word = &words[index];
        is_set_off(index) || Some(word.written.column) == usual && !word.holds_column
    };

    let aligned = trailing.iter().filter(|&&index| is_aligned(index));
    let needed = aligned.map(|&index| places[index].column + u32::from(is_set_off(index))).max();
    let column = needed.max(usual.map(|usual| usual.saturating_sub(margin))).unwrap_or(0);

    for index in trailing {
        if is_aligned(index) {
            move_to(&mut places[index], column);
        } else if words[index].holds_column {
            let as_written = places[index].column + words[index].written.padding.saturating_sub(1);
            move_to(&mut places[index], as_written);
        }
        // A comment may go on in the lines right below it.
        let continues = |&next: &usize| {
            let word = &words[next];
            word.kind == SyntaxKind::LineComment
                && word.written.column == words[index].written.column
        };
        let column = places[index].column;
        for next in (index + 1..words.len()).take_while(continues) {
            move_to(&mut places[next], column);
        }
    }
}

fn move_to(place: &mut Place, column: u32) {
    place.padding = place.padding + column - place.column;
    place.column = column;
}

/// The largest, if several are as common.
fn most_common(mut columns: Vec<u32>) -> Option<u32> {
    columns.sort_unstable();
    columns.chunk_by(u32::eq).max_by_key(|run| run.len()).map(|run| run[0])
}
