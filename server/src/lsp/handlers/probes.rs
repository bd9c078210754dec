//! Requests that misbehave on purpose, in debug builds only, so that tests can meet a panic or a
//! slow query without depending on a bug or on timing.

use std::time::Duration;

use tower_lsp::LspServiceBuilder;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::TextDocumentIdentifier;

use crate::lsp::reader::View;
use crate::lsp::server::Server;

pub(in crate::lsp) fn route(service: LspServiceBuilder<Server>) -> LspServiceBuilder<Server> {
    service
        .custom_method("x10clocks/debug/panic", panic)
        .custom_method("x10clocks/debug/runUntilEdited", run_until_edited)
}

/// Panics in a query if the document is open, and in the handler itself if not.
async fn panic(server: &Server, document: TextDocumentIdentifier) -> Result<()> {
    server.session().read(&document.uri, |_| panic!("a query was asked to panic")).await?;
    panic!("a handler was asked to panic")
}

async fn run_until_edited(server: &Server, document: TextDocumentIdentifier) -> Result<Option<()>> {
    // It stands for a request at the cursor.
    let _claim = server.session().precedence.claim();
    server.session().read(&document.uri, stall).await
}

/// Makes the diagnostics of a text that asks for it take for ever.
pub(super) fn stall_if_asked(view: &View<'_>) {
    const MARK: &str = "// x10clocks/debug/stall";
    if view.snapshot.text().rope().bytes().take(MARK.len()).eq(MARK.bytes()) {
        stall(view);
    }
}

fn stall(view: &View<'_>) {
    loop {
        // Like any long query, this looks out for cancellation.
        view.snapshot.unwind_if_cancelled();
        std::thread::sleep(Duration::from_millis(1));
    }
}
