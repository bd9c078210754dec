//! What must hold for the fixes of any file, judged by fresh checks alone.

use rowan::{TextRange, TextSize};
use rustc_hash::FxHashMap;

use super::carry_out;
use crate::ide::Snapshot;
use crate::model::{Code, Diagnostic, Fix, Severity};

/// `open` gives a file with this text, and then the other files of its project. Gives how many
/// fixes there are.
pub(crate) fn fixes_keep_their_word(text: &str, open: &dyn Fn(&str) -> Vec<Snapshot>) -> usize {
    let before = open(text);
    let file = &before[0];
    let mut titles = FxHashMap::default();
    for fix in file.quick_fixes(TextRange::up_to(file.text().len())).iter().flat_map(|it| &it.1) {
        let edits = titles.entry(fix.title.clone()).or_insert(fix.edits.clone());
        assert_eq!(*edits, fix.edits, "two fixes of {text:?} are called {:?}", fix.title);
    }

    let (findings, _) = file.diagnostics_with_fixes();
    for (diagnostic, fixes) in &findings {
        assert!(fixes.iter().filter(|fix| fix.safe).count() <= 1, "{fixes:?}");
        for fix in fixes {
            let mended = carry_out(text, &fix.edits);
            let after = open(&mended);
            assert_mends(fix, diagnostic, file, &after[0]);
            if fix.safe && file.syntax_error_count() == 0 {
                assert!(errors(&after[0]) <= errors(file), "{text:?} became {mended:?}");
                assert_eq!(faults_elsewhere(&after, &before), [], "{text:?} became {mended:?}");
            }
        }
    }

    let all = file.fix_all();
    let fixed = carry_out(text, &all.edits);
    assert_eq!(all.applied > 0, fixed != text, "{text:?} has {} fixes", all.applied);
    let after = open(&fixed);
    let story = format!("{text}\n\nbecame\n\n{fixed}");
    assert_eq!(after[0].fix_all().edits, [], "fix-all goes on: {story}");
    assert_eq!(faults_elsewhere(&after, &before), [], "{story}");
    assert!(after[0].syntax_error_count() <= file.syntax_error_count(), "{story}");
    let promised = findings.iter().filter(|(_, fixes)| fixes.iter().any(|fix| fix.safe));
    assert!(promised.clone().count() == 0 || fixed != text, "{story}");
    // Text that does not parse hides any number of errors.
    if file.syntax_error_count() == 0 {
        let promised = promised.filter(|(it, _)| it.severity == Severity::Error).count();
        assert!(errors(&after[0]) + promised <= errors(file), "errors are left: {story}");
    }
    findings.iter().map(|(_, fixes)| fixes.len()).sum()
}

fn errors(file: &Snapshot) -> usize {
    file.diagnostics().shown.iter().filter(|it| it.severity == Severity::Error).count()
}

/// Those of the other files that they did not have before.
fn faults_elsewhere(after: &[Snapshot], before: &[Snapshot]) -> Vec<(Code, TextRange, Severity)> {
    let faults = |file: &Snapshot| {
        let shown = file.diagnostics().shown.into_iter();
        Vec::from_iter(shown.map(|it| (it.code, it.range, it.severity)))
    };
    let new = after.iter().zip(before).skip(1).flat_map(|(after, before)| {
        let known = faults(before);
        faults(after).into_iter().filter(move |it| !known.contains(it))
    });
    new.collect()
}

fn assert_mends(fix: &Fix, own: &Diagnostic, before: &Snapshot, after: &Snapshot) {
    let story = || format!("{:?} makes {:?}", fix.title, after.text().rope().to_string());
    assert_ne!(after.text().rope(), before.text().rope(), "{}", story());
    // A corrected keyword, such as `resume`, may still lack its operand.
    if before.syntax_error_count() > 0 || own.code == Code::MisspelledKeyword {
        return;
    }
    assert_eq!(after.syntax_error_count(), 0, "{}", story());
    if fix.edits.iter().any(|it| it.range.contains_range(own.range)) {
        return;
    }
    let earlier = fix.edits.iter().filter(|it| it.range.end() <= own.range.start());
    let place = earlier.fold(own.range, |at, it| at + TextSize::of(&it.text) - it.range.len());
    let count = |file: &Snapshot, range| {
        let shown = file.diagnostics().shown.into_iter();
        shown.filter(|it| (it.range, it.code) == (range, own.code)).count()
    };
    assert!(count(after, place) < count(before, own.range), "its fault stays: {}", story());
}
