use super::{CompletionKind, Completions, MAX_NAMES};
use crate::calculus::features::fixture::open_at_cursor;

/// `a` is held, `b` and its alias `b2` are resumed, `c` is dropped, and `u` is no clock.
const CLOCKS: &str = "let a = makeClock in let b = makeClock in let c = makeClock in
    let b2 = b in let u = () in resume b; drop c;\n";

fn completions(fixture: &str) -> Option<Completions> {
    let (snapshot, offset) = open_at_cursor(fixture);
    snapshot.completions(offset)
}

#[track_caller]
fn labels(fixture: &str) -> String {
    let items = completions(fixture).unwrap().items;
    items.iter().map(|item| item.label.as_str()).collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn snippet(fixture: &str, label: &str) -> Option<String> {
    completions(fixture).unwrap().items.into_iter().find(|item| item.label == label)?.snippet
}

#[test]
fn clocks_are_offered_by_their_standing() {
    for (step, expected) in [
        ("resume $0", "a"),
        ("resume x$0; next", "a"),
        ("resume $0\ndrop a", "a"),
        ("drop $0", "b2 b a"),
        ("async $0", "b2 b a"),
        ("async a$0", "b2 b a"),
        ("async $0 (e)", "b2 b a"),
        ("async b $0", "a"),
        ("async a, $0 (e)", "b2 b"),
        ("async $0x a (e)", "b2 b"),
        ("async b (drop $0)", "b2 b"),
        ("finish (drop $0)", ""),
        ("call f(a, $0)", "u b2 b a"),
    ] {
        assert_eq!(labels(&format!("{CLOCKS}{step}")), expected, "{step}");
    }
}

#[test]
fn a_parameter_is_offered_before_anything_shows_that_it_is_a_clock() {
    assert_eq!(labels("def f(c, d) = (resume d; resume $0)"), "c");
    assert_eq!(labels("def f(c) = (drop $0)"), "c");
    assert_eq!(labels("def f(c, d) = async c, $0 (e)"), "d");
}

#[test]
fn a_clock_shows_its_type_and_replaces_the_word_so_far() {
    let found = completions("let tick = makeClock in resume tick; drop ti$0").unwrap();
    assert_eq!(found.items[0].detail.as_deref(), Some("clock(α₁), resumed"));
    assert_eq!((u32::from(found.range.len()), found.name_is_required), (2, true));
}

#[test]
fn procedures_follow_call() {
    let definitions = "def g() = e\ndef f(a, _) = e\ndef f() = e\n";
    assert_eq!(labels(&format!("{definitions}call $0")), "f g");
    assert_eq!(snippet(&format!("{definitions}call $0"), "f").unwrap(), "f(${1:a}, ${2:_})");
    assert_eq!(snippet(&format!("{definitions}call x$0(y)"), "f"), None);
}

#[test]
fn a_step_begins_with_a_variable_a_keyword_or_a_snippet() {
    for step in ["$0", "ne$0", "next$0", "if p $0", "let v = $0"] {
        let found = labels(&format!("{CLOCKS}{step}"));
        assert!(found.starts_with("u b2 b a resume a; next async call"), "{step}: {found}");
    }
    assert!(labels(&format!("{CLOCKS}finish $0")).starts_with("async call"));
}

#[test]
fn next_is_offered_with_the_resumes_that_it_needs() {
    let two = "let a = makeClock in let b = makeClock in";
    let steps = "resume a; resume b; next";
    assert_eq!(snippet(&format!("{two} $0"), steps).unwrap(), steps);
    assert_eq!(snippet(&format!("{two} while p $0"), steps).unwrap(), format!("({steps})"));
    assert!(!labels("let a = makeClock in makeClock; $0").contains("; next"));
}

#[test]
fn def_is_offered_only_before_the_main_program() {
    let has_def = |fixture| labels(fixture).contains(" def ");
    assert!(
        ["$0", "// top\nd$0", "def f() = (e)\n$0", "def f() = e; d$0"].into_iter().all(has_def)
    );
    assert!(!["e; $0", "def f() = $0", "def f() = ($0)"].into_iter().any(has_def));
}

#[test]
fn some_places_take_only_certain_keywords() {
    assert_eq!(labels("clocked $0"), "async finish future");
    assert_eq!(labels("if p (e) e$0"), "else");
    assert_eq!(labels("let x = makeClock i$0"), "in");
    assert_eq!(labels("next $0"), "");
}

#[test]
fn nothing_is_offered_in_comments_or_for_new_names() {
    for fixture in
        ["// a $0", "{- $0 -}", "{- a$0", "let $0", "def f(a$0) = e", "if $0", "let x $0"]
    {
        assert_eq!(completions(fixture), None, "{fixture}");
    }
}

#[test]
fn a_long_list_is_narrowed_by_the_word_so_far() {
    let clocks: String = (0..=MAX_NAMES).map(|n| format!("let c{n} = makeClock in ")).collect();
    let all = completions(&format!("{clocks}drop $0")).unwrap();
    assert_eq!((all.items.len(), all.is_incomplete), (MAX_NAMES, true));
    assert_eq!(labels(&format!("{clocks}drop c0$0")), "c0");
}

#[test]
fn every_snippet_expands_to_well_formed_code() {
    let items = completions("$0").unwrap().items;
    for item in items.into_iter().filter(|item| item.kind == CompletionKind::Snippet) {
        let body = item.snippet.unwrap().replace("$1", "c").replace('}', "");
        let code = (0..3).fold(body, |code, hole| code.replace(&format!("${{{hole}:"), ""));
        assert_eq!(syntax::clocks::Parse::new(&code).errors(), [], "{code}");
    }
}
