//! Γ, R and Q as text, whatever the language.

use std::fmt::Write;

use super::HintConfig;

/// How many members of a set are written. The latest are kept.
#[derive(Clone, Copy)]
pub(crate) struct Room {
    pub(crate) variables: usize,
    pub(crate) clocks: usize,
}

impl Room {
    pub(crate) const fn of(members: usize) -> Self {
        Self { variables: members, clocks: members }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Set {
    /// The latest members. One of Γ is a name, or a name, `: ` and its type.
    pub(crate) members: Vec<String>,
    /// How many come before those.
    pub(crate) hidden: usize,
}

impl Set {
    /// The last `room` of `all`, which alone are spelled.
    pub(crate) fn latest<T>(
        all: impl DoubleEndedIterator<Item = T> + ExactSizeIterator,
        room: usize,
        spell: impl FnMut(T) -> String,
    ) -> Self {
        let hidden = all.len().saturating_sub(room);
        let mut members: Vec<_> = all.rev().take(room).map(spell).collect();
        members.reverse();
        Self { members, hidden }
    }

    pub(super) fn len(&self) -> usize {
        self.members.len() + self.hidden
    }

    /// As in `{…2 more, a, b}`, with at most `room` members.
    pub(super) fn spelled(&self, room: usize, config: &HintConfig) -> String {
        let (shown, dots) = (self.last(room), config.sign("…", "..."));
        let mut text = String::from("{");
        match (self.len() - shown.len(), shown.len()) {
            (0, 0) => return config.sign("∅", "{}").into(),
            (0, _) => {}
            (hidden, 0) => _ = write!(text, "{dots}{hidden}"),
            (hidden, _) => _ = write!(text, "{dots}{hidden} more, "),
        }
        text + &shown.join(", ") + "}"
    }

    fn last(&self, room: usize) -> &[String] {
        &self.members[self.members.len().saturating_sub(room)..]
    }
}

/// The state at one point. A set that the settings leave out is `None`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Sets {
    pub(crate) gamma: Option<Set>,
    pub(crate) registered: Option<Set>,
    pub(crate) quiescent: Option<Set>,
    /// No run comes here, so R and Q are ⊥.
    pub(crate) is_unreachable: bool,
}

impl Sets {
    pub(crate) fn spelled(&self, room: Room, config: &HintConfig) -> String {
        let gamma = self.gamma.as_ref().map(|it| it.spelled(room.variables, config));
        Self::join([gamma, self.r(room.clocks, config), self.q(room.clocks, config)], config)
    }

    pub(super) fn r(&self, room: usize, config: &HintConfig) -> Option<String> {
        self.registered.as_ref().map(|it| self.clocks(it, room, config))
    }

    pub(super) fn q(&self, room: usize, config: &HintConfig) -> Option<String> {
        self.quiescent.as_ref().map(|it| self.clocks(it, room, config))
    }

    fn clocks(&self, set: &Set, room: usize, config: &HintConfig) -> String {
        if self.is_unreachable {
            config.sign("⊥", "_|_").into()
        } else {
            set.spelled(room, config)
        }
    }

    /// Puts each of Γ, R and Q after its letter.
    pub(super) fn join(values: [Option<String>; 3], config: &HintConfig) -> String {
        let mut text = String::with_capacity(128);
        for (letter, value) in [config.sign("Γ", "G"), "R", "Q"].into_iter().zip(values) {
            let gap = if text.is_empty() { "" } else { " " };
            value.into_iter().for_each(|value| text.extend([gap, letter, "=", &value]));
        }
        text
    }

    pub(super) fn is_left_out(&self) -> bool {
        self.gamma.is_none() && self.registered.is_none() && self.quiescent.is_none()
    }

    /// Whether every member is at hand.
    pub(super) fn is_whole(&self) -> bool {
        [&self.gamma, &self.registered, &self.quiescent]
            .into_iter()
            .flatten()
            .all(|it| it.hidden == 0)
    }
}
