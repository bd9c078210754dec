//! `explain`, the examples on its pages, and the document that is made from them.

use std::fmt::Write;

use expect_test::expect_file;

use crate::project::{Outcome, check_json, pipe};

/// Each code with its summary.
fn codes() -> Vec<(String, String)> {
    let list = pipe(&["explain"], "").exits(0).stdout;
    let rows = list.lines().map(|row| row.split_once(' ').unwrap());
    rows.map(|(code, summary)| (code.to_owned(), summary.trim().to_owned())).collect()
}

fn page(code: &str) -> String {
    pipe(&["explain", code], "").exits(0).stdout.replace("\r\n", "\n")
}

/// Checks the program under a heading, in the language that its fence names.
fn check_example(code: &str, heading: &str) -> Outcome {
    let page = page(code);
    let (_, section) = page.split_once(heading).unwrap();
    let (language, program) = section.split("```").nth(1).unwrap().split_once('\n').unwrap();
    pipe(&["check", "-", "--format", "json", "--language", language], program)
}

#[test]
fn each_failing_example_gives_its_code_and_no_other() {
    for (code, _) in codes() {
        let run = match code.as_str() {
            "limit-exceeded" => {
                check_json(format!("{}work{}", "(".repeat(1_001), ")".repeat(1_001)))
            }
            _ => check_example(&code, "## Failing example"),
        };
        assert_eq!(run.each("code"), [code]);
    }
}

#[test]
fn each_mended_example_is_clean() {
    for (code, _) in codes() {
        assert_eq!(check_example(&code, "## Mended example").stdout, "[]\n", "{code}");
    }
}

#[test]
fn the_reference_is_current() {
    let mut document = String::from(
        "<!-- Generated from server/src/model/explain/ by `UPDATE_EXPECT=1 cargo test --test cli`. -->\n\n\
         # Diagnostics\n\n\
         `x10clocks explain CODE` prints the same text. The rules named T-… are those of the paper\n\
         \"Types for X10 Clocks\" by Martins, Vasconcelos and Cogumbreiro.\n\n\
         | code | meaning |\n|---|---|\n",
    );
    let codes = codes();
    for (code, summary) in &codes {
        writeln!(document, "| [`{code}`](#{code}) | {summary} |").unwrap();
    }
    for (code, _) in &codes {
        document += &format!("\n{}", page(code)).replace("\n#", "\n##");
    }
    expect_file!["../../docs/diagnostics.md"].assert_eq(&document);
}

#[test]
fn an_unknown_code_gets_a_suggestion() {
    for (typed, meant) in [("resume-twise", "resume-twice"), ("not-dropped", "clock-not-dropped")] {
        pipe(&["explain", typed], "").exits(2).says(&format!("the nearest is `{meant}`"));
    }
    assert_eq!(page("Resume_Twice"), page("resume-twice"));
}
