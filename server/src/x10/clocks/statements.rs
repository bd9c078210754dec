//! Evaluates statements.

use syntax::x10::ast::{self, AstNode, Stmt};
use syntax::x10::{SyntaxKind, SyntaxNode};

use super::exceptions::Exception;
use super::path::{Flow, Jump, Path};
use super::values::Value;
use super::world;

impl Path<'_> {
    pub(super) fn optional(&mut self, statement: Option<Stmt>) -> Flow {
        statement.map_or(Ok(()), |it| self.statement(&it, None))
    }

    /// Gives the value that ends the block of a closure or an `at`.
    pub(super) fn block(&mut self, block: &ast::Block) -> Flow<Value> {
        self.scoped(|path| {
            path.note_state(|| block.l_brace().map(|it| it.text_range().end()));
            for statement in block.statements() {
                match statement {
                    Stmt::Expr(last) if !last.has_semicolon() => {
                        return path.optional_value(last.expr());
                    }
                    _ => path.statement(&statement, None)?,
                }
            }
            Ok(Value::Plain)
        })
    }

    pub(super) fn statement(&mut self, statement: &Stmt, label: Option<&str>) -> Flow {
        self.step()?;
        let node = statement.syntax();
        let name = |token: Option<syntax::x10::SyntaxToken>| token.map(|it| it.text().to_owned());
        let flow = match statement {
            Stmt::Local(local) => {
                world::declarators(local.syntax()).try_for_each(|it| self.declare(&it))
            }
            Stmt::Expr(it) => {
                self.emit_work(node);
                self.summary_value(it.expr()).map(drop)
            }
            Stmt::Block(block) => self.block(block).map(drop),
            _ if !self.world.facts(node).has_jump() && !self.matters(node) => {
                self.emit_work(node);
                self.pass_over(node)
            }
            Stmt::Annotated(it) => it.body().map_or(Ok(()), |body| self.statement(&body, label)),
            Stmt::Labeled(it) => self.labeled(it),
            Stmt::If(it) => self.branches(it),
            Stmt::Switch(it) => self.switch(it),
            Stmt::While(_) | Stmt::Do(_) | Stmt::For(_) => self.conditional_loop(statement, label),
            Stmt::ForIn(it) => self.each(node, label, |path| path.optional(it.body())),
            Stmt::AtEach(it) => {
                self.each(node, label, |path| path.spawn(node, it.clocks(), it.body()))
            }
            Stmt::Foreach(it) => {
                self.each(node, label, |path| path.spawn(node, it.clocks(), it.body()))
            }
            Stmt::Break(it) => Err(Jump::Break(name(it.label()))),
            Stmt::Continue(it) => Err(Jump::Continue(name(it.label()))),
            Stmt::Return(it) => {
                self.optional_value(it.value()).and_then(|value| Err(Jump::Return(value)))
            }
            Stmt::Throw(it) => Err(Jump::Throw(Exception::thrown_by(it))),
            Stmt::Try(it) => self.attempt(it),
            Stmt::Async(it) => self.spawn(node, it.clocks(), it.body()),
            Stmt::Finish(it) => self.finish(node, it.is_clocked(), it.body()),
            Stmt::At(it) => self.optional_value(it.place()).and_then(|_| self.optional(it.body())),
            Stmt::Atomic(it) => self.atomically(node, |path| path.optional(it.body())),
            Stmt::When(it) => self.atomically(node, |path| {
                path.optional_value(it.condition())?;
                path.optional(it.body())
            }),
            Stmt::Property(it) => {
                self.arguments(it.args()).map(|values| self.set_properties(node, values))
            }
            Stmt::Next(_) => self.advance_all(node),
            Stmt::Resume(_) => self.resume_all(node),
            // These hand their blocks to a method, which may run them in any activity.
            Stmt::TrailingCall(_) | Stmt::User(_) => {
                self.lose_all(node);
                self.pass_over(node)
            }
            Stmt::Offer(_) | Stmt::Assert(_) => node
                .children()
                .filter_map(ast::Expr::cast)
                .try_for_each(|it| self.value(&it).map(drop)),
            Stmt::Class(_) | Stmt::TypeAlias(_) | Stmt::Empty(_) => Ok(()),
        };
        // Where several statements end together, the outermost has the say.
        self.note_state(|| {
            let end = node.text_range().end();
            node.parent()
                .is_none_or(|it| it.text_range().end() > end || it.kind() == SyntaxKind::SwitchCase)
                .then_some(end)
        });
        flow
    }

    /// Long arithmetic is most of a numerical program, and says nothing about its branches.
    fn summary_value(&mut self, expr: Option<ast::Expr>) -> Flow<Value> {
        const LONGEST: usize = 12;
        let Some(expr) = expr else { return Ok(Value::Plain) };
        if self.world.facts(expr.syntax()).nodes > LONGEST && !self.matters(expr.syntax()) {
            return self.pass_over(expr.syntax()).map(|()| Value::Plain);
        }
        self.value(&expr)
    }

    fn declare(&mut self, declarator: &SyntaxNode) -> Flow {
        let mut value = self.summary_value(declarator.children().find_map(ast::Expr::cast))?;
        if value.is_plain() || matches!(value, Value::Opaque) {
            value = Some(self.described(declarator)).filter(Value::is_tracked).unwrap_or(value);
        }
        self.bind_declared(declarator, value);
        Ok(())
    }

    /// Binds a declarator or parameter, and the coordinates of its pattern.
    pub(super) fn bind_declared(&mut self, variable: &SyntaxNode, value: Value) {
        if let Some(name) = variable.children().find_map(ast::Name::cast) {
            self.note_mention(name.syntax().text_range(), &value);
            self.bind(name.text(), value, world::is_mutable(variable));
        }
        let pattern = variable.first_child_by_kind(&|kind| kind == SyntaxKind::Pattern);
        for name in pattern.and_then(ast::Pattern::cast).iter().flat_map(|it| it.names()) {
            self.bind(name.text(), Value::Plain, false);
        }
    }

    fn labeled(&mut self, statement: &ast::LabeledStmt) -> Flow {
        let label = statement.label().map(|it| it.text());
        match statement.body().map_or(Ok(()), |body| self.statement(&body, label.as_deref())) {
            Err(Jump::Break(target)) if target.is_some() && target == label => Ok(()),
            flow => flow,
        }
    }

    fn branches(&mut self, statement: &ast::IfStmt) -> Flow {
        let guesses = self.guesses;
        let choose = |path: &mut Self| {
            for branch in statement.branches() {
                if branch.condition().map_or(Ok(false), |it| path.test(&it))? {
                    return path.scoped(|path| path.optional(branch.body()));
                }
            }
            path.scoped(|path| path.optional(statement.otherwise()))
        };
        let flow = choose(self);
        self.guesses = guesses;
        flow
    }

    fn switch(&mut self, statement: &ast::SwitchStmt) -> Flow {
        let subject = self.optional_value(statement.subject())?;
        let cases: Vec<_> = statement.cases().collect();
        let mut first = cases.iter().position(ast::SwitchCase::is_default).unwrap_or(cases.len());
        let guesses = self.guesses;
        for (index, case) in cases.iter().enumerate().filter(|(_, case)| !case.is_default()) {
            let value = self.optional_value(case.value())?;
            let is_equal = self.operation(&subject, SyntaxKind::EqualsEquals, &value);
            if self.decide(case.syntax(), &is_equal) {
                first = index;
                break;
            }
        }
        let mut statements = cases[first..].iter().flat_map(ast::SwitchCase::statements);
        let flow = self.scoped(|path| statements.try_for_each(|it| path.statement(&it, None)));
        self.guesses = guesses;
        if matches!(flow, Err(Jump::Break(None))) { Ok(()) } else { flow }
    }
}
