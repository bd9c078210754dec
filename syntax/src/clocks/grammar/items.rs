//! Procedures and items.

use super::Parser;
use crate::clocks::ErrorKind;
use crate::clocks::SyntaxKind::{self, *};

impl Parser<'_> {
    pub(super) fn procedure(&mut self) {
        let procedure = self.start();
        self.bump();
        self.name("the procedure's name");
        self.name_list();
        if !self.eat(Equals) {
            self.expected("`=`");
        }
        self.operand();
        self.eat(Semicolon);
        self.finish(procedure, Procedure);
    }

    pub(super) fn let_header(&mut self) {
        let header = self.start();
        let has_in = self.at(LetKw) && !self.token().unmatched;
        self.eat(LetKw);
        self.name("a name");
        let has_equals = self.eat(Equals);
        if !has_equals {
            self.expected("`=`");
        }
        if has_in {
            if self.at(InKw) {
                self.expected("an expression");
            } else {
                self.let_value();
            }
            self.eat(InKw);
        } else {
            // What follows on another line is the next statement, not the value being typed.
            if has_equals && !self.token().starts_line && self.kind().starts_item() {
                self.nested(Self::operand);
            } else {
                self.expected("an expression");
            }
            if !(self.token().unmatched && self.eat(InKw)) {
                self.report(ErrorKind::MissingIn, self.previous);
                self.eat(Semicolon);
            }
        }
        self.finish(header, Let);
    }

    /// The one item that a construct applies to.
    pub(super) fn operand(&mut self) {
        match self.kind() {
            LetKw => self.let_chain(),
            LParen => self.block(),
            _ if self.at_leaf() => self.item(),
            kind if kind.starts_item() => self.nested(Self::item),
            _ => self.expected("an expression"),
        }
    }

    pub(super) fn at_leaf(&self) -> bool {
        matches!(
            self.kind(),
            Name | MakeClockKw | NextKw | ResumeKw | DropKw | CallKw | ThrowKw | ForceKw
        )
    }

    /// Any item but a `let`.
    pub(super) fn item(&mut self) {
        match self.kind() {
            LParen => self.block(),
            Name => self.leaf(NameRef),
            MakeClockKw => self.leaf(MakeClock),
            NextKw => self.leaf(Next),
            ResumeKw => self.leaf(Resume),
            DropKw => self.leaf(Drop),
            ThrowKw => self.leaf(Throw),
            ForceKw => self.leaf(Force),
            _ => {
                let item = self.start();
                let kind = self.compound();
                self.finish(item, kind);
            }
        }
    }

    fn leaf(&mut self, kind: SyntaxKind) {
        let leaf = self.start();
        self.bump();
        match kind {
            Resume | Drop => self.name("the name of a clock"),
            Force => self.name("the name of a future"),
            _ => {}
        }
        self.finish(leaf, kind);
    }

    fn compound(&mut self) -> SyntaxKind {
        let clocked = self.eat(ClockedKw);
        let keyword = self.kind();
        if clocked && !matches!(keyword, AsyncKw | FinishKw | FutureKw) {
            self.expected("`async`, `finish` or `future`");
            return Error;
        }
        self.bump();
        let kind = match keyword {
            AsyncKw | FutureKw => {
                if !clocked {
                    self.handed_clocks();
                }
                Async
            }
            FinishKw => Finish,
            TryKw => {
                self.try_blocks();
                return Try;
            }
            IfKw | WhileKw => {
                self.name("the name of a condition");
                if keyword == IfKw { If } else { While }
            }
            RepeatKw => {
                if !self.eat(Number) {
                    self.expected("a number");
                }
                Repeat
            }
            _ => {
                self.name("the name of a procedure");
                self.name_list();
                return Call;
            }
        };
        self.operand();
        if kind == If && self.eat(ElseKw) {
            self.operand();
        }
        kind
    }

    fn try_blocks(&mut self) {
        self.required_block();
        let has_catch = self.eat(CatchKw);
        if has_catch {
            self.required_block();
        }
        if self.eat_contextual("finally", FinallyKw) {
            self.required_block();
        } else if !has_catch {
            self.expected("`catch` or `finally`");
        }
    }

    /// Takes any other item as the block that it was meant to be.
    fn required_block(&mut self) {
        if !self.at(LParen) {
            self.expected("`(`");
        }
        self.operand();
    }

    /// The last name is the body when no other item follows it.
    fn handed_clocks(&mut self) {
        let mut after_comma = false;
        while self.at(Name) {
            let next = self.lookahead().kind;
            if !after_comma && !matches!(next, Comma | Colon) && !next.starts_item() {
                break;
            }
            self.bump();
            if self.eat(Colon) {
                self.mode();
            }
            after_comma = self.eat(Comma);
            if after_comma && !self.at(Name) {
                self.expected("the name of a clock");
            }
        }
    }

    fn mode(&mut self) {
        if !self.eat_contextual("signal", SignalKw) && !self.eat_contextual("wait", WaitKw) {
            self.expected("`signal` or `wait`");
            // A mistyped mode is not one more clock.
            if self.at(Name)
                && (self.lookahead().kind.starts_item() || self.lookahead().kind == Comma)
            {
                self.tokens[self.current].kind = Unknown;
                self.bump();
            }
        }
    }

    fn name_list(&mut self) {
        if !self.at(LParen) {
            return self.expected("`(`");
        }
        let list = self.start();
        self.parenthesised(|p| {
            let mut depth = 0;
            while !p.at(End) && (depth > 0 || !p.at(RParen) || p.token().unmatched) {
                if p.eat(Name) {
                    if p.eat(Comma) && !p.at(Name) {
                        p.expected("a name");
                    }
                } else if p.at(LParen) || p.at(RParen) && !p.token().unmatched {
                    depth += if p.at(LParen) { 1 } else { -1 };
                    p.stray_paren();
                } else {
                    p.bump_unexpected();
                }
            }
        });
        self.finish(list, NameList);
    }

    /// One of a pair of parentheses where only names may stand.
    fn stray_paren(&mut self) {
        match self.token().range {
            missing if missing.is_empty() => self.report(ErrorKind::UnopenedParen, self.previous),
            range => self.report(ErrorKind::Unexpected, range),
        }
        self.bump();
    }

    /// Takes a reserved word as the name that it was meant to be, so that nothing else goes wrong.
    fn name(&mut self, what: &'static str) {
        if self.at(Reserved) {
            self.bump_unexpected();
        } else if !self.eat(Name) {
            self.expected(what);
        }
    }
}
