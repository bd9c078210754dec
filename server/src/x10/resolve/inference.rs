//! The types that the text leaves out: type arguments, and what several values have in common.

use salsa::Database;

use super::{Overload, Ty, ancestry, constructors, is_open, is_subclass, overload};
use super::{signature, viewed_from};
use crate::x10::items::Item;
use crate::x10::library;

/// `declared` is the method's result, and `written` the type arguments that the call spells out.
pub(crate) fn result_of_call(
    db: &dyn Database,
    receiver: &Ty,
    method: Item,
    declared: &Ty,
    written: &[Ty],
    args: &[Ty],
) -> Ty {
    let inferred = type_arguments(db, method, written, args);
    viewed_from(db, receiver, method, declared).with_arguments(method, &inferred)
}

/// Those of a call of `method`, as far as they are written or its arguments show them.
pub(super) fn type_arguments(
    db: &dyn Database,
    method: Item,
    written: &[Ty],
    args: &[Ty],
) -> Vec<Ty> {
    let mut inferred = written.to_vec();
    inferred.resize(method.decl(db).type_params.len(), Ty::Unknown);
    if !inferred.is_empty() {
        infer(db, &signature(db, method).params, args, method, &mut inferred);
    }
    inferred
}

/// With the type arguments that the constructor's arguments show, if none are written.
pub(crate) fn constructed(db: &dyn Database, written: Ty, args: &[Ty]) -> Ty {
    let Some(class) = written.class().filter(|_| written.parts().is_empty()) else {
        return written;
    };
    let mut inferred = vec![Ty::Unknown; class.decl(db).type_params.len()];
    if !inferred.is_empty()
        && let Overload::One(it) =
            overload(db, &Ty::inside(db, class), &constructors(db, class), args)
    {
        infer(db, &signature(db, it).params, args, class, &mut inferred);
    }
    Ty::applied(class, inferred.into())
}

/// Fills in the type parameters of `owner` that the arguments show. One that is the type of several
/// parameters must suit them all.
fn infer(db: &dyn Database, params: &[Ty], args: &[Ty], owner: Item, found: &mut [Ty]) {
    let pairs = || params.iter().zip(args);
    for (param, arg) in pairs() {
        if let Ty::Parameter(..) = param {
            let all = pairs().filter(|it| it.0 == param).map(|it| it.1);
            infer_from(db, param, &common_type(db, all), owner, found);
        } else {
            infer_from(db, param, arg, owner, found);
        }
    }
}

fn infer_from(db: &dyn Database, expected: &Ty, actual: &Ty, owner: Item, found: &mut [Ty]) {
    let actual = match (expected, actual) {
        (&Ty::Parameter(of, index), _) if of == owner && *actual != Ty::Null => {
            if let Some(open @ Ty::Unknown) = found.get_mut(index) {
                *open = actual.clone();
            }
            return;
        }
        (Ty::Class(class, _), _) => &actual.as_instance_of(db, *class).unwrap_or_default(),
        (Ty::Function(_), Ty::Function(_)) => actual,
        _ => return,
    };
    for (expected, actual) in expected.parts().iter().zip(actual.parts()) {
        infer_from(db, expected, actual, owner, found);
    }
}

/// The type of a value that may be any of these. Those that say nothing count only if all do.
pub(crate) fn common_type<'a>(db: &dyn Database, types: impl IntoIterator<Item = &'a Ty>) -> Ty {
    let says_nothing = |ty: &Ty| matches!(ty, Ty::Unknown | Ty::Null | Ty::Void);
    let common = types.into_iter().try_fold(Ty::Unknown, |so_far, next| match () {
        () if says_nothing(&so_far) => Some(next.clone()),
        () if says_nothing(next) || so_far == *next => Some(so_far),
        () => common_supertype(db, &so_far, next),
    });
    common.unwrap_or_default()
}

/// `None` unless one type is nearer than all the others that both have.
fn common_supertype(db: &dyn Database, first: &Ty, second: &Ty) -> Option<Ty> {
    if first.may_equal(second, None)
        && std::mem::discriminant(first) == std::mem::discriminant(second)
    {
        return Some(first.clone());
    }
    let (ours, theirs) = (first.class()?, second.class()?);
    let known = library::known_in(db, ours.container(db));
    if let Some(number) = known.wider(ours, theirs) {
        return Some(Ty::plain(number));
    }
    let supertypes =
        ancestry(db, ours).iter().filter_map(|it| first.as_instance_of(db, it.class()?));
    let shared: Vec<_> = supertypes
        .filter_map(|it| Some((it.class()?, it)))
        .filter(|(class, ty)| {
            second.as_instance_of(db, *class).is_some_and(|it| it.may_equal(ty, None))
        })
        .collect();
    let (nearest, ty) =
        shared.iter().find(|it| shared.iter().all(|all| is_subclass(db, it.0, all.0)))?;
    // A supertype that cannot be found may be nearer.
    let is_sure = [ours, theirs].contains(nearest)
        || *nearest != known.any && !is_open(db, ours) && !is_open(db, theirs);
    is_sure.then(|| ty.clone())
}
