//! The inputs of the workspace's database. Only [`super::Workspace`] sets them.

use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use salsa::{Durability, Setter};
use smol_str::SmolStr;

use super::Source;
use super::library::Installed;
use crate::base::Database;
use crate::model::Strictness;

/// There is one for each real path, also across deletions. An unsaved buffer or an old revision has
/// one that the [`Project`] does not list: it sees the project, and nothing sees it.
#[salsa::input]
pub(crate) struct File {
    #[returns(ref)]
    pub(crate) path: PathBuf,
    /// The only input of low durability, and only while the file is open.
    #[returns(ref)]
    pub(crate) source: Arc<Source>,
    #[returns(copy)]
    pub(crate) is_open: bool,
}

/// By package and simple name, the files that declare such a top-level type, sorted by path.
pub(crate) type Declaring = FxHashMap<(SmolStr, SmolStr), Vec<File>>;

/// A keystroke that keeps its file's exports sets none of this.
#[salsa::input(singleton)]
pub(crate) struct Project {
    /// Sorted by path.
    #[returns(ref)]
    pub(crate) files: Vec<File>,
    #[returns(ref)]
    pub(crate) declaring: Declaring,
    #[returns(ref)]
    pub(crate) strictness: Strictness,
    /// In a draft, the only files that are searched for callers. Its memos are cold, and a search
    /// of all would cost far more than the trial of a fix.
    #[default]
    #[returns(ref)]
    pub(crate) calling_files: Option<Vec<File>>,
    /// Only the editor reads it, so a fork has none.
    #[returns(ref)]
    #[default]
    pub(crate) library: Installed,
}

fn durability_of_source(is_open: bool) -> Durability {
    if is_open { Durability::LOW } else { Durability::HIGH }
}

impl File {
    pub(super) fn create(db: &Database, source: Arc<Source>, is_open: bool) -> Self {
        Self::builder(source.path().to_owned(), source, is_open)
            .durability(Durability::HIGH)
            .source_durability(durability_of_source(is_open))
            .new(db)
    }

    /// Whether the paper's discipline is asked of its clocks too.
    pub(crate) fn is_strict(self, db: &dyn salsa::Database) -> bool {
        Project::get(db).strictness(db).applies_to(self.path(db))
    }

    /// Sets the fields that differ, and gives whether any did.
    pub(super) fn update(self, db: &mut Database, source: Arc<Source>, is_open: bool) -> bool {
        if Arc::ptr_eq(self.source(db), &source) && self.is_open(db) == is_open {
            return false;
        }
        if self.path(db) != source.path() {
            self.set_path(db).to(source.path().to_owned());
        }
        if self.is_open(db) != is_open {
            self.set_is_open(db).to(is_open);
        }
        self.set_source(db).with_durability(durability_of_source(is_open)).to(source);
        true
    }
}

/// A file's source before and after a change, or `None` where the project does not list it.
pub(super) struct Relisting {
    pub(super) file: File,
    pub(super) old: Option<Arc<Source>>,
    pub(super) new: Option<Arc<Source>>,
}

impl Project {
    pub(super) fn create(
        db: &Database,
        files: Vec<File>,
        declaring: Declaring,
        strictness: Strictness,
    ) -> Self {
        Self::builder(files, declaring, strictness).durability(Durability::HIGH).new(db)
    }

    /// Sorts each list once, however many files enter it, and sets only the fields that change.
    pub(super) fn relist(self, db: &mut Database, changes: &[Relisting]) {
        let mut files = ListChange::default();
        let mut types = FxHashMap::<_, ListChange>::default();
        for &Relisting { file, ref old, ref new } in changes {
            match (old, new) {
                (None, Some(_)) => files.added.push(file),
                (Some(_), None) => files.removed.push(file),
                _ => {}
            }
            let (old, new) = (old.as_deref(), new.as_deref());
            for key in declared_only_by(old, new) {
                types.entry(key).or_default().removed.push(file);
            }
            for key in declared_only_by(new, old) {
                types.entry(key).or_default().added.push(file);
            }
        }
        if !files.added.is_empty() || !files.removed.is_empty() {
            let mut all = self.set_files(db).to(Vec::new());
            files.apply(db, &mut all);
            self.set_files(db).to(all);
        }
        if !types.is_empty() {
            let mut declaring = self.set_declaring(db).to(Declaring::default());
            for (key, change) in types {
                let mut files = declaring.remove(&key).unwrap_or_default();
                change.apply(db, &mut files);
                declaring.extend((!files.is_empty()).then_some((key, files)));
            }
            self.set_declaring(db).to(declaring);
        }
    }
}

/// The keys of [`Declaring`] that `source` has and `other` lacks.
fn declared_only_by(
    source: Option<&Source>,
    other: Option<&Source>,
) -> impl Iterator<Item = (SmolStr, SmolStr)> {
    source.map(Source::exports).into_iter().flat_map(move |exports| {
        let other = other.map(Source::exports).filter(|it| it.package == exports.package);
        let names = exports.types.iter().filter(move |it| !other.is_some_and(|o| o.has_type(it)));
        names.map(|name| (exports.package.clone(), name.clone()))
    })
}

#[derive(Default)]
struct ListChange {
    added: Vec<File>,
    removed: Vec<File>,
}

impl ListChange {
    fn apply(self, db: &Database, files: &mut Vec<File>) {
        let removed: FxHashSet<_> = self.removed.into_iter().collect();
        files.retain(|file| !removed.contains(file));
        files.extend(self.added);
        files.sort_by_key(|file| file.path(db));
    }
}

/// A new database with the same files, whose work stops whenever that on `db` does. Gives it with
/// its counterpart of `file`.
pub(super) fn fork(db: &Database, file: File) -> (Database, File) {
    let (fork, project) = (db.dependent(), Project::get(db));
    let mut copies = FxHashMap::default();
    let mut copy = |&file: &File| {
        let create = || File::create(&fork, file.source(db).clone(), file.is_open(db));
        *copies.entry(file).or_insert_with(create)
    };
    let files = project.files(db).iter().map(&mut copy).collect();
    let declaring = project.declaring(db).iter();
    let declaring = declaring.map(|(key, it)| (key.clone(), it.iter().map(&mut copy).collect()));
    Project::create(&fork, files, declaring.collect(), project.strictness(db).clone());
    let file = copy(&file);
    (fork, file)
}
