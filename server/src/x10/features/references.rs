//! Go to definition, to type definition and to implementation, and find references, across
//! the workspace.

use rowan::TextSize;
use syntax::x10::SyntaxKind::{SuperKw, ThisKw};
use syntax::x10::SyntaxToken;
use syntax::x10::ast::{AstNode, Member};

use super::call_hierarchy::called_by;
use super::inheritance::{overriders, subclasses};
use super::names::{Names, Target, focus};
use super::{ident_at, idents_named, token_touching};
use crate::model::Location;
use crate::x10::Snapshot;
use crate::x10::ir::Definition;
use crate::x10::items::{ItemKind, declared_name};
use crate::x10::resolve::Ty;

impl Snapshot {
    pub(super) fn target_at(&self, offset: TextSize) -> Option<(SyntaxToken, Target)> {
        let ident = ident_at(&self.names().root(), offset)?;
        Some((ident.clone(), self.names().resolve(&ident)?))
    }

    pub(crate) fn definition(&self, offset: TextSize) -> Option<Location> {
        let delegate = || {
            let word =
                token_touching(&self.names().root(), offset, |it| matches!(it, ThisKw | SuperKw))?;
            Some(Target::Defined(Definition::Item(called_by(self.names(), &word)?)))
        };
        self.location_of(&self.target_at(offset).map(|it| it.1).or_else(delegate)?)
    }

    /// The class of the value that the name at `offset` gives.
    pub(crate) fn type_definition(&self, offset: TextSize) -> Option<Location> {
        let (ident, target) = self.target_at(offset)?;
        let definition = match self.names().type_of(&ident, &target)? {
            Ty::Class(class, _) => Definition::Item(class),
            Ty::Parameter(owner, index) => Definition::TypeParameter(owner, index),
            _ => return None,
        };
        self.location_of(&Target::Defined(definition))
    }

    pub(crate) fn implementations(&self, offset: TextSize) -> Option<Vec<Location>> {
        let (db, names) = (self.db(), self.names());
        let Target::Defined(Definition::Item(item)) = self.target_at(offset)?.1 else {
            return None;
        };
        let found = match item.kind(db) {
            ItemKind::Class => subclasses(names, item).split_off(1),
            ItemKind::Method => overriders(names, item),
            _ => return None,
        };
        let targets = found.into_iter().map(|it| Target::Defined(Definition::Item(it)));
        Some(targets.filter_map(|it| self.location_of(&it)).collect())
    }

    /// The library's model has no file to open.
    pub(super) fn location_of(&self, target: &Target) -> Option<Location> {
        let file = target.item().map_or(Some(self.file()), |it| it.file(self.db()))?;
        Some(Location { file: self.other_file(file), range: focus(&target.node(self.db())?) })
    }

    /// By path, then in source order.
    pub(crate) fn references(
        &self,
        offset: TextSize,
        with_declaration: bool,
    ) -> Option<Vec<Location>> {
        let (db, (_, target)) = (self.db(), self.target_at(offset)?);
        let (declaration, home) =
            (target.node(db)?, target.item().map_or(Some(self.file()), |it| it.file(db)));
        let files = match target.is_local() {
            true => vec![self.names()],
            false => self.names().files_spelling(&declared_name(&declaration)),
        };
        let mut found = Vec::new();
        for names @ Names { file, .. } in files {
            let ranges = mentions(names, &target).into_iter().map(|it| it.text_range());
            let is_wanted =
                |range: &_| with_declaration || Some(file) != home || *range != focus(&declaration);
            found.extend(
                ranges
                    .filter(is_wanted)
                    .map(|range| Location { file: self.other_file(file), range }),
            );
        }
        Some(found)
    }
}

/// The names in a file that declare or mean `target`.
pub(super) fn mentions(names: Names<'_>, target: &Target) -> Vec<SyntaxToken> {
    let Some(declaration) = target.node(names.db) else { return Vec::new() };
    let member =
        declaration.ancestors().find(|it| target.is_local() && Member::can_cast(it.kind()));
    let name = declared_name(&declaration);
    let idents = idents_named(&member.unwrap_or_else(|| names.root()), &name);
    idents.filter(|it| names.resolve(it).as_ref() == Some(target)).collect()
}
