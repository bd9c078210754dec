//! What a file declares, and who calls whom.

use rowan::TextRange;

use super::OtherFile;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SymbolKind {
    Procedure,
    Activity,
    Finish,
    Clock,
    /// Also a struct or a type alias.
    Class,
    Interface,
    Method,
    Constructor,
    Field,
    Property,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Symbol {
    pub(crate) kind: SymbolKind,
    pub(crate) name: String,
    /// A procedure's signature, or the comment on an activity's first line.
    pub(crate) detail: Option<String>,
    pub(crate) range: TextRange,
    /// The name or header within `range`.
    pub(crate) focus: TextRange,
    pub(crate) children: Vec<Symbol>,
}

impl Symbol {
    /// Every symbol in source order, each with the one that it is in.
    pub(crate) fn flattened(
        symbols: &[Symbol],
    ) -> impl Iterator<Item = (&Symbol, Option<&Symbol>)> {
        let mut pending: Vec<_> = symbols.iter().rev().map(|symbol| (symbol, None)).collect();
        std::iter::from_fn(move || {
            let (symbol, container) = pending.pop()?;
            pending.extend(symbol.children.iter().rev().map(|child| (child, Some(symbol))));
            Some((symbol, container))
        })
    }

    /// Whether a search of the workspace finds it: it has a name of the programmer's, which
    /// [`spells`] the query.
    pub(crate) fn matches(&self, query: &str) -> bool {
        !matches!(self.kind, SymbolKind::Activity | SymbolKind::Finish | SymbolKind::Constructor)
            && spells(&self.name, query)
    }
}

/// Whether the letters of `query` occur in `name` in order, in either case.
pub(crate) fn spells(name: &str, query: &str) -> bool {
    let mut letters = name.chars().flat_map(char::to_lowercase);
    let mut wanted = query.trim().chars().flat_map(char::to_lowercase);
    wanted.all(|wanted| letters.any(|letter| letter == wanted))
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Routine {
    pub(crate) name: String,
    /// Finds it again in its file, also after edits.
    pub(crate) key: String,
    /// `None` for the file that was asked about.
    pub(crate) file: Option<OtherFile>,
    /// The main program has none.
    pub(crate) signature: Option<String>,
    pub(crate) range: TextRange,
    /// The name, or the first token of the main program.
    pub(crate) focus: TextRange,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Calls {
    /// The other end of the calls.
    pub(crate) routine: Routine,
    /// The name in each call, in the caller's file.
    pub(crate) sites: Vec<TextRange>,
}
