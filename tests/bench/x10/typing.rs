//! A statement typed into each method with clocks of a repository, against ruff's edit.

use std::fs;
use std::path::Path;
use std::time::{Duration, Instant};

use fastrand::Rng;
use serde_json::{Value, json};
use syntax::x10::{Parse, SyntaxKind};
use tempfile::TempDir;

use super::{Corpus, Server, uri};
use crate::files::Shape;
use crate::session::{Edit, Session, range};
use crate::{Targets, median, rounded, slower_median};

const PYTHON_LINES: usize = 5000;
const SAMPLES: usize = 5;

pub(super) fn run(corpora: &[Corpus], targets: &mut Targets) {
    println!("\n| a statement typed | files | methods | median | worst | ruff's edit | worst in |");
    println!("|---|--:|--:|--:|--:|--:|---|");
    let python = Shape::Python.generate(PYTHON_LINES);
    let (mut ruff, rng) = (Session::open(&python), &mut Rng::with_seed(1));
    for corpus in corpora {
        let (mut server, _folder) = scanned(corpus);
        let (mut files, mut methods, mut ruff_times) = (0, Vec::new(), Vec::new());
        for path in &corpus.files {
            let text = String::from_utf8_lossy(&fs::read(path).unwrap()).into_owned();
            if !text.contains("Clock") && !text.contains("clocked") {
                continue;
            }
            let found = type_into_methods(&mut server, path, &text);
            files += usize::from(!found.is_empty());
            for (line, time) in found {
                let name = path.strip_prefix(&corpus.folder).unwrap().display();
                methods.push((time, format!("{name}:{}", line + 1)));
                // In turns, so that a slow spell of the machine affects both alike.
                let lines = (0..SAMPLES).map(|_| *rng.choice(&python.targets).unwrap());
                ruff_times.extend(lines.map(|line| ruff.edit(Edit::Character, line, "z")));
            }
        }
        methods.sort_by(|a, b| a.0.total_cmp(&b.0));
        let Some((worst, place)) = methods.last() else {
            println!("| {} | 0 | 0 | | | | |", corpus.name);
            continue;
        };
        let (middle, ruff) = (methods[methods.len() / 2].0, slower_median(&ruff_times));
        let cells = [middle, *worst, ruff].map(rounded).join(" | ");
        println!("| {} | {files} | {} | {cells} | {place} |", corpus.name, methods.len());
        targets.at_most(
            "typed statement: median, times ruff's edit",
            &corpus.name,
            middle / ruff,
            1.0,
        );
        targets.at_most(
            "typed statement: worst, times ruff's edit",
            &corpus.name,
            worst / ruff,
            5.0,
        );
    }
}

/// A server that has indexed every file. It checks none before that, so the diagnostics of a faulty
/// file in a second folder show when.
fn scanned(corpus: &Corpus) -> (Server, TempDir) {
    let folder = tempfile::tempdir().unwrap();
    let faulty = folder.path().join("faulty.clocks");
    fs::write(&faulty, "nxet").unwrap();
    let mut server = Server::start(&[&corpus.folder, folder.path()]);
    server.client.wait_for(|message| message["params"]["uri"] == uri(&faulty));
    (server, folder)
}

/// The line and the time of each method that has a lens, which those with clocks do.
fn type_into_methods(server: &mut Server, path: &Path, text: &str) -> Vec<(usize, f64)> {
    let (uri, tree) = (uri(path), Parse::new(text).syntax());
    let document = json!({ "textDocument": { "uri": uri } });
    server.open(&uri, text);
    server.diagnostics();
    let lenses = server.client.request("textDocument/codeLens", document.clone());
    let lines: Vec<_> = lenses.as_array().unwrap().iter().map(first_line).collect();

    let position = |offset: usize| {
        let before = text[..offset].rsplit('\n').next().unwrap();
        (text[..offset].matches('\n').count(), before.encode_utf16().count())
    };
    let methods = tree
        .descendants()
        .filter(|it| matches!(it.kind(), SyntaxKind::MethodDecl | SyntaxKind::ConstructorDecl));
    let mut found = Vec::new();
    for method in methods {
        let Some(body) = method.children().find(|it| it.kind() == SyntaxKind::Block) else {
            continue;
        };
        let first = position(method.text_range().start().into()).0;
        let inside = position(usize::from(body.text_range().start()) + 1);
        if lines.iter().any(|line| (first..=inside.0).contains(line)) {
            let times = (0..SAMPLES).map(|sample| type_statement(server, &uri, inside, sample));
            found.push((first, median(times)));
        }
    }
    server.client.notify("textDocument/didClose", document);
    found
}

fn first_line(item: &Value) -> usize {
    item["range"]["start"]["line"].as_u64().unwrap() as usize
}

/// The time to the diagnostics. No statement comes twice, so no earlier result can serve.
fn type_statement(server: &mut Server, uri: &str, at: (usize, usize), sample: usize) -> Duration {
    let statement = format!(" val typed{sample} = {sample};");
    let mut change = |end: usize, text: &str| {
        server.version += 1;
        let params = json!({
            "textDocument": { "uri": uri, "version": server.version },
            "contentChanges": [{ "range": range(at, (at.0, end)), "text": text }],
        });
        let start = Instant::now();
        server.client.notify("textDocument/didChange", params);
        server.diagnostics();
        start.elapsed()
    };
    let time = change(at.1, &statement);
    change(at.1 + statement.len(), "");
    time
}
