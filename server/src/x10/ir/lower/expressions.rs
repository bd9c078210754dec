//! Expressions, but for names, operators and calls.

use syntax::x10::ast::{Expr, Stmt};

use super::names::Meaning;
use super::*;
use crate::x10::resolve::superclass;

impl Lowerer<'_> {
    pub(super) fn optional(&mut self, expr: Option<Expr>) -> Typed {
        expr.map_or_else(|| Typed::untyped(Operand::Null), |it| self.value(&it))
    }

    /// A value of which nothing is known.
    pub(super) fn unknown(&mut self) -> Typed {
        self.external(SmolStr::default(), true, &[])
    }

    pub(super) fn value(&mut self, expr: &Expr) -> Typed {
        let value = self.evaluate(expr);
        // Looking a name up has noted it.
        if !matches!(expr, Expr::Name(_) | Expr::Field(_)) {
            self.note_meaning(expr.syntax(), || Receiver::Value(value.ty.clone()));
        }
        value
    }

    fn evaluate(&mut self, expr: &Expr) -> Typed {
        let node = expr.syntax();
        match expr {
            Expr::Literal(it) => {
                it.token().map_or(Typed::untyped(Operand::Null), |it| self.literal(&it))
            }
            Expr::Name(_) | Expr::Field(_) | Expr::Type(_) => {
                let meaning = self.meaning(expr);
                self.value_of(meaning)
            }
            Expr::Here(_) => {
                let current = self.call_model("Place", "current", &[]);
                Typed::new(current.operand, Ty::plain(self.known.place))
            }
            Expr::SelfValue(_) => {
                Typed::new(Operand::Null, self.constrained.clone().unwrap_or_default())
            }
            Expr::This(it) => self.this_of(it.qualifier()),
            Expr::Super(it) => {
                let this = self.this_of(it.qualifier());
                let base = this.ty.class().and_then(|class| superclass(self.db, class));
                Typed::new(this.operand, base.cloned().unwrap_or_else(|| Ty::plain(self.known.any)))
            }
            Expr::Paren(it) => self.optional(it.inner()),
            Expr::Annotated(it) => self.optional(it.inner()),
            Expr::Rail(it) => self.rail(it),
            Expr::Call(it) => self.call(it.callee(), Some(it), None),
            Expr::New(it) => self.new_object(it),
            Expr::Operator(it) => {
                self.optional(it.receiver());
                self.unknown()
            }
            Expr::Cast(it) => {
                let value = self.optional(it.operand());
                self.converted(value, self.types.ty(&TypeRef::inside(node)))
            }
            Expr::InstanceOf(it) => {
                let value = self.optional(it.operand()).operand;
                let ty = self.types.ty(&TypeRef::inside(node));
                Typed::new(self.instance_of(value, &ty), Ty::plain(self.known.boolean))
            }
            Expr::Prefix(it) => self.unary(node, it.operator(), it.operand(), true),
            Expr::Postfix(it) => self.unary(node, it.operator(), it.operand(), false),
            Expr::Binary(it) => self.chain(it),
            Expr::Conditional(it) => self.either(it),
            Expr::Assign(it) => self.assignment(it),
            Expr::Closure(it) => self.closure(&ast::Callable::Closure(it.clone())),
            Expr::At(it) => self.value_at(it),
            Expr::Finish(it) => {
                self.optional(it.reducer());
                self.mark(node);
                self.finish(node, false, it.body().map(Stmt::Block));
                self.unknown()
            }
        }
    }

    fn this_of(&mut self, qualifier: Option<Expr>) -> Typed {
        let class = qualifier.and_then(|it| match self.meaning(&it) {
            Meaning::Namespace(namespace, _) => namespace.applied(self.db, &[]).class(),
            Meaning::Value(_) => None,
        });
        let class = class.or_else(|| self.enclosing_classes().next());
        class.and_then(|class| self.instance(class)).unwrap_or_else(|| self.unknown())
    }

    pub(super) fn converted(&mut self, value: Typed, ty: Ty) -> Typed {
        let sort = self.sort(&ty);
        if !matches!(sort, Sort::Int | Sort::Long | Sort::Real) || sort == self.sort(&value.ty) {
            return Typed::new(value.operand, ty);
        }
        Typed::new(self.code.compute(|to| Op::Convert { to, sort, value: value.operand }), ty)
    }

    pub(super) fn instance_of(&mut self, value: Operand, ty: &Ty) -> Operand {
        let class = self.class_at_run_time(ty);
        self.code.compute(|to| Op::InstanceOf { to, value, class })
    }

    /// A class that nothing declares is still told from others by its name.
    pub(super) fn class_at_run_time(&self, ty: &Ty) -> Option<Item> {
        match ty {
            Ty::External(name) => Some(Item::undeclared(self.db, None, name.clone())),
            _ => ty.class(),
        }
    }

    fn rail(&mut self, literal: &ast::RailExpr) -> Typed {
        let elements: Vec<_> = literal.elements().map(|it| self.value(&it)).collect();
        let element = elements.first().map(|it| it.ty.clone()).unwrap_or_default();
        let is_uniform = elements.iter().all(|it| it.ty == element);
        let ty =
            Ty::applied(self.known.rail, [if is_uniform { element } else { Ty::Unknown }].into());
        let long =
            |number: usize| Typed::new(Operand::Int(number as i64), Ty::plain(self.known.long));
        let (size, indices): (_, Vec<_>) =
            (long(elements.len()), (0..elements.len()).map(long).collect());
        self.mark(literal.syntax());
        let rail = self.construct(ty, &[size]);
        for (index, element) in indices.into_iter().zip(elements) {
            self.call_on(&rail, calls::ASSIGNMENT, &[index, element]);
        }
        rail
    }

    fn either(&mut self, expr: &ast::ConditionalExpr) -> Typed {
        let (to, otherwise, end) = (self.code.temporary(), self.code.label(), self.code.label());
        self.code.begin_region();
        self.jump_if(expr.condition(), false, otherwise, Role::Plain);
        let first = self.optional(expr.then());
        self.code.emit(Op::Copy { to, value: first.operand });
        self.code.jump(end);
        self.code.place(otherwise);
        let second = self.optional(expr.otherwise());
        self.code.emit(Op::Copy { to, value: second.operand });
        self.code.place(end);
        self.code.end_region();
        Typed::new(Operand::Slot(to), common_type(self.db, [&first.ty, &second.ty]))
    }

    fn closure(&mut self, closure: &ast::Callable) -> Typed {
        let (node, mut parts) = (closure.syntax(), Vec::new());
        self.mark(node);
        let (function, inferred) = self.nested(node, true, |this| {
            parts = this.parameters(closure);
            this.callable_body(closure);
        });
        parts.push(
            closure.result_type().map_or(inferred, |it| self.types.ty(&TypeRef::of(it.syntax()))),
        );
        Typed::new(self.code.compute(|to| Op::Closure { to, function }), Ty::Function(parts.into()))
    }

    /// A block that is passed to a method, with the parameters that its statement declares.
    pub(super) fn block_as_closure(&mut self, block: &ast::Block, params: &[ast::Param]) -> Typed {
        self.mark(block.syntax());
        let (function, result) = self.nested(block.syntax(), true, |this| {
            params
                .iter()
                .for_each(|param| _ = this.parameter(param, param.syntax().text_range().end()));
            this.valued_block(block, Self::give_back);
        });
        let parts = params.iter().map(|_| Ty::Unknown).chain([result]).collect();
        Typed::new(self.code.compute(|to| Op::Closure { to, function }), Ty::Function(parts))
    }

    fn value_at(&mut self, expr: &ast::AtExpr) -> Typed {
        let (to, mut ty) = (self.code.temporary(), Ty::Unknown);
        let mut keep = |this: &mut Self, value: Typed| {
            this.code.emit(Op::Copy { to, value: value.operand });
            ty = value.ty;
        };
        self.mark(expr.syntax());
        self.at(expr.place(), |this| match expr.block() {
            // A `return` in the block gives the expression its value.
            Some(block)
                if block.syntax().descendants().any(|it| it.kind() == SyntaxKind::ReturnStmt) =>
            {
                let closure = this.block_as_closure(&block, &[]);
                let value = this.apply(&closure, &[]);
                keep(this, value);
            }
            Some(block) => this.scoped(block.syntax(), |this| this.valued_block(&block, keep)),
            None => {
                let value = this.optional(expr.value());
                keep(this, value);
            }
        });
        Typed::new(Operand::Slot(to), ty)
    }
}
