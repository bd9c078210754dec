//! Syntax errors, as data that is cheap to move when the text changes.

use rowan::TextRange;

use crate::{Limit, lookalike};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    pub kind: ErrorKind,
    /// A token or a part of one.
    pub range: TextRange,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    /// This was expected after the token.
    Expected(&'static str),
    /// This was expected in place of the token.
    Found(&'static str),
    MissingSemicolon,
    Unexpected,
    /// At a bracket, a quote or a `/*`.
    Unclosed,
    /// The token breaks this rule.
    Rule(&'static str),
    /// Older versions of X10 accept it, so its meaning is clear.
    Outdated(OutdatedForm),
    /// At the `(` of `async (x) S`, where `x` may be meant as a clock or as a place.
    AsyncOperand,
    /// This keyword, in characters that are not ASCII. The tree holds it as the keyword.
    LookAlike(&'static str),
    /// The only error of its text, which the tree holds as one token.
    Exceeds(Limit),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OutdatedForm {
    EqualsBeforeBlock,
    OffersAfterResult,
    /// `T!` or `T!p`
    PlaceType,
    /// `global`, `const` and the like.
    Modifier,
    AtomicAsName,
    /// `for ((i, j) in r)`
    PatternInParentheses,
}

impl OutdatedForm {
    fn message(self, token: &str) -> String {
        let older = |what: &str, today: &str| format!("{what} is from an older X10; {today}");
        match self {
            Self::EqualsBeforeBlock => {
                "`= { … }` is an older spelling: a body in braces takes no `=` before it".into()
            }
            Self::OffersAfterResult => {
                "this is an older spelling: `offers` comes before the result type".into()
            }
            Self::PlaceType => older("`!` after a type", "in X10 2.6, types name no place"),
            Self::Modifier if token == "const" => older("`const`", "X10 2.6 has `static val`"),
            Self::Modifier => older(&format!("`{token}`"), "X10 2.6 has no such modifier"),
            Self::AtomicAsName => older("`atomic` as a name", "in X10 2.6 it is a keyword"),
            Self::PatternInParentheses => {
                older("a pattern in parentheses", "X10 2.6 writes it in `[` and `]`")
            }
        }
    }
}

impl SyntaxError {
    pub fn is_outdated_form(&self) -> bool {
        matches!(self.kind, ErrorKind::Outdated(_))
    }

    /// Whether it differs from today's X10 in spelling alone.
    pub fn is_older_spelling(&self) -> bool {
        use OutdatedForm::{EqualsBeforeBlock, OffersAfterResult};
        matches!(self.kind, ErrorKind::Outdated(EqualsBeforeBlock | OffersAfterResult))
    }

    /// `token` is the text at `self.range`.
    pub fn message(&self, token: &str) -> String {
        const LONGEST: usize = 40;
        let line = token.lines().next().unwrap_or_default();
        let mut shown: String = line.chars().take(LONGEST).collect();
        if shown.len() < token.len() {
            shown.push('…');
        }
        if shown.contains(char::is_control) {
            shown = shown.escape_debug().to_string();
        }
        match self.kind {
            ErrorKind::Expected(what) => format!("expected {what} after `{shown}`"),
            ErrorKind::Found(what) => format!("expected {what}, found `{shown}`"),
            ErrorKind::MissingSemicolon => format!("expected `;` after `{shown}`"),
            ErrorKind::Unexpected => format!("unexpected `{shown}`"),
            ErrorKind::Unclosed if token == "`" => "this backquote is never closed".into(),
            ErrorKind::Unclosed => format!("this `{shown}` is never closed"),
            ErrorKind::Rule(rule) => rule.into(),
            ErrorKind::Outdated(form) => form.message(&shown),
            ErrorKind::AsyncOperand => "`async` takes no operand: clocks follow `clocked`, \
                and the place that an older X10 took here follows `at`"
                .into(),
            ErrorKind::LookAlike(keyword) => lookalike::message(token, keyword),
            ErrorKind::Exceeds(limit) => limit.message(),
        }
    }
}
