//! The choices that make one run an instance of its method: sizes, outcomes, classes, a schedule.

use smallvec::SmallVec;

use super::ProgramPoint;
use super::unknown::Origin;
use super::value::{Key, Sources};

/// How many values one choice tries at most, besides its first.
const MAX_ALTERNATIVES: usize = 7;

pub(super) fn schedule_key() -> Key {
    Key::of("schedule")
}

/// The choices in which a run departs from the defaults, sorted.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Instance(SmallVec<[(Key, i64); 3]>);

impl Instance {
    pub(super) fn with(&self, key: Key, value: i64) -> Self {
        let Self(mut all) = self.without(key);
        all.insert(all.partition_point(|it| it.0 < key), (key, value));
        Self(all)
    }

    pub(super) fn without(&self, key: Key) -> Self {
        Self(self.0.iter().copied().filter(|it| it.0 != key).collect())
    }

    pub(super) fn is_default(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn changes_inputs(&self) -> bool {
        self.keys().any(|it| it != schedule_key())
    }

    pub(super) fn keys(&self) -> impl Iterator<Item = Key> {
        self.0.iter().map(|it| it.0)
    }

    pub(super) fn get(&self, key: Key) -> Option<i64> {
        self.0.iter().find(|it| it.0 == key).map(|it| it.1)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Subject {
    /// A number that is likely to be a count.
    Size,
    /// A number that is likely to be a position.
    Index,
    ArgumentCount,
    Places,
    /// Where the method is called.
    Place,
    Truth,
    /// Whether a call throws.
    Throws,
    /// Which class an object has, or which overload is meant.
    Variant,
    /// Whether a child runs before its parent goes on.
    Schedule,
    /// A large constant that was scaled down. It has no alternatives.
    Constant,
}

#[derive(Clone)]
pub(super) struct Choice {
    pub(super) key: Key,
    pub(super) subject: Subject,
    pub(super) origin: Origin,
    pub(super) value: i64,
    pub(super) default: i64,
    pub(super) alternatives: SmallVec<[i64; 4]>,
    /// What the program calls it. For a class, the whole statement about it.
    pub(super) name: Option<String>,
    /// A variable that is computed from it and says more, with its value.
    pub(super) alias: Option<(String, i64)>,
    pub(super) source: Sources,
}

impl Choice {
    /// The first of `values` is the default.
    pub(super) fn new(key: Key, subject: Subject, origin: Origin, values: &[i64]) -> Self {
        let (value, alternatives) = (values[0], values[1..].into());
        Self {
            key,
            subject,
            origin,
            value,
            default: value,
            alternatives,
            name: None,
            alias: None,
            source: Sources::NONE,
        }
    }

    pub(super) fn is_number(&self) -> bool {
        matches!(self.subject, Subject::Size | Subject::Index | Subject::ArgumentCount)
    }

    pub(super) fn suggest(&mut self, value: i64) {
        let is_possible = value >= 0 || self.subject != Subject::ArgumentCount;
        if is_possible
            && value != self.value
            && !self.alternatives.contains(&value)
            && self.alternatives.len() < MAX_ALTERNATIVES
        {
            self.alternatives.push(value);
        }
    }

    /// A clause such as "`n` is 1", if it can be put in the program's words.
    pub(super) fn in_words(&self) -> Option<String> {
        if let Some((name, value)) = &self.alias {
            return Some(format!("`{name}` is {value}"));
        }
        Some(match (self.subject, self.value) {
            (Subject::Places, 1) => "there is one place".into(),
            (Subject::Places, count) => format!("there are {count} places"),
            (Subject::Truth, value) => format!("`{}` is {}", self.name.as_ref()?, value != 0),
            (Subject::Throws, 1) => format!("`{}` throws", self.name.as_ref()?),
            (Subject::Variant, _) => self.name.clone()?,
            (Subject::Throws | Subject::Schedule | Subject::Constant, _) => return None,
            (_, value) => format!("`{}` is {value}", self.name.as_ref()?),
        })
    }
}

/// All the choices that are about one thing.
struct Source {
    key: Key,
    first_choice: usize,
    /// The first branch that it decided.
    first_use: Option<ProgramPoint>,
}

#[derive(Default)]
pub(super) struct Choices {
    instance: Instance,
    pub(super) made: Vec<Choice>,
    sources: Vec<Source>,
    /// Those that have decided a branch or an index.
    pub(super) deciding: Sources,
    /// Those that have decided how often a loop runs, or an index.
    pub(super) counting: Sources,
    /// Those that a program may answer differently each time.
    pub(super) changeable: Sources,
    /// Those that stand in for what a shortcut has hidden.
    pub(super) guessed: Sources,
}

impl Choices {
    pub(super) fn of(instance: Instance) -> Self {
        Self { instance, ..Self::default() }
    }

    /// `about` is equal for choices that share a source. Gives the value and that source.
    pub(super) fn make(&mut self, mut choice: Choice, about: Key) -> (i64, Sources) {
        let index =
            self.sources.iter().take(32).position(|it| it.key == about).unwrap_or_else(|| {
                self.sources.push(Source {
                    key: about,
                    first_choice: self.made.len(),
                    first_use: None,
                });
                self.sources.len() - 1
            });
        choice.source = Sources::nth(index);
        if let Some(value) = self.instance.get(choice.key) {
            choice.value = value;
            choice.alternatives.retain(|it| *it != value);
            choice.suggest(choice.default);
        }
        let made = (choice.value, choice.source);
        self.made.push(choice);
        made
    }

    /// The one choice that a value comes from.
    pub(super) fn behind(&mut self, sources: Sources) -> Option<&mut Choice> {
        self.made.get_mut(self.sources.get(sources.only()?)?.first_choice)
    }

    /// Notes that a branch was decided. Gives whether one of the sources has decided another.
    pub(super) fn note_branch(&mut self, sources: Sources, at: ProgramPoint) -> bool {
        self.deciding |= sources;
        let used = self
            .sources
            .iter_mut()
            .take(32)
            .enumerate()
            .filter(|it| sources.meets(Sources::nth(it.0)));
        used.fold(false, |elsewhere, (_, source)| {
            elsewhere | (*source.first_use.get_or_insert(at) != at)
        })
    }

    /// Whether the run is what happens when the program is started without arguments.
    pub(super) fn are_natural(&self) -> bool {
        self.made.iter().all(|it| match it.subject {
            Subject::ArgumentCount | Subject::Schedule => it.value == 0,
            subject => subject == Subject::Places,
        })
    }

    /// Whether a size has been made up for the command line.
    pub(super) fn invent_arguments(&self) -> bool {
        let is_invented = |it: &&Choice| {
            it.origin == Origin::Arguments
                && it.is_number()
                && (it.subject, it.value) != (Subject::ArgumentCount, 0)
        };
        self.made.iter().filter(is_invented).any(|it| it.source.meets(self.counting))
    }

    /// Whether something that is counted up to has been taken to be zero or less.
    pub(super) fn are_degenerate(&self) -> bool {
        self.made.iter().any(|it| {
            it.subject == Subject::Size && it.value <= 0 && it.source.meets(self.counting)
        })
    }
}
