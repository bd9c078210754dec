//! Which code a call means.

use smallvec::SmallVec;
use syntax::x10::SyntaxToken;
use syntax::x10::ast::Expr;

use super::names::{Location, Meaning};
use super::*;
use crate::x10::items::{name_of, operator_name};
use crate::x10::library::intrinsic;
use crate::x10::resolve::{Namespace, Overload, is_open, methods, overload, result_of_call};

/// The members that `value(…)` and `value(…) = …` call.
pub(super) const APPLICATION: &str = "operator()";
pub(super) const ASSIGNMENT: &str = "operator()=";

/// A call as it is written.
struct Request<'a> {
    ident: Option<&'a SyntaxToken>,
    type_args: &'a [Ty],
    args: &'a [Typed],
    /// It is `super.f(…)`.
    is_direct: bool,
}

impl Lowerer<'_> {
    pub(super) fn arguments(&mut self, list: Option<ast::ArgList>) -> Vec<Typed> {
        list.into_iter().flat_map(|it| it.exprs()).map(|it| self.value(&it)).collect()
    }

    /// `block` follows the parentheses as a last argument.
    pub(super) fn call(
        &mut self,
        callee: Option<Expr>,
        call: Option<&ast::CallExpr>,
        block: Option<&ast::Block>,
    ) -> Typed {
        let Some(callee) = callee else { return self.unknown() };
        let (receiver, ident) = match &callee {
            Expr::Name(name) => (None, name.ident()),
            Expr::Field(selection) => (Some(self.receiver(selection)), selection.ident()),
            Expr::Operator(it) => (it.receiver().map(|it| self.meaning(&it)), None),
            _ => (Some(self.meaning(&callee)), None),
        };
        let type_args = self.type_arguments(call.and_then(ast::CallExpr::type_args));
        let mut args = self.arguments(call.and_then(ast::CallExpr::args));
        args.extend(block.map(|it| self.block_as_closure(it, &[])));
        self.mark(call.map_or(callee.syntax(), AstNode::syntax));

        let is_direct =
            matches!(&callee, Expr::Field(it) if matches!(it.receiver(), Some(Expr::Super(_))));
        let request =
            Request { ident: ident.as_ref(), type_args: &type_args, args: &args, is_direct };
        match (receiver, &ident) {
            (None, Some(ident)) => self.call_in_scope(ident, &request),
            (Some(receiver), Some(ident)) => self.call_member(receiver, ident, &request),
            (Some(applied), None) if !matches!(callee, Expr::Operator(_) | Expr::Field(_)) => {
                self.call_applied(applied, &request)
            }
            (receiver, _) => {
                let receiver = receiver.map(|it| self.value_of(it));
                self.external("operator".into(), false, &operands(receiver.as_ref(), &args))
            }
        }
    }

    fn call_in_scope(&mut self, ident: &SyntaxToken, request: &Request<'_>) -> Typed {
        let (db, name) = (self.db, name_of(ident));
        let variable = self.code.find_variable(&name).map(|id| &self.code.body.variable(id).ty);
        let is_function = matches!(variable, Some(Ty::Function(_)));
        let takes_them = |it: &Item| it.decl(db).params.len() == request.args.len();
        let has_method = |&class: &Item| methods(db, class, &name).iter().any(takes_them);
        if let Some(class) = self.enclosing_classes().find(has_method).filter(|_| !is_function) {
            let receiver = self.instance(class);
            if let Some(result) = self.call_method(receiver.as_ref(), class, &name, request) {
                return result;
            }
        }
        match self.simple_name(ident) {
            Err(Namespace::Package(_)) => {
                // It may be inherited from a class that is not in the workspace.
                let class = self.enclosing_classes().next().filter(|&it| is_open(db, it));
                let this = class.and_then(|it| self.instance(it));
                self.external(name, false, &operands(this.as_ref(), request.args))
            }
            found => self.call_found(found, ident, request),
        }
    }

    fn call_member(
        &mut self,
        receiver: Meaning,
        ident: &SyntaxToken,
        request: &Request<'_>,
    ) -> Typed {
        let (db, name) = (self.db, name_of(ident));
        let (object, ty) = match &receiver {
            Meaning::Value(value) => (Some(value.clone()), value.ty.clone()),
            Meaning::Namespace(namespace, args) => (None, namespace.clone().applied(db, args)),
        };
        if let Some(result) =
            ty.class().and_then(|it| self.call_method(object.as_ref(), it, &name, request))
        {
            return result;
        }
        match (self.selection(receiver, ident), object) {
            (found @ Err(Namespace::Type(_)), _) => self.call_found(found, ident, request),
            (found @ Ok(Location::Field { field, .. }), _) if field.is_declared(db) => {
                self.call_found(found, ident, request)
            }
            (_, Some(object)) => self.call_unresolved(&object, &name, request.args),
            (_, None) => self.external(name, self.is_library(&ty), &operands(None, request.args)),
        }
    }

    /// The name is no method's, so it is a value that is applied or a struct that is made.
    fn call_found(
        &mut self,
        found: Result<Location, Namespace>,
        ident: &SyntaxToken,
        request: &Request<'_>,
    ) -> Typed {
        let site = self.code.site;
        let applied = match (found, ident.parent()) {
            (Ok(location), Some(node)) => Meaning::Value(self.read(&node, &location)),
            (found, _) => Meaning::Namespace(
                found.err().unwrap_or(Namespace::Package(name_of(ident))),
                Vec::new(),
            ),
        };
        self.code.site = site;
        self.call_applied(applied, request)
    }

    fn call_applied(&mut self, applied: Meaning, request: &Request<'_>) -> Typed {
        match applied {
            Meaning::Value(value) => self.apply(&value, request.args),
            Meaning::Namespace(namespace, args) => {
                let ty = namespace
                    .applied(self.db, if args.is_empty() { request.type_args } else { &args });
                let request = Request { ident: None, ..*request };
                let statics = ty.class().filter(|it| {
                    it.named(self.db, APPLICATION).iter().any(|it| it.is(self.db, Traits::STATIC))
                });
                let result =
                    statics.and_then(|class| self.call_method(None, class, APPLICATION, &request));
                result.unwrap_or_else(|| self.construct(ty, request.args))
            }
        }
    }

    pub(super) fn apply(&mut self, applied: &Typed, args: &[Typed]) -> Typed {
        let Ty::Function(parts) = &applied.ty else {
            return self.call_on(applied, APPLICATION, args);
        };
        let ty = parts.last().cloned().unwrap_or_default();
        Typed::new(
            self.emit_call(Callee::Closure, operands(Some(applied), args), self.sort(&ty)),
            ty,
        )
    }

    /// A call that the text does not spell.
    pub(super) fn call_on(&mut self, receiver: &Typed, name: &str, args: &[Typed]) -> Typed {
        let request = Request { ident: None, type_args: &[], args, is_direct: false };
        let result =
            receiver.ty.class().and_then(|it| self.call_method(Some(receiver), it, name, &request));
        result.unwrap_or_else(|| self.call_unresolved(receiver, name, args))
    }

    pub(super) fn call_model(&mut self, class: &str, name: &str, args: &[Typed]) -> Typed {
        let class = library::lang(self.db, class);
        let request = Request { ident: None, type_args: &[], args, is_direct: false };
        self.call_method(None, class, name, &request).expect("a method of the model")
    }

    /// `None` if the class has no such method for these arguments.
    fn call_method(
        &mut self,
        receiver: Option<&Typed>,
        class: Item,
        name: &str,
        request: &Request<'_>,
    ) -> Option<Typed> {
        let types: SmallVec<[_; 4]> = request.args.iter().map(|it| it.ty.clone()).collect();
        let receiver_type = receiver.map_or(&Ty::Unknown, |it| &it.ty);
        let mut candidates = methods(self.db, class, name);
        let takes_them = |it: &Item| it.decl(self.db).type_params.len() == request.type_args.len();
        if !request.type_args.is_empty() && candidates.iter().any(takes_them) {
            candidates.retain(|it| takes_them(it));
        }
        match overload(self.db, receiver_type, &candidates, &types) {
            Overload::One(method) => {
                if let Some(ident) = request.ident {
                    self.note_name(ident.text_range(), Definition::Item(method));
                }
                Some(self.invoke(
                    receiver,
                    method,
                    request.type_args,
                    request.args,
                    request.is_direct,
                ))
            }
            Overload::Several(candidates) => {
                let receiver = receiver.filter(|_| !candidates[0].is_static(self.db));
                Some(Typed::untyped(
                    self.call_one_of(&candidates, operands(receiver, request.args)),
                ))
            }
            Overload::None => None,
        }
    }

    pub(super) fn call_one_of(
        &mut self,
        candidates: &[Item],
        args: SmallVec<[Operand; 3]>,
    ) -> Operand {
        let first = candidates[0];
        let callee = match self.follows(first) {
            true => Callee::Ambiguous(candidates.into()),
            false => Callee::External { name: first.name(self.db).clone(), is_library: true },
        };
        self.emit_call(callee, args, Sort::Unknown)
    }

    pub(super) fn invoke(
        &mut self,
        receiver: Option<&Typed>,
        method: Item,
        type_args: &[Ty],
        args: &[Typed],
        is_direct: bool,
    ) -> Typed {
        let db = self.db;
        if let Some(map) = &mut self.map {
            map.calls.push((self.code.site, method));
        }
        let types: SmallVec<[_; 4]> = args.iter().map(|it| it.ty.clone()).collect();
        let declared =
            if method.kind(db) == ItemKind::Method { result_type(db, method) } else { Ty::Void };
        let ty = result_of_call(
            db,
            receiver.map_or(&Ty::Unknown, |it| &it.ty),
            method,
            &declared,
            type_args,
            &types,
        );
        let ty = self.seen_from_here(method, ty);

        let is_static = method.kind(db) == ItemKind::Method && method.is_static(db);
        let is_final = |it: Item| it.is(db, Traits::FINAL | Traits::PRIVATE);
        let is_fixed = is_direct
            || is_static
            || is_final(method)
            || receiver.and_then(|it| it.ty.class()).is_some_and(is_final) && !method.is_model(db)
            || method.class(db).is_some_and(|it| it.is(db, Traits::FINAL));
        let callee = match intrinsic(db, method) {
            _ if !self.follows(method) => {
                Callee::External { name: method.name(db).clone(), is_library: true }
            }
            _ if !is_fixed => Callee::Virtual(method),
            Some(intrinsic) => Callee::Intrinsic(intrinsic, method),
            None if method.is_routine(db) => Callee::Direct(method),
            None => Callee::External { name: method.name(db).clone(), is_library: false },
        };
        let stored = args.last().filter(|_| method.name(db) == ASSIGNMENT);
        let sort = self.sort(stored.filter(|_| ty == Ty::Unknown).map_or(&ty, |it| &it.ty));
        let mut all = operands(receiver.filter(|_| !is_static), args);
        if !is_static && receiver.is_none() {
            all.insert(0, self.unknown().operand);
        }
        Typed::new(self.emit_call(callee, all, sort), ty)
    }

    /// The library's source is not followed, so that no verdict depends on having it.
    pub(super) fn follows(&self, item: Item) -> bool {
        let (db, container) = (self.db, item.container(self.db).outermost(self.db));
        container == self.types.container()
            || item.is_model(db)
            || container.is_browsed(db)
            || !library::is_package(container.package(db))
    }

    pub(super) fn is_library(&self, ty: &Ty) -> bool {
        match ty {
            Ty::Class(class, _) => class.is_model(self.db) || !self.follows(*class),
            Ty::External(name) => {
                let mut imports = self
                    .types
                    .container()
                    .outline(self.db)
                    .imports
                    .iter()
                    .filter(|it| it.is_wildcard)
                    .peekable();
                let is_only_source = imports.peek().is_some()
                    && imports.all(|it| library::is_package(&it.path.join(".")));
                library::is_type(name) || is_only_source
            }
            _ => false,
        }
    }

    /// The receiver's type has no such method, as far as it is known.
    fn call_unresolved(&mut self, receiver: &Typed, name: &str, args: &[Typed]) -> Typed {
        let all = operands(Some(receiver), args);
        match &receiver.ty {
            Ty::External(_) => self.external(name.into(), self.is_library(&receiver.ty), &all),
            Ty::Class(class, _)
                if self.is_library(&receiver.ty) && !class.is(self.db, Traits::INTERFACE) =>
            {
                self.external(name.into(), true, &all)
            }
            _ => Typed::untyped(self.send(name, &all)),
        }
    }

    pub(super) fn send(&mut self, name: &str, args: &[Operand]) -> Operand {
        self.emit_call(Callee::Named(name.into()), args.into(), Sort::Unknown)
    }

    pub(super) fn external(&mut self, name: SmolStr, is_library: bool, args: &[Operand]) -> Typed {
        Typed::untyped(self.emit_call(
            Callee::External { name, is_library },
            args.into(),
            Sort::Unknown,
        ))
    }

    pub(super) fn emit_call(
        &mut self,
        callee: Callee,
        args: SmallVec<[Operand; 3]>,
        sort: Sort,
    ) -> Operand {
        self.code.compute(|to| Op::Call(Box::new(Call { to, callee, args, sort })))
    }

    pub(super) fn trailing_call(&mut self, statement: &ast::TrailingCallStmt) {
        match statement.call() {
            Some(Expr::Call(call)) => {
                self.call(call.callee(), Some(&call), statement.body().as_ref())
            }
            callee => self.call(callee, None, statement.body().as_ref()),
        };
    }

    /// A statement that a program defines, such as `pool.async { … }`, is a call of an operator.
    pub(super) fn user_statement(&mut self, statement: &ast::UserStmt) {
        let (site, node) = (self.code.site, statement.syntax());
        let receiver = statement.receiver().map(|it| self.meaning(&it));
        let params: Vec<_> = node.children().filter_map(ast::Param::cast).collect();
        let mut args = Vec::new();
        for child in node.children().skip(1) {
            let block = ast::Block::cast(child.clone())
                .or_else(|| child.children().find_map(ast::Block::cast));
            let own = child
                .children()
                .find_map(ast::ParamList::cast)
                .map(|it| it.params().collect::<Vec<_>>());
            match (Expr::cast(child.clone()), block) {
                (Some(expr), _) => args.push(self.value(&expr)),
                (_, Some(block)) => {
                    args.push(self.block_as_closure(&block, own.as_ref().unwrap_or(&params)))
                }
                _ => args.extend(self.arguments(child.descendants().find_map(ast::ArgList::cast))),
            }
        }
        self.code.site = site;
        let name = operator_name(statement.keyword().as_ref().map_or("", SyntaxToken::text));
        let (object, class) = match receiver {
            Some(Meaning::Namespace(namespace, _)) => {
                (None, namespace.applied(self.db, &[]).class())
            }
            Some(Meaning::Value(value)) => (Some(value.clone()), value.ty.class()),
            None => (None, None),
        };
        let request = Request { ident: None, type_args: &[], args: &args, is_direct: false };
        if class.and_then(|it| self.call_method(object.as_ref(), it, &name, &request)).is_none() {
            self.external(name, false, &operands(object.as_ref(), &args));
        }
    }
}

pub(super) fn operands(receiver: Option<&Typed>, args: &[Typed]) -> SmallVec<[Operand; 3]> {
    receiver.into_iter().chain(args).map(|it| it.operand).collect()
}
