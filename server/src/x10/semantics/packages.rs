//! Top-level types, by packages and imports.
//!
//! A workspace often holds several programs, and copies of them. Of two files that declare the
//! same type, the one in the nearer folder is meant.

use std::cmp::Reverse;
use std::sync::Arc;

use smol_str::SmolStr;
use syntax::x10::ast::AstNode;

use super::members::class_or_only;
use super::{Decl, Meaning, Namespace, Semantics};
use crate::x10::Source;

const IMPLICIT_PACKAGE: &str = "x10.lang";

/// Types of that package, whose sources most workspaces lack. Another program's class of the same
/// name must not take their place.
const IMPLICIT_TYPES: &[&str] = &[
    "Any",
    "Boolean",
    "Byte",
    "Cell",
    "Char",
    "Clock",
    "Comparable",
    "Complex",
    "Double",
    "Error",
    "Exception",
    "Float",
    "GlobalRef",
    "Int",
    "Iterable",
    "Iterator",
    "Long",
    "Math",
    "Place",
    "PlaceGroup",
    "Point",
    "Rail",
    "Reducible",
    "Runtime",
    "Short",
    "String",
    "System",
];

impl Semantics<'_> {
    /// What a simple type name means at the top level of a file.
    pub(super) fn imported(&self, from: &Arc<Source>, name: &str) -> Option<Decl> {
        let declarations = from.declarations();
        if from.exports().has_type(name) {
            return self.top_level(from, name);
        }
        let (wildcards, singles): (Vec<_>, Vec<_>) =
            declarations.imports.iter().partition(|import| import.is_wildcard);
        if let Some(import) = singles.iter().find(|it| it.path.last().is_some_and(|it| it == name))
        {
            return self.qualified(from, &import.path)?.into_declaration();
        }

        // The compiler finds a type by the name of its file. Any other may not be part of this
        // program, and neither may a distant file of the default package.
        let package = &from.exports().package;
        let neighbour = self.nearest(from, package, name);
        let is_certain = |file: &&Arc<Source>| {
            is_named(file, name)
                && (!package.is_empty() || file.path().parent() == from.path().parent())
        };
        if let Some(file) = neighbour.as_ref().filter(is_certain) {
            return self.top_level(file, name);
        }
        let on_demand = wildcards.iter().find_map(|import| {
            let container = self.qualified(from, &import.path)?;
            self.type_inside(from, container, name)?.into_declaration()
        });
        on_demand.or_else(|| self.in_package(from, IMPLICIT_PACKAGE, name)).or_else(|| {
            self.top_level(&neighbour.filter(|_| !IMPLICIT_TYPES.contains(&name))?, name)
        })
    }

    /// The package or type that a full name means.
    pub(super) fn qualified(&self, from: &Arc<Source>, path: &[SmolStr]) -> Option<Meaning> {
        let top = Meaning::Package(SmolStr::default());
        path.iter().try_fold(top, |container, name| self.type_inside(from, container, name))
    }

    /// In a package, a name that is no known type is taken for a package.
    pub(crate) fn type_inside(
        &self,
        from: &Arc<Source>,
        container: Meaning,
        name: &str,
    ) -> Option<Meaning> {
        match container {
            Meaning::Package(package) => Some(match self.in_package(from, &package, name) {
                Some(decl) => Meaning::Type(decl),
                None if package.is_empty() => Meaning::Package(name.into()),
                None => Meaning::Package(smol_str::format_smolstr!("{package}.{name}")),
            }),
            container => Some(Meaning::Type(self.member_type(&self.class_of(&container)?, name)?)),
        }
    }

    fn in_package(&self, from: &Arc<Source>, package: &str, name: &str) -> Option<Decl> {
        self.top_level(&self.nearest(from, package, name)?, name)
    }

    fn top_level(&self, file: &Arc<Source>, name: &str) -> Option<Decl> {
        class_or_only(self.own(self.tree(file).syntax(), name, Namespace::Type))
    }

    /// `None` also if two files are equally likely.
    fn nearest(&self, from: &Arc<Source>, package: &str, name: &str) -> Option<Arc<Source>> {
        let distance = |file: &Source| {
            let (here, there) = (from.path().components(), file.path().components());
            let shared = here.zip(there.clone()).take_while(|(a, b)| a == b).count();
            (Reverse(shared), there.count() - shared, !is_named(file, name))
        };
        let files = self.snapshot.declaring(name).filter(|it| it.exports().package == package);
        let mut files: Vec<_> = files.map(|file| (distance(file), file)).collect();
        files.sort_by_key(|(distance, _)| *distance);
        match files[..] {
            [(first, _), (second, _), ..] if first == second => None,
            _ => files.first().map(|&(_, file)| file.clone()),
        }
    }

    /// The simple names of the top-level types that a file may use without qualifying them.
    pub(crate) fn importable_names(&self, from: &Source) -> Vec<SmolStr> {
        let declarations = from.declarations();
        let (wildcards, singles): (Vec<_>, Vec<_>) =
            declarations.imports.iter().partition(|import| import.is_wildcard);
        let mut packages: Vec<_> = wildcards.iter().map(|import| import.path.join(".")).collect();
        packages.extend([IMPLICIT_PACKAGE.to_owned(), from.exports().package.to_string()]);
        let mut names = self.types_in(|package| packages.iter().any(|it| it == package));
        names.extend(singles.iter().filter_map(|import| import.path.last().cloned()));
        names.extend(IMPLICIT_TYPES.iter().map(|&name| name.into()));
        names.sort();
        names.dedup();
        names
    }

    pub(crate) fn types_in(&self, is_wanted: impl Fn(&str) -> bool) -> Vec<SmolStr> {
        let files = self.snapshot.sources().map(|file| file.exports());
        files.filter(|it| is_wanted(&it.package)).flat_map(|it| &it.types).cloned().collect()
    }
}

fn is_named(file: &Source, name: &str) -> bool {
    file.path().file_stem().is_some_and(|stem| stem == name)
}
