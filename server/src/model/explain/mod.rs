//! What each diagnostic code means. These pages feed `x10clocks explain`, the rules of a SARIF log
//! and `docs/diagnostics.md`.
//!
//! A page starts with a one-line summary and ends with a failing and a mended example, which
//! `tests/cli/explain.rs` checks.

mod rules;

pub(crate) use self::rules::Rule;
use crate::model::Code;

/// Markdown without a title.
pub(crate) fn page(code: Code) -> &'static str {
    match code {
        Code::ClockNotDropped => include_str!("clock-not-dropped.md"),
        Code::NextBeforeResume => include_str!("next-before-resume.md"),
        Code::ResumeTwice => include_str!("resume-twice.md"),
        Code::UseAfterDrop => include_str!("use-after-drop.md"),
        Code::ClockNotRegistered => include_str!("clock-not-registered.md"),
        Code::ClockOutsideFinish => include_str!("clock-outside-finish.md"),
        Code::DuplicateClock => include_str!("duplicate-clock.md"),
        Code::NotAClock => include_str!("not-a-clock.md"),
        Code::UnboundVariable => include_str!("unbound-variable.md"),
        Code::NoImplicitClock => include_str!("no-implicit-clock.md"),
        Code::FinishDeadlock => include_str!("finish-deadlock.md"),
        Code::AdvanceDeadlock => include_str!("advance-deadlock.md"),
        Code::WaitDeadlock => include_str!("wait-deadlock.md"),
        Code::ClockInAtomic => include_str!("clock-in-atomic.md"),
        Code::AdvanceWithoutClock => include_str!("advance-without-clock.md"),
        Code::SyntaxError => include_str!("syntax-error.md"),
        Code::MisspelledKeyword => include_str!("misspelled-keyword.md"),
        Code::BranchMismatch => include_str!("branch-mismatch.md"),
        Code::LoopChangesClocks => include_str!("loop-changes-clocks.md"),
        Code::ClockNotDroppedOnThrow => include_str!("clock-not-dropped-on-throw.md"),
        Code::ThrowMismatch => include_str!("throw-mismatch.md"),
        Code::PhaseUnsure => include_str!("phase-unsure.md"),
        Code::BlocksWhileSignalling => include_str!("blocks-while-signalling.md"),
        Code::NotAFuture => include_str!("not-a-future.md"),
        Code::ModeExceedsParent => include_str!("mode-exceeds-parent.md"),
        Code::ResumeWaitOnly => include_str!("resume-wait-only.md"),
        Code::WrongArgumentCount => include_str!("wrong-argument-count.md"),
        Code::DuplicateDefinition => include_str!("duplicate-definition.md"),
        Code::OlderSpelling => include_str!("older-spelling.md"),
        Code::LimitExceeded => include_str!("limit-exceeded.md"),
        Code::UnknownInAllow => include_str!("unknown-code.md"),
        Code::UnusedAllow => include_str!("unused-allow.md"),
    }
}

pub(crate) fn summary(code: Code) -> &'static str {
    page(code).lines().next().unwrap_or_default()
}
