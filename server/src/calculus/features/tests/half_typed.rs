//! Every feature answers at every position of any text, and a rename keeps the program's verdict.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rowan::{TextRange, TextSize};

use crate::calculus::features::Snapshot;
use crate::calculus::features::fixture::{apply, open};
use crate::model::{HintConfig, Symbol};

fn half_typed_program() -> impl Strategy<Value = String> {
    let pieces = "(|)|; |;\n|, | = |let x = makeClock in |let y = x in |let | in |async |async x |\
        finish |clocked |clocked finish (|makeClock|resume x|resume |drop y|drop |next|call f(x)|\
        call f(|call |if x | else |while |repeat 2 |\ndef f(x) = |def |x |y |é|try (|) catch (| finally |throw|future |force x|: |wait |Drop |{-|-}|// c\r";
    let piece = prop::sample::select(pieces.split('|').collect::<Vec<_>>());
    prop::collection::vec(piece, 0..24).prop_map(|pieces| pieces.concat())
}

fn ranges_at(snapshot: &Snapshot, offset: TextSize) -> Vec<TextRange> {
    let mut ranges = snapshot.selection_ranges(offset);
    assert!(ranges.is_sorted_by(|inner, outer| outer.contains_range(*inner)));
    ranges.extend(snapshot.hover(offset, &HintConfig::default()).map(|it| it.range));
    ranges.extend(snapshot.completions(offset).map(|it| it.range));
    ranges.extend(snapshot.highlights(offset).into_iter().flatten().map(|it| it.range));
    ranges.extend(snapshot.references(offset).into_iter().flat_map(|it| it.all));
    ranges.extend(snapshot.procedure_at(offset).map(|it| it.focus));
    ranges.extend(snapshot.expand_clocked(offset).into_iter().flatten().map(|it| it.range));
    if let Some(help) = snapshot.signature_help(offset) {
        assert!(help.parameters.into_iter().all(|name| help.label.get(name).is_some()));
    }
    ranges
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn answers_lie_within_the_text(text in half_typed_program()) {
        let snapshot = open(&text);
        let whole = TextRange::up_to(TextSize::of(&text));
        let tokens = snapshot.semantic_tokens(whole);
        prop_assert!(tokens.is_sorted_by(|a, b| a.range.end() <= b.range.start()));
        prop_assert!(snapshot.folds().iter().all(|it| it.last_line < snapshot.text().line_count()));
        for (symbol, _) in Symbol::flattened(&snapshot.symbols()) {
            prop_assert!(symbol.range.contains_range(symbol.focus));
        }
        for offset in (0..=text.len()).filter(|&offset| text.is_char_boundary(offset)) {
            for range in ranges_at(&snapshot, TextSize::new(offset as u32)) {
                prop_assert!(text.get(std::ops::Range::from(range)).is_some());
            }
        }
    }

    #[test]
    fn an_accepted_rename_changes_no_state(text in half_typed_program()) {
        let states = |snapshot: &Snapshot| {
            let lines = snapshot.line_states(0..u32::MAX, usize::MAX, usize::MAX).0.into_iter();
            lines.map(|line| (line.registered, line.quiescent)).collect::<Vec<_>>()
        };
        let snapshot = open(&text);
        for (offset, _) in text.match_indices(" x") {
            if let Ok(edits) = snapshot.rename(TextSize::new(offset as u32 + 1), "y") {
                prop_assert_eq!(states(&open(&apply(&text, &edits))), states(&snapshot));
            }
        }
    }
}
