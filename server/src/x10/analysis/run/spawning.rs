//! X10's rules for `async`, `finish` and `when`.

use super::super::activity::{self, Completion, OpenBlock, Wait};
use super::super::choices::{Choice, Subject, schedule_key};
use super::super::clocks::{Holding, Standing};
use super::super::value::ClockId;
use super::*;
use crate::x10::ir::{Address, RegionId, Spawn};

/// How many of its parent's clocks an activity remembers, and how many a `finish` looks back at.
const REMEMBERED_CLOCKS: usize = 8;

impl Run<'_, '_> {
    pub(super) fn spawn(&mut self, spawn: &Spawn) -> Step {
        let here = self.frame.location();
        let (id, mut child) = (ActivityId::new(self.activities.len()), Activity::default());
        let mut handed = Vec::<(ClockId, Holding<'_>)>::new();
        let mut doubled = Vec::new();
        for &(operand, site) in &spawn.clocks {
            let (value, at) = (
                self.read(operand),
                self.frame.location_of(ProgramPoint { site, ..self.frame.point() }),
            );
            self.activity().stretch = None;
            self.reach(at);
            let clock = self.clock_of(value)?;
            if handed.iter().all(|it| Some(it.0) != clock) {
                self.record.effective.insert(at.at);
            }
            let Some(clock) = clock else {
                (child.may_hold_any, child.holds_unknown) = (true, true);
                continue;
            };
            self.name_clocks();
            match handed.iter().find(|it| it.0 == clock) {
                Some(&(_, holding)) => doubled.push((clock, holding, at)),
                None if self.require_held(clock, at, operand, false)? => {
                    handed.push((clock, self.me().holdings[&clock]))
                }
                None => handed.push((clock, Holding::new(Standing::Lost, 0))),
            }
        }
        if !spawn.clocks.is_empty() {
            self.reach(here);
            self.require_not_atomic("async")?;
        }

        let me = self.me();
        let recent =
            me.holdings.iter().rev().take(REMEMBERED_CLOCKS).filter(|it| it.1.standing.is_held());
        child.spawn = Some(activity::Origin {
            parent: self.current,
            at: here,
            offered: recent.map(|it| *it.0).collect(),
        });
        child.awaited_by = me.finish.filter(|_| spawn.is_counted);
        (child.finish, child.finish_depth, child.place) =
            (child.awaited_by, me.finish_depth, me.place);
        (child.advances, child.pace) = (me.advances, me.pace);
        if let Some(finish) = child.awaited_by {
            self.finishes[finish.index()].pending += 1;
        }
        let mut context = self.frame.context;
        if !self.frame.routine.is_model {
            context.trail = Some(self.add_trail(Trail {
                at: here.at,
                callee: None,
                arguments: Default::default(),
                earlier: context.trail,
            }));
        }
        let captured = self.captured(spawn.function);
        child.frames.push(self.filled(
            Frame::new(self.frame.routine, spawn.function, Destination::Nowhere, context),
            &[],
            &captured,
        ));
        self.activities.push(child);
        self.charge(64);

        let listed =
            handed.iter().map(|it| (it.0, it.1)).chain(doubled.iter().map(|it| (it.0, it.1)));
        let clocks = listed.filter(|it| it.1.standing.is_held()).map(|it| it.0).collect();
        self.script(Event::Spawn { child: id, clocks, is_counted: spawn.is_counted });
        handed.into_iter().for_each(|(clock, holding)| self.hold(id, clock, holding));
        for (clock, holding, at) in doubled.into_iter().filter(|it| it.1.standing.is_held()) {
            let fault = self.report_duplicate(clock, at);
            self.clocks.register(clock, holding.view());
            self.clocks[clock].doubled.push((holding.view(), fault));
        }
        self.start(id, spawn)
    }

    /// The parent goes on first, as in X10. The other order is tried before a fault is called certain.
    fn start(&mut self, child: ActivityId, spawn: &Spawn) -> Step {
        if !self
            .program
            .summary((self.frame.routine.item, spawn.function, RegionId::default()))
            .synchronizes()
        {
            self.activities[child.index()].stretch =
                Some(self.new_stretch(child, RegionId::default()));
        }
        let key = schedule_key();
        let order =
            self.choose_once(key, |_| Choice::new(key, Subject::Schedule, Origin::Library, &[0]));
        if order.as_int() == Some(0) || self.me().atomic.is_some() {
            self.agenda.ready.push_back(child);
            return Ok(());
        }
        self.doubt(Credit::Unlikely);
        self.agenda.ready.push_front(self.current);
        self.agenda.ready.push_front(child);
        Err(Interrupt::Yield)
    }

    /// The body of a `finish` has run in this activity, which keeps its clocks while it waits.
    pub(super) fn join(&mut self, implicit_clock: Option<Slot>) -> Step {
        let Some(&OpenBlock::Handling { finish: Some(joining), then }) = self.frame.blocks.last()
        else {
            return Ok(());
        };
        if !std::mem::replace(&mut self.finishes[joining.id.index()].is_closed, true) {
            if let Some(Value::Clock(clock)) =
                implicit_clock.map(|slot| self.frame.slots[slot.index()])
                && self.me().standing(clock).is_held()
            {
                self.drop_clock(clock);
            }
            self.name_clocks();
            self.note_released();
            if joining.left_at.is_none() {
                self.check_dropped_in_finish();
            }
            self.script(Event::Join);
        }
        let finish = &self.finishes[joining.id.index()];
        if finish.pending > 0 {
            return self.wait_and_retry(Wait::Finish(joining.id));
        }
        let (outer, thrown) = (
            finish.outer,
            if let Completion::Throw(_, at) = then { Some(at) } else { finish.exception },
        );
        let then =
            thrown.map_or(then, |at| Completion::Throw(self.exception("MultipleExceptions"), at));
        self.activity().finish = outer;
        self.activity().finish_depth -= 1;
        self.frame.blocks.pop();
        self.frame.blocks.push(OpenBlock::Handling { then, finish: None });
        Ok(())
    }

    fn note_released(&mut self) {
        let nulls: Vec<_> = self.nulls().map(|it| (self.frame.point(), it.clone())).collect();
        self.record.nulls.extend(nulls);
        let (finish, me) = (self.frame.point(), &self.activities[self.current.index()]);
        let gone =
            me.holdings.iter().rev().take(REMEMBERED_CLOCKS).filter(|it| !it.1.standing.is_held());
        self.record
            .released
            .extend(gone.map(|(&clock, _)| (finish, self.clocks[clock].made_at.at)));
    }

    pub(super) fn end_activity(&mut self, completion: Completion) -> Step {
        self.name_clocks();
        if let Completion::Return(result) = completion {
            let (reached, _) = self.heap.reach([result]);
            reached.into_iter().for_each(|it| self.note_stored(it));
            self.check_dropped_at_end();
        }
        for (clock, holding) in std::mem::take(&mut self.activity().holdings) {
            if holding.standing.is_held() {
                self.clocks.deregister(clock, holding.view());
            }
            self.activity().holdings.insert(
                clock,
                Holding {
                    standing: if holding.standing.is_held() {
                        Standing::Dropped
                    } else {
                        holding.standing
                    },
                    ..holding
                },
            );
        }
        self.end_stretch_if(|_| true);
        if let Some(id) = self.me().awaited_by {
            let finish = &mut self.finishes[id.index()];
            finish.pending -= 1;
            if let Completion::Throw(_, at) = completion {
                finish.exception.get_or_insert(at);
            }
            let owner = &mut self.activities[finish.owner.index()];
            if finish.pending == 0 && owner.wait.take_if(|it| it.0 == Wait::Finish(id)).is_some() {
                self.agenda.ready.push_back(finish.owner);
            }
        }
        self.frame.code = &[];
        Err(Interrupt::Yield)
    }

    /// A condition that the run does not know is taken to come true.
    pub(super) fn when(&mut self, condition: Value, retry: Address) -> Step {
        let here = self.frame.location();
        self.reach(here);
        let mut condition = self.evaluated(condition)?;
        if self.me().held().next().is_some() {
            self.require_exact(condition)?;
            condition = self.decided_flag(condition)?;
        }
        self.record.choices.deciding |= condition.sources();
        if condition.as_bool() != Some(false) {
            self.confirm_suspicion();
            return Ok(());
        }
        self.name_clocks();
        if let Some(atomic) = self.frame.blocks.pop() {
            self.close(atomic);
        }
        self.agenda.conditional.push((self.heap.version, self.current));
        self.activity().wait = Some((Wait::Condition, here));
        self.frame.next = retry.index();
        Err(Interrupt::Yield)
    }
}
