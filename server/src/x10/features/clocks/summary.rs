//! A method's effect on clocks, in words.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use salsa::Database;
use syntax::x10::SyntaxKind::*;

use super::body_of;
use super::moments::{in_a_row, quoted};
use crate::x10::Snapshot;
use crate::x10::analysis::{Standing, states};
use crate::x10::effects::{Effect, Effects, effects};
use crate::x10::features::names::focus;
use crate::x10::ir::{Op, body, body_map};
use crate::x10::items::{Container, Item, ItemKind};
use crate::x10::library::{self, ClockOperation};

/// What an activity can do with clocks, in the order in which it is told.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Deed {
    Make,
    Hand,
    Resume,
    ResumeAll,
    Advance,
    AdvanceAll,
    Drop,
}

impl Snapshot {
    /// `None` for anything but a method or a constructor that has one.
    pub(in crate::x10) fn describe_effect(&self, shown: Item) -> Option<String> {
        let db = self.db();
        if !matches!(shown.kind(db), ItemKind::Method | ItemKind::Constructor)
            || library::is_part(db, shown)
        {
            return None;
        }
        // The editor's item may not be the analysis's.
        let container = Container::of_file(db, shown.file(db)?);
        let routine = Item::at(db, container, focus(&shown.node(db)?).end())?;
        if !effects(db, routine).has(Effect::CLOCKS) {
            return None;
        }
        let words = deeds(db, routine).into_iter().map(|deed| match deed {
            Deed::Make => "make a clock",
            Deed::Hand => "hand a clock to a new activity",
            Deed::Resume => "resume a clock",
            Deed::ResumeAll => "resume every clock that it holds",
            Deed::Advance => "advance a clock",
            Deed::AdvanceAll => "advance every clock that it holds",
            Deed::Drop => "drop a clock",
        });
        let deeds = in_a_row(words.map(str::to_owned).collect()).map_or_else(
            || "It involves clocks, but changes none that the calling activity holds.".to_owned(),
            |it| format!("The calling activity may {it}."),
        );
        Some(deeds + &outcomes(db, routine).unwrap_or_default())
    }
}

/// Those of the activity that runs the routine, also in what that calls.
fn deeds(db: &dyn Database, routine: Item) -> BTreeSet<Deed> {
    let (mut found, mut reached, mut next) = (BTreeSet::new(), IndexSet::from([routine]), 0);
    while let Some(&routine) = reached.get_index(next) {
        next += 1;
        let functions = body(db, routine).functions.iter().enumerate();
        let own = functions.filter(|(index, function)| *index == 0 || function.is_closure);
        for instruction in own.flat_map(|(_, function)| &function.code) {
            found.extend(deed(&instruction.op));
            Effects::of(db, &instruction.op, |callee| {
                reached.extend(effects(db, callee).has(Effect::CLOCKS).then_some(callee))
            });
        }
    }
    found
}

fn deed(op: &Op) -> Option<Deed> {
    let operation = match op {
        Op::Spawn(spawn) if !spawn.clocks.is_empty() => return Some(Deed::Hand),
        _ => op.clock_operation()?,
    };
    Some(match operation {
        ClockOperation::Make | ClockOperation::MakeForFinish => Deed::Make,
        ClockOperation::Resume => Deed::Resume,
        ClockOperation::ResumeAll => Deed::ResumeAll,
        ClockOperation::Advance => Deed::Advance,
        ClockOperation::AdvanceAll => Deed::AdvanceAll,
        ClockOperation::Drop => Deed::Drop,
        _ => return None,
    })
}

/// How it leaves each clock that its caller gives it, over all its `return`s and its end.
fn outcomes(db: &dyn Database, routine: Item) -> Option<String> {
    let (states, map) = (states(db, routine), body_map(db, routine));
    let block = body_of(&routine.syntax(db).as_ref()?.root())?;
    let returns = block.descendants().filter(|node| {
        let mut around = node.ancestors().map(|it| it.kind());
        node.kind() == ReturnStmt && !around.any(|it| matches!(it, ClosureExpr | ClassBody))
    });
    // The state of a `return` is that before its value, and before any `finally`.
    let mut ends = Vec::new();
    for node in returns {
        let has_call = node.descendants().any(|it| matches!(it.kind(), CallExpr | NewExpr));
        if has_call || node.ancestors().any(|it| it.kind() == TryStmt) {
            return None;
        }
        ends.extend(
            states.at.iter().find(|it| map.site(it.0).1.start() == node.text_range().end()),
        );
    }
    let end = block.last_child()?.text_range().end();
    ends.extend(states.at.iter().rfind(|it| map.site(it.0).1.start() == end));

    let (mut clauses, mut told) = (Vec::new(), BTreeSet::new());
    for (name, binding) in &states.at.first()?.1.variables {
        if !binding.clock.is_some_and(|it| states.clocks[it].made_at.is_none() && told.insert(it)) {
            continue;
        }
        let bindings = ends.iter().filter_map(|it| it.1.binding(name));
        let standings: BTreeSet<_> = bindings.flat_map(|it| it.standings.iter().copied()).collect();
        let outcome = match Vec::from_iter(standings)[..] {
            [Standing::Active] => "still holds",
            [Standing::Resumed] => "has resumed",
            [Standing::Dropped] => "has dropped",
            [Standing::Active, Standing::Resumed] => "may have resumed",
            [.., Standing::Dropped] => "may have dropped",
            _ => continue,
        };
        clauses.push(format!("{outcome} {}", quoted(name)));
    }
    in_a_row(clauses).map(|it| format!(" Afterwards it {it}."))
}
