//! Typed views of the tree. Every part is optional, since any text has a tree.
//!
//! [`SyntaxKind`] says what each node holds.

pub use rowan::ast::AstNode;

use super::{SyntaxKind, SyntaxNode, SyntaxToken, X10};

/// Declares nodes and their accessors. `one T` is the first child of type `T`, `second T` and
/// `third T` the later ones, `all T` all of them, `token K` the first token of kind `K`, and
/// `has K` whether there is one.
macro_rules! nodes {
    ($($name:ident { $($(#[$doc:meta])* $method:ident: $how:ident $part:ident),* $(,)? })*) => {$(
        #[derive(Clone, Debug, PartialEq, Eq, Hash)]
        pub struct $name(pub(super) SyntaxNode);

        impl AstNode for $name {
            type Language = X10;

            fn can_cast(kind: SyntaxKind) -> bool {
                kind == SyntaxKind::$name
            }

            fn cast(node: SyntaxNode) -> Option<Self> {
                Self::can_cast(node.kind()).then(|| Self(node))
            }

            fn syntax(&self) -> &SyntaxNode {
                &self.0
            }
        }

        impl $name {
            $(accessor!($(#[$doc])* $method $how $part);)*
        }
    )*};
}

macro_rules! accessor {
    ($(#[$doc:meta])* $method:ident one $part:ident) => { accessor!($(#[$doc])* $method 0, $part); };
    ($(#[$doc:meta])* $method:ident second $part:ident) => { accessor!($(#[$doc])* $method 1, $part); };
    ($(#[$doc:meta])* $method:ident third $part:ident) => { accessor!($(#[$doc])* $method 2, $part); };
    ($(#[$doc:meta])* $method:ident $index:literal, $part:ident) => {
        $(#[$doc])*
        pub fn $method(&self) -> Option<$part> {
            nth(self.syntax(), $index)
        }
    };
    ($(#[$doc:meta])* $method:ident all $part:ident) => {
        $(#[$doc])*
        pub fn $method(&self) -> rowan::ast::AstChildren<$part> {
            rowan::ast::support::children(self.syntax())
        }
    };
    ($(#[$doc:meta])* $method:ident token $kind:ident) => {
        $(#[$doc])*
        pub fn $method(&self) -> Option<SyntaxToken> {
            self.syntax().first_child_or_token_by_kind(&|it| it == SyntaxKind::$kind)?.into_token()
        }
    };
    ($(#[$doc:meta])* $method:ident has $kind:ident) => {
        $(#[$doc])*
        pub fn $method(&self) -> bool {
            has_token(self.syntax(), SyntaxKind::$kind)
        }
    };
}

/// Declares a choice between nodes.
macro_rules! choice {
    ($(#[$doc:meta])* $name:ident { $($variant:ident($node:ident)),* $(,)? }) => {
        $(#[$doc])*
        #[derive(Clone, Debug, PartialEq, Eq, Hash)]
        pub enum $name {
            $($variant($node),)*
        }

        impl AstNode for $name {
            type Language = X10;

            fn can_cast(kind: SyntaxKind) -> bool {
                matches!(kind, $(SyntaxKind::$node)|*)
            }

            fn cast(node: SyntaxNode) -> Option<Self> {
                match node.kind() {
                    $(SyntaxKind::$node => Some(Self::$variant($node(node))),)*
                    _ => None,
                }
            }

            fn syntax(&self) -> &SyntaxNode {
                match self {
                    $(Self::$variant(node) => &node.0,)*
                }
            }
        }
    };
}

mod declarations;
mod expressions;
mod statements;

pub use self::declarations::*;
pub use self::expressions::*;
pub use self::statements::*;

fn nth<N: AstNode<Language = X10>>(parent: &SyntaxNode, index: usize) -> Option<N> {
    // Going by kind makes no node for the children that do not fit.
    let first = parent.first_child_by_kind(&N::can_cast);
    N::cast((0..index).try_fold(first?, |node, _| node.next_sibling_by_kind(&N::can_cast))?)
}

fn has_token(parent: &SyntaxNode, kind: SyntaxKind) -> bool {
    parent.green().children().any(|child| child.kind() == kind.into())
}

/// The tokens directly in a node, without trivia.
fn tokens(parent: &SyntaxNode) -> impl Iterator<Item = SyntaxToken> + use<> {
    let tokens = parent.children_with_tokens().filter_map(|child| child.into_token());
    tokens.filter(|token| !token.kind().is_trivia())
}

/// The name that an `Ident` spells: `` `x` `` and `x` are the same.
pub fn unquoted(ident: &str) -> &str {
    ident.strip_prefix('`').and_then(|rest| rest.strip_suffix('`')).unwrap_or(ident)
}
