use std::collections::HashSet;
use std::fmt::Write;

use expect_test::{Expect, expect};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rowan::{NodeOrToken, WalkEvent};

use super::{ErrorKind, Parse, SyntaxKind, text_range};
use crate::Limit;

/// The tree as nested lists, without segments.
fn outline(parse: &Parse, with_trivia: bool) -> String {
    let mut out = String::new();
    for event in parse.syntax().preorder_with_tokens() {
        match event {
            WalkEvent::Enter(element) | WalkEvent::Leave(element)
                if matches!(element.kind(), SyntaxKind::Segment | SyntaxKind::SourceFile) => {}
            WalkEvent::Enter(NodeOrToken::Node(node)) => {
                write!(out, " {:?}[", node.kind()).unwrap()
            }
            WalkEvent::Leave(NodeOrToken::Node(_)) => out.push(']'),
            WalkEvent::Enter(NodeOrToken::Token(token)) if with_trivia => {
                write!(out, " {:?}{:?}", token.kind(), token.text()).unwrap();
            }
            WalkEvent::Enter(NodeOrToken::Token(token)) if !token.kind().is_trivia() => {
                write!(out, " {}", token.text()).unwrap();
            }
            _ => {}
        }
    }
    out.replace("[ ", "[").trim().to_owned()
}

#[track_caller]
fn parses(text: &str, expected: Expect) {
    let parse = Parse::new(text);
    assert_eq!(parse.errors(), []);
    expected.assert_eq(&outline(&parse, false));
}

fn errors(text: &str) -> Vec<String> {
    let parse = Parse::new(text);
    let described = parse.errors().iter().map(|error| {
        let line = text[..error.range.start().into()].matches('\n').count() + 1;
        format!("{line}: {}", error.message(&text[error.range]))
    });
    described.collect()
}

#[test]
fn a_let_in_a_sequence_is_a_sibling_of_its_scope() {
    parses(
        "let x = makeClock in resume x; drop x;",
        expect!["Let[let x = MakeClock[makeClock] in] Resume[resume x] ; Drop[drop x] ;"],
    );
}

#[test]
fn a_let_as_an_operand_has_one_item_as_its_body() {
    parses(
        "finish let c = makeClock in let d = c in (drop c); drop d",
        expect![
            "Finish[finish Sequence[Let[let c = MakeClock[makeClock] in] Let[let d = NameRef[c] in] Block[( Drop[drop c] )]]] ; Drop[drop d]"
        ],
    );
}

#[test]
fn modes_and_finally_are_keywords_only_in_their_places() {
    let text = "try (finally) finally (future wait: wait, signal: signal wait); finally";
    let parse = Parse::new(text);
    assert_eq!(parse.errors(), []);
    let tokens = parse.syntax().descendants_with_tokens().map(|it| it.kind());
    let words: Vec<_> = tokens.filter(|it| it.is_keyword() || *it == SyntaxKind::Name).collect();
    expect!["[TryKw, Name, FinallyKw, FutureKw, Name, WaitKw, Name, SignalKw, Name, Name]"]
        .assert_eq(&format!("{words:?}"));
}

#[test]
fn a_value_may_be_a_sequence() {
    parses(
        "let x = e0; let y = makeClock in y in x",
        expect![
            "Let[let x = Sequence[NameRef[e0] ; Let[let y = MakeClock[makeClock] in] NameRef[y]] in] NameRef[x]"
        ],
    );
}

#[test]
fn the_last_name_of_an_async_is_its_body_when_nothing_follows() {
    parses(
        "async x y work; async x, y next; async work",
        expect![
            "Async[async x y NameRef[work]] ; Async[async x , y Next[next]] ; Async[async NameRef[work]]"
        ],
    );
}

#[test]
fn procedures_branches_and_loops() {
    parses(
        "def f(a, b c) = if p while q e1 else repeat 3 ()\ndef g() = e2; clocked finish call f(x)",
        expect![
            "Procedure[def f NameList[( a , b c )] = If[if p While[while q NameRef[e1]] else Repeat[repeat 3 Block[( )]]]] Procedure[def g NameList[( )] = NameRef[e2] ;] Finish[clocked finish Call[call f NameList[( x )]]]"
        ],
    );
}

#[test]
fn names_and_comments() {
    parses(
        "\u{feff}{- a {- b -} c -} étape'; x₁′\u{a0}; // end\r_y",
        expect!["NameRef[étape'] ; NameRef[x₁′] ; NameRef[_y]"],
    );
}

#[test]
fn half_typed_code_gives_one_error_near_the_cause() {
    let cases = [
        ("e1\nnext", "1: expected `;` after `e1`"),
        ("e1 e2 e3", "1: expected `;` after `e1`"),
        ("resume ;\nnext", "1: expected the name of a clock after `resume`"),
        ("let\nnext", "1: expected a name after `let`"),
        ("let x =\nnext; e1", "1: expected an expression after `=`"),
        ("let x = makeClock\nlet y = makeClock in y", "1: expected `in` after `makeClock`"),
        ("let x = makeClock;\ndrop x", "1: expected `in` after `makeClock`"),
        ("(let x = makeClock in);\nnext", "1: expected an expression after `in`"),
        ("x = makeClock in drop x", "1: expected `let` before `x`"),
        ("lte x = makeClock in drop x", "1: `lte` is not a keyword; did you mean `let`?"),
        ("Drop x; next", "1: `Drop` is not a keyword; did you mean `drop`?"),
        ("clocked ;next", "1: expected `async`, `finish` or `future` after `clocked`"),
        ("e1;; e2", "1: unexpected `;`"),
        ("e1 $% e2", "1: unexpected `$`"),
        ("join (e1)", "1: `join` is a reserved word"),
        ("try (e1)", "1: expected `catch` or `finally` after `)`"),
        ("try e1 catch ()", "1: expected `(` after `try`"),
        ("e1; catch ()", "1: this `catch` follows no `try`; there must be no `;` before it"),
        ("async c: wiat (e1)", "1: expected `signal` or `wait` after `:`"),
        ("force", "1: expected the name of a future after `force`"),
        ("if a e1; else e2", "1: this `else` follows no `if`; there must be no `;` before it"),
        ("finish (\n  async (\n    e1;\n  e2\n)", "2: this `(` is never closed"),
        ("finish (\n  async (\n    e1));\n  e2\n)", "3: this `)` closes nothing"),
        ("finish (\n  async\n    e1;\n    e2\n  );\n  e3\n)", "2: expected `(` after `async`"),
        ("def f() = (e1\ndef g() = (e2)\ncall g()", "1: this `(` is never closed"),
        ("call f(x;\nnext", "1: this `(` is never closed"),
        ("finish (\n  e1; {- e2\n)", "2: this comment is never closed with `-}`"),
        ("finish (def f() = e1; e2)", "1: a procedure can only be defined at the top level"),
    ];
    for (text, expected) in cases {
        assert_eq!(errors(text), [expected], "{text:?}");
    }
}

#[test]
fn nesting_is_limited_but_length_is_not() {
    let test = || {
        let nest = |levels| format!("{}e{}", "async x (".repeat(levels), ")".repeat(levels));
        assert_eq!(Parse::new(&nest(1000)).errors(), []);
        for text in
            [nest(1001), "(".repeat(50_000), "finish ".repeat(50_000), "let a = ".repeat(5000)]
        {
            let parse = Parse::new(&text);
            assert!(
                matches!(parse.errors(), [error] if error.kind == ErrorKind::Exceeds(Limit::Nesting))
            );
            assert_eq!(parse.syntax().to_string(), text);
        }
        let deepened = Parse::new(&nest(1000)).edit(text_range(0, 0), "finish ");
        assert_eq!(deepened.errors()[0].kind, ErrorKind::Exceeds(Limit::Nesting));
        assert_eq!(Parse::new(&format!("finish {}e", "let x = y in ".repeat(20_000))).errors(), []);
    };
    std::thread::Builder::new().stack_size(64 << 20).spawn(test).unwrap().join().unwrap();
}

fn address_of_first(kind: SyntaxKind, parse: &Parse) -> *const rowan::GreenNodeData {
    let node = parse.syntax().descendants().find(|node| node.kind() == kind);
    std::ptr::from_ref(&*node.unwrap().green())
}

#[test]
fn an_edit_shares_the_blocks_that_it_does_not_touch() {
    let block_address = |parse: &Parse| address_of_first(SyntaxKind::Block, parse);
    let old = Parse::new("let x = makeClock in (drop x); finish (e1)");
    for (at, text) in [(0, "\n"), (5, "y"), (40, "2")] {
        assert_eq!(block_address(&old.edit(text_range(at, at), text)), block_address(&old));
    }
}

#[test]
fn an_edit_shares_the_small_nodes_beside_it() {
    let resume = |parse: &Parse| address_of_first(SyntaxKind::Resume, parse);
    let old = Parse::new("resume x; work");
    let new = old.edit(text_range(14, 14), "s");
    assert_eq!(resume(&old), resume(&new));
}

#[test]
fn a_text_is_cut_only_between_its_own_elements() {
    let segments = |text| {
        let nodes = super::pieces::parse(text, 0, |_| {})?.syntax().descendants();
        Some(nodes.filter(|node| node.kind() == SyntaxKind::Segment).count())
    };
    assert_eq!(segments("\ndef f() = e\ndef g() = e"), Some(2));
    assert_eq!(segments("\nlet x = e in // y\n\ndrop x"), Some(2));
    assert_eq!(segments("finish (\n  first; {- ) -}\n  second\n)"), Some(3));
    assert_eq!(segments("call f(\nfirst;\nsecond)"), None);
    assert_eq!(segments("{-\ne;\ne -}"), None);
}

#[test]
fn an_odd_bracket_is_not_blamed_on_balanced_code_before_it() {
    assert_eq!(errors("finish (\ne1\n);\nfinish (\n  e2;\ne3"), ["4: this `(` is never closed"]);
}

#[test]
fn an_odd_bracket_reparses_only_the_segments_around_it() {
    let steps: String = (0..100).map(|n| format!("async x (\n  e{n};\n  e\n);\n")).collect();
    let in_block = format!("finish (\n  {}\n)", steps.replace('\n', "\n  "));
    let segments = |parse: &Parse| -> HashSet<_> {
        let nodes = parse.syntax().descendants().filter(|it| it.kind() == SyntaxKind::Async);
        nodes.map(|it| std::ptr::from_ref(&*it.parent().unwrap().green())).collect()
    };
    for (text, bracket) in [&steps, &in_block].into_iter().flat_map(|it| [(it, "("), (it, ")")]) {
        let (old, at) = (Parse::new(text), text.find("e50;").unwrap());
        let broken = old.edit(text_range(at, at), bracket);
        let mended = broken.edit(text_range(at, at + 1), "");
        assert!(!broken.errors().is_empty() && mended.errors().is_empty());
        assert!(segments(&mended).difference(&segments(&old)).count() <= 6);
    }
}

fn fragment() -> impl Strategy<Value = String> {
    let pieces = "(|)|;|; |,| = |\n|\n  |\r\n| |let |let x = | in |in|async |finish |clocked |\
        makeClock|resume |drop |next|call f|if c | else |while c |repeat 2 |def |\ndef f(a) = |x|é'|\
        Drop |lte |join|try |try (e) | catch | finally |throw|future |force x|x: wait |:|{-|-}|//|/|$|😀";
    prop::sample::select(pieces.split('|').collect::<Vec<_>>()).prop_map(str::to_owned)
}

fn program() -> impl Strategy<Value = String> {
    let leaf = prop::sample::select(vec!["next", "drop x", "e1", "()", "call f(x)", "e1 {- c -}"]);
    let item = leaf.prop_map(str::to_owned).prop_recursive(4, 40, 5, |item| {
        let heads = ["", "async x ", "finish ", "let x = y in ", "if c ", "let y = (e1) in "];
        (prop::sample::select(heads.to_vec()), prop::collection::vec(item, 1..6)).prop_map(
            |(head, items)| format!("{head}(\n  {}\n)", items.join(";\n").replace('\n', "\n  ")),
        )
    });
    let definitions = prop::collection::vec(item.clone(), 0..6).prop_map(|bodies| {
        bodies.iter().map(|body| format!("def f(a) = {body}\n")).collect::<String>()
    });
    (definitions, prop::collection::vec(item, 0..6))
        .prop_map(|(defs, main)| defs + &main.join(";\n"))
}

fn any_text() -> impl Strategy<Value = String> {
    let soup = prop::collection::vec(fragment(), 0..40).prop_map(|pieces| pieces.concat());
    prop_oneof![3 => program(), 1 => soup]
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_tree_is_lossless(text in prop_oneof![any_text(), any::<String>()]) {
        prop_assert_eq!(Parse::new(&text).syntax().to_string(), text);
    }

    #[test]
    fn a_text_in_pieces_parses_as_it_does_whole(
        texts in prop::collection::vec(any_text(), 1..3),
        is_indented in any::<bool>(),
        around in prop::option::of([fragment(), fragment()]),
    ) {
        let mut text = texts.join("\nlet x = y in // z\n").replace("  ", if is_indented { "  " } else { "" });
        if let Some([before, after]) = around {
            text = format!("{before}(\n{}){after}", text.replace("def f(a) =", "let a = b in"));
        }
        if let Some(pieces) = super::pieces::parse(&text, 1, |_| {}) {
            let whole = Parse::new(&text);
            prop_assert_eq!(outline(&pieces, true), outline(&whole, true));
            prop_assert_eq!(pieces.errors(), whole.errors());
        }
    }

    #[test]
    fn an_edited_tree_equals_a_fresh_one(
        mut text in any_text(),
        edits in prop::collection::vec(
            (any::<prop::sample::Index>(), 0..6_usize, prop::option::of(fragment()), any::<bool>()),
            1..8,
        ),
    ) {
        let mut parse = Parse::new(&text);
        for (at, len, inserted, keep) in edits {
            let start = text.floor_char_boundary(at.index(text.len() + 1));
            let end = text.ceil_char_boundary(start + len.saturating_sub(2));
            let inserted = inserted.unwrap_or_default();
            let edited = parse.edit(text_range(start, end), &inserted);
            let new_text = [&text[..start], &inserted, &text[end..]].concat();
            let fresh = Parse::new(&new_text);
            let is_same = outline(&edited, true) == outline(&fresh, true);
            prop_assert!(is_same, "{new_text}\n{}\n{}", outline(&edited, false), outline(&fresh, false));
            prop_assert_eq!(edited.errors(), fresh.errors(), "{:?}", new_text);
            if keep {
                (parse, text) = (edited, new_text);
            }
        }
    }
}
