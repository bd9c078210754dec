//! The reduced searches against one that tries every interleaving.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::{BOTH, code, explored, extended_program, program};
use crate::base::seeds;
use crate::calculus::testing::Shape;
use crate::machine::{
    Action, ActivityId, Code, Location, Machine, Meter, Op, Outcome, Semantics, Stuck, Trace,
    overlaps,
};

#[derive(Default)]
struct Reachable {
    errors: BTreeSet<(Location, &'static str)>,
    has_deadlock: bool,
    overlaps: BTreeMap<Location, BTreeSet<Location>>,
}

/// `None` if there are too many states.
fn unreduced(code: &Code, semantics: Semantics) -> Option<Reachable> {
    const MAX_STATES: usize = 200;
    const MAX_ACTIVITIES: usize = 5;
    let mut found = Reachable::default();
    let mut seen = FxHashMap::default();
    let mut open = vec![Machine::new(code, semantics)];
    while let Some(machine) = open.pop() {
        let (mut abilities, mut successors, mut working) = (Vec::new(), Vec::new(), Vec::new());
        for id in machine.alive() {
            let instruction = machine.instruction(id);
            working.extend((instruction.op == Op::Work).then_some(instruction.at));
            for &jumps in &[false, true][..1 + usize::from(matches!(instruction.op, Op::Choose(_)))]
            {
                let mut next = machine.clone();
                let ability = match next.step(id, jumps) {
                    Ok(event) => {
                        successors.push(next);
                        event.action.rule()
                    }
                    Err(Stuck::Waits(_)) => "waits",
                    Err(Stuck::Fails(fault)) => {
                        found.errors.insert((fault.at, fault.misuse.rule()));
                        fault.misuse.rule()
                    }
                };
                abilities.push((instruction.at, ability));
            }
        }
        found.has_deadlock |= !abilities.is_empty() && abilities.iter().all(|it| it.1 == "waits");
        for (index, &step) in working.iter().enumerate() {
            let others = working[..index].iter().chain(&working[index + 1..]);
            found.overlaps.entry(step).or_default().extend(others);
        }
        abilities.sort_unstable();
        match seen.insert(machine.key(None), abilities.clone()) {
            Some(earlier) => assert_eq!(earlier, abilities, "states with one key behave alike"),
            None if seen.len() > MAX_STATES || machine.alive().len() > MAX_ACTIVITIES => {
                return None;
            }
            None => open.extend(successors),
        }
    }
    Some(found)
}

/// The trace's steps can be taken in its order, and then its outcome stands.
fn assert_replays(code: &Code, semantics: Semantics, trace: &Trace, text: &str) {
    let mut machine = Machine::new(code, semantics);
    // A trace that leaves out spawns has gaps in its names.
    let mut names = BTreeMap::from([(ActivityId::MAIN, ActivityId::MAIN)]);
    let mut step = |id, jumps| loop {
        match machine.step(id, jumps) {
            Ok(event) if event.action == Action::Control => {}
            result => break result,
        }
    };
    for event in &trace.events {
        let stepped = step(names[&event.activity], event.action == Action::Choose { jumps: true });
        let stepped = stepped.unwrap_or_else(|stuck| panic!("{stuck:?}\n{text}"));
        assert_eq!((stepped.at, stepped.action.rule()), (event.at, event.action.rule()), "{text}");
        if let (Action::Async(named), Action::Async(child)) = (event.action, stepped.action) {
            names.insert(named, child);
        }
    }
    match &trace.outcome {
        Outcome::Error(fault) => {
            let Err(Stuck::Fails(met)) = step(names[&fault.activity], false) else {
                panic!("{text}")
            };
            assert_eq!((met.at, met.misuse), (fault.at, fault.misuse), "{text}");
        }
        Outcome::Deadlock(deadlock) => {
            for wait in deadlock.cycle.iter().chain(&deadlock.others) {
                assert!(matches!(step(wait.activity, false), Err(Stuck::Waits(_))), "{text}");
            }
            for (wait, next) in deadlock.cycle.iter().zip(deadlock.cycle.iter().cycle().skip(1)) {
                assert_eq!(wait.awaited().unwrap_or(wait.activity), next.activity, "{text}");
            }
        }
        _ => {}
    }
}

/// Dense in waits and work steps, with no care for types: X10's rules forgive most of it.
fn tangle(rng: &mut Rng, depth: u8) -> String {
    let steps = ["e", "e", "e", "next", "next", "resume x", "resume y", "drop y"];
    let heads = ["async x", "async y", "async x x", "finish async x", "finish", "if a", "while a"];
    let items = (0..rng.u8(2..5)).map(|_| match depth > 0 && rng.u8(..3) == 0 {
        true => format!("{} {}", rng.choice(heads).unwrap(), tangle(rng, depth - 1)),
        false => rng.choice(steps).unwrap().to_owned(),
    });
    format!("({})", items.collect::<Vec<_>>().join("; "))
}

#[test]
fn reduced_searches_find_what_the_unreduced_one_does() {
    let mut verdicts = BTreeSet::new();
    let mut pairs = 0;
    for seed in seeds(450) {
        let semantics = BOTH[seed as usize % 2];
        let text = match semantics {
            _ if seed % 3 == 0 => extended_program(seed),
            Semantics::Strict => program(seed, Shape::FULL, 2).replace("next", "(e; next; e)"),
            Semantics::X10 => {
                let rng = &mut Rng::with_seed(seed);
                let [child, parent] = [(); 2].map(|()| tangle(rng, 1));
                format!("let x = makeClock in let y = makeClock in async x y {child}; {parent}")
            }
        };
        let code = code(&text);
        let trace = explored(&code, semantics).trace;
        assert_replays(&code, semantics, &trace, &text);
        let Some(all) = unreduced(&code, semantics) else { continue };
        let agrees = match trace.outcome {
            Outcome::Ok => all.errors.is_empty() && !all.has_deadlock,
            Outcome::Error(fault) => all.errors.contains(&(fault.at, fault.misuse.rule())),
            Outcome::Deadlock(_) => all.has_deadlock,
            Outcome::Incomplete(_) => false,
        };
        assert!(agrees, "seed {seed}: {:?}\n{text}", trace.outcome);
        verdicts.insert(trace.outcome.verdict());

        let found = overlaps(&code, semantics, None, Meter::new(1_000_000));
        assert_eq!((&found.steps, found.is_complete), (&all.overlaps, true), "seed {seed}\n{text}");
        if let Some((&step, others)) = all.overlaps.last_key_value() {
            let alone = overlaps(&code, semantics, Some(step), Meter::new(1_000_000));
            assert_eq!(alone.steps, [(step, others.clone())].into(), "seed {seed}\n{text}");
        }
        pairs += found.steps.values().map(BTreeSet::len).sum::<usize>();
    }
    assert_eq!(Vec::from_iter(verdicts), ["deadlock", "error", "ok"]);
    assert!(pairs > 300, "{pairs}");
}
