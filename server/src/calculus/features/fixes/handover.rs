//! Fixes that change which clocks an `async` or a `finish` gives its body.

use rowan::TextRange;
use rustc_hash::FxHashSet;
use syntax::clocks::SyntaxKind::{self, *};
use syntax::clocks::{SyntaxNode, SyntaxToken, ast};

use super::Fixer;
use super::plan::{PathEnd, Plan};
use crate::calculus::check::{Origin, Status};
use crate::calculus::features::diagnostics::Located;
use crate::calculus::features::nodes;
use crate::model::Fix;

impl Fixer<'_> {
    /// Takes the clocks that a child never mentions out of its `async`.
    pub(super) fn stop_passing(&self, located: &Located) -> Option<Fix> {
        let unused = located.fault.clocks.iter().filter(|it| it.holding.used.is_none());
        let names: Vec<_> =
            unused.filter_map(|it| Some(self.name(it.holding.handed_as?))).collect();
        let title = format!("Stop passing {} to the activity", super::listed(&names)?);
        let spawn = located.node.parent().filter(|parent| parent.kind() == Async)?;
        let names = FxHashSet::from_iter(names);
        self.remove_names(located, &spawn, |_, name| names.contains(name.text()), title, false)
    }

    pub(super) fn remove_duplicate(&self, located: &Located) -> Option<Fix> {
        let operand = located.fault.operand?;
        let title = format!("Remove `{}` from the list", self.name(operand.name));
        self.remove_names(located, &located.node, |index, _| index == operand.index, title, true)
    }

    fn remove_names(
        &self,
        located: &Located,
        spawn: &SyntaxNode,
        is_removed: impl Fn(u32, &SyntaxToken) -> bool,
        title: String,
        safe: bool,
    ) -> Option<Fix> {
        let mut plan = Plan::new(self, located);
        let mut follows_kept_name = false;
        let mut remove = |token: &SyntaxToken| {
            let space = token
                .prev_token()
                .filter(|it| it.kind() == Whitespace && it.text().trim_matches(' ').is_empty());
            plan.layout.replace(
                space.map_or(token.text_range(), |it| it.text_range().cover(token.text_range())),
                "",
            );
        };
        for (index, name) in (0..).zip(ast::names(spawn)) {
            if !is_removed(index, &name) {
                follows_kept_name = true;
                continue;
            }
            let mut grant = vec![name.clone()];
            grant.extend(nodes::mode_after(&name).into_iter().flatten());
            let neighbour = if follows_kept_name {
                ast::previous_token(&name)
            } else {
                ast::next_token(grant.last()?)
            };
            neighbour.filter(|it| it.kind() == Comma).iter().chain(&grant).for_each(&mut remove);
        }
        Some(plan.titled(title, safe))
    }

    /// Hands the clock down from the activity that holds it, `distance` activities outwards.
    pub(super) fn hand_down(&self, located: &Located, distance: usize) -> Option<Fix> {
        let name = self.name(located.fault.operand?.name);
        let mut plan = Plan::new(self, located);
        for (depth, spawn) in nodes::activities_around(&located.node).take(distance).enumerate() {
            if spawn.kind() != Async || nodes::has_token(&spawn, ClockedKw) {
                return None;
            }
            let separator = if nodes::has_token(&spawn, Comma) { ", " } else { " " };
            plan.layout.insert(nodes::header(&spawn).end(), format!("{separator}{name}"));
            if depth > 0 || located.fault.clocks[0].compared.status != Status::Dropped {
                plan.append_for(&PathEnd::Body(nodes::body(&spawn)?), "drop", name)?;
            }
        }
        let keyword = nodes::spawn_keyword(&nodes::activities_around(&located.node).next()?);
        let each =
            if distance == 1 { &format!("the `{keyword}`") } else { "each `async` on the way" };
        Some(plan.titled(format!("Add `{name}` to {each}"), true))
    }

    /// Moves `let c = makeClock in` into the `finish` that directly follows it. That is only right
    /// when nothing after the `finish` mentions the clock.
    pub(super) fn make_inside_finish(&self, located: &Located) -> Option<Fix> {
        let Origin::Made(place) = self.context.origin(located, located.fault.clocks.first()?)
        else {
            return None;
        };
        let maker = Some(self.context.map.node(place)).filter(|it| it.kind() == MakeClock)?;
        let header = maker.parent().filter(|parent| parent.kind() == Let)?;
        let name = ast::names(&header).next()?;
        let finish = nodes::activities_around(&located.node).find(|it| it.kind() == Finish)?;
        let scope = ast::owner(&header)?.text_range().end();
        let between = TextRange::new(nodes::end(&header), nodes::start(&finish));
        let is_adjacent = self
            .context
            .snapshot
            .text()
            .slice(between)
            .chars()
            .all(|c| c.is_whitespace() || c == '(');
        let later = std::iter::successors(finish.last_token(), SyntaxToken::next_token).skip(1);
        let mut later = later.take_while(|token| token.text_range().start() < scope);
        if !is_adjacent || later.any(|token| token.text() == name.text()) {
            return None;
        }
        let mut plan = Plan::new(self, located);
        plan.layout.remove_with_blanks(header.text_range());
        plan.layout.insert(nodes::header(&finish).end(), format!(" {header}"));
        Some(plan.titled(format!("Make `{}` inside the `finish`", name.text()), false))
    }

    /// Makes each construct `clocked`, outwards to the first `finish` or to one that is so already.
    pub(super) fn make_clocked(&self, located: &Located) -> Option<Fix> {
        let mut plan = Plan::new(self, located);
        let mut changed: Vec<SyntaxKind> = Vec::new();
        let mut has_clock = false;
        for spawn in nodes::activities_around(&located.node) {
            if !nodes::has_token(&spawn, ClockedKw) {
                // A `clocked async` has no list.
                if ast::names(&spawn).next().is_some() {
                    return None;
                }
                plan.layout.insert(nodes::start(&spawn), "clocked ");
                changed.push(spawn.kind());
            }
            has_clock = spawn.kind() == Finish;
            if has_clock {
                break;
            }
        }
        // A procedure leaves the `clocked finish` to its caller.
        if !has_clock && located.node.ancestors().all(|it| it.kind() != Procedure) {
            let mut plan = Plan::new(self, located);
            plan.layout.insert(nodes::start(&located.node), "clocked finish ");
            return Some(plan.titled("Wrap it in a `clocked finish`".into(), false));
        }
        let title = match changed[..] {
            [Finish] => "Make the enclosing `finish` clocked",
            [Async] => "Make the enclosing `async` clocked",
            _ => "Make the enclosing constructs clocked",
        };
        Some(plan.titled(title.into(), true))
    }
}
