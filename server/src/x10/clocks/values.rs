//! What an expression may evaluate to, as far as clocks are concerned.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use syntax::x10::{SyntaxNode, ast};

use super::terms::Term;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct ClockId(pub(super) usize);

#[derive(Clone, Default)]
pub(super) enum Value {
    /// Nothing is known of it, and nothing suggests that it involves clocks.
    #[default]
    Plain,
    /// It may be any clock, or anything that operates on clocks.
    Opaque,
    Int(i64),
    Bool(bool),
    Null,
    /// A plain value that can be recognised when it is met again.
    Term(Term),
    Clock(ClockId),
    /// A clock, but which is not known.
    SomeClock,
    /// A rail, list or handle whose elements are known by their type only.
    Collection(Element),
    /// An index into the path's objects.
    Object(usize),
    /// An index into the path's rails.
    Rail(usize),
    Closure(Rc<(ast::Callable, Scope)>),
    /// A class of the program, named where a value could be.
    Class(SyntaxNode),
    ClockClass,
}

#[derive(Clone)]
pub(super) enum Element {
    Clock,
    Instance(SyntaxNode),
}

impl Value {
    pub(super) fn is_plain(&self) -> bool {
        matches!(self, Self::Plain | Self::Term(_))
    }

    pub(super) fn is_tracked(&self) -> bool {
        match self {
            Self::Opaque | Self::Clock(_) | Self::SomeClock | Self::Collection(_) => true,
            Self::Object(_) | Self::Rail(_) | Self::Closure(_) => true,
            Self::Plain | Self::Int(_) | Self::Bool(_) | Self::Null | Self::Term(_) => false,
            Self::Class(_) | Self::ClockClass => false,
        }
    }

    /// What is known of a variable that held this, once other code may have written it.
    pub(super) fn forgotten(&self) -> Self {
        if self.is_tracked() { Self::Opaque } else { Self::Plain }
    }
}

pub(super) struct Object {
    pub(super) class: SyntaxNode,
    pub(super) fields: IndexMap<String, Value, FxBuildHasher>,
    /// Where it was made, for a class that can see the variables there.
    pub(super) outer: Scope,
    pub(super) provenance: Provenance,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Provenance {
    Made,
    /// It existed before the path began, so its fields are known by their declarations only.
    Given,
    /// It may be any instance, so its fields may hold any clock.
    Unknown,
}

/// The local variables and the `this` at one point. Cloning it is cheap.
#[derive(Clone, Default)]
pub(super) struct Scope {
    innermost: Option<Rc<Variable>>,
    pub(super) this: Option<usize>,
}

pub(super) struct Variable {
    pub(super) name: String,
    /// An index into the path's cells.
    pub(super) cell: usize,
    pub(super) is_mutable: bool,
    outer: Option<Rc<Variable>>,
}

/// The name under which a scope holds the clock of a `clocked finish`. No variable can have it.
pub(super) const IMPLICIT_CLOCK: &str = "";

impl Scope {
    pub(super) fn bind(&mut self, name: String, cell: usize, is_mutable: bool) {
        self.innermost =
            Some(Rc::new(Variable { name, cell, is_mutable, outer: self.innermost.take() }));
    }

    /// The innermost first, hidden ones included.
    pub(super) fn variables(&self) -> impl Iterator<Item = &Variable> {
        std::iter::successors(self.innermost.as_deref(), |it| it.outer.as_deref())
    }

    pub(super) fn find(&self, name: &str) -> Option<&Variable> {
        self.variables().find(|variable| variable.name == name)
    }
}
