//! The type checker, as salsa queries over the units of the IR.
//!
//! The paper's rules are in [`rules`]; those beyond it in [`control`], [`procedures`], [`calls`],
//! [`exceptions`], [`futures`] and [`modes`]. A unit's analysis depends on the rest of the program
//! only through its [`entry`], the summaries of what it calls, and the [`outlines`] of its bodies.

mod activity;
mod aliasing;
mod calls;
mod checker;
mod control;
mod entry;
mod exceptions;
mod fault;
mod futures;
mod joins;
mod ledger;
mod modes;
mod outlines;
mod parallel;
mod premises;
mod procedures;
mod recursion;
mod replay;
mod rules;
mod scope;
mod state;
mod variants;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use salsa::plumbing::AsId;

pub(crate) use self::activity::{Holding, Status};
pub(crate) use self::checker::Moment;
use self::checker::{Alone, Checker, Child};
pub(crate) use self::fault::{Culprit, Demand, Fault, Via};
pub(crate) use self::ledger::Ledger;
#[cfg(test)]
pub(crate) use self::premises::Waiver;
pub(crate) use self::replay::replay;
use self::scope::History;
pub(crate) use self::scope::{Clock, ClockId, Naming, Origin, Type};
pub(crate) use self::state::{MAX_ALTERNATIVES, State};
use self::variants::Variant;
use crate::base::{Db, IdMap, with_stack};
use crate::calculus::ir::{Procedure, Site, Summary, Unit, Verdict, Violation};

/// Why a small procedure asks what it does is cheaper to find out again than to keep.
const MAX_SITES_TO_EXPLAIN_AFRESH: u32 = 256;

/// All that the checker found in one unit.
#[derive(Clone, Debug, Default)]
pub(crate) struct Analysis {
    /// In the order of evaluation.
    faults: Vec<Fault>,
    /// Of a procedure that leaves errors to its callers, those that it has for any of them.
    own_errors: Vec<Fault>,
    clocks: Vec<Clock>,
    summary: Option<Summary>,
    /// The summary for other modes or futures, if the procedure seems to be meant for those.
    intended: Option<Box<Summary>>,
    reasons: FxHashMap<Demand, Fault>,
    history: History,
    children: IdMap<Unit, Child>,
}

/// What is remembered of a unit's check.
#[derive(Clone, Default)]
struct Checked {
    /// Of a procedure, for arguments that are distinct clocks.
    summary: Option<Summary>,
    /// Only where it says more, which for most units it does not.
    analysis: Option<Arc<Analysis>>,
}

#[salsa::tracked(no_eq)]
fn checked(db: &dyn Db, unit: Unit) -> Checked {
    let analysis = match (unit.procedure(db), unit.cycle(db)) {
        (None, _) => activity_analysis(db, unit),
        (Some(procedure), None) => procedure_analysis(db, unit, procedure),
        (Some(_), Some(cycle)) => {
            let analysis = recursion::cycle_analyses(db, cycle[0]).get(&unit).cloned();
            let analysis = analysis.map(|default| match variants::intended(db, unit, &default) {
                Some(intended) => Arc::new(Analysis::clone(&default).meant_as(intended)),
                None => default,
            });
            return Checked {
                summary: analysis.as_ref().and_then(|it| it.summary.clone()),
                analysis,
            };
        }
    };
    let says_more = !analysis.faults.is_empty()
        || !analysis.children.is_empty()
        || !analysis.reasons.is_empty() && unit.body(db).size() >= MAX_SITES_TO_EXPLAIN_AFRESH;
    Checked { summary: analysis.summary.clone(), analysis: says_more.then(|| Arc::new(analysis)) }
}

/// The summary of a small procedure that has nothing to report, as most are.
fn plain_summary(db: &dyn Db, unit: Unit, procedure: &Procedure) -> Option<Summary> {
    if unit.body(db).size() >= MAX_SITES_TO_EXPLAIN_AFRESH || is_duplicate(db, unit, procedure) {
        return None;
    }
    let mut checker = Checker::new(db, unit, Alone);
    checker.inference.skips_reasons = true;
    let analysis = checker.t_def(procedure, &Variant::default());
    analysis.summary.filter(|_| analysis.faults.is_empty())
}

fn is_duplicate(db: &dyn Db, unit: Unit, procedure: &Procedure) -> bool {
    procedure.callee.is_some_and(|callee| callee.definition(db) != Some(unit))
}

fn activity_analysis(db: &dyn Db, unit: Unit) -> Analysis {
    let entry = entry::entry(db, unit);
    let mut checker = Checker::new(db, unit, Alone);
    checker.begin_with(entry);
    checker.activity_body(unit.body(db));
    checker.into_analysis(None)
}

fn procedure_analysis(db: &dyn Db, unit: Unit, procedure: &Procedure) -> Analysis {
    let mut analysis = Checker::new(db, unit, Alone).t_def(procedure, &Variant::default());
    if is_duplicate(db, unit, procedure) {
        analysis.faults.insert(0, Fault::new(Violation::DuplicateProcedure, Site::ROOT));
        return analysis;
    }
    let own = aliasing::own_errors(db, unit, procedure, &analysis);
    let is_mended = own.as_ref().is_some_and(Vec::is_empty);
    if !is_mended && let Some(intended) = variants::intended(db, unit, &analysis) {
        return analysis.meant_as(intended);
    }
    if let Some(own) = own {
        analysis.summary = analysis.summary_for_callers(Some(&own));
        analysis.own_errors = own;
    }
    analysis
}

/// A procedure's summary for arguments that are distinct clocks, in the modes that it is meant for.
pub(crate) fn summary(db: &dyn Db, procedure: Unit) -> Summary {
    let intended = checked(db, procedure).analysis.as_ref().and_then(|it| it.intended.clone());
    intended.map_or_else(|| default_summary(db, procedure), |it| *it)
}

fn default_summary(db: &dyn Db, procedure: Unit) -> Summary {
    checked(db, procedure).summary.clone().unwrap_or_else(|| Summary::diverging(0))
}

#[salsa::tracked]
fn variant_summary(db: &dyn Db, procedure: Unit, variant: Variant) -> Summary {
    db.aliased_procedures().lock().insert(procedure.as_id());
    let default = default_summary(db, procedure);
    let analysis = with_stack(|| variant_analysis(db, procedure, &variant));
    let own = (default.verdict != Verdict::Faulty).then(|| own_errors(db, procedure));
    analysis.and_then(|it| it.summary_for_callers(own)).unwrap_or(default)
}

fn own_errors(db: &dyn Db, procedure: Unit) -> &[Fault] {
    checked(db, procedure).analysis.as_ref().map_or(&[], |it| &it.own_errors)
}

/// `None` if the variant has not as many arguments as there are parameters.
fn variant_analysis(db: &dyn Db, unit: Unit, variant: &Variant) -> Option<Analysis> {
    let procedure = unit.procedure(db).filter(|it| variant.fits(it.parameters.len()))?;
    Some(match unit.cycle(db) {
        Some(cycle) => recursion::variant_analysis(db, cycle, unit, variant.clone()),
        None => Checker::new(db, unit, Alone).t_def(procedure, variant),
    })
}

/// What goes wrong inside a call, and in which procedure.
pub(crate) fn cause(db: &dyn Db, via: &Via) -> Option<(Unit, Arc<Analysis>, Fault)> {
    let unit = via.callee.definition(db)?;
    let analysis = match &checked(db, unit).analysis {
        _ if via.variant != Variant::default() => {
            Arc::new(variant_analysis(db, unit, &via.variant)?)
        }
        Some(analysis) => analysis.clone(),
        None => Arc::new(procedure_analysis(db, unit, unit.procedure(db)?)),
    };
    let fault = match via.demand {
        Demand::Aliasing => aliasing::callers_error(&analysis, own_errors(db, unit)),
        demand => analysis.reasons.get(&demand),
    };
    let fault = fault?.clone();
    Some((unit, analysis, fault))
}

/// Where a clock of a unit's analysis comes from, looking through the units around it.
pub(crate) fn origin(db: &dyn Db, unit: Unit, within: &Analysis, id: ClockId) -> Origin {
    match within.clocks[id.0 as usize].origin {
        Origin::Outer => {
            let (maker, id) = entry::makers(db, unit)[id.0 as usize];
            let around = checked(db, maker).analysis.as_ref().expect("a unit with children");
            around.clocks[id.0 as usize].origin
        }
        origin => origin,
    }
}

impl Analysis {
    fn errors(&self) -> impl Iterator<Item = &Fault> {
        self.faults.iter().filter(|fault| fault.is_error())
    }

    /// The faults that other arguments avoid fall to the callers. If some remain, only those are
    /// reported.
    fn meant_as(mut self, intended: Self) -> Self {
        if intended.errors().next().is_none() {
            self.summary = self.summary_for_callers(Some(&[]));
        } else {
            (self.faults, self.clocks) = (intended.faults, intended.clocks);
        }
        Self { intended: intended.summary.map(Box::new), ..self }
    }

    /// Whether a body that starts alike in both would see the same names and clocks.
    fn has_scopes_of(&self, other: &Self) -> bool {
        let is_outer = |clock: &Clock| clock.origin == Origin::Outer;
        self.history == other.history
            && self.clocks.iter().map(is_outer).eq(other.clocks.iter().map(is_outer))
    }

    /// The faults to report in the unit itself.
    pub(crate) fn reported(&self) -> impl Iterator<Item = &Fault> {
        let blames_callers =
            matches!(self.summary, Some(Summary { verdict: Verdict::Refused(_), .. }));
        let faults = self.faults.iter().filter(move |fault| !blames_callers || !fault.is_error());
        faults.chain(&self.own_errors)
    }

    /// Whether it is that of a procedure that seems to be meant for other modes or for futures.
    pub(crate) fn is_meant_for_others(&self) -> bool {
        self.intended.is_some()
    }

    /// The operation that made the procedure ask its caller for the culprit's phase.
    pub(crate) fn assumption(&self, culprit: &Culprit) -> Option<&Fault> {
        self.reasons.get(&Demand::Phase(culprit.id.0)).filter(|_| culprit.is_assumed)
    }

    /// The summary, in which any error but its `own` falls to the caller. `None` stands for all.
    fn summary_for_callers(&self, own: Option<&[Fault]>) -> Option<Summary> {
        let mut summary = self.summary.clone()?;
        if let Some(fault) = own.and_then(|own| aliasing::callers_error(self, own)) {
            summary.verdict = Verdict::Refused(fault.violation);
        }
        Some(summary)
    }
}
