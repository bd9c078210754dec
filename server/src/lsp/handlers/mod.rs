//! One file for each group of methods.
//!
//! A handler runs in message order until its first `await`. So notifications are plain functions,
//! and a request awaits nothing before `Session::read`.

pub(super) mod call_hierarchy;
pub(super) mod code_actions;
pub(super) mod completion;
pub(super) mod configuration;
pub(super) mod diagnostics;
pub(super) mod folding;
pub(super) mod formatting;
pub(super) mod highlight;
pub(super) mod hover;
pub(super) mod inlay_hints;
pub(super) mod library;
#[cfg(debug_assertions)]
pub(super) mod probes;
pub(super) mod references;
pub(super) mod rename;
pub(super) mod running;
pub(super) mod selection;
pub(super) mod semantic_tokens;
pub(super) mod signature_help;
pub(super) mod symbols;
pub(super) mod sync;

use serde::de::DeserializeOwned;
use tower_lsp::jsonrpc::{Error, ErrorCode, Result};

const REQUEST_FAILED: ErrorCode = ErrorCode::ServerError(-32803);

/// Reads the `data` that the server attached to an item for its `resolve` request.
fn resolve_data<T: DeserializeOwned>(data: &serde_json::Value) -> Result<T> {
    T::deserialize(data)
        .map_err(|error| Error::invalid_params(format!("`data` is not from this server: {error}")))
}
