//! Tells in a hover which work steps may run at the same time as one.

use syntax::clocks::SyntaxNode;

use super::ClocksSource;
use crate::calculus::features::Snapshot;
use crate::machine::{self, Semantics};
use crate::model::{Source, editor_meter, list_steps};

/// A hover compiles the whole file and then searches, so both have a bound.
const HOVER_BYTES: usize = 2 << 20;
const HOVER_STEPS: u64 = 200_000;

impl Snapshot {
    /// `None` if the program cannot run.
    pub(in crate::calculus::features) fn describe_overlap(
        &self,
        step: &SyntaxNode,
    ) -> Option<String> {
        if usize::from(self.text().len()) > HOVER_BYTES {
            return Some(
                "The file is too large to search for what may run at the same time.".into(),
            );
        }
        let compiled = self.compile().ok()?;
        let Some(at) = compiled.location(self.source_map().place(step)?) else {
            return Some("The main program never calls this code.".into());
        };
        let source = ClocksSource::new(self, compiled);
        let meter = editor_meter(&source, HOVER_STEPS);
        let found = machine::overlaps(source.code(), Semantics::Strict, Some(at), meter);
        Some(match (found.steps.get(&at), found.is_complete) {
            (Some(others), is_complete) if !others.is_empty() => {
                let doubt = if is_complete {
                    ""
                } else {
                    " The search met its limit, so there may be more."
                };
                format!(
                    "It may run at the same time as {}.{doubt}",
                    list_steps(&source, at, others, "`")
                )
            }
            (Some(_), true) => "No other work step can run at the same time.".into(),
            (None, true) => "No schedule reaches it.".into(),
            (_, false) => "The search for what may run at the same time met its limit.".into(),
        })
    }
}
