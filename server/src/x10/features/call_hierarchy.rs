//! Who calls a method or a constructor, and whom it calls, across the workspace.

use indexmap::IndexMap;
use rowan::{TextRange, TextSize};
use salsa::Database;
use syntax::x10::SyntaxKind::*;
use syntax::x10::SyntaxToken;
use syntax::x10::ast::{self, AstNode};

use super::inheritance::{items_in, versions};
use super::names::{Names, Target, focus};
use super::signature::signature;
use super::token_touching;
use crate::model::{Calls, Routine};
use crate::x10::Snapshot;
use crate::x10::ir::{Definition, source_map};
use crate::x10::items::{Item, ItemKind, Traits};
use crate::x10::library;

impl Snapshot {
    /// The method or constructor that the word at `offset` declares or calls.
    pub(crate) fn procedure_at(&self, offset: TextSize) -> Option<Routine> {
        let (db, names) = (self.db(), self.names());
        let is_word = |kind| matches!(kind, Ident | ThisKw | SuperKw | OperatorKw);
        let word = token_touching(&names.root(), offset, is_word)?;
        let around = names.item_at(word.text_range().end())?;
        let declared = || {
            Some(around).filter(|it| it.node(db).is_some_and(|it| focus(&it) == word.text_range()))
        };
        let item = match names.resolve(&word) {
            Some(Target::Defined(Definition::Item(it))) if it.kind(db) == ItemKind::Method => it,
            _ => called_by(names, &word).or_else(declared)?,
        };
        (item.is_routine(db) || item.kind(db) == ItemKind::Method).then(|| self.routine(item))?
    }

    /// A call of a method that it overrides counts too.
    pub(crate) fn incoming_calls(&self, key: &str) -> Vec<Calls> {
        let (db, names) = (self.db(), self.names());
        let Some(callee) = self.item_with_key(key) else { return Vec::new() };
        let class =
            callee.class(db).filter(|_| callee.kind(db) != ItemKind::Class).unwrap_or(callee);
        let meant: Vec<_> = versions(db, class, callee).chain([callee]).collect();
        let is_named = callee.kind(db) == ItemKind::Method && !callee.is(db, Traits::OPERATOR);
        let files = names.files_spelling(if is_named { callee } else { class }.name(db));
        let callers = files.into_iter().flat_map(|file| items_in(db, file.container()));
        let calls = callers.filter_map(|caller| {
            let sites = calls_in(db, caller).into_iter().filter(|it| meant.contains(&it.0));
            let sites =
                Some(sites.map(|it| it.1).collect::<Vec<_>>()).filter(|it| !it.is_empty())?;
            Some(Calls { routine: self.routine(caller)?, sites })
        });
        calls.collect()
    }

    /// Without the library's operators, of which each index is one.
    pub(crate) fn outgoing_calls(&self, key: &str) -> Vec<Calls> {
        let (db, mut by_callee) = (self.db(), IndexMap::<_, Vec<_>>::new());
        for (callee, site) in self.item_with_key(key).into_iter().flat_map(|it| calls_in(db, it)) {
            if !(callee.is(db, Traits::OPERATOR) && library::is_part(db, callee)) {
                by_callee.entry(callee).or_default().push(site);
            }
        }
        let calls = by_callee.into_iter();
        calls.filter_map(|(it, sites)| Some(Calls { routine: self.routine(it)?, sites })).collect()
    }

    fn item_with_key(&self, key: &str) -> Option<Item> {
        let db = self.db();
        items_in(db, self.names().container()).into_iter().find(|&it| key_of(db, it) == key)
    }

    /// `None` for a model's.
    fn routine(&self, item: Item) -> Option<Routine> {
        let db = self.db();
        let (file, node) = (item.file(db)?, item.node(db)?);
        let name = match item.kind(db) {
            ItemKind::Class => format!("new {}", item.name(db)),
            ItemKind::Constructor => format!("new {}", item.class(db)?.name(db)),
            _ => item.name(db).to_string(),
        };
        Some(Routine {
            name,
            key: key_of(db, item),
            file: self.other_file(file),
            signature: Some(signature(&node)),
            range: node.text_range(),
            focus: focus(&node),
        })
    }
}

/// The callee of the call in which `word` names it.
pub(super) fn called_by(names: Names<'_>, word: &SyntaxToken) -> Option<Item> {
    let around = names.item_at(word.text_range().end())?.with_enclosing(names.db);
    let mut calls = around.flat_map(|it| calls_in(names.db, it));
    calls.find(|it| it.1 == word.text_range()).map(|it| it.0)
}

fn key_of(db: &dyn Database, item: Item) -> String {
    item.with_enclosing(db).map(|it| format!("{}#{}/", it.name(db), it.ordinal(db))).collect()
}

/// The calls that its text spells, in order, each with the word that names the callee.
fn calls_in(db: &dyn Database, caller: Item) -> Vec<(Item, TextRange)> {
    let (map, start) = (source_map(db, caller), caller.range(db).start());
    let Some(root) = caller.syntax(db).as_ref().map(|it| it.root()) else { return Vec::new() };
    let written = map.calls.iter().filter_map(|&(site, callee)| {
        let (kind, range) = map.site(site);
        let node = root.covering_element(range).ancestors().find(|it| it.kind() == kind)?;
        let word = match ast::Expr::cast(node)? {
            ast::Expr::Call(call) => call.callee()?.syntax().last_token()?.text_range(),
            ast::Expr::New(new) => new.ty()?.segments().last()?.text_range(),
            ast::Expr::Field(selection) => selection.ident()?.text_range(),
            other => other.syntax().text_range(),
        };
        Some((callee, word + start))
    });
    let mut calls: Vec<_> = written.collect();
    calls.sort_by_key(|it| it.1.start());
    calls
}
