//! The values and types of literals.

use syntax::x10::SyntaxToken;

use super::*;

const SUFFIXES: [char; 10] = ['n', 'N', 'l', 'L', 's', 'S', 'y', 'Y', 'u', 'U'];

impl Lowerer<'_> {
    pub(super) fn literal(&mut self, token: &SyntaxToken) -> Typed {
        let (known, text) = (self.known, token.text());
        let (operand, class) = match token.kind() {
            SyntaxKind::TrueKw => (Some(Operand::Bool(true)), known.boolean),
            SyntaxKind::FalseKw => (Some(Operand::Bool(false)), known.boolean),
            SyntaxKind::Integer => {
                let (digits, suffix) = text.split_at(text.trim_end_matches(SUFFIXES).len());
                (integer(digits).map(Operand::Int), known.integer_with(suffix))
            }
            SyntaxKind::Float => {
                let value = text.trim_end_matches(['f', 'F', 'd', 'D']).parse::<f64>().ok();
                let class = if text.ends_with(['f', 'F']) { known.float } else { known.double };
                (value.map(|it| Operand::Real(it.to_bits())), class)
            }
            SyntaxKind::Character => (
                unescaped(text).chars().next().map(|it| Operand::Int(u32::from(it).into())),
                known.character,
            ),
            SyntaxKind::Text => {
                let text = SmolStr::from(unescaped(text));
                let id = TextId::of(&text);
                self.code.body.texts.push(text);
                (Some(Operand::Text(id)), known.string)
            }
            _ => return Typed::new(Operand::Null, Ty::Null),
        };
        Typed::new(operand.unwrap_or_else(|| self.unknown().operand), Ty::plain(class))
    }
}

/// One that needs all 64 bits wraps around, as in X10.
fn integer(digits: &str) -> Option<i64> {
    let (digits, radix) = match digits.as_bytes() {
        [b'0', b'x' | b'X', ..] => (&digits[2..], 16),
        [b'0', _, ..] => (digits, 8),
        _ => (digits, 10),
    };
    u64::from_str_radix(digits, radix).ok().map(u64::cast_signed)
}

/// What is between the quotes. An escape that is not listed stands for its own letter.
fn unescaped(quoted: &str) -> String {
    let mut inside = quoted.chars();
    inside.next();
    inside.next_back();
    let mut text = String::new();
    while let Some(c) = inside.next() {
        text.push(match (c == '\\').then(|| inside.next()).flatten() {
            Some('n') => '\n',
            Some('t') => '\t',
            Some('r') => '\r',
            Some('0') => '\0',
            escaped => escaped.unwrap_or(c),
        });
    }
    text
}
