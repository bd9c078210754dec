//! One version of one file. It never changes, so any thread can keep it.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use rowan::TextRange;
use smol_str::SmolStr;
use syntax::x10::{Parse, Reparsed, SyntaxError, ast, outline, skeleton};

use super::declarations::{Declarations, Exports};
use crate::base::Text;

#[derive(Default)]
pub(crate) struct Source {
    path: PathBuf,
    /// What the text and the tree are made from when they are first needed.
    source: Option<String>,
    text: OnceLock<Text>,
    parse: OnceLock<Parse>,
    exports: OnceLock<Exports>,
    declarations: OnceLock<Arc<Declarations>>,
    mentions_clocks: OnceLock<bool>,
    class_names: OnceLock<Box<[SmolStr]>>,
}

impl Source {
    /// A file that is being looked at.
    pub(crate) fn new(path: PathBuf, text: &str) -> Self {
        let (text, parse) = (Text::new(text).into(), Parse::new(text).into());
        Self { path, text, parse, ..Self::default() }
    }

    /// A file among thousands. A tree takes ten times the memory of its text, so it is built only
    /// if there is something to report in it.
    pub(crate) fn indexed(path: PathBuf, source: String) -> Self {
        let (file, tree) = Self::unopened(path, source, outline);
        Self { declarations: Arc::new(Declarations::of(&tree)).into(), ..file }
    }

    /// Like [`Self::indexed`], but its members are listed only on demand. A check asks for those of
    /// few files, whereas an editor's search for a symbol asks for all.
    pub(crate) fn skimmed(path: PathBuf, source: String) -> Self {
        Self::unopened(path, source, skeleton).0
    }

    fn unopened(
        path: PathBuf,
        source: String,
        partial_tree: fn(&str) -> Option<ast::SourceFile>,
    ) -> (Self, ast::SourceFile) {
        let file = Self { path, source: Some(source), ..Self::default() };
        let tree = partial_tree(file.unparsed()).unwrap_or_else(|| file.parse().tree());
        (Self { exports: Exports::of(&tree).into(), ..file }, tree)
    }

    pub(super) fn edited(&self, range: TextRange, with: &str) -> Self {
        let mut text = self.text().clone();
        text.replace(range, with);
        let (parse, reparsed) = self.parse().edit(range, with);
        let declarations =
            if reparsed == Reparsed::Block { self.declarations.clone() } else { OnceLock::new() };
        let path = self.path.clone();
        Self { path, text: text.into(), parse: parse.into(), declarations, ..Self::default() }
    }

    /// Empty for a file that is being looked at.
    pub(super) fn unparsed(&self) -> &str {
        self.source.as_deref().unwrap_or_default()
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn text(&self) -> &Text {
        self.text.get_or_init(|| Text::new(self.unparsed()))
    }

    /// To ask [`super::Semantics`] about the tree, get it from there.
    pub(crate) fn parse(&self) -> &Parse {
        self.parse.get_or_init(|| Parse::new(self.unparsed()))
    }

    pub(crate) fn syntax_errors(&self) -> &[SyntaxError] {
        self.parse.get().map_or(&[], Parse::errors)
    }

    pub(super) fn older_spellings(&self) -> &[TextRange] {
        self.parse.get().map_or(&[], Parse::older_spellings)
    }

    /// False only if the text does not contain `word`. It spares parsing most files of a search.
    pub(crate) fn may_mention(&self, word: &str) -> bool {
        self.source.as_ref().is_none_or(|source| source.contains(word))
    }

    /// Whether a declaration at any depth has this name. Only a text with the name gets a tree for it.
    pub(super) fn declares(&self, name: &str) -> bool {
        (self.declarations.get().is_some() || self.may_mention(name))
            && self.declarations().any(|it| it == name)
    }

    /// The words that may name classes, in a file that was only indexed.
    pub(super) fn class_names(&self) -> Option<&[SmolStr]> {
        let source = self.source.as_ref()?;
        Some(self.class_names.get_or_init(|| super::clocks::class_names_in(source)))
    }

    pub(super) fn mentions_clocks(&self) -> bool {
        *self.mentions_clocks.get_or_init(|| match &self.source {
            Some(source) => super::clocks::mentions_clocks(source),
            None => super::clocks::mentions_clocks(&self.text().rope().to_string()),
        })
    }

    pub(crate) fn exports(&self) -> &Exports {
        self.exports.get_or_init(|| Exports::of(&self.parse().tree()))
    }

    /// Edits inside bodies keep the same allocation.
    pub(crate) fn declarations(&self) -> &Arc<Declarations> {
        self.declarations.get_or_init(|| {
            let outline = self.parse.get().is_none().then(|| outline(self.unparsed())).flatten();
            Arc::new(Declarations::of(&outline.unwrap_or_else(|| self.parse().tree())))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_skimmed_file_lists_its_members_on_demand_and_without_a_tree() {
        let text = "package p.q; class B { def f() {} class C { val x = 1; } } type A = B;";
        let file = Source::skimmed("B.x10".into(), text.into());
        assert_eq!(
            *file.exports(),
            Exports { package: "p.q".into(), types: vec!["A".into(), "B".into()] }
        );
        assert!(!file.declares("z"));
        assert!(file.declarations.get().is_none());

        assert!(file.declares("x"));
        assert_eq!(file.declarations(), Source::new("B.x10".into(), text).declarations());
        assert!(file.parse.get().is_none());
    }
}
