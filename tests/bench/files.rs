//! The generated files. Each is correct but for one standing diagnostic on its last line, whose
//! position shows whether an answer reflects a new line above it.

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Shape {
    Procedures,
    Activities,
    Flat,
    Lets,
    Python,
}

pub(crate) struct File {
    pub(crate) shape: Shape,
    pub(crate) lines: Vec<String>,
    /// Lines that end with a name and that cannot be deleted without a fault: a `drop`, or in
    /// Python an assignment.
    pub(crate) targets: Vec<usize>,
}

impl Shape {
    pub(crate) const CLOCKS: [Self; 4] =
        [Self::Procedures, Self::Activities, Self::Flat, Self::Lets];

    pub(crate) fn label(self) -> &'static str {
        match self {
            Self::Procedures => "a: procedures",
            Self::Activities => "b: activities",
            Self::Flat => "c: flat",
            Self::Lets => "d: lets",
            Self::Python => "ruff",
        }
    }

    pub(crate) fn generate(self, lines: usize) -> File {
        let mut file = File { shape: self, lines: Vec::new(), targets: Vec::new() };
        match self {
            Self::Procedures => file.procedures(lines),
            Self::Activities => file.activities(lines),
            Self::Flat => file.flat(lines),
            Self::Lets => file.lets(lines),
            Self::Python => file.python(lines),
        }
        file.add(match self {
            Self::Python => "undefined()",
            _ => "nxet",
        });
        file
    }
}

impl File {
    pub(crate) fn text(&self) -> String {
        self.lines.join("\n") + "\n"
    }

    /// A line that begins with `!` is a target.
    fn add(&mut self, text: &str) {
        for line in text.lines() {
            self.targets.extend(line.starts_with('!').then_some(self.lines.len()));
            self.lines.push(line.trim_start_matches('!').into());
        }
    }

    /// Each calls the one before it, and the main program calls them all.
    fn procedures(&mut self, lines: usize) {
        let count = lines / 12;
        self.add("def stage0(c) = (resume c; next)");
        for n in 1..=count {
            let previous = n - 1;
            self.add(&format!(
                "def stage{n}(c) = (\n  let d = makeClock in\n  async d (\n    load{n};\n    resume d; next;\n\
                 !    drop d;\n  );\n  store{n};\n!  drop d;\n  if more call stage{previous}(c)\n)"
            ));
        }
        self.add("let c = makeClock in");
        (1..=count).for_each(|n| self.add(&format!("call stage{n}(c);")));
        self.add("drop c;");
    }

    fn activities(&mut self, lines: usize) {
        self.add("let c = makeClock in");
        for n in 0..lines / 10 {
            self.add(&format!(
                "async c (\n  load{n};\n  resume c;\n  compute{n};\n  next;\n  store{n};\n  resume c;\n  next;\n\
                 !  drop c;\n);"
            ));
        }
        self.add("drop c;");
    }

    /// A clock now and then, so that there are drops all over the file.
    fn flat(&mut self, lines: usize) {
        self.add("let c = makeClock in");
        for n in 0..lines / 100 {
            (0..24).for_each(|step| self.add(&format!("load{n};\nresume c;\nstep{step};\nnext;")));
            self.add(&format!("let d = makeClock in\nasync d (drop d);\nstore{n};\n!drop d;"));
        }
        self.add("drop c;");
    }

    /// Each clock is dropped 300 `let`s after it is made.
    fn lets(&mut self, lines: usize) {
        const HELD: usize = 300;
        let count = lines / 2;
        for n in 0..count + HELD {
            if n < count {
                self.add(&format!("let c{n} = makeClock in"));
            }
            if n >= HELD {
                self.add(&format!("!drop c{};", n - HELD));
            }
        }
    }

    fn python(&mut self, lines: usize) {
        for n in 0..lines / 10 {
            self.add(&format!(
                "def stage{n}(items, limit):\n!    total = limit\n    for item in items:\n        if item > {n}:\n            \
                 print(item, total)\n        else:\n            break\n    return total\n\n\n"
            ));
        }
    }
}
