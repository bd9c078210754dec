//! Tells an editor which documents to open read-only. LSP has no way to say that.

use serde::Deserialize;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types as lsp;

use crate::lsp::server::Server;

pub(in crate::lsp) const METHOD: &str = "x10clocks/isInLibrary";

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(in crate::lsp) struct Params {
    text_document: lsp::TextDocumentIdentifier,
}

pub(in crate::lsp) async fn contains(server: &Server, params: Params) -> Result<Option<bool>> {
    let session = server.session();
    // An editor may start a server just for the library's file.
    session.workspace.indexed().await;
    session.read(&params.text_document.uri, |view| view.snapshot.is_in_library()).await
}
