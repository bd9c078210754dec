//! `x10clocks.toml`, and the flags that override it.

use crate::project::{FAULTY, Project};

/// Right in X10, but not by the paper's rules.
const LAX: &str = "class A { def m() { val c = Clock.make(); async clocked(c) f(); c.drop(); } }";

fn configured(toml: &str) -> Project {
    Project::new().with("x10clocks.toml", toml)
}

fn found(project: &Project, args: &[&str]) -> Vec<String> {
    project.run(&[&["check", "--format=json"], args].concat()).paths()
}

#[test]
fn excluded_files_are_passed_over_unless_named() {
    let project = configured(r#"exclude = ["./gen/", "*.old.clocks"]"#)
        .with("gen/a.clocks", FAULTY)
        .with("src/b.old.clocks", FAULTY)
        .with("src/gen/c.clocks", FAULTY);
    assert_eq!(found(&project, &[]), ["src/gen/c.clocks"]);
    assert_eq!(found(&project, &["src/../src"]), ["src/../src/gen/c.clocks"]);
    assert_eq!(found(&project, &["gen/a.clocks"]), ["gen/a.clocks"]);
    assert_eq!(found(&project, &["--exclude=src"]), ["gen/a.clocks"]);
    assert_eq!(found(&project, &["--exclude=gen", "gen/a.clocks"]), [""; 0]);
    project.run(&["fmt", "--check"]).exits(0).prints("1 file already formatted");
}

#[test]
fn the_nearest_file_decides_on_strictness_unless_a_flag_does() {
    let project = configured("strict = true")
        .with("a/A.x10", LAX)
        .with("b/x10clocks.toml", "")
        .with("b/A.x10", LAX);
    assert_eq!(found(&project, &[]), ["a/A.x10"]);
    assert_eq!(found(&project, &["--strict"]), ["a/A.x10", "b/A.x10"]);
    assert_eq!(found(&project, &["--strict", "--no-strict"]), [""; 0]);
    project.run(&["check"]).exits(0);
    project.run(&["check", "--deny-warnings"]).exits(1);
}

#[test]
fn a_severity_decides_the_status_and_what_is_fixed() {
    for (level, status, severities) in
        [("error", 1, &["error"][..]), ("warning", 0, &["warning"]), ("off", 0, &[])]
    {
        let project = configured(&format!("[severity]\nclock-not-dropped = '{level}'"));
        let outcome = project.pipe(&["check", "--format=json", "-"], FAULTY).exits(status);
        assert_eq!(outcome.each("severity"), severities);
        let fixed = project.pipe(&["check", "--fix", "-"], FAULTY).stdout;
        assert_eq!(fixed == FAULTY, level == "off");
    }
}

#[test]
fn what_is_lowered_crowds_out_no_error() {
    let project = configured("severity.clock-not-dropped = 'warning'");
    let program = "async (makeClock);\n".repeat(1_001) + "async (drop c)";
    project.pipe(&["check", "--format=concise", "-"], program).exits(1).prints("unbound-variable");
}

#[test]
fn a_named_encoding_needs_no_guess() {
    let project = configured("encoding = 'CP936'").with("a.clocks", b"drop \xb1\xed");
    assert_eq!(project.run(&["check"]).exits(1).prints("`表`").stderr, "");
    let project = project.with("a.clocks", b"work;\n// \xb1\n");
    project.run(&["check"]).exits(2).says("line 2 is not in GBK");
}

#[test]
fn a_mistake_is_named_with_its_line() {
    for (toml, message) in [
        ("exlude = []", "2: there is no key `exlude`; did you mean `exclude`?"),
        ("strict = 'yes'", "2: `strict` must be true or false"),
        ("exclude = 'gen'", "2: `exclude` must be a list"),
        ("exclude = [\n'a[']", "3: error parsing glob 'a['"),
        (
            "encoding = 'shift-jsi'",
            "2: there is no encoding `shift-jsi`; did you mean `shift_jis`?",
        ),
        (
            "[severity]\nresume_twice = 'off'",
            "3: there is no code `resume_twice`; did you mean `resume-twice`?",
        ),
        (
            "[severity]\nresume-twice = 'warn'",
            "3: there is no severity `warn`; did you mean `warning`?",
        ),
        ("[severity]\nstrict = true", "3: `strict` belongs above the line `[severity]`"),
        ("strict", "2: "),
    ] {
        let project = configured(&format!("\u{feff}# settings\r\n{toml}")).with("a.clocks", "work");
        for command in ["check", "fmt", "run"] {
            project
                .run(&[command, "a.clocks"])
                .exits(2)
                .says(&format!("error: x10clocks.toml:{message}"));
        }
    }
}

#[test]
fn the_concise_format_has_a_line_for_each_diagnostic() {
    let outcome = Project::new().with("a.clocks", FAULTY).run(&["check", "--format=concise"]);
    outcome
        .exits(1)
        .prints("a.clocks:4:1: error[clock-not-dropped]: clock `c` is not dropped\nChecked");
}
