//! Go to definition and find references.

use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types as lsp;

use crate::lsp::documents::View;
use crate::lsp::session::Session;
use crate::lsp::to_proto;
use crate::lsp::workspace::Folders;
use crate::model::Location;

pub(in crate::lsp) async fn definition(
    session: &Session,
    params: lsp::GotoDefinitionParams,
) -> Result<Option<lsp::GotoDefinitionResponse>> {
    let folders = session.workspace.folders();
    session
        .read_at(params.text_document_position_params, move |view, offset| {
            Some(location(view, &folders, view.snapshot.definition(offset)?)?.into())
        })
        .await
}

pub(in crate::lsp) async fn all(
    session: &Session,
    params: lsp::ReferenceParams,
) -> Result<Option<Vec<lsp::Location>>> {
    let with_declaration = params.context.include_declaration;
    let folders = session.workspace.folders();
    session
        .read_at(params.text_document_position, move |view, offset| {
            let found = view.snapshot.references(offset, with_declaration)?.into_iter();
            Some(found.filter_map(|it| location(view, &folders, it)).collect())
        })
        .await
}

fn location(
    view: &View<'_>,
    folders: &Folders,
    Location { file, range }: Location,
) -> Option<lsp::Location> {
    let Some(file) = file else { return Some(to_proto::location(view, range)) };
    let uri = folders.uri_of(&file.path)?;
    let position = |offset| to_proto::position_in(view, &file.text, offset);
    Some(lsp::Location::new(uri, lsp::Range::new(position(range.start()), position(range.end()))))
}
