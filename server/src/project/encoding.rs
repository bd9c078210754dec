//! Recognises a file's encoding, and converts both ways without loss.

use encoding_rs::{UTF_16BE, UTF_16LE};

use super::code_page::{self, CodePage};
use super::{ReadError, WriteError};

const BYTE_ORDER_MARK: &str = "\u{feff}";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    Utf8 {
        bom: bool,
    },
    Utf16 {
        big_endian: bool,
        bom: bool,
    },
    /// Any encoding that is not Unicode. It `is_sure` unless it is a guess from little evidence.
    Legacy {
        page: CodePage,
        is_sure: bool,
    },
}

impl Encoding {
    /// The byte-order mark that the file starts with, or nothing.
    pub(crate) fn mark(self) -> &'static str {
        match self {
            Self::Utf8 { bom: true } | Self::Utf16 { bom: true, .. } => BYTE_ORDER_MARK,
            _ => "",
        }
    }

    pub(crate) fn encode(self, text: &str) -> Result<Vec<u8>, WriteError> {
        match self {
            Self::Utf8 { .. } => Ok([self.mark(), text].concat().into_bytes()),
            Self::Utf16 { big_endian, .. } => {
                let to_bytes = if big_endian { u16::to_be_bytes } else { u16::to_le_bytes };
                let units = self.mark().encode_utf16().chain(text.encode_utf16());
                Ok(units.flat_map(to_bytes).collect())
            }
            Self::Legacy { page, .. } => match page.encode(text) {
                (bytes, _, false) => Ok(bytes.into_owned()),
                (_, _, true) => Err(WriteError::Unencodable(page)),
            },
        }
    }
}

/// Gives the text without its byte-order mark, and with its line ends as they are. Bytes that are not
/// Unicode are read in the `configured` encoding, or else in a guessed one.
pub(super) fn decode(
    bytes: Vec<u8>,
    configured: Option<CodePage>,
) -> Result<(String, Encoding), ReadError> {
    let (text, encoding) = match bytes.as_slice() {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => return Err(ReadError::Utf32),
        [0xff, 0xfe, rest @ ..] => decode_utf16(rest, false, true).ok_or(ReadError::BrokenUtf16)?,
        [0xfe, 0xff, rest @ ..] => decode_utf16(rest, true, true).ok_or(ReadError::BrokenUtf16)?,
        unmarked if unmarked.contains(&0) => guess_utf16(unmarked).ok_or(ReadError::Binary)?,
        _ => decode_eight_bit(bytes, configured)?,
    };
    if text.contains('\0') { Err(ReadError::Binary) } else { Ok((text, encoding)) }
}

fn decode_utf16(bytes: &[u8], big_endian: bool, bom: bool) -> Option<(String, Encoding)> {
    let decoder = if big_endian { UTF_16BE } else { UTF_16LE };
    let text = decoder.decode_without_bom_handling_and_without_replacement(bytes)?;
    Some((text.into_owned(), Encoding::Utf16 { big_endian, bom }))
}

/// Keywords and punctuation are ASCII, so a program in UTF-16 has many zero high bytes.
fn guess_utf16(bytes: &[u8]) -> Option<(String, Encoding)> {
    let zeros = |first| bytes.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    let units = bytes.len() / 2;
    if even.max(odd) * 4 <= units || even.min(odd) * 4 > even.max(odd) {
        return None;
    }
    decode_utf16(bytes, even > odd, false)
}

fn decode_eight_bit(
    bytes: Vec<u8>,
    configured: Option<CodePage>,
) -> Result<(String, Encoding), ReadError> {
    let error = match String::from_utf8(bytes) {
        Ok(mut text) => {
            let bom = text.starts_with(BYTE_ORDER_MARK);
            if bom {
                text.remove(0);
            }
            return Ok((text, Encoding::Utf8 { bom }));
        }
        Err(error) => error,
    };
    let bytes = error.as_bytes();
    let choice = match configured {
        _ if bytes.starts_with(BYTE_ORDER_MARK.as_bytes()) => None,
        Some(page) => Some((page, true)),
        None => code_page::guess(bytes),
    };
    let Some((page, is_sure)) = choice else {
        let offset = error.utf8_error().valid_up_to();
        return Err(ReadError::BrokenUtf8 { line: line_at(bytes, offset), byte: bytes[offset] });
    };
    let (text, has_errors) = page.decode_without_bom_handling(bytes);
    if has_errors {
        let offset = text.find(char::REPLACEMENT_CHARACTER).unwrap_or_default();
        return Err(ReadError::NotInEncoding { page, line: line_at(text.as_bytes(), offset) });
    }
    Ok((text.into_owned(), Encoding::Legacy { page, is_sure }))
}

/// Counts from 1.
fn line_at(bytes: &[u8], offset: usize) -> usize {
    let ends_line = |pair: &&[u8]| pair[0] == b'\n' || (pair[0] == b'\r' && pair[1] != b'\n');
    1 + bytes[..=offset].windows(2).filter(ends_line).count()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn a_character_outside_the_code_page_is_refused() {
        let encoding = Encoding::Legacy { page: encoding_rs::WINDOWS_1252, is_sure: true };
        assert!(matches!(encoding.encode("α"), Err(WriteError::Unencodable(_))));
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 4096,
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn what_decodes_encodes_to_the_same_bytes(
            mark in prop::sample::select(vec![&b""[..], b"\xef\xbb\xbf", b"\xff\xfe", b"\xfe\xff"]),
            body in prop::collection::vec(prop_oneof![Just(0), 1..128u8, any::<u8>()], 0..10),
        ) {
            let bytes = [mark, &body].concat();
            if let Ok((text, encoding)) = decode(bytes.clone(), Some(encoding_rs::WINDOWS_1252)) {
                prop_assert_eq!(encoding.encode(&text).unwrap(), bytes);
            }
        }
    }
}
