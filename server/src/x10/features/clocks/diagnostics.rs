//! A report as a diagnostic: a title with its witness, and labelled places.

use super::{head_of, last_token_range, node_of};
use crate::model::{Code, Diagnostic, Fix, Related, Severity};
use crate::x10::Snapshot;
use crate::x10::analysis::{Report, reports, routine_name};

impl Snapshot {
    pub(in crate::x10) fn clock_findings(&self) -> Vec<(Diagnostic, Vec<Fix>)> {
        let mut seen = rustc_hash::FxHashSet::default();
        let mut all = Vec::new();
        for &routine in self.routines_with_clocks() {
            let reports = reports(self.db(), routine);
            // The discipline's fixes could undo that of a fault, so they wait until it is mended.
            let has_error = reports.iter().any(|it| it.is_certain && it.fault.code.is_failure());
            // A local class is run by its owner, and also by itself.
            for report in reports.iter().filter(|it| seen.insert((it.fault.code, it.fault.shown))) {
                let diagnostic = self.diagnostic(report);
                let remedies = report
                    .fault
                    .remedies
                    .iter()
                    .filter(|_| diagnostic.rule.is_none() || !has_error);
                let fixes = remedies.filter_map(|it| self.fix(it, report.fault.shown)).collect();
                all.push((diagnostic, fixes));
            }
        }
        all
    }

    pub(super) fn diagnostic(&self, report: &Report) -> Diagnostic {
        let (db, fault) = (self.db(), &report.fault);
        let rule = match fault.code {
            Code::ClockNotDropped => Some("T-async"),
            Code::ResumeTwice => Some("T-resume"),
            Code::NextBeforeResume => Some("T-next"),
            Code::ClockOutsideFinish => Some("T-finish"),
            _ => None,
        };
        let (node, is_inside_call) = (node_of(db, fault.shown), fault.at != fault.shown);
        let range = if fault.code == Code::ClockNotDropped && !is_inside_call {
            last_token_range(&node)
        } else {
            head_of(db, fault.shown)
        };

        let calls = fault
            .calls
            .iter()
            .map(|it| (it.at, format!("this calls {}", routine_name(db, it.callee))));
        let is_labelled = fault.labels.iter().any(|it| it.0 == fault.at);
        let inside =
            (is_inside_call && !is_labelled).then(|| (fault.at, "it goes wrong here".to_owned()));
        let (mut related, mut label) = (Vec::<Related>::new(), String::new());
        for (point, message) in calls.chain(fault.labels.iter().cloned()).chain(inside) {
            let Some(file) = point.routine.file(db) else { continue };
            let place = Related { file: self.other_file(file), range: head_of(db, point), message };
            if place.file.is_none() && place.range == range {
                label = if label.is_empty() { place.message } else { label };
            } else if !related.contains(&place) {
                related.push(place);
            }
        }
        let is_error = report.is_certain && fault.code.is_failure();
        let severity = if is_error { Severity::Error } else { Severity::Warning };
        Diagnostic {
            code: fault.code,
            severity,
            message: self.message(report),
            range,
            label,
            related,
            rule,
        }
    }

    fn message(&self, Report { fault, is_certain, conditions, .. }: &Report) -> String {
        let callee = fault.calls.iter().find(|it| it.at == fault.shown).or(fault.calls.first());
        let mut message = match callee.filter(|_| fault.at != fault.shown) {
            Some(call) => format!("in {}, {}", routine_name(self.db(), call.callee), fault.title),
            None => fault.title.clone(),
        };
        let mut witness = Vec::from_iter(
            (!conditions.is_empty()).then(|| format!("when {}", conditions.join(" and "))),
        );
        if witness.is_empty()
            && !is_certain
            && fault.proviso.is_none()
            && !matches!(fault.code, Code::AdvanceWithoutClock | Code::DuplicateClock)
        {
            witness.push("on some paths".into());
        }
        witness.extend(fault.round.map(|round| format!("in round {round}")));
        witness.extend(fault.proviso.clone());
        if !witness.is_empty() {
            message += &format!(" ({})", witness.join(", "));
        }
        message
    }
}
