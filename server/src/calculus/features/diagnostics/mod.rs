//! Turns faults and syntax errors into diagnostics. This is where positions are attached.

mod braces;
mod extensions;
mod faults;
mod finishes;
mod words;

use std::cell::OnceCell;
use std::sync::Arc;

use rowan::TextRange;
use syntax::clocks::{ErrorKind, SyntaxError, SyntaxNode};

use super::Snapshot;
use crate::calculus::check::{self, Analysis, Culprit, Fault, Origin};
use crate::calculus::ir::{Site, SourceMap, Unit};
use crate::model::{Code, Diagnostic, Diagnostics, Severity};

pub(super) struct Finding {
    pub(super) diagnostic: Diagnostic,
    pub(super) cause: Cause,
}

pub(super) enum Cause {
    Syntax(SyntaxError),
    /// Each `{` and `}` of a file whose blocks are written in those.
    Braces(Vec<TextRange>),
    Fault(Located),
}

/// A fault, with what it takes to find its parts in the text.
pub(super) struct Located {
    pub(super) fault: Fault,
    pub(super) node: SyntaxNode,
    pub(super) unit: Unit,
    analysis: Arc<Analysis>,
}

/// Serves one request for diagnostics or fixes.
pub(super) struct Context<'a> {
    pub(super) snapshot: &'a Snapshot,
    pub(super) map: SourceMap<'a>,
    smuggled: OnceCell<finishes::Smuggled>,
}

impl Snapshot {
    #[cfg(test)]
    pub(crate) fn diagnostics(&self) -> Diagnostics {
        self.diagnostics_up_to(crate::model::MAX_SHOWN_FAULTS)
    }

    pub(super) fn diagnostics_up_to(&self, limit: usize) -> Diagnostics {
        let (findings, omitted) = Context::new(self).findings(limit);
        Diagnostics { shown: findings.into_iter().map(|it| it.diagnostic).collect(), omitted }
    }
}

impl<'a> Context<'a> {
    pub(super) fn new(snapshot: &'a Snapshot) -> Self {
        Self { snapshot, map: snapshot.source_map(), smuggled: OnceCell::new() }
    }

    /// Up to `limit` findings in source order, and how many more there are. When some must be left
    /// out, syntax errors are kept first and warnings last.
    pub(super) fn findings(&self, limit: usize) -> (Vec<Finding>, usize) {
        if let Some(braces) = self.braces() {
            return (vec![braces], 0);
        }
        let errors = self.snapshot.parse().errors();
        let mut units = self.snapshot.ledger.lock().faulty(&self.snapshot.db);
        units.sort_by_cached_key(|&(unit, _)| self.path_to(unit));
        self.smuggled.get_or_init(|| self.find_smuggled(&units));
        let reported = units.iter().flat_map(|(unit, analysis)| {
            let is_left = move |fault: &&Fault| {
                let is_excused = |it| self.is_dropped_in_finish((*unit, analysis), fault, it);
                fault.clocks.is_empty() || !fault.clocks.iter().all(is_excused)
            };
            analysis.reported().filter(is_left).map(move |fault| (*unit, analysis, fault))
        });
        let reported: Vec<_> = reported.collect();
        let total = errors.len() + reported.len();

        let faults = |is_error: bool| {
            let wanted = reported.iter().filter(move |it| it.2.is_error() == is_error);
            wanted.map(|&(unit, analysis, fault)| {
                let mut shown = fault.clone();
                shown.clocks.retain(|it| !self.is_dropped_in_finish((unit, analysis), fault, it));
                self.fault(self.locate(unit, analysis.clone(), shown))
            })
        };
        let all =
            errors.iter().map(|&it| self.syntax_error(it)).chain(faults(true)).chain(faults(false));
        let mut findings: Vec<_> =
            all.inspect(|_| self.snapshot.unwind_if_cancelled()).take(limit).collect();
        findings.sort_by_key(|finding| finding.diagnostic.range.start());
        (findings, total.saturating_sub(limit))
    }

    /// Orders units as the text does, without looking at the text.
    fn path_to(&self, unit: Unit) -> Vec<Site> {
        let outwards =
            std::iter::successors(self.map.outer_place(unit), |it| self.map.outer_place(it.unit));
        let mut path: Vec<_> = outwards.map(|place| place.site).collect();
        path.reverse();
        path
    }

    fn locate(&self, unit: Unit, analysis: Arc<Analysis>, fault: Fault) -> Located {
        Located { node: self.map.node(unit.at(fault.site)), fault, unit, analysis }
    }

    /// What goes wrong inside the call at which `located` is reported.
    pub(super) fn cause(&self, located: &Located) -> Option<Located> {
        let db = &self.snapshot.db;
        let (unit, analysis, fault) = check::cause(db, located.fault.via.as_ref()?)?;
        Some(self.locate(unit, analysis, fault))
    }

    /// The earlier operation of a procedure that needs the clock in the other phase.
    pub(super) fn assumption(&self, located: &Located, culprit: &Culprit) -> Option<Located> {
        let fault =
            located.analysis.assumption(culprit).filter(|it| it.site != located.fault.site)?;
        Some(self.locate(located.unit, located.analysis.clone(), fault.clone()))
    }

    pub(super) fn origin(&self, located: &Located, culprit: &Culprit) -> Origin {
        check::origin(&self.snapshot.db, located.unit, &located.analysis, culprit.id)
    }

    pub(super) fn node_at(&self, located: &Located, site: Site) -> SyntaxNode {
        self.map.node(located.unit.at(site))
    }

    fn syntax_error(&self, error: SyntaxError) -> Finding {
        let (code, label) = match error.kind {
            ErrorKind::Misspelled(_) | ErrorKind::LookAlike(_) => {
                (Code::MisspelledKeyword, "not a keyword")
            }
            ErrorKind::Exceeds(_) => (Code::LimitExceeded, "past the limit"),
            ErrorKind::Expected(_) | ErrorKind::MissingSemicolon | ErrorKind::MissingIn => {
                (Code::SyntaxError, "after this")
            }
            _ => (Code::SyntaxError, ""),
        };
        let diagnostic = Diagnostic {
            code,
            severity: Severity::Error,
            message: error.message(&self.snapshot.text().str(error.range)),
            range: error.range,
            label: label.into(),
            related: Vec::new(),
            rule: None,
        };
        Finding { diagnostic, cause: Cause::Syntax(error) }
    }
}
