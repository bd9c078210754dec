//! The kinds of arguments for which a procedure is checked apart.
//!
//! Most calls pass distinct clocks in both modes, and use the default variant. Modes, futures and
//! W would make one summary a function of them, so instead they are part of a variant's key.

use super::aliasing::aliasings;
use super::checker::{Checker, Driver};
use super::fault::Aliases;
use super::{Analysis, ClockId, Type, variant_analysis};
use crate::base::Db;
use crate::calculus::ir::{Depth, Dialect, Effect, Future, Outcome, Unit, Violation, Waits};
use crate::machine::Mode;

/// Enough for all modes of five parameters.
const MAX_ATTEMPTS: usize = 243;

/// Each attempt on a recursive procedure solves its whole cycle.
const MAX_CYCLE: usize = 16;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Variant {
    /// `None` when no two arguments are the same clock.
    pub(crate) aliases: Option<Aliases>,
    pub(crate) setting: Option<Box<Setting>>,
}

/// What a call's surroundings mean for the extended rules. Only the order of depths matters, so
/// each is replaced by its rank, and a recursion has finitely many settings.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Setting {
    pub(super) arguments: Box<[Argument]>,
    /// The clocks that a `next` waits on, among those that are not passed.
    pub(super) others: Waits,
    pub(super) implicit: Waits,
    pub(super) depth: Depth,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Argument {
    Clock(Mode, Depth),
    Future(Future),
}

impl Argument {
    pub(super) const PLAIN: Self = Self::Clock(Mode::Both, 0);
}

impl Variant {
    pub(super) fn first_alias(&self, index: u32) -> u32 {
        self.aliases.as_ref().and_then(|it| it.get(index as usize)).map_or(index, |&first| first)
    }

    pub(super) fn fits(&self, parameters: usize) -> bool {
        self.aliases.as_ref().is_none_or(|it| it.len() == parameters)
            && self.setting.as_ref().is_none_or(|it| it.arguments.len() == parameters)
    }

    /// The index after the last parameter stands for the caller's other clocks.
    pub(super) fn argument(&self, index: u32) -> Argument {
        let Some(setting) = &self.setting else { return Argument::PLAIN };
        let others = match setting.others.0 {
            Some(depth) => Argument::Clock(Mode::Both, depth),
            None => Argument::Clock(Mode::Signal, setting.depth),
        };
        setting.arguments.get(index as usize).copied().unwrap_or(others)
    }
}

impl<D: Driver> Checker<'_, D> {
    pub(super) fn needs_setting(&self, arguments: &[Option<Type>]) -> bool {
        let is_plain = |argument: &Option<Type>| match *argument {
            Some(Type::Clock(id)) => self.state.activity.get(id).mode == Mode::Both,
            Some(Type::Future(_)) => false,
            _ => true,
        };
        self.state.tracks_waits || !arguments.iter().all(is_plain)
    }

    /// With the depth that each rank stands for.
    #[cold]
    pub(super) fn setting(&self, types: &[Option<Type>]) -> (Setting, Vec<Depth>) {
        let activity = &self.state.activity;
        let argument = |ty: &Option<Type>| match *ty {
            Some(Type::Clock(id)) if activity.get(id).status.is_held() => {
                Argument::Clock(activity.get(id).mode, self.depth_of(id))
            }
            Some(Type::Future(future)) => Argument::Future(future),
            // The procedure treats unit as a clock that may not exist, and must not add it to W.
            _ => Argument::Clock(Mode::Signal, self.state.depth),
        };
        let arguments: Vec<_> = types.iter().map(argument).collect();
        let is_other = |id: &ClockId| !types.contains(&Some(Type::Clock(*id)));
        let others = self.waits_on(activity.held().map(|(id, _)| id).filter(is_other));
        let implicit = self.implicit_waits();

        let mut depths: Vec<_> =
            [others.0, implicit.0, Some(self.state.depth)].into_iter().flatten().collect();
        for argument in &arguments {
            match *argument {
                Argument::Clock(_, depth) => depths.push(depth),
                Argument::Future(future) => depths.extend(future.depths()),
            }
        }
        depths.sort_unstable();
        depths.dedup();
        let rank = |depth| depths.partition_point(|&it| it < depth) as Depth;
        let ranked = arguments.into_iter().map(|argument| match argument {
            Argument::Clock(mode, depth) => Argument::Clock(mode, rank(depth)),
            Argument::Future(future) => Argument::Future(future.map_depths(rank)),
        });
        let setting = Setting {
            arguments: ranked.collect(),
            others: Waits(others.0.map(rank)),
            implicit: Waits(implicit.0.map(rank)),
            depth: rank(self.state.depth),
        };
        (setting, depths)
    }
}

/// The analysis for the arguments that a faulty procedure seems to be meant for: those with which
/// it has the fewest errors. `def f(c) = (next; next; drop c)` is right when `c` only waits.
pub(super) fn intended(db: &dyn Db, unit: Unit, default: &Analysis) -> Option<Analysis> {
    let errors = default.errors().count();
    let cycle = Some(unit).filter(|_| errors > 0)?.cycle(db).as_deref();
    let has_modes = Dialect::get(db).has_modes(db) && cycle.is_none_or(|it| it.len() <= MAX_CYCLE);
    // A future may pass through a `finish`, where the default variant takes it for unit.
    let lacks_future =
        cycle.is_none() && default.errors().any(|it| it.violation == Violation::NotAFuture);
    if !has_modes && !lacks_future {
        return None;
    }
    let kinds = |effect: &Effect| {
        // A call that is refused leaves its arguments unknown, and asks nothing of them.
        let may_be_clock = has_modes && (effect.is_clock || effect.leaves == Outcome::Unknown);
        let modes = [Mode::Wait, Mode::Signal].into_iter().filter(|_| may_be_clock);
        let mut kinds = vec![Argument::PLAIN];
        kinds.extend(modes.map(|mode| Argument::Clock(mode, 0)));
        kinds.extend(
            (lacks_future && !effect.is_clock).then(|| Argument::Future(Future::harmless())),
        );
        kinds
    };
    let kinds: Vec<_> = default.summary.as_ref()?.parameters.iter().map(kinds).collect();
    let count = kinds.iter().fold(1, |count: usize, it| count.saturating_mul(it.len()));
    let setting = |mut number: usize| {
        let pick = |kinds: &Vec<Argument>| {
            let digit = number % kinds.len();
            number /= kinds.len();
            kinds[digit]
        };
        let all = Waits(Some(0));
        Setting {
            arguments: kinds.iter().map(pick).collect(),
            others: all,
            implicit: all,
            depth: 0,
        }
    };
    let aliasings = aliasings(kinds.len()).take(MAX_ATTEMPTS).map(Some);
    let variants = std::iter::once(None).chain(aliasings).flat_map(|aliases| {
        (1..count).map(move |it| Variant {
            aliases: aliases.clone(),
            setting: Some(Box::new(setting(it))),
        })
    });
    let (mut best, mut fewest) = (None, errors);
    for variant in variants.take(MAX_ATTEMPTS) {
        let analysis = variant_analysis(db, unit, &variant)?;
        let errors = analysis.errors().count();
        if errors < fewest {
            (best, fewest) = (Some(analysis), errors);
        }
        if fewest == 0 {
            break;
        }
    }
    best
}
