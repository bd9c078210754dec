//! Go to definition and find references, across the workspace.

use std::sync::Arc;

use rowan::{TextRange, TextSize};
use syntax::x10::SyntaxToken;
use syntax::x10::ast::{AstNode, Member};

use super::{ident_at, idents_named};
use crate::x10::semantics::Decl;
use crate::x10::{Semantics, Snapshot, Source};

pub(crate) struct Location {
    pub(crate) file: Arc<Source>,
    pub(crate) range: TextRange,
}

impl Snapshot {
    pub(crate) fn definition(&self, offset: TextSize) -> Option<Location> {
        let semantics = self.semantics();
        let decl = semantics.resolve(&ident_at(&semantics.root(), offset)?)?;
        Some(Location { file: semantics.file_of(&decl.node), range: decl.focus() })
    }

    /// By path, then in source order.
    pub(crate) fn references(
        &self,
        offset: TextSize,
        with_declaration: bool,
    ) -> Option<Vec<Location>> {
        let semantics = self.semantics();
        let decl = semantics.resolve(&ident_at(&semantics.root(), offset)?)?;
        let (name, home) = (decl.name(), semantics.file_of(&decl.node));
        let searched = self.sources().take(if decl.is_local() { 1 } else { usize::MAX });
        let mut files: Vec<_> = searched.filter(|file| file.may_mention(&name)).collect();
        files.sort_by_key(|file| file.path());
        let mut found = Vec::new();
        for file in files {
            self.unwind_if_cancelled();
            let ranges = mentions(&semantics, file, &decl).into_iter().map(|it| it.text_range());
            let is_wanted =
                |range: &_| with_declaration || !Arc::ptr_eq(file, &home) || *range != decl.focus();
            found.extend(
                ranges.filter(is_wanted).map(|range| Location { file: file.clone(), range }),
            );
        }
        Some(found)
    }
}

/// The names in a file that declare or mean `decl`.
pub(super) fn mentions(
    semantics: &Semantics<'_>,
    file: &Arc<Source>,
    decl: &Decl,
) -> Vec<SyntaxToken> {
    let member = decl.node.ancestors().find(|it| decl.is_local() && Member::can_cast(it.kind()));
    let searched = member.unwrap_or_else(|| semantics.tree(file).syntax().clone());
    let name = decl.name();
    idents_named(&searched, &name)
        .filter(|it| semantics.resolve(it).as_ref() == Some(decl))
        .collect()
}
