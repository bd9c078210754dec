//! Compiles a document's IR to the machine's code.

use rustc_hash::FxHashMap;

use crate::base::Db;
use crate::calculus::ir::{self, Expr, Name, Place, Site, Unit};
use crate::machine::{
    Body, Builder, Code, Label, Location, Misuse, Op, Operand, Routine, Slot, Spawn,
};

pub(crate) struct Compiled {
    pub(crate) code: Code,
    /// Indexed by [`Location`].
    origins: Vec<Origin>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    Expression(Place),
    /// The keyword before a `catch` or `finally` block.
    KeywordOf(Place),
    /// Where the body of an activity or a procedure ends.
    EndOf(Place),
}

impl Compiled {
    pub(crate) fn origin(&self, location: Location) -> Origin {
        self.origins[location.0 as usize]
    }

    /// The first instruction of an expression. One in a procedure that nothing calls has none.
    pub(crate) fn location(&self, place: Place) -> Option<Location> {
        let index = self.origins.iter().position(|&it| it == Origin::Expression(place))?;
        Some(Location(index as u32))
    }
}

/// The main program and the procedures that it may call. There must be no syntax error.
pub(crate) fn compile(db: &dyn Db, main: Unit) -> Compiled {
    let mut compiler = Compiler {
        db,
        builder: Builder::default(),
        origins: Vec::new(),
        procedures: FxHashMap::default(),
        uncompiled: Vec::new(),
        routines: Vec::new(),
        variables: FxHashMap::default(),
        bound: Vec::new(),
        next: main.at(Site::ROOT),
    };
    let entry = compiler.builder.declare();
    compiler.routine(entry, None, main.body(db));
    while let Some((unit, routine, procedure)) = compiler.uncompiled.pop() {
        compiler.next = unit.at(Site::ROOT.after(1));
        compiler.routine(routine, Some(&procedure.parameters), &procedure.body);
    }
    Compiled { code: compiler.builder.finish(entry), origins: compiler.origins }
}

struct Compiler<'a> {
    db: &'a dyn Db,
    builder: Builder,
    origins: Vec<Origin>,
    procedures: FxHashMap<Unit, Routine>,
    uncompiled: Vec<(Unit, Routine, &'a ir::Procedure)>,
    /// The routine being compiled, last, and those in whose text it stands.
    routines: Vec<OpenRoutine>,
    /// Each name's bindings, the innermost last, with the index of their routine.
    variables: FxHashMap<Name, Vec<(usize, Operand)>>,
    /// The names in scope, in the order of binding.
    bound: Vec<Name>,
    /// The place of the next expression.
    next: Place,
}

#[derive(Default)]
struct OpenRoutine {
    body: Body,
    slots: u32,
    /// What an `async` body takes from its parent, and which argument each name has become.
    captures: Vec<Operand>,
    captured: FxHashMap<Name, u32>,
}

impl<'a> Compiler<'a> {
    /// The body of an activity has no parameters. Gives what the routine captures.
    fn routine(
        &mut self,
        id: Routine,
        parameters: Option<&[Option<Name>]>,
        body: &'a Expr,
    ) -> Vec<Operand> {
        self.routines.push(OpenRoutine::default());
        let scope = self.bound.len();
        for (index, name) in (0..).zip(parameters.unwrap_or_default()) {
            name.iter().for_each(|&name| self.bind(name, Operand::Argument(index)));
        }
        let end = Origin::EndOf(self.next);
        let value = if parameters.is_some() { self.expr(body) } else { self.activity_body(body) };
        self.emit(end, Op::Return(value));
        self.unbind(scope);
        let routine = self.routines.pop().expect("the routine just opened");
        self.builder.define(id, routine.body);
        routine.captures
    }

    /// An exception leaves it for the instruction that follows.
    fn activity_body(&mut self, body: &'a Expr) -> Operand {
        let (value, end) = self.guarded(|compiler| compiler.expr(body));
        self.current().body.place(end);
        value
    }

    /// Gives the handler of what `inner` compiles, which is yet to be placed.
    fn guarded<T>(&mut self, inner: impl FnOnce(&mut Self) -> T) -> (T, Label) {
        let body = &mut self.current().body;
        let handler = body.label();
        let outer = body.handler.replace(handler);
        let result = inner(self);
        self.current().body.handler = outer;
        (result, handler)
    }

    /// Gives where the value is.
    fn expr(&mut self, expr: &'a Expr) -> Operand {
        let here = Origin::Expression(self.next);
        self.next.site = self.next.site.after(1);
        match expr {
            Expr::Missing | Expr::Garbage | Expr::Procedure(_) => {}
            &Expr::Name { name, .. } => match self.variable(Some(name)) {
                Operand::Unbound => self.emit(here, Op::Work),
                value => return value,
            },
            Expr::MakeClock => {
                let slot = self.slot();
                self.emit(here, Op::MakeClock(slot));
                return Operand::Local(slot);
            }
            &Expr::Resume(name) => {
                let clock = self.variable(name);
                self.emit(here, Op::Resume(clock));
            }
            &Expr::Drop(name) => {
                let clock = self.variable(name);
                self.emit(here, Op::Drop(clock));
            }
            Expr::Next => self.emit(here, Op::Next),
            Expr::Let(name, value) => self.binding(here, *name, value),
            Expr::Seq(seq) => return self.sequence(seq),
            Expr::Async(spawn) => self.spawn(here, spawn, None),
            Expr::Future(spawn) => {
                let slot = self.slot();
                self.spawn(here, spawn, Some(slot));
                return Operand::Local(slot);
            }
            &Expr::Force(name) => {
                let (future, slot) = (self.variable(name), self.slot());
                self.emit(here, Op::Force(future, slot));
                return Operand::Local(slot);
            }
            Expr::Throw => self.emit(here, Op::Throw { is_again: false }),
            Expr::Try(blocks) => self.try_finally(blocks),
            Expr::Finish(spawn) => {
                self.emit(here, Op::Finish { is_clocked: spawn.is_clocked });
                let end = Origin::EndOf(self.next);
                let value = self.activity_body(&spawn.body);
                self.emit(end, Op::Join);
                return value;
            }
            Expr::Call(call) => return self.call(here, call),
            Expr::If(arms) => self.branch(here, arms),
            Expr::Loop(repeated) => self.repetition(here, repeated),
            &Expr::Unit(unit) if unit.procedure(self.db).is_none() => {
                self.db.unwind_if_revision_cancelled();
                let after = std::mem::replace(&mut self.next, unit.at(Site::ROOT));
                let value = self.expr(unit.body(self.db));
                self.next = after;
                return value;
            }
            Expr::Unit(_) => {}
        }
        Operand::Unit
    }

    /// Frees its slots for the next expression, so that values from earlier branches do not stay
    /// behind and tell states apart.
    fn statement(&mut self, expr: &'a Expr) {
        let slots = self.current().slots;
        self.expr(expr);
        self.current().slots = slots;
    }

    fn sequence(&mut self, seq: &'a ir::Seq) -> Operand {
        let (scope, mut value) = (self.bound.len(), Operand::Unit);
        let mut items = seq.items().peekable();
        while let Some(item) = items.next() {
            if items.peek().is_none() || matches!(item, Expr::Let(..)) {
                value = self.expr(item);
            } else {
                self.statement(item);
            }
        }
        self.unbind(scope);
        value
    }

    /// A `let` of a computed value just names its slot. Only an alias is a step.
    fn binding(&mut self, here: Origin, name: Option<Name>, value: &'a Expr) {
        let mut operand = self.expr(value);
        let Some(name) = name else { return };
        if matches!(value, Expr::Name { .. }) && operand != Operand::Unit {
            let slot = self.slot();
            self.emit(here, Op::Bind(slot, operand));
            operand = Operand::Local(slot);
        }
        self.bind(name, operand);
    }

    fn spawn(&mut self, here: Origin, spawn: &'a ir::Spawn, future: Option<Slot>) {
        let clocks = self.operands(&spawn.clocks);
        let body = self.builder.declare();
        let arguments = self.routine(body, None, &spawn.body).into();
        let (is_clocked, modes) = (spawn.is_clocked, spawn.modes.clone());
        let spawn = Spawn { body, arguments, clocks, is_clocked, modes, future };
        self.emit(here, Op::Async(Box::new(spawn)));
    }

    fn call(&mut self, here: Origin, call: &ir::Call) -> Operand {
        let unit = call.callee.and_then(|callee| callee.definition(self.db));
        let definition = unit.and_then(|unit| Some((unit, unit.procedure(self.db)?)));
        let arguments = self.operands(call.arguments.as_deref().unwrap_or_default());
        let result = self.slot();
        let op = match definition {
            None => Op::Fail(Misuse::UnknownProcedure),
            Some((_, it)) if it.parameters.len() != arguments.len() => {
                Op::Fail(Misuse::ArgumentCount)
            }
            Some((unit, procedure)) => {
                let routine = *self.procedures.entry(unit).or_insert_with(|| {
                    let routine = self.builder.declare();
                    self.uncompiled.push((unit, routine, procedure));
                    routine
                });
                Op::Call { routine, arguments, result }
            }
        };
        self.emit(here, op);
        Operand::Local(result)
    }

    /// The choice jumps when the condition is false.
    fn branch(&mut self, here: Origin, [first, second]: &'a [Expr; 2]) {
        let [otherwise, end] = [(); 2].map(|()| self.current().body.label());
        self.emit(here, Op::Choose(otherwise));
        self.statement(first);
        self.emit(here, Op::Jump(end));
        self.current().body.place(otherwise);
        self.statement(second);
        self.current().body.place(end);
    }

    /// The test stands after the body, so a choice jumps when the condition is true.
    fn repetition(&mut self, here: Origin, repeated: &'a ir::Loop) {
        let [body, test] = [(); 2].map(|()| self.current().body.label());
        let again = match repeated.count {
            Some(count) => {
                let counter = self.slot();
                self.emit(here, Op::SetCounter(counter, count));
                Op::CountDown(counter, body)
            }
            None => Op::Choose(body),
        };
        self.emit(here, Op::Jump(test));
        self.current().body.place(body);
        self.statement(&repeated.body);
        self.current().body.place(test);
        self.emit(here, again);
    }

    fn try_catch(&mut self, body: &'a Expr, catch: &'a Expr) {
        if matches!(catch, Expr::Missing) {
            self.statement(body);
            return self.statement(catch);
        }
        let ((), handler) = self.guarded(|compiler| compiler.statement(body));
        let (keyword, end) = (Origin::KeywordOf(self.next), self.current().body.label());
        self.emit(keyword, Op::Jump(end));
        self.current().body.place(handler);
        self.emit(keyword, Op::Catch);
        self.statement(catch);
        self.current().body.place(end);
    }

    /// The `finally` block is compiled once. A counter says whether to throw again after it.
    fn try_finally(&mut self, [body, catch, finally]: &'a [Expr; 3]) {
        if matches!(finally, Expr::Missing) {
            self.try_catch(body, catch);
            return self.statement(finally);
        }
        let ((), handler) = self.guarded(|compiler| compiler.try_catch(body, catch));
        let (keyword, thrown) = (Origin::KeywordOf(self.next), self.slot());
        let [start, again, end] = [(); 3].map(|()| self.current().body.label());
        self.emit(keyword, Op::SetCounter(thrown, 0));
        self.emit(keyword, Op::Jump(start));
        self.current().body.place(handler);
        self.emit(keyword, Op::SetCounter(thrown, 1));
        self.current().body.place(start);
        self.statement(finally);
        self.emit(keyword, Op::CountDown(thrown, again));
        self.emit(keyword, Op::Jump(end));
        self.current().body.place(again);
        self.emit(keyword, Op::Throw { is_again: true });
        self.current().body.place(end);
    }

    fn operands(&mut self, names: &[Name]) -> Box<[Operand]> {
        names.iter().map(|&name| self.variable(Some(name))).collect()
    }

    /// A variable from outside an `async` becomes an argument of each body on the way.
    fn variable(&mut self, name: Option<Name>) -> Operand {
        let binding = name.and_then(|name| Some((name, *self.variables.get(&name)?.last()?)));
        let Some((name, (owner, mut operand))) = binding else { return Operand::Unbound };
        for routine in &mut self.routines[owner + 1..] {
            let index = routine.captured.entry(name).or_insert_with(|| {
                routine.captures.push(operand);
                routine.captures.len() as u32 - 1
            });
            operand = Operand::Argument(*index);
        }
        operand
    }

    fn bind(&mut self, name: Name, operand: Operand) {
        self.variables.entry(name).or_default().push((self.routines.len() - 1, operand));
        self.bound.push(name);
    }

    fn unbind(&mut self, scope: usize) {
        for name in self.bound.drain(scope..) {
            self.variables.get_mut(&name).and_then(Vec::pop);
        }
    }

    fn slot(&mut self) -> Slot {
        self.current().slots += 1;
        Slot(self.current().slots - 1)
    }

    fn emit(&mut self, origin: Origin, op: Op) {
        let at = Location(self.origins.len() as u32);
        self.origins.push(origin);
        self.current().body.emit(at, op);
    }

    fn current(&mut self) -> &mut OpenRoutine {
        self.routines.last_mut().expect("an open routine")
    }
}
