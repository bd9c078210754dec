//! Follows the client's configuration, whether the client sends it or has to be asked.

use std::sync::Arc;

use serde_json::Value;
use tower_lsp::lsp_types as lsp;
use tower_lsp::lsp_types::notification::DidChangeConfiguration;

use crate::lsp::NAME;
use crate::lsp::following::{self, Feature};
use crate::lsp::session::Session;
use crate::lsp::settings::{self, Update};
use crate::lsp::workspace;

pub(in crate::lsp) fn subscribe(session: &Arc<Session>) {
    if session.support.registers_configuration {
        let session = session.clone();
        let options = serde_json::json!({ "section": NAME });
        tokio::spawn(async move { session.register::<DidChangeConfiguration>(options).await });
    }
    if session.support.answers_configuration {
        fetch(session);
    }
}

pub(in crate::lsp) fn did_change(
    session: &Arc<Session>,
    params: lsp::DidChangeConfigurationParams,
) {
    if session.support.answers_configuration && !settings::are_in(&params.settings) {
        fetch(session);
    } else {
        let update = session.settings.lock().begin_update();
        apply(session, update, &params.settings);
    }
}

fn fetch(session: &Arc<Session>) {
    let update = session.settings.lock().begin_update();
    let session = session.clone();
    tokio::spawn(async move {
        let item = lsp::ConfigurationItem { scope_uri: None, section: Some(NAME.to_owned()) };
        match session.client.configuration(vec![item]).await {
            Ok(sections) => apply(&session, update, sections.first().unwrap_or_default()),
            Err(error) => tracing::warn!("cannot read the client's configuration: {error}"),
        }
    });
}

fn apply(session: &Arc<Session>, update: Update, configuration: &Value) {
    let changed = session.settings.lock().finish_update(update, configuration);
    workspace::apply_configs(session);
    if changed {
        session.workspace.settings_changed();
        following::refresh(session, Feature::Hints);
    }
}
