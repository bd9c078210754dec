//! The words above and below a timeline.

use super::svg::text_width;
use super::{MARGIN, Picture, ROW, TEXT_LINE};
use crate::machine::Location;
use crate::model::list_steps;

const PARAGRAPH_CHARS: usize = 54;
const LISTED_OVERLAPS: usize = 12;

impl Picture<'_> {
    pub(super) fn legend(&mut self, y: f32) -> f32 {
        let mut x = MARGIN;
        let entries = [
            ("band", "resumed"),
            ("ink wait", "waits"),
            ("phase boundary", "phase"),
            ("faint thin", "spawn, join"),
        ];
        let force = (!self.layout.forces.is_empty()).then_some(("work thin", "force"));
        for (class, meaning) in entries.into_iter().chain(force) {
            self.svg.line(class, &[(x, y), (x + 20.0, y)]);
            self.svg.text("faint", x + 26.0, y, meaning);
            x += 42.0 + text_width(meaning);
        }
        y + ROW
    }

    pub(super) fn overlap_words(&self, step: Location) -> String {
        list_steps(self.story.source, step, &self.overlaps.steps[&step], "")
    }

    pub(super) fn overlap_list(&mut self, mut y: f32) -> f32 {
        let has_any = |at: &&Location| self.overlaps.steps.get(at).is_some_and(|it| !it.is_empty());
        let mut steps: Vec<_> = self.work.iter().filter(has_any).copied().collect();
        steps.sort_by_key(|&at| self.story.source.spot(at).range.start());
        for at in &steps {
            self.svg.highlight(&format!("w{}", at.0), &format!("o{}", at.0));
        }
        let heading = match (steps.is_empty(), self.overlaps.is_complete) {
            _ if self.work.is_empty() => return y,
            (true, true) => "None of these work steps can overlap with another.",
            (true, false) => "The search for overlaps met its limit.",
            (false, true) => "May run at the same time:",
            (false, false) => "May run at the same time (the search met its limit):",
        };
        y = self.paragraph("ink bold", y, heading);
        for &at in steps.iter().take(LISTED_OVERLAPS) {
            let spot = self.story.source.spot(at);
            let words = format!("{} ({}) with {}", spot.text, spot.place(), self.overlap_words(at));
            y = self.paragraph("ink", y, &words);
        }
        if let more @ 1.. = steps.len().saturating_sub(LISTED_OVERLAPS) {
            y = self.paragraph(
                "faint",
                y,
                &format!("Point at a work step to see the other {more}."),
            );
        }
        y + MARGIN
    }

    /// Wraps the text, from `y` down. Gives the y after it.
    pub(super) fn paragraph(&mut self, class: &str, mut y: f32, text: &str) -> f32 {
        let mut lines = vec![String::new()];
        for word in text.split_inclusive(' ') {
            match lines.last_mut().filter(|it| it.chars().count() + word.len() <= PARAGRAPH_CHARS) {
                Some(line) => line.push_str(word),
                None => lines.push(format!("  {word}")),
            }
        }
        for line in lines.iter().filter(|line| !line.is_empty()) {
            self.svg.text(class, MARGIN, y + TEXT_LINE / 2.0, line.trim_end());
            y += TEXT_LINE;
        }
        y
    }
}
