//! Typed views of the tree. Every part is optional, since any text has a tree.

pub use rowan::ast::AstNode;
use rowan::ast::support;

use super::{Clocks, SyntaxKind, SyntaxNode, SyntaxToken};

macro_rules! nodes {
    ($($name:ident),* $(,)?) => {$(
        #[derive(Clone, Debug, PartialEq, Eq, Hash)]
        pub struct $name(SyntaxNode);

        impl AstNode for $name {
            type Language = Clocks;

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
    )*};
}

macro_rules! elements {
    ($($name:ident),* $(,)?) => {
        nodes!($($name),*);

        /// An element of a sequence, or an operand.
        #[derive(Clone, Debug, PartialEq, Eq, Hash)]
        pub enum Element {
            $($name($name),)*
        }

        impl AstNode for Element {
            type Language = Clocks;

            fn can_cast(kind: SyntaxKind) -> bool {
                matches!(kind, $(SyntaxKind::$name)|*)
            }

            fn cast(node: SyntaxNode) -> Option<Self> {
                match node.kind() {
                    $(SyntaxKind::$name => Some(Self::$name($name(node))),)*
                    _ => None,
                }
            }

            fn syntax(&self) -> &SyntaxNode {
                match self {
                    $(Self::$name(node) => &node.0,)*
                }
            }
        }
    };
}

nodes!(SourceFile, NameList);
elements!(
    Procedure, Block, Sequence, Let, Async, Finish, MakeClock, Resume, Drop, Next, NameRef, Call,
    If, While, Repeat, Throw, Try, Force, Error,
);

/// The elements of a file, a block or a sequence, whatever their segments.
pub fn elements(owner: &SyntaxNode) -> impl Iterator<Item = Element> + use<> {
    owner.children().flat_map(|segment| support::children(&segment))
}

/// The file, block or sequence in which `node` is an element.
pub fn owner(node: &SyntaxNode) -> Option<SyntaxNode> {
    node.parent().filter(|parent| parent.kind() == SyntaxKind::Segment)?.parent()
}

/// The element after `node` in its sequence.
pub fn next_element(node: &SyntaxNode) -> Option<SyntaxNode> {
    let segment = node.parent().filter(|parent| parent.kind() == SyntaxKind::Segment)?;
    node.next_sibling().or_else(|| segment.next_sibling()?.first_child())
}

/// The element before `node` in its sequence.
pub fn previous_element(node: &SyntaxNode) -> Option<SyntaxNode> {
    let segment = node.parent().filter(|parent| parent.kind() == SyntaxKind::Segment)?;
    node.prev_sibling().or_else(|| segment.prev_sibling()?.last_child())
}

/// The last element of a file, a block or a sequence.
pub fn last_element(owner: &SyntaxNode) -> Option<SyntaxNode> {
    owner.last_child()?.last_child()
}

/// The token after `token` that is not trivia.
pub fn next_token(token: &SyntaxToken) -> Option<SyntaxToken> {
    std::iter::successors(token.next_token(), SyntaxToken::next_token).find(is_code)
}

/// The token before `token` that is not trivia.
pub fn previous_token(token: &SyntaxToken) -> Option<SyntaxToken> {
    std::iter::successors(token.prev_token(), SyntaxToken::prev_token).find(is_code)
}

/// The token that holds the byte at `offset`, found by binary search at each level.
pub fn token_at(root: &SyntaxNode, offset: rowan::TextSize) -> Option<SyntaxToken> {
    let byte = rowan::TextRange::at(offset, 1.into());
    root.text_range().contains_range(byte).then(|| root.covering_element(byte).into_token())?
}

fn is_code(token: &SyntaxToken) -> bool {
    !token.kind().is_trivia()
}

/// The names among a node's own tokens.
pub fn names(node: &SyntaxNode) -> impl Iterator<Item = SyntaxToken> + use<> {
    let tokens = node.children_with_tokens().filter_map(rowan::NodeOrToken::into_token);
    tokens.filter(|token| matches!(token.kind(), SyntaxKind::Name | SyntaxKind::Reserved))
}

macro_rules! accessors {
    ($($node:ident),* => fn $method:ident($this:ident) -> $result:ty $body:block) => {$(
        impl $node {
            pub fn $method(&self) -> $result {
                let $this = &self.0;
                $body
            }
        }
    )*};
}

accessors!(Procedure, Let, Resume, Drop, Force, NameRef, Call => fn name(node) -> Option<SyntaxToken> {
    names(node).next()
});
accessors!(If, While => fn condition(node) -> Option<SyntaxToken> { names(node).next() });
accessors!(Procedure, Async, Finish, While, Repeat => fn body(node) -> Option<Element> {
    support::child(node)
});
accessors!(Let => fn value(node) -> Option<Element> { support::child(node) });
accessors!(Procedure, Call => fn name_list(node) -> Option<NameList> { support::child(node) });
accessors!(Async, Finish => fn is_clocked(node) -> bool {
    support::token(node, SyntaxKind::ClockedKw).is_some()
});
accessors!(Async, NameList => fn names(node) -> impl Iterator<Item = SyntaxToken> + use<> {
    names(node)
});
accessors!(SourceFile, Block, Sequence => fn elements(node) -> impl Iterator<Item = Element> + use<> {
    elements(node)
});

impl If {
    pub fn else_token(&self) -> Option<SyntaxToken> {
        support::token(&self.0, SyntaxKind::ElseKw)
    }

    pub fn then_arm(&self) -> Option<Element> {
        support::child(&self.0).filter(|arm| Some(arm) != self.else_arm().as_ref())
    }

    pub fn else_arm(&self) -> Option<Element> {
        let mut after = self.else_token()?.siblings_with_tokens(rowan::Direction::Next);
        after.find_map(|sibling| Element::cast(sibling.into_node()?))
    }
}

impl Async {
    pub fn is_future(&self) -> bool {
        support::token(&self.0, SyntaxKind::FutureKw).is_some()
    }
}

impl Repeat {
    pub fn count(&self) -> Option<SyntaxToken> {
        support::token(&self.0, SyntaxKind::Number)
    }
}
