//! Highlights a name wherever it means the same in this file, and a clock under its other names.

use rowan::TextSize;
use syntax::x10::{SyntaxKind, SyntaxToken};

use super::ident_at;
use super::references::mentions;
use crate::model::Highlight;
use crate::x10::Snapshot;
use crate::x10::items::name_of;

impl Snapshot {
    pub(crate) fn highlights(&self, offset: TextSize) -> Option<Vec<Highlight>> {
        let root = self.names().root();
        let ident = ident_at(&root, offset)?;
        let declared = self.names().resolve(&ident).map(|it| mentions(self.names(), &it));
        let aliases = self.same_clock(ident.text_range(), &name_of(&ident));
        let aliases = aliases.into_iter().filter_map(|it| ident_at(&root, it.start()));
        let mut idents: Vec<_> = declared.into_iter().flatten().chain(aliases).collect();
        idents.sort_by_key(|it| it.text_range().start());
        idents.dedup();
        let highlights =
            idents.iter().map(|it| Highlight { range: it.text_range(), writes: writes(it) });
        (!idents.is_empty()).then(|| highlights.collect())
    }
}

fn writes(ident: &SyntaxToken) -> bool {
    use SyntaxKind::*;
    let Some((name, around)) = ident.parent().and_then(|name| Some((name.clone(), name.parent()?)))
    else {
        return false;
    };
    name.kind() == Name
        || around.kind() == AssignExpr && name.index() == 0
        || matches!(around.kind(), PrefixExpr | PostfixExpr)
            && around.children_with_tokens().any(|it| matches!(it.kind(), PlusPlus | MinusMinus))
}
