//! Runs `tests/programs/clocks`. A line of `====` separates programs, and `//~ code …` lists the
//! diagnostics of its line. A diagnostic that nothing expects fails the test.

use std::path::Path;

use super::{codes, is_accepted, open};

#[test]
fn annotated_programs() {
    let mut failures = Vec::new();
    let mut count = 0;
    for entry in
        Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/programs/clocks").read_dir().unwrap()
    {
        let path = entry.unwrap().path();
        for program in std::fs::read_to_string(&path).unwrap().split("====") {
            let marks = (1..)
                .zip(program.lines())
                .filter_map(|(line, text)| Some((line, text.split_once("//~")?.1)));
            let expected = marks
                .flat_map(|(line, codes)| codes.split_whitespace().map(move |code| (line, code)));
            let found = codes(&open(program));
            if !expected.eq(found.iter().copied()) {
                failures.push(format!("{}:{program}found {found:?}\n", path.display()));
            }
            count += 1;
        }
    }
    assert!(count > 0 && failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn calls_are_never_expanded() {
    for (parameters, arguments) in [("c", "c"), ("a, b", "c, c")] {
        let twice = |n: u32| {
            format!(
                "def f{n}({parameters}) = (call f{0}({parameters}); call f{0}({parameters}))\n",
                n + 1
            )
        };
        let last = format!("def f60({parameters}) = (resume {}; next)\n", &parameters[..1]);
        let program = (0..60).map(twice).collect::<String>() + &last + "let c = makeClock in ";
        assert!(is_accepted(&format!("{program}call f0({arguments}); drop c")));
        assert!(!is_accepted(&format!("{program}resume c; call f0({arguments}); drop c")));
    }
}

#[test]
fn the_number_of_diagnostics_is_bounded() {
    let diagnostics = open(&"async (makeClock);\n".repeat(1200)).diagnostics();
    assert_eq!((diagnostics.shown.len(), diagnostics.omitted), (1000, 200));
    assert_eq!(u32::from(diagnostics.shown[999].range.end()), 1000 * 19 - 2);
}
