//! Sequences, their segments, and recovery between their elements.

use rowan::NodeOrToken;

use super::{Context, Parser};
use crate::builder::{Marker, borrowed};
use crate::clocks::ErrorKind;
use crate::clocks::SyntaxKind::{self, *};
use crate::clocks::lexer::Token;
use crate::clocks::spelling::keyword_like;

/// An edit reparses a segment or two, and copies its block's list of segments. Tests make them
/// short, so that small programs have many boundaries.
const SEGMENT_ELEMENTS: usize = if cfg!(any(test, fuzzing)) { 2 } else { 64 };

/// What precedes a place in a sequence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::clocks) enum Boundary {
    Start,
    Semicolon,
    In,
    Procedure,
    /// Something that the next token might continue.
    Open,
}

impl Boundary {
    pub(in crate::clocks) fn after_segment(segment: &rowan::GreenNodeData) -> Self {
        segment.children().next_back().map_or(Self::Open, Self::after)
    }

    fn after(last: NodeOrToken<&rowan::GreenNodeData, &rowan::GreenTokenData>) -> Self {
        let ends_with_in = |node: &rowan::GreenNodeData| {
            node.children().next_back().is_some_and(|child| child.kind() == InKw.into())
        };
        match (last.kind().into(), last) {
            (Semicolon, _) => Self::Semicolon,
            (Procedure, _) => Self::Procedure,
            (Let, NodeOrToken::Node(node)) if ends_with_in(node) => Self::In,
            _ => Self::Open,
        }
    }

    /// Whether the text on either side parses the same without the other.
    pub(in crate::clocks) fn separates(self, next: SyntaxKind) -> bool {
        match self {
            Self::Start => true,
            Self::Semicolon => next.starts_item() || next == DefKw,
            Self::In => next.starts_item(),
            Self::Procedure => next == DefKw,
            Self::Open => false,
        }
    }
}

impl Parser<'_> {
    pub(super) fn whole_text(&mut self, context: Context) {
        let segment = self.elements(context);
        self.build_trivia();
        self.finish(segment, Segment);
    }

    pub(super) fn block(&mut self) {
        let block = self.start();
        let opener = self.token();
        if let Some(kept) = self.kept.get(self.kept_nesting.len())
            && kept.offset == opener.range.start()
            && !opener.range.is_empty()
        {
            self.builder.adopt(kept.green.clone());
            self.kept_nesting.push(self.nesting);
            self.previous = self.lookahead().range;
            self.built_text = self.previous.end();
            self.current += 2;
            self.built = self.current;
            return self.skip_trivia();
        }
        self.nested(|p| {
            p.parenthesised(|p| {
                let quiet = std::mem::take(&mut p.quiet);
                p.whole_text(Context { top_level: false, ..Context::FILE });
                p.quiet = quiet;
            });
        });
        self.finish(block, Block);
    }

    /// Takes a pair of parentheses around what `inside` takes, and reports a missing one.
    pub(super) fn parenthesised(&mut self, inside: impl FnOnce(&mut Self)) {
        let opener = self.token().range;
        if opener.is_empty() {
            self.report(ErrorKind::UnopenedParen, self.previous);
        }
        self.bump();
        let open_lets = std::mem::take(&mut self.open_lets);
        inside(self);
        self.open_lets = open_lets;
        if self.token().range.is_empty() && !opener.is_empty() {
            self.report(ErrorKind::UnclosedParen(self.previous.end() - opener.start()), opener);
        }
        self.eat(RParen);
    }

    /// The value of a `let` whose `in` is known to come.
    pub(super) fn let_value(&mut self) {
        let value = self.start();
        self.open_lets += 1;
        let parse = |p: &mut Self| {
            let segment = p.elements(Context { top_level: false, ..Context::FILE });
            let is_one_item = matches!(p.builder.since(value), [only] if only.kind() != Let.into());
            if !is_one_item {
                p.finish(segment, Segment);
                p.finish(value, Sequence);
            }
        };
        if self.at_leaf() || self.at(LParen) {
            parse(self)
        } else {
            self.nested(parse)
        }
        self.open_lets -= 1;
    }

    /// `let … in let … in item`, as an operand.
    pub(super) fn let_chain(&mut self) {
        let sequence = self.start();
        let mut segment = sequence;
        let mut count = 0;
        while self.at(LetKw) {
            if count == SEGMENT_ELEMENTS {
                self.finish(segment, Segment);
                (segment, count) = (self.builder.mark(), 0);
            }
            self.let_header();
            count += 1;
        }
        self.operand();
        self.finish(segment, Segment);
        self.finish(sequence, Sequence);
    }

    /// Takes elements up to the end of the sequence. The last segment is left for the caller to close.
    fn elements(&mut self, context: Context) -> Marker {
        let mut segment = self.builder.mark();
        let mut boundary = context.after;
        let mut count = 0;
        while !self.at_sequence_end() {
            // Broken text may have no clean boundary for thousands of lines.
            let is_overlong = count >= 4 * SEGMENT_ELEMENTS;
            if is_overlong || count >= SEGMENT_ELEMENTS && boundary.separates(self.kind()) {
                self.finish(segment, Segment);
                (segment, count) = (self.builder.mark(), 0);
            }
            if boundary != Boundary::Open || self.token().starts_line && self.kind().starts_item() {
                self.quiet = false;
            }
            self.element(context.top_level, boundary);
            count += 1;
            boundary = self
                .builder
                .since(segment)
                .last()
                .map(borrowed)
                .map_or(Boundary::Open, Boundary::after);
            if boundary == Boundary::In
                && (context.is_last || !self.at(End))
                && !self.kind().starts_item()
            {
                self.expected("an expression");
                boundary = Boundary::Open;
            }
        }
        segment
    }

    fn at_sequence_end(&self) -> bool {
        match self.token() {
            Token { kind: End, .. } | Token { kind: RParen, unmatched: false, .. } => true,
            Token { kind: InKw, unmatched: false, .. } => self.open_lets > 0,
            _ => false,
        }
    }

    fn element(&mut self, top_level: bool, after: Boundary) {
        self.correct_spelling();
        match self.kind() {
            DefKw if top_level => {
                if !matches!(after, Boundary::Start | Boundary::Procedure) {
                    self.report(ErrorKind::LateDefinition, self.token().range);
                }
                self.procedure();
            }
            DefKw => {
                self.report(ErrorKind::NestedDefinition, self.token().range);
                let error = self.start();
                self.nested(Self::procedure);
                self.finish(error, Error);
            }
            LetKw => self.let_header(),
            Name if self.lookahead().kind == Equals => {
                self.report(ErrorKind::MissingLet, self.token().range);
                self.let_header();
            }
            kind if kind.starts_item() => {
                self.item();
                if !self.eat(Semicolon) && self.kind().starts_item() {
                    self.report(ErrorKind::MissingSemicolon, self.previous);
                }
            }
            _ => self.skip_garbage(),
        }
    }

    /// No statement is a name followed by an item, so in `Drop x` the name must be a keyword.
    fn correct_spelling(&mut self) {
        let token = self.token();
        if token.kind != Name {
            return;
        }
        let next = self.lookahead();
        if !next.starts_line
            && (next.kind.starts_item() || next.kind == Number)
            && let Some((kind, keyword)) = keyword_like(&self.text[token.range])
            && !matches!(kind, NextKw | MakeClockKw | ThrowKw | InKw | ElseKw | CatchKw | DefKw)
        {
            self.report(ErrorKind::Misspelled(keyword), token.range);
            self.tokens[self.current] = Token { kind, unmatched: kind == LetKw, ..token };
        }
    }

    /// Takes tokens that cannot begin an element, and a `;` after them.
    fn skip_garbage(&mut self) {
        let error = self.start();
        let at_semicolon = self.at(Semicolon);
        loop {
            self.bump_unexpected();
            let resumes = self.kind().starts_item() || matches!(self.kind(), DefKw | Semicolon);
            if at_semicolon || resumes || self.at_sequence_end() {
                break;
            }
        }
        self.finish(error, Error);
        self.eat(Semicolon);
    }

    pub(super) fn bump_unexpected(&mut self) {
        let token = self.token();
        let kind = match token.kind {
            RParen | InKw => ErrorKind::Unmatched,
            Reserved => ErrorKind::Reserved,
            _ => ErrorKind::Unexpected,
        };
        self.report(kind, token.range);
        self.bump();
    }
}
