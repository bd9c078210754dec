//! An `allow` comment silences whole lines, so those are neither split nor joined to others.

use syntax::clocks::SyntaxKind;

use super::layout::{Break, Layout};
use crate::model::allowed_codes;

pub(super) fn keep_lines(source: &str, Layout { words, gaps, .. }: &mut Layout) {
    // The last word is the end of the file, which always begins a line.
    let words = &words[..words.len() - 1];
    let (mut start, mut follows_comment) = (0, false);
    for line in words.chunk_by(|_, next| next.written.breaks == 0) {
        let (end, last) = (start + line.len(), line[line.len() - 1]);
        let has_comment =
            last.kind == SyntaxKind::LineComment && allowed_codes(&source[last.range]).is_some();
        if has_comment || follows_comment {
            gaps[start].breaks = Break::Always;
            gaps[start + 1..end].iter_mut().for_each(|gap| gap.breaks = Break::Never);
            gaps[end].breaks = Break::Always;
        }
        (start, follows_comment) = (end, has_comment);
    }
}
