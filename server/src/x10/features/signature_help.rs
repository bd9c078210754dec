//! The overloads of the method or constructor whose arguments are being typed.

use rowan::TextSize;
use syntax::x10::SyntaxKind::*;
use syntax::x10::SyntaxToken;
use syntax::x10::ast::{self, AstNode};

use super::names::{Names, Target};
use super::signature::{about, signature};
use super::types::{declared_type, spelled};
use super::{before, open_list};
use crate::model::{Paragraph, SignatureHelp};
use crate::x10::Snapshot;
use crate::x10::ir::{Definition, Receiver, source_map};
use crate::x10::items::{Item, ItemKind, Traits, name_of};
use crate::x10::library;
use crate::x10::resolve::{Namespace, Ty, constructors, methods, superclass};

const APPLICATION: &str = "operator()";

impl Snapshot {
    pub(crate) fn signature_help(&self, offset: TextSize) -> Vec<SignatureHelp> {
        let (db, names) = (self.db(), self.names());
        let Some((paren, active)) = open_list(&names.root(), offset) else { return Vec::new() };
        let Some(word) = callee(&paren) else { return Vec::new() };
        let mut found = overloads(names, &word).unwrap_or_default();
        found.retain(|&it| !library::is_internal(db, it));
        let meant = meant(names, &paren);
        found.sort_by_key(|&it| {
            let count = it.decl(db).params.len();
            (count <= active && active > 0, Some(it) != meant, count)
        });
        found.into_iter().filter_map(|it| self.help(it, word.text(), active)).collect()
    }

    fn help(&self, routine: Item, word: &str, active: usize) -> Option<SignatureHelp> {
        let (db, target) = (self.db(), Target::Defined(Definition::Item(routine)));
        let (mut label, mut parameters) = (format!("{word}("), Vec::new());
        let list = routine.node(db)?.children().find_map(ast::ParamList::cast);
        for param in list.into_iter().flat_map(|it| it.params()) {
            label += if parameters.is_empty() { "" } else { ", " };
            let start = label.len();
            label += &signature(param.syntax());
            parameters.push(start..label.len());
        }
        label.push(')');
        let result = declared_type(db, &target).and_then(|it| spelled(db, &it));
        label.extend(result.map(|it| format!(":{it}")));
        let effect = self.describe_effect(routine).map(Paragraph::Prose);
        let about = about(db, &target).into_iter().chain(effect).collect();
        Some(SignatureHelp { label, parameters, active, about })
    }
}

/// The word before the `(` and any type arguments.
fn callee(paren: &SyntaxToken) -> Option<SyntaxToken> {
    let mut depth = 0;
    let word = before(paren).find(|token| {
        depth += i32::from(token.kind() == RBracket) - i32::from(token.kind() == LBracket);
        depth <= 0 && token.kind() != LBracket
    })?;
    let is_declaration =
        before(&word).next().is_some_and(|it| matches!(it.kind(), DefKw | OperatorKw));
    (!is_declaration && word.parent()?.kind() != Name).then_some(word)
}

fn overloads(names: Names<'_>, word: &SyntaxToken) -> Option<Vec<Item>> {
    let (db, name, at) = (names.db, name_of(word), word.text_range().end());
    let named = |class| Some(methods(db, class, &name).to_vec()).filter(|it| !it.is_empty());
    let applied = |ty: Ty| Some(methods(db, ty.class()?, APPLICATION).to_vec());
    match word.kind() {
        ThisKw if names.item_at(at)?.kind(db) != ItemKind::Constructor => {
            return applied(Ty::plain(names.classes_at(at).next()?));
        }
        ThisKw => return Some(constructors(db, names.classes_at(at).next()?).to_vec()),
        SuperKw => {
            let base = superclass(db, names.classes_at(at).next()?)?;
            return Some(constructors(db, base.class()?).to_vec());
        }
        Ident => {}
        _ => return None,
    }
    let methods = match before(word).next().filter(|it| it.kind() == Dot) {
        Some(dot) => names.receiver(&dot).and_then(|receiver| match receiver {
            Receiver::Value(ty) => named(ty.class()?),
            Receiver::Namespace(namespace) => named(namespace.applied(db, &[]).class()?),
        }),
        None => names.classes_at(at).find_map(named),
    };
    methods.or_else(|| match names.resolve(word)? {
        Target::Defined(Definition::Item(item)) if item.is_type(db) => {
            let class = Namespace::Type(item).applied(db, &[]).class()?;
            let is_new = word.parent()?.kind() == NamedType;
            let statics = class.named(db, APPLICATION).iter().copied();
            let statics = statics.filter(|it| !is_new && it.is(db, Traits::STATIC));
            Some(statics.chain(constructors(db, class)).collect())
        }
        target => applied(declared_type(db, &target)?),
    })
}

/// The overload that the arguments settle so far.
fn meant(names: Names<'_>, paren: &SyntaxToken) -> Option<Item> {
    let (db, call) = (names.db, paren.parent()?.parent()?);
    let item = names.item_at(paren.text_range().end())?;
    let (map, range) =
        (source_map(db, item), call.text_range().checked_sub(item.range(db).start())?);
    map.calls.iter().find(|it| map.site(it.0).1 == range).map(|it| it.1)
}
