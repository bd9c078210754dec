//! Passing over code that leaves clocks alone. Whatever it might have changed becomes unknown.

use super::super::activity::{Completion, OpenBlock, Stretch};
use super::super::steadiness::UNSTEADY;
use super::super::summary::Summary;
use super::*;
use crate::x10::effects::{Effect, Effects, FieldSet};
use crate::x10::ir::RegionId;
use crate::x10::items::ItemKind;

/// How many steps a stretch of code without clocks gets at first. Once its results have been needed
/// it gets a quarter of the run's, until such code has had half.
const FEW_STEPS: u64 = 400;
/// How deep inside a container clocks are looked for, before it is left alone.
const HOLDER_DEPTH: u32 = 3;

impl<'db> Run<'_, 'db> {
    /// A value that the run would know but for a shortcut.
    pub(super) fn hidden(&mut self, shortcut: Shortcut) -> Value {
        let key = self.instruction_key().and("hidden");
        let key = key.and((self.current, self.activity().visit(key)));
        self.unknowns.add(Unknown::hidden(key, shortcut))
    }

    /// Passes over the innermost region around `region` that allows it, and tells whether one did.
    pub(super) fn pass_over_around(&mut self, mut region: RegionId) -> Step<bool> {
        let (item, function) = (self.frame.routine.item, self.frame.function);
        loop {
            let (summary, shortcut) = (
                self.program.summary((item, function, region)),
                Shortcut::Region(item, function, region),
            );
            if summary.synchronizes()
                || !self.effort.takes(shortcut)
                || self.minds_exception(summary)
            {
                return Ok(false);
            } else if !summary.has_exits {
                return self.pass_over(self.me().frames.len(), region, shortcut);
            }
            region = self.frame.routine.body.function(function).regions[region.index()].parent;
        }
    }

    /// For a method that has just been entered. No state of a steady caller shows the clocks of the
    /// method's own `clocked finish`, unless the caller has a closure that could be called there.
    pub(super) fn pass_over_if_unobservable(&mut self) -> Step {
        let (callee, function, region) =
            (self.frame.routine, self.frame.function, RegionId::default());
        let Some(observed) = self.program.ignores_advances_in else { return Ok(()) };
        let (summary, shortcut) = (
            self.program.summary((callee.item, function, region)),
            Shortcut::Region(callee.item, function, region),
        );
        let is_unobservable = callee.item != observed
            && !callee.is_model
            && callee.item.kind(self.program.db) == ItemKind::Method
            && !summary.effects.has(UNSTEADY)
            && self.program.routine(observed).body.functions.iter().all(|it| !it.is_closure)
            && !self.can_name_a_clock();
        if is_unobservable && self.effort.takes(shortcut) && !self.minds_exception(summary) {
            self.pass_over(self.me().frames.len(), region, shortcut)?;
        }
        Ok(())
    }

    /// The running frame could hand such a clock to code that is not followed, and a state shows that.
    fn can_name_a_clock(&self) -> bool {
        let shared = self.heap.statics.values().chain(self.heap.foreign.values().map(|it| &it.1));
        let (reached, _) = self.heap.reach(self.frame.slots.iter().chain(shared).copied());
        reached.iter().any(|it| matches!(it, Value::Clock(_)))
    }

    /// An exception matters if it could skip something that is done with a clock. One from close
    /// by matters too, since it may be what rules a size out.
    fn minds_exception(&self, summary: &Summary) -> bool {
        let is_handler = |block: &OpenBlock| {
            matches!(
                block,
                OpenBlock::Try { .. } | OpenBlock::Finally { .. } | OpenBlock::Finish { .. }
            )
        };
        let has_handler = || self.frames().flat_map(|frame| &frame.blocks).any(is_handler);
        summary.throws_itself && self.frame.context.distance <= 1
            || summary.effects.has(Effect::THROWS)
                && !self.me().holdings.is_empty()
                && (self.me().has_dropped || has_handler())
    }

    pub(super) fn begin_stretch(&mut self, region: RegionId) {
        if self.me().stretch.is_some()
            || self
                .program
                .summary((self.frame.routine.item, self.frame.function, region))
                .synchronizes()
        {
            return;
        }
        self.activity().stretch = Some(self.new_stretch(self.current, region));
    }

    /// In the activity's innermost frame.
    pub(super) fn new_stretch(&self, id: ActivityId, region: RegionId) -> Stretch {
        let is_patient =
            !self.effort.takes(Shortcut::Impatience) && self.record.idle_steps < self.max_steps / 2;
        let activity = &self.activities[id.index()];
        let (began, depth) =
            (activity.steps, activity.frames.len() - usize::from(id != self.current));
        let deadline = began + if is_patient { self.max_steps / 4 } else { FEW_STEPS };
        Stretch { depth, region, began, deadline, has_yielded: false }
    }

    pub(super) fn end_stretch_if(&mut self, is_over: impl FnOnce(&mut Stretch) -> bool) {
        if let Some(stretch) = self.activity().stretch.take_if(is_over) {
            self.record.idle_steps += self.me().steps - stretch.began;
        }
    }

    pub(super) fn cut_off_if_overdue(&mut self) -> Step {
        let (steps, is_alone) =
            (self.me().steps, self.activities.len() == 1 || self.me().atomic.is_some());
        let Some(stretch) = self.activity().stretch.as_mut().filter(|it| it.deadline < steps)
        else {
            return Ok(());
        };
        // It may be spinning until another activity sets a flag.
        if !stretch.has_yielded && !is_alone {
            (stretch.has_yielded, stretch.deadline) = (true, steps + FEW_STEPS / 4);
            self.agenda.sleep(self.current, 0);
            return Err(Interrupt::Yield);
        }
        let Stretch { depth, region, .. } = *stretch;
        let shortcut = if self.effort.takes(Shortcut::Impatience) {
            Shortcut::Impatience
        } else {
            Shortcut::Lasting
        };
        let frame = self.me().frames.get(depth).unwrap_or(&self.frame);
        let summary = self.program.summary((frame.routine.item, frame.function, region));
        if summary.has_exits || self.minds_exception(summary) {
            if self.effort.can_give_up(shortcut) {
                return Err(Stop::Needs(shortcut).into());
            }
            self.doubt(if summary.has_exits { Credit::Unlikely } else { Credit::Possible });
        }
        self.end_stretch_if(|_| true);
        self.pass_over(depth, region, shortcut).map(drop)
    }

    /// Goes on after a region of the frame at `depth`, unless it may call a closure with clocks.
    fn pass_over(&mut self, depth: usize, region: RegionId, shortcut: Shortcut) -> Step<bool> {
        let frame = self.activities[self.current.index()].frames.get(depth).unwrap_or(&self.frame);
        let summary = self.program.summary((frame.routine.item, frame.function, region));
        let (mut effects, mut reached) = (summary.effects, Vec::new());
        if effects.has(Effect::APPLIES | Effect::CHANGES_ELEMENTS)
            || effects.fields != FieldSet::default()
        {
            let roots = summary.roots.iter().map(|slot| frame.slots[slot.index()]);
            let work;
            (reached, work) = self.heap.reach(roots.chain(self.heap.statics.values().copied()));
            self.charge(work);
        }
        if effects.has(Effect::APPLIES) {
            let applied = self.effects_of_closures(&reached);
            if applied.has(Effect::CLOCKS | Effect::BLOCKS) {
                return Ok(false);
            }
            effects |= applied;
        }

        while self.me().frames.len() > depth {
            self.close_blocks(0);
            self.pop_frame();
        }
        let bounds = self.frame.routine.body.function(self.frame.function).regions[region.index()];
        self.close_blocks(bounds.depth as usize);
        let is_lasting = shortcut == Shortcut::Lasting;
        self.blur(&reached, effects, is_lasting, |run, _| run.hidden(shortcut));
        self.blur_own_object(summary.initialized, shortcut);
        for &slot in &summary.assigned {
            let is_local = region == RegionId::default()
                && !matches!(self.frame.slots[slot.index()], Value::Shared(_));
            if !is_local {
                let value = self.hidden(shortcut);
                self.write(slot, value);
            }
        }
        self.frame.next = bounds.end.index();
        if region == RegionId::default() {
            let result = self.hidden(shortcut);
            self.complete(Completion::Return(result))?;
        }
        Ok(true)
    }

    fn close_blocks(&mut self, depth: usize) {
        while self.frame.blocks.len() > depth
            && let Some(block) = self.frame.blocks.pop()
        {
            self.close(block);
        }
    }

    /// A constructor may have set fields that no other code can.
    fn blur_own_object(&mut self, fields: FieldSet, shortcut: Shortcut) {
        let is_constructor = matches!(
            self.frame.routine.item.kind(self.program.db),
            ItemKind::Constructor | ItemKind::Class
        );
        if let (true, Some(&Value::Object(this))) =
            (is_constructor && fields != FieldSet::default(), self.frame.slots.first())
        {
            let value = self.hidden(shortcut);
            let blurred = &mut self.heap.change(this).blurred_fields;
            blurred.0 |= fields;
            blurred.1 = value;
        }
    }

    /// Replaces what `effects` may have changed in these objects by values from `unknown`, which is
    /// told how many it has made. What holds clocks can be spared, since number crunching leaves
    /// that alone.
    pub(super) fn blur(
        &mut self,
        reached: &[Value],
        effects: Effects,
        spares_clocks: bool,
        unknown: impl Fn(&mut Self, usize) -> Value,
    ) {
        let (db, mut count) = (self.program.db, 0);
        let mut fresh = |run: &mut Self| {
            count += 1;
            unknown(run, count)
        };
        for &value in reached {
            let Value::Object(id) = value else { continue };
            let is_spared =
                |run: &Self, value| spares_clocks && run.heap.holds_clock(value, HOLDER_DEPTH);
            let object = self.heap.object(id);
            let (first, is_growable) = (object.element(0), object.is_growable);
            let may_be_real = matches!(first, Value::Real(_) | Value::Null | Value::Unknown(_));
            let is_resized = is_growable && effects.has(Effect::RESIZES);
            let is_changed = effects.has(Effect::STORES_OTHERS)
                || may_be_real && effects.has(Effect::STORES_REALS);
            if object.length.is_some() && (is_changed || is_resized) && !is_spared(self, value) {
                let (elements, length) = (fresh(self), is_resized.then(|| fresh(self)));
                let object = self.heap.change(id);
                object.fill(elements);
                object.length = length.or(object.length);
            }
            if effects.fields == FieldSet::default() || self.closure_of(id).is_some() {
                continue;
            }
            for index in 0..self.heap.object(id).fields.len() {
                let (field, old) = self.heap.object(id).fields[index];
                if field.is_mutable
                    && FieldSet::of(db, field.item).meets(effects.fields)
                    && !is_spared(self, old)
                {
                    self.heap.change(id).fields[index].1 = fresh(self);
                }
            }
            let unset = fresh(self);
            let blurred = &mut self.heap.change(id).blurred_fields;
            blurred.0 |= effects.fields;
            blurred.1 = unset;
        }
        if effects.fields != FieldSet::default() && !self.heap.foreign.is_empty() {
            let stale = self.heap.foreign.iter().filter(|(_, (field, old))| {
                field.meets(effects.fields) && !matches!(old, Value::Clock(_))
            });
            let mut stale: Vec<_> = stale.map(|it| *it.0).collect();
            stale.sort_unstable();
            for key in stale {
                let value = fresh(self);
                self.heap.foreign.entry(key).and_modify(|it| it.1 = value);
            }
        }
    }
}
