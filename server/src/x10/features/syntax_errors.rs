//! Words and fixes for what the parser found.

use rowan::{NodeOrToken, TextRange};
use syntax::x10::{ErrorKind, OutdatedForm, SyntaxError, SyntaxKind, SyntaxNode, SyntaxToken};

use super::diagnostics::Finding;
use crate::model::{Code, Diagnostic, Fix, Severity, TextEdit};

pub(super) fn finding(root: &SyntaxNode, text: &str, error: SyntaxError) -> Finding {
    let (code, label) = match error.kind {
        _ if error.is_older_spelling() => (Code::OlderSpelling, "not in X10 2.6"),
        ErrorKind::Exceeds(_) => (Code::LimitExceeded, "past the limit"),
        ErrorKind::LookAlike(_) => (Code::MisspelledKeyword, "not a keyword"),
        ErrorKind::Expected(_) | ErrorKind::MissingSemicolon => (Code::SyntaxError, "after this"),
        _ => (Code::SyntaxError, ""),
    };
    let severity = if error.is_older_spelling() { Severity::Hint } else { Severity::Error };
    let diagnostic = Diagnostic::new(code, severity, error.range, error.message(text));
    (Diagnostic { label: label.into(), ..diagnostic }, fixes(root, error).unwrap_or_default())
}

fn fixes(root: &SyntaxNode, SyntaxError { kind, range }: SyntaxError) -> Option<Vec<Fix>> {
    let token = || root.covering_element(range).into_token();
    let (title, edits, safe) = match kind {
        // The statement may just be unfinished.
        ErrorKind::MissingSemicolon => {
            ("Insert `;`".into(), vec![edit(TextRange::empty(range.end()), ";")], false)
        }
        ErrorKind::LookAlike(keyword) => {
            (format!("Change to `{keyword}`"), vec![edit(range, keyword)], true)
        }
        ErrorKind::Outdated(OutdatedForm::EqualsBeforeBlock) => {
            ("Remove the `=`".into(), vec![edit(with_blank_before(&token()?), "")], true)
        }
        ErrorKind::Outdated(OutdatedForm::OffersAfterResult) => {
            ("Move `offers` before the result type".into(), move_offers(&token()?)?, true)
        }
        ErrorKind::AsyncOperand => return name_operand(&token()?),
        _ => return None,
    };
    Some(vec![Fix { title, edits, safe }])
}

fn edit(range: TextRange, text: impl Into<String>) -> TextEdit {
    TextEdit { range, text: text.into() }
}

fn with_blank_before(token: &SyntaxToken) -> TextRange {
    let blank = token.prev_token().filter(|it| it.text() == " ");
    blank.map_or(token.text_range(), |it| it.text_range().cover(token.text_range()))
}

/// Its place is before `throws`, or else before the `:` or `<:` of the result.
fn move_offers(keyword: &SyntaxToken) -> Option<Vec<TextEdit>> {
    let clause = keyword.parent()?;
    let later = [SyntaxKind::ThrowsClause, SyntaxKind::Colon, SyntaxKind::Subtype];
    let successor =
        clause.parent()?.children_with_tokens().find(|it| later.contains(&it.kind()))?;
    let earlier =
        std::iter::successors(successor.prev_sibling_or_token(), |it| it.prev_sibling_or_token());
    let predecessor = earlier.into_iter().find(|it| !it.kind().is_trivia())?;
    // A method that offers twice has no right spelling.
    (predecessor.kind() != SyntaxKind::OffersClause).then(|| {
        vec![
            edit(TextRange::empty(predecessor.text_range().end()), format!(" {clause}")),
            edit(with_blank_before(keyword).cover(clause.text_range()), ""),
        ]
    })
}

/// `async (x)` lacks `clocked`, or else `at`.
fn name_operand(opener: &SyntaxToken) -> Option<Vec<Fix>> {
    let operand = opener.parent()?;
    let gap = if opener.prev_token()?.kind().is_trivia() { "" } else { " " };
    let insert = |keyword: &str| Fix {
        title: format!("Write `async {keyword}(…)`"),
        edits: vec![edit(TextRange::empty(opener.text_range().start()), [gap, keyword].concat())],
        safe: false,
    };
    let siblings = operand.parent()?.siblings(rowan::Direction::Next);
    if siblings.into_iter().any(|it| it.kind() == SyntaxKind::ClockedClause) {
        // The `at` would have to follow the clocks.
        return None;
    }
    let is_place = |it: NodeOrToken<_, SyntaxToken>| it.kind() == SyntaxKind::HereKw;
    Some(match operand.descendants_with_tokens().any(is_place) {
        true => vec![insert("at")],
        false => vec![insert("clocked"), insert("at")],
    })
}
