//! A document's outline, and the search for symbols in the workspace.

use std::sync::Arc;

use tokio::sync::oneshot;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types as lsp;

use crate::ide::Snapshot;
use crate::lsp::documents::View;
use crate::lsp::session::Session;
use crate::lsp::to_proto;
use crate::model::{Language, Symbol, SymbolKind};
use crate::project;

/// Editors ask again as the query grows.
const MAX_SEARCH_RESULTS: usize = 1000;

pub(in crate::lsp) async fn in_document(
    session: &Session,
    params: lsp::DocumentSymbolParams,
) -> Result<Option<lsp::DocumentSymbolResponse>> {
    let outline = |view: &View<'_>| {
        let symbols = view.snapshot.symbols();
        if view.support.nested_symbols {
            lsp::DocumentSymbolResponse::Nested(nested(view, symbols))
        } else {
            let symbols = Symbol::flattened(&symbols);
            lsp::DocumentSymbolResponse::Flat(symbols.map(|it| flat(view, it)).collect())
        }
    };
    session.read(&params.text_document.uri, outline).await
}

/// Searches the open documents as they are in the editor, then the other files on disk.
pub(in crate::lsp) async fn in_workspace(
    session: &Arc<Session>,
    params: lsp::WorkspaceSymbolParams,
) -> Result<Option<Vec<lsp::SymbolInformation>>> {
    let (session, open) = (session.clone(), session.documents.pin_all());
    let (reply, answer) = oneshot::channel();
    let search = tokio::task::spawn_blocking(move || {
        let support = &session.support;
        let matches = |view: &View<'_>| {
            let symbols = view.snapshot.symbols();
            let found = Symbol::flattened(&symbols).filter(|(it, _)| it.matches(&params.query));
            found.take(MAX_SEARCH_RESULTS).map(|it| flat(view, it)).collect::<Vec<_>>()
        };
        let in_editor = open.iter().filter_map(|document| document.read(support, matches).ok());
        let files = session.workspace.folders().search().files;
        let unopened = files.into_iter().filter(|(_, uri)| session.documents.pin(uri).is_none());
        let on_disk = unopened.take_while(|_| !reply.is_closed()).filter_map(|(path, uri)| {
            let snapshot = match Language::of(&path)? {
                language if language.is_indexed() => session.workspace.host.snapshot(&path)?,
                language => Snapshot::alone(language, &project::read(&path).ok()?.text),
            };
            let view = View::on_disk(&snapshot, &uri, support);
            snapshot.may_have_symbol(&params.query).then(|| matches(&view))
        });
        let found = in_editor.chain(on_disk).flatten().take(MAX_SEARCH_RESULTS).collect();
        _ = reply.send(found);
    });
    // Cancelling the request drops `answer`, which stops the search.
    search.await.expect("the search does not panic");
    Ok(answer.await.ok())
}

#[expect(deprecated, reason = "the field `deprecated` must be given")]
fn nested(view: &View<'_>, symbols: Vec<Symbol>) -> Vec<lsp::DocumentSymbol> {
    let convert = |symbol: Symbol| lsp::DocumentSymbol {
        name: symbol.name,
        detail: symbol.detail,
        kind: kind(symbol.kind),
        tags: None,
        deprecated: None,
        range: to_proto::range(view, symbol.range),
        selection_range: to_proto::range(view, symbol.focus),
        children: (!symbol.children.is_empty()).then(|| nested(view, symbol.children)),
    };
    symbols.into_iter().map(convert).collect()
}

#[expect(deprecated, reason = "the field `deprecated` must be given")]
fn flat(
    view: &View<'_>,
    (symbol, container): (&Symbol, Option<&Symbol>),
) -> lsp::SymbolInformation {
    lsp::SymbolInformation {
        name: symbol.name.clone(),
        kind: kind(symbol.kind),
        tags: None,
        deprecated: None,
        location: to_proto::location(view, symbol.range),
        container_name: container.map(|container| container.name.clone()),
    }
}

/// Only kinds of the protocol's first version, which every client knows.
fn kind(kind: SymbolKind) -> lsp::SymbolKind {
    match kind {
        SymbolKind::Procedure => lsp::SymbolKind::FUNCTION,
        SymbolKind::Activity => lsp::SymbolKind::METHOD,
        SymbolKind::Finish => lsp::SymbolKind::NAMESPACE,
        SymbolKind::Clock => lsp::SymbolKind::VARIABLE,
        SymbolKind::Class => lsp::SymbolKind::CLASS,
        SymbolKind::Interface => lsp::SymbolKind::INTERFACE,
        SymbolKind::Method => lsp::SymbolKind::METHOD,
        SymbolKind::Constructor => lsp::SymbolKind::CONSTRUCTOR,
        SymbolKind::Field => lsp::SymbolKind::FIELD,
        SymbolKind::Property => lsp::SymbolKind::PROPERTY,
    }
}
