//! Splits text into tokens.

use rowan::TextRange;

use super::SyntaxKind::{self, *};
use super::text_range;
use crate::limits::Role;
use crate::lookalike::{self, is_space};

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub(super) kind: SyntaxKind,
    /// Empty for a parenthesis that is missing from the text.
    pub(super) range: TextRange,
    /// Only trivia precedes it on its line.
    pub(super) starts_line: bool,
    /// A `)`, `let` or `in` without a partner, or a comment without an end.
    pub(super) unmatched: bool,
}

impl Token {
    pub(super) fn role(&self) -> Role {
        match self.kind {
            LParen => Role::Opener,
            RParen => Role::Closer,
            AsyncKw | FinishKw | DefKw => Role::Body,
            _ => Role::Other,
        }
    }
}

/// Whitespace is left out: it is what lies between the tokens.
pub(super) fn lex(text: &str) -> Vec<Token> {
    let mut tokens = Vec::with_capacity(text.len() / 3);
    let mut start = 0;
    let mut starts_line = true;
    while let Some(&first) = text.as_bytes().get(start) {
        if matches!(first, b' ' | b'\n' | b'\r') {
            starts_line |= first != b' ';
            start += 1;
            continue;
        }
        let rest = &text[start..];
        let mut unmatched = false;
        let (kind, len) = match first {
            b'(' => (LParen, 1),
            b')' => (RParen, 1),
            b';' => (Semicolon, 1),
            b',' => (Comma, 1),
            b':' => (Colon, 1),
            b'=' => (Equals, 1),
            b'a'..=b'z' => word(rest),
            b'0'..=b'9' => (Number, span(rest, |c| c.is_ascii_digit())),
            b'/' if rest.starts_with("//") => (LineComment, line_comment(rest)),
            b'{' if rest.starts_with("{-") => {
                let len = block_comment(rest);
                unmatched = len.is_none();
                (BlockComment, len.unwrap_or(rest.len()))
            }
            _ if rest.starts_with(starts_name) => word(rest),
            _ if rest.starts_with(is_space) => (Whitespace, span(rest, is_space)),
            _ => (Unknown, rest.ceil_char_boundary(1)),
        };
        if kind != Whitespace {
            let range = text_range(start, start + len);
            tokens.push(Token { kind, range, starts_line, unmatched });
        }
        starts_line = kind.is_trivia() && (starts_line || rest[..len].contains(is_line_break));
        start += len;
    }
    tokens
}

/// Each parenthesis outside comments, with its offset. This is several times quicker than [`lex`].
pub(super) fn parentheses(text: &str) -> impl Iterator<Item = (usize, SyntaxKind)> {
    let mut from = 0;
    std::iter::from_fn(move || {
        loop {
            let is_special = |byte: &u8| matches!(byte, b'(' | b')' | b'/' | b'{');
            let at = from + text.as_bytes()[from..].iter().position(is_special)?;
            from = at + 1;
            match &text.as_bytes()[at..] {
                [b'(', ..] => return Some((at, LParen)),
                [b')', ..] => return Some((at, RParen)),
                [b'/', b'/', ..] => from = at + line_comment(&text[at..]),
                [b'{', b'-', ..] => from = at + block_comment(&text[at..])?,
                _ => {}
            }
        }
    })
}

/// Whether `text` is one name, and so no keyword.
pub fn is_name(text: &str) -> bool {
    matches!(lex(text)[..], [Token { kind: Name, range, .. }] if range == text_range(0, text.len()))
}

pub(super) fn is_line_break(c: char) -> bool {
    matches!(c, '\n' | '\r')
}

fn starts_name(c: char) -> bool {
    c == '_' || unicode_ident::is_xid_start(c)
}

#[inline(always)]
fn word(text: &str) -> (SyntaxKind, usize) {
    // Nearly all words are ASCII, which needs no decoding.
    let mut len = text.bytes().take_while(|byte| byte.is_ascii_alphanumeric()).count();
    if matches!(text.as_bytes().get(len), Some(b'_' | b'\'' | 0x80..)) {
        len += span(&text[len..], |c| unicode_ident::is_xid_continue(c) || matches!(c, '₀'..='₉'));
        len += span(&text[len..], |c| matches!(c, '\'' | '’' | '′' | '″' | '‴'));
        let meant = lookalike::plain(&text[..len]).map(|plain| SyntaxKind::of_word(&plain));
        if let Some(keyword) = meant.filter(|kind| kind.is_keyword()) {
            return (keyword, len);
        }
    }
    (SyntaxKind::of_word(&text[..len]), len)
}

fn span(text: &str, accepts: impl Fn(char) -> bool) -> usize {
    text.find(|c| !accepts(c)).unwrap_or(text.len())
}

fn line_comment(text: &str) -> usize {
    text.bytes().take_while(|&byte| !is_line_break(byte.into())).count()
}

fn block_comment(text: &str) -> Option<usize> {
    let bytes = text.as_bytes();
    let (mut depth, mut at) = (0_usize, 0);
    while let Some(pair) = bytes.get(at..at + 2) {
        match pair {
            b"{-" => depth += 1,
            b"-}" if depth == 1 => return Some(at + 2),
            b"-}" => depth -= 1,
            _ => {
                at += 1;
                continue;
            }
        }
        at += 2;
    }
    None
}
