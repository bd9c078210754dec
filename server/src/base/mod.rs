//! What every layer may use: the salsa database, text and tables.

mod ids;
mod late;
mod memory;
mod small_map;
mod table;
mod text;

use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::FxHashSet;

pub(crate) use self::ids::{IdMap, IdSet, OrderedIdMap};
pub(crate) use self::late::Late;
pub(crate) use self::memory::{HugePages, use_huge_pages};
pub(crate) use self::small_map::SmallMap;
pub(crate) use self::table::Table;
pub(crate) use self::text::Text;

#[salsa::db]
pub(crate) trait Db: salsa::Database {
    /// The procedures that have ever been checked with aliased arguments. A change to one of them
    /// may concern its callers even when its ordinary summary stays the same.
    fn aliased_procedures(&self) -> &Mutex<FxHashSet<salsa::Id>>;
}

#[salsa::db]
#[derive(Clone, Default)]
pub(crate) struct Database {
    storage: salsa::Storage<Self>,
    aliased_procedures: Arc<Mutex<FxHashSet<salsa::Id>>>,
}

impl Database {
    /// An empty database whose work stops whenever that on this handle would. A change to this
    /// database waits for it as for a snapshot.
    pub(crate) fn dependent(&self) -> Self {
        use salsa::Database as _;
        let (token, parent) = (self.cancellation_token(), Mutex::new(self.clone()));
        Self::observed(move |event| {
            if matches!(event.kind, salsa::EventKind::WillCheckCancellation) {
                if token.is_cancelled() {
                    std::panic::resume_unwind(Box::new(salsa::Cancelled::Local));
                }
                parent.lock().unwind_if_revision_cancelled();
            }
        })
    }

    pub(crate) fn observed(on_event: impl Fn(salsa::Event) + Send + Sync + 'static) -> Self {
        Self { storage: salsa::Storage::new(Some(Box::new(on_event))), ..Self::default() }
    }
}

#[salsa::db]
impl salsa::Database for Database {}

#[salsa::db]
impl Db for Database {
    fn aliased_procedures(&self) -> &Mutex<FxHashSet<salsa::Id>> {
        &self.aliased_procedures
    }
}

/// The stack that a thread needs for a file at the nesting limit, in a debug build too.
pub(crate) const STACK_BYTES: usize = 64 << 20;

/// Runs `work` on more stack if little is left. Chains of calls have no limit on their length.
pub(crate) fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    // Enough for one procedure at the nesting limit, in a debug build.
    const RESERVE: usize = 16 << 20;
    stacker::maybe_grow(RESERVE, 4 * RESERVE, work)
}

/// The lengths of the common prefix and of the common suffix of what remains.
pub(crate) fn common_ends<A, B>(a: &[A], b: &[B], same: impl Fn(&A, &B) -> bool) -> (usize, usize) {
    let front = a.iter().zip(b).take_while(|(a, b)| same(a, b)).count();
    let rest = a[front..].iter().rev().zip(b[front..].iter().rev());
    (front, rest.take_while(|(a, b)| same(a, b)).count())
}

/// The seeds of a property: `default` many, or as many as `X10CLOCKS_CASES` says.
#[cfg(test)]
pub(crate) fn seeds(default: u64) -> std::ops::Range<u64> {
    0..std::env::var("X10CLOCKS_CASES").map_or(default, |cases| cases.parse().expect("a number"))
}
