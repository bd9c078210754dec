//! Checks many units at once, on all cores.

use std::{panic, thread};

use super::Checked;
use crate::base::{Database, STACK_BYTES};
use crate::calculus::ir::Unit;

/// Fewer units are checked sooner than a thread is started.
const MIN_SHARE: usize = if cfg!(test) { 4 } else { 256 };

/// The result for each unit, in order.
pub(super) fn check_all(
    db: &Database,
    units: &[Unit],
    check_one: impl Fn(&Database, Unit) -> Checked + Sync,
) -> Vec<Checked> {
    if units.len() < 2 * MIN_SHARE {
        return units.iter().map(|&unit| check_one(db, unit)).collect();
    }
    // A helper's handle has a token of its own, which nobody cancels.
    let token = salsa::Database::cancellation_token(db);
    let check_unless_cancelled = |db: &Database, unit| match token.is_cancelled() {
        true => panic::resume_unwind(Box::new(salsa::Cancelled::Local)),
        false => check_one(db, unit),
    };
    let check = |db: &Database, units: &[Unit]| -> Vec<_> {
        units.iter().map(|&unit| check_unless_cancelled(db, unit)).collect()
    };
    let cores = thread::available_parallelism().map_or(1, usize::from);
    let (first, rest) = units.split_at(units.len().div_ceil(cores).max(MIN_SHARE));
    thread::scope(|scope| {
        let start = |share| {
            let (builder, db) = (thread::Builder::new().stack_size(STACK_BYTES), db.clone());
            (share, builder.spawn_scoped(scope, move || check(&db, share)))
        };
        let helpers: Vec<_> = rest.chunks(first.len()).map(start).collect();
        let mut results = check(db, first);
        for (share, helper) in helpers {
            results.extend(match helper {
                // That is also how a cancellation arrives.
                Ok(helper) => helper.join().unwrap_or_else(|cause| panic::resume_unwind(cause)),
                Err(_) => check(db, share),
            });
        }
        results
    })
}
