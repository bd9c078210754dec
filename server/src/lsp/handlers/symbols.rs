//! A document's outline, and the search for symbols in the workspace.

use rustc_hash::FxHashSet;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types as lsp;

use crate::lsp::reader::{OnDisk, Readable, View};
use crate::lsp::session::Session;
use crate::lsp::{to_proto, uri};
use crate::model::{Symbol, SymbolKind};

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
    session: &Session,
    params: lsp::WorkspaceSymbolParams,
) -> Result<Option<Vec<lsp::SymbolInformation>>> {
    let (mut open, mut seen) = (session.documents.pin_all(), FxHashSet::default());
    open.retain(|it| {
        !uri::is_old_revision(it.uri()) && it.path().is_none_or(|path| seen.insert(path.to_owned()))
    });
    let search = session.interruptible(move |reader| {
        let matches = |view: &View<'_>| {
            if !view.snapshot.may_have_symbol(&params.query) {
                return Vec::new();
            }
            let symbols = view.snapshot.symbols();
            let found = Symbol::flattened(&symbols).filter(|(it, _)| it.matches(&params.query));
            found.take(MAX_SEARCH_RESULTS).map(|it| flat(view, it)).collect()
        };
        let in_editor = open.iter().map(|document| reader.read(document, matches));
        let folders = reader.uris.folders.lock().clone();
        let unopened = folders
            .search(&reader.configs)
            .files
            .into_iter()
            .filter(|(path, _)| !seen.contains(path));
        let on_disk = unopened
            .take_while(|_| !reader.interrupt.is_set())
            .map(|(path, uri)| reader.read(&OnDisk { path: &path, uri: &uri }, matches));
        let answers = in_editor.chain(on_disk).filter_map(|it| it.ok());
        answers.flat_map(|it| it.value).take(MAX_SEARCH_RESULTS).collect()
    });
    Ok(Some(search.await))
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
