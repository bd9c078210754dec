//! The lines that an editor can fold away.

use rowan::{NodeOrToken, TextRange};
use syntax::clocks::{SyntaxKind, SyntaxNode};

use super::{Snapshot, nodes};
use crate::model::Fold;

impl Snapshot {
    /// In source order. At most one fold begins on a line.
    pub(crate) fn folds(&self) -> Vec<Fold> {
        let text = self.text();
        let lines_of = |range: TextRange, is_comment| Fold {
            first_line: text.line_of(range.start()),
            last_line: text.line_of(range.end()),
            is_comment,
        };
        let mut folds: Vec<Fold> = Vec::new();
        let mut comment_lines: Vec<u32> = Vec::new();
        for element in self.parse().syntax().descendants_with_tokens() {
            let range = element.text_range();
            match element {
                NodeOrToken::Node(node) if is_foldable(&node) => {
                    let mut fold = lines_of(range, false);
                    // The line of a closer stays in view: it may go on, as in `) else (`.
                    let closer =
                        node.last_token().filter(|token| token.kind() == SyntaxKind::RParen);
                    fold.last_line -= u32::from(
                        fold.last_line > fold.first_line
                            && closer.is_some_and(|it| nodes::begins_line(&it)),
                    );
                    folds.push(fold);
                }
                NodeOrToken::Token(token) => match token.kind() {
                    SyntaxKind::BlockComment => folds.push(lines_of(range, true)),
                    SyntaxKind::LineComment if nodes::begins_line(&token) => {
                        comment_lines.push(text.line_of(range.start()));
                    }
                    _ => {}
                },
                NodeOrToken::Node(_) => self.unwind_if_cancelled(),
            }
        }
        folds.extend(Fold::runs(&comment_lines, true));
        Fold::tidied(folds)
    }
}

impl Fold {
    /// One for each run of consecutive lines.
    pub(crate) fn runs(lines: &[u32], is_comment: bool) -> impl Iterator<Item = Self> {
        let runs = lines.chunk_by(|line, next| line + 1 == *next);
        runs.map(move |run| Self { first_line: run[0], last_line: run[run.len() - 1], is_comment })
    }

    pub(crate) fn tidied(mut folds: Vec<Self>) -> Vec<Self> {
        folds.retain(|fold| fold.first_line < fold.last_line);
        folds.sort_by_key(|fold| fold.first_line);
        folds.dedup_by_key(|fold| fold.first_line);
        folds
    }
}

/// A block, or a construct whose body is on the lines below its header.
fn is_foldable(node: &SyntaxNode) -> bool {
    use SyntaxKind::*;
    match node.kind() {
        Block => true,
        Procedure | Let | Async | Finish | If | While | Repeat => nodes::body(node)
            .and_then(|body| body.first_token())
            .is_some_and(|first| nodes::begins_line(&first)),
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use crate::calculus::features::fixture::open;

    fn lines(text: &str) -> Vec<(u32, u32, bool)> {
        let folds = open(text).folds();
        folds.iter().map(|fold| (fold.first_line, fold.last_line, fold.is_comment)).collect()
    }

    #[test]
    fn blocks_fold_up_to_a_closer_on_its_own_line() {
        let text = "if p (\n  e1\n) else (\n  async (\n    e2);\n  (e3)\n)";
        assert_eq!(lines(text), [(0, 1, false), (2, 5, false), (3, 4, false)]);
    }

    #[test]
    fn a_body_without_parentheses_folds_under_its_header() {
        let text = "def f() =\r  finish\r    async (\r      e\r    )\re";
        assert_eq!(lines(text), [(0, 3, false), (1, 3, false), (2, 3, false)]);
    }

    #[test]
    fn comments_fold_unless_they_trail_code() {
        let text = "// a\n// b\n\n// c\ne1; // d\ne2; // e\n{- f\n-}";
        assert_eq!(lines(text), [(0, 1, true), (6, 7, true)]);
    }
}
