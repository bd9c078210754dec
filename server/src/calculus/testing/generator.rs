//! Builds programs that are well-typed by construction, by following R and Q as it goes.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::{Program, Step};

/// Which constructs a program may have beyond the paper's.
#[derive(Clone, Copy)]
pub(crate) struct Shape {
    pub(crate) branches: bool,
    pub(crate) calls: bool,
    pub(crate) aliased_arguments: bool,
}

impl Shape {
    pub(crate) const PAPER: Self = Self { branches: false, calls: false, aliased_arguments: false };
    pub(crate) const FULL: Self = Self { branches: true, calls: true, aliased_arguments: true };
}

pub(crate) fn well_typed(rng: &mut Rng, shape: Shape) -> Program {
    let fuel = rng.u32(4..40);
    let mut generator =
        Generator { rng, shape, program: Program::default(), fuel, clocks: 0, routines: 0 };
    let mut state = State::default();
    let mut main = vec![generator.make(&mut state, Step::Word("makeClock".into()))];
    main.extend(generator.body(&mut state, &Held::new()));
    Program { main, ..generator.program }
}

/// Each held clock, with whether it is resumed.
type Held = BTreeMap<u32, bool>;

#[derive(Clone, Default)]
struct State {
    /// Tells apart the variables of different procedures.
    routine: u32,
    scope: BTreeMap<String, u32>,
    held: Held,
    /// Clocks that something around this point still needs.
    kept: Vec<u32>,
    has_implicit: bool,
}

impl State {
    fn names(&self) -> impl Iterator<Item = (&String, u32)> {
        self.scope
            .iter()
            .map(|(name, &clock)| (name, clock))
            .filter(|(_, clock)| self.held.contains_key(clock))
    }

    fn name_of(&self, clock: u32) -> Option<String> {
        self.names().find(|it| it.1 == clock).map(|it| it.0.clone())
    }

    fn resume(&mut self, steps: &mut Vec<Step>, clock: u32) {
        if self.held.insert(clock, true) == Some(false) {
            steps.push(Step::Resume(self.name_of(clock).unwrap()));
        }
    }

    fn advance(&mut self, steps: &mut Vec<Step>) {
        self.held.clone().into_keys().for_each(|clock| self.resume(steps, clock));
        self.held.values_mut().for_each(|is_resumed| *is_resumed = false);
        steps.push(Step::Word("next".into()));
    }

    fn drop(&mut self, steps: &mut Vec<Step>, clock: u32) {
        steps.push(Step::Drop(self.name_of(clock).unwrap()));
        self.held.remove(&clock);
    }
}

struct Generator<'a> {
    rng: &'a mut Rng,
    shape: Shape,
    program: Program,
    fuel: u32,
    clocks: u32,
    routines: u32,
}

impl Generator<'_> {
    /// Random steps, and then those that lead to `goal`.
    fn body(&mut self, state: &mut State, goal: &Held) -> Vec<Step> {
        let mut steps = self.steps(state, &goal.keys().copied().collect::<Vec<_>>());
        if goal.iter().any(|(clock, &is_resumed)| state.held[clock] && !is_resumed) {
            state.advance(&mut steps);
        }
        goal.iter().filter(|it| *it.1).for_each(|(&clock, _)| state.resume(&mut steps, clock));
        steps
    }

    /// Random steps that leave only `kept` held.
    fn steps(&mut self, state: &mut State, kept: &[u32]) -> Vec<Step> {
        let outer = std::mem::replace(&mut state.kept, kept.to_vec());
        let mut steps = Vec::new();
        while self.fuel > 0 && self.rng.u8(..7) > 0 {
            self.fuel -= 1;
            self.step(state, &mut steps);
        }
        let spare = state.held.clone().into_keys().filter(|clock| !kept.contains(clock));
        spare.for_each(|clock| state.drop(&mut steps, clock));
        state.kept = outer;
        steps
    }

    /// Hides only a name whose clock nothing around needs any more.
    fn free_name(&mut self, state: &State) -> String {
        let name = |index| format!("v{}_{index}", state.routine);
        let is_free =
            |name: &String| state.scope.get(name).is_none_or(|it| !state.held.contains_key(it));
        (self.rng.u32(..3)..).map(name).find(is_free).unwrap()
    }

    fn make(&mut self, state: &mut State, value: Step) -> Step {
        let name = self.free_name(state);
        self.clocks += 1;
        state.scope.insert(name.clone(), self.clocks);
        state.held.insert(self.clocks, false);
        Step::Let(name, Box::new(value))
    }

    fn step(&mut self, state: &mut State, steps: &mut Vec<Step>) {
        let picked = self
            .rng
            .choice(state.names().map(|(name, clock)| (name.clone(), clock)).collect::<Vec<_>>());
        let all_named = state.held.keys().all(|&clock| state.name_of(clock).is_some());
        let can_advance = state
            .held
            .iter()
            .all(|(&clock, &is_resumed)| is_resumed || state.name_of(clock).is_some());
        let step = match (self.rng.u8(..20), picked) {
            (0 | 1, _) => self.make(state, Step::Word("makeClock".into())),
            (2, Some((name, clock))) => {
                let alias = self.free_name(state);
                state.scope.insert(alias.clone(), clock);
                Step::Let(alias, Box::new(Step::Word(name)))
            }
            (3 | 4, Some((_, clock))) => return state.resume(steps, clock),
            (5, Some((_, clock))) if !state.kept.contains(&clock) => {
                return state.drop(steps, clock);
            }
            (6 | 7, _) if can_advance => return state.advance(steps),
            (8..=10, _) => self.spawn(state),
            (11, _) => {
                let is_clocked = self.rng.bool();
                let mut inner =
                    State { held: Held::new(), has_implicit: is_clocked, ..state.clone() };
                Step::Headed(
                    if is_clocked { "clocked finish" } else { "finish" },
                    self.steps(&mut inner, &[]),
                )
            }
            (12, _) => {
                let mut inner = state.clone();
                let body = self.steps(&mut inner, &self.survivors(state));
                state.held = inner.held;
                Step::Block(body)
            }
            (13, _) if self.shape.branches && all_named => {
                let head = self.rng.choice(["while more", "repeat 2"]).unwrap();
                Step::Headed(head, self.body(&mut state.clone(), &state.held))
            }
            (14 | 15, _) if self.shape.branches && all_named => {
                let goal: Held =
                    self.survivors(state).into_iter().map(|it| (it, self.rng.bool())).collect();
                let [first, second] = [(); 2].map(|()| self.body(&mut state.clone(), &goal));
                state.held = goal;
                Step::If(first, Some(second).filter(|it| !it.is_empty()))
            }
            (16..=18, _) if self.shape.calls => self.call(state),
            _ => Step::Word(format!("e{}", self.fuel)),
        };
        steps.push(step);
    }

    /// The clocks that a construct leaves held.
    fn survivors(&self, state: &State) -> Vec<u32> {
        let is_kept =
            |clock: &u32| state.kept.contains(clock) || !(clock + self.fuel).is_multiple_of(3);
        state.held.keys().copied().filter(is_kept).collect()
    }

    fn spawn(&mut self, state: &State) -> Step {
        let has_implicit = state.has_implicit && self.rng.bool();
        let mut child = State { held: Held::new(), has_implicit, ..state.clone() };
        if has_implicit {
            return Step::Headed("clocked async", self.steps(&mut child, &[]));
        }
        let mut names = Vec::new();
        for (name, clock) in state.names() {
            if self.rng.u8(..3) > 0 && child.held.insert(clock, state.held[&clock]).is_none() {
                names.push(name.clone());
            }
        }
        Step::Async(names, self.steps(&mut child, &[]))
    }

    /// A call of a new procedure, which may return a clock.
    fn call(&mut self, state: &mut State) -> Step {
        self.routines += 1;
        let mut inner = State { routine: self.routines, scope: BTreeMap::new(), ..state.clone() };
        let (mut parameters, mut arguments) = (Vec::new(), Vec::new());
        for _ in 0..self.rng.u8(..4) {
            let Some((name, clock)) = self.rng.choice(state.names().collect::<Vec<_>>()) else {
                break;
            };
            if self.shape.aliased_arguments || inner.name_of(clock).is_none() {
                let parameter = self.free_name(&inner);
                inner.scope.insert(parameter.clone(), clock);
                parameters.push(parameter);
                arguments.push(name.clone());
            }
        }
        let mut kept = self.survivors(state);
        kept.extend(state.held.keys().filter(|&&clock| inner.name_of(clock).is_none()));
        let mut body = self.steps(&mut inner, &kept);
        state.held = inner.held;
        let returns_clock = self.rng.u8(..4) == 0;
        body.extend(returns_clock.then(|| Step::Word("makeClock".into())));
        self.program.procedures.push((parameters, body));
        let call = Step::Call(self.program.procedures.len() - 1, arguments);
        if returns_clock { self.make(state, call) } else { call }
    }
}
