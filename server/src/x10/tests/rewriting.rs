//! Rename across the workspace, and the refactorings of `clocked finish`.

use expect_test::expect;

use super::{assert_finds, codes, open};
use crate::model::{Location, apply};

#[track_caller]
fn renames(fixture: &str) {
    assert_finds(fixture, |snapshot, offset| {
        let files = snapshot.rename(offset, "fresh").unwrap().edits.into_iter();
        let places = files.flat_map(|(file, edits)| {
            edits.into_iter().map(move |it| Location { file: file.clone(), range: it.range })
        });
        places.collect()
    });
}

#[test]
fn a_method_is_renamed_with_all_that_must_agree_with_it() {
    renames(
        "//- I.x10\ninterface I { def «run»():void; }
        //- B.x10\nclass B { def «run$0»() {} def run(n:Long) {} }
        //- C.x10\nclass C extends B implements I {}
        //- D.x10\nclass D { val i = new I() { def «run»() {} }; def run() { i.«run»(); new C().«run»(); new B().run(1); run(); } }",
    );
    renames(
        "interface I { property «n»():Long; } class A(«n$0»:Long) implements I { def f(i:I) = i.«n» + «n»; }",
    );
}

#[test]
fn an_overload_is_no_override() {
    renames(
        "interface I[T] { def «f$0»(x:T):void; }
        class A implements I[Long], I[A] { def «f»(x:Long) {} def «f»(x:A) {} def f(x:Int) {} }",
    );
    renames(
        "interface Sink[T] { def «put»(t:T):void; }
        class A implements Sink[String] { def «put$0»(t:String) {} def put(t:Long) {} }
        class B[U] implements Sink[U] { def «put»(t:U) {} def put(t:Long) {} }",
    );
    renames(
        "class A { def «f$0»(r:Rail[Long]) {} }
        class B extends A { def f(r:Rail[A]) {} def f[T](r:Rail[T]) {} def «f»(r:Rail[Long]) {} }",
    );
}

#[test]
fn a_class_is_renamed_with_the_alias_of_its_name_inside_it() {
    renames("class «A$0» { static type «A»(k:Long) = «A»; def f(a:«A»(3)):«A» = new «A»(); }");
    renames("class «A» { static type «A$0»(k:Long) = «A»; }");
}

#[test]
fn fields_types_and_type_parameters_are_renamed() {
    renames(
        "//- B.x10\nclass B { var «x$0»:Long; }\n//- A.x10\nclass A extends B { def f(b:B, x:Long) { this.«x» = b.«x» + x; } }",
    );
    renames(
        "//- p/B.x10\npackage p; public type «B»(n:Long) = «B»{self.n == n}; public class «B$0»(n:Long) {}
        //- A.x10\nimport p.«B»; class A extends «B» { val b:Rail[p.«B»] = «B».make(new «B»(1)); }",
    );
    renames("class A[«T$0»] { t:«T»; def f[T](t:T) {} }");
}

#[test]
fn a_file_follows_the_type_that_it_is_named_after() {
    let moved = |fixture| {
        let (snapshot, offset) = open(fixture);
        snapshot.rename(offset, "C").unwrap().moved
    };
    assert_eq!(moved("//- p/B.x10\nclass B$0 {}"), Some(("p/B.x10".into(), "p/C.x10".into())));
    assert_eq!(moved("//- p/B.x10\nclass B {} class D$0 {}"), None);
}

#[test]
fn rename_refuses_what_it_cannot_do_in_full() {
    let fixtures = [
        "class A { def f(c:Clock) { c.drop$0(); } }",
        "class A { def toString$0() = \"\"; }",
        "class A extends Missing { def f$0() {} }",
        "class A { def f$0() {} def g(m:Missing) { m.get().f(); } }",
        "class A { def f$0(n:Long) {} def f(s:String) {} def g() { f(unknown); } }",
        "class A { def f$0() {} } class B extends A { def z() {} }",
        "class A { val x$0 = 1; def f(z:Long) = x + z; }",
        "class A { val z = 1; class B { val x$0 = 2; } class C extends B { def f() = z; } }",
        "class B { val z = 1; } class A { def f(a$0:Long) = new B() { def g() = a; }; }",
        "//- A.x10\nclass A$0 {}\n//- z.x10\nclass z {}",
    ];
    let reasons = fixtures.map(|fixture| {
        let (snapshot, offset) = open(fixture);
        snapshot.rename(offset, "z").unwrap_err() + "\n"
    });
    expect![[r#"
        `drop` belongs to X10's library
        `toString` overrides a method of X10's library
        a supertype of `A` cannot be found, and may declare `f` too
        the `f` on line 1 of A.x10 cannot be resolved, and may be this one
        the `f` on line 1 of A.x10 cannot be resolved, and may be this one
        `B` already has a member `z`
        `z` already means something else on line 1 of A.x10
        `z` already means something else on line 1 of A.x10
        `z` already means something else here
        `z` already means something else on line 1 of A.x10
    "#]]
    .assert_eq(&reasons.concat());
}

fn in_main(body: &str) -> String {
    format!("class A {{\n  static def main(args:Rail[String]) {{\n    {body}\n  }}\n}}")
}

fn rewritten(body: &str, is_expansion: bool) -> Option<String> {
    let text = in_main(&body.replacen("finish", "fin$0ish", 1));
    let (snapshot, offset) = open(&text);
    let edits = if is_expansion {
        snapshot.expand_clocked(offset)
    } else {
        snapshot.contract_clocked(offset)
    };
    let result = apply(&text.replace("$0", ""), &edits?);
    assert_eq!(codes(&open(&result).0), [], "{result}");
    let frame = in_main("\0");
    let (head, tail) = frame.split_once('\0').unwrap();
    Some(result.strip_prefix(head).unwrap().strip_suffix(tail).unwrap().to_owned())
}

#[test]
fn the_two_refactorings_undo_each_other() {
    for (implicit, explicit) in [
        (
            "clocked finish {\n      clocked async Clock.advanceAll();\n    }",
            "finish {\n      val c = Clock.make();\n      async clocked(c) Clock.advanceAll();\n      c.drop();\n    }",
        ),
        (
            "clocked finish {\n      clocked async {}\n      g(c); // may throw\n    }",
            "finish {\n      val c1 = Clock.make();\n      try {\n        async clocked(c1) {}\n        g(c); // may throw\n      } finally {\n        c1.drop();\n      }\n    }",
        ),
        (
            "clocked finish { clocked async { clocked finish clocked async {} } }",
            "finish { val c = Clock.make(); async clocked(c) { clocked finish clocked async {} } c.drop(); }",
        ),
    ] {
        assert_eq!(rewritten(implicit, true).unwrap(), explicit);
        assert_eq!(rewritten(explicit, false).unwrap(), implicit);
    }
}

#[test]
fn whatever_may_throw_puts_the_drop_in_a_finally() {
    let is_guarded = |statement: &str| {
        let body = format!("var n:Long = 2; clocked finish {{ clocked async {{}} {statement} }}");
        rewritten(&body, true).unwrap().contains("finally")
    };
    for statement in [
        "n = 9 / n;",
        "n %= n;",
        "n = args.size;",
        "val s = args as Any;",
        "val t = u + 1;",
        "for (a in args) {}",
        "while (true) n++;",
        "for (;;) {}",
    ] {
        assert!(is_guarded(statement), "{statement}");
    }
    for statement in [
        "n += 2 * n;",
        "while (n < 9) n++;",
        "for (i in 0..(n - 1)) n++;",
        "if (!(n < here.id)) n = -n;",
    ] {
        assert!(!is_guarded(statement), "{statement}");
    }
}

#[test]
fn a_body_without_braces_gets_them() {
    assert_eq!(
        rewritten("clocked finish for (i in 1..2) clocked async {\n      g();\n    }", true)
            .unwrap(),
        "finish {\n      val c = Clock.make();\n      for (i in 1..2) async clocked(c) {\n        g();\n      }\n      c.drop();\n    }"
    );
}

#[test]
fn only_a_clock_that_needs_no_name_loses_it() {
    let made = "val c = Clock.make();";
    assert_eq!(
        rewritten(
            &format!("{made} finish {{ async clocked(c) {{ c.advance(); c.drop(); }} c.drop(); }}"),
            false
        )
        .unwrap(),
        "clocked finish { clocked async { Clock.advanceAll(); } }"
    );
    for body in [
        "g(c);",
        "val d = Clock.make(); async clocked(c, d) {} d.drop();",
        "val d = Clock.make(); c.advance(); d.drop();",
        "async clocked(c) { c.drop(); g(); }",
    ] {
        assert_eq!(
            rewritten(&format!("finish {{ {made} {body} c.drop(); }}"), false),
            None,
            "{body}"
        );
    }
    assert_eq!(rewritten(&format!("{made} finish {{ c.drop(); }} g(c);"), false), None);
}

#[test]
fn no_comment_is_lost_with_the_name() {
    let contracted =
        |rest: &str| rewritten(&format!("finish {{ val c = Clock.make(); {rest} }}"), false);
    assert_eq!(
        contracted("async /* worker */ clocked(c) {} c.drop();").unwrap(),
        "clocked finish { clocked async /* worker */ {} }"
    );
    assert_eq!(contracted("try { g(); } finally { /* always */ c.drop(); }"), None);
}
