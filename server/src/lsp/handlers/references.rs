//! Go to definition, to type definition and to implementation, and find references.

use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types as lsp;

use crate::lsp::reader::View;
use crate::lsp::session::Session;
use crate::lsp::to_proto;
use crate::model::Location;

pub(in crate::lsp) async fn definition(
    session: &Session,
    params: lsp::GotoDefinitionParams,
) -> Result<Option<lsp::GotoDefinitionResponse>> {
    session
        .read_at(params.text_document_position_params, move |view, offset| {
            Some(location(view, view.snapshot.definition(offset)?)?.into())
        })
        .await
}

pub(in crate::lsp) async fn type_definition(
    session: &Session,
    params: lsp::GotoDefinitionParams,
) -> Result<Option<lsp::GotoDefinitionResponse>> {
    session
        .read_at(params.text_document_position_params, move |view, offset| {
            Some(location(view, view.snapshot.type_definition(offset)?)?.into())
        })
        .await
}

pub(in crate::lsp) async fn implementations(
    session: &Session,
    params: lsp::GotoDefinitionParams,
) -> Result<Option<lsp::GotoDefinitionResponse>> {
    session
        .read_at(params.text_document_position_params, move |view, offset| {
            let found = view.snapshot.implementations(offset)?.into_iter();
            Some(found.filter_map(|it| location(view, it)).collect::<Vec<_>>().into())
        })
        .await
}

pub(in crate::lsp) async fn all(
    session: &Session,
    params: lsp::ReferenceParams,
) -> Result<Option<Vec<lsp::Location>>> {
    let with_declaration = params.context.include_declaration;
    session
        .read_at(params.text_document_position, move |view, offset| {
            let found = view.snapshot.references(offset, with_declaration)?.into_iter();
            Some(found.filter_map(|it| location(view, it)).collect())
        })
        .await
}

fn location(view: &View<'_>, place: Location) -> Option<lsp::Location> {
    to_proto::location_in(view, place.file.as_ref(), place.range)
}
