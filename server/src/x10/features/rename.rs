//! Renames a local variable or a parameter, unless some name would change its meaning.

use rowan::{TextRange, TextSize};
use syntax::x10::ast::unquoted;
use syntax::x10::{SyntaxKind, SyntaxToken, is_name};

use super::idents_named;
use super::names::Target;
use super::references::mentions;
use crate::model::TextEdit;
use crate::x10::Snapshot;
use crate::x10::ir::{Definition, VariableId, source_map};
use crate::x10::items::Item;

impl Snapshot {
    pub(crate) fn prepare_rename(&self, offset: TextSize) -> Result<TextRange, String> {
        Ok(self.variable_at(offset)?.0.text_range())
    }

    pub(crate) fn rename(&self, offset: TextSize, new_name: &str) -> Result<Vec<TextEdit>, String> {
        let (_, routine, id) = self.variable_at(offset)?;
        if SyntaxKind::KEYWORDS.contains(&new_name) {
            return Err(format!("`{new_name}` is a keyword"));
        } else if !is_name(new_name) {
            return Err(format!("`{new_name}` is not a name"));
        } else if routine.syntax(self.db()).as_ref().is_none_or(|it| !it.errors.is_empty()) {
            return Err("a syntax error in this method may hide a use of the name".into());
        } else if self.is_taken(routine, id, unquoted(new_name)) {
            return Err(format!("`{new_name}` already means something else here"));
        }
        let idents = mentions(self.names(), &Target::Defined(Definition::Variable(routine, id)));
        Ok(idents
            .iter()
            .map(|it| TextEdit { range: it.text_range(), text: new_name.into() })
            .collect())
    }

    fn variable_at(&self, offset: TextSize) -> Result<(SyntaxToken, Item, VariableId), String> {
        match self.target_at(offset) {
            Some((ident, Target::Defined(Definition::Variable(routine, id)))) => {
                Ok((ident, routine, id))
            }
            _ => Err("in X10, only a local variable or a parameter can be renamed".into()),
        }
    }

    /// Whether the variable would hide something that is used in its scope, or be hidden. X10 lets
    /// no local variable hide another, even one that is not used there.
    fn is_taken(&self, routine: Item, id: VariableId, name: &str) -> bool {
        let (db, map) = (self.db(), source_map(self.db(), routine));
        let own = &map.variables[id.index()];
        let overlaps =
            |other: TextRange| other.intersect(own.visible_in).is_some_and(|it| !it.is_empty());
        let scope = own.visible_in + routine.range(db).start();
        let is_bare = |it: &SyntaxToken| {
            it.parent()
                .is_some_and(|it| matches!(it.kind(), SyntaxKind::NameRef | SyntaxKind::Name))
        };
        let is_used = || {
            routine.node(db).is_some_and(|node| {
                idents_named(&node, name)
                    .any(|it| scope.contains_range(it.text_range()) && is_bare(&it))
            })
        };
        own.name != name
            && (map.variables.iter().any(|it| it.name == name && overlaps(it.visible_in))
                || is_used())
    }
}
