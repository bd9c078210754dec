//! Who waits for whom when nobody can go on, and who is to blame. The run then goes on as if that
//! activity had dropped its clocks, so that later faults are found too.

use rustc_hash::FxHashMap;

use super::super::Location;
use super::super::activity::{Joining, OpenBlock, Wait};
use super::super::fault::{Dropping, Remedy};
use super::super::value::ClockId;
use super::*;
use crate::model::Code;

/// How many deadlocks one run looks for.
const MAX_HANGS: usize = 16;
/// How many waits of a cycle are labelled.
const SHOWN_WAITS: usize = 8;

/// One activity of a cycle. It waits for the next, and the last for the first.
#[derive(Clone, Copy)]
struct Link {
    activity: ActivityId,
    wait: Wait,
    at: Location,
}

/// For each waiting activity, the waiting ones that it cannot go on without.
type WaitsFor = Vec<Vec<(ActivityId, Wait)>>;

impl Run<'_, '_> {
    /// Gives whether some activity can go on now. Every frame is with its activity.
    pub(super) fn resolve_deadlock(&mut self) -> bool {
        self.record.hangs += 1;
        if self.record.hangs > MAX_HANGS || self.activities.iter().all(|it| it.wait.is_none()) {
            return false;
        }
        self.charge(8 * self.activities.len());
        if self.blame_duplicate() {
            return true;
        }
        let graph = self.waits_for();
        match self.cycle(&graph) {
            Some(cycle) => self.blame_cycle(&cycle),
            None => return self.blame_condition(&graph),
        }
        true
    }

    /// The clocks of its advance whose phase has not ended.
    fn awaited(&self, id: ActivityId) -> impl Iterator<Item = ClockId> {
        let activity = &self.activities[id.index()];
        let clocks =
            activity.advancing.iter().flatten().copied().filter(|_| activity.wait.is_some());
        clocks.filter(|it| {
            activity.standing(*it).is_held()
                && self.clocks[*it].phase <= activity.holdings[it].phase
        })
    }

    fn waiting(&self) -> impl Iterator<Item = ActivityId> + use<'_> {
        self.activities
            .iter()
            .enumerate()
            .filter(|it| it.1.wait.is_some())
            .map(|it| ActivityId::new(it.0))
    }

    fn withheld(&self, id: ActivityId) -> impl Iterator<Item = ClockId> {
        let activity = &self.activities[id.index()];
        activity.held().filter(|it| self.clocks[*it].is_held_up_by(activity.holdings[it].view()))
    }

    fn waits_for(&self) -> WaitsFor {
        let mut culprits = FxHashMap::<_, Vec<_>>::default();
        for id in self.waiting() {
            let finish = self.activities[id.index()].awaited_by.map(Wait::Finish);
            for wait in self.withheld(id).map(Wait::Phase).chain(finish) {
                // A few are enough to find a cycle, and all would take quadratic time.
                let known = culprits.entry(wait).or_default();
                known.extend((known.len() < 64).then_some(id));
            }
        }
        let edges = self.activities.iter().enumerate().map(|(index, activity)| {
            let finish = activity.wait.map(|it| it.0).filter(|it| matches!(it, Wait::Finish(_)));
            let waits = self.awaited(ActivityId::new(index)).map(Wait::Phase).chain(finish);
            waits
                .flat_map(|wait| {
                    culprits.get(&wait).into_iter().flatten().map(move |&it| (it, wait))
                })
                .collect()
        });
        edges.collect()
    }

    fn link(&self, activity: ActivityId, wait: Wait) -> Option<Link> {
        Some(Link { activity, wait, at: self.activities[activity.index()].wait?.1 })
    }

    /// A shortest one, through the oldest activity that is on any.
    fn cycle(&self, graph: &WaitsFor) -> Option<Vec<Link>> {
        // Whoever waits only for activities that are on no cycle is on none either.
        let mut is_stuck: Vec<_> = graph.iter().map(|edges| !edges.is_empty()).collect();
        while let Some(free) = (0..graph.len())
            .find(|&it| is_stuck[it] && graph[it].iter().all(|edge| !is_stuck[edge.0.index()]))
        {
            is_stuck[free] = false;
        }
        self.waiting().filter(|it| is_stuck[it.index()]).find_map(|start| {
            let mut came_from = FxHashMap::default();
            let mut pending = std::collections::VecDeque::from([start]);
            while let Some(from) = pending.pop_front().filter(|_| !came_from.contains_key(&start)) {
                for &(to, wait) in &graph[from.index()] {
                    came_from.entry(to).or_insert_with(|| {
                        pending.push_back(to);
                        (from, wait)
                    });
                }
            }
            let back = std::iter::successors(came_from.get(&start), |it| {
                came_from.get(&it.0).filter(|_| it.0 != start)
            });
            let mut cycle: Vec<_> =
                back.filter_map(|&(activity, wait)| self.link(activity, wait)).collect();
            cycle.reverse();
            (!cycle.is_empty()).then_some(cycle)
        })
    }

    /// An activity may wait for a registration that nobody owns.
    fn blame_duplicate(&mut self) -> bool {
        let stuck = self.waiting().find_map(|waiter| {
            self.awaited(waiter).find_map(|clock| {
                let position = self.clocks[clock]
                    .doubled
                    .iter()
                    .position(|it| self.clocks[clock].is_held_up_by(it.0))?;
                Some((self.link(waiter, Wait::Phase(clock))?, clock, position))
            })
        });
        let Some((link, clock, position)) = stuck else { return false };
        let (view, index) = self.clocks[clock].doubled.remove(position);
        let mut fault = self.record.faults[index].clone();
        fault.title = format!(
            "{} is listed twice, so an advance on it waits for ever",
            self.described(clock)
        );
        fault.credit = self.record.doubt.unwrap_or(Credit::Full);
        fault.labels.clear();
        self.label_wait(&mut fault, link);
        self.record.faults[index] = fault;
        self.script_deadlock();
        self.clocks.deregister(clock, view);
        true
    }

    fn blame_cycle(&mut self, cycle: &[Link]) {
        let waiter = |index: usize| cycle[(index + cycle.len() - 1) % cycle.len()];
        let holds_up = |&index: &usize| matches!(waiter(index).wait, Wait::Phase(_));
        let rank = |&index: &usize| {
            let link = cycle[index];
            let advances_all = self.activities[link.activity.index()]
                .advancing
                .as_ref()
                .is_some_and(|it| it.len() > 1);
            (!matches!(link.wait, Wait::Finish(_)), advances_all, link.at.shown.site)
        };
        let index = (0..cycle.len()).filter(holds_up).min_by_key(rank).unwrap_or_default();
        let (holder, waiter) = (cycle[index], waiter(index));
        let Wait::Phase(clock) = waiter.wait else { return };
        let mut fault = match holder.wait {
            Wait::Phase(awaited) => self.advance_deadlock(holder, waiter, awaited, clock),
            _ => self.finish_deadlock(holder, waiter, clock),
        };
        cycle
            .iter()
            .cycle()
            .skip(index)
            .take(cycle.len().min(SHOWN_WAITS))
            .for_each(|&it| self.label_wait(&mut fault, it));
        self.qualify(&mut fault, cycle);
        let is_reported = fault.credit != Credit::None;
        let index = self.report(fault);
        if is_reported {
            self.script_deadlock();
        }
        self.release(holder.activity, index);
    }

    /// Says what the deadlock rests on.
    fn qualify(&mut self, fault: &mut Fault, cycle: &[Link]) {
        for (index, waiter) in cycle.iter().enumerate() {
            let Wait::Phase(clock) = waiter.wait else { continue };
            let [waiter, holder] = [waiter.activity, cycle[(index + 1) % cycle.len()].activity]
                .map(|it| &self.activities[it.index()]);
            // The holder's count was made up, and another might have kept it in step.
            let (theirs, ours) =
                (waiter.pace.bounds | waiter.pace.exits, holder.pace.bounds | holder.pace.exits);
            let is_doubtful = holder.pace.bounds.exceeds(theirs | waiter.pace.begun)
                || holder.pace.exits.exceeds(theirs) && theirs.exceeds(ours);
            if is_doubtful || self.clocks[clock].has_hung {
                fault.credit = Credit::None;
            }
            if let Some(code) = holder.holdings.get(&clock).and_then(|it| it.exposed_to) {
                let code =
                    if code.is_empty() { "unknown code".into() } else { format!("`{code}`") };
                fault.proviso = Some(format!("unless {code} drops or advances the clock"));
                fault.is_up_to_caller = true;
            } else if self.clocks[clock].is_given {
                fault.proviso = Some("unless the caller has resumed the clock".into());
                fault.is_up_to_caller = true;
            }
        }
        for link in cycle.iter().filter(|_| fault.credit != Credit::None) {
            if let Wait::Phase(clock) = link.wait {
                self.clocks[clock].has_hung = true;
            }
        }
    }

    /// Lets the others go on without the activity.
    fn release(&mut self, activity: ActivityId, fault: usize) {
        let blamed = &mut self.activities[activity.index()];
        blamed
            .holdings
            .values_mut()
            .filter(|it| it.standing.is_held())
            .for_each(|it| it.mended = Some(fault));
        if let Some((Wait::Phase(clock), _)) = blamed.wait {
            self.clocks[clock].waiting.retain(|&it| it != activity);
            self.agenda.ready.push_back(activity);
        }
        self.lose_those(activity, |_| true);
    }

    fn label_wait(&self, fault: &mut Fault, link: Link) {
        let text = match link.wait {
            Wait::Finish(_) => "this waits for its activities to end".into(),
            Wait::Condition => "this waits for another activity to act".into(),
            Wait::Phase(clock) => {
                format!("this waits for the next phase of {}", self.described(clock))
            }
        };
        let is_own = link.at.shown == fault.shown && link.at.at == fault.at;
        for call in
            self.calls_to(link.at).into_iter().filter(|_| !is_own && link.at.shown != link.at.at)
        {
            let callee = super::super::routine_name(self.program.db, call.callee);
            fault.label(call.at, format!("this calls {callee}, where an activity waits"));
        }
        fault.label(link.at.at, text);
    }

    fn joining(&self, activity: ActivityId) -> Option<Joining> {
        match self.activities[activity.index()].frames.last()?.blocks.last()? {
            OpenBlock::Handling { finish, .. } => *finish,
            _ => None,
        }
    }

    fn finish_deadlock(&self, finish: Link, waiter: Link, clock: ClockId) -> Fault {
        let left_at = self.joining(finish.activity).and_then(|it| it.left_at);
        let when = if left_at.is_some() { "when its body is left early, " } else { "" };
        let title =
            format!("{when}this `finish` waits for ever: it still holds {}", self.described(clock));
        let mut fault = self.fault(Code::FinishDeadlock, finish.at, waiter.activity, title);
        self.label_origin(&mut fault, clock);
        if let Some(left_at) = left_at {
            fault.label(left_at.at, "the body is left from here");
            if left_at.shown != left_at.at {
                fault.label(left_at.shown, "the body is left from this call");
            }
        }
        let awaited: FxHashSet<_> = self.waiting().flat_map(|it| self.awaited(it)).collect();
        let clocks: Vec<_> =
            self.withheld(finish.activity).filter(|it| awaited.contains(it)).collect();
        let frame = self.activities[finish.activity.index()].frames.last();
        let is_kept =
            clocks.iter().any(|&it| self.clocks[it].is_stored || self.clocks[it].is_implicit);
        fault.remedies.push(Remedy::Drop(Dropping {
            owner: finish.at.at,
            clocks: frame.and_then(|frame| self.spell_drops(frame, &clocks)),
            made_at: clocks.iter().map(|&it| self.clocks[it].made_at.at).collect(),
            is_skippable: left_at.is_some(),
            is_guarded: false,
            nullable: Vec::new(),
            later_drops: Vec::new(),
            // Other callers may need the clock, or drop it themselves.
            is_safe: finish.at.at == finish.at.shown && !is_kept,
        }));
        fault
    }

    /// Someone may yet need a clock that the fix of a deadlock would have dropped.
    pub(super) fn note_kept(&mut self, clock: ClockId) {
        if let Some(index) = self.me().holdings.get(&clock).and_then(|it| it.mended) {
            self.record.faults[index].prefer_resuming();
        }
    }

    /// An activity uses a clock that it would have dropped under the fix of this deadlock.
    pub(super) fn note_later_use(&mut self, index: usize, at: Location, is_drop: bool) {
        let fault = &mut self.record.faults[index];
        let Some(dropping) = fault.dropping() else { return };
        if is_drop && at.at.routine == dropping.owner.routine {
            dropping.later_drops.extend((!dropping.later_drops.contains(&at.at)).then_some(at.at));
        } else {
            fault.prefer_resuming();
            fault.remedies.retain(|it| !matches!(it, Remedy::Drop(_)));
        }
    }

    fn advance_deadlock(
        &self,
        advance: Link,
        waiter: Link,
        awaited: ClockId,
        withheld: ClockId,
    ) -> Fault {
        let title = format!(
            "this advance on {} waits for ever: it still holds {}",
            self.described(awaited),
            self.described(withheld)
        );
        let mut fault = self.fault(Code::AdvanceDeadlock, advance.at, advance.activity, title);
        fault.round = fault
            .round
            .or(self.fault(Code::AdvanceDeadlock, waiter.at, waiter.activity, String::new()).round);
        let frames = self.activities[advance.activity.index()].frames.iter().rev();
        let mut frames = frames.filter(|it| !it.routine.is_model);
        let innermost = frames.clone().next().filter(|_| advance.at.at != advance.at.shown);
        let shown = frames.find(|it| it.context.shown.is_none());
        let resume = |frame| Some(format!("{}.resume();", self.spell(frame?, withheld)?));
        let resume_all = || "Clock.resumeAll();".to_owned();
        let here = resume(shown).into_iter().chain([resume_all()]).map(|it| (advance.at.shown, it));
        // A callee that advances many times needs it before each.
        let inside =
            innermost.map(|it| (advance.at.at, resume(Some(it)).unwrap_or_else(resume_all)));
        // Resuming earlier lets other activities run ahead, which only the author can judge.
        let insert = |(at, it)| Remedy::Before { at, statements: vec![it], is_safe: false };
        fault.remedies.extend(here.chain(inside).map(insert));
        fault
    }

    /// An activity in a `when` may hold up those that could end its wait. That is only a suspicion
    /// until the wait does end without its clocks.
    fn blame_condition(&mut self, graph: &WaitsFor) -> bool {
        let held_up = self.waiting().find_map(|waiter| {
            graph[waiter.index()].iter().find_map(|&(holder, wait)| {
                let holder = self.link(holder, Wait::Condition).filter(|_| {
                    matches!(self.activities[holder.index()].wait, Some((Wait::Condition, _)))
                })?;
                if let Wait::Phase(clock) = wait {
                    Some((holder, self.link(waiter, wait)?, clock))
                } else {
                    None
                }
            })
        });
        let Some((holder, waiter, clock)) = held_up else { return false };
        let title = format!(
            "this waits for ever: it still holds {}, on which the activity that would end the wait is waiting",
            self.described(clock)
        );
        let mut fault = self.fault(Code::WaitDeadlock, holder.at, holder.activity, title);
        self.label_origin(&mut fault, clock);
        self.label_wait(&mut fault, holder);
        self.label_wait(&mut fault, waiter);
        self.qualify(&mut fault, &[waiter, holder]);
        if !self.heap.foreign.is_empty() && fault.proviso.is_none() {
            (fault.proviso, fault.is_up_to_caller) =
                (Some("unless an activity of the caller's ends it".into()), true);
        }
        let mut frames = self.activities[holder.activity.index()].frames.iter().rev();
        let name = frames
            .find(|it| it.context.shown.is_none() && !it.routine.is_model)
            .and_then(|it| self.spell(it, clock));
        let resume = name.map_or("Clock.resumeAll();".into(), |name| format!("{name}.resume();"));
        fault.remedies.push(Remedy::Before {
            at: holder.at.shown,
            statements: vec![resume],
            is_safe: false,
        });

        let credit = std::mem::replace(&mut fault.credit, Credit::None);
        if credit != Credit::None {
            self.script_deadlock();
        }
        let index = self.report(fault);
        self.activities[holder.activity.index()].suspected = Some((index, credit));
        self.release(holder.activity, index);
        true
    }

    pub(super) fn confirm_suspicion(&mut self) {
        if let Some((index, credit)) = self.activity().suspected.take() {
            let fault = &mut self.record.faults[index];
            fault.credit = fault.credit.max(credit);
        }
    }

    fn script_deadlock(&mut self) {
        let Watcher::Script(script) = &mut self.watcher else { return };
        for (index, activity) in self.activities.iter().enumerate() {
            if let Some((Wait::Condition, at)) = activity.wait {
                script.add(ActivityId::new(index), at, Event::Stall);
            }
        }
        script.close();
    }
}
