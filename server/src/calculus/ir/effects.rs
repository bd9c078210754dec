//! A procedure's effect on clocks. It holds no site, so it survives edits that do not change it.

use smallvec::{SmallVec, smallvec};

use super::{Flow, Future};
use crate::machine::Mode;

pub(crate) type Effects = SmallVec<[Effect; 4]>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Summary {
    pub(crate) parameters: Effects,
    /// On each clock that the caller holds and does not pass.
    pub(crate) others: Effect,
    /// It has a `clocked async` that hands on the caller's unnamed clock.
    pub(crate) needs_implicit: bool,
    /// It blocks where the caller must not signal the unnamed clock.
    pub(crate) forbids_implicit: bool,
    pub(crate) flow: Flow,
    pub(crate) returns: Returned,
    pub(crate) verdict: Verdict,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Effect {
    /// The argument must be a clock. Otherwise the rest applies in case it is one.
    pub(crate) is_clock: bool,
    pub(crate) is_future: bool,
    /// That of the argument for which the procedure was checked.
    pub(crate) mode: Mode,
    /// What goes wrong if there is a clock at all.
    pub(crate) forbidden: Option<Violation>,
    pub(crate) needs: Option<Phase>,
    pub(crate) leaves: Outcome,
    /// The same when it ends by an exception.
    pub(crate) on_throw: Outcome,
}

/// Where a held clock stands in the current phase.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Phase {
    /// In R but not in Q.
    Active,
    /// In Q.
    Resumed,
    /// The ways that join here differ on it.
    Unsure,
    /// In a `finally` block: resumed on one way in and not on the other, and so again afterwards.
    Either,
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
    Future(Future),
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Sound,
    /// It has faults whatever the caller does. They are reported in the procedure.
    Faulty,
    /// It has faults that other arguments avoid. They are reported at calls.
    Refused(Violation),
}

/// The ways in which a program can break the rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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
    NotDroppedOnThrow,
    /// Two places throw to one handler, and only one of them holds a clock.
    ThrowMismatch,
    /// The body of a `try` and its `catch` block end with different clocks.
    CatchMismatch,
    PhaseUnsure,
    BlocksWhileSignalling,
    NotAFuture,
    FutureAsClock,
    ModeExceedsParent,
    ResumeWaitOnly,
    /// Only a warning: the program is well-typed with it.
    MisspelledKeyword,
}

impl Violation {
    /// Whether it is about names alone, and so a fault in code that never runs too.
    pub(crate) fn concerns_names(self) -> bool {
        matches!(
            self,
            Self::NotAClock
                | Self::NotAFuture
                | Self::FutureAsClock
                | Self::UnboundVariable
                | Self::UnknownProcedure
                | Self::ArgumentCount
                | Self::MisspelledKeyword
        )
    }
}

impl Summary {
    /// A procedure's own faults are no concern of its callers.
    pub(crate) fn for_callers(self) -> Self {
        let verdict = if self.verdict == Verdict::Faulty { Verdict::Sound } else { self.verdict };
        Self { verdict, ..self }
    }

    /// Of a procedure that never returns, from which recursion is solved.
    pub(crate) fn diverging(parameters: usize) -> Self {
        let effect =
            Effect { leaves: Outcome::Unknown, on_throw: Outcome::Unknown, ..Effect::default() };
        Self {
            parameters: smallvec![effect; parameters],
            others: effect,
            needs_implicit: false,
            forbids_implicit: false,
            flow: Flow::default(),
            returns: Returned::Unknown,
            verdict: Verdict::Sound,
        }
    }
}
