//! Opens the inputs of a command. Files that refer to one another are all indexed first, with the
//! rest of their projects.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use parking_lot::Mutex;
use rustc_hash::{FxHashMap, FxHashSet};

use super::input::{self, Input};
use crate::ide::{Host, Indexed, Snapshot};
use crate::model::Language;
use crate::project::{self, Configs, Encoding, real_path};

pub(super) struct Sources {
    pub(super) host: Host,
    configs: Configs,
    /// The language of an input whose name does not tell.
    fallback: Language,
    /// The host's path for an input, by the bytes of its own, which hash faster than its parts.
    /// An error is taken out when the input is opened.
    indexed: Mutex<FxHashMap<OsString, anyhow::Result<(PathBuf, Encoding)>>>,
    /// The folders of the projects, other than those that were already searched.
    pub(super) folders: Vec<PathBuf>,
}

/// How inputs are read and checked.
#[derive(Default)]
pub(super) struct Options {
    pub(super) configs: Configs,
    pub(super) fallback: Language,
    /// `None` leaves it to each file's configuration.
    pub(super) is_strict: Option<bool>,
    /// The folders all of whose files are among the inputs.
    pub(super) searched: Vec<PathBuf>,
}

impl Sources {
    pub(super) fn of_one(input: &Input) -> anyhow::Result<Self> {
        Self::index(std::slice::from_ref(input), Options::default())
    }

    pub(super) fn index(inputs: &[Input], options: Options) -> anyhow::Result<Self> {
        let Options { configs, fallback, is_strict, searched } = options;
        input::ensure_configured(inputs, &configs)?;
        let is_indexed = |input: &&Input| input.language(fallback).is_indexed();
        let inputs: Vec<_> = inputs.iter().filter(is_indexed).cloned().collect();
        let index = |input: &Input| {
            let (source, (path, _)) = (input.read(&configs)?, configs.locate(input.path()));
            Ok((Indexed::new(path.clone(), source.text), path, source.encoding))
        };
        let (mut files, mut indexed) = (Vec::new(), FxHashMap::default());
        let mut roots = BTreeSet::new();
        input::for_each(&inputs, index, |input, outcome| {
            let outcome = outcome.map(|(file, path, encoding)| {
                let by_package = || (*input != Input::Stdin).then(|| package_root(&path, &file));
                roots.extend(configs.of(input.path()).root.clone().or_else(by_package));
                files.push(file);
                (path, encoding)
            });
            indexed.insert(input.path().into(), outcome);
            Ok(())
        })?;

        let (others, folders) = rest_of_projects(roots, &searched, &inputs, &configs);
        // What is wrong with a file that was not asked about is not this command's business.
        input::for_each(&others, index, |_, outcome| {
            files.extend(outcome.ok().map(|(file, ..)| file));
            Ok(())
        })?;
        let host = Host::default();
        host.set_strict(configs.strictness(is_strict));
        host.update(files, &[]);
        Ok(Self { host, configs, fallback, indexed: Mutex::new(indexed), folders })
    }

    /// A guess at how long an input takes to check, in no unit.
    pub(super) fn cost(&self, input: &Input) -> usize {
        self.indexed(input).map_or(0, |(snapshot, _)| snapshot.workload())
    }

    fn entry(&self, input: &Input) -> Option<(PathBuf, Encoding)> {
        self.indexed.lock().get(input.path().as_os_str())?.as_ref().ok().cloned()
    }

    /// `None` unless the index has the input.
    pub(super) fn indexed(&self, input: &Input) -> Option<(Snapshot, Encoding)> {
        let (path, encoding) = self.entry(input)?;
        Some((self.configured(input, self.host.snapshot(&path)?), encoding))
    }

    /// Changes the index, which waits until all its snapshots are dropped.
    pub(super) fn set_texts<'a>(&self, texts: impl IntoIterator<Item = (&'a Input, String)>) {
        let index = |(input, text)| Some(Indexed::new(self.entry(input)?.0, text));
        self.host.update(texts.into_iter().filter_map(index).collect(), &[]);
    }

    pub(super) fn open(&self, input: &Input) -> anyhow::Result<(Snapshot, Encoding)> {
        if let Some(opened) = self.indexed(input) {
            return Ok(opened);
        }
        self.indexed.lock().remove(input.path().as_os_str()).transpose()?;
        let source = input.read(&self.configs)?;
        let snapshot = Snapshot::alone(input.language(self.fallback), &source.text);
        Ok((self.configured(input, snapshot), source.encoding))
    }

    fn configured(&self, input: &Input, snapshot: Snapshot) -> Snapshot {
        snapshot.with_severities(self.configs.of(input.path()).severities.clone())
    }
}

/// `src` for `src/a/b/C.x10` in the package `a.b`. For a file that lies elsewhere, its own folder.
fn package_root(path: &Path, file: &Indexed) -> PathBuf {
    let (folder, package) = (path.parent().unwrap_or(path), PathBuf::from_iter(file.package()));
    let root = folder.ancestors().nth(package.iter().count());
    root.filter(|_| folder.ends_with(&package)).unwrap_or(folder).to_owned()
}

/// The indexed files below `roots` that are not among `inputs`, and the folders that hold them.
fn rest_of_projects(
    roots: BTreeSet<PathBuf>,
    searched: &[PathBuf],
    inputs: &[Input],
    configs: &Configs,
) -> (Vec<Input>, Vec<PathBuf>) {
    let searched: Vec<_> = searched.iter().map(|folder| real_path(folder)).collect();
    let mut roots = Vec::from_iter(roots);
    roots.retain(|root| !searched.iter().any(|folder| root.starts_with(folder)));
    roots.dedup_by(|later, earlier| later.starts_with(earlier));
    if roots.is_empty() {
        return Default::default();
    }
    let found = project::discover(&roots, configs);
    let known: FxHashSet<_> = inputs.iter().map(|input| real_path(input.path())).collect();
    let is_new = |path: &PathBuf| {
        Language::of(path).is_some_and(Language::is_indexed) && !known.contains(&real_path(path))
    };
    (found.files.into_iter().filter(is_new).map(Input::File).collect(), found.folders)
}
