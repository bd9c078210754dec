//! The words of findings, and their fixes.

use std::fmt::Write;

use expect_test::expect_file;

use super::{codes, in_method, open};
use crate::model::apply;

#[test]
fn fixes_and_messages() {
    let bodies = [
        "    finish {\n        val c = Clock.make();\n        async clocked(c) c.advance(); // go\n    }",
        "val c = Clock.make(); finish async clocked(c) c.advance(); c.drop();",
        "    finish {\n        val c = Clock.make();\n        async clocked(c) c.advance();\n        if (x) throw new Exception();\n        c.drop();\n    }",
        "    val c = Clock.make();\n    finish for (i in 1..n) async clocked(c) {\n        c.advance();\n    }",
        "finish { val c = Clock.make(); async clocked(c) c.advance(); if (x) c.drop(); }",
        "finish for (i in 1..n) { val c = Clock.make(); async clocked(c) c.advance(); }",
        "val c = Clock.make(); finish { async clocked(c) c.advance(); } c.advance();",
        "val c = Clock.make(); for (i in 1..n) { async clocked(c) {} c.drop(); }",
        "val c = Clock.make(); val d = Clock.make(); async clocked(d) { async c.advance(); }",
        "val c = Clock.make(); c.drop(); c.resume(); work();",
        "val c = Clock.make(); val d = c; async clocked(c, d) {}",
        "finish { clocked async {} }",
        "val c = Clock.make(); async Clock.advanceAll();",
        "val c = Clock.make(); val d = Clock.make(); async clocked(c, d) c.advance(); d.advance();",
    ];
    let mut shown = String::new();
    for text in bodies.map(in_method) {
        let (diagnostic, fixes) = open(&text).0.diagnostics_with_fixes().0.remove(0);
        writeln!(shown, "{:?}: {}", &text[diagnostic.range], diagnostic.message).unwrap();
        diagnostic
            .related
            .iter()
            .for_each(|it| writeln!(shown, "  {:?}: {}", &text[it.range], it.message).unwrap());
        assert!(!fixes.is_empty(), "{text}");
        for fix in fixes {
            let mended = apply(&text, &fix.edits);
            assert_eq!(codes(&open(&mended).0), [], "{mended}");
            let body = &mended[mended.find('\n').unwrap()..mended.rfind('\n').unwrap()];
            writeln!(shown, "# {}{}{body}", fix.title, if fix.safe { "" } else { " (unsafe)" })
                .unwrap();
        }
    }
    expect_file!["../../../../tests/programs/x10-clocks/fixes.expected"].assert_eq(&shown);
}
