//! A model of X10's library, written in X10. The resolver reads its signatures, and the analysis
//! runs its bodies. What cannot be said in X10 is `native`, and an [`Intrinsic`] if it matters.
//!
//! A `protected` member or a `private` class belongs to the model alone, and is not shown to users.

mod installed;
mod intrinsics;

use std::sync::OnceLock;

use salsa::Database;
use smol_str::SmolStr;

pub(crate) use self::installed::{Installed, has_sources, is_part, known_in};
pub(crate) use self::intrinsics::{ClockOperation, Intrinsic, Maths, TextOperation, intrinsic};
use super::Source;
use super::items::{Container, Home, Item, Traits};
use super::resolve::class_or_only;

pub(crate) const IMPLICIT_PACKAGE: &str = "x10.lang";

const MODELS: [(&str, &str); 6] = [
    (
        IMPLICIT_PACKAGE,
        concat!(
            include_str!("models/lang.model"),
            include_str!("models/values.model"),
            include_str!("models/places.model"),
            include_str!("models/exceptions.model"),
        ),
    ),
    ("x10.util", include_str!("models/util.model")),
    ("x10.util.concurrent", include_str!("models/concurrent.model")),
    ("x10.array", include_str!("models/array.model")),
    ("x10.regionarray", include_str!("models/regionarray.model")),
    ("x10.io", include_str!("models/io.model")),
];

/// The library's other packages, of which nothing is modelled.
const OTHER_PACKAGES: [&str; 5] =
    ["x10.compiler", "x10.xrx", "x10.interop", "x10.util.resilient", "x10.util.foreach"];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Package(u8);

impl Package {
    pub(crate) const LANG: Self = Self(0);

    pub(crate) fn all() -> impl Iterator<Item = Self> {
        (0..MODELS.len() as u8).map(Self)
    }

    fn name(self) -> &'static str {
        MODELS[usize::from(self.0)].0
    }

    pub(crate) fn source(self) -> &'static Source {
        static SOURCES: [OnceLock<Source>; MODELS.len()] = [const { OnceLock::new() }; _];
        SOURCES[usize::from(self.0)]
            .get_or_init(|| Source::new(Default::default(), MODELS[usize::from(self.0)].1))
    }

    pub(crate) fn container(self, db: &dyn Database) -> Container {
        Container::new(db, Home::Model(self))
    }
}

/// The library never touches a clock of its caller's, except by calling what it is handed.
pub(crate) fn is_package(name: &str) -> bool {
    Package::all().any(|it| it.name() == name) || OTHER_PACKAGES.contains(&name)
}

/// For a type that nothing declares.
pub(crate) fn is_type(full_name: &str) -> bool {
    full_name.match_indices('.').any(|(dot, _)| is_package(&full_name[..dot]))
}

pub(crate) fn model(db: &dyn Database, package: &str, name: &str) -> Option<Item> {
    let package = Package::all().find(|it| it.name() == package)?;
    class_or_only(db, package.container(db).items(db).named(None, name))
}

pub(crate) fn is_internal(db: &dyn Database, item: Item) -> bool {
    item.is_model(db) && item.is(db, Traits::PRIVATE | Traits::PROTECTED)
}

/// Each by its package and its name.
pub(crate) fn public_types() -> impl Iterator<Item = (&'static SmolStr, &'static SmolStr)> {
    Package::all().map(|it| it.source().outline()).flat_map(|outline| {
        let public = outline.decls.iter().filter(|it| it.is_top_level() && !it.is(Traits::PRIVATE));
        public.map(|it| (&outline.exports.package, &it.name))
    })
}

/// The classes that the language itself relies on.
#[derive(PartialEq, Eq)]
pub(crate) struct Known {
    pub(crate) any: Item,
    pub(crate) boolean: Item,
    pub(crate) character: Item,
    pub(crate) int: Item,
    pub(crate) long: Item,
    pub(crate) float: Item,
    pub(crate) double: Item,
    /// The narrowest first, and each unsigned one after its signed one.
    numbers: [Item; 10],
    pub(crate) string: Item,
    pub(crate) clock: Item,
    pub(crate) rail: Item,
    pub(crate) range: Item,
    /// In the models it is an alias.
    pub(crate) int_range: Item,
    pub(crate) place: Item,
    pub(crate) iterable: Item,
    /// What a `for` walks by index.
    pub(crate) sequence: Item,
    /// What `at` does not copy.
    pub(crate) global: Item,
    pub(crate) exception: Item,
}

#[salsa::tracked]
pub(crate) fn known(db: &dyn Database) -> Known {
    known_as(|name| lang(db, name))
}

fn known_as(class: impl Fn(&'static str) -> Item) -> Known {
    let numbers =
        ["Byte", "UByte", "Short", "UShort", "Int", "UInt", "Long", "ULong", "Float", "Double"];
    Known {
        any: class("Any"),
        boolean: class("Boolean"),
        character: class("Char"),
        int: class("Int"),
        long: class("Long"),
        float: class("Float"),
        double: class("Double"),
        numbers: numbers.map(&class),
        string: class("String"),
        clock: class("Clock"),
        rail: class("Rail"),
        range: class("LongRange"),
        int_range: class("IntRange"),
        place: class("Place"),
        iterable: class("Iterable"),
        sequence: class("Sequence"),
        global: class("NotCopied"),
        exception: class("Exception"),
    }
}

pub(crate) fn lang(db: &dyn Database, name: &str) -> Item {
    model(db, IMPLICIT_PACKAGE, name).expect("a class of the model")
}

impl Known {
    /// A number's rank among the numbers.
    pub(crate) fn width(&self, class: Item) -> Option<usize> {
        self.numbers.iter().position(|&it| it == class)
    }

    /// `None` unless both are numbers.
    pub(crate) fn wider(&self, first: Item, second: Item) -> Option<Item> {
        Some(self.numbers[self.width(first)?.max(self.width(second)?)])
    }

    /// The type of a whole number that is written with this suffix.
    pub(crate) fn integer_with(&self, suffix: &str) -> Item {
        let has = |letter: char| suffix.chars().any(|it| it.eq_ignore_ascii_case(&letter));
        let size = ['y', 's', 'n'].into_iter().take_while(|&it| !has(it)).count();
        self.numbers[2 * size + usize::from(has('u'))]
    }

    pub(crate) fn is_primitive(&self, class: Item) -> bool {
        self.width(class).is_some() || [self.boolean, self.character, self.string].contains(&class)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_model_parses_and_is_its_package() {
        for package in Package::all() {
            let source = package.source();
            let line = |it: &syntax::x10::SyntaxError| source.text().line_of(it.range.start()) + 1;
            let lines: Vec<_> = source.syntax_errors().iter().map(line).collect();
            assert_eq!(lines, [0; 0], "in {}", package.name());
            assert_eq!(source.exports().package, package.name());
        }
    }
}
