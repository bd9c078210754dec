//! Inserts and removes statements, in the style of the code around them.

use rowan::TextRange;
use syntax::x10::SyntaxKind::*;
use syntax::x10::{SyntaxNode, SyntaxToken};

use crate::base::Text;
use crate::model::Layout;

pub(super) struct Writer<'a> {
    pub(super) layout: Layout<'a>,
    pub(super) text: &'a Text,
    pub(super) root: &'a SyntaxNode,
}

impl Writer<'_> {
    pub(super) fn before(&mut self, statement: &SyntaxNode, new: &[String]) {
        let range = statement.text_range();
        if is_in_block(statement) {
            let gap = self.layout.gap_before(range.start());
            self.layout.insert(range.start(), new.join(&gap) + &gap);
        } else {
            self.enclose(statement, new, &[]);
        }
    }

    pub(super) fn after(&mut self, statement: &SyntaxNode, new: &[String]) {
        let range = statement.text_range();
        if !is_in_block(statement) {
            return self.enclose(statement, &[], new);
        }
        let line_end = self.text.line_range(self.text.line_of(range.end())).end();
        let rest = std::iter::successors(statement.last_token(), SyntaxToken::next_token).skip(1);
        let ends_line = rest.take_while(|it| it.text_range().start() < line_end).all(|it| {
            it.kind() == Whitespace || it.kind().is_trivia() && it.text_range().end() <= line_end
        });
        let siblings = std::iter::successors(Some(statement.clone()), SyntaxNode::prev_sibling);
        let gap = siblings
            .map(|it| self.layout.gap_before(it.text_range().start()))
            .find(|gap| gap != " ");
        match gap.filter(|_| ends_line) {
            Some(gap) => self.layout.insert(line_end, format!("{gap}{}", new.join(&gap))),
            None => self.layout.insert(range.end(), format!(" {}", new.join(" "))),
        }
    }

    /// Puts braces around a statement and its new neighbours, on one line if it shared one.
    fn enclose(&mut self, statement: &SyntaxNode, before: &[String], after: &[String]) {
        let range = statement.text_range();
        let earlier = std::iter::successors(statement.first_token(), SyntaxToken::prev_token);
        let head = earlier.skip(1).find(|it| it.kind() != Whitespace);
        let head = head
            .filter(|it| !it.kind().is_trivia())
            .map_or(range.start(), |it| it.text_range().end());
        let line = self.text.line_of(head);
        let (outer, inner) = if line == self.text.line_of(range.end()) {
            (" ".to_owned(), " ".to_owned())
        } else {
            let outer = self.line_break_like(line);
            (outer.clone(), outer + &self.indentation_step())
        };
        if line == self.text.line_of(range.start()) {
            self.indent_after_first_line(range);
        }
        let lines = |new: &[String]| new.iter().fold(String::new(), |all, it| all + &inner + it);
        self.layout
            .replace(TextRange::new(head, range.start()), format!(" {{{}{inner}", lines(before)));
        self.layout.insert(range.end(), format!("{}{outer}}}", lines(after)));
    }

    /// A line break, and the indentation of that line.
    fn line_break_like(&self, line: u32) -> String {
        let range = self.text.line_range(line);
        let ending = TextRange::new(range.end(), self.text.line_range(line + 1).start());
        self.text.str(ending).into_owned() + indentation(&self.text.str(range))
    }

    /// That of the file's first indented line of code.
    pub(super) fn indentation_step(&self) -> String {
        let tokens = std::iter::successors(self.root.first_token(), SyntaxToken::next_token);
        let mut blanks = tokens.filter(|it| it.kind() == Whitespace);
        let step = blanks.find_map(|it| {
            Some(it.text().rsplit_once('\n')?.1.to_owned()).filter(|it| !it.is_empty())
        });
        step.unwrap_or_else(|| "    ".into())
    }

    pub(super) fn indent_after_first_line(&mut self, range: TextRange) {
        let step = self.indentation_step();
        for line in self.text.line_of(range.start()) + 1..=self.text.line_of(range.end()) {
            let line = self.text.line_range(line);
            if !line.is_empty() {
                self.layout.insert(line.start(), &step);
            }
        }
    }

    pub(super) fn append(&mut self, body: &SyntaxNode, new: &[String]) {
        match (body.kind(), body.last_child()) {
            (Block, Some(last)) if matches!(last.kind(), ReturnStmt | BreakStmt | ContinueStmt) => {
                self.before(&last, new)
            }
            (Block, Some(last)) => self.after(&last, new),
            (Block, None) => self.layout.insert(
                body.text_range().start() + rowan::TextSize::of("{"),
                format!(" {} ", new.join(" ")),
            ),
            _ => self.after(body, new),
        }
    }

    /// Only a statement that is nothing but this call.
    pub(super) fn remove(&mut self, call: &SyntaxNode) -> Option<()> {
        let statement = call.parent().filter(|it| it.kind() == ExprStmt)?;
        if is_in_block(&statement) {
            self.layout.remove_with_blanks(statement.text_range());
        } else {
            self.layout.replace(statement.text_range(), "{}");
        }
        Some(())
    }
}

fn indentation(line: &str) -> &str {
    &line[..line.len() - line.trim_start().len()]
}

pub(super) fn is_in_block(statement: &SyntaxNode) -> bool {
    statement.parent().is_some_and(|it| matches!(it.kind(), Block | SwitchCase))
}
