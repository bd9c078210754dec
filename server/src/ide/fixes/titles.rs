//! Tells apart fixes that have one title and make different edits.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use crate::ide::diagnostics::Finding;
use crate::model::{Text, TextEdit};

pub(super) fn make_distinct(findings: &mut [Finding], text: &Text) {
    let mut by_title = FxHashMap::<_, IndexSet<_>>::default();
    for fix in findings.iter().flat_map(|(_, fixes)| fixes) {
        by_title.entry(fix.title.clone()).or_default().insert(fix.edits.clone());
    }
    let line = |edits: &[TextEdit]| edits.last().map_or(0, |it| text.line_of(it.range.start()) + 1);
    let mut suffixes = FxHashMap::default();
    for (title, namesakes) in by_title.iter().filter(|(_, it)| it.len() > 1) {
        let mut by_line = FxHashMap::<_, Vec<_>>::default();
        namesakes.iter().for_each(|edits| by_line.entry(line(edits)).or_default().push(edits));
        for (line, mut here) in by_line {
            here.sort_by_key(|edits| edits.last().map(|it| it.range.start()));
            for (number, &edits) in (1..).zip(&here) {
                let suffix = match here.len() {
                    1 => format!(" (line {line})"),
                    all => format!(" (line {line}, {number} of {all})"),
                };
                suffixes.insert((title.clone(), edits.clone()), suffix);
            }
        }
    }
    for fix in findings.iter_mut().flat_map(|(_, fixes)| fixes) {
        fix.title.extend(suffixes.get(&(fix.title.clone(), fix.edits.clone())).cloned());
    }
}
