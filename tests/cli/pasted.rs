//! Text that was pasted from a paper, left by a merge, or written for another X10.

use crate::project::{CLEAN, Outcome, pipe};

fn check(language: &str, program: &str) -> Outcome {
    pipe(&["check", "-", "--format=json", "--language", language], program)
}

fn fixed(language: &str, program: &str) -> String {
    pipe(&["check", "-", "--fix", "--language", language], program).stdout
}

fn in_method(body: &str) -> String {
    format!("class A {{\n  def m() {{\n{body}\n  }}\n}}\n")
}

#[test]
fn a_look_alike_keyword_is_a_misspelling() {
    let clocks = "finish\n  let c = makeClock in (resume c; next; drop c)";
    let x10 = &in_method("finish { async f(); }");
    for (language, program, keyword, disguise) in [
        ("clocks", clocks, "finish", "ﬁnish"),
        ("clocks", clocks, "next", "ｎｅｘｔ"),
        ("clocks", clocks, " in", " ｉｎ"),
        ("x10", x10, "finish", "ﬁnish"),
        ("x10", x10, "finish", "fin\u{ad}ish"),
        ("x10", x10, "async", "ａｓｙｎｃ"),
    ] {
        let pasted = program.replace(keyword, disguise);
        assert_eq!(check(language, &pasted).exits(1).each("code"), ["misspelled-keyword"]);
        assert_eq!(fixed(language, &pasted), program);
    }
}

#[test]
fn a_look_alike_keyword_hides_no_fault() {
    let program = "let x = makeClock in (\n  ﬁnish async x (resume x; next; drop x);\n  drop x)";
    assert_eq!(
        check("clocks", program).each("code"),
        ["misspelled-keyword", "clock-outside-finish"]
    );
}

#[test]
fn blocks_in_braces_get_one_message() {
    let program =
        "let c = makeClock in (\n  async c (\n    resume c;\n    drop c\n  );\n  drop c\n)";
    let braced = program.replace('(', "{").replace(')', "}");
    let messages = check("clocks", &braced).exits(1).each("message");
    assert_eq!(messages, ["blocks are written in `(` and `)`, not in `{` and `}`"]);
    assert_eq!(fixed("clocks", &braced), program);
    assert_eq!(fixed("clocks", &format!("{CLEAN}}}")), format!("{CLEAN}}}"));
}

#[test]
fn an_async_without_clocked_is_offered_it() {
    let body = "finish { val c = Clock.make(); async(c) { Clock.advanceAll(); } c.drop(); }";
    let outcome = check("x10", &in_method(body)).exits(1);
    assert_eq!(outcome.each("code"), ["syntax-error"]);
    assert_eq!(outcome.json()[0]["fixes"][0]["edits"][0]["text"], " clocked");
}

#[test]
fn older_signatures_pass_with_hints() {
    let program = "class A { def f():void = {} def g():void offers Long { offer 1; } }";
    assert_eq!(check("x10", program).exits(0).each("code"), ["older-spelling"; 2]);
}

#[test]
fn an_older_form_is_named_and_hides_no_deadlock() {
    let body = "finish { val c = Clock.make(); async clocked(c) Clock.advanceAll(); }";
    for member in ["val a:T!;", "global def f() {}", "const N = 1;", "val atomic = 1;"] {
        let outcome = check("x10", &format!("class A {{ {member} def m() {{ {body} }} }}"));
        assert_eq!(outcome.each("code"), ["syntax-error", "finish-deadlock"], "{member}");
        assert!(outcome.each("message")[0].contains("is from an older X10"));
    }
}

#[test]
fn each_merge_conflict_is_one_error_and_stops_all_fixes() {
    let conflict = |side: &str| {
        format!("<<<<<<< HEAD\n{side}\n||||||| base\n=======\n{side}\n>>>>>>> topic\n")
    };
    let clocks = format!("let c = makeClock in (\n{}{})", conflict("work;"), conflict("drop c"));
    let x10 =
        in_method(&format!("val c = Clock.make();\n{}", conflict("c.drop(); next;").repeat(2)));
    for (language, program) in [("clocks", &clocks), ("x10", &x10)] {
        let outcome = check(language, program).exits(1);
        assert_eq!(outcome.each("code"), ["syntax-error"; 2]);
        assert!(outcome.each("message").iter().all(|it| it.contains("merge conflict")));
        assert_eq!(&fixed(language, program), program);
    }
}

#[test]
fn line_numbers_get_one_message_and_are_removed() {
    let clocks = "//activity a1\nlet x = makeClock in ( // 0\n  resume x;\n  next;\n  drop x\n)\n";
    let styles: [fn(usize, &str) -> String; 4] = [
        |number, line| format!("{line} {number}\n"),
        |number, line| format!("{number:>2} {line}\n"),
        |number, line| format!("{number}: {line}\n"),
        |number, line| format!("{number}\t{line}\n"),
    ];
    for (language, program) in [("clocks", clocks), ("x10", &in_method("    f(1);"))] {
        for style in styles {
            let listing: String =
                (8..).zip(program.lines()).map(|(at, it)| style(at, it)).collect();
            let messages = check(language, &listing).exits(1).each("message");
            assert!(matches!(&messages[..], [only] if only.contains("line numbers")), "{listing}");
            assert_eq!(fixed(language, &listing), program);
        }
    }
}

#[test]
fn operands_that_happen_to_count_are_no_line_numbers() {
    let program = in_method("a = 1\nb = 2\nc = 3\nf();");
    assert_eq!(check("x10", &program).each("code"), ["syntax-error"; 3]);
    assert_eq!(fixed("x10", &program), program);
}
