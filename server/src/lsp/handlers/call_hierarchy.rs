//! The call hierarchy. An item is found again by its key, which outlives edits as no range does.

use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types as lsp;

use crate::lsp::reader::{OnDisk, View};
use crate::lsp::session::{self, Session};
use crate::lsp::to_proto;
use crate::lsp::uri::local_path;
use crate::model::{Calls, Routine};
use crate::project::real_path;

pub(in crate::lsp) async fn prepare(
    session: &Session,
    params: lsp::CallHierarchyPrepareParams,
) -> Result<Option<Vec<lsp::CallHierarchyItem>>> {
    session
        .read_at(params.text_document_position_params, |view, offset| {
            Some(vec![item(view, view.snapshot.procedure_at(offset)?)?])
        })
        .await
}

pub(in crate::lsp) async fn incoming(
    session: &Session,
    params: lsp::CallHierarchyIncomingCallsParams,
) -> Result<Option<Vec<lsp::CallHierarchyIncomingCall>>> {
    let callers = |view: &View<'_>, key: &str| {
        let call = |Calls { routine, sites }| {
            let range = |site| to_proto::range_in(view, routine.file.as_ref(), site);
            let from_ranges = sites.into_iter().map(range).collect();
            Some(lsp::CallHierarchyIncomingCall { from: item(view, routine)?, from_ranges })
        };
        view.snapshot.incoming_calls(key).into_iter().filter_map(call).collect()
    };
    read_item(session, params.item, callers).await
}

pub(in crate::lsp) async fn outgoing(
    session: &Session,
    params: lsp::CallHierarchyOutgoingCallsParams,
) -> Result<Option<Vec<lsp::CallHierarchyOutgoingCall>>> {
    let callees = |view: &View<'_>, key: &str| {
        let call = |Calls { routine, sites }| {
            let from_ranges = sites.into_iter().map(|it| to_proto::range(view, it)).collect();
            Some(lsp::CallHierarchyOutgoingCall { to: item(view, routine)?, from_ranges })
        };
        view.snapshot.outgoing_calls(key).into_iter().filter_map(call).collect()
    };
    read_item(session, params.item, callees).await
}

/// A hierarchy leads into files that are not open.
async fn read_item<T: Send + 'static>(
    session: &Session,
    lsp::CallHierarchyItem { uri, name, data, .. }: lsp::CallHierarchyItem,
    query: fn(&View<'_>, &str) -> T,
) -> Result<Option<T>> {
    let key = data.as_ref().and_then(|it| it.as_str()).map_or(name, str::to_owned);
    let query = move |view: &View<'_>| query(view, &key);
    let Some(path) = local_path(&uri).filter(|_| session.documents.pin(&uri).is_none()) else {
        return session.read(&uri, query).await;
    };
    let on_disk = session.interruptible(move |reader| {
        reader.read(&OnDisk { path: &real_path(&path), uri: &uri }, query)
    });
    session::response(on_disk.await)
}

fn item(view: &View<'_>, routine: Routine) -> Option<lsp::CallHierarchyItem> {
    let (is_procedure, file) = (routine.signature.is_some(), routine.file.as_ref());
    Some(lsp::CallHierarchyItem {
        kind: if is_procedure { lsp::SymbolKind::FUNCTION } else { lsp::SymbolKind::FILE },
        tags: None,
        detail: routine.signature,
        uri: to_proto::uri_of(view, file)?,
        range: to_proto::range_in(view, file, routine.range),
        selection_range: to_proto::range_in(view, file, routine.focus),
        data: (routine.key != routine.name).then(|| routine.key.into()),
        name: routine.name,
    })
}
