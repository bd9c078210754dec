//! Keeps the server's documents equal to the editor's.

use std::sync::Arc;

use tower_lsp::lsp_types as lsp;

use super::diagnostics;
use crate::lsp::session::Session;

pub(in crate::lsp) fn did_open(session: &Arc<Session>, params: lsp::DidOpenTextDocumentParams) {
    session.publisher.opened(&params.text_document.uri);
    diagnostics::push(
        session,
        session.documents.open(params.text_document, &session.workspace.host),
    );
}

pub(in crate::lsp) fn did_change(session: &Arc<Session>, params: lsp::DidChangeTextDocumentParams) {
    let lsp::DidChangeTextDocumentParams { text_document, content_changes } = params;
    match session.documents.change(&text_document, content_changes, session.support.encoding) {
        Some(document) => diagnostics::push(session, document),
        None => tracing::warn!("ignoring a change to {}, which is not open", text_document.uri),
    }
}

pub(in crate::lsp) fn did_close(session: &Session, params: lsp::DidCloseTextDocumentParams) {
    let Some(uri) = session.documents.close(&params.text_document.uri) else { return };
    if !session.support.pulls_diagnostics {
        session.publisher.clear(uri.clone());
    }
    session.publisher.closed(&uri);
    session.workspace.file_changed(&uri);
}
