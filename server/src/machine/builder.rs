//! Puts [`Code`] together from routines with symbolic labels.

use super::code::{Instruction, Label};
use super::{Code, Location, Op, Routine};

#[derive(Default)]
pub(crate) struct Builder {
    bodies: Vec<Body>,
}

/// The instructions of one routine. The last must be a `Return` or a `Jump`.
#[derive(Default)]
pub(crate) struct Body {
    instructions: Vec<Instruction>,
    labels: Vec<Option<u32>>,
    /// That of the instructions that are emitted from now on.
    pub(crate) handler: Option<Label>,
}

impl Body {
    pub(crate) fn emit(&mut self, at: Location, op: Op) {
        self.instructions.push(Instruction { op, at, is_checkpoint: false, handler: self.handler });
    }

    /// A new jump target, to be placed before or after the jumps to it.
    pub(crate) fn label(&mut self) -> Label {
        self.labels.push(None);
        Label(self.labels.len() as u32 - 1)
    }

    /// Makes `label` stand for the next instruction.
    pub(crate) fn place(&mut self, label: Label) {
        self.labels[label.0 as usize] = Some(self.instructions.len() as u32);
    }
}

impl Builder {
    /// A routine that instructions can name before it is defined.
    pub(crate) fn declare(&mut self) -> Routine {
        self.bodies.push(Body::default());
        Routine(self.bodies.len() as u32 - 1)
    }

    pub(crate) fn define(&mut self, routine: Routine, body: Body) {
        self.bodies[routine.0 as usize] = body;
    }

    pub(crate) fn finish(self, main: Routine) -> Code {
        let mut code = Code { instructions: Vec::new(), entries: Vec::new(), main };
        for Body { instructions, labels, .. } in self.bodies {
            let last = instructions.last().map(|it| &it.op);
            let is_closed = matches!(last, Some(Op::Return(_) | Op::Jump(_)));
            assert!(is_closed, "a routine ends in a return or a jump");
            let entry = code.instructions.len() as u32;
            code.entries.push(entry);
            let resolve = |label: &mut Label| {
                label.0 = entry + labels[label.0 as usize].expect("a placed label");
            };
            for (address, mut instruction) in (entry..).zip(instructions) {
                let Instruction { op, is_checkpoint, handler, .. } = &mut instruction;
                if let Op::Choose(label) | Op::Jump(label) | Op::CountDown(_, label) = op {
                    resolve(label);
                }
                handler.iter_mut().for_each(resolve);
                *is_checkpoint = match *op {
                    Op::Choose(_) => true,
                    Op::Jump(Label(target)) => target <= address,
                    _ => false,
                };
                code.instructions.push(instruction);
            }
        }
        mark_recursion(&mut code);
        code
    }
}

/// Makes a checkpoint of each call or spawn that is a back edge in a depth-first walk.
fn mark_recursion(code: &mut Code) {
    #[derive(Clone, Copy)]
    enum Visit {
        New,
        Open,
        Done,
    }
    let size = code.instructions.len() as u32;
    let addresses = |routine: usize| {
        code.entries[routine]..code.entries.get(routine + 1).copied().unwrap_or(size)
    };
    let main = code.main.0 as usize;
    let mut visits = vec![Visit::New; code.entries.len()];
    visits[main] = Visit::Open;
    let mut path = vec![(main, addresses(main))];
    while let Some((routine, rest)) = path.last_mut() {
        let Some(address) = rest.next() else {
            visits[*routine] = Visit::Done;
            path.pop();
            continue;
        };
        let instruction = &mut code.instructions[address as usize];
        let target = match &instruction.op {
            Op::Call { routine, .. } => routine.0 as usize,
            Op::Async(spawn) => spawn.body.0 as usize,
            _ => continue,
        };
        match visits[target] {
            Visit::New => {
                visits[target] = Visit::Open;
                path.push((target, addresses(target)));
            }
            Visit::Open => instruction.is_checkpoint = true,
            Visit::Done => {}
        }
    }
}
