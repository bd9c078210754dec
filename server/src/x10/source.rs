//! One version of one file's text. It never changes, so any thread can keep it.

use std::hash::BuildHasher;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use rowan::TextRange;
use rustc_hash::{FxBuildHasher, FxHashSet};
use syntax::x10::{Parse, Reparsed, Scan, SyntaxError};

use super::items::{Exports, Outline};
use crate::base::Text;

#[derive(Default)]
pub(crate) struct Source {
    path: PathBuf,
    /// What the text and the tree are made from when they are first needed.
    original: OnceLock<String>,
    /// How to get that, if it is not there yet.
    read: Option<fn(&Path) -> String>,
    text: OnceLock<Text>,
    parse: OnceLock<Parse>,
    outline: OnceLock<Arc<Outline>>,
    /// Sorted. A file that is being edited has none, and is taken to use every word.
    words: Option<Box<[Word]>>,
    pub(super) is_edited: bool,
}

/// The hash of a name. Two names that share one only cost a needless look at a file.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Word(u32);

impl Word {
    pub(super) fn new(name: &str) -> Self {
        Self(FxBuildHasher.hash_one(name) as u32)
    }

    /// Those with which code makes a clock or takes one in.
    pub(super) fn of_clocks() -> [Self; 2] {
        ["Clock", "clocked"].map(Self::new)
    }
}

impl Source {
    /// A file that is being looked at.
    pub(crate) fn new(path: PathBuf, text: &str) -> Self {
        Self {
            path,
            text: Text::new(text).into(),
            parse: Parse::new(text).into(),
            ..Self::default()
        }
    }

    /// A file among thousands. A tree takes ten times the memory of its text, so it is built only
    /// when something in the file's bodies is needed.
    pub(crate) fn indexed(path: PathBuf, text: String) -> Self {
        let scan = Scan::new(&text);
        let mut words = Vec::from_iter(scan.used_words().map(Word::new).collect::<FxHashSet<_>>());
        words.sort_unstable();
        let source = Self { path, words: Some(words.into()), ..Self::default() };
        let tree = if source.names_clocks() {
            source.parse.get_or_init(|| scan.parse()).tree()
        } else {
            scan.outline().unwrap_or_else(|| source.parse.get_or_init(|| Parse::new(&text)).tree())
        };
        Self { outline: Arc::new(Outline::of_file(&tree)).into(), original: text.into(), ..source }
    }

    /// A file of the library, most of which are never needed.
    pub(super) fn unread(path: PathBuf, read: fn(&Path) -> String) -> Self {
        Self { path, read: Some(read), ..Self::default() }
    }

    pub(super) fn edited(&self, range: TextRange, with: &str) -> Self {
        let mut text = self.text().clone();
        text.replace(range, with);
        let (parse, reparsed) = self.parse().edit(range, with);
        let outline =
            if reparsed == Reparsed::Block { self.outline.clone() } else { OnceLock::new() };
        Self {
            path: self.path.clone(),
            text: text.into(),
            parse: parse.into(),
            outline,
            is_edited: true,
            ..Self::default()
        }
    }

    /// Empty for a file that is being looked at.
    pub(super) fn original(&self) -> &str {
        self.original.get_or_init(|| self.read.map(|read| read(&self.path)).unwrap_or_default())
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn text(&self) -> &Text {
        self.text.get_or_init(|| Text::new(self.original()))
    }

    pub(crate) fn parse(&self) -> &Parse {
        self.parse.get_or_init(|| Parse::new(self.original()))
    }

    /// An indexed file that has any has its tree.
    pub(crate) fn syntax_errors(&self) -> &[SyntaxError] {
        self.parse.get().map_or(&[], Parse::errors)
    }

    pub(super) fn older_spellings(&self) -> &[TextRange] {
        self.parse.get().map_or(&[], Parse::older_spellings)
    }

    /// False only if the text does not have it.
    pub(super) fn may_contain(&self, text: &str) -> bool {
        self.words.is_none() || self.original().contains(text)
    }

    /// False only if no code in the file refers to anything by that word.
    pub(super) fn may_use(&self, word: Word) -> bool {
        self.words.as_ref().is_none_or(|words| words.binary_search(&word).is_ok())
    }

    pub(super) fn names_clocks(&self) -> bool {
        Word::of_clocks().into_iter().any(|it| self.may_use(it))
    }

    /// Those of `wanted` that it may use.
    pub(super) fn used_among(&self, wanted: &FxHashSet<Word>) -> Vec<Word> {
        match &self.words {
            Some(words) => words.iter().copied().filter(|it| wanted.contains(it)).collect(),
            None => wanted.iter().copied().collect(),
        }
    }

    /// Edits inside bodies keep the same allocation.
    pub(crate) fn outline(&self) -> &Arc<Outline> {
        self.outline.get_or_init(|| Arc::new(Outline::of_file(&self.parse().tree())))
    }

    pub(crate) fn exports(&self) -> &Exports {
        &self.outline().exports
    }
}
