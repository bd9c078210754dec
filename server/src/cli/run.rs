//! `x10clocks run` and `x10clocks explore`: what a program does on one schedule, or on any.

use std::fs;
use std::io::IsTerminal;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Context, ensure};
use indicatif::{ProgressBar, ProgressStyle};
use signal_hook::consts::SIGINT;

use super::console::{self, Stream};
use super::input::Input;
use super::sources::Sources;
use super::{Status, trace};
use crate::model::{Bound, Language, Meter, Outcome, Runnable, Semantics, Start, Trace};

/// A search that ends sooner shows no progress.
const PROGRESS_DELAY: Duration = Duration::from_millis(300);

#[derive(clap::Args)]
pub(super) struct RunArgs {
    #[command(flatten)]
    common: Common,
    /// Picks the schedule and the outcomes of the conditions
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Stop after this many steps
    #[arg(long, value_name = "N", default_value_t = 1_000_000)]
    max_steps: u64,
}

#[derive(clap::Args)]
pub(super) struct ExploreArgs {
    #[command(flatten)]
    common: Common,
    /// Give up after this many steps in all
    #[arg(long, value_name = "N", default_value_t = 20_000_000)]
    max_steps: u64,
}

#[derive(clap::Args)]
struct Common {
    /// The program, or `-` for standard input
    file: PathBuf,
    /// Whose rules the clocks follow [default: strict; in an X10 file always x10]
    #[arg(long, value_enum)]
    semantics: Option<RuleSet>,
    /// In an X10 file, the method to run [default: one with a fault, or else `main`]
    #[arg(long, value_name = "NAME")]
    method: Option<String>,
    /// How to print the verdict and the trace
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Also draw the trace as a timeline, in this file; `-` prints it in place of the trace
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
}

impl Common {
    fn runs_methods(&self) -> bool {
        Language::of(&self.file).is_some_and(Language::runs_methods)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum RuleSet {
    /// The paper's: every resume and drop is explicit
    Strict,
    /// X10's: `next` resumes, an activity's end drops, and `finish` keeps its clocks
    X10,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Format {
    /// A table of the steps, and then the verdict
    #[default]
    Text,
    /// One object
    Json,
}

pub(super) fn run(args: &RunArgs) -> anyhow::Result<Status> {
    execute(&args.common, |program| Ok((program.run(args.seed, Meter::new(args.max_steps)), None)))
}

pub(super) fn explore(args: &ExploreArgs) -> anyhow::Result<Status> {
    execute(&args.common, |program| {
        // The first Ctrl-C ends the search with a verdict. Any later one ends the process.
        let is_over = Arc::new(AtomicBool::new(false));
        signal_hook::flag::register_conditional_default(SIGINT, is_over.clone())
            .and_then(|_| signal_hook::flag::register(SIGINT, is_over.clone()))
            .context("cannot listen for interrupts")?;
        let (start, mut progress) = (Instant::now(), None);
        let exploration = program.explore(Meter::watched(args.max_steps, |steps| {
            if start.elapsed() > PROGRESS_DELAY {
                progress.get_or_insert_with(|| progress_bar(args.max_steps)).set_position(steps);
            }
            match is_over.load(Ordering::Relaxed) {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            }
        }));
        is_over.store(true, Ordering::Relaxed);
        progress.iter().for_each(ProgressBar::finish_and_clear);
        Ok((exploration.trace, Some(exploration.states)))
    })
}

fn progress_bar(limit: u64) -> ProgressBar {
    const TEMPLATE: &str =
        "exploring {wide_bar} {human_pos} of at most {human_len} steps, {elapsed}";
    let style = ProgressStyle::with_template(TEMPLATE).expect("a valid template");
    let is_shown = std::io::stderr().is_terminal();
    if is_shown { ProgressBar::new(limit).with_style(style) } else { ProgressBar::hidden() }
}

/// `work` gives a trace and, if it searched, the number of states.
fn execute(
    args: &Common,
    work: impl FnOnce(&Runnable<'_>) -> anyhow::Result<(Trace, Option<u64>)>,
) -> anyhow::Result<Status> {
    ensure!(
        args.method.is_none() || args.runs_methods(),
        "--method is for `*.x10` files; a `*.clocks` program runs from its main part"
    );
    if args.runs_methods() && args.semantics == Some(RuleSet::Strict) {
        console::warning("--semantics strict is ignored: an X10 file runs by X10's rules");
    }
    let start = Start { method: args.method.as_deref(), offset: None };
    let input = Input::new(&args.file);
    let sources = Sources::of_one(&input)?;
    let (snapshot, _) = sources.open(&input)?;
    let semantics = match args.semantics {
        None | Some(RuleSet::Strict) => Semantics::Strict,
        Some(RuleSet::X10) => Semantics::X10,
    };
    let program =
        snapshot.runnable(semantics, start).with_context(|| format!("cannot run {input}"))?;
    if let Some(path) = &args.svg {
        let is_source = Language::of(path).is_some()
            || fs::canonicalize(path).is_ok_and(|it| fs::canonicalize(&args.file).ok() == Some(it));
        ensure!(
            !is_source,
            "--svg names the picture to write, but {} is a program",
            path.display()
        );
    }

    let (trace, states) = work(&program)?;
    let story = program.story(&trace);
    let has_steps = states.is_none() || trace.outcome.is_fault();
    let prints_picture = args.svg.as_deref() == Some(Path::new("-"));
    let stdout = &mut Stream::stdout();
    match &args.svg {
        Some(_) if has_steps && prints_picture => stdout.write(program.timeline(&story))?,
        Some(path) if has_steps => fs::write(path, program.timeline(&story))
            .with_context(|| format!("cannot write {}", path.display()))?,
        Some(_) => console::note("there is no faulty schedule to draw; `x10clocks run` draws any"),
        None => {}
    }
    match args.format {
        _ if prints_picture => {}
        Format::Text => trace::print_text(&story, states, stdout)?,
        Format::Json => trace::print_json(&story, states, &input, snapshot.text(), stdout)?,
    }
    story.caveat().into_iter().for_each(console::note);
    if trace.outcome == Outcome::Incomplete(Bound::Steps) {
        console::note("`--max-steps` raises the limit");
    }
    Ok(match trace.outcome {
        Outcome::Ok => Status::Clean,
        Outcome::Error(_) | Outcome::Deadlock(_) => Status::Findings,
        Outcome::Incomplete(_) => Status::CouldNotRun,
    })
}
