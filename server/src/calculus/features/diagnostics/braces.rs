//! Blocks in `{` and `}`, as X10 writes them. Read without those, the program means something else.

use syntax::clocks::{ErrorKind, SyntaxKind};

use super::{Cause, Context, Finding};
use crate::model::{Code, Diagnostic, Severity};

impl Context<'_> {
    /// The file's one finding, if it has braces and they all pair up.
    pub(super) fn braces(&self) -> Option<Finding> {
        let text = self.snapshot.text();
        let brace = |range| text.slice(range).as_str().filter(|it| matches!(*it, "{" | "}"));
        let mut errors = self.snapshot.parse().errors().iter();
        errors.find(|error| error.kind == ErrorKind::Unexpected && brace(error.range).is_some())?;

        let (mut braces, mut depth) = (Vec::new(), 0_usize);
        for token in self.map.root().descendants_with_tokens() {
            match token.as_token().filter(|it| it.kind() == SyntaxKind::Unknown).map(|it| it.text())
            {
                Some("{") => depth += 1,
                Some("}") => depth = depth.checked_sub(1)?,
                _ => continue,
            }
            braces.push(token.text_range());
        }
        let message = "blocks are written in `(` and `)`, not in `{` and `}`";
        let diagnostic = Diagnostic::new(Code::SyntaxError, Severity::Error, braces[0], message);
        (depth == 0).then_some(Finding { diagnostic, cause: Cause::Braces(braces) })
    }
}
