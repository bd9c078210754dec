//! A declaration in one line, and the comment above it.

use rowan::{NodeOrToken, WalkEvent};
use salsa::Database;
use syntax::x10::SyntaxKind::*;
use syntax::x10::SyntaxNode;
use syntax::x10::ast::{AstNode, Callable, Type};

use super::names::{Target, focus, whole};
use super::tokens_in;
use super::types::{declared_type, spelled};
use crate::model::Paragraph;
use crate::x10::items::Item;
use crate::x10::library;

const MAX_BYTES: usize = 400;

/// A longer initializer is left out.
const MAX_INITIALIZER_BYTES: u32 = 60;

/// Without annotations, comments and bodies.
pub(super) fn signature(declaration: &SyntaxNode) -> String {
    spell(declaration, None, false)
}

/// With the type that the declaration leaves to be inferred, and without a model's own affairs.
pub(super) fn signature_of(db: &dyn Database, target: &Target) -> Option<String> {
    let declaration = target.node(db)?;
    let owner = declaration.parent().filter(|_| declaration.kind() == Name);
    let is_typed =
        owner.as_ref().unwrap_or(&declaration).children().any(|it| Type::can_cast(it.kind()));
    let inferred = (!is_typed).then(|| spelled(db, &declared_type(db, target)?)).flatten();
    Some(spell(&declaration, inferred, target.item().is_some_and(|it| it.is_model(db))))
}

fn spell(declaration: &SyntaxNode, mut inferred: Option<String>, is_model: bool) -> String {
    let whole = whole(declaration);
    let has_body = Callable::can_cast(declaration.kind());
    let is_left_out = |node: &SyntaxNode| match node.kind() {
        Annotation | ClassBody | Block => true,
        ExtendsClause | ImplementsClause => is_model,
        ParamList => is_model && tokens_in(node).any(|it| it.kind() == ProtectedKw),
        Declarator => !node.text_range().contains_range(focus(declaration)),
        _ => false,
    };
    let mut line = String::new();
    let mut walk = whole.preorder_with_tokens();
    while let Some(event) = walk.next().filter(|_| line.len() < MAX_BYTES) {
        let token = match event {
            WalkEvent::Enter(NodeOrToken::Node(node)) if is_left_out(&node) => {
                walk.skip_subtree();
                continue;
            }
            WalkEvent::Enter(NodeOrToken::Token(token)) => token,
            _ => continue,
        };
        let is_direct = token.parent().as_ref() == Some(&whole);
        match token.kind() {
            Semicolon | Comma if is_direct => {}
            Equals if is_direct && has_body && !starts_parameters(&token) => break,
            Equals if token.parent().is_some_and(|it| has_long_initializer(&it)) => break,
            Equals if is_model && token.parent().is_some_and(|it| it.kind() == Declarator) => break,
            NativeKw | AbstractKw | FinalKw if is_model => {}
            Ident if declaration.kind() == Name && token.parent().as_ref() == Some(declaration) => {
                line.push_str(token.text());
                let is_coordinate = declaration.parent().is_some_and(|it| it.kind() == Pattern);
                line.extend(inferred.take_if(|_| !is_coordinate).map(|it| format!(":{it}")));
            }
            kind if !kind.is_trivia() => line.push_str(token.text()),
            _ if line.ends_with([' ', '(', '[']) => {}
            _ => line.push(' '),
        }
    }
    if line.len() >= MAX_BYTES {
        line.truncate(line.floor_char_boundary(MAX_BYTES));
        line.push('…');
    }
    let result = inferred.map(|it| format!(":{it}")).unwrap_or_default();
    line.trim().to_owned() + &result
}

/// The `=` of `operator this(i) = (v)`.
fn starts_parameters(equals: &syntax::x10::SyntaxToken) -> bool {
    let mut after = equals.siblings_with_tokens(rowan::Direction::Next);
    after.any(|sibling| sibling.kind() == ParamList)
}

fn has_long_initializer(node: &SyntaxNode) -> bool {
    let is_long = |value: SyntaxNode| {
        u32::from(value.text_range().len()) > MAX_INITIALIZER_BYTES
            || value.descendants().any(|it| matches!(it.kind(), Block | ClassBody))
    };
    node.kind() == Declarator && node.last_child().is_some_and(is_long)
}

/// A model's comments are our own words. They also serve where the library's source has none.
pub(super) fn about(db: &dyn Database, target: &Target) -> Option<Paragraph> {
    let item = target.item().filter(|_| !target.is_local());
    let own = target.node(db).filter(|_| item.is_none_or(|it| !it.is_model(db)));
    let modelled = || documentation(&model_of(db, item?)?.node(db)?).map(Paragraph::Prose);
    own.and_then(|it| documentation(&it)).map(Paragraph::Comment).or_else(modelled)
}

fn model_of(db: &dyn Database, item: Item) -> Option<Item> {
    let (name, count) = (item.name(db), item.decl(db).params.len());
    match item.class(db) {
        _ if item.is_model(db) => Some(item),
        None => library::model(db, item.container(db).package(db), name),
        Some(class) => {
            let mut namesakes = model_of(db, class)?.named(db, name).iter().copied();
            namesakes.find(|it| it.decl(db).params.len() == count)
        }
    }
}

/// The text of the `/** … */` before a declaration or among its modifiers.
fn documentation(declaration: &SyntaxNode) -> Option<String> {
    let whole = Some(whole(declaration)).filter(|it| it.kind() != Name)?;
    let before = std::iter::successors(whole.first_token()?.prev_token(), |it| it.prev_token());
    let header =
        tokens_in(&whole).take_while(|it| it.text_range().end() <= focus(declaration).start());
    let mut candidates = before.take_while(|token| token.kind().is_trivia()).chain(header);
    let comment = candidates.find(|token| token.kind() == DocComment)?;
    let inside = comment.text().trim_start_matches('/').trim_end_matches('/').trim_matches('*');
    let lines: Vec<_> =
        inside.lines().map(|line| line.trim().trim_start_matches('*').trim()).collect();
    // A tag such as `@param` begins a paragraph.
    let text = lines.join("\n").replace("\n\n@", "\n@").replace("\n@", "\n\n@");
    Some(text.trim().to_owned()).filter(|text| !text.is_empty())
}
