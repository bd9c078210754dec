//! Text to tokens.

use rowan::{TextRange, TextSize};

use super::SyntaxKind::{self, *};
use super::{ErrorKind, SyntaxError};
use crate::limits::{self, Limit, Role};
use crate::lookalike::{self, is_space};

/// The tokens that the grammar sees. What lies between them is for [`trivia`] to tell apart.
#[derive(Default)]
pub(super) struct Tokens {
    /// Apart from the ranges, since most passes read only these.
    pub(super) kinds: Vec<SyntaxKind>,
    pub(super) ranges: Vec<TextRange>,
}

impl Tokens {
    pub(super) fn len(&self) -> usize {
        self.kinds.len()
    }

    /// The limit that they pass, if they are too many.
    pub(super) fn excess(&self) -> Option<(Limit, TextRange)> {
        let roles = self.kinds.iter().map(|kind| match kind {
            LParen | LBracket | LBrace => Role::Opener,
            RParen | RBracket | RBrace => Role::Closer,
            AsyncKw | FinishKw | DefKw => Role::Body,
            _ => Role::Other,
        });
        limits::excess(roles.zip(self.ranges.iter().copied()))
    }
}

#[derive(Default)]
pub(super) struct Lexed {
    pub(super) tokens: Tokens,
    pub(super) errors: Vec<SyntaxError>,
    /// Whether a quote or comment is left open, which may change how the whole text is read.
    pub(super) is_open: bool,
}

/// A string may span lines. If a quote is left open, one that does has more likely lost its own.
pub(super) fn lex(text: &str) -> Lexed {
    let lexed = Lexer::run(text, true);
    if lexed.is_open { Lexed { is_open: true, ..Lexer::run(text, false) } } else { lexed }
}

/// Whether `text` can name a variable.
pub fn is_name(text: &str) -> bool {
    let Lexed { tokens, errors, .. } = lex(text);
    tokens.kinds == [Ident] && tokens.ranges[0].len() == TextSize::of(text) && errors.is_empty()
}

/// The kind and length of the blanks or the comment with which `text`, a gap between tokens, begins.
pub(super) fn trivia(text: &[u8]) -> (SyntaxKind, usize) {
    match text {
        [b'/', b'/', ..] => (LineComment, line_len(text)),
        [b'/', b'*', ..] => block_comment(text).unwrap_or((BlockComment, text.len())),
        _ => (Whitespace, text.iter().take_while(|&&byte| byte != b'/').count()),
    }
}

fn line_len(text: &[u8]) -> usize {
    memchr::memchr2(b'\n', b'\r', text).unwrap_or(text.len())
}

/// `None` if it is never closed.
fn block_comment(text: &[u8]) -> Option<(SyntaxKind, usize)> {
    let inside = &text[2..];
    let slash = memchr::memchr_iter(b'/', inside).find(|&at| inside[..at].ends_with(b"*"))?;
    let kind = if inside[..slash - 1].starts_with(b"*") { DocComment } else { BlockComment };
    Some((kind, slash + 3))
}

fn is_word_byte(byte: u8) -> bool {
    const TABLE: [bool; 256] = {
        let (mut table, mut byte) = ([true; 256], 0u8);
        while byte.is_ascii() {
            table[byte as usize] = byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$');
            byte += 1;
        }
        table
    };
    TABLE[usize::from(byte)]
}

struct Lexer<'text> {
    text: &'text str,
    position: usize,
    quotes_span_lines: bool,
    lexed: Lexed,
}

impl<'text> Lexer<'text> {
    fn run(text: &'text str, quotes_span_lines: bool) -> Lexed {
        let mut lexer = Self { text, position: 0, quotes_span_lines, lexed: Lexed::default() };
        // Enough for dense code, since to grow would copy. A round size lets the next text reuse it.
        let capacity = (text.len() / 2).next_power_of_two();
        let (mut kinds, mut ranges) = (Vec::with_capacity(capacity), Vec::with_capacity(capacity));
        while let Some(first) = lexer.skip_trivia() {
            let start = lexer.position;
            kinds.push(lexer.token(first));
            ranges.push(lexer.range_from(start));
        }
        lexer.lexed.tokens = Tokens { kinds, ranges };
        lexer.lexed
    }

    fn rest(&self) -> &'text [u8] {
        &self.text.as_bytes()[self.position..]
    }

    fn range_from(&self, start: usize) -> TextRange {
        TextRange::new(TextSize::new(start as u32), TextSize::new(self.position as u32))
    }

    #[inline]
    fn skip_while(&mut self, test: impl Fn(u8) -> bool) -> &'text str {
        let start = self.position;
        self.position += self.rest().iter().take_while(|&&byte| test(byte)).count();
        &self.text[start..self.position]
    }

    fn skip_character(&mut self) {
        self.position = self.text.ceil_char_boundary(self.position + 1);
    }

    fn broken_rule(&mut self, start: usize, rule: &'static str) {
        let range = self.range_from(start);
        self.lexed.errors.push(SyntaxError { kind: ErrorKind::Rule(rule), range });
    }

    fn unclosed(&mut self, start: usize, len: u32) {
        let range = TextRange::at(TextSize::new(start as u32), len.into());
        self.lexed.errors.push(SyntaxError { kind: ErrorKind::Unclosed, range });
        self.lexed.is_open = true;
    }

    /// Gives the first byte of the next token.
    fn skip_trivia(&mut self) -> Option<u8> {
        loop {
            self.position += match self.rest() {
                [] => return None,
                [byte, ..] if byte.is_ascii_whitespace() => 1,
                rest @ [b'/', b'/', ..] => line_len(rest),
                rest @ [b'/', b'*', ..] => match block_comment(rest) {
                    Some((_, len)) => len,
                    None => {
                        self.unclosed(self.position, 2);
                        rest.len()
                    }
                },
                [first @ ..0x80, ..] => return Some(*first),
                [first, ..] => match self.text[self.position..].chars().next() {
                    Some(blank) if is_space(blank) => blank.len_utf8(),
                    _ => return Some(*first),
                },
            };
        }
    }

    fn token(&mut self, first: u8) -> SyntaxKind {
        match first {
            b'0'..=b'9' => self.number(),
            _ if is_word_byte(first) => self.word(),
            b'.' if self.rest().get(1).is_some_and(u8::is_ascii_digit) => self.number(),
            b'"' => self.quoted(b'"', Text),
            b'\'' => self.quoted(b'\'', Character),
            b'`' => self.quoted(b'`', Ident),
            _ => {
                let (kind, len) = punctuation(self.rest());
                self.position += len;
                kind
            }
        }
    }

    /// Any character outside ASCII but a blank counts as a letter.
    fn skip_word(&mut self) -> &'text str {
        let start = self.position;
        self.skip_while(|byte| byte.is_ascii() && is_word_byte(byte));
        if self.rest().first().is_some_and(|byte| !byte.is_ascii()) {
            let ends = |c: char| is_space(c) || c.is_ascii() && !is_word_byte(c as u8);
            self.position += self.text[self.position..].find(ends).unwrap_or(self.rest().len());
        }
        &self.text[start..self.position]
    }

    fn word(&mut self) -> SyntaxKind {
        let start = self.position;
        let word = self.skip_word();
        let Some(plain) = lookalike::plain(word) else { return SyntaxKind::of_word(word) };
        let kind = SyntaxKind::of_word(&plain);
        if let Some(keyword) = SyntaxKind::KEYWORDS.get(kind as usize) {
            let (kind, range) = (ErrorKind::LookAlike(keyword), self.range_from(start));
            self.lexed.errors.push(SyntaxError { kind, range });
        }
        kind
    }

    fn quoted(&mut self, quote: u8, kind: SyntaxKind) -> SyntaxKind {
        let start = self.position;
        self.position += 1;
        let mut characters = 0;
        loop {
            match self.rest().first() {
                Some(&byte) if byte == quote => break,
                Some(b'\\') => self.escape(quote),
                Some(byte) if self.quotes_span_lines || !matches!(byte, b'\n' | b'\r') => {
                    self.skip_character();
                }
                _ => {
                    self.unclosed(start, 1);
                    return kind;
                }
            }
            characters += 1;
        }
        self.position += 1;
        if kind == Character && characters != 1 {
            self.broken_rule(start, "single quotes hold exactly one character");
        }
        kind
    }

    fn escape(&mut self, quote: u8) {
        let start = self.position;
        self.position += 1;
        self.position += match self.rest() {
            [b'0'..=b'3', b'0'..=b'7', b'0'..=b'7', ..] => 3,
            [b'0'..=b'7', b'0'..=b'7', ..] => 2,
            [b'0'..=b'7' | b'b' | b't' | b'n' | b'f' | b'r' | b'"' | b'\'' | b'\\', ..] => 1,
            [b'u', a, b, c, d, ..] if [a, b, c, d].into_iter().all(u8::is_ascii_hexdigit) => 5,
            [byte, ..] if *byte == quote => 1,
            _ => return self.broken_rule(start, "this `\\` begins no escape sequence"),
        };
    }

    #[inline]
    fn digits(&mut self, radix: u32) -> &'text str {
        self.skip_while(|byte| byte == b'_' || char::from(byte).is_digit(radix))
    }

    fn number(&mut self) -> SyntaxKind {
        let start = self.position;
        let radix = match self.rest() {
            [b'0', b'x' | b'X', ..] => 16,
            [b'0', b'b' | b'B', ..] => 2,
            _ => 10,
        };
        self.position += if radix == 10 { 0 } else { 2 };
        let digits = self.digits(radix);
        let has_fraction = radix == 10 && self.fraction_and_exponent();
        let mut suffix = self.skip_word();
        if SyntaxKind::of_word(suffix).is_keyword() {
            self.position -= std::mem::take(&mut suffix).len();
        }
        let is_float = matches!(suffix, "f" | "F" | "d" | "D") || has_fraction && suffix.is_empty();
        if radix == 10 && is_float {
            return Float;
        }
        let suffixes =
            ["", "n", "l", "y", "s", "u", "un", "nu", "ul", "lu", "uy", "yu", "us", "su"];
        let is_known = suffixes.iter().any(|known| known.eq_ignore_ascii_case(suffix));
        let is_bare = digits.is_empty() || digits.starts_with('_') || digits.ends_with('_');
        if has_fraction || !is_known || is_bare {
            self.broken_rule(start, "this is not a well-formed number");
        } else if radix == 10 && digits.starts_with('0') && digits.contains(['8', '9']) {
            self.broken_rule(start, "a number that begins with `0` is octal, and has no 8 or 9");
        }
        Integer
    }

    fn fraction_and_exponent(&mut self) -> bool {
        let start = self.position;
        if let [b'.', after @ ..] = self.rest() {
            // The dot belongs to the number, unless this is a range or a member such as `1.max`.
            let is_fraction = match after {
                [b'f' | b'F' | b'd' | b'D', next, ..] => !is_word_byte(*next),
                [b'0'..=b'9', ..] | [] => true,
                [next, ..] => {
                    exponent_mark(after) > 0 || !is_word_byte(*next) && !b".`".contains(next)
                }
            };
            if is_fraction {
                self.position += 1;
                self.digits(10);
            }
        }
        if let len @ 1.. = exponent_mark(self.rest()) {
            self.position += len;
            self.digits(10);
        }
        self.position > start
    }
}

/// The length of the `e` and the sign that begin an exponent, or 0.
fn exponent_mark(text: &[u8]) -> usize {
    match text {
        [b'e' | b'E', b'0'..=b'9', ..] => 1,
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => 2,
        _ => 0,
    }
}

fn punctuation(text: &[u8]) -> (SyntaxKind, usize) {
    let (kind, len) = match text {
        [b'>', b'>', b'>', ..] => (Shift, 3),
        [b'<', b'<', ..] | [b'>', b'>', ..] => (Shift, 2),
        [b'-', b'>' | b'<', ..] | [b'<', b'-' | b'>', ..] | [b'>', b'-' | b'<', ..] => (Arrow, 2),
        [b'<', b':', ..] => (Subtype, 2),
        [b':', b'>', ..] => (Supertype, 2),
        [b'<', b'=', ..] => (LessEquals, 2),
        [b'>', b'=', ..] => (GreaterEquals, 2),
        [b'=', b'=', ..] => (EqualsEquals, 2),
        [b'=', b'>', ..] => (FatArrow, 2),
        [b'!', b'=', ..] => (BangEquals, 2),
        [b'!', b'~', ..] => (BangTilde, 2),
        [b'+', b'+', ..] => (PlusPlus, 2),
        [b'-', b'-', ..] => (MinusMinus, 2),
        [b'*', b'*', ..] => (StarStar, 2),
        [b'&', b'&', ..] => (AmpAmp, 2),
        [b'|', b'|', ..] => (PipePipe, 2),
        [b'.', b'.', ..] => (DotDot, 2),
        _ => (single(text[0]), 1),
    };
    let can_assign = matches!(kind, Plus | Minus | Star | StarStar | Slash | Percent | DotDot)
        || matches!(kind, Shift | Arrow | Amp | Caret | Pipe | Tilde);
    if can_assign && text.get(len) == Some(&b'=') { (CompoundEquals, len + 1) } else { (kind, len) }
}

fn single(byte: u8) -> SyntaxKind {
    match byte {
        b'(' => LParen,
        b')' => RParen,
        b'[' => LBracket,
        b']' => RBracket,
        b'{' => LBrace,
        b'}' => RBrace,
        b';' => Semicolon,
        b',' => Comma,
        b'.' => Dot,
        b':' => Colon,
        b'?' => Question,
        b'@' => AtSign,
        b'=' => Equals,
        b'+' => Plus,
        b'-' => Minus,
        b'*' => Star,
        b'/' => Slash,
        b'%' => Percent,
        b'!' => Bang,
        b'~' => Tilde,
        b'&' => Amp,
        b'^' => Caret,
        b'|' => Pipe,
        b'<' => Less,
        b'>' => Greater,
        _ => Unknown,
    }
}
