//! Routes each method to its handler.

use std::sync::{Arc, OnceLock};

use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types as lsp;
use tower_lsp::{Client, ClientSocket, LanguageServer, LspService};

use super::handlers::{
    call_hierarchy, code_actions, completion, configuration, diagnostics, folding, formatting,
    highlight, hover, inlay_hints, library, references, rename, running, selection,
    semantic_tokens, signature_help, symbols, sync,
};
use super::session::Session;
use super::transport::Output;
use super::{NAME, capabilities, uri, workspace};

pub(super) struct Server {
    client: Client,
    output: Output,
    session: OnceLock<Arc<Session>>,
}

pub(super) fn service(output: Output) -> (LspService<Server>, ClientSocket) {
    let service = LspService::build(|client| Server { client, output, session: OnceLock::new() });
    let service = service.custom_method(running::METHOD, running::run);
    let service = service.custom_method(inlay_hints::TAB_SIZE_METHOD, inlay_hints::set_tab_size);
    let service = service.custom_method(library::METHOD, library::contains);
    #[cfg(debug_assertions)]
    let service = super::handlers::probes::route(service);
    service.finish()
}

impl Server {
    pub(super) fn is_initialized(&self) -> bool {
        self.session.get().is_some()
    }

    pub(super) fn session(&self) -> &Arc<Session> {
        self.session.get().expect("no other handler runs before `initialize`")
    }
}

#[tower_lsp::async_trait]
impl LanguageServer for Server {
    async fn initialize(&self, params: lsp::InitializeParams) -> Result<lsp::InitializeResult> {
        let session = self.session.get_or_init(|| {
            Arc::new(Session::new(self.client.clone(), self.output.clone(), &params))
        });
        let version = Some(env!("CARGO_PKG_VERSION").to_owned());
        Ok(lsp::InitializeResult {
            capabilities: capabilities::of_server(&session.support),
            server_info: Some(lsp::ServerInfo { name: NAME.to_owned(), version }),
        })
    }

    async fn initialized(&self, _: lsp::InitializedParams) {
        configuration::subscribe(self.session());
        workspace::start(self.session());
    }

    async fn shutdown(&self) -> Result<()> {
        Ok(())
    }

    async fn did_open(&self, params: lsp::DidOpenTextDocumentParams) {
        sync::did_open(self.session(), params);
    }

    async fn did_change(&self, params: lsp::DidChangeTextDocumentParams) {
        sync::did_change(self.session(), params);
    }

    async fn did_close(&self, params: lsp::DidCloseTextDocumentParams) {
        sync::did_close(self.session(), params);
    }

    async fn did_change_configuration(&self, params: lsp::DidChangeConfigurationParams) {
        configuration::did_change(self.session(), params);
    }

    async fn did_change_watched_files(&self, params: lsp::DidChangeWatchedFilesParams) {
        for path in params.changes.iter().filter_map(|change| uri::local_path(&change.uri)) {
            self.session().workspace.file_changed(path);
        }
    }

    async fn did_change_workspace_folders(&self, params: lsp::DidChangeWorkspaceFoldersParams) {
        self.session().workspace.folders_changed(params.event);
    }

    async fn diagnostic(
        &self,
        params: lsp::DocumentDiagnosticParams,
    ) -> Result<lsp::DocumentDiagnosticReportResult> {
        diagnostics::pull(self.session(), params).await
    }

    async fn inlay_hint(
        &self,
        params: lsp::InlayHintParams,
    ) -> Result<Option<Vec<lsp::InlayHint>>> {
        inlay_hints::in_range(self.session(), params).await
    }

    async fn inlay_hint_resolve(&self, hint: lsp::InlayHint) -> Result<lsp::InlayHint> {
        inlay_hints::resolve(self.session(), hint).await
    }

    async fn code_action(
        &self,
        params: lsp::CodeActionParams,
    ) -> Result<Option<lsp::CodeActionResponse>> {
        code_actions::in_range(self.session(), params).await
    }

    async fn code_action_resolve(&self, action: lsp::CodeAction) -> Result<lsp::CodeAction> {
        code_actions::resolve(self.session(), action).await
    }

    async fn code_lens(&self, params: lsp::CodeLensParams) -> Result<Option<Vec<lsp::CodeLens>>> {
        running::lenses(self.session(), params).await
    }

    async fn hover(&self, params: lsp::HoverParams) -> Result<Option<lsp::Hover>> {
        hover::at(self.session(), params).await
    }

    async fn completion(
        &self,
        params: lsp::CompletionParams,
    ) -> Result<Option<lsp::CompletionResponse>> {
        completion::at(self.session(), params).await
    }

    async fn signature_help(
        &self,
        params: lsp::SignatureHelpParams,
    ) -> Result<Option<lsp::SignatureHelp>> {
        signature_help::at(self.session(), params).await
    }

    async fn goto_definition(
        &self,
        params: lsp::GotoDefinitionParams,
    ) -> Result<Option<lsp::GotoDefinitionResponse>> {
        references::definition(self.session(), params).await
    }

    async fn goto_type_definition(
        &self,
        params: lsp::GotoDefinitionParams,
    ) -> Result<Option<lsp::GotoDefinitionResponse>> {
        references::type_definition(self.session(), params).await
    }

    async fn goto_implementation(
        &self,
        params: lsp::GotoDefinitionParams,
    ) -> Result<Option<lsp::GotoDefinitionResponse>> {
        references::implementations(self.session(), params).await
    }

    async fn references(&self, params: lsp::ReferenceParams) -> Result<Option<Vec<lsp::Location>>> {
        references::all(self.session(), params).await
    }

    async fn document_highlight(
        &self,
        params: lsp::DocumentHighlightParams,
    ) -> Result<Option<Vec<lsp::DocumentHighlight>>> {
        highlight::at(self.session(), params).await
    }

    async fn prepare_rename(
        &self,
        params: lsp::TextDocumentPositionParams,
    ) -> Result<Option<lsp::PrepareRenameResponse>> {
        rename::prepare(self.session(), params).await
    }

    async fn rename(&self, params: lsp::RenameParams) -> Result<Option<lsp::WorkspaceEdit>> {
        rename::perform(self.session(), params).await
    }

    async fn formatting(
        &self,
        params: lsp::DocumentFormattingParams,
    ) -> Result<Option<Vec<lsp::TextEdit>>> {
        formatting::document(self.session(), params).await
    }

    async fn document_symbol(
        &self,
        params: lsp::DocumentSymbolParams,
    ) -> Result<Option<lsp::DocumentSymbolResponse>> {
        symbols::in_document(self.session(), params).await
    }

    async fn symbol(
        &self,
        params: lsp::WorkspaceSymbolParams,
    ) -> Result<Option<Vec<lsp::SymbolInformation>>> {
        symbols::in_workspace(self.session(), params).await
    }

    async fn folding_range(
        &self,
        params: lsp::FoldingRangeParams,
    ) -> Result<Option<Vec<lsp::FoldingRange>>> {
        folding::ranges(self.session(), params).await
    }

    async fn selection_range(
        &self,
        params: lsp::SelectionRangeParams,
    ) -> Result<Option<Vec<lsp::SelectionRange>>> {
        selection::ranges(self.session(), params).await
    }

    async fn prepare_call_hierarchy(
        &self,
        params: lsp::CallHierarchyPrepareParams,
    ) -> Result<Option<Vec<lsp::CallHierarchyItem>>> {
        call_hierarchy::prepare(self.session(), params).await
    }

    async fn incoming_calls(
        &self,
        params: lsp::CallHierarchyIncomingCallsParams,
    ) -> Result<Option<Vec<lsp::CallHierarchyIncomingCall>>> {
        call_hierarchy::incoming(self.session(), params).await
    }

    async fn outgoing_calls(
        &self,
        params: lsp::CallHierarchyOutgoingCallsParams,
    ) -> Result<Option<Vec<lsp::CallHierarchyOutgoingCall>>> {
        call_hierarchy::outgoing(self.session(), params).await
    }

    async fn semantic_tokens_full(
        &self,
        params: lsp::SemanticTokensParams,
    ) -> Result<Option<lsp::SemanticTokensResult>> {
        semantic_tokens::full(self.session(), params).await
    }

    async fn semantic_tokens_range(
        &self,
        params: lsp::SemanticTokensRangeParams,
    ) -> Result<Option<lsp::SemanticTokensRangeResult>> {
        semantic_tokens::in_range(self.session(), params).await
    }
}
