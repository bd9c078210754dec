//! The diagnostics of open documents: pulled by a client that can, and pushed to any other.

use std::sync::Arc;

use tower_lsp::jsonrpc::{Error, ErrorCode, Result};
use tower_lsp::lsp_types as lsp;

use crate::lsp::content::Refusal;
use crate::lsp::documents::{Pinned, Unavailable, View};
use crate::lsp::session::Session;
use crate::lsp::to_proto;

const SERVER_CANCELLED: ErrorCode = ErrorCode::ServerError(-32802);

pub(super) fn push(session: &Arc<Session>, document: Pinned) {
    if session.support.pulls_diagnostics {
        return;
    }
    let session = session.clone();
    tokio::task::spawn_blocking(move || {
        if let Some(diagnostics) = unless_stale(document.read(&session.support, of)) {
            session.publisher.publish_buffer(&document, diagnostics);
        }
    });
}

/// What is reported for an X10 document may depend on other files, which have changed.
pub(in crate::lsp) fn refresh_indexed(session: &Arc<Session>) {
    let open: Vec<_> = session.documents.pin_all().into_iter().filter(Pinned::is_indexed).collect();
    if session.support.refreshes_diagnostics && !open.is_empty() {
        let session = session.clone();
        tokio::spawn(async move { session.client.workspace_diagnostic_refresh().await });
    }
    open.into_iter().for_each(|document| push(session, document));
}

pub(in crate::lsp) async fn pull(
    session: &Session,
    params: lsp::DocumentDiagnosticParams,
) -> Result<lsp::DocumentDiagnosticReportResult> {
    let Some(document) = session.documents.pin(&params.text_document.uri) else {
        return Ok(full_report(None, Vec::new()));
    };
    let mut result_id = document.revision.0.to_string();
    if document.is_indexed() {
        result_id += &format!("/{}", session.workspace.host.generation());
    }
    if params.previous_result_id.as_ref() == Some(&result_id) {
        return Ok(unchanged_report(result_id));
    }
    match unless_stale(session.read_pinned(document, of).await) {
        Some(diagnostics) => Ok(full_report(Some(result_id), diagnostics)),
        None => Err(Error {
            code: SERVER_CANCELLED,
            message: "the document has changed".into(),
            data: Some(serde_json::json!({ "retriggerRequest": true })),
        }),
    }
}

pub(in crate::lsp) fn of(view: &View<'_>) -> Vec<lsp::Diagnostic> {
    to_proto::diagnostics(view, &view.snapshot.diagnostics())
}

fn unless_stale(
    outcome: std::result::Result<Vec<lsp::Diagnostic>, Unavailable>,
) -> Option<Vec<lsp::Diagnostic>> {
    match outcome {
        Ok(diagnostics) => Some(diagnostics),
        Err(Unavailable::Stale) => None,
        Err(Unavailable::Refused(cause)) => Some(vec![refusal(cause)]),
    }
}

pub(in crate::lsp) fn refusal(cause: Refusal) -> lsp::Diagnostic {
    to_proto::file_error(format!("this file is not checked: {cause}"))
}

fn full_report(
    result_id: Option<String>,
    items: Vec<lsp::Diagnostic>,
) -> lsp::DocumentDiagnosticReportResult {
    lsp::DocumentDiagnosticReport::Full(lsp::RelatedFullDocumentDiagnosticReport {
        related_documents: None,
        full_document_diagnostic_report: lsp::FullDocumentDiagnosticReport { result_id, items },
    })
    .into()
}

fn unchanged_report(result_id: String) -> lsp::DocumentDiagnosticReportResult {
    lsp::DocumentDiagnosticReport::Unchanged(lsp::RelatedUnchangedDocumentDiagnosticReport {
        related_documents: None,
        unchanged_document_diagnostic_report: lsp::UnchangedDocumentDiagnosticReport { result_id },
    })
    .into()
}
