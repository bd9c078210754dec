//! A variable: its type, its aliases, where its clock comes from, and how the activity holds it.

use syntax::clocks::ast::{self, AstNode};
use syntax::clocks::{SyntaxKind, SyntaxNode, SyntaxToken};

use super::Paragraph;
use crate::calculus::check::{ClockId, Origin, State, Status, Type};
use crate::calculus::features::hints::Notation;
use crate::calculus::features::{Snapshot, nodes};
use crate::calculus::ir::{Future, SourceMap};
use crate::machine::Mode;
use crate::model::HintConfig;

const MAX_ALIASES: usize = 8;

impl Snapshot {
    pub(super) fn describe_variable(
        &self,
        map: &SourceMap<'_>,
        name: &SyntaxToken,
        config: &HintConfig,
    ) -> Option<Vec<Paragraph>> {
        let parent = name.parent()?;
        let mut paragraphs = None;
        self.mentions(map, std::slice::from_ref(name), |_, ty, state| {
            let sentences = match ty {
                Some(Type::Clock(id)) => {
                    let clock = Mention { snapshot: self, map, state, name, id };
                    [clock.origin(), clock.aliases(), clock.standing(), clock.mode()]
                        .into_iter()
                        .flatten()
                        .collect()
                }
                Some(Type::Future(future)) => about_future(future),
                Some(Type::Unit) => vec!["Not a clock.".to_owned()],
                Some(Type::Unknown) => {
                    vec!["Its type is up to the caller, or is unknown after a fault.".to_owned()]
                }
                None if parent.kind() == SyntaxKind::NameRef => {
                    let meaning = "A work step. It stands for code that touches no clock.";
                    [meaning.to_owned()].into_iter().chain(self.describe_overlap(&parent)).collect()
                }
                None => return,
            };
            let ty = Notation { snapshot: self, config, state }.ty(ty.unwrap_or(Type::Unit));
            let typed = Paragraph::Code(format!("{name}: {ty}"));
            paragraphs = Some(vec![typed, Paragraph::Prose(sentences.join(" "))]);
        });
        paragraphs
    }
}

fn about_future(future: Future) -> Vec<String> {
    let waits = "It may wait on a clock, so an activity that forces it must signal none.";
    let sentences = [
        Some("A future."),
        (!future.waits().is_empty()).then_some(waits),
        future.fails().then_some("Forcing it may throw."),
    ];
    sentences.into_iter().flatten().map(String::from).collect()
}

/// One mention of a clock.
struct Mention<'a, 'db> {
    snapshot: &'a Snapshot,
    map: &'a SourceMap<'db>,
    state: &'a State,
    name: &'a SyntaxToken,
    id: ClockId,
}

impl Mention<'_, '_> {
    fn origin(&self) -> Option<String> {
        match self.state.clock(self.id).origin {
            Origin::Made(place) => Some(format!("Made {}.", self.at(&self.map.node(place)))),
            Origin::Parameter(_) => Some("Passed by the caller.".into()),
            Origin::Others | Origin::Outer => None,
        }
    }

    fn aliases(&self) -> Option<String> {
        let all = self.state.names_of(self.id).map(|name| self.snapshot.name(name));
        let others = all.filter(|&alias| alias != self.name.text()).take(MAX_ALIASES + 1);
        let mut quoted: Vec<_> = others.map(|alias| format!("`{alias}`")).collect();
        let more = if quoted.len() > MAX_ALIASES { " and more" } else { "" };
        quoted.truncate(MAX_ALIASES);
        quoted.reverse();
        (!quoted.is_empty()).then(|| format!("Also named {}{more}.", quoted.join(", ")))
    }

    fn standing(&self) -> Option<String> {
        let holding = self.state.holding(self.id);
        let step = self.name.parent_ancestors().find(|it| it.kind() != SyntaxKind::NameList)?;
        let unit = self.map.place(&step)?.unit;
        let since = holding.since.map(|site| self.at(&self.map.node(unit.at(site))));
        Some(match (holding.status, since) {
            _ if self.state.is_unreachable() => "Every way here throws first.".into(),
            (status, _) if status.is_in_doubt() => {
                "This activity holds it, and has resumed it on only some of the ways here.".into()
            }
            (status, _) if status.is_held() && holding.mode == Mode::Wait => {
                "This activity holds it.".into()
            }
            (Status::RESUMED, Some(at)) => format!("This activity holds it, and resumed it {at}."),
            (Status::RESUMED, None) => "This activity holds it, and received it resumed.".into(),
            (Status::Dropped, Some(at)) => format!("This activity dropped it {at}."),
            (status, _) if status.is_held() => {
                "This activity holds it, and has not resumed it in this phase.".into()
            }
            _ => self.why_not_held(&step),
        })
    }

    fn mode(&self) -> Option<String> {
        let holding = Some(self.state.holding(self.id)).filter(|it| it.status.is_held())?;
        match holding.mode {
            Mode::Both => None,
            Mode::Signal => Some("It only signals: its `next` does not wait on this clock.".into()),
            Mode::Wait => Some("It only waits: it never resumes, and nobody waits for it.".into()),
        }
    }

    fn why_not_held(&self, step: &SyntaxNode) -> String {
        let outwards = self.state.nearest_holder(self.id).map(|(outwards, _)| outwards);
        match outwards.and_then(|outwards| nodes::activities_around(step).nth(outwards - 1)) {
            Some(finish) if finish.kind() == SyntaxKind::Finish => {
                format!("It cannot be used inside the `finish` {}.", self.at(&finish))
            }
            Some(spawn) => format!(
                "This activity does not hold it: the `{}` {} does not hand it over.",
                nodes::spawn_keyword(&spawn),
                self.at(&spawn)
            ),
            None => "This activity does not hold it.".into(),
        }
    }

    fn at(&self, step: &SyntaxNode) -> String {
        let line = self.snapshot.text().line_of(nodes::start(step)) + 1;
        match ast::Call::cast(step.clone()).and_then(|call| call.name()) {
            Some(callee) => format!("in the call of `{callee}` on line {line}"),
            None => format!("on line {line}"),
        }
    }
}
