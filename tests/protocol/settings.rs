//! Settings, by each of the three ways that they arrive.

use serde_json::{Value, json};

use crate::client::Client;
use crate::editor::{self, *};

const REFRESH: &str = "workspace/inlayHint/refresh";
const CONFIGURATION: &str = "workspace/configuration";
const DEFAULT_LABEL: &str = "Γ={x: clock(α₁)} R={α₁} Q=∅";

fn start(workspace: Value, options: Value) -> Client {
    let capabilities = json!({ "workspace": workspace });
    let mut client = editor::with_params(
        json!({ "capabilities": capabilities, "initializationOptions": options }),
    );
    client.open(URI, 1, "let x = makeClock in\nwork;\ndrop x");
    client
}

fn refreshing() -> Value {
    json!({ "configuration": true, "inlayHint": { "refreshSupport": true } })
}

fn configure(client: &mut Client, settings: Value) {
    client.notify("workspace/didChangeConfiguration", json!({ "settings": settings }));
}

fn first_label(client: &mut Client) -> String {
    each(&client.hints(URI), "label")[0].trim_start().to_owned()
}

#[test]
fn each_setting_changes_the_hints() {
    let mut client = start(json!({}), Value::Null);
    let mut labels = |hints: Value| {
        configure(&mut client, json!({ "x10clocks": { "hints": hints } }));
        each(&client.hints(URI), "label")
            .into_iter()
            .map(|it| it.trim_start().to_owned())
            .collect::<Vec<_>>()
    };
    assert_eq!(labels(json!({ "enabled": false })).len(), 0);
    assert_eq!(labels(json!({ "lines": "changes" })).len(), 2);
    assert_eq!(labels(json!({ "lines": "all", "clockNames": "alpha" })), labels(json!({})));
    assert_eq!(labels(json!({ "gamma": false }))[0], "R={α₁} Q=∅");
    assert_eq!(labels(json!({ "registered": false }))[0], "Γ={x: clock(α₁)} Q=∅");
    assert_eq!(labels(json!({ "quiescent": false }))[0], "Γ={x: clock(α₁)} R={α₁}");
    assert!(labels(json!({ "clockNames": "variables" }))[0].contains("R={x}"));
    assert!(labels(json!({ "ascii": true }))[0].is_ascii());
    assert_eq!(labels(json!({})).len(), 3);
    client.finish();
}

#[test]
fn initialization_options_lie_under_later_settings() {
    let options = json!({ "hints": { "gamma": false } });
    for options in [json!({ "x10clocks": options }), options] {
        let mut client = start(json!({}), options);
        assert_eq!(first_label(&mut client), "R={α₁} Q=∅");
        configure(&mut client, json!({ "hints": { "quiescent": false } }));
        assert_eq!(first_label(&mut client), "R={α₁}");
        configure(&mut client, Value::Null);
        assert_eq!(first_label(&mut client), "R={α₁} Q=∅");
    }
}

#[test]
fn empty_settings_give_the_defaults() {
    let client_only = json!({ "server": { "path": "elsewhere" } });
    for empty in [Value::Null, json!({}), json!([]), json!({ "x10clocks": null }), client_only] {
        let mut client = start(json!({}), empty.clone());
        configure(&mut client, empty);
        assert_eq!(first_label(&mut client), DEFAULT_LABEL);
        client.finish();
    }
}

#[test]
fn wrong_settings_give_the_defaults_and_a_warning() {
    for (wrong, warning) in [
        (json!("fast"), "`x10clocks` = \"fast\": expected an object"),
        (json!({ "hints": true }), "`hints` = true: expected an object"),
        (json!({ "hints": { "gamma": "no" } }), "`hints.gamma` = \"no\": expected true or false"),
        (json!({ "hints": { "enabled": null } }), "`hints.enabled` = null: expected true or false"),
        (json!({ "hints": { "lines": 3 } }), "`hints.lines` = 3: expected \"all\" or \"changes\""),
        (json!({ "hints": { "gama": false } }), "`hints.gama` = false: there is no such setting"),
    ] {
        let mut client = start(json!({}), wrong.clone());
        configure(&mut client, wrong);
        assert_eq!(first_label(&mut client), DEFAULT_LABEL);
        let stderr = client.shut_down().stderr;
        assert_eq!(stderr.matches(warning).count(), 2, "{stderr}");
    }
}

#[test]
fn one_wrong_setting_leaves_the_others_in_force() {
    let mut client = start(json!({}), json!({ "hints": { "ascii": 1, "gamma": false } }));
    assert_eq!(first_label(&mut client), "R={α₁} Q=∅");
}

#[test]
fn the_latest_configuration_is_fetched_and_refreshes_the_hints() {
    let mut client = start(refreshing(), Value::Null);
    client.grants_requests = false;
    let older = client.server_request(CONFIGURATION);
    assert_eq!(older["params"]["items"][0]["section"], "x10clocks");
    configure(&mut client, Value::Null);
    let newer = client.server_request(CONFIGURATION);
    client.send(json!({ "id": newer["id"], "result": [{ "hints": { "gamma": false } }] }));
    assert_eq!(client.server_request(REFRESH).get("params"), None);

    client.send(json!({ "id": older["id"], "result": [{ "hints": { "ascii": true } }] }));
    configure(&mut client, json!({ "hints": { "gamma": false } }));
    assert_eq!(first_label(&mut client), "R={α₁} Q=∅");
    assert!(client.finish().iter().all(|message| message["method"] != REFRESH));
}

#[test]
fn the_server_registers_for_changes_where_it_can() {
    let workspace = json!({ "didChangeConfiguration": { "dynamicRegistration": true } });
    let request = start(workspace, Value::Null).server_request("client/registerCapability");
    assert_eq!(request["params"]["registrations"][0]["method"], "workspace/didChangeConfiguration");
}

#[test]
fn a_client_that_never_answers_blocks_nothing() {
    let mut client = start(refreshing(), Value::Null);
    client.grants_requests = false;
    for round in 0..300 {
        configure(&mut client, Value::Null);
        configure(&mut client, json!({ "hints": { "gamma": round % 2 == 1 } }));
    }
    assert_eq!(first_label(&mut client), DEFAULT_LABEL);
    let refresh = client.server_request(REFRESH);
    client.send(
        json!({ "id": refresh["id"], "error": { "code": REQUEST_CANCELLED, "message": "" } }),
    );
    client.assert_alive();
    assert_eq!(client.shut_down().code, Some(0));
}
