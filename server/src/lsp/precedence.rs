//! Lets requests at the cursor go before diagnostics, since someone is waiting for those.
//!
//! The search for faults can keep a core busy for tens of milliseconds. With few cores, a hover or a
//! completion that starts beside it often waits a whole time slice.

use std::sync::Arc;
use std::thread;
use std::time::Duration;

const PAUSE: Duration = Duration::from_millis(1);
/// A slow request, or a stream of them, holds diagnostics back no longer than this.
const MAX_PAUSES: usize = 25;

#[derive(Default)]
pub(super) struct Precedence(Arc<()>);

/// Held while a request at the cursor is being answered.
pub(super) struct Claim {
    _counted: Arc<()>,
}

impl Precedence {
    pub(super) fn claim(&self) -> Claim {
        Claim { _counted: self.0.clone() }
    }

    /// Blocks, so the thread must hold no snapshot.
    pub(super) fn give_way(&self) {
        // The thread that reads the next request may be waiting for this core.
        thread::yield_now();
        for _ in (0..MAX_PAUSES).take_while(|_| Arc::strong_count(&self.0) > 1) {
            thread::sleep(PAUSE);
        }
    }
}
