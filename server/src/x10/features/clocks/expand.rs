//! Rewrites a `clocked finish` with an explicit clock.

use rowan::{TextRange, TextSize};
use syntax::x10::SyntaxKind::*;
use syntax::x10::SyntaxNode;
use syntax::x10::ast::{self, AstNode};

use super::writer::Writer;
use super::{body_of, spelling};
use crate::model::{Layout, TextEdit};
use crate::x10::Snapshot;
use crate::x10::features::names::Names;
use crate::x10::features::types::declared_type;
use crate::x10::features::{before, idents_named, token_touching};
use crate::x10::ir::Receiver;
use crate::x10::library;
use crate::x10::resolve::Scope;

impl Snapshot {
    /// The edits that expand the `clocked finish` whose keywords are at `offset`.
    pub(crate) fn expand_clocked(&self, offset: TextSize) -> Option<Vec<TextEdit>> {
        let (db, names, root) = (self.db(), self.names(), self.names().root());
        let keyword = token_touching(&root, offset, |kind| matches!(kind, ClockedKw | FinishKw))?;
        let finish =
            ast::FinishStmt::cast(keyword.parent()?).filter(ast::FinishStmt::is_clocked)?;
        let (finish, body) = (finish.syntax(), body_of(finish.syntax())?);
        let routine = names.item_at(offset)?;
        if self.is_in_library() || !routine.syntax(db).as_ref()?.errors.is_empty() {
            return None;
        }
        let (member, in_scope) = (routine.node(db)?, names.in_scope(offset));
        let is_free = |name: &String| {
            idents_named(&member, name).next().is_none() && in_scope.iter().all(|it| it.0 != *name)
        };
        let clock =
            ["c".to_owned()].into_iter().chain((1..).map(|it| format!("c{it}"))).find(is_free)?;
        let meant = Scope::of_code(db, routine).name(&"Clock".into()).ty();
        let is_hidden = meant != Some(library::known_in(db, names.container()).clock);
        let make =
            format!("val {clock} = {}Clock.make();", if is_hidden { "x10.lang." } else { "" });

        let mut writer =
            Writer { layout: Layout::new(self.text()), text: self.text(), root: &root };
        remove_first_word(&mut writer.layout, finish)?;
        for spawn in body.descendants().filter_map(ast::AsyncStmt::cast) {
            if spawn.is_clocked() && clocked_finish_around(spawn.syntax()).as_ref() == Some(finish)
            {
                remove_first_word(&mut writer.layout, spawn.syntax())?;
                writer
                    .layout
                    .insert(spawn.keyword()?.text_range().end(), format!(" clocked({clock})"));
            }
        }
        writer.surround(
            &body,
            &make,
            &format!("{clock}.drop();"),
            may_leave_early(names, &body),
        )?;
        Some(writer.layout.finish())
    }
}

impl Writer<'_> {
    /// Puts `first` before the statements of `body`, and `last` after them or in a `finally`.
    fn surround(
        &mut self,
        body: &SyntaxNode,
        first: &str,
        last: &str,
        is_guarded: bool,
    ) -> Option<()> {
        let (opening, closing) = (body.first_token()?, body.last_token()?);
        let head = before(&opening).next()?.text_range().end();
        let line = self.text.line_of(head);
        let is_one_line = line == self.text.line_of(closing.text_range().end());
        let margin: String = self
            .text
            .slice(self.text.line_range(line))
            .chars()
            .take_while(|it| matches!(it, ' ' | '\t'))
            .collect();
        let (line_break, step) = (self.layout.line_break(line), self.indentation_step());
        let gap = |depth: usize| match is_one_line {
            true => " ".to_owned(),
            false => format!("{line_break}{margin}{}", step.repeat(depth)),
        };
        let (start, end) = match is_guarded {
            true => (
                format!("{}{first}{}try {{", gap(1), gap(1)),
                format!("{}}} finally {{{}{last}{}}}", gap(1), gap(2), gap(1)),
            ),
            false => (format!("{}{first}", gap(1)), format!("{}{last}", gap(1))),
        };
        let (inside, mut levels) = match body.kind() {
            Block => {
                let blanks = closing.prev_token().filter(|it| it.kind() == Whitespace);
                let content_end = blanks.unwrap_or(closing).text_range().start();
                (TextRange::new(opening.text_range().end(), content_end), 0)
            }
            _ => (
                body.text_range(),
                usize::from(line == self.text.line_of(opening.text_range().start())),
            ),
        };
        levels += usize::from(is_guarded);
        if body.kind() == Block {
            self.layout.insert(inside.start(), start);
            self.layout.insert(inside.end(), end);
        } else {
            let blanks = opening.prev_token().filter(|it| it.kind() == Whitespace);
            let blanks = blanks.map_or(TextRange::empty(inside.start()), |it| it.text_range());
            self.layout.replace(blanks, format!(" {{{start}{}", gap(1 + usize::from(is_guarded))));
            self.layout.insert(inside.end(), format!("{end}{}}}", gap(0)));
        }
        (0..levels).for_each(|_| self.indent_after_first_line(inside));
        Some(())
    }
}

fn remove_first_word(layout: &mut Layout<'_>, statement: &SyntaxNode) -> Option<()> {
    let word = statement.first_token()?;
    let blanks = word.next_token().filter(|it| it.kind() == Whitespace);
    layout.replace(word.text_range().cover(blanks.as_ref().unwrap_or(&word).text_range()), "");
    Some(())
}

/// The one whose clock a `clocked async` at `node` is handed.
pub(super) fn clocked_finish_around(node: &SyntaxNode) -> Option<SyntaxNode> {
    let mut around = node.ancestors().skip(1).filter_map(ast::FinishStmt::cast);
    around.find(ast::FinishStmt::is_clocked).map(|it| it.syntax().clone())
}

/// Whether the activity's own part of `body` may jump or throw past a drop at its end.
fn may_leave_early(names: Names<'_>, node: &SyntaxNode) -> bool {
    let may_itself = match node.kind() {
        AsyncStmt | ClosureExpr | ClassBody => return false,
        CallExpr => {
            return !["Clock.advanceAll()", "Clock.resumeAll()"].contains(&spelling(node).as_str());
        }
        ReturnStmt | BreakStmt | ContinueStmt | ThrowStmt | AssertStmt | NewExpr | FinishStmt
        | FinishExpr | AtStmt | AtExpr | AtEachStmt | TrailingCallStmt | UserStmt | CastExpr => {
            true
        }
        // The object may be null.
        FieldExpr => node.first_child().is_none_or(|it| !matches!(it.kind(), ThisExpr | HereExpr)),
        BinaryExpr | PrefixExpr | PostfixExpr | AssignExpr => may_operator_throw(names, node),
        // X10 rejects a statement after a loop that cannot end.
        WhileStmt | DoStmt | ForStmt => node
            .children()
            .find(|it| ast::Expr::can_cast(it.kind()))
            .is_none_or(|it| it.descendants().all(|it| it.kind() != NameRef)),
        // Unless it counts, a loop calls an iterator.
        ForInStmt | ForeachStmt => {
            let walked = node.children().find_map(ast::Expr::cast);
            !matches!(walked, Some(ast::Expr::Binary(_)))
        }
        _ => false,
    };
    may_itself || node.children().any(|it| may_leave_early(names, &it))
}

/// A division may, and so may an operator that a class defines.
fn may_operator_throw(names: Names<'_>, operation: &SyntaxNode) -> bool {
    let mut symbols = operation.children_with_tokens().filter_map(|it| it.into_token());
    symbols.any(|it| matches!(it.text(), "/" | "%" | "/=" | "%="))
        || !operation.children().all(|it| is_primitive(names, &it))
}

/// An operation counts as that, since its own operands are looked at in their turn.
fn is_primitive(names: Names<'_>, operand: &SyntaxNode) -> bool {
    let ty = match (operand.kind(), names.meaning(operand)) {
        (BinaryExpr | PrefixExpr, _) => return true,
        (ParenExpr, _) => return operand.children().all(|it| is_primitive(names, &it)),
        (_, Some(Receiver::Value(ty))) => Some(ty),
        // What is assigned has no value there.
        _ => operand.last_token().and_then(|it| declared_type(names.db, &names.resolve(&it)?)),
    };
    let known = library::known_in(names.db, names.container());
    ty.and_then(|it| it.class()).is_some_and(|it| known.is_primitive(it))
}
