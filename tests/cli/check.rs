//! What `check` prints, as text and as JSON.

use expect_test::expect;

use crate::project::{CLEAN, FAULTY, Project, check_json, pipe};

#[test]
fn a_clean_program_passes() {
    let outcome = pipe(&["check", "--strict", "-"], CLEAN).exits(0);
    assert_eq!(outcome.stdout, "Checked 1 file: no problems.\n");
    assert_eq!(check_json(CLEAN).exits(0).stdout, "[]\n");
}

#[test]
fn an_excerpt_shows_the_fault_its_cause_and_its_fix() {
    let outcome = Project::new().with("a.clocks", FAULTY).run(&["check"]).exits(1);
    expect![[r#"
        error[clock-not-dropped]: clock `c` is not dropped
         --> a.clocks:4:1
          |
        1 | let c = makeClock in (
          |         --------- `c` is made here
        ...
        4 | )
          | ^ the program ends here
          |
          = help: Insert `drop c` (`--fix` does this)

        Checked 1 file: 1 error.
        1 can be fixed with `--fix`.
    "#]]
    .assert_eq(&outcome.stdout);
    assert_eq!(outcome.stderr, "");
}

#[test]
fn json_has_the_documented_shape() {
    let outcome = Project::new().with("a.clocks", FAULTY).run(&["check", "--format=json"]);
    expect![[r#"
        [
          {"path":"a.clocks","code":"clock-not-dropped","severity":"error","message":"clock `c` is not dropped","line":4,"column":1,"endLine":4,"endColumn":2,"related":[{"path":"a.clocks","message":"`c` is made here","line":1,"column":9,"endLine":1,"endColumn":18}],"fixes":[{"title":"Insert `drop c`","safe":true,"edits":[{"line":3,"column":7,"endLine":3,"endColumn":7,"text":";\n  drop c"}]}]}
        ]
    "#]].assert_eq(&outcome.exits(1).stdout);
}

#[test]
fn a_warning_does_not_fail() {
    assert_eq!(check_json("nxet").exits(0).each("severity"), ["warning"]);
    pipe(&["check", "-"], "nxet")
        .exits(0)
        .prints("warning[misspelled-keyword]")
        .prints("1 warning");
}

#[test]
fn columns_count_characters() {
    let program = "{- é😀\t-} drop 時計";
    let fault = &check_json(program).json()[0];
    assert_eq!([&fault["line"], &fault["column"], &fault["endColumn"]], [1, 15, 17]);
    pipe(&["check", "-"], program).prints("--> <stdin>:1:15\n");
}

#[test]
fn a_fault_at_the_very_end_is_shown() {
    for program in ["(work", "(work\n", "(work\r\n", "let", "{- open\r"] {
        pipe(&["check", "-"], program).exits(1).prints("error[syntax-error]").prints("^");
    }
}

#[test]
fn a_distant_cause_gets_its_own_excerpt() {
    let program = format!("let c = makeClock in\n{}last", "work;\n".repeat(5_000));
    expect![[r#"
        error[clock-not-dropped]: clock `c` is not dropped
            --> <stdin>:5002:1
             |
        5002 | last
             | ^^^^ the program ends here
             |
            ::: <stdin>:1:9
             |
           1 | let c = makeClock in
             |         --------- `c` is made here
             |
             = help: Insert `drop c` (`--fix` does this)

        Checked 1 file: 1 error.
        1 can be fixed with `--fix`.
    "#]]
    .assert_eq(&pipe(&["check", "-"], program).stdout);
}

#[test]
fn a_long_line_is_cut_but_keeps_its_columns() {
    let padding = format!("{{- {} -}}", "é".repeat(100_000));
    let program = format!("{padding} let c = makeClock in drop c; {padding} resume c {padding}");
    let outcome = pipe(&["check", "-"], &program);
    expect![[r#"
        error[use-after-drop]: clock `c` is used after it was dropped
         --> <stdin>:1:200051
          |
        1 | ...ééééééééééééééééééééééééééééé -} resume c {- ééééééééééééééééééééééééééééééééééé...
          |                                            ^ no longer held
          |
         ::: <stdin>:1:100016
          |
        1 | ...éééééééééééééééééééééééééééé -} let c = makeClock in drop c; {- éééééééééééééééé...
          |                                            --------- `c` is made here
          |
         ::: <stdin>:1:100029
          |
        1 | ...ééééééééééééééé -} let c = makeClock in drop c; {- ééééééééééééééééééééééééééééé...
          |                                            ------ `c` is dropped here
          |
          = note: required by the typing rule T-var
          = help: Move `drop c` after the last use

        Checked 1 file: 1 error.
    "#]]
    .assert_eq(&outcome.stdout);
    outcome.prints(&format!("--> <stdin>:1:{}\n", check_json(&program).json()[0]["column"]));
}

#[test]
fn control_characters_are_never_printed_raw() {
    let hazards = ['\u{1b}', '\u{7}', '\u{7f}', '\u{9b}', '\u{202e}'];
    let program = "drop c {- \u{1b}[2J \u{7} \u{9b} \u{202e} -}; \u{1b}; \u{9b}; \u{7f}; \u{202e}";
    for format in ["text", "json", "sarif", "github"] {
        let outcome = pipe(&["check", "--format", format, "-"], program).exits(1);
        assert!(!outcome.stdout.contains(hazards), "{format}: {:?}", outcome.stdout);
    }
    let outcome = pipe(&["check", "\u{1b}[2J.clocks"], "").exits(2);
    outcome.says("cannot read ␛[2J.clocks");
}

#[test]
fn colour_is_off_in_a_pipe_unless_asked_for() {
    assert!(!pipe(&["check", "-"], FAULTY).stdout.contains('\u{1b}'));
    pipe(&["check", "--color=always", "-"], FAULTY).prints("\u{1b}[");
    let json = pipe(&["check", "--color=always", "--format=json", "-"], FAULTY);
    assert_eq!(json.each("code"), ["clock-not-dropped"]);
}
