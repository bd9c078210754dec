//! What a project asks of the diagnostics of its files.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::{Code, Severity};

/// The codes whose severity differs from their own. `None` turns one off.
pub(crate) type Severities = BTreeMap<Code, Option<Severity>>;

/// The files that must keep the paper's discipline, though their language does not ask for it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Strictness {
    /// The nearest of these above a file decides.
    pub(crate) folders: BTreeMap<PathBuf, bool>,
    pub(crate) elsewhere: bool,
}

impl From<bool> for Strictness {
    fn from(everywhere: bool) -> Self {
        Self { folders: BTreeMap::new(), elsewhere: everywhere }
    }
}

impl Strictness {
    pub(crate) fn applies_to(&self, file: &Path) -> bool {
        file.ancestors().find_map(|it| self.folders.get(it)).copied().unwrap_or(self.elsewhere)
    }
}
