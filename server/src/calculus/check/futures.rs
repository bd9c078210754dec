//! The rules for futures, and what T-async, T-finish and T-next gain from the extensions.

use std::mem;

use super::activity::Implicit;
use super::checker::{Checker, Driver};
use super::fault::Operand;
use super::{ClockId, Fault, Status, Type};
use crate::calculus::ir::{Depth, Flow, Future, Name, Promised, Site, Spawn, Violation, Waits};

impl<D: Driver> Checker<'_, D> {
    /// T-future: as T-async, but the type is `future(τ, W′, fails)` and A is false.
    pub(super) fn t_future(&mut self, site: Site, spawn: &Spawn) -> Type {
        let handover = self.handover(site, spawn);
        let outer = mem::replace(&mut self.state.tracks_waits, true);
        let (ty, body) = self.spawn(&spawn.body, handover, false);
        self.state.tracks_waits = outer;
        self.add_body(body, "future-W");
        let value = match self.activity_value(ty) {
            Type::Future(future) => Promised::Future(future),
            Type::Unknown => Promised::Unknown,
            Type::Unit | Type::Clock(_) => Promised::Unit,
        };
        Type::Future(Future::new(value, body.waits, body.fails()))
    }

    /// T-force: τ, if `f: future(τ, W, fails)` and free(W, S). X = S if it fails.
    pub(super) fn t_force(&mut self, site: Site, name: Option<Name>) -> Type {
        self.state.activity.flow.forces = true;
        let Some(future) = name.and_then(|name| self.future_operand(site, name)) else {
            return Type::Unknown;
        };
        if self.applies("force-free") {
            self.require_free(site, future.waits());
        }
        if self.applies("force-W") {
            self.add_waits(future.waits());
        }
        if future.fails() && self.applies("force-rethrows") {
            self.may_throw(site);
        }
        future.value().into()
    }

    fn future_operand(&mut self, site: Site, name: Name) -> Option<Future> {
        let operand = Some(Operand { index: 0, name });
        let fault = |violation| Fault { operand, ..Fault::new(violation, site) };
        match self.state.scope.lookup(name) {
            Some(Type::Future(future)) => return Some(future),
            Some(ty) => self.require_future(ty, || fault(Violation::NotAFuture)),
            None => self.report(fault(Violation::UnboundVariable)),
        }
        None
    }

    /// A parameter is asked to be one, unless it is used as a clock.
    pub(super) fn require_future(&mut self, ty: Type, fault: impl Fn() -> Fault) {
        match ty {
            Type::Future(_) | Type::Unknown => {}
            Type::Clock(id) if self.inference.need_future(id, &fault) => {}
            Type::Clock(_) | Type::Unit => self.report(fault()),
        }
    }

    /// free(W, S): W = ∅, or S signals no clock.
    fn require_free(&mut self, site: Site, waits: Waits) {
        if waits.is_empty() || self.state.activity.may_have_dropped {
            return;
        }
        let signalled = self.state.activity.held().filter(|(_, it)| {
            let is_waived = it.status == Status::RESUMED && !self.applies("force-if-resumed");
            it.mode.signals() && !it.is_excused() && !is_waived
        });
        let clocks = signalled.take(self.culprit_limit()).map(|(id, it)| self.culprit(id, it));
        let fault = || Fault::new(Violation::BlocksWhileSignalling, site);
        let clocks: Vec<_> = clocks.collect();
        if !clocks.is_empty() {
            self.report(Fault { clocks, ..fault() });
        }
        self.forbid_implicit_clock(fault());
    }

    /// The unnamed clock is signalled by all who hold it.
    pub(super) fn forbid_implicit_clock(&mut self, fault: Fault) {
        match self.state.activity.implicit {
            _ if self.state.activity.flow.never_ends => {}
            Implicit::Held(_) => self.report(fault),
            Implicit::AsGiven => self.inference.forbid_implicit(fault),
            Implicit::Absent => {}
        }
    }

    /// T-async, extended: A = fails, and W = W′.
    pub(super) fn extend_async(&mut self, body: Flow) {
        let flow = &mut self.state.activity.flow;
        flow.spawns_failure |= body.fails() && !flow.never_ends;
        self.add_body(body, "async-W");
    }

    /// T-finish, extended: free(W′, S). X = S if the body fails, N = ⊥ if its N is, and W = W′.
    pub(super) fn extend_finish(&mut self, site: Site, body: Flow) {
        if self.applies("finish-free") {
            self.require_free(site, body.waits);
        }
        self.add_body(body, "finish-W");
        if body.throws || body.spawns_failure && self.applies("finish-collects") {
            self.may_throw(site);
        }
        if body.never_ends {
            self.state.activity.become_unreachable();
        }
    }

    /// T-next, extended: W has each clock that it waits on.
    #[cold]
    pub(super) fn extend_next(&mut self) {
        let held = self.state.activity.held().map(|(id, _)| id);
        self.add_waits(self.waits_on(held).union(self.implicit_waits()));
    }

    /// What an activity waits on, the one that starts it does too.
    fn add_body(&mut self, body: Flow, premise: &str) {
        self.state.activity.flow.forces |= body.forces;
        if self.applies(premise) {
            self.add_waits(body.waits);
        }
    }

    pub(super) fn add_waits(&mut self, waits: Waits) {
        let flow = &mut self.state.activity.flow;
        if !flow.never_ends {
            flow.waits = flow.waits.union(waits);
        }
    }

    /// Those of the clocks that a `next` would wait on.
    pub(super) fn waits_on(&self, clocks: impl Iterator<Item = ClockId>) -> Waits {
        let awaited = clocks.filter(|&id| self.state.activity.get(id).mode.waits());
        Waits(awaited.map(|id| self.depth_of(id)).min())
    }

    pub(super) fn implicit_waits(&self) -> Waits {
        let is_held = self.state.activity.implicit != Implicit::Absent;
        Waits(self.state.implicit_depth.0.filter(|_| is_held))
    }

    pub(super) fn depth_of(&self, id: ClockId) -> Depth {
        let given = self.inference.depths.get(id.0 as usize).copied();
        given.unwrap_or_else(|| self.state.depth_of(id))
    }
}

impl From<Promised> for Type {
    fn from(value: Promised) -> Self {
        match value {
            Promised::Unit => Self::Unit,
            Promised::Unknown => Self::Unknown,
            Promised::Future(future) => Self::Future(future),
        }
    }
}
