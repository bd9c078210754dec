//! The hints of a range, and their tooltips.

use serde_json::{Value, json};

use crate::buffer::{line_and_column, places, range};
use crate::client::Client;
use crate::editor::{self, *};

/// Its last line has a Γ too long for a label.
fn many_names() -> String {
    (0..40).map(|index| format!("let name{index} = () in\n")).collect::<String>() + "work"
}

const COMMENTED: &str = "let x = makeClock in // made\n\n\tresume x;\ndrop x";

/// Where each hint is, and its label.
fn placed(client: &mut Client) -> Vec<String> {
    let describe = |hint: &Value| {
        assert_eq!(hint["paddingLeft"], true);
        format!("{:?} |{}", line_and_column(&hint["position"]), hint["label"].as_str().unwrap())
    };
    client.hints(URI).iter().map(describe).collect()
}

#[test]
fn hints_end_their_lines_and_are_padded_to_a_column() {
    let mut client = editor::plain();
    client.check(URI, COMMENTED);
    let expected = [
        "(0, 28) |    Γ={x: clock(α₁)} R={α₁} Q=∅",
        "(2, 10) |   Γ={x: clock(α₁)} R={α₁} Q={α₁}  ← Q+α₁",
        "(3, 6) |          Γ={x: clock(α₁)} R=∅ Q=∅  ← R−α₁",
    ];
    assert_eq!(placed(&mut client), expected);
}

#[test]
fn the_full_layout_follows_the_code_directly() {
    let options = json!({ "hints": { "layout": "full" } });
    let mut client =
        editor::with_params(json!({ "capabilities": {}, "initializationOptions": options }));
    client.check(URI, COMMENTED);
    let expected = [
        "(0, 20) |Γ={x: clock(α₁)} R={α₁} Q=∅",
        "(2, 10) |Γ={x: clock(α₁)} R={α₁} Q={α₁}",
        "(3, 6) |Γ={x: clock(α₁)} R=∅ Q=∅",
    ];
    assert_eq!(placed(&mut client), expected);
}

#[test]
fn a_tab_is_as_wide_as_the_document_or_else_the_settings_say() {
    let capabilities = json!({ "workspace": { "inlayHint": { "refreshSupport": true } } });
    let options = json!({ "hints": { "tabSize": 8 } });
    let mut client = editor::with_params(
        json!({ "capabilities": capabilities, "initializationOptions": options }),
    );
    client.check(URI, "\t\ta;\nb");
    let paddings = |client: &mut Client| -> Vec<_> {
        each(&client.hints(URI), "label").iter().map(|it| it.find('Γ').unwrap()).collect()
    };
    assert_eq!(paddings(&mut client), [2, 19]);
    for size in [json!(2), json!(0), json!("wide")] {
        client.notify(
            "x10clocks/tabSize",
            json!({ "textDocument": { "uri": URI }, "tabSize": size }),
        );
        assert_eq!(paddings(&mut client), [2, 7]);
    }
    client.server_request("workspace/inlayHint/refresh");
    assert!(client.shut_down().stderr.contains("ignoring the tab size 0: expected a whole number"));
}

#[test]
fn a_range_gives_the_full_answer_filtered() {
    let text = "let x = makeClock in // é\r\nasync x (\n\n  resume x; drop x\n);\rdrop x";
    let places = places(text, "utf-16");
    let mut client = editor::plain();
    client.check(URI, text);
    let all = client.hints(URI);
    assert_eq!(all.len(), 5);
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..200 {
        let [a, b] = [(); 2].map(|()| random.choice(&places).unwrap().1);
        let (start, end) = (a.min(b), a.max(b));
        let inside = |hint: &&Value| (start..=end).contains(&line_and_column(&hint["position"]));
        let expected: Vec<_> = all.iter().filter(inside).cloned().collect();
        assert_eq!(client.hints_in(URI, range(start, end)), expected, "{start:?}..{end:?}");
    }
}

#[test]
fn a_tooltip_is_sent_at_once_or_resolved_as_the_client_can() {
    let mut eager = editor::plain();
    eager.check(URI, &many_names());
    let tooltip = eager.hints(URI).pop().unwrap()["tooltip"].take();
    let whole = tooltip.as_str().expect("a tooltip is plain text, not Markdown");
    assert!((0..40).all(|index| whole.contains(&format!("name{index}:"))), "{whole}");

    let support = json!({ "resolveSupport": { "properties": ["tooltip"] } });
    let mut lazy = editor::with_capabilities(json!({ "textDocument": { "inlayHint": support } }));
    lazy.check(URI, &many_names());
    let hint = lazy.hints(URI).pop().unwrap();
    assert_eq!(hint.get("tooltip"), None);
    assert_eq!(lazy.request("inlayHint/resolve", hint.clone())["tooltip"], tooltip);

    lazy.edit(URI, 2, range((0, 0), (0, 0)), "\n");
    assert_eq!(lazy.request("inlayHint/resolve", hint.clone()), hint);
}

#[test]
fn a_resolved_tooltip_is_whole_and_in_the_chosen_notation() {
    const NAMES: u32 = 10_000;
    let support = json!({ "resolveSupport": { "properties": ["tooltip"] } });
    let mut client = editor::with_params(json!({
        "capabilities": { "textDocument": { "inlayHint": support } },
        "initializationOptions": { "hints": { "ascii": true, "lines": "changes" } },
    }));
    let text: String = (0..NAMES).map(|index| format!("let name{index} = () in\n")).collect();
    client.check(URI, &(text + "work"));
    let hint = client.hints_in(URI, range((NAMES - 1, 0), (NAMES, 0))).remove(0);
    assert!(hint["label"].as_str().unwrap().len() < 200, "{hint}");
    let gamma: Vec<_> = (0..NAMES).map(|index| format!("name{index}: unit")).collect();
    let whole = format!("G={{{}}} R={{}} Q={{}}", gamma.join(", "));
    assert!(client.request("inlayHint/resolve", hint)["tooltip"] == whole);
}
