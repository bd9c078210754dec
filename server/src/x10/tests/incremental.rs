//! Which analyses an edit repeats, as salsa's events tell.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rowan::{TextRange, TextSize};

use super::{codes, open};
use crate::base::Database;
use crate::model::{Features as _, HintConfig};
use crate::x10::{Document, Source, Workspace};

/// The queries that search a method for faults or states.
const SEARCHES: &[&str] = &["findings(", "states("];

/// A workspace, and how many times it has run one of these queries.
fn workspace_counting(queries: &'static [&str]) -> (Workspace, Arc<AtomicUsize>) {
    let runs = Arc::new(AtomicUsize::new(0));
    let counter = runs.clone();
    let database = Database::observed(move |event| {
        if let salsa::EventKind::WillExecute { database_key } = event.kind {
            let query = format!("{database_key:?}");
            let is_counted = queries.iter().any(|it| query.starts_with(it));
            counter.fetch_add(is_counted.into(), Ordering::Relaxed);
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
    let (workspace, runs) = workspace_counting(SEARCHES);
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
    let (workspace, runs) = workspace_counting(SEARCHES);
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

#[test]
fn an_edit_lowers_its_method_once_for_diagnostics_and_hints() {
    let (workspace, passes) = workspace_counting(&["as_written(", "as_mended("]);
    let text = "class A {
        def first() { val c = Clock.make(); c.drop(); }
        def second() { val c = Clock.make(); c.drop(); }
    }";
    let mut document = Document::open("A.x10".into(), text, &workspace);
    let config = HintConfig::default();
    document.snapshot().diagnostics();
    assert_eq!(passes.load(Ordering::Relaxed), 0, "a check alone needs no source map");

    document.snapshot().hints(0..u32::MAX, &config);
    replace(&mut document, "c.drop();", "c.resume(); c.drop();");
    passes.store(0, Ordering::Relaxed);
    document.snapshot().diagnostics();
    assert_ne!(passes.swap(0, Ordering::Relaxed), 0);
    document.snapshot().hints(0..u32::MAX, &config);
    assert_eq!(passes.load(Ordering::Relaxed), 0);
}
