//! Panics, cancellation, and edits that overtake requests, through the debug build's probes.

use serde_json::json;

use crate::buffer::{everything, range};
use crate::editor::{self, *};
use crate::workspace::Project;

const RUN_UNTIL_EDITED: &str = "x10clocks/debug/runUntilEdited";
/// A text whose diagnostics take for ever.
const STALL: &str = "// x10clocks/debug/stall";
const X10_URI: &str = "file:///project/Main.x10";
const INTERNAL_ERROR: i64 = -32603;

/// More than may run at a time for one document, so that some of them wait.
const CROWD: usize = 40;

#[test]
fn a_panic_in_a_query_or_a_handler_is_an_internal_error() {
    let mut client = editor::plain();
    client.check(URI, MISSING_DROP);
    for uri in [URI, "untitled:not-open"] {
        assert_eq!(client.refusal("x10clocks/debug/panic", json!({ "uri": uri })), INTERNAL_ERROR);
    }
    client.edit(URI, 2, range((2, 4), (2, 4)), "; drop x");
    assert!(client.published(URI, Some(2)).is_empty());
    let exit = client.shut_down();
    assert_eq!(exit.code, Some(0));
    assert!(
        exit.stderr.contains("a query was asked") && exit.stderr.contains("a handler was asked")
    );
}

#[test]
fn cancelling_requests_stops_their_work() {
    for uri in [URI, X10_URI] {
        let mut client = editor::plain();
        client.check(uri, "");
        let ids = [(); CROWD].map(|()| client.start(RUN_UNTIL_EDITED, json!({ "uri": uri })));
        // By now some are running.
        client.assert_alive();
        for id in ids.into_iter().rev() {
            client.cancel(id);
            assert_eq!(client.error_code(id), REQUEST_CANCELLED);
        }
        // It gets a turn only if one of those has stopped.
        assert!(client.hints(uri).is_empty());
        assert!(client.finish().is_empty());
    }
}

#[test]
fn a_slow_document_delays_no_other() {
    for (slow, other) in [(URI, "file:///other.clocks"), (X10_URI, "file:///Other.x10")] {
        let mut client = editor::plain();
        client.open(slow, 1, STALL);
        for _ in 0..10 * CROWD {
            client.start(RUN_UNTIL_EDITED, json!({ "uri": slow }));
        }
        assert_eq!(each(&client.check(other, ")"), "code"), ["syntax-error"]);
        assert_eq!(client.request("textDocument/foldingRange", document(other)), json!([]));
    }
}

#[test]
fn an_endless_request_at_the_cursor_does_not_keep_diagnostics_back() {
    let mut client = editor::plain();
    client.check(URI, "");
    client.start(RUN_UNTIL_EDITED, json!({ "uri": URI }));
    let text = "class Main { def m() { val c = Clock.make(); c.drop(); c.advance(); } }";
    assert_eq!(each(&client.check(X10_URI, text), "code"), ["use-after-drop"]);
}

#[test]
fn slow_files_do_not_hold_up_the_scan() {
    let project = Project::new(&[("a.clocks", STALL), ("b.x10", STALL), ("c.x10", ")")]);
    let mut client = project.open_in(json!({}));
    project.expect(&mut client, "c.x10", &["syntax-error"]);
    project.write("d.clocks", ")");
    project.expect(&mut client, "d.clocks", &["syntax-error"]);
    project.write("b.x10", ")");
    project.expect(&mut client, "b.x10", &["syntax-error"]);
}

#[test]
fn a_change_to_another_file_repeats_a_request_and_does_not_fail_it() {
    let (mut client, other) = (editor::plain(), "file:///Other.x10");
    client.check(X10_URI, "");
    let id = client.start(RUN_UNTIL_EDITED, json!({ "uri": X10_URI }));
    client.check(other, "");
    for version in 2..10 {
        client.edit(other, version, everything(), &format!("class C{version} {{}}"));
        client.published(other, Some(version));
    }
    client.cancel(id);
    assert_eq!(client.error_code(id), REQUEST_CANCELLED);
    client.finish();
}

#[test]
fn an_edit_or_a_close_stops_running_and_waiting_requests() {
    let mut client = editor::plain();
    client.check(URI, CLEAN);
    for closes in [false, true] {
        let ids = [(); CROWD].map(|()| client.start(RUN_UNTIL_EDITED, json!({ "uri": URI })));
        if closes {
            client.close(URI);
        } else {
            client.edit(URI, 2, range((0, 0), (0, 0)), " ");
        }
        for id in ids {
            assert_eq!(client.error_code(id), CONTENT_MODIFIED);
        }
    }
    client.finish();
}

#[test]
fn a_completion_that_the_next_letter_overtakes_is_answered() {
    let mut client = editor::plain();
    client.check(URI, "l");
    for _ in 0..CROWD {
        client.start(RUN_UNTIL_EDITED, json!({ "uri": URI }));
    }
    let id = client.start("textDocument/completion", document_position(URI, 0, 1));
    client.edit(URI, 2, range((0, 1), (0, 1)), "e");
    let items = list(client.response(id)["result"]["items"].clone());
    let keyword = items.iter().find(|it| it["label"] == "let").unwrap();
    assert_eq!(keyword["textEdit"]["range"], range((0, 0), (0, 1)));
    client.finish();
}

#[test]
fn a_slow_request_holds_up_neither_other_requests_nor_exit() {
    let mut client = editor::plain();
    client.check(URI, CLEAN);
    client.start(RUN_UNTIL_EDITED, json!({ "uri": URI }));
    assert_eq!(client.hints(URI).len(), 4);
    client.assert_alive();
    client.finish();
}

#[test]
fn diagnostics_that_were_overtaken_are_not_published() {
    let mut client = editor::plain();
    client.check(URI, CLEAN);
    client.edit(URI, 2, everything(), STALL);
    client.edit(URI, 3, everything(), CLEAN);
    assert!(client.published(URI, Some(3)).is_empty());
    assert!(client.finish().iter().all(|message| message["params"]["uri"] != URI));
}

#[test]
fn a_pull_that_was_overtaken_asks_to_be_repeated() {
    let mut client = editor::with_capabilities(json!({ "textDocument": { "diagnostic": {} } }));
    client.open(URI, 1, CLEAN);
    for _ in 0..CROWD {
        client.start(RUN_UNTIL_EDITED, json!({ "uri": URI }));
    }
    let id = client.start("textDocument/diagnostic", document(URI));
    client.edit(URI, 2, everything(), MISSING_DROP);
    let error = client.response(id)["error"].take();
    assert_eq!(error["code"], SERVER_CANCELLED);
    assert_eq!(error["data"], json!({ "retriggerRequest": true }));
}

#[test]
fn a_panic_in_an_edit_loses_no_text() {
    const POISON: &str = "x10clocks/debug/panic\n";
    let (top, first_line) = (range((0, 0), (0, 0)), range((0, 0), (1, 0)));
    let mut client = editor::plain();
    let expected = client.check(URI, MISSING_DROP);
    client.edit(URI, 2, top, POISON);
    let refusal = client.published(URI, Some(2));
    assert!(
        each(&refusal, "message")[0].starts_with("this file is not checked: x10clocks hit a bug")
    );
    client.edit(URI, 3, first_line, "");
    assert_eq!(client.published(URI, Some(3)), expected);

    // Here only the edit fails, and the document is built again at once.
    let changes = json!([
        { "range": range((3, 0), (3, 0)), "text": POISON },
        { "range": range((3, 0), (3, 0)), "text": "; drop x // " },
    ]);
    client.change(URI, 4, changes);
    assert_eq!(client.published(URI, Some(4)), [] as [serde_json::Value; 0]);
    assert_eq!(client.shut_down().stderr.matches("an edit was asked to panic").count(), 3);
}

#[test]
fn hints_that_are_overtaken_by_a_setting_follow_it() {
    let mut client = editor::plain();
    client.check(URI, MISSING_DROP);
    let crowd: Vec<_> =
        (0..CROWD).map(|_| client.start(RUN_UNTIL_EDITED, json!({ "uri": URI }))).collect();
    let waiting = client.start("textDocument/inlayHint", document_range(URI, everything()));
    let settings = json!({ "hints": { "enabled": false } });
    client.notify("workspace/didChangeConfiguration", json!({ "settings": settings }));
    crowd.into_iter().for_each(|id| client.cancel(id));
    assert_eq!(client.response(waiting)["result"], json!([]));
}
