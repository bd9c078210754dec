//! `x10clocks names`: how many of the names in X10 files have a definition.

use std::fmt::Write;
use std::path::PathBuf;

use super::console::{self, Stream};
use super::input::{self, Input};
use super::sources::{Options, Sources};
use super::{Status, printable};
use crate::model::{Language, NameUse, Resolution, Text};
use crate::project::{Configs, LibraryPath};

#[derive(clap::Args)]
pub(super) struct Args {
    /// Files and folders
    #[arg(default_value = ".")]
    paths: Vec<PathBuf>,
    /// An installation of X10, or a folder with the sources of its library
    #[arg(long, value_name = "PATH")]
    library: Option<PathBuf>,
    /// Print each name, with its definition or the reason that it has none
    #[arg(long)]
    list: bool,
}

#[derive(Default)]
struct Tally {
    defined: usize,
    unresolved: usize,
    undeclared: usize,
    of_missing_code: usize,
}

pub(super) fn run(args: &Args) -> anyhow::Result<Status> {
    let configs = Configs::default();
    let found = input::expand(&args.paths, Language::is_indexed, &configs);
    if let Some(error) = found.unsearchable.into_iter().next() {
        return Err(error);
    }
    let options =
        Options { configs: configs.clone(), searched: args.paths.clone(), ..Options::default() };
    let sources = Sources::index(&found.inputs, options)?;
    let flag = args.library.clone().map(|path| LibraryPath::new(path, "`--library`"));
    match LibraryPath::choose(flag, &configs) {
        Some(library) => library.load_into(&sources.host)?,
        None => console::warning("found no library of X10; name one with `--library`"),
    }

    let (mut tally, mut stdout) = (Tally::default(), Stream::stdout());
    let uses = |input: &Input| {
        let (snapshot, _) = sources.open(input)?;
        Ok((snapshot.text().clone(), snapshot.name_uses()))
    };
    input::for_each(&found.inputs, uses, |input, outcome| {
        let (text, uses) = outcome?;
        let mut lines = String::new();
        for it in uses {
            *tally.of(&it.resolution) += 1;
            if args.list {
                writeln!(lines, "{}", printable::line(&line(input, &text, &it)))?;
            }
        }
        stdout.write(lines)
    })?;
    stdout.write(tally.summary())?;
    Ok(Status::Clean)
}

fn line(input: &Input, text: &Text, name: &NameUse) -> String {
    let outcome = match &name.resolution {
        Resolution::Defined(place) => {
            let path = place
                .file
                .as_ref()
                .map_or(input.path().to_owned(), |it| input.spelling_of(&it.path));
            let line = place.file.as_ref().map_or(text, |it| &it.text).line_of(place.range.start());
            format!("{}:{}", path.display(), line + 1)
        }
        Resolution::Undeclared => "declared nowhere".into(),
        Resolution::OfMissingCode => "of a missing type".into(),
        Resolution::Unresolved => "unresolved".into(),
    };
    let line = text.line_of(name.range.start());
    let before = rowan::TextRange::new(text.line_range(line).start(), name.range.start());
    let column = text.slice(before).len_chars();
    format!("{input}:{}:{}: {} -> {outcome}", line + 1, column + 1, text.str(name.range))
}

impl Tally {
    fn of(&mut self, resolution: &Resolution) -> &mut usize {
        match resolution {
            Resolution::Defined(_) => &mut self.defined,
            Resolution::Unresolved => &mut self.unresolved,
            Resolution::Undeclared => &mut self.undeclared,
            Resolution::OfMissingCode => &mut self.of_missing_code,
        }
    }

    fn summary(&self) -> String {
        let Self { defined, unresolved, undeclared, of_missing_code } = *self;
        let total = defined + unresolved;
        // Rounded down, so that 100% means all.
        let share =
            (defined * 1000).checked_div(total).map(|it| format!(" ({}.{}%)", it / 10, it % 10));
        format!(
            "With a definition: {defined} of {}{}.\n\
             Left out: {undeclared} declared nowhere, and {of_missing_code} of missing types.\n",
            console::count(total, "name"),
            share.unwrap_or_default(),
        )
    }
}
