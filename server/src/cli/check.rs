//! `x10clocks check`: reports diagnostics, and applies or shows the safe fixes.

use std::path::PathBuf;

use anyhow::{Context, ensure};

use super::Status;
use super::console::{self, Stream, count};
use super::fixing::{self, Rewritten};
use super::input::{self, Expanded, Input};
use super::printable;
use super::report::{Finding, Format, Level, Report, Style};
use super::rewrite::{Mode, Rewrite, rewrite};
use super::sources::{Options, Sources};
use super::watch::Watch;
use crate::model::Language;
use crate::project::{Configs, Encoding, SourceFile};

/// How many methods the summary names, of those that were not analysed in full.
const NAMED_METHODS: usize = 5;

#[derive(clap::Args)]
pub(super) struct Args {
    /// Files, folders to search for `*.clocks` and `*.x10`, or `-` for standard input
    #[arg(value_name = "PATH", default_value = ".")]
    paths: Vec<PathBuf>,
    /// Apply the safe fixes, then report what is left; standard input is fixed to standard output
    #[arg(long)]
    fix: bool,
    /// Print the safe fixes as a patch, and change no file
    #[arg(long, conflicts_with = "format")]
    diff: bool,
    /// Warn where X10 breaks the paper's rules, which `*.clocks` files must always keep
    #[arg(long)]
    strict: bool,
    /// Leave X10 to its own rules, even where x10clocks.toml has `strict = true`
    #[arg(long, overrides_with = "strict")]
    no_strict: bool,
    /// Exit with status 1 if there is a warning
    #[arg(long)]
    deny_warnings: bool,
    /// Pass over what this glob matches, in place of `exclude` in x10clocks.toml; may be repeated
    #[arg(long, value_name = "GLOB")]
    exclude: Vec<String>,
    /// Check again whenever a file changes
    #[arg(long, conflicts_with_all = ["fix", "diff"])]
    watch: bool,
    /// The language of standard input, and of files with any other extension
    #[arg(long, value_enum, default_value_t)]
    language: Language,
    /// How to print the diagnostics
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl Args {
    fn rewrite_mode(&self) -> Option<Mode> {
        if self.diff { Some(Mode::Diff) } else { self.fix.then_some(Mode::Write) }
    }
}

/// The outcome for one input.
struct Checked {
    findings: Vec<Finding>,
    omitted: usize,
    encoding: Encoding,
    /// The methods whose analysis a bound has stopped.
    unfinished: Vec<String>,
    rewrite: Option<Rewritten>,
    /// How many of the findings `--fix` would mend.
    fixable: usize,
}

pub(super) fn run(args: &Args) -> anyhow::Result<Status> {
    if !args.watch {
        return run_once(args, None);
    }
    let reads_stdin = args.paths.iter().any(|path| Input::new(path) == Input::Stdin);
    ensure!(!reads_stdin, "`--watch` needs files or folders, not standard input");
    let mut watch = Watch::new(&args.paths)?;
    loop {
        Stream::stdout().clear_screen()?;
        if let Err(error) = run_once(args, Some(&mut watch)) {
            console::error(format_args!("{error:#}"));
        }
        console::note("watching for changes; Ctrl-C stops");
        watch.wait()?;
    }
}

fn run_once(args: &Args, mut watch: Option<&mut Watch>) -> anyhow::Result<Status> {
    let mode = args.rewrite_mode();
    let configs = Configs::excluding(&args.exclude).context("cannot use `--exclude`")?;
    let Expanded { inputs, folders, unsearchable } = input::expand(&args.paths, |_| true, &configs);
    if let Some(watch) = &mut watch {
        let roots = inputs.iter().filter_map(|input| configs.of(input.path()).root.clone());
        watch.cover(roots.chain(folders));
    }
    let is_strict = (args.strict || args.no_strict).then_some(args.strict);
    let searched = args.paths.iter().filter(|path| path.is_dir()).cloned().collect();
    let options = Options { configs, fallback: args.language, is_strict, searched };
    let sources = Sources::index(&inputs, options)?;
    if let Some(watch) = &mut watch {
        watch.cover(sources.folders.clone());
    }
    let mut stdout = Stream::stdout();
    let stdout_is_taken = args.diff || (args.fix && inputs.contains(&Input::Stdin));
    let stream = if stdout_is_taken { Stream::stderr() } else { Stream::stdout() };
    let mut report = Report::new(args.format, stream);
    let style = if args.diff { Style::NoExcerpt } else { report.style() };
    let mut tally = Tally::default();
    let together = mode.map(|mode| fixing::fix_together(&sources, &inputs, mode));
    let mut together = together.transpose()?.unwrap_or_default();

    unsearchable.iter().for_each(|error| report.failure(error));
    input::for_each_by_cost(
        &inputs,
        |input| sources.cost(input),
        |input| check(&sources, input, mode, style),
        |input, checked| {
            let mut checked = match checked {
                Ok(checked) => checked,
                Err(error) => {
                    report.failure(&error);
                    return Ok(());
                }
            };
            checked.rewrite = checked.rewrite.or_else(|| together.remove(input.path()));
            tally.add(&checked);
            if let Some((rewrite, _)) = &checked.rewrite {
                rewrite.printout.print(&mut stdout)?;
                if let Err(error) = &rewrite.result {
                    report.failure(error);
                }
            }
            if args.diff { Ok(()) } else { report_file(&mut report, input, checked) }
        },
    )?;

    if !args.watch {
        // The process is about to end, which frees the index sooner than dropping it would.
        std::mem::forget(sources);
    }
    let status = if report.has_failures() { Status::CouldNotRun } else { tally.status(args) };
    report.finish(&tally.summary(mode))?;
    Ok(status)
}

fn check(
    sources: &Sources,
    input: &Input,
    mode: Option<Mode>,
    style: Style,
) -> anyhow::Result<Checked> {
    let (mut snapshot, encoding) = sources.open(input)?;
    let rewrite = mode.filter(|_| sources.indexed(input).is_none()).map(|mode| {
        let source = SourceFile { text: snapshot.text().rope().to_string(), encoding };
        let fixes = snapshot.fix_all();
        (rewrite(input, &source, &mut snapshot, &fixes.edits, mode), fixes.applied)
    });
    let (diagnostics, omitted) = snapshot.diagnostics_with_fixes();
    let findings: Vec<_> = diagnostics
        .into_iter()
        .map(|(diagnostic, fixes)| Finding::new(input, snapshot.text(), diagnostic, fixes, style))
        .collect();
    let unfinished = snapshot.entry_points().into_iter().filter(|it| it.unfinished.is_some());
    let unfinished = unfinished.filter_map(|it| it.method).collect();
    let is_read_only = || input.path().metadata().is_ok_and(|it| it.permissions().readonly());
    let safe = findings.iter().filter(|it| it.has_safe_fix()).count();
    let fixable = if safe > 0 && is_read_only() { 0 } else { safe };
    Ok(Checked { fixable, findings, omitted, encoding, unfinished, rewrite })
}

fn report_file(report: &mut Report, input: &Input, checked: Checked) -> anyhow::Result<()> {
    let has_findings = !checked.findings.is_empty();
    report.add(checked.findings)?;
    if checked.omitted > 0 {
        let omitted = count(checked.omitted, "more diagnostic");
        report.note(format!("{input} has {omitted}, not shown"));
    }
    // To mistake one single-byte encoding for another hides no code.
    if let Encoding::Legacy { page, is_sure: false } = checked.encoding
        && (has_findings || !page.is_single_byte())
    {
        console::note(format_args!(
            "{input} is not UTF-8 and was read as {}, which is a guess; \
             if its characters look wrong, set `encoding` in x10clocks.toml",
            page.name()
        ));
    }
    Ok(())
}

#[derive(Default)]
struct Tally {
    files: usize,
    errors: usize,
    warnings: usize,
    hints: usize,
    omitted: usize,
    fixable: usize,
    fixes: usize,
    fixed_files: usize,
    unfinished: Vec<String>,
}

impl Tally {
    fn add(&mut self, checked: &Checked) {
        self.files += 1;
        self.omitted += checked.omitted;
        self.fixable += checked.fixable;
        self.unfinished.extend_from_slice(&checked.unfinished);
        for finding in &checked.findings {
            match finding.severity {
                Level::Error => self.errors += 1,
                Level::Warning => self.warnings += 1,
                Level::Hint => self.hints += 1,
            }
        }
        if let Some((Rewrite { result: Ok(()), .. }, fixes @ 1..)) = checked.rewrite {
            self.fixes += fixes;
            self.fixed_files += 1;
        }
    }

    fn status(&self, args: &Args) -> Status {
        let has_patch = args.diff && self.fixes > 0;
        let is_denied = args.deny_warnings && self.warnings > 0;
        // Errors are omitted only when others are shown.
        if self.errors > 0 || is_denied || has_patch { Status::Findings } else { Status::Clean }
    }

    fn summary(&self, mode: Option<Mode>) -> String {
        if self.files == 0 {
            return String::new();
        }
        let mut found: Vec<_> =
            [(self.errors, "error"), (self.warnings, "warning"), (self.hints, "hint")]
                .into_iter()
                .filter(|&(number, _)| number > 0)
                .map(|(number, noun)| count(number, noun))
                .collect();
        if self.omitted > 0 {
            found.push(format!("{} more not shown", self.omitted));
        }
        let found = if found.is_empty() { "no problems".to_owned() } else { found.join(", ") };
        let checked = format!("Checked {}: {found}", count(self.files, "file"));
        let fixes = format!("{} in {}", count(self.fixes, "fix"), count(self.fixed_files, "file"));
        let verdict = match mode {
            Some(Mode::Write) if self.fixes > 0 => format!("Applied {fixes}.\n{checked} left.\n"),
            Some(Mode::Diff) if self.fixes > 0 => format!("{checked}.\nWould apply {fixes}.\n"),
            None if self.fixable > 0 => {
                format!("{checked}.\n{} can be fixed with `--fix`.\n", self.fixable)
            }
            _ => format!("{checked}.\n"),
        };
        verdict + &self.bound_notice()
    }

    /// So that silence is not taken for proof.
    fn bound_notice(&self) -> String {
        if self.unfinished.is_empty() {
            return String::new();
        }
        let named = self.unfinished.iter().take(NAMED_METHODS);
        let names: Vec<_> = named.map(|it| format!("`{}`", printable::line(it))).collect();
        let rest = self.unfinished.len() - names.len();
        format!(
            "A bound stopped the analysis of {}, where a fault may be missed: {}{}.\n",
            count(self.unfinished.len(), "method"),
            names.join(", "),
            if rest > 0 { format!(" and {rest} more") } else { String::new() }
        )
    }
}
