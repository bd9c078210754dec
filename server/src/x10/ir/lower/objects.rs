//! `new`, constructors, and what local classes capture.

use syntax::x10::ast::{Expr, Stmt};

use super::calls::operands;
use super::names::outer_field;
use super::*;
use crate::x10::items::Container;
use crate::x10::resolve::{
    Overload, constructed, constructors, is_subclass, member_type, overload, superclass,
};

impl Lowerer<'_> {
    pub(super) fn new_object(&mut self, expr: &ast::NewExpr) -> Typed {
        let outer = expr.outer().map(|it| self.value(&it));
        let written = expr.ty().map_or(TypeRef::Missing, |it| TypeRef::of(it.syntax()));
        let inner = outer
            .as_ref()
            .and_then(|it| member_type(self.db, it.ty.class()?, written.simple_name()?));
        if let (Some(inner), Some(ident)) = (inner, expr.ty().and_then(|it| it.segments().last())) {
            self.note_name(ident.text_range(), Definition::Item(inner));
        }
        let ty = inner.map_or_else(|| self.types.ty(&written), Ty::plain);
        let args = self.arguments(expr.args());
        self.mark(expr.syntax());
        let Some(class) = expr.body().and_then(|_| self.local_class(expr.syntax())) else {
            return self.construct_inside(outer, ty, &args);
        };
        let object = self.allocate(Ty::plain(class), None);
        self.initialize(&Typed::new(object.operand, ty), &args);
        self.emit_call(Callee::Direct(class), operands(Some(&object), &[]), Sort::Unknown);
        object
    }

    pub(super) fn construct(&mut self, ty: Ty, args: &[Typed]) -> Typed {
        self.construct_inside(None, ty, args)
    }

    fn construct_inside(&mut self, outer: Option<Typed>, ty: Ty, args: &[Typed]) -> Typed {
        let types: Vec<_> = args.iter().map(|it| it.ty.clone()).collect();
        let ty = constructed(self.db, ty, &types);
        let exception = library::lang(self.db, "CheckedThrowable");
        let is_exception = match &ty {
            Ty::Class(class, _) => is_subclass(self.db, *class, exception),
            Ty::External(name) => name.ends_with("Exception"),
            _ => false,
        };
        let has_constructor = |it: &Item| {
            self.follows(*it) && !matches!(self.constructor_for(&ty, args), Overload::None)
        };
        // Of an exception only the class matters. Any other object is known in full or not at all.
        if !is_exception && !ty.class().is_some_and(|it| has_constructor(&it)) {
            let name = ty.class().map(|it| it.name(self.db).clone()).unwrap_or_default();
            return Typed::new(
                self.external(name, self.is_library(&ty), &operands(None, args)).operand,
                ty,
            );
        }
        let object = self.allocate(ty, outer);
        self.initialize(&object, args);
        object
    }

    fn constructor_for(&self, ty: &Ty, args: &[Typed]) -> Overload {
        let types: Vec<_> = args.iter().map(|it| it.ty.clone()).collect();
        let class = ty.class().filter(|&it| self.follows(it) && !it.is(self.db, Traits::INTERFACE));
        class.map_or(Overload::None, |it| overload(self.db, ty, &constructors(self.db, it), &types))
    }

    /// An object that has the objects around it and what its class captures, and no more.
    fn allocate(&mut self, ty: Ty, outer: Option<Typed>) -> Typed {
        let db = self.db;
        let Some(class) = self.class_at_run_time(&ty) else { return self.unknown() };
        let object = self.code.compute(|to| Op::New { to, class });
        let store = |this: &mut Self, item, value: Option<Typed>| {
            let field = Field { item, is_mutable: false };
            value
                .into_iter()
                .for_each(|it| this.code.emit(Op::Store { object, field, value: it.operand }));
        };
        let lineage = std::iter::successors(Some(class), |&it| superclass(db, it)?.class());
        for class in lineage.take(MAX_SUPERCLASSES).filter(|it| !it.is(db, Traits::STATIC)) {
            let mut around =
                class.with_enclosing(db).skip(1).filter(|it| it.kind(db) == ItemKind::Class);
            let holder = around.next().and_then(|wanted| {
                self.enclosing_classes().find(|&it| is_subclass(db, it, wanted))
            });
            let has_this = self.code.find_variable(THIS).is_some();
            let outer = outer.clone().or_else(|| self.instance(holder.filter(|_| has_this)?));
            store(self, outer_field(db, class), outer);
            let captured = match class.owner(db) {
                Some(owner) if owner == self.item => self.captures.get(&class).cloned(),
                owner => owner.and_then(|it| captures(db, it).get(&class).cloned()),
            };
            for Captured { name, .. } in captured.unwrap_or_default() {
                let value = self.named_value(&name).map(|it| it.1);
                store(self, Item::undeclared(db, Some(class), name), value);
            }
        }
        Typed::new(object, ty)
    }

    /// Calls the constructor of the object's declared class, if that is known.
    fn initialize(&mut self, object: &Typed, args: &[Typed]) {
        match self.constructor_for(&object.ty, args) {
            Overload::One(constructor) => {
                _ = self.invoke(Some(object), constructor, &[], args, true)
            }
            Overload::Several(candidates) => {
                _ = self.call_one_of(&candidates, operands(Some(object), args))
            }
            Overload::None => {}
        }
    }

    /// Notes which variables a class in this routine's code uses.
    pub(super) fn local_class(&mut self, node: &SyntaxNode) -> Option<Item> {
        let class = Item::declared_at(self.db, Container::of_code(self.db, self.item), node)?;
        let tokens = node.descendants_with_tokens().filter_map(|it| it.into_token());
        let names = tokens.filter_map(|it| match it.kind() {
            SyntaxKind::Ident => self.code.find_variable(ast::unquoted(it.text())),
            SyntaxKind::ClockedKw => self.code.find_variable(IMPLICIT_CLOCK),
            _ => None,
        });
        let mut used: Vec<_> = names.collect();
        used.sort_unstable();
        used.dedup();
        let captured = used.into_iter().map(|variable| {
            let Variable { name, ty, .. } = self.code.body.variable(variable).clone();
            Captured { name, ty, variable }
        });
        self.captures.insert(class, captured.collect());
        Some(class)
    }

    /// It takes the class's properties, if there are any.
    pub(super) fn implicit_constructor(&mut self) {
        let (db, class) = (self.db, self.item);
        let mut values = Vec::new();
        for ty in signature(db, class).params.iter() {
            let id =
                self.variable(SmolStr::default(), None, ty.clone(), false, TextSize::default());
            self.code.add_parameter(id);
            values.push(Typed::new(Operand::Slot(self.code.slot_of(id)), ty.clone()));
        }
        // The `new` of an anonymous class calls the superclass's constructor itself.
        if !class.name(db).is_empty() {
            self.call_super(&[]);
        }
        self.set_properties(values);
        self.initialize_fields();
    }

    /// The superclass comes first, then the properties, the fields' initializers, and the rest.
    pub(super) fn constructor(&mut self, constructor: &ast::Callable) {
        let statements: Vec<_> = match constructor.block() {
            Some(block) => {
                self.observe_opening(&block);
                block.statements().collect()
            }
            None => constructor.syntax().children().filter_map(Stmt::cast).collect(),
        };
        let first = constructor
            .value()
            .or_else(|| ast::ExprStmt::cast(statements.first()?.syntax().clone())?.expr());
        let call = first.and_then(|it| ast::CallExpr::cast(it.syntax().clone()));
        let delegate = call
            .as_ref()
            .and_then(ast::CallExpr::callee)
            .filter(|it| matches!(it, Expr::This(_) | Expr::Super(_)));
        let call = call.filter(|_| delegate.is_some());
        let args = self.arguments(call.as_ref().and_then(ast::CallExpr::args));
        call.iter().for_each(|it| _ = self.mark(it.syntax()));
        let is_delegated = matches!(delegate, Some(Expr::This(_)));
        match self.own_object().filter(|_| is_delegated) {
            Some(this) => self.initialize(&this, &args),
            None => self.call_super(&args),
        }
        if !is_delegated && !statements.iter().any(|it| matches!(it, Stmt::Property(_))) {
            self.initialize_fields();
        }
        statements.iter().skip(usize::from(call.is_some())).for_each(|it| self.statement(it));
    }

    fn own_object(&mut self) -> Option<Typed> {
        self.instance(self.enclosing_classes().next()?)
    }

    fn call_super(&mut self, args: &[Typed]) {
        let Some(this) = self.own_object() else { return };
        if let Some(base) = this.ty.class().and_then(|it| superclass(self.db, it)) {
            self.initialize(&Typed::new(this.operand, base.clone()), args);
        }
    }

    pub(super) fn property_call(&mut self, statement: &ast::PropertyStmt) {
        let values = self.arguments(statement.args());
        self.set_properties(values);
        self.initialize_fields();
    }

    fn own_members(&mut self, kind: ItemKind) -> Vec<(Operand, Item)> {
        let Some(this) = self.own_object() else { return Vec::new() };
        let members = this.ty.class().into_iter().flat_map(|it| it.members(self.db));
        members.filter(|it| it.kind(self.db) == kind).map(|&it| (this.operand, it)).collect()
    }

    fn set_properties(&mut self, values: Vec<Typed>) {
        for ((object, item), value) in self.own_members(ItemKind::Property).into_iter().zip(values)
        {
            self.code.emit(Op::Store {
                object,
                field: Field { item, is_mutable: false },
                value: value.operand,
            });
        }
    }

    fn initialize_fields(&mut self) {
        for (object, item) in self.own_members(ItemKind::Field) {
            if item.is(self.db, Traits::DEFINED) && !item.is_static(self.db) {
                let value = self.emit_call(
                    Callee::Direct(item),
                    smallvec::smallvec![object],
                    Sort::Unknown,
                );
                self.code.emit(Op::Store {
                    object,
                    field: Field { item, is_mutable: false },
                    value,
                });
            }
        }
    }
}

/// More of them are a cycle.
const MAX_SUPERCLASSES: usize = 32;
