//! Colours for names. Keywords, literals and comments are left to the editor's grammar.

use rowan::TextRange;
use syntax::x10::{SyntaxKind, SyntaxToken};

use super::names::Target;
use super::tokens_in;
use super::types::declared_type;
use crate::model::{Token, TokenKind};
use crate::x10::Snapshot;
use crate::x10::ir::Definition;
use crate::x10::items::ItemKind;
use crate::x10::library;

impl Snapshot {
    pub(crate) fn semantic_tokens(&self, range: TextRange) -> Vec<Token> {
        let root = self.names().root();
        let Some(range) = range.intersect(root.text_range()) else { return Vec::new() };
        let around = root.covering_element(range).ancestors().next().unwrap_or(root);
        let tokens = tokens_in(&around).take_while(|it| it.text_range().start() < range.end());
        let idents = tokens.filter(|it| {
            // A name in backquotes may hold a line break.
            it.kind() == SyntaxKind::Ident
                && it.text_range().end() > range.start()
                && !it.text().contains(['\n', '\r'])
        });
        let token = |ident: SyntaxToken| {
            let declares = ident.parent()?.kind() == SyntaxKind::Name;
            Some(Token { range: ident.text_range(), kind: self.kind_of(&ident)?, declares })
        };
        idents.filter_map(token).collect()
    }

    fn kind_of(&self, ident: &SyntaxToken) -> Option<TokenKind> {
        let (db, names) = (self.db(), self.names());
        let target @ Target::Defined(definition) = names.resolve(ident)? else { return None };
        let plain = match definition {
            Definition::TypeParameter(..) => return Some(TokenKind::Type),
            Definition::Variable(..) => TokenKind::Variable,
            Definition::Item(item) => match item.kind(db) {
                ItemKind::Class | ItemKind::Alias => return Some(TokenKind::Type),
                ItemKind::Method | ItemKind::Constructor => return Some(TokenKind::Method),
                ItemKind::Field | ItemKind::Property => TokenKind::Field,
            },
        };
        let clock = library::known_in(db, names.container()).clock;
        if declared_type(db, &target).and_then(|ty| ty.class()) != Some(clock) {
            return Some(plain);
        }
        Some(self.standing_of(ident).map_or(TokenKind::UncertainClock, TokenKind::Clock))
    }
}
