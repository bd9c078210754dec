//! Keeps the host and the editor in step with the `x10clocks.toml` files.

use std::path::Path;
use std::sync::Arc;

use tower_lsp::lsp_types as lsp;

use super::Event;
use crate::lsp::following::{self, Feature};
use crate::lsp::handlers::diagnostics;
use crate::lsp::session::Session;
use crate::lsp::to_proto;

/// Loads the configuration of a file that is being opened. It may lie where no watcher looks.
pub(in crate::lsp) fn configure(session: &Arc<Session>, file: &Path) {
    if session.workspace.configs.of(file).root.is_some() {
        apply_configs(session);
    }
    session.workspace.send([Event::Opened]);
}

/// Gives the host the strictness of those that are loaded, and shows their mistakes.
pub(in crate::lsp) fn apply_configs(session: &Arc<Session>) {
    let Session { workspace, publisher, uris, .. } = &**session;
    // Held throughout, so that an older state cannot overtake a newer one.
    let mut shown = workspace.shown_configs.lock();
    let chosen = session.settings.lock().current().is_strict;
    if workspace.host.set_strict(workspace.configs.strictness(chosen)) {
        following::host_changed(session);
    }
    let earlier = std::mem::take(&mut *shown);
    for config in workspace.configs.loaded() {
        let Some((path, uri)) = config.path().and_then(|it| Some((it.clone(), uris.of(&it)?)))
        else {
            continue;
        };
        let problems = config.problems.iter().map(|problem| {
            let [start, end] =
                [problem.line - 1, problem.line].map(|it| lsp::Position::new(it as u32, 0));
            let range = lsp::Range::new(start, end);
            lsp::Diagnostic { range, ..to_proto::file_error(problem.message.clone()) }
        });
        publisher.publish_disk(&path, &uri, problems.collect());
        shown.push(path);
    }
    earlier.iter().filter(|it| !shown.contains(it)).for_each(|path| publisher.withdraw(path));
}

/// After a change to a configuration.
pub(super) fn check_documents_again(session: &Arc<Session>) {
    session.documents.pin_all().into_iter().for_each(|it| diagnostics::push(session, it));
    following::refresh(session, Feature::Diagnostics);
}
