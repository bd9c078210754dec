//! Completion of members, names in scope, types, keywords and snippets. Inside `clocked(…)`, it
//! offers the clocks that the activity holds.

mod declared;
mod statements;
mod types;

use rowan::{TextRange, TextSize};
use rustc_hash::FxHashSet;
use smol_str::SmolStr;
use syntax::x10::SyntaxKind::{self, *};
use syntax::x10::{SyntaxToken, is_name};

use self::declared::needs_no_object;
use super::names::Names;
use super::{after, before, open_list};
use crate::model::{Completion, CompletionKind, Completions, spells};
use crate::x10::Snapshot;
use crate::x10::ir::Receiver;
use crate::x10::resolve::Namespace;

/// With more names than this, the editor asks again as the word grows.
const MAX_NAMES: usize = 200;

struct List<'a> {
    snapshot: &'a Snapshot,
    names: Names<'a>,
    typed: String,
    /// Arguments follow the word already.
    has_arguments: bool,
    found: Completions,
    /// An inner name hides an outer one. Methods and imports are told apart by their details.
    seen: FxHashSet<(String, Option<String>)>,
}

impl Snapshot {
    /// `None` in a comment or a literal, and where a new name is being chosen.
    pub(crate) fn completions(&self, offset: TextSize) -> Option<Completions> {
        let (db, names) = (self.db(), self.names());
        let left = names.root().token_at_offset(offset).left_biased()?;
        let is_word = left.kind() == Ident || left.kind().is_keyword();
        let previous = match is_word || left.kind().is_trivia() {
            true => before(&left).next(),
            false => Some(left.clone()),
        };
        let previous_kind = previous.as_ref().map_or(End, SyntaxToken::kind);
        if matches!(
            left.kind(),
            LineComment | BlockComment | DocComment | Text | Character | Integer | Float
        ) || matches!(previous_kind, ValKw | VarKw | DefKw | ClassKw | StructKw | InterfaceKw)
        {
            return None;
        }

        let range =
            TextRange::new(if is_word { left.text_range().start() } else { offset }, offset);
        let mut list = List {
            snapshot: self,
            names,
            typed: self.text().str(range).into(),
            has_arguments: after(&left).next().is_some_and(|it| it.kind() == LParen),
            found: Completions {
                range,
                items: Vec::new(),
                is_incomplete: false,
                name_is_required: false,
            },
            seen: FxHashSet::default(),
        };
        let clause =
            open_list(&names.root(), offset).filter(|_| matches!(previous_kind, LParen | Comma));
        let clause = clause
            .map(|it| it.0)
            .filter(|it| before(it).next().is_some_and(|it| it.kind() == ClockedKw));
        list.found.name_is_required = previous_kind == Dot || clause.is_some();
        if let Some(paren) = clause {
            list.held_clocks(&paren);
        } else if let Some(dot) = previous.as_ref().filter(|_| previous_kind == Dot) {
            match names.receiver(dot)? {
                Receiver::Namespace(Namespace::Package(package)) => list.package(&package),
                Receiver::Namespace(it) if dot.parent()?.kind() == NamedType => {
                    list.members(&it.applied(db, &[]), |it| it.is_type(db))
                }
                Receiver::Namespace(it) => {
                    list.members(&it.applied(db, &[]), |it| needs_no_object(db, it))
                }
                Receiver::Value(ty) => list.members(&ty, |it| !needs_no_object(db, it)),
            }
        } else if previous_kind == ClockedKw {
            for keyword in ["async", "finish"] {
                list.offer(keyword, |_| Some(Completion::keyword(keyword)));
            }
        } else if previous_kind == ImportKw {
            list.package("");
        } else {
            let is_type = previous.as_ref().is_some_and(precedes_type)
                || is_word && left.parent()?.kind() == NamedType;
            list.in_scope(is_type);
            if !is_type {
                list.snippets(previous.as_ref());
            }
            list.visible_types();
            list.keywords(is_type);
            list.importable_types();
        }
        Some(list.found)
    }
}

fn precedes_type(token: &SyntaxToken) -> bool {
    let declares = |kind| matches!(kind, Param | Declarator | MethodDecl);
    matches!(token.kind(), NewKw | ExtendsKw | ImplementsKw | AsKw | InstanceOfKw)
        || token.kind() == Colon && token.parent().is_some_and(|it| declares(it.kind()))
}

impl List<'_> {
    /// `complete` runs only for a name that fits what is typed, since it may have to parse a file.
    fn offer(&mut self, name: &str, complete: impl FnOnce(&Self) -> Option<Completion>) {
        if !spells(name, &self.typed) {
            return;
        } else if self.found.items.len() == MAX_NAMES {
            self.found.is_incomplete = true;
            return;
        }
        let Some(item) = complete(self) else { return };
        let has_namesakes = item.kind == CompletionKind::Method || item.import.is_some();
        if self.seen.insert((item.label.clone(), item.detail.clone().filter(|_| has_namesakes))) {
            self.found.items.push(item);
        }
    }

    fn keywords(&mut self, is_type: bool) {
        let is_wanted =
            |it: &&&str| !matches!(**it, "goto" | "athome") && (!is_type || **it == "void");
        for keyword in SyntaxKind::KEYWORDS.iter().filter(is_wanted) {
            self.offer(keyword, |_| Some(Completion::keyword(keyword)));
        }
    }
}

/// In backquotes if it needs them.
fn written(name: &SmolStr) -> String {
    if is_name(name) { name.to_string() } else { format!("`{name}`") }
}
