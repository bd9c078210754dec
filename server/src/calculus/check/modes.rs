//! The rules for phaser modes, which extend the paper.

use super::checker::{Checker, Driver};
use super::fault::Operand;
use super::{ClockId, Fault, Holding, Status};
use crate::calculus::ir::{Phase, Site, Violation};
use crate::machine::Mode;

impl<D: Driver> Checker<'_, D> {
    /// The grant `c: m`: m is within the parent's mode. The child inherits the phase if it signals.
    #[cold]
    pub(super) fn grant(
        &mut self,
        site: Site,
        operand: Operand,
        id: ClockId,
        inherited: Holding,
        mode: Mode,
    ) -> Holding {
        let premise = if mode == Mode::Signal { "grant-signal" } else { "grant-wait" };
        let status = if mode.signals() { inherited.status } else { Status::ACTIVE };
        let granted = Holding { mode, status, ..inherited };
        if !mode.is_within(inherited.mode) && !inherited.is_excused() && self.applies(premise) {
            self.report(self.fault_on(Violation::ModeExceedsParent, site, id, Some(operand)));
        }
        granted
    }

    /// [next-signal]: T-next refuses a clock that is only signalled as it does any other.
    pub(super) fn report_unresumed(&mut self, site: Site, clocks: &[(ClockId, Holding)]) {
        for violation in [Violation::NextBeforeResume, Violation::PhaseUnsure] {
            let alike = clocks.iter().filter(|(_, it)| {
                it.violation(Phase::Resumed) == violation
                    && (it.mode.waits() || self.applies("next-signal"))
            });
            let clocks: Vec<_> = alike.map(|&(id, holding)| self.culprit(id, holding)).collect();
            if !clocks.is_empty() {
                self.report(Fault { clocks, ..Fault::new(violation, site) });
            }
        }
    }
}

impl Holding {
    /// Why T-resume or T-next refuses a clock that is not in the `needed` phase.
    pub(super) fn violation(self, needed: Phase) -> Violation {
        match (self.status, needed) {
            _ if !self.mode.signals() => Violation::ResumeWaitOnly,
            (Status::Held(Phase::Unsure), _) => Violation::PhaseUnsure,
            (_, Phase::Resumed) => Violation::NextBeforeResume,
            _ => Violation::ResumeTwice,
        }
    }

    /// After such a refusal. Nothing can settle a phase in doubt, so that is reported once.
    pub(super) fn refused(self) -> Self {
        if self.status.is_in_doubt() { self.excused() } else { self.faulted() }
    }
}
