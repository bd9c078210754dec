//! The code that the runs of one analysis share, fetched as they reach it.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use salsa::Database;
use smol_str::SmolStr;

use crate::x10::effects::{Effect, Effects, FieldSet};
use crate::x10::ir::{Address, Block, Body, FunctionId, Op, Operand, RegionId, Slot, TextId, body};
use crate::x10::items::Item;
use crate::x10::library::{self, Known};
use crate::x10::resolve::dispatch;

pub(super) struct Program<'db> {
    pub(super) db: &'db dyn Database,
    pub(super) known: &'db Known,
    /// Whether the paper's discipline is asked of clocks too.
    pub(super) is_strict: bool,
    /// The routine whose states are wanted, if no advance can change them. Advances then wait for
    /// nobody, and code that does nothing else with clocks counts as having none.
    pub(super) ignores_advances_in: Option<Item>,
    routines: FxHashMap<Item, Routine<'db>>,
    summaries: FxHashMap<RegionKey, Rc<Summary>>,
    overrides: FxHashMap<(Item, Item), Option<Item>>,
    texts: FxHashMap<TextId, SmolStr>,
}

#[derive(Clone, Copy)]
pub(super) struct Routine<'db> {
    pub(super) item: Item,
    pub(super) body: &'db Body,
    pub(super) is_model: bool,
}

pub(super) type RegionKey = (Item, FunctionId, RegionId);

/// What a region may do, for a run that wants to pass over it.
#[derive(Default)]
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

impl<'db> Program<'db> {
    /// The file of `analysed` says how strict to be.
    pub(super) fn new(db: &'db dyn Database, analysed: Item) -> Self {
        let (routines, summaries, overrides, texts) = Default::default();
        let (known, is_strict) =
            (library::known(db), analysed.file(db).is_some_and(|it| it.is_strict(db)));
        Self {
            db,
            known,
            is_strict,
            ignores_advances_in: None,
            routines,
            summaries,
            overrides,
            texts,
        }
    }

    pub(super) fn routine(&mut self, item: Item) -> Routine<'db> {
        *self.routines.entry(item).or_insert_with(|| {
            let body = body(self.db, item);
            self.texts.extend(body.texts.iter().map(|text| (TextId::of(text), text.clone())));
            Routine { item, body, is_model: item.is_model(self.db) }
        })
    }

    pub(super) fn dispatch(&mut self, class: Item, method: Item) -> Option<Item> {
        *self.overrides.entry((class, method)).or_insert_with(|| dispatch(self.db, class, method))
    }

    pub(super) fn text(&self, id: TextId) -> &str {
        self.texts.get(&id).map_or("", SmolStr::as_str)
    }

    pub(super) fn add_text(&mut self, text: &str) -> TextId {
        let id = TextId::of(text);
        self.texts.entry(id).or_insert_with(|| text.into());
        id
    }

    pub(super) fn summary(&mut self, key: RegionKey) -> Rc<Summary> {
        if let Some(known) = self.summaries.get(&key) {
            return known.clone();
        }
        let summary = Rc::new(self.summarize(key));
        self.summaries.insert(key, summary.clone());
        summary
    }

    fn summarize(&mut self, (item, function, region): RegionKey) -> Summary {
        let (db, body) = (self.db, self.routine(item).body);
        let (code, bounds) =
            (&body.function(function).code, body.function(function).regions[region.index()]);
        let is_outside = |target: &Address| !(bounds.start..=bounds.end).contains(target);
        // The run must go through each of the routine's own activities, to see their first lines.
        let ignores_advances =
            self.ignores_advances_in.is_some_and(|it| it != item || region != RegionId::default());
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
                        Op::Store { field, .. } => {
                            summary.initialized |= FieldSet::of(db, field.item)
                        }
                        Op::Enter(Block::At { copied, .. }) => summary.roots.extend(copied),
                        _ => {}
                    }
                    continue;
                }
            };
            summary.effects |= self.summary((item, inner, RegionId::default())).effects;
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
}
