//! What a routine may do, through everything that it may call. This alone decides which code the
//! analysis looks at, and which it may pass over.

mod calling;
mod reach;
mod settings;

use std::hash::BuildHasher;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use salsa::Database;

pub(crate) use self::calling::callers;
pub(crate) use self::reach::{may_involve_clocks, names_clocks};
use self::settings::{Setting, for_each_op};
use super::ir::{Callee, Op, Sort, body};
use super::items::{Container, Item, Traits, routines};
use super::library::{ClockOperation, Intrinsic, intrinsic};
use super::resolve::implementations;

bitflags::bitflags! {
    #[derive(Clone, Copy, Default, PartialEq, Eq)]
    pub(crate) struct Effect: u16 {
        /// Makes, uses or hands on a clock.
        const CLOCKS = 1;
        const THROWS = 1 << 1;
        /// Waits in a `when`.
        const BLOCKS = 1 << 2;
        /// Calls a closure, or a method that an anonymous class may define.
        const APPLIES = 1 << 3;
        const STORES_REALS = 1 << 4;
        const STORES_OTHERS = 1 << 5;
        const RESIZES = 1 << 6;
        const MAKES_A_CLOCK = 1 << 7;
        /// Advances whatever clocks its caller holds.
        const NEEDS_A_CLOCK = 1 << 8;
        /// Does something with a clock that can go wrong.
        const RISKS = 1 << 9;
        /// May advance without a clock, or in an atomic region. The first pass shows that.
        const SLIPS = 1 << 10;
        /// May leave its caller with a new clock or a resumed one, though nothing can go wrong.
        const CHANGES_STATE = 1 << 11;
        const CHANGES_ELEMENTS = Self::STORES_REALS.bits() | Self::STORES_OTHERS.bits() | Self::RESIZES.bits();
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Effects {
    pub(crate) kinds: Effect,
    /// The `var` fields that it may assign.
    pub(crate) fields: FieldSet,
}

/// It may also seem to hold a field that was never added.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct FieldSet(u64);

impl FieldSet {
    pub(crate) const ALL: Self = Self(u64::MAX);

    pub(crate) fn of(db: &dyn Database, field: Item) -> Self {
        Self(1 << (FxBuildHasher.hash_one(field.name(db)) % 64))
    }

    pub(crate) fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

impl std::ops::BitOrAssign for FieldSet {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

impl std::ops::BitOrAssign for Effects {
    fn bitor_assign(&mut self, other: Self) {
        self.kinds |= other.kinds;
        self.fields |= other.fields;
    }
}

impl From<Effect> for Effects {
    fn from(kinds: Effect) -> Self {
        Self { kinds, fields: FieldSet::default() }
    }
}

impl Effects {
    pub(crate) const CHANGES_ANYTHING: Self =
        Self { kinds: Effect::CHANGES_ELEMENTS, fields: FieldSet::ALL };

    pub(crate) fn has(self, kinds: Effect) -> bool {
        self.kinds.intersects(kinds)
    }

    /// Those of the instruction itself. `calls` is told of each routine that it may run.
    pub(crate) fn of(db: &dyn Database, op: &Op, mut calls: impl FnMut(Item)) -> Self {
        let mut effects = Self::default();
        match op {
            Op::Store { field, .. } if field.is_mutable => {
                effects.fields = FieldSet::of(db, field.item)
            }
            Op::LoadStatic { field, has_initializer: true, .. } => calls(*field),
            // No index knows the methods of a local class, so they count where it is used.
            Op::New { class, .. } if class.owner(db).is_some() => {
                class.members(db).iter().filter(|it| it.is_routine(db)).for_each(|&it| calls(it));
            }
            Op::Throw(_) => effects.kinds = Effect::THROWS,
            Op::When { .. } => effects.kinds = Effect::BLOCKS,
            Op::Spawn(spawn) if !spawn.clocks.is_empty() => effects.kinds = Effect::CLOCKS,
            Op::Unreadable(_) => effects = Self::CHANGES_ANYTHING,
            Op::Call(call) => {
                let mut target = |method: Item| match intrinsic(db, method) {
                    Some(intrinsic) => effects |= Self::of_intrinsic(intrinsic, call.sort),
                    None => calls(method),
                };
                match &call.callee {
                    Callee::Direct(method) | Callee::Intrinsic(_, method) => target(*method),
                    Callee::Ambiguous(methods) => methods.iter().copied().for_each(target),
                    Callee::Virtual(method) => {
                        implementations(db, *method).iter().copied().for_each(target);
                        if !method.traits(db).intersects(Traits::DEFINED | Traits::NATIVE) {
                            effects.kinds |= Effect::APPLIES;
                        }
                    }
                    Callee::Closure => effects.kinds = Effect::APPLIES,
                    Callee::Named(name) => effects = Self::of_named(name, call.args.len()),
                    Callee::External { .. } if call.args.is_empty() => {}
                    Callee::External { .. } => effects = Self::CHANGES_ANYTHING,
                }
            }
            _ => {}
        }
        effects
    }

    pub(crate) fn with_callees(db: &dyn Database, op: &Op) -> Self {
        let mut called = Self::default();
        let own = Self::of(db, op, |callee| called |= effects(db, callee));
        called |= own;
        called
    }

    fn of_intrinsic(intrinsic: Intrinsic, sort: Sort) -> Self {
        Self::from(match intrinsic {
            Intrinsic::Clock(ClockOperation::Make) => {
                Effect::CLOCKS | Effect::MAKES_A_CLOCK | Effect::CHANGES_STATE
            }
            Intrinsic::Clock(ClockOperation::MakeForFinish) => {
                Effect::CLOCKS | Effect::MAKES_A_CLOCK
            }
            Intrinsic::Clock(ClockOperation::AdvanceAll) => Effect::CLOCKS | Effect::NEEDS_A_CLOCK,
            Intrinsic::Clock(ClockOperation::ResumeAll) => Effect::CLOCKS | Effect::CHANGES_STATE,
            Intrinsic::Clock(_) => Effect::CLOCKS | Effect::RISKS,
            Intrinsic::SetElement if sort == Sort::Real => Effect::STORES_REALS,
            Intrinsic::SetElement | Intrinsic::Fill => Effect::STORES_OTHERS,
            Intrinsic::Resize | Intrinsic::Insert | Intrinsic::Remove => Effect::RESIZES,
            _ => Effect::empty(),
        })
    }

    /// The receiver's type is not known, so it may be a clock.
    fn of_named(name: &str, arguments: usize) -> Self {
        use ClockOperation::{Advance, Drop, Resume};
        let mut effects =
            if name == "operator()" { Self::default() } else { Self::CHANGES_ANYTHING };
        effects.kinds |= Effect::APPLIES;
        if arguments == 1
            && name != "next"
            && matches!(ClockOperation::named(name), Some(Advance | Resume | Drop))
        {
            effects.kinds |= Effect::CLOCKS | Effect::RISKS;
        }
        effects
    }
}

/// A routine's node in the call graph.
#[derive(Default, PartialEq, Eq)]
struct Node {
    own: Effects,
    /// Each with the least harmless setting of its calls.
    callees: Vec<(Item, Setting)>,
}

#[salsa::tracked]
fn node(db: &dyn Database, routine: Item) -> Node {
    let body = body(db, routine);
    let mut own = if body.is_broken { Effects::CHANGES_ANYTHING } else { Effects::default() };
    let mut callees = IndexMap::<_, Setting, FxBuildHasher>::default();
    for_each_op(body, |op, setting| {
        own |= setting.admit(Effects::of(db, op, |callee| {
            let worst = callees.entry(callee).or_default();
            *worst = setting.max(*worst);
        }));
    });
    Node { own, callees: callees.into_iter().collect() }
}

/// One query solves all the routines of a file, with all that they reach, so salsa never sees a
/// cycle and recursion takes linear time.
#[salsa::tracked]
fn solved(db: &dyn Database, container: Container) -> FxHashMap<Item, Effects> {
    solve(db, routines(db, container))
}

fn solve(db: &dyn Database, own: &[Item]) -> FxHashMap<Item, Effects> {
    type Callers = Vec<(usize, Setting)>;
    let mut graph: IndexMap<Item, (Effects, Callers), FxBuildHasher> =
        own.iter().map(|&routine| (routine, Default::default())).collect();
    let mut next = 0;
    while let Some((&routine, _)) = graph.get_index(next) {
        let node = node(db, routine);
        graph[next].0 = node.own;
        for &(callee, setting) in &node.callees {
            graph.entry(callee).or_default().1.push((next, setting));
        }
        next += 1;
    }
    let mut pending: Vec<_> = (0..graph.len()).collect();
    while let Some(callee) = pending.pop() {
        for edge in 0..graph[callee].1.len() {
            let (effects, (caller, setting)) = (graph[callee].0, graph[callee].1[edge]);
            let before = graph[caller].0;
            graph[caller].0 |= setting.admit(effects);
            pending.extend((graph[caller].0 != before).then_some(caller));
        }
    }
    graph.into_iter().take(own.len()).map(|(routine, (effects, _))| (routine, effects)).collect()
}

#[salsa::tracked(returns(copy))]
pub(crate) fn effects(db: &dyn Database, routine: Item) -> Effects {
    // A program uses few of the many routines in a model's file.
    if routine.is_model(db) {
        return solve(db, &[routine])[&routine];
    }
    solved(db, routine.container(db).outermost(db)).get(&routine).copied().unwrap_or_default()
}

/// The worst that a run of a routine may do with clocks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Danger {
    None,
    /// It uses only the clocks of `clocked finish`, but perhaps in the wrong place.
    Misplacement,
    Any,
}

pub(crate) fn danger(db: &dyn Database, routine: Item) -> Danger {
    let effects = effects(db, routine);
    let starts_unclocked = || effects.has(Effect::NEEDS_A_CLOCK) && body(db, routine).is_main;
    if effects.has(Effect::RISKS | Effect::BLOCKS) {
        Danger::Any
    } else if effects.has(Effect::SLIPS) || starts_unclocked() {
        Danger::Misplacement
    } else {
        Danger::None
    }
}

/// The routines of a file that may do something with clocks, in the order of [`routines`].
#[salsa::tracked]
pub(crate) fn routines_with_clocks(db: &dyn Database, container: Container) -> Vec<Item> {
    let solved = solved(db, container);
    routines(db, container).iter().copied().filter(|it| solved[it].has(Effect::CLOCKS)).collect()
}
