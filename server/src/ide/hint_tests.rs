//! The aligned layout of hints, in both languages.

use expect_test::{Expect, expect};
use unicode_width::UnicodeWidthStr;

use super::Snapshot;
use crate::model::{ClockNames, Hint, HintConfig, Language, TextEdit, apply, display_width};

const PIPELINE: &str = include_str!("../../../examples/pipeline.clocks");

fn hints(language: Language, text: &str, config: &HintConfig) -> Vec<Hint> {
    Snapshot::alone(language, text).hints(0..u32::MAX, config)
}

/// As an editor draws it, with the one space that it adds.
fn drawn(language: Language, text: &str, config: &HintConfig) -> String {
    let edit = |it: Hint| TextEdit {
        range: rowan::TextRange::empty(it.offset),
        text: " ".repeat(it.padding + 1) + &it.label,
    };
    apply(text, &hints(language, text, config).into_iter().map(edit).collect::<Vec<_>>())
}

fn check(language: Language, text: &str, expected: Expect) {
    expected.assert_eq(&drawn(language, text, &HintConfig::default()));
}

/// The column of each hint.
fn columns(text: &str, tab_size: usize) -> Vec<usize> {
    let drawn = drawn(Language::Clocks, text, &HintConfig { tab_size, ..HintConfig::default() });
    let starts = drawn.lines().filter_map(|line| line.split_once("Γ="));
    starts.map(|(code, _)| display_width(code.chars(), tab_size)).collect()
}

fn lets(count: usize) -> String {
    (1..=count).map(|n| format!("let clock{n} = makeClock in\n")).collect()
}

#[test]
fn a_one_clock_program_reads_as_in_the_paper() {
    let text = "\
// A comment of its own takes no part in the choice of the column.
let x = makeClock in (
  async x ( // the child
    let y = x in (
      resume x;
      drop y)
  );
  resume x;
  next;
  drop x
)
";
    check(
        Language::Clocks,
        text,
        expect![[r#"
        // A comment of its own takes no part in the choice of the column.
        let x = makeClock in (       Γ={x: clock(α₁)} R={α₁} Q=∅
          async x ( // the child     Γ={x: clock(α₁)} R={α₁} Q=∅
            let y = x in (           Γ={x: clock(α₁), y: clock(α₁)} R={α₁} Q=∅  ← Γ+y
              resume x;              Γ={x: clock(α₁), y: clock(α₁)} R={α₁} Q={α₁}  ← Q+α₁
              drop y)                Γ={x: clock(α₁), y: clock(α₁)} R=∅ Q=∅  ← R−α₁
          );                         Γ={x: clock(α₁)} R={α₁} Q=∅  ← R+α₁
          resume x;                  Γ={x: clock(α₁)} R={α₁} Q={α₁}  ← Q+α₁
          next;                      Γ={x: clock(α₁)} R={α₁} Q=∅  ← Q−α₁
          drop x                     Γ={x: clock(α₁)} R=∅ Q=∅  ← R−α₁
        )                            Γ=∅ R=∅ Q=∅
    "#]],
    );
}

#[test]
fn a_long_gamma_and_a_summary_are_short() {
    check(
        Language::Clocks,
        PIPELINE,
        expect![[r#"
        // A pipeline of three stages. Each pair of neighbours shares a clock, so the first stage and the
        // last never wait for one another directly.
        def handOver(link) = (   Γ={link: clock(α₁)} R={α₁} Q=∅  [advances]
          resume link;           Γ={link: clock(α₁)} R={α₁} Q={α₁}  ← Q+α₁
          next                   Γ={link: clock(α₁)} R={α₁} Q=∅  ← Q−α₁
        )                        Γ={link: clock(α₁)} R={α₁} Q=∅

        def middle(input, output) = (    Γ={input: clock(α₁), output: clock(α₂)} R={α₁, α₂} Q=∅  [advances; drops input, output]
          repeat 3 (                     Γ=… R={α₁, α₂} Q=∅
            transform;                   Γ=… R={α₁, α₂} Q=∅
            resume input;                Γ=… R={α₁, α₂} Q={α₁}  ← Q+α₁
            call handOver(output)        Γ=… R={α₁, α₂} Q=∅  ← Q−α₁
          );                             Γ=… R={α₁, α₂} Q=∅
          drop input;                    Γ=… R={α₂} Q=∅  ← R−α₁
          drop output                    Γ=… R=∅ Q=∅  ← R−α₂
        )                                Γ=… R=∅ Q=∅

        finish let raw = makeClock in let cooked = makeClock in (    Γ={raw: clock(α₁), cooked: clock(α₂)} R={α₁, α₂} Q=∅
          async raw (                                                Γ=… R={α₁} Q=∅  ← R−α₂
            repeat 3 (read; call handOver(raw));                     Γ=… R={α₁} Q=∅
            drop raw                                                 Γ=… R=∅ Q=∅  ← R−α₁
          );                                                         Γ=… R={α₁, α₂} Q=∅  ← R+α₁+α₂
          async raw, cooked call middle(raw, cooked);                Γ=… R={α₁, α₂} Q=∅
          async cooked (                                             Γ=… R={α₂} Q=∅  ← R−α₁
            repeat 3 (call handOver(cooked); write);                 Γ=… R={α₂} Q=∅
            drop cooked                                              Γ=… R=∅ Q=∅  ← R−α₂
          );                                                         Γ=… R={α₁, α₂} Q=∅  ← R+α₁+α₂
          drop raw;                                                  Γ=… R={α₂} Q=∅  ← R−α₁
          drop cooked                                                Γ=… R=∅ Q=∅  ← R−α₂
        )                                                            Γ=∅ R=∅ Q=∅
    "#]],
    );
    let all = hints(Language::Clocks, PIPELINE, &HintConfig::default());
    let mut lengths: Vec<_> = all.iter().map(|it| it.label.chars().count()).collect();
    lengths.sort_unstable();
    assert!(lengths[lengths.len() / 2] <= 32, "{lengths:?}");
    let tooltips = [&all[4], &all[6]].map(|it| it.tooltip.clone().unwrap()).join("\n\n");
    expect![[r#"
        Γ={input: clock(α₁), output: clock(α₂)} R={α₁, α₂} Q=∅
        The procedure needs input unresumed and drops it; needs output unresumed and drops it; needs the caller to hold no other clock.

        Γ={input: clock(α₁), output: clock(α₂)} R={α₁, α₂} Q=∅"#]].assert_eq(&tooltips);
}

#[test]
fn a_long_gamma_shows_what_came_and_went() {
    let text = "\
let left = makeClock in
let right = makeClock in
(
  let alias = left in
  let right = () in
  work
);
(
  let u = () in let v = () in let w = () in
  work
);
drop left; drop right
";
    check(
        Language::Clocks,
        text,
        expect![[r#"
        let left = makeClock in                      Γ={left: clock(α₁)} R={α₁} Q=∅
        let right = makeClock in                     Γ={…, right: clock(α₂)} R={α₁, α₂} Q=∅  ← R+α₂
        (                                            Γ=… R={α₁, α₂} Q=∅
          let alias = left in                        Γ={…, alias: clock(α₁)} R={α₁, α₂} Q=∅
          let right = () in                          Γ={…, right: unit} R={α₁, α₂} Q=∅
          work                                       Γ=… R={α₁, α₂} Q=∅
        );                                           Γ={left: clock(α₁), right: clock(α₂)} R={α₁, α₂} Q=∅
        (                                            Γ=… R={α₁, α₂} Q=∅
          let u = () in let v = () in let w = () in  Γ={…, u: unit, v: unit, w: unit} R={α₁, α₂} Q=∅
          work                                       Γ=… R={α₁, α₂} Q=∅
        );                                           Γ=…∖{u, v, w} R={α₁, α₂} Q=∅
        drop left; drop right                        Γ=… R=∅ Q=∅  ← R−α₁−α₂
    "#]],
    );
    let ascii = drawn(Language::Clocks, text, &HintConfig { ascii: true, ..HintConfig::default() });
    assert!(ascii.is_ascii(), "{ascii}");
}

#[test]
fn gamma_is_not_called_the_same_when_an_unlisted_name_is_bound_again() {
    let text = lets(12) + "work;\nlet clock1 = () in\nwork";
    let all = hints(Language::Clocks, &text, &HintConfig::default());
    let gammas = all[11..].iter().map(|it| it.label.split(" R=").next().unwrap());
    expect![[r#"
        Γ={…, clock12: clock(α₁₂)}
        Γ=…
        Γ={…9 more, clock10, clock11, clock12}
        Γ=…"#]]
    .assert_eq(&gammas.collect::<Vec<_>>().join("\n"));
    assert!(all[14].tooltip.as_ref().unwrap().starts_with("Γ={clock1: unit, clock2: clock(α₂)"));
}

#[test]
fn one_long_line_does_not_move_the_column() {
    for length in [50, 72, 300] {
        let text = format!("work;\n{};\nwork", "w".repeat(length - 1));
        assert_eq!(columns(&text, 4), [9, length + 1, 9]);
    }
}

#[test]
fn each_paragraph_has_its_column() {
    assert_eq!(columns("a;\nlonger;\n \t\r\nmuch_longer;\r\nb", 4), [9, 9, 17, 17]);
}

#[test]
fn tabs_and_wide_characters_are_counted() {
    let text = "a;\n\t\tb;\nc; //\t時計 e\u{301}\nd";
    assert_eq!(columns(text, 4), [17; 4]);
    assert_eq!(columns(text, 8), [21; 4]);
}

#[test]
fn a_paragraph_of_any_length_has_one_column_in_every_range() {
    for count in [149, 150, 151, 400] {
        let text = format!("a;\n\n{}\nb", "work;\n".repeat(count));
        let found = columns(&text, 4);
        assert!(found[1..=count].iter().all(|it| *it == found[1]), "{count}: {found:?}");
        assert_ranges_agree(Language::Clocks, &text);
    }
}

fn assert_ranges_agree(language: Language, text: &str) {
    let file = Snapshot::alone(language, text);
    for only_changes in [false, true] {
        let config = HintConfig { only_changes, ..HintConfig::default() };
        let one_by_one =
            (0..file.text().line_count()).flat_map(|it| file.hints(it..it + 1, &config));
        assert_eq!(one_by_one.collect::<Vec<_>>(), file.hints(0..u32::MAX, &config));
    }
}

#[test]
fn a_line_alone_has_the_hint_that_it_has_among_all() {
    assert_ranges_agree(Language::Clocks, PIPELINE);
    assert_ranges_agree(Language::Clocks, &(lets(20) + ";\n// a comment\n\n@\ndrop clock3"));
}

#[test]
fn r_and_q_end_within_120_columns_of_a_line_of_80() {
    for clocks in [1, 2, 4, 9, 30] {
        let resumes: String =
            (1..=clocks).map(|n| format!("{:80}\n", format!("resume clock{n};"))).collect();
        let text = format!(
            "{}{resumes}{:>80}",
            lets(clocks),
            "let a_name_that_is_rather_long = clock1 in work"
        );
        let config = HintConfig { clock_names: ClockNames::Variables, ..HintConfig::default() };
        for line in drawn(Language::Clocks, &text, &config).lines() {
            let state = line.split("  ←").next().unwrap();
            assert!(
                state.contains(" R=") && state.contains(" Q=") && state.width() <= 120,
                "{line}"
            );
        }
    }
}

const STREAM: &str = "\
class Stream {
    val clock:Clock;
    def this(clock:Clock) { this.clock = clock; }
    static def run(n:Long, early:Boolean) {
        val size = n + 1;
        finish {
            val total = size * 2;
            val input = new Stream(Clock.make());
            val all = [Clock.make(), Clock.make()]; // two more
            async clocked(input.clock) {
                val copy = input;
                if (early) copy.clock.resume();
                Clock.advanceAll();
            }
            for (c in all) c.drop();
            Elsewhere.use(input.clock);
            input.clock.drop();
        }
        Console.OUT.println(size);
    }
}
";

#[test]
fn x10_has_hints_from_its_first_clock_to_its_last() {
    check(
        Language::X10,
        STREAM,
        expect![[r#"
            class Stream {
                val clock:Clock;
                def this(clock:Clock) { this.clock = clock; }
                static def run(n:Long, early:Boolean) {
                    val size = n + 1;
                    finish {
                        val total = size * 2;
                        val input = new Stream(Clock.make());                Γ={input.clock} R={input.clock} Q=∅
                        val all = [Clock.make(), Clock.make()]; // two more  Γ={input.clock, all(…)} R={input.clock, all(…)} Q=∅  ← R
                        async clocked(input.clock) {                         Γ={input.clock, all(…)} R={input.clock} Q=∅  ← R
                            val copy = input;                                Γ={…, copy.clock} R={input.clock} Q=∅
                            if (early) copy.clock.resume();                  Γ=… R={input.clock} Q={input.clock?}  ← Q
                            Clock.advanceAll();                              Γ=… R={input.clock} Q=∅  ← Q−input.clock?
                        }                                                    Γ={input.clock, all(…)} R={input.clock, all(…)} Q=∅  ← R
                        for (c in all) c.drop();                             Γ={input.clock, all(…)} R={input.clock} Q=∅  ← R
                        Elsewhere.use(input.clock);                          Γ={input.clock, all(…)} R={input.clock?} Q=∅  ← R
                        input.clock.drop();                                  Γ={input.clock, all(…)} R=∅ Q=∅  ← R−input.clock?
                    }
                    Console.OUT.println(size);
                }
            }
        "#]],
    );
    assert_ranges_agree(Language::X10, STREAM);
}

#[test]
fn each_question_mark_has_its_reason() {
    let calculus = hints(Language::Clocks, "def f(x) = work", &HintConfig::default());
    let text = "class A { def m(x:Boolean) {
        val a = Clock.make(); val b = Clock.make();
        val either = x ? a : b;
        if (x) a.resume(); else a.drop();
        val foreign:Clock = Elsewhere.clock();
        async clocked(foreign) {
        }
    } }";
    let all = hints(Language::X10, text, &HintConfig::default()).into_iter().chain(calculus);
    let tooltips: Vec<_> = all.filter_map(|it| it.tooltip).collect();
    expect![[r#"
        Γ={a, b, either: ?} R={a, b} Q=∅
        either: ? is chosen at run time, or by code that is not followed.

        Γ={a, b, either: ?} R={a?, b} Q={a?}
        either: ? is chosen at run time, or by code that is not followed.
        a? in R: it is held on some paths or in some rounds only.
        a? in Q: it is resumed on some paths or in some rounds only.

        Γ={a, b, either: ?, foreign: ?} R={a?, b} Q={a?}
        either: ? is chosen at run time, or by code that is not followed.
        foreign: ? is chosen at run time, or by code that is not followed.
        a? in R: it is held on some paths or in some rounds only.
        a? in Q: it is resumed on some paths or in some rounds only.

        Γ={a, b, either: ?, foreign: ?} R={?} Q=∅
        either: ? is chosen at run time, or by code that is not followed.
        foreign: ? is chosen at run time, or by code that is not followed.
        ? in R: this activity was handed a clock that could be any.

        Γ={a, b, either: ?, foreign: ?} R={a?, b} Q={a?}
        either: ? is chosen at run time, or by code that is not followed.
        foreign: ? is chosen at run time, or by code that is not followed.
        a? in R: it is held on some paths or in some rounds only.
        a? in Q: it is resumed on some paths or in some rounds only.

        Γ={x: ?} R=∅ Q=∅
        The procedure leaves the caller's clocks alone.
        The type ? is that of a parameter that need not be a clock, or of a faulty value."#]]
    .assert_eq(&tooltips.join("\n\n"));
}
