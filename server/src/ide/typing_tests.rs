//! What an editor shows between two keys.

use rowan::{TextRange, TextSize};

use super::{Document, Host, Identity, Snapshot};
use crate::model::{Code, HintConfig, Language};

/// Types `keys` at the `$0` of `text`, and calls `look` after each with all that is typed so far.
/// An editor that closes brackets puts the closing one behind the cursor, and types over it.
fn type_in(
    language: Language,
    text: &str,
    keys: &str,
    closes: bool,
    mut look: impl FnMut(&str, Snapshot),
) -> Document {
    let start = text.find("$0").unwrap();
    let identity = Identity::Detached("A".into());
    let mut document = Host::default().open(language, identity, &text.replace("$0", ""));
    for (index, key) in keys.char_indices() {
        let cursor = TextSize::new((start + index) as u32);
        let (replaced, inserted) = match key {
            '(' if closes => (0, "()".into()),
            '{' if closes => (0, "{}".into()),
            ')' | '}' if closes => (1, key.to_string()),
            _ => (0, key.to_string()),
        };
        document.edit(TextRange::at(cursor, replaced.into()), &inserted);
        look(&keys[..index + key.len_utf8()], document.snapshot());
    }
    document
}

fn is_misspelled(file: &Snapshot) -> bool {
    file.diagnostics().shown.iter().any(|it| it.code == Code::MisspelledKeyword)
}

#[test]
fn a_keyword_is_not_misspelled_while_it_is_typed() {
    for text in ["work;\n$0", "work;\n$0;\nrest", "let c = makeClock in $0 c"] {
        for (_, keyword) in syntax::clocks::SyntaxKind::KEYWORDS {
            type_in(Language::Clocks, text, keyword, false, |typed, file| {
                assert!(!is_misspelled(&file), "{typed} in {text}");
            });
        }
    }
}

#[test]
fn a_keyword_that_is_left_unfinished_is_misspelled() {
    for word in ["asyn", "resum", "nex", "dro"] {
        assert!(is_misspelled(&Snapshot::alone(Language::Clocks, word)), "{word}");
    }
    for keys in ["nex;", "nex\n", "nxet"] {
        let document = type_in(Language::Clocks, "$0", keys, false, |_, _| {});
        assert!(is_misspelled(&document.snapshot()), "{keys}");
    }
}

/// The child waits for ever at its second `advance`. Each empty line is a place to type.
const HANG: &str = "class A {
    static def step(c:Clock) { c.advance(); }
    static def main(args:Rail[String]) {
        val i = 1;
        finish {
            val c = Clock.make();

            async clocked(c) {

                c.advance();

                Clock.advanceAll();

            }

            step(c);

        }
    }
}";

#[test]
fn a_half_typed_statement_leaves_the_findings_and_hints_of_its_method() {
    let statements = [
        "Console.OUT.println(i + 1);",
        "Console.OUT.println(\"é; {\" + c.phase());",
        "val r:Rail[Long] = new Rail[Long](i, 0);",
        "if (i > 0) { Console.OUT.println(i); }",
        "for (var k:Long = 0; k < i; k++) {\n                    i.toString();\n                }",
        "try { i.toString(); } catch (e:Exception) {}",
    ];
    // The lines up to the one that is typed, and those from the end back to it, stay where they are.
    let seen = |file: &Snapshot, cursor: TextSize, typed_lines: u32| {
        let (text, line) = (file.text(), file.text().line_of(cursor));
        let place = |offset| match text.line_of(offset) {
            it if it < line => Some(it),
            it => it.checked_sub(typed_lines).filter(|&it| it > line),
        };
        let findings =
            file.diagnostics().shown.into_iter().filter(|it| it.code != Code::SyntaxError);
        let findings = findings.map(|it| (place(it.range.start()), it.message));
        let hints = file.hints(0..u32::MAX, &HintConfig::default()).into_iter();
        let hints = hints.filter_map(|it| Some((Some(place(it.offset)?), it.label)));
        findings.chain(hints).collect::<Vec<_>>()
    };
    let mut differing = Vec::new();
    for (place, (gap, _)) in HANG.match_indices("\n\n").enumerate() {
        let margin = " ".repeat(
            if HANG[..gap].matches('{').count() - HANG[..gap].matches('}').count() > 3 {
                16
            } else {
                12
            },
        );
        let text = format!("{}\n{margin}$0{}", &HANG[..gap], &HANG[gap + 1..]);
        let cursor = TextSize::new(gap as u32 + 1);
        let before = seen(&Snapshot::alone(Language::X10, HANG), cursor, 0);
        assert!(before[0].1.contains("waits for ever"), "{before:?}");
        let own = statements[1 + place % (statements.len() - 1)];
        for (statement, closes) in [(statements[0], false), (own, false), (own, !own.contains('"'))]
        {
            let statement = statement.replace(&format!("\n{:16}", ""), &format!("\n{margin}"));
            type_in(Language::X10, &text, &statement, closes, |typed, file| {
                // Such a head makes a whole statement with the line below, and so another program.
                let is_head =
                    ["if (i > 0)", "k++)"].iter().any(|it| typed.trim_end().ends_with(it));
                let is_head = is_head
                    || closes
                        && !typed.contains('{')
                        && (typed.starts_with("if (") || typed.starts_with("for ("));
                if !is_head && seen(&file, cursor, typed.matches('\n').count() as u32) != before {
                    differing.push((gap, closes, typed.to_owned()));
                }
            });
        }
    }
    assert_eq!(differing, []);
}
