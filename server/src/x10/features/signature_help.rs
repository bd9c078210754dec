//! The overloads of the method or constructor whose arguments are being typed.

use std::cmp::Reverse;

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
use crate::x10::resolve::{Namespace, Ty, constructors, methods, superclass, worst_fit};

const APPLICATION: &str = "operator()";

impl Snapshot {
    pub(crate) fn signature_help(&self, offset: TextSize) -> Vec<SignatureHelp> {
        let (db, names) = (self.db(), self.names());
        let Some((paren, active)) = open_list(&names.root(), offset) else { return Vec::new() };
        let Some(word) = callee(&paren) else { return Vec::new() };
        let mut found = overloads(names, &word).unwrap_or_default();
        found.retain(|&it| !library::is_internal(db, it));
        if found.is_empty() {
            return Vec::from_iter(of_closure(names, &word, active));
        }
        let (meant, earlier) = (meant(names, &paren), types_before(names, &paren, active));
        found.sort_by_key(|&it| {
            let count = it.decl(db).params.len();
            let fit = worst_fit(db, &Ty::Unknown, it, &earlier);
            (count <= active && active > 0, Reverse(fit), Some(it) != meant, count)
        });
        found.into_iter().filter_map(|it| self.help(it, word.text(), active)).collect()
    }

    fn help(&self, routine: Item, word: &str, active: usize) -> Option<SignatureHelp> {
        let (db, target) = (self.db(), Target::Defined(Definition::Item(routine)));
        let list = routine.node(db)?.children().find_map(ast::ParamList::cast);
        let params = list.into_iter().flat_map(|it| it.params()).map(|it| signature(it.syntax()));
        let result = declared_type(db, &target).and_then(|it| spelled(db, &it));
        let effect = self.describe_effect(routine).map(Paragraph::Prose);
        let about = about(db, &target).into_iter().chain(effect).collect();
        Some(SignatureHelp { about, ..labelled(word, params, result, active) })
    }
}

fn labelled(
    word: &str,
    params: impl Iterator<Item = String>,
    result: Option<String>,
    active: usize,
) -> SignatureHelp {
    let (mut label, mut parameters) = (format!("{word}("), Vec::new());
    for param in params {
        label += if parameters.is_empty() { "" } else { ", " };
        parameters.push(label.len()..label.len() + param.len());
        label += &param;
    }
    label.push(')');
    label.extend(result.map(|it| format!(":{it}")));
    SignatureHelp { label, parameters, active, about: Vec::new() }
}

/// A function's type has no names for its parameters.
fn of_closure(names: Names<'_>, word: &SyntaxToken, active: usize) -> Option<SignatureHelp> {
    let (db, target) = (names.db, names.resolve(word)?);
    let ty = names.type_of(word, &target)?;
    let (result, params) = ty.parts().split_last().filter(|_| matches!(ty, Ty::Function(_)))?;
    let params: Option<Vec<_>> = params.iter().map(|it| spelled(db, it)).collect();
    Some(labelled(word.text(), params?.into_iter(), spelled(db, result), active))
}

/// Those of the arguments before the one that is being typed.
fn types_before(names: Names<'_>, paren: &SyntaxToken, active: usize) -> Vec<Ty> {
    let args = paren.parent().and_then(ast::ArgList::cast).into_iter().flat_map(|it| it.exprs());
    let types = args.take(active).map(|it| match names.meaning(it.syntax()) {
        Some(Receiver::Value(ty)) => ty,
        _ => Ty::Unknown,
    });
    types.collect()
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
