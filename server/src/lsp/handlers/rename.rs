//! Rename. A refusal is an error response, since editors show its message.

use rowan::TextSize;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types as lsp;

use super::REQUEST_FAILED;
use crate::lsp::reader::{Readable, View};
use crate::lsp::session::{self, Session};
use crate::lsp::to_proto;
use crate::model::Renaming;

pub(in crate::lsp) async fn prepare(
    session: &Session,
    params: lsp::TextDocumentPositionParams,
) -> Result<Option<lsp::PrepareRenameResponse>> {
    let prepare = |view: &View<'_>, offset| {
        let name = view.snapshot.prepare_rename(offset)?;
        Ok(lsp::PrepareRenameResponse::Range(to_proto::range(view, name)))
    };
    read_once_indexed(session, params, prepare).await
}

pub(in crate::lsp) async fn perform(
    session: &Session,
    params: lsp::RenameParams,
) -> Result<Option<lsp::WorkspaceEdit>> {
    let rename = move |view: &View<'_>, offset| {
        edit(view, view.snapshot.rename(offset, params.new_name.trim())?)
    };
    read_once_indexed(session, params.text_document_position, rename).await
}

/// An earlier answer could miss a file.
async fn read_once_indexed<T: Send + 'static>(
    session: &Session,
    at: lsp::TextDocumentPositionParams,
    query: impl Fn(&View<'_>, TextSize) -> std::result::Result<T, String> + Send + 'static,
) -> Result<Option<T>> {
    let Some(document) = session.documents.pin(&at.text_document.uri) else { return Ok(None) };
    if document.is_indexed() {
        session.workspace.indexed().await;
    }
    let answer = session.read_pinned(document, move |view| query(view, view.offset(at.position)));
    session::response(answer.await)?.transpose().map_err(refusal)
}

fn edit(view: &View<'_>, renaming: Renaming) -> std::result::Result<lsp::WorkspaceEdit, String> {
    const NO_URI: &str = "the path of a file that uses the name cannot be told to the editor";
    let mut files = Vec::new();
    for (file, edits) in renaming.edits {
        let range = |range| to_proto::range_in(view, file.as_ref(), range);
        let edits = edits.into_iter().map(|it| lsp::TextEdit::new(range(it.range), it.text));
        files.push((to_proto::uri_of(view, file.as_ref()).ok_or(NO_URI)?, edits.collect()));
    }
    let moved = match renaming.moved {
        Some((_, new)) if new.exists() => return Err(format!("{} exists", new.display())),
        Some((old, new)) => Some(lsp::RenameFile {
            old_uri: view.uris.of(&old).ok_or(NO_URI)?,
            new_uri: view.uris.of(&new).ok_or(NO_URI)?,
            options: None,
            annotation_id: None,
        }),
        None => None,
    };
    Ok(to_proto::edit_of_files(view, files, moved))
}

fn refusal(reason: String) -> Error {
    Error { code: REQUEST_FAILED, message: format!("Cannot rename: {reason}.").into(), data: None }
}
