//! Applies some fixes to a copy of their file, and judges them by what a check then finds.

use std::collections::BTreeSet;

use rowan::TextSize;
use rustc_hash::{FxHashMap, FxHashSet};

use super::edits::{Batch, Shift};
use super::version::{Rank, Version};
use crate::model::{Code, Diagnostic, Features, Fix, FixAll, Reach, Related, apply};

/// Joins the titles of a fix and of what completes it.
pub(super) const AND: &str = ", and ";

/// What a fix has earned, from least to most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Trust {
    None,
    Offered,
    Safe,
}

/// A fix that its language proposes.
pub(super) struct Candidate {
    /// The position of its diagnostic in the [`Version`].
    pub(super) mends: usize,
    pub(super) fix: Fix,
}

impl Candidate {
    /// A trial can only lower this.
    pub(super) fn claim(&self) -> Trust {
        if self.fix.safe { Trust::Safe } else { Trust::Offered }
    }
}

/// A new diagnostic that a fix's fault may have hidden. It was, if a safe fix mends it in turn.
struct Uncovered {
    position: usize,
    /// The candidate that is answerable for it, and what that earns if it stays.
    blame: (usize, Trust),
}

pub(super) struct Trial<'a> {
    before: &'a Version,
    candidates: &'a [&'a Candidate],
    /// By the position of a diagnostic, the candidate that mends it.
    menders: FxHashMap<usize, usize>,
    /// Where each candidate's diagnostic and edits start, in order.
    places: Vec<(TextSize, usize)>,
    /// A code is mended at most once for the same places of the earlier text, so that fixes cannot
    /// chase one another.
    mended: FxHashSet<(Code, BTreeSet<TextSize>)>,
    /// The titles of the fixes of what was uncovered.
    follow_ups: Vec<String>,
    /// The candidates whose diagnostic has stayed for another reason, such as another clock.
    partial: FxHashSet<usize>,
    pub(super) trust: Vec<Trust>,
    /// The candidates, and the fixes of what they have uncovered.
    pub(super) change: FixAll,
    pub(super) text: String,
}

impl<'a> Trial<'a> {
    /// The candidates must fit in one [`Batch`].
    pub(super) fn new(before: &'a Version, candidates: &'a [&'a Candidate]) -> Self {
        let (mut batch, mut places) = (Batch::default(), Vec::new());
        for (index, it) in candidates.iter().enumerate() {
            batch.add(&it.fix);
            let edited = it.fix.edits.iter().map(|edit| edit.range);
            let ranges = edited.chain([before.diagnostics[it.mends].range]);
            places.extend(ranges.map(|range| (range.start(), index)));
        }
        places.sort_unstable();
        let change = batch.finish();
        Self {
            before,
            candidates,
            menders: candidates.iter().enumerate().map(|(index, it)| (it.mends, index)).collect(),
            places,
            mended: FxHashSet::default(),
            follow_ups: Vec::new(),
            partial: FxHashSet::default(),
            trust: candidates.iter().map(|it| it.claim()).collect(),
            text: apply(&before.text, &change.edits),
            change,
        }
    }

    pub(super) fn has_passed(&self) -> bool {
        self.candidates.iter().zip(&self.trust).all(|(it, &trust)| trust == it.claim())
    }

    fn is_followed_up(&self) -> bool {
        !self.follow_ups.is_empty()
    }

    /// The only candidate together with its follow-ups, if it owes them its success.
    pub(super) fn completed(&self) -> Option<Fix> {
        let [Candidate { fix, .. }] = self.candidates else { return None };
        let rest = match &self.follow_ups[..] {
            [only] if *only != fix.title => only[..1].to_lowercase() + &only[1..],
            _ => "mend the rest".into(),
        };
        let (title, edits) = (format!("{}{AND}{rest}", fix.title), self.change.edits.clone());
        let is_owed = self.is_followed_up() && (self.has_passed() || !self.partial.is_empty());
        is_owed.then_some(Fix { title, edits, safe: fix.safe })
    }

    /// Judges `file`, which has this trial's text. Gives whether the trial goes on with another.
    pub(super) fn step(&mut self, file: &dyn Features, after: &Version) -> bool {
        let shift = Shift::new(&self.change.edits);
        if !self.is_followed_up() {
            self.judge_writing(file, &shift);
        }
        let mut uncovered = self.judge_diagnostics(file, after, &shift);
        uncovered.retain(|it| self.trust[it.blame.0] > it.blame.1);
        !uncovered.is_empty() && self.follow_up(file, after, &shift, &uncovered)
    }

    fn lower(&mut self, (candidate, trust): (usize, Trust)) {
        self.trust[candidate] = self.trust[candidate].min(trust);
    }

    fn own(&self, candidate: usize) -> &'a Diagnostic {
        &self.before.diagnostics[self.candidates[candidate].mends]
    }

    /// The candidate to suspect of what goes wrong at a place of the earlier text.
    fn nearest(&self, offset: TextSize) -> usize {
        let next = self.places.partition_point(|&(place, _)| place < offset);
        let around = self.places[next.saturating_sub(1)..].iter().take(2);
        let distance = |it: &&(TextSize, usize)| u32::from(it.0).abs_diff(offset.into());
        around.min_by_key(distance).map_or(0, |it| it.1)
    }

    fn judge_writing(&mut self, file: &dyn Features, shift: &Shift) {
        for (index, it) in self.candidates.iter().enumerate() {
            let is_about_code = Rank::of(self.own(index)) != Rank::Syntax
                && self.own(index).code != Code::OlderSpelling;
            let mut written = it.fix.edits.iter().map(|edit| shift.widely(edit.range));
            if is_about_code && written.any(|range| file.has_unusable_name(range)) {
                self.lower((index, Trust::None));
            }
        }
    }

    fn judge_diagnostics(
        &mut self,
        file: &dyn Features,
        after: &Version,
        shift: &Shift,
    ) -> Vec<Uncovered> {
        let (before, back) = (self.before, shift.reversed());
        let parses_better = after.syntax_errors < before.syntax_errors;
        for candidate in 0..self.candidates.len() {
            if Rank::of(self.own(candidate)) == Rank::Syntax && !parses_better {
                self.lower((candidate, Trust::Offered));
            }
        }
        for new in after.new_elsewhere(before) {
            let cause = new.related.iter().find(|it| it.file.is_some());
            let suspect = self.nearest(cause.map_or(0.into(), |it| it.range.start()));
            if Rank::of(new) >= Rank::of(self.own(suspect)) {
                self.lower((suspect, Trust::Offered));
            }
        }

        let origins = after.origins(before, shift, |it| self.menders.contains_key(&it));
        let (mut uncovered, mut doubtful) = (Vec::new(), Vec::new());
        for (position, (new, origin)) in after.diagnostics.iter().zip(origins).enumerate() {
            let suspect = self.nearest(back.place(new.range.start()).start());
            let (own, rank) = (self.own(suspect), Rank::of(new));
            let is_written = back.deletes(new.range);
            match (origin, origin.and_then(|it| self.menders.get(&it).copied())) {
                (_, Some(_)) if rank == Rank::Syntax && parses_better => {}
                (_, Some(mender)) if !is_unchanged(self.own(mender), new, shift) => {
                    self.partial.insert(mender);
                    uncovered.push(Uncovered { position, blame: (mender, Trust::None) });
                }
                (_, Some(mender)) if self.is_followed_up() && !self.partial.contains(&mender) => {
                    self.lower((mender, Trust::Offered))
                }
                (_, Some(mender)) => self.lower((mender, Trust::None)),
                (Some(old), None) => {
                    let is_unsilenced = after.is_shown[position] && !before.is_shown[old];
                    if is_unsilenced || new.severity < before.diagnostics[old].severity {
                        self.lower((suspect, Trust::Offered));
                    }
                }
                _ if Rank::of(own) == Rank::Syntax || rank < Rank::of(own) => {}
                // A corrected keyword, such as `resume`, may still lack its operand.
                _ if own.code == Code::MisspelledKeyword => self.lower((suspect, Trust::Offered)),
                _ if rank == Rank::Syntax || new.code == Code::UnboundVariable && is_written => {
                    let trust = if self.is_followed_up() { Trust::Offered } else { Trust::None };
                    self.lower((suspect, trust));
                }
                _ if rank > Rank::of(own) => self.lower((suspect, Trust::Offered)),
                _ => doubtful.push(Uncovered { position, blame: (suspect, Trust::Offered) }),
            }
        }

        if !doubtful.is_empty() {
            let faults: Vec<_> = self.places.iter().map(|it| shift.place(it.0).start()).collect();
            let start = |it: &Uncovered| after.diagnostics[it.position].range.start();
            let reaches = file.reach(&faults, &doubtful.iter().map(start).collect::<Vec<_>>());
            for (it, reach) in doubtful.into_iter().zip(reaches) {
                match reach {
                    Reach::Apart => self.lower(it.blame),
                    _ => uncovered.extend(after.is_shown[it.position].then_some(it)),
                }
            }
        }
        uncovered
    }

    /// Applies the safe fixes of what is uncovered. Gives whether there are any.
    fn follow_up(
        &mut self,
        file: &dyn Features,
        after: &Version,
        shift: &Shift,
        uncovered: &[Uncovered],
    ) -> bool {
        let mut fixes: FxHashMap<_, _> =
            safe_candidates(file, after).into_iter().map(|it| (it.mends, it.fix)).collect();
        let (back, mut batch) = (shift.reversed(), Batch::default());
        for &Uncovered { position, blame } in uncovered {
            let new = &after.diagnostics[position];
            let related = new.related.iter().filter(|it| it.file.is_none()).map(|it| it.range);
            let places = related.chain([new.range]).map(|it| back.place(it.start()).start());
            let key = (new.code, places.collect());
            let undoes = |fix: &Fix| {
                fix.edits.iter().any(|edit| edit.text.is_empty() && back.deletes(edit.range))
            };
            match fixes.remove(&position) {
                Some(fix) if !self.mended.contains(&key) && !undoes(&fix) => {
                    if batch.add(&fix) {
                        self.mended.insert(key);
                        self.follow_ups.push(fix.title);
                    }
                }
                _ => self.lower(blame),
            }
        }
        let step = batch.finish();
        self.text = apply(&self.text, &step.edits);
        self.change = self.change.followed_by(&step, &self.text);
        step.applied > 0
    }
}

fn is_unchanged(old: &Diagnostic, new: &Diagnostic, shift: &Shift) -> bool {
    let is_same = |(old, new): (&Related, &Related)| {
        old.file.is_some() || shift.widely(old.range).intersect(new.range).is_some()
    };
    old.message == new.message && old.related.iter().zip(&new.related).all(is_same)
}

/// The fixes that the language holds to be safe, for the diagnostics that are shown.
pub(super) fn safe_candidates(file: &dyn Features, version: &Version) -> Vec<Candidate> {
    let (findings, _) = file.diagnostics_with_fixes(usize::MAX);
    let candidates = findings.into_iter().filter_map(|(diagnostic, fixes)| {
        let fix = fixes.into_iter().find(|fix| fix.safe)?;
        let mends = version.position(&diagnostic).filter(|&it| version.is_shown[it])?;
        Some(Candidate { mends, fix })
    });
    candidates.collect()
}
