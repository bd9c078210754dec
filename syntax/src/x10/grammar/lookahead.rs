//! The questions that X10's grammar cannot answer from one token.

use super::parser::Parser;
use crate::x10::SyntaxKind::{self, *};
use crate::x10::SyntaxNode;

/// How far to look where no bracket bounds the search. It keeps parsing linear.
const REACH: usize = 256;

impl Parser<'_> {
    fn skip(&self, index: usize, kind: SyntaxKind) -> usize {
        if self.kind_at(index) == kind { self.after(index) } else { index }
    }

    /// The tokens directly inside a bracket.
    fn inside(&self, open: usize) -> impl Iterator<Item = SyntaxKind> {
        let end = self.partner(open).unwrap_or(self.limit.min(open + REACH));
        let indices = std::iter::successors(Some(open + 1), |&index| Some(self.after(index)));
        indices.take_while(move |&index| index < end).map(|index| self.kind_at(index))
    }

    /// The first `;` or `in` of a loop's header.
    pub(super) fn header_separator(&self, open: usize) -> Option<SyntaxKind> {
        self.inside(open).find(|kind| matches!(kind, Semicolon | InKw))
    }

    fn after_annotation(&self, at_sign: usize) -> usize {
        let mut index = self.skip(at_sign + 1, Ident);
        while self.kind_at(index) == Dot && self.kind_at(index + 1) == Ident {
            index += 2;
        }
        self.skip(self.skip(index, LBracket), LParen)
    }

    pub(super) fn after_annotations(&self, mut index: usize) -> usize {
        for _ in 0..REACH {
            if self.kind_at(index) != AtSign {
                break;
            }
            index = self.after_annotation(index);
        }
        index
    }

    pub(super) fn after_modifiers(&self, mut index: usize) -> usize {
        for _ in 0..REACH {
            index = match self.kind_at(index) {
                AtSign => self.after_annotation(index),
                Ident if self.is_older_modifier(index) => index + 1,
                kind if kind.is_modifier() => index + 1,
                _ => break,
            };
        }
        index
    }

    pub(super) fn at_block(&self) -> bool {
        self.kind_at(self.after_annotations(self.position)) == LBrace
    }

    pub(super) fn at_method(&self) -> bool {
        let index = self.after_modifiers(self.position);
        // With annotations alone, `operator` may begin a call.
        self.kind_at(index) == DefKw
            || self.kind_at(index) == OperatorKw && index > self.after_annotations(self.position)
    }

    /// The `:` or `<:` after `x`, `x[i, j]` or `[i, j]`.
    pub(super) fn typed_binding(&self, index: usize) -> Option<usize> {
        let end = self.skip(self.skip(index, Ident), LBracket);
        (end > index && matches!(self.kind_at(end), Colon | Subtype)).then_some(end)
    }

    pub(super) fn at_label(&self) -> bool {
        let is_foreach =
            self.nth(3) == LParen && self.header_separator(self.position + 3) == Some(InKw);
        (self.current(), self.nth(1)) == (Ident, Colon)
            && (matches!(self.nth(2), ForKw | WhileKw | DoKw | AtEachKw) || is_foreach)
    }

    pub(super) fn at_local_variable(&self) -> bool {
        let index = self.after_modifiers(self.position);
        matches!(self.kind_at(index), ValKw | VarKw)
            || self.typed_binding(index).is_some_and(|colon| match self.kind_at(colon) {
                Colon => !self.at_label(),
                _ => self.kind_at(self.after_type(colon + 1)) == Equals,
            })
    }

    fn after_type(&self, mut index: usize) -> usize {
        for _ in 0..REACH {
            if let Some(arrow) = self.function_arrow(index) {
                index = arrow + 1;
                continue;
            }
            if !matches!(self.kind_at(index), Ident | VoidKw | ThisKw | SelfKw | HereKw) {
                break;
            }
            index = self.skip(self.skip(self.skip(index + 1, LBracket), LParen), LBrace);
            if self.kind_at(index) != Dot {
                break;
            }
            index += 1;
        }
        self.after_annotations(index)
    }

    /// The `=>` or `offers` of a function type that begins here.
    pub(super) fn function_arrow(&self, index: usize) -> Option<usize> {
        let open = self.skip(index, LBracket);
        let arrow = self.skip(self.after(open), LBrace);
        (self.kind_at(open) == LParen && matches!(self.kind_at(arrow), FatArrow | OffersKw))
            .then_some(arrow)
    }

    pub(super) fn at_closure(&self) -> bool {
        let mut index = self.skip(self.after(self.position), LBrace);
        if matches!(self.kind_at(index), Colon | Subtype) {
            index = self.after_type(index + 1);
        }
        // No other `(` is followed by `)` or by `x:`, so these are closures even when half typed.
        matches!(self.kind_at(index), FatArrow | OffersKw)
            || matches!((self.nth(1), self.nth(2)), (RParen, _) | (Ident, Colon))
    }

    /// Whether the braces could hold expressions, as opposed to statements or members.
    pub(super) fn holds_expressions(&self, open: usize) -> bool {
        let first = self.kind_at(open + 1);
        self.partner(open).is_some()
            && (first == RBrace || first.starts_expression())
            && !self.inside(open).any(|kind| kind == Semicolon || kind.is_statement_keyword())
    }

    /// In the header of a class or method, whether a `{` here opens a constraint and not the body.
    pub(super) fn at_constraint_before_body(&self) -> bool {
        self.at(LBrace)
            && match self.kind_at(self.after_annotations(self.after(self.position))) {
                Colon | Subtype | Equals | Comma | Dot | FatArrow => true,
                ExtendsKw | ImplementsKw | OffersKw | ThrowsKw => true,
                LBrace => self.holds_expressions(self.position),
                Semicolon => self.nth(1) != RBrace && self.holds_expressions(self.position),
                _ => false,
            }
    }

    /// Whether the last thing in the braces, or in the last braces in them, lacks a `;`.
    pub(super) fn ends_in_value(&self, open: usize) -> bool {
        let mut backwards = (open..self.after(open)).rev().map(|index| self.kind_at(index));
        !matches!(backwards.find(|&kind| kind != RBrace), Some(Semicolon | LBrace))
    }

    /// Whether the code around `block` would take the same decisions for both texts, each of which
    /// is one pair of braces.
    pub(super) fn looks_like(&self, other: &Self, block: &SyntaxNode) -> bool {
        let contents = |p: &Self| (p.holds_expressions(0), p.nth(1) == RBrace);
        // An `at` that begins a statement looks into its block, however that is parsed in the end.
        let is_in_at = block.ancestors().any(|node| matches!(node.kind(), AtStmt | AtExpr));
        contents(self) == contents(other)
            && (!is_in_at || self.ends_in_value(0) == other.ends_in_value(0))
    }
}
