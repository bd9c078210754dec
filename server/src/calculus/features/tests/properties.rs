//! Seeded properties of the checker and its fixes.

use fastrand::Rng;
use syntax::clocks::Parse;

use super::{apply, codes, fixed, is_accepted, open};
use crate::base::seeds;
use crate::calculus::testing::{Shape, well_typed};

#[test]
fn generated_programs_are_accepted() {
    for seed in seeds(300) {
        let rng = &mut Rng::with_seed(seed);
        let text = well_typed(rng, Shape::FULL).print(rng);
        assert_eq!(codes(&open(&text)), [], "seed {seed}\n{text}");
    }
}

#[test]
fn a_program_has_the_verdict_of_its_inlined_form() {
    let mut verdicts = [0; 2];
    for seed in seeds(1000) {
        let rng = &mut Rng::with_seed(seed);
        let mut program = well_typed(rng, Shape::FULL);
        (0..rng.u8(1..3)).for_each(|_| program.mutate(rng));
        let (text, inlined) = (program.print(rng), program.print_inlined(rng));
        assert_eq!(
            open(&text).syntax_error_count() + open(&inlined).syntax_error_count(),
            0,
            "{text}"
        );
        assert_eq!(is_accepted(&text), is_accepted(&inlined), "seed {seed}\n{text}\n\n{inlined}");
        verdicts[usize::from(is_accepted(&text))] += 1;
    }
    assert!(verdicts[0].min(verdicts[1]) * 10 > verdicts[0].max(verdicts[1]), "{verdicts:?}");
}

fn words(text: &str) -> Vec<String> {
    let tokens =
        Parse::new(text).syntax().descendants_with_tokens().filter_map(|it| it.into_token());
    tokens.map(|token| token.text().trim().to_owned()).filter(|word| !word.is_empty()).collect()
}

fn fix_all_restores(shape: Shape) {
    for seed in seeds(300) {
        let rng = &mut Rng::with_seed(seed);
        let mut program = well_typed(rng, shape);
        program.forget_drops_and_resumes(rng);
        let text = program.print(rng);
        let mended = fixed(&text);
        assert_eq!(codes(&open(&mended)), [], "seed {seed}\n{text}\n\n{mended}");
        let mut remaining = words(&mended).into_iter();
        let keeps_all = words(&text).iter().all(|word| remaining.any(|it| it == *word));
        assert!(keeps_all, "seed {seed}\n{text}\n\n{mended}");
        assert!(!text.contains('\r') || !mended.replace("\r\n", "").contains('\n'), "{mended:?}");
    }
}

#[test]
fn fix_all_puts_back_drops_and_resumes() {
    fix_all_restores(Shape::PAPER);
}

#[test]
fn fix_all_puts_them_back_in_procedures_branches_and_loops() {
    // A procedure that relies on aliased arguments is mended for distinct ones instead.
    fix_all_restores(Shape { aliased_arguments: false, ..Shape::FULL });
}

#[test]
fn no_fix_breaks_the_syntax() {
    let mut tried = 0;
    for seed in seeds(500) {
        let rng = &mut Rng::with_seed(seed);
        let mut program = well_typed(rng, Shape::FULL);
        (0..3).for_each(|_| program.mutate(rng));
        let text = program.print(rng);
        for fix in open(&text).diagnostics_with_fixes().0.into_iter().flat_map(|(_, fixes)| fixes) {
            let mended = apply(&text, &fix.edits);
            assert_eq!(
                Parse::new(&mended).errors(),
                [],
                "seed {seed}: {}\n{text}\n\n{mended}",
                fix.title
            );
            assert_eq!(
                mended.matches("// note").count(),
                text.matches("// note").count(),
                "{text}"
            );
            tried += 1;
        }
    }
    assert!(tried > 0);
}
