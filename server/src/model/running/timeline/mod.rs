//! Draws a trace as a timeline: a lane for each activity, with time going down.

mod ending;
mod layout;
mod notes;
mod svg;

use std::collections::BTreeSet;

use self::layout::{Lane, Layout, Mark};
pub(crate) use self::svg::Svg;
use self::svg::{CHAR_WIDTH, text_width};
use super::source::shortened;
use super::{Step, Story};
use crate::machine::{Action, ActivityId, Event, Location, Mode, Outcome, Overlaps, Wait};

const MARGIN: f32 = 16.0;
const ROW: f32 = 22.0;
const TEXT_LINE: f32 = 17.0;
/// From a lane's line to its labels.
const INDENT: f32 = 12.0;
const LABEL_CHARS: usize = 24;

/// Of a longer timeline, the middle is left out.
const FIRST_ROWS: u32 = 80;
const LAST_ROWS: u32 = 30;

struct Picture<'a> {
    story: &'a Story<'a>,
    overlaps: &'a Overlaps,
    layout: &'a Layout<'a>,
    svg: Svg,
    /// The x of each lane and of the crowd's, if there is one, and then the right edge.
    columns: Vec<f32>,
    /// The y of row 0.
    top: f32,
    /// How many rows are left out after the first ones.
    skipped: u32,
    /// The work steps that are drawn.
    work: BTreeSet<Location>,
}

pub(crate) fn draw(story: &Story<'_>, overlaps: &Overlaps) -> String {
    let layout = &Layout::new(story.trace);
    let skipped = Some(layout.rows.saturating_sub(FIRST_ROWS + LAST_ROWS)).filter(|&it| it > 1);
    let (svg, columns, work) = Default::default();
    let skipped = skipped.unwrap_or(0);
    let mut picture = Picture { story, overlaps, layout, svg, columns, top: 0.0, skipped, work };

    let outcome = &story.trace.outcome;
    let title = format!("{}: {}", outcome.verdict(), story.conclusion().replace('`', ""));
    let class = if outcome.is_fault() { "fault bold" } else { "ink bold" };
    let y = picture.paragraph(class, MARGIN, &title);
    let caveat = story.caveat().unwrap_or_default().replace('`', "");
    picture.top = picture.paragraph("faint", y, &caveat) + 2.0 * ROW;
    picture.measure();
    picture.boundaries();
    for (&activity, lane) in &layout.lanes {
        picture.lane(activity, lane);
    }
    picture.crowd();
    picture.gap();
    let y = picture.ending();
    let y = picture.legend(y);
    let y = picture.overlap_list(y);
    picture.svg.finish(&title, MARGIN, y)
}

impl Picture<'_> {
    /// Makes each lane as wide as its longest label.
    fn measure(&mut self) {
        let boundaries = self.layout.boundaries.keys().filter(|&&row| self.is_shown(row));
        let gutter =
            boundaries.map(|&row| text_width(&self.boundary_label(row))).fold(0.0, f32::max);
        let mut x = MARGIN + gutter + INDENT;
        let ending = self.story.ending().filter(|step| step.is_fault).collect::<Vec<_>>();
        for (&activity, lane) in &self.layout.lanes {
            self.columns.push(x);
            let marks = lane.marks.iter().filter(|mark| self.is_shown(mark.row));
            let faults = ending.iter().filter(|step| step.activity == activity);
            let labels = marks.map(|mark| self.label(mark)).chain(self.heading(activity, lane));
            let labels = labels.chain(faults.map(|step| self.fault_label(step)));
            x += labels.map(|it| text_width(&it)).fold(0.0, f32::max) + 3.0 * INDENT;
        }
        self.columns.push(x);
        if self.layout.hidden > 0 {
            self.columns.push(x + LABEL_CHARS as f32 * CHAR_WIDTH);
        }
    }

    fn is_shown(&self, row: u32) -> bool {
        row <= FIRST_ROWS || row > FIRST_ROWS + self.skipped
    }

    /// The rows that are left out share one.
    fn y(&self, row: u32) -> f32 {
        let lift = row.saturating_sub(FIRST_ROWS + 1).min(self.skipped.saturating_sub(1));
        self.top + (row - lift) as f32 * ROW
    }

    /// That of the crowd, for an activity without a lane.
    fn x(&self, activity: ActivityId) -> f32 {
        let lanes = &self.layout.lanes;
        self.columns[lanes.get_index_of(&activity).unwrap_or(lanes.len())]
    }

    fn right(&self) -> f32 {
        self.columns[self.columns.len() - 1] - INDENT
    }

    fn heading(&self, activity: ActivityId, lane: &Lane<'_>) -> [String; 2] {
        let origin = lane.spawn.map(|(at, ..)| self.story.source.spot(at).place());
        let name = match lane.siblings {
            0 => activity.to_string(),
            siblings => format!("{activity}, 1 of {}", siblings + 1),
        };
        [
            name,
            origin.unwrap_or_else(|| if activity == ActivityId::MAIN { "main" } else { "" }.into()),
        ]
    }

    fn label(&self, mark: &Mark<'_>) -> String {
        match mark.count {
            1 => self.event_label(mark.event),
            count => format!("async ×{count}"),
        }
    }

    fn event_label(&self, event: &Event) -> String {
        let text = match event.action {
            Action::Async(_) => self.story.source.spot(event.at).text.clone(),
            Action::Next if event.clocks.iter().any(|it| it.1.mode != Mode::Both) => {
                format!("next → {}", self.story.step(event).phase_list())
            }
            _ => self.story.step(event).text,
        };
        let text =
            text.strip_suffix(" (implicit)").map_or_else(|| text.clone(), |it| format!("({it})"));
        shortened(&text, LABEL_CHARS)
    }

    fn fault_label(&self, step: &Step) -> String {
        let is_end = step.rule == "E-act";
        shortened(if is_end { "end" } else { &step.spot.text }, LABEL_CHARS)
    }

    fn boundary_label(&self, row: u32) -> String {
        let phases = &self.layout.boundaries[&row];
        let ((clock, phase), more) = (phases[0], phases.len() - 1);
        let name = shortened(&self.story.clock_name(clock), LABEL_CHARS / 2);
        if more == 0 {
            format!("{name}: phase {phase}")
        } else {
            format!("{name}: phase {phase} +{more}")
        }
    }

    fn boundaries(&mut self) {
        for &row in self.layout.boundaries.keys() {
            if self.is_shown(row) {
                let y = self.y(row) - ROW / 2.0;
                self.svg.line("phase boundary", &[(MARGIN, y), (self.right(), y)]);
                self.svg.text("phase", MARGIN, y + ROW / 2.0, &self.boundary_label(row));
            }
        }
    }

    fn column_heading(&mut self, x: f32, [name, origin]: [String; 2]) {
        self.svg.text("ink bold", x - 4.0, self.top - ROW, &name);
        self.svg.text("faint", x - 4.0, self.top - ROW + TEXT_LINE - 2.0, &origin);
    }

    fn lane(&mut self, activity: ActivityId, lane: &Lane<'_>) {
        let x = self.x(activity);
        self.column_heading(x, self.heading(activity, lane));
        let mut y = self.y(lane.first_row()) + ROW / 2.0 - 2.0;
        if let Some((_, parent, _)) = lane.spawn.filter(|&(.., row)| self.is_shown(row)) {
            self.svg.arrow("faint thin", &[(self.x(parent), y), (x, y)]);
        }
        let mut is_resumed = lane.begins_resumed;
        for mark in &lane.marks {
            let may_wait =
                matches!(mark.event.action, Action::Next | Action::Join(_) | Action::Force(_));
            self.stretch(x, y, self.y(mark.row), is_resumed, may_wait);
            (y, is_resumed) = (self.y(mark.row), mark.is_resumed);
        }

        let end = self.y(lane.last_row()) + ROW / 2.0 - 2.0;
        match (lane.end, self.wait_of(activity)) {
            (Some(finish), _) => {
                self.stretch(x, y, end, false, false);
                self.svg.line("ink", &[(x - 5.0, end), (x + 5.0, end)]);
                let join = finish.and_then(|it| self.layout.joins.get(&it));
                let forces = self.layout.forces.iter().filter(|it| it.0 == activity);
                let forces = forces.map(|&(_, row, waiter)| ("work thin", (row, waiter)));
                for (class, (row, waiter)) in
                    join.map(|&it| ("faint thin", it)).into_iter().chain(forces)
                {
                    if self.is_shown(row) {
                        let y = self.y(row) - ROW / 2.0 + 1.0;
                        self.svg.arrow(class, &[(x, end), (x, y), (self.x(waiter), y)]);
                    }
                }
            }
            (None, Some(_)) => self.stretch(x, y, self.y(self.layout.rows + 1), is_resumed, true),
            (None, None) => self.stretch(x, y, self.y(lane.last_row() + 1), is_resumed, false),
        }
        for mark in &lane.marks {
            if self.is_shown(mark.row) {
                self.mark(x, mark.row, mark.event, &self.label(mark));
            }
        }
    }

    /// A piece of a lane's line. One that passes a row on its way to a `next` or a join is a wait.
    fn stretch(&mut self, x: f32, from: f32, to: f32, is_resumed: bool, may_wait: bool) {
        if to <= from {
            return;
        }
        if is_resumed {
            self.svg.line("band", &[(x, from), (x, to)]);
        }
        let class = if may_wait && to - from > ROW { "ink wait" } else { "ink" };
        self.svg.line(class, &[(x, from), (x, to)]);
    }

    fn wait_of(&self, activity: ActivityId) -> Option<&Wait> {
        let Outcome::Deadlock(deadlock) = &self.story.trace.outcome else { return None };
        deadlock.cycle.iter().chain(&deadlock.others).find(|wait| wait.activity == activity)
    }

    fn mark(&mut self, x: f32, row: u32, event: &Event, label: &str) {
        let step = self.story.step(event);
        let Step { activity, rule, text, spot, .. } = &step;
        let mut tooltip = format!("{activity}, {}: {text} ({rule})", spot.place());
        if !step.phases.is_empty() {
            tooltip += &format!("\nphase {}", step.phase_list());
        }
        let (mut class, mut ink, mut radius) = (String::new(), "ink", 3.0);
        if event.action == Action::Work {
            (class, ink, radius) = (format!("w{}", event.at.0), "work bold", 4.5);
            self.work.insert(event.at);
            if let Some(others) = self.overlaps.steps.get(&event.at).filter(|it| !it.is_empty()) {
                tooltip += &format!("\nmay overlap with {}", self.overlap_words(event.at));
                let nearby = others.iter().take(FIRST_ROWS as usize);
                class.extend(nearby.map(|other| format!(" o{}", other.0)));
            }
        }
        if matches!(event.action, Action::Throw { .. } | Action::Catch) {
            (ink, radius) = ("thrown bold", 4.5);
        }
        let y = self.y(row);
        self.svg.step(&class, spot.own_line(), &tooltip, |svg| {
            target(svg, x, y, label);
            svg.dot(ink, x, y, radius);
            svg.text(ink, x + INDENT, y, label);
        });
    }

    /// The lane that all other activities share.
    fn crowd(&mut self) {
        let Layout { lanes, hidden, crowd, .. } = self.layout;
        if *hidden == 0 {
            return;
        }
        let x = self.columns[lanes.len()];
        let noun = if *hidden == 1 { "activity" } else { "activities" };
        self.column_heading(x, [format!("{hidden} more"), noun.into()]);
        if let Some((&first, &last)) = crowd.keys().next().zip(crowd.keys().next_back()) {
            let [from, to] = [self.y(first) - ROW / 2.0, self.y(last) + ROW / 2.0];
            for x in [x - 3.0, x, x + 3.0] {
                self.svg.line("faint thin", &[(x, from), (x, to)]);
            }
        }
        for (&row, steps) in crowd {
            match (self.is_shown(row), steps.count) {
                (false, _) => {}
                (true, count) if steps.is_uniform => {
                    let label = format!("{count}× {}", self.event_label(steps.first));
                    self.mark(x, row, steps.first, &label);
                }
                (true, count) => {
                    self.svg.text("faint", x + INDENT, self.y(row), &format!("{count} steps"))
                }
            }
        }
    }

    fn gap(&mut self) {
        if self.skipped > 0 {
            let y = self.y(FIRST_ROWS + 1);
            self.svg.rectangle("paper", (0.0, y - ROW / 2.0 + 1.0), (self.right(), ROW - 2.0));
            self.svg.text(
                "faint",
                self.columns[0] - 4.0,
                y,
                &format!("⋮ {} rows left out", self.skipped),
            );
        }
    }
}

/// What the pointer hits, and what lights up.
fn target(svg: &mut Svg, x: f32, y: f32, label: &str) {
    let size = (text_width(label) + 2.0 * INDENT + 2.0, ROW - 4.0);
    svg.rectangle("target", (x - INDENT + 2.0, y - size.1 / 2.0), size);
}
