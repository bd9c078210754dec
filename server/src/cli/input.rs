//! What a command reads: files, the files in folders, and standard input.

use std::cmp::Reverse;
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::{fmt, io};

use anyhow::{Context, anyhow};
use parking_lot::Mutex;
use rayon::ThreadPool;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::console;
use crate::ide;
use crate::model::Language;
use crate::project::{self, Configs, ReadError, SourceFile};

const STDIN: &str = "-";

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Input {
    Stdin,
    File(PathBuf),
}

impl Input {
    pub(super) fn new(path: &Path) -> Self {
        if path == Path::new(STDIN) { Self::Stdin } else { Self::File(path.to_owned()) }
    }

    pub(super) fn path(&self) -> &Path {
        match self {
            Self::Stdin => Path::new(STDIN),
            Self::File(path) => path,
        }
    }

    /// The absolute path of another file, made relative if this one is.
    pub(super) fn spelling_of(&self, other: &Path) -> PathBuf {
        let base = std::env::current_dir().ok().filter(|_| self.path().is_relative());
        base.and_then(|base| other.strip_prefix(base).ok()).unwrap_or(other).to_owned()
    }

    /// By its name, or else `fallback`.
    pub(super) fn language(&self, fallback: Language) -> Language {
        Language::of(self.path()).unwrap_or(fallback)
    }

    pub(super) fn read(&self, configs: &Configs) -> anyhow::Result<SourceFile> {
        match self {
            Self::Stdin => configs.read_stream(io::stdin().lock()),
            Self::File(path) => configs.read(path),
        }
        .map_err(|error| unreadable(self, error))
    }
}

impl fmt::Display for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Stdin => f.write_str("<stdin>"),
            Self::File(path) => path.display().fmt(f),
        }
    }
}

fn unreadable(place: impl fmt::Display, error: ReadError) -> anyhow::Error {
    anyhow::Error::new(error).context(format!("cannot read {place}"))
}

/// What some paths stand for.
pub(super) struct Expanded {
    /// Standard input is first.
    pub(super) inputs: Vec<Input>,
    /// Those that were searched.
    pub(super) folders: Vec<PathBuf>,
    pub(super) unsearchable: Vec<anyhow::Error>,
}

/// Fails if the `x10clocks.toml` of an input, or one that a search has met, is wrong.
pub(super) fn ensure_configured(inputs: &[Input], configs: &Configs) -> anyhow::Result<()> {
    inputs.iter().for_each(|input| _ = configs.of(input.path()));
    let mut messages = Vec::new();
    for config in configs.loaded() {
        let path = Input::Stdin.spelling_of(&config.path().unwrap_or_default());
        let problems = config.problems.iter();
        messages
            .extend(problems.map(|it| format!("{}:{}: {}", path.display(), it.line, it.message)));
    }
    let last = messages.pop();
    messages.into_iter().for_each(console::error);
    last.map_or(Ok(()), |message| Err(anyhow!(message)))
}

/// Folders yield the files whose language `is_wanted`.
pub(super) fn expand(
    paths: &[PathBuf],
    is_wanted: fn(Language) -> bool,
    configs: &Configs,
) -> Expanded {
    let (stdin, roots): (Vec<_>, Vec<_>) =
        paths.iter().cloned().partition(|path| Input::new(path) == Input::Stdin);
    let mut found = project::discover(&roots, configs);
    found.files.retain(|path| Language::of(path).is_some_and(is_wanted) || roots.contains(path));
    let stdin = stdin.first().map(|_| Input::Stdin);
    let inputs: Vec<_> =
        stdin.into_iter().chain(found.files.into_iter().map(Input::File)).collect();
    if inputs.is_empty() && found.errors.is_empty() {
        let wanted = Language::patterns(is_wanted);
        console::warning(format_args!(
            "found no {wanted} files; hidden, git-ignored and excluded files are skipped"
        ));
    }
    let errors = found.errors.into_iter().map(|(path, error)| unreadable(path.display(), error));
    Expanded { inputs, folders: found.folders, unsearchable: errors.collect() }
}

/// Runs `work` on all cores and hands the results to `receive` in the order of `inputs`.
pub(super) fn for_each<T: Send>(
    inputs: &[Input],
    work: impl Fn(&Input) -> anyhow::Result<T> + Sync,
    receive: impl FnMut(&Input, anyhow::Result<T>) -> anyhow::Result<()> + Send,
) -> anyhow::Result<()> {
    for_each_by_cost(inputs, |_| 0, work, receive)
}

/// Like [`for_each`], but begins with the costliest inputs, so that no core ends on one alone.
pub(super) fn for_each_by_cost<T: Send>(
    inputs: &[Input],
    cost: impl Fn(&Input) -> usize + Sync,
    work: impl Fn(&Input) -> anyhow::Result<T> + Sync,
    mut receive: impl FnMut(&Input, anyhow::Result<T>) -> anyhow::Result<()> + Send,
) -> anyhow::Result<()> {
    // salsa keeps no result of a query that panics, so a bug in one input cannot taint the others.
    let work = |input: &Input| {
        panic::catch_unwind(AssertUnwindSafe(|| work(input)))
            .unwrap_or_else(|_| Err(anyhow!("{input} ran into a bug in x10clocks")))
    };
    if inputs.len() <= 1 {
        return inputs.iter().try_for_each(|input| receive(input, work(input)));
    }
    // Whichever thread brings the next result hands it on, with those that came early.
    let order = Mutex::new((0, FxHashMap::default(), receive));
    let finish = |(_, index): (_, usize)| {
        let result = work(&inputs[index]);
        let (next, early, receive) = &mut *order.lock();
        early.insert(index, result);
        while let Some(result) = early.remove(next) {
            receive(&inputs[*next], result)?;
            *next += 1;
        }
        Ok(())
    };
    pool()?.install(|| {
        let costs = inputs.par_iter().map(|input| Reverse(cost(input)));
        let mut queue: Vec<_> = costs.zip(0..inputs.len()).collect();
        queue.sort_unstable();
        queue.into_iter().par_bridge().try_for_each(finish)
    })
}

/// One for the process, so that its threads keep the memory that they have warmed.
fn pool() -> anyhow::Result<&'static ThreadPool> {
    static POOL: OnceLock<ThreadPool> = OnceLock::new();
    if let Some(pool) = POOL.get() {
        return Ok(pool);
    }
    let pool = rayon::ThreadPoolBuilder::new()
        .stack_size(ide::STACK_BYTES)
        .build()
        .context("cannot start threads; set RAYON_NUM_THREADS to use fewer")?;
    Ok(POOL.get_or_init(|| pool))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_come_in_the_order_of_the_inputs_whatever_they_cost() {
        let inputs: Vec<_> = (0..100).map(|it| Input::File("a".repeat(it).into())).collect();
        let mut received = Vec::new();
        let receive = |_: &Input, result: anyhow::Result<Input>| {
            received.push(result?);
            Ok(())
        };
        let cost = |input: &Input| input.path().as_os_str().len();
        for_each_by_cost(&inputs, cost, |input| Ok(input.clone()), receive).unwrap();
        assert_eq!(received, inputs);
    }
}
