//! Which of a file's names have a definition.

use rustc_hash::FxHashSet;
use salsa::Database;
use smol_str::SmolStr;
use syntax::x10::SyntaxKind::*;
use syntax::x10::SyntaxToken;

use super::names::Names;
use super::{after, before, tokens_in};
use crate::model::{NameUse, Resolution};
use crate::x10::ir::Receiver;
use crate::x10::items::name_of;
use crate::x10::resolve::{Namespace, Ty, top_level_types};
use crate::x10::{Project, Snapshot};

impl Snapshot {
    /// Every name but those that declare something or name a package.
    pub(crate) fn name_uses(&self) -> Vec<NameUse> {
        let (db, names) = (self.db(), self.names());
        let idents: Vec<_> = tokens_in(&names.root()).filter(|it| it.kind() == Ident).collect();
        let (declaring, using): (Vec<_>, Vec<_>) =
            idents.iter().partition(|it| it.parent().is_some_and(|it| it.kind() == Name));
        let own: FxHashSet<_> = declaring.into_iter().map(name_of).collect();
        let uses = using.into_iter().filter_map(|ident| {
            let name = name_of(ident);
            let resolution = match names.resolve(ident).and_then(|it| self.location_of(&it)) {
                Some(location) => Resolution::Defined(location),
                None if is_package_or_keyword(names, ident) => return None,
                None if !own.contains(&name) && !declared_names(db).contains(&name) => {
                    Resolution::Undeclared
                }
                None if is_of_missing_code(names, ident) => Resolution::OfMissingCode,
                None => Resolution::Unresolved,
            };
            Some(NameUse { range: ident.text_range(), resolution })
        });
        uses.collect()
    }
}

/// Those of all types and members in the workspace and the installed library.
#[salsa::tracked]
fn declared_names(db: &dyn Database) -> FxHashSet<SmolStr> {
    let project = Project::get(db);
    let files = project.files(db).iter().chain(project.library(db).declaring.values().flatten());
    let decls = files.flat_map(|file| &file.source(db).outline().decls);
    decls.map(|it| it.name.clone()).collect()
}

fn namespace(names: Names<'_>, ident: &SyntaxToken) -> Option<Namespace> {
    match names.meaning(&ident.parent()?) {
        Some(Receiver::Namespace(namespace)) => Some(namespace),
        _ => names.namespace_up_to(ident),
    }
}

fn is_package_or_keyword(names: Names<'_>, ident: &SyntaxToken) -> bool {
    let is_qualifier = after(ident).next().is_some_and(|it| it.kind() == Dot);
    let is_known = |name: &str| {
        let mut packages = top_level_types(names.db).map(|it| it.0);
        packages
            .any(|it| it.strip_prefix(name).is_some_and(|it| it.is_empty() || it.starts_with('.')))
    };
    ident.parent().is_some_and(|it| matches!(it.kind(), NextStmt | ResumeStmt | ForeachStmt))
        || ident.parent_ancestors().any(|it| it.kind() == PackageDecl)
        || is_qualifier
            && matches!(namespace(names, ident), Some(Namespace::Package(it)) if is_known(&it))
}

/// It is imported by a full name that nothing declares, or is a member of such a type.
fn is_of_missing_code(names: Names<'_>, ident: &SyntaxToken) -> bool {
    match before(ident).next().filter(|it| it.kind() == Dot) {
        Some(dot) => matches!(
            names.receiver(&dot),
            Some(Receiver::Value(Ty::External(_)) | Receiver::Namespace(Namespace::Package(_)))
        ),
        None => matches!(namespace(names, ident), Some(Namespace::Package(it)) if it.contains('.')),
    }
}
