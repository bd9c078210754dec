//! `x10clocks check` on a repository from cold, against ruff on as many lines of Python's library.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

use super::{BINARY, Corpus, files_in, time_check};
use crate::{Targets, median, rounded};

pub(super) fn run(corpora: &[Corpus], targets: &mut Targets) {
    println!("\n| check from cold | lines | files | MB | ms |\n|---|--:|--:|--:|--:|");
    for corpus in corpora {
        let python = real_python(lines_in(&corpus.files));
        let ours = || time_check(BINARY, &[], &corpus.folder);
        let ruff = || time_check(crate::ruff(), &["--no-cache"], python.path());
        let times: Vec<_> = (0..11).map(|_| [ours(), ruff()]).collect();
        let [ours, ruff] = [0, 1].map(|which| median(times.iter().map(|it| it[which])));
        print_row(&corpus.name, &corpus.files, ours);
        print_row("ruff, Python's library", &files_in(python.path(), "py"), ruff);
        targets.at_most("check from cold, times ruff's", &corpus.name, ours / ruff, 2.0);
    }
}

fn print_row(label: &str, files: &[PathBuf], time: f64) {
    let bytes: u64 = files.iter().map(|path| path.metadata().unwrap().len()).sum();
    let [megabytes, time] = [bytes as f64 / 1e6, time].map(rounded);
    println!("| {label} | {} | {} | {megabytes} | {time} |", lines_in(files), files.len());
}

fn lines_in(files: &[PathBuf]) -> usize {
    files.iter().map(|path| line_count(path)).sum()
}

fn line_count(path: &Path) -> usize {
    fs::read(path).unwrap().iter().filter(|&&byte| byte == b'\n').count()
}

/// The first files of Python's standard library, by name, that have as many lines.
fn real_python(lines: usize) -> TempDir {
    let script = "import sysconfig; print(sysconfig.get_path('stdlib'), end='')";
    let library = Command::new("python3").args(["-c", script]).output().unwrap().stdout;
    let library = PathBuf::from(String::from_utf8(library).unwrap());
    let (folder, mut copied) = (tempfile::tempdir().unwrap(), 0);
    let own = files_in(&library, "py")
        .into_iter()
        .filter(|it| !it.starts_with(library.join("site-packages")));
    for (index, path) in own.enumerate() {
        if copied < lines {
            copied += line_count(&path);
            fs::copy(path, folder.path().join(format!("file{index}.py"))).unwrap();
        }
    }
    assert!(copied >= lines, "Python's library has only {copied} lines");
    folder
}
