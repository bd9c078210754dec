//! Fixes files that refer to one another. Each fix is tried with those before it in place, since two
//! that are safe alone may together drop a clock twice.

use std::path::PathBuf;

use rustc_hash::{FxHashMap, FxHashSet};

use super::input::{self, Input};
use super::rewrite::{Mode, Rewrite, rewrite};
use super::sources::Sources;
use crate::model::{FixAll, apply};
use crate::project::SourceFile;

/// What has become of a file, and the number of fixes in that.
pub(super) type Rewritten = (Rewrite, usize);

/// All that has been done to one file.
struct Progress {
    original: String,
    fixes: FixAll,
    /// It never returns to one of these, whatever the other files do.
    texts: FxHashSet<String>,
}

/// Rewrites the indexed inputs, and leaves `sources` with what they then hold.
pub(super) fn fix_together(
    sources: &Sources,
    inputs: &[Input],
    mode: Mode,
) -> anyhow::Result<FxHashMap<PathBuf, Rewritten>> {
    let inputs: Vec<_> =
        inputs.iter().filter(|it| sources.indexed(it).is_some()).cloned().collect();
    let mut all = FxHashMap::default();
    while fix_each(sources, &inputs, &mut all)? {}

    let originals = inputs.iter().filter_map(|it| Some((it, all.get(it.path())?.original.clone())));
    sources.set_texts(originals);
    let (mut rewritten, mut written) = (FxHashMap::default(), Vec::new());
    for input in &inputs {
        let Some((mut snapshot, encoding)) = sources.indexed(input) else { continue };
        let fixes = all.remove(input.path()).map(|it| it.fixes).unwrap_or_default();
        let source = SourceFile { text: snapshot.text().rope().to_string(), encoding };
        let outcome = rewrite(input, &source, &mut snapshot, &fixes.edits, mode);
        if mode == Mode::Write && outcome.result.is_ok() && fixes.applied > 0 {
            written.push((input, apply(&source.text, &fixes.edits)));
        }
        rewritten.insert(input.path().to_owned(), (outcome, fixes.applied));
    }
    sources.set_texts(written);
    Ok(rewritten)
}

/// Changes only the index. Gives whether any file has changed.
fn fix_each(
    sources: &Sources,
    inputs: &[Input],
    all: &mut FxHashMap<PathBuf, Progress>,
) -> anyhow::Result<bool> {
    let mut has_changed = false;
    for (input, mut fixed) in fixable(sources, inputs)? {
        if has_changed {
            let Some((_, again)) = fixable(sources, std::slice::from_ref(&input))?.pop() else {
                continue;
            };
            fixed = again;
        }
        let (old, step) = fixed;
        let new = apply(&old, &step.edits);
        let progress = all.entry(input.path().to_owned()).or_insert_with(|| Progress {
            texts: FxHashSet::from_iter([old.clone()]),
            original: old,
            fixes: FixAll::default(),
        });
        if progress.texts.insert(new.clone()) {
            progress.fixes = progress.fixes.followed_by(&step, &new);
            sources.set_texts([(&input, new)]);
            has_changed = true;
        }
    }
    Ok(has_changed)
}

/// The inputs that have safe fixes, each with its text and those.
fn fixable(sources: &Sources, inputs: &[Input]) -> anyhow::Result<Vec<(Input, (String, FixAll))>> {
    let fix = |input: &Input| {
        Ok(sources.indexed(input).and_then(|(snapshot, _)| {
            let fixes = Some(snapshot.fix_all()).filter(|it| it.applied > 0)?;
            Some((snapshot.text().rope().to_string(), fixes))
        }))
    };
    let mut found = Vec::new();
    // An input that meets a bug here meets it again when it is checked, and is reported then.
    input::for_each(inputs, fix, |input, outcome| {
        found.extend(outcome.ok().flatten().map(|it| (input.clone(), it)));
        Ok(())
    })?;
    Ok(found)
}
