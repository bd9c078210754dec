//! Renames a local variable or a parameter, unless some name would change its meaning.

use std::sync::Arc;

use rowan::{TextRange, TextSize};
use syntax::x10::ast::{AstNode, Member, unquoted};
use syntax::x10::{SyntaxKind, SyntaxNode, SyntaxToken, is_name};

use super::references::mentions;
use super::{ident_at, tokens_in};
use crate::model::{TextEdit, apply};
use crate::x10::semantics::{Decl, DeclKind};
use crate::x10::{Semantics, Snapshot, Source};

impl Snapshot {
    pub(crate) fn prepare_rename(&self, offset: TextSize) -> Result<TextRange, String> {
        Ok(target(&self.semantics(), offset)?.0.text_range())
    }

    pub(crate) fn rename(&self, offset: TextSize, new_name: &str) -> Result<Vec<TextEdit>, String> {
        let semantics = self.semantics();
        let (_, decl) = target(&semantics, offset)?;
        if SyntaxKind::KEYWORDS.contains(&new_name) {
            return Err(format!("`{new_name}` is a keyword"));
        } else if !is_name(new_name) {
            return Err(format!("`{new_name}` is not a name"));
        }
        let member = member_around(&decl.node);
        let is_inside = |range: TextRange| member.text_range().contains_range(range);
        if member.descendants().any(|node| node.kind() == SyntaxKind::Error)
            || self.source().syntax_errors().iter().any(|error| is_inside(error.range))
        {
            return Err("a syntax error in this method may hide a use of the name".into());
        }
        let idents = mentions(&semantics, self.source(), &decl).into_iter();
        let edits: Vec<_> =
            idents.map(|it| TextEdit { range: it.text_range(), text: new_name.into() }).collect();

        let text = apply(&self.text().rope().to_string(), &edits);
        let renamed = Arc::new(Source::new(self.source().path().to_owned(), &text));
        let start = TextRange::at(member.text_range().start(), 1.into());
        let around = semantics.tree(&renamed).syntax().covering_element(start).ancestors();
        let after = around.into_iter().find(|node| node.kind() == member.kind());
        let names = [decl.name(), unquoted(new_name).into()];
        let bindings = |member: &SyntaxNode| bindings(&semantics, member, &names);
        if after.as_ref().map(bindings) != Some(bindings(&member))
            || is_taken(&semantics, &decl, &names[1])
        {
            return Err(format!("`{new_name}` already means something else here"));
        }
        Ok(edits)
    }
}

fn target(semantics: &Semantics<'_>, offset: TextSize) -> Result<(SyntaxToken, Decl), String> {
    let ident = ident_at(&semantics.root(), offset);
    let found = ident.and_then(|ident| Some((ident.clone(), semantics.resolve(&ident)?)));
    found
        .filter(|(_, decl)| matches!(decl.kind, DeclKind::Local | DeclKind::Parameter))
        .ok_or_else(|| "in X10, only a local variable or a parameter can be renamed".into())
}

fn member_around(node: &SyntaxNode) -> SyntaxNode {
    node.ancestors().find(|it| Member::can_cast(it.kind())).unwrap_or_else(|| node.clone())
}

/// For each use of one of `names`, which use declares it, if that is a local one.
fn bindings(
    semantics: &Semantics<'_>,
    member: &SyntaxNode,
    names: &[smol_str::SmolStr],
) -> Vec<Option<usize>> {
    let idents =
        tokens_in(member).filter(|it| names.iter().any(|name| name == unquoted(it.text())));
    let idents: Vec<_> = idents.collect();
    let declaration = |ident| {
        let start = semantics.resolve(ident).filter(Decl::is_local)?.focus().start();
        idents.binary_search_by_key(&start, |it| it.text_range().start()).ok()
    };
    idents.iter().map(declaration).collect()
}

/// X10 lets no local variable hide another, even one that is not used there.
fn is_taken(semantics: &Semantics<'_>, decl: &Decl, name: &str) -> bool {
    let sees = |from: &Decl, seen: &Decl| {
        semantics.variable(&from.node, &seen.name()).as_ref() == Some(seen)
    };
    let namesakes = super::idents_named(&member_around(&decl.node), name);
    let mut declared = namesakes.filter_map(|ident| Decl::of(ident.parent()?));
    declared.any(|other| {
        other != *decl && other.is_local() && (sees(decl, &other) || sees(&other, decl))
    })
}
