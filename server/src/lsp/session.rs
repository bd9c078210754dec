//! Everything that the server knows once the client has sent `initialize`.

use parking_lot::Mutex;
use rowan::TextSize;
use tokio::sync::oneshot;
use tower_lsp::Client;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types as lsp;

use super::capabilities::ClientSupport;
use super::documents::{Documents, Pinned, Unavailable, View};
use super::publisher::Publisher;
use super::settings::LiveSettings;
use super::transport::Output;
use super::workspace::Workspace;

pub(super) struct Session {
    /// Await its requests only in a spawned task: tower-lsp panics if one is dropped unanswered,
    /// as it would be in a handler that gets cancelled.
    pub(super) client: Client,
    pub(super) support: ClientSupport,
    pub(super) documents: Documents,
    pub(super) publisher: Publisher,
    pub(super) settings: Mutex<LiveSettings>,
    pub(super) workspace: Workspace,
}

impl Session {
    pub(super) fn new(client: Client, output: Output, params: &lsp::InitializeParams) -> Self {
        let settings = LiveSettings::new(params.initialization_options.as_ref());
        let workspace = Workspace::new(params);
        workspace.host.set_strict(settings.current().is_strict);
        Self {
            client,
            support: ClientSupport::new(&params.capabilities),
            documents: Documents::default(),
            publisher: Publisher::new(output),
            settings: Mutex::new(settings),
            workspace,
        }
    }

    /// Runs `query` in the blocking pool, on the document as it was when the request arrived.
    ///
    /// Gives `None` for a document that is not open or not checked, and `ContentModified` if an
    /// edit overtakes the query.
    pub(super) async fn read<T: Send + 'static>(
        &self,
        uri: &lsp::Url,
        query: impl FnOnce(&View<'_>) -> T + Send + 'static,
    ) -> Result<Option<T>> {
        let Some(document) = self.documents.pin(uri) else { return Ok(None) };
        match self.read_pinned(document, query).await {
            Ok(answer) => Ok(Some(answer)),
            Err(Unavailable::Refused(_)) => Ok(None),
            Err(Unavailable::Stale) => Err(Error::content_modified()),
        }
    }

    /// [`Self::read`] for a query about one position, which may have no answer.
    pub(super) async fn read_at<T: Send + 'static>(
        &self,
        at: lsp::TextDocumentPositionParams,
        query: impl FnOnce(&View<'_>, TextSize) -> Option<T> + Send + 'static,
    ) -> Result<Option<T>> {
        let query = move |view: &View<'_>| query(view, view.offset(at.position));
        Ok(self.read(&at.text_document.uri, query).await?.flatten())
    }

    pub(super) async fn read_pinned<T: Send + 'static>(
        &self,
        document: Pinned,
        query: impl FnOnce(&View<'_>) -> T + Send + 'static,
    ) -> std::result::Result<T, Unavailable> {
        let support = self.support;
        let (reply, answer) = oneshot::channel();
        tokio::task::spawn_blocking(move || {
            let cancelled = reply.is_closed();
            if !cancelled {
                _ = reply.send(document.read(&support, query));
            }
        });
        // No answer means that the query panicked, which is logged. The dispatcher takes it from here.
        answer.await.unwrap_or_else(|lost| std::panic::resume_unwind(Box::new(lost)))
    }

    /// Asks the client to send the notification `N`, and tells whether it agreed.
    pub(super) async fn register<N: lsp::notification::Notification>(
        &self,
        options: serde_json::Value,
    ) -> bool {
        let registration = lsp::Registration {
            id: N::METHOD.to_owned(),
            method: N::METHOD.to_owned(),
            register_options: Some(options),
        };
        let outcome = self.client.register_capability(vec![registration]).await;
        outcome
            .inspect_err(|error| tracing::warn!("cannot register {}: {error}", N::METHOD))
            .is_ok()
    }
}
