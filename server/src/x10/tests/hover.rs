//! Hover, signature help and the colours of names.

use expect_test::{Expect, expect};
use rowan::{TextRange, TextSize};

use super::open;
use crate::model::{HintConfig, Paragraph};

/// The hover at each `$0`, a line for each. Of a keyword's, only what holds there.
#[track_caller]
fn hovers(fixture: &str, expected: Expect) {
    let (snapshot, _) = open(&fixture.replace("$0", ""));
    let lines = fixture.match_indices("$0").enumerate().map(|(earlier, (at, _))| {
        let offset = TextSize::new((at - 2 * earlier) as u32);
        let hover = snapshot.hover(offset, &HintConfig::default()).unwrap();
        let word = snapshot.text().str(hover.range).into_owned();
        let shown = hover.paragraphs.into_iter().filter_map(|paragraph| match paragraph {
            Paragraph::X10(code) => Some(code),
            Paragraph::Prose(it) | Paragraph::Comment(it) => {
                ["Here", "The calling"].iter().any(|start| it.starts_with(start)).then_some(it)
            }
            _ => None,
        });
        format!("{word}: {}\n", shown.collect::<Vec<_>>().join(" | "))
    });
    expected.assert_eq(&lines.collect::<String>());
}

#[test]
fn types_are_inferred() {
    hovers(
        "import x10.util.*;
        class A[T]{T <: B} {
            val all$0 = new HashMap[String, Rail[Clock]]();
            def first$0() = all.get$0(\"\")(0);
            def f(t:T, u:Missing) {
                val twice$0 = (n:Long) => n * 2.0;
                for (entry$0 in all.entries()) { val rail$0 = entry.getValue(); }
                val ref$0 = GlobalRef(t.b$0);
                val unknown$0 = u.g();
                Console$0.OUT.println();
            }
        }
        class B { val b = 'b'; }",
        expect![[r#"
            all: val all:HashMap[String, Rail[Clock]] = new HashMap[String, Rail[Clock]]()
            first: def first():Clock
            get: public def get(key:K):V | Here it gives Rail[Clock].
            twice: val twice:(Long) => Double = (n:Long) => n * 2.0
            entry: entry:Entry[String, Rail[Clock]]
            rail: val rail:Rail[Clock] = entry.getValue()
            ref: val ref:GlobalRef[Char] = GlobalRef(t.b)
            b: val b:Char = 'b'
            unknown: val unknown = u.g()
            Console: public class Console
        "#]],
    );
}

#[test]
fn several_values_have_their_nearest_common_type() {
    hovers(
        "class Pet {} class Dog extends Pet {} class Cat extends Pet {} class Toy[T] extends Pet {}
        class A {
            def pick$0(b:Boolean) { if (b) return new Dog(); if (!b) return null; return new Pet(); }
            def mixed$0(b:Boolean) { if (b) return 1; if (!b) return new Dog(); return new Dog(); }
            def last[T](a:T, b:T):T = b;
            def head[T](all:Iterable[T]):T;
            def f(b:Boolean, dog:Dog, cat:Cat, clocks:Rail[Clock], dogs:Rail[Dog]) {
                val either$0 = b ? dog : cat;
                val second$0 = last(dog, cat);
                val toy$0 = b ? new Toy[Dog]() : new Toy[Cat]();
                val rails$0 = b ? clocks : dogs;
                val clock$0 = head(clocks);
            }
        }",
        expect![[r#"
            pick: def pick(b:Boolean):Pet
            mixed: def mixed(b:Boolean)
            either: val either:Pet = b ? dog : cat
            second: val second:Pet = last(dog, cat)
            toy: val toy:Pet = b ? new Toy[Dog]() : new Toy[Cat]()
            rails: val rails = b ? clocks : dogs
            clock: val clock:Clock = head(clocks)
        "#]],
    );
}

#[test]
fn a_type_parameter_does_not_leave_its_class() {
    hovers(
        "class Box[T] { class In { var v:T; def get() = v; } def f(i:In) { val own$0 = i.v; } }
        class A { def f(b:Box[A]) { val got$0 = b.new In().get(), read$0 = b.new In().v; } }",
        expect![[r#"
            own: val own:T = i.v
            got: val got = b.new In().get()
            read: val read = b.new In().v
        "#]],
    );
}

#[test]
fn literals_and_operators_have_their_types() {
    hovers(
        "struct V { static operator (k:Double) * (v:V):V = v; static operator (w:W) * (v:V):V = v; }
        struct W { operator (k:Long) * this:Long = k; operator this * (k:Long):W = this; }
        class A { def f(v:V, w:W, z:Complex) {
            val a$0 = 1y, b$0 = 1us, c$0 = 0xFFuN, d$0 = 1ul, e$0 = 1L, f$0 = 'b' - 'a';
            val g$0 = 2 * v, h$0 = w * v, i$0 = z * 2.0, j$0 = Math.abs(1.0f);
            val k$0 = w * 2, l$0 = 2 * w, m$0 = v && v;
        } }",
        expect![[r#"
            a: val a:Byte = 1y
            b: val b:UShort = 1us
            c: val c:UInt = 0xFFuN
            d: val d:ULong = 1ul
            e: val e:Long = 1L
            f: val f:Int = 'b' - 'a'
            g: val g:V = 2 * v
            h: val h:V = w * v
            i: val i = z * 2.0
            j: val j:Float = Math.abs(1.0f)
            k: val k:W = w * 2
            l: val l:Long = 2 * w
            m: val m = v && v
        "#]],
    );
}

#[test]
fn keywords_and_operations_say_what_happens_here() {
    hovers(
        "class A { static def main(args:Rail[String]) {
            val a = Clock.make$0(); val b = Clock.make();
            finish$0 { async$0 clocked$0(a) { Clock.advanceAll$0(); b.resume$0(); } a.drop$0(); }
            b.resume$0(); b.resume$0(); b.advance$0();
            at$0 (here) atomic$0 {}
            when$0 (true) {}
            if (args.size > 0) b.drop(); else b.phase$0();
            b.registered$0();
        }
        def f() { clocked finish$0 clocked async$0 { next$0; } } }",
        expect![[r#"
            make: public static def make():Clock | Here this activity then holds the new clock.
            finish: Here this activity waits without having resumed `b`, so whoever advances that waits too.
            async: Here the new activity holds `a`. It is not handed `b`.
            clocked: Here the new activity holds `a`. It is not handed `b`.
            advanceAll: public static def advanceAll():void | Here it advances `a`.
            resume: public def resume():void | Here this activity does not hold `b`, so this throws a `ClockUseException`.
            drop: public def drop():void | Here it drops `a`. Afterwards this activity holds `b`.
            resume: public def resume():void | Here it resumes `b`, which this activity still holds afterwards.
            resume: public def resume():void | Here `b` is resumed already, so this changes nothing.
            advance: public def advance():void | Here this activity waits for the next phase of `b`.
            at: Here it takes `b` along.
            atomic: Here this activity holds `b`, which the body cannot use.
            when: Here this activity waits without having resumed `b`, so whoever advances that waits too.
            phase: public def phase():Int | Here this activity holds `b`.
            registered: public def registered():Boolean | Here it depends on the path whether this activity holds `b`, or has resumed it.
            finish: Here it holds up no clock while it waits.
            async: Here the new activity holds `α₁`.
            next: Here it advances `α₁`.
        "#]],
    );
}

#[test]
fn a_method_tells_its_effect() {
    hovers(
        "class A {
            def step$0(c:Clock) { c.advance(); }
            def last$0(c:Clock, d:Clock, n:Long) { step(c); if (n > 0) { c.drop(); return; } d.resume(); }
            def spawn$0(c:Clock) { async clocked(c) c.drop(); }
            def plain$0() {}
        }",
        expect![[r#"
            step: def step(c:Clock):void | The calling activity may advance a clock. Afterwards it still holds `c`.
            last: def last(c:Clock, d:Clock, n:Long):void | The calling activity may resume a clock, advance a clock and drop a clock. Afterwards it may have dropped `c` and may have resumed `d`.
            spawn: def spawn(c:Clock):void | The calling activity may hand a clock to a new activity. Afterwards it still holds `c`.
            plain: def plain():void
        "#]],
    );
}

#[test]
fn signature_help_lists_overloads_with_the_likeliest_first() {
    let help = |call: &str| {
        let (snapshot, offset) = open(&format!(
            "class A {{ def this(n:Long) {{}} def g(a:Long) = 1; def g(a:String, b:Rail[Long]) {{}}
            def h(a:Long, b:A) {{}} def h(a:A, b:Long) {{}}
            def f(r:Rail[A]) {{ {call} }} }}"
        ));
        let all = snapshot.signature_help(offset);
        let active =
            all.first().and_then(|it| Some(&it.label[it.parameters.get(it.active)?.clone()]));
        format!("{call} {active:?} {:?}\n", Vec::from_iter(all.iter().map(|it| &it.label)))
    };
    let calls = [
        "g($0",
        "g(\"\", [1, $0]);",
        "r(0).g(g(1), $0",
        "h(this, $0);",
        "val k = (a:Long, b:A) => a; k(1, $0);",
        "new A($0);",
        "r($0);",
        "Clock.make($0)",
        "if ($0) {}",
        "g(1)$0;",
    ];
    expect![[r#"
        g($0 Some("a:Long") ["g(a:Long):Long", "g(a:String, b:Rail[Long]):void"]
        g("", [1, $0]); Some("b:Rail[Long]") ["g(a:String, b:Rail[Long]):void", "g(a:Long):Long"]
        r(0).g(g(1), $0 Some("b:Rail[Long]") ["g(a:String, b:Rail[Long]):void", "g(a:Long):Long"]
        h(this, $0); Some("b:Long") ["h(a:A, b:Long):void", "h(a:Long, b:A):void"]
        val k = (a:Long, b:A) => a; k(1, $0); Some("A") ["k(Long, A):Long"]
        new A($0); Some("n:Long") ["A(n:Long)"]
        r($0); Some("i:Long") ["r(i:Long):T"]
        Clock.make($0) None ["make():Clock", "make(name:String):Clock"]
        if ($0) {} None []
        g(1)$0; None []
    "#]]
    .assert_eq(&calls.map(help).concat());
}

#[test]
fn a_clock_is_coloured_by_its_standing_where_it_is_named() {
    let text = "class A(own:Clock) { def f(p:Clock, x:Boolean) {
        own.resume(); this.own.phase();
        val c = Clock.make(); c.resume(); c.drop(); g(c);
        if (x) p.drop(); else p.resume();
        p.phase(); } }";
    let tokens = open(text).0.semantic_tokens(TextRange::up_to(TextSize::of(text)));
    let words = tokens.iter().map(|it| format!("{}:{:?} ", &text[it.range], it.kind));
    expect!["A:Type own:UncertainClock Clock:Type f:Method p:Clock(Held) Clock:Type x:Variable Boolean:Type own:Clock(Held) resume:Method own:Clock(Resumed) phase:Method c:Clock(Held) Clock:Type make:Method c:Clock(Held) resume:Method c:Clock(Resumed) drop:Method c:Clock(Gone) x:Variable p:Clock(Held) drop:Method p:Clock(Held) resume:Method p:UncertainClock phase:Method "].assert_eq(&words.collect::<String>());
}
