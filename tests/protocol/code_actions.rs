//! Quick fixes and fix-all.

use serde_json::{Value, json};

use crate::buffer::{apply, everything, range};
use crate::client::Client;
use crate::editor::{self, *};

const FIX_ALL: &str = "source.fixAll.x10clocks";

fn on_the_fault() -> Value {
    range((2, 2), (2, 2))
}

fn capable_client() -> Client {
    let mut capabilities = plain_capabilities("utf-16");
    let actions = &mut capabilities["textDocument"]["codeAction"];
    actions["isPreferredSupport"] = json!(true);
    actions["dataSupport"] = json!(true);
    actions["resolveSupport"] = json!({ "properties": ["edit"] });
    capabilities["workspace"] = json!({ "workspaceEdit": { "documentChanges": true } });
    editor::with_capabilities(capabilities)
}

#[test]
fn a_quick_fix_names_its_diagnostic_and_mends_it() {
    let mut client = editor::plain();
    let diagnostics = client.check(URI, MISSING_DROP);
    let mut actions = client.actions(URI, on_the_fault(), json!({ "triggerKind": 1 }));
    assert_eq!(each(&actions, "kind"), ["quickfix", "quickfix", FIX_ALL]);
    assert_eq!(actions.remove(1)["title"], "Allow `clock-not-dropped` on this line");
    assert_eq!(actions[0]["diagnostics"], json!(diagnostics));
    for action in &actions {
        assert_eq!(apply(MISSING_DROP, action, "utf-16"), CLEAN);
        assert_eq!((action.get("isPreferred"), action.get("data")), (None, None));
        assert_eq!(action["edit"].get("documentChanges"), None);
    }
}

#[test]
fn a_capable_client_gets_preferences_and_versions() {
    let mut client = capable_client();
    client.open(URI, 42, MISSING_DROP);
    let fix = client.actions(URI, on_the_fault(), json!({})).remove(0);
    assert_eq!(fix["isPreferred"], true);
    let document = &fix["edit"]["documentChanges"][0]["textDocument"];
    assert_eq!(*document, json!({ "uri": URI, "version": 42 }));
    assert_eq!(apply(MISSING_DROP, &fix, "utf-16"), CLEAN);
}

#[test]
fn fix_all_is_resolved_against_the_latest_text() {
    let mut client = capable_client();
    client.open(URI, 1, MISSING_DROP);
    let offer = client.actions(URI, on_the_fault(), json!({})).pop().unwrap();
    assert_eq!((&offer["kind"], offer.get("edit")), (&json!(FIX_ALL), None));

    client.edit(URI, 2, range((0, 0), (0, 0)), "\n");
    let resolved = client.request("codeAction/resolve", offer);
    assert_eq!(resolved["edit"]["documentChanges"][0]["textDocument"]["version"], 2);
    assert_eq!(apply(&format!("\n{MISSING_DROP}"), &resolved, "utf-16"), format!("\n{CLEAN}"));
}

#[test]
fn away_from_a_fault_fix_all_is_offered_only_on_demand() {
    let mut client = capable_client();
    client.open(URI, 1, &format!("// heading\n\n{MISSING_DROP}"));
    let mut kinds =
        |context| each(&client.actions(URI, range((0, 3), (0, 3)), context), "kind").join(" ");
    assert_eq!(kinds(json!({ "triggerKind": 2 })), "");
    assert_eq!(kinds(json!({ "triggerKind": 1 })), FIX_ALL);
    assert_eq!(kinds(json!({ "triggerKind": 2, "only": ["source.fixAll"] })), FIX_ALL);
}

#[test]
fn a_clean_file_has_no_actions() {
    let mut client = capable_client();
    client.open(URI, 1, CLEAN);
    for context in [json!({ "triggerKind": 1 }), json!({ "only": ["source.fixAll"] })] {
        assert_eq!(client.actions(URI, everything(), context), [] as [Value; 0]);
    }
}

#[test]
fn only_filters_by_the_hierarchy_of_kinds() {
    let mut client = editor::plain();
    client.check(URI, MISSING_DROP);
    let cases: [(&[&str], &[&str]); 9] = [
        (&["quickfix"], &["quickfix"]),
        (&["source"], &[FIX_ALL]),
        (&["source.fixAll"], &[FIX_ALL]),
        (&[FIX_ALL], &[FIX_ALL]),
        (&["source", "quickfix"], &["quickfix", FIX_ALL]),
        (&[""], &["quickfix", FIX_ALL]),
        (&["source.fix", "quick"], &[]),
        (&["source.fixAll.ruff", "quickfix.other"], &[]),
        (&["refactor"], &[]),
    ];
    for (only, expected) in cases {
        let actions = client.actions(URI, on_the_fault(), json!({ "only": only }));
        let mut kinds = each(&actions, "kind");
        kinds.dedup();
        assert_eq!(kinds, expected, "{only:?}");
    }
}

#[test]
fn several_fixes_at_one_place_never_overlap() {
    let text = "let x = makeClock in let y = makeClock in async x y next";
    let mut client = editor::plain();
    assert!(client.check(URI, text).len() >= 3);
    let fixed = apply(text, &client.fix_all(URI), "utf-16");
    assert_eq!(client.check(URI, &fixed), [] as [Value; 0], "{fixed}");
}

#[test]
fn moving_the_cursor_never_computes_fix_all() {
    let mut client = editor::plain();
    client.check(URI, MISSING_DROP);
    let actions = client.actions(URI, on_the_fault(), json!({ "triggerKind": 2 }));
    assert_eq!(each(&actions, "kind"), ["quickfix", "quickfix"]);
}

#[test]
fn allowing_a_code_is_offered_once_after_the_safe_fixes_and_never_preferred() {
    let text = "let x = makeClock in\nresume x; resume x; resume x;\ndrop x";
    let mut client = capable_client();
    let diagnostics = client.check(URI, text);
    assert_eq!(each(&diagnostics, "code"), ["resume-twice"; 2]);
    let actions = client.actions(URI, range((1, 0), (1, 0)), json!({ "only": ["quickfix"] }));
    assert!(actions.is_sorted_by_key(|action| action["isPreferred"] != true));
    let is_allow = |action: &&Value| action["title"] == "Allow `resume-twice` on this line";
    let [allow] = actions.iter().filter(is_allow).collect::<Vec<_>>()[..] else {
        panic!("{actions:?}")
    };
    assert_eq!(allow["isPreferred"], false);
    assert_eq!(allow["diagnostics"], json!(diagnostics));
    assert_eq!(client.check(URI, &apply(text, allow, "utf-16")), [] as [Value; 0]);
}

#[test]
fn a_fix_in_a_long_file_is_tried_when_it_is_chosen() {
    let text = format!("{MISSING_DROP}{}", "// filler\n".repeat(15_000));
    let mut client = capable_client();
    client.open(URI, 1, &text);
    let mut first = |trigger: u8| {
        let context = json!({ "triggerKind": trigger, "only": ["quickfix"] });
        client.actions(URI, on_the_fault(), context).remove(0)
    };
    let (invoked, automatic) = (first(1), first(2));
    assert_eq!(invoked["isPreferred"], true);
    assert_eq!((&automatic["isPreferred"], automatic.get("edit")), (&json!(false), None));
    assert_eq!(client.request("codeAction/resolve", automatic.clone())["edit"], invoked["edit"]);

    client.edit(URI, 2, range((0, 0), (0, 0)), "\n");
    let stale = client.start("codeAction/resolve", automatic);
    assert_eq!(client.response(stale)["error"]["code"], -32801);
}
