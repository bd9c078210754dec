//! Names, fields and objects. Each instance has clocks of its own.

use syntax::x10::ast::{self, AstNode, Expr};
use syntax::x10::{SyntaxKind, SyntaxNode};

use super::path::{Flow, Path};
use super::terms::Term;
use super::values::{Object, Provenance, Scope, Value};
use super::world::{self, CONSTRUCTOR, classes_around, path_of, spelling};

impl Path<'_> {
    /// A variable, a field of an enclosing class, or a class.
    pub(super) fn named(&mut self, node: &SyntaxNode, name: &str) -> Value {
        if let Some(value) = self.variable(name) {
            return value;
        }
        match self.field_owner(node, name) {
            Some(object) => self.field(object, name),
            None => name
                .starts_with(char::is_uppercase)
                .then(|| self.class_named(node, vec![name.to_owned()]))
                .flatten()
                .unwrap_or_else(|| Value::Term(self.symbols.applied(name, Vec::new()).into())),
        }
    }

    fn class_named(&self, node: &SyntaxNode, path: Vec<String>) -> Option<Value> {
        if self.world.is_clock(node, &path) {
            return Some(Value::ClockClass);
        }
        path.last().filter(|it| it.starts_with(char::is_uppercase))?;
        self.world.class(node, path).map(Value::Class)
    }

    pub(super) fn member(
        &mut self,
        node: &SyntaxNode,
        receiver: &Value,
        name: &str,
    ) -> Flow<Value> {
        Ok(match receiver {
            Value::Object(object) => {
                let class = &self.objects[*object].class;
                // A property method needs no parentheses.
                if self.world.field(class, name).is_none() && self.has_method(class, name, 0) {
                    return self.send(node, receiver.clone(), None, name, Vec::new());
                }
                self.field(*object, name)
            }
            Value::Class(class) if self.world.field(class, name).is_some() => {
                let statics = self.given_object(class);
                self.field(statics, name)
            }
            Value::Rail(rail) if name == "size" => Value::Int(self.rails[*rail].len() as i64),
            Value::Opaque => Value::Opaque,
            Value::Plain | Value::Term(_) | Value::Class(_) if self.world.words.contains(name) => {
                let path = spelling(node).split('.').map(Into::into).collect();
                self.class_named(node, path).unwrap_or(Value::Opaque)
            }
            _ => {
                let Term { exact, likely } = self.term(receiver);
                let mut field_of = |owner| self.symbols.applied(name, vec![owner]);
                Value::Term(Term { exact: field_of(exact), likely: field_of(likely) })
            }
        })
    }

    /// The classes around `node`, each with the object that an unqualified name refers to.
    pub(super) fn receivers(&mut self, node: &SyntaxNode) -> Vec<(SyntaxNode, usize)> {
        let mut next = self.scope.this;
        let receiver = |class: SyntaxNode| {
            let object = next.unwrap_or_else(|| self.given_object(&class));
            next = self.objects[object].outer.this;
            (class, object)
        };
        classes_around(node).map(receiver).collect()
    }

    pub(super) fn field_owner(&mut self, node: &SyntaxNode, name: &str) -> Option<usize> {
        let receivers = self.receivers(node);
        receivers
            .into_iter()
            .find(|(class, _)| self.world.field(class, name).is_some())
            .map(|it| it.1)
    }

    fn field(&mut self, object: usize, name: &str) -> Value {
        let Some(field) = self.world.field(&self.objects[object].class, name) else {
            return Value::Plain;
        };
        let value = match self.objects[object].fields.get(name) {
            Some(value) => value.clone(),
            None => self.unwritten_field(object, &field, name),
        };
        // Other code may change a number at any time, but code that changes a clock is followed.
        if value.is_tracked() || !world::is_mutable(&field) {
            return value;
        }
        let likely = self.term(&value).likely;
        Value::Term(self.symbols.probably(likely))
    }

    fn unwritten_field(&mut self, object: usize, field: &SyntaxNode, name: &str) -> Value {
        let is_static =
            field.parent().is_some_and(|it| world::has_modifier(&it, SyntaxKind::StaticKw));
        let holder = classes_around(field)
            .next()
            .filter(|_| is_static)
            .map_or(object, |it| self.given_object(&it));
        if holder != object {
            return self.field(holder, name);
        }
        // An initializer that mentions its own field finds this.
        self.objects[object].fields.insert(name.into(), Value::Plain);
        let value = match self.objects[object].provenance {
            Provenance::Made => Value::Plain,
            _ => self.given(field, Some(object)),
        };
        let value = if value.is_plain() { Value::Term(self.term(&value)) } else { value };
        self.objects[object].fields.insert(name.into(), value.clone());
        value
    }

    pub(super) fn set_field(&mut self, object: usize, name: &str, value: Value) {
        self.store(&value);
        if let Value::Clock(clock) = value {
            self.clocks[clock.0].name.get_or_insert_with(|| name.into());
        }
        let value = if value.is_plain() { Value::Term(self.term(&value)) } else { value };
        self.objects[object].fields.insert(name.into(), value);
    }

    pub(super) fn store(&mut self, value: &Value) {
        self.expose(value);
        if let Value::Clock(clock) = value {
            self.clocks[clock.0].is_stored = true;
        }
    }

    pub(super) fn new_object(
        &mut self,
        class: &SyntaxNode,
        outer: Scope,
        provenance: Provenance,
    ) -> usize {
        let (class, fields) = (class.clone(), Default::default());
        self.objects.push(Object { class, fields, outer, provenance });
        self.objects.len() - 1
    }

    pub(super) fn construct(&mut self, new: &ast::NewExpr) -> Flow<Value> {
        let node = new.syntax();
        let arguments = self.arguments(new.args())?;
        if !self.matters(node) && !arguments.iter().any(Value::is_tracked) {
            return Ok(Value::Plain);
        }
        let named = new.ty().and_then(|it| self.world.class_of(&it));
        let Some(class) = new.body().map(|_| node.clone()).or(named) else {
            return self.construct_unknown(new, arguments);
        };
        self.instantiate(node, &class, arguments)
    }

    fn construct_unknown(&mut self, new: &ast::NewExpr, mut arguments: Vec<Value>) -> Flow<Value> {
        let node = new.syntax();
        let Some(ty) = new.ty() else { return Ok(Value::Opaque) };
        // A rail calls its initializer at once, and keeps only the results.
        if path_of(&ty) == ["Rail"]
            && let [_, initializer @ Value::Closure(_)] = &arguments[..]
        {
            let advances = self.current().advances;
            let element = self.apply(node, initializer.clone(), vec![Value::Plain])?;
            if self.current().advances > advances {
                self.script.counts.may_advance(self.current().number);
            }
            self.store(&element);
            if !element.is_tracked() {
                return Ok(self.any_of(&ty));
            }
            arguments.clear();
        }
        self.escape(node, &arguments);
        Ok(Some(self.any_of(&ty)).filter(Value::is_tracked).unwrap_or(Value::Opaque))
    }

    pub(super) fn instantiate(
        &mut self,
        node: &SyntaxNode,
        class: &SyntaxNode,
        arguments: Vec<Value>,
    ) -> Flow<Value> {
        if !self.matters(node) && !arguments.iter().any(Value::is_tracked) {
            return Ok(Value::Plain);
        }
        let is_inner = !world::has_modifier(class, SyntaxKind::StaticKw);
        let mut outer = Scope::default();
        match class.parent().map(|it| it.kind()) {
            Some(SyntaxKind::ClassBody) if is_inner => outer.this = self.scope.this,
            Some(SyntaxKind::ClassBody | SyntaxKind::SourceFile) => {}
            _ => {
                self.expose_captured(class);
                outer = self.scope.clone();
            }
        }
        let object = self.new_object(class, outer, Provenance::Made);
        self.initialize(node, object, class, arguments)?;
        Ok(Value::Object(object))
    }

    /// Runs the constructor of `class` that takes these arguments, after the field initializers.
    pub(super) fn initialize(
        &mut self,
        call: &SyntaxNode,
        object: usize,
        class: &SyntaxNode,
        arguments: Vec<Value>,
    ) -> Flow {
        let constructors = self.world.methods(class, CONSTRUCTOR, arguments.len());
        let constructors = self.applicable(constructors, &arguments);
        let first_call = constructors.first().and_then(|it| it.block()?.statements().next());
        let first_call = first_call.map(|it| spelling(it.syntax())).unwrap_or_default();
        let delegates = first_call.starts_with("this(");
        let inherited =
            if class.kind() == SyntaxKind::NewExpr { arguments.clone() } else { Vec::new() };
        let mut scope = self.objects[object].outer.clone();
        scope.this = Some(object);
        let followed = self.inline(call, class, scope.clone(), |path| {
            if let Some(parent) = path
                .world
                .superclass(class)
                .filter(|_| !delegates && !first_call.starts_with("super("))
            {
                path.initialize(call, object, &parent, inherited)?;
            }
            let fields = world::body_members(class)
                .filter(|it| it.kind() == SyntaxKind::FieldDecl && !delegates);
            let fields = fields.filter(|it| !world::has_modifier(it, SyntaxKind::StaticKw));
            for field in fields.flat_map(|it| world::declarators(&it)) {
                path.world.consulted.borrow_mut().insert(field.clone());
                if let (Some(name), Some(value)) =
                    (world::name_of(&field), field.children().find_map(Expr::cast))
                {
                    let value = path.value(&value)?;
                    path.set_field(object, &name, value);
                }
            }
            Ok(Value::Plain)
        });
        followed?;
        match &constructors[..] {
            [] => self.fill_properties(object, class, arguments),
            [constructor] => _ = self.invoke(call, constructor, scope, arguments)?,
            _ => {
                self.objects[object].provenance = Provenance::Unknown;
                let may_operate =
                    constructors.iter().any(|it| self.world.involves_clocks(it.syntax()));
                self.unknown_call(call, CONSTRUCTOR, &arguments, may_operate)?;
            }
        }
        Ok(())
    }

    /// `property(…)` in a constructor.
    pub(super) fn set_properties(&mut self, node: &SyntaxNode, values: Vec<Value>) {
        if let Some((class, object)) = self.receivers(node).into_iter().next() {
            self.fill_properties(object, &class, values);
        }
    }

    fn fill_properties(&mut self, object: usize, class: &SyntaxNode, values: Vec<Value>) {
        for (name, value) in
            world::properties(class).filter_map(|it| world::name_of(&it)).zip(values)
        {
            self.set_field(object, &name, value);
        }
    }
}
