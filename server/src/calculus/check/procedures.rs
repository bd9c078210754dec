//! T-def: infers a procedure's summary. This extends the paper.
//!
//! The body is checked once, with a clock for each parameter and one that stands for the caller's
//! other clocks. Their phases are unknown until an operation needs one. A fault on a clock that
//! may not exist is no fault of the procedure: it forbids the caller to supply that clock.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::activity::Implicit;
use super::checker::{Checker, Driver};
use super::fault::Operand;
use super::scope::Scope;
use super::variants::Argument;
use super::{Analysis, ClockId, Culprit, Demand, Fault, Holding, Origin, Status, Type, Variant};
use crate::calculus::ir::{
    Depth, Effect, Effects, Expr, Future, Outcome, Phase, Procedure, Returned, Site, Summary,
    Verdict, Violation,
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
    forbids_implicit: bool,
    /// Of the first clocks, in a variant that has a setting.
    pub(super) depths: Vec<Depth>,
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

    pub(super) fn forbid_implicit(&mut self, reason: Fault) {
        self.forbids_implicit = true;
        self.explain(Demand::NoImplicit, || reason);
    }

    /// Gives whether the caller can supply one.
    pub(super) fn need_future(&mut self, id: ClockId, reason: impl FnOnce() -> Fault) -> bool {
        if self.may_not_exist(id) {
            self.effects[id.0 as usize].is_future = true;
            self.explain(Demand::Future(id.0), reason);
        }
        self.may_not_exist(id)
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
            _ if !holding.mode.signals() => phase == Phase::Resumed,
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
    pub(super) fn t_def(mut self, procedure: &Procedure, variant: &Variant) -> Analysis {
        let count = procedure.parameters.len() as u32;
        self.receive(count, variant);
        let ty = self.procedure_body(procedure, |index| match variant.argument(index) {
            Argument::Clock(..) => Type::Clock(ClockId(variant.first_alias(index))),
            Argument::Future(future) => Type::Future(future),
        });

        let returns = self.returned(ty);
        self.require_dropped(Site::ROOT.after(1), |id| id.0 > count && Type::Clock(id) != ty);
        let thrown = self.require_dropped_on_throw(|id| id.0 > count);
        self.close_activity();
        self.faults.retain_mut(|fault| self.inference.defer(fault));
        let is_faulty = self.faults.iter().any(Fault::is_error);
        let effect_on = |id| Effect {
            leaves: self.outcome(id, self.state.activity.get(id)),
            on_throw: thrown
                .as_ref()
                .map_or(Outcome::Unknown, |it| self.outcome(id, it.holding(id))),
            ..self.inference.effects[id.0 as usize]
        };
        let mut effects: Effects = (0..=count).map(ClockId).map(effect_on).collect();
        // What a `finish` does to a clock from outside it is not followed.
        let smuggling = self.faults.iter().filter(|it| it.violation == Violation::OutsideFinish);
        for culprit in smuggling.flat_map(|it| &it.clocks).filter(|it| it.id.0 <= count) {
            effects[culprit.id.0 as usize].leaves = Outcome::Unknown;
        }
        let summary = Summary {
            others: effects.pop().expect("the caller's other clocks"),
            parameters: effects,
            needs_implicit: self.inference.needs_implicit,
            forbids_implicit: self.inference.forbids_implicit,
            flow: self.state.activity.flow,
            returns,
            verdict: if is_faulty { Verdict::Faulty } else { Verdict::Sound },
        };
        self.into_analysis(Some(summary))
    }

    /// Makes a clock for each parameter and one for the caller's others.
    fn receive(&mut self, count: u32, variant: &Variant) {
        self.inference.effects = smallvec![Effect::default(); count as usize + 1];
        self.state.activity.implicit = Implicit::AsGiven;
        self.state.begin_at(0);
        for origin in (0..count).map(Origin::Parameter).chain([Origin::Others]) {
            let id = self.state.scope.new_clock(origin, 0, 0);
            if let Argument::Clock(mode, _) = variant.argument(id.0)
                && variant.first_alias(id.0) == id.0
            {
                let status = if mode.signals() { Status::AsGiven } else { Status::ACTIVE };
                self.state.activity.set(id, Holding { mode, ..Holding::new(status) });
                self.state.activity.watched.push(id);
                self.inference.effects[id.0 as usize].mode = mode;
            }
        }
        if let Some(setting) = &variant.setting {
            let depth = |index| match variant.argument(index) {
                Argument::Clock(_, depth) => depth,
                Argument::Future(_) => 0,
            };
            self.inference.depths = (0..=count).map(depth).collect();
            (self.state.depth, self.state.implicit_depth) = (setting.depth, setting.implicit);
            self.state.tracks_waits = true;
        }
    }

    /// Walks the body as its summary says that it is called. A parameter that need not be a
    /// clock has no known type.
    pub(super) fn replay_procedure(&mut self, procedure: &Procedure, summary: &Summary) {
        let types: Vec<_> = (0..)
            .zip(&summary.parameters)
            .map(|(index, effect)| {
                if !effect.is_clock {
                    return if effect.is_future {
                        Type::Future(Future::harmless())
                    } else {
                        Type::Unknown
                    };
                }
                let status = Status::Held(effect.needs.unwrap_or(Phase::Active));
                let holding = Holding { mode: effect.mode, ..Holding::new(status) };
                Type::Clock(self.new_clock(Origin::Parameter(index), holding))
            })
            .collect();
        let number = if summary.needs_implicit { self.number_clock() } else { 0 };
        self.state.activity.implicit = Implicit::Held(number);
        self.state.begin_at(0);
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
            Type::Future(future) => Returned::Future(future),
        }
    }

    fn outcome(&self, id: ClockId, holding: Holding) -> Outcome {
        let activity = &self.state.activity;
        let needs = self.inference.effects[id.0 as usize].needs;
        let is_guess = holding.trust != Default::default()
            || activity.may_have_dropped
            || activity.may_have_resumed;
        match holding.status {
            _ if is_guess => Outcome::Unknown,
            Status::Held(phase) if needs != Some(phase) => Outcome::Held(phase),
            Status::Dropped => Outcome::Dropped,
            _ => Outcome::Unchanged,
        }
    }
}
