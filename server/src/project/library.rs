//! Finds the sources of X10's library: in a folder, or in the `x10.jar` of an installation.

use std::hash::{Hash, Hasher};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, bail};
use rustc_hash::FxHasher;
use zip::ZipArchive;

use super::config::Config;
use super::{Configs, read, real_path};
use crate::ide::Host;
use crate::model::MAX_FILE_BYTES;

const JAR: &str = "stdlib/x10.jar";

/// Where the sources are below a folder that a user may name: itself, or a checkout of X10.
const SOURCE_FOLDERS: [&str; 3] = ["", "src-x10", "x10.runtime/src-x10"];

/// Every version of the library has it.
const LANDMARK: &str = "x10/lang/Clock.x10";

/// Where the library is said to be.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct LibraryPath {
    path: PathBuf,
    /// Who says so, as in "`X10_HOME`".
    origin: String,
}

impl LibraryPath {
    pub(crate) fn new(path: PathBuf, origin: impl Into<String>) -> Self {
        Self { path, origin: origin.into() }
    }

    /// That of a flag or a setting, or else of the first configuration with one, or else of the
    /// environment.
    pub(crate) fn choose(chosen: Option<Self>, configs: &Configs) -> Option<Self> {
        let configured = || {
            let named =
                |it: &Config| Some(Self::new(it.library.clone()?, it.path()?.to_string_lossy()));
            configs.loaded().iter().find_map(|it| named(it))
        };
        chosen.or_else(configured).or_else(Self::of_environment)
    }

    /// `X10_HOME`, or else the installation whose `x10c` is on the `PATH`.
    fn of_environment() -> Option<Self> {
        if let Some(home) = env::var_os("X10_HOME").filter(|it| !it.is_empty()) {
            return Some(Self::new(home.into(), "`X10_HOME`"));
        }
        let path = env::var_os("PATH")?;
        let compilers = env::split_paths(&path).map(|it| it.join("x10c")).filter(|it| it.is_file());
        let mut homes =
            compilers.filter_map(|it| Some(real_path(&it).parent()?.parent()?.to_owned()));
        Some(Self::new(homes.find(|it| it.join(JAR).is_file())?, "`x10c` on the `PATH`"))
    }

    /// Gives the host the paths of its files, none of which is read yet.
    pub(crate) fn load_into(&self, host: &Host) -> anyhow::Result<()> {
        let Self { path, origin } = self;
        let root = sources(path).with_context(|| {
            format!("cannot read X10's library at {}, which {origin} names", path.display())
        })?;
        let root = real_path(&root);
        let walk = ignore::WalkBuilder::new(root.join("x10")).standard_filters(false).build();
        let files = walk.flatten().map(ignore::DirEntry::into_path).filter(|it| is_source(it));
        host.set_library(&root, files.collect(), text);
        Ok(())
    }

    /// Leaves the host with the built-in models alone.
    pub(crate) fn unload(host: &Host) {
        host.set_library(Path::new(""), Vec::new(), text);
    }
}

/// A file that has gone or cannot be read declares nothing.
fn text(path: &Path) -> String {
    read(path, None).map(|it| it.text).unwrap_or_default()
}

fn is_source(path: &Path) -> bool {
    path.extension().is_some_and(|it| it == "x10")
}

/// The folder that holds `x10/lang`.
fn sources(path: &Path) -> anyhow::Result<PathBuf> {
    if path.metadata()?.is_file() {
        return unpacked(path);
    }
    let mut folders = SOURCE_FOLDERS.iter().map(|it| path.join(it));
    match folders.find(|it| it.join(LANDMARK).is_file()) {
        Some(folder) => Ok(folder),
        None if path.join(JAR).is_file() => unpacked(&path.join(JAR)),
        None => bail!("it has neither {LANDMARK} nor {JAR}"),
    }
}

/// An editor can only open files, so the sources are unpacked once into the user's cache.
fn unpacked(jar: &Path) -> anyhow::Result<PathBuf> {
    let file = io::BufReader::new(fs::File::open(jar)?);
    let mut archive = ZipArchive::new(file).context("it is not a jar")?;
    if archive.index_for_name(LANDMARK).is_none() {
        bail!("the jar lacks {LANDMARK}");
    }
    let (metadata, mut hasher) = (jar.metadata()?, FxHasher::default());
    (real_path(jar), metadata.len(), metadata.modified().ok()).hash(&mut hasher);
    let cache = cache_folder().context("there is no cache folder; set XDG_CACHE_HOME")?;
    let folder = cache.join(format!("library-{:016x}", hasher.finish()));
    if folder.join(LANDMARK).is_file() {
        return Ok(folder);
    }

    let mut unpack = || {
        fs::create_dir_all(&cache)?;
        // No other server may see it half written.
        let partial = tempfile::tempdir_in(&cache)?;
        for index in 0..archive.len() {
            let entry = archive.by_index(index)?;
            if let Some(name) = entry.enclosed_name().filter(|it| is_source(it)) {
                write_read_only(&partial.path().join(name), entry.take(MAX_FILE_BYTES as u64))?;
            }
        }
        let renamed = fs::rename(partial.path(), &folder);
        if folder.join(LANDMARK).is_file() { Ok(()) } else { renamed }
    };
    unpack().with_context(|| format!("cannot unpack it into {}", cache.display()))?;
    Ok(folder)
}

fn write_read_only(path: &Path, mut content: impl Read) -> io::Result<()> {
    fs::create_dir_all(path.parent().unwrap_or(path))?;
    let mut file = fs::File::create(path)?;
    io::copy(&mut content, &mut file)?;
    let mut permissions = file.metadata()?.permissions();
    permissions.set_readonly(true);
    file.set_permissions(permissions)
}

fn cache_folder() -> Option<PathBuf> {
    let named = |name| env::var_os(name).map(PathBuf::from).filter(|it| it.is_absolute());
    let base = named("XDG_CACHE_HOME").or_else(|| named("LOCALAPPDATA"));
    Some(base.or_else(|| Some(env::home_dir()?.join(".cache")))?.join("x10clocks"))
}
