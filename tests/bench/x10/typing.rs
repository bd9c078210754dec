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

/// What is waited for after the edit.
#[derive(Clone, Copy)]
enum Answer {
    Diagnostics,
    Completion,
    Hover,
}

const ANSWERS: [(Answer, &str); 3] = [
    (Answer::Diagnostics, "typed statement"),
    (Answer::Completion, "completion after an edit"),
    (Answer::Hover, "hover after an edit"),
];

type Times = [f64; ANSWERS.len()];

pub(super) fn run(corpora: &[Corpus], targets: &mut Targets) {
    println!("\n| typing | files | methods | median | worst | ruff's edit | worst in |");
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
        if methods.is_empty() {
            println!("| {} | 0 | 0 | | | | |", corpus.name);
            continue;
        }
        let (name, ruff) = (&corpus.name, slower_median(&ruff_times));
        for (index, (_, label)) in ANSWERS.into_iter().enumerate() {
            methods.sort_by(|a, b| a.0[index].total_cmp(&b.0[index]));
            let (last, middle) = (&methods[methods.len() - 1], methods[methods.len() / 2].0[index]);
            let (worst, place) = (last.0[index], &last.1);
            let cells = [middle, worst, ruff].map(rounded).join(" | ");
            println!("| {name}, {label} | {files} | {} | {cells} | {place} |", methods.len());
            targets.at_most(
                &format!("{label}: median, times ruff's edit"),
                name,
                middle / ruff,
                1.0,
            );
            targets.at_most(&format!("{label}: worst, times ruff's edit"), name, worst / ruff, 5.0);
        }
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

/// The line and the times of each method that has a lens, which those with clocks do.
fn type_into_methods(server: &mut Server, path: &Path, text: &str) -> Vec<(usize, Times)> {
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
            let time = |(answer, _)| {
                median((0..SAMPLES).map(|_| type_statement(server, &uri, inside, answer)))
            };
            found.push((first, ANSWERS.map(time)));
        }
    }
    server.client.notify("textDocument/didClose", document);
    found
}

fn first_line(item: &Value) -> usize {
    item["range"]["start"]["line"].as_u64().unwrap() as usize
}

/// The time to the answer. No statement comes twice, so no earlier result can serve.
fn type_statement(server: &mut Server, uri: &str, at: (usize, usize), answer: Answer) -> Duration {
    let number = server.version;
    let (statement, method) = match answer {
        Answer::Diagnostics => (format!(" val typed{number} = {number};"), None),
        Answer::Completion => (
            format!(" val typed{number} = Clock.make(); typed{number}."),
            Some("textDocument/completion"),
        ),
        Answer::Hover => (
            format!(" val typed{number} = Clock.make(); typed{number}.drop();"),
            Some("textDocument/hover"),
        ),
    };
    let change = |server: &mut Server, end: usize, text: &str| {
        server.version += 1;
        let params = json!({
            "textDocument": { "uri": uri, "version": server.version },
            "contentChanges": [{ "range": range(at, (at.0, end)), "text": text }],
        });
        server.client.notify("textDocument/didChange", params);
    };
    let start = Instant::now();
    change(server, at.1, &statement);
    let answered = method.map(|method| {
        // Hover is asked about the clock before the dot.
        let dot = at.1 + statement.rfind('.').unwrap();
        let column = dot + usize::from(matches!(answer, Answer::Completion));
        let position = json!({ "line": at.0, "character": column });
        let found = server
            .client
            .request(method, json!({ "textDocument": { "uri": uri }, "position": position }));
        let time = start.elapsed();
        assert!(!found.is_null(), "{method} has no answer on line {} of {uri}", at.0 + 1);
        time
    });
    server.diagnostics();
    let time = answered.unwrap_or_else(|| start.elapsed());
    change(server, at.1 + statement.len(), "");
    server.diagnostics();
    time
}
