//! Values that a run does not know, and what it has decided about them.

use rustc_hash::FxHashMap;

use super::effort::Shortcut;
use super::value::{Key, UnknownId, Value};
use crate::x10::ir::{Operator, Sort};
use crate::x10::library::Maths;

/// A deeper term is treated as a value of its own.
const MAX_DEPTH: u8 = 10;

#[derive(Default)]
pub(super) struct Unknowns<'db> {
    all: Vec<Unknown<'db>>,
    /// What has been decided, by key.
    pub(super) facts: FxHashMap<Key, Value>,
}

#[derive(Clone, Copy)]
pub(super) struct Unknown<'db> {
    /// Equal for values that are presumed to be equal.
    pub(super) key: Key,
    /// Tells the calls of one method apart. A number is presumed the same each time, but a truth
    /// only within a phase, or no loop could end.
    pub(super) moment: Key,
    pub(super) shape: Shape,
    pub(super) origin: Origin,
    /// Set if the run would know it but for a shortcut that it has taken.
    pub(super) shortcut: Option<Shortcut>,
    pub(super) name: Name<'db>,
    /// No small whole number can stand for it.
    pub(super) is_real: bool,
    pub(super) depth: u8,
}

#[derive(Clone, Copy)]
pub(super) enum Shape {
    Atom,
    Not(Value),
    /// On whole numbers or on truths.
    Binary(Operator, Sort, Value, Value),
    Maths(Maths, Value, Value),
    /// Whether the first, which is unknown, is the second.
    Same(Value, Value),
}

/// Of two, the later one counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Origin {
    Library,
    /// The command line.
    Arguments,
    /// A parameter, or something that it leads to.
    Caller,
    /// The same, but through a `var` field, which others may change.
    CallersVariable,
    /// Code outside the workspace.
    Outside,
}

/// How a witness speaks of it.
#[derive(Clone, Copy)]
pub(super) enum Name<'db> {
    None,
    Variable(&'db str),
    Field(UnknownId, &'db str),
    Element(UnknownId, Option<i64>),
    Call(&'db str),
}

impl Origin {
    pub(super) fn is_callers(self) -> bool {
        matches!(self, Self::Caller | Self::CallersVariable)
    }
}

impl<'db> Unknown<'db> {
    pub(super) fn new(key: Key, origin: Origin, name: Name<'db>) -> Self {
        Self {
            key,
            moment: Key::default(),
            shape: Shape::Atom,
            origin,
            shortcut: None,
            name,
            is_real: false,
            depth: 0,
        }
    }

    pub(super) fn hidden(key: Key, shortcut: Shortcut) -> Self {
        Self { shortcut: Some(shortcut), ..Self::new(key, Origin::Library, Name::None) }
    }

    /// Whether it is something that the caller has supplied, as it stands.
    pub(super) fn is_plain_input(&self) -> bool {
        self.origin.is_callers() && self.shortcut.is_none()
    }
}

impl<'db> Unknowns<'db> {
    pub(super) fn add(&mut self, unknown: Unknown<'db>) -> Value {
        self.all.push(unknown);
        Value::Unknown(UnknownId::new(self.all.len() - 1))
    }

    pub(super) fn get(&self, id: UnknownId) -> &Unknown<'db> {
        &self.all[id.index()]
    }

    pub(super) fn get_mut(&mut self, id: UnknownId) -> &mut Unknown<'db> {
        &mut self.all[id.index()]
    }

    /// The value itself, unless it is an unknown that has been decided.
    pub(super) fn known(&self, value: Value) -> Value {
        let fact = value.as_unknown().and_then(|id| self.facts.get(&self.get(id).key));
        fact.copied().unwrap_or(value)
    }

    pub(super) fn key_of(&self, value: Value) -> Key {
        match value {
            Value::Null | Value::Shared(_) => Key::default(),
            Value::Bool(truth, _) => Key::of(truth),
            Value::Int(number, _) => Key::of(number),
            Value::Real(number) => Key::of(number.to_bits()),
            Value::Text(text) => Key::of(text),
            Value::Clock(clock) => Key::of(("clock", clock)),
            Value::Object(object) => Key::of(("object", object)),
            Value::Unknown(id) => self.get(id).key,
        }
    }

    /// An unknown that is the same wherever `how` is applied to the same operands.
    pub(super) fn derived(&self, how: Key, operands: &[Value]) -> Unknown<'db> {
        let mut result = Unknown::new(how, Origin::Library, Name::None);
        for &operand in operands {
            result.key = result.key.and(self.key_of(operand));
            if let Some(operand) = operand.as_unknown().map(|id| self.get(id)) {
                if operand.moment != Key::default() {
                    result.moment = result.moment.and(operand.moment);
                }
                result.origin = result.origin.max(operand.origin);
                result.shortcut = result.shortcut.or(operand.shortcut);
                result.depth = result.depth.max(operand.depth + 1).min(MAX_DEPTH);
            }
        }
        result
    }

    /// One that is decided by deciding its operands, unless it is too deep for that.
    pub(super) fn term(&mut self, how: Key, operands: &[Value], shape: Shape) -> Value {
        let mut term = self.derived(how, operands);
        match term.depth < MAX_DEPTH {
            true => term.shape = shape,
            false => term.depth = 0,
        }
        self.add(term)
    }

    pub(super) fn binary(
        &mut self,
        operator: Operator,
        sort: Sort,
        left: Value,
        right: Value,
    ) -> Value {
        let (how, operands) = (Key::of(operator), [left, right]);
        let is_real = |value: Value| match value {
            Value::Unknown(id) => self.get(id).is_real,
            value => matches!(value, Value::Real(_)),
        };
        let is_real = sort == Sort::Real || operands.into_iter().any(is_real);
        let has = |test: fn(&Value) -> bool| operands.iter().any(test);
        let is_whole = match sort {
            Sort::Int | Sort::Long | Sort::Boolean => true,
            Sort::Unknown if operator == Operator::Equal => {
                has(|it| matches!(it, Value::Int(..) | Value::Bool(..)))
            }
            Sort::Unknown => !has(|it| matches!(it, Value::Text(_) | Value::Object(_))),
            _ => false,
        };
        match (left, right) {
            _ if is_whole && !is_real && operator != Operator::Other => {
                self.term(how, &operands, Shape::Binary(operator, sort, left, right))
            }
            _ if operator != Operator::Equal || is_real => {
                let is_real = is_real && !matches!(operator, Operator::Equal | Operator::Less);
                self.add(Unknown { is_real, depth: 0, ..self.derived(how, &operands) })
            }
            (Value::Unknown(_), Value::Unknown(_)) if self.key_of(left) == self.key_of(right) => {
                Value::bool(true)
            }
            (Value::Unknown(_), Value::Unknown(_)) => {
                let ordered =
                    if self.key_of(left) < self.key_of(right) { operands } else { [right, left] };
                self.term(how, &ordered, Shape::Same(ordered[0], ordered[1]))
            }
            (unknown @ Value::Unknown(_), other) | (other, unknown) => {
                self.term(how, &[unknown, other], Shape::Same(unknown, other))
            }
        }
    }

    /// As the program would write it.
    pub(super) fn spelled(&self, name: Name<'db>) -> Option<String> {
        match name {
            Name::None => None,
            Name::Variable(name) => Some(name.to_owned()),
            Name::Call(name) => {
                (!name.is_empty() && !name.starts_with("operator")).then(|| format!("{name}()"))
            }
            Name::Element(whole, index) => {
                let index = index.map_or("…".into(), |it| it.to_string());
                Some(format!("{}({index})", self.spelled(self.get(whole).name)?))
            }
            Name::Field(object, field) => match self.get(object).name {
                Name::Variable(crate::x10::ir::THIS) => Some(field.to_owned()),
                Name::Variable(object) => Some(format!("{object}.{field}")),
                _ => Some(field.to_owned()),
            },
        }
    }
}
