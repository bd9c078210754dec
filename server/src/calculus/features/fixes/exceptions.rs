//! Fixes for a clock that an exception would leave held.

use rowan::{TextRange, TextSize};
use syntax::clocks::SyntaxKind::*;
use syntax::clocks::{SyntaxNode, ast};

use super::plan::Plan;
use super::{Fixer, tails};
use crate::calculus::check::{Culprit, Status};
use crate::calculus::features::diagnostics::Located;
use crate::calculus::features::nodes::{end, start};
use crate::calculus::ir::Violation;
use crate::model::{Fix, Layout};

/// Steps of one sequence that become the body of a `try`.
struct Guarded<'a> {
    first: SyntaxNode,
    last: SyntaxNode,
    /// The clocks that its `finally` block drops.
    names: Vec<&'a str>,
    /// The `drop`s after `last` that become that block. Without any, it is written anew.
    drops: Vec<SyntaxNode>,
}

impl Fixer<'_> {
    /// Wraps the steps from the one that throws up to each clock's `drop`.
    pub(super) fn drop_finally(&self, located: &Located) -> Option<Fix> {
        let all = located.fault.clocks.iter().map(|culprit| self.guarded(located, culprit));
        let mut all: Vec<_> = all.collect::<Option<_>>()?;
        all.sort_by_key(|it| (it.end(), it.drops.is_empty()));
        let is_mismatch = located.fault.violation == Violation::ThrowMismatch;
        let safe = all.iter().all(|it| match it.drops.first() {
            Some(drop) => !is_mismatch || !self.is_used_after(drop, it.names[0]),
            // Otherwise the normal end lacks the `drop` too, and that is mended first.
            None => it.last.kind() == Throw && !is_mismatch,
        });
        let drops: Vec<_> = all.iter().map(|it| format!("drop {}", it.names[0])).collect();
        all.dedup_by(|later, earlier| earlier.absorb(later));

        let mut plan = Plan::new(self, located);
        let mut indentation = String::new();
        all.iter().rev().for_each(|it| it.open(&mut plan.layout, &mut indentation));
        all.iter().for_each(|it| it.close(&mut plan.layout, &mut indentation));
        let shown = if drops.len() > 3 { format!("{}; …", drops[0]) } else { drops.join("; ") };
        Some(plan.titled(format!("Wrap in `try (…) finally ({shown})`"), safe))
    }

    fn guarded(&self, located: &Located, culprit: &Culprit) -> Option<Guarded<'_>> {
        let name = self.visible(culprit)?;
        let is_body = |it: &SyntaxNode| {
            it.parent().is_some_and(|it| matches!(it.kind(), Async | Finish | Procedure))
        };
        let is_on_name =
            |it: &SyntaxNode| ast::names(it).next().is_some_and(|it| it.text() == name);
        let mut outermost = None;
        for first in located.node.ancestors() {
            let Some(owner) = ast::owner(&first) else {
                if is_body(&first) {
                    outermost.get_or_insert(first);
                    break;
                }
                continue;
            };
            let mut steps = std::iter::successors(Some(first.clone()), ast::next_element);
            match steps.find(|it| matches!(it.kind(), Drop | Let) && is_on_name(it)) {
                Some(drop) if drop.kind() == Drop => {
                    let last = ast::previous_element(&drop)?;
                    let guarded = Guarded { first, last, names: vec![name], drops: vec![drop] };
                    return self.keeps_scopes(&guarded, &owner).then_some(guarded);
                }
                Some(_) => return None,
                // The end of a last block is that of its sequence.
                None if first.kind() == Block && ast::next_element(&first).is_none() => {}
                None => outermost = Some(first),
            }
            if self.binders.find(&owner, name).is_some() {
                break;
            }
        }
        let first = outermost.filter(|_| culprit.compared.status != Status::Dropped)?;
        let last = ast::owner(&first).map_or(Some(first.clone()), |it| ast::last_element(&it))?;
        Some(Guarded { first, last, names: vec![name], drops: Vec::new() })
    }

    /// Whether nothing later in the sequence needs a name that is bound among the steps.
    fn keeps_scopes(&self, guarded: &Guarded<'_>, owner: &SyntaxNode) -> bool {
        let steps = std::iter::successors(Some(guarded.first.clone()), ast::next_element);
        let headers =
            steps.take_while(|it| start(it) < end(&guarded.last)).filter(|it| it.kind() == Let);
        let mut names = headers.flat_map(|it| ast::names(&it)).filter(|it| it.text() != "_");
        names.all(|name| {
            self.next_occurrence(name.text(), guarded.end()).is_none_or(|at| at >= end(owner))
        })
    }

    /// Drops the clocks on the way of this one exception.
    pub(super) fn drop_on_throw(&self, located: &Located) -> Option<Fix> {
        let Located { fault, node, .. } = located;
        let drops = fault.clocks.iter().map(|it| Some(format!("drop {}", self.visible(it)?)));
        let drops: Vec<_> = drops.collect::<Option<_>>()?;
        let (mut plan, safe) =
            (Plan::new(self, located), fault.violation == Violation::NotDroppedOnThrow);
        if node.kind() == Throw {
            drops.into_iter().for_each(|drop| plan.before(node, drop));
            return plan.insertion(" before the `throw`", safe);
        }
        let catch = format!("catch ({}; throw)", drops.join("; "));
        plan.layout.insert(start(node), "try (");
        plan.layout.insert(end(node), format!(") {catch}"));
        let safe = safe && !tails::is_value_used(node);
        Some(plan.titled(format!("Wrap in `try (…) {catch}`"), safe))
    }
}

impl Guarded<'_> {
    fn end(&self) -> TextSize {
        end(self.drops.last().unwrap_or(&self.last))
    }

    /// Takes over the clock of a later one, if one `finally` block does for both.
    fn absorb(&mut self, later: &mut Self) -> bool {
        let follows = match later.drops[..] {
            [] => self.drops.is_empty(),
            _ => self.drops.last() == Some(&later.last),
        };
        if follows && self.first == later.first {
            self.names.append(&mut later.names);
            self.drops.append(&mut later.drops);
        }
        later.names.is_empty()
    }

    /// The margin of its steps and one more level of it, if they stand on lines of their own.
    fn margin(&self, layout: &Layout<'_>) -> Option<(String, &'static str)> {
        let margin = layout.margin(start(&self.first))?;
        let is_spread = match self.drops.first() {
            Some(drop) => layout.margin(start(drop)).is_some(),
            None => layout.text.line_of(start(&self.first)) < layout.text.line_of(self.end()),
        };
        let level = if margin.contains('\t') { "\t" } else { "  " };
        is_spread.then_some((margin, level))
    }

    /// `indentation` is what the `try`s around it add to its lines.
    fn open(&self, layout: &mut Layout<'_>, indentation: &mut String) {
        let (text, at) = (layout.text, start(&self.first));
        layout.insert(at, "try (");
        let Some((margin, level)) = self.margin(layout) else { return };
        indentation.push_str(level);
        layout.insert(at, format!("{}{margin}{indentation}", layout.line_break(text.line_of(at))));
        let after =
            self.drops.first().map_or(text.line_of(self.end()) + 1, |it| text.line_of(start(it)));
        for line in (text.line_of(at) + 1..after).map(|line| text.line_range(line)) {
            if !line.is_empty() {
                layout.insert(line.start(), level);
            }
        }
    }

    fn close(&self, layout: &mut Layout<'_>, indentation: &mut String) {
        let margin = self.margin(layout);
        indentation.truncate(indentation.len() - margin.as_ref().map_or(0, |it| it.1.len()));
        let Some(drop) = self.drops.first() else {
            let line_break = layout.line_break(layout.text.line_of(self.end()));
            let gap =
                margin.map(|(margin, _)| line_break + &margin + indentation).unwrap_or_default();
            let drops = self.names.join("; drop ");
            return layout.insert(self.end(), format!("{gap}) finally (drop {drops})"));
        };
        let gap = TextRange::new(end(&self.last), start(drop));
        let is_bare = layout.text.str(gap).trim_start_matches(';').trim().is_empty();
        let semicolon = drop.first_token().and_then(|it| ast::previous_token(&it));
        match semicolon.filter(|it| it.kind() == Semicolon) {
            _ if self.last.kind() == Let => layout.insert(gap.start(), " ()"),
            Some(semicolon) => layout.replace(semicolon.text_range(), ""),
            None => {}
        }
        if is_bare && margin.is_none() {
            layout.replace(gap, "");
        }
        layout.insert(start(drop), ") finally (");
        layout.insert(self.end(), ")");
    }
}
