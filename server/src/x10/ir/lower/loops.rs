//! Every kind of loop becomes one: a test, a body and a step.

use syntax::x10::ast::{Expr, Stmt};

use super::*;
use crate::x10::resolve::is_subclass;

const TEST: Role = Role::LoopTest { stays: true };

/// A loop that is being lowered.
struct OpenLoop {
    top: Label,
    step: Label,
    /// Where a failed test leads. The loop's block is still open there.
    done: Label,
    end: Label,
}

impl Lowerer<'_> {
    pub(super) fn any_loop(&mut self, statement: &Stmt, label: Option<SmolStr>) {
        let node = statement.syntax();
        self.scoped(node, |this| match statement {
            Stmt::While(it) => this.tested_loop(label, it.condition(), it.body(), None),
            Stmt::For(it) => {
                if let Some(init) = it.init() {
                    init.declaration().into_iter().for_each(|local| this.local(&local));
                    init.exprs().for_each(|expr| _ = this.value(&expr));
                }
                this.tested_loop(label, it.condition(), it.body(), it.update());
            }
            Stmt::Do(it) => {
                let open = this.begin_loop(label, false);
                this.optional_statement(it.body());
                this.end_loop(&open, |this| {
                    _ = this.jump_if(it.condition(), false, open.done, TEST)
                });
            }
            Stmt::ForIn(it) => this.each(label, it.index(), it.iterable(), |this, _| {
                this.optional_statement(it.body())
            }),
            Stmt::Foreach(it) => this.each(label, it.index(), it.iterable(), |this, _| {
                this.spawn(node, it.clocks(), it.body(), None);
            }),
            Stmt::AtEach(it) => this.each(label, it.index(), it.iterable(), |this, points| {
                let place = this.send("homeOf", &points);
                this.spawn(node, it.clocks(), it.body(), Some(place));
            }),
            _ => {}
        });
    }

    fn tested_loop(
        &mut self,
        label: Option<SmolStr>,
        condition: Option<Expr>,
        body: Option<Stmt>,
        update: Option<ast::ForUpdate>,
    ) {
        let open = self.begin_loop(label, condition.is_some() && update.is_some());
        if condition.is_some() {
            self.jump_if(condition, false, open.done, TEST);
        }
        self.optional_statement(body);
        self.end_loop(&open, |this| {
            update.into_iter().flat_map(|it| it.exprs()).for_each(|it| _ = this.value(&it))
        });
    }

    /// `body` gets what is walked, and its element.
    fn each(
        &mut self,
        label: Option<SmolStr>,
        index: Option<ast::Param>,
        iterable: Option<Expr>,
        body: impl FnOnce(&mut Self, [Operand; 2]),
    ) {
        let site = self.code.site;
        let round = |this: &mut Self, walked: Operand, mut element: Typed| {
            let operands = [walked, element.operand];
            if let Some(index) = index.as_ref().map(AstNode::syntax) {
                let written = this.types.ty(&TypeRef::inside(index));
                element.ty = if written == Ty::Unknown { element.ty } else { written };
                this.bind(index, element, false);
            }
            this.code.site = site;
            body(this, operands);
        };
        if let Some([first, last]) = iterable.clone().and_then(range_ends) {
            let (first, last) = (self.value(&first), self.value(&last));
            if [&first, &last].iter().all(|it| self.sort(&it.ty) != Sort::Object) {
                let ty =
                    if first.ty == Ty::Unknown { Ty::plain(self.known.long) } else { first.ty };
                let bound =
                    self.primitive(Operator::Add, Sort::Long, last.operand, Operand::Int(1));
                self.code.site = site;
                return self.counting(label, first.operand, bound, |this, at| {
                    round(this, Operand::Null, Typed::new(at, ty))
                });
            }
            let walked = self.binary("..", first, last);
            return self.walk(label, walked, site, round);
        }
        let walked = self.optional(iterable);
        self.walk(label, walked, site, round);
    }

    fn walk(
        &mut self,
        label: Option<SmolStr>,
        walked: Typed,
        site: Site,
        round: impl FnOnce(&mut Self, Operand, Typed),
    ) {
        self.code.site = site;
        let (element, is_indexed) = match walked.ty {
            Ty::Class(class, _) => {
                (self.element_type(&walked.ty), is_subclass(self.db, class, self.known.sequence))
            }
            _ => (Ty::Unknown, walked.ty != Ty::Unknown),
        };
        let all = self.code.compute(|to| Op::Copy { to, value: walked.operand });
        let walked = Typed::new(all, walked.ty);
        if is_indexed {
            let size = self.call_on(&walked, "size", &[]).operand;
            return self.counting(label, Operand::Int(0), size, |this, at| {
                let at = Typed::new(at, Ty::plain(this.known.long));
                let value = this.call_on(&walked, "nth", &[at]).operand;
                round(this, all, Typed::new(value, element));
            });
        }
        let iterator = self.call_on(&walked, "iterator", &[]);
        let open = self.begin_loop(label, true);
        let has_next = self.call_on(&iterator, "hasNext", &[]).operand;
        self.code.branch(has_next, false, open.done, TEST);
        let next = self.call_on(&iterator, "next", &[]);
        round(
            self,
            all,
            if element == Ty::Unknown { next } else { Typed::new(next.operand, element) },
        );
        self.end_loop(&open, |_| {});
    }

    fn element_type(&self, walked: &Ty) -> Ty {
        let iterable = walked.as_instance_of(self.db, self.known.iterable);
        iterable.and_then(|it| it.parts().first().cloned()).unwrap_or_default()
    }

    /// From `first` up to just before `bound`.
    fn counting(
        &mut self,
        label: Option<SmolStr>,
        first: Operand,
        bound: Operand,
        round: impl FnOnce(&mut Self, Operand),
    ) {
        let counter = self.code.temporary();
        let at = Operand::Slot(counter);
        self.code.emit(Op::Copy { to: counter, value: first });
        let open = self.begin_loop(label, true);
        let is_left = self.primitive(Operator::Less, Sort::Long, at, bound);
        self.code.branch(is_left, false, open.done, TEST);
        round(self, at);
        let (operator, sort, right) = (Operator::Add, Sort::Long, Operand::Int(1));
        self.end_loop(&open, |this| {
            this.code.emit(Op::Binary { to: counter, operator, sort, left: at, right })
        });
    }

    fn begin_loop(&mut self, label: Option<SmolStr>, is_counted: bool) -> OpenLoop {
        let [top, step, done, end] = [(); 4].map(|()| self.code.label());
        let (region, depth) = (self.code.begin_region(), self.code.depth());
        let (on_break, on_continue) = ((end, depth), Some((step, depth + 1)));
        self.exits.push(Exit { label, on_break, on_continue, takes_plain_break: true });
        self.code.enter(Block::Loop { region, is_counted });
        self.code.place(top);
        OpenLoop { top, step, done, end }
    }

    fn end_loop(&mut self, open: &OpenLoop, step: impl FnOnce(&mut Self)) {
        self.code.place(open.step);
        step(self);
        self.code.emit(Op::Repeat(open.top.into()));
        self.code.place(open.done);
        self.code.leave(open.end);
        self.code.place(open.end);
        self.code.end_region();
        self.exits.pop();
    }
}

/// The `a` and `b` of `a..b`.
fn range_ends(expr: Expr) -> Option<[Expr; 2]> {
    match expr {
        Expr::Paren(paren) => range_ends(paren.inner()?),
        Expr::Binary(binary) if binary.operators().all(|it| it.kind() == SyntaxKind::DotDot) => {
            binary.operands().collect::<Vec<_>>().try_into().ok()
        }
        _ => None,
    }
}
