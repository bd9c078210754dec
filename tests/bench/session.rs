//! One server with one open file, and the timed actions on it. Every answer is checked.

use std::process::Command;
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use crate::client::Client;
use crate::files::{File, Shape};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Edit {
    Character,
    NewLine,
    DeleteLine,
    Parenthesis,
}

#[derive(Clone, Copy)]
pub(crate) enum Request {
    Hints,
    Hover,
    CodeAction,
}

impl Edit {
    pub(crate) const ALL: [Self; 4] =
        [Self::Character, Self::NewLine, Self::DeleteLine, Self::Parenthesis];
}

impl Request {
    pub(crate) const ALL: [Self; 3] = [Self::Hints, Self::Hover, Self::CodeAction];
}

pub(crate) struct Session<'a> {
    client: Client,
    file: &'a File,
    uri: String,
    version: i64,
    pub(crate) time_to_open: Duration,
    _folder: tempfile::TempDir,
}

type Position = (usize, usize);

pub(crate) fn range(start: Position, end: Position) -> Value {
    let position = |(line, character): Position| json!({ "line": line, "character": character });
    json!({ "start": position(start), "end": position(end) })
}

impl<'a> Session<'a> {
    pub(crate) fn open(file: &'a File) -> Self {
        let (program, argument, name, language) = match file.shape {
            Shape::Python => (crate::ruff(), "server", "file.py", "python"),
            _ => (env!("CARGO_BIN_EXE_x10clocks").into(), "lsp", "file.clocks", "clocks"),
        };
        let folder = tempfile::tempdir().unwrap();
        let uri = url::Url::from_file_path(folder.path().join(name)).unwrap().to_string();
        let mut client = Client::spawn(Command::new(program).arg(argument).current_dir(&folder));
        let kinds = json!({ "codeActionKind": { "valueSet": ["quickfix"] } });
        client.initialize(json!({ "capabilities": { "textDocument": {
            "publishDiagnostics": { "versionSupport": true, "relatedInformation": true },
            "codeAction": { "codeActionLiteralSupport": kinds },
            "inlayHint": { "resolveSupport": { "properties": ["tooltip"] } },
        } } }));

        let document =
            json!({ "uri": uri, "languageId": language, "version": 0, "text": file.text() });
        let message = json!({ "jsonrpc": "2.0", "method": "textDocument/didOpen", "params": { "textDocument": document } });
        let body = serde_json::to_vec(&message).unwrap();
        let mut session =
            Self { client, file, uri, version: 0, time_to_open: Duration::ZERO, _folder: folder };
        let start = Instant::now();
        session.client.send_body(&body);
        let lines = session.diagnostic_lines();
        session.time_to_open = start.elapsed();
        assert_eq!(lines, [file.lines.len() - 1], "{}", file.shape.label());
        session
    }

    fn change(&mut self, start: Position, end: Position, text: &str) {
        self.version += 1;
        let params = json!({
            "textDocument": { "uri": self.uri, "version": self.version },
            "contentChanges": [{ "range": range(start, end), "text": text }],
        });
        self.client.notify("textDocument/didChange", params);
    }

    /// Waits for the diagnostics of the current version.
    fn diagnostic_lines(&mut self) -> Vec<usize> {
        let message = self.client.wait_for(|message| {
            message["method"] == "textDocument/publishDiagnostics"
                && message["params"]["version"] == self.version
        });
        self.client.unclaimed.clear();
        let diagnostics = message["params"]["diagnostics"].as_array().unwrap().iter();
        diagnostics.map(|it| it["range"]["start"]["line"].as_u64().unwrap() as usize).collect()
    }

    /// Just after the name that a target line ends with.
    fn end_of_name(&self, line: usize) -> Position {
        (line, self.file.lines[line].trim_end_matches(';').len())
    }

    /// The times from the edit to its diagnostics, and from undoing it to those.
    pub(crate) fn edit(&mut self, edit: Edit, line: usize, typed: &str) -> [Duration; 2] {
        let text = &self.file.lines[line];
        let margin = text.len() - text.trim_start().len();
        let (start, removed, inserted) = match edit {
            Edit::Character => (self.end_of_name(line), "", typed),
            Edit::NewLine => ((0, 0), "", "\n"),
            Edit::DeleteLine => ((line, margin), &text[margin..], ""),
            Edit::Parenthesis => ((line, margin), "", "("),
        };
        let end = |text: &str| if text == "\n" { (1, 0) } else { (start.0, start.1 + text.len()) };
        let last = self.file.lines.len() - 1;

        let timer = Instant::now();
        self.change(start, end(removed), inserted);
        let lines = self.diagnostic_lines();
        let done = timer.elapsed();
        let is_reflected = match edit {
            Edit::NewLine => lines == [last + 1],
            Edit::Character => lines.contains(&line),
            Edit::DeleteLine | Edit::Parenthesis => lines != [last],
        };
        assert!(is_reflected, "{}: line {line} gave {lines:?}", self.file.shape.label());

        let timer = Instant::now();
        self.change(start, end(inserted), removed);
        assert_eq!(self.diagnostic_lines(), [last]);
        [done, timer.elapsed()]
    }

    /// The time from an edit to the answer of a request that is sent right behind it.
    pub(crate) fn request(&mut self, request: Request, line: usize) -> Duration {
        let at = self.end_of_name(line);
        let document = json!({ "uri": self.uri });
        let first = line.saturating_sub(30);
        let keyword = self.file.lines[line].find("drop").unwrap();
        let (method, params) = match request {
            Request::Hints => (
                "inlayHint",
                json!({ "textDocument": document, "range": range((first, 0), (first + 60, 0)) }),
            ),
            Request::Hover => (
                "hover",
                json!({ "textDocument": document, "position": { "line": line, "character": keyword } }),
            ),
            Request::CodeAction => {
                let context = json!({ "diagnostics": [], "only": ["quickfix"] });
                (
                    "codeAction",
                    json!({ "textDocument": document, "range": range(at, at), "context": context }),
                )
            }
        };
        let method = format!("textDocument/{method}");
        let before = self.client.request(&method, params.clone());
        let timer = Instant::now();
        self.change(at, at, "z");
        let result = self.client.request(&method, params);
        let time = timer.elapsed();

        let has = |test: &dyn Fn(&Value) -> bool| result.as_array().unwrap().iter().any(test);

        let is_reflected = match request {
            Request::Hints => {
                has(&|hint| hint["position"] == json!({ "line": line, "character": at.1 + 2 }))
            }
            Request::Hover => !result.is_null() && result["contents"] != before["contents"],
            Request::CodeAction => {
                has(&|action| action["title"].as_str().unwrap().starts_with("Change to"))
            }
        };
        assert!(is_reflected, "{method} on line {line} gave {result}");
        self.diagnostic_lines();
        self.change(at, (line, at.1 + 1), "");
        self.diagnostic_lines();
        time
    }

    pub(crate) fn resident_mib(&self) -> f64 {
        #[cfg(target_os = "linux")]
        return self.client.resident_kib() as f64 / 1024.0;
        #[cfg(not(target_os = "linux"))]
        f64::NAN
    }
}
