//! Completion that knows the state: a clock is offered only where using it is right.

mod context;
#[cfg(test)]
mod tests;

use rowan::TextSize;
use rustc_hash::FxHashSet;
use syntax::clocks::{SyntaxNode, SyntaxToken};

use self::context::{Context, Expected};
use super::Snapshot;
use super::hints::Notation;
use crate::calculus::check::{Moment, State, Type};
use crate::calculus::ir::SourceMap;
use crate::model::{Completion, CompletionKind, Completions, HintConfig, Standing};

/// With more names than this, the editor asks again as the word grows.
const MAX_NAMES: usize = 200;

/// A `next` is offered together with at most this many `resume`s.
const MAX_RESUMES: usize = 8;

const STEP_KEYWORDS: [&str; 16] = [
    "async",
    "call",
    "clocked",
    "drop",
    "finish",
    "force",
    "future",
    "if",
    "let",
    "makeClock",
    "next",
    "repeat",
    "resume",
    "throw",
    "try",
    "while",
];

/// Each is a label, and a body in the snippet syntax that editors share.
const STEP_SNIPPETS: [(&str, &str); 11] = [
    ("let … = makeClock in (…)", "let ${1:c} = makeClock in (\n\t${0:work};\n\tdrop $1\n)"),
    ("async … (…)", "async ${1:c} (\n\t${0:work};\n\tdrop $1\n)"),
    ("finish (…)", "finish (\n\t${0:work}\n)"),
    ("clocked finish (…)", "clocked finish (\n\tclocked async (\n\t\t${0:work}\n\t)\n)"),
    ("if … (…)", "if ${1:condition} (\n\t${0:work}\n)"),
    ("if … (…) else (…)", "if ${1:condition} (\n\t${2:work}\n) else (\n\t${0:other}\n)"),
    ("while … (…)", "while ${1:condition} (\n\t${0:work}\n)"),
    ("repeat … (…)", "repeat ${1:10} (\n\t${0:work}\n)"),
    ("try (…) catch (…)", "try (\n\t${1:work}\n) catch (\n\t${0:recover}\n)"),
    ("try (…) finally (…)", "try (\n\t${0:work}\n) finally (drop ${1:c})"),
    ("let … = future (…) in", "let ${1:f} = future (\n\t${0:work}\n) in\nforce $1"),
];
const DEF_SNIPPET: (&str, &str) = ("def …(…) = (…)", "def ${1:step}(${2:c}) = (\n\t${0:work}\n)");

impl Snapshot {
    /// `None` in a comment, and where a new name is being chosen.
    pub(crate) fn completions(&self, offset: TextSize) -> Option<Completions> {
        let map = self.source_map();
        let Context { range, expected, name_is_required } = Context::at(map.root(), offset)?;
        let found =
            Completions { range, items: Vec::new(), is_incomplete: false, name_is_required };
        let mut list = List { snapshot: self, map: &map, found };
        match expected {
            Expected::Unresumed(step) => list.at(&step, Moment::Before, |list, state| {
                list.variables(state, |_, ty, _| match ty {
                    Type::Clock(id) => state.holding(id).can_resume(),
                    _ => ty == Type::Unknown,
                });
            }),
            Expected::Future(step) => list.at(&step, Moment::Before, |list, state| {
                list.variables(state, |_, ty, _| matches!(ty, Type::Future(_) | Type::Unknown));
            }),
            Expected::Held { step, listed } => list.at(&step, Moment::Before, |list, state| {
                list.held_clocks(state, &listed);
            }),
            Expected::Argument(call) => list.at(&call, Moment::Before, |list, state| {
                list.variables(state, |_, _, standing| is_usable(standing));
            }),
            Expected::Procedure { has_arguments } => list.procedures(has_arguments),
            Expected::Keywords(keywords) => list.keywords(keywords),
            Expected::Step { point, is_operand, may_define } => {
                if let Some((node, moment)) = point {
                    list.at(&node, moment, |list, state| {
                        list.variables(state, |_, _, standing| is_usable(standing));
                        list.end_of_phase(state, is_operand);
                    });
                }
                list.steps(may_define);
            }
        }
        Some(list.found)
    }
}

fn is_usable(standing: Option<Standing>) -> bool {
    standing != Some(Standing::Gone)
}

struct List<'a> {
    snapshot: &'a Snapshot,
    map: &'a SourceMap<'a>,
    found: Completions,
}

impl<'a> List<'a> {
    fn at(&mut self, node: &SyntaxNode, moment: Moment, add: impl Fn(&mut Self, &State)) {
        self.snapshot.states(self.map, [(node, moment)], |_, state| add(self, state));
    }

    fn held_clocks(&mut self, state: &State, listed: &[SyntaxToken]) {
        let names = &self.snapshot.program().names;
        let listed: FxHashSet<_> = listed.iter().map(SyntaxToken::text).collect();
        let clocks = listed.iter().filter_map(|&name| match state.lookup(names.find(name)?)? {
            Type::Clock(id) => Some(id),
            Type::Unit | Type::Future(_) | Type::Unknown => None,
        });
        let clocks: FxHashSet<_> = clocks.collect();
        self.variables(state, |name, ty, standing| match ty {
            Type::Clock(id) => is_usable(standing) && !clocks.contains(&id),
            Type::Unknown => !listed.contains(name),
            Type::Unit | Type::Future(_) => false,
        });
    }

    /// The latest first. `wanted` gets the standing of those that are clocks. A parameter that is
    /// not used as a clock yet has an unknown type.
    fn variables(&mut self, state: &State, wanted: impl Fn(&str, Type, Option<Standing>) -> bool) {
        let snapshot = self.snapshot;
        let notation = Notation { snapshot, config: &HintConfig::default(), state };
        let standing = |ty| match ty {
            Type::Clock(id) => Some(Standing::of(state.holding(id).status)),
            Type::Unit | Type::Future(_) | Type::Unknown => None,
        };
        let variables = state.variables().rev().map(|(name, ty)| (snapshot.name(name), ty));
        let variables = variables.filter(|&(name, ty)| wanted(name, ty, standing(ty)));
        for (name, ty) in self.bounded(variables.collect()) {
            let resumed = if standing(ty) == Some(Standing::Resumed) { ", resumed" } else { "" };
            let detail = Some(notation.ty(ty) + resumed);
            let kind = CompletionKind::Variable;
            self.found.items.push(Completion { detail, ..Completion::new(kind, name) });
        }
    }

    fn procedures(&mut self, has_arguments: bool) {
        let snapshot = self.snapshot;
        let db = &snapshot.db;
        let callees = snapshot.program().procedures();
        let mut callees: Vec<_> = callees.map(|it| (snapshot.name(it.name(db)), it)).collect();
        callees.sort_unstable_by_key(|&(name, _)| name);
        for (name, callee) in self.bounded(callees) {
            let Some(procedure) = callee.definition(db).and_then(|it| it.procedure(db)) else {
                continue;
            };
            let parameters =
                procedure.parameters.iter().map(|it| it.map_or("_", |it| snapshot.name(it)));
            let parameters: Vec<_> = parameters.collect();
            let holes: Vec<_> =
                (1..).zip(&parameters).map(|(n, it)| format!("${{{n}:{it}}}")).collect();
            self.found.items.push(Completion {
                detail: Some(format!("{name}({})", parameters.join(", "))),
                snippet: (!has_arguments).then(|| format!("{name}({})", holes.join(", "))),
                ..Completion::new(CompletionKind::Procedure, name)
            });
        }
    }

    fn bounded<T>(&mut self, mut named: Vec<(&'a str, T)>) -> Vec<(&'a str, T)> {
        if named.len() > MAX_NAMES {
            let typed = self.snapshot.text().str(self.found.range);
            named.retain(|(name, _)| name.starts_with(&*typed));
            named.truncate(MAX_NAMES);
            self.found.is_incomplete = true;
        }
        named
    }

    /// A `next`, with the `resume`s that it needs here.
    fn end_of_phase(&mut self, state: &State, is_operand: bool) {
        let is_unresumed = |&id: &_| state.holding(id).can_resume();
        let mut clocks: Vec<_> =
            state.registered().filter(is_unresumed).take(MAX_RESUMES + 1).collect();
        clocks.sort_unstable();
        let resume =
            |&id| Some(format!("resume {}; ", self.snapshot.name(state.names_of(id).next()?)));
        let resumes: Option<String> = clocks.iter().map(resume).collect();
        if let Some(resumes) = resumes.filter(|_| (1..=MAX_RESUMES).contains(&clocks.len())) {
            let steps = resumes + "next";
            let body = if is_operand { format!("({steps})") } else { steps.clone() };
            self.found.items.push(Completion::snippet((&steps, &body)));
        }
    }

    fn steps(&mut self, may_define: bool) {
        self.keywords(&STEP_KEYWORDS);
        self.found.items.extend(STEP_SNIPPETS.map(Completion::snippet));
        if may_define {
            self.found.items.extend([Completion::keyword("def"), Completion::snippet(DEF_SNIPPET)]);
        }
    }

    fn keywords(&mut self, keywords: &[&str]) {
        self.found.items.extend(keywords.iter().copied().map(Completion::keyword));
    }
}
