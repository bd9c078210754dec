//! Arguments, help and completions.

use crate::project::pipe;

#[test]
fn wrong_arguments_exit_with_2() {
    pipe(&[], "").exits(2).says("Usage: x10clocks");
    pipe(&["chekc"], "").exits(2).says("'check'");
    pipe(&["check", "--format=xml"], "").exits(2).says("text, concise, json, sarif, github");
    pipe(&["check", "--diff", "--format=json"], "").exits(2).says("cannot be used with");
}

#[test]
fn the_version_is_the_package_version() {
    let version = pipe(&["--version"], "").exits(0).stdout;
    assert_eq!(version, concat!("x10clocks ", env!("CARGO_PKG_VERSION"), "\n"));
}

#[test]
fn completions_know_the_commands_and_the_codes() {
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        pipe(&["completions", shell], "").exits(0).prints("annotate").prints("strict");
    }
    pipe(&["completions", "zsh"], "").prints("clock-not-dropped");
}
