//! Go to definition and find references, across the workspace.

use rowan::TextSize;
use syntax::x10::SyntaxToken;
use syntax::x10::ast::{AstNode, Member};

use super::names::{Names, Target, focus};
use super::{ident_at, idents_named};
use crate::model::Location;
use crate::x10::items::declared_name;
use crate::x10::source::Word;
use crate::x10::{Project, Snapshot};

impl Snapshot {
    pub(super) fn target_at(&self, offset: TextSize) -> Option<(SyntaxToken, Target)> {
        let ident = ident_at(&self.names().root(), offset)?;
        Some((ident.clone(), self.names().resolve(&ident)?))
    }

    /// The library's model has no file to open.
    pub(crate) fn definition(&self, offset: TextSize) -> Option<Location> {
        let (db, (_, target)) = (self.db(), self.target_at(offset)?);
        let file = target.item().map_or(Some(self.file()), |it| it.file(db))?;
        Some(Location { file: self.other_file(file), range: focus(&target.node(db)?) })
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
        let word = Word::new(&declared_name(&declaration));
        let others = Project::get(db)
            .files(db)
            .iter()
            .copied()
            .filter(|it| !target.is_local() && it.path(db) != self.file().path(db));
        let mut files: Vec<_> = others
            .filter(|&it| Some(it) == home || it.source(db).may_use(word))
            .chain([self.file()])
            .collect();
        files.sort_by_key(|file| file.path(db));
        let mut found = Vec::new();
        for file in files {
            let ranges =
                mentions(Names { db, file }, &target).into_iter().map(|it| it.text_range());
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
