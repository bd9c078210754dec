//! Forms that X10 has dropped since version 2.0. Each is an error, but is read as it was meant, so
//! that the code around it is still checked.

use super::parser::{Count, Parser};
use crate::x10::SyntaxKind::*;
use crate::x10::lexer::Tokens;
use crate::x10::{ErrorKind, OutdatedForm, SyntaxError};

const MODIFIERS: [&str; 12] = [
    "const",
    "extern",
    "global",
    "incomplete",
    "nonblocking",
    "pinned",
    "proto",
    "rooted",
    "safe",
    "sequential",
    "shared",
    "value",
];

/// Makes a name of each `atomic` that stands where only a name can.
pub(super) fn accept_atomic_as_name(tokens: &mut Tokens, errors: &mut Vec<SyntaxError>) {
    for index in 1..tokens.len().saturating_sub(1) {
        if tokens.kinds[index] == AtomicKw
            && matches!(
                (tokens.kinds[index - 1], tokens.kinds[index + 1]),
                (DefKw | ValKw | VarKw, _)
                    | (_, Dot | Colon | Equals | Comma | RParen)
                    | (Dot | Equals | ReturnKw, Semicolon)
            )
        {
            tokens.kinds[index] = Ident;
            let kind = ErrorKind::Outdated(OutdatedForm::AtomicAsName);
            errors.push(SyntaxError { kind, range: tokens.ranges[index] });
        }
    }
}

impl Parser<'_> {
    pub(super) fn outdated(&mut self, form: OutdatedForm) {
        self.error_at(self.position, ErrorKind::Outdated(form));
    }

    /// `index` is at a name.
    pub(super) fn is_older_modifier(&self, index: usize) -> bool {
        let next = self.kind_at(index + 1);
        let declares = matches!(next, Ident | DefKw | OperatorKw | PropertyKw | ValKw | VarKw)
            || matches!(next, ClassKw | StructKw | InterfaceKw);
        (declares || next.is_modifier()) && MODIFIERS.contains(&self.text_at(index))
    }

    /// The `!` or `!p` after a type. With another operand, `!` is an operator.
    pub(super) fn place_of_type(&mut self) {
        if !self.at(Bang) {
            return;
        }
        let has_place = matches!(self.nth(1), Ident | HereKw | ThisKw)
            && self.is_attached(self.position)
            && self.is_attached(self.position + 1);
        if has_place || !self.nth(1).starts_expression() {
            self.outdated(OutdatedForm::PlaceType);
            self.node(Error, |p| {
                p.bump();
                if has_place {
                    p.bump();
                }
            });
        }
    }

    /// `(i, j)` or `p(i, j)` as the index of a loop. Gives whether it is there.
    pub(super) fn pattern_in_parentheses(&mut self, is_reported: bool) -> bool {
        if (self.current(), self.nth(1)) == (Ident, LParen) {
            self.name();
        }
        let is_there = self.at(LParen);
        if is_there {
            if is_reported {
                self.outdated(OutdatedForm::PatternInParentheses);
            }
            self.list(Pattern, Count::AtLeastOne, Self::name);
        }
        is_there
    }

    /// The `(x)` of `async (x) S`.
    pub(super) fn async_operand(&mut self) {
        let next = self.kind_at(self.after(self.position));
        let is_statement = next.is_statement_keyword()
            || matches!(next, LBrace | Ident | ThisKw | NewKw | FinishKw | AtKw);
        if self.at(LParen)
            && self.partner(self.position).is_some()
            && is_statement
            && !self.at_closure()
        {
            self.error_at(self.position, ErrorKind::AsyncOperand);
            self.node(Error, Self::arguments);
        }
    }
}
