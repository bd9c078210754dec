//! What diagnostics say, and where they point.

use std::fmt::Write;

use expect_test::expect;

use super::open;

#[test]
fn messages_and_related_places() {
    let programs = [
        "let x = makeClock in resume x; async x (work); drop x",
        "let x = makeClock in let y = makeClock in makeClock; next",
        "let x = makeClock in let y = x in resume x; resume y; drop x",
        "let x = makeClock in resume x; async x (async x (resume x; drop x); drop x); drop x",
        "let x = makeClock in drop x; drop x",
        "let x = makeClock in async resume x; finish resume x; drop x",
        "let x = makeClock in let y = x in async x y (drop x); drop x",
        "let u = () in resume u; drop z; nxet; finish clocked async ()",
        "let c = makeClock in if a drop c",
        "let c = makeClock in while a (resume c; makeClock); drop c",
        "def g(c) = resume c; def f(c) = call g(c); let x = makeClock in resume x; call f(x); drop x",
        "def f(a, b) = (drop a; drop b); let x = makeClock in call f(x, x); call f(); call g()",
    ];
    let mut shown = String::new();
    for text in programs {
        for it in open(text).diagnostics().shown {
            writeln!(shown, "{:?}: {}", &text[it.range], it.message).unwrap();
            for related in it.related {
                writeln!(shown, "    {:?}: {}", &text[related.range], related.message).unwrap();
            }
        }
    }
    expect![[r#"
        ")": clock `x` is not dropped
            "makeClock": `x` is made here
            "x": `x` is inherited here, already resumed
        "next": clocks `x`, `y` and 1 more are not resumed before `next`
            "makeClock": `x` is made here
            "makeClock": `y` is made here
            "makeClock": the clock is made here
        "next": clocks `x`, `y` and 1 more are not dropped
            "makeClock": `x` is made here
            "makeClock": `y` is made here
            "makeClock": the clock is made here
        "resume y": clock `y` is resumed twice in one phase
            "makeClock": `y` is made here
            "resume x": `y` is resumed here
        "resume x": clock `x` is resumed twice in one phase
            "makeClock": `x` is made here
            "x": `x` is inherited here, already resumed
        "x": clock `x` is dropped twice
            "makeClock": `x` is made here
            "drop x": `x` is dropped here
        "x": clock `x` is used by an activity that it was not handed to
            "makeClock": `x` is made here
            "async": this `async` does not hand it over
        "x": clock `x` is made outside this `finish` and cannot be used inside it: the `finish` would wait for its body while the body waits on the clock, a deadlock
            "makeClock": `x` is made here
            "finish": this `finish` starts with no clocks
        "y": clock `y` is listed twice: it is the same clock as `x`
            "makeClock": `y` is made here
            "x": `x` is first listed here
        "u": `u` is not a clock
        "z": `z` is not bound, but a clock is needed here
        "nxet": `nxet` is read as a work step; did you mean `next`?
        "clocked async": `clocked async` in an activity that does not hold the clock of a `clocked finish`
            "finish": this is not `clocked`
        "if a": clock `c` is dropped when the `if` is taken but held when it is skipped
            "makeClock": `c` is made here
            "drop c": `c` is dropped here
        "while a": clock `c` is not resumed before the loop but resumed after its body; an unnamed clock is made in the loop's body and still held at its end
            "makeClock": `c` is made here
            "resume c": `c` is resumed here
            "makeClock": the clock is made here
        "call f(x)": clock `x` is resumed twice in one phase in `f`
            "call g(c)": by way of this call
            "resume c": it goes wrong here
            "makeClock": `x` is made here
            "resume x": `x` is resumed here
        "call f(x, x)": when its arguments are the same clock, a clock is used after it was dropped in `f`
            "b": it goes wrong here
        "call f()": `f` takes 2 arguments, but is given 0
            "def f(a, b) =": it is defined here
        "g": there is no procedure `g`
    "#]].assert_eq(&shown);
}
