//! Chooses the fixes for each round of fix-all.

use rustc_hash::FxHashSet;

use super::Fixer;
use crate::calculus::features::diagnostics::{Cause, Context};
use crate::calculus::features::{Document, Snapshot};
use crate::calculus::ir::Unit;
use crate::model::{Fix, FixAll, Round, Screen};

/// For this many rounds, callers wait for their callees. A longer chain is then mended at once.
const ORDERED_ROUNDS: usize = 20;

impl Snapshot {
    #[cfg(any(test, feature = "fuzzing"))]
    pub(crate) fn fix_all(&self) -> FixAll {
        self.fix_screened(&|_| Box::new(|_| true))
    }

    pub(crate) fn fix_screened(&self, screen: Screen<'_>) -> FixAll {
        FixAll::in_rounds(
            self,
            |last, text| {
                drop(last);
                Document::new(text).snapshot()
            },
            |snapshot, count| {
                self.unwind_if_cancelled();
                let fixes = snapshot.safe_fixes(screen, count < ORDERED_ROUNDS);
                Round {
                    text: snapshot.text().clone(),
                    syntax_errors: snapshot.syntax_error_count(),
                    fixes,
                    mends_syntax: snapshot.syntax_error_count() > 0,
                }
            },
        )
    }

    /// What a program with syntax errors means is a guess, so those are mended first.
    fn safe_fixes(&self, screen: Screen<'_>, callees_first: bool) -> Vec<Fix> {
        let context = Context::new(self);
        let (mut findings, _) = context.findings(usize::MAX);
        let is_wanted = screen(self);
        findings.retain(|finding| is_wanted(&finding.diagnostic));
        if self.syntax_error_count() > 0 {
            findings.retain(|finding| !matches!(finding.cause, Cause::Fault(_)));
        }
        let safe = Fixer::new(&context)
            .fixes(&findings)
            .into_iter()
            .map(|it| it.into_iter().find(|fix| fix.safe));
        let routines = findings.iter().map(|finding| match &finding.cause {
            Cause::Fault(located) => self.routine(located.unit),
            Cause::Syntax(_) | Cause::Braces(_) => self.program().main,
        });
        let mut fixes: Vec<_> =
            routines.zip(safe).filter_map(|(routine, fix)| Some((routine, fix?))).collect();
        if callees_first {
            let waiting = self.callers_of(fixes.iter().map(|&(routine, _)| routine).collect());
            // Procedures that call one another would wait for ever.
            if fixes.iter().any(|(routine, _)| !waiting.contains(routine)) {
                fixes.retain(|(routine, _)| !waiting.contains(routine));
            }
        }
        fixes.into_iter().map(|(_, fix)| fix).collect()
    }

    /// The procedure or main program that a unit is part of.
    fn routine(&self, unit: Unit) -> Unit {
        if unit.procedure(&self.db).is_some() { unit } else { self.program().main }
    }

    /// The routines whose faults may change when these are mended.
    fn callers_of(&self, mut pending: Vec<Unit>) -> FxHashSet<Unit> {
        pending.dedup();
        let mut found = FxHashSet::default();
        while let Some(routine) = pending.pop() {
            let callee = routine.procedure(&self.db).and_then(|procedure| procedure.callee);
            let callers =
                callee.into_iter().flat_map(|callee| self.program().calls.callers(callee));
            pending
                .extend(callers.map(|caller| self.routine(caller)).filter(|&it| found.insert(it)));
        }
        found
    }
}
