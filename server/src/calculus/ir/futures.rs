//! The type of a future, and what code lets out beyond its effect on R and Q.

use super::Name;

/// How many activities are around the making of a clock. W is kept as the least depth of its
/// clocks, since the rules ask only whether any of them is made outside some activity.
pub(crate) type Depth = u16;

/// W, which is `None` when it is empty.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Waits(pub(crate) Option<Depth>);

impl Waits {
    pub(crate) fn union(self, other: Self) -> Self {
        Self([self.0, other.0].into_iter().flatten().min())
    }

    /// W′, for the body of an activity at this depth.
    pub(crate) fn outside(self, depth: Depth) -> Self {
        Self(self.0.filter(|&it| it < depth))
    }

    pub(crate) fn is_empty(self) -> bool {
        self.0.is_none()
    }
}

/// `future(τ, W, fails)`, as one level for itself and each future inside τ. A future that would
/// be the fourth counts as unit, which gives a recursion finitely many types.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Future([Level; 3]);

/// The τ of a future, which cannot be a clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Promised {
    Unit,
    Unknown,
    Future(Future),
}

/// Packed, so that a future takes no more room in Γ than a clock does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Level(u16);

impl Level {
    const UNIT: Self = Self(0);
    const UNKNOWN: Self = Self(1);

    fn new(waits: Waits, fails: bool) -> Self {
        Self(2 * waits.0.map_or(1, |depth| depth + 2) + u16::from(fails))
    }

    fn waits(self) -> Waits {
        Waits((self.0 / 2).checked_sub(2))
    }

    fn fails(self) -> bool {
        self.0 % 2 == 1
    }
}

impl Future {
    pub(crate) fn new(value: Promised, waits: Waits, fails: bool) -> Self {
        let own = Level::new(waits, fails);
        Self(match value {
            Promised::Unit => [own, Level::UNIT, Level::UNIT],
            Promised::Unknown => [own, Level::UNKNOWN, Level::UNIT],
            Promised::Future(Self([first, second, _])) => [own, first, second],
        })
    }

    /// The one that any `force` accepts.
    pub(crate) fn harmless() -> Self {
        Self::new(Promised::Unknown, Waits(None), false)
    }

    pub(crate) fn value(self) -> Promised {
        match self.0 {
            [_, Level::UNIT, _] => Promised::Unit,
            [_, Level::UNKNOWN, _] => Promised::Unknown,
            [_, second, third] => Promised::Future(Self([second, third, Level::UNIT])),
        }
    }

    pub(crate) fn waits(self) -> Waits {
        self.0[0].waits()
    }

    pub(crate) fn fails(self) -> bool {
        self.0[0].fails()
    }

    pub(crate) fn depths(self) -> impl Iterator<Item = Depth> {
        self.0.into_iter().filter_map(|level| level.waits().0)
    }

    pub(crate) fn map_depths(self, change: impl Fn(Depth) -> Depth) -> Self {
        Self(self.0.map(|level| match level.waits().0 {
            Some(depth) => Level::new(Waits(Some(change(depth))), level.fails()),
            None => level,
        }))
    }
}

/// The parts of a judgement that the paper does not have. Its programs have the default.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Flow {
    /// N = ⊥
    pub(crate) never_ends: bool,
    /// X ≠ ⊥
    pub(crate) throws: bool,
    /// A
    pub(crate) spawns_failure: bool,
    pub(crate) waits: Waits,
    /// It has a `force`, so the rest may depend on the futures that it is given.
    pub(crate) forces: bool,
}

impl Flow {
    pub(crate) fn fails(self) -> bool {
        self.throws || self.spawns_failure
    }

    /// Of code that may do what either does.
    pub(crate) fn or(self, other: Self) -> Self {
        Self {
            never_ends: self.never_ends && other.never_ends,
            throws: self.throws || other.throws,
            spawns_failure: self.spawns_failure || other.spawns_failure,
            waits: self.waits.union(other.waits),
            forces: self.forces || other.forces,
        }
    }
}

/// All that a unit knows of a body inside it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Outline {
    /// Its flow, if none of `forced` is a future.
    pub(crate) flow: Flow,
    /// The names by which it may come to force a future from outside, sorted.
    pub(crate) forced: Box<[Name]>,
}
