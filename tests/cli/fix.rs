//! `check --fix` and `--diff`, which must never lose text.

use std::fs;

use expect_test::expect;

use crate::project::{CLEAN, FAULTY, Project, pipe};

fn faulty() -> Project {
    Project::new().with("a.clocks", FAULTY)
}

#[track_caller]
fn assert_untouched(project: &Project) {
    assert_eq!(project.read("a.clocks"), FAULTY);
    assert_eq!(fs::read_dir(project.path("")).unwrap().count(), 1, "a temporary file is left");
}

#[test]
fn only_files_with_a_fix_are_written() {
    let project = faulty().with("b.clocks", CLEAN);
    let long_ago = std::time::UNIX_EPOCH + std::time::Duration::from_secs(1_000_000_000);
    let clean = project.path("b.clocks");
    fs::File::options().write(true).open(&clean).unwrap().set_modified(long_ago).unwrap();

    let outcome = project.run(&["check", "--fix"]).exits(0);
    assert_eq!(outcome.stdout, "Applied 1 fix in 1 file.\nChecked 2 files: no problems left.\n");
    assert_eq!(project.read("a.clocks"), CLEAN);
    assert_eq!(clean.metadata().unwrap().modified().unwrap(), long_ago);
}

#[test]
fn what_is_left_is_reported_at_its_new_place() {
    let unfixable = "let u = () in drop u";
    let program = format!("async (\n{FAULTY});\n{unfixable}\n");
    let project = Project::new().with("a.clocks", program);
    let outcome = project.run(&["check", "--fix", "--format=json"]).exits(1);
    assert_eq!(outcome.each("code"), ["not-a-clock"]);
    let line = project.read("a.clocks").lines().position(|line| line == unfixable).unwrap();
    assert_eq!((line + 1, &outcome.json()[0]["line"]), (8, &8.into()));
}

#[test]
fn standard_input_is_fixed_to_standard_output() {
    let fix = |program| pipe(&["check", "--fix", "-"], program);
    assert_eq!(fix(FAULTY).exits(0).says("Applied 1 fix").stdout, CLEAN);
    assert_eq!(fix(CLEAN).exits(0).stdout, CLEAN);
    let unfixable = "let u = () in drop u // \u{1b}[1m";
    assert_eq!(fix(unfixable).exits(1).says("error[not-a-clock]").stdout, unfixable);
}

#[test]
fn diff_shows_the_change_without_making_it() {
    let project = faulty();
    let outcome = project.run(&["check", "--diff"]).exits(1).says("Would apply 1 fix in 1 file.");
    expect![[r#"
        --- a.clocks
        +++ a.clocks
        @@ -1,4 +1,5 @@
         let c = makeClock in (
           resume c;
        -  next
        +  next;
        +  drop c
         )
    "#]]
    .assert_eq(&outcome.stdout);
    assert_eq!(project.run(&["check", "--fix", "--diff"]).stdout, outcome.stdout);
    assert_untouched(&project);
    assert_eq!(pipe(&["check", "--diff", "-"], CLEAN).exits(0).stdout, "");
}

#[test]
fn a_read_only_file_is_reported_and_left_alone() {
    let project = faulty();
    let mut permissions = project.path("a.clocks").metadata().unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(project.path("a.clocks"), permissions).unwrap();
    assert!(!project.run(&["check"]).stdout.contains("can be fixed"));
    project
        .run(&["check", "--fix"])
        .exits(2)
        .says("cannot rewrite a.clocks, so it is unchanged: it is read-only")
        .prints("error[clock-not-dropped]");
    assert_untouched(&project);
}

#[test]
fn the_report_after_fixing_is_that_of_a_fresh_check() {
    let callee = "class A { static def run(c:Clock) { async c.advance(); } }";
    let caller = "class B { def m() { val c = Clock.make(); A.run(c); c.drop(); c.drop(); } }";
    let unfixable = "class C { def m() { val c = Clock.make(); c.drop(); A.run(c); } }";
    for files in [&[callee, caller][..], &[callee, caller, unfixable]] {
        let names = ["A.x10", "B.x10", "C.x10"].into_iter().zip(files);
        let project = names.fold(faulty(), |project, (name, text)| project.with(name, text));
        let fixed = project.run(&["check", "--fix", "--format=json"]);
        let fresh = project.run(&["check", "--format=json"]);
        assert_eq!((fixed.status, fixed.json()), (fresh.status, fresh.json()));
        assert_eq!(project.read("B.x10").matches("drop").count(), 1);
        assert_eq!(project.run(&["check", "--diff"]).stdout, "");
        assert!(!project.run(&["check"]).stdout.contains("can be fixed"));
    }
}

#[cfg(unix)]
mod unix {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};

    use super::*;
    use crate::project::{BINARY, Outcome};

    #[test]
    fn a_failed_write_leaves_the_file_as_it_was() {
        let project = faulty();
        let full_disk = r#"trap "" XFSZ; ulimit -f 0; exec "$0" check --fix"#;
        Outcome::of(project.command("sh").args(["-c", full_disk, BINARY]), b"")
            .exits(2)
            .says("cannot rewrite a.clocks, so it is unchanged: File too large");
        assert_untouched(&project);
    }

    #[test]
    fn links_owner_and_permissions_are_kept() {
        let project = faulty().with_link("link.clocks", "a.clocks");
        let file = project.path("a.clocks");
        fs::set_permissions(&file, fs::Permissions::from_mode(0o754)).unwrap();
        // These need root and a file system with attributes. Without them, less is compared.
        let _ = chown(&file, Some(1234), Some(5678));
        let _ = xattr::set(&file, "user.origin", b"paper");
        let attributes = || {
            let metadata = file.metadata().unwrap();
            let origin = xattr::get(&file, "user.origin").ok();
            (metadata.mode(), metadata.uid(), metadata.gid(), origin)
        };
        let before = attributes();

        project.run(&["check", "--fix", "link.clocks", "a.clocks"]).exits(0).prints("in 1 file");
        assert_eq!(project.read("a.clocks"), CLEAN);
        assert!(project.path("link.clocks").is_symlink());
        assert_eq!(attributes(), before);
    }

    #[test]
    fn a_pipe_is_read_but_not_replaced() {
        pipe(&["check", "--fix", "/dev/stdin"], FAULTY).exits(2).says("it is not a regular file");
    }
}
