//! Types, constraints and annotations.

use super::parser::{Count, Parser};
use crate::x10::SyntaxKind::{self, *};

/// What may follow a type, which decides whether a `{` after it is its constraint.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Before {
    Body,
    Other,
}

impl Parser<'_> {
    pub(super) fn ty(&mut self, before: Before) {
        self.nested(|p| match p.current() {
            VoidKw => {
                p.node(VoidType, |p| {
                    p.bump();
                    p.type_annotations();
                });
            }
            Ident => p.named_type(before),
            LParen | LBracket if p.kind_at(p.after(p.position)) != Dot => p.function_type(before),
            LParen | LBracket | NewKw => p.named_type(before),
            kind if p.nth(1) == Dot && kind.starts_expression() => p.named_type(before),
            _ => p.expected("a type"),
        });
    }

    fn named_type(&mut self, before: Before) {
        let start = self.mark();
        if !self.eat(Ident) {
            self.atom();
        }
        loop {
            self.type_arguments();
            if self.at(LParen) {
                self.arguments();
            }
            self.place_of_type();
            let is_constrained = match before {
                Before::Body => self.at_constraint_before_body(),
                Before::Other => self.at(LBrace) && self.holds_expressions(self.position),
            };
            if is_constrained {
                self.constraint();
                self.place_of_type();
            }
            if !self.eat(Dot) || !(self.eat(ThisKw) || self.expect(Ident, "a name")) {
                break;
            }
        }
        self.type_annotations();
        self.finish(start, NamedType);
    }

    /// The name and type arguments after `new` or `@`.
    pub(super) fn plain_type(&mut self, rest: impl FnOnce(&mut Self)) {
        if !self.at(Ident) {
            return self.expected("a type");
        }
        self.node(NamedType, |p| {
            p.bump();
            while p.eat(Dot) && p.expect(Ident, "a name") {}
            p.type_arguments();
            rest(p);
        });
    }

    fn function_type(&mut self, before: Before) {
        self.node(FunctionType, |p| {
            p.type_parameters();
            p.parameters();
            p.guard();
            p.offers();
            if p.expect(FatArrow, "`=>`") {
                p.ty(before);
            }
        });
    }

    pub(super) fn declared_type(&mut self, before: Before) -> bool {
        let is_there = self.eat(Colon) || self.eat(Subtype);
        if is_there {
            self.ty(before);
        }
        is_there
    }

    /// A keyword and the types after it, in a header.
    pub(super) fn type_clause(&mut self, keyword: SyntaxKind, kind: SyntaxKind) {
        if self.at(keyword) {
            self.node(kind, |p| {
                p.bump();
                p.separated(|p| p.ty(Before::Body));
            });
        }
    }

    pub(super) fn offers(&mut self) {
        self.type_clause(OffersKw, OffersClause);
    }

    pub(super) fn type_arguments(&mut self) {
        if self.at(LBracket) {
            self.list(TypeArgList, Count::AtLeastOne, |p| p.ty(Before::Other));
        }
    }

    pub(super) fn type_parameters(&mut self) {
        if self.at(LBracket) {
            self.list(TypeParamList, Count::AtLeastOne, |p| {
                if matches!(p.current(), Plus | Minus) {
                    p.bump();
                }
                p.name();
            });
        }
    }

    pub(super) fn constraint(&mut self) {
        self.list(Constraint, Count::Any, Self::expression);
    }

    pub(super) fn guard(&mut self) {
        if self.at_constraint_before_body() {
            self.constraint();
        }
    }

    /// An annotation on the next line may belong to the method after a half-typed one.
    fn type_annotations(&mut self) {
        if self.at(AtSign) && !self.at_method() {
            self.annotations();
        }
    }

    pub(super) fn annotations(&mut self) {
        while self.at(AtSign) {
            self.annotation();
        }
    }

    pub(super) fn annotation(&mut self) {
        self.annotation_before(|next| next != Dot);
    }

    /// Parentheses are the annotation's arguments only if the token after them `can_follow` those.
    pub(super) fn annotation_before(&mut self, can_follow: fn(SyntaxKind) -> bool) {
        self.node(Annotation, |p| {
            p.bump();
            p.plain_type(|p| {
                if p.at(LParen) && can_follow(p.kind_at(p.after(p.position))) {
                    p.nested(Self::arguments);
                }
            });
        });
    }
}
