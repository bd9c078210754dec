//! The paper's own form of a state, with clocks ⟨p, R, Q⟩, and its well-formedness rules. It is run
//! beside the machine, which tells it only which expression each activity has come to.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use super::{code, program};
use crate::base::seeds;
use crate::calculus::testing::Shape;
use crate::machine::{Action, ActivityId, Code, Machine, Op, Operand, Semantics, Stuck, Value};

/// An activity's name: the machine's, and how many `finish` bodies deep it is. As in the paper,
/// each body is an activity of its own.
pub(super) type Label = (ActivityId, usize);

#[derive(Clone, Debug)]
struct Clock {
    p: u32,
    r: BTreeSet<Label>,
    q: BTreeSet<Label>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Activity {
    pub(super) v: BTreeMap<u32, u32>,
    /// The activity in whose set of sub-activities this one is.
    pub(super) within: Option<Label>,
    pub(super) implicit: Option<u32>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct State {
    h: BTreeMap<u32, Clock>,
    pub(super) a: BTreeMap<Label, Activity>,
}

/// A rule's name or an error's, or "waits".
type Verdict = Result<&'static str, &'static str>;

impl State {
    /// It is in Q, or was when the clock last advanced.
    pub(super) fn has_resumed(&self, l: Label, c: u32) -> bool {
        self.h[&c].q.contains(&l) || self.a[&l].v[&c] < self.h[&c].p
    }

    fn make(&mut self, l: Label, c: u32) {
        self.h.insert(c, Clock { p: 0, r: [l].into(), q: [].into() });
        self.activity(l).v.insert(c, 0);
    }

    fn resume(&mut self, l: Label, c: u32) -> Verdict {
        if self.has_resumed(l, c) {
            return Err("E-resume");
        }
        self.h.get_mut(&c).unwrap().q.insert(l);
        Ok("R-resume")
    }

    fn drop(&mut self, l: Label, c: u32) -> Verdict {
        self.activity(l).v.remove(&c);
        let clock = self.h.get_mut(&c).unwrap();
        clock.q.remove(&l);
        clock.r.remove(&l);
        self.h.retain(|_, clock| !clock.r.is_empty());
        Ok("R-drop")
    }

    fn next(&mut self, l: Label) -> Verdict {
        let Activity { v, implicit, .. } = self.a[&l].clone();
        let unresumed: Vec<_> = v.keys().copied().filter(|&c| !self.has_resumed(l, c)).collect();
        match unresumed[..] {
            [] => {}
            [c] if Some(c) == implicit => return self.resume(l, c),
            _ => return Err("E-next1"),
        }
        let select = |test: fn(&Clock, u32) -> bool| -> BTreeSet<u32> {
            v.iter().filter(|(c, p)| test(&self.h[c], **p)).map(|(&c, _)| c).collect()
        };
        let c1 = select(|clock, p| clock.p == p && clock.r == clock.q);
        let c2 = select(|clock, p| clock.p == p + 1);
        if !c1.union(&c2).eq(v.keys()) {
            return Err("waits");
        }
        for clock in self.h.iter_mut().filter(|(c, _)| c1.contains(c)).map(|(_, clock)| clock) {
            (clock.p, clock.q) = (clock.p + 1, [].into());
        }
        self.activity(l).v.values_mut().for_each(|p| *p += 1);
        Ok("R-next")
    }

    fn spawn(
        &mut self,
        l: Label,
        child: Label,
        clocks: Vec<u32>,
        implicit: Option<u32>,
    ) -> Verdict {
        let mut new = Activity { within: self.a[&l].within, implicit, ..Activity::default() };
        for c in clocks.into_iter().chain(implicit) {
            new.v.insert(c, self.a[&l].v[&c]);
            let clock = self.h.get_mut(&c).unwrap();
            clock.r.insert(child);
            clock.q.extend(clock.q.contains(&l).then_some(child));
        }
        self.a.insert(child, new);
        Ok("R-async")
    }

    /// The activity is a value. If it is the body of a `finish`, its parent joins.
    fn end(&mut self, l: Label) -> Verdict {
        let Activity { v, implicit, within } = self.a[&l].clone();
        match v.keys().find(|&&c| Some(c) != implicit).or(v.keys().next()) {
            Some(&c) if Some(c) == implicit => return self.drop(l, c),
            Some(_) => return Err("E-act"),
            None => {}
        }
        let is_body = l.1 > 0;
        if is_body && self.a.values().filter(|it| it.within == within).count() > 1 {
            return Err("waits");
        }
        self.a.remove(&l);
        Ok(if is_body { "R-join" } else { "end" })
    }

    /// `None` for a step that has nothing to do with clocks or activities.
    fn step(&mut self, machine: &Machine<'_>, id: ActivityId) -> Option<Verdict> {
        let (running, heap) = (&machine.activities[&id], &machine.heap);
        let l = *self.a.keys().rfind(|l| l.0 == id).unwrap();
        let Activity { v, implicit, .. } = self.a[&l].clone();
        let held = |operand: Operand, error| match running.frame.read(operand) {
            Value::Clock(c) if v.contains_key(&c.number) => Ok(c.number),
            Value::Clock(_) => Err(error),
            Value::Unbound => Err("E-unbound"),
            _ => Err("E-not-a-clock"),
        };
        Some(match &machine.instruction(id).op {
            Op::MakeClock(_) => {
                self.make(l, heap.clocks_made + 1);
                Ok("R-make")
            }
            &Op::Resume(operand) => held(operand, "E-resume").and_then(|c| self.resume(l, c)),
            &Op::Drop(operand) => held(operand, "E-drop").and_then(|c| self.drop(l, c)),
            Op::Next => self.next(l),
            Op::Async(spawn) => {
                let listed = spawn.clocks.iter().try_fold(Vec::new(), |listed, &operand| {
                    let c = held(operand, "E-async")?;
                    if listed.contains(&c) {
                        Err("E-duplicate")
                    } else {
                        Ok([listed, vec![c]].concat())
                    }
                });
                let child = (ActivityId(heap.activities_begun + 1), 0);
                listed.and_then(|clocks| match (spawn.is_clocked, implicit) {
                    (true, None) => Err("E-implicit"),
                    _ => self.spawn(l, child, clocks, implicit.filter(|_| spawn.is_clocked)),
                })
            }
            &Op::Finish { is_clocked } => {
                let (body, implicit) = ((id, l.1 + 1), is_clocked.then_some(heap.clocks_made + 1));
                self.a.insert(body, Activity { v: [].into(), within: Some(l), implicit });
                implicit.into_iter().for_each(|c| self.make(body, c));
                Ok("R-finish")
            }
            Op::Join => self.end(l),
            Op::Return(_) if running.callers.is_empty() => self.end(l),
            _ => return None,
        })
    }

    fn activity(&mut self, l: Label) -> &mut Activity {
        self.a.get_mut(&l).unwrap()
    }

    /// WF-act-clock: the activities that have `c` in their view.
    fn wf_act_clock(&self, c: u32) -> BTreeSet<Label> {
        self.a.iter().filter(|(_, it)| it.v.contains_key(&c)).map(|(&l, _)| l).collect()
    }

    /// WF-heap: R is exactly those, and Q is among them.
    fn wf_heap(&self) -> bool {
        self.h
            .iter()
            .all(|(&c, clock)| clock.r == self.wf_act_clock(c) && clock.q.is_subset(&clock.r))
    }

    /// WF-act-set: each clock in a view is in the heap, with the activity in R.
    fn wf_act_set(&self) -> bool {
        let is_registered = |l, c| self.h.get(c).is_some_and(|clock: &Clock| clock.r.contains(l));
        self.a.iter().all(|(l, activity)| activity.v.keys().all(|c| is_registered(l, c)))
    }

    /// WF-state
    pub(super) fn wf_state(&self) -> bool {
        self.wf_heap() && self.wf_act_set()
    }

    /// The counters are the sizes of the sets, and the views agree.
    fn assert_matches(&self, machine: &Machine<'_>, text: &str) {
        let sets = self.h.iter().map(|(&c, it)| (c, (it.p, it.r.len() as u32, it.q.len() as u32)));
        let counters = machine.heap.clocks.iter();
        let counters = counters.map(|(c, it)| (c.number, (it.phase, it.registered, it.quiescent)));
        assert_eq!(BTreeMap::from_iter(sets), BTreeMap::from_iter(counters), "{text}");

        let mut expected = BTreeSet::new();
        for (&l, activity) in &self.a {
            expected.extend(activity.v.iter().map(|(&c, &p)| (l.0, c, p, self.has_resumed(l, c))));
        }
        let found = machine.activities.iter().flat_map(|(&id, activity)| {
            activity
                .registrations()
                .map(move |(c, view)| (id, c.number, view.phase, view.is_resumed))
        });
        assert_eq!(expected, found.collect(), "{text}");
    }
}

/// Runs one random schedule in both forms, and gives every verdict on the way. `visit` sees the
/// first state and each that follows.
pub(super) fn run_both(
    code: &Code,
    rng: &mut Rng,
    text: &str,
    mut visit: impl FnMut(&State, &Machine<'_>),
) -> BTreeSet<&'static str> {
    const MAX_STEPS: usize = 400;
    let mut machine = Machine::new(code, Semantics::Strict);
    let mut state = State::default();
    state.a.insert((ActivityId::MAIN, 0), Activity::default());
    let mut verdicts = BTreeSet::new();
    for _ in 0..MAX_STEPS {
        visit(&state, &machine);
        let mut alive = machine.alive();
        rng.shuffle(&mut alive);
        let has_stepped = alive.into_iter().any(|id| {
            let expected = state.step(&machine, id);
            let found = match machine.step(id, rng.bool()) {
                Ok(event) => Ok(event.action),
                Err(Stuck::Waits(_)) => Err("waits"),
                Err(Stuck::Fails(fault)) => Err(fault.misuse.rule()),
            };
            if let Some(expected) = expected {
                assert_eq!(found.map(Action::rule), expected, "{id}\n{text}");
                verdicts.insert(expected.unwrap_or_else(|it| it));
            }
            found.is_ok()
        });
        assert!(state.wf_state(), "{state:?}\n{text}");
        state.assert_matches(&machine, text);
        if !has_stepped {
            break;
        }
    }
    verdicts
}

#[test]
fn counters_agree_with_sets_at_every_step() {
    let mut verdicts = BTreeSet::new();
    for seed in seeds(600) {
        let text = program(seed, Shape::FULL, 3);
        verdicts.extend(run_both(&code(&text), &mut Rng::with_seed(seed), &text, |_, _| {}));
    }
    let expected = "E-act E-async E-drop E-duplicate E-implicit E-next1 E-not-a-clock E-resume \
        E-unbound R-async R-drop R-finish R-join R-make R-next R-resume end waits";
    assert_eq!(Vec::from_iter(verdicts).join(" "), expected);
}

#[test]
fn the_papers_ill_formed_states_are_refused() {
    let [first, second] = [1, 2].map(|id| (ActivityId(id), 0));
    let mut state =
        State { h: [].into(), a: [first, second].map(|l| (l, Activity::default())).into() };
    state.make(first, 1);
    assert!(state.wf_state());
    for (r, q) in [(vec![], vec![]), (vec![first, second], vec![]), (vec![first], vec![second])] {
        state.h.insert(1, Clock { p: 0, r: r.into_iter().collect(), q: q.into_iter().collect() });
        assert!(!state.wf_state(), "{state:?}");
    }
}
