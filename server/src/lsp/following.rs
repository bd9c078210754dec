//! Keeps what an editor shows of a document true when another file changes.
//!
//! The server remembers what it has answered about the document's present text. After a change it
//! works each answer out again, and asks the client to refresh only if one differs.

use std::hash::BuildHasher;
use std::sync::Arc;
use std::time::Duration;

use rustc_hash::FxBuildHasher;
use serde::Serialize;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{self as lsp, request};

use super::documents::Pinned;
use super::handlers::diagnostics;
use super::reader::{Answer, Readable, Unavailable, View};
use super::session::{Session, response};

/// Other documents wait this long after a change, which leaves the cores to the edited one.
const SETTLE: Duration = Duration::from_millis(30);

/// The documents that call for a refresh within this time share one request.
const GATHER: Duration = Duration::from_millis(10);

/// Of a feature's answers for ranges, the latest are kept. An editor asks again as it scrolls back.
const MAX_RANGES: usize = 16;

/// What a client asks for once, and then keeps showing.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Feature {
    Diagnostics,
    Hints,
    Lenses,
    Tokens,
}

/// What the client has of one revision of a document.
#[derive(Default)]
pub(super) struct Shown {
    pushed: Option<Answer<Vec<lsp::Diagnostic>>>,
    answers: Vec<Arc<Remembered>>,
}

struct Remembered {
    feature: Feature,
    range: Option<lsp::Range>,
    digest: Answer<u64>,
    query: Box<dyn Fn(&View<'_>) -> u64 + Send + Sync>,
}

impl Shown {
    /// Gives whether the client must be sent these.
    pub(super) fn replace_pushed(&mut self, new: &Answer<Vec<lsp::Diagnostic>>) -> bool {
        if self.pushed.as_ref().is_some_and(|old| old.generation > new.generation) {
            return false;
        }
        let old = self.pushed.replace(Answer { value: new.value.clone(), ..*new });
        old.is_none_or(|old| old.value != new.value)
    }

    /// An earlier answer that differs stays until a refresh is sent for it. Neovim may have asked
    /// again by chance, and without a refresh does not redraw the hints of an unchanged text.
    fn remember(&mut self, new: Remembered) {
        let key = |it: &Remembered| (it.feature, it.range, it.digest.value);
        self.answers.retain(|old| key(old) != key(&new));
        let is_alike = |old: &Arc<Remembered>| old.feature == new.feature;
        if self.answers.iter().filter(|it| is_alike(it)).count() >= MAX_RANGES
            && let Some(oldest) = self.answers.iter().position(is_alike)
        {
            self.answers.remove(oldest);
        }
        self.answers.push(Arc::new(new));
    }
}

fn digest(answer: &impl Serialize) -> u64 {
    FxBuildHasher.hash_one(serde_json::to_vec(answer).expect("protocol messages are valid JSON"))
}

/// [`Session::read`] for an answer that the client keeps showing. `range` is the one it asked about.
pub(super) async fn read<T: Serialize + Send + 'static>(
    session: &Arc<Session>,
    uri: &lsp::Url,
    feature: Feature,
    range: Option<lsp::Range>,
    query: impl Fn(&View<'_>) -> T + Send + Sync + 'static,
) -> Result<Option<T>> {
    let Some(document) = session.documents.pin(uri) else { return Ok(None) };
    response(read_pinned(session, document, feature, range, query).await)
}

pub(super) async fn read_pinned<T: Serialize + Send + 'static>(
    session: &Arc<Session>,
    document: Pinned,
    feature: Feature,
    range: Option<lsp::Range>,
    query: impl Fn(&View<'_>) -> T + Send + Sync + 'static,
) -> std::result::Result<Answer<T>, Unavailable> {
    if !document.is_indexed() || !session.support.refreshes(feature) {
        return session.read_pinned(document, query).await;
    }
    let owner = session.clone();
    let read = session.with_reader(document, move |reader, document| {
        let answer = reader.read(document, &query)?;
        let remembered = Remembered {
            feature,
            range,
            digest: Answer { value: digest(&answer.value), generation: answer.generation },
            query: Box::new(move |view| digest(&query(view))),
        };
        document.if_current(|shown| shown.remember(remembered));
        // A change may have been followed before there was anything to compare with.
        if reader.host.generation() != answer.generation {
            follow_soon(&owner);
        }
        Ok(answer)
    });
    read.await
}

/// To be called after every change to the host.
pub(super) fn host_changed(session: &Arc<Session>) {
    follow_soon(session);
    session.workspace.check_indexed_again();
}

fn follow_soon(session: &Arc<Session>) {
    let (session, generation) = (session.clone(), session.workspace.host.generation());
    tokio::spawn(async move {
        tokio::time::sleep(SETTLE).await;
        tokio::task::spawn_blocking(move || {
            // A later change is followed in its turn.
            if session.workspace.host.generation() != generation {
                return;
            }
            for document in session.documents.pin_all().into_iter().filter(Pinned::is_indexed) {
                let session = session.clone();
                tokio::task::spawn_blocking(move || follow(&session, &document, generation));
            }
        });
    });
}

/// Gives up if anything changes meanwhile.
fn follow(session: &Arc<Session>, document: &Pinned, generation: u64) -> Option<()> {
    let (pushed, answers) = document.if_current(|shown| {
        (shown.pushed.as_ref().map(|it| it.generation), shown.answers.clone())
    })?;
    let reader = session.reader();
    if session.support.is_pushed(document) && pushed.is_none_or(|pushed| pushed < generation) {
        let outcome = reader.read_once(document, diagnostics::of);
        session.publisher.publish_buffer(document, diagnostics::or_refusal(outcome)?);
    }
    for old in answers.into_iter().filter(|it| it.digest.generation < generation) {
        let forget =
            |shown: &mut Shown| shown.answers.extract_if(.., |it| Arc::ptr_eq(it, &old)).count();
        // Unless another thread has seen to it meanwhile.
        if reader.read_once(document, &old.query).ok()?.value != old.digest.value
            && document.if_current(forget)? > 0
        {
            refresh(session, old.feature);
        }
    }
    Some(())
}

/// Asks the client to request a feature again for every document, if it can be asked.
pub(super) fn refresh(session: &Arc<Session>, feature: Feature) {
    if !session.support.refreshes(feature) || !session.refreshes_due.lock().insert(feature) {
        return;
    }
    let session = session.clone();
    tokio::spawn(async move {
        tokio::time::sleep(GATHER).await;
        session.refreshes_due.lock().remove(&feature);
        let client = &session.client;
        let outcome = match feature {
            Feature::Diagnostics => {
                client.send_request::<request::WorkspaceDiagnosticRefresh>(()).await
            }
            Feature::Hints => client.send_request::<request::InlayHintRefreshRequest>(()).await,
            Feature::Lenses => client.send_request::<request::CodeLensRefresh>(()).await,
            Feature::Tokens => client.send_request::<request::SemanticTokensRefresh>(()).await,
        };
        if let Err(error) = outcome {
            tracing::warn!("the client refused a refresh: {error}");
        }
    });
}
