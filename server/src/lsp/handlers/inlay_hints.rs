//! Γ, R and Q at the end of each line.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types as lsp;

use crate::lsp::documents::Revision;
use crate::lsp::following::{self, Feature};
use crate::lsp::reader::View;
use crate::lsp::server::Server;
use crate::lsp::session::Session;
use crate::lsp::{settings, to_proto};
use crate::model::{Hint, HintConfig};

pub(in crate::lsp) const TAB_SIZE_METHOD: &str = "x10clocks/tabSize";

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(in crate::lsp) struct TabSize {
    text_document: lsp::TextDocumentIdentifier,
    tab_size: serde_json::Value,
}

/// Where to find a hint again when the client asks for its tooltip.
#[derive(Serialize, Deserialize)]
struct Origin {
    uri: lsp::Url,
    revision: Revision,
}

pub(in crate::lsp) async fn set_tab_size(server: &Server, params: TabSize) {
    let (session, uri) = (server.session(), &params.text_document.uri);
    match settings::tab_size(&params.tab_size) {
        Ok(size) if session.documents.set_tab_size(uri, size) => {
            following::refresh(session, Feature::Hints)
        }
        Ok(_) => {}
        Err(problem) => tracing::warn!("ignoring the tab size {}: {problem}", params.tab_size),
    }
}

/// `None` if hints are turned off.
fn config(session: &Session, uri: &lsp::Url) -> Option<HintConfig> {
    let settings = session.settings.lock().current();
    let tab_size = session.documents.tab_size(uri).unwrap_or(settings.hints.tab_size);
    settings.hints_enabled.then_some(HintConfig { tab_size, ..settings.hints })
}

pub(in crate::lsp) async fn in_range(
    session: &Arc<Session>,
    params: lsp::InlayHintParams,
) -> Result<Option<Vec<lsp::InlayHint>>> {
    let uri = &params.text_document.uri;
    let document = session.documents.pin(uri).map(|it| it.revision);
    // An answer under old settings could arrive after the one that a refresh has asked for.
    loop {
        let Some(used) = config(session, uri) else { return Ok(Some(Vec::new())) };
        let answer = with_config(session, params.clone(), used.clone()).await?;
        if config(session, uri) == Some(used) {
            return Ok(answer);
        }
        if session.documents.pin(uri).map(|it| it.revision) != document {
            return Err(Error::content_modified());
        }
    }
}

async fn with_config(
    session: &Arc<Session>,
    params: lsp::InlayHintParams,
    config: HintConfig,
) -> Result<Option<Vec<lsp::InlayHint>>> {
    let uri = params.text_document.uri;
    // A tooltip is as long as Γ, and few are ever looked at.
    let lazy = session.support.resolves_hint_tooltips;
    let origin = session.documents.pin(&uri).filter(|_| lazy).map(|document| {
        serde_json::json!(Origin { uri: uri.clone(), revision: document.revision })
    });
    let config = HintConfig { tooltips: !lazy, ..config };
    following::read(session, &uri, Feature::Hints, Some(params.range), move |view| {
        let (range, text) = (view.range(params.range), view.snapshot.text());
        let lines = text.line_of(range.start())..text.line_of(range.end()) + 1;
        let hints = view.snapshot.hints(lines, &config).into_iter();
        hints
            .filter(|hint| range.contains_inclusive(hint.offset))
            .map(|hint| inlay_hint(view, hint, origin.clone()))
            .collect()
    })
    .await
}

/// A hint from before the last edit comes back without a tooltip; the client is about to drop it.
pub(in crate::lsp) async fn resolve(
    session: &Session,
    mut hint: lsp::InlayHint,
) -> Result<lsp::InlayHint> {
    let Some(data) = &hint.data else { return Ok(hint) };
    let Origin { uri, revision } = super::resolve_data(data)?;
    if let Some(document) = session.documents.pin(&uri).filter(|now| now.revision == revision)
        && let Some(config) = config(session, &uri)
    {
        let config = HintConfig { tooltips: true, only_changes: false, ..config };
        let lines = hint.position.line..hint.position.line.saturating_add(1);
        let tooltip =
            move |view: &View<'_>| view.snapshot.hints(lines.clone(), &config).pop()?.tooltip;
        let tooltip = session.read_pinned(document, tooltip).await;
        hint.tooltip = tooltip.ok().and_then(|it| it.value).map(lsp::InlayHintTooltip::String);
    }
    Ok(hint)
}

fn inlay_hint(view: &View<'_>, hint: Hint, data: Option<serde_json::Value>) -> lsp::InlayHint {
    lsp::InlayHint {
        position: to_proto::position(view, hint.offset),
        label: lsp::InlayHintLabel::String(" ".repeat(hint.padding) + &hint.label),
        kind: Some(lsp::InlayHintKind::TYPE),
        text_edits: None,
        tooltip: hint.tooltip.map(lsp::InlayHintTooltip::String),
        padding_left: Some(true),
        padding_right: None,
        data,
    }
}
