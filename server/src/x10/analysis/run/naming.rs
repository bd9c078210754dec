//! What the programmer calls a clock: the first way to reach it from a variable, such as `y.clock`.

use super::super::clocks::Standing;
use super::super::fault::Dropped;
use super::super::heap::Object;
use super::super::observations::{MAX_LISTED, Sighting};
use super::super::value::ClockId;
use super::*;
use crate::x10::ir::{IMPLICIT_CLOCK, Variable};
use crate::x10::items::Traits;
use crate::x10::resolve::{self, Ty};

/// How many fields and elements lie between a variable and a clock that is named after it.
const MAX_DEPTH: usize = 4;
/// How many values one search looks at, and how many variables.
const MAX_VISITED: usize = 4096;
const MAX_VARIABLES: usize = 128;

/// One step from a value to a part of it.
#[derive(Clone, Copy)]
enum Part {
    Field(Item),
    Element(Value),
    /// What a `Cell` or the like holds.
    Content,
}

impl<'db> Run<'_, 'db> {
    /// Those that the frame can see and that may lead to a clock, the latest first.
    fn variables<'f>(
        &'f self,
        frame: &'f Frame<'db>,
    ) -> impl Iterator<Item = (&'db Variable, Value)> + 'f {
        let body = frame.routine.body;
        // A waiting frame is about to run its instruction again.
        let instruction = if std::ptr::eq(frame, &self.frame) {
            frame.instruction()
        } else {
            frame.resumed_instruction()
        };
        let is_plain = |ty: &Ty| ty.class().is_some_and(|it| self.program.known.is_primitive(it));
        let in_scope = body.in_scope(instruction.scope).take(MAX_VARIABLES);
        in_scope.filter(move |&id| !is_plain(&body.variable(id).ty)).filter_map(move |id| {
            let value = self.heap.read(frame.slots[body.slot_in(frame.function, id)?.index()]);
            Some((body.variable(id), self.unknowns.known(value))).filter(|it| !it.0.name.is_empty())
        })
    }

    /// Calls `found` with each clock inside `value` and the way to it. Gives up when `budget` is spent.
    fn search(
        &self,
        value: Value,
        way: &mut Vec<Part>,
        budget: &mut usize,
        found: &mut dyn FnMut(ClockId, &[Part]),
    ) {
        let object = match value {
            Value::Clock(clock) => return found(clock, way),
            Value::Object(id) if way.len() < MAX_DEPTH && self.closure_of(id).is_none() => {
                self.heap.object(id)
            }
            _ => return,
        };
        for (part, inner) in self.parts(object) {
            let Some(left) = budget.checked_sub(1) else { return };
            *budget = left;
            way.extend(part);
            self.search(inner, way, budget, found);
            way.truncate(way.len() - usize::from(part.is_some()));
        }
    }

    /// The library's containers are spoken of as programs index them, not as the model keeps them.
    fn parts(&self, object: &Object) -> Vec<(Option<Part>, Value)> {
        let db = self.program.db;
        let is_reference = |value: &Value| matches!(value, Value::Clock(_) | Value::Object(_));
        let class =
            object.declared_class().filter(|it| it.is_model(db)).map(|it| it.name(db).as_str());
        let named = |name: &str| {
            object.fields.iter().find(|it| it.0.item.name(db) == name).and_then(|it| match it.1 {
                Value::Object(id) => Some(&self.heap.object(id).elements),
                _ => None,
            })
        };
        match (class, named("keys"), named("values")) {
            (Some(_), Some(keys), Some(values)) => {
                return keys
                    .iter()
                    .zip(values)
                    .map(|(&key, &it)| (Some(Part::Element(key)), it))
                    .collect();
            }
            (Some("PlaceLocalHandle"), _, Some(values)) => {
                return values.iter().map(|&it| (Some(Part::Content), it)).collect();
            }
            _ => {}
        }
        let fields =
            object.fields.iter().filter(|it| is_reference(&it.1) && it.0.item.is_declared(db)).map(
                |&(field, value)| {
                    let is_internal =
                        field.item.is_model(db) && crate::x10::library::is_internal(db, field.item);
                    let part = match field.item.name(db).as_str() {
                        "value" if field.item.is_model(db) => Some(Part::Content),
                        _ => (!is_internal).then_some(Part::Field(field.item)),
                    };
                    (part, value)
                },
            );
        // A container of numbers is not worth reading to its end.
        let elements = object
            .elements
            .iter()
            .chain([&object.rest])
            .zip(0..)
            .take_while(|it| is_reference(it.0) || *it.0 == Value::Null);
        let elements = elements
            .filter(|it| is_reference(it.0))
            .map(|(&value, index)| (Some(Part::Element(Value::int(index))), value));
        fields.chain(elements).collect()
    }

    fn spelling(&self, root: &str, way: &[Part]) -> String {
        let mut text = root.to_owned();
        for part in way {
            text += &match *part {
                Part::Field(field) => format!(".{}", field.name(self.program.db)),
                Part::Element(Value::Int(index, _)) => format!("({index})"),
                Part::Element(Value::Text(key)) => format!("({:?})", self.program.text(key)),
                Part::Element(_) => "(…)".into(),
                Part::Content => "()".into(),
            };
        }
        text.strip_prefix("this.").map_or(text.clone(), str::to_owned)
    }

    /// Names the clocks that were made since this was last done.
    pub(super) fn name_clocks(&mut self) {
        let (named, all) = (self.record.named_clocks, self.clocks.all().len());
        if named == all {
            return;
        }
        self.record.named_clocks = all;
        if self.clocks.all()[named..].iter().all(|it| it.name.is_some() || it.is_implicit) {
            return;
        }
        let (mut names, mut budget) = (Vec::new(), MAX_VISITED);
        let frames = self.frames().rev().filter(|it| !it.routine.is_model);
        let variables = frames.flat_map(|frame| {
            let mut variables: Vec<_> =
                self.variables(frame).map(|(it, value)| (it.name.as_str(), value)).collect();
            variables.reverse();
            variables.sort_by_key(|it| !matches!(it.1, Value::Clock(_)));
            variables
        });
        let statics = self
            .heap
            .statics
            .iter()
            .map(|(field, &value)| (field.name(self.program.db).as_str(), value));
        for (root, value) in variables.chain(statics).filter(|it| it.0 != IMPLICIT_CLOCK) {
            self.search(value, &mut Vec::new(), &mut budget, &mut |clock, way| {
                if self.clocks[clock].name.is_none() {
                    names.push((clock, self.spelling(root, way)));
                }
            });
        }
        self.charge(4 * (MAX_VISITED - budget));
        names.into_iter().for_each(|(clock, name)| _ = self.clocks[clock].name.get_or_insert(name));
    }

    /// Whether code in the frame may write this way from a variable of this declared type.
    fn is_accessible(&self, frame: &Frame<'db>, declared: &Ty, way: &[Part]) -> bool {
        let (db, mut class) = (self.program.db, declared.class());
        way.iter().all(|part| match *part {
            Part::Field(field) => {
                let is_declared =
                    class.and_then(|it| resolve::field(db, it, field.name(db))) == Some(field);
                class = resolve::signature(db, field).result.as_ref().and_then(Ty::class);
                is_declared
                    && (!field.is(db, Traits::PRIVATE | Traits::PROTECTED)
                        || field.file(db) == frame.routine.item.file(db))
            }
            _ => class.take().is_some(),
        })
    }

    /// Each way in which code in the frame can name one of these clocks, the shortest first.
    fn ways(&self, frame: &Frame<'db>, clocks: &[ClockId]) -> Vec<(ClockId, &'db str, Vec<Part>)> {
        let (mut ways, mut budget) = (Vec::new(), MAX_VISITED);
        for (variable, value) in self.variables(frame).filter(|it| it.0.name != IMPLICIT_CLOCK) {
            self.search(value, &mut Vec::new(), &mut budget, &mut |clock, way| {
                if clocks.contains(&clock) && self.is_accessible(frame, &variable.ty, way) {
                    ways.push((clock, variable.name.as_str(), way.to_vec()));
                }
            });
        }
        ways.reverse();
        ways.sort_by_key(|it| it.2.len());
        ways
    }

    /// An expression for the clock that is right in every instance, and so has no index.
    pub(super) fn spell(&self, frame: &Frame<'db>, clock: ClockId) -> Option<String> {
        let mut ways = self.ways(frame, &[clock]).into_iter();
        let way = ways.find(|it| !it.2.iter().any(|part| matches!(part, Part::Element(_))));
        let given = || {
            self.clocks[clock].name.clone().filter(|it| {
                self.clocks[clock].is_given && frame.context.is_observed && !it.contains('(')
            })
        };
        way.map(|(_, root, way)| self.spelling(root, &way)).or_else(given)
    }

    /// `None` unless each of the clocks has a name, or is an element of a rail or a list.
    pub(super) fn spell_drops(
        &self,
        frame: &Frame<'db>,
        clocks: &[ClockId],
    ) -> Option<Vec<Dropped>> {
        let (ways, mut all) = (self.ways(frame, clocks), Vec::new());
        for &clock in clocks.iter().take(MAX_LISTED) {
            let each = || {
                let mut ours = ways.iter().filter(|it| it.0 == clock);
                ours.find_map(|(_, root, way)| match way.split_last()? {
                    (Part::Element(Value::Int(..)), before)
                        if before.iter().all(|it| matches!(it, Part::Field(_))) =>
                    {
                        Some(Dropped::Each(self.spelling(root, before)))
                    }
                    _ => None,
                })
            };
            let dropped = each()
                .filter(|it| all.contains(it))
                .or_else(|| self.spell(frame, clock).map(Dropped::One))
                .or_else(each)?;
            all.extend((!all.contains(&dropped)).then_some(dropped));
        }
        Some(all)
    }

    pub(super) fn observe(&mut self) {
        let site = self.frame.instruction().site;
        let is_wanted = matches!(&self.watcher, Watcher::States(seen) if seen.wants(site));
        if !is_wanted || !self.frame.context.is_observed {
            return;
        }
        self.name_clocks();
        let (mut sighting, mut budget) = (Sighting::default(), 16 * MAX_LISTED);
        for (variable, value) in
            self.variables(&self.frame).filter(|it| it.0.name != IMPLICIT_CLOCK)
        {
            if sighting.variables.len() >= MAX_LISTED {
                break;
            }
            let before = sighting.variables.len();
            let mut list = |clock, way: &[Part]| {
                let mut name = self.spelling(&variable.name, way);
                // A variable may hide a field.
                if variable.name == THIS && sighting.variables.iter().any(|it| it.0 == name) {
                    name.insert_str(0, "this.");
                }
                sighting.variables.push((name, Some((clock, self.me().standing(clock)))));
            };
            match (value, variable.ty.class()) {
                (Value::Unknown(object), Some(class)) => self
                    .clocks_in_unknown(object, class)
                    .for_each(|(field, clock)| list(clock, &[Part::Field(field)])),
                _ => self.search(value, &mut Vec::new(), &mut budget, &mut list),
            }
            if sighting.variables.len() == before
                && value != Value::Null
                && variable.ty.mentions(self.program.known.clock)
            {
                sighting.variables.push((variable.name.to_string(), None));
            }
            sighting.variables[before..].reverse();
        }
        sighting.variables.reverse();
        let holdings = self
            .me()
            .holdings
            .iter()
            .rev()
            .take(4 * MAX_LISTED)
            .map(|(&clock, it)| (clock, it.shown_standing()));
        sighting.holdings =
            holdings.filter(|it| !matches!(it.1, Standing::Dropped | Standing::Absent)).collect();
        sighting.holdings.reverse();
        sighting.holds_unknown = self.me().may_hold_any;
        if let Watcher::States(seen) = &mut self.watcher {
            seen.add(site, sighting);
        }
    }

    /// The variables that are null now.
    pub(super) fn nulls(&self) -> impl Iterator<Item = &SmolStr> {
        self.variables(&self.frame).filter(|it| it.1 == Value::Null).map(|it| &it.0.name)
    }

    pub(super) fn tell_watcher_of_end(&mut self, ending: Result<(), Stop>) {
        match &mut self.watcher {
            Watcher::Nobody => {}
            Watcher::States(seen) => {
                seen.end_run(self.clocks.all(), matches!(ending, Ok(()) | Err(Stop::Bound(_))))
            }
            Watcher::Script(script) => script.name_clocks(self.clocks.all()),
        }
    }
}
