//! Input that is too much, and output that has nowhere to go.

use std::fs::File;

use crate::project::{BINARY, CLEAN, FAULTY, Outcome, Project, check_json, pipe};

const MAX_FILE_BYTES: usize = 64 << 20;

/// With a missing `drop` at the bottom.
fn nest(levels: usize) -> String {
    format!("{}let c = makeClock in work{}", "async (\n".repeat(levels), "\n)".repeat(levels))
}

#[test]
fn a_file_over_the_limit_is_refused() {
    let project = Project::new().with("small.clocks", FAULTY);
    File::create(project.path("big.clocks")).unwrap().set_len(MAX_FILE_BYTES as u64 + 1).unwrap();
    project
        .run(&["check"])
        .exits(2)
        .says("cannot read big.clocks: it is larger than the limit of 64 MiB")
        .prints("small.clocks");
}

#[test]
fn standard_input_over_the_limit_is_refused() {
    check_json(vec![b' '; MAX_FILE_BYTES + 1])
        .exits(2)
        .says("<stdin>: it is larger than the limit");
}

#[test]
fn nesting_up_to_the_limit_is_checked_on_every_thread() {
    let project = Project::new().with("a.clocks", nest(1_000)).with("b.clocks", nest(1_000));
    project.run(&["check", "--fix"]).exits(0).prints("Applied 2 fixes in 2 files");
    project.run(&["check", "a.clocks"]).exits(0);
    project.run(&["annotate", "a.clocks"]).exits(0);
}

#[test]
fn nesting_past_the_limit_is_refused_and_left_alone() {
    let program = nest(1_001);
    let outcome = pipe(&["check", "--fix", "-"], &program).exits(1).says("error[limit-exceeded]");
    assert_eq!(outcome.says("more than 1000 levels").stdout, program);
}

#[test]
fn a_program_of_too_many_activities_is_refused() {
    for language in ["clocks", "x10"] {
        let args = ["check", "-", "--format=json", "--language", language];
        let outcome = pipe(&args, "async w;".repeat(500_001)).exits(1);
        assert_eq!(outcome.prints("more than 500000 `async`").each("code"), ["limit-exceeded"]);
    }
}

#[test]
fn omitted_diagnostics_are_counted() {
    let faults = 3_000;
    let outcome = check_json("async (makeClock);\n".repeat(faults)).exits(1);
    let omitted = faults - outcome.each("code").len();
    outcome.says(&format!("<stdin> has {omitted} more diagnostics, not shown"));
}

#[test]
fn faults_that_are_not_shown_are_fixed_too() {
    let outcome = pipe(&["check", "--fix", "-"], "async (makeClock);\n".repeat(3_000));
    outcome.exits(0).says("Applied 3000 fixes");
}

#[test]
fn many_warnings_pass_but_hide_no_error() {
    let warnings = "nxet;\n".repeat(3_000);
    check_json(&warnings).exits(0).says("2000 more diagnostics");
    check_json(warnings + "drop c").exits(1).prints("unbound-variable");
}

#[test]
fn a_huge_name_does_not_flood_the_terminal() {
    let outcome = pipe(&["check", "-"], format!("drop {}", "c".repeat(1 << 20))).exits(1);
    assert!(outcome.stdout.len() < 4_000, "{} bytes", outcome.stdout.len());
}

#[test]
fn a_closed_pipe_changes_neither_the_work_nor_the_status() {
    let project = Project::new().with("a.clocks", FAULTY).with("b.clocks", FAULTY);
    for (args, status) in [
        (&["check"][..], 1),
        (&["check", "--diff"], 1),
        (&["check", "--fix", "--format=json"], 0),
        (&["annotate", "a.clocks"], 0),
        (&["explain"], 0),
        (&["completions", "bash"], 0),
        (&["--help"], 0),
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let outcome = Outcome::of(project.command(BINARY).args(args).stdout(writer), b"");
        assert!(!outcome.exits(status).stderr.contains("error:"), "{args:?}");
    }
    assert_eq!(project.read("b.clocks"), CLEAN);
}

#[cfg(unix)]
#[test]
fn output_that_cannot_be_written_is_an_error() {
    let full_disk = r#"trap "" XFSZ; ulimit -f 0; exec "$0" check --fix - > fixed.clocks"#;
    Outcome::of(Project::new().command("sh").args(["-c", full_disk, BINARY]), FAULTY.as_bytes())
        .exits(2)
        .says("cannot write the output");
}
