//! Evaluates expressions, other than calls.

use std::rc::Rc;

use syntax::x10::SyntaxKind::*;
use syntax::x10::ast::{self, AstNode, Expr, unquoted};
use syntax::x10::{SyntaxNode, SyntaxToken};

use super::conditions::is_lazy;
use super::path::{Flow, Path};
use super::values::Value;
use super::world::{ASSIGNMENT, spelling, word};

impl Path<'_> {
    pub(super) fn optional_value(&mut self, expr: Option<Expr>) -> Flow<Value> {
        expr.map_or(Ok(Value::Plain), |it| self.value(&it))
    }

    pub(super) fn arguments(&mut self, list: Option<ast::ArgList>) -> Flow<Vec<Value>> {
        list.into_iter().flat_map(|it| it.exprs()).map(|it| self.value(&it)).collect()
    }

    pub(super) fn value(&mut self, expr: &Expr) -> Flow<Value> {
        self.step()?;
        let node = expr.syntax();
        Ok(match expr {
            Expr::Literal(_) | Expr::Here(_) => {
                match node.first_token().as_ref().and_then(constant) {
                    Some(value) => value,
                    None => Value::Term(self.symbols.applied(&word(node), Vec::new()).into()),
                }
            }
            Expr::Name(name) => {
                let value = self.named(node, unquoted(&word(node)));
                self.note_mention(name.syntax().text_range(), &value);
                value
            }
            Expr::This(this) if this.qualifier().is_some() => {
                let class = this.qualifier().map(|it| spelling(it.syntax()));
                let is_it = |it: &_| super::world::name_of(it) == class;
                self.receivers(node)
                    .into_iter()
                    .find(|(it, _)| is_it(it))
                    .map_or(Value::Plain, |it| Value::Object(it.1))
            }
            Expr::This(_) | Expr::Super(_) => self.scope.this.map_or(Value::Plain, Value::Object),
            Expr::Paren(it) => self.optional_value(it.inner())?,
            Expr::Annotated(it) => self.optional_value(it.inner())?,
            Expr::Cast(it) => self.optional_value(it.operand())?,
            Expr::Type(it) => self.optional_value(it.base())?,
            Expr::Rail(it) => {
                let elements: Vec<_> =
                    it.elements().map(|it| self.value(&it)).collect::<Flow<_>>()?;
                if !elements.iter().any(Value::is_tracked) {
                    return Ok(Value::Plain);
                }
                elements.iter().for_each(|it| self.expose(it));
                self.rails.push(elements);
                Value::Rail(self.rails.len() - 1)
            }
            Expr::Field(field) => {
                let receiver = self.optional_value(field.receiver())?;
                let Some(name) = field.ident() else { return Ok(Value::Plain) };
                let value = self.member(node, &receiver, unquoted(name.text()))?;
                self.note_mention(name.text_range(), &value);
                value
            }
            Expr::Call(call) => self.call(call)?,
            Expr::New(new) => self.construct(new)?,
            Expr::Prefix(it) => self.unary(node, it.operator(), it.operand(), true)?,
            Expr::Postfix(it) => self.unary(node, it.operator(), it.operand(), false)?,
            Expr::Binary(it) if is_lazy(it) && self.matters(node) => {
                let guesses = self.guesses;
                let truth = self.test(expr);
                self.guesses = guesses;
                Value::Bool(truth?)
            }
            Expr::Binary(it) => self.binary(it)?,
            Expr::Conditional(it) if self.matters(node) => {
                let guesses = self.guesses;
                let is_true = it.condition().map_or(Ok(false), |it| self.test(&it));
                let value = is_true.and_then(|is_true| {
                    self.optional_value(if is_true { it.then() } else { it.otherwise() })
                });
                self.guesses = guesses;
                value?
            }
            Expr::Assign(it) => {
                let value = self.optional_value(it.value())?;
                let value = if it.is_compound() { Value::Plain } else { value };
                self.assign(it.target(), value.clone())?;
                value
            }
            Expr::Closure(closure) if self.matters(node) => {
                self.expose_captured(node);
                let routine = ast::Callable::Closure(closure.clone());
                Value::Closure(Rc::new((routine, self.scope.clone())))
            }
            Expr::At(at) => match at.block() {
                Some(block) => self.returning(|path| path.block(&block))?,
                None => self.optional_value(at.value())?,
            },
            Expr::Finish(it) => {
                self.finish(node, false, it.body().map(ast::Stmt::Block))?;
                Value::Plain
            }
            _ => {
                self.skip(node);
                Value::Plain
            }
        })
    }

    fn assign(&mut self, target: Option<Expr>, value: Value) -> Flow {
        match target {
            Some(Expr::Name(name)) => {
                let text = word(name.syntax());
                self.note_mention(name.syntax().text_range(), &value);
                match self.scope.find(unquoted(&text)) {
                    Some(variable) => {
                        if let Value::Clock(clock) = value {
                            self.clocks[clock.0].name.get_or_insert_with(|| text.to_string());
                        }
                        self.cells[variable.cell] = value.clone();
                        self.expose(&value);
                    }
                    None => match self.field_owner(name.syntax(), unquoted(&text)) {
                        Some(object) => self.set_field(object, unquoted(&text), value),
                        None => self.store(&value),
                    },
                }
            }
            Some(Expr::Field(field)) => {
                match (self.optional_value(field.receiver())?, field.ident()) {
                    (Value::Object(object), Some(name)) => {
                        self.set_field(object, unquoted(name.text()), value)
                    }
                    _ => self.store(&value),
                }
            }
            Some(Expr::Call(element)) => {
                self.store(&value);
                let target = self.optional_value(element.callee())?;
                let mut arguments = self.arguments(element.args())?;
                if let Value::Rail(rail) = target {
                    let elements = &mut self.rails[rail];
                    match position(&arguments).and_then(|index| elements.get_mut(index)) {
                        Some(element) => *element = value,
                        None => elements.fill(Value::Opaque),
                    }
                } else {
                    arguments.push(value);
                    self.operator(element.syntax(), &target, ASSIGNMENT, arguments)?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn unary(
        &mut self,
        node: &SyntaxNode,
        operator: Option<SyntaxToken>,
        operand: Option<Expr>,
        is_prefix: bool,
    ) -> Flow<Value> {
        let value = self.optional_value(operand.clone())?;
        let Some(operator) = operator else { return Ok(Value::Plain) };
        if let Some(result) = self.operator(node, &value, operator.text(), Vec::new())? {
            return Ok(result);
        }
        Ok(match (operator.kind(), value) {
            (Bang, value) => self.operation(&value, EqualsEquals, &Value::Bool(false)),
            (Minus, value) => self.operation(&Value::Int(0), Minus, &value),
            (kind @ (PlusPlus | MinusMinus), old) => {
                let step = Value::Int(if kind == PlusPlus { 1 } else { -1 });
                let new = self.operation(&old, Plus, &step);
                self.assign(operand, new.clone())?;
                if is_prefix { new } else { old }
            }
            _ => Value::Plain,
        })
    }

    fn binary(&mut self, binary: &ast::BinaryExpr) -> Flow<Value> {
        let mut operands = binary.operands();
        let mut value = self.optional_value(operands.next())?;
        for (operator, operand) in binary.operators().zip(operands) {
            value = match (operator.kind(), value) {
                (AmpAmp, Value::Bool(false)) => Value::Bool(false),
                (PipePipe, Value::Bool(true)) => Value::Bool(true),
                (AmpAmp | PipePipe, Value::Bool(_)) => self.value(&operand)?,
                (kind, left) => {
                    let right = self.value(&operand)?;
                    self.operator(binary.syntax(), &left, operator.text(), vec![right.clone()])?
                        .unwrap_or_else(|| self.operation(&left, kind, &right))
                }
            };
        }
        Ok(value)
    }
}

/// The one constant index among the arguments.
pub(super) fn position(indices: &[Value]) -> Option<usize> {
    if let [Value::Int(index)] = indices { usize::try_from(*index).ok() } else { None }
}

fn constant(token: &SyntaxToken) -> Option<Value> {
    match token.kind() {
        TrueKw => Some(Value::Bool(true)),
        FalseKw => Some(Value::Bool(false)),
        NullKw => Some(Value::Null),
        Integer => {
            let digits = token.text().trim_end_matches(|c: char| "lLnNsSyYuU".contains(c));
            let is_decimal = digits == "0" || !digits.starts_with('0');
            digits.parse().ok().filter(|_| is_decimal).map(Value::Int)
        }
        _ => None,
    }
}
