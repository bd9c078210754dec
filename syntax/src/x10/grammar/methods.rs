//! Methods, constructors and operators.

use super::expressions::is_binary_operator;
use super::parser::Parser;
use super::statements::Ending;
use super::types::Before;
use crate::x10::OutdatedForm;
use crate::x10::SyntaxKind::{self, *};

impl Parser<'_> {
    pub(super) fn method(&mut self) -> SyntaxKind {
        let is_property = self.at(PropertyKw);
        self.bump();
        let is_constructor = !is_property && self.eat(ThisKw);
        if !is_constructor {
            self.name();
        }
        self.type_parameters();
        if !is_property || self.at(LParen) {
            self.parameters();
        }
        self.signature_and_body();
        if is_constructor { ConstructorDecl } else { MethodDecl }
    }

    pub(super) fn operator(&mut self) -> SyntaxKind {
        self.bump();
        let is_application = self.at(ThisKw) && matches!(self.nth(1), LParen | LBracket);
        if is_application || self.current().is_definable() {
            self.bump();
            self.type_parameters();
            self.parameters();
            if is_application && self.at_assigned_parameter() {
                self.bump();
                self.parameters();
            }
        } else {
            self.type_parameters();
            self.operands();
        }
        self.signature_and_body();
        OperatorDecl
    }

    /// Tells `operator this(i:Long) = (v:T) {…}` from `operator this(i:Long) = (i + 1);`.
    fn at_assigned_parameter(&self) -> bool {
        let open = self.position + 1;
        let first = self.after_modifiers(open + 1);
        let is_parameter =
            matches!(self.kind_at(first), ValKw | VarKw) || self.typed_binding(first).is_some();
        (self.current(), self.nth(1)) == (Equals, LParen)
            && match self.kind_at(self.after(open)) {
                FatArrow => false,
                LBrace | Colon | Equals => true,
                _ => is_parameter,
            }
    }

    fn operands(&mut self) {
        let operand = |p: &mut Self| {
            if !p.eat(ThisKw) {
                p.parameters();
            }
        };
        if self.current().is_prefix_operator() {
            self.bump();
            return operand(self);
        }
        operand(self);
        if is_binary_operator(self.current()) {
            self.bump();
            operand(self);
        } else if self.eat(AsKw) && !self.eat(Question) {
            self.ty(Before::Body);
        }
    }

    fn signature_and_body(&mut self) {
        self.guard();
        self.type_clause(OffersKw, OffersClause);
        self.type_clause(ThrowsKw, ThrowsClause);
        self.declared_type(Before::Body);
        if self.at(OffersKw) {
            self.outdated(OutdatedForm::OffersAfterResult);
            self.type_clause(OffersKw, OffersClause);
        }
        if (self.current(), self.nth(1)) == (Equals, LBrace) {
            self.outdated(OutdatedForm::EqualsBeforeBlock);
            self.bump();
        }
        if self.eat(Equals) {
            if self.at(PropertyKw) {
                self.statement();
            } else {
                self.expression();
                self.semicolon();
            }
        } else if !self.eat(Semicolon) {
            if self.at_block() {
                self.annotations();
            }
            if self.reach_body() {
                self.block(Ending::Statement);
            }
        }
    }
}
