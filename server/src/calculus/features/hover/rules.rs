//! A keyword: the typing rule of its construct, and the state before and after.

use syntax::clocks::SyntaxKind::*;
use syntax::clocks::SyntaxToken;
use syntax::clocks::ast::{AstNode, Element};

use super::Paragraph;
use crate::calculus::check::Moment;
use crate::calculus::features::hints::Notation;
use crate::calculus::features::{Snapshot, nodes};
use crate::calculus::ir::SourceMap;
use crate::model::explain::Rule;
use crate::model::{HintConfig, Room};

const ROOM: Room = Room::of(12);

impl Snapshot {
    pub(super) fn describe_rule(
        &self,
        map: &SourceMap<'_>,
        keyword: &SyntaxToken,
        config: &HintConfig,
    ) -> Option<Vec<Paragraph>> {
        let construct = &keyword.parent()?;
        let element = Element::cast(construct.clone())?;
        let rule = Rule::named(rule_name(keyword, &element)?)?;
        let is_activity = matches!(element, Element::Async(_) | Element::Finish(_));
        let body = nodes::body(construct).filter(|_| is_activity);
        let points = [
            Some(("before", construct, Moment::Before)),
            body.as_ref().map(|body| ("inside", body, Moment::Before)),
            Some(("after", construct, Moment::After)),
        ];
        let points: Vec<_> = points.into_iter().flatten().collect();
        let mut states = Vec::new();
        self.states(map, points.iter().map(|&(_, node, moment)| (node, moment)), |index, state| {
            let state = Notation { snapshot: self, config, state }.state(ROOM);
            states.push(format!("{:<8}{state}", points[index].0));
        });

        let mut paragraphs = vec![Paragraph::Prose(rule.in_words())];
        paragraphs.extend(unnamed_clock(&element).map(|words| Paragraph::Prose(words.into())));
        paragraphs.extend(rule.formula().filter(|_| !config.ascii).map(Paragraph::Formula));
        paragraphs.extend((!states.is_empty()).then(|| Paragraph::Formula(states.join("\n"))));
        Some(paragraphs)
    }
}

fn unnamed_clock(element: &Element) -> Option<&'static str> {
    match element {
        Element::Finish(it) if it.is_clocked() => Some(
            "`clocked` gives the body an unnamed clock, \
             which `next` resumes and the end of the body drops.",
        ),
        Element::Async(it) if it.is_clocked() => Some(
            "`clocked` hands on the unnamed clock of the `clocked finish`, \
             which `next` resumes and the end of the activity drops.",
        ),
        _ => None,
    }
}

fn rule_name(keyword: &SyntaxToken, element: &Element) -> Option<&'static str> {
    let construct = element.syntax();
    Some(match (keyword.kind(), element) {
        (ThrowKw, _) => "T-throw",
        (TryKw | CatchKw, _) if nodes::has_token(construct, CatchKw) => "T-catch",
        (TryKw | FinallyKw, _) => "T-finally",
        (FutureKw | ClockedKw, _) if nodes::is_future(construct) => "T-future",
        (ForceKw, _) => "T-force",
        (SignalKw | WaitKw, _) => "grant",
        (_, Element::MakeClock(_)) => "T-make",
        (_, Element::Resume(_)) => "T-resume",
        (_, Element::Drop(_)) => "T-drop",
        (_, Element::Next(_)) => "T-next",
        (_, Element::Async(_)) => "T-async",
        (_, Element::Finish(_)) => "T-finish",
        (_, Element::Let(_)) => "T-let",
        (_, Element::If(_)) => "T-if",
        (_, Element::While(_) | Element::Repeat(_)) => "T-loop",
        (_, Element::Call(_)) => "T-call",
        _ => return None,
    })
}
