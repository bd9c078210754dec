//! Hover: a name's declaration, where that is, its doc comment, and the state of its clock.

use rowan::TextSize;
use salsa::Database;

use super::ident_at;
use super::names::Target;
use super::signature::{documentation, signature};
use crate::model::{HintConfig, Hover, Paragraph};
use crate::x10::Snapshot;
use crate::x10::items::{Item, ItemKind, name_of};
use crate::x10::library;

impl Snapshot {
    pub(crate) fn hover(&self, offset: TextSize, hints: &HintConfig) -> Option<Hover> {
        let ident = ident_at(&self.names().root(), offset)?;
        let mut paragraphs = self
            .names()
            .resolve(&ident)
            .and_then(|it| describe(self.db(), &it))
            .unwrap_or_default();
        paragraphs.extend(
            self.describe_clock(ident.text_range(), &name_of(&ident), hints).map(Paragraph::Prose),
        );
        (!paragraphs.is_empty()).then(|| Hover { range: ident.text_range(), paragraphs })
    }
}

fn describe(db: &dyn Database, target: &Target) -> Option<Vec<Paragraph>> {
    let declaration = target.node(db)?;
    let container = target.item().filter(|_| !target.is_local()).and_then(|it| container(db, it));
    let mut paragraphs = vec![Paragraph::X10(signature(&declaration))];
    paragraphs.extend(container.map(|it| Paragraph::Comment(format!("in {it}"))));
    paragraphs.extend(documentation(&declaration).map(Paragraph::Comment));
    Some(paragraphs)
}

/// The full name of the class or package that an item is in.
fn container(db: &dyn Database, item: Item) -> Option<String> {
    let classes = item
        .with_enclosing(db)
        .skip(1)
        .filter(|&it| it.kind(db) == ItemKind::Class && !library::is_internal(db, it));
    let mut names: Vec<_> = classes.map(|it| it.name(db).as_str()).collect();
    names.push(item.container(db).package(db));
    names.retain(|name| !name.is_empty());
    names.reverse();
    (!names.is_empty()).then(|| names.join("."))
}
