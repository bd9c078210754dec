//! Hover: a name's declaration, type and doc comment, and what it or a keyword means for clocks.

use rowan::TextSize;
use salsa::Database;
use syntax::x10::SyntaxToken;

use super::ident_at;
use super::names::{Names, Target};
use super::signature::{about, signature_of};
use super::types::{declared_type, spelled};
use crate::model::{HintConfig, Hover, Paragraph};
use crate::x10::Snapshot;
use crate::x10::items::{Item, ItemKind, name_of};
use crate::x10::library;

impl Snapshot {
    pub(crate) fn hover(&self, offset: TextSize, hints: &HintConfig) -> Option<Hover> {
        let names = self.names();
        if let Some(hover) = self.hover_on_keyword(offset, hints) {
            return Some(hover);
        }
        let ident = ident_at(&names.root(), offset)?;
        let target = names.resolve(&ident);
        let mut paragraphs =
            target.as_ref().and_then(|it| describe(names, &ident, it)).unwrap_or_default();
        let item = target.filter(|it| !it.is_local()).and_then(|it| it.item());
        let of_clocks = item
            .and_then(|it| {
                self.describe_operation(&ident, it, hints).or_else(|| self.describe_effect(it))
            })
            .or_else(|| self.describe_clock(ident.text_range(), &name_of(&ident), hints));
        paragraphs.extend(of_clocks.map(Paragraph::Prose));
        (!paragraphs.is_empty()).then(|| Hover { range: ident.text_range(), paragraphs })
    }
}

fn describe(names: Names<'_>, ident: &SyntaxToken, target: &Target) -> Option<Vec<Paragraph>> {
    let db = names.db;
    let container = target.item().filter(|_| !target.is_local()).and_then(|it| container(db, it));
    let mut paragraphs = vec![Paragraph::X10(signature_of(db, target)?)];
    paragraphs.extend(container.map(|it| Paragraph::Comment(format!("in {it}"))));
    let declared = declared_type(db, target);
    let here =
        declared.and_then(|declared| names.type_of(ident, target).filter(|it| *it != declared));
    paragraphs.extend(
        here.and_then(|it| spelled(db, &it))
            .map(|it| Paragraph::Comment(format!("Here it gives {it}."))),
    );
    paragraphs.extend(about(db, target));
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
