//! Objects, closures, shared variables and static fields.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::value::{CellId, Key, ObjectId, Value};
use crate::x10::effects::FieldSet;
use crate::x10::ir::FunctionId;
use crate::x10::items::Item;

#[derive(Default)]
pub(super) struct Heap {
    objects: Vec<Object>,
    cells: Vec<Value>,
    pub(super) statics: indexmap::IndexMap<Item, Value, rustc_hash::FxBuildHasher>,
    /// What the run has stored in objects that it did not make, with the field that it is in.
    pub(super) foreign: FxHashMap<Key, (FieldSet, Value)>,
    /// Grows with every store, so that a `when` knows to look again.
    pub(super) version: u64,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Class {
    Declared(Item),
    /// Its elements are what it has captured. Hints show the runs of an observed one.
    Closure {
        routine: Item,
        function: FunctionId,
        is_observed: bool,
    },
}

#[derive(Clone)]
pub(super) struct Object {
    pub(super) class: Class,
    pub(super) fields: SmallVec<[(crate::x10::ir::Field, Value); 3]>,
    /// Fields that code which was passed over may have set, and what they then hold.
    pub(super) blurred_fields: (FieldSet, Value),
    /// The first elements. All later ones are `rest`.
    pub(super) elements: Vec<Value>,
    pub(super) rest: Value,
    /// `None` unless it has elements.
    pub(super) length: Option<Value>,
    pub(super) is_growable: bool,
}

impl Object {
    pub(super) fn new(class: Class) -> Self {
        let (fields, blurred_fields, elements, rest, length, is_growable) = Default::default();
        Self { class, fields, blurred_fields, elements, rest, length, is_growable }
    }

    pub(super) fn declared_class(&self) -> Option<Item> {
        if let Class::Declared(class) = self.class { Some(class) } else { None }
    }

    pub(super) fn field(&self, item: Item) -> Option<Value> {
        self.fields.iter().find(|it| it.0.item == item).map(|it| it.1)
    }

    pub(super) fn element(&self, index: usize) -> Value {
        self.elements.get(index).copied().unwrap_or(self.rest)
    }

    /// Makes sure that the first `count` elements are stored one by one.
    pub(super) fn spell_out(&mut self, count: usize) -> &mut Vec<Value> {
        if self.elements.len() < count {
            self.elements.resize(count, self.rest);
        }
        &mut self.elements
    }

    pub(super) fn fill(&mut self, value: Value) {
        self.elements.clear();
        self.rest = value;
    }

    pub(super) fn contents(&self) -> impl Iterator<Item = Value> {
        self.fields.iter().map(|it| it.1).chain(self.elements.iter().copied()).chain([self.rest])
    }

    fn contents_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        self.fields.iter_mut().map(|it| &mut it.1).chain(&mut self.elements).chain([&mut self.rest])
    }
}

impl Heap {
    pub(super) fn add(&mut self, object: Object) -> Value {
        self.objects.push(object);
        Value::Object(ObjectId::new(self.objects.len() - 1))
    }

    pub(super) fn object(&self, id: ObjectId) -> &Object {
        &self.objects[id.index()]
    }

    pub(super) fn change(&mut self, id: ObjectId) -> &mut Object {
        self.version += 1;
        &mut self.objects[id.index()]
    }

    /// Turns what a slot holds into a variable that others can have too.
    pub(super) fn share(&mut self, slot: &mut Value) -> Value {
        if !matches!(slot, Value::Shared(_)) {
            self.cells.push(*slot);
            *slot = Value::Shared(CellId::new(self.cells.len() - 1));
        }
        *slot
    }

    pub(super) fn read(&self, slot: Value) -> Value {
        if let Value::Shared(cell) = slot { self.cells[cell.index()] } else { slot }
    }

    pub(super) fn write(&mut self, slot: &mut Value, value: Value) {
        match *slot {
            Value::Shared(cell) => {
                self.version += 1;
                self.cells[cell.index()] = value;
            }
            _ => *slot = value,
        }
    }

    /// Every object and clock that can be reached from `roots`, and how many values that took.
    pub(super) fn reach(&self, roots: impl IntoIterator<Item = Value>) -> (Vec<Value>, usize) {
        let mut seen = rustc_hash::FxHashSet::default();
        let mut is_new = |value: &Value| match *value {
            Value::Object(id) => seen.insert(id),
            value => matches!(value, Value::Clock(_)),
        };
        let mut found: Vec<_> =
            roots.into_iter().map(|it| self.read(it)).filter(&mut is_new).collect();
        let (mut next, mut work) = (0, 0);
        while let Some(&value) = found.get(next) {
            if let Value::Object(id) = value {
                work += 1 + self.object(id).elements.len();
                found
                    .extend(self.object(id).contents().map(|it| self.read(it)).filter(&mut is_new));
            }
            next += 1;
        }
        (found, work)
    }

    /// Whether it is a clock, or evidently there to hold some.
    pub(super) fn holds_clock(&self, value: Value, depth: u32) -> bool {
        match self.read(value) {
            Value::Object(id) if depth > 0 => {
                let object = self.object(id);
                let mut first = object.contents().take(object.fields.len() + 4);
                first.any(|inner| self.holds_clock(inner, depth - 1))
            }
            value => matches!(value, Value::Clock(_)),
        }
    }

    /// Replaces `values` by copies of all that they reach, as `at` does. Gives the work it took.
    pub(super) fn copy(
        &mut self,
        values: &mut [Value],
        mut is_copied: impl FnMut(&Object) -> bool,
    ) -> usize {
        let (mut copies, mut pending, mut work) = (FxHashMap::default(), Vec::new(), 0);
        let mut redirect = |heap: &mut Self, pending: &mut Vec<ObjectId>, value: &mut Value| {
            let &mut Value::Object(id) = value else { return };
            if is_copied(heap.object(id)) {
                *value = *copies.entry(id).or_insert_with(|| {
                    pending.push(ObjectId::new(heap.objects.len()));
                    heap.add(heap.object(id).clone())
                });
            }
        };
        values.iter_mut().for_each(|value| redirect(self, &mut pending, value));
        while let Some(id) = pending.pop() {
            let class = self.object(id).class;
            let mut copy = std::mem::replace(&mut self.objects[id.index()], Object::new(class));
            work += 1 + copy.elements.len();
            copy.contents_mut().for_each(|value| redirect(self, &mut pending, value));
            self.objects[id.index()] = copy;
        }
        work
    }
}
