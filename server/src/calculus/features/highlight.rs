//! Highlights a clock under all of its names, and any other name where it means the same.

use rowan::{NodeOrToken, TextSize};
use syntax::clocks::{SyntaxKind, SyntaxNode, SyntaxToken};

use super::{Snapshot, names};
use crate::calculus::check::Type;
use crate::calculus::ir::SourceMap;
use crate::model::Highlight;

impl Snapshot {
    pub(crate) fn highlights(&self, offset: TextSize) -> Option<Vec<Highlight>> {
        let map = self.source_map();
        let name = names::name_at(map.root(), offset)?;
        self.clock_highlights(&map, &name).or_else(|| {
            let (meaning, all) = names::same_as(self, &name)?;
            let writes = |range| meaning.declaration() == Some(range);
            Some(all.into_iter().map(|range| Highlight { range, writes: writes(range) }).collect())
        })
    }

    fn clock_highlights(&self, map: &SourceMap<'_>, name: &SyntaxToken) -> Option<Vec<Highlight>> {
        let mut is_clock = false;
        let only = std::slice::from_ref(name);
        self.mentions(map, only, |_, ty, _| is_clock = matches!(ty, Some(Type::Clock(_))));
        if !is_clock {
            return None;
        }
        // Clocks are told apart within one procedure, or within the main program.
        let tokens = routine_around(name).into_iter().flat_map(|it| it.descendants_with_tokens());
        let tokens = tokens.filter_map(NodeOrToken::into_token);
        let names = tokens.filter(|token| token.kind() == SyntaxKind::Name);
        let names: Vec<_> = names.inspect(|_| self.unwind_if_cancelled()).collect();
        let mut types = vec![None; names.len()];
        self.mentions(map, &names, |index, ty, _| types[index] = ty);

        let clock = types[names.iter().position(|it| it == name)?];
        let same = names.iter().zip(types).filter(|&(_, ty)| ty == clock);
        Some(same.map(|(it, _)| Highlight { range: it.text_range(), writes: writes(it) }).collect())
    }
}

/// The procedure that `token` is in, or the steps of the main program.
fn routine_around(token: &SyntaxToken) -> Vec<SyntaxNode> {
    let is_procedure = |node: &SyntaxNode| node.kind() == SyntaxKind::Procedure;
    match token.parent_ancestors().find(|it| is_procedure(it) || it.parent().is_none()) {
        Some(procedure) if is_procedure(&procedure) => vec![procedure],
        file => file.as_ref().map(names::main_program).unwrap_or_default(),
    }
}

fn writes(name: &SyntaxToken) -> bool {
    name.parent().is_some_and(|parent| {
        names::declares_variable(&parent)
            || matches!(parent.kind(), SyntaxKind::Resume | SyntaxKind::Drop)
    })
}

#[cfg(test)]
mod tests {
    use crate::calculus::features::fixture::{assert_finds, open_at_cursor};

    #[track_caller]
    fn check(fixture: &str) {
        assert_finds(fixture, |snapshot, offset| {
            snapshot.highlights(offset).unwrap().iter().map(|it| it.range).collect()
        });
    }

    #[test]
    fn a_clock_is_followed_through_aliases_and_activities() {
        check(
            "let [x] = makeClock in let z = makeClock in let [y] = [x] in
             async [y], z (let z = z in drop [$0x]; drop z); let x = z in drop x; drop [y]",
        );
    }

    #[test]
    fn a_clock_is_followed_out_of_its_scope_and_through_calls() {
        check(
            "def same(c) = c
             let [a] = (let [b] = makeClock in [b]) in let [c$0] = call same([a]) in drop [c]",
        );
    }

    #[test]
    fn procedures_do_not_share_clocks() {
        check(
            "def f([c]) = let [d] = [c] in drop [d$0]\ndef g(c) = drop c\nlet c = makeClock in drop c",
        );
    }

    #[test]
    fn other_names_are_followed_by_scope() {
        check("let [u$0] = () in let v = [u] in v");
        check("def [f]() = f\ncall [$0f]()");
    }

    #[test]
    fn bindings_and_changes_are_writes() {
        let (snapshot, offset) = open_at_cursor("let x$0 = makeClock in async x drop x; drop x");
        let writes: Vec<_> =
            snapshot.highlights(offset).unwrap().iter().map(|it| it.writes).collect();
        assert_eq!(writes, [true, false, true, true]);
    }
}
