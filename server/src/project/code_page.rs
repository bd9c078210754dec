//! Guesses the encoding of a file that is not Unicode.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{EUC_JP, GBK, SHIFT_JIS, WINDOWS_1252};

pub(crate) type CodePage = &'static encoding_rs::Encoding;

/// From fewer bytes outside ASCII, which are about ten Japanese or Chinese characters, the detector
/// often takes one encoding for another.
const TELLING_BYTES: usize = 20;

/// The detector is slow, and learns nothing more from a longer sample.
const SAMPLE_BYTES: usize = 64 << 10;

/// An encoding in which `bytes` are valid, and whether the guess is sure. `None` if they mix UTF-8
/// with something else: either reading would garble some names, and `é` might not equal `é`.
pub(super) fn guess(bytes: &[u8]) -> Option<(CodePage, bool)> {
    let is_valid =
        |page: &CodePage| page.decode_without_bom_handling_and_without_replacement(bytes).is_some();
    let sample = sample(bytes);
    let is_telling = sample.iter().filter(|byte| !byte.is_ascii()).count() >= TELLING_BYTES;
    let detected = Some(detect(&sample)).filter(is_valid);
    let (page, is_sure) = match detected {
        Some(page) if is_telling => (page, true),
        _ if is_in_latin_words(&sample) => (WINDOWS_1252, false),
        Some(page) if [SHIFT_JIS, EUC_JP, GBK].contains(&page) => (page, false),
        _ => ([EUC_JP, SHIFT_JIS, GBK].into_iter().find(is_valid).unwrap_or(WINDOWS_1252), false),
    };
    (!is_partly_utf8(bytes, page)).then_some((page, is_sure))
}

/// The first lines that are not ASCII.
fn sample(bytes: &[u8]) -> Vec<u8> {
    let lines = bytes.split_inclusive(|byte| matches!(byte, b'\n' | b'\r'));
    lines.filter(|line| !line.is_ascii()).flatten().copied().take(SAMPLE_BYTES).collect()
}

fn detect(sample: &[u8]) -> CodePage {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, sample.len() < SAMPLE_BYTES);
    detector.guess(None, Utf8Detection::Deny)
}

/// Whether the bytes outside ASCII stand alone or in pairs, each time beside a letter or a blank,
/// as in `café` or `© 2010`. A character of Shift-JIS, EUC-JP or GBK takes two bytes.
fn is_in_latin_words(sample: &[u8]) -> bool {
    let runs: Vec<_> = sample.chunk_by(|a, b| a.is_ascii() == b.is_ascii()).collect();
    runs.windows(3).filter(|it| !it[1].is_ascii()).all(|it| {
        let (before, after) = (it[0][it[0].len() - 1], it[2][0]);
        match it[1].len() {
            1 => before.is_ascii_alphabetic() || after != b'\\',
            2 => before.is_ascii_alphabetic() || after.is_ascii_alphabetic(),
            _ => false,
        }
    })
}

/// Text in another encoding forms UTF-8 sequences by chance: now and then in Latin letters, as `ß“`
/// does, and in a good part of all Japanese or Chinese characters.
fn is_partly_utf8(bytes: &[u8], page: CodePage) -> bool {
    let (mut sequences, mut strays) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        sequences += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        strays += chunk.invalid().len();
    }
    let is_utf8_line = |line: &[u8]| {
        line.iter().filter(|byte| !byte.is_ascii()).count() >= TELLING_BYTES
            && str::from_utf8(line).is_ok()
    };
    if page.is_single_byte() {
        sequences * 4 >= strays
    } else {
        sequences > strays * 2 || bytes.split(|&byte| byte == b'\n').any(is_utf8_line)
    }
}

#[cfg(test)]
mod tests {
    use encoding_rs::WINDOWS_1251;

    use super::*;

    fn guess_comment(page: CodePage, comment: &str) -> Option<(CodePage, bool)> {
        guess(&page.encode(&format!("f(); // {comment}\n")).0)
    }

    #[test]
    fn a_sentence_is_enough_to_be_sure() {
        let japanese = "すべてのアクティビティが到着するまでバリアで待つ";
        for (page, comment) in [
            (SHIFT_JIS, japanese),
            (EUC_JP, japanese),
            (GBK, "等待所有的活动到达这个时钟，然后继续"),
            (WINDOWS_1251, "ждём, пока все активности дойдут до барьера"),
        ] {
            assert_eq!(guess_comment(page, comment), Some((page, true)));
        }
    }

    #[test]
    fn a_few_characters_give_an_unsure_guess() {
        for (page, comment) in [
            (SHIFT_JIS, "\"表\""),
            (SHIFT_JIS, "\"ソ\""),
            (SHIFT_JIS, "バリアで待つ"),
            (EUC_JP, "バリアで待つ"),
            (GBK, "等待其他线程"),
            (WINDOWS_1252, "\"café\\n\""),
            (WINDOWS_1252, "„Gruß“, schön, ä ö ü"),
            (WINDOWS_1252, "Größe © 2010"),
        ] {
            assert_eq!(guess_comment(page, comment), Some((page, false)), "{comment}");
        }
    }

    #[test]
    fn utf8_with_a_line_in_another_encoding_is_mixed() {
        let comment = "// すべてが到着するまでバリアで待つ\n";
        assert_eq!(guess(&[comment.as_bytes(), &SHIFT_JIS.encode(comment).0].concat()), None);
    }
}
