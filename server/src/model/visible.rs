//! The characters of a user's text that no output may pass on as they are.

/// Control characters, those that break a line or reorder the text around them, and the two that
/// XML forbids besides.
pub(crate) fn is_hazard(c: char) -> bool {
    (c.is_control() && c != '\t')
        || matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}')
        || matches!(c, '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
}

/// One character for one, so that columns stay true.
pub(crate) fn visible(c: char) -> char {
    const CONTROL_PICTURES: u32 = 0x2400;
    match c {
        _ if !is_hazard(c) => c,
        '\0'..='\u{1f}' => char::from_u32(CONTROL_PICTURES + u32::from(c)).unwrap_or(c),
        _ => char::REPLACEMENT_CHARACTER,
    }
}
