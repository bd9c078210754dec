//! Settles which gaps break, and how far each line is indented.

use syntax::clocks::SyntaxKind;

use super::FormatOptions;
use super::layout::{Break, Layout};

/// Where a word stands in the formatted text.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Place {
    /// The line breaks before it.
    pub(super) breaks: u8,
    /// The columns of space before it on its line.
    pub(super) padding: u32,
    pub(super) column: u32,
    /// How many levels its line is indented.
    pub(super) level: u32,
}

pub(super) fn place(layout: &Layout, options: FormatOptions) -> Vec<Place> {
    let Layout { words, gaps, groups } = layout;
    let ruler = Ruler::new(layout);
    let mut places = Vec::with_capacity(words.len());
    places.push(Place::default());
    for (index, (word, gap)) in words.iter().zip(gaps).enumerate().skip(1) {
        let (previous, previous_place) = (&words[index - 1], places[index - 1]);
        let after_closer = previous.kind == SyntaxKind::RParen && previous_place.breaks > 0;
        let breaks = match gap.breaks {
            Break::Never => false,
            Break::Always => true,
            Break::AfterCloser => after_closer,
            Break::UnlessAfterCloser => !after_closer,
            Break::With(group) => {
                let group = &groups[group as usize];
                let width = ruler.width_on_one_line(group.start, group.end - 1);
                width.is_none_or(|width| places[group.start].column + width > options.line_width)
            }
        };
        places.push(if breaks {
            let may_be_blank = gap.may_be_blank && previous.kind != SyntaxKind::LParen;
            let level = places[gap.indent.anchor as usize].level + u32::from(gap.indent.deeper);
            let column = level * options.indent_width;
            let breaks = if may_be_blank { word.written.breaks.max(1) } else { 1 };
            Place { breaks, padding: column, column, level }
        } else {
            let start = if previous.spans_lines { 0 } else { previous_place.column };
            let padding = u32::from(gap.spaced);
            let column = start + previous.width + padding;
            Place { breaks: 0, padding, column, level: previous_place.level }
        });
    }
    places
}

/// Measures any range of words in constant time.
struct Ruler(Vec<Mark>);

/// A word's position if the whole file were one line.
#[derive(Clone, Copy)]
struct Mark {
    start: u32,
    /// The end of the code that follows it with no chance of a break.
    reach: u32,
    /// How many breaks up to here cannot be avoided.
    forced_breaks: u32,
}

impl Ruler {
    fn new(Layout { words, gaps, .. }: &Layout) -> Self {
        let (mut end, mut forced_breaks) = (0, 0);
        let marks = words.iter().zip(gaps).map(|(word, gap)| {
            let is_forced = matches!(gap.breaks, Break::Always | Break::UnlessAfterCloser);
            forced_breaks += u32::from(is_forced || word.spans_lines);
            let start = end + u32::from(gap.spaced);
            end = start + word.width;
            Mark { start, reach: end, forced_breaks }
        });
        let mut marks: Vec<_> = marks.collect();
        for index in (1..marks.len()).rev() {
            let is_glued = matches!(gaps[index].breaks, Break::Never | Break::AfterCloser);
            if is_glued && !words[index].is_comment() {
                marks[index - 1].reach = marks[index].reach;
            }
        }
        Self(marks)
    }

    /// `None` if the words cannot share a line.
    fn width_on_one_line(&self, first: usize, last: usize) -> Option<u32> {
        let (first, last) = (self.0[first], self.0[last]);
        (first.forced_breaks == last.forced_breaks).then(|| last.reach - first.start)
    }
}
