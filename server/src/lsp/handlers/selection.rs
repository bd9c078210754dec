//! Selection ranges.

use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types as lsp;

use crate::lsp::reader::View;
use crate::lsp::session::Session;
use crate::lsp::to_proto;

pub(in crate::lsp) async fn ranges(
    session: &Session,
    params: lsp::SelectionRangeParams,
) -> Result<Option<Vec<lsp::SelectionRange>>> {
    let ranges =
        move |view: &View<'_>| params.positions.iter().map(|&it| around(view, it)).collect();
    session.read(&params.text_document.uri, ranges).await
}

fn around(view: &View<'_>, position: lsp::Position) -> lsp::SelectionRange {
    let outside_in = view.snapshot.selection_ranges(view.offset(position)).into_iter().rev();
    let innermost = outside_in.fold(None, |parent: Option<lsp::SelectionRange>, range| {
        let range = to_proto::range(view, range);
        Some(lsp::SelectionRange { range, parent: parent.map(Box::new) })
    });
    innermost.unwrap_or_default()
}
