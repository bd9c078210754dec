//! The members of classes, inherited ones included, and their types.

use salsa::Database;
use smallvec::SmallVec;
use smol_str::SmolStr;

use super::hierarchy::instances_of;
use super::{Scope, Ty, ancestry, class_or_only, is_subclass};
use crate::x10::items::{CONSTRUCTOR, Item, ItemKind, Traits};
use crate::x10::library;

/// What a member declares, in terms of the type parameters around it.
#[derive(PartialEq, Eq)]
pub(crate) struct Signature {
    pub(crate) params: Box<[Ty]>,
    /// `None` if the code decides.
    pub(crate) result: Option<Ty>,
}

/// That of a class lists its properties, as its implicit constructor does.
#[salsa::tracked]
pub(crate) fn signature(db: &dyn Database, member: Item) -> Signature {
    let (decl, scope) = (member.decl(db), Scope::of_signature(db, member));
    let params = decl.params.iter().map(|it| scope.ty(it)).collect();
    Signature { params, result: decl.ty.as_ref().map(|it| scope.ty(it)) }
}

/// A type that `member` declares, for a receiver of the given type.
pub(crate) fn viewed_from(db: &dyn Database, receiver: &Ty, member: Item, declared: &Ty) -> Ty {
    let (Ty::Class(class, args), Some(owner)) = (receiver, member.class(db)) else {
        return declared.clone();
    };
    if owner == *class {
        return declared.with_arguments(owner, args);
    }
    let base = receiver.as_instance_of(db, owner);
    base.map_or_else(|| declared.clone(), |it| declared.with_arguments(owner, it.parts()))
}

/// The classes whose members a class has.
fn providers(db: &dyn Database, class: Item) -> impl Iterator<Item = Item> {
    ancestry(db, class).iter().filter_map(Ty::class)
}

/// The members called `name`, the nearest first.
fn named<'db>(db: &'db dyn Database, class: Item, name: &'db str) -> impl Iterator<Item = Item> {
    providers(db, class).flat_map(move |owner| {
        let own = owner.named(db, name).iter().copied();
        own.filter(move |&member| owner == class || is_inherited(db, member))
    })
}

fn is_inherited(db: &dyn Database, member: Item) -> bool {
    member.kind(db) != ItemKind::Constructor && !member.is(db, Traits::PRIVATE)
}

/// Whether the class may have members that are not known.
pub(crate) fn is_open(db: &dyn Database, class: Item) -> bool {
    ancestry(db, class).iter().any(|ty| matches!(ty, Ty::External(_) | Ty::Unknown))
}

pub(crate) fn member_type(db: &dyn Database, class: Item, name: &str) -> Option<Item> {
    class_or_only(db, class.named(db, name))
        .or_else(|| class_or_only(db, &named(db, class, name).collect::<SmallVec<[_; 2]>>()))
}

/// A field, a property, or a method that is used like one.
pub(crate) fn field(db: &dyn Database, class: Item, name: &str) -> Option<Item> {
    named(db, class, name).find(|member| match member.kind(db) {
        ItemKind::Field | ItemKind::Property => true,
        ItemKind::Method => member.is(db, Traits::PROPERTY),
        _ => false,
    })
}

/// Without those that are overridden.
pub(crate) fn methods(db: &dyn Database, class: Item, name: &str) -> SmallVec<[Item; 2]> {
    let mut found = SmallVec::<[Item; 2]>::new();
    for method in named(db, class, name).filter(|it| it.kind(db) == ItemKind::Method) {
        if !found.iter().any(|&nearer| overrides(db, nearer, method)) {
            found.push(method);
        }
    }
    found
}

/// The class itself stands for its implicit constructor.
pub(crate) fn constructors(db: &dyn Database, class: Item) -> SmallVec<[Item; 2]> {
    match class.named(db, CONSTRUCTOR) {
        [] => smallvec::smallvec![class],
        declared => declared.into(),
    }
}

pub(crate) fn all_members(db: &dyn Database, class: Item) -> Vec<Item> {
    let members = providers(db, class).flat_map(|owner| {
        let own = owner.members(db).iter().copied();
        own.filter(move |&member| owner == class || is_inherited(db, member))
    });
    members.filter(|&member| !library::is_internal(db, member)).collect()
}

/// What a call of `method` runs on an object of this class.
#[salsa::tracked(returns(copy))]
pub(crate) fn dispatch(db: &dyn Database, class: Item, method: Item) -> Option<Item> {
    let mut candidates = named(db, class, method.name(db));
    candidates
        .find(|&it| it == method || it.kind(db) == ItemKind::Method && overrides(db, it, method))
}

/// What a call finds on an object whose declared type was not known: the only such method, or
/// else the field.
#[salsa::tracked(returns(copy))]
pub(crate) fn dispatch_by_name(
    db: &dyn Database,
    class: Item,
    name: SmolStr,
    arguments: usize,
) -> Option<Item> {
    let mut candidates = methods(db, class, &name);
    candidates.retain(|it| it.decl(db).params.len() == arguments);
    match candidates[..] {
        [] => field(db, class, &name),
        [only] => Some(only),
        _ => None,
    }
}

/// Whether two methods of one name take the same arguments, as the subclass sees them.
pub(crate) fn overrides(db: &dyn Database, first: Item, second: Item) -> bool {
    let counts = |it: Item| (it.decl(db).params.len(), it.decl(db).type_params.len());
    let (Some(ours), Some(theirs)) = (first.class(db), second.class(db)) else { return false };
    if ours == theirs || counts(first) != counts(second) {
        return false;
    }
    let ((own, heir), (inherited, base)) = match is_subclass(db, theirs, ours) {
        true => ((second, theirs), (first, ours)),
        false => ((first, ours), (second, theirs)),
    };
    // Two classes that only have a subclass in common say nothing of each other's type parameters.
    let rigid = is_subclass(db, heir, base).then_some(heir);
    let agrees = |base: &Ty| {
        let mut pairs = signature(db, own).params.iter().zip(&signature(db, inherited).params);
        pairs.all(|(own, it)| own.may_equal(&viewed_from(db, base, inherited, it), rigid))
    };
    let instances: SmallVec<[_; 2]> = instances_of(db, heir, base).collect();
    if instances.is_empty() { agrees(&Ty::Unknown) } else { instances.iter().any(agrees) }
}
