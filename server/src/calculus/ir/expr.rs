//! Expressions. Each stands for one syntax node, and cloning one is cheap.

use std::sync::Arc;

use smallvec::SmallVec;

use super::{Callee, Name, Site, Unit};
use crate::base::common_ends;
use crate::machine::Mode;

pub(super) type Chunks = SmallVec<[Chunk; 1]>;
pub(super) type NameList = SmallVec<[Name; 4]>;

/// A name is `None` where the text lacks it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) enum Expr {
    /// An operand that the text lacks, such as an `else` arm. It alone has no syntax node.
    #[default]
    Missing,
    /// Text that did not parse.
    Garbage,
    /// A variable or a work step.
    Name {
        name: Name,
        is_slip: bool,
    },
    MakeClock,
    Resume(Option<Name>),
    Drop(Option<Name>),
    Next,
    /// Binds for the rest of its sequence. `let _` has no name.
    Let(Option<Name>, Arc<Expr>),
    Seq(Arc<Seq>),
    Async(Arc<Spawn>),
    Finish(Arc<Spawn>),
    Call(Arc<Call>),
    If(Arc<[Expr; 2]>),
    Loop(Arc<Loop>),
    Throw,
    /// The body, the `catch` block and the `finally` block.
    Try(Arc<[Expr; 3]>),
    Future(Arc<Spawn>),
    Force(Option<Name>),
    /// The root of a procedure's unit.
    Procedure(Arc<Procedure>),
    /// An activity's body or a definition, which is the root of that unit.
    Unit(Unit),
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Spawn {
    pub(crate) is_clocked: bool,
    pub(crate) clocks: NameList,
    /// The mode after each of `clocks`, up to the last that has one.
    pub(crate) modes: Box<[Option<Mode>]>,
    pub(crate) body: Expr,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Call {
    pub(crate) callee: Option<Callee>,
    /// `None` while the list is half typed.
    pub(crate) arguments: Option<NameList>,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Loop {
    /// The count of a `repeat`; a `while` has none.
    pub(crate) count: Option<u64>,
    pub(crate) body: Expr,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Procedure {
    pub(crate) callee: Option<Callee>,
    /// A parameter named `_` binds nothing.
    pub(crate) parameters: SmallVec<[Option<Name>; 4]>,
    pub(crate) body: Expr,
}

/// A flat sequence, in one chunk for each segment of its syntax node.
#[derive(Debug)]
pub(crate) struct Seq {
    pub(crate) chunks: Chunks,
    /// One of its parentheses is missing, so where it ends is a guess.
    pub(crate) is_unbalanced: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Chunk {
    pub(crate) items: Arc<[Expr]>,
    /// How many sites the sequence's elements take, up to the end of this chunk.
    pub(super) end: u32,
}

impl Expr {
    /// The expressions directly inside, unless this is a sequence.
    pub(crate) fn operands(&self) -> &[Expr] {
        match self {
            Self::Let(_, value) => std::slice::from_ref(value),
            Self::Async(spawn) | Self::Finish(spawn) | Self::Future(spawn) => {
                std::slice::from_ref(&spawn.body)
            }
            Self::If(arms) => &arms[..],
            Self::Try(blocks) => &blocks[..],
            Self::Loop(repeated) => std::slice::from_ref(&repeated.body),
            Self::Procedure(procedure) => std::slice::from_ref(&procedure.body),
            _ => &[],
        }
    }

    /// How many sites it takes in its unit.
    pub(crate) fn size(&self) -> u32 {
        1 + match self {
            Self::Seq(seq) => seq.start_of(seq.chunks.len()),
            _ => self.operands().iter().map(Self::size).sum(),
        }
    }

    /// Visits the expressions of a unit whose root this is, but not those of the units inside it.
    pub(crate) fn walk<'a>(&'a self, mut visit: impl FnMut(Site, &'a Expr)) {
        fn go<'a>(expr: &'a Expr, site: &mut Site, visit: &mut impl FnMut(Site, &'a Expr)) {
            visit(*site, expr);
            *site = site.after(1);
            match expr {
                Expr::Seq(seq) => seq.items().for_each(|item| go(item, site, visit)),
                _ => expr.operands().iter().for_each(|operand| go(operand, site, visit)),
            }
        }
        go(self, &mut { Site::ROOT }, &mut visit);
    }
}

impl Seq {
    pub(crate) fn items(&self) -> impl DoubleEndedIterator<Item = &Expr> {
        items(&self.chunks)
    }

    /// How many sites the elements before this chunk take.
    pub(super) fn start_of(&self, chunk: usize) -> u32 {
        self.chunks[..chunk].last().map_or(0, |previous| previous.end)
    }
}

fn items(chunks: &[Chunk]) -> impl DoubleEndedIterator<Item = &Expr> {
    chunks.iter().flat_map(|chunk| &chunk.items[..])
}

/// How the elements fall into chunks does not matter.
impl PartialEq for Seq {
    fn eq(&self, other: &Self) -> bool {
        let is_shared = |a: &Chunk, b: &Chunk| Arc::ptr_eq(&a.items, &b.items);
        let (front, back) = common_ends(&self.chunks, &other.chunks, is_shared);
        self.is_unbalanced == other.is_unbalanced
            && items(&self.chunks[front..self.chunks.len() - back])
                .eq(items(&other.chunks[front..other.chunks.len() - back]))
    }
}

impl Eq for Seq {}
