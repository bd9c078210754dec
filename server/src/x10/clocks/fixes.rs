//! Turns remedies into edits.

use rowan::TextRange;
use syntax::x10::SyntaxKind::*;
use syntax::x10::ast::{self, AstNode};
use syntax::x10::{SyntaxNode, SyntaxToken};

use super::findings::{Dropping, Remedy};
use super::world::{declarators, name_of, spelling};
use super::writer::{Writer, is_in_block};
use crate::base::Text;
use crate::model::{Fix, Layout};

/// `None` where the text is not in `root`, or has no place for the change.
pub(super) fn fix(text: &Text, root: &SyntaxNode, remedy: &Remedy) -> Option<Fix> {
    let mut writer = Writer { layout: Layout::new(text), text, root };
    let (title, safe) = match remedy {
        Remedy::Before { node, statements, safe } => {
            writer.before(&writer.statement_of(node)?, statements)?;
            (format!("Insert `{}`", statements.join(" ")), *safe)
        }
        Remedy::Append { body, statements } => {
            writer.append(Some(body).filter(|it| writer.owns(it))?, statements);
            (format!("Insert `{}`", statements.join(" ")), false)
        }
        Remedy::Drop(dropping) => (writer.insert_drops(dropping)?, dropping.safe),
        Remedy::Remove(call) => {
            writer.remove(call)?;
            (format!("Remove the second `{}`", spelling(call)), true)
        }
        Remedy::MoveDrop { drop, after } => (writer.move_drop(drop, after)?, false),
        Remedy::RemoveArgument(argument) => {
            let previous = argument.prev_sibling().filter(|it| writer.owns(it))?;
            writer.layout.replace(
                TextRange::new(previous.text_range().end(), argument.text_range().end()),
                "",
            );
            ("Remove it from the list".into(), true)
        }
        Remedy::Register { spawns, safe } => {
            spawns.iter().try_for_each(|(spawn, name)| writer.register(spawn, name))?;
            let each = if spawns.len() == 1 { "the `async`" } else { "each `async` on the way" };
            (format!("Add `clocked({})` to {each}", spawns.first()?.1), *safe)
        }
        Remedy::MakeClocked(nodes) => {
            for node in nodes
                .iter()
                .filter(|it| !it.children_with_tokens().any(|it| it.kind() == ClockedKw))
            {
                writer.layout.insert(
                    Some(node).filter(|it| writer.owns(it))?.text_range().start(),
                    "clocked ",
                );
            }
            let is_finish = nodes.first()?.kind() == FinishStmt;
            (
                format!("Make the `{}` clocked", if is_finish { "finish" } else { "async" }),
                is_finish,
            )
        }
    };
    Some(Fix { title, edits: writer.layout.finish(), safe })
}

impl Writer<'_> {
    /// Gives the fix's title.
    fn insert_drops(&mut self, dropping: &Dropping) -> Option<String> {
        let Dropping { body, names, is_skippable, is_guarded, later_drops, .. } = dropping;
        let drops: Vec<_> = names.iter().map(|name| format!("{name}.drop();")).collect();
        let body = Some(body).filter(|it| self.owns(it) && !drops.is_empty())?;
        match (is_skippable, is_guarded) {
            (true, _) => self.finally(body, names, &drops)?,
            (_, true) => self.append(body, &guarded(names)),
            _ => self.append(body, &drops),
        }
        let later: indexmap::IndexSet<_> = later_drops.iter().collect();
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
    fn finally(&mut self, body: &SyntaxNode, names: &[String], drops: &[String]) -> Option<()> {
        let mut statements: Vec<_> =
            if body.kind() == Block { body.children().collect() } else { vec![body.clone()] };
        let is_root_of =
            |name: &String, declared: &str| name.split(['.', '(']).next() == Some(declared);
        let declares = |it: &SyntaxNode| {
            declarators(it)
                .filter_map(|it| name_of(&it))
                .any(|it| names.iter().any(|name| is_root_of(name, &it)))
        };
        statements.drain(..statements.iter().rposition(declares).map_or(0, |last| last + 1));
        let whole = statements.first()?.text_range().cover(statements.last()?.text_range());
        while statements.pop_if(|it| drops.contains(&spelling(it))).is_some() {}
        let kept = statements.first()?.text_range().cover(statements.last()?.text_range());
        // Any other drop would be a second one, so the `finally` must ask first.
        let drops_inside = statements
            .iter()
            .flat_map(SyntaxNode::descendants)
            .any(|it| it.kind() == ExprStmt && drops.contains(&spelling(&it)));
        let drops = if drops_inside { guarded(names) } else { drops.to_vec() };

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
        let declares = |it: SyntaxNode| {
            declarators(&it).any(|it| name_of(&it).as_deref() == Some(names[0].text()))
        };
        let mut inner =
            statement.ancestors().skip(1).take_while(|it| Some(it) != last_use.parent().as_ref());
        if spelling(&last_use).ends_with(".drop();") || inner.any(|it| it.children().any(declares))
        {
            return Some(format!("Remove the first `{text}`"));
        }
        self.after(&last_use, std::slice::from_ref(&text));
        Some(format!("Move `{text}` after the last use"))
    }

    fn register(&mut self, spawn: &SyntaxNode, name: &str) -> Option<()> {
        if !self.owns(spawn) || spawn.children_with_tokens().any(|it| it.kind() == ClockedKw) {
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

fn guarded(names: &[String]) -> Vec<String> {
    names.iter().map(|name| format!("if ({name}.registered()) {name}.drop();")).collect()
}
