//! Rename. It refuses where a use might be missed, or where some name would change its meaning.

mod members;

use rowan::{TextRange, TextSize};
use syntax::x10::ast::unquoted;
use syntax::x10::{SyntaxKind, SyntaxToken, is_name};

use self::members::Family;
use super::names::Target;
use super::references::mentions;
use super::{ident_at, idents_named};
use crate::model::{Renaming, TextEdit};
use crate::x10::ir::{Definition, VariableId, source_map};
use crate::x10::items::{Item, name_of};
use crate::x10::resolve::all_members;
use crate::x10::{Snapshot, library};

impl Snapshot {
    pub(crate) fn prepare_rename(&self, offset: TextSize) -> Result<TextRange, String> {
        Ok(self.renamable_at(offset)?.0.text_range())
    }

    pub(crate) fn rename(&self, offset: TextSize, new_name: &str) -> Result<Renaming, String> {
        let (db, (ident, target)) = (self.db(), self.renamable_at(offset)?);
        if SyntaxKind::KEYWORDS.contains(&new_name) {
            return Err(format!("`{new_name}` is a keyword"));
        } else if !is_name(new_name) {
            return Err(format!("`{new_name}` is not a name"));
        }
        let (new, edits) = (unquoted(new_name), |idents: Vec<SyntaxToken>| {
            let edit = |it: SyntaxToken| TextEdit { range: it.text_range(), text: new_name.into() };
            idents.into_iter().map(edit).collect()
        });
        if let Target::Defined(Definition::Item(item)) = target {
            let family = Family::of(self.names(), item)?;
            let files = family.mentions(new)?.into_iter();
            let edits =
                files.map(|(file, idents)| (self.other_file(file), edits(idents))).collect();
            return Ok(Renaming { edits, moved: family.moved(new) });
        }
        let around = target.item().or_else(|| self.names().item_at(offset));
        if around.and_then(|it| it.syntax(db).as_ref()).is_none_or(|it| !it.errors.is_empty()) {
            return Err("a syntax error in this method may hide a use of the name".into());
        }
        let is_taken = match target {
            Target::Defined(Definition::Variable(routine, id)) => self.is_taken(routine, id, new),
            _ => around.and_then(|it| it.node(db)).is_some_and(|node| {
                new != name_of(&ident) && idents_named(&node, new).next().is_some()
            }),
        };
        if is_taken {
            return Err(format!("`{new_name}` already means something else here"));
        }
        Ok(Renaming { edits: vec![(None, edits(mentions(self.names(), &target)))], moved: None })
    }

    fn renamable_at(&self, offset: TextSize) -> Result<(SyntaxToken, Target), String> {
        let (db, names) = (self.db(), self.names());
        let ident = ident_at(&names.root(), offset).ok_or("there is no name here")?;
        let name = name_of(&ident);
        let target = names
            .resolve(&ident)
            .ok_or_else(|| format!("the declaration of `{name}` cannot be found"))?;
        match target {
            Target::Defined(Definition::Item(item)) if library::is_part(db, item) => {}
            _ if self.is_in_library() => {}
            _ => return Ok((ident, target)),
        }
        Err(format!("`{name}` belongs to X10's library"))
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
        // In a local class, an inherited member comes before the variables around the class.
        let is_inherited = |mention: SyntaxToken| {
            let around = self.names().classes_at(mention.text_range().end());
            let local = around.filter(|it| it.with_enclosing(db).any(|it| it == routine));
            local.flat_map(|it| all_members(db, it)).any(|it| it.name(db) == name)
        };
        let target = Target::Defined(Definition::Variable(routine, id));
        own.name != name
            && (map.variables.iter().any(|it| it.name == name && overlaps(it.visible_in))
                || is_used()
                || mentions(self.names(), &target).into_iter().any(is_inherited))
    }
}
