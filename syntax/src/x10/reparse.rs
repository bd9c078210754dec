//! Applies an edit to a tree by parsing only the innermost block around it, or outside all blocks
//! only the members that it touches.

use rowan::{GreenNode, TextRange, TextSize};

use super::SyntaxKind::*;
use super::grammar::{self, Fragment};
use super::{Parse, SyntaxElement, SyntaxError, SyntaxNode};
use crate::edit::{Edit, is_inside};
use crate::limits::{self, MAX_NESTING};

/// How many blocks are tried, from the inside out.
const ATTEMPTS: usize = 3;

/// How much of a tree an edit has replaced.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reparsed {
    Block,
    Members,
    File,
}

pub(super) fn reparse(old: &Parse, edit: Edit<'_>) -> (Parse, Reparsed) {
    let root = old.syntax();
    if old.is_regular && !limits::may_be_too_large(edit.text) {
        let blocks: Vec<_> = edit.enclosing(&root, Block).collect();
        if let Some(new) = blocks.iter().rev().take(ATTEMPTS).find_map(|it| block(old, it, edit)) {
            return (new, Reparsed::Block);
        }
        let body = edit.enclosing(&root, ClassBody).take_while(is_outside_members).last();
        if let Some(new) = body.and_then(|body| members(old, &body, edit)) {
            return (new, Reparsed::Members);
        }
    }
    (Parse::new(&edit.apply(&root)), Reparsed::File)
}

fn is_outside_members(body: &SyntaxNode) -> bool {
    body.ancestors().all(|node| matches!(node.kind(), ClassBody | ClassDecl | SourceFile))
}

fn block(old: &Parse, block: &SyntaxNode, edit: Edit<'_>) -> Option<Parse> {
    let new = grammar::parse_block(&edit.apply(block), block)?;
    let green = new.parse.green.clone();
    Splice { braces: block.text_range(), edit }.apply(old, block, green, new)
}

/// Parses, as a class of their own, the touched members and one more on either side. If those two
/// come out as before, so would all the others.
fn members(old: &Parse, body: &SyntaxNode, edit: Edit<'_>) -> Option<Parse> {
    let child_at = |offset| body.child_or_token_at_range(TextRange::at(offset, 1.into()));
    let left = child_at(edit.range.start() - TextSize::new(1))?;
    let before =
        std::iter::successors(left.prev_sibling_or_token(), SyntaxElement::prev_sibling_or_token);
    let right = child_at(edit.range.end())?;
    let after =
        std::iter::successors(right.next_sibling_or_token(), SyntaxElement::next_sibling_or_token);
    let previous = before.filter_map(SyntaxElement::into_node).next();
    let next = after.filter_map(SyntaxElement::into_node).next();

    // Recovery looks at indentation, so the run begins with a line. Anything but an operator shows
    // that the braces are no constraint.
    let first = match &previous {
        Some(member) => member.prev_sibling_or_token().filter(is_line_break)?,
        None => body.first_child_or_token()?.next_sibling_or_token()?,
    };
    let last = match &next {
        Some(member) => member.clone().into(),
        None => body.last_child_or_token()?.prev_sibling_or_token()?,
    };
    let neighbours = || previous.iter().chain(&next);
    if neighbours().any(|it| it.kind() == Error) || neighbours().all(|it| it.kind() == OperatorDecl)
    {
        return None;
    }
    let run = first.text_range().cover(last.text_range());
    let start = previous.as_ref().map_or(run.start(), |member| member.text_range().end());
    let end = next.as_ref().map_or(run.end(), |member| member.text_range().start());
    // A bracket that lacks its partner elsewhere could find one here.
    let is_apart = |error: &SyntaxError| {
        TextRange::new(start, end).contains_range(error.range) || is_in_block(old, error.range)
    };
    if !old.errors.iter().all(is_apart) {
        return None;
    }

    let indices = first.index()..last.index() + 1;
    let old_green = body.green();
    let pieces = old_green.children().skip(indices.start).take(indices.len());
    let mut text = format!("{{{}}}", pieces.map(|piece| piece.to_string()).collect::<String>());
    let braces = TextRange::new(run.start() - TextSize::new(1), run.end() + TextSize::new(1));
    text.replace_range(std::ops::Range::<usize>::from(edit.range - braces.start()), edit.text);
    let new = grammar::parse_class_body(&text)?;

    let mut children: Vec<_> = new.parse.green.children().skip(1).map(|it| it.to_owned()).collect();
    children.pop();
    let is_kept = |member: &Option<SyntaxNode>, index: usize| {
        let now = children.get(index).and_then(|child| child.as_node());
        member.as_ref().is_none_or(|member| now.is_some_and(|now| **now == *member.green()))
    };
    if !is_kept(&previous, 1) || !is_kept(&next, children.len().saturating_sub(1)) {
        return None;
    }
    Splice { braces, edit }.apply(old, body, old_green.splice_children(indices, children), new)
}

fn is_line_break(element: &SyntaxElement) -> bool {
    element.as_token().is_some_and(|it| it.kind() == Whitespace && it.text().contains(['\n', '\r']))
}

fn is_in_block(parse: &Parse, range: TextRange) -> bool {
    let mut around = parse.syntax().covering_element(range).ancestors();
    around.any(|node| node.kind() == Block && is_inside(range, node.text_range()))
}

struct Splice<'a> {
    /// Where the fragment was in the old text, with the braces that it was parsed in.
    braces: TextRange,
    edit: Edit<'a>,
}

impl Splice<'_> {
    fn apply(
        &self,
        old: &Parse,
        node: &SyntaxNode,
        green: GreenNode,
        new: Fragment,
    ) -> Option<Parse> {
        // Near the limits, only a parse from the top can tell whether they are passed.
        if node.ancestors().count() as u32 + new.height > MAX_NESTING / 2 {
            return None;
        }
        let Parse { errors, older_spellings, .. } = new.parse;
        Some(Parse {
            green: node.replace_with(green),
            errors: self.merge(&old.errors, errors, |error| &mut error.range),
            older_spellings: self.merge(&old.older_spellings, older_spellings, |range| range),
            is_regular: true,
        })
    }

    /// Replaces what was found in the fragment. What is at its `}` was found by the code around it.
    fn merge<T: Copy>(
        &self,
        old: &[T],
        new: Vec<T>,
        range: fn(&mut T) -> &mut TextRange,
    ) -> Vec<T> {
        let range_of = |item: &T| *range(&mut { *item });
        let before = old.partition_point(|item| range_of(item).start() < self.braces.start());
        let after = old.partition_point(|item| range_of(item).end() < self.braces.end());
        let mut items = old[..before].to_vec();
        for mut item in new {
            *range(&mut item) += self.braces.start();
            items.push(item);
        }
        for &(mut item) in &old[after..] {
            *range(&mut item) = self.edit.shift(range_of(&item));
            items.push(item);
        }
        items
    }
}
