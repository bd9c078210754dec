//! Checks unopened files on one thread, which leaves the other cores to the open documents.
//!
//! A file that is slow gives way to the others, and gets longer when its turn comes again.

use std::collections::{BTreeMap, BTreeSet};
use std::panic::{self, AssertUnwindSafe};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex};
use tokio::runtime::Handle;
use tower_lsp::lsp_types as lsp;

use crate::lsp::content::Refusal;
use crate::lsp::handlers::diagnostics;
use crate::lsp::interrupt::Interrupt;
use crate::lsp::reader::{OnDisk, Readable, Unavailable};
use crate::lsp::session::Session;

/// All indexed files are checked again once nothing has changed for this long.
const SETTLE: Duration = Duration::from_millis(200);

/// The length of a file's first turn. Each later one is four times as long.
const FIRST_TURN: Duration = Duration::from_millis(500);

#[derive(Default)]
pub(super) struct Tasks {
    queue: Mutex<Queue>,
    has_grown: Condvar,
}

#[derive(Default)]
struct Queue {
    /// Every file of the workspace, by its real path.
    files: BTreeMap<PathBuf, lsp::Url>,
    /// They come first, since a link may have given the URI of one to another file.
    gone: Vec<PathBuf>,
    /// The files that await their first turn.
    due: BTreeSet<PathBuf>,
    /// Those that await a later one, with how many they have had.
    slow: BTreeMap<PathBuf, u32>,
    sweep_at: Option<Instant>,
}

impl Tasks {
    /// A file without a URI has left the workspace.
    pub(super) fn check(&self, files: impl IntoIterator<Item = (PathBuf, Option<lsp::Url>)>) {
        let mut queue = self.queue.lock();
        for (path, uri) in files {
            match uri {
                Some(uri) => {
                    queue.files.insert(path.clone(), uri);
                    queue.due.insert(path);
                }
                None => {
                    queue.files.remove(&path);
                    queue.gone.push(path);
                }
            }
        }
        self.has_grown.notify_one();
    }

    pub(super) fn sweep_later(&self) {
        if self.queue.lock().sweep_at.replace(Instant::now() + SETTLE).is_none() {
            self.has_grown.notify_one();
        }
    }

    /// Waits for a file that is due, and gives the turns that it has had, its path and its URI.
    fn next(&self) -> (u32, PathBuf, Option<lsp::Url>) {
        let mut queue = self.queue.lock();
        loop {
            if let Some(path) = queue.gone.pop() {
                return (0, path, None);
            }
            if queue.sweep_at.take_if(|time| *time <= Instant::now()).is_some() {
                let Queue { files, due, .. } = &mut *queue;
                let indexed = files.iter().filter(|(path, uri)| OnDisk { path, uri }.is_indexed());
                due.extend(indexed.map(|(path, _)| path.clone()));
            }
            let least_slow = || queue.slow.iter().map(|(path, &turns)| (turns, path.clone())).min();
            if let Some((turns, path)) =
                queue.due.first().map(|it| (0, it.clone())).or_else(least_slow)
            {
                queue.due.remove(&path);
                queue.slow.remove(&path);
                let uri = queue.files.get(&path).cloned();
                return (turns, path, uri);
            }
            match queue.sweep_at {
                Some(time) => _ = self.has_grown.wait_until(&mut queue, time),
                None => self.has_grown.wait(&mut queue),
            }
        }
    }

    /// Whether a file is waiting for its first turn or, `or_later`, for any.
    fn has_waiting(&self, or_later: bool) -> bool {
        let Queue { gone, due, slow, sweep_at, .. } = &*self.queue.lock();
        sweep_at.is_some() || !gone.is_empty() || !due.is_empty() || or_later && !slow.is_empty()
    }

    /// Leaves the indexed files to the sweep that a change has called for.
    fn leave_to_sweep(&self) {
        let Queue { files, due, sweep_at, .. } = &mut *self.queue.lock();
        let is_indexed =
            |path: &PathBuf| files.get(path).is_some_and(|uri| OnDisk { path, uri }.is_indexed());
        due.retain(|path| !is_indexed(path));
        sweep_at.get_or_insert_with(|| Instant::now() + SETTLE);
    }
}

pub(super) struct Checker {
    session: Arc<Session>,
    runtime: Handle,
}

impl Checker {
    pub(super) fn new(session: Arc<Session>) -> Self {
        Self { session, runtime: Handle::current() }
    }

    pub(super) fn run(self) {
        let Session { publisher, support, uris, workspace, .. } = &*self.session;
        loop {
            match workspace.tasks.next() {
                (_, path, None) => publisher.withdraw(&path),
                // An open file is checked when it is closed.
                (_, path, _) if uris.is_open(&path) || !support.takes_pushed_diagnostics => {}
                (turns, path, Some(uri)) => self.check(&OnDisk { path: &path, uri: &uri }, turns),
            }
        }
    }

    fn check(&self, file: &OnDisk<'_>, turns: u32) {
        let Session { publisher, workspace, .. } = &*self.session;
        let reader = self.session.reader();
        let timer =
            self.runtime.spawn(end_turn(self.session.clone(), turns, reader.interrupt.clone()));
        let check = || reader.read_once(file, diagnostics::of);
        let outcome = panic::catch_unwind(AssertUnwindSafe(check));
        timer.abort();
        match outcome.unwrap_or(Err(Unavailable::Refused(Refusal::Bug))) {
            Err(Unavailable::Overtaken) => workspace.tasks.leave_to_sweep(),
            Err(Unavailable::Interrupted) => {
                workspace.tasks.queue.lock().slow.insert(file.path.to_owned(), turns + 1);
            }
            outcome => {
                let found = diagnostics::or_refusal(outcome).map(|answer| answer.value);
                publisher.publish_disk(file.path, file.uri, found.unwrap_or_default());
            }
        }
    }
}

/// Interrupts a check that keeps a new file waiting, or a slow one after its turn is over.
async fn end_turn(session: Arc<Session>, turns: u32, interrupt: Interrupt) {
    let (start, length) = (Instant::now(), FIRST_TURN.saturating_mul(4u32.saturating_pow(turns)));
    loop {
        tokio::time::sleep(FIRST_TURN).await;
        if session.workspace.tasks.has_waiting(start.elapsed() >= length) {
            return interrupt.set();
        }
    }
}
