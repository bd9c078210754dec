//! `x10clocks names`, and the places where X10's library is looked for.

use std::fs;
use std::io::{Cursor, Write};

use zip::write::{SimpleFileOptions, ZipWriter};

use crate::project::{BINARY, Outcome, Project};

const CLOCK: &str = "package x10.lang;\npublic class Clock { public def tick() {} }";
const MAIN: &str = "import far.Away;
class Main { def f(c:Clock, a:Away) { c.tick(); a.tick(); a.get().tick(); } }";

fn jar(entries: &[(&str, &str)]) -> Vec<u8> {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in entries {
        writer.start_file(*name, SimpleFileOptions::default()).unwrap();
        writer.write_all(text.as_bytes()).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

fn project() -> Project {
    Project::new()
        .with("app/Main.x10", MAIN)
        .with("sources/x10/lang/Clock.x10", CLOCK)
        .with("home/stdlib/x10.jar", jar(&[("x10/lang/Clock.x10", CLOCK), ("../Out.x10", "")]))
        .with("home/bin/x10c", "")
}

fn names(project: &Project, args: &[&str], variables: &[(&str, &str)]) -> Outcome {
    let mut command = project.command(BINARY);
    command.args(["names", "--list", "app"]).args(args).env_remove("X10_HOME").env("PATH", "");
    command.env("XDG_CACHE_HOME", project.path("cache"));
    command.envs(variables.iter().map(|(name, path)| (name, project.path(path))));
    Outcome::of(&mut command, b"")
}

#[test]
fn each_name_is_counted_or_left_out() {
    let outcome = names(&project(), &["--library", "sources"], &[]).exits(0);
    expect_test::expect![[r#"
        app/Main.x10:1:8: far -> declared nowhere
        app/Main.x10:1:12: Away -> declared nowhere
        app/Main.x10:2:22: Clock -> sources/x10/lang/Clock.x10:2
        app/Main.x10:2:31: Away -> declared nowhere
        app/Main.x10:2:39: c -> app/Main.x10:2
        app/Main.x10:2:41: tick -> sources/x10/lang/Clock.x10:2
        app/Main.x10:2:49: a -> app/Main.x10:2
        app/Main.x10:2:51: tick -> of a missing type
        app/Main.x10:2:59: a -> app/Main.x10:2
        app/Main.x10:2:61: get -> declared nowhere
        app/Main.x10:2:67: tick -> unresolved
        With a definition: 5 of 6 names (83.3%).
        Left out: 4 declared nowhere, and 1 of missing types.
    "#]]
    .assert_eq(&outcome.stdout.replace('\\', "/"));
}

#[test]
fn an_installation_is_unpacked_read_only_however_it_is_named() {
    let configured = project().with("app/x10clocks.toml", "library = '../home'");
    for (project, args, variables) in [
        (project(), &["--library", "home"][..], &[("X10_HOME", "nowhere")][..]),
        (project(), &["--library", "home/stdlib/x10.jar"], &[]),
        (configured, &[], &[("X10_HOME", "nowhere")]),
        (project(), &[], &[("X10_HOME", "home")]),
        (project(), &[], &[("PATH", "home/bin")]),
    ] {
        names(&project, args, variables).exits(0).prints("Clock.x10:2");
        let unpacked: Vec<_> = fs::read_dir(project.path("cache/x10clocks")).unwrap().collect();
        let [Ok(folder)] = &unpacked[..] else { panic!("{unpacked:?}") };
        assert!(
            folder.path().join("x10/lang/Clock.x10").metadata().unwrap().permissions().readonly()
        );
    }
}

#[test]
fn a_wrong_path_is_named_with_its_origin() {
    let project = project().with("empty.jar", jar(&[]));
    names(&project, &[], &[("X10_HOME", "nowhere")]).exits(2).says("which `X10_HOME` names");
    for (path, reason) in [
        ("app", "it has neither x10/lang/Clock.x10 nor stdlib/x10.jar"),
        ("app/Main.x10", "it is not a jar"),
        ("empty.jar", "the jar lacks x10/lang/Clock.x10"),
    ] {
        names(&project, &["--library", path], &[]).exits(2).says(reason);
    }
}
