//! Everything that the server knows once the client has sent `initialize`.

use std::sync::Arc;

use parking_lot::Mutex;
use rowan::TextSize;
use rustc_hash::FxHashSet;
use tower_lsp::Client;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types as lsp;

use super::capabilities::ClientSupport;
use super::documents::{Documents, Pinned};
use super::following::Feature;
use super::interrupt::{Interrupt, SetOnDrop};
use super::precedence::Precedence;
use super::publisher::Publisher;
use super::reader::{Answer, Reader, Unavailable, View};
use super::settings::LiveSettings;
use super::transport::Output;
use super::uri::Uris;
use super::workspace::Workspace;

pub(super) struct Session {
    /// Await its requests only in a spawned task: tower-lsp panics if one is dropped unanswered,
    /// as it would be in a handler that gets cancelled.
    pub(super) client: Client,
    pub(super) support: ClientSupport,
    pub(super) documents: Documents,
    pub(super) publisher: Publisher,
    pub(super) precedence: Precedence,
    pub(super) settings: Mutex<LiveSettings>,
    pub(super) workspace: Workspace,
    pub(super) uris: Arc<Uris>,
    /// The refresh requests that are about to be sent.
    pub(super) refreshes_due: Mutex<FxHashSet<Feature>>,
}

impl Session {
    pub(super) fn new(client: Client, output: Output, params: &lsp::InitializeParams) -> Self {
        let settings = LiveSettings::new(params.initialization_options.as_ref());
        let uris = Arc::<Uris>::default();
        let workspace = Workspace::new(params, uris.clone());
        workspace.host.set_strict(workspace.configs.strictness(settings.current().is_strict));
        Self {
            client,
            support: ClientSupport::new(&params.capabilities),
            documents: Documents::default(),
            publisher: Publisher::new(output, uris.clone()),
            precedence: Precedence::default(),
            settings: Mutex::new(settings),
            workspace,
            uris,
            refreshes_due: Mutex::default(),
        }
    }

    /// Runs `query` in the blocking pool, on the document as it was when the request arrived.
    ///
    /// Gives `None` for a document that is not open or not checked, and `ContentModified` if an
    /// edit to it overtakes the query. A change to another file runs the query again.
    pub(super) async fn read<T: Send + 'static>(
        &self,
        uri: &lsp::Url,
        query: impl Fn(&View<'_>) -> T + Send + 'static,
    ) -> Result<Option<T>> {
        let Some(document) = self.documents.pin(uri) else { return Ok(None) };
        response(self.read_pinned(document, query).await)
    }

    /// [`Self::read`] for a query about one position, which may have no answer.
    pub(super) async fn read_at<T: Send + 'static>(
        &self,
        at: lsp::TextDocumentPositionParams,
        query: impl Fn(&View<'_>, TextSize) -> Option<T> + Send + 'static,
    ) -> Result<Option<T>> {
        let _claim = self.precedence.claim();
        let query = move |view: &View<'_>| query(view, view.offset(at.position));
        Ok(self.read(&at.text_document.uri, query).await?.flatten())
    }

    pub(super) async fn read_pinned<T: Send + 'static>(
        &self,
        document: Pinned,
        query: impl Fn(&View<'_>) -> T + Send + 'static,
    ) -> std::result::Result<Answer<T>, Unavailable> {
        self.with_reader(document, move |reader, document| reader.read(document, query)).await
    }

    /// Runs `work` in the blocking pool once it is the document's turn.
    pub(super) async fn with_reader<T: Send + 'static>(
        &self,
        document: Pinned,
        work: impl FnOnce(&Reader, &Pinned) -> T + Send + 'static,
    ) -> T {
        let turn = document.turn().await;
        self.interruptible(move |reader| {
            let _turn = turn;
            work(reader, &document)
        })
        .await
    }

    /// Runs `work` in the blocking pool. Cancelling the request interrupts its reader.
    pub(super) async fn interruptible<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Reader) -> T + Send + 'static,
    ) -> T {
        let reader = self.reader();
        let _on_cancellation = SetOnDrop(reader.interrupt.clone());
        let outcome = tokio::task::spawn_blocking(move || work(&reader)).await;
        // The panic is logged. The dispatcher takes it from here.
        outcome.unwrap_or_else(|panic| std::panic::resume_unwind(Box::new(panic)))
    }

    pub(super) fn reader(&self) -> Reader {
        let (host, uris) = (self.workspace.host.clone(), self.uris.clone());
        let configs = self.workspace.configs.clone();
        Reader { host, configs, uris, support: self.support, interrupt: Interrupt::default() }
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

pub(super) fn response<T>(
    outcome: std::result::Result<Answer<T>, Unavailable>,
) -> Result<Option<T>> {
    match outcome {
        Ok(answer) => Ok(Some(answer.value)),
        Err(Unavailable::Refused(_)) => Ok(None),
        Err(_) => Err(Error::content_modified()),
    }
}
