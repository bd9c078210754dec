//! Completion.

use tower_lsp::jsonrpc::{ErrorCode, Result};
use tower_lsp::lsp_types as lsp;

use crate::lsp::reader::View;
use crate::lsp::session::Session;
use crate::lsp::{markup, to_proto};
use crate::model::{Completion, CompletionKind};

/// An editor asks once for a word and narrows the list as the user types on. So a request that the
/// next letter overtakes is answered from the newer text, or no list would open.
pub(in crate::lsp) async fn at(
    session: &Session,
    params: lsp::CompletionParams,
) -> Result<Option<lsp::CompletionResponse>> {
    loop {
        match in_present_text(session, params.clone()).await {
            Err(error) if error.code == ErrorCode::ContentModified => {}
            answer => return answer,
        }
    }
}

async fn in_present_text(
    session: &Session,
    params: lsp::CompletionParams,
) -> Result<Option<lsp::CompletionResponse>> {
    // A space is typed all the time. It opens the list only where a clock or a procedure must
    // follow. In X10, a dot opens it, and so does the `(` after `clocked`.
    let character = params.context.and_then(|context| context.trigger_character);
    session
        .read_at(params.text_document_position, move |view, offset| {
            let mut found = view.snapshot.completions(offset)?;
            let openers = view.snapshot.completion_triggers();
            if character
                .as_ref()
                .is_some_and(|typed| !openers.contains(typed) || !found.name_is_required)
            {
                return None;
            }
            found.items.retain(|it| view.support.snippets || it.kind != CompletionKind::Snippet);
            let range = to_proto::range(view, found.range);
            let items = found.items.into_iter().enumerate();
            let items =
                items.map(|(rank, completion)| item(view, range, rank, completion)).collect();
            Some(lsp::CompletionList { is_incomplete: found.is_incomplete, items }.into())
        })
        .await
}

fn item(view: &View<'_>, range: lsp::Range, rank: usize, it: Completion) -> lsp::CompletionItem {
    let snippet = it.snippet.filter(|_| view.support.snippets);
    lsp::CompletionItem {
        kind: Some(match it.kind {
            CompletionKind::Variable => lsp::CompletionItemKind::VARIABLE,
            CompletionKind::Procedure => lsp::CompletionItemKind::FUNCTION,
            CompletionKind::Field => lsp::CompletionItemKind::FIELD,
            CompletionKind::Method => lsp::CompletionItemKind::METHOD,
            CompletionKind::Type => lsp::CompletionItemKind::CLASS,
            CompletionKind::Package => lsp::CompletionItemKind::MODULE,
            CompletionKind::Keyword => lsp::CompletionItemKind::KEYWORD,
            CompletionKind::Snippet => lsp::CompletionItemKind::SNIPPET,
        }),
        detail: it.detail,
        documentation: markup::documentation(&it.about, view.support.markdown_completions),
        additional_text_edits: it.import.map(|edit| vec![to_proto::text_edit(view, edit)]),
        sort_text: Some(format!("{rank:04}")),
        insert_text_format: snippet.is_some().then_some(lsp::InsertTextFormat::SNIPPET),
        text_edit: Some(
            lsp::TextEdit::new(range, snippet.unwrap_or_else(|| it.label.clone())).into(),
        ),
        label: it.label,
        ..Default::default()
    }
}
