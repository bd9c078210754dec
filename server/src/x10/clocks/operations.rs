//! X10's rules for operations on one activity's clocks.

use syntax::x10::SyntaxNode;

use super::exceptions::Exception;
use super::findings::{Finding, Remedy};
use super::path::{Clock, Flow, Holding, Jump, Path, Site, Standing};
use super::values::{ClockId, Value};
use crate::machine::{Misuse, Op, Operand, Slot};
use crate::model::Code;

impl Path<'_> {
    /// A method of `clock`, or a static one of the class `Clock`.
    pub(super) fn clock_method(
        &mut self,
        call: &SyntaxNode,
        clock: Option<ClockId>,
        name: &str,
    ) -> Flow<Value> {
        match (name, clock) {
            ("make", _) => return Ok(Value::Clock(self.make_clock(call, false))),
            ("advanceAll", _) => self.advance_all(call)?,
            ("resumeAll", _) => self.resume_all(call)?,
            ("advance" | "next" | "resume" | "drop" | "phase", Some(clock)) => {
                self.operate(call, clock, name)?
            }
            ("registered" | "dropped", Some(clock)) => {
                let standing = self.standing(clock);
                // The caller of a method that asks need not hold the clock.
                let is_assumed = self.clocks[clock.0].is_given && standing.is_held();
                if standing != Standing::Lost && !is_assumed {
                    return Ok(Value::Bool(standing.is_held() == (name == "registered")));
                }
                self.lose(call, clock);
            }
            _ => {}
        }
        Ok(Value::Plain)
    }

    pub(super) fn make_clock(&mut self, node: &SyntaxNode, is_implicit: bool) -> ClockId {
        let (origin, finishes) = (self.site(node), self.finishes);
        let clock = Clock {
            origin,
            name: None,
            is_given: false,
            is_implicit,
            is_stored: false,
            is_exposed: false,
            finishes,
        };
        self.add_clock(clock, self.activities.len() - 1)
    }

    pub(super) fn given_clock(&mut self, declaration: &SyntaxNode) -> ClockId {
        let origin = Site {
            operation: declaration.clone(),
            shown: declaration.clone(),
            through: Vec::new(),
        };
        let name = super::world::name_of(declaration);
        self.add_clock(
            Clock {
                origin,
                name,
                is_given: true,
                is_implicit: false,
                is_stored: true,
                is_exposed: true,
                finishes: 0,
            },
            0,
        )
    }

    fn add_clock(&mut self, clock: Clock, holder: usize) -> ClockId {
        let id = ClockId(self.clocks.len());
        let activity = &mut self.activities[holder];
        let slot = Slot(activity.operands.len() as u32);
        activity.operands.insert(id, Operand::Local(slot));
        activity.holdings.insert(id, Standing::Active.into());
        let at = self.script.place(clock.origin.clone(), activity.number);
        activity.code.emit(at, Op::MakeClock(slot));
        self.script.last_place().clocks.push(id);
        self.clocks.push(clock);
        id
    }

    fn operate(&mut self, call: &SyntaxNode, clock: ClockId, name: &str) -> Flow {
        self.visit(call);
        if !self.require_held(call, clock, name == "drop")? {
            // It may have resumed or dropped another clock than it seems to.
            if self.clocks[clock.0].is_given && self.standing(clock) == Standing::Lost {
                self.lose_exposed(call);
            }
            // Whether or not it was held, it is not now.
            if name == "drop" && !self.current().faults.contains_key(&clock) {
                self.mark_dropped(call, clock);
            }
            return Ok(());
        }
        if name == "phase" || !self.require_not_atomic(call, &format!("`{name}`"))? {
            return Ok(());
        }
        let operand = self.current().operands[&clock];
        match name {
            "drop" => self.drop_clock(call, clock),
            "resume" => {
                let is_resumed = self.standing(clock) == Standing::Resumed;
                if self.world.is_strict && is_resumed && self.is_phase_known(clock) {
                    let message = format!("{} is resumed twice in one phase", self.describe(clock));
                    let finding = self.finding(Code::ResumeTwice, call, message).about(self, clock);
                    self.report(finding.with(Remedy::Remove(call.clone())));
                }
                self.emit(call, Op::Resume(operand));
                self.set(call, clock, Standing::Resumed);
            }
            _ => self.wait(call, Op::Advance(operand), vec![clock]),
        }
        Ok(())
    }

    pub(super) fn drop_clock(&mut self, node: &SyntaxNode, clock: ClockId) {
        self.emit(node, Op::Drop(self.current().operands[&clock]));
        self.mark_dropped(node, clock);
    }

    fn mark_dropped(&mut self, node: &SyntaxNode, clock: ClockId) {
        self.set(node, clock, Standing::Dropped);
        self.activity().last_drop = Some(node.clone());
        self.activity().deepest_drop = self.current().deepest_drop.max(self.guesses);
    }

    pub(super) fn advance_all(&mut self, node: &SyntaxNode) -> Flow {
        self.visit(node);
        if !self.require_not_atomic(node, "`advanceAll`")? {
            return Ok(());
        }
        let (held, activity) = (self.held(), self.current());
        let is_lost = activity.holdings.values().any(|it| it.standing == Standing::Lost);
        if held.is_empty() && !is_lost && !activity.holds_unknown {
            let message = "this activity holds no clock, so `Clock.advanceAll()` waits for nobody";
            let mut finding = self.finding(Code::AdvanceWithoutClock, node, message.into());
            if let Some((spawn, _)) = &activity.spawn {
                finding.related.push((spawn.shown.clone(), "this starts it with no clock".into()));
            }
            let parent =
                self.activities.iter().rev().nth(1).into_iter().flat_map(|it| &it.holdings);
            let offered = parent.filter(|(_, it)| it.standing.is_held());
            finding.remedies.extend(offered.filter_map(|(&clock, _)| self.hand_down(clock, false)));
            self.report(finding);
        }
        let is_unresumed = |it: &&ClockId| {
            self.standing(**it) == Standing::Active && !self.clocks[it.0].is_implicit
        };
        let is_known = |it: &&ClockId| self.is_phase_known(**it);
        if let Some(&clock) =
            held.iter().filter(is_known).find(is_unresumed).filter(|_| self.world.is_strict)
        {
            let message = format!("{} is not resumed before `advanceAll`", self.describe(clock));
            let mut finding =
                self.finding(Code::NextBeforeResume, node, message).about(self, clock);
            let names =
                held.iter().filter(is_unresumed).filter_map(|&it| self.name_in(&self.scope, it));
            let statements = names.map(|name| format!("{name}.resume();")).collect();
            finding.remedies.push(Remedy::Before { node: node.clone(), statements, safe: true });
            self.report(finding);
        }
        self.wait(node, Op::Next, held);
        Ok(())
    }

    pub(super) fn resume_all(&mut self, node: &SyntaxNode) -> Flow {
        self.visit(node);
        let held = self.held();
        if !held.is_empty() && self.require_not_atomic(node, "`resumeAll`")? {
            self.emit(node, Op::ResumeAll);
            held.into_iter().for_each(|clock| self.set(node, clock, Standing::Resumed));
        }
        Ok(())
    }

    fn is_phase_known(&self, clock: ClockId) -> bool {
        let holding = &self.current().holdings[&clock];
        !holding.is_phase_unknown && (!self.clocks[clock.0].is_given || holding.since.is_some())
    }

    fn wait(&mut self, node: &SyntaxNode, op: Op, clocks: Vec<ClockId>) {
        if self.is_excused(node) {
            return self.lose_all(node);
        }
        self.emit_wait(node, op, &clocks, self.scope.clone());
        self.activity().advances += 1;
        clocks.into_iter().for_each(|clock| self.set(node, clock, Standing::Active));
    }

    /// Whether the operation goes ahead. One on a clock that is not held throws.
    pub(super) fn require_held(
        &mut self,
        node: &SyntaxNode,
        clock: ClockId,
        is_drop: bool,
    ) -> Flow<bool> {
        self.script.note_use(self.current().number, clock, self.site(node), is_drop);
        let described = || self.describe(clock);
        let finding = match self.standing(clock) {
            Standing::Lost => {
                // In a loop, the same fault comes round again.
                let shown = self.site(node).shown;
                if let Some(earlier) =
                    self.current().faults.get(&clock).filter(|it| it.site.shown == shown)
                {
                    self.report(earlier.clone());
                }
                return Ok(false);
            }
            Standing::Active | Standing::Resumed => {
                let known = &self.clocks[clock.0];
                if self.world.is_strict && known.finishes < self.finishes && !known.is_implicit {
                    let message =
                        format!("{} is made outside this `finish` and used inside it", described());
                    self.report(
                        self.finding(Code::ClockOutsideFinish, node, message).about(self, clock),
                    );
                }
                return Ok(true);
            }
            Standing::Dropped => {
                let what = if is_drop { "dropped twice" } else { "used after it was dropped" };
                let message =
                    format!("{} is {what}, which throws a ClockUseException", described());
                let mut finding =
                    self.finding(Code::UseAfterDrop, node, message).about(self, clock);
                let earlier = self.current().holdings[&clock]
                    .since
                    .as_ref()
                    .filter(|it| it.through.is_empty());
                let is_second = is_drop
                    && finding.site.through.is_empty()
                    && earlier.is_none_or(|it| it.operation != *node);
                finding.remedies.extend(is_second.then(|| Remedy::Remove(node.clone())));
                if let Some(earlier) = earlier.filter(|it| !is_drop || it.operation == *node) {
                    let (drop, after) = (earlier.operation.clone(), finding.site.shown.clone());
                    finding.remedies.push(Remedy::MoveDrop { drop, after });
                }
                finding
            }
            Standing::Absent => {
                let message = format!(
                    "this activity is not registered on {}, so this throws a ClockUseException",
                    described()
                );
                let code = if self.clocks[clock.0].is_implicit {
                    Code::NoImplicitClock
                } else {
                    Code::ClockNotRegistered
                };
                let mut finding = self.finding(code, node, message).about(self, clock);
                if let Some((spawn, _)) = &self.current().spawn {
                    finding
                        .related
                        .push((spawn.shown.clone(), "this does not hand it over".into()));
                }
                finding.remedies.extend(self.hand_down(clock, true));
                finding
            }
        };
        self.report(finding.clone());
        self.fail(node, Misuse::UseUnheld, Some(clock))?;
        self.activity().faults.insert(clock, finding);
        self.activity().holdings.insert(clock, Standing::Lost.into());
        Ok(false)
    }

    pub(super) fn require_not_atomic(&mut self, node: &SyntaxNode, what: &str) -> Flow<bool> {
        let Some(region) = self.current().atomic.clone() else { return Ok(true) };
        let message = format!("{what} in an atomic region throws an IllegalOperationException");
        let mut finding = self.finding(Code::ClockInAtomic, node, message);
        finding.related.push((region.shown, "the atomic region begins here".into()));
        self.report(finding);
        self.fail(node, Misuse::InAtomic, None).map(|()| false)
    }

    /// Without a `try` to catch it the path goes on, so that the rest is checked too.
    fn fail(&mut self, node: &SyntaxNode, misuse: Misuse, clock: Option<ClockId>) -> Flow {
        if self.excused.is_none() {
            self.emit(node, Op::Fail(misuse));
            self.script.last_place().clocks.extend(clock);
            self.script.has_fault = true;
        } else {
            self.lose_all(node);
        }
        let class = if clock.is_some() { "ClockUseException" } else { "IllegalOperationException" };
        match self.current().open_tries {
            0 => Ok(()),
            _ => Err(Jump::Throw(Exception::OfRuntime(class))),
        }
    }

    pub(super) fn atomically<T>(
        &mut self,
        node: &SyntaxNode,
        run: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let region = self.site(node);
        let outer = self.activity().atomic.replace(region);
        let result = run(self);
        self.activity().atomic = outer;
        result
    }

    pub(super) fn set(&mut self, node: &SyntaxNode, clock: ClockId, standing: Standing) {
        let since = Some(self.site(node));
        self.activity().holdings.insert(clock, Holding { since, ..standing.into() });
    }

    pub(super) fn visit(&mut self, node: &SyntaxNode) {
        if self.is_local() {
            self.seen.visit(node);
        }
    }

    pub(super) fn finding(&self, code: Code, node: &SyntaxNode, message: String) -> Finding {
        Finding::new(code, self.site(node), message)
    }

    pub(super) fn report(&mut self, finding: Finding) {
        let needs_many_rounds = self.script.assumes_counts;
        self.seen.report(Finding { needs_many_rounds, ..finding }, !self.is_unlikely);
    }
}
