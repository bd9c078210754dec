//! Γ: the names in scope, and the clocks that they stand for.

use std::num::NonZeroU32;

use super::state::emptied;
use crate::calculus::ir::{Future, Name, NameTable, Place, Site};

/// A singleton type: an index into the clocks that one run of the checker knows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ClockId(pub(super) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Type {
    Unit,
    Clock(ClockId),
    Future(Future),
    /// The result of a fault, or of a call that never returns. Any use of it is accepted.
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Origin {
    /// At a `makeClock` or a call.
    Made(Place),
    /// It may also be a unit value, unless the procedure uses it as a clock.
    Parameter(u32),
    /// Stands for each clock that the caller holds and does not pass. There may be none.
    Others,
    /// In a unit around this one.
    Outer,
}

#[derive(Clone, Debug)]
pub(crate) struct Clock {
    pub(crate) origin: Origin,
    /// The n of αₙ. It is only right in a replay, which sees the whole program in order.
    pub(crate) number: u32,
    /// The first name that it was bound to.
    pub(crate) name: Option<Name>,
    /// How many `finish` bodies are around its origin.
    pub(super) finishes: u32,
    latest_binding: Option<BindingId>,
    last_naming: Naming,
}

/// How a fix can refer to a clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Naming {
    Visible(Name),
    /// The `let` at `by` hides the name.
    Shadowed {
        name: Name,
        by: Site,
    },
    /// The name's scope ended with this sequence.
    Expired {
        name: Name,
        sequence: Site,
        has_value: bool,
    },
    Never,
}

#[derive(Clone, Copy, Debug)]
struct BindingId(NonZeroU32);

impl BindingId {
    fn get(self) -> usize {
        self.0.get() as usize - 1
    }
}

#[derive(Clone)]
struct Binding {
    name: Name,
    ty: Type,
    hides: Option<BindingId>,
    hidden_by: Option<Site>,
    earlier_alias: Option<BindingId>,
}

#[derive(Clone, Default)]
pub(super) struct Scope {
    pub(super) clocks: Vec<Clock>,
    bindings: Vec<Binding>,
    /// The innermost binding of each name.
    visible: NameTable<BindingId>,
    /// The names in scope, in the order in which they were first bound.
    order: Vec<Name>,
    history: History,
    /// How many of the bindings the history knows.
    recorded: usize,
    snapshots: u32,
}

/// What each name meant at each of a unit's snapshots. Only the changes are stored.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct History(Vec<(Name, u32, Option<Type>)>);

/// A search through the aliases of a clock gives up after this many.
const MAX_ALIASES: usize = 64;

impl Scope {
    /// Room for what a long unit may bind. Memory that stays untouched costs nothing, unlike growing.
    pub(super) fn with_capacity(lets: usize) -> Self {
        Self {
            clocks: Vec::with_capacity(lets),
            bindings: Vec::with_capacity(lets),
            order: Vec::with_capacity(lets),
            visible: NameTable::Dense(Vec::new()),
            ..Self::default()
        }
    }

    #[inline(always)]
    pub(super) fn new_clock(&mut self, origin: Origin, number: u32, finishes: u32) -> ClockId {
        let (name, latest_binding, last_naming) = (None, None, Naming::Never);
        self.clocks.push(Clock { origin, number, name, finishes, latest_binding, last_naming });
        ClockId(self.clocks.len() as u32 - 1)
    }

    pub(super) fn clock(&self, id: ClockId) -> &Clock {
        &self.clocks[id.0 as usize]
    }

    #[inline(always)]
    pub(super) fn lookup(&self, name: Name) -> Option<Type> {
        self.visible.get(name).map(|index| self.bindings[index.get()].ty)
    }

    pub(super) fn variables(
        &self,
    ) -> impl DoubleEndedIterator<Item = (Name, Type)> + ExactSizeIterator {
        self.order.iter().map(|&name| (name, self.lookup(name).unwrap_or(Type::Unknown)))
    }

    #[inline(always)]
    pub(super) fn bind(&mut self, name: Name, ty: Type, site: Site) {
        let index = BindingId(NonZeroU32::MIN.saturating_add(self.bindings.len() as u32));
        let hides = self.visible.replace(name, Some(index));
        if let Some(hidden) = hides {
            let hidden = &mut self.bindings[hidden.get()];
            hidden.hidden_by = Some(site);
            if let Type::Clock(id) = hidden.ty {
                self.clocks[id.0 as usize].last_naming = Naming::Shadowed { name, by: site };
            }
        } else {
            self.order.push(name);
        }
        let mut earlier_alias = None;
        if let Type::Clock(id) = ty {
            let clock = &mut self.clocks[id.0 as usize];
            clock.name.get_or_insert(name);
            earlier_alias = clock.latest_binding.replace(index);
        }
        self.bindings.push(Binding { name, ty, hides, hidden_by: None, earlier_alias });
    }

    pub(super) fn depth(&self) -> usize {
        self.bindings.len()
    }

    /// Ends the scope of the names that a sequence bound.
    pub(super) fn leave(&mut self, depth: usize, sequence: Site, has_value: bool) {
        for binding in self.bindings[depth..].iter().rev().filter(|it| it.hidden_by.is_none()) {
            if let Type::Clock(id) = binding.ty {
                let naming = Naming::Expired { name: binding.name, sequence, has_value };
                self.clocks[id.0 as usize].last_naming = naming;
            }
        }
        while self.bindings.len() > depth {
            self.unbind();
        }
    }

    #[inline(always)]
    fn unbind(&mut self) {
        let Some(binding) = self.bindings.pop() else { return };
        if let Type::Clock(id) = binding.ty {
            self.clocks[id.0 as usize].latest_binding = binding.earlier_alias;
        }
        self.visible.replace(binding.name, binding.hides);
        match binding.hides {
            Some(hidden) => self.bindings[hidden.get()].hidden_by = None,
            // Scopes nest, so a name that hid nothing is the last.
            None => _ = self.order.pop(),
        }
        if self.recorded > self.bindings.len() {
            self.recorded = self.bindings.len();
            self.history.0.push((binding.name, self.snapshots, self.lookup(binding.name)));
        }
    }

    /// The clock's visible names, the latest first.
    pub(super) fn names_of(&self, id: ClockId) -> impl Iterator<Item = Name> {
        self.bindings_of(id).filter(|it| it.hidden_by.is_none()).map(|it| it.name)
    }

    fn bindings_of(&self, id: ClockId) -> impl Iterator<Item = &Binding> {
        let get = |index: Option<BindingId>| Some(&self.bindings[index?.get()]);
        std::iter::successors(get(self.clock(id).latest_binding), move |it| get(it.earlier_alias))
            .take(MAX_ALIASES)
    }

    pub(super) fn naming(&self, id: ClockId, preferred: Option<Name>) -> Naming {
        let preferred = preferred.or(self.clock(id).name);
        let preferred = preferred.filter(|&name| self.lookup(name) == Some(Type::Clock(id)));
        if let Some(name) = preferred.or_else(|| self.names_of(id).next()) {
            return Naming::Visible(name);
        }
        let shadowed = |it: &Binding| Some(Naming::Shadowed { name: it.name, by: it.hidden_by? });
        self.bindings_of(id).find_map(shadowed).unwrap_or(self.clock(id).last_naming)
    }

    /// Records the scope as it is now, and gives its number in the history.
    pub(super) fn snapshot(&mut self) -> u32 {
        let new = self.bindings[self.recorded..].iter();
        self.history.0.extend(new.map(|it| (it.name, self.snapshots, Some(it.ty))));
        self.recorded = self.bindings.len();
        self.snapshots += 1;
        self.snapshots - 1
    }

    pub(super) fn take_history(&mut self) -> History {
        // No body sees what follows the last snapshot, so that must not make histories differ.
        self.history.0.retain(|&(_, snapshot, _)| snapshot < self.snapshots);
        self.history.0.sort_by_key(|&(name, ..)| name);
        std::mem::take(&mut self.history)
    }

    /// Makes it an empty scope, in the memory of the old one.
    pub(super) fn restart(&mut self) {
        self.order.drain(..).for_each(|name| _ = self.visible.replace(name, None));
        let Self { clocks, bindings, visible, order, .. } = self;
        let (clocks, bindings, order) = (emptied(clocks), emptied(bindings), emptied(order));
        *self =
            Self { clocks, bindings, visible: std::mem::take(visible), order, ..Self::default() };
    }
}

impl History {
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn lookup(&self, name: Name, snapshot: u32) -> Option<Type> {
        let after = self.0.partition_point(|it| (it.0, it.1) <= (name, snapshot));
        self.0[..after].last().filter(|it| it.0 == name)?.2
    }
}

impl Naming {
    pub(crate) fn name(self) -> Option<Name> {
        match self {
            Self::Visible(name) | Self::Shadowed { name, .. } | Self::Expired { name, .. } => {
                Some(name)
            }
            Self::Never => None,
        }
    }
}
