//! `x10clocks annotate`: prints the state of each line, as the paper's listings do.

use std::borrow::Cow;
use std::ops::Range;
use std::path::PathBuf;

use serde::{Serialize, Serializer};

use super::Status;
use super::console::{self, Stream};
use super::input::Input;
use super::printable::JsonArray;
use super::sources::Sources;
use crate::ide::Snapshot;
use crate::model::{ALIGNED_WIDTH, LineState, Severity, Text, display_width};

/// The states of a whole file need not fit in memory, so they are fetched in batches.
const BATCH_BYTES: usize = 8 << 20;

/// Each batch runs the checker up to its lines, so batches double from this size while they fit.
const FIRST_BATCH_LINES: u32 = 2048;

/// With the whole of Γ on every line, the listing of a chain of `let`s would be quadratic.
const LISTED_MEMBERS: usize = 32;

const TAB_WIDTH: usize = 8;

#[derive(clap::Args)]
pub(super) struct Args {
    /// The program, or `-` for standard input
    file: PathBuf,
    /// How to print the states
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Format {
    /// The listing, with the states in comments
    #[default]
    Text,
    /// An array with one object per line of code
    Json,
}

pub(super) fn run(args: &Args) -> anyhow::Result<Status> {
    let input = Input::new(&args.file);
    let (snapshot, _) = Sources::of_one(&input)?.open(&input)?;
    let mut stdout = Stream::stdout();
    match args.format {
        Format::Text => print_listing(&snapshot, &mut stdout)?,
        Format::Json => print_json(&snapshot, &mut stdout)?,
    }

    if snapshot.diagnostics().shown.iter().all(|it| it.severity != Severity::Error) {
        return Ok(Status::Clean);
    }
    console::note(format_args!("{input} has errors; `x10clocks check` shows them"));
    Ok(Status::Findings)
}

fn batches(
    snapshot: &Snapshot,
    members: usize,
) -> impl Iterator<Item = (Range<u32>, Vec<LineState>)> {
    let line_count = snapshot.text().line_count();
    let (mut start, mut length) = (0, FIRST_BATCH_LINES);
    std::iter::from_fn(move || {
        let wanted = start..line_count.min(start + length);
        if wanted.is_empty() {
            return None;
        }
        let (states, end) = snapshot.line_states(wanted, BATCH_BYTES, members);
        let lines = start..end;
        (start, length) = (end, 2 * (end - start));
        Some((lines, states))
    })
}

fn print_listing(snapshot: &Snapshot, stdout: &mut Stream) -> anyhow::Result<()> {
    let text = snapshot.text();
    let mut column = 0;
    for (lines, states) in batches(snapshot, LISTED_MEMBERS) {
        let widths = states.iter().map(|state| width(code(&split_line(text, state.line).0)));
        column = widths.filter(|&width| width <= ALIGNED_WIDTH).fold(column, usize::max);

        let mut states = states.iter().peekable();
        let mut listing = String::new();
        for line in lines {
            let (content, line_break) = split_line(text, line);
            match states.next_if(|state| state.line == line) {
                // A state has no `{-` or `-}`, so this is harmless inside a block comment too.
                Some(state) => {
                    let code = code(&content);
                    let padding = " ".repeat(column.saturating_sub(width(code)));
                    listing.extend([code, &padding, "  // ", &state.text]);
                }
                None => listing.push_str(&content),
            }
            listing.push_str(&line_break);
        }
        stdout.write_source(&listing)?;
        if stdout.is_closed {
            break;
        }
    }
    Ok(())
}

/// A line's content and the break that ends it.
fn split_line(text: &Text, line: u32) -> (Cow<'_, str>, Cow<'_, str>) {
    let content = text.line_range(line);
    let line_break = rowan::TextRange::new(content.end(), text.line_range(line + 1).start());
    (text.str(content), text.str(line_break))
}

/// The line without the state that an earlier run put at its end.
fn code(line: &str) -> &str {
    let is_state = |rest: &str| {
        let last = rest.rsplit_once(" Q=").map_or("", |(_, quiescent)| quiescent);
        let is_set = matches!(last, "∅" | "⊥")
            || (last.starts_with('{') && last.find('}') == Some(last.len() - 1));
        is_set && !rest.contains('-')
    };
    match line.rsplit_once("  // Γ=") {
        Some((code, rest)) if is_state(rest) => code.trim_end(),
        _ => line.trim_end(),
    }
}

fn width(line: &str) -> usize {
    display_width(line.chars(), TAB_WIDTH)
}

#[derive(Serialize)]
struct JsonState {
    line: u32,
    #[serde(serialize_with = "object_in_order")]
    gamma: Vec<(String, Option<u32>)>,
    registered: Vec<u32>,
    quiescent: Vec<u32>,
}

fn object_in_order<S: Serializer>(
    gamma: &[(String, Option<u32>)],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_map(gamma.iter().map(|(name, clock)| (name, clock)))
}

fn print_json(snapshot: &Snapshot, stdout: &mut Stream) -> anyhow::Result<()> {
    let mut array = JsonArray::default();
    for (_, states) in batches(snapshot, usize::MAX) {
        let mut elements = String::new();
        for LineState { line, gamma, registered, quiescent, text: _ } in states {
            elements +=
                &array.element(&JsonState { line: line + 1, gamma, registered, quiescent })?;
        }
        stdout.write(elements)?;
        if stdout.is_closed {
            break;
        }
    }
    stdout.write(array.end())
}
