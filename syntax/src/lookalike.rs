//! Characters that pasted text has in place of ASCII: ligatures, full-width letters, odd blanks.

use unicode_normalization::UnicodeNormalization;

/// A byte-order mark and a zero-width space are invisible, so they must not matter.
pub(crate) fn is_space(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}')
}

/// The short ASCII word that `word` looks like, if it is not that word itself.
pub(crate) fn plain(word: &str) -> Option<String> {
    const LONGEST_BYTES: usize = 48;
    const SOFT_HYPHEN: char = '\u{ad}';
    if word.len() > LONGEST_BYTES || word.is_ascii() {
        return None;
    }
    let plain: String = word.nfkc().filter(|&c| c != SOFT_HYPHEN).collect();
    plain.is_ascii().then_some(plain)
}

pub(crate) fn message(word: &str, keyword: &str) -> String {
    let odd = word.chars().find(|c| !c.is_ascii()).map_or(0, u32::from);
    format!("`{word}` only looks like the keyword `{keyword}`: it has the character U+{odd:04X}")
}
