//! A state in few columns: Γ is told by how it differs from the line above, and changes are named.

use unicode_width::UnicodeWidthStr;

use super::{HintConfig, LABEL, Row, Set, Sets};

/// A Γ up to this width is short. It is that of `{x: clock(α₁), y: clock(α₁)}`, with some slack.
const SHORT_GAMMA_WIDTH: usize = 30;

/// How many clocks or names a change lists.
const MAX_CHANGED: usize = 2;

/// How Γ differs from that of the line above.
enum Step {
    Same,
    Grew(Set),
    /// Holds the names that left.
    Shrank(Set),
    /// Or there is no line above.
    Other,
}

pub(super) struct Label<'a> {
    sets: &'a Sets,
    above: Option<&'a Sets>,
    step: Step,
    config: &'a HintConfig,
}

impl<'a> Label<'a> {
    pub(super) fn new(row: &'a Row, above: Option<&'a Row>, config: &'a HintConfig) -> Self {
        let step = above.and_then(|above| {
            let (old, new) = (above.sets.gamma.as_ref()?, row.sets.gamma.as_ref()?);
            // A name too old to be listed may have been bound again.
            let is_doubtful = old == new && new.hidden > 0 && above.bindings != row.bindings;
            (!is_doubtful).then(|| step(old, new))
        });
        let step = step.unwrap_or(Step::Other);
        Self { sets: &row.sets, above: above.map(|it| &it.sets), step, config }
    }

    /// The fullest form that fits in `width` columns. Γ gives way first, since R and Q say more.
    pub(super) fn state(&self, width: usize) -> String {
        let Self { sets, config, .. } = *self;
        let clocks = |room| [sets.r(room, config), sets.q(room, config)];
        let with = |gamma, [r, q]: [Option<String>; 2]| Sets::join([gamma, r, q], config);
        let typed =
            self.short_gamma().map(Some).into_iter().chain([self.gamma(LABEL.variables, true)]);
        let gammas = typed.chain((0..=LABEL.variables).rev().map(|room| self.gamma(room, false)));
        let whole = clocks(LABEL.clocks);
        let whole_clocks = gammas.map(|gamma| with(gamma, whole.clone()));
        let is_all_resumed = sets.registered == sets.quiescent
            && sets.registered.as_ref().is_some_and(|it| it.hidden == 0 && it.len() > 0);
        let cut_clocks = |room| match clocks(room) {
            [r, _] if is_all_resumed => with(self.gamma(0, false), [r, Some("R".into())]),
            both => with(self.gamma(0, false), both),
        };
        let mut forms = whole_clocks.chain((1..=LABEL.clocks).rev().map(cut_clocks));
        forms.find(|it| it.width() <= width).unwrap_or_else(|| cut_clocks(0))
    }

    fn short_gamma(&self) -> Option<String> {
        let gamma = self.sets.gamma.as_ref().filter(|it| it.len() <= LABEL.variables)?;
        let text = gamma.spelled(LABEL.variables, self.config);
        (gamma.len() <= 1 || text.width() <= SHORT_GAMMA_WIDTH).then_some(text)
    }

    /// With at most `room` members. `…` stands for the Γ of the line above.
    fn gamma(&self, room: usize, with_types: bool) -> Option<String> {
        let (gamma, config) = (self.sets.gamma.as_ref()?, self.config);
        let dots = config.sign("…", "...");
        let listed = |set: &Set| {
            let member = |it: &String| if with_types { it.clone() } else { name(it).into() };
            Set { members: set.members.iter().map(member).collect(), hidden: set.hidden }
        };
        Some(match &self.step {
            _ if gamma.len() == 0 => gamma.spelled(room, config),
            Step::Same => dots.into(),
            Step::Grew(new) if new.len() <= room => {
                format!("{{{dots}, {}}}", listed(new).members.join(", "))
            }
            Step::Grew(new) => format!("{dots}+{}", new.len()),
            Step::Shrank(gone) if gone.len() <= room => {
                format!("{dots}{}{}", config.sign("∖", "\\"), gone.spelled(room, config))
            }
            Step::Shrank(gone) => format!("{dots}{}{}", self.minus(), gone.len()),
            Step::Other => listed(gamma).spelled(room, config),
        })
    }

    /// What differs from the line above, as in `← Q+α₁`. Without room, only in which sets.
    pub(super) fn change(&self, width: usize) -> Option<String> {
        let above = self.above.filter(|_| !self.sets.is_unreachable)?;
        let r = Change::between("R", &above.registered, &self.sets.registered);
        let mut q = Change::between("Q", &above.quiescent, &self.sets.quiescent);
        if let (Some(r), Some(q)) = (&r, &mut q) {
            // What leaves R has to leave Q.
            q.left.retain(|it| !r.left.contains(it));
        }
        let mut changes: Vec<_> = r.into_iter().chain(q.filter(|it| !it.is_empty())).collect();
        if changes.is_empty() {
            changes.extend(self.new_names());
        }
        let told = |is_brief| {
            let parts = changes
                .iter()
                .map(|it| if is_brief { it.letter.into() } else { it.spelled(self.minus()) });
            parts.fold(String::from(self.config.sign("←", "<-")), |text, it| text + " " + &it)
        };
        let fitting = || Some(told(false)).filter(|it| it.width() <= width);
        (!changes.is_empty()).then(|| fitting().unwrap_or_else(|| told(true)))
    }

    /// A long Γ shows by itself what is new.
    fn new_names(&self) -> Option<Change<'_>> {
        let Step::Grew(new) = &self.step else { return None };
        let entered = new.members.iter().map(|it| name(it)).collect();
        let letter = self.config.sign("Γ", "G");
        self.short_gamma().map(|_| Change { letter, entered, left: Vec::new(), is_known: true })
    }

    fn minus(&self) -> &'static str {
        self.config.sign("−", "-")
    }
}

fn name(member: &str) -> &str {
    member.split_once(": ").map_or(member, |it| it.0)
}

fn step(old: &Set, new: &Set) -> Step {
    // Members that only slide into or out of the listed part are neither new nor gone.
    let [ours, theirs] = [(new, old), (old, new)]
        .map(|(one, other)| one.members.iter().skip(other.hidden.saturating_sub(one.hidden)));
    let entered: Vec<_> = ours.filter(|it| !old.members.contains(it)).cloned().collect();
    let is_gone = |it: &&str| new.members.iter().all(|kept| name(kept) != *it);
    let differing = theirs.filter(|it| !new.members.contains(it));
    let left: Vec<_> = differing.map(|it| name(it)).filter(is_gone).map(str::to_owned).collect();
    let counted = |members: Vec<String>, count: usize| Set {
        hidden: count.saturating_sub(members.len()),
        members,
    };
    match (entered.is_empty(), left.is_empty()) {
        (true, true) if old.len() == new.len() => Step::Same,
        (false, true) if entered.len() < new.len() && old.len() <= new.len() => {
            Step::Grew(counted(entered, new.len() - old.len()))
        }
        (true, false) if old.len() > new.len() => {
            Step::Shrank(counted(left, old.len() - new.len()))
        }
        _ => Step::Other,
    }
}

/// The members that have entered and left one set.
struct Change<'a> {
    letter: &'static str,
    entered: Vec<&'a str>,
    left: Vec<&'a str>,
    /// Both sets are listed whole.
    is_known: bool,
}

impl<'a> Change<'a> {
    fn between(letter: &'static str, old: &'a Option<Set>, new: &'a Option<Set>) -> Option<Self> {
        let (old, new) = old.as_ref().zip(new.as_ref()).filter(|(old, new)| old != new)?;
        let only_in = |one: &'a Set, other: &Set| {
            one.members
                .iter()
                .filter(|it| !other.members.contains(it))
                .map(String::as_str)
                .collect()
        };
        let is_known = old.hidden == 0 && new.hidden == 0;
        Some(Self { letter, entered: only_in(new, old), left: only_in(old, new), is_known })
    }

    fn is_empty(&self) -> bool {
        self.is_known && self.entered.is_empty() && self.left.is_empty()
    }

    fn spelled(&self, minus: &str) -> String {
        let mut text = String::from(self.letter);
        if self.is_known && self.entered.len() + self.left.len() <= MAX_CHANGED {
            self.entered.iter().for_each(|it| text.extend(["+", it]));
            self.left.iter().for_each(|it| text.extend([minus, it]));
        }
        text
    }
}
