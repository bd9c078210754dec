//! `*.x10` documents, and the index of the workspace's.

use serde_json::{Value, json};

use crate::client::Client;
use crate::editor::*;
use crate::workspace::{Change, Project};

const LIBRARY: &str = "package p;\n/** A counter. */\nclass B { /* é */ def bump() {} }\n";
const USER: &str = "import p.B;\nclass A {\n  def f(b:B) { b.bump(); }\n}\n";

/// A workspace in which `A.x10` is open, once it is indexed.
fn indexed() -> (Project, Client) {
    let project = Project::new(&[("A.x10", USER), ("p/B.x10", LIBRARY), ("Z.x10", "class {}")]);
    let mut client = project.open_in(plain_capabilities("utf-16"));
    // Files are checked after all are indexed.
    assert_eq!(each(&client.published(&project.uri("Z.x10"), None), "code"), ["syntax-error"]);
    assert_eq!(client.check(&project.uri("A.x10"), USER), [Value::Null; 0]);
    (project, client)
}

fn at_bump(project: &Project) -> Value {
    document_position(&project.uri("A.x10"), 2, 18)
}

#[test]
fn names_lead_to_other_files() {
    let (project, mut client) = indexed();
    let target = client.request("textDocument/definition", at_bump(&project));
    assert_eq!(target["uri"], project.uri("p/B.x10"));
    assert_eq!(target["range"]["start"], json!({ "line": 2, "character": 22 }));

    let mut params = at_bump(&project);
    params["context"] = json!({ "includeDeclaration": true });
    let references = list(client.request("textDocument/references", params));
    assert_eq!(each(&references, "uri"), [project.uri("A.x10"), project.uri("p/B.x10")]);

    let hover =
        client.request("textDocument/hover", document_position(&project.uri("A.x10"), 2, 10));
    assert_eq!(hover["contents"]["value"], "class B\n\nin p\n\nA counter.");
    let symbols = list(client.request("workspace/symbol", json!({ "query": "bmp" })));
    assert_eq!(
        (each(&symbols, "name"), each(&symbols, "containerName")),
        (vec!["bump"], vec!["B"])
    );
    client.finish();
}

#[test]
fn the_index_follows_the_editor_and_the_disk() {
    let (project, mut client) = indexed();
    let line = |client: &mut Client| {
        client.request("textDocument/definition", at_bump(&project))["range"]["start"]["line"]
            .take()
    };
    client.open(&project.uri("p/B.x10"), 1, &format!("\n{LIBRARY}"));
    assert_eq!(line(&mut client), 3);
    client.close(&project.uri("p/B.x10"));
    assert_eq!(line(&mut client), 2);

    project.write("p/B.x10", format!("\n\n{LIBRARY}#"));
    project.report(&mut client, "p/B.x10", Change::Changed);
    while client.published(&project.uri("p/B.x10"), None).is_empty() {}
    assert_eq!(line(&mut client), 4);
    client.finish();
}

#[test]
fn an_unsaved_buffer_is_x10_by_its_language() {
    let mut client = plain();
    let text = "class A { def f() { clocked finish next; } }";
    let item = json!({ "uri": "untitled:1", "languageId": "x10", "version": 1, "text": text });
    client.notify("textDocument/didOpen", json!({ "textDocument": item }));
    let hints = client.published("untitled:1", Some(1));
    assert_eq!((each(&hints, "code"), &hints[0]["severity"]), (vec!["older-spelling"], &json!(4)));
    let fixes =
        client.actions("untitled:1", hints[0]["range"].clone(), json!({ "only": ["quickfix"] }));
    assert_eq!(
        each(&fixes, "title"),
        ["Write `Clock.advanceAll();`", "Allow `older-spelling` on this line"]
    );

    let mut params = document("untitled:1");
    params["options"] = json!({ "tabSize": 2, "insertSpaces": true });
    assert_eq!(client.request("textDocument/formatting", params), Value::Null);
    client.finish();
}

#[test]
fn indexing_shows_progress_and_does_not_wait_for_the_client() {
    let project = Project::new(&[("Z.x10", "class {}")]);
    (0..30).for_each(|n| project.write(&format!("C{n}.x10"), format!("class C{n} {{}}")));
    let mut client = project.open_in(json!({ "window": { "workDoneProgress": true } }));
    let create = client.server_request("window/workDoneProgress/create");
    assert_eq!(client.published(&project.uri("Z.x10"), None).len(), 1);

    client.send(json!({ "id": create["id"], "result": null }));
    let mut kinds = Vec::new();
    while kinds.last() != Some(&json!("end")) {
        let mut message = client.wait_for(|message| message["method"] == "$/progress");
        assert_eq!(message["params"]["token"], create["params"]["token"]);
        kinds.push(message["params"]["value"]["kind"].take());
    }
    kinds.dedup();
    assert_eq!(kinds, ["begin", "report", "end"]);
    client.finish();
}

const HANGING: &str = "class A { def f() {
  finish {
    val c = Clock.make();
    async clocked(c) { Clock.advanceAll(); }
  }
} }";

#[test]
fn a_finish_that_would_hang_is_reported_with_its_fix() {
    let (mut client, uri) = (plain(), "file:///A.x10");
    let found = client.check(uri, HANGING);
    assert_eq!((each(&found, "code"), &found[0]["severity"]), (vec!["finish-deadlock"], &json!(1)));
    let fixes = client.actions(uri, found[0]["range"].clone(), json!({ "only": ["quickfix"] }));
    assert_eq!(
        each(&fixes, "title"),
        ["Insert `c.drop();`", "Allow `finish-deadlock` on this line"]
    );

    let edit = &fixes[0]["edit"]["changes"][uri][0];
    client.edit(uri, 2, edit["range"].clone(), edit["newText"].as_str().unwrap());
    assert_eq!(client.published(uri, Some(2)), [Value::Null; 0]);
    client.finish();
}

#[test]
fn the_strict_setting_applies_at_once() {
    let (mut client, uri) = (plain(), "file:///A.x10");
    let text = "class A { def f() { val c = Clock.make(); c.resume(); c.resume(); c.drop(); } }";
    assert_eq!(client.check(uri, text), [Value::Null; 0]);
    for (is_strict, codes) in [(true, &["resume-twice"][..]), (false, &[])] {
        let settings = json!({ "settings": { "x10clocks": { "strict": is_strict } } });
        client.notify("workspace/didChangeConfiguration", settings);
        assert_eq!(each(&client.published(uri, Some(1)), "code"), codes);
    }
    client.finish();
}

#[test]
fn a_method_with_clocks_has_a_lens_and_runs() {
    let mut client = with_capabilities(json!({ "textDocument": { "codeLens": {} } }));
    let (uri, calm) =
        ("file:///A.x10", "\nclass B { def g() { Clock.make().drop(); }\ndef h() {} }");
    client.open(uri, 1, &format!("{HANGING}{calm}"));
    let lenses = list(client.request("textDocument/codeLens", document(uri)));
    let methods: Vec<_> = lenses.iter().map(|it| &it["command"]["arguments"][1]).collect();
    assert_eq!(methods, ["A.f", "B.g"]);

    let with_uri = |mut params: Value| {
        params["textDocument"] = json!({ "uri": uri });
        params
    };
    for (start, method, verdict) in [
        (json!({}), "A.f", "deadlock"),
        (json!({ "method": "g" }), "B.g", "ok"),
        (json!({ "position": { "line": 6, "character": 22 } }), "B.g", "ok"),
    ] {
        let run = client.request("x10clocks/run", with_uri(start));
        assert_eq!([&run["method"], &run["verdict"]], [method, verdict]);
    }
    assert_eq!(client.refusal("x10clocks/run", with_uri(json!({ "method": "h" }))), -32803);
    client.finish();
}
