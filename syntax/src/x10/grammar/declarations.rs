//! Files, classes, structs, interfaces and type aliases.

use super::parser::{Count, Parser};
use super::types::Before;
use crate::builder::Marker;
use crate::x10::SyntaxKind::{self, *};
use crate::x10::{ErrorKind, OutdatedForm};

impl Parser<'_> {
    pub(super) fn source_file(&mut self) {
        let mut has_types = false;
        while !self.at(End) {
            let is_first = self.position == 0;
            match self.kind_at(self.after_modifiers(self.position)) {
                PackageKw => self.package(is_first),
                ImportKw if self.at(ImportKw) => self.import(has_types),
                Semicolon if self.at(Semicolon) => self.bump(),
                ClassKw | StructKw | InterfaceKw | TypeKw => {
                    has_types = true;
                    self.member();
                }
                _ => {
                    self.error_at(self.position, ErrorKind::Found("a class, struct or interface"));
                    self.skip_until(|p| {
                        let next = p.kind_at(p.after_modifiers(p.position));
                        matches!(next, ImportKw | ClassKw | StructKw | InterfaceKw | TypeKw)
                    });
                }
            }
        }
    }

    fn package(&mut self, is_first: bool) {
        self.node(PackageDecl, |p| {
            p.modifiers();
            if !is_first && !p.at(End) {
                p.error_at(p.position, ErrorKind::Rule("`package` must come first in its file"));
            }
            p.bump();
            p.path();
            p.semicolon();
        });
    }

    fn import(&mut self, is_late: bool) {
        if is_late {
            self.error_at(self.position, ErrorKind::Rule("imports must come before all types"));
        }
        self.node(ImportDecl, |p| {
            p.bump();
            p.path();
            if p.eat(Dot) {
                p.expect(Star, "a name or `*`");
            }
            p.semicolon();
        });
    }

    fn path(&mut self) {
        if !self.at(Ident) {
            return self.expected("a name");
        }
        self.node(Path, |p| {
            p.bump();
            while (p.current(), p.nth(1)) == (Dot, Ident) {
                p.bump();
                p.bump();
            }
        });
    }

    pub(super) fn name(&mut self) {
        if self.at(Ident) {
            self.leaf(Name);
            return;
        }
        self.expected("a name");
        // A keyword that is used as a name.
        if self.current().is_keyword() && matches!(self.nth(1), Colon | Equals) {
            self.leaf(Error);
        }
    }

    fn at_modifier(&self) -> bool {
        match self.current() {
            PropertyKw => {
                matches!(self.kind_at(self.after_modifiers(self.position + 1)), DefKw | OperatorKw)
            }
            Ident => self.is_older_modifier(self.position),
            kind => kind == AtSign || kind.is_modifier(),
        }
    }

    pub(super) fn modifiers(&mut self) {
        if !self.at_modifier() {
            return;
        }
        self.node(Modifiers, |p| {
            while p.at_modifier() {
                if p.at(Ident) {
                    p.outdated(OutdatedForm::Modifier);
                }
                if p.at(AtSign) { p.annotation() } else { p.bump() }
            }
        });
    }

    pub(super) fn member(&mut self) {
        let (start, first) = (self.mark(), self.position);
        self.modifiers();
        let kind = match self.current() {
            ClassKw | StructKw | InterfaceKw => self.nested(Self::class),
            TypeKw => self.type_alias(),
            DefKw | PropertyKw => self.method(),
            OperatorKw => self.operator(),
            ValKw | VarKw => self.field(),
            Ident if matches!(self.nth(1), Colon | Subtype | Equals) => self.field(),
            _ => return self.broken_member(start, first),
        };
        self.finish(start, kind);
    }

    fn broken_member(&mut self, start: Marker, first: usize) {
        const WANTED: &str = "a field, method or class";
        if self.position > first {
            self.expected(WANTED);
            self.finish(start, Error);
            return;
        }
        self.error_at(self.position, ErrorKind::Found(WANTED));
        self.skip_until(|p| {
            let kind = p.current();
            matches!(kind, DefKw | OperatorKw | PropertyKw | ValKw | VarKw | AtSign)
                || matches!(kind, ClassKw | StructKw | InterfaceKw | TypeKw)
                || kind.is_modifier()
                || p.indentation().is_some() && p.typed_binding(p.position).is_some()
        });
    }

    /// From the keyword to the constraint.
    fn type_header(&mut self) {
        self.bump();
        self.name();
        self.type_parameters();
        if self.at(LParen) {
            self.list(ParamList, Count::AtLeastOne, Self::parameter);
        }
        self.guard();
    }

    fn class(&mut self) -> SyntaxKind {
        let keyword = self.current();
        self.type_header();
        if self.at(ExtendsKw) {
            if keyword == StructKw {
                self.error_at(self.position, ErrorKind::Rule("a struct cannot extend a type"));
            }
            self.node(ExtendsClause, |p| {
                p.bump();
                p.ty(Before::Body);
                while keyword == InterfaceKw && p.eat(Comma) {
                    p.ty(Before::Body);
                }
            });
        }
        if keyword != InterfaceKw {
            self.type_clause(ImplementsKw, ImplementsClause);
        }
        if self.reach_body() {
            self.class_body();
        }
        ClassDecl
    }

    /// Skips what is left of a header's line, and tells whether a `{` follows.
    pub(super) fn reach_body(&mut self) -> bool {
        let is_past_header = |p: &Self| {
            matches!(p.current(), LBrace | Semicolon | End)
                || p.indentation().is_some()
                || p.at_method()
        };
        if !self.at(LBrace) {
            self.expected("`{`");
        }
        if !is_past_header(self) {
            self.skip_until(is_past_header);
        }
        self.at(LBrace)
    }

    pub(super) fn class_body(&mut self) {
        self.braced_node(ClassBody, |p| {
            let group = p.open();
            while !p.is_over(group) {
                if !p.eat(Semicolon) {
                    p.member();
                }
            }
            p.close(group);
        });
    }

    fn type_alias(&mut self) -> SyntaxKind {
        self.type_header();
        if self.expect(Equals, "`=`") {
            self.ty(Before::Other);
        }
        self.semicolon();
        TypeAlias
    }

    fn field(&mut self) -> SyntaxKind {
        self.variables();
        self.semicolon();
        FieldDecl
    }
}
