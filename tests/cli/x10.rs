//! `*.x10` files on the command line.

use crate::project::{FAULTY, Project, pipe};

const BROKEN: &str = "class A {\n    def f() { g(1, ); }\n}\n";
const OLDER: &str = "class A {\r\n    def f() { clocked finish { next; } } // é\r\n}\r\n";

#[test]
fn a_folder_is_searched_for_both_languages() {
    let project =
        Project::new().with("a.clocks", FAULTY).with("p/A.x10", BROKEN).with("B.X10", "class B {}");
    let outcome = project.run(&["check", "--format=json"]).exits(1);
    assert_eq!(outcome.paths(), ["a.clocks", "p/A.x10"]);
    assert_eq!(outcome.each("code"), ["clock-not-dropped", "syntax-error"]);
    project.run(&["check"]).prints("p/A.x10:2:18").prints("Checked 3 files: 2 errors.");
}

#[test]
fn standard_input_is_x10_when_the_option_says_so() {
    pipe(&["check", "--language", "x10", "-"], "class A {}").exits(0);
    pipe(&["check", "--language", "x10", "-"], BROKEN).exits(1).prints("expected an expression");
    pipe(&["check", "--language", "x10", "-"], "\0").exits(2).says("binary file");
}

#[test]
fn a_hint_passes_in_every_format() {
    let project = Project::new().with("A.x10", OLDER);
    project.run(&["check"]).exits(0).prints("hint[older-spelling]").prints("1 hint.");
    project.run(&["check", "--format=github"]).exits(0).prints("::notice ");
    let sarif = project.run(&["check", "--format=sarif"]).exits(0).json();
    assert_eq!(sarif["runs"][0]["results"][0]["level"], "note");
}

#[test]
fn a_fix_keeps_the_encoding_and_the_line_ends() {
    let utf16 = |text: &str| -> Vec<u8> {
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
    };
    let project = Project::new().with("A.x10", utf16(OLDER));
    project.run(&["check", "--fix"]).exits(0).prints("Applied 1 fix");
    let fixed = std::fs::read(project.path("A.x10")).unwrap();
    assert_eq!(fixed, utf16(&OLDER.replace("next", "Clock.advanceAll()")));
}

#[test]
fn deep_nesting_is_reported_and_long_chains_are_checked() {
    let check = |body: String| {
        let program = format!("class A {{ def f() {{ {body} }} }}");
        pipe(&["check", "--language=x10", "--format=json", "-"], program).each("code")
    };
    assert_eq!(check("{".repeat(5_000) + &"}".repeat(5_000)), ["limit-exceeded"]);
    assert_eq!(check("a.b()".to_owned() + &".c()".repeat(50_000) + ";"), ["limit-exceeded"]);
    assert_eq!(check("if (a) b(); else ".repeat(10_000) + &"a + ".repeat(10_000) + "a;"), [""; 0]);
}

#[test]
fn fmt_leaves_x10_alone() {
    let project = Project::new().with("A.x10", BROKEN).with("a.clocks", FAULTY);
    project.run(&["fmt"]).exits(0).prints("1 file already formatted");
    project.run(&["fmt", "A.x10"]).exits(0).says("A.x10 is left alone");
    assert_eq!(project.read("A.x10"), BROKEN);
}

#[test]
fn strict_adds_the_rules_of_the_paper_as_warnings() {
    let program =
        "class A { def f() { val c = Clock.make(); async clocked(c) { work(); } c.drop(); } }";
    let project = Project::new().with("A.x10", program);
    assert_eq!(project.run(&["check", "--format=json"]).exits(0).each("code"), [""; 0]);
    project.run(&["check", "--strict"]).exits(0).prints("warning[clock-not-dropped]");
    project.run(&["check", "--strict", "--fix"]).exits(0).prints("Applied 1 fix");
    assert_eq!(project.read("A.x10"), program.replace("work();", "work(); c.drop();"));
}

#[test]
fn run_follows_the_path_that_goes_wrong() {
    let program = "class A {
        def late(x:Boolean) { val c = Clock.make(); if (x) c.drop(); work(); c.advance(); }
        def twice() { val c = Clock.make(); async clocked(c, c) {} c.advance(); }
        def locked(c:Clock) { atomic c.resume(); }
    }";
    let project = Project::new().with("A.x10", program);
    let run = |method| project.run(&["run", "A.x10", "--method", method]);
    run("late").exits(1).prints("work()").prints("a1 uses clock `c`, which it does not hold");
    run("A.twice").exits(1).prints("which line 3 hands on twice");
    run("locked").exits(1).prints("E-atomic").says("one run of `A.locked`");
    run("other").exits(2).says("these do: A.late, A.twice, A.locked");
    project.run(&["explore", "A.x10", "--method", "twice"]).exits(1).prints("hands on twice");
}

#[test]
fn annotate_shows_the_states_of_x10() {
    let program = "class A { def m() {\n  val c = Clock.make();\n  c.resume();\n} }\n";
    let project = Project::new().with("A.x10", program);
    project.run(&["annotate", "A.x10"]).exits(0).prints("// Γ={c} R={c} Q={c}\n");
}

#[test]
fn the_summary_names_a_method_that_a_bound_has_stopped() {
    let program = "class A { def spin(c:Clock) { for (;;) c.advance(); } }";
    let outcome = Project::new().with("A.x10", program).run(&["check"]);
    outcome.exits(0).prints("A bound stopped the analysis of 1 method").prints("`A.spin`");
}
