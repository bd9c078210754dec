//! X10's rules for operations on one activity's clocks.

use smallvec::{SmallVec, smallvec};

use super::super::Location;
use super::super::activity::Wait;
use super::super::choices::{Choice, Subject};
use super::super::clocks::{Clock, Holding, Standing};
use super::super::value::ClockId;
use super::*;
use crate::x10::library::ClockOperation;

impl Run<'_, '_> {
    pub(super) fn operate(&mut self, operation: ClockOperation, receiver: Value) -> Step<Value> {
        use ClockOperation::*;
        let here = self.frame.location();
        if let Some(clocks) = self.activity().advancing.take() {
            return self.await_phase(clocks).map(|()| Value::Null);
        }
        if operation != AdvanceAll || self.program.ignores_advances_in.is_none() {
            self.activity().stretch = None;
        }
        self.reach(here);
        match operation {
            Make | MakeForFinish => return Ok(Value::Clock(self.make_clock())),
            AdvanceAll => return self.advance_all(here).map(|()| Value::Null),
            ResumeAll => return self.resume_all().map(|()| Value::Null),
            _ => {}
        }
        let clock = self.clock_of(receiver)?;
        self.name_clocks();
        if let Registered | Dropped = operation {
            let is_held = clock.and_then(|it| self.is_registered(it));
            return Ok(is_held.map_or_else(
                || self.hidden(Shortcut::Lasting),
                |it| Value::bool(it == (operation == Registered)),
            ));
        }
        let needless = if operation == Drop { Standing::Dropped } else { Standing::Resumed };
        if clock.is_none_or(|it| self.me().standing(it) != needless) {
            self.record.effective.insert(here.at);
        }
        let Some(clock) = clock else {
            let is_allowed = operation == Phase || self.require_not_atomic(operation.name())?;
            self.activity().advances += u32::from(is_allowed && operation == Advance);
            return Ok(self.hidden(Shortcut::Lasting));
        };
        let operand = self.receiver_operand();
        if !self.require_held(clock, here, operand, operation == Drop)? {
            // Whether or not it was held, it is not now.
            if operation == Drop && self.me().standing(clock) == Standing::Lost {
                self.set(clock, Standing::Dropped);
            }
            return Ok(self.hidden(Shortcut::Lasting));
        }
        match operation {
            Phase if self.clocks[clock].is_given => return Ok(self.hidden(Shortcut::Lasting)),
            Phase => return Ok(Value::int(i64::from(self.me().holdings[&clock].phase) + 1)),
            _ if !self.require_not_atomic(operation.name())? => {}
            Drop => self.drop_clock(clock),
            Resume => {
                self.check_resumed_once(clock);
                self.script(Event::Resume(clock));
                self.resume(clock);
            }
            _ => {
                self.script(Event::Advance(clock));
                self.advance(smallvec![clock])?;
            }
        }
        Ok(Value::Null)
    }

    fn receiver_operand(&self) -> Operand {
        match &self.frame.instruction().op {
            crate::x10::ir::Op::Call(call) => call.args.first().copied().unwrap_or(Operand::Null),
            _ => Operand::Null,
        }
    }

    pub(super) fn reach(&mut self, at: Location) {
        self.record.reached.insert(at.shown);
        self.record.operations.insert(at.at);
    }

    fn make_clock(&mut self) -> ClockId {
        let clock = self.clocks.add(Clock::new(self.frame.location(), 0, self.me().finish_depth));
        self.hold(self.current, clock, Holding::new(Standing::Active, 0));
        self.script(Event::Make(clock));
        clock
    }

    /// The clock that an input stands for. The analysed method's activity has held it all along.
    pub(super) fn given_clock(&mut self, input: Value) -> ClockId {
        let key = self.unknowns.key_of(input);
        if let Some(&Value::Clock(known)) = self.unknowns.facts.get(&key) {
            return known;
        }
        let start = ProgramPoint { routine: self.entry, site: Default::default() };
        let name =
            input.as_unknown().and_then(|id| self.unknowns.spelled(self.unknowns.get(id).name));
        let mut clock = Clock::new(Location { at: start, shown: start, trail: None }, 0, 0);
        (clock.name, clock.is_given, clock.is_stored) = (name, true, true);
        let clock = self.clocks.add(clock);
        self.unknowns.facts.insert(key, Value::Clock(clock));
        let first = &self.activities[FIRST.index()];
        // If it has ended or is waiting, it is too late to say what it did with the clock.
        let is_able =
            self.current == FIRST || !first.frames.is_empty() && first.advancing.is_none();
        self.hold(
            FIRST,
            clock,
            Holding::new(if is_able { Standing::Active } else { Standing::Lost }, 0),
        );
        if let (Watcher::Script(script), true) = (&mut self.watcher, is_able) {
            script.add_given(clock, start);
        }
        clock
    }

    pub(super) fn hold(&mut self, activity: ActivityId, clock: ClockId, holding: Holding<'_>) {
        self.record.has_clocks = true;
        if holding.standing.is_held() {
            self.clocks.register(clock, holding.view());
        }
        self.activities[activity.index()]
            .holdings
            .insert(clock, Holding::new(holding.standing, holding.phase));
    }

    /// `None` if it may be any clock that has escaped. Those are then lost.
    pub(super) fn clock_of(&mut self, value: Value) -> Step<Option<ClockId>> {
        self.require_exact(value)?;
        let clock = match self.unknowns.known(value) {
            Value::Clock(clock) if !self.clocks[clock].is_given => return Ok(Some(clock)),
            Value::Clock(clock) => Some(clock),
            Value::Null => return Err(self.runtime_error("NullPointerException")),
            Value::Unknown(id) if self.unknowns.get(id).is_plain_input() => {
                Some(self.given_clock(value))
            }
            _ => None,
        };
        let is_unsure =
            |it: &Clock| it.has_escaped && !it.is_given || it.is_given && clock.is_none();
        self.lose_those(self.current, is_unsure);
        Ok(clock)
    }

    /// `None` if it cannot be told.
    fn is_registered(&mut self, clock: ClockId) -> Option<bool> {
        let holding = self.me().holdings.get(&clock).copied();
        if holding.is_some_and(|it| it.exposed_to.is_some() && it.standing.is_held()) {
            self.lose(self.current, clock);
        }
        // The caller of a method that asks need not hold the clock.
        if self.current == FIRST
            && self.clocks[clock].is_given
            && holding.is_some_and(|it| it.since.is_none() && it.standing.is_held())
        {
            let (key, name) = (
                Key::of(("registered", clock)),
                self.clocks[clock].name.as_ref().map(|it| format!("{it}.registered()")),
            );
            if self.fork(key, |_| Choice {
                name,
                ..Choice::new(key, Subject::Truth, Origin::Caller, &[1, 0])
            }) == 0
            {
                self.lose(FIRST, clock);
                return Some(false);
            }
        }
        let standing = self.me().standing(clock);
        (standing != Standing::Lost && !self.may_hold_unawares(clock)).then(|| standing.is_held())
    }

    /// Whether the activity may have been handed this clock under another name.
    pub(super) fn may_hold_unawares(&self, clock: ClockId) -> bool {
        let (me, known) = (self.me(), &self.clocks[clock]);
        let holds_given = || me.holdings.keys().any(|&it| self.clocks[it].is_given);
        me.standing(clock) == Standing::Absent
            && (me.may_hold_any && (known.has_escaped || known.is_given)
                || known.is_given && holds_given())
    }

    fn advance_all(&mut self, here: Location) -> Step {
        self.name_clocks();
        if !self.require_not_atomic("advanceAll")? {
            return Ok(());
        }
        let held: SmallVec<_> = self.me().held().collect();
        self.charge(self.me().holdings.len());
        let mut is_unsure = self.me().holds_unknown;
        for holding in self.activities[self.current.index()]
            .holdings
            .values()
            .filter(|it| it.standing == Standing::Lost)
        {
            is_unsure = true;
            if let Some(index) = holding.mended {
                self.record.faults[index].prefer_resuming();
            }
        }
        if held.is_empty() && !is_unsure {
            self.report_lone_advance(here);
        } else {
            self.record.clocked_advances.insert((here.shown, here.at));
        }
        self.check_resumed_before_advance(&held);
        self.script(Event::AdvanceAll);
        self.advance(held)
    }

    fn resume_all(&mut self) -> Step {
        let held: Vec<_> = self.me().held().collect();
        self.charge(self.me().holdings.len());
        self.name_clocks();
        if !held.is_empty() && self.require_not_atomic("resumeAll")? {
            self.script(Event::ResumeAll);
            held.into_iter().for_each(|clock| self.resume(clock));
        }
        Ok(())
    }

    fn resume(&mut self, clock: ClockId) {
        if self.me().standing(clock) == Standing::Active {
            self.clocks.arrive(clock);
        }
        self.set(clock, Standing::Resumed);
    }

    fn advance(&mut self, clocks: SmallVec<[ClockId; 2]>) -> Step {
        self.activity().advances += 1;
        if self.program.ignores_advances_in.is_some() {
            return Ok(());
        }
        clocks.iter().for_each(|&clock| self.resume(clock));
        self.await_phase(clocks)
    }

    fn await_phase(&mut self, mut clocks: SmallVec<[ClockId; 2]>) -> Step {
        clocks.retain(|clock| self.me().standing(*clock).is_held());
        self.charge(clocks.len());
        let is_closed =
            |&&clock: &&ClockId| self.clocks[clock].phase <= self.me().holdings[&clock].phase;
        // Clocks tend to be resumed in order, so waiting on the last saves wake-ups.
        if let Some(&clock) = clocks.iter().rfind(is_closed) {
            self.clocks[clock].waiting.push(self.current);
            self.activity().advancing = Some(clocks);
            return self.wait_and_retry(Wait::Phase(clock));
        }
        for clock in clocks {
            self.set(clock, Standing::Active);
            self.activity().holdings[&clock].phase += 1;
        }
        Ok(())
    }

    /// The running instruction runs again when the activity is woken.
    pub(super) fn wait_and_retry(&mut self, wait: Wait) -> Step {
        self.activity().wait = Some((wait, self.frame.location()));
        self.frame.next -= 1;
        Err(Interrupt::Yield)
    }

    pub(super) fn drop_clock(&mut self, clock: ClockId) {
        self.script(Event::Drop(clock));
        self.clocks.deregister(clock, self.me().holdings[&clock].view());
        self.set(clock, Standing::Dropped);
        self.activity().has_dropped = true;
    }

    fn set(&mut self, clock: ClockId, standing: Standing) {
        let here = self.frame.location();
        let holding = &mut self.activity().holdings[&clock];
        (holding.standing, holding.since) = (standing, Some(here));
    }

    /// From now on the activity neither holds anybody up on this clock, nor misuses it.
    pub(super) fn lose(&mut self, activity: ActivityId, clock: ClockId) {
        let Some(holding) = self.activities[activity.index()]
            .holdings
            .get_mut(&clock)
            .filter(|it| it.standing.is_held())
        else {
            return;
        };
        self.clocks.deregister(clock, holding.view());
        holding.standing = Standing::Lost;
        if let Watcher::Script(script) = &mut self.watcher {
            let since = holding.since.unwrap_or(self.clocks[clock].made_at);
            script.add_loss(
                activity,
                if self.frame.code.is_empty() { since } else { self.frame.location() },
                clock,
            );
        }
    }

    pub(super) fn lose_those(&mut self, activity: ActivityId, test: impl Fn(&Clock) -> bool) {
        let lost: Vec<_> =
            self.activities[activity.index()].held().filter(|&it| test(&self.clocks[it])).collect();
        self.charge(self.activities[activity.index()].holdings.len());
        lost.into_iter().for_each(|clock| self.lose(activity, clock));
    }

    pub(super) fn lose_all(&mut self) {
        self.lose_those(self.current, |_| true);
        self.activity().holds_unknown = true;
    }

    pub(super) fn lose_escaped(&mut self) {
        self.lose_those(self.current, |it| it.has_escaped || it.is_given);
    }
}
