//! From items to their text. An item's own syntax is unchanged by edits elsewhere.

use rowan::{GreenNode, GreenNodeData, NodeOrToken, TextRange, TextSize};
use salsa::Database;
use syntax::x10::ast::unquoted;
use syntax::x10::{ErrorKind, Parse, SyntaxError, SyntaxKind, SyntaxNode};

use super::outline::{declarations, local_declarations};
use super::{Container, Home, Item, ItemKind};
use crate::x10::source::Word;

#[derive(Clone, Eq)]
pub(crate) struct ItemSyntax {
    green: GreenNode,
    /// Where its syntax errors are, from its own start.
    pub(crate) errors: Box<[TextRange]>,
    /// See [`Item::is_edited`]. Equality leaves it out.
    is_edited: bool,
}

/// An edit shares the trees of all other members, which rowan would compare token by token.
impl PartialEq for ItemSyntax {
    fn eq(&self, other: &Self) -> bool {
        let is_shared = std::ptr::eq::<GreenNodeData>(&*self.green, &*other.green);
        self.errors == other.errors && (is_shared || self.green == other.green)
    }
}

impl ItemSyntax {
    /// A tree of its own, whose offsets count from the item's start.
    pub(crate) fn root(&self) -> SyntaxNode {
        SyntaxNode::new_root(self.green.clone())
    }

    pub(crate) fn green(&self) -> &GreenNode {
        &self.green
    }

    /// The same member with another text of the same length, unless that has an error.
    pub(crate) fn rewritten(&self, text: &str) -> Option<Self> {
        // Braces are paired by indentation, and the first line has lost its own.
        let last_line = text.rsplit(['\n', '\r']).next()?;
        let margin = &last_line[..last_line.len() - last_line.trim_start().len()];
        let before = format!("class A {{\n{margin}");
        let parse = Parse::new(&format!("{before}{text}\n}}"));
        let range = TextRange::at(TextSize::of(&before), self.green.text_len());
        let is_member =
            |it: &SyntaxNode| it.text_range() == range && it.green().kind() == self.green.kind();
        let node = parse.syntax().covering_element(range).ancestors().find(is_member)?;
        let is_sound = obscuring_errors(&parse).next().is_none();
        is_sound.then(|| Self { green: node.green().into_owned(), errors: Box::default(), ..*self })
    }
}

/// The errors after which the tree may not be what the programmer means. It is right without a `;`,
/// and without the `}` of an inner block, whose end the indentation shows.
fn obscuring_errors(parse: &Parse) -> impl Iterator<Item = TextRange> {
    let is_harmless = |error: &SyntaxError| match error.kind {
        ErrorKind::MissingSemicolon => true,
        ErrorKind::Unclosed => {
            let bracket = parse.syntax().covering_element(error.range);
            let mut blocks = bracket.ancestors().filter(|it| it.kind() == SyntaxKind::Block);
            bracket.kind() == SyntaxKind::LBrace && blocks.nth(1).is_some()
        }
        _ => error.is_outdated_form(),
    };
    parse.errors().iter().filter(move |it| !is_harmless(it)).map(|it| it.range)
}

/// Each item's start within the container, and its syntax, in the order of the outline.
#[salsa::tracked(no_eq)]
fn placed_items(db: &dyn Database, container: Container) -> Vec<(TextSize, ItemSyntax)> {
    let (nodes, errors, is_edited) = match container.home(db) {
        Home::Body(owner) => {
            let errors = owner.syntax(db).iter().flat_map(|it| it.errors.iter().copied());
            (owner.local_declarations(db), errors.collect::<Vec<_>>(), owner.is_edited(db))
        }
        _ => {
            let source = container.source(db);
            let parse = source.parse();
            (declarations(&parse.syntax()), obscuring_errors(parse).collect(), source.is_edited)
        }
    };
    let placed = nodes.into_iter().map(|(node, _)| {
        let range = node.text_range();
        let later = &errors[errors.partition_point(|error| error.start() < range.start())..];
        let inside = later.iter().take_while(|error| error.start() < range.end());
        let errors = inside.map(|&error| error - range.start()).collect();
        (range.start(), ItemSyntax { green: node.green().into_owned(), errors, is_edited })
    });
    placed.collect()
}

#[salsa::tracked]
impl Item {
    #[salsa::tracked]
    pub(crate) fn syntax(self, db: &dyn Database) -> Option<ItemSyntax> {
        self.placed(db).map(|(_, syntax)| syntax.clone())
    }

    /// Nearly no code declares a class or an alias, and the green tree is quick to search.
    #[salsa::tracked(returns(copy))]
    pub(super) fn has_locals(self, db: &dyn Database) -> bool {
        fn has_types(node: &GreenNodeData) -> bool {
            let is_type = |kind| matches!(kind, SyntaxKind::ClassBody | SyntaxKind::TypeAlias);
            let mut children = node.children().filter_map(|child| child.into_node());
            children.any(|it| is_type(it.kind().into()) || has_types(it))
        }
        self.kind(db) != ItemKind::Class
            && self.syntax(db).as_ref().is_some_and(|it| has_types(&it.green))
    }
}

impl Item {
    fn placed(self, db: &dyn Database) -> Option<&(TextSize, ItemSyntax)> {
        let container = self.container(db);
        placed_items(db, container).get(*container.items(db).indices.get(&self)?)
    }

    /// Whether its file has been typed in. This may choose a way to an answer, but never the
    /// answer, since no query is run again when it changes.
    pub(crate) fn is_edited(self, db: &dyn Database) -> bool {
        self.syntax(db).as_ref().is_some_and(|it| it.is_edited)
    }

    pub(super) fn local_declarations(self, db: &dyn Database) -> Vec<(SyntaxNode, Option<usize>)> {
        let syntax = self.has_locals(db).then(|| self.syntax(db).as_ref()).flatten();
        syntax.map(|syntax| local_declarations(&syntax.root())).unwrap_or_default()
    }

    /// Whether its text refers to something by that word.
    pub(super) fn uses(self, db: &dyn Database, word: Word) -> bool {
        fn has(node: &GreenNodeData, word: Word) -> bool {
            node.children().any(|child| match (child.kind().into(), child) {
                (SyntaxKind::Name, _) => false,
                (_, NodeOrToken::Node(node)) => has(node, word),
                (kind, NodeOrToken::Token(it)) => {
                    kind == SyntaxKind::Ident && Word::new(unquoted(it.text())) == word
                }
            })
        }
        self.placed(db).is_some_and(|it| has(&it.1.green, word))
    }

    /// Where it is in its file. Only answers to the user depend on this.
    pub(crate) fn range(self, db: &dyn Database) -> TextRange {
        let Some((start, syntax)) = self.placed(db) else { return TextRange::default() };
        let base = self.owner(db).map_or_else(TextSize::default, |it| it.range(db).start());
        TextRange::at(base + start, syntax.green.text_len())
    }

    /// Its declaration in the tree of its file.
    pub(crate) fn node(self, db: &dyn Database) -> Option<SyntaxNode> {
        let kind = self.placed(db)?.1.green.kind();
        let root = self.container(db).source(db).parse().syntax();
        root.covering_element(self.range(db)).ancestors().find(|node| node.kind() == kind.into())
    }

    /// `node` is in the container's own tree.
    pub(crate) fn declared_at(
        db: &dyn Database,
        container: Container,
        node: &SyntaxNode,
    ) -> Option<Self> {
        let is_it = |(start, it): &(_, ItemSyntax)| {
            TextRange::at(*start, it.green.text_len()) == node.text_range()
        };
        let index = placed_items(db, container).iter().position(is_it)?;
        Some(container.items(db).all[index])
    }

    /// The innermost item of a file whose declaration touches `offset`.
    pub(crate) fn at(db: &dyn Database, container: Container, offset: TextSize) -> Option<Self> {
        let placed = placed_items(db, container);
        let before = &placed[..placed.partition_point(|(start, _)| *start <= offset)];
        let index = before.iter().rposition(|(start, it)| offset <= start + it.green.text_len())?;
        let item = container.items(db).all[index];
        let inside = Container::of_code(db, item);
        Some(Self::at(db, inside, offset - placed[index].0).unwrap_or(item))
    }
}
