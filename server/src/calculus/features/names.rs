//! What each name in a file refers to, by the rules of scope alone.

use rowan::{NodeOrToken, TextRange, TextSize};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;
use syntax::clocks::ast::{self, AstNode};
use syntax::clocks::{SyntaxKind, SyntaxNode, SyntaxToken};

use super::Snapshot;

/// What a name stands for. A range is that of the name where it is declared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Meaning {
    Variable(TextRange),
    Procedure(TextRange),
    /// A work step, or a clock that does not exist.
    Unbound,
    UnknownProcedure,
    Condition,
}

impl Meaning {
    pub(super) fn declaration(self) -> Option<TextRange> {
        match self {
            Self::Variable(range) | Self::Procedure(range) => Some(range),
            Self::Unbound | Self::UnknownProcedure | Self::Condition => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Occurrence {
    pub(super) range: TextRange,
    pub(super) meaning: Meaning,
}

/// The token that a cursor at `offset` is on, or else right behind, if `wanted` accepts it.
pub(super) fn token_touching(
    root: &SyntaxNode,
    offset: TextSize,
    wanted: impl Fn(SyntaxKind) -> bool,
) -> Option<SyntaxToken> {
    let bytes = [Some(offset), offset.checked_sub(1.into())].into_iter().flatten();
    bytes.filter_map(|byte| ast::token_at(root, byte)).find(|token| wanted(token.kind()))
}

pub(super) fn name_at(root: &SyntaxNode, offset: TextSize) -> Option<SyntaxToken> {
    token_touching(root, offset, |kind| kind == SyntaxKind::Name)
}

/// The file's procedures that have a name, with that name.
pub(super) fn procedures(
    root: &SyntaxNode,
) -> impl Iterator<Item = (SyntaxToken, ast::Procedure)> + use<> {
    ast::elements(root).filter_map(|element| match element {
        ast::Element::Procedure(procedure) => Some((procedure.name()?, procedure)),
        _ => None,
    })
}

/// The procedure that each name calls: the first that has it.
pub(super) fn procedures_by_name(root: &SyntaxNode) -> FxHashMap<SmolStr, ast::Procedure> {
    let mut by_name = FxHashMap::default();
    for (name, procedure) in procedures(root) {
        by_name.entry(name.text().into()).or_insert(procedure);
    }
    by_name
}

/// The steps of the main program.
pub(super) fn main_program(root: &SyntaxNode) -> Vec<SyntaxNode> {
    let elements = ast::elements(root).map(|element| element.syntax().clone());
    elements.filter(|node| node.kind() != SyntaxKind::Procedure).collect()
}

pub(super) fn parameters(procedure: &ast::Procedure) -> impl Iterator<Item = SyntaxToken> + use<> {
    procedure.name_list().into_iter().flat_map(|list| list.names())
}

/// The procedure's header, as in `f(a, b)`.
pub(super) fn signature(procedure: &ast::Procedure) -> String {
    let name = procedure.name().map(|name| name.to_string()).unwrap_or_default();
    let parameters: Vec<_> = parameters(procedure).map(|name| name.to_string()).collect();
    format!("{name}({})", parameters.join(", "))
}

/// What `name` means, and every name that means the same, in source order.
pub(super) fn same_as(
    snapshot: &Snapshot,
    name: &SyntaxToken,
) -> Option<(Meaning, Vec<TextRange>)> {
    let all = resolve(snapshot, &|token| (token.text() == name.text()).then_some(name.text()));
    let meaning = all.iter().find(|it| it.range == name.text_range())?.meaning;
    Some((meaning, all.iter().filter(|it| it.meaning == meaning).map(|it| it.range).collect()))
}

/// Says how a name is spelled, or `None` if it is of no interest.
pub(super) type Spelling<'a, 's> = &'a dyn Fn(&SyntaxToken) -> Option<&'s str>;

/// Resolves the names of interest, in source order. Rename tries out a new name by `spelling`.
pub(super) fn resolve(snapshot: &Snapshot, spelling: Spelling<'_, '_>) -> Vec<Occurrence> {
    let root = &snapshot.parse().syntax();
    let mut resolver = Resolver {
        snapshot,
        spelling,
        procedures: FxHashMap::default(),
        variables: FxHashMap::default(),
        hidden: Vec::new(),
        found: Vec::new(),
    };
    for (name, _) in procedures(root) {
        if let Some(spelled) = spelling(&name) {
            resolver.procedures.entry(spelled).or_insert(name.text_range());
        }
    }
    resolver.node(root);
    resolver.found.sort_by_key(|occurrence| occurrence.range.start());
    resolver.found
}

struct Resolver<'a, 's> {
    snapshot: &'a Snapshot,
    spelling: Spelling<'a, 's>,
    procedures: FxHashMap<&'s str, TextRange>,
    variables: FxHashMap<&'s str, TextRange>,
    /// For each binding in force, what its name meant before.
    hidden: Vec<(&'s str, Option<TextRange>)>,
    found: Vec<Occurrence>,
}

impl Resolver<'_, '_> {
    fn node(&mut self, node: &SyntaxNode) {
        self.snapshot.unwind_if_cancelled();
        let outer_bindings = self.hidden.len();
        match node.kind() {
            SyntaxKind::Block | SyntaxKind::Sequence => {
                self.children(node);
                self.unbind_down_to(outer_bindings);
            }
            SyntaxKind::Procedure => {
                let outer_variables = std::mem::take(&mut self.variables);
                self.children(node);
                self.hidden.truncate(outer_bindings);
                self.variables = outer_variables;
            }
            SyntaxKind::Let => {
                node.children().for_each(|value| self.node(&value));
                ast::names(node).for_each(|name| self.name(&name, node));
            }
            _ => self.children(node),
        }
    }

    fn children(&mut self, node: &SyntaxNode) {
        for child in node.children_with_tokens() {
            match child {
                NodeOrToken::Node(child) => self.node(&child),
                NodeOrToken::Token(token) => self.name(&token, node),
            }
        }
    }

    fn name(&mut self, token: &SyntaxToken, parent: &SyntaxNode) {
        let is_name = token.kind() == SyntaxKind::Name;
        let Some(name) = is_name.then(|| (self.spelling)(token)).flatten() else { return };
        let range = token.text_range();
        let meaning = match parent.kind() {
            _ if declares_variable(parent) => {
                if name != "_" {
                    self.hidden.push((name, self.variables.insert(name, range)));
                }
                Meaning::Variable(range)
            }
            SyntaxKind::Procedure => Meaning::Procedure(range),
            SyntaxKind::Call => {
                let declaration = self.procedures.get(name).copied();
                declaration.map_or(Meaning::UnknownProcedure, Meaning::Procedure)
            }
            SyntaxKind::If | SyntaxKind::While => Meaning::Condition,
            _ => self.variables.get(name).copied().map_or(Meaning::Unbound, Meaning::Variable),
        };
        self.found.push(Occurrence { range, meaning });
    }

    fn unbind_down_to(&mut self, count: usize) {
        for (name, earlier) in self.hidden.drain(count..).rev() {
            match earlier {
                Some(range) => self.variables.insert(name, range),
                None => self.variables.remove(name),
            };
        }
    }
}

/// Whether the names among this node's own tokens are a `let`'s or parameters.
pub(super) fn declares_variable(node: &SyntaxNode) -> bool {
    match node.kind() {
        SyntaxKind::Let => true,
        SyntaxKind::NameList => node.parent().is_some_and(|it| ast::Procedure::can_cast(it.kind())),
        _ => false,
    }
}
