//! Hover: a name's declaration, where that is, its doc comment, and the state of its clock.

use rowan::TextSize;

use super::ident_at;
use super::signature::{documentation, signature};
use crate::model::{HintConfig, Hover, Paragraph};
use crate::x10::semantics::Decl;
use crate::x10::{Semantics, Snapshot};

impl Snapshot {
    pub(crate) fn hover(&self, offset: TextSize, hints: &HintConfig) -> Option<Hover> {
        let semantics = self.semantics();
        let ident = ident_at(&semantics.root(), offset)?;
        let declared = semantics.resolve(&ident).map(|decl| describe(&semantics, &decl));
        let mut paragraphs = declared.unwrap_or_default();
        paragraphs.extend(self.describe_clock(ident.text_range(), hints).map(Paragraph::Prose));
        (!paragraphs.is_empty()).then(|| Hover { range: ident.text_range(), paragraphs })
    }
}

fn describe(semantics: &Semantics<'_>, decl: &Decl) -> Vec<Paragraph> {
    let mut paragraphs = vec![Paragraph::X10(signature(decl))];
    paragraphs.extend(container(semantics, decl).map(|it| Paragraph::Comment(format!("in {it}"))));
    paragraphs.extend(documentation(decl).map(Paragraph::Comment));
    paragraphs
}

/// The full name of the class or package that a member is in.
fn container(semantics: &Semantics<'_>, decl: &Decl) -> Option<String> {
    let classes =
        std::iter::successors(Decl::class_around(&decl.node), |it| Decl::class_around(&it.node));
    let mut names: Vec<_> = classes.map(|class| class.name()).collect();
    names.push(semantics.file_of(&decl.node).exports().package.clone());
    names.retain(|name| !name.is_empty());
    names.reverse();
    (!decl.is_local() && !names.is_empty()).then(|| names.join("."))
}
