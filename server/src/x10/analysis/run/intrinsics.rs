//! The `native` methods of the library's model.

use super::super::arithmetic;
use super::super::choices::{Choice, Subject};
use super::super::unknown::Shape;
use super::*;
use crate::x10::ir::{Operator, Sort};
use crate::x10::library::{Intrinsic, Maths};

const PLACE_COUNTS: [i64; 2] = [1, 2];

impl Run<'_, '_> {
    pub(super) fn call_intrinsic(
        &mut self,
        intrinsic: Intrinsic,
        method: Item,
        to: Slot,
        args: &[Value],
    ) -> Step {
        let [first, second, third] = [0, 1, 2]
            .map(|index| args.get(index).map_or(Value::Null, |&it| self.unknowns.known(it)));
        let pure = |run: &mut Self, is_real: bool| {
            let name = method.name(run.program.db);
            let result = Unknown {
                is_real,
                name: Name::Call(name),
                ..run.unknowns.derived(Key::of(name), args)
            };
            run.unknowns.add(result)
        };
        let result = match intrinsic {
            Intrinsic::Clock(operation) => self.operate(operation, first)?,
            Intrinsic::Length => self.length(first),
            Intrinsic::Element => self.element(first, second)?,
            Intrinsic::SetElement => self.set_element(first, second, third).map(|()| third)?,
            Intrinsic::Insert => self.splice(first, second, Some(third))?,
            Intrinsic::Remove => self.splice(first, second, None)?,
            Intrinsic::Allocate | Intrinsic::Resize | Intrinsic::Fill => {
                self.note_stored(second);
                if let Value::Object(id) = first {
                    let object = self.heap.change(id);
                    object.fill(if intrinsic == Intrinsic::Fill { second } else { Value::Null });
                    object.length =
                        if intrinsic == Intrinsic::Fill { object.length } else { Some(second) };
                    object.is_growable |= intrinsic == Intrinsic::Resize;
                }
                Value::Null
            }
            Intrinsic::Equals => self.binary(Operator::Equal, Sort::Unknown, first, second)?,
            Intrinsic::ToText => self.as_text(first).unwrap_or_else(|| pure(self, false)),
            Intrinsic::Text(operation) => {
                self.text_operation(operation, args).unwrap_or_else(|| pure(self, false))
            }
            Intrinsic::Parse { is_real } => match first {
                Value::Text(text) => self
                    .parsed(text, is_real)
                    .ok_or_else(|| Interrupt::Throw(self.exception("NumberFormatException")))?,
                _ if self.is_trying()
                    && self.throws(
                        method.name(self.program.db),
                        self.instruction_key(),
                        Origin::Outside,
                    ) =>
                {
                    return Err(Interrupt::Throw(self.exception("NumberFormatException")));
                }
                _ => pure(self, is_real),
            },
            Intrinsic::Maths(function) => {
                let is_real = |it: &Value| {
                    matches!(it, Value::Real(_))
                        || it.as_unknown().is_some_and(|id| self.unknowns.get(id).is_real)
                };
                let is_whole = matches!(function, Maths::Abs | Maths::Min | Maths::Max)
                    && !args.iter().any(is_real);
                if !is_whole {
                    self.record.choices.deciding |= first.sources() | second.sources();
                }
                match arithmetic::maths(function, first, second) {
                    Some(result) => result,
                    None if is_whole => self.unknowns.term(
                        Key::of(function as u8),
                        args,
                        Shape::Maths(function, first, second),
                    ),
                    None => pure(self, true),
                }
            }
            Intrinsic::PlaceCount => self.place_count(),
            Intrinsic::PlaceHere => self.me().place.unwrap_or_else(|| self.callers_place()),
            Intrinsic::ActivityId => Value::int(self.current.index() as i64),
            Intrinsic::Sleep => {
                self.write(to, Value::bool(true));
                return if self.me().atomic.is_some() {
                    Ok(())
                } else {
                    self.agenda.sleep(self.current, first.as_int().unwrap_or(1));
                    Err(Interrupt::Yield)
                };
            }
            Intrinsic::Time => {
                let key = self.instruction_key();
                let mut time = Unknown::new(
                    key.and((self.current, self.activity().visit(key))),
                    Origin::Library,
                    Name::None,
                );
                (time.is_real, time.moment) = (true, time.key);
                self.unknowns.add(time)
            }
            Intrinsic::Fail => return Err(self.failure(first)),
            Intrinsic::Pure => pure(self, false),
        };
        self.write(to, result);
        Ok(())
    }

    fn place_count(&mut self) -> Value {
        let key = Key::of("places");
        self.choose_once(key, |_| Choice::new(key, Subject::Places, Origin::Library, &PLACE_COUNTS))
    }

    fn callers_place(&mut self) -> Value {
        let (count, key) = (self.place_count(), Key::of("here"));
        let ids: Vec<_> = (0..count.as_int().unwrap_or(1)).collect();
        let name = || Some("here.id".to_owned());
        let id = self.choose_once(key, |_| Choice {
            name: name(),
            ..Choice::new(key, Subject::Place, Origin::Caller, &ids)
        });
        Value::Int(
            id.as_int().unwrap_or_default().min(ids.len() as i64 - 1),
            id.sources() | count.sources(),
        )
    }
}
