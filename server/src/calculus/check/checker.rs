//! The checker's state, and its walk over a unit. The rules are in the files beside it.

use super::activity::Handover;
use super::fault::Operand;
use super::procedures::Inference;
use super::{Analysis, ClockId, Culprit, Fault, Holding, Origin, State, Status, Type, Variant};
use crate::base::{Db, IdMap};
use crate::calculus::ir::{
    Callee, Expr, Flow, Outline, Place, Seq, Site, Summary, Unit, Violation, Waits,
};
use crate::model::MAX_SHOWN_FAULTS;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Moment {
    Before,
    After,
}

/// How a run of the checker is driven. The defaults check one unit on its own.
pub(super) trait Driver {
    /// `None` walks into the unit. Otherwise it is passed over, and made this many clocks.
    fn skip(&mut self, _unit: Unit) -> Option<u32> {
        Some(0)
    }

    /// Whether the run's faults, and the starts of the units that it passes over, are wanted.
    fn records(&self) -> bool {
        true
    }

    fn observe(&mut self, _place: Place, _moment: Moment, _state: &State) {}

    fn is_done(&self) -> bool {
        false
    }

    /// The summary to assume for a call within the recursion that is being solved.
    fn assume(&mut self, _callee: Callee, _variant: &Variant) -> Option<Summary> {
        None
    }
}

pub(super) struct Alone;

impl Driver for Alone {}

/// How a unit starts the activity whose body is another unit.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Child {
    pub(super) handover: Handover,
    pub(super) is_finish: bool,
    pub(super) snapshot: u32,
}

pub(super) struct Checker<'a, D> {
    pub(super) db: &'a dyn Db,
    pub(super) driver: D,
    pub(super) state: State,
    pub(super) inference: Inference,
    pub(super) faults: Vec<Fault>,
    pub(super) unit: Unit,
    pub(super) next_site: Site,
    children: IdMap<Unit, Child>,
    /// Those that a unit has, once they are read.
    pub(super) outlines: Option<(Unit, Option<&'a IdMap<Unit, Outline>>)>,
}

impl<'a, D: Driver> Checker<'a, D> {
    pub(super) fn new(db: &'a dyn Db, unit: Unit, driver: D) -> Self {
        let (inference, faults, children, outlines) = Default::default();
        let state = State::for_sites(unit.body(db).size());
        Self {
            db,
            driver,
            state,
            inference,
            faults,
            unit,
            next_site: Site::ROOT,
            children,
            outlines,
        }
    }

    pub(super) fn into_analysis(self, summary: Option<Summary>) -> Analysis {
        let Self { mut state, faults, children, inference: Inference { reasons, .. }, .. } = self;
        let has_culprits =
            faults.iter().any(|it| !it.clocks.is_empty() || !it.bystanders.is_empty());
        let needs_clocks = has_culprits || !children.is_empty() || !reasons.is_empty();
        let clocks =
            if needs_clocks { std::mem::take(&mut state.scope.clocks) } else { Vec::new() };
        let history = state.scope.take_history();
        state.recycle(self.next_site.index());
        Analysis { faults, clocks, summary, reasons, history, children, ..Analysis::default() }
    }

    pub(super) fn expr(&mut self, expr: &Expr) -> Type {
        self.inlined_expr(expr)
    }

    /// For the loop over a sequence, where a call would cost as much as most rules.
    #[inline(always)]
    fn inlined_expr(&mut self, expr: &Expr) -> Type {
        self.at_next_site(
            #[inline(always)]
            |checker, site| checker.rule_for(site, expr),
        )
    }

    /// Applies a rule to the expression that begins here.
    #[inline(always)]
    pub(super) fn at_next_site(&mut self, rule: impl FnOnce(&mut Self, Site) -> Type) -> Type {
        let site = self.next_site;
        self.next_site = site.after(1);
        self.driver.observe(self.unit.at(site), Moment::Before, &self.state);
        let ty = rule(self, site);
        self.driver.observe(self.unit.at(site), Moment::After, &self.state);
        ty
    }

    #[inline(always)]
    fn rule_for(&mut self, site: Site, expr: &Expr) -> Type {
        match expr {
            Expr::Missing | Expr::Garbage => Type::Unknown,
            &Expr::Name { name, is_slip } => self.t_value(site, name, is_slip),
            Expr::MakeClock => self.t_make(site),
            &Expr::Resume(clock) => self.t_resume(site, clock),
            &Expr::Drop(clock) => self.t_drop(site, clock),
            Expr::Next => self.t_next(site),
            Expr::Let(name, value) => self.t_let(site, *name, value),
            Expr::Seq(seq) => self.sequence(site, seq),
            Expr::Async(spawn) => self.t_async(site, spawn),
            Expr::Finish(spawn) => self.t_finish(site, spawn),
            Expr::Call(call) => self.t_call(site, call),
            Expr::If(arms) => self.t_if(site, arms),
            Expr::Loop(repeated) => self.t_loop(site, repeated),
            Expr::Throw => self.t_throw(site),
            Expr::Try(blocks) => self.t_try(site, blocks),
            Expr::Future(spawn) => self.t_future(site, spawn),
            &Expr::Force(future) => self.t_force(site, future),
            // Definitions are checked on their own.
            Expr::Procedure(_) | Expr::Unit(_) => Type::Unit,
        }
    }

    #[inline(never)]
    fn sequence(&mut self, site: Site, seq: &Seq) -> Type {
        let depth = self.state.scope.depth();
        let mut ty = Type::Unit;
        for (index, chunk) in seq.chunks.iter().enumerate() {
            if index > 0 {
                self.db.unwind_if_revision_cancelled();
            }
            for item in &chunk.items[..] {
                ty = self.inlined_expr(item);
            }
            if self.driver.is_done() {
                return Type::Unknown;
            }
        }
        let activity = &mut self.state.activity;
        activity.may_have_dropped |= seq.is_unbalanced;
        // At the end of a unit, only a clock that is still held has a use for the scope.
        let is_over = site == Site::ROOT
            && self.driver.records()
            && (activity.may_have_dropped || activity.held().len() == 0);
        if !is_over {
            self.state.scope.leave(depth, site, matches!(ty, Type::Clock(_) | Type::Future(_)));
        }
        ty
    }

    /// Checks the body of an activity, or leaves it to its own unit.
    pub(super) fn spawn(
        &mut self,
        body: &Expr,
        mut handover: Handover,
        is_finish: bool,
    ) -> (Type, Flow) {
        handover.is_unreachable = self.state.is_unreachable();
        let &Expr::Unit(unit) = body else { return self.nested(body, &handover, is_finish) };
        self.next_site = self.next_site.after(1);
        let Some(clocks) = self.driver.skip(unit) else {
            let outer = (self.unit, self.next_site);
            (self.unit, self.next_site) = (unit, Site::ROOT);
            let (_, flow) = self.nested(unit.body(self.db), &handover, is_finish);
            (self.unit, self.next_site) = outer;
            return (Type::Unit, flow);
        };
        self.state.clocks_numbered += clocks;
        if self.driver.records() {
            let snapshot = self.state.scope.snapshot();
            self.children.insert(unit, Child { handover, is_finish, snapshot });
        }
        (Type::Unit, self.outlined_flow(unit))
    }

    fn nested(&mut self, body: &Expr, handover: &Handover, is_finish: bool) -> (Type, Flow) {
        let implicit_depth = self.state.implicit_depth;
        self.state.begin_activity(handover);
        if is_finish {
            self.state.finishes += 1;
            self.state.implicit_depth = Waits(Some(self.state.depth));
        }
        let result = self.activity_body(body);
        self.state.finishes -= u32::from(is_finish);
        self.state.implicit_depth = implicit_depth;
        self.state.end_activity();
        result
    }

    /// The value of an activity's body, as its parent has it.
    pub(super) fn activity_value(&self, ty: Type) -> Type {
        match ty {
            // A clock can only be the result of a faulty body, but a parameter may be no clock.
            Type::Clock(id) if self.inference.is_given(id) => Type::Unit,
            Type::Clock(_) => Type::Unknown,
            // What was made inside the body is made inside each activity around it, and no other.
            Type::Future(future) => Type::Future(future.map_depths(|it| it.min(self.state.depth))),
            Type::Unit | Type::Unknown => ty,
        }
    }

    #[inline(always)]
    pub(super) fn new_clock(&mut self, origin: Origin, holding: Holding) -> ClockId {
        let number = self.number_clock();
        let id = self.state.scope.new_clock(origin, number, self.state.finishes);
        self.state.activity.add(id, holding);
        id
    }

    pub(super) fn number_clock(&mut self) -> u32 {
        self.state.clocks_numbered += 1;
        self.state.clocks_numbered
    }

    pub(super) fn culprit(&self, id: ClockId, holding: Holding) -> Culprit {
        let naming = self.state.scope.naming(id, holding.handed_as);
        let is_assumed = holding.status == Status::AsGiven;
        let holding = Holding { status: self.inference.resolve(id, holding.status), ..holding };
        Culprit { id, naming, is_assumed, holding, compared: holding }
    }

    /// A fault about one clock as it is held now.
    pub(super) fn fault_on(
        &self,
        violation: Violation,
        site: Site,
        id: ClockId,
        operand: Option<Operand>,
    ) -> Fault {
        let clocks = vec![self.culprit(id, self.state.activity.get(id))];
        Fault { operand, clocks, ..Fault::new(violation, site) }
    }

    /// How many clocks one fault may list. Past the faults that are shown, a few are enough.
    pub(super) fn culprit_limit(&self) -> usize {
        if self.driver.records() && self.faults.len() < MAX_SHOWN_FAULTS { 1000 } else { 8 }
    }

    pub(super) fn report(&mut self, mut fault: Fault) {
        // No clock rule is checked from ⊥.
        if !self.driver.records()
            || self.state.is_unreachable() && !fault.violation.concerns_names()
        {
            return;
        }
        fault.clocks.sort_by_key(|culprit| culprit.id);
        let adds_next = fault.violation == Violation::ResumeTwice || fault.is_mismatch();
        if adds_next && self.faults.len() < MAX_SHOWN_FAULTS {
            let is_culprit = |id| fault.clocks.binary_search_by_key(&id, |it| it.id).is_ok();
            let others = self.state.activity.held().filter(|&(id, _)| !is_culprit(id));
            let others = others.take(self.culprit_limit()).map(|(id, it)| self.culprit(id, it));
            fault.bystanders = others.collect();
            fault.bystanders.sort_by_key(|culprit| culprit.id);
        }
        if fault.violation == Violation::UnboundVariable
            && self.state.variables().len() >= super::MAX_ALTERNATIVES
            && self.faults.len() < MAX_SHOWN_FAULTS
        {
            fault.alternatives = Some(self.state.latest_clock_names().collect());
        }
        self.state.activity.faults.push(self.faults.len());
        self.faults.push(fault);
    }

    /// Tells the activity's faults what became of their clocks in the end.
    pub(super) fn close_activity(&mut self) {
        for &index in &self.state.activity.faults {
            let fault = &mut self.faults[index];
            if !fault.is_mismatch() {
                fault.clocks.iter_mut().for_each(|it| it.compared = self.state.activity.get(it.id));
            }
        }
    }
}
