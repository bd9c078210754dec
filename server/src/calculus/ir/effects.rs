//! A procedure's effect on clocks. It holds no site, so it survives edits that do not change it.

use smallvec::{SmallVec, smallvec};

pub(crate) type Effects = SmallVec<[Effect; 4]>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Summary {
    pub(crate) parameters: Effects,
    /// On each clock that the caller holds and does not pass.
    pub(crate) others: Effect,
    /// It has a `clocked async` that hands on the caller's unnamed clock.
    pub(crate) needs_implicit: bool,
    pub(crate) returns: Returned,
    pub(crate) verdict: Verdict,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Effect {
    /// The argument must be a clock. Otherwise the rest applies in case it is one.
    pub(crate) is_clock: bool,
    /// What goes wrong if there is a clock at all.
    pub(crate) forbidden: Option<Violation>,
    pub(crate) needs: Option<Phase>,
    pub(crate) leaves: Outcome,
}

/// Where a held clock stands in the current phase.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Phase {
    /// In R but not in Q.
    Active,
    /// In Q.
    Resumed,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Outcome {
    #[default]
    Unchanged,
    Held(Phase),
    Dropped,
    /// The procedure never returns, or has a fault on this clock.
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Returned {
    Unit,
    Parameter(u32),
    NewClock(Phase),
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Sound,
    /// It has faults whatever the caller does. They are reported in the procedure.
    Faulty,
    /// It has faults that another aliasing of the arguments avoids. They are reported at calls.
    Refused(Violation),
}

/// The ways in which a program can break the rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Violation {
    NotDropped,
    NextBeforeResume,
    ResumeTwice,
    UseAfterDrop,
    NotRegistered,
    OutsideFinish,
    DuplicateClock,
    NotAClock,
    UnboundVariable,
    NoImplicitClock,
    BranchMismatch,
    LoopChangesClocks,
    UnknownProcedure,
    ArgumentCount,
    DuplicateProcedure,
    DuplicateParameter,
    UnsettledRecursion,
    /// Only a warning: the program is well-typed with it.
    MisspelledKeyword,
}

impl Summary {
    /// A procedure's own faults are no concern of its callers.
    pub(crate) fn for_callers(self) -> Self {
        let verdict = if self.verdict == Verdict::Faulty { Verdict::Sound } else { self.verdict };
        Self { verdict, ..self }
    }

    /// Of a procedure that never returns, from which recursion is solved.
    pub(crate) fn diverging(parameters: usize) -> Self {
        let effect = Effect { leaves: Outcome::Unknown, ..Effect::default() };
        Self {
            parameters: smallvec![effect; parameters],
            others: effect,
            needs_implicit: false,
            returns: Returned::Unknown,
            verdict: Verdict::Sound,
        }
    }
}
