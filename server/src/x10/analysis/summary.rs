//! What a region may do, for a run that wants to pass over it.

use salsa::Database;

use crate::x10::effects::{Effect, Effects, FieldSet};
use crate::x10::ir::{Address, Block, FunctionId, Op, Operand, RegionId, Slot, body};
use crate::x10::items::Item;

#[derive(Default, PartialEq, Eq)]
pub(super) struct Summary {
    pub(super) effects: Effects,
    /// It has a `throw` of its own.
    pub(super) throws_itself: bool,
    /// A jump or a `return` leaves it other than at its end.
    pub(super) has_exits: bool,
    pub(super) assigned: Vec<Slot>,
    /// The slots through which it may reach objects.
    pub(super) roots: Vec<Slot>,
    /// The `val` fields that it gives their values.
    pub(super) initialized: FieldSet,
}

impl Summary {
    /// Whether other activities can tell that it runs, other than by what it stores.
    pub(super) fn synchronizes(&self) -> bool {
        self.effects.has(Effect::CLOCKS | Effect::BLOCKS)
    }
}

/// Where code that only advances counts as having no clocks.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum IgnoredAdvances {
    None,
    /// The run must go through each of the observed routine's activities, to see their first lines.
    InInnerRegions,
    All,
}

#[salsa::tracked]
pub(super) fn summary(
    db: &dyn Database,
    item: Item,
    function: FunctionId,
    region: RegionId,
    ignored: IgnoredAdvances,
) -> Summary {
    let body = body(db, item);
    let (code, bounds) =
        (&body.function(function).code, body.function(function).regions[region.index()]);
    let is_outside = |target: &Address| !(bounds.start..=bounds.end).contains(target);
    let ignores_advances = match ignored {
        IgnoredAdvances::InInnerRegions => region != RegionId::default(),
        _ => ignored == IgnoredAdvances::All,
    };
    let mut summary = Summary::default();
    for op in code[bounds.start.index()..bounds.end.index()].iter().map(|it| &it.op) {
        let mut effects = Effects::with_callees(db, op);
        let only_advances =
            !matches!(op, Op::Spawn(_)) && !effects.has(Effect::MAKES_A_CLOCK | Effect::RISKS);
        if ignores_advances && only_advances {
            effects.kinds -= Effect::CLOCKS;
        }
        summary.effects |= effects;
        summary.assigned.extend(op.target().filter(|_| !matches!(op, Op::Declare { .. })));
        let slots = op.references().into_iter();
        summary.roots.extend(
            slots.filter_map(|it| if let Operand::Slot(slot) = it { Some(slot) } else { None }),
        );
        let inner = match op {
            Op::Spawn(spawn) => spawn.function,
            Op::Closure { function, .. } => *function,
            _ => {
                match op {
                    Op::Jump(target) | Op::Branch { target, .. } | Op::Leave { target, .. } => {
                        summary.has_exits |= is_outside(target);
                    }
                    Op::Return(_) => summary.has_exits |= region != RegionId::default(),
                    Op::Throw(_) => summary.throws_itself = true,
                    Op::Store { field, .. } => summary.initialized |= FieldSet::of(db, field.item),
                    Op::Enter(Block::At { copied, .. }) => summary.roots.extend(copied),
                    _ => {}
                }
                continue;
            }
        };
        summary.effects |= self::summary(db, item, inner, RegionId::default(), ignored).effects;
        for capture in &body.function(inner).captures {
            summary.roots.push(capture.outer);
            summary
                .assigned
                .extend(body.variable(capture.variable).is_mutable.then_some(capture.outer));
        }
    }
    for slots in [&mut summary.assigned, &mut summary.roots] {
        slots.sort_unstable();
        slots.dedup();
    }
    summary
}
