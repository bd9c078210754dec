//! The rules by which a program takes a step (R-…) or fails (E-…), as a trace names them.

use super::{Rule, added, rule};

pub(super) const RULES: &[Rule] = &[
    rule(
        "R-activity",
        "any activity may take the next step, so a program has many schedules.",
        &[],
    ),
    rule("R-let", "the value of a `let` is worked out before its body.", &[]),
    rule(
        "R-let-val",
        "once the value of a `let` is known, the body runs with it under that name.",
        &[],
    ),
    rule(
        "R-make",
        "`makeClock` makes a clock in phase 0, with this activity as its only member.",
        &[],
    ),
    rule(
        "R-resume",
        "`resume` tells the clock that this activity has finished the phase, and goes on at \
         once.",
        &[],
    ),
    rule(
        "R-drop",
        "`drop` takes this activity off the clock, so that nobody waits for it there.",
        &[],
    ),
    rule(
        "R-next",
        "`next` waits until all members of this activity's clocks have resumed them, and then \
         enters the next phase of each.",
        &[],
    ),
    rule(
        "R-async",
        "`async` starts an activity on the listed clocks, in the phase in which its parent \
         sees them.",
        &[],
    ),
    rule(
        "R-finish",
        "`finish` runs its body with none of this activity's clocks. Under X10's rules the \
         body keeps them.",
        &[],
    ),
    rule(
        "R-join",
        "a `finish` ends once its body has, and every activity that was started in it.",
        &[],
    ),
    added(
        "R-throw",
        "`throw` goes to the nearest handler of this activity. Without one, the activity ends.",
        &[],
    ),
    added(
        "R-catch",
        "a handler takes the exception, and runs with the clocks as they were at the `throw`.",
        &[],
    ),
    added(
        "R-force",
        "`force` waits for the future and all that it has started, and gives its value or \
         throws its exception.",
        &[],
    ),
    rule(
        "E-async",
        "an `async` lists a clock that this activity does not hold. T-async rules that out.",
        &[],
    ),
    rule(
        "E-resume",
        "an activity resumes a clock that it does not hold, or twice in one phase. T-resume \
         rules that out.",
        &[],
    ),
    rule("E-drop", "an activity drops a clock that it does not hold. T-drop rules that out.", &[]),
    rule(
        "E-next1",
        "an activity is at a `next` with a clock that it has not resumed. T-next rules that out.",
        &[],
    ),
    rule("E-next2", "an activity is at a `next` with a clock that no longer exists.", &[]),
    rule(
        "E-act",
        "an activity, or the body of a `finish`, ends while it holds a clock. T-async and \
         T-finish rule that out.",
        &[],
    ),
    rule("E-act-set", "a program fails when any of its activities does.", &[]),
    added("E-duplicate", "an `async` lists one clock twice. T-clock-seq rules that out.", &[]),
    added("E-not-a-clock", "a value that is no clock is used as one.", &[]),
    added("E-not-a-future", "a value that is no future is forced. T-force rules that out.", &[]),
    added("E-unbound", "a name that nothing binds is used as a clock. T-var rules that out.", &[]),
    added(
        "E-implicit",
        "an activity without the clock of a `clocked finish` runs a `clocked async`.",
        &[],
    ),
    added(
        "E-call",
        "a call names no procedure, or has the wrong number of arguments. T-call rules that out.",
        &[],
    ),
    added(
        "E-mode",
        "an activity resumes a clock on which it only waits, or grants a mode that it does not \
         have.",
        &[],
    ),
    added(
        "E-use",
        "in X10, an activity advances a clock that it does not hold, or asks for its phase.",
        &[],
    ),
    added(
        "E-atomic",
        "in X10, an activity does something in an `atomic` or a `when` that is not allowed \
         there, such as advancing a clock.",
        &[],
    ),
];
