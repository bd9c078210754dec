use expect_test::expect;

use super::open;
use crate::model::{HintConfig, Paragraph, Symbol, apply};

fn in_method(body: &str) -> String {
    format!("class A {{ val y = 1; def f(p:A) {{ {body} }} }}")
}

#[test]
fn hover_shows_the_declaration_and_its_doc_comment() {
    let (snapshot, offset) = open(
        "//- p/B.x10\npackage p; class B {\n/** Adds one.\n * @param n any */\n@Inline static def inc(\n n:Long):Long = n + 1; }
        //- A.x10\nclass A { val x = p.B.inc$0(1); }",
    );
    assert_eq!(
        snapshot.hover(offset, &HintConfig::default()).unwrap().paragraphs,
        [
            Paragraph::X10("static def inc(n:Long):Long".into()),
            Paragraph::Comment("in p.B".into()),
            Paragraph::Comment("Adds one.\n\n@param n any".into()),
        ]
    );
}

#[test]
fn highlights_tell_writes_from_reads() {
    let (snapshot, offset) = open(&in_method("var x$0:T; x = -x; x++;"));
    let writes: Vec<_> = snapshot.highlights(offset).unwrap().iter().map(|it| it.writes).collect();
    assert_eq!(writes, [true, true, false, true]);
}

fn completions(fixture: &str) -> Option<String> {
    let (snapshot, offset) = open(fixture);
    let labels: Vec<_> =
        snapshot.completions(offset)?.items.into_iter().map(|it| it.label).collect();
    Some(labels.join(" "))
}

#[test]
fn completion_offers_what_is_in_scope() {
    assert!(completions(&in_method("val a = 1; $0 val b = 2;")).unwrap().starts_with("a p y f "));
    assert_eq!(completions(&in_method("val zig = 1; g(zg$0)")).unwrap(), "zig");
    assert!(completions(&in_method("p.$0")).unwrap().starts_with("y f "));
    assert_eq!(
        completions("class A { static val s = 1; def f() { A.$0\n val x = 1; } }").unwrap(),
        "s"
    );
    assert_eq!(
        completions("//- B.x10\npackage p.q; class B {}\n//- A.x10\nimport p.q.$0").unwrap(),
        "B"
    );
    assert_eq!(completions("class Zoo { zoom:Zoo$0; }").unwrap(), "Zoo");
    for silent in ["val z$0", "// y$0\n", "g(\"y$0\");"] {
        assert_eq!(completions(&in_method(silent)), None, "{silent}");
    }
}

fn renamed(body: &str, name: &str) -> Result<String, String> {
    let text = in_method(body);
    let (snapshot, offset) = open(&text);
    Ok(apply(&text.replace("$0", ""), &snapshot.rename(offset, name)?.edits[0].1))
}

#[test]
fn rename_changes_a_local_and_nothing_else() {
    assert_eq!(
        renamed("val x$0 = p.x; g(x, this.y);", "y"),
        Ok(in_method("val y = p.x; g(y, this.y);"))
    );
    assert_eq!(
        renamed("{ val x$0 = 1; } val z = 2;", "z"),
        Ok(in_method("{ val z = 1; } val z = 2;"))
    );
    assert_eq!(renamed("g(p$0);", "q"), Ok(in_method("g(q);").replace("(p:", "(q:")));
}

#[test]
fn rename_refuses_what_would_change_a_meaning() {
    let refusals = [
        ("val x$0 = 1; g(y);", "y"),
        ("val x$0 = 1;", "p"),
        ("val x$0 = 1; { val z = 2; }", "z"),
        ("val x$0 = 1;", "val"),
        ("val x$0 = 1;", "1x"),
        ("val x$0 = 1; g(1 x);", "z"),
        ("g(u$0);", "z"),
    ];
    let reasons = refusals.map(|(body, name)| renamed(body, name).unwrap_err() + "\n");
    expect![[r#"
        `y` already means something else here
        `p` already means something else here
        `z` already means something else here
        `val` is a keyword
        `1x` is not a name
        a syntax error in this method may hide a use of the name
        the declaration of `u` cannot be found
    "#]]
    .assert_eq(&reasons.concat());
}

#[test]
fn the_outline_lists_types_and_members() {
    let (snapshot, _) = open(
        "class A(n:Long) extends B { val x = 1, y:T = ()=>{ 2 }; def this() {} operator this(i:T) = (v:T) {}
        interface I { def f():void; } }",
    );
    let symbols = snapshot.symbols();
    let lines = Symbol::flattened(&symbols).map(|(it, outer)| {
        format!(
            "{:?} {} in {:?}: {}\n",
            it.kind,
            it.name,
            outer.map(|it| &it.name),
            it.detail.as_ref().unwrap()
        )
    });
    expect![[r#"
        Class A in None: class A(n:Long) extends B
        Property n in Some("A"): n:Long
        Field x in Some("A"): val x = 1
        Field y in Some("A"): val y:T
        Constructor this in Some("A"): def this()
        Method operator()= in Some("A"): operator this(i:T) = (v:T)
        Interface I in Some("A"): interface I
        Method f in Some("I"): def f():void
    "#]]
    .assert_eq(&lines.collect::<String>());
}

#[test]
fn folds_cover_imports_comments_and_bodies() {
    let (snapshot, _) =
        open("import a.B;\nimport a.C;\n/**\n */\nclass A {\n def f() {\n  g();\n }\n}");
    let folds: Vec<_> =
        snapshot.folds().iter().map(|it| (it.first_line, it.last_line, it.is_comment)).collect();
    assert_eq!(folds, [(0, 1, false), (2, 3, true), (4, 7, false), (5, 6, false)]);
}

#[test]
fn a_selection_grows_through_the_tree() {
    let (snapshot, offset) = open(&in_method("g(1, a$0 + b);"));
    let ranges = snapshot.selection_ranges(offset);
    let texts: Vec<_> = ranges.iter().take(5).map(|&range| snapshot.text().str(range)).collect();
    assert_eq!(texts, ["a", "a + b", "1, a + b", "(1, a + b)", "g(1, a + b)"]);
}
