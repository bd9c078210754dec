//! The diagnostics of open documents: pulled by a client that can, and pushed to any other.

use std::sync::Arc;

use tower_lsp::jsonrpc::{Error, ErrorCode, Result};
use tower_lsp::lsp_types as lsp;

use crate::lsp::documents::Pinned;
use crate::lsp::following::{self, Feature};
use crate::lsp::reader::{Answer, Readable, Reader, Unavailable, View};
use crate::lsp::session::Session;
use crate::lsp::{to_proto, uri};

const SERVER_CANCELLED: ErrorCode = ErrorCode::ServerError(-32802);

pub(in crate::lsp) fn push(session: &Arc<Session>, document: Pinned) {
    if !session.support.is_pushed(&document) {
        return;
    }
    let session = session.clone();
    tokio::task::spawn_blocking(move || {
        let reader = session.reader();
        give_way(&session, &reader, &document);
        if let Some(diagnostics) = or_refusal(reader.read(&document, of)) {
            session.publisher.publish_buffer(&document, diagnostics);
        }
    });
}

pub(in crate::lsp) async fn pull(
    session: &Arc<Session>,
    params: lsp::DocumentDiagnosticParams,
) -> Result<lsp::DocumentDiagnosticReportResult> {
    // An editor would show twice what it is also pushed.
    let is_pulled =
        |it: &Pinned| !session.support.pulls_diagnostics || !session.support.is_pushed(it);
    let Some(document) = session.documents.pin(&params.text_document.uri).filter(is_pulled) else {
        return Ok(full_report(None, Vec::new()));
    };
    let revision = document.revision;
    let configured = session.workspace.configs.generation();
    let result_id = |generation| format!("{}/{generation}/{configured}", revision.0);
    let current = if document.is_indexed() { session.workspace.host.generation() } else { 0 };
    if params.previous_result_id == Some(result_id(current)) {
        return Ok(unchanged_report(result_id(current)));
    }
    if document.is_indexed() {
        let owner = session.clone();
        session.with_reader(document.clone(), move |reader, it| give_way(&owner, reader, it)).await;
    }
    match or_refusal(
        following::read_pinned(session, document, Feature::Diagnostics, None, of).await,
    ) {
        Some(answer) => Ok(full_report(Some(result_id(answer.generation)), answer.value)),
        None => Err(Error {
            code: SERVER_CANCELLED,
            message: "the document has changed".into(),
            data: Some(serde_json::json!({ "retriggerRequest": true })),
        }),
    }
}

/// Does the work that other requests need too, and then lets those at the cursor go first.
fn give_way(session: &Session, reader: &Reader, document: &Pinned) {
    if reader.read(document, |view| view.snapshot.prepare()).is_ok_and(|it| it.value) {
        session.precedence.give_way();
    }
}

pub(in crate::lsp) fn of(view: &View<'_>) -> Vec<lsp::Diagnostic> {
    #[cfg(debug_assertions)]
    super::probes::stall_if_asked(view);
    // An editor would list its faults among those of the project.
    if uri::is_old_revision(view.uri) {
        return Vec::new();
    }
    to_proto::diagnostics(view, &view.snapshot.diagnostics())
}

/// The diagnostics, or one that says why there are none. `None` if the work was stopped.
pub(in crate::lsp) fn or_refusal(
    outcome: std::result::Result<Answer<Vec<lsp::Diagnostic>>, Unavailable>,
) -> Option<Answer<Vec<lsp::Diagnostic>>> {
    match outcome {
        Err(Unavailable::Refused(cause)) => {
            Some(Answer { value: vec![to_proto::file_error(cause.to_string())], generation: 0 })
        }
        outcome => outcome.ok(),
    }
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
