//! The rules for branches and loops, which extend the paper.

use super::activity::PathEnd;
use super::checker::{Checker, Driver};
use super::{ClockId, Culprit, Fault, Holding, Type};
use crate::calculus::ir::{Expr, Loop, Site, Violation};

impl<D: Driver> Checker<'_, D> {
    /// T-if: `Γ; R; Q ⊢ if c e₁ else e₂ : (unit, R′, Q′)` if both arms give `(_, R′, Q′)`.
    pub(super) fn t_if(&mut self, site: Site, [first, second]: &[Expr; 2]) -> Type {
        let ends = [self.path(first), self.path(second)];
        self.join_reached(Fault::new(Violation::BranchMismatch, site), ends);
        Type::Unit
    }

    /// T-loop: `Γ; R; Q ⊢ while c e : (unit, R, Q)` if `Γ; R; Q ⊢ e : (_, R, Q)`, and the same
    /// for `repeat`.
    pub(super) fn t_loop(&mut self, site: Site, repeated: &Loop) -> Type {
        let ends = [self.path(&repeated.body), Some(PathEnd::default())];
        self.join_reached(Fault::new(Violation::LoopChangesClocks, site), ends);
        Type::Unit
    }

    /// Checks one path, and returns to the state before it. `None` if it ends in ⊥.
    fn path(&mut self, body: &Expr) -> Option<PathEnd> {
        let was_unreachable = self.state.is_unreachable();
        let mark = self.state.activity.begin_path();
        self.expr(body);
        let activity = &mut self.state.activity;
        let end = activity.rewind(mark);
        (!std::mem::replace(&mut activity.flow.never_ends, was_unreachable)).then_some(end)
    }

    /// A path that ends in ⊥ is ignored.
    fn join_reached(&mut self, mismatch: Fault, ends: [Option<PathEnd>; 2]) {
        match ends {
            [Some(first), Some(second)] => self.join(mismatch, [first, second]),
            [Some(only), None] | [None, Some(only)] => self.state.activity.follow(only),
            [None, None] => self.state.activity.become_unreachable(),
        }
    }

    fn join(&mut self, mut mismatch: Fault, [first, second]: [PathEnd; 2]) {
        let only_second = second.clocks().filter(|&id| first.get(id).is_none());
        for id in first.clocks().chain(only_second) {
            let before = self.state.activity.get(id);
            let [a, b] = [&first, &second].map(|end| end.get(id).unwrap_or(before));
            let joined = if a.is_excused() || b.is_excused() {
                if a.is_excused() { b } else { a }
            } else if self.agree(id, a, b) {
                let changed = if a.since == before.since { b } else { a };
                Holding { trust: a.trust.max(b.trust), ..changed }
            } else {
                let activity = &self.state.activity;
                let has_other_cause = activity.may_have_resumed
                    || activity.may_have_dropped
                    || (a.faults, b.faults) != (before.faults, before.faults);
                if !has_other_cause {
                    let compared = self.culprit(id, b).holding;
                    mismatch.clocks.push(Culprit { compared, ..self.culprit(id, a) });
                }
                (if b.status.is_held() { b } else { a }).excused()
            };
            self.state.activity.set(id, Holding { used: a.used.max(b.used), ..joined });
        }
        if !mismatch.clocks.is_empty() {
            self.report(mismatch);
        }
    }

    fn agree(&self, id: ClockId, a: Holding, b: Holding) -> bool {
        let [a, b] = [a, b].map(|holding| self.inference.resolve(id, holding.status));
        a == b || !a.is_held() && !b.is_held()
    }
}
