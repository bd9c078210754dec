//! Blocks and statements, but for loops and those that programs define.

use super::parser::{Count, Group, Parser};
use crate::x10::ErrorKind;
use crate::x10::SyntaxKind::{self, *};

/// How a block may end.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ending {
    Statement,
    /// Also with an expression that has no `;`.
    Value,
}

impl Parser<'_> {
    pub(super) fn block(&mut self, ending: Ending) {
        if !self.at(LBrace) {
            return self.expected("`{`");
        }
        self.braced_node(Block, |p| {
            let group = p.open();
            while !p.is_cut_short(group) {
                p.block_element(ending);
            }
            p.close(group);
        });
    }

    fn at_statement(&self) -> bool {
        let kind = self.current();
        matches!(kind, LBrace | Semicolon)
            || kind.starts_expression()
            || kind.is_statement_keyword()
    }

    /// Consumes at least one token.
    fn block_element(&mut self, ending: Ending) {
        let first = self.position;
        match self.kind_at(self.after_modifiers(first)) {
            ClassKw | StructKw | InterfaceKw | TypeKw => self.member(),
            DefKw => {
                self.error_at(first, ErrorKind::Rule("a method can only be declared in a class"));
                self.node(Error, |p| p.nested(Self::member));
            }
            _ if self.at_local_variable() => {
                self.node(LocalDecl, |p| {
                    p.local_variables();
                    p.semicolon();
                });
            }
            _ if self.at_statement() => self.statement_ending(ending),
            _ => {}
        }
        if self.position == first && !self.at(End) {
            self.skip_until(Self::at_statement);
        }
    }

    pub(super) fn statement(&mut self) {
        self.statement_ending(Ending::Statement);
    }

    fn statement_ending(&mut self, ending: Ending) {
        if !self.at_statement() || self.at(AtSign) && self.at_method() {
            return self.expected("a statement");
        }
        self.nested(|p| {
            if p.at(LBrace) {
                return p.block(Ending::Statement);
            }
            let start = p.mark();
            let kind = p.statement_parts(ending);
            p.finish(start, kind);
        });
    }

    fn statement_parts(&mut self, ending: Ending) -> SyntaxKind {
        match self.current() {
            Semicolon => self.simple(EmptyStmt, |_| {}),
            AtSign => {
                self.annotations();
                self.statement_ending(ending);
                AnnotatedStmt
            }
            IfKw => self.if_chain(),
            SwitchKw => self.switch(),
            TryKw => {
                self.bump();
                self.block(Ending::Statement);
                self.handlers(Count::AtLeastOne, |p| p.block(Ending::Statement));
                TryStmt
            }
            WhileKw => self.guarded(WhileStmt, Ending::Statement),
            WhenKw => self.guarded(WhenStmt, Ending::Statement),
            AtKw if !self.at_place_expression(ending) => self.guarded(AtStmt, ending),
            DoKw => self.do_loop(),
            ForKw => self.for_loop(),
            AtEachKw => self.spawning_loop(AtEachStmt),
            BreakKw => self.simple(BreakStmt, |p| _ = p.eat(Ident)),
            ContinueKw => self.simple(ContinueStmt, |p| _ = p.eat(Ident)),
            ReturnKw => self.simple(ReturnStmt, Self::optional_expression),
            ThrowKw => self.simple(ThrowStmt, Self::expression),
            OfferKw => self.simple(OfferStmt, Self::expression),
            AssertKw => self.simple(AssertStmt, |p| {
                p.expression();
                if p.eat(Colon) {
                    p.expression();
                }
            }),
            PropertyKw => self.simple(PropertyStmt, |p| {
                p.type_arguments();
                p.arguments();
            }),
            AsyncKw | FinishKw | AtomicKw | ClockedKw => self.concurrent(),
            Ident => self.statement_after_word(ending),
            kind if kind.starts_expression() => self.expression_statement(ending),
            _ => {
                self.expected("a statement");
                Error
            }
        }
    }

    /// A word, what `operands` parses, and a `;`.
    fn simple(&mut self, kind: SyntaxKind, operands: impl FnOnce(&mut Self)) -> SyntaxKind {
        self.bump();
        if kind != EmptyStmt {
            operands(self);
            self.semicolon();
        }
        kind
    }

    pub(super) fn optional_expression(&mut self) {
        if self.current().starts_expression() {
            self.expression();
        }
    }

    fn guarded(&mut self, kind: SyntaxKind, ending: Ending) -> SyntaxKind {
        self.keyword_and_operand();
        self.statement_ending(ending);
        kind
    }

    /// Whether this is `at (p) { …; value }`, which is no statement without a `;`.
    fn at_place_expression(&self, ending: Ending) -> bool {
        let body = self.after_annotations(self.after(self.position + 1));
        let next = self.kind_at(self.after(body));
        self.kind_at(body) == LBrace
            && (next == Semicolon || next == End && ending == Ending::Value)
            && self.ends_in_value(body)
    }

    fn concurrent(&mut self) -> SyntaxKind {
        let is_clocked = self.eat(ClockedKw);
        let kind = match self.current() {
            AsyncKw => AsyncStmt,
            FinishKw => FinishStmt,
            AtomicKw if !is_clocked => AtomicStmt,
            _ => {
                self.expected("`async` or `finish`");
                return Error;
            }
        };
        self.bump();
        if kind == AsyncStmt && !is_clocked {
            self.async_operand();
            self.clocked_clause();
        }
        self.statement();
        kind
    }

    pub(super) fn clocked_clause(&mut self) {
        if self.at(ClockedKw) && !matches!(self.nth(1), AsyncKw | FinishKw) {
            self.node(ClockedClause, |p| {
                p.bump();
                p.arguments_of(Count::AtLeastOne);
            });
        }
    }

    fn statement_after_word(&mut self, ending: Ending) -> SyntaxKind {
        let older = match (self.text_at(self.position), self.nth(1)) {
            ("next", Semicolon) => NextStmt,
            ("resume", Semicolon) => ResumeStmt,
            ("foreach", LParen) if self.header_separator(self.position + 1) == Some(InKw) => {
                ForeachStmt
            }
            _ if self.at_label() => {
                self.name();
                self.bump();
                self.statement();
                return LabeledStmt;
            }
            _ => return self.expression_statement(ending),
        };
        self.note_older_spelling();
        if older == ForeachStmt { self.spawning_loop(older) } else { self.simple(older, |_| {}) }
    }

    fn expression_statement(&mut self, ending: Ending) -> SyntaxKind {
        self.statement_start = self.position;
        let kind = self.expression_kind();
        if self.at(Dot) && self.nth(1).is_definable() {
            return self.user_statement();
        }
        let is_callable = matches!(kind, NameRef | FieldExpr | CallExpr | TypeExpr)
            || matches!(kind, ParenExpr | ThisExpr | NewExpr);
        if is_callable && self.at_block() {
            self.closure_block();
            return TrailingCallStmt;
        }
        if ending == Ending::Statement || !self.at(End) {
            self.semicolon();
        }
        ExprStmt
    }

    fn if_chain(&mut self) -> SyntaxKind {
        loop {
            self.node(IfBranch, |p| _ = p.guarded(IfBranch, Ending::Statement));
            if !self.eat(ElseKw) {
                return IfStmt;
            }
            if !self.at(IfKw) {
                self.statement();
                return IfStmt;
            }
        }
    }

    fn switch(&mut self) -> SyntaxKind {
        self.keyword_and_operand();
        if !self.at(LBrace) {
            self.expected("`{`");
            return SwitchStmt;
        }
        let group = self.open();
        while !self.is_cut_short(group) {
            self.node(SwitchCase, |p| p.switch_case(group));
        }
        self.close(group);
        SwitchStmt
    }

    fn switch_case(&mut self, group: Group) {
        if self.eat(CaseKw) {
            self.expression();
            self.expect(Colon, "`:`");
        } else if self.expect(DefaultKw, "`case` or `default`") {
            self.expect(Colon, "`:`");
        }
        while !self.is_cut_short(group) && !matches!(self.current(), CaseKw | DefaultKw) {
            self.block_element(Ending::Statement);
        }
    }

    /// The `catch` and `finally` clauses of a `try`.
    pub(super) fn handlers(&mut self, parameters: Count, body: fn(&mut Self)) {
        while self.at(CatchKw) {
            self.node(CatchClause, |p| {
                p.bump();
                if p.at(LParen) {
                    p.list(ParamList, parameters, Self::parameter);
                } else {
                    p.expected("`(`");
                }
                body(p);
            });
        }
        if self.at(FinallyKw) {
            self.node(FinallyClause, |p| {
                p.bump();
                body(p);
            });
        }
    }
}
