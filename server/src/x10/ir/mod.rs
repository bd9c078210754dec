//! The resolved IR. Locals are slots, calls name their targets, control flow is jumps, and there
//! are no positions: white space, comments and edits of other routines leave a [`Body`] equal.

mod lower;
mod positions;

use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::FxBuildHasher;
use salsa::Database;
use smallvec::SmallVec;
use smol_str::SmolStr;

pub(crate) use self::lower::result_type;
pub(crate) use self::positions::{Definition, Receiver, SourceMap, body_map, source_map};
use super::items::{Item, ItemKind, Traits};
use super::library::{self, ClockOperation, Intrinsic};
use super::resolve::{self, Ty};

/// The code of a routine.
#[salsa::tracked(returns(deref))]
pub(crate) fn body(db: &dyn Database, routine: Item) -> Arc<Body> {
    // An editor is about to need the source map of what was edited, so one pass makes both.
    // A class's text changes with each of its members, and its implicit constructor does not.
    if routine.kind(db) != ItemKind::Class && routine.is_edited(db) {
        positions::mapped_body(db, routine).body.clone()
    } else {
        lower::lower(db, routine).body
    }
}

/// Whether it is a `val` whose initializer gives every object the same plain number or truth.
#[salsa::tracked(returns(copy))]
pub(crate) fn is_constant_field(db: &dyn Database, field: Item) -> bool {
    let is_plain = |it: &Instruction| {
        matches!(
            it.op,
            Op::Return(_)
                | Op::Binary { .. }
                | Op::Convert { .. }
                | Op::Load { .. }
                | Op::LoadStatic { .. }
        )
    };
    let is_initialized = field.kind(db) == ItemKind::Field
        && field.traits(db) & (Traits::DEFINED | Traits::MUTABLE) == Traits::DEFINED;
    is_initialized
        && body(db, field).functions.first().is_some_and(|it| it.code.iter().all(is_plain))
}

/// The fields of a class's objects that hold a clock.
#[salsa::tracked]
pub(crate) fn clock_fields(db: &dyn Database, class: Item) -> Vec<Item> {
    let mut fields = resolve::all_members(db, class);
    fields.retain(|&it| {
        matches!(it.kind(db), ItemKind::Field | ItemKind::Property)
            && !it.is(db, Traits::STATIC)
            && result_type(db, it).class() == Some(library::known(db).clock)
    });
    fields
}

#[derive(Default, PartialEq, Eq)]
pub(crate) struct Body {
    /// The routine itself, and then its closures and activities.
    pub(crate) functions: Vec<Function>,
    pub(crate) variables: Vec<Variable>,
    /// Its string literals.
    pub(crate) texts: Vec<SmolStr>,
    /// `static def main`, which starts with no clock.
    pub(crate) is_main: bool,
    /// A syntax error leaves its structure in doubt, so it has no instructions.
    pub(crate) is_broken: bool,
}

#[derive(Default, PartialEq, Eq)]
pub(crate) struct Function {
    pub(crate) code: Vec<Instruction>,
    /// The first is the whole function.
    pub(crate) regions: Vec<Region>,
    /// `this` comes first, if there is one.
    pub(crate) parameters: Vec<VariableId>,
    pub(crate) captures: Vec<Capture>,
    pub(crate) slot_count: u32,
    pub(crate) is_closure: bool,
}

/// A variable of an enclosing function that this one uses.
#[derive(PartialEq, Eq)]
pub(crate) struct Capture {
    pub(crate) variable: VariableId,
    pub(crate) outer: Slot,
    pub(crate) inner: Slot,
}

/// Code with one way in, which the analysis can pass over if it leaves clocks alone: a loop, a
/// conditional, or a function.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Region {
    pub(crate) start: Address,
    pub(crate) end: Address,
    /// How many blocks are open around it.
    pub(crate) depth: u32,
    pub(crate) parent: RegionId,
}

#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Variable {
    pub(crate) name: SmolStr,
    pub(crate) ty: Ty,
    pub(crate) function: FunctionId,
    pub(crate) slot: Slot,
    /// The variable before it among those in scope.
    pub(crate) previous: Option<VariableId>,
    /// It is assigned after its declaration, so activities share it and do not copy it.
    pub(crate) is_mutable: bool,
}

/// The name of the variable that holds the receiver.
pub(crate) const THIS: &str = "this";
/// The name of the one that holds the clock of a `clocked finish`. No program can spell it.
pub(crate) const IMPLICIT_CLOCK: &str = "`clocked finish`";

macro_rules! indices {
    ($($(#[$doc:meta])* $name:ident,)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $name(pub(crate) u32);

        impl $name {
            pub(crate) fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

indices! {
    /// An expression or a statement, in the order of the text. The source map finds it.
    Site,
    Slot,
    Address,
    FunctionId,
    RegionId,
    VariableId,
}

#[derive(PartialEq, Eq)]
pub(crate) struct Instruction {
    pub(crate) op: Op,
    pub(crate) site: Site,
    /// The latest of the variables in scope.
    pub(crate) scope: Option<VariableId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Operand {
    Slot(Slot),
    Null,
    Bool(bool),
    /// Also a character.
    Int(i64),
    /// The bits of an `f64`.
    Real(u64),
    Text(TextId),
}

/// Stands for a string by its hash.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct TextId(pub(crate) u64);

impl TextId {
    pub(crate) fn of(text: &str) -> Self {
        Self(FxBuildHasher.hash_one(text))
    }
}

#[derive(PartialEq, Eq)]
pub(crate) enum Op {
    /// Gives a variable its first value.
    Declare {
        variable: VariableId,
        to: Slot,
        value: Operand,
    },
    Copy {
        to: Slot,
        value: Operand,
    },
    Not {
        to: Slot,
        value: Operand,
    },
    Binary {
        to: Slot,
        operator: Operator,
        sort: Sort,
        left: Operand,
        right: Operand,
    },
    Convert {
        to: Slot,
        sort: Sort,
        value: Operand,
    },
    /// `class` is `None` for a type that is not known.
    InstanceOf {
        to: Slot,
        value: Operand,
        class: Option<Item>,
    },
    Load {
        to: Slot,
        object: Operand,
        field: Field,
    },
    Store {
        object: Operand,
        field: Field,
        value: Operand,
    },
    LoadStatic {
        to: Slot,
        field: Item,
        has_initializer: bool,
    },
    New {
        to: Slot,
        class: Item,
    },
    Closure {
        to: Slot,
        function: FunctionId,
    },
    Call(Box<Call>),

    Jump(Address),
    /// Goes to `target` if the condition is `when`. `region` is the innermost one around it.
    Branch {
        condition: Operand,
        when: bool,
        target: Address,
        role: Role,
        region: RegionId,
    },
    Enter(Block),
    /// Closes blocks until `depth` are left, and jumps.
    Leave {
        depth: u32,
        target: Address,
    },
    /// Begins the next round of the innermost loop.
    Repeat(Address),
    /// Ends a `finally`, or follows a `Join`: goes on with whatever left the block.
    Proceed,
    Return(Operand),
    Throw(Operand),

    Spawn(Box<Spawn>),
    /// Drops the clock of a `clocked finish`, and waits for the activities of the `finish`.
    Join {
        implicit_clock: Option<Slot>,
    },
    /// Inside an atomic block: if the condition is false, waits and begins again at `retry`.
    When {
        condition: Operand,
        retry: Address,
    },
    /// A `clocked async` has no `clocked finish`. `finish` is a plain one around it.
    NoImplicitClock {
        finish: Option<Site>,
    },
    /// A statement with a syntax error, which mentions these variables.
    Unreadable(Box<[Operand]>),
    /// A place at which the editor shows the state.
    Observe,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Field {
    pub(crate) item: Item,
    pub(crate) is_mutable: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    ShiftLeft,
    ShiftRight,
    ShiftRightUnsigned,
    And,
    Or,
    Xor,
    Equal,
    Less,
    /// One that only programs give a meaning.
    Other,
}

/// What the declared types say of a value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sort {
    Unknown,
    Boolean,
    /// Of 32 bits.
    Int,
    Long,
    Real,
    Text,
    Object,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// Part of a loop's condition. The loop goes on if the tested value is `stays`.
    LoopTest {
        stays: bool,
    },
    /// Part of an `if` whose branch jumps away if the tested value is `leaves`.
    Exit {
        leaves: bool,
    },
    Plain,
}

#[derive(PartialEq, Eq)]
pub(crate) enum Block {
    /// A counted loop has an index or an update, and so an end of its own.
    Loop {
        region: RegionId,
        is_counted: bool,
    },
    Try {
        exception: Slot,
        handler: Address,
    },
    Finally {
        handler: Address,
    },
    Finish {
        is_clocked: bool,
        join: Address,
    },
    Atomic,
    /// The code inside sees copies of what these slots refer to.
    At {
        place: Operand,
        copied: Box<[Slot]>,
    },
}

#[derive(PartialEq, Eq)]
pub(crate) struct Call {
    pub(crate) to: Slot,
    pub(crate) callee: Callee,
    /// The receiver comes first.
    pub(crate) args: SmallVec<[Operand; 3]>,
    /// That of the result, or of the element that is stored.
    pub(crate) sort: Sort,
}

#[derive(PartialEq, Eq)]
pub(crate) enum Callee {
    Direct(Item),
    Intrinsic(Intrinsic, Item),
    /// The receiver's class decides. The method is the one that its declared type has.
    Virtual(Item),
    /// The first argument is a function.
    Closure,
    /// The receiver's type is not known.
    Named(SmolStr),
    /// One of these overloads.
    Ambiguous(Box<[Item]>),
    /// Code that the analysis does not have.
    External {
        name: SmolStr,
        is_library: bool,
    },
}

#[derive(PartialEq, Eq)]
pub(crate) struct Spawn {
    pub(crate) function: FunctionId,
    pub(crate) clocks: Box<[(Operand, Site)]>,
    /// Whether a `finish` waits for it.
    pub(crate) is_counted: bool,
}

impl Body {
    pub(crate) fn function(&self, id: FunctionId) -> &Function {
        &self.functions[id.index()]
    }

    pub(crate) fn variable(&self, id: VariableId) -> &Variable {
        &self.variables[id.index()]
    }

    /// The latest first.
    pub(crate) fn in_scope(&self, scope: Option<VariableId>) -> impl Iterator<Item = VariableId> {
        std::iter::successors(scope, |&id| self.variable(id).previous)
    }

    /// Where a function keeps a variable, if it uses that.
    pub(crate) fn slot_in(&self, function: FunctionId, id: VariableId) -> Option<Slot> {
        let variable = self.variable(id);
        let captured = || self.function(function).captures.iter().find(|it| it.variable == id);
        if variable.function == function {
            Some(variable.slot)
        } else {
            captured().map(|it| it.inner)
        }
    }
}

impl Op {
    pub(crate) fn clock_operation(&self) -> Option<ClockOperation> {
        match self {
            Self::Call(call) if let Callee::Intrinsic(Intrinsic::Clock(it), _) = call.callee => {
                Some(it)
            }
            _ => None,
        }
    }

    /// The slot that it writes.
    pub(crate) fn target(&self) -> Option<Slot> {
        use Op::*;
        match self {
            Declare { to, .. } | Copy { to, .. } | Not { to, .. } | Binary { to, .. } => Some(*to),
            Convert { to, .. } | InstanceOf { to, .. } | Load { to, .. } => Some(*to),
            LoadStatic { to, .. } | New { to, .. } | Closure { to, .. } => Some(*to),
            Call(call) => Some(call.to),
            _ => None,
        }
    }

    /// The operands through which it may reach an object.
    pub(crate) fn references(&self) -> SmallVec<[Operand; 3]> {
        use Op::*;
        match self {
            Declare { value, .. } | Copy { value, .. } | Load { object: value, .. } => {
                smallvec::smallvec![*value]
            }
            Store { object, value, .. } => smallvec::smallvec![*object, *value],
            Call(call) => call.args.clone(),
            _ => SmallVec::new(),
        }
    }
}
