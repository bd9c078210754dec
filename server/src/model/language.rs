//! The languages that a source file can be in.

use std::path::Path;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Language {
    /// The clock calculus
    #[default]
    Clocks,
    /// X10 2.6
    X10,
}

impl Language {
    /// By a file's extension, or by an editor's language identifier.
    pub(crate) fn named(name: &str) -> Option<Self> {
        clap::ValueEnum::from_str(name, true).ok()
    }

    pub(crate) fn of(path: &Path) -> Option<Self> {
        Self::named(path.extension()?.to_str()?)
    }

    /// Such as "`*.clocks` or `*.x10`".
    pub(crate) fn patterns(is_wanted: fn(Self) -> bool) -> String {
        let all = [(Self::Clocks, "`*.clocks`"), (Self::X10, "`*.x10`")].into_iter();
        all.filter(|&(it, _)| is_wanted(it)).map(|it| it.1).collect::<Vec<_>>().join(" or ")
    }

    /// Whether its files refer to one another, so that the host must be given all of them.
    pub(crate) fn is_indexed(self) -> bool {
        self == Self::X10
    }

    pub(crate) fn has_formatter(self) -> bool {
        self == Self::Clocks
    }

    /// Whether a run is one instance of a method, by the language's own rules. Otherwise it is a
    /// whole program.
    pub(crate) fn runs_methods(self) -> bool {
        self == Self::X10
    }
}
