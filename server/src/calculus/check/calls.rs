//! T-call: applies a procedure's summary. This extends the paper.

use std::borrow::Cow;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::activity::Trust;
use super::checker::{Checker, Driver};
use super::fault::{Aliases, Operand, Via};
use super::{ClockId, Demand, Fault, Holding, Origin, Status, Type, Variant, variant_summary};
use crate::calculus::ir::{
    Call, Callee, Depth, Effect, Flow, Name, Outcome, Returned, Site, Summary, Unit, Verdict,
    Violation, Waits,
};

type Few<T> = SmallVec<[T; 4]>;

/// A call whose summary is being applied.
struct Applying {
    site: Site,
    callee: Callee,
    variant: Variant,
    /// In a variant with a setting, the depth that each rank stands for.
    depths: Vec<Depth>,
    faults: SmallVec<[Fault; 1]>,
    /// How the clocks are left if it throws.
    thrown: Vec<(ClockId, Holding)>,
}

impl Applying {
    fn fault(&self, violation: Violation, demand: Demand) -> Fault {
        let via = Via { callee: self.callee, variant: self.variant.clone(), demand };
        Fault { via: Some(Box::new(via)), ..Fault::new(violation, self.site) }
    }
}

impl<'a, D: Driver> Checker<'a, D> {
    pub(super) fn t_call(&mut self, site: Site, call: &Call) -> Type {
        let (Some(callee), Some(names)) = (call.callee, &call.arguments) else {
            self.state.activity.may_have_dropped = true;
            return Type::Unknown;
        };
        let operands = (0..).zip(names).map(|(index, &name)| Operand { index, name });
        let arguments: Few<_> = operands.map(|operand| self.t_var(site, operand)).collect();
        let variant = Variant { aliases: aliases(&arguments), setting: None };
        let (depths, faults, thrown) = Default::default();
        let mut applying = Applying { site, callee, variant, depths, faults, thrown };

        let Some(procedure) = callee.definition(self.db) else {
            return self.refuse(Fault::new(Violation::UnknownProcedure, site), &arguments);
        };
        let summary = self.summary_for(&mut applying, procedure, &arguments);
        let Some(summary) = summary.filter(|it| it.parameters.len() == arguments.len()) else {
            return self.refuse(Fault::new(Violation::ArgumentCount, site), &arguments);
        };
        let is_refused = if let Verdict::Refused(violation) = summary.verdict {
            self.refuse(applying.fault(violation, Demand::Aliasing), &arguments);
            true
        } else {
            self.apply(&mut applying, &summary, names, &arguments);
            applying.faults.drain(..).for_each(|fault| self.report(fault));
            false
        };
        if summary.flow != Flow::default() {
            self.apply_flow(&applying, summary.flow);
        }
        match summary.returns {
            // An outline is made without clocks, and needs this even if their lack refuses the call.
            Returned::Future(future) => {
                Type::Future(future.map_depths(|rank| applying.depths[rank as usize]))
            }
            _ if is_refused => Type::Unknown,
            Returned::Unit => Type::Unit,
            Returned::Parameter(index) => arguments[index as usize].unwrap_or(Type::Unit),
            Returned::NewClock(phase) => {
                let holding = Holding::default().becomes(Status::Held(phase), site);
                Type::Clock(self.new_clock(Origin::Made(self.unit.at(site)), holding))
            }
            Returned::Unknown => Type::Unknown,
        }
    }

    /// Gives the call a setting if it needs one, as one that returns a future does for its W.
    fn summary_for(
        &mut self,
        call: &mut Applying,
        procedure: Unit,
        arguments: &[Option<Type>],
    ) -> Option<Cow<'a, Summary>> {
        if !self.needs_setting(arguments) {
            let summary = self.summary_of(call, procedure)?;
            if !matches!(summary.returns, Returned::Future(_)) {
                return Some(summary);
            }
        }
        let (setting, depths) = self.setting(arguments);
        (call.variant.setting, call.depths) = (Some(Box::new(setting)), depths);
        self.summary_of(call, procedure)
    }

    fn summary_of(&mut self, call: &Applying, procedure: Unit) -> Option<Cow<'a, Summary>> {
        match self.driver.assume(call.callee, &call.variant) {
            Some(assumed) => Some(Cow::Owned(assumed)),
            None if call.variant == Variant::default() => {
                call.callee.summary(self.db).map(Cow::Borrowed)
            }
            None => Some(Cow::Borrowed(variant_summary(self.db, procedure, call.variant.clone()))),
        }
    }

    /// N, X, A and W are those of the procedure's body.
    #[cold]
    fn apply_flow(&mut self, call: &Applying, flow: Flow) {
        let depth = flow.waits.0.and_then(|rank| call.depths.get(rank as usize).copied());
        self.add_waits(Waits(depth));
        let activity = &mut self.state.activity;
        activity.flow.forces |= flow.forces;
        activity.flow.spawns_failure |= flow.spawns_failure && !activity.flow.never_ends;
        if flow.throws {
            let mark = activity.begin_path();
            call.thrown.iter().for_each(|&(id, holding)| activity.set(id, holding));
            self.may_throw(call.site);
            self.state.activity.rewind(mark);
        }
        if flow.never_ends {
            self.state.activity.become_unreachable();
        }
    }

    /// Reports a call of which nothing can be said, not even what it does to its arguments.
    fn refuse(&mut self, fault: Fault, arguments: &[Option<Type>]) -> Type {
        self.report(fault);
        for id in clocks(arguments) {
            self.state.activity.update(id, Holding::excused);
        }
        Type::Unknown
    }

    fn apply(
        &mut self,
        call: &mut Applying,
        summary: &Summary,
        names: &[Name],
        arguments: &[Option<Type>],
    ) {
        if summary.needs_implicit {
            self.implicit_clock(call.fault(Violation::NoImplicitClock, Demand::Implicit));
        }
        if summary.forbids_implicit {
            self.forbid_implicit_clock(
                call.fault(Violation::BlocksWhileSignalling, Demand::NoImplicit),
            );
        }
        for (position, effect) in summary.parameters.iter().enumerate() {
            let index = position as u32;
            if call.variant.first_alias(index) != index {
                continue;
            }
            let operand = Some(Operand { index, name: names[position] });
            let no_clock =
                |violation| Fault { operand, ..call.fault(violation, Demand::Clock(index)) };
            if effect.is_future {
                let fault = || Fault {
                    operand,
                    ..call.fault(Violation::NotAFuture, Demand::Future(index))
                };
                self.require_future(arguments[position].unwrap_or(Type::Unit), fault);
            }
            match arguments[position] {
                Some(Type::Clock(id)) => {
                    if effect.is_clock {
                        self.inference.need_clock(id, || no_clock(Violation::NotAClock));
                    }
                    self.apply_effect(call, summary, *effect, id, operand);
                }
                Some(Type::Unit) if effect.is_clock => self.report(no_clock(Violation::NotAClock)),
                None if effect.is_clock => {
                    self.report(no_clock(Violation::UnboundVariable));
                    self.state.activity.may_have_dropped = true;
                }
                _ => {}
            }
        }
        let Effect { forbidden, needs, leaves, on_throw, .. } = summary.others;
        let is_unchanged =
            leaves == Outcome::Unchanged && (on_throw == leaves || !summary.flow.throws);
        if forbidden.is_some() || needs.is_some() || !is_unchanged {
            let mut passed: Few<_> = clocks(arguments).collect();
            passed.sort_unstable();
            // All that can go wrong with a clock that is not passed is in signalling it.
            let held = self.state.activity.held().filter(|it| it.1.mode.signals()).map(|it| it.0);
            let others: Few<_> = held.filter(|id| passed.binary_search(id).is_err()).collect();
            for id in others {
                self.apply_effect(call, summary, summary.others, id, None);
            }
            self.state.activity.may_have_resumed = false;
        }
    }

    fn apply_effect(
        &mut self,
        call: &mut Applying,
        summary: &Summary,
        effect: Effect,
        id: ClockId,
        operand: Option<Operand>,
    ) {
        let index = operand.map_or(summary.parameters.len() as u32, |it| it.index);
        let mut holding = self.state.activity.get(id);
        let is_vague = self.state.activity.may_have_resumed || self.state.activity.may_have_dropped;
        if !holding.is_excused() && !is_vague {
            let unmet = match (effect.forbidden, effect.needs) {
                (Some(violation), _) => Some((violation, Demand::NoClock(index))),
                (None, Some(phase)) => {
                    let violation = holding.violation(phase);
                    let reason = || call.fault(violation, Demand::Phase(index));
                    let is_met =
                        self.inference.is_in_phase(&self.state.scope, id, holding, phase, reason);
                    (!is_met).then_some((violation, Demand::Phase(index)))
                }
                (None, None) => None,
            };
            if let Some((violation, demand)) = unmet {
                self.blame(call, violation, demand, id, operand);
                let is_forbidden = effect.forbidden.is_some();
                holding.trust = if is_forbidden { Trust::Excused } else { holding.trust };
                holding = holding.refused();
            }
        }
        let after = |outcome| {
            let status = match outcome {
                Outcome::Unchanged => effect.needs.map(Status::Held),
                Outcome::Held(phase) => Some(Status::Held(phase)),
                Outcome::Dropped => Some(Status::Dropped),
                Outcome::Unknown => return holding.excused(),
            };
            let status = status.filter(|_| holding.status.is_held());
            status.map_or(holding, |status| holding.becomes(status, call.site))
        };
        self.state.activity.set(id, after(effect.leaves));
        if summary.flow.throws {
            call.thrown.push((id, after(effect.on_throw)));
        }
    }

    /// Clocks that fail the same `next` share a fault.
    fn blame(
        &self,
        call: &mut Applying,
        violation: Violation,
        demand: Demand,
        id: ClockId,
        operand: Option<Operand>,
    ) {
        let culprit = self.culprit(id, self.state.activity.get(id));
        let is_unresumed =
            |demand| matches!(demand, Demand::Phase(_)) && violation == Violation::NextBeforeResume;
        let shared = call.faults.iter_mut().find(|fault| {
            let other = fault.via.as_ref().map(|via| via.demand);
            fault.violation == violation
                && (other == Some(demand)
                    || is_unresumed(demand) && other.is_some_and(is_unresumed))
        });
        match shared {
            Some(fault) if fault.clocks.len() >= self.culprit_limit() => {}
            Some(fault) => fault.clocks.push(culprit),
            None => {
                let fault =
                    Fault { operand, clocks: vec![culprit], ..call.fault(violation, demand) };
                call.faults.push(fault);
            }
        }
    }
}

fn clocks(arguments: &[Option<Type>]) -> impl Iterator<Item = ClockId> {
    arguments.iter().filter_map(|argument| match argument {
        Some(Type::Clock(id)) => Some(*id),
        _ => None,
    })
}

/// `None` when no two arguments are the same clock.
fn aliases(arguments: &[Option<Type>]) -> Option<Aliases> {
    if arguments.len() < 2 {
        return None;
    }
    let mut firsts = FxHashMap::default();
    let aliases: Aliases = (0..)
        .zip(arguments)
        .map(|(index, argument)| match argument {
            Some(Type::Clock(id)) => *firsts.entry(*id).or_insert(index),
            _ => index,
        })
        .collect();
    (0..).zip(&aliases).any(|(index, &first)| index != first).then_some(aliases)
}
