//! Tests of a file's text, which spare most files from getting a tree.

use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use super::facts::CLOCK_WORDS;

/// Whether a text has any of the words to which every use of clocks goes back.
pub(in crate::x10) fn mentions_clocks(text: &str) -> bool {
    let is_word = |(start, word): (usize, &str)| {
        !text[..start].ends_with(is_word_part)
            && !text[start + word.len()..].starts_with(is_word_part)
    };
    // As opposed to a variable of that name at the end of an expression.
    let is_statement = |(start, _): (usize, &str)| {
        let before = text[..start].trim_end_matches([' ', '\t']);
        before.ends_with(['\n', '\r', ';', '{', '}', ')', ':', '/'])
            || ["else", "async", "atomic", "finish"].iter().any(|it| before.ends_with(it))
    };
    CLOCK_WORDS
        .into_iter()
        .chain(["clocked"])
        .any(|it| text.contains(it) && text.match_indices(it).any(is_word))
        || ["next;", "resume;"]
            .iter()
            .any(|it| text.contains(it) && text.match_indices(it).any(is_statement))
}

/// The words of a text that begin with a capital, each once.
pub(in crate::x10) fn class_names_in(text: &str) -> Box<[SmolStr]> {
    let starts = capitals(text.as_bytes()).filter(|&at| !text[..at].ends_with(is_word_part));
    let words = starts.filter_map(|at| text[at..].split(|it| !is_word_part(it)).next());
    let mut names = FxHashSet::with_capacity_and_hasher(48, Default::default());
    names.extend(words.filter(|it| it.starts_with(char::is_uppercase)));
    names.into_iter().map(SmolStr::new).collect()
}

/// The offsets of the ASCII capitals and of all characters beyond ASCII. They are few, so the
/// bytes are tested many at a time and without branching.
fn capitals(text: &[u8]) -> impl Iterator<Item = usize> {
    const WIDTH: usize = 64;
    text.chunks(WIDTH).enumerate().flat_map(|(index, chunk)| {
        let mut padded = [0; WIDTH];
        padded[..chunk.len()].copy_from_slice(chunk);
        let flags = padded.map(|byte| u8::from(byte.is_ascii_uppercase() | (byte >= 0xc0)));
        // The product gathers the lowest bits of eight bytes in the highest byte.
        let packed = |eight| u64::from_le_bytes(eight).wrapping_mul(0x0102_0408_1020_4080) >> 56;
        let mut bits = flags.as_chunks().0.iter().rfold(0, |bits, &it| bits << 8 | packed(it));
        std::iter::from_fn(move || {
            let offset = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
            bits &= bits - 1;
            Some(index * WIDTH + offset)
        })
    })
}

fn is_word_part(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn class_names_are_found_at_any_offset() {
        for indent in 0..130 {
            let mut names = class_names_in(&(" ".repeat(indent) + "Ab.cD(Éa, éB, _E, Ab) Z"));
            names.sort();
            assert_eq!(*names, ["Ab", "Z", "Éa"]);
        }
    }
}
