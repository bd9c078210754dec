//! The comment that silences a diagnostic.

use crate::project::{check_json, pipe};

fn before_next(comment: &str) -> String {
    format!("let c = makeClock in\n{comment}\nnext;\ndrop c\n")
}

#[test]
fn an_allowed_fault_is_neither_reported_nor_fixed() {
    for comment in [
        "// x10clocks: allow(next-before-resume)",
        "// x10clocks: allow(resume-twice, next-before-resume) shown in the lecture",
        "// x10clocks: allow(next-before-resume)\r\n// x10clocks: allow(resume-twice)",
    ] {
        let program = before_next(comment);
        assert!(check_json(&program).exits(0).each("code").iter().all(|it| it == "unused-allow"));
        assert_eq!(pipe(&["check", "--fix", "-"], &program).exits(0).stdout, program);
    }
}

#[test]
fn it_silences_only_its_code_on_the_next_line() {
    for comment in
        ["// x10clocks: allow(resume-twice)", "// x10clocks: allow(next-before-resume)\nwork;"]
    {
        let codes = check_json(before_next(comment)).exits(1).each("code");
        assert_eq!(codes, ["unused-allow", "next-before-resume"]);
    }
}

#[test]
fn a_syntax_error_cannot_be_allowed() {
    let outcome = check_json("// x10clocks: allow(syntax-error)\n(work").exits(1);
    assert_eq!(outcome.each("code"), ["syntax-error"]);
}

#[test]
fn formatting_keeps_a_silenced_line_whole() {
    let long = "prepareTheFirstHalfOfTheInput; ".repeat(4);
    for lines in [
        format!("// x10clocks: allow(next-before-resume)\n{long}next;"),
        format!("{long}( next ) ;   // x10clocks: allow(next-before-resume)"),
    ] {
        let program = format!("let c = makeClock in (\n{lines}\ndrop c)");
        let formatted = pipe(&["fmt", "-"], program).exits(0).stdout;
        assert_eq!(check_json(&formatted).exits(0).stdout, "[]\n", "{formatted}");
        assert_eq!(pipe(&["fmt", "-"], &formatted).stdout, formatted);
    }
}

#[test]
fn a_comment_after_code_covers_its_own_line_too() {
    let program = before_next("next; // x10clocks: allow(next-before-resume)");
    assert_eq!(check_json(program).exits(0).stdout, "[]\n");
}

#[test]
fn an_unknown_code_is_a_warning_that_names_the_nearest() {
    let outcome = check_json(before_next("// x10clocks: allow(next-befor-resume)"));
    assert_eq!(outcome.each("code"), ["unknown-code", "next-before-resume"]);
    assert_eq!(outcome.prints("did you mean `next-before-resume`?").each("severity")[0], "warning");
}

#[test]
fn in_x10_only_a_comment_silences_and_no_syntax_error() {
    let allow = "// x10clocks: allow(older-spelling, syntax-error)";
    for (line, codes) in [
        (format!("{allow}\nnext; f(;"), &["syntax-error"][..]),
        (format!("next; {allow}"), &["unused-allow"]),
        (format!("f(\"{allow}\"); next;"), &["older-spelling"]),
    ] {
        let program = format!("class A {{ def m() {{\n{line}\n}} }}");
        assert_eq!(
            pipe(&["check", "--format=json", "--language=x10", "-"], program).each("code"),
            codes
        );
    }
}

#[test]
fn silenced_faults_crowd_out_no_other() {
    let silenced = "async (makeClock); // x10clocks: allow(clock-not-dropped)\n".repeat(1_100);
    assert_eq!(check_json(silenced + "async (drop c)").each("code"), ["unbound-variable"]);
}
