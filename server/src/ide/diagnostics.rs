//! What is reported, of all that a language finds. Comments, settings and damage to the
//! text have their say here, alike for both languages.

use rowan::TextRange;

use super::allows::Allows;
use super::{Snapshot, damage};
use crate::model::{Code, Diagnostic, Diagnostics, Fix, MAX_SHOWN_FAULTS};

pub(super) type Finding = (Diagnostic, Vec<Fix>);

/// How many findings are gone through in search of those to show. Each takes memory.
pub(super) const MAX_REVIEWED: usize = 100 * MAX_SHOWN_FAULTS;

impl Snapshot {
    pub(crate) fn diagnostics(&self) -> Diagnostics {
        let (findings, omitted) = self.reported(|limit| self.without_fixes(limit));
        let shown = findings.into_iter().map(|(shown, _)| shown);
        Diagnostics { shown: shown.filter(|it| !self.is_being_typed(it)).collect(), omitted }
    }

    /// The start of a keyword is no slip while the cursor is at its end.
    fn is_being_typed(&self, diagnostic: &Diagnostic) -> bool {
        diagnostic.code == Code::MisspelledKeyword
            && self.typed_at == Some(diagnostic.range.end())
            && self.begins_keyword(&self.text().str(diagnostic.range))
    }

    /// The diagnostics with their untried fixes, and how many more diagnostics there are.
    pub(super) fn with_proposed_fixes(&self) -> (Vec<Finding>, usize) {
        self.reported(|limit| self.features.diagnostics_with_fixes(limit))
    }

    /// The diagnostics that concern a cursor or a selection, with their untried fixes.
    pub(super) fn proposed_at(&self, range: TextRange) -> Vec<Finding> {
        let (file, lines) = (&*self.features, self.text().lines_around(range));
        let is_here = |diagnostic: &Diagnostic| lines.intersect(diagnostic.range).is_some();
        let (allows, mut findings) = (Allows::of(file), file.quick_fixes(range));
        if !allows.is_empty() {
            let about_comments = allows.findings(&self.without_fixes(MAX_REVIEWED).0);
            findings.extend(about_comments.into_iter().filter(|(it, _)| is_here(it)));
        }
        self.review(&mut findings, &allows);
        findings
    }

    /// `find` gives up to so many of the language's findings, and how many more there are.
    fn reported(&self, find: impl Fn(usize) -> (Vec<Finding>, usize)) -> (Vec<Finding>, usize) {
        let (mut findings, mut omitted) = find(MAX_SHOWN_FAULTS);
        if let Some(damage) = damage::behind(self, &findings) {
            (findings, omitted) = (damage, 0);
        } else {
            let allows = Allows::of(&*self.features);
            // What is silenced must not use up the room of what is not.
            if omitted > 0 && !(allows.is_empty() && self.severities.is_empty()) {
                (findings, omitted) = find(MAX_REVIEWED);
            }
            findings.extend(allows.findings(&findings));
            self.review(&mut findings, &allows);
        }
        if findings.len() > MAX_SHOWN_FAULTS {
            findings.sort_by_key(|(diagnostic, _)| diagnostic.severity);
            omitted += findings.drain(MAX_SHOWN_FAULTS..).len();
        }
        findings.sort_by_key(|(diagnostic, _)| diagnostic.range.start());
        (findings, omitted)
    }

    /// Drops what is silenced or turned off, and gives the rest their configured severities.
    fn review(&self, findings: &mut Vec<Finding>, allows: &Allows) {
        findings.retain_mut(|(diagnostic, _)| {
            let severity = self.severities.get(&diagnostic.code).copied();
            let severity = severity.unwrap_or(Some(diagnostic.severity));
            let kept = severity.filter(|_| !allows.silence(diagnostic));
            kept.map(|severity| diagnostic.severity = severity).is_some()
        });
    }

    fn without_fixes(&self, limit: usize) -> (Vec<Finding>, usize) {
        let Diagnostics { shown, omitted } = self.features.diagnostics(limit);
        (shown.into_iter().map(|it| (it, Vec::new())).collect(), omitted)
    }

    pub(super) fn damage(&self) -> Option<Vec<Finding>> {
        if self.syntax_error_count() == 0 {
            return None;
        }
        damage::behind(self, &self.without_fixes(MAX_SHOWN_FAULTS).0)
    }
}
