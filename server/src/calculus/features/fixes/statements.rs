//! Inserts and removes statements as their author would: with the indentation, semicolons and
//! line ends of the text around them, and leaving comments where they are.

use rowan::{TextRange, TextSize};
use syntax::clocks::SyntaxKind::*;
use syntax::clocks::{SyntaxNode, SyntaxToken, ast};

use crate::calculus::features::nodes::{self, end, start};
use crate::model::Layout;

impl Layout<'_> {
    /// Makes `statements` run just before `node`.
    pub(super) fn before(&mut self, node: &SyntaxNode, statements: &[String]) {
        if let Some(header) = node.parent().filter(|parent| parent.kind() == Let) {
            return self.before(&header, statements);
        }
        if takes_siblings(node) {
            let gap = self.gap_before(start(node));
            return self.insert(
                start(node),
                statements.iter().map(|it| format!("{it};{gap}")).collect::<String>(),
            );
        }
        self.insert(start(node), format!("({}; ", statements.join("; ")));
        self.insert(end(&ast::owner(node).unwrap_or_else(|| node.clone())), ")");
    }

    /// Puts `let … in` before another `let`.
    pub(super) fn bind_before(&mut self, header: &SyntaxNode, name: &str, value: &str) {
        self.insert(
            start(header),
            format!("let {name} = {value} in{}", self.gap_before(start(header))),
        );
    }

    /// Makes `statements` run just after `node`, which is an element or an operand.
    pub(in crate::calculus::features) fn after(
        &mut self,
        node: &SyntaxNode,
        statements: &[String],
    ) {
        if node.kind() == Block && ast::last_element(node).is_none() {
            return self.fill(node, statements);
        }
        if !takes_siblings(node) {
            self.insert(start(node), "(");
            return self.insert(end(node), format!("; {})", statements.join("; ")));
        }
        let Some(last) = node.last_token() else { return };
        let semicolon = ast::next_token(&last).filter(|token| token.kind() == Semicolon);
        let own_line = self.own_line_after(node);
        let gap = own_line.as_deref().unwrap_or(" ");
        let mut text = statements.iter().map(|it| format!("{gap}{it};")).collect::<String>();
        if semicolon.is_none() {
            self.insert(end(node), ";");
            text.pop();
        }
        let last = semicolon.unwrap_or(last);
        let line_end = own_line.and_then(|_| self.end_of_comments(&last));
        self.insert(line_end.unwrap_or(last.text_range().end()), text);
    }

    fn fill(&mut self, empty_block: &SyntaxNode, statements: &[String]) {
        let closer = end(empty_block) - TextSize::of(")");
        let line = self.text.line_of(closer);
        match self.margin(closer) {
            Some(margin) => {
                let lines: Vec<_> = statements.iter().map(|it| format!("{margin}  {it}")).collect();
                let line_break = self.line_break(line);
                let text = lines.join(&format!(";{line_break}")) + &line_break;
                self.insert(self.text.line_range(line).start(), text);
            }
            None => self.insert(closer, statements.join("; ")),
        }
    }

    /// Gives an `if` without one an `else` arm.
    pub(super) fn add_else(&mut self, branch: &SyntaxNode, statements: &[String]) {
        let Some(arm) = nodes::body(branch) else { return };
        if arm.kind() != Block && arm.descendants().any(|it| it.kind() == If) {
            // The `else` would belong to the inner `if`.
            self.insert(start(&arm), "(");
            self.insert(end(&arm), ")");
        }
        let inner = ast::last_element(&arm).filter(|_| arm.kind() == Block);
        let text = match (inner.and_then(|it| self.own_line_after(&it)), statements) {
            (Some(gap), _) => {
                let closing = self.margin(end(&arm) - TextSize::of(")"));
                let closing =
                    closing.map(|it| self.line_break(self.text.line_of(start(&arm))) + &it);
                format!(
                    "({gap}{}{})",
                    statements.join(&format!(";{gap}")),
                    closing.unwrap_or_default()
                )
            }
            (None, [only]) if arm.kind() != Block => only.clone(),
            (None, _) => format!("({})", statements.join("; ")),
        };
        self.insert(end(branch), format!(" else {text}"));
    }

    /// Takes out a statement of type unit. Fails if there is a comment inside it.
    pub(super) fn remove(&mut self, node: &SyntaxNode) -> Option<()> {
        self.remove_run(std::slice::from_ref(node))
    }

    /// The same for statements that follow one another.
    pub(super) fn remove_run(&mut self, run: &[SyntaxNode]) -> Option<()> {
        let (first, last) = (run.first()?, run.last()?);
        let mut range = first.text_range().cover(last.text_range());
        let tokens = std::iter::successors(first.first_token(), SyntaxToken::next_token);
        let mut inside = tokens.take_while(|it| it.text_range().end() <= range.end());
        if inside.any(|it| matches!(it.kind(), LineComment | BlockComment)) {
            return None;
        }
        let is_last = ast::next_element(last).is_none();
        let follows_header = ast::previous_element(first).is_some_and(|it| it.kind() == Let);
        if !takes_siblings(last) || is_last && (follows_header || super::tails::is_value_used(last))
        {
            self.replace(range, "()");
            return Some(());
        }
        let is_semicolon = |token: &SyntaxToken| token.kind() == Semicolon;
        let semicolon = ast::next_token(&last.last_token()?).filter(is_semicolon);
        let earlier = || ast::previous_token(&first.first_token()?).filter(is_semicolon);
        if let Some(semicolon) = semicolon.or_else(earlier).map(|it| it.text_range()) {
            let gap = match semicolon.start() >= range.end() {
                true => TextRange::new(range.end(), semicolon.start()),
                false => TextRange::new(semicolon.end(), range.start()),
            };
            if self.text.str(gap).trim().is_empty() {
                range = range.cover(semicolon);
            } else {
                self.replace(semicolon, "");
            }
        }
        self.remove_with_blanks(range);
        Some(())
    }

    /// The line break and margin for a statement after `element`, if its sequence is written with
    /// statements on lines of their own.
    fn own_line_after(&self, element: &SyntaxNode) -> Option<String> {
        const MAX_STATEMENTS_ON_A_LINE: usize = 8;
        let earlier = std::iter::successors(Some(element.clone()), ast::previous_element);
        let mut same_line = earlier.take(MAX_STATEMENTS_ON_A_LINE);
        let (first, margin) =
            same_line.find_map(|it| Some((it.clone(), self.margin(start(&it))?)))?;
        let line = self.text.line_of(start(&first));
        let is_one_line = line == self.text.line_of(end(element));
        let is_one_liner = is_one_line
            && first != *element
            && ast::previous_element(&first).is_none()
            && first.kind() == Let;
        let is_inline = line != self.text.line_of(start(element)) || is_one_liner;
        (!is_inline).then(|| self.line_break(line) + &margin)
    }

    /// The end of the line, if only comments follow `token` on it.
    fn end_of_comments(&self, token: &SyntaxToken) -> Option<TextSize> {
        let line_end = self.text.line_range(self.text.line_of(token.text_range().end())).end();
        let rest = std::iter::successors(token.next_token(), SyntaxToken::next_token);
        let mut rest = rest.take_while(|it| it.text_range().start() < line_end);
        let ends_here =
            |it: &SyntaxToken| it.kind() == Whitespace || it.text_range().end() <= line_end;
        rest.all(|it| it.kind().is_trivia() && ends_here(&it)).then_some(line_end)
    }
}

/// Whether `;` may follow `node` without ending a construct around it.
pub(super) fn takes_siblings(node: &SyntaxNode) -> bool {
    ast::owner(node).is_some_and(|owner| {
        owner.kind() != Sequence || owner.parent().is_some_and(|parent| parent.kind() == Let)
    })
}
