//! The wording of the faults of exceptions, futures and modes.

use syntax::clocks::{SyntaxKind, SyntaxNode, ast};

use super::Located;
use crate::calculus::features::nodes;
use crate::calculus::ir::Violation;
use crate::machine::Mode;

/// The message and the label. `clocks` names the fault's clocks, and `is` is the verb for them.
pub(super) fn words(located: &Located, clocks: &str, is: &str) -> (String, &'static str) {
    let Located { fault, node, .. } = located;
    let name = ast::names(node).next().map(|it| it.to_string()).unwrap_or_default();
    let (throws, label) = match node.kind() {
        SyntaxKind::Force => (format!("future `{name}` fails"), "this throws its exception again"),
        SyntaxKind::Finish => ("this `finish` throws".into(), "an exception inside ends up here"),
        SyntaxKind::Call => (format!("`{name}` throws"), "this call may throw"),
        _ => ("this exception is thrown".into(), "thrown here"),
    };
    match fault.violation {
        Violation::NotDroppedOnThrow => (format!("{clocks} {is} not dropped if {throws}"), label),
        Violation::ThrowMismatch => {
            (format!("{clocks} {is} held if {throws}, but not at another place that throws"), label)
        }
        Violation::CatchMismatch => {
            let [body, catch] = ["the body of the `try`", "the `catch` block"];
            let [holds, lacks] = if is_catch_block(node) { [catch, body] } else { [body, catch] };
            (format!("{clocks} {is} held after {holds} but not after {lacks}"), "still held here")
        }
        Violation::PhaseUnsure => (
            format!("{clocks} {is} resumed on only some of the ways here, because of an exception"),
            "the phase is unsure here",
        ),
        Violation::BlocksWhileSignalling => {
            let (blocker, label) = match node.kind() {
                SyntaxKind::Force => (format!("`force {name}`"), "blocks here"),
                _ => ("this `finish`".into(), "its body forces that future"),
            };
            let signalled =
                if fault.clocks.is_empty() { "the clock of a `clocked finish`" } else { clocks };
            let message = format!(
                "{blocker} could deadlock: it waits for a future that may wait on a clock, \
                 while this activity signals {signalled}"
            );
            (message, label)
        }
        Violation::ModeExceedsParent => {
            let [has, asked] = match fault.clocks[0].holding.mode {
                Mode::Signal => ["signals", "wait"],
                _ => ["waits on", "signal"],
            };
            let message =
                format!("this activity only {has} {clocks}, so it cannot grant `{asked}`");
            (message, "more than the parent has")
        }
        Violation::ResumeWaitOnly => (
            format!("this activity only waits on {clocks}, so it cannot resume it"),
            "nothing to signal",
        ),
        Violation::FutureAsClock => {
            let operand = fault.operand.and_then(|it| nodes::operands(node).nth(it.index as usize));
            let name = operand.map_or(name, |it| it.to_string());
            (format!("`{name}` is not a clock"), "this is a future")
        }
        _ => (format!("`{name}` is not a future"), "`force` needs one"),
    }
}

/// What to say at the other place of a fault that has two.
pub(super) fn other_place(violation: Violation, clock: &str) -> String {
    match violation {
        Violation::CatchMismatch => format!("this block ends without {clock}"),
        _ => format!("this throws without {clock}"),
    }
}

fn is_catch_block(block: &SyntaxNode) -> bool {
    block.prev_sibling().is_some()
}
