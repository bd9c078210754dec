//! The formatter. It changes only the space between tokens and comments, so it can neither lose
//! a comment nor change what a program means.
//!
//! Like gofmt, it respects the author's line breaks wherever a break reads well. [`layout`] says
//! where breaks may go, [`lines`] settles them, and [`comments`] aligns trailing comments.

mod allowed;
mod comments;
mod layout;
mod lines;
#[cfg(test)]
mod tests;
mod words;

use rowan::{TextRange, TextSize};
use syntax::clocks::Parse;

use self::lines::Place;
use self::words::Word;
use super::Snapshot;
use crate::model::{FormatError, FormatOptions, MAX_FILE_BYTES, TextEdit};

impl Snapshot {
    /// The edits that format the file: sorted, apart, and as small as they can be.
    pub(crate) fn format(&self, options: FormatOptions) -> Result<Vec<TextEdit>, FormatError> {
        format(self.parse(), options)
    }
}

fn format(parse: &Parse, options: FormatOptions) -> Result<Vec<TextEdit>, FormatError> {
    if let Some(error) = parse.errors().first() {
        return Err(FormatError::Syntax(error.range.start()));
    }
    let options = FormatOptions { indent_width: options.indent_width.clamp(1, 16), ..options };
    let root = parse.syntax();
    let source = root.to_string();
    let mut layout = layout::of_file(&root, options.indent_width);
    allowed::keep_lines(&source, &mut layout);
    let mut places = lines::place(&layout, options);
    comments::align(&layout.words, &mut places);

    let size = |(word, place): (&Word, &Place)| {
        u64::from(u32::from(word.range.len()) + place.padding + u32::from(place.breaks))
    };
    if layout.words.iter().zip(&places).map(size).sum::<u64>() > MAX_FILE_BYTES as u64 {
        return Err(FormatError::TooLarge);
    }
    Ok(edits(&source, &layout.words, &places, options))
}

fn edits(source: &str, words: &[Word], places: &[Place], options: FormatOptions) -> Vec<TextEdit> {
    let usual_line_end = first_line_end(source).unwrap_or("\n");
    let mut start =
        if source.starts_with('\u{feff}') { TextSize::of('\u{feff}') } else { 0.into() };
    let mut edits = Vec::new();
    let mut new = String::new();
    for (word, place) in words.iter().zip(places) {
        let gap = TextRange::new(start, word.range.start());
        let old = &source[gap];
        let line_end = first_line_end(old).unwrap_or(usual_line_end);
        let tabs = if options.use_tabs && place.breaks > 0 {
            place.level.min(place.padding / options.indent_width)
        } else {
            0
        };
        let spaces = place.padding - tabs * options.indent_width;
        new.clear();
        new.extend(std::iter::repeat_n(line_end, place.breaks.into()));
        new.extend(std::iter::repeat_n('\t', tabs as usize));
        new.extend(std::iter::repeat_n(' ', spaces as usize));
        if old != new {
            edits.push(smallest_edit(gap, old, &new));
        }
        start = word.range.end();
    }
    edits
}

fn first_line_end(text: &str) -> Option<&'static str> {
    let rest = &text[text.find(['\r', '\n'])?..];
    ["\r\n", "\r", "\n"].into_iter().find(|line_end| rest.starts_with(line_end))
}

/// Leaves out what `old` and `new`, which is ASCII, begin and end with alike. An editor has no
/// position between CR and LF, so the edit never begins or ends there.
fn smallest_edit(range: TextRange, old: &str, new: &str) -> TextEdit {
    let splits_line_end = |at: usize| old[..at].ends_with('\r') && old[at..].starts_with('\n');
    let mut prefix = old.bytes().zip(new.bytes()).take_while(|(a, b)| a == b).count();
    prefix -= usize::from(splits_line_end(prefix));
    let tails = old[prefix..].bytes().rev().zip(new[prefix..].bytes().rev());
    let mut suffix = tails.take_while(|(a, b)| a == b).count();
    suffix -= usize::from(splits_line_end(old.len() - suffix));
    TextEdit {
        range: TextRange::new(
            range.start() + TextSize::new(prefix as u32),
            range.end() - TextSize::new(suffix as u32),
        ),
        text: new[prefix..new.len() - suffix].to_owned(),
    }
}
