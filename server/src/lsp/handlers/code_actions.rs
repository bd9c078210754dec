//! Quick fixes, the action that applies every safe one, and refactorings.

use indexmap::IndexMap;
use tower_lsp::jsonrpc::Result;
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

/// Fix-all has no position that could go stale, so it is computed for the text as it is now.
pub(in crate::lsp) async fn resolve(
    session: &Session,
    mut action: lsp::CodeAction,
) -> Result<lsp::CodeAction> {
    if let Some(data) = &action.data {
        let uri = super::resolve_data(data)?;
        let edit = |view: &View<'_>| to_proto::workspace_edit(view, view.snapshot.fix_all().edits);
        action.edit = session.read(&uri, edit).await?;
    }
    Ok(action)
}

fn actions(
    view: &View<'_>,
    range: lsp::Range,
    context: &lsp::CodeActionContext,
) -> Vec<lsp::CodeAction> {
    let only = context.only.as_deref().unwrap_or_default();
    let wants = |kind| only.is_empty() || only.iter().any(|parent| includes(parent, &kind));

    let mut actions = Vec::new();
    let mut safe_fix_here = false;
    if wants(lsp::CodeActionKind::QUICKFIX) {
        let found = view.snapshot.quick_fixes(view.range(range));
        safe_fix_here = any_safe(&found);
        actions.extend(quick_fixes(view, found));
    }
    if wants(lsp::CodeActionKind::REFACTOR_REWRITE) {
        actions.extend(expand_clocked(view, range));
    }
    if wants(FIX_ALL) {
        // Editors ask at every move of the cursor, and fix-all costs a pass over the whole file.
        let invoked = context.trigger_kind == Some(lsp::CodeActionTriggerKind::INVOKED);
        if only.is_empty() && view.support.resolves_action_edits {
            if safe_fix_here || invoked && any_safe(&view.snapshot.diagnostics_with_fixes().0) {
                actions.push(lsp::CodeAction { data: Some(view.uri.as_str().into()), ..fix_all() });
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

fn any_safe(found: &[(Diagnostic, Vec<Fix>)]) -> bool {
    found.iter().flat_map(|(_, fixes)| fixes).any(|fix| fix.safe)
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
            let edits: Vec<_> = fix.edits.iter().map(|it| (it.range, it.text.clone())).collect();
            let entry = distinct.entry((fix.title.clone(), fix.safe, edits));
            entry.or_insert((fix, Vec::new())).1.push(diagnostic.clone());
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

fn expand_clocked(view: &View<'_>, range: lsp::Range) -> Option<lsp::CodeAction> {
    let edits = view.snapshot.expand_clocked(view.range(range).start())?;
    Some(lsp::CodeAction {
        title: "Expand `clocked finish` into explicit clocks".to_owned(),
        kind: Some(lsp::CodeActionKind::REFACTOR_REWRITE),
        edit: Some(to_proto::workspace_edit(view, edits)),
        ..Default::default()
    })
}

fn fix_all() -> lsp::CodeAction {
    let title = "Apply all safe fixes in this file".to_owned();
    lsp::CodeAction { title, kind: Some(FIX_ALL), ..Default::default() }
}
