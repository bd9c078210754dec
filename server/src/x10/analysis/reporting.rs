//! Where each finding is shown. A routine shows the faults that it has whoever calls it, and its
//! callers show those that they cause.

use indexmap::IndexSet;
use salsa::Database;

use super::fault::Fault;
use super::search::Witness;
use super::verdict::{Finding, findings, needs_runs};
use crate::x10::effects::callers;
use crate::x10::items::Item;

/// How many routines are asked whether they can have a fault of their callee's.
const MAX_ASKED: usize = 16;

#[derive(PartialEq, Eq)]
pub(crate) struct Report {
    pub(crate) fault: Fault,
    pub(crate) is_certain: bool,
    /// Clauses such as "`n` is 1".
    pub(crate) conditions: Vec<String>,
    pub(super) witness: Option<Witness>,
}

#[salsa::tracked]
pub(crate) fn reports(db: &dyn Database, routine: Item) -> Vec<Report> {
    let mut reports = Vec::<Report>::new();
    if !needs_runs(db, routine) {
        return reports;
    }
    for finding in &findings(db, routine).all {
        let fault = &finding.fault;
        let below = fault.calls.iter().filter(|call| call.callee != routine).filter_map(|call| {
            let mut own = findings(db, call.callee).all.iter();
            Some((
                call,
                own.find(|it| {
                    is_same_slip(&it.fault, fault) && it.fault.calls.len() < fault.calls.len()
                })?,
            ))
        });
        let below: Vec<_> = below.collect();
        if below.iter().any(|(call, own)| is_shown(db, call.callee, own))
            || !is_shown(db, routine, finding)
            || reports.iter().any(|it| it.fault.is_same_as(fault))
        {
            continue;
        }
        // The callee knows which of its parameters matter, and this call knows their values.
        let arguments = below.iter().take(1).flat_map(|(call, own)| {
            let matters =
                |name: &String| own.conditions.iter().any(|it| it.1.as_ref() == Some(name));
            call.numbers
                .iter()
                .filter(move |it| matters(&it.0))
                .map(|(name, value)| format!("`{name}` is {value}"))
        });
        let conditions: IndexSet<_> =
            finding.conditions.iter().map(|it| it.0.clone()).chain(arguments).collect();
        let (is_certain, witness) = (finding.is_certain, finding.witness.clone());
        reports.push(Report {
            fault: fault.clone(),
            is_certain,
            conditions: conditions.into_iter().collect(),
            witness,
        });
    }
    reports
}

fn is_same_slip(first: &Fault, second: &Fault) -> bool {
    (first.code, first.at) == (second.code, second.at)
}

fn is_shown(db: &dyn Database, routine: Item, finding: &Finding) -> bool {
    match finding {
        Finding { depends_on_caller: true, .. } => callers(db, routine).is_empty(),
        Finding { has_inputs: true, fault, .. } => is_borne_out(db, routine, fault),
        _ => true,
    }
}

/// The instances of a routine are made up, so its real callers have the last word. They refute a
/// fault if each of them runs the operation and none goes wrong.
fn is_borne_out(db: &dyn Database, routine: Item, fault: &Fault) -> bool {
    let (mut asked, mut next) = (IndexSet::from([routine]), 0);
    while let Some(&callee) = asked.get_index(next) {
        next += 1;
        if callers(db, callee).is_empty() || next > MAX_ASKED {
            return true;
        }
        for &caller in callers(db, callee) {
            let theirs = findings(db, caller);
            match theirs.all.iter().find(|it| is_same_slip(&it.fault, fault)) {
                Some(finding) if finding.has_inputs => _ = asked.insert(caller),
                None if theirs.bound.is_none() && theirs.operations.contains(&fault.at) => {}
                _ => return true,
            }
        }
    }
    // Routines that only call one another refute nothing.
    asked.iter().all(|&it| callers(db, it).iter().all(|caller| asked.contains(caller)))
}
