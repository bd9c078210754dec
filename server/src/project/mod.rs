//! Source files on disk: finding them, reading them as people save them, and replacing them.
//!
//! Reading loses nothing: encoding a [`SourceFile`]'s text gives back the bytes that were read.

mod discover;
mod encoding;
mod links;
mod read;
mod write;

pub(crate) use discover::discover;
pub(crate) use encoding::Encoding;
pub(crate) use links::{in_real_folder, link_chain, real_path};
pub(crate) use read::{ReadError, SourceFile, read, read_stream};
pub(crate) use write::{WriteError, replace};
