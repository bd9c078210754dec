//! The syntax of `*.clocks` files.
//!
//! Sequences are flat: a `let … in` in a sequence is one element, a sibling of what it scopes
//! over. A sequence's elements are grouped into segments, the pieces that an edit replaces. Where
//! one segment ends and the next begins depends on the history of edits and means nothing.

pub mod ast;
mod brackets;
mod error;
mod grammar;
mod kind;
mod lexer;
mod pieces;
mod reparse;
mod spelling;
#[cfg(test)]
mod tests;

use rowan::{GreenNode, TextRange, TextSize};

pub use self::error::{ErrorKind, SyntaxError};
pub use self::kind::{Clocks, SyntaxKind};
pub use self::lexer::is_name;
pub use self::spelling::intended_keyword;
use crate::limits::{self, Limit};

pub type SyntaxNode = rowan::SyntaxNode<Clocks>;
pub type SyntaxToken = rowan::SyntaxToken<Clocks>;
pub type SyntaxElement = rowan::SyntaxElement<Clocks>;

/// A file's tree and its errors.
#[derive(Clone, Debug)]
pub struct Parse {
    green: GreenNode,
    errors: Vec<SyntaxError>,
    /// No less than the deepest nesting in the tree.
    nesting_bound: u32,
}

impl Parse {
    pub fn new(text: &str) -> Self {
        Self::with_previews(text, |_| {})
    }

    /// While other threads parse a long text, `preview` gets trees of ever more of its beginning.
    /// The result shares their segments, unless the rest of the text changes their meaning.
    pub fn with_previews(text: &str, preview: impl FnMut(&GreenNode)) -> Self {
        const PIECE_BYTES: usize = 32 << 10;
        if limits::may_be_too_large(text)
            && let tokens = lexer::lex(text).into_iter().map(|it| (it.role(), it.range))
            && let Some((limit, range)) = limits::excess(tokens)
        {
            return Self::refused(text, limit, range);
        }
        pieces::parse(text, PIECE_BYTES, preview)
            .unwrap_or_else(|| grammar::parse(text, grammar::Context::FILE).into_parse(text))
    }

    fn refused(text: &str, limit: Limit, range: TextRange) -> Self {
        use SyntaxKind::{Error, Segment, SourceFile, Unknown};
        let nodes = [Error, Segment, SourceFile].map(Into::into);
        Self {
            green: limits::opaque_tree(text, Unknown.into(), &nodes),
            errors: vec![SyntaxError { kind: ErrorKind::Exceeds(limit), range }],
            nesting_bound: crate::MAX_NESTING + 1,
        }
    }

    pub fn green(&self) -> &GreenNode {
        &self.green
    }

    pub fn syntax(&self) -> SyntaxNode {
        SyntaxNode::new_root(self.green.clone())
    }

    /// In source order.
    pub fn errors(&self) -> &[SyntaxError] {
        &self.errors
    }

    /// The parse of the text in which `range` is replaced by `text`. It equals a fresh parse but
    /// for the segment boundaries, and shares every node that the edit leaves alone.
    #[must_use]
    pub fn edit(&self, range: TextRange, text: &str) -> Self {
        reparse::reparse(self, crate::edit::Edit { range, text })
    }
}

fn text_range(start: usize, end: usize) -> TextRange {
    TextRange::new(TextSize::new(start as u32), TextSize::new(end as u32))
}
