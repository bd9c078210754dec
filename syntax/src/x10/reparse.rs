//! Applies an edit to a tree by parsing only the statements that it touches, or else the innermost
//! block around it, or outside all blocks the members that it touches.

use std::ops::Range;

use rowan::{GreenNode, TextRange, TextSize};

use super::SyntaxKind::*;
use super::grammar::{self, Fragment};
use super::{Parse, SyntaxElement, SyntaxError, SyntaxNode};
use crate::edit::{Edit, is_inside, push_text, text_of};
use crate::limits::{self, MAX_NESTING};

/// How many blocks are tried, from the inside out.
const ATTEMPTS: usize = 3;

/// How much of a tree an edit has replaced.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reparsed {
    /// One block, or some of its statements.
    Block,
    Members,
    File,
}

pub(super) fn reparse(old: &Parse, edit: Edit<'_>) -> (Parse, Reparsed) {
    let root = old.syntax();
    if old.is_regular && !limits::may_be_too_large(edit.text) {
        let blocks: Vec<_> = edit.enclosing(&root, Block).collect();
        let whole = || blocks.iter().rev().take(ATTEMPTS).find_map(|it| block(old, it, edit));
        if let Some(new) = blocks.last().and_then(|it| statements(old, it, edit)).or_else(whole) {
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
    let (text, braces) = (text_of(block), block.text_range());
    let new = grammar::parse_block(&edit.applied_to(&text, braces.start()), &text, block)?;
    let green = new.parse.green.clone();
    Splice { braces, edit }.apply(old, block, green, new)
}

fn statements(old: &Parse, block: &SyntaxNode, edit: Edit<'_>) -> Option<Parse> {
    // Such a neighbour shows that the braces are no constraint, and no lookahead passes it.
    let is_no_expression = |statement: &SyntaxNode| {
        statement.first_token().is_some_and(|it| it.kind().is_statement_keyword())
            || statement.last_token().is_some_and(|it| it.kind() == Semicolon)
    };
    let run = Run::around(old, block, edit)?;
    if run.neighbours().next().is_none() || !run.neighbours().all(is_no_expression) {
        return None;
    }
    let text = run.text();
    let new = grammar::parse_block(&edit.applied_to(&text, run.braces.start()), &text, block)?;
    // From an unclosed bracket, the parser may look beyond the next statement.
    if new.has_unclosed_bracket {
        return None;
    }
    run.replace(old, edit, new)
}

fn members(old: &Parse, body: &SyntaxNode, edit: Edit<'_>) -> Option<Parse> {
    // Anything but an operator shows that the braces are no constraint.
    let is_no_expression = |member: &SyntaxNode| member.kind() != OperatorDecl;
    let run = Run::around(old, body, edit).filter(|it| it.neighbours().any(is_no_expression))?;
    let new = grammar::parse_class_body(&edit.applied_to(&run.text(), run.braces.start()))?;
    run.replace(old, edit, new)
}

/// The statements or members that an edit touches, and one more on either side. They are parsed in
/// braces of their own. If those two come out as before, so would all the others.
struct Run<'a> {
    parent: &'a SyntaxNode,
    indices: Range<usize>,
    previous: Option<SyntaxNode>,
    next: Option<SyntaxNode>,
    /// Its range, with room for a brace on either side.
    braces: TextRange,
}

impl<'a> Run<'a> {
    fn around(old: &Parse, parent: &'a SyntaxNode, edit: Edit<'_>) -> Option<Self> {
        let one = TextSize::new(1);
        let child_at = |offset| parent.child_or_token_at_range(TextRange::at(offset, one));
        let nearest = |from: SyntaxElement, step: fn(&SyntaxElement) -> Option<SyntaxElement>| {
            std::iter::successors(step(&from), step).find_map(SyntaxElement::into_node)
        };
        let left = child_at(edit.range.start() - one)?;
        let previous = nearest(left, SyntaxElement::prev_sibling_or_token);
        let next = nearest(child_at(edit.range.end())?, SyntaxElement::next_sibling_or_token);

        // Recovery looks at indentation, so the run begins with a line.
        let first = match &previous {
            Some(node) => node.prev_sibling_or_token().filter(is_line_break)?,
            None => parent.first_child_or_token()?.next_sibling_or_token()?,
        };
        let last = match &next {
            Some(node) => node.clone().into(),
            None => parent.last_child_or_token()?.prev_sibling_or_token()?,
        };
        let range = first.text_range().cover(last.text_range());
        let touched = TextRange::new(
            previous.as_ref().map_or(range.start(), |it| it.text_range().end()),
            next.as_ref().map_or(range.end(), |it| it.text_range().start()),
        );
        // A bracket that lacks its partner elsewhere could find one here.
        let is_apart = |error: &SyntaxError| {
            touched.contains_range(error.range) || !is_directly_in(parent, error.range)
        };
        let braces = TextRange::new(range.start() - one, range.end() + one);
        let run = Self { parent, indices: first.index()..last.index() + 1, previous, next, braces };
        let is_sound = run.neighbours().all(|it| it.kind() != Error);
        (is_sound && old.errors.iter().all(is_apart)).then_some(run)
    }

    fn neighbours(&self) -> impl Iterator<Item = &SyntaxNode> {
        self.previous.iter().chain(&self.next)
    }

    /// Before the edit, in its braces.
    fn text(&self) -> String {
        let (green, mut text) = (self.parent.green(), String::from('{'));
        let children = green.children().take(self.indices.end).skip(self.indices.start);
        children.for_each(|child| push_text(&mut text, child));
        text + "}"
    }

    fn replace(self, old: &Parse, edit: Edit<'_>, new: Fragment) -> Option<Parse> {
        let mut children: Vec<_> =
            new.parse.green.children().skip(1).map(|it| it.to_owned()).collect();
        children.pop();
        let is_kept = |neighbour: &Option<SyntaxNode>, index: usize| {
            let now = children.get(index).and_then(|child| child.as_node());
            neighbour.as_ref().is_none_or(|it| now.is_some_and(|now| **now == *it.green()))
        };
        if !is_kept(&self.previous, 1) || !is_kept(&self.next, children.len().saturating_sub(1)) {
            return None;
        }
        let green = self.parent.green().splice_children(self.indices, children);
        Splice { braces: self.braces, edit }.apply(old, self.parent, green, new)
    }
}

fn is_line_break(element: &SyntaxElement) -> bool {
    element.as_token().is_some_and(|it| it.kind() == Whitespace && it.text().contains(['\n', '\r']))
}

/// Whether it is in `parent`, and in no block inside that.
fn is_directly_in(parent: &SyntaxNode, range: TextRange) -> bool {
    let is_its_block = |it: &SyntaxNode| it.kind() == Block && is_inside(range, it.text_range());
    let inner = || parent.covering_element(range).ancestors().take_while(|it| it != parent);
    parent.text_range().contains_range(range) && !inner().any(|it| is_its_block(&it))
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
