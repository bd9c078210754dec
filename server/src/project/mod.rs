//! Source files on disk: finding them and their configuration, reading them as people save them, and replacing them.
//!
//! A file is replaced only if encoding its [`SourceFile`]'s text gives back the bytes that were read.

mod code_page;
mod config;
mod configs;
mod discover;
mod encoding;
mod library;
mod links;
mod read;
mod uri;
mod write;

pub(crate) use self::library::LibraryPath;
pub(crate) use config::CONFIG_NAME;
pub(crate) use configs::Configs;
pub(crate) use discover::{IGNORE_FILES, discover};
pub(crate) use encoding::Encoding;
pub(crate) use links::{in_real_folder, link_chain, real_path};
pub(crate) use read::{ReadError, SourceFile};
use read::{read, read_stream};
pub(crate) use uri::{file_uri, relative_uri, uri_below};
pub(crate) use write::{WriteError, replace};
