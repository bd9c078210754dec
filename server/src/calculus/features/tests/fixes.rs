//! The text that each fix leaves.

use std::fmt::Write;

use expect_test::{Expect, expect};
use rowan::TextRange;

use super::{apply, codes, fixed, open};

/// Shows each fix of the first diagnostic, with the codes that remain after it.
pub(super) fn check(programs: &[&str], expected: Expect) {
    let mut shown = String::new();
    for text in programs {
        for fix in &open(text).diagnostics_with_fixes().0[0].1 {
            let mended = apply(text, &fix.edits);
            let left: Vec<_> = codes(&open(&mended)).into_iter().map(|(_, code)| code).collect();
            let safety = if fix.safe { "" } else { " (unsafe)" };
            let left = if left.is_empty() { String::new() } else { format!(", leaving {left:?}") };
            writeln!(shown, "# {}{safety}{left}\n{mended}", fix.title).unwrap();
        }
    }
    expected.assert_eq(&shown);
}

#[test]
fn drops_follow_the_layout() {
    check(
        &[
            "let x = makeClock in (\n  resume x;\n  next // wait\n)",
            "let x = makeClock in (\n\tresume x; next; {- wait -}\n)",
            "let x = makeClock in (\n  work;\n  more) // done",
            "let x = makeClock in\nwork\n// the end",
            "let x = makeClock in work",
            "let x = makeClock in let y = makeClock in ()",
            "let x = makeClock in async x work; drop x",
            "let x = makeClock in\nasync x (\n);\ndrop x",
            "finish let c = makeClock in work; more",
        ],
        expect![[r#"
            # Insert `drop x`
            let x = makeClock in (
              resume x;
              next; // wait
              drop x
            )
            # Insert `drop x`
            let x = makeClock in (
            	resume x; next; {- wait -}
            	drop x;
            )
            # Insert `drop x`
            let x = makeClock in (
              work;
              more;
              drop x) // done
            # Insert `drop x`
            let x = makeClock in
            work;
            drop x
            // the end
            # Insert `drop x`
            let x = makeClock in work; drop x
            # Insert `drop x; drop y`
            let x = makeClock in let y = makeClock in (drop x; drop y)
            # Insert `drop x`
            let x = makeClock in async x (work; drop x); drop x
            # Stop passing `x` to the activity (unsafe)
            let x = makeClock in async work; drop x
            # Insert `drop x`
            let x = makeClock in
            async x (
              drop x
            );
            drop x
            # Stop passing `x` to the activity (unsafe)
            let x = makeClock in
            async (
            );
            drop x
            # Insert `drop c`
            finish let c = makeClock in (work; drop c); more
        "#]],
    );
}

#[test]
fn drops_find_a_name() {
    check(
        &[
            "makeClock; work",
            "let _ = makeClock in work",
            "(let x = makeClock in work); more",
            "let x = makeClock in\nlet x = makeClock in\ndrop x",
            "let x = makeClock in let x = (resume x; next) in work",
            "let x = makeClock in async x (let x = () in work); drop x",
            "let y = (let x = makeClock in makeClock) in drop y",
            "def f() = let x = makeClock in let y = makeClock in y",
        ],
        expect![[r#"
            # Insert `drop c`
            let c = makeClock in drop c; work
            # Insert `drop c`
            let c = makeClock in drop c; work
            # Insert `drop x`
            (let x = makeClock in work; drop x); more
            # Insert `drop x`
            let x = makeClock in
            drop x;
            let x = makeClock in
            drop x
            # Insert `drop x1`
            let x = makeClock in let x1 = x in let x = (resume x; next) in work; drop x1
            # Insert `drop x1`
            let x = makeClock in async x (let x1 = x in let x = () in work; drop x1); drop x
            # Stop passing `x` to the activity (unsafe)
            let x = makeClock in async (let x = () in work); drop x
            # Insert `drop x`
            let y = (let x = makeClock in let result = makeClock in drop x; result) in drop y
            # Insert `drop x`
            def f() = let x = makeClock in let y = makeClock in (drop x; y)
        "#]],
    );
}

#[test]
fn resumes() {
    check(
        &[
            "let x = makeClock in let y = makeClock in\n  next;\n  drop x; drop y",
            "let x = makeClock in (async x next; drop x)",
            "let x = makeClock in (let x = () in next); drop x",
            "def step() = next;\nlet x = makeClock in call step(); drop x",
            "def steps() = (next; next);\nlet x = makeClock in resume x; while a call steps()",
            "let x = makeClock in let y = makeClock in\nresume x;\nresume x; // again\ndrop x; drop y",
        ],
        expect![[r##"
            # Insert `resume x; resume y`
            let x = makeClock in let y = makeClock in
              resume x;
              resume y;
              next;
              drop x; drop y
            # Insert `resume x`, leaving ["clock-not-dropped"]
            let x = makeClock in (async x (resume x; next); drop x)
            # Insert `drop x` (unsafe)
            let x = makeClock in (async x (drop x; next); drop x)
            # Insert `resume x1`
            let x = makeClock in (let x1 = x in let x = () in resume x1; next); drop x
            # Insert `resume x`
            def step() = next;
            let x = makeClock in resume x; call step(); drop x
            # Insert `drop x`
            def steps() = (next; next);
            let x = makeClock in resume x; drop x; while a call steps()
            # Remove the second `resume x`
            let x = makeClock in let y = makeClock in
            resume x;
            // again
            drop x; drop y
            # Insert `resume y; next` (unsafe)
            let x = makeClock in let y = makeClock in
            resume x;
            resume y;
            next;
            resume x; // again
            drop x; drop y
        "##]],
    );
}

#[test]
fn misplaced_drops() {
    check(
        &[
            "let x = makeClock in (\n  drop x;\n  drop x\n)",
            "let x = makeClock in (\n  drop x;\n  async x (drop x);\n  work\n)",
            "let x = makeClock in drop x; resume x; drop x",
        ],
        expect![[r#"
            # Remove the second `drop x`
            let x = makeClock in (
              drop x
            )
            # Remove the first `drop x` (unsafe)
            let x = makeClock in (
              drop x
            )
            # Move `drop x` after the last use (unsafe)
            let x = makeClock in (
              async x (drop x);
              drop x;
              work
            )
            # Remove the first `drop x` (unsafe)
            let x = makeClock in resume x; drop x
        "#]],
    );
}

#[test]
fn handing_over() {
    check(
        &[
            "let x = makeClock in\nasync (\n  async (resume x; next; drop x)\n);\ndrop x",
            "let x = makeClock in let y = makeClock in async y resume x; drop x; drop y",
            "let x = makeClock in let y = x in async x, y (drop x); drop x",
            "let x = makeClock in\nfinish (async x (drop x); drop x)",
            "finish async clocked async next",
            "clocked async next",
        ],
        expect![[r##"
            # Add `x` to each `async` on the way
            let x = makeClock in
            async x (
              async x (resume x; next; drop x);
              drop x
            );
            drop x
            # Add `x` to the `async`, leaving ["clock-not-dropped"]
            let x = makeClock in let y = makeClock in async y x (resume x; drop x); drop x; drop y
            # Remove `y` from the list
            let x = makeClock in let y = x in async x (drop x); drop x
            # Make `x` inside the `finish` (unsafe)
            finish let x = makeClock in (async x (drop x); drop x)
            # Make the enclosing constructs clocked
            clocked finish clocked async clocked async next
            # Wrap it in a `clocked finish` (unsafe)
            clocked finish clocked async next
        "##]],
    );
}

#[test]
fn branches_and_loops() {
    check(
        &[
            "let c = makeClock in if a drop c",
            "let c = makeClock in\nif a (\n  work;\n  drop c\n)",
            "let c = makeClock in if a (work) else (resume c); drop c",
            "let c = makeClock in if a if b drop c else drop c",
            "while a (let c = makeClock in work)",
            "let c = makeClock in resume c; while a (next; work); drop c",
            "let c = makeClock in let d = makeClock in while a (resume c); drop c; drop d",
        ],
        expect![[r#"
            # Insert `drop c` in a new `else` arm
            let c = makeClock in if a drop c else drop c
            # Insert `drop c` in a new `else` arm
            let c = makeClock in
            if a (
              work;
              drop c
            ) else (
              drop c
            )
            # Insert `resume c` in the first arm
            let c = makeClock in if a (work; resume c) else (resume c); drop c
            # Insert `next` in the `else` arm (unsafe)
            let c = makeClock in if a (work) else (resume c; next); drop c
            # Insert `drop c` in a new `else` arm
            let c = makeClock in if a (if b drop c else drop c) else drop c
            # Insert `drop c` at the end of the loop's body
            while a (let c = makeClock in work; drop c)
            # Insert `resume c` at the end of the loop's body
            let c = makeClock in resume c; while a (next; work; resume c); drop c
            # Insert `resume d; next` at the end of the loop's body
            let c = makeClock in let d = makeClock in while a (resume c; resume d; next); drop c; drop d
        "#]],
    );
}

#[test]
fn a_drop_that_comes_too_early_on_one_path() {
    check(
        &[
            "let c = makeClock in\nwhile a (\n  resume c;\n  next;\n  drop c\n);\nwork",
            "let c = makeClock in repeat 2 drop c",
            "let c = makeClock in while a (work; drop c); drop c",
            "let c = makeClock in if a (work; drop c); resume c; next; drop c",
            "let c = makeClock in async c (if a drop c); drop c",
            "let c = makeClock in if a (if b drop c) else drop c",
            "let c = makeClock in (let c = makeClock in if a drop c); drop c",
        ],
        expect![[r##"
            # Move `drop c` after the loop (unsafe)
            let c = makeClock in
            while a (
              resume c;
              next
            );
            drop c;
            work
            # Move `drop c` after the loop (unsafe)
            let c = makeClock in repeat 2 (); drop c
            # Remove the early `drop c` (unsafe)
            let c = makeClock in while a (work); drop c
            # Remove the early `drop c` (unsafe)
            let c = makeClock in if a (work); resume c; next; drop c
            # Insert `drop c` in a new `else` arm (unsafe), leaving ["use-after-drop"]
            let c = makeClock in if a (work; drop c) else (drop c); resume c; next; drop c
            # Insert `drop c` in a new `else` arm
            let c = makeClock in async c (if a drop c else drop c); drop c
            # Insert `drop c` in a new `else` arm
            let c = makeClock in if a (if b drop c else drop c) else drop c
            # Insert `drop c` in a new `else` arm
            let c = makeClock in (let c = makeClock in if a drop c else drop c); drop c
        "##]],
    );
}

#[test]
fn fix_all_removes_nothing_that_was_meant() {
    for text in [
        "let c = makeClock in resume c; nxet; work; resume c; next; drop c",
        "def f(a, b) = (drop a; drop b);\nlet c = makeClock in call f(c, c)",
        "def f(a, b) = async a, b (drop a; drop b);\nlet c = makeClock in call f(c, c); drop c",
    ] {
        assert_eq!(fixed(text), text);
    }
}

#[test]
fn fix_all_does_not_undo_its_own_fixes() {
    let text = "def f(a, b) = (if p (let a = b in drop a) else drop a; drop b);
        let c = makeClock in call f(c, c)";
    let once = fixed(text);
    assert_eq!(fixed(&once), once);
}

#[test]
fn spelling_and_syntax() {
    check(
        &[
            "let phase = makeClock in let other = makeClock in drop phsae; drop other",
            "def worker() = (); call wroker()",
            "nxet",
            "e1 // one\ne2",
            "let x = makeClock;\ndrop x",
            "finish (\n  async (e1;\n  e2\n)",
        ],
        expect![[r#"
            # Change to `phase` (unsafe)
            let phase = makeClock in let other = makeClock in drop phase; drop other
            # Change to `worker` (unsafe)
            def worker() = (); call worker()
            # Change to `next` (unsafe)
            next
            # Insert `;`
            e1; // one
            e2
            # Insert `in`
            let x = makeClock in
            drop x
            # Insert `)`
            finish (
              async (e1);
              e2
            )
        "#]],
    );
}

#[test]
fn line_ends_are_kept() {
    assert_eq!(
        fixed("let x = makeClock in (\r\n  next // wait\r\n)\r\n"),
        "let x = makeClock in (\r\n  resume x;\r\n  next; // wait\r\n  drop x\r\n)\r\n"
    );
    assert_eq!(fixed("let x = makeClock in\rwork"), "let x = makeClock in\rwork;\rdrop x");
}

#[test]
fn a_fix_is_offered_wherever_the_fault_shows() {
    let text = "let x = makeClock in\nwork;\nasync x (\n  resume x;\n  next\n);\ndrop x";
    let snapshot = open(text);
    let has_fix = |line| {
        let offered =
            snapshot.quick_fixes(TextRange::empty(snapshot.text().line_range(line).start()));
        offered.iter().any(|(_, fixes)| fixes[0].title == "Insert `drop x`")
    };
    assert_eq!(
        (0..7).map(has_fix).collect::<Vec<_>>(),
        [true, false, true, false, true, true, false]
    );
}

#[test]
fn a_mistyped_name_is_mended_among_very_many() {
    let many: String = (0..600).map(|n| format!("let v{n} = makeClock in drop v{n};")).collect();
    let end = "let phsa = () in let phase = makeClock in drop phsae";
    for text in
        [format!("{many}{end}"), format!("finish ({many}{end})"), format!("{many}finish ({end})")]
    {
        let found = open(&text).diagnostics_with_fixes().0;
        let titles: Vec<_> = found.iter().flat_map(|it| &it.1).map(|fix| &fix.title).collect();
        assert_eq!(titles, ["Change to `phase`"]);
    }
}
