//! Diagnostic codes. Scripts depend on their spelling.

macro_rules! codes {
    ($($variant:ident = $text:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) enum Code {
            $($variant,)*
        }

        impl Code {
            pub(crate) const ALL: &[Self] = &[$(Self::$variant,)*];

            pub(crate) fn as_str(self) -> &'static str {
                match self {
                    $(Self::$variant => $text,)*
                }
            }
        }
    };
}

codes! {
    ClockNotDropped = "clock-not-dropped",
    NextBeforeResume = "next-before-resume",
    ResumeTwice = "resume-twice",
    UseAfterDrop = "use-after-drop",
    ClockNotRegistered = "clock-not-registered",
    ClockOutsideFinish = "clock-outside-finish",
    DuplicateClock = "duplicate-clock",
    NotAClock = "not-a-clock",
    UnboundVariable = "unbound-variable",
    NoImplicitClock = "no-implicit-clock",
    BranchMismatch = "branch-mismatch",
    LoopChangesClocks = "loop-changes-clocks",
    FinishDeadlock = "finish-deadlock",
    AdvanceDeadlock = "advance-deadlock",
    ClockInAtomic = "clock-in-atomic",
    AdvanceWithoutClock = "advance-without-clock",
    WrongArgumentCount = "wrong-argument-count",
    DuplicateDefinition = "duplicate-definition",
    SyntaxError = "syntax-error",
    MisspelledKeyword = "misspelled-keyword",
    OlderSpelling = "older-spelling",
    LimitExceeded = "limit-exceeded",
}

impl Code {
    pub(crate) fn parse(text: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|code| code.as_str() == text)
    }
}
