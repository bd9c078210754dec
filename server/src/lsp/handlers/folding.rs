//! Folding ranges, always of whole lines.

use std::cmp::Reverse;

use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types as lsp;

use crate::lsp::reader::View;
use crate::lsp::session::Session;

pub(in crate::lsp) async fn ranges(
    session: &Session,
    params: lsp::FoldingRangeParams,
) -> Result<Option<Vec<lsp::FoldingRange>>> {
    let ranges = |view: &View<'_>| {
        let mut folds = view.snapshot.folds();
        if let Some(limit) = view.support.fold_limit.filter(|&limit| limit < folds.len()) {
            folds.sort_by_key(|fold| Reverse(fold.last_line - fold.first_line));
            folds.truncate(limit);
            folds.sort_by_key(|fold| fold.first_line);
        }
        let ranges = folds.into_iter().map(|fold| lsp::FoldingRange {
            start_line: fold.first_line,
            end_line: fold.last_line,
            kind: fold.is_comment.then_some(lsp::FoldingRangeKind::Comment),
            ..Default::default()
        });
        ranges.collect()
    };
    session.read(&params.text_document.uri, ranges).await
}
