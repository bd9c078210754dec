//! Turns remedies into edits.

use rowan::TextRange;
use syntax::x10::SyntaxKind::*;
use syntax::x10::ast::{self, AstNode};
use syntax::x10::{SyntaxNode, SyntaxToken};

use super::writer::{Writer, is_in_block};
use super::{body_of, node_of, spelling};
use crate::model::{Fix, Layout};
use crate::x10::Snapshot;
use crate::x10::analysis::{Dropped, Dropping, ProgramPoint, Remedy, routine_name};
use crate::x10::items::declared_name;

impl Snapshot {
    /// `None` where the code is in another file, or has no place for the change.
    pub(super) fn fix(&self, remedy: &Remedy, shown: ProgramPoint) -> Option<Fix> {
        let (text, root) = (self.text(), &self.source().parse().syntax());
        let mut writer = Writer { layout: Layout::new(text), text, root };
        let (title, safe) = match remedy {
            Remedy::Before { at, statements, is_safe } => {
                writer.before(&statement_of(&self.own_node(*at)?)?, statements);
                (
                    format!("Insert `{}`{}", statements.join(" "), self.elsewhere(*at, shown)),
                    *is_safe,
                )
            }
            Remedy::Append { to, statements } => {
                writer.append(&body_of(&self.own_node(*to)?)?, statements);
                (format!("Insert `{}`", statements.join(" ")), false)
            }
            Remedy::Drop(dropping) => {
                let (body, clocks) = self.place_for_drops(dropping)?;
                let later: Option<Vec<_>> =
                    dropping.later_drops.iter().map(|&it| self.own_node(it)).collect();
                (writer.insert_drops(&body, &clocks, &later?, dropping)?, dropping.is_safe)
            }
            Remedy::Remove { at, is_safe } => {
                let call = self.own_node(*at)?;
                writer.remove(&call)?;
                let title = format!("Remove the second `{}`", spelling(&call));
                (title, *is_safe && call.children().all(|it| is_plain(&it)))
            }
            Remedy::Guard(at) => (writer.guard(&self.own_node(*at)?)?, false),
            Remedy::MoveDrop { drop, after } => {
                (writer.move_drop(&self.own_node(*drop)?, &self.own_node(*after)?)?, false)
            }
            Remedy::RemoveArgument { at, is_safe } => {
                let argument = self.own_node(*at)?;
                let previous = argument.prev_sibling()?;
                writer.layout.replace(
                    TextRange::new(previous.text_range().end(), argument.text_range().end()),
                    "",
                );
                ("Remove it from the list".into(), *is_safe && is_plain(&argument))
            }
            Remedy::Register { spawns, name, is_safe } => {
                spawns.iter().try_for_each(|&it| writer.register(&self.own_node(it)?, name))?;
                let each =
                    if spawns.len() == 1 { "the `async`" } else { "each `async` on the way" };
                (format!("Add `clocked({name})` to {each}"), *is_safe)
            }
            Remedy::MakeClocked(points) => {
                let nodes: Vec<_> =
                    points.iter().map(|&it| self.own_node(it)).collect::<Option<_>>()?;
                let is_finish = nodes.first()?.kind() == FinishStmt;
                nodes.iter().try_for_each(|node| writer.make_clocked(node))?;
                (
                    format!("Make the `{}` clocked", if is_finish { "finish" } else { "async" }),
                    is_finish,
                )
            }
        };
        Some(Fix { title, edits: writer.layout.finish(), safe })
    }

    /// Names the routine of an edit, unless the fault is shown in that.
    fn elsewhere(&self, edited: ProgramPoint, shown: ProgramPoint) -> String {
        match edited.routine == shown.routine {
            true => String::new(),
            false => format!(" in {}", routine_name(self.db(), edited.routine)),
        }
    }

    fn own_node(&self, point: ProgramPoint) -> Option<SyntaxNode> {
        (point.routine.file(self.db()) == Some(self.file())).then(|| node_of(self.db(), point))
    }

    /// The body at whose end the drops go, and what they drop. A clock that has no name at the end
    /// of its `finish` may have one at the end of the block that makes it.
    fn place_for_drops(&self, dropping: &Dropping) -> Option<(SyntaxNode, Vec<Dropped>)> {
        let owner = self.own_node(dropping.owner)?;
        if let Some(clocks) = &dropping.clocks {
            return Some((body_of(&owner)?, clocks.clone()));
        }
        let (&first, others) = dropping.made_at.split_first()?;
        let declarator = self
            .own_node(first)?
            .parent()
            .filter(|it| it.kind() == Declarator && others.iter().all(|&it| it == first))?;
        let block = declarator
            .parent()?
            .parent()
            .filter(|it| it.kind() == Block && it.ancestors().any(|it| it == owner))?;
        Some((block, vec![Dropped::One(declared_name(&declarator).into())]))
    }
}

fn statement_of(node: &SyntaxNode) -> Option<SyntaxNode> {
    let mut within = node.ancestors().take_while(|it| !ast::Callable::can_cast(it.kind()));
    within.find(|it| ast::Stmt::can_cast(it.kind()))
}

/// Whether it only reads variables and fields, and so has no effect.
fn is_plain(expression: &SyntaxNode) -> bool {
    let mut parts = expression.descendants();
    parts.all(|it| matches!(it.kind(), NameRef | FieldExpr | ThisExpr | ParenExpr | ArgList))
}

fn declares(statement: &SyntaxNode, is_wanted: impl Fn(&str) -> bool) -> bool {
    statement.children().any(|it| it.kind() == Declarator && is_wanted(&declared_name(&it)))
}

impl Writer<'_> {
    /// Gives the fix's title.
    fn insert_drops(
        &mut self,
        body: &SyntaxNode,
        clocks: &[Dropped],
        later: &[SyntaxNode],
        dropping: &Dropping,
    ) -> Option<String> {
        let Dropping { is_skippable, is_guarded, nullable, .. } = dropping;
        let drops = Some(drops(clocks, false, nullable)).filter(|it| !it.is_empty())?;
        match is_skippable {
            true => self.finally(body, clocks, nullable)?,
            false => self.append(body, &self::drops(clocks, *is_guarded, nullable)),
        }
        later.iter().try_for_each(|drop| self.remove(drop))?;
        let place = match (is_skippable, is_guarded) {
            (true, _) => " in a `finally`",
            (_, true) => " where it is still held",
            _ => "",
        };
        let removal = if later.is_empty() { "" } else { ", and remove the later drop" };
        Some(format!("Insert `{}`{place}{removal}", drops.join(" ")))
    }

    /// Wraps what follows the clocks' declarations in `try`. A drop that ended it moves to the `finally`.
    fn finally(
        &mut self,
        body: &SyntaxNode,
        clocks: &[Dropped],
        nullable: &[String],
    ) -> Option<()> {
        let bare = drops(clocks, false, &[]);
        let mut statements: Vec<_> =
            if body.kind() == Block { body.children().collect() } else { vec![body.clone()] };
        let declares =
            |it: &SyntaxNode| declares(it, |name| clocks.iter().any(|it| it.root() == name));
        statements.drain(..statements.iter().rposition(declares).map_or(0, |last| last + 1));
        let whole = statements.first()?.text_range().cover(statements.last()?.text_range());
        while statements.pop_if(|it| bare.contains(&spelling(it))).is_some() {}
        let kept = statements.first()?.text_range().cover(statements.last()?.text_range());
        // Any other drop would be a second one, so the `finally` must ask first.
        let drops_inside = statements
            .iter()
            .flat_map(SyntaxNode::descendants)
            .any(|it| it.kind() == ExprStmt && bare.contains(&spelling(&it)));
        let drops = drops(clocks, drops_inside, nullable);

        let gap = self.layout.gap_before(kept.start());
        let inner =
            if gap == " " { gap.clone() } else { format!("{gap}{}", self.indentation_step()) };
        self.layout.insert(kept.start(), format!("try {{{inner}"));
        self.indent_after_first_line(kept);
        let comments = self.text.str(TextRange::new(kept.end(), whole.end()));
        let comments = comments
            .lines()
            .next()
            .filter(|it| it.trim_start().starts_with("//"))
            .unwrap_or_default();
        let closing = format!("{comments}{gap}}} finally {{{inner}{}{gap}}}", drops.join(&inner));
        self.layout.replace(TextRange::new(kept.end(), whole.end()), closing);
        Some(())
    }

    /// Gives the fix's title.
    fn move_drop(&mut self, drop: &SyntaxNode, used: &SyntaxNode) -> Option<String> {
        let statement = drop.parent().filter(is_in_block)?;
        let text = format!("{};", spelling(drop));
        let around = |it: &SyntaxNode| it.text_range().contains_range(drop.text_range());
        // A use that does not follow the drop is in a later round of a loop.
        let first_use = if used.text_range().start() < drop.text_range().end() {
            let is_loop =
                |it: &SyntaxNode| matches!(it.kind(), ForStmt | ForInStmt | WhileStmt | DoStmt);
            used.ancestors().find(|it| is_loop(it) && around(it))?
        } else {
            used.ancestors()
                .find(|it| it.parent().is_some_and(|it| it.kind() == Block && around(&it)))?
        };
        let names = [drop.first_token()?, used.first_token()?];
        let mentions = |it: &SyntaxNode| {
            let mut tokens = it.descendants_with_tokens().filter_map(|it| it.into_token());
            tokens.any(|it| names.iter().any(|name| name.text() == it.text()))
        };
        let later = std::iter::successors(first_use.next_sibling(), SyntaxNode::next_sibling);
        let last_use = later.filter(mentions).last().unwrap_or(first_use);
        self.remove(drop)?;
        // A later drop makes it needless, and the variable of an inner block is out of scope there.
        let declares = |it: SyntaxNode| declares(&it, |name| name == names[0].text());
        let mut inner =
            statement.ancestors().skip(1).take_while(|it| Some(it) != last_use.parent().as_ref());
        if spelling(&last_use).ends_with(".drop();") || inner.any(|it| it.children().any(declares))
        {
            return Some(format!("Remove the first `{text}`"));
        }
        self.after(&last_use, std::slice::from_ref(&text));
        Some(format!("Move `{text}` after the last use"))
    }

    /// Gives the fix's title.
    fn guard(&mut self, drop: &SyntaxNode) -> Option<String> {
        let statement = drop.parent().filter(|it| it.kind() == ExprStmt)?;
        let clock = spelling(&drop.first_child()?.first_child().filter(is_plain)?);
        let guarded = Dropped::One(clock.clone()).statement("drop", true, &[]);
        // Without braces it would take the `else` of an `if` around it.
        let text = if is_in_block(&statement) { guarded } else { format!("{{ {guarded} }}") };
        self.layout.replace(statement.text_range(), text);
        Some(format!("Drop `{clock}` only where it is still held"))
    }

    /// A `clocked async` lists no clocks, and needs a `clocked finish` around it in the text.
    fn make_clocked(&mut self, node: &SyntaxNode) -> Option<()> {
        let is_inside =
            || node.ancestors().filter_map(ast::FinishStmt::cast).any(|it| it.is_clocked());
        let is_plain =
            || ast::AsyncStmt::cast(node.clone()).is_some_and(|it| it.clocks().is_none());
        (node.kind() == FinishStmt || is_plain() && is_inside()).then_some(())?;
        if !node.children_with_tokens().any(|it| it.kind() == ClockedKw) {
            self.layout.insert(node.text_range().start(), "clocked ");
        }
        Some(())
    }

    fn register(&mut self, spawn: &SyntaxNode, name: &str) -> Option<()> {
        if spawn.children_with_tokens().any(|it| it.kind() == ClockedKw) {
            return None;
        }
        match spawn.children().find_map(ast::ClockedClause::cast) {
            Some(clause) => self.layout.insert(
                clause.args()?.syntax().last_child()?.text_range().end(),
                format!(", {name}"),
            ),
            None => {
                let body = spawn.last_child()?.first_token()?;
                let before = std::iter::successors(body.prev_token(), SyntaxToken::prev_token)
                    .find(|it| !it.kind().is_trivia())?;
                self.layout.insert(before.text_range().end(), format!(" clocked({name})"));
            }
        }
        Some(())
    }
}

fn drops(clocks: &[Dropped], is_guarded: bool, nullable: &[String]) -> Vec<String> {
    clocks.iter().map(|it| it.statement("drop", is_guarded, nullable)).collect()
}
