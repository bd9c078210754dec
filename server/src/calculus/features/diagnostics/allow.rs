//! Finds the `allow` comments above a diagnostic.

use syntax::clocks::{SyntaxKind, ast};

use super::Context;
use crate::model::{Diagnostic, allowed_codes, can_be_allowed};

impl Context<'_> {
    /// Several such comments may be stacked above one line.
    pub(super) fn is_allowed(&self, diagnostic: &Diagnostic) -> bool {
        let text = self.snapshot.text();
        let comment_ending = |line: u32| {
            let last = text.line_range(line).end().checked_sub(1.into())?;
            let token = ast::token_at(self.map.root(), last)?;
            (token.kind() == SyntaxKind::LineComment).then_some(token)
        };
        if !can_be_allowed(diagnostic) {
            return false;
        }
        for line in (0..text.line_of(diagnostic.range.start())).rev() {
            let Some(comment) = comment_ending(line) else { break };
            let Some(mut codes) = allowed_codes(comment.text()) else { break };
            if codes.any(|code| code == diagnostic.code.as_str()) {
                return true;
            }
            let follows_code = ast::previous_token(&comment)
                .is_some_and(|it| text.line_of(it.text_range().start()) == line);
            if follows_code {
                break;
            }
        }
        false
    }
}
