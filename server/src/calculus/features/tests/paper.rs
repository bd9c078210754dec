//! The paper's listings, which are not part of the project. Without them these tests say so and pass.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::{codes, fixed, open};
use crate::machine::{Meter, Semantics};

fn listings() -> Option<PathBuf> {
    let mut around = Path::new(env!("CARGO_MANIFEST_DIR")).ancestors();
    let found =
        around.find_map(|it| Some(it.join("shared/paper/listings")).filter(|it| it.is_dir()));
    if found.is_none() {
        eprintln!("the paper's listings are not beside this checkout, so they are not compared");
    }
    found
}

fn read(path: PathBuf) -> String {
    std::fs::read_to_string(path).unwrap()
}

#[test]
fn verdicts_and_states_are_the_papers() {
    let Some(folder) = listings() else { return };
    let expected: Value = serde_json::from_str(&read(folder.join("expected.json"))).unwrap();
    let (mut verdicts, mut states) = (0, 0);
    for (name, expected) in expected.as_object().unwrap() {
        let snapshot = open(&read(folder.join(format!("{name}.clocks"))));
        let errors =
            codes(&snapshot).into_iter().map(|(line, code)| json!({ "code": code, "line": line }));
        assert_eq!(Value::from_iter(errors), expected["errors"], "{name}");
        verdicts += 1;
        for state in snapshot.line_states(0..u32::MAX, usize::MAX, usize::MAX).0 {
            let Some(expected) = expected["states"].get((state.line + 1).to_string()) else {
                continue;
            };
            let gamma = Value::from_iter(state.gamma);
            let found = json!({ "gamma": gamma, "registered": state.registered, "quiescent": state.quiescent });
            assert_eq!(found, *expected, "{name}, line {}", state.line + 1);
            states += 1;
        }
    }
    assert_eq!((verdicts, states), (9, 55));
}

#[test]
fn the_listings_run_as_the_paper_says() {
    let Some(folder) = listings() else { return };
    let verdicts = [
        ("0-overview", "ok", "ok"),
        ("1-aliasing", "ok", "ok"),
        ("2-resume-inheritance", "ok", "ok"),
        ("3-race", "ok", "ok"),
        ("4-resume-twice", "error", "ok"),
        ("5-explicit-drops", "error", "ok"),
        ("6-finish-deadlock", "error", "deadlock"),
        ("7-clocked", "ok", "ok"),
        ("7-expanded", "ok", "ok"),
    ];
    for (name, strict, x10) in verdicts {
        let snapshot = open(&read(folder.join(format!("{name}.clocks"))));
        let explore = |rules| snapshot.runnable(rules).unwrap().explore(Meter::new(1000));
        let found =
            [Semantics::Strict, Semantics::X10].map(|it| explore(it).trace.outcome.verdict());
        assert_eq!(found, [strict, x10], "{name}");
    }
}

#[test]
fn example_7_as_printed_only_lacks_semicolons() {
    let Some(folder) = listings() else { return };
    for name in ["7-clocked-as-printed.clocks", "7-expanded-as-printed.clocks"] {
        let text = read(folder.join(name));
        let mut found: Vec<_> = codes(&open(&text)).into_iter().map(|(_, code)| code).collect();
        found.dedup();
        assert_eq!(found, ["syntax-error"], "{name}");
        assert_eq!(codes(&open(&fixed(&text))), [], "{name}");
    }
}
