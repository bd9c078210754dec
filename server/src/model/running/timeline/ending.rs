//! The error or the deadlock with which a timeline ends.

use super::{INDENT, Picture, ROW, Step, target};
use crate::machine::{Cause, Outcome, Wait};

impl Picture<'_> {
    /// The error, or the deadlock's waits and under them its cycle. Gives the y that is next free.
    pub(super) fn ending(&mut self) -> f32 {
        let mut y = self.y(self.layout.rows + 1);
        match &self.story.trace.outcome {
            Outcome::Error(fault) => {
                let row = self.layout.lanes[&fault.activity].last_row() + 1;
                self.fault(&self.story.failure(fault), self.y(row));
            }
            Outcome::Deadlock(deadlock) => {
                let (lanes, waits_y) = (&self.layout.lanes, y);
                for wait in deadlock.others.iter().filter(|it| lanes.contains_key(&it.activity)) {
                    self.fault(&self.story.wait(wait, false), waits_y);
                }
                for wait in deadlock.cycle.iter().filter(|it| lanes.contains_key(&it.activity)) {
                    self.fault(&self.story.wait(wait, true), waits_y);
                    y += ROW;
                    self.edge(wait, waits_y + 9.0, y);
                }
            }
            Outcome::Ok | Outcome::Incomplete(_) => {}
        }
        y + 1.5 * ROW
    }

    fn fault(&mut self, step: &Step, y: f32) {
        let (x, label) = (self.x(step.activity), self.fault_label(step));
        let ink = if step.is_fault { "fault bold" } else { "faint" };
        self.svg.step("", step.spot.own_line(), &step.text.replace('`', ""), |svg| {
            target(svg, x, y, &label);
            svg.dot(ink, x, y, 7.0);
            svg.line("paper", &[(x - 3.0, y - 3.0), (x + 3.0, y + 3.0)]);
            svg.line("paper", &[(x - 3.0, y + 3.0), (x + 3.0, y - 3.0)]);
            svg.text(ink, x + INDENT, y, &label);
        });
    }

    /// An arrow from a waiting activity, down to `y` and up to the one that it waits for.
    fn edge(&mut self, wait: &Wait, top: f32, y: f32) {
        let from = self.x(wait.activity) - 4.0;
        let to = self.x(wait.awaited().unwrap_or(wait.activity)) + 4.0;
        self.svg.arrow("fault", &[(from, top), (from, y), (to, y), (to, top)]);
        let (activity, name) = (wait.activity, |clock| self.story.clock_name(clock));
        let words = match wait.cause {
            Cause::Finish { child, .. } | Cause::Future(child) => {
                format!("{activity} waits for {child} to end")
            }
            Cause::Clock { clock, holder, .. } => {
                format!("{activity} waits for {holder} on {}", name(clock))
            }
            Cause::Condition => format!("{activity} waits for a condition"),
            Cause::Doubled { clock, .. } => {
                format!("{activity} waits on {}, listed twice", name(clock))
            }
        };
        let lanes = self.columns[self.columns.len() - 2];
        self.svg.text("fault", lanes + INDENT + 4.0, y, &words);
    }
}
