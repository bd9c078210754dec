//! The syntax of X10 2.6, and of the older `next;`, `resume;` and `foreach`.
//!
//! No tree is higher than [`MAX_HEIGHT`], so it is safe to walk one by recursion.

pub mod ast;
mod brackets;
mod error;
mod grammar;
mod kind;
mod lexer;
mod reparse;
mod scan;
#[cfg(test)]
mod tests;

use rowan::{GreenNode, TextRange};

pub use self::error::{ErrorKind, OutdatedForm, SyntaxError};
pub use self::kind::{SyntaxKind, X10};
pub use self::lexer::is_name;
pub use self::reparse::Reparsed;
pub use self::scan::Scan;
use crate::limits::{self, Limit};

pub type SyntaxNode = rowan::SyntaxNode<X10>;
pub type SyntaxToken = rowan::SyntaxToken<X10>;
pub type SyntaxElement = rowan::SyntaxElement<X10>;
pub type SyntaxNodePtr = rowan::ast::SyntaxNodePtr<X10>;

/// One level of nesting takes a few nodes, and a chain of calls takes two for each.
pub const MAX_HEIGHT: u32 = 4 * crate::MAX_NESTING;

/// A file's tree and its errors.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Parse {
    green: GreenNode,
    errors: Vec<SyntaxError>,
    older_spellings: Vec<TextRange>,
    /// Whether all quotes, comments and braces are closed, so that each block parses on its own.
    is_regular: bool,
}

/// A file's tree without the insides of its blocks, which is far quicker to build. Its nodes have
/// the same children as in the whole tree, but other offsets. `None` if the file has an error or an
/// older spelling.
pub fn outline(text: &str) -> Option<ast::SourceFile> {
    Scan::new(text).outline()
}

/// Like [`outline`], but without the insides of its classes either. They are still checked.
pub fn skeleton(text: &str) -> Option<ast::SourceFile> {
    Scan::new(text).hollow_tree(SyntaxKind::ClassBody)
}

impl Parse {
    pub fn new(text: &str) -> Self {
        Scan::new(text).parse()
    }

    fn refused(text: &str, limit: Limit, range: TextRange) -> Self {
        use SyntaxKind::{Error, SourceFile, Unknown};
        Self {
            green: limits::opaque_tree(text, Unknown.into(), &[Error.into(), SourceFile.into()]),
            errors: vec![SyntaxError { kind: ErrorKind::Exceeds(limit), range }],
            older_spellings: Vec::new(),
            is_regular: false,
        }
    }

    pub fn green(&self) -> &GreenNode {
        &self.green
    }

    pub fn syntax(&self) -> SyntaxNode {
        SyntaxNode::new_root(self.green.clone())
    }

    pub fn tree(&self) -> ast::SourceFile {
        ast::AstNode::cast(self.syntax()).expect("the root is a file")
    }

    /// In source order.
    pub fn errors(&self) -> &[SyntaxError] {
        &self.errors
    }

    /// The first word of each `NextStmt`, `ResumeStmt` and `ForeachStmt`, in source order.
    pub fn older_spellings(&self) -> &[TextRange] {
        &self.older_spellings
    }

    /// The parse of the text in which `range` is replaced by `text`. It equals a fresh parse, and
    /// shares every node outside the part that was parsed again.
    #[must_use]
    pub fn edit(&self, range: TextRange, text: &str) -> (Self, Reparsed) {
        reparse::reparse(self, crate::edit::Edit { range, text })
    }
}
