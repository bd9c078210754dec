//! What must hold for any text as X10.

use rowan::{TextRange, TextSize};
use syntax::x10::Parse;

use super::script::Script;
use crate::ide::Snapshot;
use crate::model::{Features as _, HintConfig, Language, apply};
use crate::x10::{Document, Source, Workspace};

/// X10 needs `[`, `|` and `]` for itself, so an edit is written `#old\new#`.
const MARKS: [char; 3] = ['#', '\\', '#'];

/// As a file, as members and as statements: the tree holds the text, an edited tree equals a fresh
/// one, and every feature answers at each edit.
pub fn x10(script: &str) {
    let members = format!(
        "class A {{\n  def a(c:Clock) {{ b(c); e(c); c.advance(); }}\n  def b(c:Clock) {{ c.drop(); }}\n  \
         {script}\n  @C def c() {{}}\n  d:A;\n  def g(c:Clock) {{ b(c); b(c); }}\n}}"
    );
    let statements =
        format!("class A {{\n  def f(a:A) {{\n    val c = Clock.make();\n    {script}\n  }}\n}}");
    for script in [script, &members, &statements] {
        let Script { mut text, edits } = Script::with_marks(script, MARKS);
        let mut document = Document::open("A.x10".into(), &text, &Workspace::default());
        check(&document, &text, TextSize::of(&text));
        for edit in edits {
            document.edit(edit.range, &edit.text);
            let cursor = edit.range.start();
            text = apply(&text, &[edit]);
            check(&document, &text, cursor);
        }
    }
}

fn check(document: &Document, text: &str, cursor: TextSize) {
    let (snapshot, fresh) = (document.snapshot(), Source::new("A.x10".into(), text));
    let parse: &Parse = snapshot.source().parse();
    assert_eq!(parse.syntax().to_string(), text);
    assert_eq!(parse.errors(), fresh.parse().errors(), "the errors of {text:?}");
    assert!(parse == fresh.parse(), "the trees of {text:?}");
    assert_eq!(snapshot.source().outline(), fresh.outline(), "for {text:?}");

    let indexed = Source::indexed("A.x10".into(), text.into());
    assert_eq!(indexed.outline(), fresh.outline(), "the outline of {text:?}");
    assert_eq!(indexed.syntax_errors(), parse.errors(), "the outline of {text:?}");
    let opened = Document::open("A.x10".into(), text, &Workspace::default()).snapshot();
    assert_eq!(snapshot.diagnostics_with_fixes(), opened.diagnostics_with_fixes(), "for {text:?}");

    for (diagnostic, _) in snapshot.quick_fixes(TextRange::up_to(TextSize::of(text))) {
        assert!(!diagnostic.message.contains(['\n', '\r']));
    }
    if parse.errors().is_empty() {
        super::fixes_keep_their_word(text, &|text| vec![Snapshot::alone(Language::X10, text)]);
    }
    for symbol in snapshot.symbols() {
        assert!(symbol.range.contains_range(symbol.focus));
    }
    snapshot.hover(cursor, &HintConfig::default());
    snapshot.hints(0..snapshot.text().line_count(), &HintConfig::default());
    snapshot.references(cursor, true);
    snapshot.completions(cursor);
    snapshot.signature_help(cursor);
    snapshot.type_definition(cursor);
    snapshot.implementations(cursor);
    snapshot.semantic_tokens(TextRange::up_to(TextSize::of(text)));
    if let Some(routine) = snapshot.procedure_at(cursor) {
        snapshot.incoming_calls(&routine.key);
        snapshot.outgoing_calls(&routine.key);
    }
    for edits in
        [snapshot.expand_clocked(cursor), snapshot.contract_clocked(cursor)].iter().flatten()
    {
        let rewritten = super::carry_out(text, edits);
        assert!(Parse::new(&rewritten).errors().len() <= parse.errors().len(), "{rewritten:?}");
    }
    snapshot.selection_ranges(cursor);
    _ = snapshot.rename(cursor, "a");
}
