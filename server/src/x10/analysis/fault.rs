//! What one run finds wrong, and the fixes that it can think of.

use super::ProgramPoint;
use crate::model::Code;
use crate::x10::items::Item;

#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Fault {
    pub(crate) code: Code,
    /// The operation that goes wrong.
    pub(crate) at: ProgramPoint,
    /// That, or else the call in the analysed method that leads to it.
    pub(crate) shown: ProgramPoint,
    /// The calls on the way, the outermost first.
    pub(crate) calls: Vec<Callsite>,
    pub(crate) title: String,
    pub(crate) labels: Vec<(ProgramPoint, String)>,
    pub(crate) remedies: Vec<Remedy>,
    /// The round of the innermost loop, if it is not the first.
    pub(crate) round: Option<u32>,
    /// What would prevent it, in a clause that begins with "unless".
    pub(crate) proviso: Option<String>,
    /// The proviso is about what the caller hands in.
    pub(super) is_up_to_caller: bool,
    pub(super) credit: Credit,
}

#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Callsite {
    pub(crate) at: ProgramPoint,
    pub(crate) callee: Item,
    /// The whole numbers among its arguments, by parameter.
    pub(super) numbers: Vec<(String, i64)>,
}

/// How far one run's word goes, from least to most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Credit {
    /// It may be due to nothing but what the run has made up.
    None,
    /// It counts only if every run agrees.
    Unlikely,
    /// It is worth a warning, but never an error.
    Possible,
    Full,
}

/// A fix, before it is laid out as text.
#[derive(Clone, PartialEq, Eq)]
pub(crate) enum Remedy {
    Before {
        at: ProgramPoint,
        statements: Vec<String>,
        is_safe: bool,
    },
    /// At the end of the body of a `finish`. It is a guess, so never safe.
    Append {
        to: ProgramPoint,
        statements: Vec<String>,
    },
    Drop(Dropping),
    /// Remove the statement that is this redundant call.
    Remove {
        at: ProgramPoint,
        is_safe: bool,
    },
    /// Make this drop ask whether its clock is still held.
    Guard(ProgramPoint),
    MoveDrop {
        drop: ProgramPoint,
        after: ProgramPoint,
    },
    RemoveArgument {
        at: ProgramPoint,
        is_safe: bool,
    },
    /// Add the clock of that name to each spawn.
    Register {
        spawns: Vec<ProgramPoint>,
        name: String,
        is_safe: bool,
    },
    MakeClocked(Vec<ProgramPoint>),
}

/// Drops at the end of the body of a `finish`, an `async` or a method.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Dropping {
    pub(crate) owner: ProgramPoint,
    /// `None` if some clock has no name there. The drop may then fit where the clock is made.
    pub(crate) clocks: Option<Vec<Dropped>>,
    pub(crate) made_at: Vec<ProgramPoint>,
    /// A jump or an exception can leave the body, so they go in a `finally`.
    pub(crate) is_skippable: bool,
    /// Some run has dropped one already, so they must ask first.
    pub(crate) is_guarded: bool,
    /// The variables that are null there in some run.
    pub(crate) nullable: Vec<String>,
    /// These go away.
    pub(crate) later_drops: Vec<ProgramPoint>,
    pub(crate) is_safe: bool,
}

#[derive(Clone, PartialEq, Eq)]
pub(crate) enum Dropped {
    One(String),
    /// Every clock in this container.
    Each(String),
}

impl Dropped {
    /// One that calls `operation`. A guarded one first asks whether the clock is held.
    pub(crate) fn statement(
        &self,
        operation: &str,
        is_guarded: bool,
        nullable: &[String],
    ) -> String {
        let (Self::One(text) | Self::Each(text)) = self;
        let exists =
            nullable.iter().find(|it| *it == self.root()).map(|it| format!("{it} != null"));
        let is_held = |clock: &str| is_guarded.then(|| format!("{clock}.registered()"));
        let when = |conditions: [Option<String>; 2], statement: String| {
            let conditions: Vec<_> = conditions.into_iter().flatten().collect();
            match conditions.is_empty() {
                true => statement,
                false => format!("if ({}) {statement}", conditions.join(" && ")),
            }
        };
        match self {
            Self::One(_) => when([exists, is_held(text)], format!("{text}.{operation}();")),
            Self::Each(_) => {
                let call = when([None, is_held("each")], format!("each.{operation}();"));
                when([exists, None], format!("for (each in {text}) {call}"))
            }
        }
    }

    /// The variable with which its expression begins.
    pub(crate) fn root(&self) -> &str {
        let (Self::One(text) | Self::Each(text)) = self;
        text.split(['.', '(']).next().unwrap_or_default()
    }
}

impl Fault {
    pub(super) fn new(code: Code, at: ProgramPoint, title: String) -> Self {
        let (calls, labels, remedies, round, proviso, is_up_to_caller) = Default::default();
        Self {
            code,
            at,
            shown: at,
            calls,
            title,
            labels,
            remedies,
            round,
            proviso,
            is_up_to_caller,
            credit: Credit::Full,
        }
    }

    pub(super) fn label(&mut self, at: ProgramPoint, text: impl Into<String>) {
        self.labels.push((at, text.into()));
    }

    pub(super) fn is_same_as(&self, other: &Self) -> bool {
        (self.code, self.shown) == (other.code, other.shown)
    }

    /// The clocks that it would drop may still be needed. To resume them lets the others through
    /// one phase.
    pub(super) fn prefer_resuming(&mut self) {
        let Some(dropping) = self.dropping() else { return };
        dropping.is_safe = false;
        let Some(clocks) = &dropping.clocks else { return };
        let statements = clocks.iter().map(|it| it.statement("resume", false, &[])).collect();
        let resume = Remedy::Append { to: dropping.owner, statements };
        if !self.remedies.contains(&resume) {
            self.remedies.insert(0, resume);
        }
    }

    pub(super) fn dropping(&mut self) -> Option<&mut Dropping> {
        self.remedies
            .iter_mut()
            .find_map(|it| if let Remedy::Drop(it) = it { Some(it) } else { None })
    }
}
