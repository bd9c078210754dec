//! Evaluates calls: by following them where they may involve clocks, and otherwise by giving up
//! on whatever they could affect.

use smol_str::SmolStr;
use syntax::x10::ast::{self, AstNode, Expr, unquoted};
use syntax::x10::{SyntaxKind, SyntaxNode};

use super::expressions::position;
use super::hidden::Unseen;
use super::path::{Flow, Frame, Jump, Path};
use super::values::{Provenance, Scope, Value};
use super::world::{self, APPLICATION, word};

const MAX_CALL_DEPTH: usize = 24;
/// How often one method may be on the stack.
const MAX_RECURSION: usize = 2;

impl Path<'_> {
    pub(super) fn call(&mut self, call: &ast::CallExpr) -> Flow<Value> {
        let node = call.syntax();
        match call.callee() {
            Some(Expr::Name(callee))
                if self.scope.find(unquoted(&word(callee.syntax()))).is_none() =>
            {
                let name = SmolStr::new(unquoted(&word(callee.syntax())));
                let arguments = self.arguments(call.args())?;
                for (class, object) in self.receivers(node) {
                    if self.has_method(&class, &name, arguments.len())
                        || self.world.field(&class, &name).is_some()
                    {
                        return self.send(node, Value::Object(object), None, &name, arguments);
                    }
                }
                match self.named(callee.syntax(), &name) {
                    class @ Value::Class(_) => self.apply(node, class, arguments),
                    _ => self.unknown_call(node, &name, &arguments, false),
                }
            }
            Some(Expr::Field(callee)) => {
                let is_super = matches!(callee.receiver(), Some(Expr::Super(_)));
                let class = world::classes_around(node)
                    .next()
                    .filter(|_| is_super)
                    .and_then(|it| self.world.superclass(&it));
                let receiver = self.optional_value(callee.receiver())?;
                let name =
                    callee.ident().map(|it| SmolStr::new(unquoted(it.text()))).unwrap_or_default();
                let arguments = self.arguments(call.args())?;
                if is_super && class.is_none() {
                    return self.unknown_call(node, &name, &arguments, false);
                }
                self.send(node, receiver, class, &name, arguments)
            }
            Some(callee @ (Expr::This(_) | Expr::Super(_))) if self.is_in_constructor() => {
                let arguments = self.arguments(call.args())?;
                let Some((class, object)) = self.receivers(node).into_iter().next() else {
                    return Ok(Value::Plain);
                };
                match if matches!(callee, Expr::This(_)) {
                    Some(class)
                } else {
                    self.world.superclass(&class)
                } {
                    Some(class) => self.initialize(node, object, &class, arguments)?,
                    None => self.escape(node, &arguments),
                }
                Ok(Value::Plain)
            }
            callee => {
                let function = self.optional_value(callee)?;
                let arguments = self.arguments(call.args())?;
                self.apply(node, function, arguments)
            }
        }
    }

    fn is_in_constructor(&self) -> bool {
        self.frames.last().is_some_and(|frame| frame.routine.kind() == SyntaxKind::ConstructorDecl)
    }

    pub(super) fn has_method(&self, class: &SyntaxNode, name: &str, arity: usize) -> bool {
        !self.world.methods(class, name, arity).is_empty()
    }

    /// `None` unless the operand's class defines the operator.
    pub(super) fn operator(
        &mut self,
        node: &SyntaxNode,
        operand: &Value,
        symbol: &str,
        arguments: Vec<Value>,
    ) -> Flow<Option<Value>> {
        match *operand {
            Value::Object(it)
                if self.has_method(&self.objects[it].class, symbol, arguments.len()) =>
            {
                self.send(node, operand.clone(), None, symbol, arguments).map(Some)
            }
            _ => Ok(None),
        }
    }

    pub(super) fn apply(
        &mut self,
        call: &SyntaxNode,
        function: Value,
        arguments: Vec<Value>,
    ) -> Flow<Value> {
        match function {
            Value::Closure(closure) => self.invoke(call, &closure.0, closure.1.clone(), arguments),
            Value::Rail(rail) => {
                let element = position(&arguments).and_then(|index| self.rails[rail].get(index));
                Ok(element.cloned().unwrap_or(Value::Opaque))
            }
            // A struct is made without `new`.
            Value::Class(class) if !self.has_method(&class, APPLICATION, arguments.len()) => {
                self.instantiate(call, &class, arguments)
            }
            Value::Object(_) | Value::Class(_) => {
                self.send(call, function, None, APPLICATION, arguments)
            }
            Value::Collection(_) => Ok(self.element_of(&function)),
            // With one number for an argument, it is most likely a rail.
            Value::Opaque
                if matches!(&arguments[..], [it] if !it.is_tracked()) && is_operand(call) =>
            {
                Ok(Value::Opaque)
            }
            Value::Opaque => self.unknown_call(call, APPLICATION, &arguments, true),
            _ => {
                self.escape(call, &arguments);
                Ok(self.result_of(APPLICATION, &[vec![function], arguments].concat()))
            }
        }
    }

    /// Calls a method. `class` is where to look for it, if not in the receiver's own class.
    pub(super) fn send(
        &mut self,
        call: &SyntaxNode,
        receiver: Value,
        class: Option<SyntaxNode>,
        name: &str,
        arguments: Vec<Value>,
    ) -> Flow<Value> {
        let object = match &receiver {
            Value::Clock(clock) => return self.clock_method(call, Some(*clock), name),
            Value::ClockClass => return self.clock_method(call, None, name),
            Value::Object(object) => *object,
            Value::Class(class) => self.given_object(class),
            _ => return self.send_to_unknown(call, &receiver, name, &arguments),
        };
        let is_virtual = class.is_none() && self.objects[object].provenance != Provenance::Made;
        let class = class.unwrap_or_else(|| self.objects[object].class.clone());
        let methods =
            self.applicable(self.world.methods(&class, name, arguments.len()), &arguments);
        let method = match &methods[..] {
            [] if self.world.field(&class, name).is_some() => {
                let function = self.member(call, &receiver, name)?;
                return self.apply(call, function, arguments);
            }
            [method] if method.block().is_some() || method.value().is_some() => method,
            // Overloaded, or abstract: an interface's method may be anything that has its name.
            _ => return self.unknown_call(call, name, &arguments, name == APPLICATION),
        };
        let mut scope = self.objects[object].outer.clone();
        scope.this = Some(object);
        let outer = std::mem::replace(&mut self.scope, scope.clone());
        let matters = self.matters(method.syntax());
        self.scope = outer;
        if matters || self.is_trivial(method) || arguments.iter().any(Value::is_tracked) {
            if is_virtual {
                self.note_unseen(Unseen::Overrides(method.syntax().clone()));
            }
            return self.invoke(call, method, scope, arguments);
        }
        self.note_unseen(Unseen::Code(call.clone()));
        self.may_throw()?;
        Ok(self.result_of(name, &[vec![Value::Object(object)], arguments].concat()))
    }

    /// Whether it only throws, or gives a value without calling anything.
    fn is_trivial(&self, method: &ast::Callable) -> bool {
        let facts = self.world.facts(method.syntax());
        let is_pure = !facts.has_call && facts.assigned.is_empty();
        let Some(block) = method.block() else { return is_pure };
        match block.statements().last() {
            Some(ast::Stmt::Return(_)) => is_pure && block.statements().count() == 1,
            last => matches!(last, Some(ast::Stmt::Throw(_))) && block.statements().count() <= 2,
        }
    }

    fn send_to_unknown(
        &mut self,
        call: &SyntaxNode,
        receiver: &Value,
        name: &str,
        arguments: &[Value],
    ) -> Flow<Value> {
        let is_operation = arguments.is_empty() && matches!(name, "advance" | "resume" | "drop");
        let is_query = matches!(name, "phase" | "registered" | "dropped" | "toString" | "size");
        match receiver {
            Value::SomeClock if is_operation => {
                self.visit(call);
                self.require_not_atomic(call, &format!("`{name}`"))?;
            }
            Value::SomeClock if name.ends_with("All") => {
                return self.clock_method(call, None, name);
            }
            Value::Rail(_) | Value::Collection(_) if !is_query => {
                arguments.iter().for_each(|it| self.store(it));
                if arguments.iter().any(|it| matches!(it, Value::Closure(_))) {
                    self.escape(call, arguments);
                }
                return Ok(if name.starts_with("get") {
                    self.element_of(receiver)
                } else {
                    Value::Opaque
                });
            }
            _ => {}
        }
        let may_operate = is_operation || receiver.is_tracked() && !is_query;
        let result = self.unknown_call(call, name, arguments, may_operate)?;
        Ok(if result.is_plain() {
            self.result_of(".", &[receiver.clone(), result])
        } else {
            result
        })
    }

    pub(super) fn invoke(
        &mut self,
        call: &SyntaxNode,
        routine: &ast::Callable,
        scope: Scope,
        arguments: Vec<Value>,
    ) -> Flow<Value> {
        let passed = arguments.clone();
        let result = self.inline(call, routine.syntax(), scope, |path| {
            routine
                .params()
                .zip(arguments)
                .for_each(|(it, value)| path.bind_declared(it.syntax(), value));
            path.body(routine)
        });
        result?.map_or_else(|| self.unknown_call(call, "", &passed, true), Ok)
    }

    /// The body of a routine whose parameters are bound.
    pub(super) fn body(&mut self, routine: &ast::Callable) -> Flow<Value> {
        let node = routine.syntax();
        let run = |path: &mut Self| {
            path.returning(|path| {
                match (routine.block(), node.children().find_map(ast::PropertyStmt::cast)) {
                    (Some(block), _) => path.block(&block),
                    (_, Some(property)) => {
                        path.statement(&ast::Stmt::Property(property), None).map(|()| Value::Plain)
                    }
                    _ => path.optional_value(routine.value()),
                }
            })
        };
        if world::has_modifier(node, SyntaxKind::AtomicKw) {
            self.atomically(node, run)
        } else {
            run(self)
        }
    }

    pub(super) fn returning(&mut self, run: impl FnOnce(&mut Self) -> Flow<Value>) -> Flow<Value> {
        match run(self) {
            Err(Jump::Return(value)) => Ok(value),
            Err(Jump::Break(_) | Jump::Continue(_)) => Ok(Value::Plain),
            flow => flow,
        }
    }

    /// Evaluates `run` in a frame for `routine`, unless calls are nested too deeply already.
    pub(super) fn inline(
        &mut self,
        call: &SyntaxNode,
        routine: &SyntaxNode,
        scope: Scope,
        run: impl FnOnce(&mut Self) -> Flow<Value>,
    ) -> Flow<Option<Value>> {
        let recursion = self.frames.iter().filter(|frame| frame.routine == *routine).count();
        if self.frames.len() >= MAX_CALL_DEPTH || recursion >= MAX_RECURSION {
            return Ok(None);
        }
        let site = self.site(call);
        let is_local = routine.ancestors().skip(1).any(|it| it == self.frames[0].routine);
        if self.is_local() {
            self.seen.visit(call);
        }
        self.seen.inlined.insert(routine.clone());
        self.frames.push(Frame {
            routine: routine.clone(),
            reached_from: (!is_local).then_some(site.shown),
            scope_there: self.local_scope().clone(),
        });
        let outer = std::mem::replace(&mut self.scope, scope);
        let result = crate::base::with_stack(|| run(self));
        self.scope = outer;
        self.frames.pop();
        result.map(Some)
    }
}

/// Whether the call's value is used, as an element of a rail would be.
fn is_operand(call: &SyntaxNode) -> bool {
    call.parent().is_some_and(|it| {
        matches!(it.kind(), SyntaxKind::FieldExpr | SyntaxKind::ArgList | SyntaxKind::Declarator)
    })
}
