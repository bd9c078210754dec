//! From syntax to the IR, in one pass that also resolves names and finds evident types.

mod builder;
mod calls;
mod concurrency;
mod constraints;
mod expressions;
mod half_typed;
mod literals;
mod loops;
mod names;
mod objects;
mod operators;
mod statements;

use std::borrow::Borrow;
use std::sync::Arc;

use rowan::{TextRange, TextSize};
use rustc_hash::FxHashMap;
use salsa::Database;
use smol_str::SmolStr;
use syntax::x10::SyntaxKind;
use syntax::x10::SyntaxNode;
use syntax::x10::ast::{self, AstNode};

use self::builder::{Builder, Label};
use super::positions::VariableSource;
use super::*;
use crate::base::with_stack;
use crate::x10::items::{ItemKind, ItemSyntax, Traits, TypeRef, declared_name};
use crate::x10::library::{self, Known};
use crate::x10::resolve::{Scope, common_type, signature};

pub(super) struct Lowered {
    pub(super) body: Arc<Body>,
    /// Empty unless it was asked for.
    pub(super) map: SourceMap,
    result: Ty,
    captures: FxHashMap<Item, Vec<Captured>>,
}

/// A variable that a local class uses. The class's objects hold it as a field.
#[derive(Clone, PartialEq, Eq)]
struct Captured {
    name: SmolStr,
    ty: Ty,
    variable: VariableId,
}

/// What an expression has computed.
#[derive(Clone)]
struct Typed {
    operand: Operand,
    ty: Ty,
}

struct Lowerer<'db> {
    db: &'db dyn Database,
    item: Item,
    known: &'db Known,
    types: Scope<'db>,
    code: Builder,
    /// `None` unless a source map is wanted.
    map: Option<SourceMap>,
    sites: u32,
    errors: &'db [TextRange],
    /// How many of the errors are in statements that could be left out.
    errors_passed_over: usize,
    /// What the innermost closure, or else the routine, has returned so far.
    results: Vec<Ty>,
    /// What a `break` or a `continue` can lead to, the innermost last.
    exits: Vec<Exit>,
    /// The `finish` statements around the code.
    finishes: Vec<Site>,
    /// In a constraint, the type of `self`.
    constrained: Option<Ty>,
    captures: FxHashMap<Item, Vec<Captured>>,
}

struct Exit {
    label: Option<SmolStr>,
    /// Each with the number of blocks that are open there.
    on_break: (Label, u32),
    on_continue: Option<(Label, u32)>,
    /// False for a labelled statement that is no loop.
    takes_plain_break: bool,
}

/// The code, without a half-typed line and without a source map. Lowering may itself ask for this,
/// so it goes through no query of the source map.
pub(super) fn lower(db: &dyn Database, item: Item) -> Lowered {
    // A class has code of its own only in its constraints.
    let syntax = (item.kind(db) != ItemKind::Class).then(|| item.syntax(db).as_ref()).flatten();
    let mended = mended(db, item, || with_map(db, item, syntax).map);
    lower_syntax(db, item, mended.as_ref().or(syntax), false)
}

/// The routine without its half-typed line, if it has one. `written` is asked only if it may.
pub(super) fn mended<Map: Borrow<SourceMap>>(
    db: &dyn Database,
    item: Item,
    written: impl FnOnce() -> Map,
) -> Option<ItemSyntax> {
    let has_code = !item.is_type(db) && !item.is_model(db);
    let syntax = has_code.then(|| item.syntax(db).as_ref())??;
    half_typed::may_be_in(syntax).then(|| half_typed::left_out(syntax, written().borrow()))?
}

pub(super) fn with_map(db: &dyn Database, item: Item, syntax: Option<&ItemSyntax>) -> Lowered {
    lower_syntax(db, item, syntax, true)
}

fn lower_syntax(
    db: &dyn Database,
    item: Item,
    syntax: Option<&ItemSyntax>,
    wants_map: bool,
) -> Lowered {
    let mut lowerer = Lowerer {
        db,
        item,
        known: library::known_in(db, item.container(db)),
        types: Scope::of_code(db, item),
        code: Builder::default(),
        map: wants_map.then(SourceMap::default),
        sites: 0,
        errors: syntax.filter(|_| !item.is_type(db)).map_or(&[], |it| &it.errors),
        errors_passed_over: 0,
        results: Vec::new(),
        exits: Vec::new(),
        finishes: Vec::new(),
        constrained: None,
        captures: FxHashMap::default(),
    };
    let root = syntax.map(ItemSyntax::root);
    with_stack(|| lowerer.routine(root.as_ref()));

    let mut body = std::mem::take(&mut lowerer.code.body);
    body.is_main = item.name(db) == "main" && item.is(db, Traits::STATIC);
    let result = lowerer.result();
    let is_broken = lowerer.errors_passed_over < lowerer.errors.len();
    if let Some(root) = root.filter(|_| wants_map) {
        // Constraints see the body's variables, but add nothing to the body.
        lowerer.code.body.variables = body.variables.clone();
        with_stack(|| lowerer.constraints(&root));
    }
    let body = if is_broken { Body { is_broken, ..Body::default() } } else { body };

    let Lowerer { map, captures, .. } = lowerer;
    let mut map = map.unwrap_or_default();
    map.names.sort_by_key(|(range, _)| range.start());
    Lowered { body: Arc::new(body), map, result, captures }
}

/// The type of a field, or of a method's result, in terms of the type parameters around it.
pub(crate) fn result_type(db: &dyn Database, member: Item) -> Ty {
    match &signature(db, member).result {
        Some(declared) => declared.clone(),
        // The code of a local class depends on that of its owner, which may be asking.
        None if member.owner(db).is_some() => Ty::Unknown,
        None => inferred_type(db, member).clone(),
    }
}

#[salsa::tracked(cycle_result = no_type)]
fn inferred_type(db: &dyn Database, member: Item) -> Ty {
    fn returns_value(node: &rowan::GreenNodeData) -> bool {
        let mut children = node.children().filter_map(|child| child.into_node());
        match node.kind().into() {
            SyntaxKind::ReturnStmt => children.next().is_some(),
            SyntaxKind::ClosureExpr | SyntaxKind::ClassBody => false,
            _ => children.any(returns_value),
        }
    }
    let block = member.syntax(db).as_ref().and_then(|it| ast::Callable::cast(it.root())?.block());
    match block {
        Some(block) if !returns_value(&block.syntax().green()) => Ty::Void,
        _ => lower(db, member).result,
    }
}

fn no_type(_: &dyn Database, _: salsa::Id, _: Item) -> Ty {
    Ty::Unknown
}

#[salsa::tracked]
fn captures(db: &dyn Database, owner: Item) -> FxHashMap<Item, Vec<Captured>> {
    lower(db, owner).captures
}

impl Lowerer<'_> {
    fn routine(&mut self, node: Option<&SyntaxNode>) {
        let (db, item) = (self.db, self.item);
        db.unwind_if_revision_cancelled();
        let (kind, whole) = (item.kind(db), node.map(SyntaxNode::text_range).unwrap_or_default());
        self.mark_range(node.map_or(SyntaxKind::ClassDecl, SyntaxNode::kind), whole);
        self.code.begin_function(false);
        let class = if kind == ItemKind::Class { Some(item) } else { item.class(db) };
        if let Some(class) = class.filter(|_| kind == ItemKind::Class || !item.is_static(db)) {
            let this =
                self.variable(THIS.into(), None, Ty::inside(db, class), false, whole.start());
            self.code.add_parameter(this);
        }
        let callable = node.cloned().and_then(ast::Callable::cast);
        match (kind, &callable) {
            (ItemKind::Class, _) => self.implicit_constructor(),
            (_, Some(callable)) => self.method(callable),
            _ => self.returning(node.and_then(|it| it.children().find_map(ast::Expr::cast))),
        }
        self.code.site = Site::default();
        self.code.end_function();
        self.close_scope(None, whole.end());
    }

    fn method(&mut self, method: &ast::Callable) {
        self.parameters(method);
        if self.item.is(self.db, Traits::ATOMIC) {
            self.code.enter(Block::Atomic);
        }
        if self.item.kind(self.db) == ItemKind::Constructor {
            return self.constructor(method);
        }
        self.callable_body(method);
    }

    fn parameters(&mut self, callable: &ast::Callable) -> Vec<Ty> {
        let start = callable.syntax().text_range().start();
        callable.params().map(|param| self.parameter(&param, start)).collect()
    }

    fn parameter(&mut self, param: &ast::Param, visible_from: TextSize) -> Ty {
        let ty = self.types.ty(&TypeRef::inside(param.syntax()));
        let name = param.name().map(|it| it.syntax().clone());
        let text = name.as_ref().map(declared_name).unwrap_or_default();
        let id = self.variable(text, name.as_ref(), ty.clone(), param.is_var(), visible_from);
        self.code.add_parameter(id);
        let point = Operand::Slot(self.code.slot_of(id));
        self.coordinates(param.pattern(), point);
        ty
    }

    fn callable_body(&mut self, callable: &ast::Callable) {
        match callable.block() {
            Some(block) => self.valued_block(&block, Self::give_back),
            None => self.returning(callable.value()),
        }
    }

    fn returning(&mut self, value: Option<ast::Expr>) {
        let value = self.optional(value);
        self.give_back(value);
    }

    fn give_back(&mut self, value: Typed) {
        self.results.push(value.ty);
        self.code.emit(Op::Return(value.operand));
    }

    fn result(&self) -> Ty {
        if self.results.is_empty() { Ty::Void } else { common_type(self.db, &self.results) }
    }

    /// Lowers code that no jump leaves, as a function of its own. Gives it with its result.
    fn nested(
        &mut self,
        node: &SyntaxNode,
        is_closure: bool,
        lower: impl FnOnce(&mut Self),
    ) -> (FunctionId, Ty) {
        let (site, scope) = (self.code.site, self.code.scope);
        let exits = std::mem::take(&mut self.exits);
        let results = std::mem::take(&mut self.results);
        let id = self.code.begin_function(is_closure);
        lower(self);
        self.code.site = site;
        self.code.end_function();
        self.close_scope(scope, node.text_range().end());
        let result = self.result();
        (self.exits, self.results) = (exits, results);
        (id, result)
    }

    /// Makes `node` the site of the next instructions.
    fn mark(&mut self, node: &SyntaxNode) -> Site {
        self.mark_range(node.kind(), node.text_range())
    }

    fn mark_range(&mut self, kind: SyntaxKind, range: TextRange) -> Site {
        if let Some(map) = &mut self.map {
            map.sites.push((kind, range));
        }
        self.sites += 1;
        self.code.site = Site(self.sites - 1);
        self.code.site
    }

    fn observe(&mut self, offset: TextSize) {
        if !self.item.is_model(self.db) {
            let site = self.code.site;
            self.mark_range(SyntaxKind::End, TextRange::empty(offset));
            self.code.emit(Op::Observe);
            self.code.site = site;
        }
    }

    fn note_name(&mut self, range: TextRange, definition: Definition) {
        if let Some(map) = &mut self.map {
            map.names.push((range, definition));
        }
    }

    fn note_meaning(&mut self, node: &SyntaxNode, meaning: impl FnOnce() -> Receiver) {
        if let Some(map) = &mut self.map {
            map.meanings.push((node.text_range(), meaning()));
        }
    }

    /// `from` is where its scope begins.
    fn variable(
        &mut self,
        name: SmolStr,
        node: Option<&SyntaxNode>,
        ty: Ty,
        is_mutable: bool,
        from: TextSize,
    ) -> VariableId {
        let declared_at = node.map(SyntaxNode::text_range);
        if let Some(map) = &mut self.map {
            let visible_in = TextRange::empty(from);
            map.variables.push(VariableSource {
                name: name.clone(),
                ty: ty.clone(),
                declared_at,
                visible_in,
            });
        }
        let id = self.code.add_variable(name, ty, is_mutable);
        if let Some(range) = declared_at {
            self.note_name(range, Definition::Variable(self.item, id));
        }
        id
    }

    fn close_scope(&mut self, outer: Option<VariableId>, end: TextSize) {
        while let Some(id) = self.code.forget_variable(outer) {
            if let Some(map) = &mut self.map {
                let visible = &mut map.variables[id.index()].visible_in;
                *visible = visible.cover_offset(end);
            }
        }
    }

    /// The variables that `lower` declares go out of scope where `node` ends.
    fn scoped(&mut self, node: &SyntaxNode, lower: impl FnOnce(&mut Self)) {
        let outer = self.code.scope;
        lower(self);
        self.close_scope(outer, node.text_range().end());
    }

    fn sort(&self, ty: &Ty) -> Sort {
        let known = self.known;
        match *ty {
            Ty::Class(class, _) if class == known.int => Sort::Int,
            Ty::Class(class, _) if class == known.double || class == known.float => Sort::Real,
            Ty::Class(class, _) if class == known.boolean => Sort::Boolean,
            Ty::Class(class, _) if class == known.string => Sort::Text,
            Ty::Class(class, _) if known.is_primitive(class) => Sort::Long,
            Ty::Class(class, _) if class == known.any => Sort::Unknown,
            Ty::Class(..) | Ty::Function(_) | Ty::Null => Sort::Object,
            _ => Sort::Unknown,
        }
    }
}

impl Typed {
    fn new(operand: Operand, ty: Ty) -> Self {
        Self { operand, ty }
    }

    fn untyped(operand: Operand) -> Self {
        Self::new(operand, Ty::Unknown)
    }
}
