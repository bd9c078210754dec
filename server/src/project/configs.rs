//! Finds the `x10clocks.toml` of each file: the nearest one in its folder or above.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ignore::gitignore::{Gitignore, GitignoreBuilder};
use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::config::{CONFIG_NAME, Config, add_glob};
use super::{ReadError, SourceFile, read, read_stream, real_path};
use crate::model::Strictness;

/// A handle that threads share. It looks at each folder once, until it is told to reload.
#[derive(Clone, Default)]
pub(crate) struct Configs {
    known: Arc<Mutex<Known>>,
    /// Takes the place of every `exclude`.
    exclude: Option<Arc<Gitignore>>,
}

#[derive(Default)]
struct Known {
    /// By any spelling of a folder, its real path and the configuration of its files.
    folders: FxHashMap<PathBuf, (PathBuf, Arc<Config>)>,
    /// By their roots.
    loaded: BTreeMap<PathBuf, Arc<Config>>,
    generation: u64,
}

impl Known {
    fn folder(&mut self, folder: &Path) -> &(PathBuf, Arc<Config>) {
        if !self.folders.contains_key(folder) {
            // Resolving a whole path takes a system call for each of its parts.
            let parent = folder.parent().and_then(|parent| self.folders.get(parent));
            let real = match (parent, folder.file_name()) {
                (Some((parent, _)), Some(name)) if !folder.is_symlink() => parent.join(name),
                // The folder of a bare name is empty.
                _ => real_path(&Path::new(".").join(folder)),
            };
            let config = self.nearest(&real);
            self.folders.insert(folder.to_owned(), (real, config));
        }
        &self.folders[folder]
    }

    fn nearest(&mut self, real: &Path) -> Arc<Config> {
        if let Some((_, config)) = self.folders.get(real) {
            return config.clone();
        }
        let config = if real.join(CONFIG_NAME).symlink_metadata().is_ok() {
            let config = Arc::new(Config::load(real));
            self.loaded.insert(real.to_owned(), config.clone());
            config
        } else {
            real.parent().map(|parent| self.nearest(parent)).unwrap_or_default()
        };
        self.folders.insert(real.to_owned(), (real.to_owned(), config.clone()));
        config
    }
}

impl Configs {
    /// The globs, if there are any, are relative to the current folder and override `exclude`.
    pub(crate) fn excluding(globs: &[String]) -> Result<Self, ignore::Error> {
        let mut builder = GitignoreBuilder::new(real_path(Path::new(".")));
        globs.iter().try_for_each(|glob| add_glob(&mut builder, glob))?;
        let exclude = Some(Arc::new(builder.build()?)).filter(|_| !globs.is_empty());
        Ok(Self { exclude, ..Self::default() })
    }

    pub(crate) fn of(&self, file: &Path) -> Arc<Config> {
        self.locate(file).1
    }

    /// The path of a file in its real folder, and its configuration.
    pub(crate) fn locate(&self, file: &Path) -> (PathBuf, Arc<Config>) {
        let mut known = self.known.lock();
        let (folder, config) = known.folder(file.parent().unwrap_or(file));
        (folder.join(file.file_name().unwrap_or_default()), config.clone())
    }

    pub(crate) fn read(&self, file: &Path) -> Result<SourceFile, ReadError> {
        read(file, self.of(file).encoding)
    }

    /// Reads it as a file in the current folder.
    pub(crate) fn read_stream(&self, stream: impl std::io::Read) -> Result<SourceFile, ReadError> {
        read_stream(stream, self.of(Path::new("-")).encoding)
    }

    /// Whether a search passes over this file or folder.
    pub(super) fn excludes(&self, path: &Path, is_folder: bool) -> bool {
        let (real, config) = self.locate(path);
        let globs = self.exclude.as_deref().or(config.exclude.as_ref());
        globs.is_some_and(|globs| globs.matched(real, is_folder).is_ignore())
    }

    /// Whether the overriding globs match a file or a folder above it. Only they apply to a file
    /// that the user names.
    pub(super) fn excludes_named(&self, file: &Path) -> bool {
        self.exclude.as_ref().is_some_and(|globs| {
            let real = self.locate(file).0;
            let mut places = real.ancestors().take_while(|it| !globs.path().starts_with(it));
            places.any(|it| globs.matched(it, it != real).is_ignore())
        })
    }

    /// Those that some file has been found to have.
    pub(crate) fn loaded(&self) -> Vec<Arc<Config>> {
        self.known.lock().loaded.values().cloned().collect()
    }

    /// By the loaded configurations, unless a flag or an editor's setting has `chosen`.
    pub(crate) fn strictness(&self, chosen: Option<bool>) -> Strictness {
        let loaded = &self.known.lock().loaded;
        match chosen {
            None if loaded.values().any(|config| config.is_strict) => {
                let folders = loaded.iter().map(|(root, config)| (root.clone(), config.is_strict));
                Strictness { folders: folders.collect(), elsewhere: false }
            }
            _ => chosen.unwrap_or(false).into(),
        }
    }

    /// Looks at every known folder again, and gives whether any configuration has changed.
    pub(crate) fn reload(&self) -> bool {
        // Most of the work is done without the lock, for which every request waits.
        let folders: Vec<_> = self.known.lock().folders.keys().cloned().collect();
        let mut fresh = Known::default();
        folders.iter().filter(|it| it.is_dir()).for_each(|folder| _ = fresh.folder(folder));
        let known = &mut *self.known.lock();
        known.loaded.keys().for_each(|root| _ = fresh.folder(root));
        let old = std::mem::replace(known, fresh);
        let texts = |it: &Known| -> Vec<_> {
            it.loaded.iter().map(|(root, config)| (root.clone(), config.text.clone())).collect()
        };
        let is_change = texts(&old) != texts(known);
        known.generation = old.generation + u64::from(is_change);
        is_change
    }

    /// Grows with every change that a reload finds.
    pub(crate) fn generation(&self) -> u64 {
        self.known.lock().generation
    }
}
