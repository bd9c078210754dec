//! What a run consists of, and how it ends.

use smallvec::SmallVec;

use super::{ActivityId, Bound, ClockId, Deadlock, FinishId, Location, View};

pub(super) type Clocks = SmallVec<[(ClockId, View); 1]>;

/// One reduction step.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Event {
    pub(crate) activity: ActivityId,
    pub(crate) at: Location,
    pub(crate) action: Action,
    /// The clocks that it operates on, as the activity saw them before. In a [`Trace`], a step
    /// that operates on none has a few of those that the activity holds.
    pub(crate) clocks: Clocks,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Action {
    Work,
    Bind,
    Make,
    /// An implicit one is part of an advance.
    Resume {
        is_implicit: bool,
    },
    /// An implicit one comes with the end of an activity or of a `clocked finish`.
    Drop {
        is_implicit: bool,
    },
    Next,
    Async(ActivityId),
    Finish(FinishId),
    Join(FinishId),
    Call,
    Choose {
        jumps: bool,
    },
    Throw {
        /// It comes from the activities of a `finish`, or from a future.
        is_again: bool,
        landing: Landing,
    },
    Catch,
    Force(ActivityId),
    /// With the `finish` that waited for it.
    End(Option<FinishId>),
    /// A jump, a count or a return, which no trace shows.
    Control,
}

/// What an exception comes to first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Landing {
    /// A `catch`, a `finally`, or the end of the body of a `finish`.
    Handler,
    /// The end of an activity whose exception a `finish` or a future keeps.
    End,
    /// The end of any other activity.
    Top,
}

/// A run-time error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Misuse {
    /// E-async: it hands on a clock that it does not hold.
    AsyncUnheld,
    /// E-resume
    ResumeUnheld,
    /// E-resume
    ResumeTwice,
    /// E-drop
    DropUnheld,
    /// E-next1: `next` while it holds a clock that it has not resumed.
    NextUnresumed,
    /// E-next2: `next` while it holds a clock that is not in the heap.
    NextDangling,
    /// E-act: it ends while it holds a clock.
    NotDropped,
    /// E-act: the body of a `finish` does.
    NotDroppedInFinish,
    /// X10's `advance` or `phase` on a clock that it does not hold.
    UseUnheld,
    /// X10's IllegalOperationException.
    InAtomic,
    DuplicateClock,
    /// It hands on a clock in a mode that it does not have.
    GrantExceeds,
    ResumeWaitOnly,
    NotAFuture,
    FutureAsClock,
    NotAClock,
    Unbound,
    NoImplicitClock,
    UnknownProcedure,
    ArgumentCount,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Fault {
    pub(crate) activity: ActivityId,
    pub(crate) at: Location,
    pub(crate) misuse: Misuse,
    /// Which of the instruction's clock operands is at fault.
    pub(crate) operand: Option<u32>,
    pub(crate) clock: Option<ClockId>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    Ok,
    Error(Fault),
    Deadlock(Deadlock),
    Incomplete(Bound),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Trace {
    pub(crate) events: Vec<Event>,
    /// How many steps before the first event were left out.
    pub(crate) omitted: u64,
    pub(crate) outcome: Outcome,
}

impl Event {
    /// For a `Next`: it has clocks, and only signals them.
    pub(crate) fn runs_ahead(&self) -> bool {
        !self.clocks.is_empty() && self.clocks.iter().all(|(_, view)| !view.mode.waits())
    }
}

impl Action {
    /// The paper's name for the rule, or a plain word for a step that the paper does not have.
    pub(crate) fn rule(self) -> &'static str {
        match self {
            Self::Bind => "R-let-val",
            Self::Make => "R-make",
            Self::Resume { .. } => "R-resume",
            Self::Drop { .. } => "R-drop",
            Self::Next => "R-next",
            Self::Async(_) => "R-async",
            Self::Finish(_) => "R-finish",
            Self::Join(_) => "R-join",
            Self::Throw { .. } => "R-throw",
            Self::Catch => "R-catch",
            Self::Force(_) => "R-force",
            Self::Work => "work",
            Self::Call => "call",
            Self::Choose { .. } => "branch",
            Self::End(_) => "end",
            Self::Control => "control",
        }
    }
}

impl Misuse {
    pub(crate) fn rule(self) -> &'static str {
        match self {
            Self::AsyncUnheld => "E-async",
            Self::ResumeUnheld | Self::ResumeTwice => "E-resume",
            Self::DropUnheld => "E-drop",
            Self::NextUnresumed => "E-next1",
            Self::NextDangling => "E-next2",
            Self::NotDropped | Self::NotDroppedInFinish => "E-act",
            Self::UseUnheld => "E-use",
            Self::InAtomic => "E-atomic",
            Self::DuplicateClock => "E-duplicate",
            Self::GrantExceeds | Self::ResumeWaitOnly => "E-mode",
            Self::NotAFuture => "E-not-a-future",
            Self::NotAClock | Self::FutureAsClock => "E-not-a-clock",
            Self::Unbound => "E-unbound",
            Self::NoImplicitClock => "E-implicit",
            Self::UnknownProcedure | Self::ArgumentCount => "E-call",
        }
    }
}

impl Outcome {
    pub(crate) fn is_fault(&self) -> bool {
        matches!(self, Self::Error(_) | Self::Deadlock(_))
    }

    pub(crate) fn verdict(&self) -> &'static str {
        match self {
            Self::Ok => "ok",
            Self::Error(_) => "error",
            Self::Deadlock(_) => "deadlock",
            Self::Incomplete(_) => "incomplete",
        }
    }
}
