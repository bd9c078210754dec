//! Which of several methods a call means.

use salsa::Database;
use smallvec::SmallVec;

use super::inference::type_arguments;
use super::{Ty, is_open, signature, viewed_from};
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
pub(crate) enum Fit {
    No,
    /// The class is right, but a type argument is not. That counts as a no if another method fits.
    Clashing,
    Unsure,
    /// By an operator of the parameter's class.
    Converted,
    /// To `Any` or a type parameter.
    General,
    /// To a supertype or a wider number.
    Widened,
    /// The class is the same, and so may the type arguments be.
    Alike,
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
    let all = candidates.iter().map(|&it| (it, fits(db, receiver, it, args)));
    let mut viable: Vec<_> = all.filter(|it| !it.1.contains(&Fit::No)).collect();
    if viable.iter().any(|it| !it.1.contains(&Fit::Clashing)) {
        viable.retain(|it| !it.1.contains(&Fit::Clashing));
    }
    let beats = |(one, ours): &(Item, SmallVec<[Fit; 8]>),
                 (other, theirs): &(Item, SmallVec<[Fit; 8]>)| {
        let params = signature(db, *one).params.iter().zip(&signature(db, *other).params);
        ours.iter().zip(theirs).zip(params).all(|((&ours, &theirs), (mine, other))| {
            match (ours, theirs) {
                (Fit::Unsure, _) => mine == other,
                (Fit::Widened, Fit::Widened) => fit(db, known, other, mine) >= Fit::Widened,
                (Fit::Alike, Fit::Alike) | (Fit::Clashing, Fit::Clashing) => {
                    mine.may_equal(other, None) && generality(mine) <= generality(other)
                }
                (ours, Fit::Unsure) => ours >= Fit::Alike,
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

/// In how many places it has a type parameter.
fn generality(ty: &Ty) -> usize {
    usize::from(matches!(ty, Ty::Parameter(..))) + ty.parts().iter().map(generality).sum::<usize>()
}

/// That of the argument which suits the method least. There may be fewer arguments than parameters.
pub(crate) fn worst_fit(db: &dyn Database, receiver: &Ty, method: Item, args: &[Ty]) -> Fit {
    fits(db, receiver, method, args).into_iter().min().unwrap_or(Fit::Exact)
}

fn fits(db: &dyn Database, receiver: &Ty, method: Item, args: &[Ty]) -> SmallVec<[Fit; 8]> {
    let known = library::known_in(db, method.container(db));
    let inferred = type_arguments(db, method, &[], args);
    let fits = signature(db, method).params.iter().zip(args).map(|(param, arg)| {
        let param = viewed_from(db, receiver, method, param);
        // A type parameter stands for one type in all its places.
        let clashes = !inferred.is_empty()
            && !param.parts().is_empty()
            && fit(db, known, &param.with_arguments(method, &inferred), arg) <= Fit::Clashing;
        fit(db, known, &param, arg).min(if clashes { Fit::Clashing } else { Fit::Exact })
    });
    fits.collect()
}

fn fit(db: &dyn Database, known: &Known, param: &Ty, arg: &Ty) -> Fit {
    match (param, arg) {
        (Ty::Unknown, _) | (_, Ty::Unknown) => Fit::Unsure,
        _ if param == arg => Fit::Exact,
        (Ty::Class(wanted, _), Ty::Class(given, _)) if wanted == given => {
            if takes_instance(param, arg) { Fit::Alike } else { Fit::Clashing }
        }
        (Ty::Function(wanted), Ty::Function(given)) if wanted.len() == given.len() => {
            let refuses = |a: &Ty, b: &Ty| *a != Ty::Void && fit(db, known, a, b) == Fit::No;
            let excludes =
                |a: &Ty, b: &Ty| refuses(a, b) && (matches!(b, Ty::Function(_)) || refuses(b, a));
            let clashes = wanted.iter().zip(given).any(|(a, b)| excludes(a, b) || excludes(b, a));
            let mut params = wanted.iter().zip(given).rev().skip(1);
            match (clashes, params.all(|(a, b)| a.may_equal(b, None))) {
                (true, _) => Fit::No,
                (false, true) => Fit::Alike,
                (false, false) => Fit::Widened,
            }
        }
        (Ty::Parameter(..), _) => Fit::General,
        (Ty::Class(wanted, _), _) if *wanted == known.any => Fit::General,
        (Ty::Class(wanted, _), Ty::Null) if known.width(*wanted).is_some() => Fit::No,
        (_, Ty::Null) => Fit::Widened,
        (Ty::Class(wanted, _), Ty::Class(given, _)) => {
            match (known.width(*wanted), known.width(*given)) {
                (Some(wanted), Some(given)) if given <= wanted => Fit::Widened,
                _ if let Some(base) = arg.as_instance_of(db, *wanted) => {
                    if takes_instance(param, &base) { Fit::Widened } else { Fit::Clashing }
                }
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

/// For two types of one class. The caller's own type parameters stand for nothing but themselves.
fn takes_instance(param: &Ty, arg: &Ty) -> bool {
    let caller = arg.parts().iter().find_map(|it| match *it {
        Ty::Parameter(owner, _) => Some(owner),
        _ => None,
    });
    param.may_equal(arg, caller)
}

/// Whether a class declares an implicit conversion from that type.
fn converts(db: &dyn Database, class: Item, from: &Ty) -> bool {
    let mut operators = class.named(db, &operator_name("")).iter();
    operators
        .any(|&it| matches!(&*signature(db, it).params, [only] if only.class() == from.class()))
}
