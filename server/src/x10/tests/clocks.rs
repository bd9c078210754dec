//! What the analysis finds, against programs whose outcomes are known.

use std::path::{Path, PathBuf};

use super::{codes, document, in_method, open};

/// It is not part of the project. Without it a test says so and passes.
fn reference_data() -> Option<PathBuf> {
    let around = Path::new(env!("CARGO_MANIFEST_DIR")).ancestors();
    let folder = around.map(|it| it.join("shared/x10")).find(|it| it.is_dir());
    if folder.is_none() {
        eprintln!("the observed runs are not beside this checkout, so they are not compared");
    }
    folder
}

/// What a program with this diagnostic does when it runs.
fn outcome_of(code: &str) -> Option<&'static str> {
    match code.trim_end_matches('?') {
        "use-after-drop" | "clock-not-registered" => Some("ClockUseException"),
        "clock-in-atomic" => Some("IllegalOperationException"),
        code if code.ends_with("-deadlock") || code == "duplicate-clock" => Some("deadlock"),
        _ => None,
    }
}

/// Runs `tests/programs/x10-clocks`. `====` separates programs, and `//~ code …` lists the diagnostics of
/// its line. One without a class is a method's body. `//- path` begins a file, and the first is checked.
#[test]
fn annotated_programs() {
    let (mut failures, mut count) = (Vec::new(), 0);
    for entry in Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../tests/programs/x10-clocks")
        .read_dir()
        .unwrap()
    {
        let path = entry.unwrap().path();
        if path.extension().is_none_or(|it| it != "txt") {
            continue;
        }
        for program in std::fs::read_to_string(&path).unwrap().split("====") {
            let text =
                if program.contains("class ") { program.to_owned() } else { in_method(program) };
            let snapshot = if path.ends_with("strict.txt") {
                document(&text, true).snapshot()
            } else {
                open(&text).0
            };
            let checked = snapshot.text().rope().to_string();
            let marks = (0..)
                .zip(checked.lines())
                .filter_map(|(line, it)| Some((line, it.split_once("//~")?.1)));
            let expected = marks.flat_map(|(line, codes)| {
                codes.split_whitespace().map(move |it| (line, it.to_owned()))
            });
            let found = codes(&snapshot);
            if !expected.eq(found.iter().cloned()) {
                failures.push(format!("{}:\n{text}\nfound {found:?}\n", path.display()));
            }
            count += 1;
        }
    }
    assert!(count > 0 && failures.is_empty(), "{}", failures.join("\n"));
}

/// Each line drops `c` in a way that only a model of the library shows.
#[test]
fn clocks_are_followed_through_the_library() {
    let lines = include_str!("../../../../tests/programs/x10-clocks/library.lines").lines();
    let mut text =
        String::from("import x10.util.*; import x10.util.concurrent.*; import x10.array.*;");
    for (index, line) in lines.clone().enumerate() {
        let body = format!("val c = Clock.make(); {line} c.resume();");
        text += &format!("class A{index} {{ static def main(Rail[String]) {{ {body} }} }}\n");
    }
    let found = codes(&open(&text).0);
    let is_missed = |it: &(u32, &str)| !found.contains(&(it.0, "use-after-drop".into()));
    assert_eq!(Vec::from_iter((0..).zip(lines).filter(is_missed)), []);
}

#[test]
fn observed_runs_are_predicted() {
    let Some(folder) = reference_data() else { return };
    let table = std::fs::read_to_string(folder.join("observed.tsv")).unwrap();
    for row in table.lines().skip(1) {
        let [name, outcome, body] = row.splitn(3, '\t').collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        let text = format!(
            "class A {{ static def say(s:String) {{}} static def yes() = true; def m() {{ {body} }} }}"
        );
        let errors = codes(&open(&text).0).into_iter().filter(|(_, code)| !code.ends_with('?'));
        let predicted = errors.map(|(_, code)| outcome_of(&code).unwrap());
        assert_eq!(
            predicted.collect::<Vec<_>>(),
            Vec::from_iter((outcome != "ok").then_some(outcome)),
            "{name}"
        );
    }
}

#[test]
fn every_search_is_bounded() {
    let branches = "if (flip()) c.resume();".repeat(40);
    let nest = "for (i in 1..8) ".repeat(12);
    let calls: String = (0..4)
        .map(|n| format!("def f{n}(c:Clock) {{ {} }}", format!("f{}(c);", n + 1).repeat(100)))
        .collect();
    let text = format!(
        "class A {{ {calls} def f4(c:Clock) {{ c.advance(); }} def loops(c:Clock) {{ {nest} async clocked(c) c.advance(); }}\n\
         def branches() {{ val c = Clock.make(); {branches} c.drop(); c.drop(); }} }}"
    );
    assert_eq!(codes(&open(&text).0), [(1, "use-after-drop?".into())]);
}

#[test]
fn programs_that_were_run_get_their_outcomes() {
    let Some(folder) = reference_data().map(|it| it.join("programs")) else { return };
    let table = std::fs::read_to_string(folder.join("outcomes.tsv")).unwrap();
    let (mut faults, mut missed, mut warned) = (0, Vec::new(), Vec::new());
    for row in table.lines().skip(1) {
        let [name, _, outcome] = row.split('\t').collect::<Vec<_>>()[..] else { panic!("{row}") };
        let entries = ignore::Walk::new(folder.join(name)).map(|it| it.unwrap().into_path());
        let paths: Vec<_> = entries.filter(|it| it.is_file()).collect();
        let file = |path: &PathBuf| {
            format!("//- {}\n{}", path.display(), std::fs::read_to_string(path).unwrap())
        };
        let mut files: Vec<_> = paths.iter().map(file).collect();
        let mut found = Vec::new();
        for _ in &paths {
            files.rotate_left(1);
            found.extend(codes(&open(&files.concat()).0).into_iter().map(|it| it.1));
        }
        found.retain(|it| it != "advance-without-clock?");
        if outcome == "ok" {
            assert!(found.iter().all(|it| it.ends_with('?')), "{name}: {found:?}");
            warned.extend((!found.is_empty() && !name.starts_with("random")).then_some(name));
        } else {
            faults += 1;
            missed.extend(found.iter().all(|it| outcome_of(it) != Some(outcome)).then_some(name));
        }
    }
    assert!(missed.len() * 100 <= faults * 3 && warned.len() <= 2, "{missed:?} {warned:?}");
}
