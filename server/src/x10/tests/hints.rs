//! What hints, hover and highlights say of clocks.

use expect_test::expect;
use rowan::TextRange;

use super::open;
use crate::model::{Features as _, HintConfig, HintLayout, Paragraph, TextEdit, apply};

const PROGRAM: &str = "class A {
    def plain() {
        val n = 1;
    }
    def m(given:Clock, all:Rail[Clock], x:Boolean) {
        val c = Clock.make();
        val alias = c;
        async clocked(c) {
            alias.resume();
        }
        if (x) c.resume();
        async clocked(all(0)) {
            work();
        }
        unknown(given);
    }
}";

fn with_hints(text: &str) -> String {
    let config = HintConfig { layout: HintLayout::Full, ..HintConfig::default() };
    let hints = open(text).0.hints(0..u32::MAX, &config).into_iter();
    let edits = hints.map(|it| TextEdit {
        range: TextRange::empty(it.offset),
        text: format!("  | {}", it.label),
    });
    apply(text, &edits.collect::<Vec<_>>())
}

#[test]
fn hints_show_only_where_clocks_are() {
    expect![[r#"
        class A {
            def plain() {
                val n = 1;
            }
            def m(given:Clock, all:Rail[Clock], x:Boolean) {  | Γ={given, all: ?} R={given} Q=∅
                val c = Clock.make();  | Γ={given, all: ?, c} R={given, c} Q=∅
                val alias = c;  | Γ={given, all: ?, c, alias: clock(c)} R={given, c} Q=∅
                async clocked(c) {  | Γ={given, all: ?, c, alias: clock(c)} R={c} Q=∅
                    alias.resume();  | Γ={given, all: ?, c, alias: clock(c)} R={c} Q={c}
                }  | Γ={given, all: ?, c, alias: clock(c)} R={given, c} Q=∅
                if (x) c.resume();  | Γ={given, all: ?, c, alias: clock(c)} R={given, c} Q={c?}
                async clocked(all(0)) {  | Γ={given, all: ?, c, alias: clock(c)} R={all(…)} Q=∅
                    work();  | Γ={given, all: ?, c, alias: clock(c)} R={all(…)} Q=∅
                }  | Γ={given, all: ?, c, alias: clock(c)} R={given, c, all(…)} Q={c?}
                unknown(given);  | Γ={given, all: ?, c, alias: clock(c)} R={given?, c, all(…)} Q={c?}
            }
        }"#]].assert_eq(&with_hints(PROGRAM));
}

#[test]
fn hover_and_highlights_follow_the_clock() {
    let (snapshot, offset) = open(&PROGRAM.replace("alias.resume", "al$0ias.resume"));
    let said = snapshot.hover(offset, &HintConfig::default()).unwrap().paragraphs;
    assert!(
        said.contains(&Paragraph::Prose("Clock `c`, from line 6. This activity holds it.".into())),
        "{said:?}"
    );
    let names: Vec<_> =
        snapshot.highlights(offset).unwrap().iter().map(|it| &PROGRAM[it.range]).collect();
    assert_eq!(names, ["c", "alias", "c", "c", "alias", "c"]);
}

#[test]
fn gamma_has_the_clocks_in_fields() {
    let text = "class A(tick:Clock) {
    var spare:Clock;
    val c:Clock;
    def m(other:A) {
        spare = Clock.make();
        other.tick.resume();
        val c = spare;
        this.c.drop();
    }
}";
    expect![[r#"
        class A(tick:Clock) {
            var spare:Clock;
            val c:Clock;
            def m(other:A) {  | Γ={tick, c} R={tick, c} Q=∅
                spare = Clock.make();  | Γ={tick, spare, c} R={tick, c, spare} Q=∅
                other.tick.resume();  | Γ={tick, spare, c, other.tick} R={tick, c, spare, other.tick} Q={other.tick}
                val c = spare;  | Γ={…1 more, spare, this.c: clock(c), other.tick, c: clock(spare)} R={tick, c, spare, other.tick} Q={other.tick}
                this.c.drop();  | Γ={…1 more, spare, this.c: clock(c), other.tick, c: clock(spare)} R={tick, spare, other.tick} Q={other.tick}
            }
        }"#]].assert_eq(&with_hints(text));
}

/// Each method here resumes nothing, which lets its runs take shortcuts.
#[test]
fn shortcuts_hide_neither_a_line_nor_a_doubt() {
    let text = "class A {
    var count:Long = 0;
    static def step() { for (i in 1..1000000) Clock.advanceAll(); }
    def long(n:Long) {
        clocked finish for (i in 1..n) clocked async {
            for (j in 1..1000000) step();
            if (n > 7) Clock.advanceAll();
        }
    }
    def asserts() {
        count = 0;
        clocked finish {
            clocked async atomic count++;
            Clock.advanceAll();
            if (count != 1) throw new Exception();
            Clock.advanceAll();
        }
    }
    def picks(x:Boolean, a:Clock, b:Clock) {
        (x ? a : b).drop();
    }
    def makes(x:Boolean) {
        if (!x) Clock.make();
        Clock.advanceAll();
    }
}";
    expect![[r#"
        class A {
            var count:Long = 0;
            static def step() { for (i in 1..1000000) Clock.advanceAll(); }
            def long(n:Long) {
                clocked finish for (i in 1..n) clocked async {  | Γ=∅ R={α₁} Q=∅
                    for (j in 1..1000000) step();  | Γ=∅ R={α₁} Q=∅
                    if (n > 7) Clock.advanceAll();  | Γ=∅ R={α₁} Q=∅
                }  | Γ=∅ R=∅ Q=∅
            }
            def asserts() {
                count = 0;
                clocked finish {  | Γ=∅ R={α₁} Q=∅
                    clocked async atomic count++;  | Γ=∅ R={α₁} Q=∅
                    Clock.advanceAll();  | Γ=∅ R={α₁} Q=∅
                    if (count != 1) throw new Exception();  | Γ=∅ R={α₁} Q=∅
                    Clock.advanceAll();  | Γ=∅ R={α₁} Q=∅
                }  | Γ=∅ R=∅ Q=∅
            }
            def picks(x:Boolean, a:Clock, b:Clock) {  | Γ={a, b} R={a, b} Q=∅
                (x ? a : b).drop();  | Γ={a, b} R={a?, b?} Q=∅
            }
            def makes(x:Boolean) {
                if (!x) Clock.make();  | Γ=∅ R={α₁?} Q=∅
                Clock.advanceAll();  | Γ=∅ R={α₁?} Q=∅
            }
        }"#]]
    .assert_eq(&with_hints(text));
}

#[test]
fn a_closure_shows_the_clock_of_the_method_that_calls_it() {
    let text = "class A {
    static def each(body:()=>void) { clocked finish clocked async body(); }
    def run() {
        each(() => {
            Clock.advanceAll();
        });
    }
}";
    expect![[r#"
        class A {
            static def each(body:()=>void) { clocked finish clocked async body(); }
            def run() {
                each(() => {  | Γ=∅ R={α₁} Q=∅
                    Clock.advanceAll();  | Γ=∅ R={α₁} Q=∅
                });  | Γ=∅ R=∅ Q=∅
            }
        }"#]]
    .assert_eq(&with_hints(text));
}

#[test]
fn a_callee_that_hands_a_clock_to_unknown_code_leaves_it_in_doubt() {
    let text = "class A {
    static def step() { clocked finish clocked async Clock.advanceAll(); }
    static def hands(c:Clock) { step(); Elsewhere.use(c); }
    static def applies(c:Clock, f:(Clock)=>void) { step(); f(c); }
    static def keeps(f:()=>void) { step(); f(); }
    def run(f:(Clock)=>void, g:()=>void) {
        val a = Clock.make(), b = Clock.make();
        keeps(g);
        hands(a);
        applies(b, f);
    }
}";
    expect![[r#"
        class A {
            static def step() { clocked finish clocked async Clock.advanceAll(); }
            static def hands(c:Clock) { step(); Elsewhere.use(c);  | Γ={c} R={c?} Q=∅ }
            static def applies(c:Clock, f:(Clock)=>void) { step(); f(c);  | Γ={c} R={c?} Q=∅ }
            static def keeps(f:()=>void) { step(); f(); }
            def run(f:(Clock)=>void, g:()=>void) {
                val a = Clock.make(), b = Clock.make();  | Γ={a, b} R={a, b} Q=∅
                keeps(g);  | Γ={a, b} R={a, b} Q=∅
                hands(a);  | Γ={a, b} R={a?, b} Q=∅
                applies(b, f);  | Γ={a, b} R={a?, b?} Q=∅
            }
        }"#]]
    .assert_eq(&with_hints(text));
}
