//! Rewrites a `finish` whose explicit clock lives exactly as long as its body as `clocked finish`.

use rowan::{TextRange, TextSize};
use syntax::x10::SyntaxKind::*;
use syntax::x10::ast::{self, AstNode};
use syntax::x10::{SyntaxNode, SyntaxToken};

use super::expand::clocked_finish_around;
use super::{body_of, spelling};
use crate::model::{Layout, TextEdit};
use crate::x10::Snapshot;
use crate::x10::features::references::mentions;
use crate::x10::features::tokens_in;
use crate::x10::ir::body;
use crate::x10::items::Item;

/// The parts of `finish { val c = Clock.make(); … c.drop(); }`. The declaration may also come
/// just before the `finish`, and the drop in the `finally` of a last statement.
struct Shape {
    finish: SyntaxNode,
    declaration: SyntaxNode,
    name: SyntaxToken,
    drop: SyntaxNode,
    guard: Option<ast::TryStmt>,
}

impl Snapshot {
    /// For a cursor on the `finish` or in the clock's declaration.
    pub(crate) fn contract_clocked(&self, offset: TextSize) -> Option<Vec<TextEdit>> {
        let (db, names) = (self.db(), self.names());
        let shape = names.root().token_at_offset(offset).find_map(|token| {
            let declaration = token.parent_ancestors().find(|it| it.kind() == LocalDecl);
            let finishes = match declaration {
                _ if token.kind() == FinishKw => [token.parent(), None],
                Some(it) => [it.next_sibling(), it.parent()?.parent()],
                None => return None,
            };
            finishes.into_iter().flatten().find_map(Shape::of)
        })?;
        let routine = Item::at(db, self.container(), offset)?;
        let is_taken = |it: ast::AsyncStmt| {
            let owner = clocked_finish_around(it.syntax());
            it.is_clocked()
                && owner.is_none_or(|it| !shape.finish.text_range().contains_range(it.text_range()))
        };
        if self.is_in_library()
            || !routine.syntax(db).as_ref()?.errors.is_empty()
            || shape.finish.descendants().filter_map(ast::AsyncStmt::cast).any(is_taken)
        {
            return None;
        }

        let mut layout = Layout::new(self.text());
        layout.insert(shape.finish.text_range().start(), "clocked ");
        layout.remove_with_blanks(shape.declaration.text_range());
        match &shape.guard {
            Some(guard) => self.unwrap(&mut layout, guard)?,
            None => layout.remove_with_blanks(shape.drop.text_range()),
        }
        for ident in mentions(names, &names.resolve(&shape.name)?) {
            if ident != shape.name && !shape.drop.text_range().contains_range(ident.text_range()) {
                self.rewrite_use(&mut layout, &shape, &ident.parent()?, body(db, routine).is_main)?;
            }
        }
        let edits = layout.finish();
        let whole = shape.finish.parent()?;
        let mut comments =
            tokens_in(&whole).filter(|it| it.kind().is_trivia() && it.kind() != Whitespace);
        let is_lost =
            |it: SyntaxToken| edits.iter().any(|edit| edit.range.contains_range(it.text_range()));
        (!comments.any(is_lost)).then_some(edits)
    }

    /// `None` for a use that a clock without a name cannot have.
    fn rewrite_use(
        &self,
        layout: &mut Layout<'_>,
        shape: &Shape,
        name: &SyntaxNode,
        is_main: bool,
    ) -> Option<()> {
        let mut way = name.ancestors().take_while(|it| *it != shape.finish);
        if !shape.finish.text_range().contains_range(name.text_range())
            || way.any(|it| matches!(it.kind(), ClosureExpr | ClassBody | FinishStmt))
        {
            return None;
        }
        let (parent, outer) = (name.parent()?, name.parent()?.parent()?);
        if outer.kind() == ClockedClause && parent.children().count() == 1 {
            let keyword = ast::AsyncStmt::cast(outer.parent()?)?.keyword()?.text_range();
            layout.insert(keyword.start(), "clocked ");
            let blanks = outer.prev_sibling_or_token().filter(|it| it.kind() == Whitespace);
            let clause = outer.text_range();
            layout.replace(blanks.map_or(clause, |it| it.text_range().cover(clause)), "");
            return Some(());
        }
        let statement =
            outer.parent().filter(|it| it.kind() == ExprStmt && outer.kind() == CallExpr)?;
        let mut inside = statement.ancestors().take_while(|it| *it != shape.finish);
        let activity = inside.find(|it| it.kind() == AsyncStmt);
        let all = match ast::FieldExpr::cast(parent.clone())?.ident()?.text() {
            "advance" => "Clock.advanceAll",
            "resume" => "Clock.resumeAll",
            // An activity drops its clocks when it ends.
            "drop"
                if statement.parent() == body_of(activity.as_ref()?)
                    && statement.next_sibling().is_none() =>
            {
                layout.remove_with_blanks(statement.text_range());
                return Some(());
            }
            _ => return None,
        };
        // The two are the same for an activity with one clock. A method's caller may hold others.
        let moment = self.moment_before(&statement)?;
        let only = [(moment.named(&spelling(name))?.clock, true)];
        let is_alone = moment.state.registered() == only && !moment.state.holds_unknown;
        (is_alone && (activity.is_some() || is_main))
            .then(|| layout.replace(parent.text_range(), all))
    }

    /// Leaves the statements of the `try`, one level further out.
    fn unwrap(&self, layout: &mut Layout<'_>, guard: &ast::TryStmt) -> Option<()> {
        let (text, block, whole) = (self.text(), guard.body()?, guard.syntax().text_range());
        let is_content = |it: &SyntaxToken| it.kind() != Whitespace;
        let inside: Vec<_> = tokens_in(block.syntax()).filter(is_content).collect();
        let [_, first, .., _] = &inside[..] else { return None };
        let content = first.text_range().cover(inside[inside.len() - 2].text_range());
        layout.replace(TextRange::new(whole.start(), content.start()), "");
        layout.replace(TextRange::new(content.end(), whole.end()), "");
        let margins = layout.margin(content.start()).zip(layout.margin(whole.start()));
        let step = margins.and_then(|(inner, outer)| inner.strip_prefix(&outer).map(str::to_owned));
        let step = step.unwrap_or_default();
        for line in text.line_of(content.start()) + 1..=text.line_of(content.end()) {
            let line = text.line_range(line);
            if text.str(line).starts_with(&step) {
                layout.replace(TextRange::at(line.start(), TextSize::of(&step)), "");
            }
        }
        Some(())
    }
}

impl Shape {
    fn of(finish: SyntaxNode) -> Option<Self> {
        ast::FinishStmt::cast(finish.clone()).filter(|it| !it.is_clocked())?;
        let block = body_of(&finish).filter(|it| it.kind() == Block)?;
        let last = block.last_child()?;
        let guard = ast::TryStmt::cast(last.clone());
        let drop = match &guard {
            Some(guard) if guard.catches().next().is_none() => {
                let finally = guard.finally()?.body()?;
                finally.syntax().first_child().filter(|it| it.next_sibling().is_none())?
            }
            _ => last,
        };
        let (declaration, name) =
            [block.first_child(), finish.prev_sibling()].into_iter().flatten().find_map(|it| {
                let name =
                    made_clock(&it).filter(|name| spelling(&drop) == format!("{name}.drop();"))?;
                Some((it, name))
            })?;
        Some(Self { finish, declaration, name, drop, guard })
    }
}

/// The `c` of `val c = Clock.make();`.
fn made_clock(statement: &SyntaxNode) -> Option<SyntaxToken> {
    let local =
        ast::LocalDecl::cast(statement.clone()).filter(|it| it.declarators().count() == 1)?;
    let declarator = local.declarators().next()?;
    let made = spelling(declarator.initializer()?.syntax());
    declarator.name()?.ident().filter(|_| made.trim_start_matches("x10.lang.") == "Clock.make()")
}
