//! X10's rules for `async` and `finish`.

use syntax::x10::ast::{self, AstNode, Stmt};
use syntax::x10::{SyntaxKind, SyntaxNode};

use super::exceptions::Exception;
use super::findings::{Dropping, Remedy};
use super::path::{Activity, Flow, Holding, Jump, Path, Standing};
use super::values::{ClockId, IMPLICIT_CLOCK, Scope, Value};
use crate::machine::{Op, Operand, Spawn};
use crate::model::Code;

impl Path<'_> {
    /// An `async`, or one of the activities of an `ateach` or `foreach`.
    pub(super) fn spawn(
        &mut self,
        node: &SyntaxNode,
        clause: Option<ast::ClockedClause>,
        body: Option<Stmt>,
    ) -> Flow {
        self.visit(node);
        let mut child =
            Activity { spawn: Some((self.site(node), self.scope.clone())), ..Activity::default() };
        let mut listed = Vec::new();
        for argument in clause.and_then(|it| it.args()).into_iter().flat_map(|it| it.exprs()) {
            listed.push((self.value(&argument)?, argument.syntax().clone()));
        }
        if ast::AsyncStmt::cast(node.clone()).is_some_and(|it| it.is_clocked()) {
            listed.push((self.implicit_clock(node), node.clone()));
        }
        let mut handed = Vec::new();
        for (value, argument) in &listed {
            let &Value::Clock(clock) = value else {
                (child.may_hold_any, child.holds_unknown) = (true, true);
                continue;
            };
            if argument != node {
                self.visit(argument);
            }
            child.may_hold_given |= self.clocks[clock.0].is_given;
            if child.holdings.contains_key(&clock) {
                let message = format!(
                    "{} is listed twice, so every later advance on it waits for ever",
                    self.describe(clock)
                );
                self.report(
                    self.finding(Code::DuplicateClock, argument, message)
                        .with(Remedy::RemoveArgument(argument.clone())),
                );
                // A trace shows the deadlock, which needs no second diagnostic.
                if self.excused.is_none() && self.standing(clock).is_held() {
                    handed.push(self.current().operands[&clock]);
                    self.script.has_fault = true;
                }
            } else if self.require_held(argument, clock, false)? {
                child.operands.insert(clock, Operand::Argument(handed.len() as u32));
                let holding = self.current().holdings[&clock].clone();
                child.holdings.insert(clock, Holding { since: None, ..holding });
                handed.push(self.current().operands[&clock]);
            } else {
                child.holdings.insert(clock, Standing::Lost.into());
            }
        }
        if !listed.is_empty() {
            self.require_not_atomic(node, "a clocked `async`")?;
        }

        child.number = self.script.new_activity(self.current().number);
        self.activities.push(child);
        // The machine has no activity that a `finish` does not wait for.
        if is_uncounted(node) {
            self.lose_all(node);
        }
        let guesses = std::mem::take(&mut self.guesses);
        let (flow, end) = self.activity_body(body.as_ref());
        if let Some(body) = body.filter(|_| flow.is_ok()) {
            self.require_dropped(body.syntax(), &end, "activity", |_| true);
        }
        self.guesses = guesses;
        let routine = self.end_activity(node);
        let spawn =
            Spawn { arguments: handed.clone().into(), clocks: handed.into(), ..Spawn::of(routine) };
        self.emit(node, Op::Async(Box::new(spawn)));
        // When the child's assignments happen is not known.
        self.skip(node);
        self.step()
    }

    /// Also gives the scope at the body's end.
    fn activity_body(&mut self, body: Option<&Stmt>) -> (Flow, Scope) {
        let flow = self.optional(body.cloned());
        let is_block = matches!(body, Some(Stmt::Block(_)));
        (flow, if is_block { self.last_scope.clone() } else { self.scope.clone() })
    }

    fn implicit_clock(&mut self, node: &SyntaxNode) -> Value {
        if let Some(variable) = self.scope.find(IMPLICIT_CLOCK) {
            return self.cells[variable.cell].clone();
        }
        let finishes = || node.ancestors().filter_map(ast::FinishStmt::cast);
        // In a closure that is analysed on its own, the `clocked finish` is outside.
        if !finishes().any(|it| it.is_clocked()) {
            let message = "`clocked async` needs a `clocked finish` around it";
            let mut finding = self.finding(Code::NoImplicitClock, node, message.into());
            finding
                .remedies
                .extend(finishes().next().map(|it| Remedy::MakeClocked(vec![it.syntax().clone()])));
            self.report(finding);
        }
        Value::Opaque
    }

    /// The body runs in this activity, which keeps its clocks while it waits at the end.
    pub(super) fn finish(
        &mut self,
        node: &SyntaxNode,
        is_clocked: bool,
        body: Option<Stmt>,
    ) -> Flow {
        self.visit(node);
        if is_clocked {
            self.require_not_atomic(node, "a `clocked finish`")?;
        }
        self.emit(node, Op::Finish { is_clocked: false });
        self.finishes += 1;
        let (flow, end) = self.scoped(|path| {
            let implicit = is_clocked.then(|| path.make_clock(node, true));
            implicit
                .into_iter()
                .for_each(|clock| path.bind(IMPLICIT_CLOCK.into(), Value::Clock(clock), false));
            let result = path.activity_body(body.as_ref());
            if let Some(clock) = implicit.filter(|&clock| path.standing(clock).is_held()) {
                path.drop_clock(node, clock);
            }
            result
        });
        match (&flow, &body) {
            (Err(Jump::Stop), _) => self.lose_all(node),
            (Ok(()), Some(body)) => {
                let finishes = self.finishes;
                self.require_dropped(body.syntax(), &end, "`finish`", |it| {
                    it.finishes >= finishes && !it.is_stored
                });
            }
            _ => {}
        }
        self.finishes -= 1;
        self.note_dropped_at(node);
        if self.is_excused(node) {
            self.lose_all(node);
        }
        self.emit_wait(node, Op::Join, &self.held(), end);
        self.script.note_join(flow.is_err());
        flow.map_err(|jump| match jump {
            Jump::Throw(_) => Jump::Throw(Exception::OfRuntime("MultipleExceptions")),
            jump => jump,
        })
    }

    fn note_dropped_at(&mut self, finish: &SyntaxNode) {
        let activity = self.activities.last().expect("the first activity stays");
        for (clock, _) in activity.holdings.iter().filter(|it| !it.1.standing.is_held()) {
            let origin = self.clocks[clock.0].origin.operation.clone();
            self.seen.dropped_at.insert((finish.clone(), origin));
        }
    }

    /// The paper's discipline, under `--strict`.
    pub(super) fn require_dropped(
        &mut self,
        body: &SyntaxNode,
        end: &Scope,
        what: &str,
        concerns: impl Fn(&super::path::Clock) -> bool,
    ) {
        if !self.world.is_strict {
            return;
        }
        // Other kinds of statement count their own visits.
        if matches!(body.kind(), SyntaxKind::Block | SyntaxKind::ExprStmt | SyntaxKind::AtStmt) {
            self.visit(body);
        }
        let is_due =
            |clock: &ClockId| !self.clocks[clock.0].is_implicit && concerns(&self.clocks[clock.0]);
        let kept: Vec<_> = self.held().into_iter().filter(is_due).collect();
        if let Some(&first) = kept.first() {
            let message = format!("{} is not dropped before the {what} ends", self.describe(first));
            let finding = self.finding(Code::ClockNotDropped, body, message).about(self, first);
            let names = kept.iter().filter_map(|&clock| self.name_in(end, clock)).collect();
            self.report(finding.with(Remedy::Drop(Dropping::at_end_of(body, names))));
        }
    }

    /// How to register the current activity on `clock`, from the nearest one that holds it.
    pub(super) fn hand_down(&self, clock: ClockId, safe: bool) -> Option<Remedy> {
        let holder = self
            .activities
            .iter()
            .rposition(|it| self.standing_in(it, clock) != Standing::Absent)?;
        if !self.standing_in(&self.activities[holder], clock).is_held() {
            return None;
        }
        let spawns = self.activities[holder + 1..]
            .iter()
            .map(|it| it.spawn.as_ref().filter(|it| it.0.through.is_empty()));
        let spawns: Vec<_> = spawns.collect::<Option<_>>()?;
        if self.clocks[clock.0].is_implicit {
            let is_plain = |it: &SyntaxNode| {
                ast::AsyncStmt::cast(it.clone()).is_some_and(|it| it.clocks().is_none())
            };
            let nodes: Vec<_> = spawns.iter().map(|it| it.0.operation.clone()).collect();
            let is_inside = |it: &SyntaxNode| {
                it.ancestors().any(|it| {
                    it.kind() == SyntaxKind::FinishStmt
                        && it == self.clocks[clock.0].origin.operation
                })
            };
            return nodes
                .iter()
                .all(|it| is_plain(it) && is_inside(it))
                .then_some(Remedy::MakeClocked(nodes));
        }
        let named = spawns
            .iter()
            .map(|(site, scope)| Some((site.operation.clone(), self.name_in(scope, clock)?)));
        Some(Remedy::Register { spawns: named.collect::<Option<_>>()?, safe })
    }
}

fn is_uncounted(spawn: &SyntaxNode) -> bool {
    let annotations = spawn.parent().filter(|it| it.kind() == SyntaxKind::AnnotatedStmt);
    let mut annotations = annotations.into_iter().flat_map(|it| it.children());
    annotations.any(|it| it != *spawn && super::world::spelling(&it).ends_with("Uncounted"))
}
