//! Paths as URIs. Every byte that is not plainly safe is escaped, whatever a parser would let pass.

use std::path::{Component, Path};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};
use url::Url;

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

pub(crate) fn relative_uri(path: &Path) -> String {
    let names = path.components().filter(|part| *part != Component::CurDir);
    let escaped =
        names.map(|it| percent_encode(it.as_os_str().as_encoded_bytes(), ESCAPED).to_string());
    escaped.collect::<Vec<_>>().join("/")
}

/// The URI of a relative path in the folder that `folder` names.
pub(crate) fn uri_below(folder: &Url, path: &Path) -> Url {
    let mut uri = folder.clone();
    let base = folder.path().strip_suffix('/').unwrap_or(folder.path());
    uri.set_path(&format!("{base}/{}", relative_uri(path)));
    uri
}

/// `None` unless the path is absolute.
pub(crate) fn file_uri(path: &Path) -> Option<Url> {
    let root = path.ancestors().last()?;
    Some(uri_below(&Url::from_directory_path(root).ok()?, path.strip_prefix(root).ok()?))
}
