//! Interned names, so that the checker compares and hashes numbers.

use std::hash::{BuildHasher, BuildHasherDefault, Hasher};
use std::num::NonZeroU32;

use rustc_hash::FxBuildHasher;
use string_interner::backend::StringBackend;
use string_interner::{StringInterner, Symbol};
use syntax::clocks::intended_keyword;

use crate::base::{IdMap, IdSet};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Name(NonZeroU32);

impl Symbol for Name {
    fn try_from_usize(index: usize) -> Option<Self> {
        NonZeroU32::MIN.checked_add(index.try_into().ok()?).map(Self)
    }

    fn to_usize(self) -> usize {
        self.0.get() as usize - 1
    }
}

/// Very many names are mostly numbered ones. Those that differ only in their last byte get
/// neighbouring buckets, which spares most of the cache misses in a large table.
#[derive(Default)]
struct NameHasher(u64);

impl Hasher for NameHasher {
    fn write(&mut self, bytes: &[u8]) {
        // The table picks a bucket by the low bits, and tells its keys apart by the high ones.
        const STEP: u64 = 1 << 57 | 3;
        if let Some((&last, stem)) = bytes.split_last() {
            self.0 = FxBuildHasher.hash_one(stem).wrapping_add(STEP.wrapping_mul(last.into()));
        }
    }

    /// That is only the mark at the end of a string.
    fn write_u8(&mut self, _: u8) {}

    fn finish(&self) -> u64 {
        self.0
    }
}

#[derive(Clone)]
pub(crate) struct Names {
    texts: StringInterner<StringBackend<Name>, BuildHasherDefault<NameHasher>>,
    /// Those that look like a mistyped keyword.
    slips: IdSet<Name>,
}

impl Names {
    /// Growing the table hashes every name again, so it starts with room for a new name on every
    /// other line.
    pub(super) fn for_text(bytes: usize) -> Self {
        Self { texts: StringInterner::with_capacity(bytes / 32), slips: IdSet::default() }
    }

    pub(super) fn intern(&mut self, text: &str) -> Name {
        let known = self.len();
        let name = self.texts.get_or_intern(text);
        if self.len() > known && intended_keyword(text).is_some() {
            self.slips.insert(name);
        }
        name
    }

    pub(crate) fn find(&self, text: &str) -> Option<Name> {
        self.texts.get(text)
    }

    pub(crate) fn text(&self, name: Name) -> &str {
        self.texts.resolve(name).expect("a name of this document")
    }

    pub(super) fn is_slip(&self, name: Name) -> bool {
        self.slips.contains(&name)
    }

    pub(crate) fn len(&self) -> usize {
        self.texts.len()
    }
}

/// A value for some names. For a long unit it is an array, which is quicker than hashing but
/// takes time in proportion to all names of the document.
#[derive(Clone)]
pub(crate) enum NameTable<T> {
    Sparse(IdMap<Name, T>),
    Dense(Vec<Option<T>>),
}

impl<T> Default for NameTable<T> {
    fn default() -> Self {
        Self::Sparse(IdMap::default())
    }
}

impl<T: Copy> NameTable<T> {
    #[inline(always)]
    pub(crate) fn get(&self, name: Name) -> Option<T> {
        match self {
            Self::Sparse(map) => map.get(&name).copied(),
            Self::Dense(array) => *array.get(name.to_usize())?,
        }
    }

    #[inline(always)]
    pub(crate) fn replace(&mut self, name: Name, value: Option<T>) -> Option<T> {
        match (self, value) {
            (Self::Sparse(map), Some(value)) => map.insert(name, value),
            (Self::Sparse(map), None) => map.remove(&name),
            (Self::Dense(array), _) => {
                if array.len() <= name.to_usize() {
                    array.resize((name.to_usize() + 1).next_power_of_two(), None);
                }
                std::mem::replace(&mut array[name.to_usize()], value)
            }
        }
    }
}
