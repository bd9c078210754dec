//! Gathers the drops and resumes of one fix, finding a name for each clock and a place where that
//! name is in scope.

use indexmap::IndexMap;
use rowan::TextSize;
use rustc_hash::{FxBuildHasher, FxHashMap};
use syntax::clocks::{SyntaxKind, SyntaxNode, ast};

use super::{Fixer, statements, tails};
use crate::calculus::check::{Culprit, Naming, Origin};
use crate::calculus::features::diagnostics::Located;
use crate::calculus::features::nodes::{self, end, start};
use crate::model::{Fix, Layout};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Side {
    Before,
    After,
    /// After the node, whose value must stay that of its sequence.
    AfterKeepingValue,
    /// In a new `else` arm of this `if`.
    Else,
}

pub(super) struct Plan<'a, 'snapshot> {
    fixer: &'a Fixer<'snapshot>,
    located: &'a Located,
    pub(super) layout: Layout<'a>,
    groups: IndexMap<(SyntaxNode, Side), Vec<String>, FxBuildHasher>,
    /// Each `makeClock` or call that gets a name, which goes inside whatever else opens there.
    named: Vec<(TextSize, String)>,
    /// For the title.
    statements: Vec<String>,
}

/// Where a path through an activity, a branch or a loop ends.
#[derive(Clone)]
pub(super) enum PathEnd {
    Body(SyntaxNode),
    /// The missing `else` of this `if`.
    NoElse(SyntaxNode),
}

impl<'a, 'snapshot> Plan<'a, 'snapshot> {
    pub(super) fn new(fixer: &'a Fixer<'snapshot>, located: &'a Located) -> Self {
        let layout = Layout::new(fixer.context.snapshot.text());
        let (groups, named, statements) = Default::default();
        Self { fixer, located, layout, groups, named, statements }
    }

    /// A fix whose title lists the statements, followed by `place`.
    pub(super) fn insertion(self, place: &str, safe: bool) -> Option<Fix> {
        let listed = match &self.statements[..] {
            [] => return None,
            [first, second, _, _, _, ..] => {
                format!("`{first}; {second}` and {} more", self.statements.len() - 2)
            }
            all => format!("`{}`", all.join("; ")),
        };
        Some(self.titled(format!("Insert {listed}{place}"), safe))
    }

    pub(super) fn titled(mut self, title: String, safe: bool) -> Fix {
        // What opens before a node must precede what wraps it.
        self.groups.sort_by_key(|(_, side), _| (*side != Side::Before, *side == Side::Else));
        for ((node, side), statements) in &self.groups {
            match side {
                Side::Before => self.layout.before(node, statements),
                Side::After => self.layout.after(node, statements),
                Side::Else => self.layout.add_else(node, statements),
                Side::AfterKeepingValue => {
                    let result = self.fixer.fresh_name("result");
                    let (open, close) =
                        if statements::takes_siblings(node) { ("", "") } else { ("(", ")") };
                    self.layout.insert(start(node), format!("{open}let {result} = "));
                    self.layout.insert(
                        end(node),
                        format!(" in {}; {result}{close}", statements.join("; ")),
                    );
                }
            }
        }
        for (at, name) in &self.named {
            self.layout.insert(*at, format!("let {name} = "));
        }
        Fix { title, edits: self.layout.finish(), safe }
    }

    fn add(&mut self, node: SyntaxNode, side: Side, statement: String) {
        self.statements.push(statement.clone());
        self.groups.entry((node, side)).or_default().push(statement);
    }

    pub(super) fn before(&mut self, node: &SyntaxNode, statement: String) {
        self.add(node.clone(), Side::Before, statement);
    }

    /// Ends a path with statements that use `names`, which are in scope where the path begins.
    /// `statements` is told what each is called at the end.
    pub(super) fn append(
        &mut self,
        end: &PathEnd,
        names: &[&str],
        statements: impl FnOnce(&dyn Fn(&str) -> String) -> Vec<String>,
    ) -> Option<()> {
        let mut aliases = FxHashMap::default();
        let (node, side) = match end {
            PathEnd::Body(body) => {
                for &name in names {
                    if let Some(hider) = self.fixer.binders.find(body, name) {
                        aliases.entry(name).or_insert_with(|| self.alias(&hider, name));
                    }
                }
                let last = self.fixer.binders.last_step(body, names)?;
                let keeps_value = nodes::is_future(&last) && tails::is_value_used(&last);
                (last, if keeps_value { Side::AfterKeepingValue } else { Side::After })
            }
            PathEnd::NoElse(branch) => (branch.clone(), Side::Else),
        };
        for statement in
            statements(&|name| aliases.get(name).cloned().unwrap_or_else(|| name.into()))
        {
            self.add(node.clone(), side, statement);
        }
        Some(())
    }

    /// Ends a path with a `resume` or a `drop`.
    pub(super) fn append_for(&mut self, end: &PathEnd, keyword: &str, name: &str) -> Option<()> {
        self.append(end, &[name], |spell| vec![format!("{keyword} {}", spell(name))])
    }

    /// Drops a clock by the end of a path, as late as one of its names is in scope.
    pub(super) fn drop_by(&mut self, end: &PathEnd, culprit: &Culprit) -> Option<()> {
        match culprit.naming {
            Naming::Visible(name) => self.append_for(end, "drop", self.fixer.name(name)),
            _ => self.drop_while_named(culprit),
        }
    }

    /// Resumes a clock just before `node`. One that nothing can name any more is dropped instead.
    pub(super) fn resume_before(&mut self, node: &SyntaxNode, culprit: &Culprit) -> Option<()> {
        let name = match culprit.naming {
            Naming::Visible(name) => self.fixer.name(name).to_owned(),
            Naming::Shadowed { name, by } => {
                self.alias(&self.fixer.context.node_at(self.located, by), self.fixer.name(name))
            }
            _ => return self.drop_while_named(culprit),
        };
        self.before(node, format!("resume {name}"));
        Some(())
    }

    pub(super) fn drop_while_named(&mut self, culprit: &Culprit) -> Option<()> {
        let context = self.fixer.context;
        match culprit.naming {
            Naming::Visible(_) => None,
            Naming::Expired { name, sequence, has_value } => self.drop_at_end(
                &context.node_at(self.located, sequence),
                self.fixer.name(name),
                has_value,
            ),
            Naming::Shadowed { name, by } => {
                let (header, name) = (context.node_at(self.located, by), self.fixer.name(name));
                let holding = culprit.holding;
                if holding.used.max(holding.since) < Some(by) {
                    self.before(&header, format!("drop {name}"));
                    return Some(());
                }
                let alias = self.alias(&header, name);
                self.drop_at_end(&ast::owner(&header)?, &alias, true)
            }
            Naming::Never => {
                let Origin::Made(place) = context.origin(self.located, culprit) else {
                    return None;
                };
                self.name_and_drop(&context.map.node(place));
                Some(())
            }
        }
    }

    fn drop_at_end(
        &mut self,
        sequence: &SyntaxNode,
        name: &str,
        may_have_value: bool,
    ) -> Option<()> {
        let last = self.fixer.binders.last_step(sequence, &[name])?;
        let side = match last.kind() {
            _ if !may_have_value || !tails::is_value_used(&last) => Side::After,
            SyntaxKind::NameRef => Side::Before,
            SyntaxKind::MakeClock | SyntaxKind::Call | SyntaxKind::Block | SyntaxKind::Force => {
                Side::AfterKeepingValue
            }
            _ if nodes::is_future(&last) => Side::AfterKeepingValue,
            _ => Side::After,
        };
        self.add(last, side, format!("drop {name}"));
        Some(())
    }

    fn name_and_drop(&mut self, maker: &SyntaxNode) {
        let name = self.fixer.fresh_name("c");
        let header = maker.parent().filter(|parent| parent.kind() == SyntaxKind::Let);
        match header.and_then(|it| Some((ast::names(&it).next()?, ast::next_element(&it)?))) {
            Some((wildcard, body)) => {
                self.layout.replace(wildcard.text_range(), &name);
                self.before(&body, format!("drop {name}"));
            }
            None => {
                self.layout.insert(end(maker), format!(" in drop {name}"));
                self.statements.push(format!("drop {name}"));
                self.named.push((start(maker), name));
            }
        }
    }

    /// Gives the clock a second name before the `let` that hides its first.
    fn alias(&mut self, hider: &SyntaxNode, name: &str) -> String {
        let alias = self.fixer.fresh_name(name);
        self.layout.bind_before(hider, &alias, name);
        alias
    }
}
