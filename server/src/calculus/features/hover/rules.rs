//! A keyword: the typing rule of its construct, and the state before and after.

use syntax::clocks::SyntaxToken;
use syntax::clocks::ast::{AstNode, Element};

use super::Paragraph;
use crate::calculus::check::Moment;
use crate::calculus::features::hints::{Notation, Room};
use crate::calculus::features::{Snapshot, nodes};
use crate::calculus::ir::SourceMap;
use crate::model::HintConfig;

const ROOM: Room = Room::of(12);

pub(super) struct Rule {
    pub(super) name: &'static str,
    pub(super) meaning: &'static str,
    /// An axiom has none.
    pub(super) premises: &'static [&'static str],
    pub(super) conclusion: &'static str,
}

impl Snapshot {
    pub(super) fn describe_rule(
        &self,
        map: &SourceMap<'_>,
        keyword: &SyntaxToken,
        config: &HintConfig,
    ) -> Option<Vec<Paragraph>> {
        let construct = &keyword.parent()?;
        let element = Element::cast(construct.clone())?;
        let rule = Rule::of_extension(keyword).or_else(|| Rule::of(&element))?;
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

        let mut paragraphs = vec![Paragraph::Prose(format!("{}: {}", rule.name, rule.meaning))];
        paragraphs.extend(unnamed_clock(&element).map(|words| Paragraph::Prose(words.into())));
        paragraphs.extend((!config.ascii).then(|| Paragraph::Formula(rule.formula())));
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

impl Rule {
    fn of(element: &Element) -> Option<Self> {
        Some(match element {
            Element::MakeClock(_) => Self {
                name: "T-make",
                meaning: "makes a clock, and registers this activity with it.",
                premises: &["α is fresh"],
                conclusion: "Γ; R; Q ⊢ makeClock : (clock(α), R ∪ {α}, Q)",
            },
            Element::Resume(_) => Self {
                name: "T-resume",
                meaning: "tells the clock that this activity has finished the phase. \
                    It does not wait, and is allowed once a phase.",
                premises: &["Γ; R ⊢ v : clock(α)", "α ∉ Q"],
                conclusion: "Γ; R; Q ⊢ resume v : (unit, R, Q ∪ {α})",
            },
            Element::Drop(_) => Self {
                name: "T-drop",
                meaning: "leaves the clock, so that no other activity waits for this one on it.",
                premises: &["Γ; R ⊢ v : clock(α)"],
                conclusion: "Γ; R; Q ⊢ drop v : (unit, R ∖ {α}, Q ∖ {α})",
            },
            Element::Next(_) => Self {
                name: "T-next",
                meaning: "waits until every clock that this activity holds can begin its next \
                    phase. The activity must have resumed them all.",
                premises: &[],
                conclusion: "Γ; R; R ⊢ next : (unit, R, ∅)",
            },
            Element::Async(_) => Self {
                name: "T-async",
                meaning: "starts an activity that holds the listed clocks, each resumed if it is \
                    resumed here. It must drop them before it ends.",
                premises: &["Γ; R ⊢ v₁ … vₙ : R′", "Γ; R′; Q ∩ R′ ⊢ e : (_, ∅, ∅)"],
                conclusion: "Γ; R; Q ⊢ async v₁ … vₙ e : (unit, R, Q)",
            },
            Element::Finish(_) => Self {
                name: "T-finish",
                meaning: "runs its body and waits for the activities that it starts. The body can \
                    use no clock from outside, and must drop those that it makes.",
                premises: &["Γ; ∅; ∅ ⊢ e : (τ, ∅, ∅)"],
                conclusion: "Γ; R; Q ⊢ finish e : (τ, R, Q)",
            },
            Element::Let(_) => Self {
                name: "T-let",
                meaning: "names a value. Two names for one clock have the same type.",
                premises: &["Γ; R; Q ⊢ e₁ : (τ, R′, Q′)", "Γ, x: τ; R′; Q′ ⊢ e₂ : (τ′, R″, Q″)"],
                conclusion: "Γ; R; Q ⊢ let x = e₁ in e₂ : (τ′, R″, Q″)",
            },
            Element::If(_) => Self {
                name: "T-if (beyond the paper)",
                meaning: "both arms must end with the same clocks held and resumed. \
                    A missing `else` does nothing.",
                premises: &["Γ; R; Q ⊢ e₁ : (_, R′, Q′)", "Γ; R; Q ⊢ e₂ : (_, R′, Q′)"],
                conclusion: "Γ; R; Q ⊢ if c e₁ else e₂ : (unit, R′, Q′)",
            },
            Element::While(_) => Self::of_loop("Γ; R; Q ⊢ while c e : (unit, R, Q)"),
            Element::Repeat(_) => Self::of_loop("Γ; R; Q ⊢ repeat n e : (unit, R, Q)"),
            Element::Call(_) => Self {
                name: "T-call (beyond the paper)",
                meaning: "runs the procedure's body in this activity. \
                    A `next` there concerns every clock held here, passed or not.",
                premises: &["def f(x₁ … xₙ) = e", "Γ; R; Q ⊢ e[v₁/x₁ … vₙ/xₙ] : (τ, R′, Q′)"],
                conclusion: "Γ; R; Q ⊢ call f(v₁ … vₙ) : (τ, R′, Q′)",
            },
            _ => return None,
        })
    }

    fn of_loop(conclusion: &'static str) -> Self {
        Self {
            name: "T-loop (beyond the paper)",
            meaning: "the body must end with the clocks held and resumed as it began.",
            premises: &["Γ; R; Q ⊢ e : (_, R, Q)"],
            conclusion,
        }
    }

    /// The premises are stacked, since hovers are narrow.
    fn formula(&self) -> String {
        let lines = self.premises.iter().chain([&self.conclusion]);
        let bar = "─".repeat(lines.map(|line| line.chars().count()).max().unwrap_or(0));
        match self.premises {
            [] => self.conclusion.into(),
            _ => format!("{}\n{bar}\n{}", self.premises.join("\n"), self.conclusion),
        }
    }
}
