//! Types, as far as declarations and evident results give them.

use salsa::Database;
use smol_str::SmolStr;

use super::{Scope, ancestry};
use crate::x10::items::Item;

/// A larger type loses its arguments, since a chain of `val`s could double it at each step.
const MAX_PARTS: usize = 48;

#[derive(Clone, Default, PartialEq, Eq)]
pub(crate) enum Ty {
    #[default]
    Unknown,
    Void,
    Null,
    Class(Item, Box<[Ty]>),
    /// A type that neither the workspace nor the library's model declares, by its written name.
    External(SmolStr),
    /// The parameters, and then the result.
    Function(Box<[Ty]>),
    /// The nth type parameter of a class, a method or an alias.
    Parameter(Item, usize),
}

impl Ty {
    /// Whether it is that class, or a container of it.
    pub(crate) fn mentions(&self, wanted: Item) -> bool {
        self.class()
            .is_some_and(|it| it == wanted || self.parts().iter().any(|it| it.mentions(wanted)))
    }

    pub(crate) fn plain(class: Item) -> Self {
        Self::Class(class, Box::default())
    }

    pub(crate) fn applied(class: Item, args: Box<[Ty]>) -> Self {
        let ty = Self::Class(class, args);
        if ty.size() > MAX_PARTS { Self::plain(class) } else { ty }
    }

    /// The type of `this` in a class.
    pub(crate) fn inside(db: &dyn Database, class: Item) -> Self {
        let count = class.decl(db).type_params.len();
        Self::Class(class, (0..count).map(|index| Self::Parameter(class, index)).collect())
    }

    pub(crate) fn class(&self) -> Option<Item> {
        if let Self::Class(class, _) = self { Some(*class) } else { None }
    }

    /// The type whose members a value has: for a type parameter, the first bound of its guard.
    pub(crate) fn bounded(self, db: &dyn Database) -> Self {
        let Self::Parameter(owner, index) = self else { return self };
        let decl = owner.decl(db);
        let bound = decl.bounds.iter().find(|it| Some(&it.0) == decl.type_params.get(index));
        bound.map_or(self, |it| Scope::of_signature(db, owner).ty(&it.1))
    }

    /// The type arguments of a class, or the parts of a function.
    pub(crate) fn parts(&self) -> &[Ty] {
        match self {
            Self::Class(_, parts) | Self::Function(parts) => parts,
            _ => &[],
        }
    }

    fn size(&self) -> usize {
        1 + self.parts().iter().map(Self::size).sum::<usize>()
    }

    /// Puts `args` for the type parameters of `owner`. One that is missing is unknown.
    pub(crate) fn with_arguments(&self, owner: Item, args: &[Ty]) -> Self {
        let parts = || self.parts().iter().map(|part| part.with_arguments(owner, args)).collect();
        match self {
            Self::Parameter(of, index) if *of == owner => {
                args.get(*index).cloned().unwrap_or_default()
            }
            Self::Class(class, _) => Self::applied(*class, parts()),
            Self::Function(_) => Self::Function(parts()),
            _ => self.clone(),
        }
    }

    /// Itself or its supertype of that class, with the type arguments that this gives it.
    pub(crate) fn as_instance_of(&self, db: &dyn Database, wanted: Item) -> Option<Self> {
        let class = self.class()?;
        if class == wanted {
            return Some(self.clone());
        }
        let base = ancestry(db, class).iter().find(|it| it.class() == Some(wanted))?;
        Some(base.with_arguments(class, self.parts()))
    }

    /// False only if the two are known to differ. A type parameter may stand for anything, unless
    /// it is one of `rigid`'s.
    pub(super) fn may_equal(&self, other: &Self, rigid: Option<Item>) -> bool {
        let is_open = |ty: &Self| match *ty {
            Self::Parameter(owner, _) => Some(owner) != rigid,
            _ => *ty == Self::Unknown,
        };
        let parts_may =
            || self.parts().iter().zip(other.parts()).all(|(a, b)| a.may_equal(b, rigid));
        match (self, other) {
            _ if is_open(self) || is_open(other) => true,
            (Self::Class(ours, _), Self::Class(theirs, _)) => ours == theirs && parts_may(),
            (Self::Function(ours), Self::Function(theirs)) => {
                ours.len() == theirs.len() && parts_may()
            }
            (Self::External(ours), Self::External(theirs)) => {
                ours.rsplit('.').next() == theirs.rsplit('.').next()
            }
            _ => self == other,
        }
    }
}
