//! Runs a path's code on the machine, and says what a deadlock of that code means in the source.

use syntax::x10::{SyntaxKind, SyntaxNode};

use super::findings::{Dropping, Finding, Remedy};
use super::path::{Path, Site};
use super::script::Place;
use super::values::ClockId;
use crate::machine::{self, Cause, Meter, Outcome, Semantics, Wait};
use crate::model::Code;

/// Far more than the steps that a path's fuel allows.
const MAX_STEPS: u64 = 1_000_000;

pub(super) struct Hang {
    /// The wait that is to blame.
    pub(super) site: Site,
    pub(super) awaited: Vec<ClockId>,
    /// `None` if it may be due only to what the path has assumed or not seen.
    pub(super) finding: Option<Finding>,
}

impl Path<'_> {
    pub(super) fn is_excused(&self, wait: &SyntaxNode) -> bool {
        self.excused.as_ref().is_some_and(|it| it.contains(&self.site(wait)))
    }

    /// Clock operations never disable one another, so one schedule decides for all.
    pub(super) fn deadlock(&self, code: &machine::Code) -> Option<Hang> {
        if self.script.has_fault || !self.script.has_spawned() || self.fuel == 0 {
            return None;
        }
        let Outcome::Deadlock(deadlock) =
            machine::run(code, Semantics::X10, 0, Meter::new(MAX_STEPS)).outcome
        else {
            return None;
        };
        let cycle: Vec<_> =
            deadlock.cycle.iter().map(|wait| &self.script.places[wait.at.0 as usize]).collect();
        let waiter = |index: usize| (index + cycle.len() - 1) % cycle.len();
        let waits_on_clock = |index: usize| !is_finish(&deadlock.cycle[index]);
        let holder_at_finish =
            (0..cycle.len()).find(|&index| !waits_on_clock(index) && waits_on_clock(waiter(index)));
        let mut finding = match holder_at_finish {
            Some(index) => self.finish_deadlock(cycle[index], cycle[waiter(index)]),
            None => {
                let is_single = |&index: &usize| {
                    super::world::spelling(&cycle[index].site.operation).ends_with("advance()")
                };
                let start = |&index: &usize| {
                    (!is_single(&index), cycle[index].site.shown.text_range().start())
                };
                let index = (0..cycle.len()).min_by_key(start)?;
                self.advance_deadlock(cycle[index], cycle[waiter(index)])
            }
        };
        for (place, wait) in cycle.iter().zip(&deadlock.cycle) {
            let message = match &place.clocks[..] {
                _ if is_finish(wait) => "this waits for its activities to end".into(),
                [clock] => {
                    format!("this waits for the next phase of {}", self.named_for(place, *clock))
                }
                _ => "this waits for the next phase of all its clocks".into(),
            };
            finding.related.push((place.site.operation.clone(), message));
            // Whether a given clock is resumed already is up to the caller.
            finding.is_assumed |= place.clocks.iter().any(|it| self.clocks[it.0].is_given);
        }
        let is_doubtful = self.is_doubtful(&cycle, holder_at_finish);
        let counts = &self.script.counts;
        finding.needs_many_rounds = pairs(&cycle).any(|(one, other)| {
            !one.is_at_end && counts.needs_many_rounds(one.moment, other.moment)
        });
        let (site, awaited) = (finding.site.clone(), awaited(&cycle).collect());
        Some(Hang { site, awaited, finding: (!is_doubtful).then_some(finding) })
    }

    fn is_doubtful(&self, cycle: &[&Place], holder_at_finish: Option<usize>) -> bool {
        let counts = &self.script.counts;
        // More advances do not help the one activity that a `finish` keeps from its next phase.
        let waiters = cycle.iter().filter(|it| !it.is_at_end).count();
        let suspects =
            holder_at_finish.filter(|_| waiters == 1).map_or(cycle, |it| &cycle[it..=it]);
        let may_have_operated = |place: &&Place| {
            let unseen = &self.script.unseen[place.moment.activity][..place.unseen_before];
            let mut others = cycle.iter().filter(|it| it.moment.activity != place.moment.activity);
            others.any(|it| counts.may_have_advanced(place.moment, it.moment))
                || self.world.may_hide_operations(unseen)
        };
        pairs(cycle).any(|(one, other)| counts.may_be_in_step(one.moment, other.moment))
            || suspects.iter().any(may_have_operated)
    }

    fn finish_deadlock(&self, finish: &Place, waiter: &Place) -> Finding {
        let shared: Vec<_> =
            finish.clocks.iter().copied().filter(|it| waiter.clocks.contains(it)).collect();
        let clock = shared.first().map_or("a clock".into(), |&it| self.named_for(finish, it));
        let when = if finish.is_abrupt { "when its body is left early, " } else { "" };
        let message = format!(
            "{when}this `finish` waits for ever: it still holds {clock}, on which an activity waits"
        );
        let mut finding = Finding::new(Code::FinishDeadlock, finish.site.clone(), message);
        finding.remedies.extend(self.release(finish, &shared));
        finding.related.extend(shared.iter().map(|&it| self.origin(it)));
        finding
    }

    /// How the activity at the end of a `finish` can stop holding up these clocks.
    fn release(&self, finish: &Place, clocks: &[ClockId]) -> Option<Remedy> {
        let names: Option<Vec<_>> =
            clocks.iter().map(|&it| self.name_in(&finish.scope, it)).collect();
        let (body, names) = match names {
            Some(names) => (finish.site.operation.last_child()?, names),
            None => self
                .declaring_block(clocks)
                .filter(|it| it.0.ancestors().any(|it| it == finish.site.operation))?,
        };
        let later = self.script.uses[finish.uses_before..].iter();
        let later =
            later.filter(|it| it.activity == finish.moment.activity && clocks.contains(&it.clock));
        let (drops, uses): (Vec<_>, Vec<_>) =
            later.partition(|it| it.is_drop && it.site.through.is_empty());
        // The clock is still needed. To resume it lets the others through one phase.
        if !uses.is_empty() {
            let statements = names.iter().map(|name| format!("{name}.resume();")).collect();
            return Some(Remedy::Append { body, statements });
        }
        let clocks = || clocks.iter().map(|it| &self.clocks[it.0]);
        Some(Remedy::Drop(Dropping {
            origins: clocks().map(|it| it.origin.operation.clone()).collect(),
            is_skippable: finish.is_abrupt,
            later_drops: drops.iter().map(|it| it.site.operation.clone()).collect(),
            // Other callers may need the clock, or drop it themselves.
            safe: finish.site.through.is_empty() && !clocks().any(|it| it.is_given),
            ..Dropping::at_end_of(&body, names)
        }))
    }

    /// The block in which the one clock is made for a variable, and that variable.
    fn declaring_block(&self, clocks: &[ClockId]) -> Option<(SyntaxNode, Vec<String>)> {
        let [clock] = clocks else { return None };
        let declarator = self.clocks[clock.0].origin.operation.parent()?;
        let block = declarator.parent()?.parent().filter(|it| it.kind() == SyntaxKind::Block)?;
        Some((block, vec![super::world::name_of(&declarator)?]))
    }

    fn advance_deadlock(&self, advance: &Place, waiter: &Place) -> Finding {
        let withheld = waiter.clocks.iter().copied().find(|it| !advance.clocks.contains(it));
        let clock = withheld.map_or("another clock".into(), |it| self.named_for(advance, it));
        let message = format!(
            "this advance waits for ever: the activity that it waits for is itself waiting, on {clock}, which is not resumed here"
        );
        let mut finding = Finding::new(Code::AdvanceDeadlock, advance.site.clone(), message);
        let resume = withheld
            .and_then(|it| self.name_in(&advance.scope, it))
            .map(|name| format!("{name}.resume();"));
        // Resuming earlier lets other activities run ahead, which only the author can judge.
        let insert = |statement| Remedy::Before {
            node: advance.site.operation.clone(),
            statements: vec![statement],
            safe: false,
        };
        finding
            .remedies
            .extend(resume.into_iter().chain(["Clock.resumeAll();".into()]).map(insert));
        finding
    }

    fn named_for(&self, place: &Place, clock: ClockId) -> String {
        let scope = if place.site.through.is_empty() { &place.scope } else { &place.shown_scope };
        self.describe_in(scope, clock)
    }
}

fn awaited(cycle: &[&Place]) -> impl Iterator<Item = ClockId> {
    cycle.iter().filter(|it| !it.is_at_end).flat_map(|it| it.clocks.iter().copied())
}

fn pairs<'a>(cycle: &[&'a Place]) -> impl Iterator<Item = (&'a Place, &'a Place)> {
    let all = cycle.iter().flat_map(|&one| cycle.iter().map(move |&other| (one, other)));
    all.filter(|(one, other)| one.moment.activity != other.moment.activity)
}

fn is_finish(wait: &Wait) -> bool {
    matches!(wait.cause, Cause::Finish { .. })
}
