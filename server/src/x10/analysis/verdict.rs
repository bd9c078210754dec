//! What the instances of one routine show, taken together.

use rustc_hash::FxHashSet;
use salsa::Database;

use super::choices::{Choice, Subject};
use super::fault::{Credit, Dropped, Fault, Remedy};
use super::program::Program;
use super::search::{Budget, Search, Trial, Witness};
use super::{Bound, Entry, ProgramPoint};
use crate::model::Code;
use crate::x10::effects::{Danger, Effect, danger, effects};
use crate::x10::ir::{FunctionId, Op, RegionId};
use crate::x10::items::Item;

/// How many choices a witness names.
const MAX_CONDITIONS: usize = 3;

#[derive(Default, PartialEq, Eq)]
pub(super) struct Findings {
    pub(super) all: Vec<Finding>,
    /// The clock operations and the waits that some instance has reached.
    pub(super) operations: FxHashSet<ProgramPoint>,
    crashes: FxHashSet<ProgramPoint>,
    /// The longest run that has a clock, if any has.
    pub(super) longest: Option<Witness>,
    pub(super) bound: Option<Bound>,
}

#[derive(PartialEq, Eq)]
pub(super) struct Finding {
    pub(super) fault: Fault,
    /// `None` if it takes no run to see it.
    pub(super) witness: Option<Witness>,
    /// Every instance that reaches its place has it.
    pub(super) is_certain: bool,
    /// The choices of the witness that matter, in words, each with the name of what it is about.
    pub(super) conditions: Vec<(String, Option<String>)>,
    /// Some callers do not have it.
    pub(super) depends_on_caller: bool,
    /// The runs had to make up something that a caller would supply.
    pub(super) has_inputs: bool,
}

pub(super) fn needs_runs(db: &dyn Database, routine: Item) -> bool {
    danger(db, routine) != Danger::None || routine.file(db).is_some_and(|it| it.is_strict(db))
}

/// Whether some instance of it makes or uses a clock, or might beyond a bound.
pub(crate) fn has_clocks(db: &dyn Database, routine: Item) -> bool {
    if !needs_runs(db, routine) {
        return effects(db, routine).has(Effect::MAKES_A_CLOCK);
    }
    findings(db, routine).longest.is_some() || findings(db, routine).bound.is_some()
}

pub(crate) fn bound(db: &dyn Database, routine: Item) -> Option<Bound> {
    needs_runs(db, routine).then(|| findings(db, routine).bound).flatten()
}

/// Whether or not they are shown in it.
pub(crate) fn has_faults(db: &dyn Database, routine: Item) -> bool {
    needs_runs(db, routine) && !findings(db, routine).all.is_empty()
}

/// The callees in which its faults happen, and those on the way.
pub(crate) fn faulty_callees(db: &dyn Database, routine: Item) -> impl Iterator<Item = Item> {
    let all = needs_runs(db, routine).then(|| &findings(db, routine).all).into_iter().flatten();
    all.flat_map(|it| &it.fault.calls).map(|it| it.callee)
}

/// Where some run of it has used null or a wrong index.
pub(crate) fn crashes(db: &dyn Database, routine: Item) -> impl Iterator<Item = ProgramPoint> {
    findings(db, routine).crashes.iter().copied()
}

#[salsa::tracked]
pub(super) fn findings(db: &dyn Database, routine: Item) -> Findings {
    let (mut program, mut findings) = (Program::new(db, routine), Findings::default());
    let mut longest = 0;
    let is_brief = danger(db, routine) == Danger::Misplacement && !program.is_strict;
    let budget = if is_brief { Budget::BRIEF } else { Budget::FINDINGS };
    for_each_entry(&mut program, routine, |program, entry| {
        let mut search = Search::run(program, entry, budget, None);
        findings.bound = findings.bound.max(search.bound);
        let mut seen = Vec::<Fault>::new();
        for index in 0..search.trials.len() {
            for fault in search.trials[index].record.faults.clone() {
                if is_admissible(&search.trials[index], &fault)
                    && !seen.iter().any(|it| is_alike(it, &fault))
                {
                    findings.all.extend(judge(&mut search, index, &fault));
                    seen.push(fault);
                }
            }
        }
        for Trial { witness, record, .. } in search.trials.iter().filter(|it| it.is_possible()) {
            findings.operations.extend(&record.operations);
            if record.has_clocks
                && record.steps > longest
                && record
                    .choices
                    .made
                    .iter()
                    .all(|it| it.subject != Subject::Schedule || it.value == 0)
            {
                (longest, findings.longest) = (record.steps, Some(witness.clone()));
            }
        }
        findings.crashes.extend(search.trials.iter().flat_map(|it| &it.record.crashes));
        search.trials
    });
    findings.all.extend(without_clocked_finish(&mut program, routine));
    findings
}

/// `search` gives its trials, which tell the closures that they have called.
pub(super) fn for_each_entry<'db>(
    program: &mut Program<'db>,
    routine: Item,
    mut search: impl FnMut(&mut Program<'db>, Entry) -> Vec<Trial>,
) {
    let mut entered = FxHashSet::default();
    for (function, id) in program.routine(routine).body.functions.iter().zip((0..).map(FunctionId))
    {
        let mut is_left_over = || {
            function.is_closure
                && !entered.contains(&id)
                && program.summary((routine, id, RegionId::default())).synchronizes()
        };
        if id == FunctionId::default() || is_left_over() {
            let trials = search(program, Entry { routine, function: id });
            entered.extend(trials.into_iter().flat_map(|it| it.record.entered));
        }
    }
}

fn is_alike(first: &Fault, second: &Fault) -> bool {
    first.is_same_as(second) && (first.code != Code::AdvanceWithoutClock || first.at == second.at)
}

/// A trial that proves impossible may have been so from its start.
fn is_admissible(trial: &Trial, fault: &Fault) -> bool {
    fault.credit != Credit::None && trial.is_possible()
}

fn occurrence<'a>(trial: &'a Trial, fault: &Fault) -> Option<&'a Fault> {
    trial.record.faults.iter().find(|it| is_alike(it, fault) && is_admissible(trial, it))
}

/// Whether the trial shows that the fault's place can be passed without it. Each loop is taken to
/// run at least once, unless nothing was made up.
fn is_counterexample(trial: &Trial, fault: &Fault) -> bool {
    let record = &trial.record;
    trial.ending.is_ok()
        && record.reached.contains(&fault.shown)
        && occurrence(trial, fault).is_none()
        && (!record.skips_a_loop || record.choices.are_natural())
}

/// `first` is the first trial with the fault. `None` if it is not credible.
fn judge(search: &mut Search<'_, '_>, first: usize, fault: &Fault) -> Option<Finding> {
    let is_lone_advance = fault.code == Code::AdvanceWithoutClock;
    let is_unrefuted =
        |search: &Search<'_, '_>| !search.trials.iter().any(|it| is_counterexample(it, fault));
    let is_everywhere = !is_lone_advance
        && is_unrefuted(search)
        && search.vary(first, |it| is_counterexample(it, fault))
        && is_unrefuted(search);
    let trials = &search.trials;
    if is_lone_advance
        && trials.iter().any(|it| it.record.clocked_advances.contains(&(fault.shown, fault.at)))
    {
        return None;
    }

    // A `main` that runs without arguments is judged on its own sizes.
    let has_defaults = trials.iter().any(|it| {
        it.is_possible()
            && !it.record.choices.invent_arguments()
            && it.record.reached.contains(&fault.shown)
    });
    let is_likely = |(trial, fault): &(&Trial, &Fault)| {
        let choices = &trial.record.choices;
        let is_abrupt =
            fault.remedies.iter().any(|it| matches!(it, Remedy::Drop(it) if it.is_skippable));
        fault.credit > Credit::Unlikely
            && !(has_defaults && choices.invent_arguments())
            && (is_abrupt || !choices.are_degenerate())
    };
    let faulty: Vec<_> =
        trials.iter().filter_map(|trial| Some((trial, occurrence(trial, fault)?))).collect();
    let &(trial, example) =
        faulty.iter().find(|it| is_likely(it)).or(faulty.first().filter(|_| is_everywhere))?;
    let is_unconditional =
        |it: &(&Trial, &Fault)| it.1.credit != Credit::Possible && it.1.proviso.is_none();
    let is_certain =
        is_everywhere && faulty.iter().all(is_unconditional) && example.credit == Credit::Full;

    let sound: Vec<_> = trials.iter().filter(|it| is_counterexample(it, fault)).collect();
    let is_callers = |it: &Choice| it.origin.is_callers();
    let spares_a_caller = |sound: &&Trial| {
        !faulty.iter().any(|it| differences(it.0, sound).all(|it| !is_callers(it)))
    };
    Some(Finding {
        fault: suited_to_all(example, &faulty, trials),
        witness: Some(trial.witness.clone()),
        is_certain,
        conditions: conditions(trial, &sound),
        depends_on_caller: example.is_up_to_caller
            || !is_lone_advance && sound.iter().any(spares_a_caller),
        has_inputs: !is_lone_advance && trial.record.choices.made.iter().any(is_callers),
    })
}

/// The choices of `trial` that `other` has made differently.
fn differences<'a>(trial: &'a Trial, other: &'a Trial) -> impl Iterator<Item = &'a Choice> {
    let deviations = trial.witness.instance.keys().chain(
        other.witness.instance.keys().filter(|&it| trial.witness.instance.get(it).is_none()),
    );
    let made = |trial: &'a Trial, key| trial.record.choices.made.iter().find(|it| it.key == key);
    deviations.filter_map(move |key| {
        made(trial, key)
            .filter(|ours| made(other, key).is_some_and(|theirs| theirs.value != ours.value))
    })
}

/// A choice matters if changing it alone avoids the fault.
fn conditions(witness: &Trial, sound: &[&Trial]) -> Vec<(String, Option<String>)> {
    let sole_differences = sound.iter().filter_map(|other| {
        let mut all = differences(witness, other);
        all.next().filter(|_| all.next().is_none()).map(|it| it.key)
    });
    let keys: FxHashSet<_> = sole_differences.collect();
    let mattering = witness.record.choices.made.iter().filter(|it| keys.contains(&it.key));
    let mut all = Vec::<(String, Option<String>)>::new();
    for choice in mattering {
        let is_new = choice.name.is_none() || all.iter().all(|it| it.1 != choice.name);
        all.extend(choice.in_words().filter(|_| is_new).map(|words| (words, choice.name.clone())));
    }
    all.truncate(MAX_CONDITIONS);
    all
}

/// The fault, with a fix that suits the other instances too.
fn suited_to_all(example: &Fault, faulty: &[(&Trial, &Fault)], trials: &[Trial]) -> Fault {
    let mut fault = example.clone();
    let is_effective = |at| trials.iter().any(|it| it.record.effective.contains(&at));
    for remedy in &mut fault.remedies {
        if let Remedy::Remove { at, is_safe } | Remedy::RemoveArgument { at, is_safe } = remedy {
            *is_safe &= !is_effective(*at);
        }
    }
    if let Some(&Remedy::Remove { at, is_safe: false }) = fault.remedies.first()
        && fault.code == Code::UseAfterDrop
    {
        fault.remedies.insert(0, Remedy::Guard(at));
    }
    let Some(dropping) = fault.dropping() else { return fault };
    for other in faulty.iter().flat_map(|it| &it.1.remedies) {
        match other {
            Remedy::Drop(other) => {
                dropping.is_skippable |= other.is_skippable;
                dropping.is_safe &= other.is_safe && other.clocks == dropping.clocks;
            }
            _ => dropping.is_safe = false,
        }
    }
    let was_released =
        |made_at| trials.iter().any(|it| it.record.released.contains(&(dropping.owner, made_at)));
    dropping.is_guarded = dropping.made_at.iter().copied().any(was_released);
    let is_null = |root: &&str| {
        trials.iter().any(|it| it.record.nulls.contains(&(dropping.owner, (*root).into())))
    };
    let roots = dropping.clocks.iter().flatten().map(Dropped::root);
    dropping.nullable = roots.filter(is_null).map(str::to_owned).collect();
    fault
}

/// The compiler rejects such a `clocked async` wherever it stands.
fn without_clocked_finish(
    program: &mut Program<'_>,
    routine: Item,
) -> impl Iterator<Item = Finding> {
    let code = program.routine(routine).body.functions.iter().flat_map(|it| &it.code);
    code.filter_map(move |instruction| {
        let Op::NoImplicitClock { finish } = instruction.op else { return None };
        let at = ProgramPoint { routine, site: instruction.site };
        let mut fault = Fault::new(
            Code::NoImplicitClock,
            at,
            "`clocked async` needs a `clocked finish` around it".into(),
        );
        fault
            .remedies
            .extend(finish.map(|site| Remedy::MakeClocked(vec![ProgramPoint { routine, site }])));
        let (witness, conditions, depends_on_caller, has_inputs) = Default::default();
        Some(Finding {
            fault,
            witness,
            is_certain: true,
            conditions,
            depends_on_caller,
            has_inputs,
        })
    })
}
