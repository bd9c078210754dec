use expect_test::expect;
use rowan::TextRange;

use super::{Dialect, Fixture, check};

#[test]
fn what_a_fault_hides_is_mended_with_it_or_else_its_fix_is_not_safe() {
    check(
        Dialect::Clocks,
        &[
            "let x = makeClock in async (resume x; resume x); drop x",
            "let x = makeClock in async (drop x; resume x); drop x",
            "let c = makeClock in drop c; drop c; drop c",
        ],
        expect![[r#"
            program 1
              clock-not-registered
                Add `x` to the `async`, and remove the second `resume x` (safe)
              + let x = makeClock in async x (resume x; drop x); drop x
            program 2
              clock-not-registered
                Add `x` to the `async`
            program 3
              use-after-drop
                Remove the second `drop c`, and mend the rest (safe)
                Remove the first `drop c`
              + let c = makeClock in drop c
        "#]],
    );
}

#[test]
fn a_fix_does_not_unsilence_another_fault() {
    let program = "let c = makeClock in let u = () in\n\
        // x10clocks: allow(not-a-clock)\n\
        next; drop u;\n\
        drop c";
    check(
        Dialect::Clocks,
        &[program],
        expect![[r#"
        program 1
          next-before-resume
            Insert `resume c`
    "#]],
    );
}

#[test]
fn faults_wait_for_the_syntax_to_be_mended() {
    check(
        Dialect::Clocks,
        &["async (makeClock);\nlet x = makeClock in = drop x"],
        expect![[r#"
        program 1
          clock-not-dropped
            Insert `drop c`
          syntax-error
    "#]],
    );
}

#[test]
fn titles_tell_fixes_apart() {
    let titles = |text: &str, line| {
        let file = Fixture::new(Dialect::Clocks, text).open(text).remove(0);
        let found = file.quick_fixes(TextRange::empty(file.text().line_range(line).start()));
        let safe = found.into_iter().flat_map(|(_, fixes)| fixes).filter(|fix| fix.safe);
        safe.map(|fix| fix.title + "\n").collect::<String>()
    };
    let nested = "let x = makeClock in (\n  async x (\n    resume x;\n    next\n  )\n)";
    expect![[r#"
        Insert `drop x` (line 4)
        Insert `drop x` (line 5)
    "#]]
    .assert_eq(&titles(nested, 4));
    expect![[r#"
        Insert `drop x` (line 1, 1 of 2)
        Insert `drop x` (line 1, 2 of 2)
    "#]]
    .assert_eq(&titles("let x = makeClock in async x work; async x work; drop x", 0));
}

#[test]
fn among_very_many_fixes_each_gets_its_due() {
    let safe = "async (let x = makeClock in work);\n";
    let harmful = "async (let x = makeClock in async (drop x; resume x); drop x);\n";
    let text = [safe, harmful].concat().repeat(35);
    let fixture = Fixture::new(Dialect::Clocks, &text);
    assert_eq!(fixture.fixed(), text.replace("in work)", "in work; drop x)"));
    let (findings, _) = fixture.open(&text)[0].diagnostics_with_fixes();
    let safety = findings.iter().map(|(_, fixes)| fixes[0].safe);
    assert!(safety.eq([true, false].repeat(35)));
}

#[test]
fn a_chain_of_hidden_faults_has_no_limit() {
    let text = format!("let c = makeClock in {}", "drop c;\n".repeat(60));
    assert_eq!(Fixture::new(Dialect::Clocks, &text).fixed().matches("drop").count(), 1);
}

#[test]
fn code_that_relies_on_aliasing_is_left_alone() {
    let program = "def f(a, b) = (\nasync a (drop b);\nlet d = makeClock in work\n)\n\
        let x = makeClock in (call f(x, x); drop x)";
    check(
        Dialect::Clocks,
        &[program],
        expect![[r#"
        program 1
          clock-not-dropped
            Insert `drop d` (safe)
          + let d = makeClock in work;
          + drop d
    "#]],
    );
}

#[test]
fn no_fix_is_safe_for_a_clock_that_a_finish_may_have_changed() {
    let program = "let c = makeClock in finish resume c; next; drop c";
    check(
        Dialect::Clocks,
        &[program],
        expect![[r#"
        program 1
          clock-outside-finish
          next-before-resume
            Insert `resume c`
    "#]],
    );
}
