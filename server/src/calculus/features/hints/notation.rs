//! Spells Γ, R and Q.

use std::fmt::Write;

use super::HintConfig;
use crate::calculus::check::{ClockId, State, Type};
use crate::calculus::features::Snapshot;
use crate::model::ClockNames;

pub(in crate::calculus::features) struct Notation<'a> {
    pub(in crate::calculus::features) snapshot: &'a Snapshot,
    pub(in crate::calculus::features) config: &'a HintConfig,
    pub(in crate::calculus::features) state: &'a State,
}

/// How many members of a set are written. The latest are kept.
#[derive(Clone, Copy)]
pub(in crate::calculus::features) struct Room {
    pub(in crate::calculus::features) variables: usize,
    pub(in crate::calculus::features) clocks: usize,
}

impl Room {
    pub(in crate::calculus::features) const LABEL: Self = Self { variables: 4, clocks: 8 };

    pub(in crate::calculus::features) const fn of(members: usize) -> Self {
        Self { variables: members, clocks: members }
    }
}

impl Notation<'_> {
    pub(in crate::calculus::features) fn state(&self, room: Room) -> String {
        let HintConfig { gamma, registered, quiescent, .. } = *self.config;
        let mut parts = Vec::new();
        if gamma {
            let variables = self.state.variables();
            let total = variables.len();
            let latest = variables.rev().take(room.variables).collect::<Vec<_>>().into_iter().rev();
            let typed =
                latest.map(|(name, ty)| format!("{}: {}", self.snapshot.name(name), self.ty(ty)));
            parts.push(self.config.set("Γ", &typed.collect::<Vec<_>>(), total));
        }
        if self.state.is_unreachable() {
            let bottom = if self.config.ascii { "_|_" } else { "⊥" };
            let sets = [("R", registered), ("Q", quiescent)].into_iter().filter(|it| it.1);
            parts.extend(sets.map(|(label, _)| format!("{label}={bottom}")));
            return parts.join(" ");
        }
        if registered {
            parts.push(self.clocks(
                "R",
                self.state.registered(),
                self.state.implicit_clock(),
                room,
            ));
        }
        if quiescent {
            parts.push(self.clocks("Q", self.state.quiescent(), None, room));
        }
        parts.join(" ")
    }

    pub(super) fn fits(&self, room: Room) -> bool {
        (!self.config.gamma || self.state.variables().len() <= room.variables)
            && self.state.registered().len() <= room.clocks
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
        label: &str,
        ids: impl DoubleEndedIterator<Item = ClockId> + ExactSizeIterator,
        implicit: Option<u32>,
        room: Room,
    ) -> String {
        let total = ids.len() + usize::from(implicit.is_some());
        let named = ids
            .rev()
            .take(room.clocks)
            .map(|id| (self.state.clock(id).number, self.held_clock(id)));
        let mut shown: Vec<_> =
            named.chain(implicit.map(|it| (it, self.config.alpha(it)))).collect();
        shown.sort_unstable();
        self.config.set(label, &shown.into_iter().map(|(_, text)| text).collect::<Vec<_>>(), total)
    }
}

impl HintConfig {
    pub(crate) fn alpha(&self, number: u32) -> String {
        if self.ascii {
            return format!("a{number}");
        }
        let subscript = |digit: char| char::from_u32('₀' as u32 + digit.to_digit(10)?);
        std::iter::once('α').chain(number.to_string().chars().filter_map(subscript)).collect()
    }

    /// A set of which `shown` are the last members.
    pub(crate) fn set(&self, label: &str, shown: &[String], total: usize) -> String {
        let label = if self.ascii && label == "Γ" { "G" } else { label };
        if total == 0 {
            return format!("{label}={}", if self.ascii { "{}" } else { "∅" });
        }
        let mut text = format!("{label}={{");
        if total > shown.len() {
            let dots = if self.ascii { "..." } else { "…" };
            _ = write!(text, "{dots}{} more, ", total - shown.len());
        }
        text + &shown.join(", ") + "}"
    }
}
