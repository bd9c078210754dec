//! Gathers a file's diagnostics, each with its fixes.

use rowan::TextRange;
use syntax::x10::{ErrorKind, OutdatedForm, SyntaxError};

use super::older_spellings;
use crate::model::{
    Code, Diagnostic, Diagnostics, Fix, FixAll, MAX_SHOWN_FAULTS, Round, Severity, TextEdit,
    allowed_codes, can_be_allowed,
};
use crate::x10::Snapshot;

pub(super) type Finding = (Diagnostic, Vec<Fix>);

impl Snapshot {
    /// Every source of diagnostics is listed here.
    fn findings(&self) -> Vec<Finding> {
        let file = self.source();
        let syntax_errors = file.syntax_errors().iter().take(MAX_SHOWN_FAULTS);
        let mut findings: Vec<_> = syntax_errors.map(|&error| self.syntax_error(error)).collect();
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

    fn syntax_error(&self, error: SyntaxError) -> Finding {
        let (code, label) = match error.kind {
            ErrorKind::TooDeep => (Code::LimitExceeded, "too deep"),
            ErrorKind::Expected(_) | ErrorKind::MissingSemicolon => {
                (Code::SyntaxError, "after this")
            }
            _ => (Code::SyntaxError, ""),
        };
        let diagnostic = Diagnostic {
            code,
            severity: Severity::Error,
            message: error.message(&self.text().str(error.range)),
            range: error.range,
            label: label.into(),
            related: Vec::new(),
            rule: None,
        };
        (diagnostic, self.syntax_fix(error).into_iter().collect())
    }

    fn syntax_fix(&self, SyntaxError { kind, range }: SyntaxError) -> Option<Fix> {
        let (title, range, text, safe) = match kind {
            // The statement may just be unfinished.
            ErrorKind::MissingSemicolon => {
                ("Insert `;`", TextRange::empty(range.end()), ";", false)
            }
            ErrorKind::Outdated(OutdatedForm::EqualsBeforeBlock) => {
                let equals = self.source().parse().syntax().covering_element(range).into_token()?;
                let blank = equals.prev_token().filter(|it| it.text() == " ");
                let range = blank.map_or(range, |it| it.text_range().cover(range));
                ("Remove the `=`", range, "", true)
            }
            _ => return None,
        };
        Some(Fix { title: title.into(), edits: vec![TextEdit { range, text: text.into() }], safe })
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
