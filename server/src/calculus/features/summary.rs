//! A procedure's summary in a programmer's words.

use syntax::clocks::SyntaxNode;

use super::Snapshot;
use crate::calculus::check;
use crate::calculus::ir::{Effect, Outcome, Phase, Returned, SourceMap, Summary, Verdict};

impl Snapshot {
    /// Clauses that complete "The procedure …", with names in backticks.
    pub(super) fn summary_in_words(
        &self,
        map: &SourceMap<'_>,
        definition: &SyntaxNode,
    ) -> Option<Vec<String>> {
        let unit = map.place(definition)?.unit;
        let parameters = unit.procedure(&self.db)?.parameters.iter();
        let names: Vec<_> = parameters.map(|name| name.map_or("_", |it| self.name(it))).collect();
        Some(clauses(&check::summary(&self.db, unit), &names))
    }
}

fn clauses(summary: &Summary, names: &[&str]) -> Vec<String> {
    let mut clauses = Vec::new();
    for (effect, name) in summary.parameters.iter().zip(names) {
        if effect.is_clock {
            clauses.push(on_clock(*effect, &format!("`{name}`")));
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
    match summary.returns {
        Returned::Parameter(index) => clauses.push(format!("returns `{}`", names[index as usize])),
        Returned::NewClock(Phase::Active) => clauses.push("returns a new clock".into()),
        Returned::NewClock(Phase::Resumed) => clauses.push("returns a new, resumed clock".into()),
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
    let phase = |phase| if phase == Phase::Resumed { "resumed" } else { "unresumed" };
    let needs = effect.needs.map_or("held", phase);
    match effect.leaves {
        Outcome::Unchanged => format!("needs {clock} {needs} and leaves it so"),
        Outcome::Held(left) => format!("needs {clock} {needs} and leaves it {}", phase(left)),
        Outcome::Dropped => format!("needs {clock} {needs} and drops it"),
        Outcome::Unknown => format!("needs {clock} {needs}"),
    }
}
