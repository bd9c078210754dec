//! Reads a source file, or says why it cannot be one.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::code_page::CodePage;
use super::encoding::{self, Encoding};
use crate::model::MAX_FILE_BYTES;

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct SourceFile {
    /// Without the byte-order mark; line ends are as in the file.
    pub(crate) text: String,
    pub(crate) encoding: Encoding,
}

/// Worded to follow "cannot read PATH: ".
#[derive(Debug, thiserror::Error)]
pub(crate) enum ReadError {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error("it is a folder, not a file")]
    Folder,
    #[error("it is a symbolic link that loops back to {}", .ancestor.display())]
    SymlinkLoop { ancestor: PathBuf },
    #[error("it is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20)]
    TooLarge,
    #[error("it is a binary file (it contains NUL bytes)")]
    Binary,
    #[error("it is in UTF-32; save it as UTF-8")]
    Utf32,
    #[error("it is marked as UTF-16, but is cut short or has an unpaired surrogate")]
    BrokenUtf16,
    #[error(
        "it mixes UTF-8 with another encoding (byte 0x{byte:02X} on line {line}); \
         retype that character and save the file as UTF-8"
    )]
    BrokenUtf8 { line: usize, byte: u8 },
    #[error("line {line} is not in {}, which `encoding` in x10clocks.toml names", .page.name())]
    NotInEncoding { page: CodePage, line: usize },
}

/// `page` is the encoding of a file that is not Unicode, if that is known.
pub(super) fn read(path: &Path, page: Option<CodePage>) -> Result<SourceFile, ReadError> {
    // Asking the open file for its size spares a second walk along the path. Windows opens no folder.
    let file = File::open(path)
        .map_err(|error| if path.is_dir() { ReadError::Folder } else { error.into() })?;
    let metadata = file.metadata()?;
    if metadata.is_dir() {
        return Err(ReadError::Folder);
    }
    if metadata.len() > MAX_FILE_BYTES as u64 {
        return Err(ReadError::TooLarge);
    }
    read_sized(file, metadata.len() as usize, page)
}

pub(super) fn read_stream(
    stream: impl Read,
    page: Option<CodePage>,
) -> Result<SourceFile, ReadError> {
    read_sized(stream, 0, page)
}

/// Stops one byte past the limit, as a pipe has no size to ask for and may never end.
fn read_sized(
    stream: impl Read,
    expected_bytes: usize,
    page: Option<CodePage>,
) -> Result<SourceFile, ReadError> {
    let mut bytes = Vec::with_capacity(expected_bytes);
    let mut stream = stream.take(MAX_FILE_BYTES as u64);
    stream.read_to_end(&mut bytes)?;
    // Probing apart keeps a full buffer from doubling for the sake of that byte.
    if stream.limit() == 0 && io::copy(&mut stream.into_inner().take(1), &mut io::sink())? > 0 {
        return Err(ReadError::TooLarge);
    }
    let (text, encoding) = encoding::decode(bytes, page)?;
    // Decoding to UTF-8 can make the text longer.
    if text.len() > MAX_FILE_BYTES {
        return Err(ReadError::TooLarge);
    }
    Ok(SourceFile { text, encoding })
}
