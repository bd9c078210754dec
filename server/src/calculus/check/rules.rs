//! The typing rules of "Types for X10 Clocks", each under its own name.
//!
//! A rule that fails reports one fault and goes on as if its premise held. What the extensions add
//! to a rule is in a call to [`super::exceptions`], [`super::futures`] or [`super::modes`].

use rustc_hash::FxHashSet;

use super::activity::{Handover, Implicit, Trust};
use super::checker::{Checker, Driver};
use super::fault::Operand;
use super::{ClockId, Fault, Holding, Origin, Status, Type};
use crate::calculus::ir::{Expr, Flow, Name, Phase, Site, Spawn, Violation};

impl<D: Driver> Checker<'_, D> {
    /// T-var: `Γ, x: τ; R ⊢ x : τ`, where a clock's type is well formed only if it is in R.
    #[inline(always)]
    pub(super) fn t_var(&mut self, site: Site, operand: Operand) -> Option<Type> {
        let ty = self.state.scope.lookup(operand.name)?;
        if let Type::Clock(id) = ty {
            let holding = self.t_well_formed(site, operand, id);
            self.state.activity.set(id, holding);
        }
        Some(ty)
    }

    /// T-wf-c: `R, α ⊢ clock(α)`. Gives the holding after this mention of the clock.
    #[inline(always)]
    fn t_well_formed(&mut self, site: Site, operand: Operand, id: ClockId) -> Holding {
        let holding = Holding { used: Some(site), ..self.state.activity.get(id) };
        if holding.status.is_held() && !self.state.activity.one_sided.is_empty() {
            return self.require_on_both_ways(site, operand, id, holding);
        }
        if holding.status.is_held() || holding.is_excused() {
            return holding;
        }
        self.report_not_held(site, operand, id);
        holding.excused()
    }

    #[cold]
    fn report_not_held(&mut self, site: Site, operand: Operand, id: ClockId) {
        let violation = if self.state.activity.get(id).status == Status::Dropped {
            Violation::UseAfterDrop
        } else if self.state.scope.clock(id).finishes < self.state.finishes {
            Violation::OutsideFinish
        } else {
            Violation::NotRegistered
        };
        if violation != Violation::NotRegistered || !self.state.activity.may_hold_any {
            self.report(self.fault_on(violation, site, id, Some(operand)));
        }
    }

    /// T-value: `Γ; R; Q ⊢ v : (τ, R, Q)`. A name that nothing binds is a work step.
    #[inline(always)]
    pub(super) fn t_value(&mut self, site: Site, name: Name, is_slip: bool) -> Type {
        let operand = Operand { index: 0, name };
        self.t_var(site, operand).unwrap_or_else(|| {
            if is_slip {
                let fault = Fault::new(Violation::MisspelledKeyword, site);
                self.report(Fault { operand: Some(operand), ..fault });
            }
            Type::Unit
        })
    }

    /// The premise `Γ; R ⊢ v : clock(α)`. The caller stores the holding.
    #[inline(always)]
    fn clock_operand(&mut self, site: Site, operand: Operand) -> Option<(ClockId, Holding)> {
        let fault = |violation| Fault { operand: Some(operand), ..Fault::new(violation, site) };
        let violation = match self.state.scope.lookup(operand.name) {
            Some(Type::Clock(id)) => {
                self.inference.need_clock(id, || fault(Violation::NotAClock));
                return Some((id, self.t_well_formed(site, operand, id)));
            }
            Some(Type::Unknown) => return None,
            Some(Type::Unit) => Violation::NotAClock,
            Some(Type::Future(_)) => Violation::FutureAsClock,
            None => Violation::UnboundVariable,
        };
        if self.state.activity.bad_names.insert(operand.name) {
            self.report(fault(violation));
        }
        None
    }

    /// Whether the name is missing or unbound, so that any clock may have been meant.
    fn is_vague(&self, name: Option<Name>) -> bool {
        name.is_none_or(|name| self.state.scope.lookup(name).is_none())
    }

    /// T-make: `Γ; R; Q ⊢ makeClock : (clock(α), R ∪ {α}, Q)` for a fresh α.
    #[inline(always)]
    pub(super) fn t_make(&mut self, site: Site) -> Type {
        let holding = Holding::default().becomes(Status::ACTIVE, site);
        Type::Clock(self.new_clock(Origin::Made(self.unit.at(site)), holding))
    }

    /// T-resume: `Γ; R; Q ⊢ resume v : (unit, R, Q ∪ {α})` if `v : clock(α)` and `α ∉ Q`.
    #[inline(always)]
    pub(super) fn t_resume(&mut self, site: Site, name: Option<Name>) -> Type {
        let operand = name.map(|name| Operand { index: 0, name });
        let Some((id, mut holding)) = operand.and_then(|it| self.clock_operand(site, it)) else {
            self.state.activity.may_have_resumed |= self.is_vague(name);
            return Type::Unit;
        };
        let reason = || Fault { operand, ..Fault::new(Violation::ResumeTwice, site) };
        if !self.inference.is_in_phase(&self.state.scope, id, holding, Phase::Active, reason) {
            self.report(self.fault_on(holding.violation(Phase::Active), site, id, operand));
            holding = Holding { trust: Trust::Refused, ..holding }.refused();
        } else if holding.status.is_held() {
            holding = holding.becomes(Status::RESUMED, site);
        }
        self.state.activity.set(id, holding);
        Type::Unit
    }

    /// T-drop: `Γ; R; Q ⊢ drop v : (unit, R ∖ {α}, Q ∖ {α})` if `v : clock(α)`.
    #[inline(always)]
    pub(super) fn t_drop(&mut self, site: Site, name: Option<Name>) -> Type {
        match name.and_then(|name| self.clock_operand(site, Operand { index: 0, name })) {
            Some((id, holding)) => {
                self.state.activity.set(id, holding.becomes(Status::Dropped, site))
            }
            None if self.is_vague(name) => self.drop_vaguely(),
            None => {}
        }
        Type::Unit
    }

    /// In a procedure, a broken `drop` is taken to mean one of its own clocks if it holds any. Then
    /// its summary, and so every caller, is not disturbed by a name that is being typed.
    #[inline(never)]
    fn drop_vaguely(&mut self) {
        let held = self.state.activity.held().map(|(id, _)| id);
        let own: Vec<_> =
            held.filter(|&id| !self.inference.is_given(id)).take(self.culprit_limit()).collect();
        if own.is_empty() || !self.inference.is_given(ClockId(0)) {
            self.state.activity.may_have_dropped = true;
        } else {
            own.into_iter().for_each(|id| self.state.activity.update(id, Holding::excused));
        }
    }

    /// T-next: `Γ; R; R ⊢ next : (unit, R, ∅)`.
    #[inline(always)]
    pub(super) fn t_next(&mut self, site: Site) -> Type {
        let activity = &mut self.state.activity;
        let is_excused =
            std::mem::take(&mut activity.may_have_resumed) || activity.may_have_dropped;
        if !is_excused && activity.held().any(|(_, holding)| holding.status != Status::RESUMED) {
            self.require_resumed(site);
        }
        if self.state.tracks_waits {
            self.extend_next();
        }
        let activity = &mut self.state.activity;
        while let Some(id) = { activity.waiting().next_back() } {
            activity.update(id, |holding| {
                // After broken text, nothing has settled the phase that the caller must supply.
                let is_guess =
                    is_excused && self.inference.resolve(id, holding.status) == Status::AsGiven;
                if is_guess { holding.excused() } else { holding }.becomes(Status::ACTIVE, site)
            });
        }
        Type::Unit
    }

    #[inline(never)]
    fn require_resumed(&mut self, site: Site) {
        let limit = self.culprit_limit();
        let reason = || Fault::new(Violation::NextBeforeResume, site);
        let unresumed = self.state.activity.held().filter(|&(id, holding)| {
            !self.inference.is_in_phase(&self.state.scope, id, holding, Phase::Resumed, reason)
        });
        let unresumed: Vec<_> = unresumed.take(limit).collect();
        self.report_unresumed(site, &unresumed);
        for (id, holding) in unresumed {
            let is_others = self.state.scope.clock(id).origin == Origin::Others;
            let holding = if is_others { holding.excused() } else { holding.refused() };
            self.state.activity.set(id, holding);
        }
    }

    /// T-let: the value's type is bound, and its R and Q go on to the body. The body is the rest
    /// of the sequence.
    #[inline(always)]
    pub(super) fn t_let(&mut self, site: Site, name: Option<Name>, value: &Expr) -> Type {
        // Nearly every value is this one, and the general case costs more than the rule itself.
        let ty = if matches!(value, Expr::MakeClock) {
            self.at_next_site(
                #[inline(always)]
                |checker, site| checker.t_make(site),
            )
        } else {
            self.expr(value)
        };
        if let Some(name) = name {
            self.state.scope.bind(name, ty, site);
        }
        // It is a sequence's last element only when its body is missing.
        Type::Unknown
    }

    /// T-clock-seq: `Γ; R ⊢ v₁ … vₙ : {α₁, …, αₙ}` if the αᵢ are distinct. Each comes with its
    /// phase, which is how the child gets `Q ∩ R′`.
    fn t_clock_seq(&mut self, site: Site, spawn: &Spawn) -> Handover {
        let names = &spawn.clocks[..];
        let mut handover = Handover::default();
        let mut seen = FxHashSet::default();
        for (index, &name) in (0..).zip(names) {
            let operand = Operand { index, name };
            let Some((id, holding)) = self.clock_operand(site, operand) else {
                handover.bad_names.push(name);
                continue;
            };
            self.state.activity.set(id, holding);
            if names.len() > 1 && !seen.insert(id) {
                let mut fault = self.fault_on(Violation::DuplicateClock, site, id, Some(operand));
                let first = handover.clocks.iter().find(|it| it.0 == id);
                fault.clocks[0].holding.handed_as = first.and_then(|it| it.1.handed_as);
                self.report(fault);
                continue;
            }
            let status = if holding.status.is_held() { holding.status } else { Status::ACTIVE };
            let handed =
                Holding { handed_as: Some(name), mode: holding.mode, ..Holding::new(status) };
            let mut handed = if holding.is_excused() { handed.excused() } else { handed };
            if let Some(&Some(mode)) = spawn.modes.get(index as usize) {
                handed = self.grant(site, operand, id, handed, mode);
            }
            handover.clocks.push((id, handed));
        }
        handover
    }

    /// T-async: `Γ; R; Q ⊢ async v⃗ e : (unit, R, Q)` if `v⃗ : R′` and
    /// `Γ; R′; Q ∩ R′ ⊢ e : (_, ∅, ∅)`.
    pub(super) fn t_async(&mut self, site: Site, spawn: &Spawn) -> Type {
        let handover = self.handover(site, spawn);
        let (_, body) = self.spawn(&spawn.body, handover, false);
        self.extend_async(body);
        Type::Unit
    }

    pub(super) fn handover(&mut self, site: Site, spawn: &Spawn) -> Handover {
        let mut handover = self.t_clock_seq(site, spawn);
        if spawn.is_clocked {
            handover.implicit = self.implicit_clock(Fault::new(Violation::NoImplicitClock, site));
        }
        handover
    }

    /// The unnamed clock, which the activity must hold.
    pub(super) fn implicit_clock(&mut self, fault: Fault) -> Implicit {
        match self.state.activity.implicit {
            Implicit::Held(number) => return Implicit::Held(number),
            _ if self.state.is_unreachable() => {}
            Implicit::AsGiven => self.inference.need_implicit(fault),
            Implicit::Absent => self.report(fault),
        }
        Implicit::Held(0)
    }

    /// T-finish: `Γ; R; Q ⊢ finish e : (τ, R, Q)` if `Γ; ∅; ∅ ⊢ e : (τ, ∅, ∅)`.
    pub(super) fn t_finish(&mut self, site: Site, spawn: &Spawn) -> Type {
        let mut handover = Handover::default();
        if spawn.is_clocked {
            handover.implicit = Implicit::Held(self.number_clock());
        }
        let (ty, body) = self.spawn(&spawn.body, handover, true);
        self.extend_finish(site, body);
        self.activity_value(ty)
    }

    /// The premise `e : (τ, ∅, ∅)` of T-async and T-finish, which the whole program must meet too.
    pub(super) fn activity_body(&mut self, body: &Expr) -> (Type, Flow) {
        let site = self.next_site;
        let ty = self.expr(body);
        if !matches!(body, Expr::Missing) {
            self.require_dropped(site, |_| true);
        }
        self.require_dropped_on_throw(|_| true);
        self.close_activity();
        let flow = self.state.activity.flow;
        let ty = if flow.never_ends && matches!(ty, Type::Clock(_)) { Type::Unit } else { ty };
        (ty, Flow { waits: flow.waits.outside(self.state.depth), ..flow })
    }

    pub(super) fn require_dropped(&mut self, body: Site, concerns: impl Fn(ClockId) -> bool) {
        if self.state.activity.may_have_dropped || self.driver.is_done() {
            return;
        }
        let held = self.state.activity.held();
        let kept = held.filter(|&(id, holding)| holding.trust == Trust::Full && concerns(id));
        let clocks: Vec<_> = kept.map(|(id, holding)| self.culprit(id, holding)).collect();
        if !clocks.is_empty() {
            self.report(Fault { clocks, ..Fault::new(Violation::NotDropped, body) });
        }
    }
}
