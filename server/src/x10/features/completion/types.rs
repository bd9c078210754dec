//! Top-level types and packages. They are offered by name alone, so that no file is parsed.

use std::collections::BTreeSet;

use rowan::{TextRange, TextSize};
use smol_str::SmolStr;
use syntax::x10::ast::AstNode;

use super::{List, written};
use crate::model::{Completion, CompletionKind, Layout, TextEdit, spells};
use crate::x10::library::IMPLICIT_PACKAGE;
use crate::x10::resolve::top_level_types;

impl<'a> List<'a> {
    /// What follows `package.`, or begins an import if `package` is empty.
    pub(super) fn package(&mut self, package: &str) {
        let (mut types, mut packages) = (BTreeSet::new(), BTreeSet::new());
        let prefix = if package.is_empty() { String::new() } else { format!("{package}.") };
        for (home, name) in top_level_types(self.names.db).filter(|it| !it.0.is_empty()) {
            types.extend((home == package).then_some(name));
            packages.extend(home.strip_prefix(&prefix).and_then(|rest| rest.split('.').next()));
        }
        types.into_iter().for_each(|name| self.offer(name, |_| Some(of_type(name, package))));
        for name in packages {
            self.offer(name, |_| Some(Completion::new(CompletionKind::Package, name)));
        }
    }

    pub(super) fn visible_types(&mut self) {
        let outline = self.names.container().outline(self.names.db);
        for name in &outline.exports.types {
            self.offer(name, |_| Some(of_type(name, &outline.exports.package)));
        }
        let mut packages = vec![IMPLICIT_PACKAGE.to_owned(), outline.exports.package.to_string()];
        for import in &outline.imports {
            match import.path.split_last() {
                Some((name, package)) if !import.is_wildcard => {
                    self.offer(name, |_| Some(of_type(name, &package.join("."))))
                }
                _ => packages.push(import.path.join(".")),
            }
        }
        for (name, package) in self.fitting(|home| packages.iter().any(|it| it == home)) {
            self.offer(name, |_| Some(of_type(name, package)));
        }
    }

    /// There are too many to list before a letter is typed. A name that is taken is left out.
    pub(super) fn importable_types(&mut self) {
        if self.typed.is_empty() {
            self.found.is_incomplete = true;
            return;
        }
        for (name, package) in self.fitting(|home| !home.is_empty()) {
            if !self.seen.contains(&(written(name), None)) {
                self.offer(name, |list| {
                    let import = Some(list.import(&format!("{package}.{}", written(name))));
                    let detail = Some(format!("import {package}.{name}"));
                    Some(Completion { import, detail, ..of_type(name, package) })
                });
            }
        }
    }

    /// By name and package, with those that begin with what is typed first.
    fn fitting(&self, is_wanted: impl Fn(&str) -> bool) -> Vec<(&'a SmolStr, &'a SmolStr)> {
        let all = top_level_types(self.names.db);
        let all = all.filter(|(home, name)| is_wanted(home) && spells(name, &self.typed));
        let mut found: Vec<_> = all.map(|(home, name)| (name, home)).collect();
        found.sort_unstable_by_key(|&it| (!it.0.starts_with(&self.typed), it));
        found
    }

    /// On a line of its own after the last import or the package, or else before all.
    fn import(&self, name: &str) -> TextEdit {
        let (text, file) = (self.snapshot.text(), self.snapshot.source().parse().tree());
        let line_break = Layout::new(text).line_break(0);
        let last = file.imports().last().map(|it| (it.syntax().text_range().end(), 1));
        let last = last.or_else(|| Some((file.package()?.syntax().text_range().end(), 2)));
        let (at, text) = match last {
            Some((end, breaks)) => {
                let rest = TextRange::new(end, text.line_range(text.line_of(end)).end());
                let has_comment = text.str(rest).trim_start().starts_with("//");
                let at = if has_comment { rest.end() } else { end };
                (at, format!("{}import {name};", line_break.repeat(breaks)))
            }
            None => {
                let mark = text.rope().chars().next().filter(|&it| it == '\u{feff}');
                let at = mark.map_or_else(TextSize::default, TextSize::of);
                (at, format!("import {name};{}", line_break.repeat(2)))
            }
        };
        TextEdit { range: TextRange::empty(at), text }
    }
}

fn of_type(name: &SmolStr, package: &str) -> Completion {
    let detail = (!package.is_empty()).then(|| format!("in {package}"));
    Completion { detail, ..Completion::new(CompletionKind::Type, written(name)) }
}
