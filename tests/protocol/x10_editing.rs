//! X10's installed library, and the requests that span files.

use serde_json::{Value, json};

use crate::client::Client;
use crate::editor::*;
use crate::workspace::{Change, Project};

const CLOCK: &str = "package x10.lang;
public class Clock {
  /** The real one. */
  public def drop() {}
  public def rare():Clock = this;
  public def resume() {}
  def broken( {}
}";
const USER: &str = "class A {
  def f(c:Clock) {
    c.rare().drop();
    c.drop();
    c.drop();
  }
}";

/// A server that has taken in the workspace, and so the library.
fn started(project: &Project) -> Client {
    project.write("faulty.clocks", "let c = makeClock in e");
    let mut client = project.open_in(plain_capabilities("utf-16"));
    project.expect(&mut client, "faulty.clocks", &["clock-not-dropped"]);
    client
}

#[test]
fn a_server_that_has_just_started_knows_a_file_of_the_library() {
    let library = Project::new(&[("x10/lang/Clock.x10", CLOCK)]);
    let config = format!("library = '{}'", library.path("").display());
    let project = Project::new(&[("x10clocks.toml", &config), ("A.x10", USER)]);
    let mut client = project.open_in(plain_capabilities("utf-16"));
    let uri = library.uri("x10/lang/Clock.x10");
    client.open(&uri, 1, CLOCK);
    assert_eq!(client.request("x10clocks/isInLibrary", document(&uri)), true);
    client.finish();
}

#[test]
fn the_editor_reads_the_installed_library_and_the_analysis_does_not() {
    let library = Project::new(&[("x10/lang/Clock.x10", CLOCK)]);
    let config = format!("library = '{}'", library.path("").display());
    let project = Project::new(&[("x10clocks.toml", &config)]);
    let (mut client, uri) = (started(&project), project.uri("A.x10"));
    assert_eq!(each(&client.check(&uri, USER), "code"), ["use-after-drop"]);

    let at_drop = document_position(&uri, 2, 14);
    let hover = client.request("textDocument/hover", at_drop.clone());
    assert_eq!(
        hover["contents"]["value"],
        "public def drop():void\n\nin x10.lang.Clock\n\nThe real one."
    );
    let members = client.request("textDocument/completion", document_position(&uri, 3, 6));
    let comments = list(members["items"].clone());
    assert_eq!(each(&comments, "label")[..3], ["drop", "rare", "resume"]);
    assert!(each(&comments, "documentation")[2].starts_with("Says that this activity is done"));
    let target = client.request("textDocument/definition", at_drop);
    let opened = target["uri"].as_str().unwrap();
    assert!(opened.ends_with("/x10/lang/Clock.x10"));
    assert_eq!(client.check(opened, CLOCK), [Value::Null; 0]);
    for (uri, expected) in [(opened, true), (&uri, false)] {
        assert_eq!(client.request("x10clocks/isInLibrary", document(uri)), expected);
    }
    assert_eq!(
        client.refusal("textDocument/prepareRename", document_position(opened, 3, 14)),
        -32803
    );
    client.finish();
}

#[test]
fn a_wrong_setting_gets_one_message_and_leaves_the_models() {
    let project = Project::new(&[]);
    let (mut client, uri) = (started(&project), project.uri("A.x10"));
    let settings = json!({ "settings": { "x10clocks": { "library": "nowhere" } } });
    client.notify("workspace/didChangeConfiguration", settings);
    let message = client.server_request("window/showMessage")["params"]["message"].to_string();
    assert!(message.contains("nowhere, which the setting `x10clocks.library` names"), "{message}");

    client.check(&uri, USER);
    let found = client.request("textDocument/completion", document_position(&uri, 3, 6));
    assert!(each(&list(found["items"].clone()), "label").contains(&"resume"));
    // The scanner has another round, in which it must not repeat itself.
    project.write("faulty.clocks", "e");
    project.report(&mut client, "faulty.clocks", Change::Changed);
    project.expect(&mut client, "faulty.clocks", &[]);
    assert!(client.finish().iter().all(|it| it["method"] != "window/showMessage"));
}

const CALLEE: &str = "class B { def work() {} }";
const CALLER: &str = "class A { def f(b:B) { b.work(); } def g() { f(new B()); } }";

#[test]
fn a_rename_waits_for_the_index_and_moves_the_file_of_a_type() {
    let project = Project::new(&[("A.x10", CALLER), ("B.x10", CALLEE)]);
    let edits = json!({ "documentChanges": true, "resourceOperations": ["rename"] });
    let mut client = project.open_in(json!({ "workspace": { "workspaceEdit": edits } }));
    client.open(&project.uri("B.x10"), 7, CALLEE);
    let mut params = document_position(&project.uri("B.x10"), 0, 6);
    params["newName"] = "C".into();
    let changes = list(client.request("textDocument/rename", params)["documentChanges"].take());
    assert_eq!(changes[0]["textDocument"], json!({ "uri": project.uri("A.x10"), "version": null }));
    assert_eq!(list(changes[0]["edits"].clone()).len(), 2);
    assert_eq!(changes[1]["textDocument"]["version"], 7);
    let moved =
        json!({ "kind": "rename", "oldUri": project.uri("B.x10"), "newUri": project.uri("C.x10") });
    assert_eq!(changes[2], moved);
    client.finish();
}

#[test]
fn the_call_hierarchy_goes_on_in_unopened_files() {
    let project = Project::new(&[("A.x10", CALLER), ("B.x10", CALLEE)]);
    let (mut client, uri) = (started(&project), project.uri("B.x10"));
    client.open(&uri, 1, CALLEE);
    let mut item = client
        .request("textDocument/prepareCallHierarchy", document_position(&uri, 0, 15))[0]
        .take();
    for caller in ["f", "g"] {
        item = client.request("callHierarchy/incomingCalls", json!({ "item": item }))[0]["from"]
            .take();
        assert_eq!((&item["name"], &item["uri"]), (&json!(caller), &json!(project.uri("A.x10"))));
    }
    client.finish();
}
