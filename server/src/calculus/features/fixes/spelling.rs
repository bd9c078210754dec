//! Fixes for syntax errors and mistyped names.

use rowan::TextRange;
use syntax::clocks::{ErrorKind, SyntaxError, SyntaxKind, ast};

use super::Fixer;
use crate::calculus::ir::Name;
use crate::model::{Fix, Layout};

impl Fixer<'_> {
    pub(super) fn mend_syntax(&self, error: SyntaxError) -> Option<Fix> {
        let (range, root) = (error.range, self.context.map.root());
        let (before, after) = (TextRange::empty(range.start()), TextRange::empty(range.end()));
        let (range, text, safe) = match error.kind {
            ErrorKind::MissingSemicolon => (after, ";", true),
            ErrorKind::MissingIn => {
                let next = ast::next_token(&ast::token_at(root, range.start())?);
                let semicolon = next.filter(|it| it.kind() == SyntaxKind::Semicolon);
                (semicolon.map_or(after, |it| it.text_range()), " in", true)
            }
            ErrorKind::UnclosedParen(len) => (TextRange::empty(range.start() + len), ")", true),
            ErrorKind::UnopenedParen => (after, " (", false),
            ErrorKind::MissingLet => (before, "let ", false),
            ErrorKind::Misspelled(keyword) => return Some(self.respell(range, keyword)),
            ErrorKind::LookAlike(keyword) => {
                return Some(Fix { safe: true, ..self.respell(range, keyword) });
            }
            ErrorKind::Unmatched => {
                let title = format!("Remove this `{}`", self.context.snapshot.text().str(range));
                return Some(self.replacement(title, range, "", false));
            }
            _ => return None,
        };
        Some(self.replacement(format!("Insert `{}`", text.trim()), range, text, safe))
    }

    pub(super) fn replace_braces(&self, braces: &[TextRange]) -> Fix {
        let mut layout = Layout::new(self.context.snapshot.text());
        for &brace in braces {
            layout.replace(brace, if layout.text.slice(brace) == "{" { "(" } else { ")" });
        }
        Fix { title: "Write `(` and `)` for the braces".into(), edits: layout.finish(), safe: true }
    }

    pub(super) fn nearest_variable(
        &self,
        range: TextRange,
        unbound: Name,
        alternatives: impl Iterator<Item = Name>,
    ) -> Option<Fix> {
        let word = nearest(self.name(unbound), alternatives.map(|it| self.name(it)))?;
        Some(self.respell(range, word))
    }

    pub(super) fn respell(&self, range: TextRange, word: &str) -> Fix {
        self.replacement(format!("Change to `{word}`"), range, word, false)
    }

    fn replacement(&self, title: String, range: TextRange, text: &str, safe: bool) -> Fix {
        let mut layout = Layout::new(self.context.snapshot.text());
        layout.replace(range, text);
        Fix { title, edits: layout.finish(), safe }
    }
}

/// Of equally near names, the first.
pub(super) fn nearest<'a>(
    name: &str,
    candidates: impl Iterator<Item = &'a str>,
) -> Option<&'a str> {
    const MAX_COMPARED_CHARS: usize = 64;
    let folded =
        |text: &str| text.chars().take(MAX_COMPARED_CHARS).collect::<String>().to_lowercase();
    let name = folded(name);
    candidates.min_by_key(|candidate| strsim::osa_distance(&name, &folded(candidate)))
}
