//! What an edit keeps, and what other files see of it.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rowan::{TextRange, TextSize};

use crate::base::Database;
use crate::x10::{Document, Project, Snapshot, Source, Workspace};

fn on_disk(path: &str, text: &str) -> Arc<Source> {
    Arc::new(Source::indexed(path.into(), text.into()))
}

fn insert_before(document: &mut Document, place: &str, text: &str) {
    let offset = document.text().rope().to_string().find(place).unwrap();
    document.edit(TextRange::empty(TextSize::new(offset as u32)), text);
}

#[test]
fn an_edit_in_a_body_keeps_the_outline() {
    let text = "class A { def f() { g(); } def g() {} }";
    let mut document = Document::open("A.x10".into(), text, &Workspace::default());
    let before = document.snapshot().source().outline().clone();
    insert_before(&mut document, "g();", "h(); ");
    assert!(Arc::ptr_eq(&before, document.snapshot().source().outline()));
    let target = document.snapshot().definition(25.into()).unwrap().range;
    assert_eq!(target, TextRange::at(36.into(), 1.into()));

    insert_before(&mut document, "g();", "} def h() { ");
    assert!(document.snapshot().definition(20.into()).is_some());
}

#[test]
fn an_open_document_stands_for_its_file_until_it_is_closed() {
    let workspace = Workspace::default();
    workspace.update(vec![on_disk("B.x10", "class B {}")], &[]);
    let user = Document::open("A.x10".into(), "class A extends B {}", &workspace);
    let target = || user.snapshot().definition(16.into()).map(|it| u32::from(it.range.start()));
    let mut open = Document::open("B.x10".into(), "class B {}", &workspace);
    insert_before(&mut open, "class", "\n\n");
    assert_eq!(target(), Some(8));
    insert_before(&mut open, "B", "Not");
    assert_eq!(target(), None);
    open.close();
    assert_eq!(target(), Some(6));
    workspace.update(Vec::new(), &["B.x10".into()]);
    assert_eq!(target(), None);
}

#[test]
fn a_change_to_any_file_cancels_the_work_on_a_snapshot_and_on_its_fork() {
    let workspace = Workspace::default();
    let document = Document::open("A.x10".into(), "class A {}", &workspace);
    for forks in [false, true] {
        let snapshot = document.snapshot();
        let snapshot = if forks { { snapshot }.with_text("class B {}") } else { snapshot };
        let work = std::thread::spawn(move || {
            salsa::Cancelled::catch(AssertUnwindSafe(|| {
                loop {
                    snapshot.unwind_if_cancelled()
                }
            }))
        });
        workspace.update(vec![on_disk("C.x10", "class C {}")], &[]);
        assert!(matches!(work.join().unwrap(), Err::<(), _>(salsa::Cancelled::PendingWrite)));
    }
}

/// Each key of the project with the paths that it lists; the first is that of all files.
fn listing(snapshot: &Snapshot) -> Vec<String> {
    let (db, project) = (snapshot.db(), Project::get(snapshot.db()));
    let declaring = project.declaring(db).iter();
    let keyed = declaring.map(|((package, name), files)| (format!("{package}.{name}"), files));
    let lines = keyed.chain([(String::new(), project.files(db))]).map(|(key, files)| {
        files.iter().fold(key, |line, file| format!("{line} {}", file.path(db).display()))
    });
    let mut lines: Vec<_> = lines.collect();
    lines.sort();
    lines
}

#[test]
fn the_project_lists_files_by_path_and_a_fork_keeps_its_changes_to_itself() {
    let workspace = Workspace::default();
    let files = [("c", "class M {}"), ("a", "class M {}"), ("b", "package p; class M {}")];
    workspace.update(files.map(|(path, text)| on_disk(path, text)).into(), &[]);
    let detached = Document::detached("a".into(), "class Old {}", &workspace);
    let expected = [" a b c", ".M a c", "p.M b"];
    assert_eq!(listing(&detached.snapshot()), expected);
    assert_eq!(listing(&detached.snapshot().with_text("class New {}")), expected);

    let snapshot = workspace.snapshot("b".as_ref()).unwrap();
    assert_eq!(listing(&snapshot.with_text("class M {}")), [" a b c", ".M a b c"]);
    assert_eq!(listing(&snapshot), expected);
    let file = snapshot.file();
    drop(snapshot);

    workspace.update(Vec::new(), &["b".into(), "never".into()]);
    assert_eq!(listing(&detached.snapshot()), [" a c", ".M a c"]);
    assert!(Document::open("b".into(), "", &workspace).snapshot().file() == file);
}

#[test]
fn of_two_buffers_for_one_file_the_one_edited_last_is_seen() {
    let workspace = Workspace::default();
    let [mut first, second] =
        ["class A {}", "class B {}"].map(|text| Document::open("a".into(), text, &workspace));
    assert_eq!(listing(&first.snapshot()), [" a", ".B a"]);
    insert_before(&mut first, "A", "An");
    assert_eq!(listing(&second.snapshot()), [" a", ".AnA a"]);
    assert_eq!(second.snapshot().text().rope(), "class B {}");
    first.close();
    assert_eq!(listing(&second.snapshot()), [" a", ".B a"]);
}

#[salsa::tracked(returns(copy))]
fn listed(db: &dyn salsa::Database, project: Project) -> usize {
    project.files(db).len() + project.declaring(db).len()
}

#[test]
fn a_keystroke_that_keeps_the_exports_leaves_the_project_alone() {
    let runs = Arc::new(AtomicUsize::new(0));
    let counter = runs.clone();
    let workspace = Workspace::with_database(Database::observed(move |event| {
        if matches!(event.kind, salsa::EventKind::WillExecute { .. }) {
            counter.fetch_add(1, Ordering::Relaxed);
        }
    }));
    let mut document = Document::open("A.x10".into(), "class A { }", &workspace);
    for (place, text, expected) in
        [("}", " ", 1), ("}", "def f() {}", 1), ("class", "class B {}", 2)]
    {
        insert_before(&mut document, place, text);
        let snapshot = document.snapshot();
        listed(snapshot.db(), Project::get(snapshot.db()));
        assert_eq!(runs.load(Ordering::Relaxed), expected);
    }
}
