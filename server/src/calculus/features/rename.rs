//! Renames a variable, a parameter or a procedure, unless some name would change its meaning.

use rowan::{TextRange, TextSize};
use syntax::clocks::{SyntaxKind, SyntaxNode, SyntaxToken, ast, is_name};

use super::Snapshot;
use super::names::{self, Meaning, Occurrence};
use crate::model::TextEdit;

/// Why a rename is refused, as a sentence for the user.
pub(crate) type Refusal = String;

impl Snapshot {
    /// The name that a rename at `offset` would change.
    pub(crate) fn prepare_rename(&self, offset: TextSize) -> Result<TextRange, Refusal> {
        Ok(Target::at(self, offset)?.name.text_range())
    }

    pub(crate) fn rename(
        &self,
        offset: TextSize,
        new_name: &str,
    ) -> Result<Vec<TextEdit>, Refusal> {
        let target = Target::at(self, offset)?;
        check_spelling(new_name)?;
        if new_name == target.name.text() {
            return Ok(Vec::new());
        }
        target.check_unique(&self.parse().syntax(), new_name)?;
        target.check_captures(self, new_name)?;
        Ok(target.ranges.iter().map(|&range| TextEdit { range, text: new_name.into() }).collect())
    }
}

fn check_spelling(name: &str) -> Result<(), Refusal> {
    if is_name(name) {
        return Ok(());
    }
    Err(match SyntaxKind::of_word(name) {
        SyntaxKind::Reserved => format!("`{name}` is a reserved word"),
        kind if kind.is_keyword() => format!("`{name}` is a keyword"),
        _ if name.is_empty() => "the new name is empty".into(),
        _ => format!("`{name}` is not a name: use letters, digits and `_`, with no digit first"),
    })
}

struct Target {
    /// The token at the cursor.
    name: SyntaxToken,
    declaration: TextRange,
    ranges: Vec<TextRange>,
}

impl Target {
    fn at(snapshot: &Snapshot, offset: TextSize) -> Result<Self, Refusal> {
        let found = names::name_at(&snapshot.parse().syntax(), offset)
            .and_then(|name| Some((names::same_as(snapshot, &name)?, name)));
        let Some(((meaning, ranges), name)) = found else {
            return Err("only a variable, a parameter or a procedure can be renamed".into());
        };
        match meaning {
            Meaning::Variable(declaration) | Meaning::Procedure(declaration) => {
                Ok(Self { name, declaration, ranges })
            }
            Meaning::Unbound => Err(format!("no `let` or parameter binds `{name}`")),
            Meaning::UnknownProcedure => Err(format!("there is no procedure `{name}`")),
            Meaning::Condition => Err(format!("`{name}` is a condition, not a variable")),
        }
    }

    /// Procedures need distinct names, and so do the parameters of one, even if nothing uses them.
    fn check_unique(&self, root: &SyntaxNode, new_name: &str) -> Result<(), Refusal> {
        let declaring = ast::token_at(root, self.declaration.start()).and_then(|it| it.parent());
        let Some(declaring) = declaring else { return Ok(()) };
        let is_taken = |name: SyntaxToken| name.text() == new_name;
        match declaring.kind() {
            SyntaxKind::Procedure if names::procedures(root).any(|(name, _)| is_taken(name)) => {
                Err(format!("there is a procedure `{new_name}` already"))
            }
            SyntaxKind::NameList if new_name != "_" && ast::names(&declaring).any(is_taken) => {
                Err(format!("there is a parameter `{new_name}` already"))
            }
            _ => Ok(()),
        }
    }

    /// Resolves the names as they are and as they would be, and compares.
    fn check_captures(&self, snapshot: &Snapshot, new: &str) -> Result<(), Refusal> {
        let old = self.name.text();
        let is_renamed = |range: TextRange| {
            self.ranges.binary_search_by_key(&range.start(), |it| it.start()).is_ok()
        };
        let as_it_is = |token: &SyntaxToken| [old, new].into_iter().find(|it| *it == token.text());
        let as_renamed = |token: &SyntaxToken| match is_renamed(token.text_range()) {
            true => Some(new),
            false => as_it_is(token),
        };
        let (before, after) =
            (names::resolve(snapshot, &as_it_is), names::resolve(snapshot, &as_renamed));
        let Some((before, after)) = before.into_iter().zip(after).find(|(a, b)| a != b) else {
            return Ok(());
        };

        let text = snapshot.text();
        let line_of = |range: TextRange| text.line_of(range.start()) + 1;
        let Occurrence { range, meaning } = before;
        let (name, line) = (text.str(range), line_of(range));
        Err(match (meaning, after.meaning.declaration()) {
            (_, None) => format!("`_` binds nothing, but `{name}` is used on line {line}"),
            (_, Some(other)) if is_renamed(range) => format!(
                "`{name}` on line {line} would come to mean the `{new}` of line {}",
                line_of(other)
            ),
            (Meaning::Unbound, _) => {
                format!("the new name would capture the work step `{name}` on line {line}")
            }
            _ => format!("the new name would capture the `{name}` on line {line}"),
        })
    }
}

#[cfg(test)]
mod tests {
    use crate::calculus::features::fixture::{apply, open_at_cursor, source};

    fn renamed(fixture: &str, new_name: &str) -> Result<String, String> {
        let (snapshot, offset) = open_at_cursor(fixture);
        snapshot.rename(offset, new_name).map(|edits| apply(&source(&snapshot), &edits))
    }

    #[test]
    fn variables_parameters_and_procedures_are_renamed() {
        for (fixture, name, expected) in [
            (
                "let x = e in async x$0 (drop x); if x e",
                "é'",
                "let é' = e in async é' (drop é'); if x e",
            ),
            ("def f($0a) = call f(a)\na", "f", "def f(f) = call f(f)\na"),
            ("def f() = call f()\ncall f$0(); f", "g", "def g() = call g()\ncall g(); f"),
            ("let y = e in let x$0 = y in x", "y", "let y = e in let y = y in y"),
            ("let x$0 = e in if p x", "p", "let p = e in if p p"),
            ("let x$0 = e in e", "_", "let _ = e in e"),
            ("def f$0() = e", "f", "def f() = e"),
        ] {
            assert_eq!(renamed(fixture, name).as_deref(), Ok(expected));
        }
    }

    #[test]
    fn what_is_not_a_name_is_refused() {
        for (name, refusal) in [
            ("next", "`next` is a keyword"),
            ("join", "`join` is a reserved word"),
            ("", "the new name is empty"),
            ("a b", "`a b` is not a name: use letters, digits and `_`, with no digit first"),
        ] {
            assert_eq!(renamed("let x$0 = e in x", name), Err(refusal.into()));
        }
    }

    #[test]
    fn every_capture_is_refused() {
        for (fixture, name, refusal) in [
            (
                "let x$0 = e in\nlet y = e in\nx",
                "y",
                "`x` on line 3 would come to mean the `y` of line 2",
            ),
            ("let y = e in let x$0 = e in y", "y", "the new name would capture the `y` on line 1"),
            ("let x$0 = e in\ne1", "e1", "the new name would capture the work step `e1` on line 2"),
            ("let x$0 = e in x", "_", "`_` binds nothing, but `x` is used on line 1"),
            ("def f$0() = call g()", "g", "the new name would capture the `g` on line 1"),
            ("def f$0() = e\ndef g() = e", "g", "there is a procedure `g` already"),
            ("def f(a$0, b) = e", "b", "there is a parameter `b` already"),
        ] {
            assert_eq!(renamed(fixture, name), Err(refusal.into()));
        }
    }

    #[test]
    fn preparing_finds_the_name_or_says_why_not() {
        let prepared = |fixture| {
            let (snapshot, offset) = open_at_cursor(fixture);
            snapshot.prepare_rename(offset).map_or_else(|refusal| refusal, |it| format!("{it:?}"))
        };
        assert_eq!(prepared("let xy = e in xy$0"), "14..16");
        assert_eq!(
            prepared("ne$0xt"),
            "only a variable, a parameter or a procedure can be renamed"
        );
        assert_eq!(prepared("e$01"), "no `let` or parameter binds `e1`");
        assert_eq!(prepared("if p$0 e"), "`p` is a condition, not a variable");
        assert_eq!(prepared("call f$0()"), "there is no procedure `f`");
    }
}
