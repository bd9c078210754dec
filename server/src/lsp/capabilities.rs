//! What the client can take, and what the server offers it.

use tower_lsp::lsp_types as lsp;

use super::NAME;
use super::encoding::Encoding;
use super::following::Feature;
use super::handlers::semantic_tokens;
use super::reader::Readable;

pub(super) const FIX_ALL: lsp::CodeActionKind = lsp::CodeActionKind::new("source.fixAll.x10clocks");

/// The client capabilities that the server acts on.
#[derive(Clone, Copy, Debug)]
pub(super) struct ClientSupport {
    pub(super) encoding: Encoding,
    pub(super) pulls_diagnostics: bool,
    pub(super) takes_pushed_diagnostics: bool,
    pub(super) related_information: bool,
    pub(super) code_action_literals: bool,
    pub(super) preferred_actions: bool,
    pub(super) resolves_action_edits: bool,
    pub(super) versioned_edits: bool,
    pub(super) renames_files: bool,
    pub(super) resolves_hint_tooltips: bool,
    refreshes_hints: bool,
    refreshes_lenses: bool,
    refreshes_tokens: bool,
    pub(super) answers_configuration: bool,
    pub(super) registers_configuration: bool,
    pub(super) watches_files: bool,
    pub(super) shows_progress: bool,
    refreshes_diagnostics: bool,
    pub(super) markdown_hovers: bool,
    pub(super) markdown_signatures: bool,
    pub(super) markdown_completions: bool,
    pub(super) parameter_offsets: bool,
    pub(super) snippets: bool,
    pub(super) prepares_renames: bool,
    pub(super) nested_symbols: bool,
    pub(super) code_lenses: bool,
    pub(super) fold_limit: Option<usize>,
}

impl ClientSupport {
    pub(super) fn new(capabilities: &lsp::ClientCapabilities) -> Self {
        // Nearly every level of the typed form is optional, so paths read better.
        let json = serde_json::to_value(capabilities).unwrap_or_default();
        let has = |path| json.pointer(path).is_some_and(|value| value.is_object() || value == true);
        let list = |path| {
            let items = json.pointer(path).and_then(|list| list.as_array());
            items.into_iter().flatten().filter_map(|item| item.as_str())
        };
        let lists = |path, item| list(path).any(|listed| listed == item);

        let prefers_markdown = |path| list(path).next() == Some("markdown");
        let fold_limit = json.pointer("/textDocument/foldingRange/rangeLimit");

        let pulls_diagnostics = has("/textDocument/diagnostic");
        Self {
            encoding: list("/general/positionEncodings")
                .find_map(Encoding::named)
                .unwrap_or(Encoding::Utf16),
            pulls_diagnostics,
            takes_pushed_diagnostics: !pulls_diagnostics || has("/textDocument/publishDiagnostics"),
            related_information: has("/textDocument/publishDiagnostics/relatedInformation"),
            code_action_literals: has("/textDocument/codeAction/codeActionLiteralSupport"),
            preferred_actions: has("/textDocument/codeAction/isPreferredSupport"),
            resolves_action_edits: has("/textDocument/codeAction/dataSupport")
                && lists("/textDocument/codeAction/resolveSupport/properties", "edit"),
            versioned_edits: has("/workspace/workspaceEdit/documentChanges"),
            renames_files: lists("/workspace/workspaceEdit/resourceOperations", "rename"),
            resolves_hint_tooltips: lists(
                "/textDocument/inlayHint/resolveSupport/properties",
                "tooltip",
            ),
            refreshes_hints: has("/workspace/inlayHint/refreshSupport"),
            refreshes_lenses: has("/workspace/codeLens/refreshSupport"),
            refreshes_tokens: has("/workspace/semanticTokens/refreshSupport"),
            answers_configuration: has("/workspace/configuration"),
            registers_configuration: has("/workspace/didChangeConfiguration/dynamicRegistration"),
            watches_files: has("/workspace/didChangeWatchedFiles/dynamicRegistration"),
            shows_progress: has("/window/workDoneProgress"),
            refreshes_diagnostics: pulls_diagnostics && has("/workspace/diagnostic/refreshSupport"),
            markdown_hovers: prefers_markdown("/textDocument/hover/contentFormat"),
            markdown_signatures: prefers_markdown(
                "/textDocument/signatureHelp/signatureInformation/documentationFormat",
            ),
            markdown_completions: prefers_markdown(
                "/textDocument/completion/completionItem/documentationFormat",
            ),
            parameter_offsets: has(
                "/textDocument/signatureHelp/signatureInformation/parameterInformation/labelOffsetSupport",
            ),
            snippets: has("/textDocument/completion/completionItem/snippetSupport"),
            prepares_renames: has("/textDocument/rename/prepareSupport"),
            nested_symbols: has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            code_lenses: has("/textDocument/codeLens"),
            fold_limit: fold_limit.and_then(|limit| usize::try_from(limit.as_u64()?).ok()),
        }
    }

    /// Whether the client can be told to ask for a feature again.
    pub(super) fn refreshes(&self, feature: Feature) -> bool {
        match feature {
            Feature::Diagnostics => self.refreshes_diagnostics,
            Feature::Hints => self.refreshes_hints,
            Feature::Lenses => self.refreshes_lenses,
            Feature::Tokens => self.refreshes_tokens,
        }
    }

    /// Whether a document's diagnostics are pushed. A client such as Neovim 0.11 pulls only when the
    /// document changes and cannot be told to, so only a push can follow other files.
    pub(super) fn is_pushed(&self, document: &impl Readable) -> bool {
        !self.pulls_diagnostics
            || document.is_indexed() && self.takes_pushed_diagnostics && !self.refreshes_diagnostics
    }
}

pub(super) fn of_server(client: &ClientSupport) -> lsp::ServerCapabilities {
    let sync = lsp::TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(lsp::TextDocumentSyncKind::INCREMENTAL),
        ..Default::default()
    };
    let diagnostics = lsp::DiagnosticOptions {
        identifier: Some(NAME.to_owned()),
        inter_file_dependencies: true,
        ..Default::default()
    };
    let code_actions = lsp::CodeActionOptions {
        code_action_kinds: Some(vec![
            lsp::CodeActionKind::QUICKFIX,
            lsp::CodeActionKind::REFACTOR_REWRITE,
            FIX_ALL,
        ]),
        resolve_provider: Some(client.resolves_action_edits),
        ..Default::default()
    };
    let hints = lsp::InlayHintOptions {
        resolve_provider: Some(client.resolves_hint_tooltips),
        ..Default::default()
    };
    let folders = lsp::WorkspaceFoldersServerCapabilities {
        supported: Some(true),
        change_notifications: Some(lsp::OneOf::Left(true)),
    };
    lsp::ServerCapabilities {
        position_encoding: Some(lsp::PositionEncodingKind::new(client.encoding.name())),
        text_document_sync: Some(sync.into()),
        diagnostic_provider: client
            .pulls_diagnostics
            .then_some(lsp::DiagnosticServerCapabilities::Options(diagnostics)),
        code_action_provider: client.code_action_literals.then(|| code_actions.into()),
        inlay_hint_provider: Some(lsp::OneOf::Right(lsp::InlayHintServerCapabilities::Options(
            hints,
        ))),
        workspace: Some(lsp::WorkspaceServerCapabilities {
            workspace_folders: Some(folders),
            file_operations: None,
        }),
        ..language_features(client)
    }
}

fn language_features(client: &ClientSupport) -> lsp::ServerCapabilities {
    let characters = |list: &[&str]| Some(list.iter().map(|&it| it.to_owned()).collect());
    let prepared_renames = lsp::RenameOptions {
        prepare_provider: Some(true),
        work_done_progress_options: Default::default(),
    };
    let tokens = lsp::SemanticTokensOptions {
        legend: semantic_tokens::legend(),
        range: Some(true),
        full: Some(lsp::SemanticTokensFullOptions::Bool(true)),
        ..Default::default()
    };
    lsp::ServerCapabilities {
        code_lens_provider: client
            .code_lenses
            .then_some(lsp::CodeLensOptions { resolve_provider: None }),
        hover_provider: Some(true.into()),
        completion_provider: Some(lsp::CompletionOptions {
            trigger_characters: characters(&[" ", ".", "("]),
            ..Default::default()
        }),
        signature_help_provider: Some(lsp::SignatureHelpOptions {
            trigger_characters: characters(&["(", ","]),
            ..Default::default()
        }),
        definition_provider: Some(lsp::OneOf::Left(true)),
        type_definition_provider: Some(true.into()),
        implementation_provider: Some(true.into()),
        references_provider: Some(lsp::OneOf::Left(true)),
        document_highlight_provider: Some(lsp::OneOf::Left(true)),
        rename_provider: Some(match client.prepares_renames {
            true => lsp::OneOf::Right(prepared_renames),
            false => lsp::OneOf::Left(true),
        }),
        document_formatting_provider: Some(lsp::OneOf::Left(true)),
        document_symbol_provider: Some(lsp::OneOf::Left(true)),
        workspace_symbol_provider: Some(lsp::OneOf::Left(true)),
        folding_range_provider: Some(true.into()),
        selection_range_provider: Some(true.into()),
        call_hierarchy_provider: Some(true.into()),
        semantic_tokens_provider: Some(tokens.into()),
        ..Default::default()
    }
}
