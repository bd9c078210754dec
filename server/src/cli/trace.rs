//! Prints a trace and its verdict, as a table or as JSON.

use std::fmt::Write;

use clap::builder::styling::{AnsiColor, Style};
use serde::Serialize;
use unicode_width::UnicodeWidthStr;

use super::console::{self, Stream};
use super::input::Input;
use super::printable::{self, JsonArray};
use super::report::Span;
use crate::model::{Outcome, Step, Story, Text};

/// A trace can have millions of steps, so it is written in pieces.
const BATCH_BYTES: usize = 1 << 16;

/// The columns are as wide as this many first steps need.
const MEASURED_STEPS: usize = 10_000;

const HEADINGS: [&str; 4] = ["activity", "line", "rule", "phase"];

/// `states` is what a search counted, and `None` for a single run.
pub(super) fn print_text(
    story: &Story<'_>,
    states: Option<u64>,
    stdout: &mut Stream,
) -> anyhow::Result<()> {
    let is_colored = stdout.is_colored;
    let paint = |style: Style| if is_colored { style } else { Style::new() };
    let cells = |step: &Step| {
        let file = step.spot.file.as_ref().map(|file| file.name() + ":").unwrap_or_default();
        let line = format!("{file}{}", step.spot.line);
        [step.activity.to_string(), line, step.rule.into(), step.phase_list()]
    };
    let mut widths = HEADINGS.map(str::len);
    for step in story.steps(0).take(MEASURED_STEPS) {
        widths
            .iter_mut()
            .zip(cells(&step))
            .for_each(|(width, cell)| *width = cell.width().max(*width));
    }
    let row = |[activity, line, rule, phase]: [String; 4], text: &str, style: Style| {
        let [first, second, third, fourth] = widths;
        let padding = " ".repeat(fourth.saturating_sub(phase.width()));
        let row =
            format!("{activity:first$}  {line:>second$}  {rule:third$}  {phase}{padding}  {text}");
        format!("{style}{}{style:#}\n", printable::line(&row))
    };

    let mut output = String::new();
    if story.steps(0).next().is_some() {
        output += &row(HEADINGS.map(String::from), "step", paint(Style::new().bold()));
        if let omitted @ 1.. = story.trace.omitted {
            writeln!(output, "… {} left out", console::count(omitted as usize, "earlier step"))?;
        }
        for step in story.steps(0) {
            let style =
                if step.is_fault { AnsiColor::BrightRed.on_default() } else { Style::new() };
            output += &row(cells(&step), &step.text, paint(style));
            if output.len() > BATCH_BYTES && !flush(&mut output, stdout)? {
                return Ok(());
            }
        }
        output.push('\n');
    }

    let outcome = &story.trace.outcome;
    let color = match outcome {
        Outcome::Ok => AnsiColor::BrightGreen,
        Outcome::Error(_) | Outcome::Deadlock(_) => AnsiColor::BrightRed,
        Outcome::Incomplete(_) => AnsiColor::Yellow,
    };
    let style = paint(color.on_default().bold());
    let message = printable::line(&message(story, states));
    write!(output, "{style}{}{style:#}: {message}", outcome.verdict())?;
    if let Some(states) = states.filter(|_| !outcome.is_fault()) {
        write!(output, " ({})", console::count(states as usize, "state"))?;
    }
    stdout.write(output + "\n")
}

fn message(story: &Story<'_>, states: Option<u64>) -> String {
    match (&story.trace.outcome, states) {
        (Outcome::Ok, Some(_)) => "no schedule reaches an error or a deadlock".into(),
        (Outcome::Incomplete(_), Some(_)) => story.conclusion() + ", with no fault found so far",
        _ => story.conclusion(),
    }
}

/// Tells whether anyone still reads.
fn flush(output: &mut String, stdout: &mut Stream) -> anyhow::Result<bool> {
    stdout.write(std::mem::take(output))?;
    Ok(!stdout.is_closed)
}

#[derive(Serialize)]
struct JsonHead {
    verdict: &'static str,
    message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    states: Option<u64>,
    omitted: u64,
}

#[derive(Serialize)]
struct JsonStep<'a> {
    activity: String,
    /// Only for a step in another file.
    #[serde(skip_serializing_if = "Option::is_none")]
    path: Option<String>,
    #[serde(flatten)]
    span: Span,
    rule: &'static str,
    text: &'a str,
    phase: Option<u32>,
    clocks: Vec<JsonClock<'a>>,
}

#[derive(Serialize)]
struct JsonClock<'a> {
    name: &'a str,
    phase: u32,
}

pub(super) fn print_json(
    story: &Story<'_>,
    states: Option<u64>,
    input: &Input,
    text: &Text,
    stdout: &mut Stream,
) -> anyhow::Result<()> {
    let (verdict, omitted) = (story.trace.outcome.verdict(), story.trace.omitted);
    let mut output =
        printable::json(&JsonHead { verdict, message: message(story, states), states, omitted })?;
    // The trace goes inside the object's closing brace.
    output.pop();
    output += ",\"trace\":";
    let mut array = JsonArray::default();
    for step in story.steps(0) {
        let file = step.spot.file.as_ref();
        output += &array.element(&JsonStep {
            activity: step.activity.to_string(),
            path: file.map(|it| input.spelling_of(&it.path).display().to_string()),
            span: Span::new(file.map_or(text, |it| &it.text), step.spot.range),
            rule: step.rule,
            text: &step.text,
            phase: step.phases.first().map(|&(_, phase)| phase),
            clocks: step
                .phases
                .iter()
                .map(|(name, phase)| JsonClock { name, phase: *phase })
                .collect(),
        })?;
        if output.len() > BATCH_BYTES && !flush(&mut output, stdout)? {
            return Ok(());
        }
    }
    stdout.write(output + array.end().trim_end() + "}\n")
}
