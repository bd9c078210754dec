//! What a name or a chain of names means where it stands: variables, fields, types and packages.

use syntax::x10::SyntaxToken;
use syntax::x10::ast::Expr;

use super::*;
use crate::x10::items::name_of;
use crate::x10::resolve::{self, Namespace, viewed_from};

pub(super) enum Meaning {
    Value(Typed),
    /// With the type arguments that follow it.
    Namespace(Namespace, Vec<Ty>),
}

/// What can be read or assigned.
pub(super) enum Location {
    Variable(VariableId),
    /// The receiver is `None` for a static field.
    Field {
        receiver: Option<Typed>,
        field: Item,
        ty: Ty,
    },
    Element {
        receiver: Typed,
        indices: Vec<Typed>,
    },
}

/// The field in which an object of an inner class has that of the class around it.
pub(super) fn outer_field(db: &dyn Database, class: Item) -> Item {
    Item::undeclared(db, Some(class), THIS.into())
}

impl<'db> Lowerer<'db> {
    pub(super) fn meaning(&mut self, expr: &Expr) -> Meaning {
        let found = match expr {
            Expr::Name(_) | Expr::Field(_) => self.location(expr),
            Expr::Type(ty) => {
                return match ty.base().map(|base| self.meaning(&base)) {
                    Some(Meaning::Namespace(it, _)) => {
                        Meaning::Namespace(it, self.type_arguments(ty.type_args()))
                    }
                    other => other.unwrap_or_else(|| Meaning::Value(self.unknown())),
                };
            }
            _ => return Meaning::Value(self.value(expr)),
        };
        let meaning = match found {
            Ok(location) => Meaning::Value(self.read(expr.syntax(), &location)),
            Err(namespace) => Meaning::Namespace(namespace, Vec::new()),
        };
        self.note_meaning(expr.syntax(), || match &meaning {
            Meaning::Value(value) => Receiver::Value(value.ty.clone()),
            Meaning::Namespace(namespace, _) => Receiver::Namespace(namespace.clone()),
        });
        meaning
    }

    pub(super) fn type_arguments(&self, list: Option<ast::TypeArgList>) -> Vec<Ty> {
        let types = list.into_iter().flat_map(|it| it.types());
        types.map(|it| self.types.ty(&TypeRef::of(it.syntax()))).collect()
    }

    /// A name that nothing declares is taken for a static field of unknown code.
    pub(super) fn value_of(&mut self, meaning: Meaning) -> Typed {
        match meaning {
            Meaning::Value(value) => value,
            Meaning::Namespace(Namespace::Package(name), _) => {
                let field = Item::undeclared(self.db, None, name);
                Typed::untyped(self.code.compute(|to| Op::LoadStatic {
                    to,
                    field,
                    has_initializer: false,
                }))
            }
            Meaning::Namespace(..) => Typed::untyped(Operand::Null),
        }
    }

    /// What stands before the `.` of a selection.
    pub(super) fn receiver(&mut self, selection: &ast::FieldExpr) -> Meaning {
        let Some(expr) = selection.receiver() else { return Meaning::Value(self.unknown()) };
        match self.meaning(&expr) {
            Meaning::Value(it) => Meaning::Value(Typed::new(it.operand, it.ty.bounded(self.db))),
            namespace => namespace,
        }
    }

    /// Or else the type or package that the expression names.
    pub(super) fn location(&mut self, expr: &Expr) -> Result<Location, Namespace> {
        let nothing = || Namespace::Package(SmolStr::default());
        match expr {
            Expr::Name(name) => self.simple_name(&name.ident().ok_or_else(nothing)?),
            Expr::Field(selection) => {
                let receiver = self.receiver(selection);
                self.selection(receiver, &selection.ident().ok_or_else(nothing)?)
            }
            Expr::Call(call) => {
                let receiver = self.optional(call.callee());
                Ok(Location::Element { receiver, indices: self.arguments(call.args()) })
            }
            Expr::Paren(paren) => self.location(&paren.inner().ok_or_else(nothing)?),
            _ => Err(nothing()),
        }
    }

    pub(super) fn simple_name(&mut self, ident: &SyntaxToken) -> Result<Location, Namespace> {
        let name = name_of(ident);
        match self.find(&name) {
            Some((definition, location)) => {
                self.note_name(ident.text_range(), definition);
                Ok(location)
            }
            None => Err(self.noted(ident, self.types.name(&name))),
        }
    }

    fn noted(&mut self, ident: &SyntaxToken, namespace: Namespace) -> Namespace {
        if let Some(definition) = Definition::of_namespace(&namespace) {
            self.note_name(ident.text_range(), definition);
        }
        namespace
    }

    pub(super) fn named_value(&mut self, name: &str) -> Option<(Definition, Typed)> {
        let (definition, location) = self.find(name)?;
        Some((definition, self.load(&location)))
    }

    fn find(&mut self, name: &str) -> Option<(Definition, Location)> {
        let db = self.db;
        if let Some(id) = self.code.find_variable(name) {
            return Some((Definition::Variable(self.item, id), Location::Variable(id)));
        }
        // The properties of a constrained type hide fields, but no variable.
        if let Some(ty) = self.constrained.clone()
            && let Some(field) =
                resolve::field(db, ty.class()?, name).filter(|it| it.kind(db) != ItemKind::Field)
        {
            return Some((
                Definition::Item(field),
                self.field_of(Some(Typed::new(Operand::Null, ty)), field),
            ));
        }
        for class in self.enclosing_classes() {
            if let Some(field) = resolve::field(db, class, name) {
                let receiver = (!field.is_static(db)).then(|| self.instance(class)).flatten();
                return Some((Definition::Item(field), self.field_of(receiver, field)));
            }
            let Some(owner) = class.owner(db).filter(|_| class.class(db).is_none()) else {
                continue;
            };
            let mut captured = captures(db, owner).get(&class).into_iter().flatten();
            if let Some(it) = captured.find(|it| it.name == name) {
                let field = Item::undeclared(db, Some(class), it.name.clone());
                let location =
                    Location::Field { receiver: self.instance(class), field, ty: it.ty.clone() };
                return Some((Definition::Variable(owner, it.variable), location));
            }
        }
        None
    }

    pub(super) fn selection(
        &mut self,
        receiver: Meaning,
        ident: &SyntaxToken,
    ) -> Result<Location, Namespace> {
        let (db, name) = (self.db, name_of(ident));
        let class = match &receiver {
            Meaning::Value(value) => value.ty.class(),
            Meaning::Namespace(namespace, _) => namespace.clone().applied(db, &[]).class(),
        };
        let field = class.and_then(|class| resolve::field(db, class, &name));
        field.into_iter().for_each(|it| self.note_name(ident.text_range(), Definition::Item(it)));
        let undeclared = |class| Item::undeclared(db, class, name.clone());
        match (receiver, field) {
            (Meaning::Value(value), Some(field)) => Ok(self.field_of(Some(value), field)),
            (Meaning::Value(value), None) => Ok(Location::Field {
                receiver: Some(value),
                field: undeclared(None),
                ty: Ty::Unknown,
            }),
            (Meaning::Namespace(..), Some(field)) => Ok(self.field_of(None, field)),
            (Meaning::Namespace(namespace, _), None) => {
                match namespace.inside(db, self.types.container(), &name) {
                    Some(inner) => Err(self.noted(ident, inner)),
                    None => Ok(Location::Field {
                        receiver: None,
                        field: undeclared(class),
                        ty: Ty::Unknown,
                    }),
                }
            }
        }
    }

    fn field_of(&self, receiver: Option<Typed>, field: Item) -> Location {
        let (declared, receiver) =
            (result_type(self.db, field), receiver.filter(|_| !field.is_static(self.db)));
        let ty = receiver.as_ref().map(|it| viewed_from(self.db, &it.ty, field, &declared));
        Location::Field { receiver, field, ty: self.seen_from_here(field, ty.unwrap_or(declared)) }
    }

    /// The type of an inner class's member. Outside the class around that one, its type arguments
    /// are not known.
    pub(super) fn seen_from_here(&self, member: Item, ty: Ty) -> Ty {
        let outer = member.with_enclosing(self.db).skip(2);
        let foreign = outer.filter(|&it| self.item.with_enclosing(self.db).all(|own| own != it));
        foreign.fold(ty, |ty, owner| ty.with_arguments(owner, &[]))
    }

    /// The innermost first.
    pub(super) fn enclosing_classes(&self) -> impl Iterator<Item = Item> + use<'db> {
        let db = self.db;
        self.item.with_enclosing(db).filter(move |it| it.kind(db) == ItemKind::Class)
    }

    /// The `this` of an enclosing class.
    pub(super) fn instance(&mut self, wanted: Item) -> Option<Typed> {
        let ty = Ty::inside(self.db, wanted);
        // Static code and constraints have no object, but their names still mean something.
        let Some(this) = self.code.find_variable(THIS) else {
            return Some(Typed::new(Operand::Null, ty));
        };
        let mut object = Operand::Slot(self.code.slot_of(this));
        for class in self.enclosing_classes().take_while(|&class| class != wanted) {
            let field = Field { item: outer_field(self.db, class), is_mutable: false };
            object = self.code.compute(|to| Op::Load { to, object, field });
        }
        Some(Typed::new(object, ty))
    }

    /// `node` is where a call that this makes is said to be.
    pub(super) fn read(&mut self, node: &SyntaxNode, location: &Location) -> Typed {
        if !matches!(location, Location::Variable(_)) {
            self.mark(node);
        }
        self.load(location)
    }

    fn load(&mut self, location: &Location) -> Typed {
        let db = self.db;
        let (receiver, field, ty) = match location {
            &Location::Variable(id) => {
                return Typed::new(
                    Operand::Slot(self.code.slot_of(id)),
                    self.code.body.variable(id).ty.clone(),
                );
            }
            Location::Element { receiver, indices } => return self.apply(receiver, indices),
            Location::Field { receiver, field, ty } => (receiver.as_ref(), *field, ty.clone()),
        };
        let operand = match receiver {
            _ if field.kind(db) == ItemKind::Method => {
                self.invoke(receiver, field, &[], &[], false).operand
            }
            Some(it) => {
                let (object, field) = (it.operand, self.field(field));
                self.code.compute(|to| Op::Load { to, object, field })
            }
            None => {
                let has_initializer = field.is(db, Traits::DEFINED) && self.follows(field);
                self.code.compute(|to| Op::LoadStatic { to, field, has_initializer })
            }
        };
        Typed::new(operand, ty)
    }

    pub(super) fn field(&self, item: Item) -> Field {
        let is_mutable = match item.is_declared(self.db) {
            true => item.is(self.db, Traits::MUTABLE),
            false => item.class(self.db).is_none(),
        };
        Field { item, is_mutable }
    }

    pub(super) fn write(&mut self, location: &Location, value: Typed) -> Typed {
        match location {
            &Location::Variable(id) => {
                let value = self.converted(value, self.code.body.variable(id).ty.clone());
                let to = self.code.slot_of(id);
                self.code.emit(Op::Copy { to, value: value.operand });
                value
            }
            Location::Field { receiver: Some(receiver), field, ty } => {
                let (field, value) = (self.field(*field), self.converted(value, ty.clone()));
                self.code.emit(Op::Store { object: receiver.operand, field, value: value.operand });
                value
            }
            Location::Field { receiver: None, .. } => value,
            Location::Element { receiver, indices } => {
                let args = [indices, std::slice::from_ref(&value)].concat();
                self.call_on(receiver, calls::ASSIGNMENT, &args);
                value
            }
        }
    }
}
