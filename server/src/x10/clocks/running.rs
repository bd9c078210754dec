//! One path through a method, as a program for the trace and the timeline.

use std::rc::Rc;

use rowan::TextRange;
use syntax::x10::SyntaxNode;

use super::cache::member_node;
use super::explore::{Lowered, explore};
use super::reports::head;
use super::world::is_in_tree;
use crate::machine::{Code, Location, Semantics};
use crate::model::{EntryPoint, NotRunnable, Runnable, Source, Spot, Start, TEXT_CHARS, shortened};
use crate::x10::Snapshot;

/// A member of a class that makes or uses a clock on some path.
pub(super) struct Method {
    /// `Class.name`, with `#2` and so on for an overload. Unlike a position it outlasts edits.
    pub(super) name: String,
    pub(super) range: TextRange,
    pub(super) has_fault: bool,
}

impl Method {
    fn is_called(&self, name: &str) -> bool {
        self.name.strip_suffix(name).is_some_and(|class| class.is_empty() || class.ends_with('.'))
    }
}

impl Snapshot {
    fn methods_with_clocks(&self) -> Vec<Method> {
        if self.may_involve_clocks(self.source()) {
            self.clock_cache().methods(self)
        } else {
            Vec::new()
        }
    }

    pub(crate) fn entry_points(&self) -> Vec<EntryPoint> {
        let entry = |Method { name, range, .. }| EntryPoint {
            range: TextRange::empty(range.start()),
            method: Some(name),
        };
        self.methods_with_clocks().into_iter().map(entry).collect()
    }

    pub(crate) fn runnable(&self, start: Start<'_>) -> Result<Runnable<'_>, NotRunnable> {
        if let Some(error) = self.source().syntax_errors().iter().find(|it| !it.is_outdated_form())
        {
            let line = self.text().line_of(error.range.start()) + 1;
            let message = error.message(&self.text().str(error.range));
            return Err(NotRunnable::SyntaxError { line, message });
        }
        let methods = self.methods_with_clocks();
        let is_at_cursor =
            |it: &Method| start.offset.is_some_and(|at| it.range.contains_inclusive(at));
        let named = methods.iter().filter(|it| start.method.is_none_or(|name| it.is_called(name)));
        let best = named.min_by_key(|it| (!is_at_cursor(it), !it.has_fault, !it.is_called("main")));
        let method = best.ok_or_else(|| match start.method.filter(|_| !methods.is_empty()) {
            Some(name) => {
                let known = methods.iter().map(|it| it.name.clone()).collect();
                NotRunnable::NoSuchMethod { name: name.into(), known }
            }
            None => NotRunnable::NoClocks,
        })?;

        let (words, _) = self.clock_cache().members_in(self, method.range);
        let (root, path) = self.with_world(&words, |world, root| {
            let routines = super::explore::routines(world, &member_node(root, method.range));
            let paths = routines.iter().filter_map(|it| explore(world, it, true).1);
            (root.clone(), paths.reduce(|a, b| if b.interest > a.interest { b } else { a }))
        });
        let path = path.ok_or(NotRunnable::NoClocks)?;
        let source = PathSource { snapshot: self, root, method: method.name.clone(), path };
        Ok(Runnable::new(source, Semantics::X10, Some(method.name.clone())))
    }
}

struct PathSource<'a> {
    snapshot: &'a Snapshot,
    root: SyntaxNode,
    method: String,
    path: Lowered,
}

impl Source for PathSource<'_> {
    fn code(&self) -> &Code {
        &self.path.code
    }

    /// A step in another file stands at the call that leads to it.
    fn spot(&self, at: Location) -> Rc<Spot> {
        let step = &self.path.steps[at.0 as usize];
        let (operation, shown) = (&step.site.operation, &step.site.shown);
        let is_here = |node: &&SyntaxNode| is_in_tree(node, &self.root);
        let range = match [operation, shown].into_iter().find(is_here) {
            Some(node) if step.is_at_end => node.last_token().map(|it| it.text_range()),
            node => node.map(head),
        };
        let range = range.unwrap_or_default();
        let line = self.snapshot.text().line_of(range.start()) + 1;
        Rc::new(Spot { file: None, range, line, text: on_one_line(operation) })
    }

    fn operand(&self, at: Location, _: u32) -> Option<String> {
        self.clock_name(at)
    }

    fn clock_name(&self, made_at: Location) -> Option<String> {
        self.path.steps[made_at.0 as usize].clock.as_deref().map(|it| shortened(it, TEXT_CHARS))
    }

    fn caveat(&self) -> Option<String> {
        let mut words = format!("one path through `{}`", self.method);
        if self.path.assumes_counts {
            words += ", on which a loop of unknown count runs twice";
        }
        if self.path.loses_clock {
            words += "; a clock that the analysis loses track of counts as dropped";
        }
        Some(words)
    }

    fn unwind_if_cancelled(&self) {
        self.snapshot.unwind_if_cancelled();
    }
}

fn on_one_line(node: &SyntaxNode) -> String {
    let end = head(node).end();
    let tokens = node.descendants_with_tokens().filter_map(|it| it.into_token());
    let mut text = String::new();
    for token in tokens.take_while(|it| it.text_range().end() <= end).take(2 * TEXT_CHARS) {
        match token.kind().is_trivia() {
            true => text.extend((!text.ends_with(' ')).then_some(' ')),
            false => text += &shortened(token.text(), TEXT_CHARS + 1),
        }
    }
    shortened(&text.trim_end_matches(';').replace(char::is_control, " "), TEXT_CHARS)
}
