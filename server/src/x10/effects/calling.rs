//! The call graph, against its arrows. Code can only reach a member by naming it or its class, so
//! the words of an unopened file tell whether its bodies are worth lowering at all.

use rustc_hash::{FxHashMap, FxHashSet};
use salsa::Database;
use smol_str::SmolStr;

use super::{node, routines_with_clocks};
use crate::x10::items::{Container, Item, ItemKind, Traits, routines};
use crate::x10::library::{self, ClockOperation};
use crate::x10::source::Word;
use crate::x10::{File, Project};

/// The methods that X10 calls where no code names them.
const IMPLICIT: [&str; 6] = ["toString", "equals", "hashCode", "iterator", "hasNext", "next"];

/// Those by which code reaches the library's clocks directly.
fn clock_words() -> FxHashSet<Word> {
    let operations = ClockOperation::OF_INSTANCES.iter().map(|it| it.0);
    operations.chain(["Clock", "clocked"]).map(Word::new).collect()
}

#[salsa::tracked(returns(copy))]
pub(crate) fn names_clocks(db: &dyn Database, file: File) -> bool {
    file.source(db).may_use_any(&clock_words())
}

/// False only if no routine of the file has an effect on clocks.
pub(crate) fn may_involve_clocks(db: &dyn Database, file: File) -> bool {
    names_clocks(db, file) || files_reaching_clocks(db).contains(&file)
}

/// Spreads from the library's words to those of each routine with clocks, and so on.
#[salsa::tracked]
fn files_reaching_clocks(db: &dyn Database) -> FxHashSet<File> {
    let (mut reached, mut others) = (FxHashSet::default(), Project::get(db).files(db).clone());
    // A value of one of these classes may have clock effects that no name shows.
    let mut carriers = FxHashSet::default();
    let (mut words, mut new_carriers) = (clock_words(), FxHashSet::default());
    while !words.is_empty() {
        let wave: Vec<_> =
            others.extract_if(.., |file| file.source(db).may_use_any(&words)).collect();
        reached.extend(&wave);
        let carrying = reached.iter().filter(|it: &&File| {
            !new_carriers.is_empty() && it.source(db).may_use_any(&new_carriers)
        });
        new_carriers = carrying.flat_map(|&file| type_names(db, file, ItemKind::Class)).collect();
        words.clear();
        for file in wave {
            let container = Container::of_file(db, file);
            if library::is_package(container.package(db)) {
                continue;
            }
            words.extend(type_names(db, file, ItemKind::Alias));
            for &routine in
                routines_with_clocks(db, container).iter().filter(|it| it.owner(db).is_none())
            {
                match calling_word(db, routine) {
                    Some(name) => words.insert(Word::new(name)),
                    None => new_carriers.insert(Word::new(class_name(db, routine))),
                };
            }
        }
        new_carriers.retain(|&word| carriers.insert(word));
        words.extend(&new_carriers);
    }
    reached
}

fn type_names(db: &dyn Database, file: File, kind: ItemKind) -> impl Iterator<Item = Word> {
    let decls = Container::of_file(db, file).outline(db).decls.iter();
    decls.filter(move |it| it.kind == kind).map(|it| Word::new(&it.name))
}

/// The word that a caller must use, if there is one.
fn calling_word(db: &dyn Database, routine: Item) -> Option<&SmolStr> {
    let name = routine.name(db);
    match routine.kind(db) {
        ItemKind::Constructor => Some(class_name(db, routine)),
        _ => Some(name).filter(|it| {
            !routine.traits(db).contains(Traits::OPERATOR) && !IMPLICIT.contains(&it.as_str())
        }),
    }
}

fn class_name(db: &dyn Database, routine: Item) -> &SmolStr {
    routine.class(db).unwrap_or(routine).name(db)
}

/// Who calls whom, in the files that use a word.
#[salsa::tracked]
fn calls_by_word(db: &dyn Database, project: Project, word: SmolStr) -> FxHashMap<Item, Vec<Item>> {
    let (hash, mut callers) = (Word::new(&word), FxHashMap::<_, Vec<_>>::default());
    let files = project.calling_files(db).as_ref().unwrap_or(project.files(db));
    for &file in files.iter().filter(|it| it.source(db).may_use(hash)) {
        for &caller in routines(db, Container::of_file(db, file)) {
            let is_meant =
                |it: &&Item| *calling_word(db, **it).unwrap_or(class_name(db, **it)) == word;
            node(db, caller)
                .callees
                .iter()
                .map(|it| &it.0)
                .filter(is_meant)
                .for_each(|&it| callers.entry(it).or_default().push(caller));
        }
    }
    callers
}

/// The other routines that may call this one: in its own file, and in the workspace.
#[salsa::tracked]
pub(crate) fn callers(db: &dyn Database, routine: Item) -> Vec<Item> {
    let home = routine.container(db).outermost(db);
    let word = calling_word(db, routine).unwrap_or(class_name(db, routine));
    let elsewhere =
        calls_by_word(db, Project::get(db), word.clone()).get(&routine).into_iter().flatten();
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
