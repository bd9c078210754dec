//! Which files can have an effect on clocks. That spreads in waves, from the library's words to
//! those of each routine with clocks, and so on.

use std::mem::take;

use rustc_hash::FxHashSet;
use salsa::Database;

use super::calling::Calling;
use super::{Effect, node, routines_with_clocks};
use crate::x10::items::{Container, Decl, Item, ItemKind, routines_using};
use crate::x10::library::{self, ClockOperation};
use crate::x10::source::Word;
use crate::x10::{File, Project};

#[salsa::tracked(returns(copy))]
pub(crate) fn names_clocks(db: &dyn Database, file: File) -> bool {
    file.source(db).names_clocks()
}

/// False only if no routine of the file has an effect on clocks.
pub(crate) fn may_involve_clocks(db: &dyn Database, file: File) -> bool {
    names_clocks(db, file) || files_reaching_clocks(db).contains(&file)
}

#[salsa::tracked]
fn files_reaching_clocks(db: &dyn Database) -> FxHashSet<File> {
    let (mut spread, mut others) = (Spread::default(), Project::get(db).files(db).clone());
    spread.words.types.extend(Word::of_clocks());
    spread.types.extend(Word::of_clocks());
    spread.words.members.extend(ClockOperation::OF_INSTANCES.map(|it| Word::new(it.0)));
    while !spread.words.is_empty() {
        let words = take(&mut spread.words);
        let wave: Vec<_> = others.extract_if(.., |it| spread.reaches(db, *it, &words)).collect();
        spread.take_in(db, &wave, &words);
    }
    spread.files
}

/// Those that one wave looks for.
#[derive(Default)]
struct Words {
    members: FxHashSet<Word>,
    types: FxHashSet<Word>,
    /// Those of the types whose values may have clock effects that no name shows.
    carriers: FxHashSet<Word>,
}

impl Words {
    fn is_empty(&self) -> bool {
        self.members.is_empty() && self.types.is_empty()
    }
}

#[derive(Default)]
struct Spread<'db> {
    files: FxHashSet<File>,
    /// Those with clocks, in these files.
    routines: FxHashSet<Item>,
    /// Of all waves so far.
    types: FxHashSet<Word>,
    carriers: FxHashSet<Word>,
    /// Those of the files that stand for none of the types yet.
    aliases: Vec<&'db Decl>,
    /// For the next wave.
    words: Words,
}

impl<'db> Spread<'db> {
    /// Names such as `run` and `next` are everywhere, so a member's must lead to a clock.
    fn reaches(&self, db: &dyn Database, file: File, words: &Words) -> bool {
        let has_clocks = |&routine: &Item| {
            let node = node(db, routine);
            node.own.has(Effect::CLOCKS)
                || node.callees.iter().any(|it| self.routines.contains(&it.0))
        };
        let users = |word| routines_using(db, Container::of_file(db, file), word);
        let source = file.source(db);
        !source.used_among(&words.types).is_empty()
            || source.used_among(&words.members).into_iter().flat_map(users).any(has_clocks)
    }

    fn take_in(&mut self, db: &'db dyn Database, wave: &[File], words: &Words) {
        let decls = |file, kind| {
            let all = Container::of_file(db, file).outline(db).decls.iter();
            all.filter(move |it| it.kind == kind)
        };
        self.files.extend(wave);
        let carries = |it: &File| !it.source(db).used_among(&words.carriers).is_empty();
        for file in Vec::from_iter(self.files.iter().copied().filter(carries)) {
            decls(file, ItemKind::Class).for_each(|it| self.add_carrier(Word::new(&it.name)));
        }
        for &file in wave {
            let container = Container::of_file(db, file);
            if !library::is_package(container.package(db)) {
                self.aliases.extend(decls(file, ItemKind::Alias));
                routines_with_clocks(db, container).iter().for_each(|&it| self.add_routine(db, it));
            }
        }
        let stands_for_one = |alias: &mut &Decl| {
            alias
                .ty
                .as_ref()
                .is_some_and(|it| it.mentions(&|name| self.types.contains(&Word::new(name))))
        };
        for alias in Vec::from_iter(self.aliases.extract_if(.., stands_for_one)) {
            self.add_type(Word::new(&alias.name));
        }
    }

    fn add_routine(&mut self, db: &dyn Database, routine: Item) {
        self.routines.insert(routine);
        match Calling::of(db, routine) {
            _ if routine.owner(db).is_some() => {}
            Calling::Member(word) => _ = self.words.members.insert(word),
            Calling::Constructor(word) => self.add_type(word),
            Calling::Carrier(word) => self.add_carrier(word),
        }
    }

    fn add_type(&mut self, word: Word) {
        self.words.types.extend(self.types.insert(word).then_some(word));
    }

    fn add_carrier(&mut self, word: Word) {
        if self.carriers.insert(word) {
            self.types.insert(word);
            self.words.types.insert(word);
            self.words.carriers.insert(word);
        }
    }
}
