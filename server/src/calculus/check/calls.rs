//! T-call: applies a procedure's summary. This extends the paper.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::activity::Trust;
use super::checker::{Checker, Driver};
use super::fault::{Aliases, Operand, Via};
use super::{ClockId, Demand, Fault, Holding, Origin, Status, Type, aliased_summary};
use crate::calculus::ir::{
    Call, Callee, Effect, Name, Outcome, Phase, Returned, Site, Summary, Verdict, Violation,
};

type Few<T> = SmallVec<[T; 4]>;

/// A call whose summary is being applied.
struct Applying {
    site: Site,
    callee: Callee,
    aliases: Option<Aliases>,
    faults: SmallVec<[Fault; 1]>,
}

impl Applying {
    fn fault(&self, violation: Violation, demand: Demand) -> Fault {
        let via = Via { callee: self.callee, aliases: self.aliases.clone(), demand };
        Fault { via: Some(Box::new(via)), ..Fault::new(violation, self.site) }
    }
}

impl<D: Driver> Checker<'_, D> {
    pub(super) fn t_call(&mut self, site: Site, call: &Call) -> Type {
        let (Some(callee), Some(names)) = (call.callee, &call.arguments) else {
            self.state.activity.may_have_dropped = true;
            return Type::Unknown;
        };
        let operands = (0..).zip(names).map(|(index, &name)| Operand { index, name });
        let arguments: Few<_> = operands.map(|operand| self.t_var(site, operand)).collect();
        let mut applying =
            Applying { site, callee, aliases: aliases(&arguments), faults: SmallVec::new() };

        let db = self.db;
        let Some(procedure) = callee.definition(db) else {
            return self.refuse(Fault::new(Violation::UnknownProcedure, site), &arguments);
        };
        let assumed = self.driver.assume(callee, applying.aliases.as_ref());
        let summary = match (&assumed, &applying.aliases) {
            (Some(summary), _) => Some(summary),
            (None, Some(aliases)) => Some(aliased_summary(db, procedure, aliases.clone())),
            (None, None) => callee.summary(db).as_ref(),
        };
        let Some(summary) = summary.filter(|it| it.parameters.len() == arguments.len()) else {
            return self.refuse(Fault::new(Violation::ArgumentCount, site), &arguments);
        };
        if let Verdict::Refused(violation) = summary.verdict {
            return self.refuse(applying.fault(violation, Demand::Aliasing), &arguments);
        }

        self.apply(&mut applying, summary, names, &arguments);
        applying.faults.into_iter().for_each(|fault| self.report(fault));
        match summary.returns {
            Returned::Unit => Type::Unit,
            Returned::Parameter(index) => arguments[index as usize].unwrap_or(Type::Unit),
            Returned::NewClock(phase) => {
                let holding = Holding::default().becomes(Status::Held(phase), site);
                Type::Clock(self.new_clock(Origin::Made(self.unit.at(site)), holding))
            }
            Returned::Unknown => Type::Unknown,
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
        for (position, effect) in summary.parameters.iter().enumerate() {
            let index = position as u32;
            if call.aliases.as_ref().is_some_and(|aliases| aliases[position] != index) {
                continue;
            }
            let operand = Some(Operand { index, name: names[position] });
            let no_clock =
                |violation| Fault { operand, ..call.fault(violation, Demand::Clock(index)) };
            match arguments[position] {
                Some(Type::Clock(id)) => {
                    if effect.is_clock {
                        self.inference.need_clock(id, || no_clock(Violation::NotAClock));
                    }
                    self.apply_effect(call, *effect, id, index, operand);
                }
                Some(Type::Unit) if effect.is_clock => self.report(no_clock(Violation::NotAClock)),
                None if effect.is_clock => {
                    self.report(no_clock(Violation::UnboundVariable));
                    self.state.activity.may_have_dropped = true;
                }
                _ => {}
            }
        }
        if summary.others != Effect::default() {
            let mut passed: Few<_> = clocks(arguments).collect();
            passed.sort_unstable();
            let held = self.state.activity.held().map(|(id, _)| id);
            let others: Few<_> = held.filter(|id| passed.binary_search(id).is_err()).collect();
            for id in others {
                self.apply_effect(call, summary.others, id, names.len() as u32, None);
            }
            self.state.activity.may_have_resumed = false;
        }
    }

    fn apply_effect(
        &mut self,
        call: &mut Applying,
        effect: Effect,
        id: ClockId,
        index: u32,
        operand: Option<Operand>,
    ) {
        let mut holding = self.state.activity.get(id);
        let is_vague = self.state.activity.may_have_resumed || self.state.activity.may_have_dropped;
        if !holding.is_excused() && !is_vague {
            let unmet = match (effect.forbidden, effect.needs) {
                (Some(violation), _) => Some((violation, Demand::NoClock(index))),
                (None, Some(phase)) => {
                    let violation = match phase {
                        Phase::Active => Violation::ResumeTwice,
                        Phase::Resumed => Violation::NextBeforeResume,
                    };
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
                holding = holding.faulted();
            }
        }
        let status = match effect.leaves {
            Outcome::Unchanged => effect.needs.map(Status::Held),
            Outcome::Held(phase) => Some(Status::Held(phase)),
            Outcome::Dropped => Some(Status::Dropped),
            Outcome::Unknown => {
                holding = holding.excused();
                None
            }
        };
        if let Some(status) = status.filter(|_| holding.status.is_held()) {
            holding = holding.becomes(status, call.site);
        }
        self.state.activity.set(id, holding);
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
