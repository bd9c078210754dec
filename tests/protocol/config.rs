//! `x10clocks.toml` applies as it changes, and `allow` comments as they are typed.

use serde_json::json;

use crate::editor::{self, *};
use crate::workspace::{Change, Project, watching};

const CONFIG: &str = "x10clocks.toml";
const OFF: &str = "[severity]\nclock-not-dropped = 'off'";
const NOT_DROPPED: [&str; 1] = ["clock-not-dropped"];
const LAX: &str = "class A { def m() { val c = Clock.make(); async clocked(c) f(); c.drop(); } }";

#[test]
fn a_change_reaches_open_and_unopened_files() {
    let project = Project::new(&[("a.clocks", MISSING_DROP), ("gen/b.clocks", MISSING_DROP)]);
    let (mut client, open) = (project.open_in(json!({})), project.uri("open.clocks"));
    project.expect(&mut client, "gen/b.clocks", &NOT_DROPPED);
    assert_eq!(each(&client.check(&open, MISSING_DROP), "code"), NOT_DROPPED);

    project.write(CONFIG, "exclude = ['gen']");
    project.expect(&mut client, "gen/b.clocks", &[]);
    project.write(CONFIG, OFF);
    project.expect(&mut client, "a.clocks", &[]);
    while !client.published(&open, Some(1)).is_empty() {}
    std::fs::remove_file(project.path(CONFIG)).unwrap();
    project.expect(&mut client, "a.clocks", &NOT_DROPPED);
}

#[test]
fn a_pulled_report_is_not_kept_across_a_change() {
    let project = Project::new(&[(CONFIG, "")]);
    let mut workspace = watching();
    workspace["diagnostics"] = json!({ "refreshSupport": true });
    let mut client =
        project.open_in(json!({ "workspace": workspace, "textDocument": { "diagnostic": {} } }));
    let uri = project.uri("a.clocks");
    client.open(&uri, 1, MISSING_DROP);
    let mut params = document(&uri);
    params["previousResultId"] =
        client.request("textDocument/diagnostic", params.clone())["resultId"].take();

    project.write(CONFIG, OFF);
    project.report(&mut client, CONFIG, Change::Changed);
    client.server_request("workspace/diagnostic/refresh");
    assert_eq!(client.request("textDocument/diagnostic", params)["items"], json!([]));
}

#[test]
fn the_editor_overrides_strictness_only_where_it_has_a_setting() {
    let project = Project::new(&[(CONFIG, "strict = true"), ("A.x10", LAX)]);
    let mut client = project.open_in(json!({}));
    project.expect(&mut client, "A.x10", &NOT_DROPPED);
    for (strict, codes) in [(json!(false), &[][..]), (json!(null), &NOT_DROPPED)] {
        let settings = json!({ "settings": { "x10clocks": { "strict": strict } } });
        client.notify("workspace/didChangeConfiguration", settings);
        project.expect(&mut client, "A.x10", codes);
    }
}

#[test]
fn a_mistake_is_shown_on_its_line_and_the_rest_applies() {
    let project = Project::new(&[(CONFIG, &format!("\nstrikt = true\n{OFF}"))]);
    let mut client = editor::plain();
    assert_eq!(client.check(&project.uri("a.clocks"), MISSING_DROP).len(), 0);
    let shown =
        client.wait_for(|it| it["params"]["uri"].as_str().is_some_and(|it| it.ends_with(CONFIG)));
    let mistake = &shown["params"]["diagnostics"][0];
    assert_eq!(mistake["message"], "there is no key `strikt`; did you mean `strict`?");
    assert_eq!(mistake["range"]["start"]["line"], 1);
}

#[test]
fn the_allow_action_silences_a_fault_in_either_language() {
    let x10 = "class A { def m() {\n  val c = Clock.make(); c.drop(); c.drop();\n} }";
    for (uri, text) in [("file:///a.clocks", "work;\n  makeClock"), ("file:///A.x10", x10)] {
        let mut client = editor::plain();
        let place = client.check(uri, text)[0]["range"].clone();
        let actions = client.actions(uri, place, json!({}));
        let allow = actions.iter().find(|it| it["title"].as_str().unwrap().starts_with("Allow"));
        let edit = &allow.unwrap()["edit"]["changes"][uri][0];
        client.edit(uri, 2, edit["range"].clone(), edit["newText"].as_str().unwrap());
        assert_eq!(client.published(uri, Some(2)).len(), 0);
    }
}

#[cfg(unix)]
#[test]
fn a_tab_or_a_line_break_stays_in_a_uri() {
    let project = Project::new(&[("a\tb/c\nd.clocks", MISSING_DROP)]);
    project.expect(&mut project.open_in(json!({})), "a\tb/c\nd.clocks", &NOT_DROPPED);
}
