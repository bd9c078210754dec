//! The wording of faults, in the programmer's own names.

use syntax::clocks::{SyntaxKind, ast, intended_keyword};

use super::{Context, Located, extensions};
use crate::calculus::check::{Culprit, Demand, Status};
use crate::calculus::features::nodes;
use crate::calculus::ir::{Phase, Violation};

/// How many clocks a message names.
const MAX_NAMED: usize = 3;

impl Context<'_> {
    /// The message, and a few words for under the excerpt.
    pub(super) fn words(&self, located: &Located) -> (String, String) {
        let Located { fault, node, .. } = located;
        let operand = fault.operand.map_or("", |operand| self.snapshot.name(operand.name));
        let own_name = ast::names(node).next();
        let own_name = own_name.as_ref().map_or("", |token| token.text());
        let (clocks, is) = match (&fault.clocks[..], operand) {
            ([_], name) if !name.is_empty() => (format!("clock `{name}`"), "is"),
            (clocks, _) => (self.clocks(clocks), if clocks.len() > 1 { "are" } else { "is" }),
        };
        if let Some(via) = &fault.via {
            let message = match (via.demand, fault.violation) {
                (Demand::Clock(_), Violation::NotAClock) => {
                    format!("`{operand}` is not a clock, but `{own_name}` uses it as one")
                }
                (Demand::Clock(_), _) => {
                    format!("`{operand}` is not bound, but `{own_name}` needs a clock")
                }
                (Demand::Future(_), _) => {
                    format!("`{operand}` is not a future, but `{own_name}` forces it")
                }
                (Demand::NoImplicit, _) => format!(
                    "`{own_name}` could deadlock: it forces a future that may wait on a clock, \
                     while this activity signals the clock of a `clocked finish`"
                ),
                (Demand::Aliasing, Violation::NotAFuture) => {
                    format!("with these arguments, `{own_name}` forces what is not a future")
                }
                (Demand::Aliasing, violation) if self.depends_on_setting(located) => {
                    format!(
                        "with these arguments, a clock {} in `{own_name}`",
                        predicate(violation, "is")
                    )
                }
                (Demand::Implicit, _) => format!(
                    "`{own_name}` has a `clocked async`, but this activity does not hold the clock of a `clocked finish`"
                ),
                (Demand::Aliasing, violation) => {
                    let how = if via.variant.aliases.is_some() {
                        "the same clock"
                    } else {
                        "different clocks"
                    };
                    format!(
                        "when its arguments are {how}, a clock {} in `{own_name}`",
                        predicate(violation, "is")
                    )
                }
                (_, violation) => format!("{clocks} {} in `{own_name}`", predicate(violation, is)),
            };
            return (message, "in this call".into());
        }

        let about_clocks = format!("{clocks} {}", predicate(fault.violation, is));
        let (message, label) = match fault.violation {
            Violation::NotDropped => {
                let ending = match node.parent().map(|parent| parent.kind()) {
                    Some(SyntaxKind::Async) => "the activity",
                    Some(SyntaxKind::Finish) => "the body of the `finish`",
                    Some(_) => "the procedure",
                    None => "the program",
                };
                return (about_clocks, format!("{ending} ends here"));
            }
            Violation::NextBeforeResume | Violation::ResumeTwice
                if fault.clocks.iter().all(|it| it.holding.status.is_in_doubt()) =>
            {
                let message = format!("{about_clocks}, on one of the ways into a `finally` block");
                (message, "this runs after an exception too")
            }
            Violation::NextBeforeResume => {
                (about_clocks, "every held clock must be resumed by here")
            }
            Violation::ResumeTwice => (about_clocks, "resumed again here"),
            Violation::UseAfterDrop if node.kind() == SyntaxKind::Drop => {
                (format!("{clocks} is dropped twice"), "dropped again here")
            }
            Violation::UseAfterDrop => (about_clocks, "no longer held"),
            Violation::NotRegistered => (about_clocks, "not held by this activity"),
            Violation::OutsideFinish => (
                format!(
                    "{clocks} is made outside this `finish` and cannot be used inside it: the `finish` \
                     would wait for its body while the body waits on the clock, a deadlock"
                ),
                "used inside the `finish`",
            ),
            Violation::DuplicateClock => {
                match fault.clocks[0].holding.handed_as.map(|it| self.snapshot.name(it)) {
                    Some(first) if first != operand => (
                        format!("{clocks} is listed twice: it is the same clock as `{first}`"),
                        "listed again here",
                    ),
                    _ => (about_clocks, "listed again here"),
                }
            }
            Violation::NotAClock => (format!("`{operand}` is not a clock"), "this has type unit"),
            Violation::UnboundVariable if node.kind() == SyntaxKind::Force => (
                format!("`{operand}` is not bound, but a future is needed here"),
                "no `let` or parameter binds this",
            ),
            Violation::UnboundVariable => (
                format!("`{operand}` is not bound, but a clock is needed here"),
                "no `let` or parameter binds this",
            ),
            Violation::NoImplicitClock => (
                format!(
                    "`clocked {}` in an activity that does not hold the clock of a `clocked finish`",
                    nodes::spawn_keyword(node)
                ),
                "no clock to hand on",
            ),
            Violation::BranchMismatch => (self.mismatch(located), "the arms of this `if` disagree"),
            Violation::LoopChangesClocks => {
                (self.mismatch(located), "each round must end as it began")
            }
            Violation::UnknownProcedure => {
                (format!("there is no procedure `{own_name}`"), "not defined")
            }
            Violation::ArgumentCount => {
                let expected =
                    self.definition(own_name).map_or(0, |it| nodes::operands(&it).count());
                let plural = if expected == 1 { "" } else { "s" };
                let given = nodes::operands(node).count();
                (
                    format!("`{own_name}` takes {expected} argument{plural}, but is given {given}"),
                    "in this call",
                )
            }
            Violation::DuplicateProcedure => {
                (format!("procedure `{own_name}` is defined twice"), "defined again here")
            }
            Violation::DuplicateParameter => {
                (format!("parameter `{operand}` is listed twice"), "listed again here")
            }
            Violation::UnsettledRecursion => (
                format!("the clock effects of the recursive procedure `{own_name}` do not settle"),
                "not checked",
            ),
            Violation::MisspelledKeyword => (
                format!(
                    "`{operand}` is read as a work step; did you mean `{}`?",
                    intended_keyword(operand).unwrap_or_default()
                ),
                "not a keyword",
            ),
            _ => extensions::words(located, &clocks, is),
        };
        (message, label.into())
    }

    /// Whether modes or futures, and not aliases, are what a call's arguments have or lack.
    fn depends_on_setting(&self, located: &Located) -> bool {
        let has_setting = located.fault.via.as_ref().is_some_and(|it| it.variant.setting.is_some());
        has_setting || self.cause(located).is_some_and(|it| it.analysis.is_meant_for_others())
    }

    /// "clock `x`", "clocks `x` and `y`", "an unnamed clock".
    fn clocks(&self, clocks: &[Culprit]) -> String {
        let names = clocks.iter().filter_map(|it| it.naming.name()).take(MAX_NAMED);
        let mut parts: Vec<_> =
            names.map(|name| format!("`{}`", self.snapshot.name(name))).collect();
        match (parts.len(), clocks.len()) {
            (0, 1) => return "an unnamed clock".into(),
            (0, count) => return format!("{count} unnamed clocks"),
            (named, count) if count > named => parts.push(format!("{} more", count - named)),
            _ => {}
        }
        let last = parts.pop().unwrap_or_default();
        if parts.is_empty() {
            format!("clock {last}")
        } else {
            format!("clocks {} and {last}", parts.join(", "))
        }
    }

    pub(super) fn quoted(&self, located: &Located, culprit: &Culprit) -> String {
        let operand = located.fault.operand.filter(|_| located.fault.clocks.len() == 1);
        let name = operand.map(|operand| operand.name).or(culprit.naming.name());
        name.map_or("the clock".into(), |name| format!("`{}`", self.snapshot.name(name)))
    }

    fn mismatch(&self, Located { fault, node, .. }: &Located) -> String {
        let clause = |culprit: &Culprit| {
            let clock = self.clocks(std::slice::from_ref(culprit));
            let (first, second) = (culprit.holding.status, culprit.compared.status);
            let (a, b) = (condition(first, second), condition(second, first));
            match fault.violation {
                Violation::LoopChangesClocks if second == Status::Absent => {
                    format!("{clock} is made in the loop's body and still held at its end")
                }
                Violation::LoopChangesClocks => {
                    format!("{clock} is {b} before the loop but {a} after its body")
                }
                _ if nodes::has_token(node, SyntaxKind::ElseKw) => {
                    format!("{clock} is {a} after the first arm but {b} after the `else` arm")
                }
                _ => format!("{clock} is {a} when the `if` is taken but {b} when it is skipped"),
            }
        };
        let mut clauses: Vec<_> = fault.clocks.iter().take(MAX_NAMED).map(clause).collect();
        if fault.clocks.len() > MAX_NAMED {
            clauses.push(format!("and {} more differ", fault.clocks.len() - MAX_NAMED));
        }
        clauses.join("; ")
    }
}

fn predicate(violation: Violation, is: &str) -> String {
    let rest = match violation {
        Violation::NotDropped => "not dropped",
        Violation::NextBeforeResume => "not resumed before `next`",
        Violation::ResumeTwice => "resumed twice in one phase",
        Violation::UseAfterDrop => "used after it was dropped",
        Violation::NotRegistered => "used by an activity that it was not handed to",
        Violation::OutsideFinish => "used inside a `finish` that it was made outside of",
        Violation::DuplicateClock => "listed twice",
        Violation::BranchMismatch => "left in different states by the arms of an `if`",
        Violation::LoopChangesClocks => "changed by the body of a loop",
        Violation::NotDroppedOnThrow => "not dropped after an exception",
        Violation::ThrowMismatch | Violation::CatchMismatch => {
            "held on only some ways through a `try`"
        }
        Violation::PhaseUnsure => "resumed or waited on while an exception leaves its phase unsure",
        Violation::BlocksWhileSignalling => "signalled during a `force` that could deadlock",
        Violation::ModeExceedsParent => "handed on in a mode that the activity lacks",
        Violation::ResumeWaitOnly => "resumed by an activity that only waits on it",
        Violation::FutureAsClock => "needed where there is a future",
        _ => "misused",
    };
    format!("{is} {rest}")
}

/// A status, in the words that set it apart from `other`.
fn condition(status: Status, other: Status) -> &'static str {
    match status {
        Status::Absent => "never made",
        Status::Dropped => "dropped",
        _ if !other.is_held() => "held",
        Status::Held(Phase::Resumed) => "resumed",
        Status::Held(Phase::Unsure | Phase::Either) => "perhaps resumed",
        Status::Held(Phase::Active) | Status::AsGiven => "not resumed",
    }
}
