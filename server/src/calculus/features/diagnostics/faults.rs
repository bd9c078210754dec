//! Where a fault is shown, and the other places that explain it.

use rowan::TextRange;
use syntax::clocks::{SyntaxKind, SyntaxNode, ast};

use super::{Cause, Context, Finding, Located, extensions};
use crate::calculus::check::{Culprit, Demand, Origin, Status};
use crate::calculus::features::nodes;
use crate::calculus::ir::{Site, Violation};
use crate::model::{Code, Diagnostic, Related, Severity};

/// For how many of a fault's clocks, and of the calls below it, related places are given.
const MAX_EXPLAINED: usize = 8;

impl Context<'_> {
    pub(super) fn fault(&self, located: Located) -> Finding {
        let (code, rule) = classify(&located);
        let (message, label) = self.words(&located);
        let severity = if located.fault.is_error() { Severity::Error } else { Severity::Warning };
        let (range, mut related) = (range(&located), self.related(&located));
        related.retain(|it| it.range != range);
        let diagnostic = Diagnostic { code, severity, message, range, label, related, rule };
        Finding { diagnostic, cause: Cause::Fault(located) }
    }

    /// The `def` that calls of `name` refer to.
    pub(super) fn definition(&self, name: &str) -> Option<SyntaxNode> {
        let unit = self.snapshot.program().definition(&self.snapshot.db, name)?;
        Some(self.map.node(unit.at(Site::ROOT)))
    }

    fn related(&self, located: &Located) -> Vec<Related> {
        let Located { fault, node, .. } = located;
        let mut related = Vec::new();
        let mut add = |range: TextRange, message: String| {
            related.push(Related { file: None, range, message })
        };

        let causes = std::iter::successors(self.cause(located), |it| self.cause(it));
        for cause in causes.take(MAX_EXPLAINED) {
            let message = if cause.fault.via.is_some() {
                "by way of this call"
            } else {
                "it goes wrong here"
            };
            add(range(&cause), message.into());
        }
        for culprit in fault.clocks.iter().take(MAX_EXPLAINED) {
            self.history(located, culprit, &mut add);
        }
        if let (Some(site), [culprit, ..]) = (fault.other_site, &fault.clocks[..]) {
            let other = self.node_at(located, site);
            let end = nodes::last_token(&other).filter(|_| other.kind() == SyntaxKind::Block);
            let range = end.map_or_else(|| nodes::header(&other), |it| it.text_range());
            add(range, extensions::other_place(fault.violation, &self.quoted(located, culprit)));
        }
        let around = |kind| nodes::activities_around(node).find(|it| it.kind() == kind);
        let definition = || self.definition(ast::names(node).next()?.text());
        let (place, message) = match fault.violation {
            Violation::NoImplicitClock => {
                (nodes::activities_around(node).next(), "this is not `clocked`")
            }
            _ if fault.via.is_some() => (None, ""),
            Violation::NotRegistered => match around(SyntaxKind::Async) {
                Some(it) if nodes::is_future(&it) => {
                    (Some(it), "this `future` does not hand it over")
                }
                spawn => (spawn, "this `async` does not hand it over"),
            },
            Violation::OutsideFinish => {
                (around(SyntaxKind::Finish), "this `finish` starts with no clocks")
            }
            Violation::ArgumentCount => (definition(), "it is defined here"),
            Violation::DuplicateProcedure => (definition(), "calls refer to this definition"),
            _ => (None, ""),
        };
        if let Some(place) = place {
            add(nodes::header(&place), message.into());
        }
        related
    }

    /// Where the clock was made, inherited, and last resumed or dropped.
    fn history(
        &self,
        located: &Located,
        culprit: &Culprit,
        add: &mut impl FnMut(TextRange, String),
    ) {
        let (node, clock) = (&located.node, self.quoted(located, culprit));
        let made_at = match self.origin(located, culprit) {
            Origin::Made(place) => {
                add(self.map.node(place).text_range(), format!("{clock} is made here"));
                (place.unit == located.unit).then_some(place.site)
            }
            Origin::Parameter(index) => {
                let definition = self.node_at(located, Site::ROOT);
                if let Some(parameter) = nodes::operands(&definition).nth(index as usize) {
                    add(parameter.text_range(), format!("{clock} is a parameter"));
                }
                None
            }
            Origin::Others | Origin::Outer => None,
        };

        let holding = culprit.holding;
        if let Some(earlier) = self.assumption(located, culprit) {
            let phase = if holding.status == Status::RESUMED { "resumed" } else { "not resumed" };
            add(range(&earlier), format!("this needs {clock} to come from the caller {phase}"));
        }
        if let Some(name) = holding.handed_as.map(|name| self.snapshot.name(name)) {
            let is_duplicate =
                located.fault.violation == Violation::DuplicateClock && located.fault.via.is_none();
            let spawn = if is_duplicate {
                Some(node.clone())
            } else {
                nodes::activities_around(node).next()
            };
            let what = match (holding.status, holding.since) {
                _ if is_duplicate => "first listed here",
                (Status::RESUMED, None) => "inherited here, already resumed",
                _ => "inherited here",
            };
            if let Some(token) = spawn.and_then(|it| ast::names(&it).find(|it| it.text() == name)) {
                add(token.text_range(), format!("`{name}` is {what}"));
            }
        }

        let other_path = located.fault.is_mismatch().then_some(culprit.compared);
        for holding in std::iter::once(holding).chain(other_path) {
            let Some(site) = holding.since.filter(|&site| Some(site) != made_at) else { continue };
            let message = match holding.status {
                Status::Dropped => format!("{clock} is dropped here"),
                Status::RESUMED => format!("{clock} is resumed here"),
                status if status.is_in_doubt() => format!("{clock} changes here on one way only"),
                _ if matches!(
                    located.fault.violation,
                    Violation::NotDropped | Violation::NotDroppedOnThrow
                ) =>
                {
                    continue;
                }
                _ => format!("{clock} begins a new phase here"),
            };
            add(self.node_at(located, site).text_range(), message);
        }
    }
}

fn range(Located { fault, node, .. }: &Located) -> TextRange {
    let operand = || nodes::operands(node).nth(fault.operand?.index as usize);
    let token = match (fault.via.as_ref().map(|via| via.demand), fault.violation) {
        (Some(Demand::Clock(_) | Demand::Future(_)), _) => operand(),
        (Some(_), _)
        | (_, Violation::ResumeTwice | Violation::PhaseUnsure | Violation::ResumeWaitOnly) => None,
        (_, Violation::NotDropped | Violation::CatchMismatch) => nodes::last_token(node),
        (
            _,
            Violation::UnknownProcedure
            | Violation::DuplicateProcedure
            | Violation::UnsettledRecursion,
        ) => ast::names(node).next(),
        _ => operand(),
    };
    token.map_or_else(|| nodes::header(node), |token| token.text_range())
}

fn classify(Located { fault, node, .. }: &Located) -> (Code, Option<&'static str>) {
    let own_rule = match node.kind() {
        SyntaxKind::Resume => "T-resume",
        SyntaxKind::Drop => "T-drop",
        SyntaxKind::Async => "T-clock-seq",
        SyntaxKind::Next => "T-next",
        SyntaxKind::Force => "T-force",
        SyntaxKind::Finish => "T-finish",
        _ => "T-call",
    };
    let (code, rule) = match fault.violation {
        Violation::NotDropped => {
            let rule = node.parent().and_then(|parent| match parent.kind() {
                SyntaxKind::Async if nodes::is_future(&parent) => Some("T-future"),
                SyntaxKind::Async => Some("T-async"),
                SyntaxKind::Finish => Some("T-finish"),
                SyntaxKind::Procedure => Some("T-def"),
                _ => None,
            });
            (Code::ClockNotDropped, rule)
        }
        Violation::NextBeforeResume => (Code::NextBeforeResume, Some("T-next")),
        Violation::ResumeTwice => (Code::ResumeTwice, Some("T-resume")),
        Violation::UseAfterDrop => (Code::UseAfterDrop, Some("T-var")),
        Violation::NotRegistered => (Code::ClockNotRegistered, Some("T-var")),
        Violation::OutsideFinish => (Code::ClockOutsideFinish, Some("T-finish")),
        Violation::DuplicateClock => (Code::DuplicateClock, Some("T-clock-seq")),
        Violation::NotAClock | Violation::FutureAsClock => (Code::NotAClock, Some(own_rule)),
        Violation::UnboundVariable => (Code::UnboundVariable, Some("T-var")),
        Violation::NoImplicitClock => (Code::NoImplicitClock, None),
        Violation::BranchMismatch => (Code::BranchMismatch, Some("T-if")),
        Violation::LoopChangesClocks => (Code::LoopChangesClocks, Some("T-loop")),
        Violation::UnknownProcedure => (Code::UnboundVariable, Some("T-call")),
        Violation::ArgumentCount => (Code::WrongArgumentCount, Some("T-call")),
        Violation::DuplicateProcedure | Violation::DuplicateParameter => {
            (Code::DuplicateDefinition, None)
        }
        Violation::UnsettledRecursion => (Code::LimitExceeded, None),
        Violation::NotDroppedOnThrow => (Code::ClockNotDroppedOnThrow, Some("abrupt-end")),
        Violation::ThrowMismatch => (Code::ThrowMismatch, Some("join-R")),
        Violation::CatchMismatch => (Code::ThrowMismatch, Some("T-catch")),
        Violation::PhaseUnsure => (Code::PhaseUnsure, Some(own_rule)),
        Violation::BlocksWhileSignalling => (Code::BlocksWhileSignalling, Some(own_rule)),
        Violation::NotAFuture => (Code::NotAFuture, Some("T-force")),
        Violation::ModeExceedsParent => (Code::ModeExceedsParent, Some("T-async")),
        Violation::ResumeWaitOnly => (Code::ResumeWaitOnly, Some("T-resume")),
        Violation::MisspelledKeyword => (Code::MisspelledKeyword, None),
    };
    (code, if fault.via.is_some() { Some("T-call") } else { rule })
}
