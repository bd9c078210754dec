//! The paper's discipline, which strict mode asks of X10 too.

use super::super::Location;
use super::super::clocks::{Clock, Standing};
use super::super::fault::{Dropping, Remedy};
use super::super::value::ClockId;
use super::*;
use crate::model::Code;

impl Run<'_, '_> {
    /// Only the caller knows whether a clock that it hands in is resumed.
    fn is_phase_known(&self, clock: ClockId) -> bool {
        let holding = &self.me().holdings[&clock];
        holding.exposed_to.is_none() && (!self.clocks[clock].is_given || holding.since.is_some())
    }

    fn breach(
        &mut self,
        code: Code,
        at: Location,
        clock: ClockId,
        title: String,
        remedy: Option<Remedy>,
    ) {
        let mut fault = Fault { round: None, ..self.fault(code, at, self.current, title) };
        self.label_history(&mut fault, clock);
        fault.remedies.extend(remedy);
        self.report(fault);
    }

    pub(super) fn check_resumed_once(&mut self, clock: ClockId) {
        if self.program.is_strict
            && self.me().standing(clock) == Standing::Resumed
            && self.is_phase_known(clock)
        {
            let (here, title) = (
                self.frame.location(),
                format!("{} is resumed twice in one phase", self.described(clock)),
            );
            self.breach(
                Code::ResumeTwice,
                here,
                clock,
                title,
                Some(Remedy::Remove { at: here.at, is_safe: true }),
            );
        }
    }

    pub(super) fn check_resumed_before_advance(&mut self, held: &[ClockId]) {
        let is_unresumed = |&&it: &&ClockId| {
            self.me().standing(it) == Standing::Active && !self.clocks[it].is_implicit
        };
        let unresumed = held.iter().filter(|_| self.program.is_strict).filter(is_unresumed);
        let Some(&first) = unresumed.clone().find(|&&it| self.is_phase_known(it)) else { return };
        let statements: Option<_> = unresumed
            .map(|&it| Some(format!("{}.resume();", self.spell(&self.frame, it)?)))
            .collect();
        let (here, title) = (
            self.frame.location(),
            format!("{} is not resumed before `advanceAll`", self.described(first)),
        );
        let remedy =
            statements.map(|statements| Remedy::Before { at: here.at, statements, is_safe: true });
        self.breach(Code::NextBeforeResume, here, first, title, remedy);
    }

    pub(super) fn check_made_inside_finish(&mut self, clock: ClockId, at: Location) {
        let known = &self.clocks[clock];
        if self.program.is_strict
            && known.finish_depth < self.me().finish_depth
            && !known.is_implicit
        {
            let title = format!(
                "{} is made outside this `finish` and used inside it",
                self.described(clock)
            );
            self.breach(Code::ClockOutsideFinish, at, clock, title, None);
        }
    }

    pub(super) fn check_dropped_in_finish(&mut self) {
        let depth = self.me().finish_depth;
        self.check_dropped("`finish`", self.frame.location(), |it| {
            it.finish_depth >= depth && !it.is_stored
        });
    }

    pub(super) fn check_dropped_at_end(&mut self) {
        match &self.me().spawn {
            Some(spawn) => self.check_dropped("activity", spawn.at, |_| true),
            None => {
                let owner = self
                    .frame
                    .code
                    .last()
                    .map(|it| ProgramPoint { site: it.site, ..self.frame.point() });
                let at = self.frame.location_of(owner.unwrap_or(self.frame.point()));
                self.check_dropped("method", at, |it| !it.is_stored && it.finish_depth == 0);
            }
        }
    }

    /// `owner` is the construct whose body ends.
    fn check_dropped(&mut self, what: &str, owner: Location, concerns: impl Fn(&Clock) -> bool) {
        if !self.program.is_strict || self.frame.routine.is_model {
            return;
        }
        self.reach(owner);
        let is_due =
            |&clock: &ClockId| !self.clocks[clock].is_implicit && concerns(&self.clocks[clock]);
        let kept: Vec<_> = self.me().held().filter(is_due).collect();
        let Some(&first) = kept.first() else { return };
        let title = format!("{} is not dropped before the {what} ends", self.described(first));
        let (made_at, later_drops) = Default::default();
        let clocks = self.spell_drops(&self.frame, &kept);
        let dropping = Dropping {
            owner: owner.at,
            clocks,
            made_at,
            is_skippable: false,
            is_guarded: false,
            nullable: Vec::new(),
            later_drops,
            is_safe: true,
        };
        self.breach(Code::ClockNotDropped, owner, first, title, Some(Remedy::Drop(dropping)));
    }
}
