//! Programs as plain data, which tests can damage, print and inline without the code under test.

use fastrand::Rng;

#[derive(Clone, Debug)]
pub(crate) enum Step {
    /// `next`, `makeClock`, `throw`, a name or `()`.
    Word(String),
    Resume(String),
    Drop(String),
    Let(String, Box<Step>),
    Block(Vec<Step>),
    Async(Vec<String>, Vec<Step>),
    /// A keyword or two, such as `clocked finish` or `while more`, and the body.
    Headed(&'static str, Vec<Step>),
    If(Vec<Step>, Option<Vec<Step>>),
    Call(usize, Vec<String>),
    /// The body, the `catch` block and the `finally` block.
    Try(Vec<Step>, Option<Vec<Step>>, Option<Vec<Step>>),
    /// As in an `async`, a name may have a mode after it.
    Future(Vec<String>, Vec<Step>),
    Force(String),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Program {
    /// Parameters and body. One calls only those before it. No two share a variable's name.
    pub(crate) procedures: Vec<(Vec<String>, Vec<Step>)>,
    pub(crate) main: Vec<Step>,
}

impl Program {
    /// Calls `visit` on every sequence, with how many procedures it may call.
    fn sequences(&mut self, mut visit: impl FnMut(&mut Vec<Step>, usize)) {
        fn go(steps: &mut Vec<Step>, visit: &mut impl FnMut(&mut Vec<Step>)) {
            for step in &mut *steps {
                let step = if let Step::Let(_, value) = step { value } else { step };
                match step {
                    Step::Block(body)
                    | Step::Async(_, body)
                    | Step::Future(_, body)
                    | Step::Headed(_, body) => go(body, visit),
                    Step::Try(body, catch, finally) => std::iter::once(body)
                        .chain(catch)
                        .chain(finally)
                        .for_each(|it| go(it, visit)),
                    Step::If(first, second) => {
                        std::iter::once(first).chain(second).for_each(|it| go(it, visit))
                    }
                    _ => {}
                }
            }
            visit(steps);
        }
        let bodies = self.procedures.iter_mut().map(|(_, body)| body).chain([&mut self.main]);
        for (index, body) in bodies.enumerate() {
            go(body, &mut |steps| visit(steps, index));
        }
    }

    pub(crate) fn forget_drops_and_resumes(&mut self, rng: &mut Rng) {
        let odds = rng.u8(1..8);
        self.sequences(|steps, _| {
            steps.retain(|step| {
                !matches!(step, Step::Resume(_) | Step::Drop(_)) || rng.u8(..odds) > 0
            });
        });
    }

    /// Makes one random change, which may or may not leave the program well-typed.
    pub(crate) fn mutate(&mut self, rng: &mut Rng) {
        let mut count = 0;
        self.sequences(|steps, _| count += steps.len() + 1);
        let mut target = Some(rng.usize(..count));
        let arities: Vec<_> =
            self.procedures.iter().map(|(parameters, _)| parameters.len()).collect();
        self.sequences(|steps, callable| {
            let Some(at) = target else { return };
            target = at.checked_sub(steps.len() + 1);
            if target.is_some() {
                return;
            }
            let mut names: Vec<_> = steps.iter().flat_map(Step::names).map(String::from).collect();
            names.push("work".into());
            let name = |rng: &mut Rng| names[rng.usize(..names.len().max(2) - 1)].clone();
            let new = match (rng.u8(..10), steps.get_mut(at)) {
                (0 | 1, Some(_)) => return drop(steps.remove(at)),
                (2, Some(step)) => step.clone(),
                (3, Some(_)) => return steps.swap(at, at.saturating_sub(1)),
                (4 | 5, Some(Step::Call(_, names) | Step::Async(names, _)))
                    if !names.is_empty() =>
                {
                    let index = rng.usize(..names.len());
                    return names[index] = name(rng);
                }
                (4..=6, _) if callable > 0 => {
                    let callee = rng.usize(..callable);
                    Step::Call(callee, (0..arities[callee]).map(|_| name(rng)).collect())
                }
                (7, _) => Step::Resume(name(rng)),
                (8, _) => Step::Drop(name(rng)),
                _ if rng.bool() => Step::Word(name(rng)),
                _ => Step::Word(rng.choice(["next", "makeClock"]).unwrap().into()),
            };
            steps.insert(at, new);
        });
    }

    /// Puts one step under a new construct, or makes a procedure call itself. The result cannot be
    /// printed inlined.
    pub(crate) fn restructure(&mut self, rng: &mut Rng) {
        let mut count = 0;
        self.sequences(|steps, _| count += steps.len());
        let mut target = rng.choice(0..count);
        let parameters: Vec<_> = self.procedures.iter().map(|it| it.0.clone()).collect();
        self.sequences(|steps, routine| {
            let Some(at) = target else { return };
            target = at.checked_sub(steps.len());
            if target.is_some() {
                return;
            }
            let old = steps[at].clone();
            steps[at] = match (rng.u8(..10), old) {
                (0..4, _) if routine < parameters.len() => {
                    let again = Step::Call(routine, parameters[routine].clone());
                    return steps.insert(at + rng.usize(..2), Step::If(vec![again], None));
                }
                (_, Step::Let(name, _)) => Step::Let(name, Box::new(Step::Word("()".into()))),
                (4, old) => Step::If(vec![old], None),
                (5, old) => Step::Async(Vec::new(), vec![old]),
                (6, Step::Async(names, body)) => Step::Async([&names[..], &names].concat(), body),
                (_, old) => {
                    let heads = ["finish", "clocked finish", "clocked async", "while more"];
                    Step::Headed(rng.choice(heads).unwrap(), vec![old])
                }
            };
        });
    }

    /// The text, in a layout that `rng` picks, with the procedures that are called.
    pub(crate) fn print(&self, rng: &mut Rng) -> String {
        let mut printer = Printer::new(self, rng, false);
        let mut parts = vec![printer.sequence(&self.main, 0)];
        for (index, (parameters, body)) in self.procedures.iter().enumerate().rev() {
            if printer.called[index] {
                parts.push(format!(
                    "def f{index}({}) = {};",
                    parameters.join(", "),
                    printer.operand(body, 0)
                ));
            }
        }
        parts.reverse();
        parts.join(printer.line_break)
    }

    /// The main program with each call replaced by the procedure's body.
    pub(crate) fn print_inlined(&self, rng: &mut Rng) -> String {
        Printer::new(self, rng, true).sequence(&self.main, 0)
    }
}

impl Step {
    fn names(&self) -> Vec<&str> {
        match self {
            Self::Resume(name) | Self::Drop(name) | Self::Force(name) | Self::Let(name, _) => {
                vec![name]
            }
            Self::Async(names, _) | Self::Future(names, _) | Self::Call(_, names) => {
                names.iter().filter_map(|grant| grant.split(':').next()).collect()
            }
            _ => Vec::new(),
        }
    }
}

struct Printer<'a> {
    program: &'a Program,
    rng: &'a mut Rng,
    inlines: bool,
    called: Vec<bool>,
    line_break: &'static str,
}

impl<'a> Printer<'a> {
    fn new(program: &'a Program, rng: &'a mut Rng, inlines: bool) -> Self {
        let line_break = if rng.u8(..4) == 0 { "\r\n" } else { "\n" };
        Self { program, rng, inlines, called: vec![false; program.procedures.len()], line_break }
    }

    fn gap(&mut self, depth: usize) -> String {
        let comment = if self.rng.u8(..8) == 0 { " // note" } else { "" };
        format!("{comment}{}{}", self.line_break, "  ".repeat(depth))
    }

    fn sequence(&mut self, steps: &[Step], depth: usize) -> String {
        let mut text = String::new();
        for (index, step) in steps.iter().enumerate() {
            text += &self.step(step, depth);
            let is_last = index + 1 == steps.len();
            match step {
                Step::Let(..) if is_last => text += " ()",
                Step::Let(..) => {}
                _ if !is_last || self.rng.u8(..5) == 0 => text += ";",
                _ => {}
            }
            if !is_last {
                text += &if self.rng.u8(..5) == 0 { " ".into() } else { self.gap(depth) };
            }
        }
        text
    }

    fn operand(&mut self, steps: &[Step], depth: usize) -> String {
        match steps {
            [only @ (Step::Resume(_) | Step::Drop(_) | Step::Call(..))] if self.rng.bool() => {
                self.step(only, depth)
            }
            [header @ Step::Let(..), rest @ ..] if self.rng.bool() => {
                format!("{} {}", self.step(header, depth), self.operand(rest, depth))
            }
            _ => self.block(steps, depth),
        }
    }

    fn block(&mut self, steps: &[Step], depth: usize) -> String {
        let opening = if self.rng.u8(..4) == 0 { String::new() } else { self.gap(depth + 1) };
        let closing = if self.rng.u8(..3) == 0 { String::new() } else { self.gap(depth) };
        format!("({opening}{}{closing})", self.sequence(steps, depth + 1))
    }

    fn step(&mut self, step: &Step, depth: usize) -> String {
        match step {
            Step::Word(word) => word.clone(),
            Step::Resume(name) => format!("resume {name}"),
            Step::Drop(name) => format!("drop {name}"),
            Step::Let(name, value) => format!("let {name} = {} in", self.step(value, depth)),
            Step::Block(body) => self.block(body, depth),
            Step::Async(names, body) | Step::Future(names, body) => {
                let keyword = if matches!(step, Step::Async(..)) { "async" } else { "future" };
                let list = names.join(if self.rng.bool() { ", " } else { " " });
                format!("{} {}", format!("{keyword} {list}").trim_end(), self.operand(body, depth))
            }
            Step::Force(name) => format!("force {name}"),
            Step::Try(body, catch, finally) => {
                let blocks =
                    [("try", Some(body)), ("catch", catch.as_ref()), ("finally", finally.as_ref())];
                let part = |(keyword, block): (_, Option<&Vec<_>>)| {
                    Some(format!("{keyword} {}", self.block(block?, depth)))
                };
                blocks.into_iter().filter_map(part).collect::<Vec<_>>().join(" ")
            }
            Step::Headed(head, body) => format!("{head} {}", self.operand(body, depth)),
            Step::If(first, None) => format!("if ready {}", self.operand(first, depth)),
            Step::If(first, Some(second)) => {
                format!(
                    "if ready {} else {}",
                    self.operand(first, depth),
                    self.operand(second, depth)
                )
            }
            Step::Call(index, arguments) if self.inlines => {
                let (parameters, body) = &self.program.procedures[*index];
                let bindings = parameters
                    .iter()
                    .zip(arguments)
                    .map(|(name, value)| format!("let {name} = {value} in "));
                format!("({}{})", bindings.collect::<String>(), self.block(body, depth))
            }
            Step::Call(index, arguments) => {
                self.called[*index] = true;
                format!("call f{index}({})", arguments.join(", "))
            }
        }
    }
}
