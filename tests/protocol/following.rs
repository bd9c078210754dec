//! What is shown of one file follows changes to another.

use std::fs;

use serde_json::{Value, json};

use crate::buffer::everything;
use crate::client::Client;
use crate::editor::{self, *};
use crate::workspace::Project;

const CALLER: &str = "class Caller {
  static def run() {
    val c = Clock.make();
    Callee.work(c);
    c.advance();
  }
}
";
const KEEPS: &str = "class Callee { static def work(c:Clock) { c.advance(); } }";
const DROPS: &str = "class Callee { static def work(c:Clock) { c.drop(); } }";
const FAULT: [&str; 1] = ["use-after-drop"];

pub(crate) fn refreshing() -> Value {
    let refreshes = json!({ "refreshSupport": true });
    json!({
        "textDocument": { "diagnostic": {}, "publishDiagnostics": { "relatedInformation": true } },
        "workspace": {
            "diagnostics": refreshes,
            "inlayHint": refreshes,
            "codeLens": refreshes,
            "semanticTokens": refreshes,
        },
    })
}

/// Neovim 0.11 pulls, but cannot be told to.
pub(crate) fn like_neovim() -> Value {
    let mut capabilities = refreshing();
    capabilities["workspace"] = json!({ "inlayHint": { "refreshSupport": true } });
    capabilities
}

fn pull(client: &mut Client, uri: &str) -> Vec<Value> {
    list(client.request("textDocument/diagnostic", document(uri))["items"].take())
}

/// Waits until version 1 of an open document has these codes.
fn expect_open(client: &mut Client, uri: &str, codes: &[&str]) {
    while each(&client.published(uri, Some(1)), "code") != codes {}
}

#[test]
fn an_open_caller_follows_the_buffer_and_the_file_of_its_callee() {
    for capabilities in [json!({}), like_neovim()] {
        let project = Project::new(&[("Caller.x10", CALLER), ("Callee.x10", DROPS)]);
        let [caller, callee] = ["Caller.x10", "Callee.x10"].map(|name| project.uri(name));
        let mut client = project.open_in(capabilities.clone());
        // The first file is opened before the others are indexed.
        client.open(&caller, 1, CALLER);
        expect_open(&mut client, &caller, &FAULT);
        if capabilities == like_neovim() {
            assert!(pull(&mut client, &caller).is_empty(), "it would be shown twice");
        }
        client.open(&callee, 1, DROPS);
        client.edit(&callee, 2, everything(), KEEPS);
        expect_open(&mut client, &caller, &[]);
        client.close(&callee);
        expect_open(&mut client, &caller, &FAULT);
        fs::remove_file(project.path("Callee.x10")).unwrap();
        expect_open(&mut client, &caller, &[]);
        client.finish();
    }
}

#[test]
fn an_unopened_caller_follows_the_buffer_and_the_file_of_its_callee() {
    let project = Project::new(&[("Caller.x10", CALLER), ("Callee.x10", DROPS)]);
    let (mut client, callee) = (project.open_in(json!({})), project.uri("Callee.x10"));
    project.expect(&mut client, "Caller.x10", &FAULT);
    client.open(&callee, 1, KEEPS);
    project.expect(&mut client, "Caller.x10", &[]);
    client.close(&callee);
    project.expect(&mut client, "Caller.x10", &FAULT);
    project.write("Callee.x10", KEEPS);
    project.expect(&mut client, "Caller.x10", &[]);
    project.write("Callee.x10", DROPS);
    project.expect(&mut client, "Caller.x10", &FAULT);
    fs::remove_file(project.path("Callee.x10")).unwrap();
    project.expect(&mut client, "Caller.x10", &[]);
    client.finish();
}

#[test]
fn a_client_is_asked_to_refresh_what_differs_and_nothing_else() {
    let mut client = editor::uninitialized();
    let offered = client.initialize(json!({ "capabilities": refreshing() }));
    assert_eq!(offered["capabilities"]["diagnosticProvider"]["interFileDependencies"], true);
    let (caller, callee) = ("file:///p/Caller.x10", "file:///p/Callee.x10");
    client.open(callee, 1, KEEPS);
    client.open(caller, 1, CALLER);
    assert!(pull(&mut client, caller).is_empty());
    let hints = client.hints(caller);
    client.request("textDocument/codeLens", document(caller));
    client.request("textDocument/semanticTokens/full", document(caller));

    // These change the callee's own answers, for which an editor asks by itself.
    for version in 2..6 {
        client.edit(
            callee,
            version,
            everything(),
            &format!("{}{KEEPS}", "\n".repeat(version as usize)),
        );
        pull(&mut client, callee);
        client.hints(callee);
    }
    client.edit(callee, 6, everything(), DROPS);
    client.server_request("workspace/diagnostic/refresh");
    client.server_request("workspace/inlayHint/refresh");
    assert_eq!(each(&pull(&mut client, caller), "code"), FAULT);
    assert_ne!(client.hints(caller), hints);
    let others = client.finish();
    let is_for_tokens = |it: &Value| it["method"] == "workspace/semanticTokens/refresh";
    assert!(others.iter().all(is_for_tokens), "{others:?}");
}

#[test]
fn hints_are_refreshed_although_the_client_has_asked_again_by_chance() {
    let mut client = editor::with_capabilities(like_neovim());
    let (caller, callee) = ("file:///p/Caller.x10", "file:///p/Callee.x10");
    client.open(callee, 1, KEEPS);
    client.open(caller, 1, CALLER);
    let before = client.hints(caller);
    client.edit(callee, 2, everything(), DROPS);
    assert_ne!(client.hints(caller), before);
    client.server_request("workspace/inlayHint/refresh");
    client.finish();
}

#[test]
fn an_old_revision_sees_the_project_and_adds_nothing_to_it() {
    let project = Project::new(&[("Caller.x10", CALLER), ("Callee.x10", DROPS)]);
    let mut client = project.open_in(json!({}));
    project.expect(&mut client, "Caller.x10", &FAULT);
    let old = |name| project.uri(name).replacen("file://", "git:", 1) + "?ref=HEAD";
    let faulty =
        [("Caller.x10", CALLER), ("Callee.x10", "class Gone { ) }"), ("a.clocks", MISSING_DROP)];
    for (name, text) in faulty {
        assert!(client.check(&old(name), text).is_empty());
    }
    let target =
        client.request("textDocument/definition", document_position(&old("Caller.x10"), 3, 5));
    assert_eq!(target["uri"], project.uri("Callee.x10"));
    let symbols = list(client.request("workspace/symbol", json!({ "query": "" })));
    assert_eq!(each(&symbols, "name"), ["Callee", "work", "Caller", "run"]);
    assert_eq!(each(&client.check(&project.uri("Caller.x10"), CALLER), "code"), FAULT);
    client.finish();
}

#[test]
fn a_root_that_is_deleted_and_made_again_is_still_watched() {
    let project = Project::new(&[("up/root/a.clocks", MISSING_DROP)]);
    let params = json!({ "capabilities": {}, "rootUri": project.uri("up/root") });
    let mut client = editor::with_params(params);
    for deleted in ["up/root", "up"] {
        project.expect(&mut client, "up/root/a.clocks", &["clock-not-dropped"]);
        fs::remove_dir_all(project.path(deleted)).unwrap();
        project.expect(&mut client, "up/root/a.clocks", &[]);
        project.write("up/root/a.clocks", "nxet");
        project.expect(&mut client, "up/root/a.clocks", &["misspelled-keyword"]);
        project.write("up/root/a.clocks", MISSING_DROP);
    }
    client.finish();
}

#[cfg(unix)]
mod links {
    use std::os::unix::fs::symlink;

    use super::*;

    fn with_root(project: &Project, name: &str) -> Client {
        editor::with_params(json!({ "capabilities": {}, "rootUri": project.uri(name) }))
    }

    #[test]
    fn a_file_reached_by_two_paths_is_one_file() {
        let project = Project::new(&[("real/Caller.x10", CALLER), ("real/Callee.x10", DROPS)]);
        symlink(project.path("real"), project.path("link")).unwrap();
        for (root, other) in [("link", "real"), ("real", "link")] {
            let mut client = with_root(&project, root);
            let on_disk = format!("{root}/Caller.x10");
            let [caller, callee] =
                ["Caller", "Callee"].map(|name| project.uri(&format!("{other}/{name}.x10")));
            project.expect(&mut client, &on_disk, &FAULT);
            assert_eq!(each(&client.check(&caller, CALLER), "code"), FAULT);
            project.expect(&mut client, &on_disk, &[]);

            let definition = |client: &mut Client| {
                let at = document_position(&caller, 3, 5);
                client.request("textDocument/definition", at)["uri"].take()
            };
            assert_eq!(definition(&mut client), project.uri(&format!("{root}/Callee.x10")));
            client.open(&callee, 1, KEEPS);
            expect_open(&mut client, &caller, &[]);
            assert_eq!(definition(&mut client), callee);
            let symbols = list(client.request("workspace/symbol", json!({ "query": "Call" })));
            assert_eq!(each(&symbols, "name"), ["Callee", "Caller"]);
            client.finish();
        }
    }

    #[test]
    fn the_target_of_a_link_is_watched() {
        for (link, target) in [("root/Callee.x10", "far/lib/Callee.x10"), ("root/lib", "far/lib")] {
            let project =
                Project::new(&[("root/Caller.x10", CALLER), ("far/lib/Callee.x10", DROPS)]);
            symlink(project.path(target), project.path(link)).unwrap();
            let mut client = with_root(&project, "root");
            let mut expect = |codes| project.expect(&mut client, "root/Caller.x10", codes);
            expect(&FAULT);
            project.write("far/lib/Callee.x10", KEEPS);
            expect(&[]);
            project.write("far/lib/Callee.x10", DROPS);
            expect(&FAULT);
            fs::remove_dir_all(project.path("far")).unwrap();
            expect(&[]);
            project.write("far/lib/Callee.x10", DROPS);
            expect(&FAULT);
            fs::remove_file(project.path(link)).unwrap();
            expect(&[]);
        }
    }

    #[test]
    fn a_root_that_is_linked_elsewhere_is_followed() {
        let project = Project::new(&[("one/a.clocks", MISSING_DROP), ("two/a.clocks", "nxet")]);
        symlink("one", project.path("root")).unwrap();
        let mut client = with_root(&project, "root");
        project.expect(&mut client, "root/a.clocks", &["clock-not-dropped"]);
        for (target, code) in [("two", "misspelled-keyword"), ("one", "clock-not-dropped")] {
            symlink(target, project.path("new")).unwrap();
            fs::rename(project.path("new"), project.path("root")).unwrap();
            project.expect(&mut client, "root/a.clocks", &[code]);
        }
        // Nothing takes back the diagnostics of the new target.
        project.write("one/z.clocks", "nxet");
        project.expect(&mut client, "root/z.clocks", &["misspelled-keyword"]);
        let uri = project.uri("root/a.clocks");
        assert!(client.finish().iter().all(|message| message["params"]["uri"] != uri));
    }
}
