//! The call hierarchy. An item is found again by its name, which outlives edits as no range does.

use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types as lsp;

use crate::lsp::reader::View;
use crate::lsp::session::Session;
use crate::lsp::to_proto;
use crate::model::{Calls, Routine};

pub(in crate::lsp) async fn prepare(
    session: &Session,
    params: lsp::CallHierarchyPrepareParams,
) -> Result<Option<Vec<lsp::CallHierarchyItem>>> {
    session
        .read_at(params.text_document_position_params, |view, offset| {
            Some(vec![item(view, view.snapshot.procedure_at(offset)?)])
        })
        .await
}

pub(in crate::lsp) async fn incoming(
    session: &Session,
    params: lsp::CallHierarchyIncomingCallsParams,
) -> Result<Option<Vec<lsp::CallHierarchyIncomingCall>>> {
    let lsp::CallHierarchyItem { uri, name, .. } = params.item;
    let callers = move |view: &View<'_>| {
        let calls = view.snapshot.incoming_calls(&name).into_iter();
        let calls = calls.map(|it| convert(view, it));
        calls
            .map(|(from, from_ranges)| lsp::CallHierarchyIncomingCall { from, from_ranges })
            .collect()
    };
    session.read(&uri, callers).await
}

pub(in crate::lsp) async fn outgoing(
    session: &Session,
    params: lsp::CallHierarchyOutgoingCallsParams,
) -> Result<Option<Vec<lsp::CallHierarchyOutgoingCall>>> {
    let lsp::CallHierarchyItem { uri, name, .. } = params.item;
    let callees = move |view: &View<'_>| {
        let calls = view.snapshot.outgoing_calls(&name).into_iter();
        let calls = calls.map(|it| convert(view, it));
        calls.map(|(to, from_ranges)| lsp::CallHierarchyOutgoingCall { to, from_ranges }).collect()
    };
    session.read(&uri, callees).await
}

fn convert(view: &View<'_>, calls: Calls) -> (lsp::CallHierarchyItem, Vec<lsp::Range>) {
    let sites = calls.sites.into_iter().map(|site| to_proto::range(view, site));
    (item(view, calls.routine), sites.collect())
}

fn item(view: &View<'_>, routine: Routine) -> lsp::CallHierarchyItem {
    let is_procedure = routine.signature.is_some();
    lsp::CallHierarchyItem {
        name: routine.name,
        kind: if is_procedure { lsp::SymbolKind::FUNCTION } else { lsp::SymbolKind::FILE },
        tags: None,
        detail: routine.signature,
        uri: view.uri.clone(),
        range: to_proto::range(view, routine.range),
        selection_range: to_proto::range(view, routine.focus),
        data: None,
    }
}
