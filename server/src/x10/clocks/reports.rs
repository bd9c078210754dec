//! Turns what the paths have shown into diagnostics.

use rowan::TextRange;
use rustc_hash::FxHashMap;
use syntax::x10::SyntaxKind::*;
use syntax::x10::SyntaxNode;
use syntax::x10::ast::{self, AstNode};

use super::explore::{explore, routines};
use super::findings::{Finding, Observations, Remedy};
use super::world::{World, name_of};
use crate::model::{Code, Diagnostic, Related, Severity};

pub(super) struct Report {
    pub(super) diagnostic: Diagnostic,
    pub(super) remedies: Vec<Remedy>,
    pub(super) is_assumed: bool,
}

/// What the paths through one member of a class have shown.
pub(super) struct Outcome {
    pub(super) reports: Vec<Report>,
    /// The routines that it was followed into.
    pub(super) inlined: Vec<SyntaxNode>,
    pub(super) has_clocks: bool,
}

pub(super) fn analyse(world: &World<'_>, member: &SyntaxNode) -> Outcome {
    let (mut reports, mut inlined, mut has_clocks) = (Vec::<Report>::new(), Vec::new(), false);
    let mut callees: FxHashMap<SyntaxNode, Observations> = FxHashMap::default();
    for routine in routines(world, member) {
        let (seen, _) = explore(world, &routine, false);
        for tally in seen.tallies.values() {
            let Finding { code, site, is_assumed, .. } = &tally.finding;
            let is_credible = match code {
                Code::AdvanceWithoutClock => seen.was_seen_each_time(tally),
                _ => tally.is_likely || seen.is_certain(tally),
            };
            if !is_credible {
                continue;
            }
            // A fault that a callee has whoever calls it is shown there.
            let is_callees_own =
                site.through.iter().filter(|it| ast::Callable::can_cast(it.kind())).any(|callee| {
                    let own = callees
                        .entry(callee.clone())
                        .or_insert_with(|| explore(world, callee, false).0);
                    let mut own = own.tallies.values().map(|it| &it.finding);
                    own.any(|it| {
                        (it.code, &it.site.operation, it.is_assumed)
                            == (*code, &site.operation, false)
                    })
                });
            let was_assumed_before = *is_assumed && inlined.contains(&routine);
            let diagnostic = diagnostic(&tally.finding, seen.is_certain(tally));
            let is_repeated = reports
                .iter()
                .any(|it| (it.diagnostic.code, it.diagnostic.range) == (*code, diagnostic.range));
            if !is_callees_own && !was_assumed_before && !is_repeated {
                reports.push(Report {
                    diagnostic,
                    remedies: seen.remedies(&tally.finding),
                    is_assumed: *is_assumed,
                });
            }
        }
        inlined.extend(seen.inlined);
        has_clocks |= seen.has_clocks;
    }
    // The discipline's fixes could undo that of a fault, so they wait until it is mended.
    if reports.iter().any(|it| it.diagnostic.severity == Severity::Error) {
        let of_discipline = reports.iter_mut().filter(|it| it.diagnostic.rule.is_some());
        of_discipline.for_each(|it| it.remedies.clear());
    }
    Outcome { reports, inlined, has_clocks }
}

fn diagnostic(finding: &Finding, is_certain: bool) -> Diagnostic {
    let Finding { code, site, .. } = finding;
    let rule = match code {
        Code::ClockNotDropped => Some("T-async"),
        Code::ResumeTwice => Some("T-resume"),
        Code::NextBeforeResume => Some("T-next"),
        Code::ClockOutsideFinish => Some("T-finish"),
        _ => None,
    };
    let is_failure = rule.is_none() && *code != Code::AdvanceWithoutClock;
    let is_inside_call = site.operation != site.shown;
    let mut message = String::new();
    if finding.is_assumed {
        message += "unless the caller has resumed the clock, ";
    } else if !is_certain {
        message += "on some path, ";
    }
    if is_inside_call {
        let callee = site.through.iter().find_map(name_of);
        message +=
            &callee.map_or("in the code that this calls, ".into(), |name| format!("in `{name}`, "));
    }
    message += &finding.message;

    let ends_body = *code == Code::ClockNotDropped && !is_inside_call;
    let end = site.shown.last_token().filter(|_| ends_body);
    let range = end.map_or_else(|| head(&site.shown), |token| token.text_range());
    let inside = is_inside_call.then(|| (site.operation.clone(), "it goes wrong here".to_owned()));
    let root = site.shown.ancestors().last();
    let mut related = Vec::<Related>::new();
    for (node, message) in
        finding.related.iter().chain(&inside).filter(|(node, _)| node.ancestors().last() == root)
    {
        if head(node) != range && related.iter().all(|it| it.range != head(node)) {
            related.push(Related { file: None, range: head(node), message: message.clone() });
        }
    }
    let severity = if is_failure && is_certain { Severity::Error } else { Severity::Warning };
    let label = if is_inside_call { "in this call" } else { "" };
    Diagnostic { code: *code, severity, message, range, label: label.into(), related, rule }
}

/// A construct without its body.
pub(super) fn head(node: &SyntaxNode) -> TextRange {
    let range = node.text_range();
    let has_body = !ast::Expr::can_cast(node.kind()) || matches!(node.kind(), NewExpr | FinishExpr);
    let body = node
        .children()
        .find(|it| ast::Stmt::can_cast(it.kind()) || it.kind() == ClassBody)
        .filter(|_| has_body);
    let before = body.and_then(|body| {
        std::iter::successors(body.prev_sibling_or_token(), |it| it.prev_sibling_or_token())
            .find(|it| !it.kind().is_trivia())
    });
    before.map_or(range, |it| TextRange::new(range.start(), it.text_range().end()))
}
