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
        assert_eq!(check_json(&program).exits(0).stdout, "[]\n");
        assert_eq!(pipe(&["check", "--fix", "-"], &program).exits(0).stdout, program);
    }
}

#[test]
fn it_silences_only_its_code_on_the_next_line() {
    for comment in
        ["// x10clocks: allow(resume-twice)", "// x10clocks: allow(next-before-resume)\nwork;"]
    {
        assert_eq!(check_json(before_next(comment)).exits(1).each("code"), ["next-before-resume"]);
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
        assert!(formatted.contains(&format!("\n  {long}")), "{formatted}");
        assert_eq!(pipe(&["fmt", "-"], &formatted).stdout, formatted);
    }
}
