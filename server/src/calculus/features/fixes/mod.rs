//! The fixes for each fault. A safe one keeps what the author evidently meant, and is applied in
//! bulk; the others need a person to choose.

mod exceptions;
mod handover;
mod names;
mod operations;
mod paths;
mod plan;
mod reach;
mod spelling;
mod statements;
mod tails;
mod waiting;

use std::cell::{OnceCell, RefCell};

use rowan::TextRange;
use rustc_hash::FxHashMap;
use syntax::clocks::{SyntaxKind, intended_keyword};

use super::diagnostics::{Cause, Context, Finding, Located};
use super::{Snapshot, nodes};
use crate::calculus::check::{Demand, MAX_ALTERNATIVES, Moment, State, Type};
use crate::calculus::ir::{Name, Violation};
use crate::model::{Diagnostic, Fix, MAX_SHOWN_FAULTS};

/// How many calls deep a fix looks for the operation to mend.
const MAX_CALL_DEPTH: usize = 32;

impl Snapshot {
    #[cfg(any(test, feature = "fuzzing"))]
    pub(crate) fn diagnostics_with_fixes(&self) -> (Vec<(Diagnostic, Vec<Fix>)>, usize) {
        self.fixes_up_to(MAX_SHOWN_FAULTS)
    }

    /// The diagnostics with their fixes, and how many more diagnostics there are.
    pub(super) fn fixes_up_to(&self, limit: usize) -> (Vec<(Diagnostic, Vec<Fix>)>, usize) {
        let context = Context::new(self);
        let (findings, omitted) = context.findings(limit);
        let fixes = Fixer::new(&context).fixes(&findings);
        (findings.into_iter().map(|it| it.diagnostic).zip(fixes).collect(), omitted)
    }

    /// The fixes for a cursor or selection: those of each diagnostic that shares a line with it,
    /// then of those that have a related place or a fix there.
    pub(crate) fn quick_fixes(&self, range: TextRange) -> Vec<(Diagnostic, Vec<Fix>)> {
        let lines = self.text().lines_around(range);
        let is_here = |range: TextRange| lines.intersect(range).is_some();
        let context = Context::new(self);
        let (mut findings, _) = context.findings(MAX_SHOWN_FAULTS);
        findings.retain(|finding| places(finding).any(is_here));
        findings.sort_by_key(|finding| !is_here(finding.diagnostic.range));
        let fixes = Fixer::new(&context).fixes(&findings);
        findings.into_iter().map(|it| it.diagnostic).zip(fixes).collect()
    }
}

/// Where a person might ask for a finding's fixes.
fn places(finding: &Finding) -> impl Iterator<Item = TextRange> {
    let mut more = Vec::new();
    match &finding.cause {
        Cause::Fault(Located { fault, node, .. })
            if fault.violation == Violation::NotDropped && fault.via.is_none() =>
        {
            let closers =
                std::iter::successors(nodes::last_token(node), syntax::clocks::ast::previous_token);
            let last_step = closers
                .into_iter()
                .find(|it| !matches!(it.kind(), SyntaxKind::RParen | SyntaxKind::Semicolon));
            more.extend(last_step.map(|it| it.text_range().cover(finding.diagnostic.range)));
            more.extend(node.parent().map(|it| nodes::header(&it)));
        }
        Cause::Fault(Located { fault, node, .. }) if fault.is_mismatch() => {
            more.push(node.text_range())
        }
        Cause::Syntax(syntax::clocks::SyntaxError {
            kind: syntax::clocks::ErrorKind::UnclosedParen(len),
            range,
        }) => {
            more.push(TextRange::empty(range.start() + len));
        }
        Cause::Braces(braces) => more.extend(braces),
        _ => {}
    }
    let related = finding.diagnostic.related.iter().map(|it| it.range);
    std::iter::once(finding.diagnostic.range).chain(related).chain(more)
}

/// Serves one request for fixes.
struct Fixer<'a> {
    context: &'a Context<'a>,
    binders: tails::Binders,
    occurrences: OnceCell<names::Occurrences<'a>>,
    /// How many names have been made up from each stem.
    made_up: RefCell<FxHashMap<String, u32>>,
}

impl<'a> Fixer<'a> {
    fn new(context: &'a Context<'a>) -> Self {
        let (binders, occurrences, made_up) = Default::default();
        Self { context, binders, occurrences, made_up }
    }

    /// The fixes of each finding, the best first.
    fn fixes(&self, findings: &[Finding]) -> Vec<Vec<Fix>> {
        let snapshot = self.context.snapshot;
        let mut all = Vec::new();
        let mut need_state = Vec::new();
        for finding in findings {
            snapshot.unwind_if_cancelled();
            all.push(match &finding.cause {
                Cause::Syntax(error) => Vec::from_iter(self.mend_syntax(*error)),
                Cause::Braces(braces) => vec![self.replace_braces(braces)],
                Cause::Fault(located) => {
                    let (fault, range) = (&located.fault, finding.diagnostic.range);
                    let mut fixes = self.for_fault(located, range, 0);
                    if let (Some(it), Some(names)) = (fault.operand, &fault.alternatives) {
                        fixes.extend(self.nearest_variable(range, it.name, names.iter().copied()));
                    } else if let Violation::NotRegistered | Violation::UnboundVariable =
                        fault.violation
                    {
                        need_state.push((all.len(), located, range));
                    }
                    fixes
                }
            });
        }
        let points = need_state.iter().map(|(_, located, _)| (&located.node, Moment::Before));
        snapshot.states(&self.context.map, points, |point, state| {
            let (index, located, range) = need_state[point];
            all[index].extend(self.for_fault_in(state, located, range));
        });
        // What a program with syntax errors means is a guess, so those are mended first.
        let is_guess = |it| snapshot.syntax_error_count() > 0 || self.context.is_smuggled(it);
        for (fixes, finding) in all.iter_mut().zip(findings) {
            if matches!(&finding.cause, Cause::Fault(located) if is_guess(located)) {
                fixes.iter_mut().for_each(|fix| fix.safe = false);
            }
        }
        all
    }

    fn for_fault(&self, located: &Located, range: TextRange, depth: usize) -> Vec<Fix> {
        let Located { fault, node, .. } = located;
        let demand = fault.via.as_ref().map(|via| via.demand);
        let earlier_next =
            fault.clocks.first().filter(|_| fault.violation == Violation::ResumeTwice);
        if let Some(next) = earlier_next.and_then(|it| self.context.assumption(located, it)) {
            return Vec::from_iter(self.insert_resumes(&next));
        }
        let fixes = match (demand, fault.violation) {
            (None, Violation::NotDroppedOnThrow | Violation::ThrowMismatch) => {
                [self.drop_finally(located).or_else(|| self.drop_on_throw(located)), None]
            }
            (None, Violation::CatchMismatch) => [self.insert_drops(located), None],
            (None | Some(Demand::NoClock(_)), Violation::BlocksWhileSignalling) => {
                [self.drop_before_forcing(located), None]
            }
            (None, Violation::ModeExceedsParent) => [self.grant_parents_mode(located), None],
            (None, Violation::ResumeWaitOnly) => {
                [self.remove_statement(located, node, "needless", false), None]
            }
            // No `resume` or `next` is right for a phase in doubt.
            _ if fault.violation != Violation::NotDropped && fault.has_phase_in_doubt() => {
                [None, None]
            }
            (None | Some(Demand::Phase(_)), Violation::NextBeforeResume) => {
                [self.insert_resumes(located), self.drop_early(located, false)]
            }
            (Some(Demand::Phase(_)), _) => {
                let first = self.earlier(located, SyntaxKind::Resume);
                [
                    first.and_then(|it| self.remove_statement(located, &it, "first", false)),
                    self.insert_next(located),
                ]
            }
            (Some(Demand::NoClock(_)), _) if fault.operand.is_none() => {
                [self.drop_early(located, true), None]
            }
            (Some(Demand::NoClock(_) | Demand::Aliasing), _) => {
                return self.inside_call(located, depth);
            }
            (_, Violation::NoImplicitClock) => [self.make_clocked(located), None],
            (Some(_), _) => [None, None],
            (_, Violation::NotDropped) => [self.insert_drops(located), self.stop_passing(located)],
            (_, Violation::ResumeTwice) => {
                let safe = !self.follows_mistyped_next(located);
                [self.remove_statement(located, node, "second", safe), self.insert_next(located)]
            }
            (_, Violation::UseAfterDrop) if node.kind() == SyntaxKind::Drop => {
                [self.remove_statement(located, node, "second", true), self.move_drop(located)]
            }
            (_, Violation::UseAfterDrop) => [self.move_drop(located), None],
            (_, Violation::OutsideFinish) => [self.make_inside_finish(located), None],
            (_, Violation::DuplicateClock) => [self.remove_duplicate(located), None],
            (_, Violation::BranchMismatch) => match self.postpone_drop(located) {
                None => [self.complete_arms(located), self.advance_arm(located)],
                better => [better, self.complete_arms(located)],
            },
            (_, Violation::LoopChangesClocks) => {
                [self.complete_loop(located), self.postpone_drop(located)]
            }
            (_, Violation::UnknownProcedure) => [self.nearest_procedure(range), None],
            (_, Violation::MisspelledKeyword) => {
                let keyword = fault.operand.and_then(|it| intended_keyword(self.name(it.name)));
                [keyword.map(|keyword| self.respell(range, keyword)), None]
            }
            _ => [None, None],
        };
        fixes.into_iter().flatten().collect()
    }

    /// The fixes that depend on Γ, or on the activities around the fault.
    fn for_fault_in(&self, state: &State, located: &Located, range: TextRange) -> Option<Fix> {
        let name = located.fault.operand?.name;
        match (located.fault.violation, state.lookup(name)) {
            (Violation::NotRegistered, Some(Type::Clock(id))) if located.fault.via.is_none() => {
                let (distance, _) =
                    state.nearest_holder(id).filter(|(_, status)| status.is_held())?;
                self.hand_down(located, distance)
            }
            (Violation::UnboundVariable, _) => {
                self.nearest_variable(range, name, state.latest_clock_names())
            }
            _ => None,
        }
    }

    /// The fixes of the operation inside a call. One for aliased arguments may not suit the
    /// procedure's other callers, and if it takes code away, the procedure on its own lacks that.
    fn inside_call(&self, located: &Located, depth: usize) -> Vec<Fix> {
        let cause = self.context.cause(located).filter(|_| depth < MAX_CALL_DEPTH);
        let mut fixes =
            cause.map_or_else(Vec::new, |it| self.for_fault(&it, it.node.text_range(), depth + 1));
        let calls = &self.context.snapshot.program().calls;
        let via = located.fault.via.as_ref();
        for fix in &mut fixes {
            let only_adds = fix.edits.iter().all(|edit| edit.range.is_empty());
            fix.safe &= via.is_some_and(|it| {
                it.variant == Default::default() || only_adds && calls.is_called_once(it.callee)
            });
            if depth == 0 {
                fix.title.push_str(" in the procedure");
            }
        }
        fixes
    }

    fn nearest_procedure(&self, range: TextRange) -> Option<Fix> {
        let snapshot = self.context.snapshot;
        let unknown = snapshot.text().str(range);
        let defined = snapshot.program().procedures().map(|it| self.name(it.name(&snapshot.db)));
        let mut alike: Vec<_> =
            defined.filter(|it| it.len().abs_diff(unknown.len()) <= 3).collect();
        // Those that begin alike come first, and the result does not depend on the table's order.
        let shared =
            |name: &str| name.bytes().zip(unknown.bytes()).take_while(|(a, b)| a == b).count();
        let rank = |name: &&'a str| (std::cmp::Reverse(shared(name)), *name);
        if alike.len() > MAX_ALTERNATIVES {
            alike.select_nth_unstable_by_key(MAX_ALTERNATIVES, rank);
            alike.truncate(MAX_ALTERNATIVES);
        }
        alike.sort_unstable_by_key(rank);
        Some(self.respell(range, spelling::nearest(&unknown, alike.into_iter())?))
    }

    fn name(&self, name: Name) -> &'a str {
        self.context.snapshot.name(name)
    }
}

/// "`a`" or "`a`, `b` and 3 more".
fn listed(names: &[&str]) -> Option<String> {
    Some(match names {
        [] => return None,
        [only] => format!("`{only}`"),
        [first, second] => format!("`{first}` and `{second}`"),
        [first, second, rest @ ..] => format!("`{first}`, `{second}` and {} more", rest.len()),
    })
}
