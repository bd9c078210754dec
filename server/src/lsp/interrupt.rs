//! Stops the work of one request or one check, and no other.

use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;

use crate::ide::Snapshot;

/// How often a cancellation is repeated until the work has noticed it.
const REPEAT: Duration = Duration::from_millis(5);

#[derive(Clone, Default)]
pub(super) struct Interrupt(Arc<Mutex<State>>);

#[derive(Default)]
struct State {
    is_set: bool,
    running: Option<salsa::CancellationToken>,
}

/// Sets its interrupt when it is dropped, as it is with the handler of a cancelled request.
pub(super) struct SetOnDrop(pub(super) Interrupt);

impl Drop for SetOnDrop {
    fn drop(&mut self) {
        self.0.set();
    }
}

impl Interrupt {
    pub(super) fn is_set(&self) -> bool {
        self.0.lock().is_set
    }

    pub(super) fn set(&self) {
        if self.cancel()
            && let Ok(runtime) = tokio::runtime::Handle::try_current()
        {
            let this = self.clone();
            runtime.spawn(async move {
                while this.cancel() {
                    tokio::time::sleep(REPEAT).await;
                }
            });
        }
    }

    /// Gives whether work is still running.
    fn cancel(&self) -> bool {
        let mut state = self.0.lock();
        state.is_set = true;
        state.running.as_ref().inspect(|token| token.cancel()).is_some()
    }

    /// `None` if this interrupt, or a change, stops the work.
    pub(super) fn run<T>(
        &self,
        snapshot: &Snapshot,
        work: impl FnOnce(&Snapshot) -> T,
    ) -> Option<T> {
        /// Also ends the repetition when the work panics.
        struct Running<'a>(&'a Interrupt);
        impl Drop for Running<'_> {
            fn drop(&mut self) {
                self.0.0.lock().running = None;
            }
        }
        match &mut *self.0.lock() {
            State { is_set: true, .. } => return None,
            State { running, .. } => *running = Some(snapshot.cancellation_token()),
        }
        let _running = Running(self);
        snapshot.cancellable(work).ok()
    }
}
