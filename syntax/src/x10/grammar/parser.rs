//! The cursor over the tokens, the tree under construction, and recovery from errors.

use rowan::TextRange;

use super::older;
use super::output::Output;
use crate::builder::Marker;
use crate::x10::SyntaxKind::{self, *};
use crate::x10::brackets::{Brackets, indentation};
use crate::x10::lexer::{Lexed, Tokens, lex};
use crate::x10::{ErrorKind, MAX_HEIGHT, Parse, SyntaxError};
use crate::{Limit, MAX_NESTING};

pub(super) struct Parser<'text> {
    text: &'text str,
    tokens: Tokens,
    brackets: Brackets,
    pub(super) position: usize,
    /// The closing bracket of the innermost pair. From there on, every token looks like `End`.
    pub(super) limit: usize,
    /// Where the innermost expression statement begins.
    pub(super) statement_start: usize,
    output: Output<'text>,
    /// The nodes that have no parent yet.
    heights: Vec<(Marker, u32)>,
    nesting: u32,
    too_deep: Option<TextRange>,
    errors: Vec<SyntaxError>,
    /// No second error is reported at this position.
    last_error: Option<usize>,
    older_spellings: Vec<TextRange>,
    is_regular: bool,
}

/// An opening bracket that has been consumed.
#[derive(Clone, Copy)]
pub(super) struct Group {
    open: usize,
    is_closed: bool,
    outer_limit: usize,
    /// If it is never closed, it ends before a line that is indented no further than this.
    indent: Option<usize>,
}

impl<'text> Parser<'text> {
    pub(super) fn new(text: &'text str) -> Self {
        Self::with_hollow(text, lex(text), None)
    }

    /// The nodes of the `hollow` kind are checked, but their insides are left out of the tree.
    pub(super) fn with_hollow(text: &'text str, lexed: Lexed, hollow: Option<SyntaxKind>) -> Self {
        let Lexed { mut tokens, mut errors, is_open } = lexed;
        older::accept_atomic_as_name(&mut tokens, &mut errors);
        let brackets = Brackets::pair(text, &tokens);
        Self {
            text,
            position: 0,
            limit: tokens.len(),
            statement_start: usize::MAX,
            is_regular: !is_open && brackets.braces_balance,
            tokens,
            brackets,
            output: Output::new(text, hollow),
            heights: Vec::new(),
            nesting: 0,
            too_deep: None,
            errors,
            last_error: None,
            older_spellings: Vec::new(),
        }
    }

    pub(super) fn into_parse(mut self) -> Parse {
        if let Some(range) = self.too_deep {
            return Parse::refused(self.text, Limit::Nesting, range);
        }
        while self.position < self.tokens.len() {
            self.push_token();
        }
        self.errors.sort_by_key(|error| error.range.start());
        Parse {
            green: self.output.finish(),
            errors: self.errors,
            older_spellings: self.older_spellings,
            is_regular: self.is_regular,
        }
    }

    pub(super) fn kind_at(&self, index: usize) -> SyntaxKind {
        if index < self.limit { self.tokens.kinds[index] } else { End }
    }

    pub(super) fn current(&self) -> SyntaxKind {
        self.kind_at(self.position)
    }

    pub(super) fn nth(&self, ahead: usize) -> SyntaxKind {
        self.kind_at(self.position + ahead)
    }

    pub(super) fn at(&self, kind: SyntaxKind) -> bool {
        self.current() == kind
    }

    pub(super) fn text_at(&self, index: usize) -> &'text str {
        &self.text[self.tokens.ranges[index]]
    }

    /// Whether nothing stands between a token and the one before it.
    pub(super) fn is_attached(&self, index: usize) -> bool {
        self.tokens.ranges[index - 1].end() == self.tokens.ranges[index].start()
    }

    pub(super) fn partner(&self, open: usize) -> Option<usize> {
        self.brackets.partner(open).filter(|&close| close < self.limit)
    }

    /// The index after a token, or after its partner if it has one.
    pub(super) fn after(&self, index: usize) -> usize {
        self.partner(index).unwrap_or(index) + 1
    }

    pub(super) fn ends_with_brace(&self) -> bool {
        let end = self.tokens.ranges.last().map(|last| usize::from(last.end()));
        self.tokens.kinds.last() == Some(&RBrace) && end == Some(self.text.len())
    }

    pub(super) fn indentation(&self) -> Option<usize> {
        indentation(self.text, &self.tokens, self.position)
    }

    #[inline]
    fn push_token(&mut self) {
        self.output.token(&self.tokens, self.position);
        self.position += 1;
    }

    #[inline]
    pub(super) fn bump(&mut self) {
        if !self.at(End) {
            self.push_token();
        }
    }

    #[inline]
    pub(super) fn eat(&mut self, kind: SyntaxKind) -> bool {
        let is_there = self.at(kind);
        if is_there {
            self.bump();
        }
        is_there
    }

    #[inline]
    pub(super) fn mark(&mut self) -> Marker {
        self.output.mark(&self.tokens, self.position)
    }

    /// Makes a node of everything since `start`, which can be used again to wrap that node.
    pub(super) fn finish(&mut self, start: Marker, kind: SyntaxKind) -> SyntaxKind {
        let mut height = 1;
        while let Some((_, child)) = self.heights.pop_if(|(marker, _)| *marker >= start) {
            height = height.max(child + 1);
        }
        if height >= MAX_HEIGHT {
            self.give_up();
        }
        if self.too_deep.is_none() {
            self.output.node(start, kind);
            self.heights.push((start, height));
        }
        kind
    }

    pub(super) fn node(
        &mut self,
        kind: SyntaxKind,
        children: impl FnOnce(&mut Self),
    ) -> SyntaxKind {
        let start = self.mark();
        children(self);
        self.finish(start, kind)
    }

    /// A node that begins with a `{`, and so may be hollow.
    pub(super) fn braced_node(&mut self, kind: SyntaxKind, children: impl FnOnce(&mut Self)) {
        let start = self.mark();
        let is_hollow = self.output.pause_for(kind);
        children(self);
        if is_hollow {
            self.output.resume_after(self.tokens.ranges[self.position - 1]);
        }
        self.finish(start, kind);
    }

    /// A node of the current token alone.
    pub(super) fn leaf(&mut self, kind: SyntaxKind) -> SyntaxKind {
        let start = self.mark();
        self.push_token();
        self.output.node(start, kind);
        self.heights.push((start, 1));
        kind
    }

    pub(super) fn height(&self) -> u32 {
        self.heights.last().map_or(0, |&(_, height)| height)
    }

    /// Every cycle of the grammar passes through here.
    pub(super) fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> T) -> T {
        self.nesting += 1;
        if self.nesting > MAX_NESTING {
            self.give_up();
        }
        let result = parse(self);
        self.nesting -= 1;
        result
    }

    fn give_up(&mut self) {
        let range = self.tokens.ranges[self.position.min(self.tokens.len() - 1)];
        self.too_deep.get_or_insert(range);
        self.limit = 0;
    }

    pub(super) fn note_older_spelling(&mut self) {
        self.older_spellings.push(self.tokens.ranges[self.position]);
    }

    pub(super) fn error_at(&mut self, index: usize, kind: ErrorKind) {
        if self.last_error.replace(self.position) != Some(self.position) {
            self.errors.push(SyntaxError { kind, range: self.tokens.ranges[index] });
        }
    }

    pub(super) fn expected(&mut self, what: &'static str) {
        let is_in_the_way = !matches!(self.current(), End | LBrace) && self.indentation().is_none();
        match self.position.checked_sub(1) {
            Some(previous) if !is_in_the_way => self.error_at(previous, ErrorKind::Expected(what)),
            _ => self.error_at(self.position, ErrorKind::Found(what)),
        }
    }

    pub(super) fn expect(&mut self, kind: SyntaxKind, what: &'static str) -> bool {
        let is_there = self.eat(kind);
        if !is_there {
            self.expected(what);
        }
        is_there
    }

    /// Without the `;`, the rest of the line is skipped, as it would only cause more errors.
    pub(super) fn semicolon(&mut self) {
        if self.eat(Semicolon) {
            return;
        }
        let ends_here = |p: &Self| {
            matches!(p.current(), End | Semicolon | LBrace | ElseKw)
                || p.current().is_statement_keyword()
                || p.indentation().is_some()
        };
        if ends_here(self) {
            return self.error_at(self.position.saturating_sub(1), ErrorKind::MissingSemicolon);
        }
        self.expected("`;`");
        self.skip_until(ends_here);
        self.eat(Semicolon);
    }

    /// Reports the current token and skips at least that.
    pub(super) fn skip_until(&mut self, can_resume: impl Fn(&Self) -> bool) {
        self.error_at(self.position, ErrorKind::Unexpected);
        let start = self.mark();
        loop {
            for _ in self.position..self.after(self.position) {
                self.bump();
            }
            if self.at(End) || can_resume(self) {
                break;
            }
        }
        self.last_error = Some(self.position);
        self.finish(start, Error);
    }

    pub(super) fn open(&mut self) -> Group {
        let (open, close) = (self.position, self.partner(self.position));
        let indent = if close.is_some() { None } else { self.line_indent(open) };
        let group = Group { open, is_closed: close.is_some(), outer_limit: self.limit, indent };
        self.bump();
        self.limit = close.unwrap_or(self.limit);
        group
    }

    /// Only a brace looks back past another, so that a block parses the same wherever it is.
    fn line_indent(&self, open: usize) -> Option<usize> {
        const LONGEST_LINE: usize = 256;
        let is_brace = |index: usize| matches!(self.tokens.kinds[index], LBrace | RBrace);
        let line = (0..=open).rev().take(LONGEST_LINE);
        line.take_while(|&index| is_brace(open) || !is_brace(index))
            .find_map(|index| indentation(self.text, &self.tokens, index))
    }

    pub(super) fn is_over(&self, group: Group) -> bool {
        self.at(End)
            || !group.is_closed && self.indentation().is_some_and(|it| Some(it) <= group.indent)
    }

    /// Whether a member here shows that the group has ended.
    pub(super) fn is_cut_short(&self, group: Group) -> bool {
        self.is_over(group) || !group.is_closed && self.at_method()
    }

    pub(super) fn close(&mut self, group: Group) {
        if group.is_closed && !self.at(End) {
            self.skip_until(|_| false);
        }
        if self.too_deep.is_some() {
            return;
        }
        if group.is_closed {
            self.limit = group.outer_limit;
            return self.bump();
        }
        if self.tokens.kinds[group.open] == LBrace {
            self.last_error = None;
        }
        self.error_at(group.open, ErrorKind::Unclosed);
    }

    /// Brackets around what `inside` parses, if the opening one is there.
    pub(super) fn parenthesized(&mut self, inside: impl FnOnce(&mut Self)) {
        if !self.at(LParen) {
            return self.expected("`(`");
        }
        let group = self.open();
        if !self.is_cut_short(group) || group.is_closed {
            inside(self);
        }
        self.close(group);
    }

    /// Items between commas, in the brackets that open here.
    pub(super) fn list(&mut self, kind: SyntaxKind, count: Count, item: impl Fn(&mut Self)) {
        let start = self.mark();
        let group = self.open();
        let mut needs_item = count == Count::AtLeastOne;
        while !self.is_cut_short(group) || needs_item && group.is_closed {
            item(self);
            if group.is_closed && !matches!(self.current(), Comma | End) {
                self.expected("`,`");
                self.skip_until(|p| p.at(Comma));
            }
            needs_item = self.eat(Comma);
            if !needs_item {
                break;
            }
        }
        self.close(group);
        self.finish(start, kind);
    }

    pub(super) fn separated(&mut self, item: impl Fn(&mut Self)) {
        item(self);
        while self.eat(Comma) {
            item(self);
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Count {
    Any,
    AtLeastOne,
}
