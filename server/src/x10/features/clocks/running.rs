//! One instance of a method, as a program for the trace and the timeline.

use std::rc::Rc;

use rowan::TextRange;
use syntax::x10::SyntaxNode;

use super::{head, last_token_range, node_of};
use crate::machine::{Code, Location, Semantics};
use crate::model::{EntryPoint, NotRunnable, Runnable, Source, Spot, Start, TEXT_CHARS, shortened};
use crate::x10::Snapshot;
use crate::x10::analysis::{Replay, bound, has_clocks, replay, reports};
use crate::x10::items::{Item, ItemKind};

/// How many choices of the instance are named.
const SHOWN_CONDITIONS: usize = 4;

impl Snapshot {
    /// Those that make or use a clock in some instance, and those whose analysis was cut short.
    fn methods_with_clocks(&self) -> impl Iterator<Item = Item> {
        let db = self.db();
        let members = self
            .routines_with_clocks()
            .iter()
            .copied()
            .filter(move |it| it.owner(db).is_none() && it.kind(db) != ItemKind::Class);
        members.filter(move |&it| has_clocks(db, it))
    }

    /// `Class.name`, with `#2` and so on for an overload. Unlike a position it outlasts edits.
    fn method_name(&self, method: Item) -> String {
        let db = self.db();
        let class = method.class(db).map(|it| format!("{}.", it.name(db))).unwrap_or_default();
        let namesakes = self
            .methods_with_clocks()
            .filter(|it| (it.class(db), it.name(db)) == (method.class(db), method.name(db)));
        match (method.ordinal(db) > 0).then(|| namesakes.take_while(|&it| it != method).count()) {
            Some(earlier @ 1..) => format!("{class}{}#{}", method.name(db), earlier + 1),
            _ => format!("{class}{}", method.name(db)),
        }
    }

    pub(crate) fn entry_points(&self) -> Vec<EntryPoint> {
        let entry = |method: Item| {
            let node = method.node(self.db()).map(|it| {
                it.parent().filter(|_| method.kind(self.db()) == ItemKind::Field).unwrap_or(it)
            });
            EntryPoint {
                range: TextRange::empty(node.map(|it| it.text_range().start()).unwrap_or_default()),
                method: Some(self.method_name(method)),
                unfinished: bound(self.db(), method).map(|it| it.in_words()),
            }
        };
        self.methods_with_clocks().map(entry).collect()
    }

    pub(crate) fn runnable(&self, start: Start<'_>) -> Result<Runnable<'_>, NotRunnable> {
        let db = self.db();
        if let Some(error) = self.source().syntax_errors().iter().find(|it| !it.is_outdated_form())
        {
            let line = self.text().line_of(error.range.start()) + 1;
            let message = error.message(&self.text().str(error.range));
            return Err(NotRunnable::SyntaxError { line, message });
        }
        let methods: Vec<_> =
            self.methods_with_clocks().map(|it| (it, self.method_name(it))).collect();
        let is_called = |full: &str, name: &str| {
            full.strip_suffix(name).is_some_and(|class| class.is_empty() || class.ends_with('.'))
        };
        let rank = |(method, name): &&(Item, String)| {
            let is_at_cursor =
                start.offset.is_some_and(|at| method.range(db).contains_inclusive(at));
            let has_fault = reports(db, *method).iter().any(|it| it.fault.code.is_failure());
            (!is_at_cursor, !has_fault, !is_called(name, "main"))
        };
        let named =
            methods.iter().filter(|it| start.method.is_none_or(|name| is_called(&it.1, name)));
        let (method, name) = named.min_by_key(rank).ok_or_else(|| {
            match start.method.filter(|_| !methods.is_empty()) {
                Some(name) => NotRunnable::NoSuchMethod {
                    name: name.into(),
                    known: methods.iter().map(|it| it.1.clone()).collect(),
                },
                None => NotRunnable::NoClocks,
            }
        })?;
        let replay = replay(db, *method).ok_or(NotRunnable::NoClocks)?;
        Ok(Runnable::new(
            InstanceSource { snapshot: self, method: name.clone(), replay },
            Semantics::X10,
            Some(name.clone()),
        ))
    }
}

struct InstanceSource<'a> {
    snapshot: &'a Snapshot,
    method: String,
    replay: Replay,
}

impl Source for InstanceSource<'_> {
    fn code(&self) -> &Code {
        &self.replay.code
    }

    fn spot(&self, at: Location) -> Rc<Spot> {
        let (db, step) = (self.snapshot.db(), &self.replay.steps[at.0 as usize]);
        let node = node_of(db, step.at);
        let range = if step.is_at_end { last_token_range(&node) } else { head(&node) };
        let file = step.at.routine.file(db).and_then(|it| self.snapshot.other_file(it));
        let line =
            file.as_ref().map_or(self.snapshot.text(), |it| &it.text).line_of(range.start()) + 1;
        Rc::new(Spot { file, range, line, text: on_one_line(&node) })
    }

    fn operand(&self, at: Location, _: u32) -> Option<String> {
        self.clock_name(at)
    }

    fn clock_name(&self, made_at: Location) -> Option<String> {
        self.replay.steps[made_at.0 as usize].clock.as_deref().map(|it| shortened(it, TEXT_CHARS))
    }

    fn caveat(&self) -> Option<String> {
        let Replay { conditions, is_scaled, loses_clock, bound, .. } = &self.replay;
        let mut words = format!("one run of `{}`", self.method);
        if !conditions.is_empty() {
            words += &format!(
                ", when {}",
                conditions[..conditions.len().min(SHOWN_CONDITIONS)].join(" and ")
            );
        }
        if *is_scaled {
            words += "; its large constants are scaled down";
        }
        if *loses_clock {
            words += "; a clock that the analysis loses track of counts as dropped";
        }
        if let Some(bound) = bound {
            words += &format!("; the method {}", bound.in_words());
        }
        Some(words)
    }

    fn is_partial(&self) -> bool {
        self.replay.bound.is_some()
    }

    fn unwind_if_cancelled(&self) {
        self.snapshot.unwind_if_cancelled();
    }
}

fn on_one_line(node: &SyntaxNode) -> String {
    let end = head(node).end();
    let tokens = super::super::tokens_in(node);
    let mut text = String::new();
    for token in tokens.take_while(|it| it.text_range().end() <= end).take(2 * TEXT_CHARS) {
        match token.kind().is_trivia() {
            true => text.extend((!text.ends_with(' ')).then_some(' ')),
            false => text += &shortened(token.text(), TEXT_CHARS + 1),
        }
    }
    shortened(&text.trim_end_matches(';').replace(char::is_control, " "), TEXT_CHARS)
}
