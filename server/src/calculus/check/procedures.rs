//! T-def: infers a procedure's summary. This extends the paper.
//!
//! The body is checked once, with a clock for each parameter and one that stands for the caller's
//! other clocks. Their phases are unknown until an operation needs one. A fault on a clock that
//! may not exist is no fault of the procedure: it forbids the caller to supply that clock.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::activity::Implicit;
use super::checker::{Checker, Driver};
use super::fault::{Aliases, Operand};
use super::scope::Scope;
use super::{Analysis, ClockId, Culprit, Demand, Fault, Holding, Origin, Status, Type};
use crate::calculus::ir::{
    Effect, Effects, Expr, Outcome, Phase, Procedure, Returned, Site, Summary, Verdict, Violation,
};

/// What the body has asked of its caller so far.
#[derive(Default)]
pub(super) struct Inference {
    /// For the first clocks: the parameters, then the caller's others.
    effects: Effects,
    /// For each demand, the fault that happens where it is not met.
    pub(super) reasons: FxHashMap<Demand, Fault>,
    pub(super) skips_reasons: bool,
    needs_implicit: bool,
}

impl Inference {
    /// The first reason for a demand stands.
    #[inline(never)]
    fn explain(&mut self, demand: Demand, reason: impl FnOnce() -> Fault) {
        if !self.skips_reasons {
            self.reasons.entry(demand).or_insert_with(reason);
        }
    }

    pub(super) fn need_implicit(&mut self, reason: Fault) {
        self.needs_implicit = true;
        self.explain(Demand::Implicit, || reason);
    }

    pub(super) fn is_given(&self, id: ClockId) -> bool {
        (id.0 as usize) < self.effects.len()
    }

    fn may_not_exist(&self, id: ClockId) -> bool {
        self.effects.get(id.0 as usize).is_some_and(|effect| !effect.is_clock)
    }

    #[inline(always)]
    pub(super) fn need_clock(&mut self, id: ClockId, reason: impl FnOnce() -> Fault) {
        if self.may_not_exist(id) {
            self.effects[id.0 as usize].is_clock = true;
            self.explain(Demand::Clock(id.0), reason);
        }
    }

    pub(super) fn resolve(&self, id: ClockId, status: Status) -> Status {
        match status {
            Status::AsGiven => self.effects[id.0 as usize].needs.map_or(status, Status::Held),
            _ => status,
        }
    }

    /// Whether an operation that needs `phase` is in order. If that is up to the caller, the
    /// caller is asked for it.
    #[inline]
    pub(super) fn is_in_phase(
        &mut self,
        scope: &Scope,
        id: ClockId,
        holding: Holding,
        phase: Phase,
        reason: impl FnOnce() -> Fault,
    ) -> bool {
        match self.resolve(id, holding.status) {
            _ if holding.is_excused() => true,
            Status::AsGiven => {
                self.effects[id.0 as usize].needs = Some(phase);
                self.explain(Demand::Phase(id.0), || {
                    let naming = scope.naming(id, holding.handed_as);
                    let culprit =
                        Culprit { id, naming, is_assumed: true, holding, compared: holding };
                    Fault { clocks: vec![culprit], ..reason() }
                });
                true
            }
            status => status == Status::Held(phase),
        }
    }

    /// Turns what `fault` says about clocks that may not exist into demands. Gives whether
    /// anything is left of it.
    fn defer(&mut self, fault: &mut Fault) -> bool {
        let had_clocks = !fault.clocks.is_empty();
        fault.bystanders.retain(|it| !self.may_not_exist(it.id));
        let deferred: SmallVec<[_; 2]> =
            fault.clocks.extract_if(.., |it| self.may_not_exist(it.id)).collect();
        for culprit in deferred {
            self.effects[culprit.id.0 as usize].forbidden.get_or_insert(fault.violation);
            let reason = || Fault { clocks: vec![culprit], ..fault.clone() };
            self.explain(Demand::NoClock(culprit.id.0), reason);
        }
        !had_clocks || !fault.clocks.is_empty()
    }
}

impl<D: Driver> Checker<'_, D> {
    pub(super) fn t_def(mut self, procedure: &Procedure, aliases: Option<&Aliases>) -> Analysis {
        let count = procedure.parameters.len() as u32;
        self.inference.effects = smallvec![Effect::default(); count as usize + 1];
        for origin in (0..count).map(Origin::Parameter).chain([Origin::Others]) {
            let id = self.state.scope.new_clock(origin, 0, 0);
            if aliases.and_then(|it| it.get(id.0 as usize)).is_none_or(|&first| first == id.0) {
                self.state.activity.set(id, Holding::new(Status::AsGiven));
            }
        }
        self.state.activity.implicit = Implicit::AsGiven;
        let first_alias = |index: u32| aliases.map_or(index, |it| it[index as usize]);
        let ty = self.procedure_body(procedure, |index| Type::Clock(ClockId(first_alias(index))));

        let returns = self.returned(ty);
        self.require_dropped(Site::ROOT.after(1), |id| id.0 > count && Type::Clock(id) != ty);
        self.close_activity();
        self.faults.retain_mut(|fault| self.inference.defer(fault));
        let is_faulty = self.faults.iter().any(Fault::is_error);
        let mut effects: Effects =
            (0..=count).map(|index| self.effect_on(ClockId(index))).collect();
        let summary = Summary {
            others: effects.pop().expect("the caller's other clocks"),
            parameters: effects,
            needs_implicit: self.inference.needs_implicit,
            returns,
            verdict: if is_faulty { Verdict::Faulty } else { Verdict::Sound },
        };
        self.into_analysis(Some(summary))
    }

    /// Walks the body as its summary says that it is called. A parameter that need not be a
    /// clock has no known type.
    pub(super) fn replay_procedure(&mut self, procedure: &Procedure, summary: &Summary) {
        let types: Vec<_> = (0..)
            .zip(&summary.parameters)
            .map(|(index, effect)| {
                if !effect.is_clock {
                    return Type::Unknown;
                }
                let status = Status::Held(effect.needs.unwrap_or(Phase::Active));
                Type::Clock(self.new_clock(Origin::Parameter(index), Holding::new(status)))
            })
            .collect();
        let number = if summary.needs_implicit { self.number_clock() } else { 0 };
        self.state.activity.implicit = Implicit::Held(number);
        self.procedure_body(procedure, |index| types[index as usize]);
    }

    fn procedure_body(&mut self, procedure: &Procedure, type_of: impl Fn(u32) -> Type) -> Type {
        let mut seen = FxHashSet::default();
        for (index, name) in (0..).zip(&procedure.parameters) {
            let Some(name) = *name else { continue };
            if procedure.parameters.len() > 1 && !seen.insert(name) {
                let operand = Some(Operand { index, name });
                self.report(Fault {
                    operand,
                    ..Fault::new(Violation::DuplicateParameter, Site::ROOT)
                });
            }
            self.state.scope.bind(name, type_of(index), Site::ROOT);
        }
        self.state.activity.may_have_dropped = matches!(procedure.body, Expr::Missing);
        self.at_next_site(|checker, _| checker.expr(&procedure.body))
    }

    fn returned(&self, ty: Type) -> Returned {
        match ty {
            Type::Unit => Returned::Unit,
            Type::Clock(id) if self.inference.is_given(id) => Returned::Parameter(id.0),
            Type::Clock(id) => match self.state.activity.get(id) {
                holding @ Holding { status: Status::Held(phase), .. } if !holding.is_excused() => {
                    Returned::NewClock(phase)
                }
                _ => Returned::Unknown,
            },
            Type::Unknown => Returned::Unknown,
        }
    }

    fn effect_on(&self, id: ClockId) -> Effect {
        let activity = &self.state.activity;
        let holding = activity.get(id);
        let effect = self.inference.effects[id.0 as usize];
        let is_guess = holding.trust != Default::default()
            || activity.may_have_dropped
            || activity.may_have_resumed;
        let leaves = match holding.status {
            _ if is_guess => Outcome::Unknown,
            Status::Held(phase) if effect.needs != Some(phase) => Outcome::Held(phase),
            Status::Dropped => Outcome::Dropped,
            _ => Outcome::Unchanged,
        };
        Effect { leaves, ..effect }
    }
}
