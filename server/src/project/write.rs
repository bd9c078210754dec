//! Replaces a file so that, whatever fails, it holds either all of the old text or all of the new.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use super::code_page::CodePage;
use super::encoding::decode;
use super::{Encoding, SourceFile};

/// Worded to follow "cannot rewrite PATH: ".
#[derive(Debug, thiserror::Error)]
pub(crate) enum WriteError {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error("it is not a regular file")]
    NotRegular,
    #[error("it is read-only")]
    ReadOnly,
    #[error("no temporary file can be made in its folder: {}", .0.kind())]
    NoTemporaryFile(io::Error),
    #[error("its owner and permissions cannot be kept: {0}")]
    Attributes(io::Error),
    #[error("another program changed it in the meantime")]
    ChangedOnDisk,
    #[error("it has a character that cannot be saved in {} as it is; save the file as UTF-8", .0.name())]
    Unencodable(CodePage),
}

/// Replaces the file at `path`, which was read as `original`, with `text` in the same encoding.
pub(crate) fn replace(path: &Path, original: &SourceFile, text: &str) -> Result<(), WriteError> {
    let bytes = original.encoding.encode(text)?;
    let metadata = path.metadata()?;
    if !metadata.is_file() {
        return Err(WriteError::NotRegular);
    }
    if metadata.permissions().readonly() {
        return Err(WriteError::ReadOnly);
    }
    // Renaming over a symbolic link would replace the link.
    let target = fs::canonicalize(path)?;
    let folder = target.parent().ok_or(WriteError::NotRegular)?;
    // A rename asks only for the right to change the folder, so ask for the file's as well.
    let old = File::options().write(true).open(&target)?;

    let mut new = tempfile::Builder::new()
        .prefix(".x10clocks-")
        .tempfile_in(folder)
        .map_err(WriteError::NoTemporaryFile)?;
    new.as_file_mut().write_all(&bytes)?;
    copy_attributes(&old, new.as_file()).map_err(WriteError::Attributes)?;
    new.as_file().sync_all()?;
    drop(old);

    ensure_unchanged(fs::read(&target)?, original)?;
    new.persist(&target).map_err(|failure| failure.error)?;
    Ok(())
}

fn ensure_unchanged(on_disk: Vec<u8>, original: &SourceFile) -> Result<(), WriteError> {
    match original.encoding {
        encoding if on_disk == encoding.encode(&original.text)? => Ok(()),
        // Some encodings have two spellings of a character, and a rewrite would swap them.
        Encoding::Legacy { page, .. }
            if decode(on_disk.clone(), Some(page)).is_ok_and(|it| it.0 == original.text) =>
        {
            Err(WriteError::Unencodable(page))
        }
        _ => Err(WriteError::ChangedOnDisk),
    }
}

fn copy_attributes(old: &File, new: &File) -> io::Result<()> {
    let metadata = old.metadata()?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};

        use xattr::FileExt;

        let fresh = new.metadata()?;
        if (fresh.uid(), fresh.gid()) != (metadata.uid(), metadata.gid()) {
            fchown(new, Some(metadata.uid()), Some(metadata.gid()))?;
        }
        // These carry access control lists. The system reserves some and sets those itself.
        for name in old.list_xattr().into_iter().flatten() {
            if let Ok(Some(value)) = old.get_xattr(&name) {
                let _ = new.set_xattr(&name, &value);
            }
        }
    }
    // Last, because a change of owner clears some mode bits.
    new.set_permissions(metadata.permissions())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::project::read;

    #[test]
    fn an_edit_made_since_the_read_is_kept() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.clocks");
        fs::write(&path, "first").unwrap();
        let original = read(&path, None).unwrap();
        fs::write(&path, "saved").unwrap();

        assert!(matches!(replace(&path, &original, "fixed"), Err(WriteError::ChangedOnDisk)));
        assert_eq!(fs::read_to_string(&path).unwrap(), "saved");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
