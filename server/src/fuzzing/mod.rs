//! What must hold for any text. Each function panics if it does not; `tests/fuzz` feeds them.

mod mending;
mod script;
#[cfg(test)]
mod tests;
mod x10;

use rowan::{NodeOrToken, TextRange, WalkEvent};
use syntax::clocks::{Parse, SyntaxKind};

pub(crate) use self::mending::fixes_keep_their_word;
use self::script::Script;
pub use self::x10::x10;
use crate::calculus::Document;
use crate::ide::Snapshot;
use crate::model::{Features as _, FormatOptions, HintConfig, Language, TextEdit, apply};

/// The tree holds the text, and every error has a place in it.
pub fn parser(text: &str) {
    let parse = Parse::new(text);
    assert_eq!(parse.syntax().to_string(), text);
    assert!(parse.errors().is_sorted_by_key(|error| error.range.start()));
    for error in parse.errors() {
        assert!(!error.message(&text[error.range]).contains(['\n', '\r']));
    }
}

/// After each edit of a [`Script`], the tree and its errors equal those of a fresh parse.
pub fn reparser(script: &str) {
    let Script { mut text, edits } = Script::new(script);
    let mut parse = Parse::new(&text);
    for edit in edits {
        parse = parse.edit(edit.range, &edit.text);
        text = apply(&text, &[edit]);
        let fresh = Parse::new(&text);
        assert_eq!(parse.syntax().to_string(), text);
        assert_eq!(outline(&parse), outline(&fresh), "the trees of {text:?}");
        assert_eq!(parse.errors(), fresh.errors(), "the errors of {text:?}");
    }
}

/// The tree without its segments, whose boundaries depend on the history of edits.
fn outline(parse: &Parse) -> Vec<(SyntaxKind, TextRange, bool)> {
    let events = parse.syntax().preorder_with_tokens().filter_map(|event| match event {
        WalkEvent::Enter(element) => Some((element.kind(), element.text_range(), true)),
        WalkEvent::Leave(NodeOrToken::Node(node)) => Some((node.kind(), node.text_range(), false)),
        WalkEvent::Leave(NodeOrToken::Token(_)) => None,
    });
    events.filter(|(kind, ..)| *kind != SyntaxKind::Segment).collect()
}

/// Formatting changes only white space, and formatting again changes nothing.
pub fn formatter(text: &str) {
    let narrow = FormatOptions { indent_width: 4, use_tabs: true, line_width: 24 };
    for options in [FormatOptions::default(), narrow] {
        let format = |text: &str| Document::new(text).snapshot().format(options);
        let Ok(edits) = format(text) else { return };
        let formatted = carry_out(text, &edits);
        assert_eq!(content(&formatted), content(text), "{formatted:?}");
        let again = format(&formatted).map(|edits| apply(&formatted, &edits));
        assert_eq!(again, Ok(formatted));
    }
}

/// The tree with its tokens and comments, but with no white space.
pub(crate) fn content(text: &str) -> Vec<String> {
    let parse = Parse::new(text);
    assert_eq!(parse.errors(), [], "{text}");
    let described = parse.syntax().preorder_with_tokens().filter_map(|event| match event {
        WalkEvent::Enter(it) | WalkEvent::Leave(it)
            if matches!(it.kind(), SyntaxKind::Segment | SyntaxKind::Whitespace) =>
        {
            None
        }
        WalkEvent::Enter(NodeOrToken::Token(token)) => Some(token.text().trim_end().to_owned()),
        WalkEvent::Enter(it) | WalkEvent::Leave(it) => Some(format!("{:?}", it.kind())),
    });
    described.collect()
}

/// The fixes of a [`Script`]'s text are sound, and after each edit the document says what a fresh
/// one would.
pub fn fixes(script: &str) {
    let Script { mut text, edits } = Script::new(script);
    let mut document = Document::new(&text);
    fixes_keep_their_word(&text, &|text| vec![Snapshot::alone(Language::Clocks, text)]);
    let answers = |document: &Document| {
        let (snapshot, lines) = (document.snapshot(), 0..document.text().line_count());
        (snapshot.diagnostics_with_fixes(), snapshot.hints(lines, &HintConfig::default()))
    };
    // Also fills the caches that the first edit must invalidate.
    answers(&document);
    for edit in edits {
        document.edit(edit.range, &edit.text);
        text = apply(&text, &[edit]);
        assert_eq!(answers(&document), answers(&Document::new(&text)), "for {text:?}");
    }
}

/// The text of the calculus after fix-all.
#[cfg(test)]
pub(crate) fn fixed(text: &str) -> String {
    carry_out(text, &Snapshot::alone(Language::Clocks, text).fix_all().edits)
}

fn carry_out(text: &str, edits: &[TextEdit]) -> String {
    assert!(edits.is_sorted_by(|a, b| a.range.end() < b.range.start()), "{edits:?}");
    apply(text, edits)
}
