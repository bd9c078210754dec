//! The types of names, and how they are written.

use salsa::Database;
use syntax::x10::SyntaxToken;
use syntax::x10::ast::{AstNode, CallExpr};

use super::names::{Names, Target};
use crate::x10::ir::{Definition, Receiver, result_type, source_map};
use crate::x10::items::ItemKind;
use crate::x10::library;
use crate::x10::resolve::{Namespace, Ty};

impl Names<'_> {
    /// That of the value which `ident` gives where it stands, so with its type arguments filled in.
    /// For a method it is the result.
    pub(super) fn type_of(self, ident: &SyntaxToken, target: &Target) -> Option<Ty> {
        let (db, mut expression) = (self.db, ident.parent()?);
        match *target {
            Target::Defined(Definition::Item(item)) if item.is_type(db) => {
                return Some(Namespace::Type(item).applied(db, &[]));
            }
            Target::Defined(Definition::Item(item)) if item.kind(db) == ItemKind::Method => {
                let call = expression.parent().and_then(CallExpr::cast);
                let call = call.filter(|_| expression.index() == 0);
                expression = call.map_or(expression, |it| it.syntax().clone());
            }
            _ => {}
        }
        match self.meaning(&expression) {
            Some(Receiver::Value(ty)) if ty != Ty::Unknown => Some(ty),
            _ => declared_type(db, target),
        }
    }
}

/// That of a variable, a field or a method's result, whether it is written or inferred.
pub(super) fn declared_type(db: &dyn Database, target: &Target) -> Option<Ty> {
    match *target {
        Target::Defined(Definition::Variable(routine, id)) => {
            Some(source_map(db, routine).variables[id.index()].ty.clone())
        }
        Target::Defined(Definition::Item(item))
            if matches!(item.kind(db), ItemKind::Method | ItemKind::Field | ItemKind::Property) =>
        {
            Some(result_type(db, item))
        }
        _ => None,
    }
}

/// `None` if the type is not known. A part that is not known is a `?`.
pub(super) fn spelled(db: &dyn Database, ty: &Ty) -> Option<String> {
    let part = |ty| spelled(db, ty).unwrap_or_else(|| "?".into());
    let list = |types| <[Ty]>::iter(types).map(part).collect::<Vec<_>>().join(", ");
    Some(match ty {
        Ty::Unknown | Ty::Null => return None,
        Ty::Void => "void".into(),
        Ty::Class(class, _) if class.name(db).is_empty() => {
            class.decl(db).supertypes.first()?.simple_name()?.to_string()
        }
        Ty::Class(class, _) if library::is_internal(db, *class) => return None,
        Ty::Class(class, args) if args.is_empty() => class.name(db).to_string(),
        Ty::Class(class, args) => format!("{}[{}]", class.name(db), list(args)),
        Ty::External(name) => name.rsplit('.').next()?.into(),
        Ty::Function(parts) => {
            let (result, params) = parts.split_last()?;
            format!("({}) => {}", list(params), part(result))
        }
        Ty::Parameter(owner, index) => owner.decl(db).type_params.get(*index)?.to_string(),
    })
}
