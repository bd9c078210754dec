//! What the checker finds, with all that messages and fixes need, but no text or position.

use std::sync::Arc;

use super::{ClockId, Holding, Naming, Variant};
use crate::calculus::ir::{Callee, Name, Site, Violation};

#[derive(Clone, Debug)]
pub(crate) struct Fault {
    pub(crate) violation: Violation,
    /// The operation. For a clock that is not dropped, the body that ends with it.
    pub(crate) site: Site,
    /// Where two states must agree, the place that lacks the clocks.
    pub(crate) other_site: Option<Site>,
    pub(crate) operand: Option<Operand>,
    pub(crate) clocks: Vec<Culprit>,
    /// The other held clocks, where a fix may insert a `next`.
    pub(crate) bystanders: Vec<Culprit>,
    /// For an unbound name in a unit that binds many, [`super::State::latest_clock_names`]. It
    /// spares a quick fix the replay of that long unit.
    pub(crate) alternatives: Option<Arc<[Name]>>,
    /// Set when the operation is a call, and the fault happens inside it.
    pub(crate) via: Option<Box<Via>>,
}

/// One of the names that an operation takes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Operand {
    pub(crate) index: u32,
    pub(crate) name: Name,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Culprit {
    pub(crate) id: ClockId,
    pub(crate) naming: Naming,
    /// Its phase is the one that an earlier operation asked of the procedure's caller.
    pub(crate) is_assumed: bool,
    /// At the fault; in a mismatch, at the end of the first arm or of the loop's body.
    pub(crate) holding: Holding,
    /// In a mismatch, at the end of the second arm or before the loop. Otherwise at the end of
    /// the activity.
    pub(crate) compared: Holding,
}

#[derive(Clone, Debug)]
pub(crate) struct Via {
    pub(crate) callee: Callee,
    pub(crate) variant: Variant,
    pub(crate) demand: Demand,
}

/// For each argument of a call, the first argument that is the same clock.
pub(crate) type Aliases = Box<[u32]>;

/// Something that a procedure asks of its caller. The index after the last parameter stands for
/// the caller's other clocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Demand {
    Clock(u32),
    Future(u32),
    Phase(u32),
    NoClock(u32),
    Implicit,
    NoImplicit,
    /// Arguments of another variant: others that are the same clock, or that have other modes.
    Aliasing,
}

impl Fault {
    pub(super) fn new(violation: Violation, site: Site) -> Self {
        let (operand, clocks, bystanders, alternatives, via) = Default::default();
        Self { violation, site, other_site: None, operand, clocks, bystanders, alternatives, via }
    }

    pub(crate) fn is_error(&self) -> bool {
        self.violation != Violation::MisspelledKeyword
    }

    pub(crate) fn has_phase_in_doubt(&self) -> bool {
        let compared = |it: &Culprit| self.is_mismatch() && it.compared.status.is_in_doubt();
        self.clocks.iter().any(|it| it.holding.status.is_in_doubt() || compared(it))
    }

    pub(crate) fn is_mismatch(&self) -> bool {
        matches!(self.violation, Violation::BranchMismatch | Violation::LoopChangesClocks)
            && self.via.is_none()
    }
}
