//! The paper's typing of run-time states, and its preservation lemma.
//!
//! An activity's expression is the code that it has yet to run, with the values of its frames put
//! in for its variables. The checker knows only source text, so the rules for expressions are
//! written again here, for instructions. A failure is the name of the rule that does not hold.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use super::sets::{Label, State, run_both};
use super::{code, errors};
use crate::base::seeds;
use crate::calculus::Document;
use crate::calculus::testing::{Shape, well_typed};
use crate::machine::{self, ClockId, Frame, Machine, Op, Operand, Slot, Spawn, Value};

type Derived<T = ()> = Result<T, &'static str>;

/// The frames of an activity, the innermost last.
type Expression = Vec<Frame>;

/// The clocks of Γ. A clock's number is its singleton type.
type Gamma = BTreeSet<u32>;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Sets {
    r: BTreeSet<u32>,
    q: BTreeSet<u32>,
    has_implicit: bool,
}

fn require(premise: bool, rule: &'static str) -> Derived {
    premise.then_some(()).ok_or(rule)
}

struct Derivation<'a> {
    gamma: &'a Gamma,
    state: &'a State,
    machine: &'a Machine<'a>,
    /// The last singleton type that is in use.
    fresh: u32,
}

impl Derivation<'_> {
    /// T-state: `Γ ⊢ H; A` if the state is well formed, `Γ ⊢ H` and `Γ ⊢ A`.
    fn t_state(gamma: &Gamma, state: &State, machine: &Machine<'_>) -> Derived {
        let mut derivation = Derivation { gamma, state, machine, fresh: machine.heap.clocks_made };
        require(state.wf_state(), "T-state")?;
        derivation.t_heap()?;
        derivation.t_act_set(None).map(drop)
    }

    /// T-heap: the clocks of the heap are exactly those of Γ.
    fn t_heap(&self) -> Derived {
        let clocks: Gamma = self.machine.heap.clocks.keys().map(|it| it.number).collect();
        require(clocks == *self.gamma, "T-heap")
    }

    /// T-act-set: each activity of the set has a type. Gives the code that follows each.
    fn t_act_set(&mut self, within: Option<Label>) -> Derived<BTreeMap<Label, Expression>> {
        let members = self.state.a.iter().filter(|(_, it)| it.within == within);
        members.map(|(&l, _)| Ok((l, self.t_act(l)?))).collect()
    }

    /// T-act: `Γ ⊢ (V, e, A)` if `Γ ⊢ V : R`, `Γ; R; Q ⊢ e : (τ, ∅, ∅)` and `Γ ⊢ A`. The paper
    /// allows any Q ⊆ R. Here it is the clocks that the activity has in fact resumed.
    fn t_act(&mut self, l: Label) -> Derived<Expression> {
        let r = self.t_view(l)?;
        let q = r.iter().copied().filter(|&c| self.state.has_resumed(l, c)).collect();
        let mut sets = Sets { r, q, has_implicit: self.state.a[&l].implicit.is_some() };
        let inner = self.t_act_set(Some(l))?;
        let mut e = match inner.is_empty() {
            true => self.machine.activities[&l.0].frames().cloned().collect(),
            false => Self::t_join(inner, (l.0, l.1 + 1))?,
        };
        while let Some(value) = self.expression(e.last_mut().unwrap(), None, &mut sets)?
            && let Some(callee) = e.pop()
            && let Some(caller) = e.last_mut()
        {
            caller.write(callee.result, if callee.returns_unit { Value::Unit } else { value });
        }
        require(sets.r.is_empty(), "T-act").map(|()| e)
    }

    /// T-view: `Γ ⊢ V : R` if R is the types of V's clocks. The unnamed clock is kept apart.
    fn t_view(&self, l: Label) -> Derived<BTreeSet<u32>> {
        let activity = &self.state.a[&l];
        require(activity.v.keys().all(|c| self.gamma.contains(c)), "T-view")?;
        Ok(activity.v.keys().copied().filter(|&c| Some(c) != activity.implicit).collect())
    }

    /// T-join: `Γ, l: τ; R; Q ⊢ join l : (τ, R, Q)`. Gives the code after it.
    fn t_join(mut typed: BTreeMap<Label, Expression>, l: Label) -> Derived<Expression> {
        let mut e = typed.remove(&l).ok_or("T-join")?;
        e.last_mut().ok_or("T-join")?.address += 1;
        Ok(e)
    }

    /// Types a frame's code up to `until`, the end of the body of its `finish`, or its `Return`.
    /// Only the last gives a value.
    fn expression(
        &mut self,
        e: &mut Frame,
        until: Option<u32>,
        sets: &mut Sets,
    ) -> Derived<Option<Value>> {
        let code = self.machine.code;
        while Some(e.address) != until {
            let (here, instruction) = (e.address, code.at(e.address));
            e.address += 1;
            match instruction.op {
                Op::Work | Op::SetCounter(..) => {}
                Op::Bind(slot, value) => e.write(slot, e.read(value)),
                Op::MakeClock(slot) => {
                    self.fresh += 1;
                    sets.r.insert(self.fresh);
                    e.write(
                        slot,
                        Value::Clock(ClockId { number: self.fresh, made_at: instruction.at }),
                    );
                }
                Op::Resume(clock) => require(sets.q.insert(held(e, clock, sets)?), "T-resume")?,
                Op::Drop(clock) => {
                    let clock = held(e, clock, sets)?;
                    sets.r.remove(&clock);
                    sets.q.remove(&clock);
                }
                Op::Next => require(std::mem::take(&mut sets.q) == sets.r, "T-next")?,
                Op::Async(ref spawn) => self.t_async(e, spawn, sets)?,
                Op::Finish { is_clocked } => {
                    let mut inner = Sets { has_implicit: is_clocked, ..Sets::default() };
                    self.expression(e, None, &mut inner)?;
                    require(inner.r.is_empty(), "T-finish")?;
                    e.address += 1;
                }
                Op::Join => {
                    e.address = here;
                    break;
                }
                Op::Call { routine, ref arguments, result } => {
                    let callee =
                        &mut Frame::new(code.entry(routine), e.read_all(arguments), result);
                    e.write(result, self.expression(callee, None, sets)?.ok_or("T-call")?);
                }
                Op::Return(value) => return Ok(Some(e.read(value))),
                Op::Jump(machine::Label(target)) => e.address = target,
                Op::Choose(machine::Label(body)) | Op::CountDown(_, machine::Label(body))
                    if body <= here =>
                {
                    require(self.path(e, body..here, sets)? == *sets, "T-loop")?;
                }
                Op::Choose(machine::Label(second)) => {
                    let Op::Jump(machine::Label(end)) = code.at(second - 1).op else {
                        return Err("T-if");
                    };
                    let first = self.path(e, here + 1..second - 1, sets)?;
                    require(first == self.path(e, second..end, sets)?, "T-if")?;
                    (*sets, e.address) = (first, end);
                }
                _ => return Err("no rule"),
            }
        }
        Ok(None)
    }

    fn path(&mut self, e: &Frame, addresses: std::ops::Range<u32>, sets: &Sets) -> Derived<Sets> {
        let (mut e, mut sets) = (Frame { address: addresses.start, ..e.clone() }, sets.clone());
        self.expression(&mut e, Some(addresses.end), &mut sets).map(|_| sets)
    }

    fn t_async(&mut self, e: &Frame, spawn: &Spawn, sets: &Sets) -> Derived {
        let r: BTreeSet<_> =
            spawn.clocks.iter().map(|&it| held(e, it, sets)).collect::<Derived<_>>()?;
        require(r.len() == spawn.clocks.len() && sets.has_implicit >= spawn.is_clocked, "T-async")?;
        let mut inner = Sets { q: &sets.q & &r, r, has_implicit: spawn.is_clocked };
        let entry = self.machine.code.entry(spawn.body);
        self.expression(
            &mut Frame::new(entry, e.read_all(&spawn.arguments), Slot(0)),
            None,
            &mut inner,
        )?;
        require(inner.r.is_empty(), "T-async")
    }
}

/// T-clock-ref: `Γ, c: clock(α); R, α ⊢ c : clock(α)`.
fn held(e: &Frame, operand: Operand, sets: &Sets) -> Derived<u32> {
    match e.read(operand) {
        Value::Clock(clock) if sets.r.contains(&clock.number) => Ok(clock.number),
        _ => Err("T-clock-ref"),
    }
}

/// Whether each state of a random schedule is well-typed. Γ′ is Γ with the clock that the step
/// makes, and without one that no activity holds any more.
fn states(text: &str, seed: u64) -> Vec<Derived> {
    let (mut gamma, mut made, mut states) = (Gamma::new(), 0, Vec::new());
    run_both(&code(text), &mut Rng::with_seed(seed), text, |state, machine| {
        gamma.extend(made + 1..=machine.heap.clocks_made);
        made = machine.heap.clocks_made;
        gamma.retain(|c| state.a.values().any(|activity| activity.v.contains_key(c)));
        states.push(Derivation::t_state(&gamma, state, machine));
    });
    states
}

#[test]
fn each_step_of_a_well_typed_state_gives_a_well_typed_state() {
    let (mut steps, mut failures) = (0, BTreeSet::new());
    for seed in seeds(200) {
        // Calls are typed by inlining, so there is no recursion.
        let rng = &mut Rng::with_seed(seed);
        let mut program = well_typed(rng, Shape::FULL);
        (0..rng.u8(..3)).for_each(|_| program.mutate(rng));
        let text = program.print(rng);
        let states = states(&text, seed);
        let is_accepted = errors(&Document::new(&text)).is_empty();
        assert!(states[0].is_ok() || !is_accepted, "seed {seed}: {:?}\n{text}", states[0]);
        for step in states.windows(2).filter(|step| step[0].is_ok()) {
            assert_eq!(step[1], Ok(()), "seed {seed}\n{text}");
            steps += 1;
        }
        failures.extend(states[0].err());
    }
    println!("{steps} steps");
    assert!(steps > 10 * seeds(200).end && failures.len() > 5, "{steps} {failures:?}");
}

#[test]
fn a_state_is_ill_typed_if_its_heap_or_an_activity_is() {
    let text = "let c = makeClock in finish (async e); resume c; next; drop c";
    let mut verdicts = BTreeSet::new();
    run_both(&code(text), &mut Rng::with_seed(0), text, |state, machine| {
        let gamma: Gamma = machine.heap.clocks.keys().map(|it| it.number).collect();
        assert_eq!(Derivation::t_state(&gamma, state, machine), Ok(()));
        verdicts.insert(Derivation::t_state(&(&gamma | &[9].into()), state, machine));
        let empty = &Gamma::new();
        verdicts.insert(
            Derivation { gamma: empty, state, machine, fresh: 9 }.t_act_set(None).map(drop),
        );
        let mut bodiless = state.clone();
        bodiless.a.retain(|l, _| l.1 == 0);
        verdicts.insert(Derivation::t_state(&gamma, &bodiless, machine));
    });
    let failures: Vec<_> = verdicts.into_iter().filter_map(Result::err).collect();
    assert_eq!(failures, ["T-act", "T-heap", "T-join", "T-view"]);
}
