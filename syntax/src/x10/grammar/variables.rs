//! Parameters, and the declarators of fields and local variables.

use super::parser::{Count, Parser};
use super::types::Before;
use crate::x10::SyntaxKind::*;

impl Parser<'_> {
    pub(super) fn parameters(&mut self) {
        if self.at(LParen) {
            self.list(ParamList, Count::Any, Self::parameter);
        } else {
            self.expected("`(`");
        }
    }

    pub(super) fn parameter(&mut self) {
        self.node(Param, |p| {
            let first = p.position;
            p.modifiers();
            p.val_or_var();
            if p.position == first && p.typed_binding(first).is_none() && p.nth(1) != Colon {
                return p.ty(Before::Other);
            }
            p.binding();
            if !p.declared_type(Before::Other) {
                p.expected("`:` and a type");
            }
        });
    }

    /// What precedes the `in` of a loop.
    pub(super) fn loop_index(&mut self, is_foreach: bool) {
        self.node(Param, |p| {
            p.modifiers();
            p.val_or_var();
            // The hint at a `foreach` stands for its pattern too.
            if !p.pattern_in_parentheses(!is_foreach) {
                p.binding();
            }
            p.declared_type(Before::Other);
        });
    }

    fn val_or_var(&mut self) -> bool {
        self.eat(ValKw) || self.eat(VarKw)
    }

    fn binding(&mut self) {
        if !self.at(LBracket) {
            self.name();
        }
        if self.at(LBracket) {
            self.list(Pattern, Count::AtLeastOne, Self::name);
        }
    }

    pub(super) fn variables(&mut self) {
        self.val_or_var();
        self.separated(|p| {
            p.node(Declarator, |p| {
                p.binding();
                let is_typed = p.declared_type(Before::Other);
                if p.eat(Equals) {
                    p.expression();
                } else if !is_typed {
                    p.expected("`:` or `=`");
                }
            });
        });
    }

    pub(super) fn local_variables(&mut self) {
        self.modifiers();
        self.variables();
    }
}
