//! Where a fault may hide others: in its own procedure, and through its summary in the callers.

use rowan::TextSize;
use rustc_hash::FxHashSet;
use syntax::clocks::{SyntaxKind, ast};

use crate::calculus::features::Snapshot;
use crate::calculus::ir::Unit;
use crate::model::Reach;

impl Snapshot {
    pub(crate) fn reach(&self, faults: &[TextSize], places: &[TextSize]) -> Vec<Reach> {
        let map = self.source_map();
        let routine_at = |&offset: &TextSize| {
            // A fault at the end of the text belongs to its last token.
            let token = ast::token_at(map.root(), offset).or_else(|| map.root().last_token());
            let mut around = token.into_iter().flat_map(|it| it.parent_ancestors());
            let procedure = around.find(|it| it.kind() == SyntaxKind::Procedure);
            procedure.and_then(|it| map.place(&it)).map_or(self.program().main, |it| it.unit)
        };
        let faulty: FxHashSet<_> = faults.iter().map(routine_at).collect();
        let callers = self.callers_of(faulty.iter().copied().collect());
        let reach = |routine| match (callers.contains(&routine), faulty.contains(&routine)) {
            (true, _) => Reach::Caller,
            (_, true) => Reach::Beside,
            _ => Reach::Apart,
        };
        places.iter().map(routine_at).map(reach).collect()
    }

    /// The procedure or main program that a unit is part of.
    fn routine(&self, unit: Unit) -> Unit {
        if unit.procedure(&self.db).is_some() { unit } else { self.program().main }
    }

    /// The routines whose faults may change when these are mended.
    fn callers_of(&self, mut pending: Vec<Unit>) -> FxHashSet<Unit> {
        let mut found = FxHashSet::default();
        while let Some(routine) = pending.pop() {
            let callee = routine.procedure(&self.db).and_then(|procedure| procedure.callee);
            let callers =
                callee.into_iter().flat_map(|callee| self.program().calls.callers(callee));
            pending
                .extend(callers.map(|caller| self.routine(caller)).filter(|&it| found.insert(it)));
        }
        found
    }
}
