//! A text that is lexed once, both for its words and for its tree.

use super::SyntaxKind::{self, *};
use super::lexer::{Lexed, Tokens, lex};
use super::{Parse, ast, grammar};

pub struct Scan<'text> {
    text: &'text str,
    lexed: Lexed,
}

impl<'text> Scan<'text> {
    pub fn new(text: &'text str) -> Self {
        Self { text, lexed: lex(text) }
    }

    /// The names by which code refers to something, without their backquotes, and each `clocked`.
    pub fn used_words(&self) -> impl Iterator<Item = &'text str> {
        let Tokens { kinds, ranges } = &self.lexed.tokens;
        ranges.iter().enumerate().filter_map(move |(index, &range)| {
            let is_declared = || index > 0 && matches!(kinds[index - 1], DefKw | ValKw | VarKw);
            let is_used = kinds[index] == ClockedKw || kinds[index] == Ident && !is_declared();
            is_used.then(|| ast::unquoted(&self.text[range]))
        })
    }

    pub fn parse(self) -> Parse {
        grammar::parse_file(self.text, self.lexed, None)
    }

    /// See [`super::outline`].
    pub fn outline(self) -> Option<ast::SourceFile> {
        self.hollow_tree(Block)
    }

    pub(super) fn hollow_tree(self, hollow: SyntaxKind) -> Option<ast::SourceFile> {
        let parse = grammar::parse_file(self.text, self.lexed, Some(hollow));
        (parse.errors.is_empty() && parse.older_spellings.is_empty()).then(|| parse.tree())
    }
}
