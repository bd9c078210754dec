//! Γ, R and Q at the end of each line.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types as lsp;

use crate::lsp::documents::Revision;
use crate::lsp::following::{self, Feature};
use crate::lsp::reader::View;
use crate::lsp::session::Session;
use crate::lsp::to_proto;
use crate::model::{Hint, HintConfig};

/// Where to find a hint again when the client asks for its tooltip.
#[derive(Serialize, Deserialize)]
struct Origin {
    uri: lsp::Url,
    revision: Revision,
}

pub(in crate::lsp) async fn in_range(
    session: &Arc<Session>,
    params: lsp::InlayHintParams,
) -> Result<Option<Vec<lsp::InlayHint>>> {
    let settings = session.settings.lock().current();
    if !settings.hints_enabled {
        return Ok(Some(Vec::new()));
    }
    let uri = params.text_document.uri;
    // A tooltip is as long as Γ, and few are ever looked at.
    let lazy = session.support.resolves_hint_tooltips;
    let origin = session.documents.pin(&uri).filter(|_| lazy).map(|document| {
        serde_json::json!(Origin { uri: uri.clone(), revision: document.revision })
    });
    let config = HintConfig { tooltips: !lazy, ..settings.hints };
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
    if let Some(document) = session.documents.pin(&uri).filter(|now| now.revision == revision) {
        let settings = session.settings.lock().current();
        let config = HintConfig { tooltips: true, only_changes: false, ..settings.hints };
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
        label: lsp::InlayHintLabel::String(hint.label),
        kind: Some(lsp::InlayHintKind::TYPE),
        text_edits: None,
        tooltip: hint.tooltip.map(lsp::InlayHintTooltip::String),
        padding_left: Some(true),
        padding_right: None,
        data,
    }
}
