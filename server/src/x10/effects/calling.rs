//! The call graph, against its arrows. Code can only reach a member by naming it or its class, so
//! the words of an unopened file tell which of its bodies are worth lowering at all.

use rustc_hash::FxHashMap;
use salsa::Database;
use smol_str::SmolStr;

use super::{node, routines_with_clocks};
use crate::x10::items::{Container, Item, ItemKind, Traits, routines, routines_using};
use crate::x10::source::Word;
use crate::x10::{File, Project};

/// The methods that X10 calls where no code names them.
const IMPLICIT: [&str; 6] = ["toString", "equals", "hashCode", "iterator", "hasNext", "next"];

/// The word that a caller of some routine must use.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Calling {
    /// In the code of the calling routine.
    Member(Word),
    /// The class of a constructor, anywhere in the caller's file.
    Constructor(Word),
    /// The class of an operator or an implicit method. Its objects may also come from elsewhere.
    Carrier(Word),
}

impl Calling {
    pub(super) fn of(db: &dyn Database, routine: Item) -> Self {
        let name = routine.name(db);
        let class = || Word::new(routine.class(db).unwrap_or(routine).name(db));
        let is_unnamed = |name: &SmolStr| {
            routine.traits(db).contains(Traits::OPERATOR) || IMPLICIT.contains(&&**name)
        };
        match routine.kind(db) {
            ItemKind::Class => Self::Constructor(Word::new(name)),
            ItemKind::Constructor => Self::Constructor(class()),
            _ if is_unnamed(name) => Self::Carrier(class()),
            _ => Self::Member(Word::new(name)),
        }
    }

    /// The routines of a file that may make such a call.
    fn suspects(self, db: &dyn Database, file: File) -> &[Item] {
        let (Self::Member(word) | Self::Constructor(word) | Self::Carrier(word)) = self;
        match self {
            _ if !file.source(db).may_use(word) => &[],
            Self::Member(_) => routines_using(db, Container::of_file(db, file), word),
            _ => routines(db, Container::of_file(db, file)),
        }
    }
}

/// By callee, the routines that make such a call.
#[salsa::tracked]
fn calls(db: &dyn Database, project: Project, calling: Calling) -> FxHashMap<Item, Vec<Item>> {
    let mut callers = FxHashMap::<_, Vec<_>>::default();
    let files = project.calling_files(db).as_ref().unwrap_or(project.files(db));
    for &caller in files.iter().flat_map(|&file| calling.suspects(db, file)) {
        let callees = node(db, caller).callees.iter().map(|it| it.0);
        let meant = callees.filter(|&it| Calling::of(db, it) == calling);
        meant.for_each(|it| callers.entry(it).or_default().push(caller));
    }
    callers
}

/// The other routines that may call this one: in its own file, and in the workspace.
#[salsa::tracked]
pub(crate) fn callers(db: &dyn Database, routine: Item) -> Vec<Item> {
    let home = routine.container(db).outermost(db);
    let elsewhere = calls(db, Project::get(db), Calling::of(db, routine)).get(&routine);
    let elsewhere = elsewhere.into_iter().flatten();
    let elsewhere = elsewhere.filter(|it| it.container(db).outermost(db) != home);
    let at_home = calls_at_home(db, home).get(&routine).into_iter().flatten();
    at_home.chain(elsewhere).copied().filter(|&caller| caller != routine).collect()
}

/// The workspace does not list an unsaved file.
#[salsa::tracked]
fn calls_at_home(db: &dyn Database, container: Container) -> FxHashMap<Item, Vec<Item>> {
    let mut callers = FxHashMap::<_, Vec<_>>::default();
    for &caller in routines_with_clocks(db, container) {
        node(db, caller)
            .callees
            .iter()
            .for_each(|it| callers.entry(it.0).or_default().push(caller));
    }
    callers
}
