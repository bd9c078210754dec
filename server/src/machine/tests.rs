//! The instructions that only X10 needs, in code put together with the builder.

use crate::machine::{
    ActivityId, Body, Builder, Cause, Location, Meter, Misuse, Op, Operand, Outcome, Semantics,
    Slot, Spawn, explore,
};

/// The parent's clocks, and the same as its child sees them.
const C: Operand = Operand::Local(Slot(0));
const D: Operand = Operand::Local(Slot(1));
const CHILD_C: Operand = Operand::Argument(0);
const CHILD_D: Operand = Operand::Argument(1);

const SPAWN: Location = Location(99);

fn body(first_location: u32, ops: impl IntoIterator<Item = Op>) -> Body {
    let mut body = Body::default();
    (first_location..).zip(ops).for_each(|(at, op)| body.emit(Location(at), op));
    body
}

/// The parent makes two clocks and spawns the child. The child's locations count from 200.
fn outcome(clocks: &[Operand], mut child: Body, parent: impl FnOnce(&mut Body)) -> Outcome {
    let mut builder = Builder::default();
    let (main, routine) = (builder.declare(), builder.declare());
    let spawn = Spawn { arguments: [C, D].into(), clocks: clocks.into(), ..Spawn::of(routine) };
    let start = [Op::MakeClock(Slot(0)), Op::MakeClock(Slot(1)), Op::Async(Box::new(spawn))];
    let mut main_body = body(SPAWN.0 - 2, start);
    parent(&mut main_body);
    main_body.emit(Location(0), Op::Return(Operand::Unit));
    child.emit(Location(0), Op::Return(Operand::Unit));
    builder.define(main, main_body);
    builder.define(routine, child);
    explore(&builder.finish(main), Semantics::X10, Meter::new(5_000)).trace.outcome
}

/// The parent's locations count from 100.
fn straight(clocks: &[Operand], child: &[Op], parent: &[Op]) -> Outcome {
    outcome(clocks, body(200, child.iter().cloned()), |body| {
        (100..).zip(parent).for_each(|(at, op)| body.emit(Location(at), op.clone()));
    })
}

#[test]
fn advancing_in_opposite_orders_is_a_cycle_that_resume_all_cures() {
    let child = [Op::ResumeAll, Op::Advance(CHILD_C), Op::Advance(CHILD_D)];
    let parent = [Op::ResumeAll, Op::Advance(D), Op::Advance(C)];
    assert_eq!(straight(&[C, D], &child, &parent), Outcome::Ok);

    let Outcome::Deadlock(deadlock) = straight(&[C, D], &child[1..], &parent[1..]) else {
        panic!("no deadlock");
    };
    let waits = deadlock.cycle.iter().map(|wait| match wait.cause {
        Cause::Clock { clock, holder, .. } => (wait.activity.0, wait.at.0, clock.number, holder.0),
        cause => panic!("{cause:?}"),
    });
    assert_eq!(waits.collect::<Vec<_>>(), [(1, 100, 2, 2), (2, 200, 1, 1)]);
}

#[test]
fn advancing_one_clock_starves_a_peer_that_waits_on_both() {
    let child = [Op::Advance(CHILD_C), Op::Advance(CHILD_C)];
    assert_eq!(straight(&[C, D], &child, &[Op::Next, Op::Next]).verdict(), "deadlock");
}

#[test]
fn a_clock_listed_twice_is_blamed_on_the_spawn() {
    let Outcome::Deadlock(deadlock) = straight(&[C, C], &[], &[Op::Next]) else {
        panic!("no deadlock");
    };
    let [wait] = deadlock.cycle[..] else { panic!("{deadlock:?}") };
    assert!(matches!(wait.cause, Cause::Doubled { doubled_at: SPAWN, phase: 0, .. }), "{wait:?}");
}

#[test]
fn advance_needs_the_clock_but_resume_all_does_not() {
    let Outcome::Error(fault) = straight(&[C], &[Op::Advance(CHILD_D)], &[]) else {
        panic!("no error")
    };
    assert_eq!((fault.activity, fault.misuse), (ActivityId(2), Misuse::UseUnheld));
    assert_eq!(straight(&[], &[Op::ResumeAll, Op::Next], &[]), Outcome::Ok);
}

#[test]
fn an_endless_loop_hides_no_choice_of_another_activity() {
    let endless = || {
        let mut child = Body::default();
        let again = child.label();
        child.place(again);
        child.emit(Location(200), Op::Jump(again));
        child
    };
    let may_do = |op: Op| {
        outcome(&[], endless(), |parent| {
            let after = parent.label();
            parent.emit(Location(100), Op::Choose(after));
            parent.emit(Location(101), op);
            parent.place(after);
            parent.emit(Location(102), Op::Drop(C));
        })
    };
    assert_eq!([may_do(Op::Work).verdict(), may_do(Op::Drop(C)).verdict()], ["ok", "error"]);
}
