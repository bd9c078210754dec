//! Keeps the server's documents equal to the editor's.

use std::sync::Arc;

use tower_lsp::lsp_types as lsp;

use super::diagnostics;
use crate::lsp::content::Origin;
use crate::lsp::documents::Pinned;
use crate::lsp::following;
use crate::lsp::reader::Readable;
use crate::lsp::session::Session;
use crate::lsp::workspace;

pub(in crate::lsp) fn did_open(session: &Arc<Session>, params: lsp::DidOpenTextDocumentParams) {
    let item = params.text_document;
    if let Some(earlier) = session.documents.close(&item.uri) {
        release(session, &earlier);
    }
    let origin = Origin::of(&item, &session.workspace.host);
    if let Some(path) = origin.path() {
        session.uris.opened(path, &item.uri);
        session.publisher.withdraw(path);
        workspace::configure(session, path);
    }
    changed(session, session.documents.open(item, origin));
}

pub(in crate::lsp) fn did_change(session: &Arc<Session>, params: lsp::DidChangeTextDocumentParams) {
    let lsp::DidChangeTextDocumentParams { text_document, content_changes } = params;
    match session.documents.change(&text_document, content_changes, session.support.encoding) {
        Some(document) => changed(session, document),
        None => tracing::warn!("ignoring a change to {}, which is not open", text_document.uri),
    }
}

pub(in crate::lsp) fn did_close(session: &Arc<Session>, params: lsp::DidCloseTextDocumentParams) {
    let Some(document) = session.documents.close(&params.text_document.uri) else { return };
    if session.support.is_pushed(&document) {
        session.publisher.clear(document.uri().clone());
    }
    release(session, &document);
}

fn changed(session: &Arc<Session>, document: Pinned) {
    let is_indexed = document.is_indexed();
    diagnostics::push(session, document);
    if is_indexed {
        following::host_changed(session);
    }
}

/// Lets the file of a closed document speak for itself again.
fn release(session: &Arc<Session>, document: &Pinned) {
    if let Some(path) = document.path() {
        session.uris.closed(path, document.uri());
        session.workspace.file_changed(path.to_owned());
    }
    if document.is_indexed() {
        following::host_changed(session);
    }
}
