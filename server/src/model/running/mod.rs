//! Runs a document on the machine, and puts what happens in the programmer's terms.
//!
//! `story` and `timeline` see the program only as a [`Source`], whatever its language.

mod overlap;
mod source;
mod story;
pub(crate) mod timeline;

use std::ops::ControlFlow;

use rowan::{TextRange, TextSize};

pub(crate) use self::overlap::list_steps;
pub(crate) use self::source::{Source, Spot, TEXT_CHARS, shortened};
pub(crate) use self::story::{Step, Story};
use crate::machine::{self, Bound, Exploration, Meter, Outcome, Semantics, Trace};

/// The effort, in steps, of each search that an editor waits for.
const EDITOR_STEPS: u64 = 1_000_000;

/// A program without syntax errors, ready to run. It need not be well typed.
pub(crate) struct Runnable<'a> {
    source: Box<dyn Source + 'a>,
    semantics: Semantics,
    /// In X10, the method that runs.
    pub(crate) method: Option<String>,
}

/// Where a run can begin: a main program, or an X10 method.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct EntryPoint {
    pub(crate) range: TextRange,
    pub(crate) method: Option<String>,
    /// Why the analysis of it is not complete, in words that follow its name.
    pub(crate) unfinished: Option<&'static str>,
}

/// Which X10 method to run.
#[derive(Clone, Copy, Default)]
pub(crate) struct Start<'a> {
    pub(crate) method: Option<&'a str>,
    /// Without a name, the method around this is preferred.
    pub(crate) offset: Option<TextSize>,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum NotRunnable {
    #[error("line {line} has a syntax error: {message}")]
    SyntaxError { line: u32, message: String },
    #[error("no method of this file uses a clock")]
    NoClocks,
    #[error("no method `{name}` uses a clock; these do: {}", known.join(", "))]
    NoSuchMethod { name: String, known: Vec<String> },
}

impl<'a> Runnable<'a> {
    pub(crate) fn new(
        source: impl Source + 'a,
        semantics: Semantics,
        method: Option<String>,
    ) -> Self {
        Self { source: Box::new(source), semantics, method }
    }

    pub(crate) fn run(&self, seed: u64, meter: Meter<'_>) -> Trace {
        machine::run(self.source.code(), self.semantics, seed, meter)
    }

    pub(crate) fn explore(&self, meter: Meter<'_>) -> Exploration {
        let mut exploration = machine::explore(self.source.code(), self.semantics, meter);
        if self.source.is_partial() && exploration.trace.outcome == Outcome::Ok {
            exploration.trace.outcome = Outcome::Incomplete(Bound::Instances);
        }
        exploration
    }

    /// The schedule with this seed. With none, one that goes wrong, if a short search finds any.
    pub(crate) fn telling_trace(&self, seed: Option<u64>) -> Trace {
        let trace = self.run(seed.unwrap_or_default(), editor_meter(&*self.source, EDITOR_STEPS));
        if seed.is_some() || trace.outcome.is_fault() {
            return trace;
        }
        let found = self.explore(editor_meter(&*self.source, EDITOR_STEPS)).trace;
        if found.outcome.is_fault() { found } else { trace }
    }

    pub(crate) fn story<'b>(&'b self, trace: &'b Trace) -> Story<'b> {
        Story::new(trace, &*self.source)
    }

    /// The story as an SVG document.
    pub(crate) fn timeline(&self, story: &Story<'_>) -> String {
        let meter = editor_meter(&*self.source, EDITOR_STEPS);
        timeline::draw(story, &machine::overlaps(self.source.code(), self.semantics, None, meter))
    }
}

/// An edit of the document ends a search that has this meter.
pub(crate) fn editor_meter(source: &dyn Source, steps: u64) -> Meter<'_> {
    Meter::watched(steps, |_| {
        source.unwind_if_cancelled();
        ControlFlow::Continue(())
    })
}
