//! Which analyses an edit repeats, as salsa's events tell.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rowan::{TextRange, TextSize};

use super::{codes, open};
use crate::base::Database;
use crate::model::{Features as _, HintConfig};
use crate::x10::{Document, Source, Workspace};

/// A workspace, and how many times it has searched a method for faults or states.
fn counting_workspace() -> (Workspace, Arc<AtomicUsize>) {
    let runs = Arc::new(AtomicUsize::new(0));
    let counter = runs.clone();
    let database = Database::observed(move |event| {
        if let salsa::EventKind::WillExecute { database_key } = event.kind {
            let query = format!("{database_key:?}");
            let is_analysis = query.starts_with("findings(") || query.starts_with("states(");
            counter.fetch_add(is_analysis.into(), Ordering::Relaxed);
        }
    });
    (Workspace::with_database(database), runs)
}

fn replace(document: &mut Document, old: &str, new: &str) {
    let start = document.text().rope().to_string().find(old).unwrap();
    document.edit(TextRange::at(TextSize::new(start as u32), TextSize::of(old)), new);
}

#[test]
fn an_edit_analyses_again_only_what_relies_on_it() {
    let text = "class A {
        def plain() { val n = 1; }
        def first() { val c = Clock.make(); c.resume(); c.drop(); }
        def stop(d:Clock) { d.drop(); }
        def caller() { val c = Clock.make(); stop(c); c.advance(); }
    }";
    let (workspace, runs) = counting_workspace();
    let mut document = Document::open("A.x10".into(), text, &workspace);
    for (old, new, methods) in [
        ("", "", 3),
        ("c.resume();", "\n\n c . resume( ) ; /* early */", 0),
        ("class A", "// A comment.\n\nclass A", 0),
        ("val n = 1;", "val n = 2; for (i in 1..n) Console.OUT.println(i);", 0),
        ("def caller", "def other() {}\n        def caller", 0),
        ("c . resume", "c.advance", 1),
        ("d.drop();", "d.resume();", 2),
    ] {
        replace(&mut document, old, new);
        let (snapshot, text) = (document.snapshot(), document.text().rope().to_string());
        let (fresh, config) = (open(&text).0, HintConfig::default());
        assert_eq!(snapshot.diagnostics_with_fixes(), fresh.diagnostics_with_fixes());
        assert_eq!(snapshot.hints(0..u32::MAX, &config), fresh.hints(0..u32::MAX, &config));
        assert_eq!(runs.swap(0, Ordering::Relaxed), 2 * methods, "{text}");
    }
}

#[test]
fn an_edit_in_another_file_matters_only_if_it_changes_a_callee() {
    let (workspace, runs) = counting_workspace();
    let caller = "class A { def m() { val c = Clock.make(); B.work(c); c.advance(); } }";
    workspace.update(vec![Arc::new(Source::indexed("A.x10".into(), caller.into()))], &[]);
    let callee = "class B { static def work(c:Clock) { c.resume(); } def idle() { } }";
    let mut callee = Document::open("B.x10".into(), callee, &workspace);
    for (old, new, is_analysed, faults) in [
        ("", "", true, 0),
        ("{ c.resume", "{\n\tc.resume", false, 0),
        ("idle() {", "idle() { val n = 1;", false, 0),
        ("resume", "drop", true, 1),
    ] {
        replace(&mut callee, old, new);
        assert_eq!(codes(&workspace.snapshot("A.x10".as_ref()).unwrap()).len(), faults);
        assert_eq!(runs.swap(0, Ordering::Relaxed) > 0, is_analysed, "after {new:?}");
    }
}
