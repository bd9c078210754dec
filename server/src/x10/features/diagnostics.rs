//! Gathers a file's diagnostics, each with its fixes.

use rowan::TextRange;
use syntax::x10::SyntaxError;

use super::{older_spellings, syntax_errors};
use crate::model::{Diagnostic, Diagnostics, Fix, MAX_SHOWN_FAULTS};
use crate::x10::Snapshot;

pub(super) type Finding = (Diagnostic, Vec<Fix>);

impl Snapshot {
    /// Every source of diagnostics is listed here.
    fn findings(&self, limit: usize) -> Vec<Finding> {
        if self.is_in_library() {
            return Vec::new();
        }
        let file = self.source();
        let errors = file.syntax_errors().iter().copied();
        let (hints, errors): (Vec<_>, Vec<_>) = errors.partition(SyntaxError::is_older_spelling);
        let describe = |error: SyntaxError| {
            syntax_errors::finding(&file.parse().syntax(), &self.text().str(error.range), error)
        };
        let mut findings: Vec<_> =
            errors.into_iter().chain(hints).take(limit).map(describe).collect();
        findings.extend(older_spellings::findings(file).take(limit));
        findings.extend(self.clock_findings());
        findings
    }

    /// In source order, and how many more there are. The gravest are kept.
    pub(super) fn fixes_up_to(&self, limit: usize) -> (Vec<Finding>, usize) {
        let mut findings = self.findings(limit);
        let counts = [self.source().syntax_errors().len(), self.source().older_spellings().len()];
        let unmade: usize = counts.map(|count| count.saturating_sub(limit)).iter().sum();
        let omitted = unmade + findings.len().saturating_sub(limit);
        findings.sort_by_key(|(diagnostic, _)| diagnostic.severity);
        findings.truncate(limit);
        findings.sort_by_key(|(diagnostic, _)| diagnostic.range.start());
        (findings, omitted)
    }

    pub(super) fn diagnostics_up_to(&self, limit: usize) -> Diagnostics {
        let (findings, omitted) = self.fixes_up_to(limit);
        Diagnostics { shown: findings.into_iter().map(|(shown, _)| shown).collect(), omitted }
    }

    pub(crate) fn quick_fixes(&self, range: TextRange) -> Vec<Finding> {
        let mut findings = self.findings(MAX_SHOWN_FAULTS);
        let lines = self.text().lines_around(range);
        findings.retain(|(diagnostic, fixes)| {
            let related =
                diagnostic.related.iter().filter(|it| it.file.is_none()).map(|it| it.range);
            let edited = fixes.iter().flat_map(|fix| &fix.edits).map(|edit| edit.range);
            related.chain(edited).chain([diagnostic.range]).any(|it| it.intersect(lines).is_some())
        });
        findings
    }
}

#[cfg(any(test, feature = "fuzzing"))]
impl Snapshot {
    #[cfg(test)]
    pub(crate) fn diagnostics(&self) -> Diagnostics {
        self.diagnostics_up_to(MAX_SHOWN_FAULTS)
    }

    pub(crate) fn diagnostics_with_fixes(&self) -> (Vec<Finding>, usize) {
        self.fixes_up_to(MAX_SHOWN_FAULTS)
    }
}
