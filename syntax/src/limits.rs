//! The texts that are refused, because their trees and analyses would not fit in memory.

use rowan::{GreenNode, GreenToken, SyntaxKind, TextRange};

/// How deep constructs may nest. Recursion over a tree is bounded by a small multiple of this.
pub const MAX_NESTING: u32 = 1000;

/// Each takes up to about 130 bytes.
const MAX_TOKENS: usize = 16_000_000;

/// Each `async`, `finish` and `def` is analysed on its own, which takes up to about 2 KiB.
const MAX_BODIES: usize = 500_000;

const BODY_KEYWORDS: [&str; 3] = ["async", "finish", "def"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    Nesting,
    Tokens,
    Bodies,
}

impl Limit {
    pub(crate) fn message(self) -> String {
        let excess = match self {
            Self::Nesting => format!("nests more than {MAX_NESTING} levels deep here"),
            Self::Tokens => format!("has more than {} million tokens", MAX_TOKENS / 1_000_000),
            Self::Bodies => format!("has more than {MAX_BODIES} `async`, `finish` and `def`"),
        };
        format!("the program {excess}, so it is not checked")
    }
}

/// What a token counts as.
pub(crate) enum Role {
    Opener,
    Closer,
    Body,
    Other,
}

/// False only if the text is within the limits of size. It is far quicker than lexing.
pub(crate) fn may_be_too_large(text: &str) -> bool {
    let bytes = text.as_bytes();
    let bodies = || {
        let count = |word| memchr::memmem::find_iter(bytes, word).count();
        BODY_KEYWORDS.into_iter().map(count).sum::<usize>()
    };
    let tokens = || {
        let begins_token = |(before, byte): &(&u8, &u8)| {
            **byte > b' ' && !(before.is_ascii_alphabetic() && byte.is_ascii_alphanumeric())
        };
        1 + bytes.iter().zip(&bytes[1..]).filter(begins_token).count()
    };
    // A keyword and what ends it take four bytes.
    bytes.len() > 4 * MAX_BODIES && bodies() > MAX_BODIES
        || bytes.len() > MAX_TOKENS && tokens() > MAX_TOKENS
}

/// For a text that is too large, the first limit that it passes and the token that does so.
pub(crate) fn excess(
    tokens: impl Iterator<Item = (Role, TextRange)>,
) -> Option<(Limit, TextRange)> {
    let (mut depth, mut bodies, mut too_deep) = (0_u32, 0, None);
    for (index, (role, range)) in tokens.enumerate() {
        match role {
            Role::Opener => depth += 1,
            Role::Closer => depth = depth.saturating_sub(1),
            Role::Body => bodies += 1,
            Role::Other => {}
        }
        // This alone refuses nothing: the parsers do not count a bracket that is never closed.
        if depth > MAX_NESTING {
            too_deep.get_or_insert((Limit::Nesting, range));
        }
        if bodies > MAX_BODIES {
            return too_deep.or(Some((Limit::Bodies, range)));
        }
        if index == MAX_TOKENS {
            return too_deep.or(Some((Limit::Tokens, range)));
        }
    }
    None
}

/// The tree of a refused text: one token, inside nodes of these kinds from the inside out.
pub(crate) fn opaque_tree(text: &str, token: SyntaxKind, nodes: &[SyntaxKind]) -> GreenNode {
    let innermost = GreenNode::new(nodes[0], [GreenToken::new(token, text).into()]);
    nodes[1..].iter().fold(innermost, |child, &kind| GreenNode::new(kind, [child.into()]))
}

#[cfg(test)]
mod tests {
    use std::iter::repeat_with;

    use super::*;

    fn limit(role: fn() -> Role, count: usize) -> Option<Limit> {
        excess(repeat_with(|| (role(), TextRange::default())).take(count)).map(|it| it.0)
    }

    #[test]
    fn each_limit_is_passed_by_one_more() {
        assert_eq!(limit(|| Role::Body, MAX_BODIES), None);
        assert_eq!(limit(|| Role::Body, MAX_BODIES + 1), Some(Limit::Bodies));
        assert_eq!(limit(|| Role::Other, MAX_TOKENS + 1), Some(Limit::Tokens));
    }

    #[test]
    fn depth_is_named_if_it_is_passed_first() {
        assert_eq!(limit(|| Role::Opener, MAX_TOKENS + 1), Some(Limit::Nesting));
    }
}
