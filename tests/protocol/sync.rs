//! Edits, positions and URIs.

use serde_json::{Value, json};

use crate::buffer::{ENCODINGS, apply, everything, range, span};
use crate::editor::{self, *};

#[test]
fn the_first_known_encoding_is_chosen() {
    for (offered, chosen) in [
        (json!(["utf-8", "utf-16", "utf-32"]), "utf-8"),
        (json!(["utf-7", "utf-32", "utf-16"]), "utf-32"),
        (json!(["utf-7"]), "utf-16"),
        (json!([]), "utf-16"),
    ] {
        let capabilities = json!({ "general": { "positionEncodings": offered } });
        let result = editor::uninitialized().initialize(json!({ "capabilities": capabilities }));
        assert_eq!(result["capabilities"]["positionEncoding"], chosen);
    }
}

#[test]
fn edits_beside_an_emoji_keep_text_and_ranges_right() {
    for (encoding, after_emoji) in ENCODINGS.into_iter().zip([8, 5, 4]) {
        let mut client = editor::with_capabilities(plain_capabilities(encoding));
        assert!(client.check(URI, "{-é😀-} ()").is_empty());
        let cursor = (0, after_emoji);
        client.edit(URI, 2, range(cursor, cursor), "-} let 𝑥 = makeClock in 𝑦; nxet; {-😀");
        let text = "{-é😀-} let 𝑥 = makeClock in 𝑦; nxet; {-😀-} ()";
        let diagnostics = client.published(URI, Some(2));
        assert_eq!(&text[span(text, &diagnostics[0]["range"], encoding)], "nxet", "{encoding}");
        let fixed = apply(text, &client.fix_all(URI), encoding);
        assert!(fixed.ends_with("{-😀-} (drop 𝑥)"), "{encoding}: {fixed}");
    }
}

#[test]
fn a_column_inside_a_character_means_its_start() {
    for (encoding, inside) in [("utf-8", 3), ("utf-8", 5), ("utf-16", 3)] {
        let mut client = editor::with_capabilities(plain_capabilities(encoding));
        client.check(URI, "{-😀-}");
        client.edit(URI, 2, range((0, inside), (0, inside)), "-} nxet {-");
        assert_eq!(client.published(URI, Some(2))[0]["range"], range((0, 5), (0, 9)));
    }
}

#[test]
fn every_kind_of_line_end_gives_the_same_positions() {
    let mut client = editor::plain();
    let mut answers = |text: &str| {
        client.check(URI, text);
        client.edit(URI, 2, range((1, 99), (2, 0)), "\nresume x;\n");
        (client.published(URI, Some(2)), client.hints(URI))
    };
    let with_lf = answers(MISSING_DROP);
    assert_eq!(each(&with_lf.0, "code"), ["resume-twice", "clock-not-dropped"]);
    assert_eq!(answers(&MISSING_DROP.replace('\n', "\r\n")), with_lf);
    assert_eq!(answers(&MISSING_DROP.replace('\n', "\r")), with_lf);
    assert_eq!(answers("let x = makeClock in\rresume x;\r\nnext\n"), with_lf);
}

#[test]
fn unicode_separators_end_no_line() {
    let diagnostics = editor::plain().check(URI, "{-\u{2028}\u{85}\u{b}\u{c}-} nxet");
    assert_eq!(diagnostics[0]["range"], range((0, 9), (0, 13)));
}

#[test]
fn fixes_use_the_line_ends_of_the_file() {
    let mut client = editor::plain();
    for line_end in ["\n", "\r\n", "\r"] {
        let text = MISSING_DROP.replace('\n', line_end);
        client.check(URI, &text);
        assert_eq!(apply(&text, &client.fix_all(URI), "utf-16"), CLEAN.replace('\n', line_end));
    }
}

#[test]
fn a_byte_order_mark_in_the_buffer_takes_a_column_and_no_more() {
    let diagnostics = editor::plain().check(URI, "\u{feff}nxet");
    assert_eq!(each(&diagnostics, "code"), ["misspelled-keyword"]);
    assert_eq!(diagnostics[0]["range"], range((0, 1), (0, 5)));
}

#[test]
fn positions_past_the_end_are_clamped() {
    let mut client = editor::plain();
    client.check(URI, MISSING_DROP);
    let past_the_line = range((2, 500), (2, u32::MAX));
    let at_the_end = client.actions(URI, range((2, 4), (2, 4)), json!({}));
    assert!(!at_the_end.is_empty());
    assert_eq!(client.actions(URI, past_the_line.clone(), json!({})), at_the_end);
    assert!(client.hints_in(URI, range((70, 0), (u32::MAX, 0))).is_empty());

    client.edit(URI, 2, past_the_line, ";");
    client.edit(URI, 3, range((u32::MAX, 3), (90, 0)), "drop x\n");
    assert!(client.published(URI, Some(3)).is_empty());
    client.check("untitled:fresh", CLEAN);
    assert_eq!(client.hints(URI), client.hints("untitled:fresh"));
}

#[test]
fn the_changes_of_one_notification_apply_in_turn() {
    let mut client = editor::plain();
    client.check(URI, "(((");
    let changes = json!([
        { "text": "resume x;\nnext\n" },
        { "range": range((0, 0), (0, 0)), "text": "let x = makeClock in\n" },
        { "range": range((2, 4), (2, 4)), "text": ";\ndrop x" },
    ]);
    client.change(URI, 7, changes);
    assert!(client.published(URI, Some(7)).is_empty());
    assert_eq!(client.hints(URI).len(), 4);
}

#[test]
fn a_flood_of_edits_is_applied_in_order() {
    let mut client = editor::plain();
    client.check(URI, "");
    let text = "let x = makeClock in drop x; ".repeat(70) + "nxet";
    for (column, character) in (0..).zip(text.chars()) {
        let cursor = (0, column);
        client.edit(URI, column as i32 + 2, range(cursor, cursor), &character.to_string());
    }
    let diagnostics = client.published(URI, Some(text.len() as i32 + 1));
    assert_eq!(each(&diagnostics, "code"), ["misspelled-keyword"]);
    assert_eq!(&text[span(&text, &diagnostics[0]["range"], "utf-16")], "nxet");
    let versions = client.finish().into_iter().map(|message| message["params"]["version"].as_i64());
    assert!(versions.is_sorted_by(|earlier, later| earlier < later));
}

#[test]
fn spellings_of_one_uri_are_one_document() {
    for (opened, edited) in [
        ("file:///caf%c3%a9/a.clocks", "file:///caf%C3%A9/a.clocks"),
        ("file:///c%3A/a.clocks", "file:///C:/a.clocks"),
        ("file:///a+b%20c.clocks", "file:///a%2Bb%20c.clocks"),
    ] {
        let mut client = editor::plain();
        client.check(opened, CLEAN);
        client.edit(edited, 2, everything(), MISSING_DROP);
        let diagnostics = client.published(opened, Some(2));
        assert_eq!(diagnostics[0]["relatedInformation"][0]["location"]["uri"], opened);
        assert!(client.fix_all(edited)["edit"]["changes"][opened].is_array());
        client.close(edited);
        assert!(client.published(opened, None).is_empty());
    }
}

#[test]
fn every_feature_works_without_a_file() {
    let mut client = editor::plain();
    for uri in ["untitled:Untitled-1", "vfs:/a.clocks?ref=1", "vfs:/a.clocks?ref=2", "vfs://h/a"] {
        let diagnostics = client.check(uri, MISSING_DROP);
        assert_eq!(each(&diagnostics, "code"), ["clock-not-dropped"]);
        assert_eq!(client.hints(uri).len(), 3);
        let actions = client.actions(uri, diagnostics[0]["range"].clone(), json!({}));
        assert_eq!(apply(MISSING_DROP, &actions[0], "utf-16"), CLEAN);
        assert!(actions[0]["edit"]["changes"][uri].is_array());
    }
    client.finish();
}

#[test]
fn a_document_that_is_not_open_has_no_answers() {
    let mut client = editor::plain();
    client.edit(URI, 2, everything(), MISSING_DROP);
    client.close(URI);
    let params = action_params(URI, everything(), json!({}));
    assert_eq!(client.request("textDocument/codeAction", params), Value::Null);
    let exit = client.shut_down();
    assert!(exit.stderr.contains("main.clocks, which is not open"), "{}", exit.stderr);
    assert!(exit.unclaimed.is_empty());
}

#[test]
fn positions_that_fit_no_integer_are_clamped_too() {
    let mut client = editor::plain();
    client.check(URI, "nxet");
    let start = json!({ "line": -1, "character": -1 });
    let end = json!({ "line": 1u64 << 53, "character": f64::MAX });
    client.edit(URI, 2, json!({ "start": start, "end": end }), MISSING_DROP);
    assert_eq!(each(&client.published(URI, Some(2)), "code"), ["clock-not-dropped"]);
}

#[test]
fn positions_are_right_all_along_a_huge_line() {
    const STEP: &str = "{-é😀-}w;";
    for (encoding, width) in ENCODINGS.into_iter().zip([12, 9, 8]) {
        let mut client = editor::with_capabilities(plain_capabilities(encoding));
        assert!(client.check(URI, &format!("\n{}w", STEP.repeat(30_000))).is_empty());
        for (version, steps) in (2..).step_by(2).zip((0..30_000).step_by(1499)) {
            let (start, end) = ((1, steps * width), (1, steps * width + 4));
            client.edit(URI, version, range(start, start), "nxet;");
            assert_eq!(client.published(URI, Some(version))[0]["range"], range(start, end));
            client.edit(URI, version + 1, range(start, (1, end.1 + 1)), "");
            assert!(client.published(URI, Some(version + 1)).is_empty());
        }
        assert_eq!(client.hints(URI)[0]["position"]["character"], 30_000 * width + 1);
    }
}
