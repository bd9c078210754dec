//! Makes text from files and file names safe to show on a terminal.

use std::fmt::Write;

use serde::Serialize;

use crate::model::{is_hazard, visible};

/// For text that must stay on one line: a line break is shown as a symbol too.
pub(super) fn line(text: &str) -> String {
    text.chars().map(visible).collect()
}

/// For a listing: every kind of line break becomes LF.
pub(super) fn lines(text: &str) -> String {
    let keep_breaks = |c| if matches!(c, '\n' | '\r') { '\n' } else { visible(c) };
    text.replace("\r\n", "\n").chars().map(keep_breaks).collect()
}

/// JSON on one line. It escapes the hazards that JSON itself would let through.
pub(super) fn json(value: &impl Serialize) -> anyhow::Result<String> {
    let json = serde_json::to_string(value)?;
    if !json.contains(is_hazard) {
        return Ok(json);
    }
    let mut escaped = String::with_capacity(json.len());
    for c in json.chars() {
        if is_hazard(c) {
            write!(escaped, "\\u{:04x}", u32::from(c))?;
        } else {
            escaped.push(c);
        }
    }
    Ok(escaped)
}

/// Writes a JSON array piece by piece, one element to a line.
#[derive(Default)]
pub(super) struct JsonArray {
    is_open: bool,
}

impl JsonArray {
    pub(super) fn element(&mut self, value: &impl Serialize) -> anyhow::Result<String> {
        let before = if std::mem::replace(&mut self.is_open, true) { ',' } else { '[' };
        Ok(format!("{before}\n  {}", json(value)?))
    }

    pub(super) fn end(self) -> &'static str {
        if self.is_open { "\n]\n" } else { "[]\n" }
    }
}
