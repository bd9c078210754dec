//! Syntax errors, as data that is cheap to move when the text changes.

use rowan::{TextRange, TextSize};

use crate::{Limit, lookalike};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    pub kind: ErrorKind,
    /// A token, or the two characters that open a comment.
    pub range: TextRange,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    /// This was expected after the token.
    Expected(&'static str),
    MissingSemicolon,
    MissingIn,
    MissingLet,
    /// At a `(`, whose block seems to end this far after the `(` begins.
    UnclosedParen(TextSize),
    /// At the token that a `(` should follow.
    UnopenedParen,
    /// A `)` or an `in` without a partner.
    Unmatched,
    UnterminatedComment,
    Unexpected,
    Reserved,
    /// A name that only makes sense as this keyword, and that the tree holds as that keyword.
    Misspelled(&'static str),
    /// This keyword, in characters that are not ASCII. The tree holds it as the keyword.
    LookAlike(&'static str),
    LateDefinition,
    NestedDefinition,
    /// The only error of its text, which the tree holds as one token.
    Exceeds(Limit),
}

impl SyntaxError {
    /// `token` is the text at `self.range`.
    pub fn message(&self, token: &str) -> String {
        match self.kind {
            ErrorKind::Expected(what) => format!("expected {what} after `{token}`"),
            ErrorKind::MissingSemicolon => format!("expected `;` after `{token}`"),
            ErrorKind::MissingIn => format!("expected `in` after `{token}`"),
            ErrorKind::MissingLet => format!("expected `let` before `{token}`"),
            ErrorKind::UnclosedParen(_) => "this `(` is never closed".into(),
            ErrorKind::UnopenedParen => format!("expected `(` after `{token}`"),
            ErrorKind::Unmatched if token == ")" => "this `)` closes nothing".into(),
            ErrorKind::Unmatched => "this `in` belongs to no `let`".into(),
            ErrorKind::UnterminatedComment => "this comment is never closed with `-}`".into(),
            ErrorKind::Unexpected => match token {
                "{" | "}" => format!("unexpected `{token}`: blocks are written in `(` and `)`"),
                "else" => "this `else` follows no `if`; there must be no `;` before it".into(),
                "catch" => "this `catch` follows no `try`; there must be no `;` before it".into(),
                "'" | "\"" | "\\" => format!("unexpected `{token}`"),
                "`" => "unexpected backtick".into(),
                _ => format!("unexpected `{}`", token.escape_debug()),
            },
            ErrorKind::Reserved => format!("`{token}` is a reserved word"),
            ErrorKind::Misspelled(keyword) => {
                format!("`{token}` is not a keyword; did you mean `{keyword}`?")
            }
            ErrorKind::LateDefinition => "definitions must come before the main program; \
                a procedure of several steps needs `(` and `)` around them"
                .into(),
            ErrorKind::NestedDefinition => {
                "a procedure can only be defined at the top level".into()
            }
            ErrorKind::LookAlike(keyword) => lookalike::message(token, keyword),
            ErrorKind::Exceeds(limit) => limit.message(),
        }
    }

    /// Whether text far from the error may have decided how it was recovered from.
    pub(super) fn is_far_reaching(&self) -> bool {
        matches!(
            self.kind,
            ErrorKind::MissingLet
                | ErrorKind::UnclosedParen(_)
                | ErrorKind::UnopenedParen
                | ErrorKind::Unmatched
                | ErrorKind::UnterminatedComment
                | ErrorKind::Misspelled("let")
                | ErrorKind::Exceeds(_)
        )
    }
}
