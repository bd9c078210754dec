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
    ClockNotDroppedOnThrow = "clock-not-dropped-on-throw",
    ThrowMismatch = "throw-mismatch",
    PhaseUnsure = "phase-unsure",
    BlocksWhileSignalling = "blocks-while-signalling",
    NotAFuture = "not-a-future",
    ModeExceedsParent = "mode-exceeds-parent",
    ResumeWaitOnly = "resume-wait-only",
    FinishDeadlock = "finish-deadlock",
    AdvanceDeadlock = "advance-deadlock",
    WaitDeadlock = "wait-deadlock",
    ClockInAtomic = "clock-in-atomic",
    AdvanceWithoutClock = "advance-without-clock",
    WrongArgumentCount = "wrong-argument-count",
    DuplicateDefinition = "duplicate-definition",
    SyntaxError = "syntax-error",
    MisspelledKeyword = "misspelled-keyword",
    OlderSpelling = "older-spelling",
    LimitExceeded = "limit-exceeded",
    UnknownInAllow = "unknown-code",
    UnusedAllow = "unused-allow",
}

impl Code {
    /// Whether an X10 program with it throws or hangs, and does not just break a rule of style.
    pub(crate) fn is_failure(self) -> bool {
        use Code::*;
        !matches!(
            self,
            ClockNotDropped
                | ResumeTwice
                | NextBeforeResume
                | ClockOutsideFinish
                | AdvanceWithoutClock
        )
    }

    pub(crate) fn parse(text: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|code| code.as_str() == text)
    }

    pub(crate) fn names() -> impl Iterator<Item = &'static str> {
        Self::ALL.iter().map(|code| code.as_str())
    }
}

/// Of the words that are right in its place, the one most like a wrong word.
pub(crate) fn nearest_word(
    wrong: &str,
    right: impl IntoIterator<Item = &'static str>,
) -> &'static str {
    const COMPARED_CHARS: usize = 64;
    let wrong =
        wrong.chars().take(COMPARED_CHARS).collect::<String>().to_lowercase().replace('_', "-");
    // Shared pairs of letters find a part of a word, and the edit distance a slip in a short one.
    let likeness = |word: &str| {
        strsim::sorensen_dice(word, &wrong) + strsim::normalized_damerau_levenshtein(word, &wrong)
    };
    right.into_iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))).unwrap_or_default()
}
