//! Go to definition and find references.

use rowan::{TextRange, TextSize};

use super::{Snapshot, names};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct References {
    /// A work step and a condition have none.
    pub(crate) declaration: Option<TextRange>,
    /// In source order, with the declaration.
    pub(crate) all: Vec<TextRange>,
}

impl Snapshot {
    pub(crate) fn references(&self, offset: TextSize) -> Option<References> {
        let (meaning, all) =
            names::same_as(self, &names::name_at(&self.parse().syntax(), offset)?)?;
        Some(References { declaration: meaning.declaration(), all })
    }
}

#[cfg(test)]
mod tests {
    use crate::calculus::features::fixture::{assert_finds, on_large_stack, open_at_cursor};

    /// The fixture has `[` and `]` around each reference; `declared` counts among them.
    #[track_caller]
    fn check(fixture: &str, declared: Option<usize>) {
        assert_finds(fixture, |snapshot, offset| {
            let found = snapshot.references(offset).unwrap();
            assert_eq!(found.declaration, declared.map(|index| found.all[index]));
            found.all
        });
    }

    #[test]
    fn a_let_scopes_over_the_rest_of_its_sequence() {
        check("x; (let [x] = makeClock in async [x] (drop [$0x]); call f([x])); x", Some(0));
    }

    #[test]
    fn a_let_as_an_operand_scopes_over_one_item() {
        check("finish let [c$0] = makeClock in (drop [c]); drop c", Some(0));
    }

    #[test]
    fn a_value_sees_the_outer_variable() {
        check("let [x$0] = makeClock in (let x = [x] in drop x); drop [x]", Some(0));
        check("let v = let [x$0] = makeClock in [x] in x", Some(0));
    }

    #[test]
    fn a_parameter_is_known_in_its_procedure_only() {
        check("def f([a], b) = drop [a$0]\ndef g(a) = drop a\ndrop a", Some(0));
    }

    #[test]
    fn calls_go_to_the_first_procedure_of_a_name() {
        check("def g() = call [f$0]()\ndef [f](f) = f\ndef f() = call [f]()", Some(1));
    }

    #[test]
    fn conditions_and_work_steps_are_not_variables() {
        check("let [p] = makeClock in if p drop [p$0]", Some(0));
        check("let p = e in if [p$0] p; while [p] e", None);
        check("[e$0]; (let e = [e] in e); if e [e]", None);
    }

    #[test]
    fn an_underscore_binds_nothing() {
        check("let [_$0] = makeClock in let _ = _ in drop _", Some(0));
    }

    #[test]
    fn half_typed_code_has_references() {
        check("let [x] = makeClock in async [x] (resume ; drop [x$0]", Some(0));
    }

    #[test]
    fn only_names_have_references() {
        let (snapshot, offset) = open_at_cursor("ne$0xt");
        assert_eq!(snapshot.references(offset), None);
    }

    #[test]
    fn deep_and_long_programs_are_resolved() {
        on_large_stack(|| {
            let nest = format!("{}drop x$0{}", "async x (".repeat(1000), ")".repeat(1000));
            let (snapshot, offset) = open_at_cursor(&("let x = x in ".repeat(20_000) + &nest));
            assert_eq!(snapshot.references(offset).unwrap().all.len(), 1002);
        });
    }
}
