//! The salsa database, of which each document has its own, and the document's text.

mod ids;
mod small_map;
mod table;
mod text;

use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::FxHashSet;

pub(crate) use self::ids::{IdMap, IdSet, OrderedIdMap};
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

#[cfg(test)]
impl Database {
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
