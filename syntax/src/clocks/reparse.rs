//! Applies an edit to a tree by parsing only the segments that it touches.
//!
//! The blocks in those segments that the edit leaves alone are kept as they are, so the work does
//! not depend on how much is nested there. Unbalanced brackets are repaired from the layout of the
//! top-level elements around them, which are lexed again.

use std::cell::LazyCell;
use std::ops::Range;

use rowan::{GreenNode, GreenNodeData, NodeOrToken, TextRange, TextSize};

use super::SyntaxKind::{self, *};
use super::brackets::{self, ContextNeeded, Repaired};
use super::grammar::{self, Boundary, Context, KeptBlock, Parsed};
use super::{Parse, SyntaxError, SyntaxNode, lexer};
use crate::builder::Builder;
use crate::edit::{Edit, is_inside};
use crate::limits::{self, MAX_NESTING};

pub(super) fn reparse(old: &Parse, edit: Edit<'_>) -> Parse {
    let root = old.syntax();
    if old.nesting_bound > MAX_NESTING || limits::may_be_too_large(edit.text) {
        return Parse::new(&edit.apply(&root));
    }
    let innermost_block = edit.enclosing(&root, Block).last().unwrap_or_else(|| root.clone());
    let is_balanced = !old.errors.iter().any(SyntaxError::is_far_reaching);
    is_balanced
        .then(|| reparse_in(old, innermost_block, edit, Reach::Segments))
        .flatten()
        .or_else(|| reparse_in(old, root.clone(), edit, Reach::Definitions))
        .or_else(|| reparse_in(old, longest_intact_block(old, &root, edit)?, edit, Reach::Repairs))
        .or_else(|| reparse_in(old, root.clone(), edit, Reach::Repairs))
        .unwrap_or_else(|| Parse::new(&edit.apply(&root)))
}

/// Of the blocks that hold the edit and every odd bracket, the one with the most segments.
fn longest_intact_block(old: &Parse, root: &SyntaxNode, edit: Edit<'_>) -> Option<SyntaxNode> {
    let range = trouble(old, edit);
    let blocks = Edit { range, ..edit }.enclosing(root, Block);
    blocks.max_by_key(|block| block.green().children().len())
}

/// The edit, and the errors whose recovery it may change from afar.
fn trouble(old: &Parse, edit: Edit<'_>) -> TextRange {
    let errors = old.errors.iter().filter(|error| error.is_far_reaching());
    errors.fold(edit.range, |range, error| range.cover(error.range))
}

/// The repairs that the whole new text needs, found from as little of it as will do.
fn all_repairs(old: &Parse, edit: Edit<'_>) -> Vec<Repaired> {
    let segments = Segments::of(old.syntax());
    let mut run = segments.touching(trouble(old, edit));
    loop {
        let source = Source::new(&segments, run.clone(), edit, Reach::Repairs);
        let paired = brackets::pair(&source.text, lexer::lex(&source.text));
        let step = |is_needed: bool| if is_needed { 3 * run.len() } else { 0 };
        let ContextNeeded { before, after } = paired.context_needed;
        let wider = segments.widen(&run, step(before), step(after));
        if wider == run {
            return source.place_repairs(&brackets::repairs(&paired.tokens));
        }
        run = wider;
    }
}

/// A run of more segments, and of a good part of the file, is left to a wider reach.
const MAX_CHEAP_RUN: usize = 8;

#[derive(Clone, Copy, PartialEq)]
enum Reach {
    /// Any segments, which must stay balanced.
    Segments,
    /// Segments that reach from one `def` in the first column to another.
    Definitions,
    /// Segments whose brackets, taken alone, are repaired as those of the whole file.
    Repairs,
}

fn reparse_in(old: &Parse, owner: SyntaxNode, edit: Edit<'_>, reach: Reach) -> Option<Parse> {
    let segments = Segments::of(owner);
    let mut run =
        segments.touching(if reach == Reach::Repairs { trouble(old, edit) } else { edit.range });
    let all_repairs = LazyCell::new(|| all_repairs(old, edit));
    let mut step = 1;
    loop {
        if reach == Reach::Definitions {
            run = segments.widen_to_definitions(run);
        }
        let is_much = run == segments.all || run.len() > MAX_CHEAP_RUN.max(segments.all.len() / 4);
        if reach != Reach::Segments && is_much {
            return None;
        }
        let source = Source::new(&segments, run.clone(), edit, reach);
        let context = segments.context(&run);
        let mut builder = Builder::new(&source.text);
        run.clone().for_each(|index| builder.remember(segments.get(index), Block.into()));
        let parsed = grammar::parse_reusing(&source.text, context, &source.kept, builder);
        let has = |test: fn(&SyntaxError) -> bool| parsed.errors.iter().any(test);
        let is_self_contained = parsed.nesting <= MAX_NESTING
            && parsed.kept_nesting.len() == source.kept.len()
            && (context.top_level || parsed.fits_in_block)
            && match reach {
                Reach::Segments => !has(SyntaxError::is_far_reaching),
                Reach::Definitions | Reach::Repairs => {
                    !has(|error| error.kind == super::ErrorKind::UnterminatedComment)
                }
            };
        if !is_self_contained {
            return None;
        }
        let is_anchored = match reach {
            Reach::Segments => true,
            Reach::Definitions => run.start == 0 || parsed.starts_afresh,
            Reach::Repairs => {
                parsed.repairs.is_empty() || source.place_repairs(&parsed.repairs) == *all_repairs
            }
        };
        if is_anchored && segments.accepts(&run, context, &parsed) {
            return splice(old, &segments, run, edit, &source, parsed);
        }
        run = segments.widen(&run, step, step);
        step *= 2;
    }
}

/// The segments of a file or block, by their indices among its children.
struct Segments {
    owner: SyntaxNode,
    green: GreenNode,
    all: Range<usize>,
}

impl Segments {
    fn of(owner: SyntaxNode) -> Self {
        let green = owner.green().into_owned();
        let parens = usize::from(owner.kind() == Block);
        Self { all: parens..green.children().len() - parens, owner, green }
    }

    fn get(&self, index: usize) -> &GreenNodeData {
        self.green.children().nth(index).and_then(NodeOrToken::into_node).expect("a segment")
    }

    /// With a character to spare on either side, so that the tokens at the two ends stay put.
    fn touching(&self, range: TextRange) -> Range<usize> {
        let index_at = |offset: TextSize| {
            let child = self.owner.child_or_token_at_range(TextRange::at(offset, 1.into()))?;
            Some(child.index()).filter(|index| self.all.contains(index))
        };
        let first = range.start().checked_sub(1.into()).and_then(index_at);
        first.unwrap_or(self.all.start)..index_at(range.end()).map_or(self.all.end, |last| last + 1)
    }

    fn widen(&self, run: &Range<usize>, before: usize, after: usize) -> Range<usize> {
        run.start.saturating_sub(before).max(self.all.start)..(run.end + after).min(self.all.end)
    }

    fn widen_to_definitions(&self, mut run: Range<usize>) -> Range<usize> {
        while run.start > 0 && !starts_afresh(self.get(run.start)) {
            run.start -= 1;
        }
        while run.end < self.all.end && !starts_afresh(self.get(run.end)) {
            run.end += 1;
        }
        run
    }

    fn start_of(&self, index: usize) -> TextSize {
        let before = self.green.children().take(index).map(|child| child.text_len());
        self.owner.text_range().start() + before.sum::<TextSize>()
    }

    fn boundary_before(&self, index: usize) -> Boundary {
        if index == self.all.start {
            Boundary::Start
        } else {
            Boundary::after_segment(self.get(index - 1))
        }
    }

    fn context(&self, run: &Range<usize>) -> Context {
        Context {
            top_level: self.owner.kind() == SourceFile,
            after: self.boundary_before(run.start),
            is_last: run.end == self.all.end,
        }
    }

    /// Whether the neighbours of `run` would parse as before beside its new text.
    fn accepts(&self, run: &Range<usize>, context: Context, parsed: &Parsed) -> bool {
        context.after.separates(parsed.first_token)
            && self.is_clean_before(run.start)
            && self.is_clean_before(run.end)
            && (context.is_last || parsed.last_boundary() == Some(self.boundary_before(run.end)))
    }

    /// It is not where broken text was cut only for its length.
    fn is_clean_before(&self, index: usize) -> bool {
        index == self.all.end || self.boundary_before(index).separates(first_token(self.get(index)))
    }
}

fn first_token(node: &GreenNodeData) -> SyntaxKind {
    match node.children().find(|child| !SyntaxKind::from(child.kind()).is_trivia()) {
        Some(NodeOrToken::Node(child)) => first_token(child),
        child => child.map_or(End, |token| token.kind().into()),
    }
}

fn starts_afresh(segment: &GreenNodeData) -> bool {
    let mut at_line_start = false;
    for child in segment.children() {
        match child {
            NodeOrToken::Token(trivia) => at_line_start = trivia.text().ends_with(['\n', '\r']),
            NodeOrToken::Node(node) => return at_line_start && node.kind() == Procedure.into(),
        }
    }
    false
}

/// The new text of a run of segments, with `()` standing in for each block that is kept.
struct Source {
    text: String,
    kept: Vec<KeptBlock>,
    /// For each kept block: where it was, and how many blocks of the run were around it.
    origins: Vec<(TextRange, u32)>,
    old_range: TextRange,
}

impl Source {
    fn new(segments: &Segments, run: Range<usize>, edit: Edit<'_>, reach: Reach) -> Self {
        let old_range = TextRange::empty(segments.start_of(run.start));
        let mut source = Self { text: String::new(), kept: vec![], origins: vec![], old_range };
        let keep_outside = (reach == Reach::Segments).then_some(edit.range);
        for index in run {
            source.append(segments.get(index), keep_outside, 0);
        }
        let before = source.origins.partition_point(|(range, _)| range.end() <= edit.range.start());
        let hidden: TextSize = source.kept[..before].iter().map(hidden_len).sum();
        let replaced = edit.range - old_range.start() - hidden;
        source.text.replace_range(Range::<usize>::from(replaced), edit.text);
        for block in &mut source.kept[before..] {
            block.offset = block.offset - replaced.len() + TextSize::of(edit.text);
        }
        source
    }

    fn append(&mut self, node: &GreenNodeData, keep_outside: Option<TextRange>, blocks: u32) {
        let range = TextRange::at(self.old_range.end(), node.text_len());
        let is_block = SyntaxKind::from(node.kind()) == Block;
        let is_apart = |edit: TextRange| range.end() <= edit.start() || edit.end() <= range.start();
        if is_block && keep_outside.is_some_and(is_apart) {
            self.kept.push(KeptBlock { offset: TextSize::of(&self.text), green: node.to_owned() });
            self.origins.push((range, blocks));
            self.text.push_str("()");
            self.old_range = self.old_range.cover(range);
            return;
        }
        for child in node.children() {
            match child {
                NodeOrToken::Node(child) => {
                    self.append(child, keep_outside, blocks + u32::from(is_block))
                }
                NodeOrToken::Token(token) => {
                    self.text.push_str(token.text());
                    self.old_range =
                        self.old_range.cover_offset(self.old_range.end() + token.text_len());
                }
            }
        }
    }

    /// Moves errors, which are in source order, from this text to the file.
    fn place(&self, errors: &mut [SyntaxError]) {
        let mut kept = self.kept.iter().peekable();
        let mut shift = self.old_range.start();
        for error in errors {
            while let Some(block) = kept.next_if(|block| block.offset < error.range.start()) {
                shift += hidden_len(block);
            }
            error.range += shift;
        }
    }

    /// Moves repairs to the file, from a text that keeps no block.
    fn place_repairs(&self, repairs: &[Repaired]) -> Vec<Repaired> {
        repairs.iter().map(|&(at, kind)| (at + self.old_range.start(), kind)).collect()
    }

    /// Whether an error of the old tree comes from text that was not parsed again.
    fn spares(&self, error: &SyntaxError) -> bool {
        let next = self.origins.partition_point(|(range, _)| range.end() <= error.range.start());
        !self.old_range.contains_range(error.range)
            || self.origins.get(next).is_some_and(|(block, _)| is_inside(error.range, *block))
    }
}

fn hidden_len(block: &KeptBlock) -> TextSize {
    block.green.text_len() - TextSize::of("()")
}

fn splice(
    old: &Parse,
    segments: &Segments,
    run: Range<usize>,
    edit: Edit<'_>,
    source: &Source,
    mut parsed: Parsed,
) -> Option<Parse> {
    let around = segments.owner.ancestors().filter(|node| node.kind() != Segment).count() as u32;
    let sunk = std::iter::zip(&parsed.kept_nesting, &source.origins)
        .map(|(now, (_, before))| now.saturating_sub(*before));
    let nesting_bound = (old.nesting_bound + sunk.max().unwrap_or(0)).max(around + parsed.nesting);
    if nesting_bound > MAX_NESTING {
        return None;
    }

    source.place(&mut parsed.errors);
    let mut errors = parsed.errors;
    let spared = old.errors.iter().filter(|error| source.spares(error));
    errors.extend(spared.map(|&error| SyntaxError { range: edit.shift(error.range), ..error }));
    errors.sort_by_key(|error| error.range.start());

    let owner =
        segments.green.splice_children(run, parsed.root.children().map(|child| child.to_owned()));
    Some(Parse { green: segments.owner.replace_with(owner), errors, nesting_bound })
}
