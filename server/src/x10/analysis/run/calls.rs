//! Calls: finding the code, and entering it.

use smallvec::SmallVec;

use super::super::choices::{Choice, Subject};
use super::super::heap::Class;
use super::super::program::Routine;
use super::super::value::{ObjectId, TrailId};
use super::outside::Outsider;
use super::*;
use crate::x10::effects::{Effect, effects};
use crate::x10::ir::{Call, Callee, Field, Instruction, Op, RegionId, Sort};
use crate::x10::items::{ItemKind, Traits};
use crate::x10::library::{ClockOperation, Intrinsic, intrinsic};
use crate::x10::resolve::{concrete_subclasses, dispatch_by_name, implementations};

/// How many different routines with clocks may be on the way to one.
const MAX_NESTING: u8 = 24;
/// A run may be one call deep for each so many of the steps that it is allowed.
const STEPS_PER_DEPTH: u64 = 200;
/// A routine that is this far back on the way is taken for a new one.
const RECURSION_WINDOW: usize = 8;
/// A function with no more instructions is entered even if its arguments are unknown.
const TINY: usize = 24;

pub(super) type Arguments = SmallVec<[Value; 4]>;

impl<'db> Run<'_, 'db> {
    pub(super) fn call(&mut self, call: &'db Call) -> Step {
        let args: Arguments = call.args.iter().map(|&it| self.read(it)).collect();
        let (to, receiver) =
            (call.to, args.first().map(|&it| self.unknowns.known(it)).unwrap_or_default());
        match &call.callee {
            &Callee::Intrinsic(intrinsic, method) => {
                self.call_intrinsic(intrinsic, method, to, &args)
            }
            &Callee::Direct(method) => self.call_routine(method, Destination::Slot(to), &args),
            &Callee::Virtual(method) => self.call_virtual(method, receiver, to, &args),
            Callee::Named(name) => self.call_named(name, receiver, to, &args),
            Callee::Closure => match receiver {
                Value::Object(_) => self.call_named("operator()", receiver, to, &args),
                _ => {
                    self.require_exact(receiver)?;
                    let name = receiver.as_unknown().map(|id| self.unknowns.get(id).name);
                    let name = if let Some(Name::Variable(it) | Name::Field(_, it)) = name {
                        it
                    } else {
                        ""
                    };
                    // A function that computes a value is not there to advance.
                    let kind = if call.sort == Sort::Unknown {
                        Outsider::Callback
                    } else {
                        Outsider::Program
                    };
                    self.call_outside(name, kind, to, &args)
                }
            },
            Callee::Ambiguous(methods) => {
                let key = self.instruction_key();
                let values: Vec<_> = (0..methods.len() as i64).collect();
                let chosen = self
                    .fork(key, |_| Choice::new(key, Subject::Variant, Origin::Outside, &values));
                if methods.iter().any(|&it| effects(self.program.db, it).has(Effect::CLOCKS)) {
                    self.doubt(Credit::Unlikely);
                }
                self.call_method(methods[chosen], to, &args)
            }
            Callee::External { name, is_library } => self.call_outside(
                name,
                if *is_library { Outsider::Library } else { Outsider::Program },
                to,
                &args,
            ),
        }
    }

    /// The class whose methods a known value has.
    pub(super) fn class_of(&self, value: Value) -> Option<Item> {
        let known = self.program.known;
        match value {
            Value::Object(id) => self.heap.object(id).declared_class(),
            Value::Clock(_) => Some(known.clock),
            Value::Text(_) => Some(known.string),
            Value::Int(..) => Some(known.long),
            Value::Real(_) => Some(known.double),
            Value::Bool(..) => Some(known.boolean),
            Value::Null | Value::Unknown(_) | Value::Shared(_) => None,
        }
    }

    fn call_virtual(&mut self, method: Item, receiver: Value, to: Slot, args: &[Value]) -> Step {
        let db = self.program.db;
        let target = match (self.class_of(receiver), receiver) {
            (Some(class), _) => self.program.dispatch(class, method),
            (None, Value::Object(closure)) if method.name(db) == "operator()" => {
                return self.call_closure(closure, to, args);
            }
            (None, Value::Unknown(_)) if !method.is_model(db) => {
                self.implementation_for(receiver, method)?
            }
            (None, _) => Some(method),
        };
        match target {
            Some(target) => self.call_method(target, to, args),
            None => self.call_outside(method.name(db), Outsider::Callback, to, args),
        }
    }

    /// An unknown object is taken to have each class of the workspace that it can, in turn.
    fn implementation_for(&mut self, receiver: Value, method: Item) -> Step<Option<Item>> {
        let db = self.program.db;
        let all = implementations(db, method);
        let matters = |&it: &Item| effects(db, it).has(Effect::CLOCKS | Effect::BLOCKS);
        if all.len() != 1 || all.iter().any(matters) {
            self.require_exact(receiver)?;
        }
        let Some(class) = method.class(db).filter(|_| all.len() > 1 && all.iter().any(matters))
        else {
            return Ok(all.first().copied());
        };
        let (classes, key) =
            (concrete_subclasses(db, class), self.unknowns.key_of(receiver).and(class));
        let chosen = self.fork(key, |run| {
            let values: Vec<_> = (0..classes.len() as i64).collect();
            let origin =
                receiver.as_unknown().map_or(Origin::Outside, |id| run.unknowns.get(id).origin);
            Choice::new(key, Subject::Variant, origin, &values)
        });
        let subject =
            receiver.as_unknown().and_then(|id| self.unknowns.spelled(self.unknowns.get(id).name));
        if let Some(choice) = self.record.choices.made.iter_mut().rfind(|it| it.key == key) {
            choice.name = subject.map(|it| format!("`{it}` is a `{}`", classes[chosen].name(db)));
        }
        Ok(self.program.dispatch(classes[chosen], method))
    }

    pub(super) fn call_named(
        &mut self,
        name: &'db str,
        receiver: Value,
        to: Slot,
        args: &[Value],
    ) -> Step {
        let db = self.program.db;
        let found = self
            .class_of(receiver)
            .and_then(|class| dispatch_by_name(db, class, name.into(), args.len() - 1));
        match (found, receiver) {
            (Some(method), _) if method.kind(db) == ItemKind::Method => {
                self.call_method(method, to, args)
            }
            (Some(item), _) => {
                self.load(to, receiver, Field { item, is_mutable: false })?;
                let held = self.heap.read(self.frame.slots[to.index()]);
                let args: Arguments = [held].into_iter().chain(args[1..].iter().copied()).collect();
                if matches!(held, Value::Object(_)) && held != receiver {
                    self.call_named("operator()", held, to, &args)
                } else {
                    Ok(())
                }
            }
            (None, Value::Object(id)) if self.closure_of(id).is_some() && name == "operator()" => {
                self.call_closure(id, to, args)
            }
            (None, _) => {
                if args.len() == 1 && ClockOperation::named(name).is_some() {
                    self.require_exact(receiver)?;
                    self.lose_escaped();
                }
                let is_library = match receiver {
                    Value::Unknown(id) => self.unknowns.get(id).origin != Origin::Outside,
                    _ => self.class_of(receiver).is_none_or(|class| class.is_model(db)),
                };
                self.call_outside(
                    name,
                    if is_library { Outsider::Library } else { Outsider::Program },
                    to,
                    args,
                )
            }
        }
    }

    fn call_method(&mut self, method: Item, to: Slot, args: &[Value]) -> Step {
        let db = self.program.db;
        match intrinsic(db, method) {
            Some(intrinsic) => self.call_intrinsic(intrinsic, method, to, args),
            None if method.kind(db) != ItemKind::Method
                || method.traits(db).contains(Traits::DEFINED) =>
            {
                self.call_routine(method, Destination::Slot(to), args)
            }
            None if method.is_model(db) => match method.name(db).as_str() {
                "size" => self.call_intrinsic(Intrinsic::Length, method, to, args),
                "nth" => self.call_intrinsic(Intrinsic::Element, method, to, args),
                name => self.call_outside(name, Outsider::Library, to, args),
            },
            None => self.call_outside(method.name(db), Outsider::Callback, to, args),
        }
    }

    pub(super) fn call_routine(&mut self, item: Item, result: Destination, args: &[Value]) -> Step {
        let (db, routine) = (self.program.db, self.program.routine(item));
        let (Destination::Slot(to) | Destination::Static(_, to) | Destination::Constant(_, to)) =
            result
        else {
            return Ok(());
        };
        if routine.body.is_broken {
            self.lose_all();
            return self.call_outside(item.name(db), Outsider::Program, to, args);
        }
        // The model's own workings say nothing about an object that the run has not made.
        let function = routine.body.function(FunctionId::default());
        let is_instance_method = || {
            function.parameters.first().is_some_and(|&it| routine.body.variable(it).name == THIS)
        };
        let calls_a_method = |it: &Instruction| match &it.op {
            Op::Call(call) => match call.callee {
                Callee::Intrinsic(..) => false,
                Callee::Direct(it) => it.kind(db) == ItemKind::Method && !it.is(db, Traits::STATIC),
                _ => true,
            },
            _ => false,
        };
        let delegates = || function.regions.len() > 1 || function.code.iter().any(calls_a_method);
        if routine.is_model
            && matches!(args.first(), Some(Value::Unknown(_) | Value::Null))
            && is_instance_method()
            && delegates()
        {
            return self.call_outside(item.name(db), Outsider::Library, to, args);
        }
        self.enter_function(routine, FunctionId::default(), result, args, &[], false)
    }

    fn call_closure(&mut self, closure: ObjectId, to: Slot, args: &[Value]) -> Step {
        let object = self.heap.object(closure);
        let Class::Closure { routine, function, is_observed } = object.class else { return Ok(()) };
        let (captured, routine) = (object.elements.clone(), self.program.routine(routine));
        if routine.item == self.entry && !self.record.entered.contains(&function) {
            self.record.entered.push(function);
        }
        self.enter_function(
            routine,
            function,
            Destination::Slot(to),
            &args[1..],
            &captured,
            is_observed,
        )
    }

    fn enter_function(
        &mut self,
        routine: Routine<'db>,
        function: FunctionId,
        result: Destination,
        args: &[Value],
        captured: &[Value],
        is_observed: bool,
    ) -> Step {
        let synchronizes =
            self.program.summary((routine.item, function, RegionId::default())).synchronizes();
        let mut context =
            Context { is_observed, ..self.context_for(routine, synchronizes.then_some(args)) };
        if synchronizes {
            self.activity().stretch = None;
            self.reach_call();
            if context.nesting > MAX_NESTING
                || self.me().frames.len() as u64 > self.max_steps / STEPS_PER_DEPTH
            {
                return Err(Stop::Bound(Bound::Depth).into());
            }
        } else {
            context.distance = self.frame.context.distance.saturating_add(1);
            if !routine.is_model {
                self.script_work();
            }
        }
        let frame = self.filled(Frame::new(routine, function, result, context), args, captured);
        let caller = std::mem::replace(&mut self.frame, frame);
        self.activity().frames.push(caller);
        if synchronizes {
            return self.pass_over_if_unobservable();
        }
        self.begin_stretch(RegionId::default());
        let is_worth_passing = !routine.is_model
            && self.frame.code.len() > TINY
            && routine.item.kind(self.program.db) == ItemKind::Method
            && args.iter().any(|&it| self.unknowns.known(it).as_unknown().is_some());
        if is_worth_passing && self.pass_over_around(RegionId::default())? {
            Ok(())
        } else {
            self.cut_off_if_overdue()
        }
    }

    pub(super) fn filled(
        &mut self,
        mut frame: Frame<'db>,
        args: &[Value],
        captured: &[Value],
    ) -> Frame<'db> {
        let (body, function) = (frame.routine.body, frame.routine.body.function(frame.function));
        let parameters = function.parameters.iter().map(|&id| body.variable(id).slot).zip(args);
        for (slot, &value) in
            parameters.chain(function.captures.iter().map(|it| it.inner).zip(captured))
        {
            frame.slots[slot.index()] = value;
        }
        self.charge(frame.slots.len() / 4);
        frame
    }

    /// `args` are given for a callee that synchronizes, the way to which a report may show.
    fn context_for(&mut self, callee: Routine<'db>, args: Option<&[Value]>) -> Context {
        let (db, here, mut context) = (self.program.db, self.frame.location(), self.frame.context);
        context.distance = 0;
        context.library_call = callee.is_model.then_some(here.at);
        if callee.is_model {
            return context;
        }
        let is_in_entry = callee.item == self.entry
            || callee.item.owner(db).is_some()
                && callee.item.with_enclosing(db).any(|it| it == self.entry);
        context.shown = (!is_in_entry).then_some(here.shown);
        let is_again = callee.item == self.frame.routine.item && args.is_none();
        let Some(args) = args else {
            return Context { is_recursive: context.is_recursive || is_again, ..context };
        };

        let earlier = std::iter::successors(context.trail, |id| self.trails[id.index()].earlier);
        let is_on_the_way = earlier
            .take(RECURSION_WINDOW)
            .any(|id| self.trails[id.index()].callee == Some(callee.item));
        context.is_recursive |= is_on_the_way;
        context.nesting = context.nesting.saturating_add((!is_on_the_way).into());
        let arguments = args
            .iter()
            .map(|&it| if let Value::Int(number, _) = it { Some(number) } else { None })
            .collect();
        context.trail = Some(self.add_trail(Trail {
            at: here.at,
            callee: Some(callee.item),
            arguments,
            earlier: context.trail,
        }));
        context
    }

    pub(super) fn add_trail(&mut self, trail: Trail) -> TrailId {
        self.trails.push(trail);
        TrailId::new(self.trails.len() - 1)
    }

    fn reach_call(&mut self) {
        self.record.reached.insert(self.frame.location().shown);
    }
}
