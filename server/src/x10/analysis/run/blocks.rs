//! Entering and leaving blocks and frames, also by jumps and exceptions.

use super::super::activity::{Completion, Joining, OpenBlock, OpenLoop};
use super::super::heap::{Class, Object};
use super::super::value::FinishId;
use super::*;
use crate::x10::effects::Effects;
use crate::x10::ir::{Address, Block};
use crate::x10::library;
use crate::x10::resolve::is_subclass;

impl Run<'_, '_> {
    pub(super) fn enter(&mut self, block: &Block) {
        let open = match *block {
            Block::Loop { region, is_counted } => {
                self.begin_stretch(region);
                OpenBlock::Loop(OpenLoop {
                    region,
                    is_counted,
                    rounds: 0,
                    advances_before: self.me().advances,
                })
            }
            Block::Try { exception, handler } => OpenBlock::Try { exception, handler },
            Block::Finally { handler } => OpenBlock::Finally { handler },
            Block::Finish { join, .. } => {
                let (id, owner) = (FinishId::new(self.finishes.len()), self.current);
                let outer = self.activity().finish.replace(id);
                self.activity().finish_depth += 1;
                self.finishes.push(Finish {
                    owner,
                    outer,
                    pending: 0,
                    is_closed: false,
                    exception: None,
                });
                self.reach(self.frame.location());
                self.script(Event::Finish);
                OpenBlock::Finish { id, join }
            }
            Block::Atomic => {
                let here = self.frame.location();
                OpenBlock::Atomic { outer: self.activity().atomic.replace(here) }
            }
            Block::At { place, ref copied } => {
                let place = self.read(place);
                let originals: Vec<_> =
                    copied.iter().map(|&slot| (slot, self.frame.slots[slot.index()])).collect();
                let mut values: Vec<_> = originals.iter().map(|it| it.1).collect();
                let (db, global) = (self.program.db, self.program.known.global);
                let work = self.heap.copy(&mut values, |it| {
                    it.declared_class().is_none_or(|class| !is_subclass(db, class, global))
                });
                self.charge(work);
                copied
                    .iter()
                    .zip(values)
                    .for_each(|(slot, copy)| self.frame.slots[slot.index()] = copy);
                OpenBlock::At { outer: self.activity().place.replace(place), originals }
            }
        };
        self.frame.blocks.push(open);
    }

    pub(super) fn repeat(&mut self, top: Address) -> Step {
        if let Some(OpenBlock::Loop(open)) = self.frame.blocks.last_mut() {
            open.rounds += 1;
        }
        self.frame.next = top.index();
        self.cut_off_if_overdue()
    }

    pub(super) fn throw(&mut self, exception: Value) -> Step {
        self.complete(Completion::Throw(exception, self.frame.location()))
    }

    pub(super) fn exception(&mut self, class: &str) -> Value {
        self.heap.add(Object::new(Class::Declared(library::lang(self.program.db, class))))
    }

    /// A bad index or the like is real only in a run that has made nothing up.
    pub(super) fn runtime_error(&mut self, class: &str) -> Interrupt {
        self.record.crashes.push(self.frame.location().at);
        let exception = self.exception(class);
        self.failure(exception)
    }

    pub(super) fn failure(&mut self, exception: Value) -> Interrupt {
        if !self.record.choices.are_natural() {
            return Stop::Impossible.into();
        }
        self.doubt(Credit::Possible);
        Interrupt::Throw(exception)
    }

    /// Whether a `catch` of the running activity is waiting.
    pub(super) fn is_trying(&self) -> bool {
        self.frames()
            .flat_map(|frame| &frame.blocks)
            .any(|block| matches!(block, OpenBlock::Try { .. }))
    }

    pub(super) fn proceed(&mut self) -> Step {
        match self.frame.blocks.pop() {
            Some(OpenBlock::Handling { then, .. }) => self.complete(then),
            _ => Ok(()),
        }
    }

    /// Closes blocks, and frames too, until one of them has something to do first.
    pub(super) fn complete(&mut self, completion: Completion) -> Step {
        loop {
            let depth =
                if let Completion::Jump { depth, .. } = completion { depth as usize } else { 0 };
            while self.frame.blocks.len() > depth
                && let Some(block) = self.frame.blocks.pop()
            {
                let (handler, finish) = match (block, completion) {
                    (OpenBlock::Try { exception, handler }, Completion::Throw(value, _)) => {
                        self.frame.slots[exception.index()] = value;
                        self.frame.next = handler.index();
                        return Ok(());
                    }
                    (OpenBlock::Finally { handler }, _) => (handler, None),
                    (OpenBlock::Finish { id, join }, _) => {
                        let left_at = match completion {
                            Completion::Throw(_, at) => Some(at),
                            _ => (self.frame.next != join.index()).then(|| self.frame.location()),
                        };
                        (join, Some(Joining { id, left_at }))
                    }
                    (block, _) => {
                        self.close(block);
                        continue;
                    }
                };
                self.frame.blocks.push(OpenBlock::Handling { then: completion, finish });
                self.frame.next = handler.index();
                return Ok(());
            }
            match completion {
                Completion::Jump { target, .. } => self.frame.next = target.index(),
                _ if self.me().frames.is_empty() => return self.end_activity(completion),
                Completion::Return(value) => {
                    let destination = self.pop_frame();
                    self.deliver(destination, value);
                }
                Completion::Throw(..) => {
                    self.pop_frame();
                    continue;
                }
            }
            return Ok(());
        }
    }

    /// Undoes what entering a block did, without running any code.
    pub(super) fn close(&mut self, block: OpenBlock) {
        match block {
            OpenBlock::Loop(open) => {
                let depth = self.me().frames.len();
                self.end_stretch_if(|it| (it.depth, it.region) == (depth, open.region));
            }
            OpenBlock::Atomic { outer } => self.activity().atomic = outer,
            OpenBlock::At { outer, originals } => {
                self.activity().place = outer;
                originals
                    .into_iter()
                    .for_each(|(slot, value)| self.frame.slots[slot.index()] = value);
            }
            OpenBlock::Finish { id, .. }
            | OpenBlock::Handling { finish: Some(Joining { id, .. }), .. } => {
                self.activity().finish = self.finishes[id.index()].outer;
                self.activity().finish_depth -= 1;
                self.script(Event::Join);
            }
            _ => {}
        }
    }

    /// Its blocks must be closed.
    pub(super) fn pop_frame(&mut self) -> Destination {
        let depth = self.me().frames.len();
        self.end_stretch_if(|it| it.depth == depth);
        let caller = self.activity().frames.pop().expect("a frame that was called");
        std::mem::replace(&mut self.frame, caller).result
    }

    fn deliver(&mut self, destination: Destination, value: Value) {
        match destination {
            Destination::Nowhere => {}
            Destination::Slot(slot) => self.write(slot, value),
            Destination::Constant(key, slot) => {
                self.heap.foreign.insert(key, (Default::default(), value));
                self.write(slot, value);
            }
            Destination::Static(field, slot) => {
                // Unless the program has just begun, earlier code may have changed what is in it.
                if !self.program.routine(self.entry).body.is_main {
                    let (reached, _) = self.heap.reach([value]);
                    let key = Key::of(field);
                    self.blur(&reached, Effects::CHANGES_ANYTHING, true, |run, nth| {
                        run.unknowns.add(Unknown::new(
                            key.and(nth),
                            Origin::CallersVariable,
                            Name::None,
                        ))
                    });
                }
                self.note_stored(value);
                self.heap.statics.insert(field, value);
                self.write(slot, value);
            }
        }
    }
}
