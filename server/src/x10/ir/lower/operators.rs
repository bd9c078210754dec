//! Operators, assignments and conditions.

use rowan::{GreenNodeData, GreenTokenData};
use syntax::x10::SyntaxToken;
use syntax::x10::ast::Expr;

use super::*;
use crate::x10::items::operator_name;
use crate::x10::resolve::{Fit, Namespace, Overload, methods, overload, worst_fit};

impl Lowerer<'_> {
    /// Jumps if the condition is `when`, and otherwise goes on. Gives whether it has tested an
    /// object, whose class must then define the `&&` or the `||`.
    pub(super) fn jump_if(
        &mut self,
        condition: Option<Expr>,
        when: bool,
        target: Label,
        role: Role,
    ) -> bool {
        match &condition {
            Some(Expr::Paren(it)) => return self.jump_if(it.inner(), when, target, role),
            Some(Expr::Prefix(it))
                if it.operator().is_some_and(|it| it.kind() == SyntaxKind::Bang) =>
            {
                let role = match role {
                    Role::LoopTest { stays } => Role::LoopTest { stays: !stays },
                    Role::Exit { leaves } => Role::Exit { leaves: !leaves },
                    Role::Plain => Role::Plain,
                };
                return self.jump_if(it.operand(), !when, target, role);
            }
            Some(Expr::Binary(it)) if let Some(decisive) = decisive_value(it) => {
                let (mut operands, after) = (it.operands().peekable(), self.code.label());
                let mut has_object = false;
                while let Some(operand) = operands.next() {
                    has_object |= match operands.peek() {
                        Some(_) => self.jump_if(
                            Some(operand),
                            decisive,
                            if decisive == when { target } else { after },
                            role,
                        ),
                        None => self.jump_if(Some(operand), when, target, role),
                    };
                }
                self.code.place(after);
                return has_object;
            }
            _ => {}
        }
        let value = self.optional(condition.clone());
        condition.into_iter().for_each(|it| _ = self.mark(it.syntax()));
        self.code.branch(value.operand, when, target, role);
        self.sort(&value.ty) == Sort::Object
    }

    pub(super) fn chain(&mut self, expr: &ast::BinaryExpr) -> Typed {
        if decisive_value(expr).is_some() {
            let (to, end) = (self.code.temporary(), self.code.label());
            self.code.begin_region();
            self.code.emit(Op::Copy { to, value: Operand::Bool(false) });
            let has_object =
                self.jump_if(Some(Expr::Binary(expr.clone())), false, end, Role::Plain);
            self.code.emit(Op::Copy { to, value: Operand::Bool(true) });
            self.code.place(end);
            self.code.end_region();
            let ty = if has_object { Ty::Unknown } else { Ty::plain(self.known.boolean) };
            return Typed::new(Operand::Slot(to), ty);
        }
        let mut operands = expr.operands();
        let mut left = self.optional(operands.next());
        for (operator, right) in operators(&expr.syntax().green()).zip(operands) {
            let right = self.value(&right);
            self.mark(expr.syntax());
            left = self.binary(operator.text(), left, right);
        }
        left
    }

    pub(super) fn binary(&mut self, symbol: &str, left: Typed, right: Typed) -> Typed {
        let sorts = [self.sort(&left.ty), self.sort(&right.ty)];
        if !matches!(symbol, "==" | "!=")
            && sorts.contains(&Sort::Object)
            && let Some(result) = self.user_operator(symbol, &[left.clone(), right.clone()])
        {
            return result;
        }
        if symbol == ".." {
            let range =
                if sorts == [Sort::Int; 2] { self.known.int_range } else { self.known.range };
            return self.construct(Namespace::Type(range).applied(self.db, &[]), &[left, right]);
        }
        if symbol == "+" && sorts.contains(&Sort::Text) {
            let [left, right] = [left, right].map(|it| self.as_text(it));
            return Typed::new(
                self.primitive(Operator::Add, Sort::Text, left, right),
                Ty::plain(self.known.string),
            );
        }
        let are_characters =
            [&left, &right].map(|it| it.ty.class()) == [Some(self.known.character); 2];
        let ty = match symbol {
            "<<" | ">>" | ">>>" => left.ty,
            "-" if are_characters => Ty::plain(self.known.int),
            _ => self.wider(&left.ty, &right.ty),
        };
        let sort = if sorts.contains(&Sort::Object) { Sort::Object } else { self.sort(&ty) };
        let (left, right) = (left.operand, right.operand);
        let (operator, left, right, is_negated) = match symbol {
            "==" => (Operator::Equal, left, right, false),
            "!=" => (Operator::Equal, left, right, true),
            "<" => (Operator::Less, left, right, false),
            ">=" => (Operator::Less, left, right, true),
            ">" => (Operator::Less, right, left, false),
            "<=" => (Operator::Less, right, left, true),
            _ => return Typed::new(self.primitive(arithmetic(symbol), sort, left, right), ty),
        };
        let mut value = self.primitive(operator, sort, left, right);
        if is_negated {
            value = self.code.compute(|to| Op::Not { to, value });
        }
        Typed::new(value, Ty::plain(self.known.boolean))
    }

    /// Joining an object to a string calls its `toString`.
    fn as_text(&mut self, value: Typed) -> Operand {
        let is_primitive = value.ty.class().is_some_and(|it| self.known.is_primitive(it));
        if is_primitive || value.ty.class().is_none() {
            value.operand
        } else {
            self.call_on(&value, "toString", &[]).operand
        }
    }

    pub(super) fn primitive(
        &mut self,
        operator: Operator,
        sort: Sort,
        left: Operand,
        right: Operand,
    ) -> Operand {
        self.code.compute(|to| Op::Binary { to, operator, sort, left, right })
    }

    /// The type of arithmetic on the two. A real with a value of unknown type is taken for a real.
    fn wider(&self, left: &Ty, right: &Ty) -> Ty {
        match left.class().zip(right.class()).and_then(|(a, b)| self.known.wider(a, b)) {
            Some(number) => Ty::plain(number),
            _ if left == right => left.clone(),
            _ if self.sort(left) == Sort::Real && *right == Ty::Unknown => left.clone(),
            _ if self.sort(right) == Sort::Real && *left == Ty::Unknown => right.clone(),
            _ => Ty::Unknown,
        }
    }

    /// One that a class defines: on its first operand, or as a static method.
    fn user_operator(&mut self, symbol: &str, operands: &[Typed]) -> Option<Typed> {
        let (db, name) = (self.db, operator_name(symbol));
        let types: Vec<_> = operands.iter().map(|it| it.ty.clone()).collect();
        let classes = types.iter().enumerate().filter_map(|(index, it)| Some((index, it.class()?)));
        for (index, class) in classes.filter(|it| !self.known.is_primitive(it.1)) {
            let (mut statics, mut others): (Vec<_>, Vec<_>) =
                methods(db, class, &name).into_iter().partition(|it| it.is(db, Traits::STATIC));
            let (mut args, mut arg_types) = (operands.to_vec(), types.clone());
            let receiver = args.remove(index);
            arg_types.remove(index);
            others.retain(|it| it.is_model(db) || it.is(db, Traits::INVERSE) == (index == 1));
            // Even a class's only operator need not be meant, as the other operand may have one.
            others.retain(|&it| worst_fit(db, &receiver.ty, it, &arg_types) != Fit::No);
            statics.retain(|&it| worst_fit(db, &Ty::Unknown, it, &types) != Fit::No);
            if let Overload::One(method) = overload(db, &receiver.ty, &others, &arg_types) {
                return Some(self.invoke(Some(&receiver), method, &[], &args, false));
            }
            if let Overload::One(method) = overload(db, &Ty::Unknown, &statics, &types) {
                return Some(self.invoke(None, method, &[], operands, false));
            }
        }
        None
    }

    pub(super) fn unary(
        &mut self,
        node: &SyntaxNode,
        operator: Option<SyntaxToken>,
        operand: Option<Expr>,
        is_prefix: bool,
    ) -> Typed {
        let symbol = operator.as_ref().map_or("", SyntaxToken::text);
        if let ("++" | "--", Some(target)) = (symbol, &operand) {
            let one = |this: &mut Self| Typed::new(Operand::Int(1), Ty::plain(this.known.int));
            let [old, new] = self.update(node, target, &symbol[1..], one);
            return if is_prefix { new } else { old };
        }
        let value = self.optional(operand);
        let sort = self.sort(&value.ty);
        self.mark(node);
        if sort == Sort::Object
            && let Some(result) = self.user_operator(symbol, std::slice::from_ref(&value))
        {
            return result;
        }
        let operand = match (symbol, value.operand) {
            ("+", operand) => operand,
            ("!", value) => self.code.compute(|to| Op::Not { to, value }),
            ("-", Operand::Int(number)) => Operand::Int(number.wrapping_neg()),
            ("-", operand) => self.primitive(Operator::Subtract, sort, Operand::Int(0), operand),
            ("~", operand) => self.primitive(Operator::Xor, sort, operand, Operand::Int(-1)),
            _ => return self.unknown(),
        };
        Typed::new(operand, value.ty)
    }

    pub(super) fn assignment(&mut self, expr: &ast::AssignExpr) -> Typed {
        let Some(target) = expr.target() else { return self.unknown() };
        let mut tokens = expr.syntax().children_with_tokens().filter_map(|it| it.into_token());
        if let Some(compound) = tokens.find(|it| it.kind() == SyntaxKind::CompoundEquals) {
            let symbol = &compound.text()[..compound.text().len() - 1];
            let [_, new] =
                self.update(expr.syntax(), &target, symbol, |this| this.optional(expr.value()));
            return new;
        }
        let location = self.location(&target);
        let value = self.optional(expr.value());
        self.mark(expr.syntax());
        match location {
            Ok(location) => self.write(&location, value),
            Err(_) => value,
        }
    }

    /// Gives the value before and the value after.
    fn update(
        &mut self,
        node: &SyntaxNode,
        target: &Expr,
        symbol: &str,
        change: impl FnOnce(&mut Self) -> Typed,
    ) -> [Typed; 2] {
        let Ok(location) = self.location(target) else {
            change(self);
            return [self.unknown(), self.unknown()];
        };
        let mut old = self.read(node, &location);
        old.operand = self.code.compute(|to| Op::Copy { to, value: old.operand });
        let change = change(self);
        self.mark(node);
        let new = self.binary(symbol, old.clone(), change);
        [old, self.write(&location, new)]
    }
}

/// Those of a chain, from the green tree: a cursor for each blank and operand is slow.
fn operators(chain: &GreenNodeData) -> impl Iterator<Item = &GreenTokenData> {
    let tokens = chain.children().filter_map(|child| child.into_token());
    tokens.filter(|it| !SyntaxKind::from(it.kind()).is_trivia())
}

/// For a chain of `&&` or of `||`, the value of an operand that settles it.
fn decisive_value(expr: &ast::BinaryExpr) -> Option<bool> {
    match operators(&expr.syntax().green()).next()?.kind().into() {
        SyntaxKind::AmpAmp => Some(false),
        SyntaxKind::PipePipe => Some(true),
        _ => None,
    }
}

fn arithmetic(symbol: &str) -> Operator {
    match symbol {
        "+" => Operator::Add,
        "-" => Operator::Subtract,
        "*" => Operator::Multiply,
        "/" => Operator::Divide,
        "%" => Operator::Remainder,
        "<<" => Operator::ShiftLeft,
        ">>" => Operator::ShiftRight,
        ">>>" => Operator::ShiftRightUnsigned,
        "&" => Operator::And,
        "|" => Operator::Or,
        "^" => Operator::Xor,
        _ => Operator::Other,
    }
}
