//! The code that the runs of one analysis share, fetched as they reach it.

use rustc_hash::FxHashMap;
use salsa::Database;
use smol_str::SmolStr;

use super::summary::{IgnoredAdvances, Summary, summary};
use crate::x10::ir::{Body, FunctionId, RegionId, TextId, body};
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
    summaries: FxHashMap<RegionKey, &'db Summary>,
    overrides: FxHashMap<(Item, Item), Option<Item>>,
    texts: FxHashMap<TextId, SmolStr>,
}

#[derive(Clone, Copy)]
pub(super) struct Routine<'db> {
    pub(super) item: Item,
    pub(super) body: &'db Body,
    pub(super) is_model: bool,
}

type RegionKey = (Item, FunctionId, RegionId);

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

    pub(super) fn summary(&mut self, key @ (item, function, region): RegionKey) -> &'db Summary {
        self.summaries.entry(key).or_insert_with(|| {
            let ignored = match self.ignores_advances_in {
                None => IgnoredAdvances::None,
                Some(observed) if observed == item => IgnoredAdvances::InInnerRegions,
                Some(_) => IgnoredAdvances::All,
            };
            summary(self.db, item, function, region, ignored)
        })
    }
}
