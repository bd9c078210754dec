//! `explore` on programs without conditions, which must take time linear in their steps.

use std::fs;
use std::process::Command;
use std::time::Instant;

use serde_json::Value;

use crate::{Targets, median, rounded};

const RUNS: usize = 5;

/// Activities and phases. The last has ten times the steps of each of the others.
const SIZES: [(usize, usize); 3] = [(100, 1000), (1000, 100), (1000, 1000)];

pub(crate) fn run(targets: &mut Targets) {
    println!("\n| activities | phases | states | ms | ns per state |\n|--:|--:|--:|--:|--:|");
    let [few_activities, few_phases, full] = SIZES.map(|(activities, phases)| {
        let (states, time) = explore(activities, phases);
        let each = time * 1e6 / states as f64;
        println!("| {activities} | {phases} | {states} | {} | {} |", rounded(time), rounded(each));
        each
    });
    let what = "explore: time per state with 1,000 activities and 1,000 phases, over that with 100 of either";
    targets.at_most(what, "100 activities", full / few_activities, 2.0);
    targets.at_most(what, "100 phases", full / few_phases, 2.0);
}

/// The number of states, and the milliseconds from the start of the process to its end.
fn explore(activities: usize, phases: usize) -> (u64, f64) {
    let worker = format!("async c (repeat {phases} (work; resume c; next); drop c);\n");
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, format!("let c = makeClock in\n{}drop c\n", worker.repeat(activities)))
        .unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_x10clocks"));
    command.args(["explore", "--format=json"]).arg(file.path());

    let mut states = 0;
    let time = median((0..RUNS).map(|_| {
        let start = Instant::now();
        let output = command.output().unwrap();
        let elapsed = start.elapsed();
        let report: Value = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!(report["verdict"], "ok");
        states = report["states"].as_u64().unwrap();
        elapsed
    }));
    (states, time)
}
