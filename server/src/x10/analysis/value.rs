//! The values of a run.

use std::hash::{BuildHasher, Hash};

use rustc_hash::FxBuildHasher;

use crate::x10::ir::TextId;

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Value {
    /// Also the zero of any type, which a new field or element holds.
    #[default]
    Null,
    Bool(bool, Sources),
    Int(i64, Sources),
    Real(f64),
    Text(TextId),
    Clock(ClockId),
    Object(ObjectId),
    Unknown(UnknownId),
    /// Only in a slot: a variable that several activities use.
    Shared(CellId),
}

macro_rules! ids {
    ($($name:ident),*) => {$(
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(super) struct $name(u32);

        impl $name {
            pub(super) const fn new(index: usize) -> Self {
                Self(index as u32)
            }

            pub(super) fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

ids!(ActivityId, CellId, ClockId, FinishId, ObjectId, TrailId, UnknownId);

/// The choices of the run that a value comes from, one bit each. The last bit stands for any later one.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Sources(u32);

impl Sources {
    pub(super) const NONE: Self = Self(0);

    pub(super) fn nth(index: usize) -> Self {
        Self(1 << index.min(31))
    }

    pub(super) fn is_empty(self) -> bool {
        self == Self::NONE
    }

    pub(super) fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub(super) fn exceeds(self, other: Self) -> bool {
        self.0 & !other.0 != 0
    }

    pub(super) fn only(self) -> Option<usize> {
        self.0.is_power_of_two().then(|| self.0.trailing_zeros() as usize)
    }
}

impl std::ops::BitOr for Sources {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl std::ops::BitOrAssign for Sources {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

impl Value {
    pub(super) fn int(number: i64) -> Self {
        Self::Int(number, Sources::NONE)
    }

    pub(super) fn bool(truth: bool) -> Self {
        Self::Bool(truth, Sources::NONE)
    }

    pub(super) fn sources(self) -> Sources {
        match self {
            Self::Bool(_, sources) | Self::Int(_, sources) => sources,
            _ => Sources::NONE,
        }
    }

    pub(super) fn as_int(self) -> Option<i64> {
        match self {
            Self::Int(number, _) => Some(number),
            Self::Null => Some(0),
            _ => None,
        }
    }

    pub(super) fn as_real(self) -> Option<f64> {
        if let Self::Real(number) = self { Some(number) } else { self.as_int().map(|it| it as f64) }
    }

    pub(super) fn as_bool(self) -> Option<bool> {
        match self {
            Self::Bool(truth, _) => Some(truth),
            Self::Null => Some(false),
            _ => None,
        }
    }

    pub(super) fn as_unknown(self) -> Option<UnknownId> {
        if let Self::Unknown(id) = self { Some(id) } else { None }
    }
}

/// Identifies something by how it came about, so that it is the same in every run.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Key(u64);

impl Key {
    pub(super) fn of(what: impl Hash) -> Self {
        Self::default().and(what)
    }

    pub(super) fn and(self, what: impl Hash) -> Self {
        // The hasher ignores leading zeros, so it must not begin with one.
        Self(FxBuildHasher.hash_one((!self.0.rotate_left(17), what, self.0)))
    }
}
