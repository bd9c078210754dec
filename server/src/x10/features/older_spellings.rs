//! `next;`, `resume;` and `foreach`, and how X10 2.6 spells them.

use rowan::TextRange;
use syntax::x10::SyntaxKind;
use syntax::x10::ast::{AstNode, ForeachStmt, Stmt};

use super::diagnostics::Finding;
use crate::model::{Code, Diagnostic, Fix, Severity, TextEdit};
use crate::x10::Source;

pub(super) fn findings(file: &Source) -> impl Iterator<Item = Finding> {
    file.older_spellings().iter().filter_map(|&word| finding(file, word))
}

fn finding(file: &Source, word: TextRange) -> Option<Finding> {
    let replaced = |text: &str| vec![TextEdit { range: word, text: text.into() }];
    let (older, today, edits) =
        match Stmt::cast(file.parse().syntax().covering_element(word).parent()?)? {
            Stmt::Next(_) => {
                ("`next;`", "`Clock.advanceAll();`", Some(replaced("Clock.advanceAll()")))
            }
            Stmt::Resume(_) => {
                ("`resume;`", "`Clock.resumeAll();`", Some(replaced("Clock.resumeAll()")))
            }
            Stmt::Foreach(foreach) => {
                let edits = after_keyword(&foreach).map(|rest| [replaced("for"), rest].concat());
                ("`foreach`", "`for (…) async`", edits)
            }
            _ => return None,
        };
    let diagnostic = Diagnostic {
        code: Code::OlderSpelling,
        severity: Severity::Hint,
        message: format!("{older} is an older spelling of {today}"),
        range: word,
        label: "not in X10 2.6".into(),
        related: Vec::new(),
        rule: None,
    };
    let fix = edits.map(|edits| Fix { title: format!("Write {today}"), edits, safe: true });
    Some((diagnostic, fix.into_iter().collect()))
}

/// Adds the `async`, and turns the parentheses of a pattern into brackets.
fn after_keyword(foreach: &ForeachStmt) -> Option<Vec<TextEdit>> {
    let pattern = foreach.index()?.pattern();
    let tokens = pattern.iter().flat_map(|pattern| pattern.syntax().children_with_tokens());
    let brackets = tokens.filter_map(|token| match token.kind() {
        SyntaxKind::LParen => Some(TextEdit { range: token.text_range(), text: "[".into() }),
        SyntaxKind::RParen => Some(TextEdit { range: token.text_range(), text: "]".into() }),
        _ => None,
    });
    let close = foreach.r_paren()?;
    let is_spaced = close.next_token().is_some_and(|next| next.kind() == SyntaxKind::Whitespace);
    let text = if is_spaced { ") async" } else { ") async " };
    Some(brackets.chain([TextEdit { range: close.text_range(), text: text.into() }]).collect())
}
