//! Parses a long text in pieces, on all cores.
//!
//! The pieces are runs of elements of the file, or of one block that is most of the file. The
//! cuts are guesses from the layout. They hold if each piece is balanced and ends as the next one
//! assumed, which are the conditions under which an edit reparses segments on their own.

use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use rowan::{GreenNode, TextSize};

use super::SyntaxKind::*;
use super::grammar::{self, Boundary, Context, Parsed};
use super::{Parse, SyntaxError, SyntaxNode, lexer, text_range};
use crate::edit::Edit;

/// Enough for the deepest nesting, in a debug build.
const STACK_BYTES: usize = 16 << 20;

/// How many beginnings of the tree are shown at most. Each costs a pass over its segments.
const MAX_PREVIEWS: usize = 16;

/// `None` if the text has no cut, or one that does not hold.
pub(super) fn parse(
    text: &str,
    piece_bytes: usize,
    mut preview: impl FnMut(&GreenNode),
) -> Option<Parse> {
    let mut parse_sequence = |range: Range<usize>| {
        let pieces = Pieces::cut(text, range.clone(), piece_bytes)?;
        pieces.parse(&Frame::around(text, range)?, &mut preview)
    };
    if text.len() <= piece_bytes {
        return None;
    }
    parse_sequence(0..text.len()).or_else(|| parse_sequence(long_block(text)?))
}

/// The inside of the innermost block that is more than half of the text.
fn long_block(text: &str) -> Option<Range<usize>> {
    let mut open = Vec::new();
    for (at, kind) in lexer::parentheses(text) {
        if kind == LParen {
            open.push(at + 1);
        } else if let start = open.pop()?
            && at - start > text.len() / 2
        {
            return Some(start..at);
        }
    }
    None
}

/// The tree of a text from which the elements of the file, or those of one block, are left out.
struct Frame {
    parse: Parse,
    /// The empty file or block.
    owner: SyntaxNode,
    gap: Range<usize>,
}

impl Frame {
    fn around(text: &str, gap: Range<usize>) -> Option<Self> {
        let rest = [&text[..gap.start], &text[gap.end..]].concat();
        let parse = grammar::parse(&rest, Context::FILE).into_parse(&rest);
        let owner = match gap.start {
            0 => parse.syntax(),
            at => {
                let parentheses = parse.syntax().covering_element(text_range(at - 1, at + 1));
                parentheses.into_node().filter(|node| node.kind() == Block)?
            }
        };
        let is_balanced = !parse.errors.iter().any(SyntaxError::is_far_reaching);
        is_balanced.then_some(Self { parse, owner, gap })
    }

    fn filled<'a>(&self, pieces: impl Iterator<Item = &'a Parsed>) -> GreenNode {
        let segments = pieces.flat_map(|it| it.root.children()).map(|it| it.to_owned());
        let at = usize::from(self.owner.kind() == Block);
        self.owner.replace_with(self.owner.green().splice_children(at..at, segments))
    }
}

struct Piece {
    range: Range<usize>,
    after: Boundary,
    /// Stays empty if a cut does not hold.
    parsed: OnceLock<Parsed>,
}

struct Pieces<'a> {
    text: &'a str,
    all: Vec<Piece>,
    /// The first that no thread has taken.
    next: AtomicUsize,
}

impl<'a> Pieces<'a> {
    /// `None` if one piece would be most of the sequence, and so leave the other cores idle.
    fn cut(text: &'a str, sequence: Range<usize>, piece_bytes: usize) -> Option<Self> {
        let margin = margin(text, sequence.clone());
        let (mut all, mut cut) = (Vec::new(), Some((sequence.start, Boundary::Start)));
        while let Some((start, after)) = cut {
            cut = next_cut(&text[..sequence.end], start + piece_bytes, margin);
            let range = start..cut.map_or(sequence.end, |(end, _)| end);
            all.push(Piece { range, after, parsed: OnceLock::new() });
        }
        let is_even = all.iter().all(|piece| piece.range.len() < sequence.len() * 3 / 4);
        is_even.then(|| Self { text, all, next: AtomicUsize::new(0) })
    }

    fn parse(&self, frame: &Frame, preview: &mut impl FnMut(&GreenNode)) -> Option<Parse> {
        let count = self.all.len();
        let (top_level, outer_nesting) = (frame.owner.kind() != Block, frame.parse.nesting_bound);
        let parse_one = || self.parse_one(top_level, outer_nesting);
        thread::scope(|scope| {
            for _ in 1..thread::available_parallelism().map_or(1, usize::from).min(count) {
                // If it cannot be started, the others do its share.
                _ = thread::Builder::new()
                    .stack_size(STACK_BYTES)
                    .spawn_scoped(scope, || while parse_one() {});
            }
            let mut shown = 0;
            while parse_one() {
                while let ready = self.ready().count()
                    && ready > shown + count / MAX_PREVIEWS
                {
                    preview(&frame.filled(self.ready().take(ready)));
                    shown = ready;
                }
            }
        });
        (self.ready().count() == count).then(|| self.join(frame))
    }

    /// Gives whether there may be more to do.
    fn parse_one(&self, top_level: bool, outer_nesting: u32) -> bool {
        let index = self.next.fetch_add(1, Ordering::Relaxed);
        let (Some(piece), next) = (self.all.get(index), self.all.get(index + 1)) else {
            return false;
        };
        let context = Context { top_level, after: piece.after, is_last: next.is_none() };
        let parsed = grammar::parse(&self.text[piece.range.clone()], context);
        let holds = outer_nesting + parsed.nesting <= crate::MAX_NESTING
            && (top_level || parsed.fits_in_block)
            && !parsed.errors.iter().any(SyntaxError::is_far_reaching)
            && piece.after.separates(parsed.first_token)
            && next.is_none_or(|next| parsed.last_boundary() == Some(next.after));
        if holds {
            _ = piece.parsed.set(parsed);
        } else {
            self.next.fetch_max(self.all.len(), Ordering::Relaxed);
        }
        holds
    }

    fn ready(&self) -> impl Iterator<Item = &Parsed> {
        self.all.iter().map_while(|piece| piece.parsed.get())
    }

    fn join(&self, frame: &Frame) -> Parse {
        let Frame { parse, gap, .. } = frame;
        let filling =
            Edit { range: text_range(gap.start, gap.start), text: &self.text[gap.clone()] };
        let around = parse.errors.iter();
        let mut errors: Vec<_> =
            around.map(|&it| SyntaxError { range: filling.shift(it.range), ..it }).collect();
        for (parsed, piece) in self.ready().zip(&self.all) {
            let shift = TextSize::new(piece.range.start as u32);
            errors.extend(
                parsed.errors.iter().map(|&it| SyntaxError { range: it.range + shift, ..it }),
            );
        }
        errors.sort_by_key(|error| error.range.start());
        let nesting = self.ready().map(|it| it.nesting).max().unwrap_or(0);
        Parse {
            green: frame.filled(self.ready()),
            errors,
            nesting_bound: parse.nesting_bound + nesting,
        }
    }
}

/// The indentation of a sequence's elements: the least among the first lines that begin with a word.
fn margin(text: &str, sequence: Range<usize>) -> &str {
    const SAMPLE_LINES: usize = 1000;
    // A block begins in the middle of a line.
    let lines = text[sequence.clone()].lines().skip(usize::from(sequence.start > 0));
    let margins = lines.take(SAMPLE_LINES).filter_map(|line| {
        let (margin, code) = line.split_at(line.len() - line.trim_start().len());
        code.starts_with(char::is_alphabetic).then_some(margin)
    });
    margins.min_by_key(|margin| margin.len()).unwrap_or_default()
}

/// After the last token of a line, where the next line begins at the margin.
fn next_cut(text: &str, from: usize, margin: &str) -> Option<(usize, Boundary)> {
    let mut line_start = text.ceil_char_boundary(from);
    line_start += text[line_start..].find('\n')? + 1;
    loop {
        let length = text[line_start..].find('\n')? + 1;
        let (line, rest) = text[line_start..].split_at(length);
        let next = rest.trim_start_matches(['\r', '\n']);
        if let Some(code) = next.strip_prefix(margin)
            && code.starts_with(char::is_alphabetic)
            && let Some(last) = lexer::lex(line).iter().rfind(|token| !token.kind.is_trivia())
            && let Some(after) = match last.kind {
                _ if code.starts_with("def ") => Some(Boundary::Procedure),
                Semicolon => Some(Boundary::Semicolon),
                InKw => Some(Boundary::In),
                _ => None,
            }
        {
            return Some((line_start + usize::from(last.range.end()), after));
        }
        line_start = text.len() - next.len();
    }
}
