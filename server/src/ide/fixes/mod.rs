//! A fix is tried before it is trusted. A language only proposes fixes, and says which of them it
//! holds to be the one reasonable mend. Here each is applied to a copy, which is checked again with
//! the files that depend on it.
//!
//! A fix is offered if its diagnostic goes, and what it writes can be used there. It stays safe if,
//! besides, nothing gets worse.

mod edits;
#[cfg(test)]
mod tests;
mod titles;
mod trial;
mod version;
mod workbench;

use rowan::TextRange;

use self::edits::Shift;
use self::trial::{AND, Candidate, Trust};
use self::version::Version;
use self::workbench::Workbench;
use super::diagnostics::{Finding, MAX_REVIEWED};
use super::{Snapshot, allows};
use crate::model::{Code, Fix, FixAll, apply};

/// A trial opens a copy of the text, which up to this length takes a few milliseconds.
const QUICKLY_COPIED_BYTES: u32 = 128 << 10;

impl Snapshot {
    /// The diagnostics with their fixes, and how many more diagnostics there are. One that has a
    /// safe fix is gone after [`Self::fix_all`].
    pub(crate) fn diagnostics_with_fixes(&self) -> (Vec<Finding>, usize) {
        let (mut findings, omitted) = self.with_proposed_fixes();
        if omitted > MAX_REVIEWED {
            distrust(&mut findings);
        } else if findings.iter().any(needs_trial) && self.damage().is_none() {
            let (before, mut workbench) = (self.version(), Workbench::new(self));
            try_out(&mut findings, &before, &mut workbench);
            keep_promises(&mut findings, &before, &mut workbench);
        }
        findings.chunks_mut(1).for_each(|it| titles::make_distinct(it, self.text()));
        (findings, omitted)
    }

    /// The fixes for a cursor or a selection.
    pub(crate) fn quick_fixes(&self, range: TextRange) -> Vec<Finding> {
        self.fixes_at(range, |findings| {
            try_out(findings, &self.version(), &mut Workbench::new(self));
        })
    }

    /// Whether [`Self::quick_fixes`] is quick enough for every move of the cursor.
    pub(crate) fn is_quickly_copied(&self) -> bool {
        self.text().len() <= QUICKLY_COPIED_BYTES.into()
    }

    /// What [`Self::quick_fixes`] chooses from. None is safe.
    pub(crate) fn untried_fixes(&self, range: TextRange) -> Vec<Finding> {
        self.fixes_at(range, distrust)
    }

    /// The one of [`Self::untried_fixes`] that has this title, if it passes its trial.
    pub(crate) fn tried_fix(&self, range: TextRange, title: &str) -> Option<Fix> {
        let findings = self.fixes_at(range, |findings| {
            titles::make_distinct(findings, self.text());
            findings.iter_mut().for_each(|(_, fixes)| fixes.retain(|fix| fix.title == title));
            try_out(findings, &self.version(), &mut Workbench::new(self));
        });
        let mut fixes = findings.into_iter().flat_map(|(_, fixes)| fixes);
        let is_completion = |rest: &str| rest.is_empty() || rest.starts_with(AND);
        fixes.find(|fix| fix.title.strip_prefix(title).is_some_and(is_completion))
    }

    pub(crate) fn fix_all(&self) -> FixAll {
        let Some(damage) = self.damage() else {
            // Most files have nothing to fix, and need not have the files around them checked.
            let (findings, omitted) = self.with_proposed_fixes();
            if omitted == 0 && !has_safe_fixes(&findings) {
                return FixAll::default();
            }
            return Workbench::new(self).fix_all(&self.version()).0;
        };
        let Some(Fix { edits, .. }) = damage.into_iter().flat_map(|(_, fixes)| fixes).next() else {
            return FixAll::default();
        };
        let mended = apply(&self.text().rope().to_string(), &edits);
        let rest = self.with_text(&mended).fix_all();
        FixAll { edits, applied: 1 }.followed_by(&rest, &apply(&mended, &rest.edits))
    }

    fn fixes_at(&self, range: TextRange, vet: impl FnOnce(&mut [Finding])) -> Vec<Finding> {
        if let Some(damage) = self.damage() {
            return damage;
        }
        let (mut findings, lines) = (self.proposed_at(range), self.text().lines_around(range));
        if findings.iter().any(needs_trial) {
            vet(&mut findings);
        }
        for (diagnostic, fixes) in &mut findings {
            let is_here = lines.intersect(diagnostic.range).is_some();
            fixes.extend(is_here.then(|| allows::allow(&**self, diagnostic)).flatten());
        }
        titles::make_distinct(&mut findings, self.text());
        findings
    }

    fn version(&self) -> Version {
        Version::of(&**self, &self.severities)
    }
}

/// An older spelling and today's are the same program, and old projects have thousands of them.
fn needs_trial((diagnostic, fixes): &Finding) -> bool {
    !fixes.is_empty() && diagnostic.code != Code::OlderSpelling
}

fn distrust(findings: &mut [Finding]) {
    findings.iter_mut().flat_map(|(_, fixes)| fixes).for_each(|fix| fix.safe = false);
}

fn has_safe_fixes(findings: &[Finding]) -> bool {
    findings.iter().flat_map(|(_, fixes)| fixes).any(|fix| fix.safe)
}

/// Leaves each fix of the language what it has earned. Those that edit a comment need no trial.
fn try_out(findings: &mut [Finding], before: &Version, workbench: &mut Workbench<'_>) {
    let (mut owners, mut candidates) = (Vec::new(), Vec::new());
    for (owner, (diagnostic, fixes)) in
        findings.iter_mut().enumerate().filter(|it| needs_trial(it.1))
    {
        let Some(mends) = before.position(diagnostic) else { continue };
        candidates.extend(fixes.drain(..).map(|fix| Candidate { mends, fix }));
        owners.resize(candidates.len(), owner);
    }
    let judged = workbench.judge(before, &candidates);
    for ((owner, candidate), it) in owners.into_iter().zip(candidates).zip(judged) {
        let fix = Fix { safe: it.trust == Trust::Safe, ..it.completed.unwrap_or(candidate.fix) };
        findings[owner].1.extend((it.trust > Trust::None).then_some(fix));
    }
}

/// A fix that is safe alone may be passed over by fix-all, for another that rules it out.
fn keep_promises(findings: &mut [Finding], before: &Version, workbench: &mut Workbench<'_>) {
    if before.diagnostics.len() == 1 || !has_safe_fixes(findings) {
        return;
    }
    let (all, after) = workbench.fix_all(before);
    let origins =
        after.as_ref().unwrap_or(before).origins(before, &Shift::new(&all.edits), |_| true);
    let mut stays = vec![false; before.diagnostics.len()];
    origins.into_iter().flatten().for_each(|position| stays[position] = true);
    for (diagnostic, fixes) in findings {
        if before.position(diagnostic).is_some_and(|it| stays[it]) {
            fixes.iter_mut().for_each(|fix| fix.safe = false);
        }
    }
}
