//! Opens the inputs of `check` and `run`. X10 files refer to one another, so all of them are indexed first.

use std::ffi::OsString;
use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::input::{self, Input};
use crate::document::Document;
use crate::files::{Encoding, Language};
use crate::x10;

type Indexed = anyhow::Result<(Arc<x10::File>, Encoding)>;

pub(super) struct Sources {
    workspace: x10::Workspace,
    /// By the bytes of the path, which hash faster than its parts. Each is taken out when it is opened.
    indexed: Mutex<FxHashMap<OsString, Indexed>>,
}

impl Sources {
    /// `fallback` is the language of an input whose name does not tell.
    pub(super) fn index(
        inputs: &[Input],
        fallback: Language,
        is_strict: bool,
    ) -> anyhow::Result<Self> {
        let is_x10 =
            |input: &&Input| Language::of(input.path()).unwrap_or(fallback) == Language::X10;
        let inputs: Vec<_> = inputs.iter().filter(is_x10).cloned().collect();
        let (workspace, mut indexed) = (x10::Workspace::default(), FxHashMap::default());
        workspace.set_strict(is_strict);
        let index = |input: &Input| {
            let source = input.read()?;
            let file =
                Arc::new(x10::File::skimmed(std::path::absolute(input.path())?, source.text));
            workspace.insert(file.clone());
            Ok((file, source.encoding))
        };
        input::for_each(&inputs, index, |input, outcome| {
            indexed.insert(input.path().into(), outcome);
            Ok(())
        })?;
        Ok(Self { workspace, indexed: Mutex::new(indexed) })
    }

    /// A guess at how long an input takes to check, in no unit.
    pub(super) fn cost(&self, input: &Input) -> usize {
        let file = match self.indexed.lock().get(input.path().as_os_str()) {
            Some(Ok((file, _))) => file.clone(),
            _ => return 0,
        };
        x10::Document::new(file, &self.workspace).snapshot().clock_workload()
    }

    pub(super) fn open(&self, input: &Input) -> anyhow::Result<(Document, Encoding)> {
        let indexed = self.indexed.lock().remove(input.path().as_os_str());
        Ok(match indexed.transpose()? {
            Some((file, encoding)) => {
                (Document::X10(x10::Document::new(file, &self.workspace)), encoding)
            }
            None => {
                let source = input.read()?;
                (Document::clocks(&source.text), source.encoding)
            }
        })
    }
}
