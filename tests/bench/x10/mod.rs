//! Real X10: typing in and checking public repositories, and how the time grows with a program.

mod checking;
mod scaling;
mod typing;

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use url::Url;

use crate::Targets;
use crate::client::Client;

const CORPUS: &str = "X10CLOCKS_CORPUS";
const BINARY: &str = env!("CARGO_BIN_EXE_x10clocks");

struct Corpus {
    name: String,
    folder: PathBuf,
    files: Vec<PathBuf>,
}

impl Corpus {
    fn new(folder: PathBuf) -> Self {
        let folder = folder.canonicalize().unwrap_or_else(|error| panic!("{folder:?}: {error}"));
        let files = files_in(&folder, "x10");
        assert!(!files.is_empty(), "{CORPUS} names {folder:?}, which has no `.x10` files");
        Self { name: folder.file_name().unwrap().to_string_lossy().into(), folder, files }
    }
}

pub(crate) fn run(targets: &mut Targets) {
    scaling::run(targets);
    let Some(folders) = std::env::var_os(CORPUS) else {
        return println!(
            "\nNo repository is measured: set {CORPUS} to folders of X10, as in PATH."
        );
    };
    let corpora: Vec<_> = std::env::split_paths(&folders).map(Corpus::new).collect();
    typing::run(&corpora, targets);
    checking::run(&corpora, targets);
}

fn files_in(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let walk = ignore::WalkBuilder::new(folder).parents(false).sort_by_file_name(Ord::cmp).build();
    let paths = walk.map(|entry| entry.unwrap().into_path());
    paths.filter(|path| path.extension() == Some(extension.as_ref())).collect()
}

/// From the start of the process to its end.
fn time_check(program: impl AsRef<OsStr>, options: &[&str], folder: &Path) -> Duration {
    let mut command = Command::new(program);
    command.arg("check").args(options).arg(folder).stdout(Stdio::null()).stderr(Stdio::null());
    let start = Instant::now();
    let status = command.status().unwrap();
    assert!(matches!(status.code(), Some(0 | 1)), "{command:?} could not run");
    start.elapsed()
}

/// A server that is pushed diagnostics.
struct Server {
    client: Client,
    version: i64,
}

impl Server {
    fn start(folders: &[&Path]) -> Self {
        let mut client = Client::spawn(Command::new(BINARY).arg("lsp"));
        let folders = folders.iter().map(|it| json!({ "uri": uri(it), "name": "folder" }));
        let diagnostics = json!({ "versionSupport": true, "relatedInformation": true });
        client.initialize(json!({
            "capabilities": { "textDocument": { "publishDiagnostics": diagnostics } },
            "workspaceFolders": Value::from_iter(folders),
        }));
        Self { client, version: 0 }
    }

    fn open(&mut self, uri: &str, text: &str) {
        self.version += 1;
        let item =
            json!({ "uri": uri, "languageId": "x10", "version": self.version, "text": text });
        self.client.notify("textDocument/didOpen", json!({ "textDocument": item }));
    }

    /// Waits for the diagnostics of the last version that was sent.
    fn diagnostics(&mut self) -> Value {
        let mut message = self.client.wait_for(|message| {
            message["method"] == "textDocument/publishDiagnostics"
                && message["params"]["version"] == self.version
        });
        self.client.unclaimed.clear();
        message["params"]["diagnostics"].take()
    }
}

fn uri(path: &Path) -> String {
    Url::from_file_path(path).unwrap().into()
}
