//! Where in a routine an instruction stands, as far as clocks care.
//!
//! A `clocked finish` whose own `clocked async`s only call `Clock.advanceAll()` cannot go wrong,
//! however its loops run. Most real code is like that, and is spared the analysis.

use super::{Effect, Effects};
use crate::x10::ir::{Block, Body, FunctionId, Op};

/// From the most harmless to the least.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Setting {
    /// The activity holds the clock of a `clocked finish` in this routine.
    #[default]
    Clocked,
    /// It holds what the caller holds.
    Inherited,
    /// It was started without clocks.
    Unclocked,
    /// It may be in an atomic region.
    Unknown,
    /// It hands a clock to an activity that a `finish` may wait for.
    Handing,
}

impl Setting {
    /// What something that stands here adds to the effects of its routine.
    pub(super) fn admit(self, mut effects: Effects) -> Effects {
        match self {
            Self::Clocked => effects.kinds -= Effect::NEEDS_A_CLOCK,
            Self::Unclocked if effects.has(Effect::NEEDS_A_CLOCK) => effects.kinds |= Effect::SLIPS,
            Self::Unknown if effects.has(Effect::CLOCKS) => effects.kinds |= Effect::SLIPS,
            Self::Handing => effects.kinds |= Effect::RISKS,
            _ => {}
        }
        effects
    }
}

pub(super) fn for_each_op(body: &Body, mut visit: impl FnMut(&Op, Setting)) {
    let mut pending =
        Vec::from_iter(body.functions.first().map(|_| (FunctionId::default(), Setting::Inherited)));
    while let Some((function, start)) = pending.pop() {
        let code = &body.function(function).code;
        let has_atomic = code.iter().any(|it| matches!(it.op, Op::Enter(Block::Atomic)));
        // For each `finish` that is open, whether it is clocked.
        let mut finishes = Vec::new();
        for instruction in code {
            let mut setting = if finishes.contains(&true) { Setting::Clocked } else { start };
            match &instruction.op {
                Op::Enter(Block::Finish { is_clocked, .. }) => finishes.push(*is_clocked),
                Op::Join { .. } => _ = finishes.pop(),
                Op::Closure { function, .. } => pending.push((*function, Setting::Unknown)),
                // The methods of a local class count where its objects are made.
                Op::New { .. } => setting = Setting::Unknown,
                Op::Spawn(spawn) if spawn.clocks.is_empty() => {
                    pending.push((spawn.function, Setting::Unclocked))
                }
                Op::Spawn(spawn) => {
                    let is_implicit = spawn.clocks.iter().all(|it| it.1 == instruction.site);
                    let is_own = finishes.last().copied().unwrap_or(start == Setting::Clocked);
                    setting = if is_implicit && is_own { setting } else { Setting::Handing };
                    pending.push((spawn.function, Setting::Clocked));
                }
                _ => {}
            }
            let is_unknown = has_atomic || start == Setting::Unknown;
            visit(
                &instruction.op,
                if is_unknown { setting.max(Setting::Unknown) } else { setting },
            );
        }
    }
}
