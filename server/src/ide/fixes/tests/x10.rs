use expect_test::{Expect, expect};

use super::{Dialect, Fixture, check};

pub(super) fn in_method(body: &str) -> String {
    format!("class A {{ def m(x:Boolean, n:Long) {{\n{body}\n}} }}")
}

#[test]
fn older_spellings_are_rewritten() {
    let loops = "foreach ((i) in r) clocked(c) { resume; next; } foreach (j in r) clocked(c)next;";
    let signatures = "class A { def f():void = {} def g():void offers Long { offer 1; } }";
    check(
        Dialect::X10,
        &[&in_method(loops), signatures],
        expect![[r#"
        program 1
          older-spelling
            Write `for (…) async` (safe)
          older-spelling
            Write `Clock.resumeAll();` (safe)
          older-spelling
            Write `Clock.advanceAll();` (safe)
          older-spelling
            Write `for (…) async` (safe)
          older-spelling
            Write `Clock.advanceAll();` (safe)
          + for ([i] in r) async clocked(c) { Clock.resumeAll(); Clock.advanceAll(); } for (j in r) async clocked(c)Clock.advanceAll();
        program 2
          older-spelling
            Remove the `=` (safe)
          older-spelling
            Move `offers` before the result type (safe)
          + class A { def f():void {} def g() offers Long:void { offer 1; } }
    "#]],
    );
}

#[test]
fn strict_findings_are_fixed() {
    let body =
        "val c = Clock.make(); async clocked(c) { Clock.advanceAll(); } c.resume(); c.resume();";
    check(
        Dialect::StrictX10,
        &[&in_method(body)],
        expect![[r#"
            program 1
              next-before-resume
                Insert `c.resume();` (safe)
              clock-not-dropped
                Insert `c.drop();` (safe)
              resume-twice
                Remove the second `c.resume()` (safe)
              clock-not-dropped
                Insert `c.drop();` (safe)
              + val c = Clock.make(); async clocked(c) { c.resume(); Clock.advanceAll(); c.drop(); } c.resume();
              + c.drop();
        "#]],
    );
}

#[test]
fn a_fault_is_fixed_before_the_discipline() {
    let body = "val c = Clock.make(); finish async clocked(c) Clock.advanceAll();";
    let fixed = Fixture::new(Dialect::StrictX10, &in_method(body)).fixed();
    expect![[r#"
        class A { def m(x:Boolean, n:Long) {
        val c = Clock.make(); finish { async clocked(c) Clock.advanceAll(); c.drop(); }
        } }"#]]
    .assert_eq(&fixed);
}

fn check_bodies(bodies: &[&str], expected: Expect) {
    let programs: Vec<_> = bodies.iter().map(|it| in_method(it)).collect();
    check(Dialect::X10, &programs.iter().map(String::as_str).collect::<Vec<_>>(), expected);
}

#[test]
fn what_a_fix_writes_is_not_null() {
    check_bodies(
        &[
            "finish { val c = x ? Clock.make() : null; if (x) async clocked(c) c.advance(); }",
            "val c = x ? Clock.make() : null; async { if (c != null) c.advance(); }",
            "finish { var c:Clock; if (x) { c = Clock.make(); async clocked(c) c.advance(); } }",
            "finish { val c:Clock; c = Clock.make(); async clocked(c) c.advance(); }",
        ],
        expect![[r#"
            program 1
              finish-deadlock
                Insert `if (c != null) c.drop();` (safe)
              + finish { val c = x ? Clock.make() : null; if (x) async clocked(c) c.advance(); if (c != null) c.drop(); }
            program 2
              clock-not-registered
            program 3
              finish-deadlock
            program 4
              finish-deadlock
                Insert `c.drop();` (safe)
              + finish { val c:Clock; c = Clock.make(); async clocked(c) c.advance(); c.drop(); }
        "#]],
    );
}

#[test]
fn what_a_fix_writes_is_in_scope_and_accessible() {
    let behind_interface = "interface B { def fork():void; }
        class I implements B { val c = Clock.make(); public def fork() { async clocked(c) c.advance(); } }
        class A { def m() { val b:B = new I(); finish b.fork(); } }";
    let private = "class B { private val c = Clock.make(); def fork() { async clocked(c) c.advance(); }
        def step() { c.advance(); } }
        class A { def m() { val b = new B(); finish b.fork(); } def n() { val b = new B(); async b.step(); } }";
    let other_name = "class A { def m() { val c = Clock.make(); spawn(c); }
        def spawn(d:Clock) { async d.advance(); } }";
    check(
        Dialect::X10,
        &[behind_interface, private, other_name],
        expect![[r#"
        program 1
          finish-deadlock
        program 2
          finish-deadlock
          clock-not-registered
        program 3
          clock-not-registered
            Add `clocked(d)` to the `async` (safe)
          + def spawn(d:Clock) { async clocked(d) d.advance(); } }
    "#]],
    );
}

#[test]
fn a_drop_that_some_path_needs_is_not_removed() {
    let early = "class Early { static def leave(c:Clock, early:Boolean) { if (early) c.drop(); c.drop(); } }";
    let in_loop = "for (i in 1..2) { val c = Clock.make(); if (i == 2) c.drop(); c.drop(); }";
    let certain = "val c = Clock.make(); c.drop(); c.drop();";
    let with_effect = "class A { def pick(c:Clock) = c;
        def m() { val c = Clock.make(); c.drop(); pick(c).drop(); } }";
    let sometimes_twice =
        "val c = Clock.make(); val d = x ? c : Clock.make(); async clocked(c, d) {}";
    let bodies = [in_loop, certain, sometimes_twice].map(in_method);
    check(
        Dialect::X10,
        &[early, &bodies[0], &bodies[1], with_effect, &bodies[2]],
        expect![[r#"
        program 1
          use-after-drop
            Drop `c` only where it is still held
            Remove the second `c.drop()`
        program 2
          use-after-drop
            Drop `c` only where it is still held
            Remove the second `c.drop()`
        program 3
          use-after-drop
            Remove the second `c.drop()` (safe)
          + val c = Clock.make(); c.drop();
        program 4
          use-after-drop
            Remove the second `pick(c).drop()`
        program 5
          duplicate-clock
            Remove it from the list
    "#]],
    );
}

#[test]
fn a_clock_that_is_needed_later_is_not_dropped() {
    let class = |rest: &str| {
        format!(
            "class A {{ var kept:Clock; def m():Clock {{ val c = Clock.make();
            finish async clocked(c) c.advance(); {rest} }} }}"
        )
    };
    let programs =
        ["return c;", "kept = c; return null;", "Clock.advanceAll(); return null;"].map(class);
    check(
        Dialect::X10,
        &programs.each_ref().map(String::as_str),
        expect![[r#"
            program 1
              finish-deadlock
                Insert `c.resume();`
                Insert `c.drop();`
            program 2
              finish-deadlock
                Insert `c.resume();`
                Insert `c.drop();`
            program 3
              finish-deadlock
                Insert `c.resume();`
                Insert `c.drop();`
        "#]],
    );
}

#[test]
fn one_fault_is_not_traded_for_another() {
    check_bodies(
        &[
            "finish { val c = Clock.make(); async c.advance(); }",
            "val c = Clock.make(); finish { async c.advance(); } c.advance();",
            "val c = Clock.make(); for (i in 1..3) finish { async clocked(c) c.advance(); c.drop(); }",
            "finish { val team = [Clock.make(), Clock.make()];
            for (w in 0..5) async clocked(team(w % 2)) team(w / 3).advance();
            for (c in team) c.drop(); }",
        ],
        expect![[r#"
            program 1
              clock-not-registered
                Add `clocked(c)` to the `async`, and insert `c.drop();` (safe)
              + finish { val c = Clock.make(); async clocked(c) c.advance(); c.drop(); }
            program 2
              clock-not-registered
                Add `clocked(c)` to the `async`
            program 3
              use-after-drop
                Move `c.drop();` after the last use
            program 4
              clock-not-registered
        "#]],
    );
}

#[test]
fn a_caller_in_another_file_has_a_say() {
    let callee = "//- A.x10\nclass A { static def start(c:Clock) { async c.resume(); } }\n";
    let caller = "//- B.x10\nclass B { def m() { val c = Clock.make(); A.start(c); } }";
    let waiting = "//- A.x10\nclass A { static def start(c:Clock) { async c.advance(); } }
        //- B.x10\nclass B { def m() { val c = Clock.make(); finish A.start(c); } }";
    check(
        Dialect::X10,
        &[&[callee, caller].concat(), waiting],
        expect![[r#"
        program 1
          clock-not-registered
            Add `clocked(c)` to the `async` (safe)
          + class A { static def start(c:Clock) { async clocked(c) c.resume(); } }
        program 2
          clock-not-registered
            Add `clocked(c)` to the `async`
    "#]],
    );
}

#[test]
fn opposite_orders_are_mended_inside_called_methods() {
    let class = |both: &str| {
        format!(
            "class A {{ static def both(a:Clock, b:Clock) {{ {both} }}
            def m() {{ val c = Clock.make(); val d = Clock.make();
            async clocked(c, d) both(c, d);
            both(d, c); }} }}"
        )
    };
    let once = "a.advance(); b.advance();";
    let programs = [class(once), class(&format!("for (i in 1..3) {{ {once} }}"))];
    check(
        Dialect::X10,
        &programs.each_ref().map(String::as_str),
        expect![[r#"
        program 1
          advance-deadlock
            Insert `d.resume();`
            Insert `Clock.resumeAll();`
            Insert `b.resume();` in `both`
        program 2
          advance-deadlock
            Insert `b.resume();` in `both`
    "#]],
    );
}
