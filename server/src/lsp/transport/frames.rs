//! Cuts a byte stream into message bodies, and finds the next message after a broken one.

use std::io::{self, BufRead, Read};

use crate::model::MAX_FILE_BYTES;

/// Leaves room for the JSON escapes of a document at the size limit.
const MAX_BODY_BYTES: u64 = 4 * MAX_FILE_BYTES as u64;
const MAX_HEADER_BYTES: usize = 1024;
const CONTENT_LENGTH: &str = "content-length:";

/// The next body, or why it was passed over. The end of the input is an I/O error.
/// `prepare` learns the length of a body before it is read.
pub(super) fn read(
    input: &mut impl BufRead,
    prepare: impl FnOnce(u64),
) -> io::Result<Result<Vec<u8>, String>> {
    let length = match read_headers(input)? {
        Ok(length) => length,
        Err(fault) => return Ok(Err(fault)),
    };
    if length > MAX_BODY_BYTES {
        if io::copy(&mut input.take(length), &mut io::sink())? < length {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        let limit = MAX_BODY_BYTES >> 20;
        return Ok(Err(format!("a message of {length} bytes is over the limit of {limit} MiB")));
    }
    prepare(length);
    let mut body = vec![0; length as usize];
    input.read_exact(&mut body)?;
    Ok(Ok(body))
}

fn read_headers(input: &mut impl BufRead) -> io::Result<Result<u64, String>> {
    let mut length = None;
    let mut any_header = false;
    loop {
        let line = read_line_end(input)?;
        let line = line.trim();
        if line.is_empty() && any_header {
            return Ok(length.unwrap_or_else(|| Err("no Content-Length header".to_owned())));
        }
        any_header |= !line.is_empty();
        // The unread body of a broken message has no line break, so it precedes the next header.
        if let Some((_, value)) = line.to_ascii_lowercase().rsplit_once(CONTENT_LENGTH) {
            let value = value.trim();
            length = Some(value.parse().map_err(|_| format!("invalid Content-Length `{value}`")));
        }
    }
}

/// Reads a line of any length in bounded memory, and returns its end.
fn read_line_end(input: &mut impl BufRead) -> io::Result<String> {
    let mut line = Vec::new();
    while !line.ends_with(b"\n") {
        line.drain(..line.len().saturating_sub(MAX_HEADER_BYTES));
        if input.take(MAX_HEADER_BYTES as u64).read_until(b'\n', &mut line)? == 0 {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
    }
    Ok(String::from_utf8_lossy(&line).into_owned())
}
