//! `explain`, the examples on its pages, and the document that is made from them.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::fs;
use std::path::Path;

use expect_test::{expect, expect_file};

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

#[test]
fn a_rule_is_explained_with_the_codes_that_cite_it() {
    expect![[r#"
        # T-async

        T-async: starts an activity that holds the listed clocks, each resumed if it is resumed here. It must drop them before it ends.

        ```text
        Γ; R ⊢ v₁ … vₙ : R′
        Γ; R′; Q ∩ R′ ⊢ e : (_, ∅, ∅)
        ────────────────────────────────────────
        Γ; R; Q ⊢ async v₁ … vₙ e : (unit, R, Q)
        ```

        Γ gives each name its type. R holds the clocks that the activity is registered with, and Q those of
        them that it has resumed in this phase; S stands for both.

        These codes have examples of breaking it:

        - `clock-not-dropped`: An activity ends while it still holds a clock.
    "#]].assert_eq(&page("T-async"));
    assert_eq!(page("t_ASYNC"), page("T-async"));
    pipe(&["explain", "T-asink"], "").exits(2).says("there is no rule `T-asink`; there are T-");
}

#[test]
fn every_rule_that_the_sources_or_the_docs_name_is_explained() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut pending = vec![root.join("src"), root.join("../docs")];
    let mut names = BTreeSet::from(["abrupt-end".to_owned(), "join-R".to_owned()]);
    while let Some(path) = pending.pop() {
        pending.extend(fs::read_dir(&path).into_iter().flatten().map(|it| it.unwrap().path()));
        let text = fs::read_to_string(&path).unwrap_or_default();
        let is_rule =
            |word: &&str| matches!(word.as_bytes(), [b'T' | b'R' | b'E', b'-', b'a'..=b'z', _, ..]);
        let words = text.split(|c: char| !c.is_alphanumeric() && c != '-');
        names.extend(words.filter(is_rule).map(str::to_owned));
    }
    assert!(names.contains("T-clock-seq") && names.contains("E-next1"));
    for name in names {
        assert!(page(&name).starts_with(&format!("# {name}\n")), "{name}");
    }
}
