//! Snippets, and the clocks that an `async` can be handed.

use rowan::TextRange;
use rustc_hash::FxHashSet;
use syntax::x10::SyntaxKind::*;
use syntax::x10::SyntaxToken;

use super::{List, written};
use crate::model::{Completion, CompletionKind, Standing};
use crate::x10::features::names::Target;
use crate::x10::features::types::declared_type;
use crate::x10::features::{after, before};
use crate::x10::ir::Definition;
use crate::x10::items::ItemKind;
use crate::x10::library;

/// Each is a label, and a body in the snippet syntax that editors share.
const STATEMENTS: [(&str, &str); 9] = [
    ("clocked finish {…}", "clocked finish {\n\tclocked async {\n\t\t$0\n\t}\n}"),
    ("clocked async {…}", "clocked async {\n\t$0\n}"),
    ("async clocked(…) {…}", "async clocked(${1:c}) {\n\t$0\n}"),
    ("finish {…}", "finish {\n\t$0\n}"),
    (
        "finish { val … = Clock.make(); … }",
        "finish {\n\tval ${1:c} = Clock.make();\n\tasync clocked($1) {\n\t\t$0\n\t}\n\t$1.drop();\n}",
    ),
    ("at (…) {…}", "at (${1:place}) {\n\t$0\n}"),
    ("when (…) {…}", "when (${1:condition}) {\n\t$0\n}"),
    ("for (… in …) {…}", "for (${1:i} in ${2:0..9}) {\n\t$0\n}"),
    ("Clock.advanceAll();", "Clock.advanceAll();"),
];

const MEMBERS: [(&str, &str); 2] = [
    ("def …(…) {…}", "def ${1:name}($2) {\n\t$0\n}"),
    ("main(…) {…}", "public static def main(args:Rail[String]) {\n\t$0\n}"),
];

impl List<'_> {
    /// Only where a statement or a member can begin.
    pub(super) fn snippets(&mut self, previous: Option<&SyntaxToken>) {
        let Some((kind, parent)) = previous.and_then(|it| Some((it.kind(), it.parent()?))) else {
            return;
        };
        let is_head =
            |kind| matches!(kind, IfBranch | WhileStmt | ForStmt | ForInStmt | AtStmt | WhenStmt);
        let outer = match kind {
            RBrace | Semicolon if parent.kind() != ForStmt => parent.parent(),
            LBrace | ElseKw | FinishKw | AsyncKw => Some(parent),
            RParen if is_head(parent.kind()) => Some(parent),
            _ => None,
        };
        let body =
            outer.and_then(|it| it.ancestors().find(|it| matches!(it.kind(), Block | ClassBody)));
        let snippets = match body.map(|it| it.kind()) {
            Some(Block) => &STATEMENTS[..],
            Some(_) => &MEMBERS[..],
            None => &[],
        };
        snippets.iter().for_each(|&it| self.offer(it.0, |_| Some(Completion::snippet(it))));
    }

    /// Those that are held and not yet listed, and then those of which nothing is known.
    pub(super) fn held_clocks(&mut self, paren: &SyntaxToken) {
        let (db, at) = (self.names.db, self.found.range);
        let (clause, listed) = clause_at(paren, at);
        let known = self.snapshot.clocks_before_clause(paren, clause);
        let is_listed = |name: &str| listed.contains(name);
        let taken: FxHashSet<_> =
            known.iter().filter(|it| is_listed(&it.name)).map(|it| it.clock).collect();
        for it in known.iter().filter(|it| !taken.contains(&it.clock) && !it.name.contains('…')) {
            let detail = match it.standing {
                Some(Standing::Held) => "Clock, held",
                Some(Standing::Resumed) => "Clock, resumed",
                Some(Standing::Gone) => continue,
                None => "Clock",
            };
            self.offer(&it.name, |_| Some(clock(it.name.clone(), detail)));
        }
        let class = library::known_in(db, self.names.container()).clock;
        for (name, definition) in self.names.in_scope(at.start()) {
            let is_usable = match definition {
                Definition::Item(it) => it.kind(db) != ItemKind::Method && self.is_at_hand(it),
                _ => true,
            };
            let is_clock = || {
                declared_type(db, &Target::Defined(definition)).and_then(|it| it.class())
                    == Some(class)
            };
            if is_usable
                && !is_listed(&name)
                && known.iter().all(|it| it.name != name)
                && is_clock()
            {
                self.offer(&name, |_| Some(clock(written(&name), "Clock")));
            }
        }
    }
}

fn clock(label: String, detail: &str) -> Completion {
    Completion { detail: Some(detail.into()), ..Completion::new(CompletionKind::Variable, label) }
}

/// The stretch from `clocked` to its `)`, or to the word that is typed if it has none, and the
/// other expressions in it.
fn clause_at(paren: &SyntaxToken, word: TextRange) -> (TextRange, FxHashSet<String>) {
    let start = before(paren).next().map_or(word, |it| it.text_range());
    let (mut range, mut listed, mut depth) = (start.cover(word), vec![String::new()], 0);
    for token in after(paren).take_while(|it| !matches!(it.kind(), LBrace | RBrace | Semicolon)) {
        depth += i32::from(token.kind() == LParen) - i32::from(token.kind() == RParen);
        match listed.last_mut() {
            _ if depth < 0 => {
                range = range.cover(token.text_range());
                break;
            }
            _ if token.kind() == Comma && depth == 0 => listed.push(String::new()),
            Some(last) if token.text_range().start() != word.start() => last.push_str(token.text()),
            _ => {}
        }
    }
    (range, listed.into_iter().collect())
}
