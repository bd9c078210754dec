//! Recognises mistyped keywords.

use super::SyntaxKind;

/// Words one slip away from a keyword that people do use as names.
const ORDINARY_WORDS: &[&str] = &[
    "calc", "calf", "calls", "calm", "cell", "clicked", "cull", "drip", "droop", "drops", "ease",
    "neat", "nest", "net", "newt", "repeal", "repeats", "resumed", "whale", "white", "whole",
];

/// The keyword that `name` is probably a slip for.
pub fn intended_keyword(name: &str) -> Option<&'static str> {
    keyword_like(name).map(|(_, text)| text)
}

pub(super) fn keyword_like(name: &str) -> Option<(SyntaxKind, &'static str)> {
    let plain = crate::lookalike::plain(name);
    let name = plain.as_deref().unwrap_or(name);
    // Digits and primes are deliberate, as in `next1`.
    if name.len() > 12 || !name.bytes().all(|byte| byte.is_ascii_alphabetic() || byte == b'_') {
        return None;
    }
    let initial = name.bytes().next()?.to_ascii_lowercase();
    SyntaxKind::KEYWORDS.iter().copied().find(|&(kind, keyword)| {
        keyword.as_bytes()[0] == initial
            && (!has_ordinary_neighbours(kind) || is_shuffled(name, keyword))
            && name.len().abs_diff(keyword.len()) <= 2
            && is_slip(&name.to_ascii_lowercase(), &keyword.to_ascii_lowercase())
    })
}

/// Too many words are one letter away from these, such as `forge`, `thrown` and `futures`.
fn has_ordinary_neighbours(keyword: SyntaxKind) -> bool {
    use SyntaxKind::*;
    matches!(keyword, CatchKw | ForceKw | FutureKw | ThrowKw | TryKw)
}

fn is_shuffled(word: &str, keyword: &str) -> bool {
    word.len() == keyword.len() && keyword.chars().all(|letter| word.contains(letter))
}

fn is_slip(word: &str, keyword: &str) -> bool {
    let slips = strsim::osa_distance(word, keyword);
    match keyword.len() {
        ..=2 => slips == 0,
        3 => slips <= 1 && word.len() == 3 && keyword.chars().all(|c| word.contains(c)),
        4..=8 => slips <= 1 && !ORDINARY_WORDS.contains(&word),
        _ => slips <= 2,
    }
}

#[cfg(test)]
mod tests {
    use super::intended_keyword;

    #[test]
    fn slips_are_recognised() {
        for (slip, keyword) in [
            ("nxet", "next"),
            ("nextt", "next"),
            ("makeclock", "makeClock"),
            ("make_clock", "makeClock"),
            ("Drop", "drop"),
            ("resme", "resume"),
            ("lte", "let"),
            ("ﬁnsh", "finish"),
            ("thorw", "throw"),
        ] {
            assert_eq!(intended_keyword(slip), Some(keyword), "{slip}");
        }
    }

    #[test]
    fn ordinary_names_are_left_alone() {
        for name in ["e0", "next1", "sync", "text", "crop", "calc", "left", "result", "i", "it"] {
            assert_eq!(intended_keyword(name), None, "{name}");
        }
        for name in ["forge", "thrown", "futures", "Force", "finaly", "waits"] {
            assert_eq!(intended_keyword(name), None, "{name}");
        }
    }
}
