//! The command line. Each subcommand is a module with an `Args` and a `run`.

mod annotate;
mod check;
mod console;
mod explain;
mod fixing;
mod fmt;
mod input;
mod names;
mod printable;
mod report;
mod rewrite;
mod run;
mod sources;
mod trace;
mod watch;

use std::process::ExitCode;
use std::thread;

use anyhow::Context;
use clap::{ColorChoice, CommandFactory, Parser, Subcommand};

use self::console::Stream;
use crate::ide;

/// Catches misuse of X10 clocks, on the command line and as a language server.
#[derive(Parser)]
#[command(
    name = "x10clocks",
    version,
    after_help = "Exit status: 0 clean (warnings allowed), 1 findings, 2 could not run."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// When to colour the output
    #[arg(long, global = true, value_name = "WHEN", default_value_t, display_order = 100)]
    color: ColorChoice,
}

#[derive(Subcommand)]
enum Command {
    /// Report misuse of clocks, and optionally fix it
    Check(check::Args),
    /// Print a program with the state of each line: Γ, R and Q
    Annotate(annotate::Args),
    /// Format programs, keeping every comment
    Fmt(fmt::Args),
    /// Run a program on one seeded schedule, and print its trace
    Run(run::RunArgs),
    /// Search every schedule for an error or a deadlock
    Explore(run::ExploreArgs),
    /// Explain a diagnostic code, or list them all
    Explain(explain::Args),
    /// Count the names in X10 files that have a definition
    Names(names::Args),
    /// Run the language server, for an editor
    Lsp {
        /// Use standard input and output, which is the default; some editors pass this
        #[arg(long)]
        stdio: bool,
    },
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

/// The exit status. Of several outcomes, the greatest counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Clean = 0,
    Findings = 1,
    CouldNotRun = 2,
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> Self {
        Self::from(status as u8)
    }
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    ide::use_huge_pages(false);
    let cli = Cli::parse();
    ide::use_huge_pages(!matches!(cli.command, Command::Lsp { .. }));
    // The engine needs more stack than a main thread is sure to have.
    let outcome = thread::Builder::new()
        .stack_size(ide::STACK_BYTES)
        .spawn(move || run(cli))
        .context("cannot start a thread")
        // A panic has printed its own message.
        .and_then(|thread| thread.join().unwrap_or(Ok(Status::CouldNotRun.into())));
    outcome.unwrap_or_else(|error| {
        console::error(format_args!("{error:#}"));
        Status::CouldNotRun.into()
    })
}

fn run(cli: Cli) -> anyhow::Result<ExitCode> {
    console::choose_color(cli.color);
    let status = match cli.command {
        Command::Check(args) => check::run(&args)?,
        Command::Annotate(args) => annotate::run(&args)?,
        Command::Fmt(args) => fmt::run(&args)?,
        Command::Run(args) => run::run(&args)?,
        Command::Explore(args) => run::explore(&args)?,
        Command::Explain(args) => explain::run(&args)?,
        Command::Names(args) => names::run(&args)?,
        Command::Lsp { stdio: _ } => return Ok(crate::lsp::run()),
        Command::Completions { shell } => print_completions(shell)?,
    };
    Ok(status.into())
}

fn print_completions(shell: clap_complete::Shell) -> anyhow::Result<Status> {
    // The generator panics when a write fails, so it gets a buffer.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "x10clocks", &mut script);
    Stream::stdout().write(&script)?;
    Ok(Status::Clean)
}
