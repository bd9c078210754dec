//! Strings, which programs use as keys, modes and input.

use super::super::heap::{Class, Object};
use super::*;
use crate::x10::ir::TextId;
use crate::x10::library::TextOperation;

/// A longer string is output, and no decision depends on it.
const MAX_BYTES: usize = 200;

impl Run<'_, '_> {
    fn spelled(&mut self, value: Value) -> Option<String> {
        self.record.choices.deciding |= value.sources();
        match value {
            Value::Text(text) => Some(self.program.text(text).to_owned()),
            Value::Int(number, _) => Some(number.to_string()),
            Value::Bool(truth, _) => Some(truth.to_string()),
            _ => None,
        }
    }

    fn text(&mut self, text: &str) -> Value {
        self.charge(16);
        Value::Text(self.program.add_text(text))
    }

    pub(super) fn as_text(&mut self, value: Value) -> Option<Value> {
        if matches!(value, Value::Text(_)) {
            Some(value)
        } else {
            self.spelled(value).map(|it| self.text(&it))
        }
    }

    pub(super) fn joined(&mut self, left: Value, right: Value) -> Value {
        match self
            .spelled(left)
            .zip(self.spelled(right))
            .filter(|(left, right)| left.len() + right.len() <= MAX_BYTES)
        {
            Some((left, right)) => self.text(&(left + &right)),
            None => self.unknowns.add(self.unknowns.derived(Key::of("+"), &[left, right])),
        }
    }

    pub(super) fn parsed(&self, text: TextId, is_real: bool) -> Option<Value> {
        let text = self.program.text(text);
        if is_real {
            text.trim().parse().ok().map(Value::Real)
        } else {
            text.parse().ok().map(Value::int)
        }
    }

    /// `None` unless the arguments are known and in range, and the text is ASCII.
    pub(super) fn text_operation(
        &mut self,
        operation: TextOperation,
        args: &[Value],
    ) -> Option<Value> {
        let args: Vec<_> = args.iter().map(|&it| self.unknowns.known(it)).collect();
        let text = self.spelled(*args.first()?).filter(|it| it.is_ascii())?;
        let index = |nth: usize| usize::try_from(args.get(nth)?.as_int()?).ok();
        let part = match args.get(1) {
            Some(&Value::Text(part)) => Some(self.program.text(part).to_owned()),
            _ => index(1).and_then(|code| char::from_u32(code as u32)).map(String::from),
        };
        Some(match operation {
            TextOperation::Length => Value::int(text.len() as i64),
            TextOperation::CharAt => Value::int((*text.as_bytes().get(index(1)?)?).into()),
            TextOperation::Substring => {
                self.text(text.get(index(1)?..if args.len() > 2 { index(2)? } else { text.len() })?)
            }
            TextOperation::IndexOf => Value::int(text.find(&part?).map_or(-1, |at| at as i64)),
            TextOperation::StartsWith => Value::bool(text.starts_with(&part?)),
            TextOperation::EndsWith => Value::bool(text.ends_with(&part?)),
            TextOperation::Trim => self.text(text.trim()),
            TextOperation::Split => {
                let separator = part.filter(|it| !it.is_empty() && !text.is_empty())?;
                let elements: Vec<_> = text.split(&separator).map(|it| self.text(it)).collect();
                let (length, class) = (
                    Some(Value::int(elements.len() as i64)),
                    Class::Declared(self.program.known.rail),
                );
                self.heap.add(Object { elements, length, ..Object::new(class) })
            }
        })
    }
}
