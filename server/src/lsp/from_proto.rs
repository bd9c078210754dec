//! From the protocol's positions to the engine's offsets. Any position is valid: it is clamped.

use rowan::{TextRange, TextSize};
use tower_lsp::lsp_types as lsp;

use super::encoding::Encoding;
use crate::model::Text;

pub(super) fn offset(text: &Text, encoding: Encoding, position: lsp::Position) -> TextSize {
    let line = text.line_range(position.line);
    let bytes = encoding.bytes_before(text.slice(line), position.character as usize);
    line.start() + TextSize::new(bytes as u32)
}

pub(super) fn range(text: &Text, encoding: Encoding, range: lsp::Range) -> TextRange {
    let [start, end] = [range.start, range.end].map(|position| offset(text, encoding, position));
    TextRange::new(start.min(end), start.max(end))
}
