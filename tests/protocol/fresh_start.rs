//! After any seeded sequence of changes to several files, an editor shows what a fresh start would.
//!
//! The editor here asks only when a real one would: about a document that it has just changed, and
//! when the server tells it to.

use std::collections::BTreeMap;
use std::fs;

use fastrand::Rng;
use serde_json::{Value, json};

use crate::buffer::everything;
use crate::client::Client;
use crate::editor::{self, *};
use crate::following::{like_neovim, refreshing};
use crate::workspace::{Change, Project, watching};

const ROUNDS: usize = 8;
const FILES: [&str; 6] = ["A.x10", "B.x10", "C.x10", "sub/A.x10", "sub/B.x10", "sub/D.x10"];
const CLASSES: [&str; 4] = ["A", "B", "C", "D"];
/// Sorts last, so its diagnostics show that a first scan is over.
const SENTINEL: &str = "z.clocks";

const DIAGNOSTICS: &str = "textDocument/diagnostic";
/// Each request, the client capability for refreshing it, and the server's request to do so.
const FEATURES: [(&str, &str, &str); 4] = [
    (DIAGNOSTICS, "diagnostics", "workspace/diagnostic/refresh"),
    ("textDocument/inlayHint", "inlayHint", "workspace/inlayHint/refresh"),
    ("textDocument/codeLens", "codeLens", "workspace/codeLens/refresh"),
    ("textDocument/semanticTokens/full", "semanticTokens", "workspace/semanticTokens/refresh"),
];

/// By URI and request. Diagnostics are those pushed and those pulled, and have no entry if empty.
type Screen = BTreeMap<(String, &'static str), Value>;

#[test]
fn for_a_client_that_is_pushed_to() {
    let mut capabilities = refreshing();
    capabilities["textDocument"].as_object_mut().unwrap().remove("diagnostic");
    check(&capabilities, 0);
}

#[test]
fn for_a_client_that_pulls_and_watches_files() {
    let mut capabilities = refreshing();
    capabilities["workspace"]["didChangeWatchedFiles"] = watching()["didChangeWatchedFiles"].take();
    check(&capabilities, 1000);
}

#[test]
fn for_a_client_that_pulls_and_cannot_be_told_to() {
    check(&like_neovim(), 2000);
}

fn check(capabilities: &Value, first_seed: u64) {
    let seeds = std::env::var("X10CLOCKS_CASES").map_or(2, |cases| cases.parse().unwrap());
    let mut faulty_rounds = 0;
    for seed in (first_seed..).take(seeds) {
        let (project, rng) = (Project::new(&[(SENTINEL, "nxet")]), &mut Rng::with_seed(seed));
        FILES[..4].iter().for_each(|name| project.write(name, program(name, rng)));
        let mut editor = Editor::new(&project, capabilities, project.open_in(capabilities.clone()));
        for round in 0..ROUNDS {
            eprintln!("seed {seed}, round {round}");
            (0..rng.usize(1..6)).for_each(|_| editor.step(rng));
            let expected = fresh_screen(&editor);
            editor.wait_until_showing(&expected);
            faulty_rounds += usize::from(format!("{expected:?}").contains("use-after-drop"));
        }
        editor.client.finish();
    }
    assert!(faulty_rounds > 0, "no file has depended on another");
}

/// A class whose `run` has a fault if the `work` that it reaches, in any file, drops the clock.
fn program(file: &str, rng: &mut Rng) -> String {
    let named = file.trim_start_matches("sub/").trim_end_matches(".x10");
    let mut class = || *rng.choice(&CLASSES).unwrap();
    let [other, callee, next] = [class(), class(), class()];
    let own = if rng.u8(..6) == 0 { other } else { named };
    let call = format!("{next}.work(c);");
    let work =
        rng.choice(["c.drop();", "c.drop();", "c.advance();", "c.resume();", &call]).unwrap();
    let gap = "\n".repeat(rng.usize(..3));
    format!(
        "class {own} {{{gap}\n  static def work(c:Clock) {{ {work} }}\n  static def run() {{\n    \
         val c = Clock.make();\n    {callee}.work(c);\n    c.advance();\n  }}\n}}\n"
    )
}

/// Its documents are opened before the scan begins, and asked about after it.
fn fresh_screen(live: &Editor<'_>) -> Screen {
    let (project, mut client) = (live.project, editor::uninitialized());
    let params = json!({ "capabilities": refreshing(), "rootUri": project.uri("") });
    client.request("initialize", params);
    live.buffers.iter().for_each(|(name, text)| client.open(&project.uri(name), 1, text));
    client.notify("initialized", json!({}));
    let mut fresh = Editor::new(project, live.capabilities, client);
    fresh.pulls = true;
    while !fresh.pushed.contains_key(&project.uri(SENTINEL)) {
        fresh.receive();
    }
    live.buffers.keys().for_each(|name| fresh.ask_all(name));
    fresh.screen()
}

struct Editor<'a> {
    project: &'a Project,
    capabilities: &'a Value,
    client: Client,
    pulls: bool,
    buffers: BTreeMap<&'static str, String>,
    version: i32,
    pushed: BTreeMap<String, Vec<Value>>,
    answers: Screen,
}

impl<'a> Editor<'a> {
    fn new(project: &'a Project, capabilities: &'a Value, client: Client) -> Self {
        let pulls = capabilities["textDocument"]["diagnostic"].is_object();
        let (buffers, pushed, answers) = Default::default();
        Self { project, capabilities, client, pulls, buffers, version: 0, pushed, answers }
    }

    fn step(&mut self, rng: &mut Rng) {
        let [name, other] = [(); 2].map(|()| *rng.choice(&FILES).unwrap());
        let (project, uri, text) = (self.project, self.project.uri(name), program(name, rng));
        let (is_open, exists) = (self.buffers.contains_key(name), project.path(name).exists());
        self.version += 1;
        match rng.u8(..10) {
            0..4 => {
                match is_open {
                    true => self.client.edit(&uri, self.version, everything(), &text),
                    false => self.client.open(&uri, self.version, &text),
                }
                self.buffers.insert(name, text);
                self.ask_all(name);
            }
            4..7 if is_open => {
                self.client.close(&uri);
                self.buffers.remove(name);
                self.answers.retain(|(about, _), _| *about != uri);
            }
            7 if exists => {
                fs::remove_file(project.path(name)).unwrap();
                self.report(name, Change::Deleted);
            }
            8 if exists && name != other => {
                fs::create_dir_all(project.path("sub")).unwrap();
                fs::rename(project.path(name), project.path(other)).unwrap();
                self.report(name, Change::Deleted);
                self.report(other, Change::Created);
            }
            9 if project.path("sub").exists() && rng.bool() => {
                fs::remove_dir_all(project.path("sub")).unwrap();
                self.report("sub", Change::Deleted);
            }
            _ => {
                project.write(name, self.buffers.get(name).filter(|_| rng.bool()).unwrap_or(&text));
                self.report(name, if exists { Change::Changed } else { Change::Created });
            }
        }
    }

    fn report(&mut self, name: &str, change: Change) {
        if self.capabilities["workspace"]["didChangeWatchedFiles"].is_object() {
            self.project.report(&mut self.client, name, change);
        }
    }

    /// Apart from diagnostics, only what the server can have refreshed is expected to stay true.
    fn ask_all(&mut self, name: &str) {
        for (method, capability, _) in FEATURES {
            let is_asked = match method {
                DIAGNOSTICS => self.pulls,
                _ => self.capabilities["workspace"][capability].is_object(),
            };
            if is_asked {
                self.ask(name, method);
            }
        }
    }

    fn ask(&mut self, name: &str, method: &'static str) {
        let key = (self.project.uri(name), method);
        let mut params = document_range(&key.0, everything());
        if method == DIAGNOSTICS
            && let Some(report) = self.answers.get(&key)
        {
            params["previousResultId"] = report["resultId"].clone();
        }
        let answer = self.client.request(method, params);
        if answer["kind"] != "unchanged" {
            self.answers.insert(key, answer);
        }
    }

    fn receive(&mut self) {
        let mut message = self.client.wait_for(|_| true);
        if message["method"] == PUBLISH {
            let uri = message["params"]["uri"].as_str().unwrap().to_owned();
            self.pushed.insert(uri, list(message["params"]["diagnostics"].take()));
        } else if let Some((method, ..)) = FEATURES.iter().find(|it| message["method"] == it.2) {
            self.buffers.clone().keys().for_each(|name| self.ask(name, method));
        }
    }

    fn screen(&self) -> Screen {
        let (mut screen, mut diagnostics) = (self.answers.clone(), self.pushed.clone());
        for ((uri, _), mut report) in screen.extract_if(.., |key, _| key.1 == DIAGNOSTICS) {
            diagnostics.entry(uri).or_default().extend(list(report["items"].take()));
        }
        diagnostics.retain(|_, found| !found.is_empty());
        screen.extend(diagnostics.into_iter().map(|(uri, it)| ((uri, DIAGNOSTICS), it.into())));
        screen
    }

    /// A stale screen ends in the client's complaint that the server is silent.
    fn wait_until_showing(&mut self, expected: &Screen) {
        loop {
            let screen = self.screen();
            let mut keys = screen.keys().chain(expected.keys());
            match keys.find(|key| screen.get(key) != expected.get(key)) {
                Some(key) => {
                    eprintln!("{key:?} is {:?}, not {:?}", screen.get(key), expected.get(key))
                }
                None if self.client.unclaimed.is_empty() => return,
                None => {}
            }
            self.receive();
        }
    }
}
