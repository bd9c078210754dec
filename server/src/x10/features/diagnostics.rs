//! Gathers a file's diagnostics, each with its fixes.

use rowan::TextRange;
use syntax::x10::SyntaxError;

use super::{older_spellings, syntax_errors};
use crate::model::{
    Diagnostic, Diagnostics, Fix, FixAll, MAX_SHOWN_FAULTS, Round, allowed_codes, can_be_allowed,
};
use crate::x10::Snapshot;

pub(super) type Finding = (Diagnostic, Vec<Fix>);

impl Snapshot {
    /// Every source of diagnostics is listed here.
    fn findings(&self) -> Vec<Finding> {
        let file = self.source();
        let errors = file.syntax_errors().iter().copied();
        let (hints, errors): (Vec<_>, Vec<_>) = errors.partition(SyntaxError::is_older_spelling);
        let describe = |error: SyntaxError| {
            syntax_errors::finding(&file.parse().syntax(), &self.text().str(error.range), error)
        };
        let mut findings: Vec<_> =
            errors.into_iter().chain(hints).take(MAX_SHOWN_FAULTS).map(describe).collect();
        findings.extend(older_spellings::findings(file));
        findings.extend(self.clock_findings());
        findings.retain(|(diagnostic, _)| !self.is_allowed(diagnostic));
        findings
    }

    /// Up to a bound, in source order, and how many more there are. The gravest are kept.
    pub(crate) fn diagnostics_with_fixes(&self) -> (Vec<Finding>, usize) {
        let mut findings = self.findings();
        let unmade = self.source().syntax_errors().len().saturating_sub(MAX_SHOWN_FAULTS);
        let omitted = unmade + findings.len().saturating_sub(MAX_SHOWN_FAULTS);
        findings.sort_by_key(|(diagnostic, _)| diagnostic.severity);
        findings.truncate(MAX_SHOWN_FAULTS);
        findings.sort_by_key(|(diagnostic, _)| diagnostic.range.start());
        (findings, omitted)
    }

    pub(crate) fn diagnostics(&self) -> Diagnostics {
        let (findings, omitted) = self.diagnostics_with_fixes();
        Diagnostics { shown: findings.into_iter().map(|(shown, _)| shown).collect(), omitted }
    }

    pub(crate) fn quick_fixes(&self, range: TextRange) -> Vec<Finding> {
        let mut findings = self.findings();
        let line_at = |offset| self.text().line_range(self.text().line_of(offset));
        let lines = line_at(range.start()).cover(line_at(range.end()));
        findings.retain(|(diagnostic, fixes)| {
            let related =
                diagnostic.related.iter().filter(|it| it.file.is_none()).map(|it| it.range);
            let edited = fixes.iter().flat_map(|fix| &fix.edits).map(|edit| edit.range);
            !fixes.is_empty()
                && related
                    .chain(edited)
                    .chain([diagnostic.range])
                    .any(|it| it.intersect(lines).is_some())
        });
        findings
    }

    pub(crate) fn fix_all(&self) -> FixAll {
        FixAll::in_rounds(
            self,
            |fork, text| match fork {
                Some(mut fork) => {
                    fork.set_text(text);
                    fork
                }
                None => self.with_text(text),
            },
            |snapshot, _| {
                let fixes = snapshot
                    .findings()
                    .into_iter()
                    .filter_map(|(_, fixes)| fixes.into_iter().find(|fix| fix.safe));
                let syntax_errors = snapshot.source().syntax_errors().len();
                Round {
                    mends_syntax: false,
                    text: snapshot.text().clone(),
                    syntax_errors,
                    fixes: fixes.collect(),
                }
            },
        )
    }

    /// Whether a `// x10clocks: allow(code)` is among those stacked above its line.
    fn is_allowed(&self, diagnostic: &Diagnostic) -> bool {
        let text = self.text();
        let above = (0..text.line_of(diagnostic.range.start())).rev();
        let mut comments = above.map_while(|line| {
            let line = text.str(text.line_range(line));
            let comment = Some(line.trim_start()).filter(|line| line.starts_with("//"))?;
            Some(allowed_codes(comment)?.any(|code| code == diagnostic.code.as_str()))
        });
        can_be_allowed(diagnostic) && comments.any(|allows| allows)
    }
}
