//! One instruction, and those that compute values.

use super::super::activity::Completion;
use super::super::arithmetic::{self, Undefined};
use super::super::choices::{Choice, Subject};
use super::super::effort::Scale;
use super::super::heap::{Class, Object};
use super::super::unknown::Shape;
use super::super::value::{ObjectId, Sources};
use super::*;
use crate::x10::ir::{IMPLICIT_CLOCK, Op, Operator, Role, Sort, VariableId};
use crate::x10::items::Traits;

/// How deep structs are compared.
const MAX_COMPARED_DEPTH: u32 = 8;
const MAX_LARGE_CONSTANTS: usize = 64;

impl Run<'_, '_> {
    pub(super) fn step(&mut self) -> Step {
        let op = &self.frame.code[self.frame.next].op;
        self.frame.next += 1;
        self.record.steps += 1;
        self.activity().steps += 1;
        let (to, value) = match *op {
            Op::Declare { variable, to, value } => {
                let value = self.read(value);
                self.frame.slots[to.index()] = value;
                self.note_variable(variable, value);
                return Ok(());
            }
            Op::Copy { to, value } => (to, self.read(value)),
            Op::Not { to, value } => {
                let value = self.read(value);
                (to, self.not(value))
            }
            Op::Binary { to, operator, sort, left, right } => {
                let values = [self.read(left), self.read(right)];
                if matches!(operator, Operator::Less | Operator::Equal) {
                    self.note_comparison(values, [left, right]);
                }
                (to, self.binary(operator, sort, values[0], values[1])?)
            }
            Op::Convert { to, sort, value } => {
                let value = self.read(value);
                (to, self.converted(value, sort))
            }
            Op::InstanceOf { to, value, class } => {
                let value = self.read(value);
                (to, self.is_instance(value, class))
            }
            Op::New { to, class } => (to, self.heap.add(Object::new(Class::Declared(class)))),
            Op::Closure { to, function } => {
                let (routine, is_observed) =
                    (self.frame.routine.item, self.frame.context.is_observed);
                let elements = self.captured(function);
                (
                    to,
                    self.heap.add(Object {
                        elements,
                        ..Object::new(Class::Closure { routine, function, is_observed })
                    }),
                )
            }
            _ => return self.act(op),
        };
        self.write(to, value);
        Ok(())
    }

    pub(super) fn not(&mut self, value: Value) -> Value {
        match value.as_bool() {
            Some(truth) => Value::Bool(!truth, value.sources()),
            None => self.unknowns.term(Key::of("!"), &[value], Shape::Not(value)),
        }
    }

    pub(super) fn binary(
        &mut self,
        operator: Operator,
        sort: Sort,
        left: Value,
        right: Value,
    ) -> Step<Value> {
        let (left, right) = (self.unknowns.known(left), self.unknowns.known(right));
        match (left, right) {
            (Value::Unknown(_), _) | (_, Value::Unknown(_)) => {
                return Ok(self.unknowns.binary(operator, sort, left, right));
            }
            (Value::Text(_), _) | (_, Value::Text(_)) if operator == Operator::Add => {
                return Ok(self.joined(left, right));
            }
            (Value::Real(_), _) | (_, Value::Real(_)) => {
                self.record.choices.deciding |= left.sources() | right.sources()
            }
            _ => {}
        }
        match arithmetic::binary(operator, sort, left, right) {
            Ok(value) => Ok(value),
            Err(Undefined::DivisionByZero) => Err(self.runtime_error("ArithmeticException")),
            Err(Undefined::Operands) if operator == Operator::Equal => {
                self.same(left, right, MAX_COMPARED_DEPTH)
            }
            Err(Undefined::Operands) => Ok(self.hidden(Shortcut::Lasting)),
        }
    }

    /// X10's `==` on what is no number: structs by their fields, and all else by identity.
    fn same(&mut self, left: Value, right: Value, depth: u32) -> Step<Value> {
        let (Value::Object(first), Value::Object(second)) = (left, right) else {
            return Ok(Value::bool(left == right));
        };
        let class = self
            .heap
            .object(first)
            .declared_class()
            .filter(|&it| Some(it) == self.heap.object(second).declared_class());
        if first == second
            || depth == 0
            || !class.is_some_and(|it| it.traits(self.program.db).contains(Traits::STRUCT))
        {
            return Ok(Value::bool(first == second));
        }
        let mut all = Value::bool(true);
        for (field, ours) in self.heap.object(first).fields.clone() {
            let equal = match (ours, self.heap.object(second).field(field.item).unwrap_or_default())
            {
                (Value::Object(_), theirs @ Value::Object(_)) => {
                    self.same(ours, theirs, depth - 1)?
                }
                (_, theirs) => self.binary(Operator::Equal, Sort::Unknown, ours, theirs)?,
            };
            all = self.binary(Operator::And, Sort::Boolean, all, equal)?;
        }
        Ok(all)
    }

    fn converted(&mut self, value: Value, sort: Sort) -> Value {
        let value = self.unknowns.known(value);
        match value.as_unknown().map(|id| self.unknowns.get(id).is_real) {
            Some(is_real) if is_real != (sort == Sort::Real) => self.unknowns.add(Unknown {
                is_real: !is_real,
                ..self.unknowns.derived(Key::of("as"), &[value])
            }),
            _ => {
                let converted = arithmetic::converted(value, sort);
                if converted.sources() != value.sources() {
                    self.record.choices.deciding |= value.sources();
                }
                converted
            }
        }
    }

    pub(super) fn constant(&mut self, number: i64) -> Value {
        if !Scale::is_large(number) {
            return Value::int(number);
        }
        let Some(scaled) = self.effort.scale.as_ref().and_then(|scale| scale.get(number)) else {
            let seen = &mut self.record.large_constants;
            seen.extend(
                (seen.len() < MAX_LARGE_CONSTANTS && !seen.contains(&number)).then_some(number),
            );
            return Value::int(number);
        };
        let key = scaled.family.and("scaled");
        let family = *self.unknowns.facts.entry(key).or_insert_with(|| {
            let (_, source) = self
                .record
                .choices
                .make(Choice::new(key, Subject::Constant, Origin::Library, &[0]), key);
            Value::Int(0, source)
        });
        Value::Int(scaled.value, family.sources())
    }

    /// A constant that a chosen number is tested against suggests other values for it.
    fn note_comparison(&mut self, values: [Value; 2], operands: [Operand; 2]) {
        if self.me().stretch.is_some() && values.iter().all(|it| it.sources().is_empty()) {
            return;
        }
        let [Value::Int(left, _), Value::Int(right, _)] = values.map(|it| self.unknowns.known(it))
        else {
            return;
        };
        if self.me().stretch.is_none() {
            let fixed =
                values.into_iter().filter(|it| it.sources().is_empty()).filter_map(Value::as_int);
            self.record.largest_bound = fixed.fold(self.record.largest_bound, i64::max);
        }
        let mut following = self.frame.code[self.frame.next..].iter().take(2);
        if following.any(|it| matches!(it.op, Op::Branch { role: Role::LoopTest { .. }, .. })) {
            return;
        }
        match operands {
            [_, Operand::Int(_)] => {
                self.suggest(self.unknowns.known(values[0]).sources(), right.saturating_sub(left))
            }
            [Operand::Int(_), _] => {
                self.suggest(self.unknowns.known(values[1]).sources(), left.saturating_sub(right))
            }
            _ => {}
        }
    }

    /// Proposes to try the choice behind `sources` about `distance` higher.
    pub(super) fn suggest(&mut self, sources: Sources, distance: i64) {
        if let Some(choice) = self.record.choices.behind(sources).filter(|it| it.is_number()) {
            let target = choice.value.saturating_add(distance);
            [0, 1, -1].into_iter().for_each(|offset| choice.suggest(target.saturating_add(offset)));
        }
    }

    /// A variable gives its name to what it is first bound to.
    fn note_variable(&mut self, id: VariableId, value: Value) {
        if self.frame.routine.is_model
            || !matches!(value, Value::Clock(_) | Value::Unknown(_)) && value.sources().is_empty()
        {
            return;
        }
        let name = self.frame.routine.body.variable(id).name.as_str();
        match value {
            Value::Clock(clock) if name == IMPLICIT_CLOCK => self.clocks[clock].is_implicit = true,
            Value::Clock(clock) if self.frame.context.shown.is_none() => {
                _ = self.clocks[clock].name.get_or_insert_with(|| name.into());
            }
            Value::Unknown(id)
                if matches!(self.unknowns.get(id).name, Name::None | Name::Call(_)) =>
            {
                self.unknowns.get_mut(id).name = Name::Variable(name);
            }
            Value::Int(number, sources) if self.frame.loops().next().is_none() => {
                let choice = self
                    .record
                    .choices
                    .behind(sources)
                    .filter(|it| it.subject == Subject::ArgumentCount);
                choice
                    .into_iter()
                    .for_each(|it| _ = it.alias.get_or_insert_with(|| (name.into(), number)));
            }
            _ => {}
        }
    }

    /// What a closure or an activity takes along.
    pub(super) fn captured(&mut self, function: FunctionId) -> Vec<Value> {
        let body = self.frame.routine.body;
        let values = body.function(function).captures.iter().map(|capture| {
            let slot = &mut self.frame.slots[capture.outer.index()];
            if body.variable(capture.variable).is_mutable { self.heap.share(slot) } else { *slot }
        });
        values.collect()
    }

    pub(super) fn closure_of(&self, object: ObjectId) -> Option<(Item, FunctionId)> {
        match self.heap.object(object).class {
            Class::Closure { routine, function, .. } => Some((routine, function)),
            Class::Declared(_) => None,
        }
    }
}

impl<'db> Run<'_, 'db> {
    /// An instruction that may do more than compute a value.
    fn act(&mut self, op: &'db Op) -> Step {
        match *op {
            Op::Load { to, object, field } => {
                let object = self.read(object);
                self.load(to, object, field)
            }
            Op::Store { object, field, value } => {
                let (object, value) = (self.read(object), self.read(value));
                self.store(object, field, value);
                Ok(())
            }
            Op::LoadStatic { to, field, has_initializer } => {
                self.load_static(to, field, has_initializer)
            }
            Op::Call(ref call) => self.call(call),
            Op::Jump(target) => {
                self.frame.next = target.index();
                Ok(())
            }
            Op::Branch { condition, when, target, role, region } => {
                let condition = self.read(condition);
                if self.test(condition, role, region)? == Some(when) {
                    self.frame.next = target.index();
                }
                Ok(())
            }
            Op::Enter(ref block) => {
                self.enter(block);
                Ok(())
            }
            Op::Leave { depth, target } => self.complete(Completion::Jump { depth, target }),
            Op::Repeat(top) => self.repeat(top),
            Op::Proceed => self.proceed(),
            Op::Return(value) => {
                let value = self.read(value);
                self.complete(Completion::Return(value))
            }
            Op::Throw(exception) => Err(Interrupt::Throw(self.read(exception))),
            Op::Spawn(ref spawn) => self.spawn(spawn),
            Op::Join { implicit_clock } => self.join(implicit_clock),
            Op::When { condition, retry } => {
                let condition = self.read(condition);
                self.when(condition, retry)
            }
            Op::Unreadable(ref mentioned) => {
                let values: Vec<_> = mentioned.iter().map(|&it| self.read(it)).collect();
                // Nothing is said of a clock that a half-typed statement mentions by name.
                self.lose_among(&values);
                Ok(())
            }
            Op::Observe => {
                self.observe();
                Ok(())
            }
            _ => Ok(()),
        }
    }
}
