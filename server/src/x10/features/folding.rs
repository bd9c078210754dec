//! The lines that an editor can fold away: brackets, comments and runs of imports.

use rowan::TextSize;
use syntax::x10::SyntaxKind::*;

use crate::model::Fold;
use crate::x10::Snapshot;

impl Snapshot {
    /// In source order. At most one fold begins on a line.
    pub(crate) fn folds(&self) -> Vec<Fold> {
        let text = self.text();
        let line_begun_at = |offset: TextSize| {
            let line = text.line_of(offset);
            let before = rowan::TextRange::new(text.line_range(line).start(), offset);
            text.slice(before).chars().all(char::is_whitespace).then_some(line)
        };
        let (mut folds, mut comments, mut imports) = (Vec::new(), Vec::new(), Vec::new());
        for element in self.source().parse().syntax().descendants_with_tokens() {
            self.unwind_if_cancelled();
            let range = element.text_range();
            let is_comment = match element.kind() {
                BlockComment | DocComment => true,
                ClassBody | Block | SwitchStmt | SwitchCase | ArgList | ParamList | RailExpr => {
                    false
                }
                kind @ (LineComment | ImportDecl) => {
                    let lines = if kind == LineComment { &mut comments } else { &mut imports };
                    lines.extend(line_begun_at(range.start()));
                    continue;
                }
                _ => continue,
            };
            let (first_line, mut last_line) =
                (text.line_of(range.start()), text.line_of(range.end()));
            // The line of a closer stays in view: it may go on, as in `} else {`.
            let closer = element.as_node().and_then(|node| node.last_child_or_token());
            let closer = closer.filter(|it| {
                first_line < last_line && matches!(it.kind(), RBrace | RParen | RBracket)
            });
            last_line -=
                u32::from(closer.and_then(|it| line_begun_at(it.text_range().start())).is_some());
            folds.push(Fold { first_line, last_line, is_comment });
        }
        folds.extend(Fold::runs(&comments, true).chain(Fold::runs(&imports, false)));
        Fold::tidied(folds)
    }
}
