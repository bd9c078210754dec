//! Diagnostics for unopened files.

use std::fs;
use std::path::PathBuf;

use serde_json::{Value, json};
use tempfile::TempDir;
use tower_lsp::lsp_types::Url;

use crate::client::Client;
use crate::editor::{self, *};

const NOT_DROPPED: [&str; 1] = ["clock-not-dropped"];

pub(crate) struct Project(TempDir);

impl Project {
    pub(crate) fn new(files: &[(&str, &str)]) -> Self {
        let project = Self(TempDir::with_prefix("my café ").unwrap());
        files.iter().for_each(|(name, text)| project.write(name, text));
        project
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().canonicalize().unwrap().join(name)
    }

    /// With lower-case percent-encoding, as Neovim spells it.
    pub(crate) fn uri(&self, name: &str) -> String {
        Url::from_file_path(self.path(name)).unwrap().as_str().replace("%C3%A9", "%c3%a9")
    }

    pub(crate) fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    fn folder(&self) -> Value {
        json!({ "uri": self.uri(""), "name": "project" })
    }

    pub(crate) fn open_in(&self, capabilities: Value) -> Client {
        editor::with_params(
            json!({ "capabilities": capabilities, "workspaceFolders": [self.folder()] }),
        )
    }

    /// Waits until the file's diagnostics on disk have these codes.
    pub(crate) fn expect(&self, client: &mut Client, name: &str, codes: &[&str]) {
        while each(&client.published(&self.uri(name), None), "code") != codes {}
    }

    pub(crate) fn report(&self, client: &mut Client, name: &str, change: Change) {
        let changes = json!([{ "uri": self.uri(name), "type": change as u8 }]);
        client.notify("workspace/didChangeWatchedFiles", json!({ "changes": changes }));
    }
}

pub(crate) enum Change {
    Created = 1,
    Changed = 2,
    Deleted = 3,
}

pub(crate) fn watching() -> Value {
    json!({ "didChangeWatchedFiles": { "dynamicRegistration": true } })
}

#[test]
fn faulty_files_are_reported_unless_ignored() {
    let project = Project::new(&[
        (".gitignore", "build/\n"),
        ("a.txt", MISSING_DROP),
        ("binary.clocks", "\0\0\0\u{1}\0"),
        ("build/ignored.clocks", MISSING_DROP),
        ("clean.clocks", CLEAN),
        ("src/50% off #1.clocks", MISSING_DROP),
    ]);
    let mut client = editor::with_params(json!({ "capabilities": {}, "rootUri": project.uri("") }));
    project.expect(&mut client, "src/50% off #1.clocks", &NOT_DROPPED);
    let unreadable = client.published(&project.uri("binary.clocks"), None);
    assert!(each(&unreadable, "message")[0].starts_with("cannot read this file: it is"));
    assert_eq!(client.finish(), [] as [Value; 0]);
}

#[test]
fn a_byte_order_mark_on_disk_gives_the_diagnostics_of_the_buffer() {
    let text = "{- é😀 -} makeClock";
    let project = Project::new(&[("utf8.clocks", &format!("\u{feff}{text}"))]);
    let units = format!("\u{feff}{text}").encode_utf16().collect::<Vec<_>>();
    project.write(
        "utf16.clocks",
        units.iter().flat_map(|unit| unit.to_le_bytes()).collect::<Vec<_>>(),
    );
    let mut client = project.open_in(plain_capabilities("utf-16"));
    for uri in [project.uri("utf8.clocks"), project.uri("utf16.clocks")] {
        let on_disk = client.published(&uri, None);
        assert_eq!(each(&on_disk, "code"), NOT_DROPPED);
        assert_eq!(client.check(&uri, text), on_disk);
    }
}

/// Creates, changes, renames, ignores and deletes, telling the server through `report`.
fn follow_changes(
    project: &Project,
    client: &mut Client,
    report: impl Fn(&mut Client, &str, Change),
) {
    project.expect(client, "a.clocks", &NOT_DROPPED);
    project.write("a.clocks", "nxet");
    report(client, "a.clocks", Change::Changed);
    project.expect(client, "a.clocks", &["misspelled-keyword"]);

    project.write("old/b.clocks", MISSING_DROP);
    report(client, "old/b.clocks", Change::Created);
    project.expect(client, "old/b.clocks", &NOT_DROPPED);

    fs::rename(project.path("old"), project.path("new")).unwrap();
    report(client, "old", Change::Deleted);
    report(client, "new", Change::Created);
    project.expect(client, "old/b.clocks", &[]);
    project.expect(client, "new/b.clocks", &NOT_DROPPED);

    project.write(".gitignore", "new/");
    report(client, ".gitignore", Change::Created);
    project.expect(client, "new/b.clocks", &[]);

    fs::remove_file(project.path("a.clocks")).unwrap();
    report(client, "a.clocks", Change::Deleted);
    project.expect(client, "a.clocks", &[]);
}

#[test]
fn changes_on_disk_are_followed_through_the_client() {
    let project = Project::new(&[("a.clocks", MISSING_DROP)]);
    let mut client = project.open_in(json!({ "workspace": watching() }));
    let registration = client.server_request("client/registerCapability")["params"].take();
    assert_eq!(registration["registrations"][0]["method"], "workspace/didChangeWatchedFiles");
    follow_changes(&project, &mut client, |client, name, change| {
        project.report(client, name, change)
    });
    client.finish();
}

#[test]
fn changes_on_disk_are_followed_without_the_client() {
    let project = Project::new(&[("a.clocks", MISSING_DROP)]);
    follow_changes(&project, &mut project.open_in(json!({})), |_, _, _| {});
}

#[test]
fn changes_on_disk_are_followed_when_the_client_refuses_to_watch() {
    let project = Project::new(&[("a.clocks", MISSING_DROP)]);
    let mut client = project.open_in(json!({ "workspace": watching() }));
    client.grants_requests = false;
    let request = client.server_request("client/registerCapability");
    client.send(json!({ "id": request["id"], "error": { "code": -32601, "message": "no" } }));
    follow_changes(&project, &mut client, |_, _, _| {});
}

#[test]
fn an_open_document_hides_its_file_until_it_is_closed() {
    let project = Project::new(&[("a.clocks", MISSING_DROP)]);
    let uri = project.uri("a.clocks");
    let mut client = project.open_in(json!({ "workspace": watching() }));
    project.expect(&mut client, "a.clocks", &NOT_DROPPED);
    assert!(client.check(&uri, CLEAN).is_empty());
    assert!(client.published(&uri, None).is_empty());

    // Files are checked in order of name, so the second shows that the first was passed over.
    for name in ["a.clocks", "b.clocks"] {
        project.write(name, "nxet");
        project.report(&mut client, name, Change::Changed);
    }
    project.expect(&mut client, "b.clocks", &["misspelled-keyword"]);
    assert!(client.unclaimed.iter().all(|message| message["params"]["uri"] != uri));

    client.close(&uri);
    project.expect(&mut client, "a.clocks", &["misspelled-keyword"]);
}

#[test]
fn a_client_that_pulls_is_pushed_only_unopened_files() {
    let project = Project::new(&[("a.clocks", MISSING_DROP)]);
    let uri = project.uri("a.clocks");
    let mut client =
        project.open_in(json!({ "textDocument": { "diagnostic": {}, "publishDiagnostics": {} } }));
    project.expect(&mut client, "a.clocks", &NOT_DROPPED);
    client.open(&uri, 1, MISSING_DROP);
    assert!(client.published(&uri, None).is_empty());
    let report = client.request("textDocument/diagnostic", document(&uri));
    assert_eq!(report["items"][0]["code"], NOT_DROPPED[0]);
    assert!(client.unclaimed.is_empty());
    client.close(&uri);
    project.expect(&mut client, "a.clocks", &NOT_DROPPED);
}

#[test]
fn folders_come_and_go() {
    let [first, second] = [(); 2].map(|()| Project::new(&[("a.clocks", MISSING_DROP)]));
    let mut client = first.open_in(json!({}));
    first.expect(&mut client, "a.clocks", &NOT_DROPPED);
    let remote = json!({ "uri": "vfs://host/project", "name": "remote" });
    let event = json!({ "added": [second.folder(), remote], "removed": [first.folder()] });
    client.notify("workspace/didChangeWorkspaceFolders", json!({ "event": event }));
    first.expect(&mut client, "a.clocks", &[]);
    second.expect(&mut client, "a.clocks", &NOT_DROPPED);
    second.write("a.clocks", CLEAN);
    second.expect(&mut client, "a.clocks", &[]);
}

#[test]
fn a_folder_that_is_replaced_is_still_watched() {
    let project = Project::new(&[("src/deep/a.clocks", MISSING_DROP)]);
    let mut client = project.open_in(json!({}));
    project.expect(&mut client, "src/deep/a.clocks", &NOT_DROPPED);
    for text in ["nxet", MISSING_DROP, "nxet"] {
        fs::remove_dir_all(project.path("src")).unwrap();
        project.write("src/deep/a.clocks", "drop nothing");
        project.expect(&mut client, "src/deep/a.clocks", &["unbound-variable"]);
        project.write("src/deep/a.clocks", text);
        let code = if text == "nxet" { "misspelled-keyword" } else { NOT_DROPPED[0] };
        project.expect(&mut client, "src/deep/a.clocks", &[code]);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn ignored_folders_take_no_watches() {
    let project = Project::new(&[(".gitignore", "build/"), ("src/a.clocks", MISSING_DROP)]);
    (0..50).for_each(|index| project.write(&format!("build/{index}/a.clocks"), MISSING_DROP));
    let mut client = project.open_in(json!({}));
    project.expect(&mut client, "src/a.clocks", &NOT_DROPPED);
    // Only a server that is watching notices this.
    project.write("src/a.clocks", CLEAN);
    project.expect(&mut client, "src/a.clocks", &[]);
    let descriptors = fs::read_dir(format!("/proc/{}/fdinfo", client.process_id())).unwrap();
    let info: String =
        descriptors.filter_map(|it| fs::read_to_string(it.ok()?.path()).ok()).collect();
    assert_eq!(info.matches("inotify wd:").count(), 2);
}
