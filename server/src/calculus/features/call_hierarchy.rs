//! Who calls a procedure, and whom it calls. The main program counts as a caller.

use std::collections::BTreeMap;

use rowan::TextSize;
use syntax::clocks::ast::{self, AstNode, Element};
use syntax::clocks::{SyntaxNode, SyntaxToken};

use super::{Snapshot, names};
use crate::model::{Calls, Routine};

impl Snapshot {
    /// The procedure that the name at `offset` declares or calls.
    pub(crate) fn procedure_at(&self, offset: TextSize) -> Option<Routine> {
        let map = self.source_map();
        let name = names::name_at(map.root(), offset)?;
        let procedure = match Element::cast(name.parent()?)? {
            Element::Procedure(procedure) => procedure,
            Element::Call(_) => self.procedure_named(&map, name.text())?,
            _ => return None,
        };
        procedure_routine(&procedure)
    }

    /// The calls of the procedure called `name`, by caller.
    pub(crate) fn incoming_calls(&self, name: &str) -> Vec<Calls> {
        let root = &self.parse().syntax();
        let calls = |routine: Option<Routine>, body: Vec<SyntaxNode>| {
            let sites = called_names(body).filter(|callee| callee.text() == name);
            let sites: Vec<_> = sites.map(|callee| callee.text_range()).collect();
            (!sites.is_empty()).then_some(Calls { routine: routine?, sites })
        };
        let from_procedures = names::procedures(root)
            .filter_map(|(_, it)| calls(procedure_routine(&it), vec![it.syntax().clone()]));
        let main = names::main_program(root);
        from_procedures.chain(calls(main_routine(&main), main)).collect()
    }

    /// The calls in the procedure called `name`, or else in the main program, by callee.
    pub(crate) fn outgoing_calls(&self, name: &str) -> Vec<Calls> {
        let root = &self.parse().syntax();
        let procedures = names::procedures_by_name(root);
        let body = match procedures.get(name) {
            Some(procedure) => vec![procedure.syntax().clone()],
            None if name == MAIN_PROGRAM => names::main_program(root),
            None => Vec::new(),
        };
        let mut by_callee = BTreeMap::new();
        for callee in called_names(body) {
            if let Some(procedure) = procedures.get(callee.text()) {
                let position = procedure.syntax().text_range().start();
                let (_, sites) = by_callee.entry(position).or_insert((procedure, Vec::new()));
                sites.push(callee.text_range());
            }
        }
        let calls = by_callee.into_values();
        calls
            .filter_map(|(it, sites)| Some(Calls { routine: procedure_routine(it)?, sites }))
            .collect()
    }
}

/// No procedure can have this name.
const MAIN_PROGRAM: &str = "main program";

fn main_routine(steps: &[SyntaxNode]) -> Option<Routine> {
    let focus = steps.first()?.first_token()?.text_range();
    let range = focus.cover(steps.last()?.text_range());
    let (name, key) = (MAIN_PROGRAM.into(), MAIN_PROGRAM.into());
    Some(Routine { name, key, file: None, signature: None, range, focus })
}

fn procedure_routine(procedure: &ast::Procedure) -> Option<Routine> {
    let name = procedure.name()?;
    Some(Routine {
        name: name.to_string(),
        key: name.to_string(),
        file: None,
        signature: Some(names::signature(procedure)),
        range: procedure.syntax().text_range(),
        focus: name.text_range(),
    })
}

fn called_names(body: Vec<SyntaxNode>) -> impl Iterator<Item = SyntaxToken> {
    let nodes = body.into_iter().flat_map(|node| node.descendants());
    nodes.filter_map(|node| ast::Call::cast(node)?.name())
}

#[cfg(test)]
mod tests {
    use super::{Calls, MAIN_PROGRAM};
    use crate::calculus::features::fixture::{open, open_at_cursor};

    const PROGRAM: &str = "def f() = (call g(); async call f(); call g(); call unknown())
        def g() = e
        call f(); if p call g()";

    fn counted(calls: Vec<Calls>) -> Vec<String> {
        calls.iter().map(|it| format!("{} ×{}", it.routine.name, it.sites.len())).collect()
    }

    #[test]
    fn a_hierarchy_starts_at_a_definition_or_a_call() {
        let focus = |fixture| {
            let (snapshot, offset) = open_at_cursor(fixture);
            snapshot.procedure_at(offset).map(|routine| u32::from(routine.focus.start()))
        };
        assert_eq!(focus("def f$0() = e"), Some(4));
        assert_eq!(focus("def f() = e\ndef f() = e\ncall $0f()"), Some(4));
        assert_eq!(focus("def f() = f$0"), None);
    }

    #[test]
    fn callers_include_the_main_program() {
        let snapshot = open(PROGRAM);
        assert_eq!(counted(snapshot.incoming_calls("g")), ["f ×2", "main program ×1"]);
        assert_eq!(snapshot.incoming_calls(MAIN_PROGRAM), []);
    }

    #[test]
    fn callees_are_the_procedures_that_exist() {
        let snapshot = open(PROGRAM);
        assert_eq!(counted(snapshot.outgoing_calls("f")), ["f ×1", "g ×2"]);
        assert_eq!(counted(snapshot.outgoing_calls(MAIN_PROGRAM)), ["f ×1", "g ×1"]);
        assert_eq!(snapshot.outgoing_calls("g"), []);
    }
}
