//! Formats a whole document.

use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types as lsp;

use crate::lsp::reader::View;
use crate::lsp::session::Session;
use crate::lsp::to_proto;
use crate::model::FormatOptions;

/// A refusal is `null` and not an error, which editors would show at each save of half-typed code.
pub(in crate::lsp) async fn document(
    session: &Session,
    params: lsp::DocumentFormattingParams,
) -> Result<Option<Vec<lsp::TextEdit>>> {
    let options = FormatOptions {
        indent_width: params.options.tab_size,
        use_tabs: !params.options.insert_spaces,
        ..FormatOptions::default()
    };
    let edits = move |view: &View<'_>| {
        let edits = view.snapshot.format(options).ok()?;
        Some(edits.into_iter().map(|edit| to_proto::text_edit(view, edit)).collect())
    };
    Ok(session.read(&params.text_document.uri, edits).await?.flatten())
}
