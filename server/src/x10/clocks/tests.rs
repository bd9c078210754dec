use std::fmt::Write;
use std::path::Path;

use expect_test::{expect, expect_file};
use rowan::{TextRange, TextSize};

use crate::model::{HintConfig, Paragraph, Severity, TextEdit, apply};
use crate::x10::tests::open;
use crate::x10::{Document, Snapshot, Workspace};

/// Each diagnostic's line and code. A warning's code ends in `?`.
fn codes(snapshot: &Snapshot) -> Vec<(u32, String)> {
    let shown = snapshot.diagnostics().shown.into_iter().filter(|it| it.severity != Severity::Hint);
    let mark = |severity| if severity == Severity::Warning { "?" } else { "" };
    shown
        .map(|it| {
            (
                snapshot.text().line_of(it.range.start()),
                format!("{}{}", it.code.as_str(), mark(it.severity)),
            )
        })
        .collect()
}

fn document(text: &str, is_strict: bool) -> Document {
    let workspace = Workspace::default();
    workspace.set_strict(is_strict);
    Document::open("A.x10".into(), text, &workspace)
}

fn in_method(body: &str) -> String {
    format!("class A {{ def m(x:Boolean, n:Long) {{\n{body}\n}} }}")
}

/// Runs `tests/programs/x10-clocks`. `====` separates programs, and `//~ code …` lists the diagnostics of
/// its line. One without a class is a method's body. `//- path` begins a file, and the first is checked.
#[test]
fn annotated_programs() {
    let (mut failures, mut count) = (Vec::new(), 0);
    for entry in Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../tests/programs/x10-clocks")
        .read_dir()
        .unwrap()
    {
        let path = entry.unwrap().path();
        if path.extension().is_none_or(|it| it != "txt") {
            continue;
        }
        for program in std::fs::read_to_string(&path).unwrap().split("====") {
            let text =
                if program.contains("class ") { program.to_owned() } else { in_method(program) };
            let snapshot = if path.ends_with("strict.txt") {
                document(&text, true).snapshot()
            } else {
                open(&text).0
            };
            let checked = snapshot.text().rope().to_string();
            let marks = (0..)
                .zip(checked.lines())
                .filter_map(|(line, it)| Some((line, it.split_once("//~")?.1)));
            let expected = marks.flat_map(|(line, codes)| {
                codes.split_whitespace().map(move |it| (line, it.to_owned()))
            });
            let found = codes(&snapshot);
            if !expected.eq(found.iter().cloned()) {
                failures.push(format!("{}:\n{text}\nfound {found:?}\n", path.display()));
            }
            count += 1;
        }
    }
    assert!(count > 0 && failures.is_empty(), "{}", failures.join("\n"));
}

/// The table is not part of the project. Without it this test says so and passes.
#[test]
fn observed_runs_are_predicted() {
    let mut around = Path::new(env!("CARGO_MANIFEST_DIR")).ancestors();
    let Some(table) =
        around.find_map(|it| std::fs::read_to_string(it.join("shared/x10/observed.tsv")).ok())
    else {
        return eprintln!(
            "the observed runs are not beside this checkout, so they are not compared"
        );
    };
    for row in table.lines().skip(1) {
        let [name, outcome, body] = row.splitn(3, '\t').collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        let text = format!(
            "class A {{ static def say(s:String) {{}} static def yes() = true; def m() {{ {body} }} }}"
        );
        let errors = codes(&open(&text).0).into_iter().filter(|(_, code)| !code.ends_with('?'));
        let predicted = errors.map(|(_, code)| match &*code {
            "use-after-drop" | "clock-not-registered" => "ClockUseException",
            "finish-deadlock" | "advance-deadlock" | "duplicate-clock" => "deadlock",
            "clock-in-atomic" => "IllegalOperationException",
            _ => panic!("{name}: {code}"),
        });
        assert_eq!(
            predicted.collect::<Vec<_>>(),
            Vec::from_iter((outcome != "ok").then_some(outcome)),
            "{name}"
        );
    }
}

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

#[test]
fn strict_findings_are_fixed() {
    let text = in_method(
        "val c = Clock.make(); async clocked(c) { Clock.advanceAll(); } c.resume(); c.resume();",
    );
    let mended = apply(&text, &document(&text, true).snapshot().fix_all().edits);
    assert_eq!(
        mended,
        in_method(
            "val c = Clock.make(); async clocked(c) { c.resume(); Clock.advanceAll(); c.drop(); } c.resume(); \nc.drop();"
        )
    );
}

#[test]
fn a_fault_is_fixed_before_the_discipline() {
    let text = in_method(
        "val c = Clock.make(); finish async clocked(c) Clock.advanceAll(); Clock.advanceAll();",
    );
    let mended = apply(&text, &document(&text, true).snapshot().fix_all().edits);
    assert!(mended.contains("c.drop();"));
    assert_eq!(codes(&open(&mended).0), [], "{mended}");
}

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

#[test]
fn hints_show_only_where_clocks_are() {
    let hints = open(PROGRAM).0.hints(0..u32::MAX, &HintConfig::default()).into_iter();
    let edits = hints.map(|it| TextEdit {
        range: TextRange::empty(it.offset),
        text: format!("  | {}", it.label),
    });
    expect![[r#"
        class A {
            def plain() {
                val n = 1;
            }
            def m(given:Clock, all:Rail[Clock], x:Boolean) {  | Γ={given: clock(α₁), all: ?} R={α₁} Q=∅
                val c = Clock.make();  | Γ={given: clock(α₁), all: ?, c: clock(α₂)} R={α₁, α₂} Q=∅
                val alias = c;  | Γ={given: clock(α₁), all: ?, c: clock(α₂), alias: clock(α₂)} R={α₁, α₂} Q=∅
                async clocked(c) {  | Γ={given: clock(α₁), all: ?, c: clock(α₂), alias: clock(α₂)} R={α₂} Q=∅
                    alias.resume();  | Γ={given: clock(α₁), all: ?, c: clock(α₂), alias: clock(α₂)} R={α₂} Q={α₂}
                }  | Γ={given: clock(α₁), all: ?, c: clock(α₂), alias: clock(α₂)} R={α₁, α₂} Q=∅
                if (x) c.resume();  | Γ={given: clock(α₁), all: ?, c: clock(α₂), alias: clock(α₂)} R={α₁, α₂} Q={α₂?}
                async clocked(all(0)) {  | Γ={given: clock(α₁), all: ?, c: clock(α₂), alias: clock(α₂)} R={?} Q=∅
                    work();  | Γ={given: clock(α₁), all: ?, c: clock(α₂), alias: clock(α₂)} R={?} Q=∅
                }  | Γ={given: clock(α₁), all: ?, c: clock(α₂), alias: clock(α₂)} R={α₁, α₂} Q={α₂?}
                unknown(given);  | Γ={given: clock(α₁), all: ?, c: clock(α₂), alias: clock(α₂)} R={α₁?, α₂} Q={α₂?}
            }
        }"#]].assert_eq(&apply(PROGRAM, &edits.collect::<Vec<_>>()));
}

#[test]
fn hover_and_highlights_follow_the_clock() {
    let (snapshot, offset) = open(&PROGRAM.replace("alias.resume", "al$0ias.resume"));
    let said = snapshot.hover(offset, &HintConfig::default()).unwrap().paragraphs;
    assert!(
        said.contains(&Paragraph::Prose("Clock α₂, from line 6. This activity holds it.".into())),
        "{said:?}"
    );
    let names: Vec<_> =
        snapshot.highlights(offset).unwrap().iter().map(|it| &PROGRAM[it.range]).collect();
    assert_eq!(names, ["c", "alias", "c", "c", "alias", "c"]);
}

#[test]
fn an_edit_analyses_again_only_what_relies_on_it() {
    let mut text = "class A {
        def first() { val c = Clock.make(); work(); c.drop(); }
        def stop(c:Clock) { work(); c.drop(); }
        def caller() { val c = Clock.make(); stop(c); c.advance(); }
    }"
    .to_owned();
    let mut edited = document(&text, false);
    assert_eq!(codes(&edited.snapshot()), [(3, "use-after-drop".into())]);
    for (old, new, analysed) in [
        ("work", "longer\n", 1),
        ("work", "again", 2),
        ("again(); c.drop();", "again();", 2),
        ("def caller", "def other() {}\n        def caller", 0),
    ] {
        let before = edited.snapshot().clock_cache().analyses;
        let start = text.find(old).unwrap();
        edited.edit(TextRange::at(TextSize::new(start as u32), TextSize::of(old)), new);
        text.replace_range(start..start + old.len(), new);
        assert_eq!(
            edited.snapshot().diagnostics_with_fixes(),
            open(&text).0.diagnostics_with_fixes()
        );
        assert_eq!(edited.snapshot().clock_cache().analyses - before, analysed, "{text}");
    }
}

#[test]
fn every_search_is_bounded() {
    let branches = "if (flip()) c.resume();".repeat(40);
    let nest = "for (i in 1..8) ".repeat(12);
    let calls: String = (0..4)
        .map(|n| format!("def f{n}(c:Clock) {{ {} }}", format!("f{}(c);", n + 1).repeat(100)))
        .collect();
    let text = format!(
        "class A {{ {calls} def f4(c:Clock) {{ c.advance(); }} def loops(c:Clock) {{ {nest} async clocked(c) c.advance(); }}\n\
         def branches() {{ val c = Clock.make(); {branches} c.drop(); c.drop(); }} }}"
    );
    assert_eq!(codes(&open(&text).0), [(1, "use-after-drop".into())]);
}

#[test]
fn the_workload_counts_the_files_with_clocks_that_a_file_names() {
    let other = "class B { val c = Clock.make(); }\n";
    let workload =
        |text| open(&format!("//- A.x10\n{text}\n//- B.x10\n{other}")).0.clock_workload();
    assert_eq!(workload("class A {}"), 0);
    assert_eq!(workload("class A extends B {}"), other.len());
}
