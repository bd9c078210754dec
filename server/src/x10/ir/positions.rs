//! What ties a body to its text. Ranges count from the start of the routine.

use rowan::{TextRange, TextSize};
use salsa::Database;
use smol_str::SmolStr;
use syntax::x10::SyntaxKind;

use super::lower::{self, Lowered};
use super::{Site, VariableId};
use crate::x10::items::Item;
use crate::x10::resolve::{Namespace, Ty};

/// Of the text as it is written. The names in an item's signature and constraints are in it too.
pub(crate) fn source_map(db: &dyn Database, item: Item) -> &SourceMap {
    &as_written(db, item).map
}

/// The one whose sites are those of the routine's body, which leaves out a half-typed line.
pub(crate) fn body_map(db: &dyn Database, routine: Item) -> &SourceMap {
    &mapped_body(db, routine).map
}

pub(super) fn mapped_body(db: &dyn Database, routine: Item) -> &Lowered {
    as_mended(db, routine).as_ref().unwrap_or_else(|| as_written(db, routine))
}

#[salsa::tracked(lru = 256, no_eq)]
fn as_written(db: &dyn Database, item: Item) -> Lowered {
    lower::with_map(db, item, item.syntax(db).as_ref())
}

#[salsa::tracked(lru = 256, no_eq)]
fn as_mended(db: &dyn Database, routine: Item) -> Option<Lowered> {
    let mended = lower::mended(db, routine, || source_map(db, routine))?;
    Some(lower::with_map(db, routine, Some(&mended)))
}

#[derive(Default)]
pub(crate) struct SourceMap {
    pub(super) sites: Vec<(SyntaxKind, TextRange)>,
    /// What each name means, apart from those in types.
    pub(super) names: Vec<(TextRange, Definition)>,
    /// What each expression stands for, the inner ones first.
    pub(super) meanings: Vec<(TextRange, Receiver)>,
    /// The methods and constructors that its calls mean.
    pub(crate) calls: Vec<(Site, Item)>,
    /// By [`VariableId`]. It has those of constraints too, after the body's own.
    pub(crate) variables: Vec<VariableSource>,
}

pub(crate) struct VariableSource {
    pub(crate) name: SmolStr,
    pub(crate) ty: Ty,
    /// `None` for one that the text does not declare.
    pub(crate) declared_at: Option<TextRange>,
    pub(crate) visible_in: TextRange,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Definition {
    Item(Item),
    Variable(Item, VariableId),
    TypeParameter(Item, usize),
}

#[derive(Clone, PartialEq, Eq)]
pub(crate) enum Receiver {
    Value(Ty),
    Namespace(Namespace),
}

impl Definition {
    pub(crate) fn of_namespace(namespace: &Namespace) -> Option<Self> {
        match *namespace {
            Namespace::Type(item) => Some(Self::Item(item)),
            Namespace::TypeParameter(owner, index) => Some(Self::TypeParameter(owner, index)),
            Namespace::Package(_) => None,
        }
    }
}

impl SourceMap {
    pub(crate) fn site(&self, site: Site) -> (SyntaxKind, TextRange) {
        self.sites[site.index()]
    }

    pub(crate) fn name(&self, range: TextRange) -> Option<Definition> {
        let index = self.names.binary_search_by_key(&range.start(), |it| it.0.start()).ok()?;
        Some(self.names[index].1)
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = (TextRange, Definition)> {
        self.names.iter().copied()
    }

    pub(crate) fn meaning(&self, expression: TextRange) -> Option<&Receiver> {
        self.meanings.iter().find(|it| it.0 == expression).map(|it| &it.1)
    }

    /// The variables that code at `offset` can name, the latest first.
    pub(crate) fn visible_at(
        &self,
        offset: TextSize,
    ) -> impl Iterator<Item = (VariableId, &VariableSource)> {
        let all = self.variables.iter().enumerate().rev();
        let visible = all.filter(move |(_, it)| {
            it.declared_at.is_some() && it.visible_in.contains_inclusive(offset)
        });
        visible.map(|(index, it)| (VariableId(index as u32), it))
    }
}
