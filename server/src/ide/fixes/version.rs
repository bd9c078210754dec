//! All that is wrong with one version of a file, and how that differs in another.

use std::cell::OnceCell;
use std::path::PathBuf;

use rowan::TextRange;
use rustc_hash::{FxHashMap, FxHashSet};

use super::edits::Shift;
use crate::ide::allows::Allows;
use crate::model::{Code, Diagnostic, Features, Outcome, Semantics, Severities, Severity};

/// A few milliseconds' worth.
const STEPS_BEFORE: u64 = 20_000;
/// A fix adds steps, and must not fail for that alone.
const STEPS_AFTER: u64 = 5 * STEPS_BEFORE;

pub(super) struct Version {
    pub(super) text: String,
    /// In source order, the silenced ones too.
    pub(super) diagnostics: Vec<Diagnostic>,
    pub(super) is_shown: Vec<bool>,
    /// One diagnostic may stand for many of these.
    pub(super) syntax_errors: usize,
    /// Only a fix that may be safe has this and the next noted.
    elsewhere: OnceCell<Vec<(PathBuf, Diagnostic)>>,
    /// The rules under which no schedule goes wrong.
    sound_under: OnceCell<Vec<Semantics>>,
    /// Those of the version that safe fixes have made into this one.
    inherited: Vec<Semantics>,
}

/// A fault may hide those of the ranks below its own, wherever they are.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Rank {
    /// The program runs as it should.
    Style,
    Fault,
    Syntax,
}

impl Rank {
    pub(super) fn of(diagnostic: &Diagnostic) -> Self {
        match (diagnostic.severity, diagnostic.code) {
            (Severity::Error, Code::SyntaxError | Code::MisspelledKeyword) => Self::Syntax,
            (_, Code::LimitExceeded) => Self::Syntax,
            (Severity::Hint, _) => Self::Style,
            (Severity::Warning, _) if diagnostic.rule.is_some() => Self::Style,
            _ => Self::Fault,
        }
    }
}

impl Version {
    pub(super) fn of(file: &dyn Features, severities: &Severities) -> Self {
        let (diagnostics, allows) = (file.diagnostics(usize::MAX).shown, Allows::of(file));
        let is_shown =
            |it: &Diagnostic| severities.get(&it.code) != Some(&None) && !allows.silence(it);
        let unparsed = diagnostics.iter().filter(|it| Rank::of(it) == Rank::Syntax).count();
        Self {
            text: file.text().rope().to_string(),
            is_shown: diagnostics.iter().map(is_shown).collect(),
            syntax_errors: file.syntax_error_count() + unparsed,
            elsewhere: OnceCell::new(),
            sound_under: OnceCell::new(),
            inherited: Vec::new(),
            diagnostics,
        }
    }

    /// `file` has this version's text.
    pub(super) fn note_elsewhere(&self, file: &dyn Features) {
        self.elsewhere.get_or_init(|| file.diagnostics_elsewhere());
    }

    /// For the result of fixes that have passed their trial on `earlier`.
    pub(super) fn following(self, earlier: &Self) -> Self {
        Self { inherited: earlier.sound_under.get().cloned().unwrap_or_default(), ..self }
    }

    pub(super) fn note_runs(&self, file: &dyn Features) {
        let is_sound = |&it: &Semantics| {
            self.inherited.contains(&it) || file.explore(it, STEPS_BEFORE) == Some(Outcome::Ok)
        };
        let both = [Semantics::Strict, Semantics::X10].into_iter();
        self.sound_under.get_or_init(|| both.filter(is_sound).collect());
    }

    /// Whether `other` may go wrong under rules under which this version was noted not to.
    pub(super) fn runs_better(&self, other: &dyn Features) -> bool {
        let mut sound = self.sound_under.get().into_iter().flatten();
        sound.any(|&it| other.explore(it, STEPS_AFTER).is_some_and(|it| it != Outcome::Ok))
    }

    /// Whatever severity the settings have given it.
    pub(super) fn position(&self, wanted: &Diagnostic) -> Option<usize> {
        let start = wanted.range.start();
        let first = self.diagnostics.partition_point(|it| it.range.start() < start);
        let mut here = self.diagnostics[first..].iter().take_while(|it| it.range.start() == start);
        let is_it = |it: &Diagnostic| {
            (it.code, it.range, &it.message) == (wanted.code, wanted.range, &wanted.message)
        };
        Some(first + here.position(is_it)?)
    }

    /// The diagnostics of other files that `earlier` lacks.
    pub(super) fn new_elsewhere<'a>(&'a self, earlier: &'a Self) -> Vec<&'a Diagnostic> {
        let key = |(path, it): &'a (PathBuf, Diagnostic)| (path, it.range, it.code, &it.message);
        let known: FxHashSet<_> = earlier.elsewhere.get().into_iter().flatten().map(key).collect();
        let all = self.elsewhere.get().into_iter().flatten();
        all.filter(|it| !known.contains(&key(it))).map(|it| &it.1).collect()
    }

    /// For each diagnostic, the one of `earlier` that it continues. One that `is_mended` can only
    /// continue in its place, since its like elsewhere is another fault.
    pub(super) fn origins(
        &self,
        earlier: &Self,
        shift: &Shift,
        is_mended: impl Fn(usize) -> bool,
    ) -> Vec<Option<usize>> {
        let mut pairs = Pairs {
            earlier: &earlier.diagnostics,
            later: &self.diagnostics,
            origins: vec![None; self.diagnostics.len()],
            left: (0..earlier.diagnostics.len()).collect(),
        };
        // Of two that look alike, the one that was not mended has stayed.
        pairs.left.sort_by_key(|&it| is_mended(it));
        pairs.by_key(|_, it| Some((it.code, shift.narrowly(it.range)?)), |it| (it.code, it.range));
        pairs.by_overlap(|it| (!shift.deletes(it.range)).then(|| shift.widely(it.range)));
        pairs.by_key(
            |index, it| (!is_mended(index)).then_some((it.code, &it.message)),
            |it| (it.code, &it.message),
        );
        pairs.origins
    }
}

/// Pairs the diagnostics of two versions, by ever looser likeness.
struct Pairs<'a> {
    earlier: &'a [Diagnostic],
    later: &'a [Diagnostic],
    origins: Vec<Option<usize>>,
    /// The earlier ones that have no partner yet.
    left: Vec<usize>,
}

impl<'a> Pairs<'a> {
    fn unpaired(&self) -> impl DoubleEndedIterator<Item = (usize, &'a Diagnostic)> {
        self.later.iter().enumerate().filter(|&(index, _)| self.origins[index].is_none())
    }

    fn by_key<K: Eq + std::hash::Hash>(
        &mut self,
        earlier_key: impl Fn(usize, &'a Diagnostic) -> Option<K>,
        later_key: impl Fn(&'a Diagnostic) -> K,
    ) {
        let mut free = FxHashMap::<_, Vec<_>>::default();
        for (index, it) in self.unpaired().rev() {
            free.entry(later_key(it)).or_default().push(index);
        }
        self.left.retain(|&index| {
            let key = earlier_key(index, &self.earlier[index]);
            let partner = key.and_then(|key| free.get_mut(&key)?.pop());
            partner.map(|partner| self.origins[partner] = Some(index)).is_none()
        });
    }

    fn by_overlap(&mut self, place: impl Fn(&Diagnostic) -> Option<TextRange>) {
        let mut free = FxHashMap::<_, Vec<_>>::default();
        for (index, it) in self.unpaired() {
            free.entry(it.code).or_default().push((it.range, index));
        }
        self.left.retain(|&index| {
            let it = &self.earlier[index];
            let partner = place(it).zip(free.get(&it.code)).and_then(|(place, free)| {
                let end = free.partition_point(|(range, _)| range.start() <= place.end());
                let near = free[..end].iter().rev().take_while(|it| it.0.end() >= place.start());
                near.map(|it| it.1).filter(|&it| self.origins[it].is_none()).last()
            });
            partner.map(|partner| self.origins[partner] = Some(index)).is_none()
        });
    }
}
