//! A procedure's comment and its inferred summary.

use syntax::clocks::ast::{self, AstNode};
use syntax::clocks::{SyntaxKind, SyntaxToken};

use super::Paragraph;
use crate::calculus::features::{Snapshot, nodes};
use crate::calculus::ir::SourceMap;

const MAX_COMMENT_LINES: usize = 40;

impl Snapshot {
    pub(in crate::calculus::features) fn about_procedure(
        &self,
        map: &SourceMap<'_>,
        procedure: &ast::Procedure,
    ) -> Vec<Paragraph> {
        let clauses = self.summary_in_words(map, procedure.syntax());
        let summary = clauses.map(|clauses| match &clauses[..] {
            [only] => format!("It {only}."),
            _ => format!("It:\n- {}", clauses.join("\n- ")),
        });
        let comment = comment_above(procedure).map(Paragraph::Comment);
        comment.into_iter().chain(summary.map(Paragraph::Prose)).collect()
    }
}

/// The lines of `//` comments that stand directly above the definition, as one paragraph.
fn comment_above(procedure: &ast::Procedure) -> Option<String> {
    let line_above = |below: &SyntaxToken| {
        let gap = below.prev_token().filter(|it| it.kind() == SyntaxKind::Whitespace)?;
        let is_adjacent = gap.text().replace("\r\n", "\n").matches(['\r', '\n']).count() == 1;
        let comment = gap.prev_token().filter(|it| it.kind() == SyntaxKind::LineComment)?;
        (is_adjacent && nodes::begins_line(&comment)).then_some(comment)
    };
    let upwards = std::iter::successors(line_above(&procedure.syntax().first_token()?), line_above);
    let comments: Vec<_> = upwards.take(MAX_COMMENT_LINES).collect();
    let lines = comments.iter().rev().map(|comment| comment.text().trim_start_matches('/').trim());
    let text = lines.filter(|line| !line.is_empty()).collect::<Vec<_>>().join(" ");
    (!text.is_empty()).then_some(text)
}
