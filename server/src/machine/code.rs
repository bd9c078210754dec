//! The instructions that the machine runs. [`super::Builder`] puts them together.

use super::{Misuse, Mode};

/// A place in the source. Only whoever built the code knows which.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Location(pub(crate) u32);

/// A procedure, the body of an `async`, or the main program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Routine(pub(crate) u32);

/// A local variable of a routine. It holds unit until it is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Slot(pub(crate) u32);

/// A jump target: a number from [`super::Body::label`], and in finished code an address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Label(pub(crate) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operand {
    Unit,
    /// A name that nothing binds.
    Unbound,
    Argument(u32),
    Local(Slot),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Op {
    /// Code that touches no clock.
    Work,
    Bind(Slot, Operand),
    MakeClock(Slot),
    Resume(Operand),
    Drop(Operand),
    /// The paper's `next`, which under X10's rules is `Clock.advanceAll()`.
    Next,
    /// X10's `c.advance()`: resumes one clock and waits on it alone.
    Advance(Operand),
    /// X10's `Clock.resumeAll()`.
    ResumeAll,
    Async(Box<Spawn>),
    /// Begins the body of a `finish`. Every path from here must reach a `Join` in this routine.
    Finish {
        is_clocked: bool,
    },
    /// Ends the body of the innermost `finish`, and waits for its activities.
    Join,
    Call {
        routine: Routine,
        arguments: Box<[Operand]>,
        result: Slot,
    },
    /// Ends the routine, and with its first routine the activity.
    Return(Operand),
    /// Goes on or jumps: either may happen.
    Choose(Label),
    Jump(Label),
    SetCounter(Slot, u64),
    /// Takes one from the counter and jumps, or goes on if it is at zero. A loop that is closed
    /// this way must not set its own counter.
    CountDown(Slot, Label),
    Fail(Misuse),
    /// Waits for ever, as X10's `when` does for a condition that stays false.
    Stall,
    /// Goes to the handler of this instruction, or else to that of the nearest call that has one.
    Throw {
        /// It ends a `finally` block that an exception has entered.
        is_again: bool,
    },
    /// Begins a `catch` block.
    Catch,
    /// Waits for a future, and takes its value or throws.
    Force(Operand, Slot),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Spawn {
    pub(crate) body: Routine,
    /// The values that the body mentions. To see a clock is not to be registered with it.
    pub(crate) arguments: Box<[Operand]>,
    pub(crate) clocks: Box<[Operand]>,
    /// It also hands on the clock of the enclosing `clocked finish`.
    pub(crate) is_clocked: bool,
    /// The modes that it names for the first of `clocks`. Any other clock keeps the parent's.
    pub(crate) modes: Box<[Option<Mode>]>,
    /// For a future, where its handle goes.
    pub(crate) future: Option<Slot>,
}

impl Spawn {
    /// An `async` that hands nothing on.
    pub(crate) fn of(body: Routine) -> Self {
        let (arguments, clocks, modes) = Default::default();
        Self { body, arguments, clocks, is_clocked: false, modes, future: None }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Instruction {
    pub(crate) op: Op,
    pub(crate) at: Location,
    /// A choice, or a step that closes a cycle which may never end. A search stores the state
    /// only before these, and any run between them is finite.
    pub(crate) is_checkpoint: bool,
    /// Where an exception goes from here. A `Join` there ends the body of its `finish` abruptly,
    /// and a `Return` the activity.
    pub(crate) handler: Option<Label>,
}

#[derive(Clone, Debug)]
pub(crate) struct Code {
    pub(crate) instructions: Vec<Instruction>,
    /// The address of each routine.
    pub(crate) entries: Vec<u32>,
    pub(crate) main: Routine,
}

impl Code {
    pub(crate) fn at(&self, address: u32) -> &Instruction {
        &self.instructions[address as usize]
    }

    pub(crate) fn entry(&self, routine: Routine) -> u32 {
        self.entries[routine.0 as usize]
    }

    /// What the routine returns, if from `address` on it does nothing else.
    pub(crate) fn returns_at(&self, mut address: u32) -> Option<Operand> {
        loop {
            match self.at(address).op {
                Op::Return(value) => return Some(value),
                Op::Jump(Label(target)) if target > address => address = target,
                _ => return None,
            }
        }
    }
}
