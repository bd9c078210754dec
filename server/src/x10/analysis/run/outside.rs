//! Calls of code that the analysis does not have. It can affect only what it can reach.

use super::super::choices::{Choice, Subject};
use super::*;
use crate::x10::effects::{Effect, Effects, FieldSet};
use crate::x10::ir::RegionId;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Outsider {
    /// X10's own library, which neither throws nor touches a clock.
    Library,
    /// It may throw, and may drop or advance the clocks that it can reach.
    Program,
    /// Code that the caller supplies, which may also call `Clock.advanceAll()`.
    Callback,
}

impl<'db> Run<'_, 'db> {
    pub(super) fn call_outside(
        &mut self,
        name: &'db str,
        outsider: Outsider,
        to: Slot,
        args: &[Value],
    ) -> Step {
        let (reached, work) = self.heap.reach(args.iter().copied());
        self.charge(work);
        if self.has_closure_with_clocks(&reached) {
            self.lose_all();
        }
        if outsider != Outsider::Library {
            self.script_work();
            // Code that is handed a clock itself is most likely there to use it.
            self.lose_among(args);
            self.expose(name, outsider, &reached);
        }
        self.note_escaped(&reached);
        if !reached.is_empty() {
            let fields =
                if outsider == Outsider::Library { FieldSet::default() } else { FieldSet::ALL };
            let effects = Effects { kinds: Effect::CHANGES_ELEMENTS, fields };
            // The library changes no container of clocks but the one that it is a method of.
            let receiver = args
                .first()
                .filter(|it| outsider == Outsider::Library && matches!(it, Value::Object(_)));
            self.blur(
                receiver.map(std::slice::from_ref).unwrap_or_default(),
                effects,
                false,
                |run, _| run.hidden(Shortcut::Lasting),
            );
            self.blur(&reached, effects, true, |run, _| run.hidden(Shortcut::Lasting));
        }

        let (key, advances) = (self.instruction_key(), self.me().advances);
        let moment = Key::of((advances, self.activity().visit(key.and(advances))));
        let mut result = self.unknowns.derived(Key::of(name), args);
        (result.moment, result.name) = (result.moment.and(moment), Name::Call(name));
        if outsider == Outsider::Program {
            result.origin = result.origin.max(Origin::Outside);
        }
        if outsider != Outsider::Library
            && self.is_trying()
            && self.throws(name, key, result.origin)
        {
            let exception = self.unknowns.add(Unknown::new(key, Origin::Outside, Name::None));
            return Err(Interrupt::Throw(exception));
        }
        let result = self.unknowns.add(result);
        self.write(to, result);
        Ok(())
    }

    /// Whether a call throws is decided once for each place.
    pub(super) fn throws(&mut self, name: &str, at: Key, origin: Origin) -> bool {
        let key = at.and("throws");
        let name = || Some(format!("{name}()")).filter(|_| !name.is_empty());
        self.fork(key, |_| Choice {
            name: name(),
            ..Choice::new(key, Subject::Throws, origin, &[0, 1])
        }) == 1
    }

    pub(super) fn has_closure_with_clocks(&mut self, reached: &[Value]) -> bool {
        self.effects_of_closures(reached).has(Effect::CLOCKS)
    }

    /// Objects of local classes count as closures.
    pub(super) fn effects_of_closures(&mut self, reached: &[Value]) -> Effects {
        let (db, mut all) = (self.program.db, Effects::default());
        for &value in reached {
            let Value::Object(id) = value else { continue };
            if let Some((routine, function)) = self.closure_of(id) {
                all |= self.program.summary((routine, function, RegionId::default())).effects;
            } else if let Some(class) =
                self.heap.object(id).declared_class().filter(|it| it.owner(db).is_some())
            {
                class
                    .members(db)
                    .iter()
                    .for_each(|&member| all |= crate::x10::effects::effects(db, member));
            }
        }
        all
    }

    fn expose(&mut self, name: &'db str, outsider: Outsider, reached: &[Value]) {
        for (&clock, holding) in &mut self.activities[self.current.index()].holdings {
            if outsider == Outsider::Callback || reached.contains(&Value::Clock(clock)) {
                holding.exposed_to.get_or_insert(name);
            }
        }
    }

    pub(super) fn note_escaped(&mut self, reached: &[Value]) {
        for &value in reached {
            if let Value::Clock(clock) = value {
                (self.clocks[clock].has_escaped, self.clocks[clock].is_stored) = (true, true);
                self.note_kept(clock);
            }
        }
    }

    pub(super) fn lose_among(&mut self, values: &[Value]) {
        for &value in values {
            if let Value::Clock(clock) = value {
                self.lose(self.current, clock);
            }
        }
    }
}
