use expect_test::{Expect, expect};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use syntax::clocks::Parse;

use super::{FormatError, FormatOptions, format};
use crate::calculus::features::fixture::{apply, on_large_stack};
use crate::fuzzing::content;

#[track_caller]
fn formatted_with(text: &str, options: FormatOptions) -> String {
    apply(text, &format(&Parse::new(text), options).unwrap())
}

#[track_caller]
fn formatted(text: &str) -> String {
    let once = formatted_with(text, FormatOptions::default());
    assert_eq!(format(&Parse::new(&once), FormatOptions::default()), Ok(Vec::new()), "{once}");
    once
}

#[track_caller]
fn check(text: &str, expected: Expect) {
    expected.assert_eq(&formatted(text));
}

#[test]
fn spaces_are_made_regular() {
    assert_eq!(
        formatted(
            "def  f ( a ,b )=( resume\na ;next );let x=makeClock in async x,x( call f ( x x ) )"
        ),
        "def f(a, b) = (resume a; next);\nlet x = makeClock in async x, x (call f(x x))\n"
    );
    assert_eq!(formatted("repeat 3(\n\n)"), "repeat 3 ()\n");
    assert_eq!(formatted(" \n\n"), "");
}

#[test]
fn deliberate_lines_and_single_blank_lines_stay() {
    check(
        "\n\nfinish\nlet c = makeClock in\n(\n\ne1;\nresume c; next;\n\n\n\ndrop c;\n\n)\n\n",
        expect![[r#"
            finish
              let c = makeClock in (
                e1;
                resume c; next;

                drop c;
              )
        "#]],
    );
}

#[test]
fn a_step_of_several_lines_shares_none_of_them() {
    check(
        "let x = makeClock in e0; async x (resume x;\nnext; drop x); drop x",
        expect![[r#"
        let x = makeClock in
        e0;
        async x (
          resume x;
          next; drop x
        );
        drop x
    "#]],
    );
}

#[test]
fn a_closer_may_stay_on_the_last_step_but_not_on_another_closer() {
    check(
        "finish (\nasync (\ne1);\nasync (\ne2\n))",
        expect![[r#"
        finish (
          async (
            e1);
          async (
            e2
          )
        )
    "#]],
    );
}

#[test]
fn branches_and_loops() {
    check(
        "if p (\ne1\n)\nelse if q (\ne2\n) else\n(\ne3\n);\nif p\ne1 else e2;\nif p e1\nelse e2;\nwhile p\nrepeat 2 e1",
        expect![[r#"
            if p (
              e1
            ) else if q (
              e2
            ) else (
              e3
            );
            if p
              e1
            else e2;
            if p e1
            else e2;
            while p
              repeat 2 e1
        "#]],
    );
}

#[test]
fn values_and_chains_of_lets() {
    check(
        "let x = e0;\nmakeClock in\nfinish let a = x in let b = a in (\ne1\n);\nfinish let c = x in (\ne2\n)",
        expect![[r#"
            let x =
              e0;
              makeClock
            in
            finish
              let a = x in
              let b = a in (
                e1
              );
            finish let c = x in (
              e2
            )
        "#]],
    );
}

#[test]
fn a_long_line_is_broken_from_the_outside_in() {
    let text = "let x = makeClock in (async x (resume x; next; drop x); resume x; next; drop x)";
    let narrow = FormatOptions { line_width: 40, ..FormatOptions::default() };
    expect![[r#"
        let x = makeClock in (
          async x (resume x; next; drop x);
          resume x;
          next;
          drop x
        )
    "#]]
    .assert_eq(&formatted_with(text, narrow));
}

#[test]
fn comments_stay_where_they_are() {
    check(
        "// top  \n\n\nasync// why\n(//first\n// own line\ne1{- a -};{- b\n  c -}\n{- d -}e2\n// last\n)\n// end",
        expect![[r#"
            // top

            async // why
              ( //first
                // own line
                e1 {- a -}; {- b
              c -}
                {- d -} e2
                // last
              )
            // end
        "#]],
    );
}

#[test]
fn a_listing_of_the_paper_keeps_its_column_of_states() {
    check(
        "  //activity a1
  let x = makeClock in (          // R={x}
    async x (   //activity a2     // R={x}
       let y = x in (             // R={x},
                                  // y is x
         resume x;              // Q={x}
         drop y)                  // R={}
     );                           // R={x}
    drop x)                       // R={}",
        expect![[r#"
            //activity a1
            let x = makeClock in (          // R={x}
              async x (   //activity a2     // R={x}
                let y = x in (              // R={x},
                                            // y is x
                  resume x;                 // Q={x}
                  drop y)                   // R={}
              );                            // R={x}
              drop x)                       // R={}
        "#]],
    );
}

#[test]
fn a_column_of_comments_gives_way_to_code() {
    check(
        "finish (\nresume x; // a\nnext;     // b\n\ne1  // c\n)",
        expect![[r#"
        finish (
          resume x; // a
          next;     // b

          e1  // c
        )
    "#]],
    );
}

#[test]
fn line_ends_and_a_byte_order_mark_are_kept() {
    assert_eq!(formatted("\u{feff} (a;\r\nb)"), "\u{feff}(\r\n  a;\r\n  b\r\n)\r\n");
    assert_eq!(formatted("a; \r\r\rb;\u{a0}\nc"), "a;\r\rb;\nc\r");
}

#[test]
fn indentation_follows_the_options() {
    let with = |indent_width, use_tabs| {
        let options = FormatOptions { indent_width, use_tabs, ..FormatOptions::default() };
        formatted_with("finish\nasync\ne", options)
    };
    assert_eq!(with(4, false), "finish\n    async\n        e\n");
    assert_eq!(with(4, true), "finish\n\tasync\n\t\te\n");
    assert_eq!(with(0, false), "finish\n async\n  e\n");
}

#[test]
fn edits_touch_only_what_changes() {
    let edits = format(&Parse::new("finish (\n e1 ;\n  e2\n)\n"), FormatOptions::default());
    let edits: Vec<_> =
        edits.unwrap().iter().map(|it| format!("{:?}{:?}", it.range, it.text)).collect();
    assert_eq!(edits, [r#"10..10" ""#, r#"12..13"""#]);
}

#[test]
fn a_file_with_a_syntax_error_is_refused() {
    let refusal = format(&Parse::new("e0;  e1 e2"), FormatOptions::default());
    assert_eq!(refusal, Err(FormatError::Syntax(5.into())));
}

#[test]
fn deep_and_long_programs_are_formatted_unless_they_would_outgrow_the_limit() {
    on_large_stack(|| {
        let nest = |inner: &str| format!("{}{inner}{}", "async (".repeat(1000), ")".repeat(1000));
        assert_eq!(formatted(&nest("e")).lines().count(), 2001);
        assert_eq!(
            formatted(&format!("{}e", "let x = y in ".repeat(20_000))).lines().count(),
            20_001
        );
        let outgrown = Parse::new(&nest(&"e;".repeat(40_000)));
        assert_eq!(format(&outgrown, FormatOptions::default()), Err(FormatError::TooLarge));
    });
}

/// A program with a space between any two tokens.
fn program() -> impl Strategy<Value = String> {
    let leaves = vec!["next", "drop x", "étape", "( )", "call f ( x , y z )", "makeClock"];
    let item = prop::sample::select(leaves).prop_map(str::to_owned).prop_recursive(4, 30, 4, |item| {
        let sequence = prop::collection::vec(item.clone(), 1..5).prop_map(|it| it.join(" ; "));
        let heads = vec!["async x , y", "clocked finish", "while p", "repeat 2", "let x = y in"];
        prop_oneof![
            2 => (sequence.clone(), prop::sample::select(vec![")", "; )"]))
                .prop_map(|(steps, closer)| format!("( {steps} {closer}")),
            3 => (prop::sample::select(heads), item.clone()).prop_map(|(a, b)| format!("{a} {b}")),
            1 => (item.clone(), item.clone()).prop_map(|(a, b)| format!("if p {a} else {b}")),
            1 => (sequence, item).prop_map(|(a, b)| format!("let v = {a} in {b}")),
        ]
    });
    let definitions = prop::collection::vec(item.clone(), 0..3);
    (definitions, prop::collection::vec(item, 0..4)).prop_map(|(bodies, main)| {
        let definitions = bodies.iter().map(|body| format!("def f ( a ) = {body} ; "));
        format!(" {}{} ", definitions.collect::<String>(), main.join(" ; "))
    })
}

fn untidy_program() -> impl Strategy<Value = String> {
    let gaps = "  |\t|\n|\n|\n   |\r\n|\r|\n\n\n| // a\n|  // a  // a\n|    // b \n|   // c\n   // d\n|\n// e\n\n|\
        {- f -}|   {- g -}\n|\n{- h\n i -} ";
    let gap = prop::sample::select(gaps.split('|').collect::<Vec<_>>());
    let gaps = (0.02..0.6).prop_flat_map(move |untidiness| {
        prop::collection::vec(prop::option::weighted(untidiness, gap.clone()), 97)
    });
    (program(), gaps).prop_map(|(program, gaps)| {
        let tokens = program.split(' ').zip(gaps.iter().cycle());
        tokens.flat_map(|(token, gap)| [token, gap.unwrap_or(" ")]).collect()
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn formatting_keeps_the_tree_and_is_idempotent(
        text in untidy_program(),
        indent_width in 1..5_u32,
        use_tabs: bool,
        line_width in 10..120_u32,
    ) {
        let options = FormatOptions { indent_width, use_tabs, line_width };
        let once = formatted_with(&text, options);
        prop_assert_eq!(content(&once), content(&text));
        let twice = formatted_with(&once, options);
        prop_assert!(twice == once, "{once}\nbecame\n{twice}");
    }
}
