//! The declarations that the analysis can see, in this file and in others.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;
use syntax::x10::SyntaxKind::{self, *};
use syntax::x10::SyntaxNode;
use syntax::x10::ast::{self, AstNode};

use super::facts::{Facts, Words};
use crate::x10::semantics::Meaning;
use crate::x10::{Semantics, Snapshot};

/// A chain of superclasses is followed this far, since broken code may have a cycle.
const MAX_SUPERCLASSES: usize = 16;

pub(super) struct World<'a> {
    pub(super) snapshot: &'a Snapshot,
    pub(super) semantics: Semantics<'a>,
    /// The names of everything that may involve clocks.
    pub(super) words: &'a Words,
    pub(super) is_strict: bool,
    facts: Memo<SyntaxNode, Rc<Facts>>,
    classes: Memo<(SyntaxNode, Vec<String>), Option<SyntaxNode>>,
    superclasses: Memo<SyntaxNode, Option<SyntaxNode>>,
    members: Memo<SyntaxNode, Rc<Members>>,
    /// The declarations whose text an analysis has relied on.
    pub(super) consulted: RefCell<FxHashSet<SyntaxNode>>,
}

type Memo<K, V> = RefCell<FxHashMap<K, V>>;

/// A class's own declarations by name. Constructors are `this`, and application is `()`.
type Members = FxHashMap<String, Vec<SyntaxNode>>;

impl<'a> World<'a> {
    pub(super) fn new(snapshot: &'a Snapshot, words: &'a Words) -> Self {
        let (facts, classes, superclasses, members, consulted) = Default::default();
        let (semantics, is_strict) = (snapshot.semantics(), snapshot.is_strict());
        Self {
            snapshot,
            semantics,
            words,
            is_strict,
            facts,
            classes,
            superclasses,
            members,
            consulted,
        }
    }

    pub(super) fn is_followed(&self, declaration: &SyntaxNode) -> bool {
        self.snapshot.is_followed(&self.semantics.file_of(declaration))
    }

    pub(super) fn facts(&self, node: &SyntaxNode) -> Rc<Facts> {
        let mut known = self.facts.borrow_mut();
        known.entry(node.clone()).or_insert_with(|| Rc::new(Facts::of(&node.green()))).clone()
    }

    pub(super) fn involves_clocks(&self, node: &SyntaxNode) -> bool {
        self.facts(node).involves(self.words)
    }

    pub(super) fn class(&self, from: &SyntaxNode, path: Vec<String>) -> Option<SyntaxNode> {
        let scope =
            from.ancestors().find(|it| matches!(it.kind(), Block | ClassDecl | SourceFile))?;
        let mut known = self.classes.borrow_mut();
        known
            .entry((scope, path))
            .or_insert_with_key(|(_, path)| {
                self.resolve(from, path).filter(|it| self.is_followed(it))
            })
            .clone()
    }

    fn resolve(&self, from: &SyntaxNode, path: &[String]) -> Option<SyntaxNode> {
        let (first, rest) = path.split_first()?;
        let semantics = &self.semantics;
        let file = semantics.file_of(from);
        let start = semantics.type_in_scope(from, first);
        let start = start.map_or_else(|| Meaning::Package(first.into()), Meaning::Type);
        let meaning =
            rest.iter().try_fold(start, |outer, name| semantics.type_inside(&file, outer, name))?;
        Some(semantics.class_of(&meaning)?.node)
    }

    pub(super) fn class_of(&self, ty: &ast::NamedType) -> Option<SyntaxNode> {
        self.class(ty.syntax(), path_of(ty))
    }

    /// Whether `path` means X10's own `Clock`, and not a class of the program with that name.
    pub(super) fn is_clock(&self, from: &SyntaxNode, path: &[String]) -> bool {
        match path {
            [name] if name == "Clock" => self.class(from, path.to_vec()).is_none_or(|class| {
                let file = class.ancestors().last().and_then(ast::SourceFile::cast);
                file.and_then(|it| it.package()?.path())
                    .is_some_and(|it| it.syntax().text() == "x10.lang")
            }),
            _ => path == ["x10", "lang", "Clock"],
        }
    }

    /// `class` is a class declaration, or a `new` with a body.
    pub(super) fn superclass(&self, class: &SyntaxNode) -> Option<SyntaxNode> {
        let find = |class: &SyntaxNode| {
            let holder = class.children().find(|it| it.kind() == ExtendsClause);
            let holder = holder.or_else(|| (class.kind() == NewExpr).then(|| class.clone()))?;
            self.class_of(&holder.children().find_map(ast::NamedType::cast)?)
        };
        self.superclasses.borrow_mut().entry(class.clone()).or_insert_with_key(find).clone()
    }

    /// The class and its superclasses.
    pub(super) fn lineage(&self, class: &SyntaxNode) -> impl Iterator<Item = SyntaxNode> {
        std::iter::successors(Some(class.clone()), |it| self.superclass(it)).take(MAX_SUPERCLASSES)
    }

    /// The field or property of that name, inherited ones included.
    pub(super) fn field(&self, class: &SyntaxNode, name: &str) -> Option<SyntaxNode> {
        self.find(class, name, |named| named.iter().find(|it| is_variable(it.kind())).cloned())
    }

    /// The methods of that name and arity, in the nearest class that has any.
    pub(super) fn methods(
        &self,
        class: &SyntaxNode,
        name: &str,
        arity: usize,
    ) -> Vec<ast::Callable> {
        let found = self.find(class, name, |named| {
            let callables = named.iter().cloned().filter_map(ast::Callable::cast);
            let fitting: Vec<_> = callables.filter(|it| it.params().count() == arity).collect();
            Some(fitting).filter(|it| !it.is_empty())
        });
        found.unwrap_or_default()
    }

    fn find<T>(
        &self,
        class: &SyntaxNode,
        name: &str,
        pick: impl Fn(&[SyntaxNode]) -> Option<T>,
    ) -> Option<T> {
        let inherited = if name == CONSTRUCTOR { 1 } else { MAX_SUPERCLASSES };
        self.lineage(class).take(inherited).find_map(|class| {
            let members =
                self.members.borrow_mut().entry(class).or_insert_with_key(members).clone();
            let named = members.get(name)?;
            self.consulted.borrow_mut().extend(named.iter().cloned());
            pick(named)
        })
    }
}

pub(super) const CONSTRUCTOR: &str = "this";
pub(super) const APPLICATION: &str = "()";
pub(super) const ASSIGNMENT: &str = "()=";

fn is_variable(kind: SyntaxKind) -> bool {
    matches!(kind, Declarator | Param)
}

fn members(class: &SyntaxNode) -> Rc<Members> {
    let mut members = Members::default();
    let mut add = |name: Option<String>, node: SyntaxNode| {
        members.entry(name.unwrap_or_default()).or_default().push(node);
    };
    properties(class).for_each(|it| add(name_of(&it), it));
    for member in body_members(class) {
        match member.kind() {
            FieldDecl => declarators(&member).for_each(|it| add(name_of(&it), it)),
            MethodDecl => add(name_of(&member), member),
            ConstructorDecl => add(Some(CONSTRUCTOR.into()), member),
            _ => add(ast::OperatorDecl::cast(member.clone()).map(|it| it.symbol()), member),
        }
    }
    Rc::new(members)
}

pub(super) fn body_members(class: &SyntaxNode) -> impl Iterator<Item = SyntaxNode> + use<> {
    class.children().filter(|it| it.kind() == ClassBody).flat_map(|body| body.children())
}

pub(super) fn properties(class: &SyntaxNode) -> impl Iterator<Item = SyntaxNode> + use<> {
    class.children().filter(|it| it.kind() == ParamList).flat_map(|list| list.children())
}

pub(super) fn declarators(declaration: &SyntaxNode) -> impl Iterator<Item = SyntaxNode> + use<> {
    declaration.children().filter(|it| it.kind() == Declarator)
}

/// Whether a node is in the file with this root, and not in one that a call has led to.
pub(super) fn is_in_tree(node: &SyntaxNode, root: &SyntaxNode) -> bool {
    node.ancestors().last().as_ref() == Some(root)
}

/// The classes around a node, the innermost first.
pub(super) fn classes_around(node: &SyntaxNode) -> impl Iterator<Item = SyntaxNode> + use<> {
    node.ancestors().filter(|it| it.kind() == ClassBody).filter_map(|body| body.parent())
}

pub(super) fn name_of(declaration: &SyntaxNode) -> Option<String> {
    declaration.children().find_map(ast::Name::cast).map(|name| name.text())
}

pub(super) fn path_of(ty: &ast::NamedType) -> Vec<String> {
    ty.segments().map(|it| ast::unquoted(it.text()).to_owned()).collect()
}

pub(super) fn has_modifier(declaration: &SyntaxNode, keyword: SyntaxKind) -> bool {
    declaration.children().find_map(ast::Modifiers::cast).is_some_and(|it| it.has(keyword))
}

/// Whether a declarator or parameter is a `var`.
pub(super) fn is_mutable(variable: &SyntaxNode) -> bool {
    let holder =
        if variable.kind() == Declarator { variable.parent() } else { Some(variable.clone()) };
    holder.is_some_and(|it| it.green().children().any(|child| child.kind() == VarKw.into()))
}

/// The text of a node of one token, such as a name or a literal.
pub(super) fn word(leaf: &SyntaxNode) -> SmolStr {
    let green = leaf.green();
    let token = green.children().find_map(|it| it.into_token());
    token.map(|it| it.text().into()).unwrap_or_default()
}

/// A node's text without its layout and comments.
pub(super) fn spelling(node: &SyntaxNode) -> String {
    let tokens = node.descendants_with_tokens().filter_map(|it| it.into_token());
    tokens.filter(|it| !it.kind().is_trivia()).fold(String::new(), |text, it| text + it.text())
}
