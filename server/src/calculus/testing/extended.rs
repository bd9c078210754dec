//! Builds programs with exceptions, futures and modes.
//!
//! It keeps to the paper's rules, but only roughly to the extended ones. So the checker has to
//! tell the programs apart, and those that it rejects mostly break just one premise.

use fastrand::Rng;

use super::{Program, Step};
use crate::machine::Mode;

pub(crate) fn extended(rng: &mut Rng) -> Program {
    let (fuel, odds) = (rng.u32(3..24), [(); 16].map(|()| rng.choice([0, 1, 1, 3]).unwrap()));
    let mut generator = Generator { rng, program: Program::default(), fuel, odds, names: 0 };
    let mut state = State::default();
    let clocks = (0..generator.rng.u8(1..3)).map(|_| generator.make(&mut state));
    let mut main: Vec<_> = clocks.collect();
    main.extend(generator.steps(&mut state));
    Program { main, ..generator.program }
}

#[derive(Clone)]
struct Held {
    /// A procedure has none for a clock that it is not passed.
    name: Option<String>,
    mode: Mode,
    is_resumed: bool,
    /// Something around this point still needs it.
    is_kept: bool,
    /// A handler around this point takes care of it.
    is_guarded: bool,
}

#[derive(Clone, Default)]
struct State {
    held: Vec<Held>,
    futures: Vec<String>,
    has_implicit: bool,
}

impl Held {
    fn resume(&mut self) -> Option<Step> {
        let name = self.name.clone().filter(|_| self.mode.signals() && !self.is_resumed)?;
        self.is_resumed = true;
        Some(Step::Resume(name))
    }
}

impl State {
    fn advance(&mut self) -> Vec<Step> {
        let resumes: Vec<_> = self.held.iter_mut().filter_map(Held::resume).collect();
        self.held.iter_mut().for_each(|it| it.is_resumed = false);
        [resumes, vec![word("next")]].concat()
    }

    fn drop_spare(&mut self, mut is_wanted: impl FnMut(&Held) -> bool) -> Vec<Step> {
        let dropped = self.held.extract_if(.., |it| !it.is_kept && is_wanted(it));
        dropped.filter_map(|it| it.name).map(Step::Drop).collect()
    }

    /// For code that must leave it all held.
    fn keeping(&self, guards: impl Fn(&Held) -> bool) -> Self {
        let keep = |it: &Held| Held {
            is_kept: true,
            is_guarded: it.is_guarded || guards(it),
            ..it.clone()
        };
        Self { held: self.held.iter().map(keep).collect(), ..self.clone() }
    }

    fn take_phases(&mut self, inner: &Self) {
        self.held
            .iter_mut()
            .zip(&inner.held)
            .for_each(|(it, after)| it.is_resumed = after.is_resumed);
    }
}

fn word(word: &str) -> Step {
    Step::Word(word.into())
}

struct Generator<'a> {
    rng: &'a mut Rng,
    program: Program,
    fuel: u32,
    /// The weight of each kind of step. Programs differ in them, so each is dense in a few kinds.
    odds: [usize; 16],
    names: u32,
}

impl Generator<'_> {
    /// Random steps that leave only the kept clocks held.
    fn steps(&mut self, state: &mut State) -> Vec<Step> {
        let (mut steps, futures) = (Vec::new(), state.futures.len());
        while self.fuel > 0 && self.rng.u8(..5) > 0 {
            self.fuel -= 1;
            steps.extend(self.step(state));
        }
        steps.extend(state.drop_spare(|_| true));
        state.futures.truncate(futures);
        steps
    }

    fn step(&mut self, state: &mut State) -> Vec<Step> {
        let kinds = self.odds.iter().enumerate().flat_map(|(kind, &odds)| vec![kind; odds]);
        let kind = self.rng.choice(kinds.collect::<Vec<_>>()).unwrap_or(0);
        let may_throw = state.held.iter().all(|it| it.is_guarded) || self.is_careless();
        vec![match kind {
            0 => self.make(state),
            1 => {
                return self
                    .rng
                    .choice(&mut state.held)
                    .and_then(Held::resume)
                    .into_iter()
                    .collect();
            }
            2 if self.is_careless() => word("next"),
            2 | 3 => return state.advance(),
            4 => return state.drop_spare(|_| self.rng.bool()),
            5 => self.spawn(state, false),
            6 | 7 => {
                let future = self.spawn(state, true);
                self.bind_future(state, future)
            }
            8 | 9 if !state.futures.is_empty() => return self.force(state),
            10 => {
                let has_implicit = self.rng.u8(..3) == 0;
                let mut inner = State { held: Vec::new(), has_implicit, ..state.clone() };
                Step::Headed(
                    if has_implicit { "clocked finish" } else { "finish" },
                    self.steps(&mut inner),
                )
            }
            11 if may_throw && self.rng.u8(..5) == 0 => word("throw"),
            11 if may_throw => Step::If(vec![word("throw")], None),
            12 => self.try_catch(state),
            13 => self.try_finally(state),
            14 => self.path(state),
            15 => self.call(state),
            _ => word("work"),
        }]
    }

    fn is_careless(&mut self) -> bool {
        self.rng.u8(..8) == 0
    }

    fn name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    fn make(&mut self, state: &mut State) -> Step {
        let (name, mode) = (self.name("c"), Mode::Both);
        let (is_resumed, is_kept, is_guarded) = Default::default();
        state.held.push(Held { name: Some(name.clone()), mode, is_resumed, is_kept, is_guarded });
        Step::Let(name, Box::new(word("makeClock")))
    }

    fn bind_future(&mut self, state: &mut State, value: Step) -> Step {
        let name = self.name("g");
        state.futures.push(name.clone());
        Step::Let(name, Box::new(value))
    }

    fn force(&mut self, state: &mut State) -> Vec<Step> {
        let mut steps = state.drop_spare(|it| it.mode.signals() && self.rng.u8(..3) > 0);
        let latest = &state.futures[state.futures.len().saturating_sub(2)..];
        let force = Step::Force(self.rng.choice(latest).unwrap().clone());
        steps.push(match self.rng.u8(..12) {
            0 => self.bind_future(state, force),
            1 | 2 => Step::Headed("finish", vec![force]),
            _ => force,
        });
        steps
    }

    fn spawn(&mut self, state: &State, is_future: bool) -> Step {
        let has_implicit = state.has_implicit && self.rng.bool();
        let mut child = State { held: Vec::new(), has_implicit, ..state.clone() };
        let mut grants = Vec::new();
        for held in state.held.iter().filter(|_| !has_implicit) {
            let Some(name) = held.name.as_ref().filter(|_| self.rng.u8(..4) > 0) else { continue };
            let asked =
                self.rng.choice([Mode::Both, Mode::Both, Mode::Signal, Mode::Wait]).unwrap();
            let keyword =
                asked.keyword().filter(|_| asked.is_within(held.mode) || self.is_careless());
            grants.push(keyword.map_or(name.clone(), |it| format!("{name}: {it}")));
            let mode = if keyword.is_some() { asked } else { held.mode };
            child.held.push(Held { mode, is_kept: false, is_guarded: false, ..held.clone() });
        }
        let phases = (0..self.rng.u8(..3)).flat_map(|_| child.advance());
        let mut body: Vec<_> = phases.collect();
        body.extend(self.steps(&mut child));
        if is_future && self.is_careless() {
            body.extend(self.rng.choice(&state.futures).map(|it| word(it)));
        }
        match (has_implicit, is_future) {
            (true, true) => Step::Headed("clocked future", body),
            (true, false) => Step::Headed("clocked async", body),
            (false, true) => Step::Future(grants, body),
            (false, false) => Step::Async(grants, body),
        }
    }

    /// Either both blocks drop the spare clocks, or neither does.
    fn try_catch(&mut self, state: &mut State) -> Step {
        let mut start = state.keeping(|_| true);
        let drops = self.rng.bool();
        start
            .held
            .iter_mut()
            .zip(&state.held)
            .for_each(|(it, outer)| it.is_kept = outer.is_kept || !drops);
        let mut inner = start.clone();
        let mut body = self.steps(&mut inner);
        body.insert(self.rng.usize(..=body.len()), Step::If(vec![word("throw")], None));
        start
            .held
            .iter_mut()
            .zip(&state.held)
            .for_each(|(it, outer)| it.is_guarded = outer.is_guarded);
        let catch = if self.is_careless() { Vec::new() } else { self.steps(&mut start) };
        state.drop_spare(|_| drops);
        state.take_phases(&inner);
        Step::Try(body, Some(catch), None)
    }

    fn try_finally(&mut self, state: &mut State) -> Step {
        let mut inner = state.keeping(|it| !it.is_kept);
        let body = self.steps(&mut inner);
        let catch = self.is_careless().then(|| self.steps(&mut inner.clone()));
        state.take_phases(&inner);
        let finally = if self.rng.bool() { self.steps(state) } else { state.drop_spare(|_| true) };
        Step::Try(body, catch, Some(finally))
    }

    /// A branch or a loop that ends as it began.
    fn path(&mut self, state: &State) -> Step {
        let mut inner = state.keeping(|_| false);
        let mut body = self.steps(&mut inner);
        if inner.held.iter().zip(&state.held).any(|(after, it)| after.is_resumed && !it.is_resumed)
        {
            body.extend(inner.advance());
        }
        let resumed = inner.held.iter_mut().zip(&state.held).filter(|(_, it)| it.is_resumed);
        body.extend(resumed.filter_map(|(after, _)| after.resume()));
        match self.rng.u8(..4) {
            0 => Step::Headed("while more", body),
            1 => Step::Headed("repeat 2", body),
            _ => Step::If(body, None),
        }
    }

    /// A call of a new procedure, which may take and return futures.
    fn call(&mut self, state: &mut State) -> Step {
        let mut inner = State { futures: Vec::new(), ..state.clone() };
        let (mut parameters, mut arguments) = (Vec::new(), Vec::new());
        for held in &mut inner.held {
            let argument = held.name.take().filter(|_| self.rng.u8(..5) > 0);
            held.is_kept |= argument.is_none() || self.rng.bool();
            for _ in 0..1 + u8::from(self.is_careless()) {
                let Some(argument) = argument.clone() else { break };
                let parameter = self.name("p");
                if held.name.is_none() || self.rng.bool() {
                    held.name = Some(parameter.clone());
                }
                parameters.push(parameter);
                arguments.push(argument);
            }
        }
        for future in state.futures.iter().rev().take(2) {
            let parameter = self.name("p");
            inner.futures.push(parameter.clone());
            parameters.push(parameter);
            arguments.push(future.clone());
        }
        let mut is_kept = inner.held.iter().map(|it| it.is_kept).collect::<Vec<_>>().into_iter();
        state.held.retain(|_| is_kept.next().unwrap());
        let mut body = self.steps(&mut inner);
        state.take_phases(&inner);
        let gives_future = self.rng.u8(..3) == 0;
        body.push(if gives_future { self.spawn(&inner, true) } else { word("()") });
        self.program.procedures.push((parameters, body));
        let call = Step::Call(self.program.procedures.len() - 1, arguments);
        if gives_future { self.bind_future(state, call) } else { call }
    }
}
