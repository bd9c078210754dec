//! Opens the inputs of `check` and `run`. Files that refer to one another are all indexed first.

use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::Context;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::input::{self, Input};
use crate::ide::{Host, Indexed, Snapshot};
use crate::model::Language;
use crate::project::Encoding;

pub(super) struct Sources {
    host: Host,
    /// The language of an input whose name does not tell.
    fallback: Language,
    /// The host's path for an input, by the bytes of its own, which hash faster than its parts.
    /// Each is taken out when it is opened.
    indexed: Mutex<FxHashMap<OsString, anyhow::Result<(PathBuf, Encoding)>>>,
}

impl Sources {
    pub(super) fn index(
        inputs: &[Input],
        fallback: Language,
        is_strict: bool,
    ) -> anyhow::Result<Self> {
        let is_indexed = |input: &&Input| input.language(fallback).is_indexed();
        let inputs: Vec<_> = inputs.iter().filter(is_indexed).cloned().collect();
        let index = |input: &Input| {
            let (source, path) = (input.read()?, std::path::absolute(input.path())?);
            Ok((Indexed::skimmed(path.clone(), source.text), path, source.encoding))
        };
        let (mut files, mut indexed) = (Vec::new(), FxHashMap::default());
        input::for_each(&inputs, index, |input, outcome| {
            let outcome = outcome.map(|(file, path, encoding)| {
                files.push(file);
                (path, encoding)
            });
            indexed.insert(input.path().into(), outcome);
            Ok(())
        })?;
        let host = Host::default();
        host.set_strict(is_strict);
        host.update(files, &[]);
        Ok(Self { host, fallback, indexed: Mutex::new(indexed) })
    }

    /// A guess at how long an input takes to check, in no unit.
    pub(super) fn cost(&self, input: &Input) -> usize {
        let snapshot = match self.indexed.lock().get(input.path().as_os_str()) {
            Some(Ok((path, _))) => self.host.snapshot(path),
            _ => None,
        };
        snapshot.map_or(0, |it| it.workload())
    }

    pub(super) fn open(&self, input: &Input) -> anyhow::Result<(Snapshot, Encoding)> {
        let indexed = self.indexed.lock().remove(input.path().as_os_str());
        Ok(match indexed.transpose()? {
            Some((path, encoding)) => {
                (self.host.snapshot(&path).context("the index lacks a file")?, encoding)
            }
            None => {
                let source = input.read()?;
                (Snapshot::alone(input.language(self.fallback), &source.text), source.encoding)
            }
        })
    }
}
