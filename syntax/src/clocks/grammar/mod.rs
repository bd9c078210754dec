//! A recursive-descent parser: its state here, sequences and items in the files beside it.

mod items;
mod sequences;

use rowan::{GreenNode, TextRange, TextSize};

pub(super) use self::sequences::Boundary;
use super::SyntaxKind::{self, *};
use super::lexer::{self, Token};
use super::{ErrorKind, Parse, SyntaxError, brackets};
use crate::builder::{Builder, Marker};
use crate::{Limit, MAX_NESTING};

/// Where the text stands in its file.
#[derive(Clone, Copy)]
pub(super) struct Context {
    pub(super) top_level: bool,
    pub(super) after: Boundary,
    /// Whether its sequence ends with it.
    pub(super) is_last: bool,
}

impl Context {
    pub(super) const FILE: Self = Self { top_level: true, after: Boundary::Start, is_last: true };
}

/// A block of an earlier tree, for which the text has the stand-in `()` at `offset`.
pub(super) struct KeptBlock {
    pub(super) offset: TextSize,
    pub(super) green: GreenNode,
}

pub(super) struct Parsed {
    /// Its children are the segments.
    pub(super) root: GreenNode,
    pub(super) errors: Vec<SyntaxError>,
    pub(super) nesting: u32,
    pub(super) repairs: Vec<brackets::Repaired>,
    /// The nesting outside each kept block that was adopted.
    pub(super) kept_nesting: Vec<u32>,
    pub(super) first_token: SyntaxKind,
    pub(super) starts_afresh: bool,
    /// A `def` in the first column, or a comment at the end, would affect a block around the text.
    pub(super) fits_in_block: bool,
    too_deep_at: Option<TextRange>,
}

impl Parsed {
    pub(super) fn last_boundary(&self) -> Option<Boundary> {
        self.root.children().next_back()?.into_node().map(Boundary::after_segment)
    }

    pub(super) fn into_parse(self, text: &str) -> Parse {
        match self.too_deep_at {
            Some(range) => Parse::refused(text, Limit::Nesting, range),
            None => Parse { green: self.root, errors: self.errors, nesting_bound: self.nesting },
        }
    }
}

pub(super) fn parse(text: &str, context: Context) -> Parsed {
    parse_reusing(text, context, &[], Builder::new(text))
}

pub(super) fn parse_reusing(
    text: &str,
    context: Context,
    kept: &[KeptBlock],
    builder: Builder,
) -> Parsed {
    let tokens = brackets::pair(text, lexer::lex(text)).tokens;
    let repairs = brackets::repairs(&tokens);
    let first = tokens.iter().find(|token| !token.kind.is_trivia()).copied();
    let fits_in_block = !tokens.iter().any(|token| brackets::starts_afresh(text, token))
        && tokens
            .last()
            .is_none_or(|last| last.kind != LineComment || last.range.end() < TextSize::of(text));
    let open_comment = tokens.last().filter(|last| last.kind == BlockComment && last.unmatched);
    let mut errors = Vec::from_iter(open_comment.map(|comment| SyntaxError {
        kind: ErrorKind::UnterminatedComment,
        range: TextRange::at(comment.range.start(), TextSize::of("{-")),
    }));
    if !text.is_ascii() {
        errors.extend(look_alikes(text, &tokens));
    }
    let is_code = |token: &Token| !token.kind.is_trivia() && !token.range.is_empty();
    let cut_off_after = open_comment.and_then(|_| tokens.iter().rposition(is_code));
    let mut parser = Parser {
        text,
        cut_off_after,
        tokens,
        current: 0,
        built: 0,
        built_text: 0.into(),
        previous: TextRange::default(),
        builder,
        errors,
        quiet: false,
        open_lets: 0,
        nesting: 0,
        deepest: 0,
        too_deep_at: None,
        kept,
        kept_nesting: Vec::new(),
    };
    parser.skip_trivia();
    parser.whole_text(context);
    parser.errors.sort_by_key(|error| error.range.start());
    Parsed {
        root: parser.builder.finish(SourceFile.into()),
        errors: parser.errors,
        nesting: parser.deepest,
        repairs,
        kept_nesting: parser.kept_nesting,
        first_token: first.map_or(End, |token| token.kind),
        starts_afresh: first.is_some_and(|token| brackets::starts_afresh(text, &token)),
        fits_in_block,
        too_deep_at: parser.too_deep_at,
    }
}

fn look_alikes(text: &str, tokens: &[Token]) -> impl Iterator<Item = SyntaxError> {
    tokens.iter().filter_map(move |&Token { kind, range, .. }| {
        let &(_, keyword) = SyntaxKind::KEYWORDS.get(kind as usize)?;
        (&text[range] != keyword)
            .then_some(SyntaxError { kind: ErrorKind::LookAlike(keyword), range })
    })
}

struct Parser<'a> {
    text: &'a str,
    /// The last token of code, when an open comment follows it.
    cut_off_after: Option<usize>,
    tokens: Vec<Token>,
    /// The next token that is not trivia.
    current: usize,
    /// How many tokens are in the tree. Trivia lags behind, so that it stays outside of nodes.
    built: usize,
    built_text: TextSize,
    /// The last token taken that is in the text.
    previous: TextRange,
    builder: Builder,
    errors: Vec<SyntaxError>,
    /// The current statement has an error already, which any further one would only echo.
    quiet: bool,
    /// How many `let`s in the innermost block wait for their `in`.
    open_lets: u32,
    nesting: u32,
    deepest: u32,
    too_deep_at: Option<TextRange>,
    kept: &'a [KeptBlock],
    kept_nesting: Vec<u32>,
}

impl Parser<'_> {
    fn token(&self) -> Token {
        self.token_at(self.current)
    }

    fn token_at(&self, index: usize) -> Token {
        self.tokens.get(index).copied().unwrap_or(Token {
            kind: End,
            range: TextRange::empty(TextSize::of(self.text)),
            starts_line: true,
            unmatched: false,
        })
    }

    fn kind(&self) -> SyntaxKind {
        self.tokens.get(self.current).map_or(End, |token| token.kind)
    }

    fn at(&self, kind: SyntaxKind) -> bool {
        self.kind() == kind
    }

    fn lookahead(&self) -> Token {
        let mut index = self.current + 1;
        while self.token_at(index).kind.is_trivia() {
            index += 1;
        }
        self.token_at(index)
    }

    fn skip_trivia(&mut self) {
        while self.kind().is_trivia() {
            self.current += 1;
        }
    }

    fn build_up_to(&mut self, end: usize) {
        for index in self.built..end {
            let Token { kind, range, .. } = self.tokens[index];
            self.build_whitespace(range.start());
            if !range.is_empty() {
                self.builder.token(kind.into(), &self.text[range]);
                self.built_text = range.end();
            }
        }
        self.built = end;
    }

    fn build_whitespace(&mut self, end: TextSize) {
        if self.built_text < end {
            self.builder.token(Whitespace.into(), &self.text[TextRange::new(self.built_text, end)]);
            self.built_text = end;
        }
    }

    fn build_trivia(&mut self) {
        self.build_up_to(self.current);
        self.build_whitespace(self.token().range.start());
    }

    /// Begins a node at the current token.
    fn start(&mut self) -> Marker {
        self.build_trivia();
        self.builder.mark()
    }

    fn finish(&mut self, marker: Marker, kind: SyntaxKind) {
        self.builder.node(marker, kind.into());
    }

    fn bump(&mut self) {
        let range = self.token().range;
        if !range.is_empty() {
            self.previous = range;
        }
        self.current += 1;
        self.build_up_to(self.current);
        self.skip_trivia();
    }

    fn eat(&mut self, kind: SyntaxKind) -> bool {
        let found = self.at(kind);
        if found {
            self.bump();
        }
        found
    }

    /// Takes a name that is a keyword in this place.
    fn eat_contextual(&mut self, word: &str, keyword: SyntaxKind) -> bool {
        if self.at(Name) && &self.text[self.token().range] == word {
            self.tokens[self.current].kind = keyword;
        }
        self.eat(keyword)
    }

    fn report(&mut self, kind: ErrorKind, range: TextRange) {
        let error = SyntaxError { kind, range };
        // An open comment explains whatever is missing at the end.
        let is_cut_off = self.cut_off_after.is_some_and(|last| self.current > last);
        // Reparsing learns of far-reaching errors from this list, so they are never held back.
        if !is_cut_off && (!self.quiet || error.is_far_reaching()) {
            self.errors.push(error);
        }
        self.quiet = true;
    }

    fn expected(&mut self, what: &'static str) {
        match self.token() {
            // It will be skipped with a better message.
            Token { kind: Unknown | Reserved | Colon, .. }
            | Token { kind: RParen, unmatched: true, .. } => {}
            _ => self.report(ErrorKind::Expected(what), self.previous),
        }
    }

    /// Parses one level further in, or gives up on the whole text.
    fn nested(&mut self, parse: impl FnOnce(&mut Self)) {
        self.nesting += 1;
        self.deepest = self.deepest.max(self.nesting);
        if self.nesting <= MAX_NESTING {
            parse(self);
        } else {
            let range = self.token().range;
            self.too_deep_at.get_or_insert(if range.is_empty() { self.previous } else { range });
            self.current = self.tokens.len();
            self.built = self.current;
        }
        self.nesting -= 1;
    }
}
