//! Tables keyed by numbers that are handed out in order: units, names, clocks.
//!
//! A program mostly uses such numbers near where it got them. This hash keeps neighbours
//! together, so a pass over a large file stays in the processor's cache.

use std::collections::{HashMap, HashSet};
use std::hash::{BuildHasherDefault, Hasher};

use indexmap::IndexMap;

pub(crate) type IdMap<K, V> = HashMap<K, V, BuildHasherDefault<IdHasher>>;
pub(crate) type IdSet<K> = HashSet<K, BuildHasherDefault<IdHasher>>;
pub(crate) type OrderedIdMap<K, V> = IndexMap<K, V, BuildHasherDefault<IdHasher>>;

#[derive(Default)]
pub(crate) struct IdHasher(u64);

impl Hasher for IdHasher {
    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write_u64(byte.into()));
    }

    fn write_u32(&mut self, id: u32) {
        self.write_u64(id.into());
    }

    fn write_u64(&mut self, id: u64) {
        self.0 = self.0.rotate_left(8) ^ id;
    }

    /// The table picks a bucket by the low bits, and tells its keys apart by the high ones. The
    /// odd factor leaves gaps, at which the search for an absent key stops.
    fn finish(&self) -> u64 {
        const HIGH: u64 = !0 << 48;
        (self.0.wrapping_mul(0x9e37_79b9_7f4a_7c15) & HIGH) | (self.0.wrapping_mul(3) & !HIGH)
    }
}
