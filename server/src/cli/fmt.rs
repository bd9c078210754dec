//! `x10clocks fmt`: formats programs, or tells which are not formatted.

use std::path::PathBuf;

use anyhow::anyhow;

use super::console::{self, Stream, count};
use super::input::{self, Expanded, Input};
use super::rewrite::{Mode, Printout, Rewrite, rewrite};
use super::{Status, printable};
use crate::ide::Snapshot;
use crate::model::{FormatError, FormatOptions, Language};
use crate::project::Configs;

#[derive(clap::Args)]
pub(super) struct Args {
    /// Files, folders to search for `*.clocks`, or `-` to format standard input to standard output
    #[arg(value_name = "PATH", default_value = ".")]
    paths: Vec<PathBuf>,
    /// List the files that would change, and change none
    #[arg(long)]
    check: bool,
    /// Print the changes as a patch, and change no file
    #[arg(long)]
    diff: bool,
    /// The columns in one level of indentation
    #[arg(
        long,
        value_name = "N",
        default_value_t = FormatOptions::default().indent_width,
        value_parser = clap::value_parser!(u32).range(1..=16)
    )]
    indent: u32,
    /// Indent with tabs
    #[arg(long)]
    tabs: bool,
}

impl Args {
    fn writes(&self) -> bool {
        !self.check && !self.diff
    }
}

enum Outcome {
    Unchanged,
    Changed,
    /// The input is as it was.
    Failed(Status, anyhow::Error),
}

pub(super) fn run(args: &Args) -> anyhow::Result<Status> {
    let configs = Configs::default();
    let Expanded { mut inputs, unsearchable, .. } =
        input::expand(&args.paths, Language::has_formatter, &configs);
    input::ensure_configured(&inputs, &configs)?;
    for other in inputs.extract_if(.., |input| !input.language(Language::default()).has_formatter())
    {
        console::note(format_args!("{other} is left alone: only `*.clocks` files are formatted"));
    }
    let mut status = Status::Clean;
    let mut fail = |how: Status, error: anyhow::Error| {
        console::error(format_args!("{error:#}"));
        status = status.max(how);
    };
    unsearchable.into_iter().for_each(|error| fail(Status::CouldNotRun, error));

    let mut stdout = Stream::stdout();
    let (mut changed, mut unchanged) = (0, 0);
    input::for_each(
        &inputs,
        |input| format(input, args, &configs),
        |input, result| {
            let (outcome, printout) = result.unwrap_or_else(|error| {
                (Outcome::Failed(Status::CouldNotRun, error), Printout::Nothing)
            });
            printout.print(&mut stdout)?;
            match outcome {
                Outcome::Unchanged => unchanged += 1,
                Outcome::Changed if args.check && !args.diff => {
                    changed += 1;
                    stdout.write(printable::line(&format!("Would reformat {input}")) + "\n")?;
                }
                Outcome::Changed => changed += 1,
                Outcome::Failed(how, error) => fail(how, error),
            }
            Ok(())
        },
    )?;

    if changed + unchanged > 0 && inputs != [Input::Stdin] {
        let stdout_is_taken = args.diff || inputs.contains(&Input::Stdin);
        let mut stream = if stdout_is_taken { Stream::stderr() } else { stdout };
        stream.write(summary(args, changed, unchanged))?;
    }
    Ok(if changed > 0 && !args.writes() { status.max(Status::Findings) } else { status })
}

fn format(input: &Input, args: &Args, configs: &Configs) -> anyhow::Result<(Outcome, Printout)> {
    let source = input.read(configs)?;
    let mut snapshot = Snapshot::alone(input.language(Language::default()), &source.text);
    let options =
        FormatOptions { indent_width: args.indent, use_tabs: args.tabs, ..Default::default() };
    let formatted = snapshot.format(options);

    // Also without edits: an editor that filters its buffer through us must get the text back.
    let edits = formatted.as_deref().unwrap_or_default();
    let Rewrite { result, printout } = match (args.diff, args.check) {
        (true, _) => rewrite(input, &source, &mut snapshot, edits, Mode::Diff),
        (false, true) => Rewrite { result: Ok(()), printout: Printout::Nothing },
        (false, false) => rewrite(input, &source, &mut snapshot, edits, Mode::Write),
    };
    let outcome = match (formatted, result) {
        (_, Err(error)) => Outcome::Failed(Status::CouldNotRun, error),
        (Err(FormatError::Syntax(offset)), _) => {
            let line = snapshot.text().line_of(offset) + 1;
            let error = anyhow!("cannot format {input}: line {line} has a syntax error");
            Outcome::Failed(Status::Findings, error)
        }
        (Err(FormatError::TooLarge), _) => {
            let error = anyhow!("cannot format {input}: the result would be too large to check");
            Outcome::Failed(Status::CouldNotRun, error)
        }
        (Err(FormatError::Unsupported), _) => Outcome::Unchanged,
        (Ok(edits), _) if edits.is_empty() => Outcome::Unchanged,
        (Ok(_), _) => Outcome::Changed,
    };
    Ok((outcome, printout))
}

fn summary(args: &Args, changed: usize, unchanged: usize) -> String {
    let verb = if args.writes() { "Reformatted" } else { "Would reformat" };
    match (changed, unchanged) {
        (0, _) => format!("{} already formatted.\n", count(unchanged, "file")),
        (_, 0) => format!("{verb} {}.\n", count(changed, "file")),
        _ => format!("{verb} {}; {unchanged} already formatted.\n", count(changed, "file")),
    }
}
