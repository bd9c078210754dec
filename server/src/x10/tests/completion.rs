//! Completion of members, of types with their imports, of snippets, and of held clocks.

use super::open;
use crate::model::{Completion, CompletionKind, apply};

fn items(fixture: &str) -> Vec<Completion> {
    let (snapshot, offset) = open(fixture);
    snapshot.completions(offset).map(|it| it.items).unwrap_or_default()
}

fn in_method(body: &str) -> String {
    format!(
        "import x10.util.*;\nclass A {{ def f(p:Clock, r:Rail[Clock], l:ArrayList[Clock]) {{\n{body}\n}} }}"
    )
}

fn labels(body: &str) -> String {
    items(&in_method(body)).into_iter().map(|it| it.label).collect::<Vec<_>>().join(" ")
}

const OF_CLOCK: &str =
    "name advance resume drop phase registered dropped toString equals hashCode typeName";

#[test]
fn a_clock_has_its_members_however_it_is_reached() {
    for receiver in [
        "p",
        "r(0)",
        "l.get(0)",
        "Clock.make()",
        "new Cell(p)()",
        "(() => p)()",
        "Pair(1, p).second",
    ] {
        assert_eq!(labels(&format!("{receiver}.$0")), OF_CLOCK, "{receiver}");
    }
    assert_eq!(labels("for (c in l) { c.$0 }"), OF_CLOCK);
    assert_eq!(labels("val g = (c:Clock) => { c.$0 };"), OF_CLOCK);
    assert_eq!(labels("Clock.$0"), "FIRST_PHASE make make advanceAll resumeAll");
}

#[test]
fn the_next_line_does_not_hide_the_receiver() {
    let lines = [
        "async p.drop();",
        "finish {}",
        "val x = 1;",
        "g();",
        "this.g();",
        "new A();",
        "if (true) g();",
        "for (c in l) g();",
        "return;",
        "x = 1;",
    ];
    for next in lines {
        assert_eq!(labels(&format!("val c = p;\nc.$0\n{next}")), OF_CLOCK, "{next}");
    }
}

#[test]
fn the_everyday_library_is_known_but_not_the_models_own_members() {
    assert!(labels("Console.OUT.$0").starts_with("println println print printf"));
    assert!(labels("here.$0").starts_with("id "));
    assert_eq!(labels("Math.cbr$0"), "cbrt");
    assert_eq!(labels("\"\".toUp$0"), "toUpperCase");
    assert_eq!(labels("r.$0"), "range fill clear size iterator toString equals hashCode typeName");
    assert_eq!(labels("l.fil$0"), "");
    assert_eq!(labels("Point.make(1).sec$0"), "");
}

#[test]
fn a_method_comes_with_its_arguments_and_its_documentation() {
    let snippet = |body| items(&in_method(body)).remove(0).snippet;
    assert_eq!(snippet("l.addBef$0").unwrap(), "addBefore(${1:i}, ${2:value})");
    assert_eq!(snippet("l.addBef$0(0, p);"), None);
    let size = items(&in_method("l.siz$0")).into_iter().find(|it| it.label == "size");
    assert_eq!(size.unwrap().snippet.unwrap(), "size()");
    assert_eq!(snippet("r.siz$0"), None);
    assert_eq!(items(&in_method("p.resu$0"))[0].about.len(), 1);
}

#[test]
fn an_override_is_offered_once_and_what_is_out_of_reach_not_at_all() {
    let found = items(
        "//- p/B.x10\npackage p; public class B { public def zf(a:Long) {} def zg() {} protected def zh() {} }
        //- A.x10\nclass C extends p.B { public def zf(b:Long) {} } class A { def f(c:C) { c.z$0 } }",
    );
    let details: Vec<_> = found.iter().map(|it| it.detail.as_deref().unwrap()).collect();
    assert_eq!(details, ["public def zf(b:Long):void"]);
}

#[test]
fn only_what_can_stand_there_is_offered() {
    let offered = |member: &str| {
        let class = "class A { var zOwn:Long; static val zAll = 1; static class zInner {}";
        let found = items(&format!("{class} {member} }}")).into_iter().map(|it| it.label);
        found.filter(|it| it.starts_with('z')).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(offered("def f() { val x = z$0; }"), "zOwn zAll zInner");
    assert_eq!(offered("static def f() { val x = z$0; }"), "zAll zInner");
    assert_eq!(offered("class B { def f() { val x = z$0; } }"), "zOwn zAll zInner");
    assert_eq!(offered("static class B { var zB:A; def f() = z$0; }"), "zB zAll zInner");
    assert_eq!(offered("def f() { val x = A.$0; }"), "zAll zInner");
    assert_eq!(offered("def f() { val x = new A.$0; }"), "zInner");
    assert_eq!(offered("def f() { val x:A.z$0; }"), "zInner");
    assert_eq!(offered("val zc:Clock; def f() { async clocked(z$0) {} }"), "zc");
    assert_eq!(offered("val zc:Clock; static def f() { async clocked(z$0) {} }"), "");
    assert_eq!(labels("clocked $0"), "async finish");
    assert_eq!(labels("clocked f$0"), "finish");
}

#[test]
fn a_type_brings_its_import() {
    let completed = |text: &str| {
        let item = items(text).into_iter().find(|it| it.label == "HashSet").unwrap();
        apply(&text.replace("$0", ""), item.import.as_slice())
    };
    let class = "class A { a:HashS$0; }";
    for (before, after) in [
        ("", "import x10.util.HashSet;\n\n"),
        ("package p;\r\n", "package p;\r\n\r\nimport x10.util.HashSet;\r\n"),
        ("import a.B; // why\n", "import a.B; // why\nimport x10.util.HashSet;\n"),
        ("import x10.util.*;\n", "import x10.util.*;\n"),
        ("import other.HashSet;\n", "import other.HashSet;\n"),
    ] {
        assert_eq!(
            completed(&format!("{before}{class}")),
            format!("{after}{}", class.replace("$0", ""))
        );
    }
    let packages: Vec<_> = items("import x10.u$0").into_iter().map(|it| it.label).collect();
    assert_eq!(packages, ["util"]);
}

#[test]
fn snippets_are_offered_where_a_statement_begins() {
    let first = |body| {
        items(&in_method(body))
            .into_iter()
            .find(|it| it.kind == CompletionKind::Snippet)
            .map(|it| it.label)
    };
    for body in ["clo$0", "g(); clo$0", "if (true) clo$0", "{ } clo$0"] {
        assert_eq!(first(body).unwrap(), "clocked finish {…}", "{body}");
    }
    assert_eq!(first("g(clo$0);"), None);
}

#[test]
fn a_clocked_clause_offers_the_clocks_that_are_held() {
    let made = "val a = Clock.make(); val b = Clock.make(); val gone = Clock.make(); val n = 1; gone.drop();";
    for clause in
        ["async clocked($0) {}", "async clocked($0)", "async clocked($0", "async clocked($0\ng();"]
    {
        assert_eq!(labels(&format!("{made} {clause}")), "b a p", "{clause}");
    }
    assert_eq!(labels(&format!("{made} val alias = a; async clocked(alias, $0) {{}}")), "b p");
    assert_eq!(labels(&format!("{made} async clocked(a) {{ async clocked($0) {{}} }}")), "a");
}
