//! Spells Γ, R and Q.

use crate::calculus::check::{ClockId, State, Type};
use crate::calculus::features::Snapshot;
use crate::model::{ClockNames, HintConfig, Room, Set, Sets};

pub(in crate::calculus::features) struct Notation<'a> {
    pub(in crate::calculus::features) snapshot: &'a Snapshot,
    pub(in crate::calculus::features) config: &'a HintConfig,
    pub(in crate::calculus::features) state: &'a State,
}

impl Notation<'_> {
    pub(in crate::calculus::features) fn state(&self, room: Room) -> String {
        self.sets(room).spelled(room, self.config)
    }

    pub(super) fn sets(&self, room: Room) -> Sets {
        let Self { snapshot, config, state } = *self;
        let typed = |(name, ty)| [snapshot.name(name), ": ", &self.ty(ty)].concat();
        Sets {
            gamma: config.gamma.then(|| Set::latest(state.variables(), room.variables, typed)),
            registered: config
                .registered
                .then(|| self.clocks(state.registered(), state.implicit_clock(), room)),
            quiescent: config.quiescent.then(|| self.clocks(state.quiescent(), None, room)),
            is_unreachable: state.is_unreachable(),
        }
    }

    pub(super) fn doubts(&self, room: Room) -> Vec<String> {
        let mut listed = self.state.variables().rev().take(room.variables);
        let has_unknown = self.config.gamma && listed.any(|(_, ty)| ty == Type::Unknown);
        let why =
            "The type ? is that of a parameter that need not be a clock, or of a faulty value.";
        Vec::from_iter(has_unknown.then(|| why.into()))
    }

    pub(in crate::calculus::features) fn ty(&self, ty: Type) -> String {
        match ty {
            Type::Unit => "unit".into(),
            Type::Clock(id) => format!("clock({})", self.clock(id)),
            Type::Unknown => "?".into(),
            Type::Future(future) => {
                let waits = if future.waits().is_empty() { "" } else { ", waits" };
                let fails = if future.fails() { ", fails" } else { "" };
                format!("future({}{waits}{fails})", self.ty(future.value().into()))
            }
        }
    }

    pub(in crate::calculus::features) fn clock(&self, id: ClockId) -> String {
        let clock = self.state.clock(id);
        match clock.name.filter(|_| self.config.clock_names == ClockNames::Variables) {
            Some(name) => self.snapshot.name(name).into(),
            None => self.config.alpha(clock.number),
        }
    }

    /// With its mode unless that is both, and its phase if that is unsure.
    fn held_clock(&self, id: ClockId) -> String {
        let holding = self.state.holding(id);
        let marks = [holding.mode.keyword(), holding.status.is_in_doubt().then_some("unsure")];
        marks.into_iter().flatten().fold(self.clock(id), |text, mark| text + ":" + mark)
    }

    fn clocks(
        &self,
        ids: impl DoubleEndedIterator<Item = ClockId> + ExactSizeIterator,
        implicit: Option<u32>,
        room: Room,
    ) -> Set {
        if self.state.is_unreachable() {
            return Set::default();
        }
        let hidden = ids.len().saturating_sub(room.clocks);
        let named = ids
            .rev()
            .take(room.clocks)
            .map(|id| (self.state.clock(id).number, self.held_clock(id)));
        let mut shown: Vec<_> =
            named.chain(implicit.map(|it| (it, self.config.alpha(it)))).collect();
        shown.sort_unstable();
        Set { members: shown.into_iter().map(|(_, text)| text).collect(), hidden }
    }
}
