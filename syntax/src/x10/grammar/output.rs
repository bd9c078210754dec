//! Hands the parser's tokens to the tree builder, with the blanks and comments between them.

use rowan::{GreenNode, TextRange};

use crate::builder::{Builder, Marker};
use crate::x10::SyntaxKind::{self, *};
use crate::x10::lexer::{Tokens, trivia};

pub(super) struct Output<'text> {
    text: &'text str,
    builder: Builder,
    /// How much of the text is in the tree, or left out of it.
    done: usize,
    /// The nodes of this kind are checked, but hold only their `{`.
    hollow: Option<SyntaxKind>,
}

impl<'text> Output<'text> {
    pub(super) fn new(text: &'text str, hollow: Option<SyntaxKind>) -> Self {
        // The builder sizes its tables by the text, of which little lies outside the classes.
        let builder = Builder::new(if hollow == Some(ClassBody) { "" } else { text });
        Self { text, builder, done: 0, hollow }
    }

    /// Where a node begins whose first token is `next`.
    #[inline]
    pub(super) fn mark(&mut self, tokens: &Tokens, next: usize) -> Marker {
        if !self.builder.is_muted() {
            self.trivia_up_to(
                tokens.ranges.get(next).map_or(self.text.len(), |it| it.start().into()),
            );
        }
        self.builder.mark()
    }

    #[inline]
    pub(super) fn token(&mut self, tokens: &Tokens, index: usize) {
        if self.builder.is_muted() {
            self.builder.token(tokens.kinds[index].into(), "");
        } else {
            self.spelled_token(tokens.kinds[index], tokens.ranges[index]);
        }
    }

    fn spelled_token(&mut self, kind: SyntaxKind, range: TextRange) {
        self.trivia_up_to(range.start().into());
        self.builder.token(kind.into(), &self.text[range]);
        self.done = range.end().into();
    }

    fn trivia_up_to(&mut self, end: usize) {
        while self.done < end {
            let (kind, len) = trivia(&self.text.as_bytes()[self.done..end]);
            self.builder.token(kind.into(), &self.text[self.done..self.done + len]);
            self.done += len;
        }
    }

    #[inline]
    pub(super) fn node(&mut self, start: Marker, kind: SyntaxKind) {
        if !self.builder.is_muted() {
            self.builder.node(start, kind.into());
        }
    }

    /// Gives whether what follows is left out, until [`Self::resume_after`].
    pub(super) fn pause_for(&mut self, kind: SyntaxKind) -> bool {
        let is_hollow = self.hollow == Some(kind) && !self.builder.is_muted();
        if is_hollow {
            self.builder.token(LBrace.into(), "{");
            self.builder.set_muted(true);
        }
        is_hollow
    }

    pub(super) fn resume_after(&mut self, last: TextRange) {
        self.builder.set_muted(false);
        self.done = last.end().into();
    }

    pub(super) fn finish(mut self) -> GreenNode {
        self.trivia_up_to(self.text.len());
        self.builder.finish(SourceFile.into())
    }
}
