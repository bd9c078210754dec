//! Quick fixes, the action that applies every safe one, and refactorings.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use serde_json::json;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types as lsp;

use crate::lsp::capabilities::FIX_ALL;
use crate::lsp::reader::View;
use crate::lsp::session::Session;
use crate::lsp::to_proto;
use crate::model::{Diagnostic, Fix};

pub(in crate::lsp) async fn in_range(
    session: &Session,
    params: lsp::CodeActionParams,
) -> Result<Option<lsp::CodeActionResponse>> {
    if !session.support.code_action_literals {
        return Ok(None);
    }
    let lsp::CodeActionParams { text_document, range, context, .. } = params;
    session
        .read(&text_document.uri, move |view| {
            actions(view, range, &context).into_iter().map(Into::into).collect()
        })
        .await
}

/// What an action without an edit needs to get one.
#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum Postponed {
    /// It has no position that could go stale, so it is computed for the text as it is then.
    FixAll(lsp::Url),
    /// The one of the action's title.
    QuickFix { uri: lsp::Url, version: Option<i32>, range: lsp::Range },
}

pub(in crate::lsp) async fn resolve(
    session: &Session,
    mut action: lsp::CodeAction,
) -> Result<lsp::CodeAction> {
    match action.data.as_ref().map(super::resolve_data).transpose()? {
        None => {}
        Some(Postponed::FixAll(uri)) => {
            let edit =
                |view: &View<'_>| to_proto::workspace_edit(view, view.snapshot.fix_all().edits);
            action.edit = session.read(&uri, edit).await?;
        }
        Some(Postponed::QuickFix { uri, version, range }) => {
            let title = action.title.clone();
            let edit = move |view: &View<'_>| match view.version == version {
                true => tried(view, range, &title),
                false => Err(Error::content_modified()),
            };
            action.edit = session.read(&uri, edit).await?.transpose()?;
        }
    }
    Ok(action)
}

fn tried(view: &View<'_>, range: lsp::Range, title: &str) -> Result<lsp::WorkspaceEdit> {
    match view.snapshot.tried_fix(view.range(range), title) {
        Some(fix) => Ok(to_proto::workspace_edit(view, fix.edits)),
        None => Err(Error {
            code: super::REQUEST_FAILED,
            message: "this fix was tried on a copy, and does not mend the fault".into(),
            data: None,
        }),
    }
}

fn actions(
    view: &View<'_>,
    range: lsp::Range,
    context: &lsp::CodeActionContext,
) -> Vec<lsp::CodeAction> {
    let only = context.only.as_deref().unwrap_or_default();
    let wants = |kind| only.is_empty() || only.iter().any(|parent| includes(parent, &kind));

    // Editors also ask at every move of the cursor, when a pass over a long file costs too much.
    let invoked = context.trigger_kind == Some(lsp::CodeActionTriggerKind::INVOKED);

    let mut actions = Vec::new();
    let mut safe_fix_here = false;
    if wants(lsp::CodeActionKind::QUICKFIX) {
        if invoked || view.snapshot.is_quickly_copied() {
            let found = view.snapshot.quick_fixes(view.range(range));
            safe_fix_here = found.iter().flat_map(|(_, fixes)| fixes).any(|fix| fix.safe);
            actions.extend(quick_fixes(view, found));
        } else {
            actions.extend(untried_fixes(view, range));
        }
    }
    if wants(lsp::CodeActionKind::REFACTOR_REWRITE) {
        actions.extend(refactorings(view, range));
    }
    if wants(FIX_ALL) {
        if only.is_empty() && view.support.resolves_action_edits {
            if safe_fix_here || invoked && view.snapshot.fix_all().applied > 0 {
                let data = Some(json!(Postponed::FixAll(view.uri.clone())));
                actions.push(lsp::CodeAction { data, ..fix_all() });
            }
        } else if invoked || !only.is_empty() {
            let edits = view.snapshot.fix_all().edits;
            if !edits.is_empty() {
                let edit = Some(to_proto::workspace_edit(view, edits));
                actions.push(lsp::CodeAction { edit, ..fix_all() });
            }
        }
    }
    actions
}

/// A client that resolves edits has the one that is chosen tried then.
fn untried_fixes(view: &View<'_>, range: lsp::Range) -> impl Iterator<Item = lsp::CodeAction> {
    let data = json!(Postponed::QuickFix { uri: view.uri.clone(), version: view.version, range });
    quick_fixes(view, view.snapshot.untried_fixes(view.range(range))).map(move |action| match view
        .support
        .resolves_action_edits
    {
        true => lsp::CodeAction { edit: None, data: Some(data.clone()), ..action },
        false => action,
    })
}

/// Kinds form a hierarchy, with dots between the levels and the empty kind at the top.
fn includes(parent: &lsp::CodeActionKind, kind: &lsp::CodeActionKind) -> bool {
    let below = kind.as_str().strip_prefix(parent.as_str());
    parent.as_str().is_empty() || below.is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

/// Safe fixes come first, and a fix that serves several diagnostics comes once.
fn quick_fixes(
    view: &View<'_>,
    found: Vec<(Diagnostic, Vec<Fix>)>,
) -> impl Iterator<Item = lsp::CodeAction> {
    let mut distinct = IndexMap::<_, (Fix, Vec<_>)>::new();
    for (diagnostic, fixes) in found {
        let diagnostic = to_proto::diagnostic(view, &diagnostic);
        for fix in fixes {
            let is_safe = fix.safe;
            let (fix, served) = distinct.entry(fix.title.clone()).or_insert((fix, Vec::new()));
            fix.safe |= is_safe;
            served.push(diagnostic.clone());
        }
    }
    distinct.sort_by_key(|_, (fix, _)| !fix.safe);
    distinct.into_values().map(|(fix, diagnostics)| lsp::CodeAction {
        title: fix.title,
        kind: Some(lsp::CodeActionKind::QUICKFIX),
        diagnostics: Some(diagnostics),
        edit: Some(to_proto::workspace_edit(view, fix.edits)),
        is_preferred: view.support.preferred_actions.then_some(fix.safe),
        ..Default::default()
    })
}

fn refactorings(view: &View<'_>, range: lsp::Range) -> impl Iterator<Item = lsp::CodeAction> {
    let (snapshot, offset) = (view.snapshot, view.range(range).start());
    let offers = [
        ("Expand `clocked finish` into explicit clocks", snapshot.expand_clocked(offset)),
        ("Replace the explicit clock with `clocked finish`", snapshot.contract_clocked(offset)),
    ];
    offers.into_iter().filter_map(|(title, edits)| {
        Some(lsp::CodeAction {
            title: title.to_owned(),
            kind: Some(lsp::CodeActionKind::REFACTOR_REWRITE),
            edit: Some(to_proto::workspace_edit(view, edits?)),
            ..Default::default()
        })
    })
}

fn fix_all() -> lsp::CodeAction {
    let title = "Apply all safe fixes in this file".to_owned();
    lsp::CodeAction { title, kind: Some(FIX_ALL), ..Default::default() }
}
