//! A procedure's summary in a programmer's words.

use syntax::clocks::SyntaxNode;

use super::Snapshot;
use crate::calculus::check;
use crate::calculus::ir::{Effect, Outcome, Phase, Returned, SourceMap, Summary, Verdict};
use crate::machine::Mode;
use crate::model::Synopsis;

/// A brief summary lists as many effects as fit in this many characters.
const BRIEF_CHARS: usize = 32;

impl Snapshot {
    /// Clauses that complete "The procedure …", with names in backticks.
    pub(super) fn summary_in_words(
        &self,
        map: &SourceMap<'_>,
        definition: &SyntaxNode,
    ) -> Option<Vec<String>> {
        let (summary, names) = self.summary_and_parameters(map, definition)?;
        Some(clauses(&summary, &names))
    }

    pub(super) fn synopsis(
        &self,
        map: &SourceMap<'_>,
        definition: &SyntaxNode,
    ) -> Option<Synopsis> {
        let (summary, names) = self.summary_and_parameters(map, definition)?;
        let whole = clauses(&summary, &names).join("; ").replace('`', "");
        let all = effects(&summary, &names);
        let first =
            |count: usize| all[..count].join("; ") + if count < all.len() { "; ..." } else { "" };
        let brief = (1..=all.len()).rev().map(first).find(|it| it.chars().count() <= BRIEF_CHARS);
        Some(Synopsis { brief: brief.unwrap_or_default(), whole })
    }

    fn summary_and_parameters(
        &self,
        map: &SourceMap<'_>,
        definition: &SyntaxNode,
    ) -> Option<(Summary, Vec<&str>)> {
        let unit = map.place(definition)?.unit;
        let parameters = unit.procedure(&self.db)?.parameters.iter();
        let names = parameters.map(|name| name.map_or("_", |it| self.name(it))).collect();
        Some((check::summary(&self.db, unit), names))
    }
}

/// What a call changes for its caller. The state beside the `def` shows what it needs.
fn effects(summary: &Summary, names: &[&str]) -> Vec<String> {
    let on_parameters = |verb: &str, outcome: Outcome| {
        let pairs = summary.parameters.iter().zip(names);
        let chosen = pairs.filter(|(it, _)| it.is_clock && it.leaves == outcome);
        match &chosen.map(|(_, &name)| name).collect::<Vec<_>>()[..] {
            [] => None,
            few if few.concat().len() <= BRIEF_CHARS / 2 => {
                Some(format!("{verb} {}", few.join(", ")))
            }
            [_] => Some(format!("{verb} a clock")),
            many => Some(format!("{verb} {} clocks", many.len())),
        }
    };
    let returns = match summary.returns {
        Returned::Parameter(_) => Some("returns an argument".into()),
        Returned::NewClock(_) => Some("returns a new clock".into()),
        Returned::Future(_) => Some("returns a future".into()),
        Returned::Unit | Returned::Unknown => None,
    };
    let effects = [
        summary.others.needs.map(|_| "advances".into()),
        on_parameters("drops", Outcome::Dropped),
        on_parameters("resumes", Outcome::Held(Phase::Resumed)),
        returns,
        summary.flow.throws.then(|| "may throw".into()),
    ];
    effects.into_iter().flatten().collect()
}

fn clauses(summary: &Summary, names: &[&str]) -> Vec<String> {
    let mut clauses = Vec::new();
    for (effect, name) in summary.parameters.iter().zip(names) {
        if effect.is_clock {
            clauses.push(on_clock(*effect, &format!("`{name}`")));
        } else if effect.is_future {
            clauses.push(format!("needs `{name}` to be a future"));
        } else if effect.forbidden.is_some() {
            clauses.push(format!("takes no clock as `{name}`"));
        } else if effect.needs.is_some() {
            clauses.push(format!("needs `{name}` resumed if it is a clock"));
        }
    }
    let others = if names.is_empty() { "clock" } else { "other clock" };
    if summary.others.forbidden.is_some() {
        clauses.push(format!("needs the caller to hold no {others}"));
    } else if summary.others.needs.is_some() {
        clauses.push(format!("needs every {others} of the caller resumed, and advances it"));
    }
    if summary.needs_implicit {
        clauses.push("needs the clock of a `clocked finish`".into());
    }
    if summary.forbids_implicit {
        clauses.push("needs the caller not to hold the clock of a `clocked finish`".into());
    }
    if summary.flow.throws {
        let dropped =
            summary.parameters.iter().zip(names).filter(|it| it.0.on_throw == Outcome::Dropped);
        let dropped: Vec<_> = dropped.map(|(_, name)| format!("`{name}`")).collect();
        let throws = if summary.flow.never_ends { "always throws" } else { "may throw" };
        clauses.push(match &dropped[..] {
            [] => throws.into(),
            _ => format!("{throws}, having dropped {}", dropped.join(", ")),
        });
    }
    if summary.flow.spawns_failure {
        clauses.push("starts an activity that may throw".into());
    }
    match summary.returns {
        Returned::Parameter(index) => clauses.push(format!("returns `{}`", names[index as usize])),
        Returned::NewClock(Phase::Active) => clauses.push("returns a new clock".into()),
        Returned::NewClock(Phase::Resumed) => clauses.push("returns a new, resumed clock".into()),
        Returned::NewClock(_) => clauses.push("returns a new clock whose phase is unsure".into()),
        Returned::Future(_) => clauses.push("returns a future".into()),
        Returned::Unit | Returned::Unknown => {}
    }
    match summary.verdict {
        Verdict::Refused(_) => {
            clauses.push("is only right when some arguments are one clock".into())
        }
        Verdict::Faulty => clauses.push("has faults".into()),
        Verdict::Sound if clauses.is_empty() => {
            clauses.push("leaves the caller's clocks alone".into())
        }
        Verdict::Sound => {}
    }
    clauses
}

fn on_clock(effect: Effect, clock: &str) -> String {
    let phase = |phase| match phase {
        Phase::Active => "unresumed",
        Phase::Resumed => "resumed",
        Phase::Unsure | Phase::Either => "in an unsure phase",
    };
    let needs = match (effect.mode, effect.needs.map_or("held", phase)) {
        (Mode::Both, needs) => needs.into(),
        (Mode::Signal, needs) => format!("signal-only and {needs},"),
        (Mode::Wait, _) => "wait-only".into(),
    };
    match effect.leaves {
        Outcome::Unchanged => format!("needs {clock} {needs} and leaves it so"),
        Outcome::Held(_) if effect.mode == Mode::Wait => {
            format!("needs {clock} {needs} and keeps it")
        }
        Outcome::Held(left) => format!("needs {clock} {needs} and leaves it {}", phase(left)),
        Outcome::Dropped => format!("needs {clock} {needs} and drops it"),
        Outcome::Unknown => format!("needs {clock} {needs}"),
    }
}
