//! Recognises a file's encoding, and converts both ways without loss.

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};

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
    /// Assumed when a file is not Unicode. It covers Latin-1 and gives every byte a character,
    /// so the comments of a file in any other code page survive a rewrite too.
    Windows1252,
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
            Self::Windows1252 => match WINDOWS_1252.encode(text) {
                (bytes, _, false) => Ok(bytes.into_owned()),
                (_, _, true) => Err(WriteError::Unencodable),
            },
        }
    }
}

/// Gives the text without its byte-order mark, and with its line ends as they are.
pub(super) fn decode(bytes: Vec<u8>) -> Result<(String, Encoding), ReadError> {
    let (text, encoding) = match bytes.as_slice() {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => return Err(ReadError::Utf32),
        [0xff, 0xfe, rest @ ..] => decode_utf16(rest, false, true).ok_or(ReadError::BrokenUtf16)?,
        [0xfe, 0xff, rest @ ..] => decode_utf16(rest, true, true).ok_or(ReadError::BrokenUtf16)?,
        unmarked if unmarked.contains(&0) => guess_utf16(unmarked).ok_or(ReadError::Binary)?,
        _ => decode_eight_bit(bytes)?,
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

fn decode_eight_bit(bytes: Vec<u8>) -> Result<(String, Encoding), ReadError> {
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
    if is_partly_utf8(bytes) {
        // Either reading would garble some names, and `é` might not equal `é`.
        let offset = error.utf8_error().valid_up_to();
        return Err(ReadError::BrokenUtf8 { line: line_at(bytes, offset), byte: bytes[offset] });
    }
    let (text, _) = WINDOWS_1252.decode_without_bom_handling(bytes);
    Ok((text.into_owned(), Encoding::Windows1252))
}

/// Text in a code page forms a UTF-8 sequence now and then by chance, as `ß“` does, so one
/// among many other bytes is no evidence.
fn is_partly_utf8(bytes: &[u8]) -> bool {
    let (mut sequences, mut strays) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        sequences += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        strays += chunk.invalid().len();
    }
    bytes.starts_with(BYTE_ORDER_MARK.as_bytes()) || sequences * 4 >= strays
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
    fn a_chance_utf8_sequence_does_not_hide_a_code_page() {
        let (text, encoding) =
            decode(b"// \x84Gru\xdf\x93, sch\xf6n, \xe4 \xf6 \xfc".into()).unwrap();
        assert_eq!((text.as_str(), encoding), ("// „Gruß“, schön, ä ö ü", Encoding::Windows1252));
    }

    #[test]
    fn a_character_outside_the_code_page_is_refused() {
        assert!(matches!(Encoding::Windows1252.encode("α"), Err(WriteError::Unencodable)));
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
            if let Ok((text, encoding)) = decode(bytes.clone()) {
                prop_assert_eq!(encoding.encode(&text).unwrap(), bytes);
            }
        }
    }
}
