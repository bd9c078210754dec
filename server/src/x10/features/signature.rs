//! A declaration in one line, and the comment above it.

use rowan::{NodeOrToken, WalkEvent};
use syntax::x10::SyntaxKind::*;
use syntax::x10::SyntaxNode;
use syntax::x10::ast::{AstNode, Callable};

use super::names::{focus, whole};

const MAX_BYTES: usize = 400;

/// A longer initializer is left out.
const MAX_INITIALIZER_BYTES: u32 = 60;

/// Without annotations, comments and bodies.
pub(super) fn signature(declaration: &SyntaxNode) -> String {
    let whole = whole(declaration);
    let has_body = Callable::can_cast(declaration.kind());
    let is_left_out = |node: &SyntaxNode| match node.kind() {
        Annotation | ClassBody | Block => true,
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
            kind if !kind.is_trivia() => line.push_str(token.text()),
            _ if line.ends_with([' ', '(', '[']) => {}
            _ => line.push(' '),
        }
    }
    if line.len() >= MAX_BYTES {
        line.truncate(line.floor_char_boundary(MAX_BYTES));
        line.push('…');
    }
    line.trim().to_owned()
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

/// The text of the `/** … */` before a declaration or among its modifiers.
pub(super) fn documentation(declaration: &SyntaxNode) -> Option<String> {
    let whole = Some(whole(declaration)).filter(|it| it.kind() != Name)?;
    let before = std::iter::successors(whole.first_token()?.prev_token(), |it| it.prev_token());
    let header = super::tokens_in(&whole)
        .take_while(|it| it.text_range().end() <= focus(declaration).start());
    let mut candidates = before.take_while(|token| token.kind().is_trivia()).chain(header);
    let comment = candidates.find(|token| token.kind() == DocComment)?;
    let inside = comment.text().trim_start_matches('/').trim_end_matches('/').trim_matches('*');
    let lines: Vec<_> =
        inside.lines().map(|line| line.trim().trim_start_matches('*').trim()).collect();
    // A tag such as `@param` begins a paragraph.
    let text = lines.join("\n").replace("\n\n@", "\n@").replace("\n@", "\n\n@");
    Some(text.trim().to_owned()).filter(|text| !text.is_empty())
}
