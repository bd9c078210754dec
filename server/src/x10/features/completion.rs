//! Completion of the names in scope, and of members after a `.`.

use rowan::{TextRange, TextSize};
use rustc_hash::FxHashSet;
use smol_str::SmolStr;
use syntax::x10::ast::{self, AstNode};
use syntax::x10::{SyntaxKind, SyntaxToken, is_name};

use super::signature::signature;
use crate::model::{Completion, CompletionKind, Completions};
use crate::x10::semantics::{Decl, DeclKind, Meaning, Namespace};
use crate::x10::{Semantics, Snapshot};

/// With more names than this, the editor asks again as the word grows.
const MAX_NAMES: usize = 200;

enum Candidate {
    Declared(Decl),
    /// A top-level type, whose file need not be parsed for this.
    Type(SmolStr),
    Keyword(&'static str),
}

impl Snapshot {
    /// `None` in a comment or a literal, and where a new name is being chosen.
    pub(crate) fn completions(&self, offset: TextSize) -> Option<Completions> {
        use SyntaxKind::*;
        let semantics = self.semantics();
        let left = semantics.root().token_at_offset(offset).left_biased()?;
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
            Some(dot) => members(&semantics, &dot)?,
            None => {
                let in_scope = semantics.in_scope(&left.parent()?, start).into_iter();
                let types =
                    semantics.importable_names(self.source()).into_iter().map(Candidate::Type);
                let keywords =
                    SyntaxKind::KEYWORDS.iter().filter(|it| !matches!(**it, "goto" | "athome"));
                let keywords = keywords.map(|keyword| Candidate::Keyword(keyword));
                let mut all: Vec<_> =
                    in_scope.map(Candidate::Declared).chain(types).chain(keywords).collect();
                let is_type =
                    matches!(previous_kind, NewKw | ExtendsKw | ImplementsKw | AsKw | InstanceOfKw)
                        || is_word && left.parent()?.kind() == NamedType;
                all.retain(|it| !is_type || it.is_type());
                all
            }
        };
        let range = TextRange::new(start, offset);
        let typed = self.text().str(range);
        let mut seen = FxHashSet::default();
        let matching = candidates.iter().filter(|it| crate::model::spells(&it.name(), &typed));
        let distinct = matching.filter_map(Candidate::completion).filter(|it| {
            let overload = it.detail.clone().filter(|_| it.kind == CompletionKind::Method);
            seen.insert((it.label.clone(), overload))
        });
        let mut items: Vec<_> = distinct.take(MAX_NAMES + 1).collect();
        let is_incomplete = items.len() > MAX_NAMES;
        items.truncate(MAX_NAMES);
        Some(Completions { range, items, is_incomplete, name_is_required: previous_kind == Dot })
    }
}

fn members(semantics: &Semantics<'_>, dot: &SyntaxToken) -> Option<Vec<Candidate>> {
    let parent = dot.parent()?;
    let receiver = match parent.first_child().and_then(ast::Expr::cast) {
        Some(receiver) => semantics.meaning(&receiver)?,
        None => {
            let last = dot.prev_token()?;
            let names = super::tokens_in(&parent).take_while(|token| token != dot);
            let names = names.filter(|token| token.kind() == SyntaxKind::Ident);
            let package = || names.map(|it| it.to_string()).collect::<Vec<_>>().join(".").into();
            semantics.resolve(&last).map_or_else(|| Meaning::Package(package()), Meaning::Type)
        }
    };
    if let Meaning::Package(package) = &receiver {
        let mut names = semantics.types_in(|it| it == package);
        names.sort();
        return Some(names.into_iter().map(Candidate::Type).collect());
    }
    let class = semantics.class_of(&receiver)?;
    let is_inside = parent.ancestors().last() == class.node.ancestors().last();
    let members = semantics.all_members(&class).into_iter().filter(|member| {
        let is_static = member.has_modifier(SyntaxKind::StaticKw)
            || member.namespace() == Some(Namespace::Type);
        is_static == matches!(receiver, Meaning::Type(_))
            && (is_inside || !member.has_modifier(SyntaxKind::PrivateKw))
    });
    Some(members.map(Candidate::Declared).collect())
}

impl Candidate {
    fn name(&self) -> SmolStr {
        match self {
            Self::Declared(decl) => decl.name(),
            Self::Type(name) => name.clone(),
            Self::Keyword(keyword) => SmolStr::new_static(keyword),
        }
    }

    fn is_type(&self) -> bool {
        match self {
            Self::Declared(decl) => decl.namespace() == Some(Namespace::Type),
            Self::Type(_) => true,
            Self::Keyword(keyword) => *keyword == "void",
        }
    }

    fn completion(&self) -> Option<Completion> {
        let (kind, detail) = match self {
            Self::Type(_) => (CompletionKind::Type, None),
            Self::Keyword(_) => (CompletionKind::Keyword, None),
            Self::Declared(decl) => {
                let kind = match decl.kind {
                    DeclKind::Local | DeclKind::Parameter => CompletionKind::Variable,
                    DeclKind::Field | DeclKind::Property => CompletionKind::Field,
                    DeclKind::Method => CompletionKind::Method,
                    DeclKind::Class | DeclKind::TypeAlias | DeclKind::TypeParameter => {
                        CompletionKind::Type
                    }
                    DeclKind::Constructor | DeclKind::Operator | DeclKind::Label => return None,
                };
                (kind, Some(signature(decl)))
            }
        };
        let name = self.name();
        let is_plain = !name.is_empty() && (kind == CompletionKind::Keyword || is_name(&name));
        let label = if is_plain { name.into() } else { format!("`{name}`") };
        Some(Completion { kind, label, detail, snippet: None })
    }
}
