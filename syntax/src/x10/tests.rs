use expect_test::{Expect, expect};
use proptest::prelude::*;
use rowan::ast::AstNode;
use rowan::{TextRange, TextSize, WalkEvent};

use super::SyntaxKind::{self, *};
use super::*;

const TOUR: &str = include_str!("../../../tests/programs/x10/Tour.x10");

fn in_method(body: &str) -> String {
    format!("class A {{ def f() {{ {body} }} }}")
}

fn messages(text: &str) -> Vec<String> {
    let parse = Parse::new(text);
    assert_eq!(parse.syntax().to_string(), text);
    parse.errors().iter().map(|error| error.message(&text[error.range])).collect()
}

/// Nodes of one token are shown as that token.
fn sketch(node: &SyntaxNode) -> String {
    if node.first_token() == node.last_token() {
        return node.to_string();
    }
    let parts = node.children_with_tokens().filter(|child| !child.kind().is_trivia());
    let parts: Vec<_> =
        parts.map(|it| it.as_node().map_or_else(|| it.to_string(), sketch)).collect();
    format!("{:?}<{}>", node.kind(), parts.join(" "))
}

fn check_statements(lines: &[&str], expected: Expect) {
    let sketches = lines.iter().map(|line| {
        let text = in_method(line);
        assert_eq!(messages(&text), [""; 0], "{line}");
        let block = Parse::new(&text).syntax().descendants().find(|it| it.kind() == Block).unwrap();
        block.children().map(|statement| sketch(&statement) + "\n").collect::<String>()
    });
    expected.assert_eq(&sketches.collect::<String>());
}

#[test]
fn the_tour_uses_every_node_without_an_error() {
    assert_eq!(messages(TOUR), [""; 0]);
    let used: Vec<_> = Parse::new(TOUR).syntax().descendants().map(|node| node.kind()).collect();
    let kinds = (SourceFile as u16..Error as u16).map(rowan::SyntaxKind);
    let kinds = kinds.map(<X10 as rowan::Language>::kind_from_raw);
    assert_eq!(kinds.filter(|kind| !used.contains(kind)).collect::<Vec<SyntaxKind>>(), []);
}

#[test]
fn operators_bind_by_precedence() {
    check_statements(
        &["a = b - c + d * e..f;", "-a as T < b || c;", "a ? b : c ? d : e;", "1..2.5.max(1.f);"],
        expect![[r#"
            ExprStmt<AssignExpr<a = BinaryExpr<b - c + BinaryExpr<d * BinaryExpr<e .. f>>>> ;>
            ExprStmt<BinaryExpr<BinaryExpr<PrefixExpr<- CastExpr<a as T>> < b> || c> ;>
            ExprStmt<ConditionalExpr<a ? b : ConditionalExpr<c ? d : e>> ;>
            ExprStmt<BinaryExpr<1 .. CallExpr<FieldExpr<2.5 . max> ArgList<( 1.f )>>> ;>
        "#]],
    );
}

#[test]
fn lookahead_tells_similar_constructs_apart() {
    check_statements(
        &[
            "a ? (b) : (x:T) => x;",
            "(x:T):T{self > 0} => x;",
            "x:T = y;",
            "x: do {} while (y);",
            "f(a) { b }",
            "assert T{c} <: U;",
            "at (p) { a };",
            "at (p) { a; }",
            "p.async clocked(1) {}",
            "if (a) b; else if (c) d; else e;",
            "next; next(); foreach(a); foreach (i in r) resume;",
        ],
        expect![[r#"
            ExprStmt<ConditionalExpr<a ? ParenExpr<( b )> : ClosureExpr<ParamList<( Param<x : T> )> => x>> ;>
            ExprStmt<ClosureExpr<ParamList<( Param<x : T> )> : NamedType<T Constraint<{ BinaryExpr<self > 0> }>> => x> ;>
            LocalDecl<Declarator<x : T = y> ;>
            LabeledStmt<x : DoStmt<do Block<{ }> while ( y ) ;>>
            TrailingCallStmt<CallExpr<f ArgList<( a )>> Block<{ b }>>
            AssertStmt<assert BinaryExpr<TypeExpr<T Constraint<{ c }>> <: U> ;>
            ExprStmt<AtExpr<at ( p ) Block<{ a }>> ;>
            AtStmt<at ( p ) Block<{ ExprStmt<a ;> }>>
            UserStmt<p . async ClockedClause<clocked ArgList<( 1 )>> Block<{ }>>
            IfStmt<IfBranch<if ( a ) ExprStmt<b ;>> else IfBranch<if ( c ) ExprStmt<d ;>> else ExprStmt<e ;>>
            NextStmt<next ;>
            ExprStmt<CallExpr<next ArgList<( )>> ;>
            ExprStmt<CallExpr<foreach ArgList<( a )>> ;>
            ForeachStmt<foreach ( i in r ) ResumeStmt<resume ;>>
        "#]],
    );
}

#[test]
fn one_mistake_gives_one_error() {
    let bodies = [
        "val x = 1\n f();",
        "val x = ;",
        "f(a, ;",
        "f(a b);",
        "a.;",
        "val class = 1;",
        "1 = 2;",
        "x = 08;",
        "x = 0xG;",
        "x = 'ab';",
        "x = \"\\q\";",
        "x = #;",
        "else f();",
        "async clocked() f();",
        "def g() {}",
        "for (i in) {}",
    ];
    let lines = bodies.map(|body| messages(&in_method(body)).join(" | ") + "\n");
    expect![[r#"
        expected `;` after `1`
        expected an expression, found `;`
        expected an expression, found `;`
        expected `,`, found `b`
        expected a name, found `;`
        expected a name, found `class`
        only a variable, a field or an element such as `a(i)` can be assigned
        a number that begins with `0` is octal, and has no 8 or 9
        this is not a well-formed number
        single quotes hold exactly one character
        this `\` begins no escape sequence
        expected an expression, found `#`
        unexpected `else`
        expected an expression after `(`
        a method can only be declared in a class
        expected an expression after `in`
    "#]]
    .assert_eq(&lines.concat());
}

#[test]
fn each_older_form_is_one_error_that_leaves_the_rest_intact() {
    let members = [
        "val a:Rail[T!] = b;",
        "def f(a:T{c}!here, b:U) {}",
        "def f():T! { g(); }",
        "val a = (b as T!).c;",
        "global static def f() {}",
        "public const N = 1;",
        "value class B {}",
        "def f() { shared var a:T; }",
        "val a = new p.atomic.B();",
        "def atomic() {}",
        "def f() { for (val p(i, j):Point in r) g(); }",
    ];
    for member in members {
        let parse = Parse::new(&format!("class A {{ {member} }}"));
        let errors = parse.errors();
        assert!(matches!(errors, [only] if only.is_outdated_form()), "{member}: {errors:?}");
    }
}

#[test]
fn what_only_resembles_an_older_form_is_valid() {
    let bodies = [
        "global = value;",
        "a = b as T ! c;",
        "atomic;",
        "p.atomic { }",
        "async (f)(a);",
        "値 = 1;",
    ];
    for body in bodies {
        assert_eq!(messages(&in_method(body)), [""; 0], "{body}");
    }
}

#[test]
fn blanks_outside_ascii_separate_words() {
    let text = in_method("\u{3000}finish\u{a0}val_ = 1\u{a0}/**/\u{200b};");
    assert_eq!(messages(&text), [""; 0]);
    assert!(Parse::new(&text).syntax().descendants().any(|node| node.kind() == FinishStmt));
}

#[test]
fn a_method_typed_letter_by_letter_leaves_the_other_members_alone() {
    let method = "public def g[T](a:Rail[T], b:Long){b > 0}:Long {\n        \
        for (i in 0..b) {\n            val s = f((x:T) => { \"{\" + a(i) }, 'c');\n        }\n    }";
    let others = ["val x = 1;", "val y = 2;", "@A public def h() { k(); }", "class B {}"];
    for end in 0..=method.len() {
        let [x, y, h, b] = others;
        let half = &method[..end];
        let text = format!("class A {{\n    {x}\n    {half}\n    {h}\n    {y}\n}}\n{b}\n");
        let root = Parse::new(&text).syntax();
        let members = root.descendants().filter(|node| {
            node.parent().is_some_and(|parent| matches!(parent.kind(), ClassBody | SourceFile))
        });
        let members: Vec<_> = members.map(|member| member.to_string()).collect();
        for other in others {
            assert!(members.iter().any(|member| member.ends_with(other)), "{other} in\n{text}");
        }
    }
}

#[test]
fn a_missing_brace_is_reported_where_it_opens() {
    let text = "class A {\n  def f() {\n    if (a) {\n      b();\n  }\n  val x = 1;\n}\n";
    let at = TextSize::new(text.find("{\n      b").unwrap() as u32);
    let error = SyntaxError { kind: ErrorKind::Unclosed, range: TextRange::at(at, 1.into()) };
    assert_eq!(Parse::new(text).errors(), [error]);
}

fn height(parse: &Parse) -> u32 {
    let depths = parse.syntax().preorder().scan(0, |depth, event| {
        *depth = if matches!(event, WalkEvent::Enter(_)) { *depth + 1 } else { *depth - 1 };
        Some(*depth)
    });
    depths.max().unwrap()
}

#[test]
fn chains_of_operators_and_of_else_if_are_flat() {
    for link in ["a + ", "if (a) b(); else "] {
        let parse = Parse::new(&in_method(&(link.repeat(20_000) + "c;")));
        assert_eq!(parse.errors(), []);
        assert!(height(&parse) < 12);
    }
}

#[test]
fn deep_nesting_is_one_error() {
    let check = || {
        let links =
            ["(", "{", "[", "-", "a.b().", "a = ", "async ", "()=>", "class B {", "@A(", "x as T["];
        for link in
            links.into_iter().chain(["new A() { val x = ", "a ? b : ", "a + (", "def f() {"])
        {
            let text = in_method(&link.repeat(5000));
            let parse = Parse::new(&text);
            assert!(height(&parse) <= MAX_HEIGHT, "{link}");
            assert_eq!(parse.syntax().to_string(), text);
            if link != "def f() {" {
                let kinds: Vec<_> = parse.errors().iter().map(|error| error.kind).collect();
                assert_eq!(kinds, [ErrorKind::Exceeds(Limit::Nesting)], "{link}");
            }
        }
    };
    std::thread::Builder::new().stack_size(16 << 20).spawn(check).unwrap().join().unwrap();
}

fn calls(parse: &Parse) -> Vec<*const rowan::GreenNodeData> {
    let calls = parse.syntax().descendants().filter(|node| node.kind() == CallExpr);
    calls.map(|call| &raw const *call.green()).collect()
}

#[test]
fn an_edit_in_a_body_shares_everything_outside_its_block() {
    let text = "class A { def f() { a(); if (b) { c(); } } def g() { d(); } }";
    let old = Parse::new(text);
    let (new, _) = old.edit(TextRange::empty((text.find("c()").unwrap() as u32).into()), "e(); ");
    let is_shared: Vec<_> = calls(&new).iter().map(|call| calls(&old).contains(call)).collect();
    assert_eq!(is_shared, [true, false, false, true]);
}

#[test]
fn an_edit_of_a_statement_shares_all_but_its_neighbours() {
    let text = in_method("\n a();\n b();\n c();\n d();\n if (e) { f(); }\n");
    let old = Parse::new(&text);
    let (new, _) = old.edit(TextRange::empty((text.find("c()").unwrap() as u32).into()), "x.");
    let is_shared: Vec<_> = calls(&new).iter().map(|call| calls(&old).contains(call)).collect();
    assert_eq!(is_shared, [true, false, false, false, true]);
}

#[test]
fn an_edit_that_reaches_past_its_neighbours_parses_as_a_fresh_text() {
    for (body, inserted) in [
        ("\n a();\n for (var$ i = 0; i < 9; i++) {}\n if (b) {}\n c();\n", "("),
        ("\n a();\n $\n while (b) {}\n c();\n", "for ("),
        ("\n a();\n val f = $\n {}\n {}\n", "(e:E)"),
        ("\n a();\n if (b) c();\n $\n d();\n", "else"),
        ("\n a();\n $\n while (b);\n c();\n", "do {}"),
        ("\n a();\n b($;\n c();\n d(;\n", ")"),
    ] {
        let text = in_method(body);
        let at = TextRange::empty((text.find('$').unwrap() as u32).into());
        let (edited, _) = Parse::new(&text.replace('$', "")).edit(at, inserted);
        assert!(edited == Parse::new(&text.replace('$', inserted)), "{inserted} in {body}");
    }
}

#[test]
fn an_edit_reparses_no_more_than_it_must() {
    let text = "class A {\n  val x = 0x;\n  def f() {}\n  def g(a:T) { b(); }\n  def h() {}\n}";
    let reach = |text: &str, place: &str, inserted| {
        let at = TextRange::empty((text.find(place).unwrap() as u32).into());
        let (parse, reach) = Parse::new(text).edit(at, inserted);
        assert!(parse == Parse::new(&text.replacen(place, &format!("{inserted}{place}"), 1)));
        reach
    };
    assert_eq!(reach(text, "b();", "c(1z, "), Reparsed::Block);
    assert_eq!(reach(text, "b();", "{"), Reparsed::File);
    assert_eq!(reach(text, "a:T", "z:"), Reparsed::File);
    let text = &text.replace("0x", "0");
    assert_eq!(reach(text, "a:T", "z:"), Reparsed::Members);
    assert_eq!(reach(text, "def h", "def k(\n  "), Reparsed::Members);
    assert_eq!(reach(text, "A {", "B"), Reparsed::File);
}

#[test]
fn a_skeleton_leaves_out_the_members_but_checks_them() {
    let tree = skeleton("package p; /** A */ class A(x:T) { def f() { g(); } } // end").unwrap();
    assert_eq!(tree.syntax().to_string(), "package p; /** A */ class A(x:T) { // end");
    for body in ["g()", "val x = 0x;", "next;", &"-".repeat(4000)] {
        assert!(skeleton(&in_method(body)).is_none(), "{body}");
    }
}

#[test]
fn comments_end_where_they_should() {
    let text = "/**/ /***/ /*/ / */ // a\r/* b";
    let tokens = Parse::new(text).syntax().children_with_tokens().map(|it| it.kind());
    let comments: Vec<_> = tokens.filter(|&kind| kind != Whitespace).collect();
    assert_eq!(comments, [BlockComment, DocComment, BlockComment, LineComment, BlockComment]);
}

const INSERTIONS: &[&str] = &[
    "",
    "",
    " ",
    "\n",
    "x",
    ";",
    "{",
    "}",
    "{}",
    "(",
    ")",
    "[",
    "]",
    ".",
    ",",
    ":",
    "=>",
    "@",
    "\"",
    "/*",
    "//",
    "next;",
    "def ",
    "val ",
    "at (p) { x };",
    "{ x }",
    "else ",
    "é",
    "<:",
    "class ",
    "!",
    "global ",
    "atomic",
    "ﬁnish ",
    "\u{3000}",
];

proptest! {
    #![proptest_config(ProptestConfig::with_cases(128))]

    #[test]
    fn an_edited_tree_equals_a_fresh_one(
        edits in prop::collection::vec((0..TOUR.len(), 0..6usize, prop::sample::select(INSERTIONS)), 1..6),
    ) {
        let mut text = TOUR.to_owned();
        let mut parse = Parse::new(&text);
        for (start, len, inserted) in edits {
            let (start, end) = (text.floor_char_boundary(start), text.floor_char_boundary(start + len));
            parse = parse.edit(TextRange::new((start as u32).into(), (end as u32).into()), inserted).0;
            text.replace_range(start..end, inserted);
            prop_assert!(parse.syntax().text() == text.as_str());
            let fresh = Parse::new(&text);
            prop_assert_eq!(parse.errors(), fresh.errors());
            prop_assert!(parse == fresh);
            let is_clean = fresh.errors().is_empty() && fresh.older_spellings().is_empty();
            prop_assert_eq!(skeleton(&text).is_some(), is_clean);
        }
    }
}
