//! Inputs on which the fuzzers once failed.

use super::*;

#[test]
fn a_script_is_carried_out_and_then_undone() {
    let Script { mut text, edits } = Script::new("drop [x|long]; [|next][ e]");
    assert_eq!(text, "drop x;  e");
    let steps = edits.into_iter().map(|edit| {
        text = apply(&text, &[edit]);
        text.clone()
    });
    assert_eq!(
        steps.collect::<Vec<_>>().join("|"),
        "drop long;  e|drop long; next e|drop long; next|drop x; next|drop x; |drop x;  e"
    );
}

#[test]
fn many_blocks_are_left_open_at_one_place() {
    fixes(&format!("{}work", "(".repeat(60)));
}

#[test]
fn an_unnamed_clock_is_made_where_another_must_be_dropped() {
    fixes("let y = makeClock in async y makeClock; drop y");
}

#[test]
fn x10_is_edited_in_a_header_and_in_a_body() {
    x10("def g(#x\\y:T#) { val z = #\\a.#; }");
}

#[test]
fn x10_members_come_and_go_beside_clock_faults() {
    x10("#\\def e(c:Clock) { c.drop(); }#");
    x10("def #x\\b#(c:Long) {} #\\// more\n#");
    x10("#\\operator this() {}# val #y\\Clock# = 1;");
}

#[test]
fn a_corrected_keyword_lacks_its_operand() {
    fixes("clockked");
}

#[test]
fn broken_text_is_mended_where_a_segment_was_cut_for_its_length() {
    // One of these puts the cut after the `in`.
    for steps in 250..260 {
        reparser(&format!("{}let x = e in [|work] else", "e\n".repeat(steps)));
    }
}

#[test]
fn a_loop_advances_a_parameter_after_an_unbound_resume() {
    fixes("def h(x) = async x (repeat 2 (x; resume z; next); drop x)");
}

#[test]
fn an_unclosed_x10_block_takes_the_white_space_after_it() {
    x10("def f() { g(1 +\n");
}
