//! What names mean, for navigation and for the analysis alike. This is no type checker: it follows
//! declared and evident types, and gives no answer where those do not settle the matter.

mod hierarchy;
mod inference;
mod members;
mod overloads;
mod packages;
mod ty;

use salsa::Database;
use smol_str::{SmolStr, format_smolstr};

pub(crate) use self::hierarchy::{
    ancestry, concrete_subclasses, implementations, is_subclass, superclass,
};
pub(crate) use self::inference::{common_type, constructed, result_of_call};
pub(crate) use self::members::{
    all_members, constructors, dispatch, dispatch_by_name, field, is_open, member_type, methods,
    overrides, signature, viewed_from,
};
pub(crate) use self::overloads::{Fit, Overload, overload, worst_fit};
pub(crate) use self::packages::{in_sources, qualified, top_level_types};
pub(crate) use self::ty::Ty;
use super::items::{Container, Item, ItemKind, TypeRef};

/// A longer chain of aliases is a cycle.
const MAX_ALIASES: usize = 16;

/// What the first names of a qualified name stand for.
#[derive(Clone, PartialEq, Eq)]
pub(crate) enum Namespace {
    /// A class or an alias.
    Type(Item),
    TypeParameter(Item, usize),
    /// Or any other name that nothing known declares.
    Package(SmolStr),
}

impl Namespace {
    pub(crate) fn ty(self) -> Option<Item> {
        if let Self::Type(item) = self { Some(item) } else { None }
    }

    /// In a package, a name that is no known type is taken for a package.
    pub(crate) fn inside(self, db: &dyn Database, from: Container, name: &str) -> Option<Self> {
        match self {
            Self::Package(package) => Some(match packages::in_package(db, from, &package, name) {
                Some(item) => Self::Type(item),
                None if package.is_empty() => Self::Package(name.into()),
                None => Self::Package(format_smolstr!("{package}.{name}")),
            }),
            Self::Type(item) => {
                member_type(db, type_of_item(db, item, &[], 0).class()?, name).map(Self::Type)
            }
            Self::TypeParameter(..) => None,
        }
    }

    pub(crate) fn applied(self, db: &dyn Database, args: &[Ty]) -> Ty {
        self.applied_through(db, args, 0)
    }

    fn applied_through(self, db: &dyn Database, args: &[Ty], aliases: usize) -> Ty {
        match self {
            Self::Type(item) => type_of_item(db, item, args, aliases),
            Self::TypeParameter(owner, index) => Ty::Parameter(owner, index),
            Self::Package(name) => Ty::External(name),
        }
    }
}

fn type_of_item(db: &dyn Database, item: Item, args: &[Ty], aliases: usize) -> Ty {
    match (item.kind(db), &item.decl(db).ty) {
        (ItemKind::Class, _) => Ty::applied(item, args.into()),
        (_, Some(target)) if aliases < MAX_ALIASES => {
            let scope = Scope { aliases: aliases + 1, ..Scope::of_header(db, item) };
            scope.ty(target).with_arguments(item, args)
        }
        _ => Ty::Unknown,
    }
}

/// The types that can be named in one item.
#[derive(Clone, Copy)]
pub(crate) struct Scope<'db> {
    db: &'db dyn Database,
    item: Item,
    part: Part,
    /// How many aliases have led here.
    aliases: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Part {
    /// The supertypes of a class, which must be found before anything that it inherits.
    Header,
    Signature,
    /// Also sees the classes that the code declares.
    Code,
}

impl<'db> Scope<'db> {
    fn of_header(db: &'db dyn Database, item: Item) -> Self {
        Self { db, item, part: Part::Header, aliases: 0 }
    }

    pub(crate) fn of_signature(db: &'db dyn Database, item: Item) -> Self {
        Self { part: Part::Signature, ..Self::of_header(db, item) }
    }

    pub(crate) fn of_code(db: &'db dyn Database, item: Item) -> Self {
        Self { part: Part::Code, ..Self::of_header(db, item) }
    }

    pub(crate) fn container(self) -> Container {
        self.item.container(self.db).outermost(self.db)
    }

    /// A name that means no type is taken for a package, by its full name if it is imported.
    pub(crate) fn name(self, name: &SmolStr) -> Namespace {
        let Self { db, item, part, .. } = self;
        let is_class = |item: &Item| item.kind(db) == ItemKind::Class;
        for around in item.with_enclosing(db) {
            if let Some(index) = around.decl(db).type_params.iter().position(|it| it == name) {
                return Namespace::TypeParameter(around, index);
            }
            let found = match (is_class(&around), part) {
                (true, Part::Header) => class_or_only(db, around.named(db, name)),
                (true, _) => member_type(db, around, name),
                (false, _) if around != item || part == Part::Code => {
                    class_or_only(db, around.locals(db).named(None, name))
                }
                (false, _) => None,
            };
            if let Some(found) = found {
                return Namespace::Type(found);
            }
        }
        let inherited_further_out = || {
            let outer = item.with_enclosing(db).skip(1).filter(|_| part == Part::Header);
            outer.filter(is_class).find_map(|class| member_type(db, class, name))
        };
        let found = packages::imported(db, self.container(), name.clone());
        found.or_else(inherited_further_out).map_or_else(|| self.external(name), Namespace::Type)
    }

    fn external(self, name: &SmolStr) -> Namespace {
        let mut imports = self.container().outline(self.db).imports.iter();
        let import = imports.find(|it| !it.is_wildcard && it.path.last() == Some(name));
        Namespace::Package(import.map_or_else(|| name.clone(), |it| it.path.join(".").into()))
    }

    pub(crate) fn path(self, path: &[SmolStr]) -> Option<Namespace> {
        let (first, rest) = path.split_first()?;
        rest.iter()
            .try_fold(self.name(first), |outer, name| outer.inside(self.db, self.container(), name))
    }

    pub(crate) fn ty(self, written: &TypeRef) -> Ty {
        let all = |types: &[TypeRef]| types.iter().map(|it| self.ty(it)).collect::<Box<[_]>>();
        match written {
            TypeRef::Named { path, args } => self
                .path(path)
                .map_or(Ty::Unknown, |it| it.applied_through(self.db, &all(args), self.aliases)),
            TypeRef::Function(parts) => Ty::Function(all(parts)),
            TypeRef::Void => Ty::Void,
            TypeRef::Missing => Ty::Unknown,
        }
    }
}

/// Aliases with parameters often share the name of the class that they constrain, and stand beside
/// it or in it.
pub(super) fn class_or_only(db: &dyn Database, namesakes: &[Item]) -> Option<Item> {
    let class = namesakes.iter().find(|item| item.kind(db) == ItemKind::Class);
    let hides_its_class =
        |alias: Item| alias.class(db).is_some_and(|it| it.name(db) == alias.name(db));
    let aliases =
        namesakes.iter().filter(|&&it| it.kind(db) == ItemKind::Alias && !hides_its_class(it));
    let plain = || aliases.clone().find(|alias| alias.decl(db).params.is_empty());
    let only = || aliases.clone().next().filter(|_| aliases.clone().count() == 1);
    class.or_else(plain).or_else(only).copied()
}
