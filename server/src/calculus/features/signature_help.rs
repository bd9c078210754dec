//! The signature of the procedure whose arguments are being typed.

use rowan::TextSize;
use syntax::clocks::ast::{self, AstNode};
use syntax::clocks::{SyntaxKind, SyntaxToken};

use super::{Snapshot, names};
use crate::model::SignatureHelp;

impl Snapshot {
    pub(crate) fn signature_help(&self, offset: TextSize) -> Option<SignatureHelp> {
        let map = self.source_map();
        let before = ast::token_at(map.root(), offset.checked_sub(1.into())?)?;
        let before = if before.kind().is_trivia() { ast::previous_token(&before)? } else { before };
        let arguments = before.parent().and_then(ast::NameList::cast)?;
        let callee = arguments.syntax().parent().and_then(ast::Call::cast)?.name()?;
        if before.kind() == SyntaxKind::RParen {
            return None;
        }
        let procedure = self.procedure_named(&map, callee.text())?;

        let mut end = callee.text().len() + "(".len();
        let parameters = names::parameters(&procedure).map(|parameter| {
            let range = end..end + parameter.text().len();
            end = range.end + ", ".len();
            range
        });
        let is_complete = |argument: &SyntaxToken| argument.text_range().end() < offset;
        Some(SignatureHelp {
            label: names::signature(&procedure),
            parameters: parameters.collect(),
            active: arguments.names().take_while(is_complete).count(),
            about: self.about_procedure(&map, &procedure),
        })
    }
}

#[cfg(test)]
mod tests {
    use crate::calculus::features::fixture::open_at_cursor;

    fn active_parameter(call: &str) -> Option<String> {
        let (snapshot, offset) = open_at_cursor(&format!("def f(é b) = e\ndef f(c) = e\n{call}"));
        let help = snapshot.signature_help(offset)?;
        assert_eq!(help.label, "f(é, b)");
        Some(help.parameters.get(help.active).map_or("", |it| &help.label[it.clone()]).to_owned())
    }

    #[test]
    fn the_argument_at_the_cursor_is_active() {
        for (call, parameter) in [
            ("call f($0)", "é"),
            ("call f(x$0, y)", "é"),
            ("call f(x,$0)", "b"),
            ("call f(x $0y)", "b"),
            ("call f(x, y, $0)", ""),
            ("call f($0", "é"),
            ("async (call f(x, $0\n)", "b"),
        ] {
            assert_eq!(active_parameter(call).as_deref(), Some(parameter), "{call}");
        }
    }

    #[test]
    fn there_is_no_help_outside_the_arguments_of_a_known_procedure() {
        for code in ["call f$0(x)", "call f(x)$0", "call g($0)", "def g($0) = e", "async ($0)"] {
            assert_eq!(active_parameter(code), None, "{code}");
        }
    }
}
