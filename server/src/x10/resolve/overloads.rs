//! Which of several methods a call means, and the type of its result.

use salsa::Database;
use smallvec::SmallVec;

use super::{Ty, constructors, is_open, is_subclass, signature, viewed_from};
use crate::x10::items::{Item, operator_name};
use crate::x10::library::{self, Known};

pub(crate) enum Overload {
    One(Item),
    /// The arguments' types are not known well enough.
    Several(SmallVec<[Item; 2]>),
    None,
}

/// How well an argument suits a parameter, from worst to best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    No,
    Unsure,
    /// By an operator of the parameter's class.
    Converted,
    /// To `Any` or a type parameter.
    General,
    /// To a supertype or a wider number.
    Widened,
    Exact,
}

pub(crate) fn overload(
    db: &dyn Database,
    receiver: &Ty,
    candidates: &[Item],
    args: &[Ty],
) -> Overload {
    let takes_them = |it: &Item| it.decl(db).params.len() == args.len();
    let candidates: SmallVec<[Item; 2]> = candidates.iter().copied().filter(takes_them).collect();
    // A program has what it calls, but the library's model may lack it.
    if let [only] = candidates[..]
        && !only.is_model(db)
    {
        return Overload::One(only);
    }
    let Some(first) = candidates.first() else { return Overload::None };
    let known = library::known_in(db, first.container(db));
    let fits = |&candidate: &Item| {
        let params = signature(db, candidate).params.iter().zip(args);
        let fits = params
            .map(|(param, arg)| fit(db, known, &viewed_from(db, receiver, candidate, param), arg));
        (candidate, fits.collect::<SmallVec<[Fit; 8]>>())
    };
    let viable: Vec<_> =
        candidates.iter().map(fits).filter(|it| !it.1.contains(&Fit::No)).collect();
    let beats = |(one, ours): &(Item, SmallVec<[Fit; 8]>),
                 (other, theirs): &(Item, SmallVec<[Fit; 8]>)| {
        let params = signature(db, *one).params.iter().zip(&signature(db, *other).params);
        ours.iter().zip(theirs).zip(params).all(|((&ours, &theirs), (mine, other))| {
            match (ours, theirs) {
                (Fit::Unsure, _) => mine == other,
                (Fit::Widened, Fit::Widened) => fit(db, known, other, mine) >= Fit::Widened,
                (ours, Fit::Unsure) => ours == Fit::Exact,
                _ => ours >= theirs,
            }
        })
    };
    match viable.iter().find(|one| viable.iter().all(|other| one.0 == other.0 || beats(one, other)))
    {
        Some(&(best, _)) => Overload::One(best),
        None if viable.is_empty() => Overload::None,
        None => Overload::Several(viable.iter().map(|it| it.0).collect()),
    }
}

fn fit(db: &dyn Database, known: &Known, param: &Ty, arg: &Ty) -> Fit {
    match (param, arg) {
        (Ty::Unknown, _) | (_, Ty::Unknown) => Fit::Unsure,
        (Ty::Class(wanted, _), Ty::Class(given, _)) if wanted == given => Fit::Exact,
        (Ty::Function(wanted), Ty::Function(given)) if wanted.len() == given.len() => {
            let refuses = |a: &Ty, b: &Ty| *a != Ty::Void && fit(db, known, a, b) == Fit::No;
            let excludes =
                |a: &Ty, b: &Ty| refuses(a, b) && (matches!(b, Ty::Function(_)) || refuses(b, a));
            let clashes = wanted.iter().zip(given).any(|(a, b)| excludes(a, b) || excludes(b, a));
            if clashes { Fit::No } else { Fit::Exact }
        }
        _ if param == arg => Fit::Exact,
        (Ty::Parameter(..), _) => Fit::General,
        (Ty::Class(wanted, _), _) if *wanted == known.any => Fit::General,
        (Ty::Class(wanted, _), Ty::Null) if known.width(*wanted).is_some() => Fit::No,
        (_, Ty::Null) => Fit::Widened,
        (Ty::Class(wanted, _), Ty::Class(given, _)) => {
            match (known.width(*wanted), known.width(*given)) {
                (Some(wanted), Some(given)) if given <= wanted => Fit::Widened,
                _ if is_subclass(db, *given, *wanted) => Fit::Widened,
                _ if converts(db, *wanted, arg) => Fit::Converted,
                (None, None) if is_open(db, *given) => Fit::Unsure,
                _ => Fit::No,
            }
        }
        (Ty::Class(wanted, _), _) if known.is_primitive(*wanted) => Fit::No,
        (_, Ty::Class(given, _)) if known.is_primitive(*given) => Fit::No,
        (Ty::Function(_) | Ty::Class(..), Ty::Function(_)) => Fit::No,
        _ => Fit::Unsure,
    }
}

/// `declared` is the method's result, and `written` the type arguments that the call spells out.
pub(crate) fn result_of_call(
    db: &dyn Database,
    receiver: &Ty,
    method: Item,
    declared: &Ty,
    written: &[Ty],
    args: &[Ty],
) -> Ty {
    let mut inferred = written.to_vec();
    inferred.resize(method.decl(db).type_params.len(), Ty::Unknown);
    if !inferred.is_empty() {
        let pairs = signature(db, method).params.iter().zip(args);
        pairs.for_each(|(param, arg)| param.infer(arg, method, &mut inferred));
    }
    viewed_from(db, receiver, method, declared).with_arguments(method, &inferred)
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
        let pairs = signature(db, it).params.iter().zip(args);
        pairs.for_each(|(param, arg)| param.infer(arg, class, &mut inferred));
    }
    Ty::applied(class, inferred.into())
}

/// Whether a class declares an implicit conversion from that type.
fn converts(db: &dyn Database, class: Item, from: &Ty) -> bool {
    let mut operators = class.named(db, &operator_name("")).iter();
    operators
        .any(|&it| matches!(&*signature(db, it).params, [only] if only.class() == from.class()))
}
