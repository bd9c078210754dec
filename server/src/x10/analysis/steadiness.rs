//! Routines whose states do not depend on how often or in what order their activities advance.
//! Most real ones are like that, and their hints need far shorter runs.

use salsa::Database;

use crate::x10::effects::{Effect, Effects, effects};
use crate::x10::ir::{Block, Function, Op, body};
use crate::x10::items::Item;
use crate::x10::library::ClockOperation;

pub(super) const UNSTEADY: Effect =
    Effect::RISKS.union(Effect::CHANGES_STATE).union(Effect::BLOCKS);

/// Whether it resumes no clock, waits in no `when`, and makes or drops named clocks only itself
/// and unconditionally.
pub(super) fn is_steady(db: &dyn Database, routine: Item) -> bool {
    !effects(db, routine).has(UNSTEADY)
        || body(db, routine).functions.iter().all(|it| is_steady_function(db, it))
}

fn is_steady_function(db: &dyn Database, function: &Function) -> bool {
    let is_try = |op: &Op| matches!(op, Op::Enter(Block::Try { .. } | Block::Finally { .. }));
    let may_skip_code = function.is_closure || function.code.iter().any(|it| is_try(&it.op));
    let is_conditional = |address: usize| {
        let mut regions = function.regions.iter().skip(1);
        may_skip_code || regions.any(|it| (it.start.index()..it.end.index()).contains(&address))
    };
    function.code.iter().enumerate().all(|(address, it)| match it.op.clock_operation() {
        Some(ClockOperation::Advance) => true,
        Some(ClockOperation::Make | ClockOperation::Drop) => !is_conditional(address),
        _ => !Effects::with_callees(db, &it.op).has(UNSTEADY),
    })
}
