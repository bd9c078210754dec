//! JSON-RPC over byte streams. tower-lsp's own transport stops at the first malformed message;
//! this one reports it and reads on.

mod frames;
mod message;
mod output;

use std::io::BufRead;

pub(super) use self::message::Incoming;
pub(super) use self::output::Output;
use crate::ide::HugePages;

/// The messages of `input`, until it ends or fails.
pub(super) fn messages(mut input: impl BufRead) -> impl Iterator<Item = Incoming> {
    // A long message is a document, which has been taken in when the next one is asked for.
    let mut pages = None;
    std::iter::from_fn(move || {
        drop(pages.take());
        match frames::read(&mut input, |length| pages = HugePages::for_text(length)) {
            Ok(Ok(body)) => Some(Incoming::decode(body)),
            Ok(Err(fault)) => Some(Incoming::unparsable(fault)),
            Err(error) => {
                tracing::info!("the input has ended: {error}");
                None
            }
        }
    })
}
