//! Declarations, under identities that outlast edits. Typing in a body changes nothing here.

mod outline;
mod syntax;
mod type_ref;

use std::sync::{Arc, LazyLock};

use rustc_hash::FxHashMap;
use salsa::Database;
use smallvec::SmallVec;
use smol_str::SmolStr;

pub(crate) use self::outline::{
    CONSTRUCTOR, Decl, Exports, ItemKind, Outline, Traits, declared_name, members_of, name_of,
    operator_name,
};
pub(crate) use self::syntax::ItemSyntax;
pub(crate) use self::type_ref::TypeRef;
use super::library::Package;
use super::source::Word;
use super::{File, Source};

/// Something that declares items.
#[salsa::interned(unsafe(no_lifetime), revisions = usize::MAX)]
pub(crate) struct Container {
    #[returns(copy)]
    pub(crate) home: Home,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Home {
    /// As the analysis reads it: against the models, so that no verdict depends on an installation.
    File(File),
    /// The same text as the editor reads it when X10's own sources are there: against those.
    Browsed(File),
    /// The built-in model of a package of X10's library.
    Model(Package),
    /// The code of a method or an initializer, with its local and anonymous classes.
    Body(Item),
}

/// A class, an alias or a member. Its place in the text is no part of its identity.
#[salsa::interned(unsafe(no_lifetime), revisions = usize::MAX)]
pub(crate) struct Item {
    #[returns(copy)]
    pub(crate) container: Container,
    /// The class that it is a member of.
    #[returns(copy)]
    pub(crate) class: Option<Item>,
    #[returns(copy)]
    pub(crate) kind: ItemKind,
    pub(crate) name: SmolStr,
    /// How many earlier members of that class have this name.
    #[returns(copy)]
    pub(crate) ordinal: u32,
}

#[derive(Default)]
pub(crate) struct ItemTree {
    pub(crate) outline: Arc<Outline>,
    /// In the order of the outline.
    pub(crate) all: Vec<Item>,
    indices: FxHashMap<Item, usize>,
    /// By class, or `None` for the top level.
    members: FxHashMap<Option<Item>, Members>,
}

#[derive(Default)]
struct Members {
    all: Vec<Item>,
    by_name: FxHashMap<SmolStr, SmallVec<[Item; 1]>>,
}

impl PartialEq for ItemTree {
    /// The rest follows from the outline.
    fn eq(&self, other: &Self) -> bool {
        self.outline == other.outline
    }
}

impl ItemTree {
    pub(crate) fn members(&self, class: Option<Item>) -> &[Item] {
        self.members.get(&class).map_or(&[], |members| &members.all)
    }

    pub(crate) fn named(&self, class: Option<Item>, name: &str) -> &[Item] {
        self.members.get(&class).and_then(|it| it.by_name.get(name)).map_or(&[], |it| it)
    }
}

#[salsa::tracked]
impl Container {
    #[salsa::tracked]
    pub(crate) fn outline(self, db: &dyn Database) -> Arc<Outline> {
        match self.home(db) {
            Home::Body(owner) => Arc::new(Outline::of_declarations(&owner.local_declarations(db))),
            _ => self.source(db).outline().clone(),
        }
    }

    #[salsa::tracked]
    pub(crate) fn items(self, db: &dyn Database) -> ItemTree {
        let outline = self.outline(db).clone();
        let mut all = Vec::<Item>::with_capacity(outline.decls.len());
        let mut members = FxHashMap::<_, Members>::default();
        for decl in &outline.decls {
            let class = decl.class.map(|index| all[index]);
            let siblings = members.entry(class).or_default();
            let namesakes = siblings.by_name.entry(decl.name.clone()).or_default();
            let ordinal = namesakes.len() as u32;
            let item = Item::new(db, self, class, decl.kind, decl.name.clone(), ordinal);
            namesakes.push(item);
            siblings.all.push(item);
            all.push(item);
        }
        let indices = all.iter().copied().zip(0..).collect();
        ItemTree { outline, all, indices, members }
    }
}

impl Container {
    pub(crate) fn of_file(db: &dyn Database, file: File) -> Self {
        Self::new(db, Home::File(file))
    }

    pub(crate) fn of_code(db: &dyn Database, owner: Item) -> Self {
        Self::new(db, Home::Body(owner))
    }

    /// The file or the model that it is in.
    pub(crate) fn outermost(self, db: &dyn Database) -> Self {
        match self.home(db) {
            Home::Body(owner) => owner.container(db).outermost(db),
            _ => self,
        }
    }

    /// `None` for a model.
    pub(crate) fn file(self, db: &dyn Database) -> Option<File> {
        match self.outermost(db).home(db) {
            Home::File(file) | Home::Browsed(file) => Some(file),
            Home::Model(_) | Home::Body(_) => None,
        }
    }

    pub(crate) fn is_browsed(self, db: &dyn Database) -> bool {
        matches!(self.outermost(db).home(db), Home::Browsed(_))
    }

    pub(crate) fn source(self, db: &dyn Database) -> &Source {
        match self.home(db) {
            Home::File(file) | Home::Browsed(file) => file.source(db),
            Home::Model(package) => package.source(),
            Home::Body(owner) => owner.container(db).source(db),
        }
    }

    pub(crate) fn package(self, db: &dyn Database) -> &SmolStr {
        &self.outermost(db).outline(db).exports.package
    }
}

#[salsa::tracked]
impl Item {
    /// Unlike [`Self::decl`], it lets a query outlast edits of other declarations.
    #[salsa::tracked(returns(copy))]
    pub(crate) fn traits(self, db: &dyn Database) -> Traits {
        self.decl(db).traits
    }
}

impl Item {
    /// Stands for something that no text declares, such as a name that does not resolve.
    pub(crate) fn undeclared(db: &dyn Database, class: Option<Item>, name: SmolStr) -> Self {
        let container = Container::new(db, Home::Model(Package::LANG));
        Self::new(db, container, class, ItemKind::Field, name, u32::MAX)
    }

    pub(crate) fn is_declared(self, db: &dyn Database) -> bool {
        self.ordinal(db) != u32::MAX
    }

    /// A blank one if the item is undeclared, or an edit has removed it.
    pub(crate) fn decl(self, db: &dyn Database) -> &Decl {
        static BLANK: LazyLock<Decl> = LazyLock::new(Decl::default);
        let tree = self.container(db).items(db);
        tree.indices.get(&self).map_or(&BLANK, |&index| &tree.outline.decls[index])
    }

    pub(crate) fn is(self, db: &dyn Database, traits: Traits) -> bool {
        self.decl(db).is(traits)
    }

    pub(crate) fn members(self, db: &dyn Database) -> &[Item] {
        self.container(db).items(db).members(Some(self))
    }

    /// What this class itself declares under a name.
    pub(crate) fn named<'db>(self, db: &'db dyn Database, name: &str) -> &'db [Item] {
        self.container(db).items(db).named(Some(self), name)
    }

    /// The method or initializer in whose code its outermost class is declared.
    pub(crate) fn owner(self, db: &dyn Database) -> Option<Item> {
        if let Home::Body(owner) = self.container(db).home(db) { Some(owner) } else { None }
    }

    /// Itself, and then the classes and methods around it.
    pub(crate) fn with_enclosing(self, db: &dyn Database) -> impl Iterator<Item = Item> {
        std::iter::successors(Some(self), move |item| item.class(db).or_else(|| item.owner(db)))
    }

    /// The classes and aliases in its code.
    pub(crate) fn locals(self, db: &dyn Database) -> &ItemTree {
        static NONE: LazyLock<ItemTree> = LazyLock::new(ItemTree::default);
        if self.has_locals(db) { Container::of_code(db, self).items(db) } else { &NONE }
    }

    pub(crate) fn file(self, db: &dyn Database) -> Option<File> {
        self.container(db).file(db)
    }

    pub(crate) fn is_model(self, db: &dyn Database) -> bool {
        self.file(db).is_none()
    }

    /// An interface's fields are static without saying so.
    pub(crate) fn is_static(self, db: &dyn Database) -> bool {
        let decl = self.decl(db);
        decl.is(Traits::STATIC)
            || decl.kind == ItemKind::Field
                && self.class(db).is_some_and(|it| it.is(db, Traits::INTERFACE))
    }

    pub(crate) fn is_type(self, db: &dyn Database) -> bool {
        matches!(self.kind(db), ItemKind::Class | ItemKind::Alias)
    }

    /// A method or constructor with a body, a field with an initializer, or a class whose
    /// constructor is implicit.
    pub(crate) fn is_routine(self, db: &dyn Database) -> bool {
        match self.kind(db) {
            ItemKind::Class => {
                !self.is(db, Traits::INTERFACE) && self.named(db, CONSTRUCTOR).is_empty()
            }
            _ => self.is(db, Traits::DEFINED),
        }
    }
}

/// Every routine of a file, also those of local classes.
#[salsa::tracked]
pub(crate) fn routines(db: &dyn Database, container: Container) -> Vec<Item> {
    routines_in(db, container.items(db).all.clone())
}

/// Those in whose text the word refers to something, with those of their local classes.
#[salsa::tracked]
pub(crate) fn routines_using(db: &dyn Database, container: Container, word: Word) -> Vec<Item> {
    let members = container.items(db).all.iter().copied();
    routines_in(db, members.filter(|it| !it.is_type(db) && it.uses(db, word)).collect())
}

fn routines_in(db: &dyn Database, mut found: Vec<Item>) -> Vec<Item> {
    let mut next = 0;
    while let Some(&item) = found.get(next) {
        if item.is(db, Traits::DEFINED) {
            found.extend(&item.locals(db).all);
        }
        next += 1;
    }
    found.retain(|item| item.is_routine(db));
    found
}
