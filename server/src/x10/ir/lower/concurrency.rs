//! `async`, `finish`, `at`, `atomic` and `when`.

use syntax::x10::ast::{Expr, Stmt};

use super::*;

/// How many of the variables in scope an activity looks through for clocks.
const NEAR_VARIABLES: usize = 32;

impl Lowerer<'_> {
    /// An `async`, or one of the activities of an `ateach` or a `foreach`. Its site is marked.
    pub(super) fn spawn(
        &mut self,
        node: &SyntaxNode,
        clause: Option<ast::ClockedClause>,
        body: Option<Stmt>,
        place: Option<Operand>,
    ) {
        let site = self.code.site;
        let listed = clause.and_then(|it| it.args()).into_iter().flat_map(|it| it.exprs());
        let mut clocks: Vec<_> =
            listed.map(|it| (self.value(&it).operand, self.mark(it.syntax()))).collect();
        self.code.site = site;
        if ast::AsyncStmt::cast(node.clone()).is_some_and(|it| it.is_clocked()) {
            let clock = match self.named_value(IMPLICIT_CLOCK) {
                Some((_, clock)) => clock,
                None => {
                    self.code.emit(Op::NoImplicitClock { finish: self.finishes.last().copied() });
                    self.unknown()
                }
            };
            clocks.push((clock.operand, site));
        }
        // The activity must start at its place, and so takes that along as a variable.
        let place = place.map(|value| {
            let variable = self.variable(
                SmolStr::default(),
                None,
                Ty::Unknown,
                false,
                node.text_range().start(),
            );
            self.declare(variable, value);
            variable
        });
        let (function, _) = self.nested(node, false, |this| {
            this.take_clocks_along();
            let place = place.map(|it| Operand::Slot(this.code.slot_of(it)));
            let entered = place.map(|it| this.code.enter_place(it));
            this.activity_body(body.as_ref());
            entered.into_iter().for_each(|it| this.code.leave_place(it));
        });
        let spawn = Spawn { function, clocks: clocks.into(), is_counted: !is_uncounted(node) };
        self.code.emit(Op::Spawn(Box::new(spawn)));
    }

    /// Hints and fixes name an activity's clocks, even if its own code does not.
    fn take_clocks_along(&mut self) {
        let (body, clock) = (&self.code.body, self.known.clock);
        let near = body.in_scope(self.code.scope).take(NEAR_VARIABLES);
        let named = near.filter(|&id| body.variable(id).name != IMPLICIT_CLOCK);
        let clocks: Vec<_> = named.filter(|&id| body.variable(id).ty.mentions(clock)).collect();
        clocks.into_iter().for_each(|id| _ = self.code.slot_of(id));
    }

    /// The body's variables stay in scope, so that a fix at its end can name them.
    fn activity_body(&mut self, body: Option<&Stmt>) {
        match body {
            Some(Stmt::Block(block)) => self.block_contents(block),
            Some(statement) => {
                let before = statement.syntax().first_token().and_then(|it| it.prev_token());
                let mut earlier = std::iter::successors(before, |it| it.prev_token());
                let header = earlier.find(|it| !it.kind().is_trivia());
                header.into_iter().for_each(|it| self.observe(it.text_range().end()));
                self.statement(statement);
            }
            None => {}
        }
    }

    /// Its site is marked.
    pub(super) fn finish(&mut self, node: &SyntaxNode, is_clocked: bool, body: Option<Stmt>) {
        let (site, join, end) = (self.code.site, self.code.label(), self.code.label());
        self.finishes.push(site);
        self.scoped(node, |this| {
            let clock = is_clocked.then(|| {
                let (start, made) =
                    (node.text_range().start(), this.call_model("Clock", "makeForFinish", &[]));
                let variable = this.variable(IMPLICIT_CLOCK.into(), None, made.ty, false, start);
                this.declare(variable, made.operand);
                variable
            });
            this.code.enter(Block::Finish { is_clocked, join: join.into() });
            this.activity_body(body.as_ref());
            this.code.site = site;
            this.code.leave(end);
            this.code.begin_handler(join);
            let implicit_clock = clock.map(|it| this.code.slot_of(it));
            this.code.emit(Op::Join { implicit_clock });
            this.code.end_handler();
        });
        self.code.place(end);
        self.finishes.pop();
    }

    pub(super) fn at(&mut self, place: Option<Expr>, body: impl FnOnce(&mut Self)) {
        let site = self.code.site;
        let place = self.optional(place);
        self.code.site = site;
        let id = self.call_on(&place, "homeId", &[]).operand;
        let entered = self.code.enter_place(id);
        body(self);
        self.code.leave_place(entered);
    }

    /// With a condition, it is a `when`.
    pub(super) fn atomic(&mut self, condition: Option<Expr>, body: Option<Stmt>) {
        let (site, retry) = (self.code.site, self.code.label());
        self.code.place(retry);
        self.code.enter(Block::Atomic);
        if let Some(condition) = condition {
            let condition = self.value(&condition).operand;
            self.code.site = site;
            self.code.emit(Op::When { condition, retry: retry.into() });
        }
        self.optional_statement(body);
        self.code.leave_and_go_on();
    }
}

fn is_uncounted(spawn: &SyntaxNode) -> bool {
    let annotations = spawn
        .parent()
        .and_then(ast::AnnotatedStmt::cast)
        .into_iter()
        .flat_map(|it| it.annotations());
    let mut types = annotations.filter_map(|it| it.ty()).map(|it| TypeRef::of(it.syntax()));
    types.any(|ty| ty.simple_name().is_some_and(|name| name == "Uncounted"))
}
