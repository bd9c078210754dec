//! Completion of the names in scope, and of members after a `.`.

use rowan::{TextRange, TextSize};
use rustc_hash::FxHashSet;
use salsa::Database;
use smol_str::SmolStr;
use syntax::x10::{SyntaxKind, SyntaxToken, is_name};

use super::names::{Names, Target};
use super::signature::signature;
use crate::model::{Completion, CompletionKind, Completions};
use crate::x10::Snapshot;
use crate::x10::ir::{Definition, Receiver, source_map};
use crate::x10::items::{ItemKind, Traits};
use crate::x10::resolve::{Namespace, all_members, importable_names, types_in};

/// With more names than this, the editor asks again as the word grows.
const MAX_NAMES: usize = 200;

enum Candidate {
    Declared(SmolStr, Definition),
    /// A top-level type, whose file need not be parsed for this.
    Type(SmolStr),
    Keyword(&'static str),
}

impl Snapshot {
    /// `None` in a comment or a literal, and where a new name is being chosen.
    pub(crate) fn completions(&self, offset: TextSize) -> Option<Completions> {
        use SyntaxKind::*;
        let (db, names) = (self.db(), self.names());
        let left = names.root().token_at_offset(offset).left_biased()?;
        let is_word = left.kind() == Ident || left.kind().is_keyword();
        let start = if is_word { left.text_range().start() } else { offset };
        let mut before = std::iter::successors(Some(left.clone()), SyntaxToken::prev_token);
        let previous = before.find(|it| it.text_range().end() <= start && !it.kind().is_trivia());
        let previous_kind = previous.as_ref().map_or(End, SyntaxToken::kind);
        if matches!(
            left.kind(),
            LineComment | BlockComment | DocComment | Text | Character | Integer | Float
        ) || matches!(previous_kind, ValKw | VarKw | DefKw | ClassKw | StructKw | InterfaceKw)
        {
            return None;
        }

        let candidates = match previous.filter(|_| previous_kind == Dot) {
            Some(dot) => members(names, &dot)?,
            None => {
                let in_scope = in_scope(names, start).into_iter();
                let types = importable_names(db, self.container()).into_iter().map(Candidate::Type);
                let keywords =
                    SyntaxKind::KEYWORDS.iter().filter(|it| !matches!(**it, "goto" | "athome"));
                let keywords = keywords.map(|keyword| Candidate::Keyword(keyword));
                let mut all: Vec<_> = in_scope.chain(types).chain(keywords).collect();
                let is_type =
                    matches!(previous_kind, NewKw | ExtendsKw | ImplementsKw | AsKw | InstanceOfKw)
                        || is_word && left.parent()?.kind() == NamedType;
                all.retain(|it| !is_type || it.is_type(db));
                all
            }
        };
        let range = TextRange::new(start, offset);
        let typed = self.text().str(range);
        let mut seen = FxHashSet::default();
        let matching = candidates.iter().filter(|it| crate::model::spells(&it.name(), &typed));
        let distinct = matching.filter_map(|it| it.completion(db)).filter(|it| {
            let overload = it.detail.clone().filter(|_| it.kind == CompletionKind::Method);
            seen.insert((it.label.clone(), overload))
        });
        let mut items: Vec<_> = distinct.take(MAX_NAMES + 1).collect();
        let is_incomplete = items.len() > MAX_NAMES;
        items.truncate(MAX_NAMES);
        Some(Completions { range, items, is_incomplete, name_is_required: previous_kind == Dot })
    }
}

/// All that the code around `offset` declares or inherits, the innermost first.
fn in_scope(names: Names<'_>, offset: TextSize) -> Vec<Candidate> {
    let (db, mut found) = (names.db, Vec::new());
    for item in names.item_at(offset).into_iter().flat_map(|it| it.with_enclosing(db)) {
        if item.kind(db) == ItemKind::Class {
            found.extend(all_members(db, item).into_iter().map(|it| Candidate::of(db, it)));
        } else {
            let variables = source_map(db, item).visible_at(offset - item.range(db).start());
            found.extend(variables.map(|(id, it)| {
                Candidate::Declared(it.name.clone(), Definition::Variable(item, id))
            }));
            found.extend(item.locals(db).members(None).iter().map(|&it| Candidate::of(db, it)));
        }
        let parameters = item.decl(db).type_params.iter().enumerate();
        found.extend(parameters.map(|(index, name)| {
            Candidate::Declared(name.clone(), Definition::TypeParameter(item, index))
        }));
    }
    found.retain(|it| !it.name().is_empty());
    found
}

fn members(names: Names<'_>, dot: &SyntaxToken) -> Option<Vec<Candidate>> {
    let (db, mut before) =
        (names.db, std::iter::successors(dot.prev_token(), SyntaxToken::prev_token));
    let last = before.find(|it| !it.kind().is_trivia())?;
    let end = last.text_range().end();
    let in_code = || {
        let mut items = names.item_at(end)?.with_enclosing(db);
        items.find_map(|it| {
            source_map(db, it).receiver(end.checked_sub(it.range(db).start())?).cloned()
        })
    };
    let (ty, is_static) =
        match in_code().or_else(|| names.namespace_up_to(&last).map(Receiver::Namespace))? {
            Receiver::Namespace(Namespace::Package(package)) => {
                return Some(
                    types_in(db, |it| it == package).into_iter().map(Candidate::Type).collect(),
                );
            }
            Receiver::Namespace(namespace) => (namespace.applied(db, &[]), true),
            Receiver::Value(ty) => (ty, false),
        };
    let members = all_members(db, ty.class()?).into_iter().filter(|member| {
        let is_visible = member.file(db) == Some(names.file) || !member.is(db, Traits::PRIVATE);
        is_visible && is_static == (member.is(db, Traits::STATIC) || member.is_type(db))
    });
    Some(members.map(|it| Candidate::of(db, it)).collect())
}

impl Candidate {
    fn of(db: &dyn Database, item: crate::x10::items::Item) -> Self {
        Self::Declared(item.name(db).clone(), Definition::Item(item))
    }

    fn name(&self) -> SmolStr {
        match self {
            Self::Declared(name, _) | Self::Type(name) => name.clone(),
            Self::Keyword(keyword) => SmolStr::new_static(keyword),
        }
    }

    fn is_type(&self, db: &dyn Database) -> bool {
        match self {
            Self::Declared(_, Definition::Item(item)) => item.is_type(db),
            Self::Declared(_, Definition::Variable(..)) => false,
            Self::Declared(_, Definition::TypeParameter(..)) | Self::Type(_) => true,
            Self::Keyword(keyword) => *keyword == "void",
        }
    }

    fn completion(&self, db: &dyn Database) -> Option<Completion> {
        let (kind, detail) = match self {
            Self::Type(_) => (CompletionKind::Type, None),
            Self::Keyword(_) => (CompletionKind::Keyword, None),
            Self::Declared(_, definition) => {
                let kind = match *definition {
                    Definition::Variable(..) => CompletionKind::Variable,
                    Definition::TypeParameter(..) => CompletionKind::Type,
                    Definition::Item(item) => match item.kind(db) {
                        ItemKind::Field | ItemKind::Property => CompletionKind::Field,
                        ItemKind::Method if !item.is(db, Traits::OPERATOR) => {
                            CompletionKind::Method
                        }
                        ItemKind::Class | ItemKind::Alias => CompletionKind::Type,
                        ItemKind::Method | ItemKind::Constructor => return None,
                    },
                };
                (kind, Target::Defined(*definition).node(db).map(|it| signature(&it)))
            }
        };
        let name = self.name();
        let is_plain = !name.is_empty() && (kind == CompletionKind::Keyword || is_name(&name));
        let label = if is_plain { name.into() } else { format!("`{name}`") };
        Some(Completion { kind, label, detail, snippet: None })
    }
}
