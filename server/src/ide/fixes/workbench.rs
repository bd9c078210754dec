//! Runs trials on one copy of a file: of each fix alone, or of many at once where that takes too long.

use super::edits::Batch;
use super::trial::{Candidate, Trial, Trust, safe_candidates};
use super::version::Version;
use crate::ide::Snapshot;
use crate::model::{Draft, Features, Fix, FixAll, Reach};

/// How many diagnostics the trials of single fixes may look at, for one version of a file.
const BUDGET: usize = 1 << 12;
/// This much text costs a trial about as much as one diagnostic.
const BYTES_PER_DIAGNOSTIC: usize = 1024;
/// For this many rounds, callers wait for their callees. A longer chain is then mended at once.
const ORDERED_ROUNDS: usize = 20;

#[derive(Clone)]
pub(super) struct Judgement {
    pub(super) trust: Trust,
    /// What to offer in its place.
    pub(super) completed: Option<Fix>,
}

pub(super) struct Workbench<'a> {
    original: &'a Snapshot,
    /// It is costly to make, and remembers what one trial has in common with the next.
    copy: Option<Box<dyn Draft>>,
}

impl<'a> Workbench<'a> {
    pub(super) fn new(original: &'a Snapshot) -> Self {
        Self { original, copy: None }
    }

    fn open(&mut self, text: &str) -> &dyn Features {
        self.original.unwind_if_cancelled();
        if let Some(copy) = &mut self.copy {
            copy.set_text(text);
        }
        self.copy.get_or_insert_with(|| self.original.draft(text)).file()
    }

    /// With the version in which it ends.
    fn run<'t>(
        &mut self,
        before: &'t Version,
        candidates: &'t [&'t Candidate],
    ) -> (Trial<'t>, Version) {
        let (mut trial, severities) = (Trial::new(before, candidates), &self.original.severities);
        loop {
            let file = self.open(&trial.text);
            let after = Version::of(file, severities);
            if trial.trust.contains(&Trust::Safe) {
                after.note_elsewhere(file);
            }
            if trial.step(file, &after) {
                continue;
            }
            // An error that is left may hide what a fix has broken, and no check sees an endless run.
            if trial.trust.contains(&Trust::Safe) && before.runs_better(file) {
                trial.trust.iter_mut().for_each(|it| *it = Trust::Offered.min(*it));
            }
            return (trial, after);
        }
    }

    pub(super) fn judge(&mut self, before: &Version, candidates: &[Candidate]) -> Vec<Judgement> {
        if candidates.iter().any(|it| it.fix.safe) {
            let file = self.open(&before.text);
            before.note_elsewhere(file);
            before.note_runs(file);
        }
        let cost = 1 + before.diagnostics.len() + before.text.len() / BYTES_PER_DIAGNOSTIC;
        let mut singles = (BUDGET / cost).max(4);
        let mut pending: Vec<Vec<_>> = if candidates.len() <= singles {
            (0..candidates.len()).map(|it| vec![it]).collect()
        } else {
            let (safe, others) = (0..candidates.len()).partition(|&it| candidates[it].fix.safe);
            vec![safe, others]
        };
        let mut all = vec![Judgement { trust: Trust::None, completed: None }; candidates.len()];
        while let Some(group) = pending.pop() {
            let (group, rest) = compatible(candidates, group);
            pending.extend((!rest.is_empty()).then_some(rest));
            if group.is_empty() {
                continue;
            }
            let members: Vec<_> = group.iter().map(|&it| &candidates[it]).collect();
            let (trial, _) = self.run(before, &members);
            let mut unblamed = Vec::new();
            for (&index, &trust) in group.iter().zip(&trial.trust) {
                all[index] = Judgement { trust, completed: trial.completed() };
                if trust == candidates[index].claim() {
                    unblamed.push(index);
                } else if group.len() > 1 && singles > 0 {
                    singles -= 1;
                    pending.push(vec![index]);
                }
            }
            // The blame may have fallen on the wrong one.
            if unblamed.len() < group.len() {
                pending.extend([unblamed.split_off(unblamed.len() / 2), unblamed]);
            }
        }
        all
    }

    /// Applies safe fixes until none is left, and gives the version that results, if it differs.
    ///
    /// That comes to an end, since each round leaves fewer diagnostics of some rank, and no more of
    /// any rank above it.
    pub(super) fn fix_all(&mut self, first: &Version) -> (FixAll, Option<Version>) {
        let (mut all, mut latest) = (FixAll::default(), None);
        for round in 0.. {
            let before = latest.as_ref().unwrap_or(first);
            let file = if round == 0 { &**self.original } else { self.open(&before.text) };
            let candidates = safe_candidates(file, before);
            if candidates.is_empty() {
                break;
            }
            let is_ready = if round < ORDERED_ROUNDS {
                readiness(file, before, &candidates)
            } else {
                vec![true; candidates.len()]
            };
            let judged = self.judge(before, &candidates);
            let safe = (0..candidates.len()).filter(|&it| judged[it].trust == Trust::Safe);
            let (ready, waiting): (Vec<_>, Vec<_>) = safe.partition(|&it| is_ready[it]);
            let chosen = [ready.clone(), [ready, waiting].concat()];
            let Some((step, after)) =
                chosen.into_iter().find_map(|it| self.commit(before, &candidates, it))
            else {
                break;
            };
            all = all.followed_by(&step, &after.text);
            latest = Some(after);
        }
        (all, latest)
    }

    /// Fixes that are safe alone need not be so together. Applies as many of them as are.
    fn commit(
        &mut self,
        before: &Version,
        candidates: &[Candidate],
        chosen: Vec<usize>,
    ) -> Option<(FixAll, Version)> {
        let (chosen, _) = compatible(candidates, chosen);
        let mut members: Vec<_> = chosen.into_iter().map(|it| &candidates[it]).collect();
        while !members.is_empty() {
            let (trial, after) = self.run(before, &members);
            if trial.has_passed() {
                return Some((trial.change, after.following(before)));
            }
            let unblamed = members.iter().zip(trial.trust).filter(|it| it.1 == Trust::Safe);
            let mut fewer: Vec<_> = unblamed.map(|it| *it.0).collect();
            fewer.truncate(members.len().div_ceil(2));
            if fewer.is_empty() {
                fewer = members[..members.len() / 2].to_vec();
            }
            members = fewer;
        }
        None
    }
}

/// Those of a group that can be applied together, and the rest. Alternatives exclude one another.
fn compatible(candidates: &[Candidate], group: Vec<usize>) -> (Vec<usize>, Vec<usize>) {
    let (mut batch, mut last) = (Batch::default(), None);
    group.into_iter().partition(|&index| {
        let Candidate { mends, ref fix } = candidates[index];
        let fits = last != Some(mends) && batch.add(fix);
        last = if fits { Some(mends) } else { last };
        fits
    })
}

/// A caller's fault may go with that of its callee, so it waits.
fn readiness(file: &dyn Features, version: &Version, candidates: &[Candidate]) -> Vec<bool> {
    let start = |it: &Candidate| version.diagnostics[it.mends].range.start();
    let faults: Vec<_> = candidates.iter().map(start).collect();
    file.reach(&faults, &faults).into_iter().map(|it| it != Reach::Caller).collect()
}
