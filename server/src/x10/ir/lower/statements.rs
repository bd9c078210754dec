//! Blocks, declarations, conditionals, jumps and exceptions.

use syntax::x10::ast::{Expr, Stmt};

use super::*;
use crate::x10::items::name_of;

impl Lowerer<'_> {
    pub(super) fn optional_statement(&mut self, statement: Option<Stmt>) {
        if let Some(statement) = statement {
            self.scoped(statement.syntax(), |this| this.statement(&statement));
        }
    }

    pub(super) fn statement(&mut self, statement: &Stmt) {
        let (node, temporaries) = (statement.syntax(), *self.code.temporaries_in_use());
        let end = node.text_range().end();
        if self.pass_over_if_unreadable(statement) {
            return;
        }
        let jumps = is_jump(node);
        if jumps {
            self.observe(end);
        }
        self.mark(node);
        match statement {
            Stmt::Block(block) => self.scoped(node, |this| this.block_contents(block)),
            Stmt::Local(local) => self.local(local),
            Stmt::Expr(it) => _ = self.optional(it.expr()),
            Stmt::Class(class) => _ = self.local_class(class.syntax()),
            Stmt::TypeAlias(_) | Stmt::Empty(_) => {}
            Stmt::Annotated(it) => self.optional_statement(it.body()),
            Stmt::Labeled(it) => self.labelled(it),
            Stmt::If(it) => self.conditional(it),
            Stmt::Switch(it) => self.scoped(node, |this| this.switch(it)),
            Stmt::While(_) | Stmt::Do(_) | Stmt::For(_) | Stmt::ForIn(_) => {
                self.any_loop(statement, None)
            }
            Stmt::AtEach(_) | Stmt::Foreach(_) => self.any_loop(statement, None),
            Stmt::Break(it) => self.jump_out(it.label().map(|it| name_of(&it)), false),
            Stmt::Continue(it) => self.jump_out(it.label().map(|it| name_of(&it)), true),
            Stmt::Return(it) if it.value().is_none() => self.code.emit(Op::Return(Operand::Null)),
            Stmt::Return(it) => self.returning(it.value()),
            Stmt::Throw(it) => {
                let (site, exception) = (self.code.site, self.optional(it.value()).operand);
                self.code.site = site;
                self.code.emit(Op::Throw(exception));
            }
            Stmt::Offer(_) | Stmt::Assert(_) => {
                node.children().filter_map(Expr::cast).for_each(|it| _ = self.value(&it));
            }
            Stmt::Try(it) => self.try_statement(it),
            Stmt::Async(it) => self.spawn(node, it.clocks(), it.body(), None),
            Stmt::Finish(it) => self.finish(node, it.is_clocked(), it.body()),
            Stmt::At(it) => self.at(it.place(), |this| this.optional_statement(it.body())),
            Stmt::Atomic(it) => self.atomic(None, it.body()),
            Stmt::When(it) => self.atomic(it.condition(), it.body()),
            Stmt::Property(it) => self.property_call(it),
            Stmt::TrailingCall(it) => self.trailing_call(it),
            Stmt::User(it) => self.user_statement(it),
            Stmt::Next(_) => _ = self.call_model("Clock", "advanceAll", &[]),
            Stmt::Resume(_) => _ = self.call_model("Clock", "resumeAll", &[]),
        }
        if !jumps {
            self.observe(end);
        }
        *self.code.temporaries_in_use() = temporaries;
    }

    /// A half-typed statement must not hide what the rest of its method does. Its names are still
    /// resolved, in a function that nothing runs.
    fn pass_over_if_unreadable(&mut self, statement: &Stmt) -> bool {
        let node = statement.syntax();
        let is_simple =
            matches!(statement, Stmt::Expr(_) | Stmt::Local(_) | Stmt::Assert(_) | Stmt::Offer(_));
        let count = self.errors.iter().filter(|it| node.text_range().contains_range(**it)).count();
        if !is_simple || count == 0 {
            return false;
        }
        self.errors_passed_over += count;
        let errors = std::mem::take(&mut self.errors);
        self.mark(node);
        let (function, _) = self.nested(node, false, |this| this.statement(statement));
        self.errors = errors;
        let captures = &self.code.body.function(function).captures;
        let mentioned = captures.iter().map(|it| Operand::Slot(it.outer)).collect();
        self.code.body.functions[function.index()] = Function::default();
        self.code.emit(Op::Unreadable(mentioned));
        let declarators =
            ast::LocalDecl::cast(node.clone()).into_iter().flat_map(|it| it.declarators());
        for declarator in declarators {
            let ty = self.types.ty(&TypeRef::inside(declarator.syntax()));
            let value = Typed::new(self.unknown().operand, ty);
            self.bind(declarator.syntax(), value, true);
        }
        self.observe(node.text_range().end());
        true
    }

    /// Leaves the block's variables in scope.
    pub(super) fn block_contents(&mut self, block: &ast::Block) {
        self.observe_opening(block);
        block.statements().for_each(|it| self.statement(&it));
    }

    pub(super) fn observe_opening(&mut self, block: &ast::Block) {
        self.observe(block.syntax().text_range().start() + TextSize::of("{"));
    }

    /// A block that may end in a value without a `;`, which goes to `take`.
    pub(super) fn valued_block(&mut self, block: &ast::Block, take: impl FnOnce(&mut Self, Typed)) {
        let last = block.statements().last().filter(|it| self.errors.is_empty() && is_value(it));
        self.observe_opening(block);
        let others = block.statements().filter(|it| Some(it) != last.as_ref());
        others.for_each(|it| self.statement(&it));
        if let Some(last) = last {
            let value = self.value_of_statement(&last);
            self.observe(last.syntax().text_range().end());
            take(self, value);
        }
    }

    fn value_of_statement(&mut self, statement: &Stmt) -> Typed {
        match statement {
            Stmt::At(at) => {
                let mut value = Typed::untyped(Operand::Null);
                self.at(at.place(), |this| {
                    at.body().into_iter().for_each(|body| value = this.value_of_statement(&body));
                });
                value
            }
            _ => self.optional(statement.syntax().children().find_map(Expr::cast)),
        }
    }

    pub(super) fn local(&mut self, local: &ast::LocalDecl) {
        for declarator in local.declarators() {
            let written = TypeRef::inside(declarator.syntax());
            let initializer = declarator.initializer();
            let is_mutable = local.is_var() || initializer.is_none();
            let mut value = initializer.map_or(Typed::untyped(Operand::Null), |it| self.value(&it));
            if written != TypeRef::Missing {
                value = self.converted(value, self.types.ty(&written));
            }
            self.bind(declarator.syntax(), value, is_mutable);
        }
    }

    /// Declares the name and the coordinates of a `Declarator` or a `Param`.
    pub(super) fn bind(&mut self, declaration: &SyntaxNode, value: Typed, is_mutable: bool) {
        if let Some(name) = declaration.children().find(|it| it.kind() == SyntaxKind::Name) {
            let from = declaration.text_range().end();
            let variable =
                self.variable(declared_name(&name), Some(&name), value.ty, is_mutable, from);
            self.declare(variable, value.operand);
        }
        self.coordinates(declaration.children().find_map(ast::Pattern::cast), value.operand);
    }

    pub(super) fn declare(&mut self, variable: VariableId, value: Operand) {
        let to = self.code.slot_of(variable);
        self.code.emit(Op::Declare { variable, to, value });
    }

    pub(super) fn coordinates(&mut self, pattern: Option<ast::Pattern>, point: Operand) {
        for (name, axis) in pattern.into_iter().flat_map(|it| it.names()).zip(0..) {
            let (name, long) = (name.syntax(), Ty::plain(self.known.long));
            let value = self.send(calls::APPLICATION, &[point, Operand::Int(axis)]);
            let variable = self.variable(
                declared_name(name),
                Some(name),
                long,
                false,
                name.text_range().end(),
            );
            self.declare(variable, value);
        }
    }

    fn labelled(&mut self, statement: &ast::LabeledStmt) {
        let label = statement.label().map(|it| declared_name(it.syntax()));
        match statement.body() {
            Some(body @ (Stmt::While(_) | Stmt::Do(_) | Stmt::For(_) | Stmt::ForIn(_))) => {
                self.mark(body.syntax());
                self.any_loop(&body, label);
            }
            body => self.breakable(label, false, |this| this.optional_statement(body)),
        }
    }

    fn breakable(
        &mut self,
        label: Option<SmolStr>,
        takes_plain_break: bool,
        lower: impl FnOnce(&mut Self),
    ) {
        let on_break = (self.code.label(), self.code.depth());
        self.exits.push(Exit { label, on_break, on_continue: None, takes_plain_break });
        self.code.begin_region();
        lower(self);
        self.code.place(on_break.0);
        self.code.end_region();
        self.exits.pop();
    }

    fn jump_out(&mut self, label: Option<SmolStr>, is_continue: bool) {
        let named = self.exits.iter().rev().filter(|it| match label {
            Some(_) => it.label == label,
            None => it.takes_plain_break,
        });
        let mut targets =
            named.filter_map(|it| if is_continue { it.on_continue } else { Some(it.on_break) });
        if let Some((target, depth)) = targets.next() {
            self.code.emit(Op::Leave { depth, target: target.into() });
        }
    }

    fn conditional(&mut self, statement: &ast::IfStmt) {
        let end = self.code.label();
        self.code.begin_region();
        for branch in statement.branches() {
            let next = self.code.label();
            let last = branch.body().map(|it| match it {
                Stmt::Block(block) => block.syntax().last_child(),
                other => Some(other.syntax().clone()),
            });
            let jumps = last.flatten().is_some_and(|it| is_jump(&it));
            let role = if jumps { Role::Exit { leaves: true } } else { Role::Plain };
            self.mark(branch.syntax());
            self.jump_if(branch.condition(), false, next, role);
            self.optional_statement(branch.body());
            self.code.jump(end);
            self.code.place(next);
        }
        self.optional_statement(statement.otherwise());
        self.code.place(end);
        self.code.end_region();
    }

    fn switch(&mut self, statement: &ast::SwitchStmt) {
        let subject = self.optional(statement.subject()).operand;
        self.breakable(None, true, |this| {
            let cases: Vec<_> = statement.cases().map(|case| (case, this.code.label())).collect();
            let end = this.code.label();
            for (case, label) in cases.iter().filter(|it| !it.0.is_default()) {
                let value = this.optional(case.value()).operand;
                let is_equal = this.primitive(Operator::Equal, Sort::Long, subject, value);
                this.code.branch(is_equal, true, *label, Role::Plain);
            }
            this.code.jump(cases.iter().find(|it| it.0.is_default()).map_or(end, |it| it.1));
            for (case, label) in cases {
                this.code.place(label);
                case.statements().for_each(|it| this.statement(&it));
            }
            this.code.place(end);
        });
    }

    fn try_statement(&mut self, statement: &ast::TryStmt) {
        let Some(finally) = statement.finally() else { return self.try_and_catch(statement) };
        let (handler, end) = (self.code.label(), self.code.label());
        self.code.enter(Block::Finally { handler: handler.into() });
        self.try_and_catch(statement);
        self.code.leave(end);
        self.code.begin_handler(handler);
        self.optional_statement(finally.body().map(Stmt::Block));
        self.code.end_handler();
        self.code.place(end);
    }

    fn try_and_catch(&mut self, statement: &ast::TryStmt) {
        let body = statement.body().map(Stmt::Block);
        if statement.catches().next().is_none() {
            return self.optional_statement(body);
        }
        let (handler, end, exception) =
            (self.code.label(), self.code.label(), self.code.temporary());
        self.code.enter(Block::Try { exception, handler: handler.into() });
        self.optional_statement(body);
        self.code.leave(end);
        self.code.place(handler);
        let value = Operand::Slot(exception);
        for clause in statement.catches() {
            let Some(param) = clause.params().and_then(|list| list.params().next()) else {
                continue;
            };
            let (ty, next) = (self.types.ty(&TypeRef::inside(param.syntax())), self.code.label());
            self.mark(clause.syntax());
            let matches = self.instance_of(value, &ty);
            self.code.branch(matches, false, next, Role::Exit { leaves: false });
            self.scoped(clause.syntax(), |this| {
                this.bind(param.syntax(), Typed::new(value, ty), false);
                this.optional_statement(clause.body().map(Stmt::Block));
            });
            self.code.jump(end);
            self.code.place(next);
        }
        self.code.emit(Op::Throw(value));
        self.code.place(end);
    }
}

fn is_jump(statement: &SyntaxNode) -> bool {
    use SyntaxKind::*;
    matches!(statement.kind(), ReturnStmt | BreakStmt | ContinueStmt | ThrowStmt)
}

fn is_value(statement: &Stmt) -> bool {
    match statement {
        Stmt::Expr(it) => !it.has_semicolon(),
        Stmt::At(at) => at.body().is_some_and(|body| is_value(&body)),
        _ => false,
    }
}
