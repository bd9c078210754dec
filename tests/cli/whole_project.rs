//! A named file is checked with the rest of its project, once or on every change.

use std::io::{BufRead, BufReader};

use crate::project::{BINARY, Project};

const CALLER: &str = "package app; import lib.Worker;
class Main { static def m() { val c = Clock.make(); Worker.work(c); c.advance(); } }";

fn worker(body: &str) -> String {
    format!("package lib; public class Worker {{ public static def work(c:Clock) {{ {body} }} }}")
}

fn with_worker_at(path: &str) -> Project {
    let project = Project::new().with("src/app/Main.x10", CALLER).with("src/Broken.x10", "class {");
    project.with(path, worker("c.drop();")).with("src/Binary.x10", "\0")
}

#[test]
fn calls_are_followed_below_the_package_root() {
    let project = with_worker_at("src/lib/Worker.x10");
    for path in ["src/app/Main.x10", "src/app", "src/lib/../app/Main.x10"] {
        let outcome = project.run(&["check", "--format=json", path]).exits(1);
        assert_eq!(outcome.each("code"), ["use-after-drop"], "{path}");
    }
    project.run(&["run", "src/app/Main.x10"]).exits(1).prints("c.drop()");
}

#[test]
fn a_configuration_marks_out_the_project() {
    let project = with_worker_at("vendor/Worker.x10");
    project.run(&["check", "src/app/Main.x10"]).exits(0);
    let project = project.with("x10clocks.toml", "");
    project.run(&["check", "src/app/Main.x10"]).exits(1).prints("Checked 1 file: 1 error");
    let project = project.with("x10clocks.toml", "exclude = ['vendor']");
    project.run(&["check", "src/app/Main.x10"]).exits(0);
}

#[test]
fn a_watch_reports_after_each_change() {
    let project = with_worker_at("src/lib/Worker.x10");
    let args = ["check", "--watch", "--format=concise", "src/app/Main.x10"];
    let mut child = project.command(BINARY).args(args).spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    let mut expect = |summary: &str| assert!(lines.any(|line| line.ends_with(summary)));
    expect("1 error.");
    let project = project.with("src/app/x10clocks.toml", "");
    expect("no problems.");
    std::fs::remove_file(project.path("src/app/x10clocks.toml")).unwrap();
    expect("1 error.");
    let _project = project.with("src/lib/Worker.x10", worker(""));
    expect("no problems.");
    child.kill().unwrap();
    child.wait().unwrap();
}
