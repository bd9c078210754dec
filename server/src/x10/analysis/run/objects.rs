//! Fields and elements, of the run's own objects and of unknown ones.

use super::super::choices::{Choice, Subject};
use super::super::value::{ClockId, ObjectId, UnknownId};
use super::*;
use crate::x10::effects::{Effect, FieldSet, effects};
use crate::x10::ir::{Address, Field, Operator, Sort, clock_fields, is_constant_field};
use crate::x10::items::{ItemKind, Traits};
use crate::x10::resolve::{dispatch_by_name, is_subclass};

/// A store at a higher index makes the whole container unknown.
const MAX_ELEMENTS: usize = 1 << 16;
/// How many command-line arguments are tried.
const ARGUMENT_COUNTS: [i64; 3] = [0, 1, 2];

impl<'db> Run<'_, 'db> {
    pub(super) fn load(&mut self, to: Slot, object: Value, field: Field) -> Step {
        let db = self.program.db;
        let value = match self.unknowns.known(object) {
            Value::Object(id) => match self.heap.object(id).field(field.item) {
                Some(value) => value,
                None => match self.real_member(id, field) {
                    Some(member) if member.kind(db) == ItemKind::Method => {
                        return self.call_named(member.name(db), object, to, &[object]);
                    }
                    member => self.unset_field(id, member.unwrap_or(field.item)),
                },
            },
            Value::Unknown(id) => {
                let key = self.unknowns.get(id).key.and(field.item.name(db));
                match self.heap.foreign.get(&key) {
                    Some(&(_, value)) => value,
                    None if is_constant_field(db, field.item) => {
                        return self.call_routine(
                            field.item,
                            Destination::Constant(key, to),
                            &[object],
                        );
                    }
                    None if field.item.name(db) == "size" => self.length(object),
                    None => self.part_of(id, key, field),
                }
            }
            _ => self.hidden(Shortcut::Lasting),
        };
        self.write(to, value);
        Ok(())
    }

    /// What a name that did not resolve means on this object.
    fn real_member(&self, id: ObjectId, field: Field) -> Option<Item> {
        let db = self.program.db;
        let is_unresolved = !field.item.is_declared(db) && field.item.class(db).is_none();
        let class = self.heap.object(id).declared_class().filter(|_| is_unresolved)?;
        dispatch_by_name(db, class, field.item.name(db).clone(), 0)
    }

    fn unset_field(&mut self, id: ObjectId, item: Item) -> Value {
        let (db, object) = (self.program.db, self.heap.object(id));
        let (blurred, unknown) = object.blurred_fields;
        match object.field(item) {
            Some(value) => value,
            None if FieldSet::of(db, item).meets(blurred) => {
                self.unknowns.add(self.unknowns.derived(Key::of(item), &[unknown]))
            }
            None if item.is_declared(db) => Value::Null,
            None => self.unknowns.add(Unknown::new(
                Key::of((id, item)),
                Origin::Outside,
                Name::Variable(item.name(db)),
            )),
        }
    }

    fn part_of(&mut self, whole: UnknownId, key: Key, field: Field) -> Value {
        let mut part = self.unknowns.derived(key, &[Value::Unknown(whole)]);
        (part.key, part.name) = (key, Name::Field(whole, field.item.name(self.program.db)));
        if field.is_mutable && part.origin == Origin::Caller {
            part.origin = Origin::CallersVariable;
        }
        self.unknowns.add(part)
    }

    /// So that hints show them from the method's first line.
    pub(super) fn give_clock_fields(&mut self, this: Value, class: Item) {
        let (db, Value::Unknown(id)) = (self.program.db, this) else { return };
        for &item in clock_fields(db, class).iter().filter(|it| !it.is(db, Traits::MUTABLE)) {
            let field = self.part_of(
                id,
                self.unknowns.key_of(this).and(item.name(db)),
                Field { item, is_mutable: false },
            );
            self.given_clock(field);
        }
    }

    /// The clocks that the run has met in the fields of an object from outside.
    pub(super) fn clocks_in_unknown(
        &self,
        object: UnknownId,
        class: Item,
    ) -> impl Iterator<Item = (Item, ClockId)> {
        let db = self.program.db;
        clock_fields(db, class).iter().filter_map(move |&field| {
            let key = self.unknowns.get(object).key.and(field.name(db));
            let stored = self.heap.foreign.get(&key).map(|it| self.unknowns.known(it.1));
            match stored.or_else(|| self.unknowns.facts.get(&key).copied())? {
                Value::Clock(clock) => Some((field, clock)),
                _ => None,
            }
        })
    }

    pub(super) fn store(&mut self, object: Value, mut field: Field, value: Value) {
        let db = self.program.db;
        self.note_stored(value);
        match self.unknowns.known(object) {
            Value::Object(id) => {
                field.item = self.real_member(id, field).unwrap_or(field.item);
                let fields = &mut self.heap.change(id).fields;
                match fields.iter_mut().find(|it| it.0.item == field.item) {
                    Some(entry) => *entry = (field, value),
                    None => fields.push((field, value)),
                }
            }
            Value::Unknown(id) => {
                self.heap.version += 1;
                let key = self.unknowns.get(id).key.and(field.item.name(db));
                self.heap.foreign.insert(key, (FieldSet::of(db, field.item), value));
                if let (Value::Clock(clock), false) = (value, self.frame.routine.is_model) {
                    let name = self.unknowns.spelled(Name::Field(id, field.item.name(db)));
                    self.clocks[clock].name = self.clocks[clock].name.take().or(name);
                }
            }
            _ => {}
        }
    }

    pub(super) fn note_stored(&mut self, value: Value) {
        if let Value::Clock(clock) = value {
            self.clocks[clock].is_stored = true;
            self.note_kept(clock);
        }
    }

    /// X10 initializes a static field in the activity that first reads it.
    pub(super) fn load_static(&mut self, to: Slot, field: Item, has_initializer: bool) -> Step {
        let db = self.program.db;
        if let Some(&value) = self.heap.statics.get(&field) {
            self.write(to, value);
            return Ok(());
        }
        let origin = if field.class(db).is_some_and(|it| it.is_model(db)) {
            Origin::Library
        } else if has_initializer {
            Origin::Caller
        } else {
            Origin::Outside
        };
        let unknown =
            self.unknowns.add(Unknown::new(Key::of(field), origin, Name::Variable(field.name(db))));
        self.heap.statics.insert(field, unknown);
        let is_first = self.program.routine(self.entry).body.is_main;
        if has_initializer && (is_first || !effects(db, field).has(Effect::CLOCKS)) {
            return self.call_routine(field, Destination::Static(field, to), &[]);
        }
        self.write(to, unknown);
        Ok(())
    }

    pub(super) fn is_instance(&mut self, value: Value, class: Option<Item>) -> Value {
        let (db, known, value) = (self.program.db, self.program.known, self.unknowns.known(value));
        match (self.class_of(value), class) {
            (Some(actual), Some(class))
                if known.width(actual).is_none() || known.width(class).is_none() =>
            {
                // An exception of unknown ancestry is at least an `Exception`.
                let is_catch_all = || {
                    is_subclass(db, known.exception, class)
                        && crate::x10::resolve::is_open(db, actual)
                };
                Value::bool(is_subclass(db, actual, class) || is_catch_all())
            }
            _ if value == Value::Null => Value::bool(false),
            _ => self.unknowns.add(self.unknowns.derived(Key::of(("instanceof", class)), &[value])),
        }
    }

    pub(super) fn length(&mut self, container: Value) -> Value {
        let Value::Unknown(id) = container else {
            let length =
                if let Value::Object(id) = container { self.heap.object(id).length } else { None };
            return length.unwrap_or_else(|| self.hidden(Shortcut::Lasting));
        };
        let whole = *self.unknowns.get(id);
        let key = whole.key.and("size");
        if let Some(&(_, changed)) = self.heap.foreign.get(&key) {
            return changed;
        } else if whole.origin == Origin::Arguments
            && matches!(whole.name, Name::Variable(_))
            && whole.moment == Key::default()
        {
            let name = self.unknowns.spelled(Name::Field(id, "size"));
            return self.choose_once(key, |_| Choice {
                name,
                ..Choice::new(key, Subject::ArgumentCount, Origin::Arguments, &ARGUMENT_COUNTS)
            });
        }
        let mut length = self.unknowns.derived(key, &[container]);
        (length.key, length.name) = (key, Name::Field(id, "size"));
        self.unknowns.add(length)
    }

    /// Or else the shortcut by which it stays unknown.
    fn position(
        &mut self,
        container: ObjectId,
        index: Value,
        may_append: bool,
    ) -> Step<Result<usize, Shortcut>> {
        let shortcut = Shortcut::Index(
            self.frame.routine.item,
            self.frame.function,
            Address(self.frame.next as u32),
        );
        let index = match self.evaluated(index)? {
            Value::Unknown(_)
                if self.effort.takes(shortcut) && self.effort.can_give_up(shortcut) =>
            {
                return Ok(Err(shortcut));
            }
            Value::Unknown(id)
                if self
                    .unknowns
                    .get(id)
                    .shortcut
                    .is_some_and(|it| !self.effort.can_give_up(it)) =>
            {
                return Ok(Err(Shortcut::Lasting));
            }
            index => self.decided_index(index)?,
        };
        let Some(number) = index.as_int() else { return Ok(Err(Shortcut::Lasting)) };
        let length = self.heap.object(container).length.unwrap_or_default();
        let choices = &mut self.record.choices;
        choices.deciding |= index.sources();
        choices.counting |= index.sources();
        let end = self
            .unknowns
            .known(length)
            .as_int()
            .map_or(i64::MAX, |it| it.saturating_add(may_append.into()));
        if !(0..end).contains(&number) {
            if self.effort.forgives_indices {
                self.doubt(Credit::Possible);
                return Ok(Err(Shortcut::Lasting));
            }
            self.record.choices.deciding |= self.unknowns.known(length).sources();
            return Err(self.runtime_error("ArrayIndexOutOfBoundsException"));
        }
        Ok(Ok(number as usize))
    }

    pub(super) fn element(&mut self, container: Value, index: Value) -> Step<Value> {
        let id = match container {
            Value::Object(id) => id,
            Value::Unknown(_) => return self.foreign_element(container, index),
            _ => return Ok(self.hidden(Shortcut::Lasting)),
        };
        Ok(match self.position(id, index, false)? {
            Err(shortcut) => self.hidden(shortcut),
            Ok(at) => match (self.heap.object(id).elements.get(at), self.heap.object(id).rest) {
                (Some(&value), rest) if value != rest => value,
                (_, rest @ Value::Unknown(_)) => {
                    self.unknowns.add(self.unknowns.derived(Key::of(at), &[rest]))
                }
                (_, rest) => rest,
            },
        })
    }

    fn foreign_element(&mut self, container: Value, index: Value) -> Step<Value> {
        let index = self.evaluated(index)?;
        let mut element = self.unknowns.derived(Key::of("element"), &[container, index]);
        if let Some(&(_, stored)) = self.heap.foreign.get(&element.key) {
            return Ok(stored);
        }
        let length = self.unknowns.facts.get(&self.unknowns.key_of(container).and("size")).copied();
        if let Some((index, length)) =
            index.as_int().zip(length).filter(|(index, length)| length.as_int() <= Some(*index))
        {
            self.suggest(length.sources(), index + 1 - length.as_int().unwrap_or_default());
            self.record.choices.deciding |= length.sources();
            return Err(Stop::Impossible.into());
        }
        element.name =
            container.as_unknown().map_or(Name::None, |id| Name::Element(id, index.as_int()));
        Ok(self.unknowns.add(element))
    }

    pub(super) fn set_element(&mut self, container: Value, index: Value, value: Value) -> Step {
        self.note_stored(value);
        match container {
            Value::Object(id) => match self.position(id, index, false)? {
                Ok(at) if at < MAX_ELEMENTS => {
                    self.charge(at.saturating_sub(self.heap.object(id).elements.len()) / 4);
                    self.heap.change(id).spell_out(at + 1)[at] = value;
                }
                position => self.forget_elements(id, position.err().unwrap_or(Shortcut::Lasting)),
            },
            Value::Unknown(_) => {
                let index = self.evaluated(index)?;
                let key = self.unknowns.derived(Key::of("element"), &[container, index]).key;
                self.heap.foreign.insert(key, (FieldSet::ALL, value));
                self.heap.version += 1;
                self.note_escaped(&[value]);
            }
            _ => {}
        }
        Ok(())
    }

    fn forget_elements(&mut self, id: ObjectId, shortcut: Shortcut) {
        let (reached, work) = self.heap.reach([Value::Object(id)]);
        self.charge(work);
        self.note_escaped(&reached);
        let unknown = self.hidden(shortcut);
        self.heap.change(id).fill(unknown);
    }

    /// Puts `value` in at an index, or with `None` takes out what is there and gives that.
    pub(super) fn splice(
        &mut self,
        container: Value,
        index: Value,
        value: Option<Value>,
    ) -> Step<Value> {
        let length = self.length(container);
        let changed = self.binary(
            Operator::Add,
            Sort::Long,
            length,
            Value::int(if value.is_some() { 1 } else { -1 }),
        )?;
        value.into_iter().for_each(|it| self.note_stored(it));
        let Value::Object(id) = container else {
            self.heap
                .foreign
                .insert(self.unknowns.key_of(container).and("size"), (FieldSet::ALL, changed));
            self.note_escaped(value.as_slice());
            return Ok(self
                .unknowns
                .add(self.unknowns.derived(Key::of("removed"), &[container, length])));
        };
        let removed = match self.position(id, index, value.is_some())? {
            Ok(at) if at < MAX_ELEMENTS => {
                let removed =
                    if value.is_none() { self.element(container, index)? } else { Value::Null };
                let elements = self.heap.change(id).spell_out(at + usize::from(value.is_none()));
                let moved = elements.len() - at;
                match value {
                    Some(value) => elements.insert(at, value),
                    None => _ = elements.remove(at),
                }
                self.charge(moved / 8);
                removed
            }
            position => {
                let shortcut = position.err().unwrap_or(Shortcut::Lasting);
                self.note_escaped(value.as_slice());
                self.forget_elements(id, shortcut);
                self.hidden(shortcut)
            }
        };
        self.heap.change(id).length = Some(changed);
        Ok(removed)
    }
}
