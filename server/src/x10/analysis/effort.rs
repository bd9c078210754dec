//! The shortcuts that a run takes. It starts with all of them, and one is given up only when a
//! decision turns out to need what it has hidden.

use super::value::Key;
use crate::x10::ir::{Address, FunctionId, RegionId};
use crate::x10::items::Item;

/// How many shortcuts one analysis gives up.
const MAX_REFINEMENTS: usize = 40;

/// A constant up to this is never scaled.
const SMALL: i64 = 32;
/// What a scaled unit becomes. It has many divisors, and is above every constant that is left alone.
const SCALED_UNIT: i64 = 36;
/// How many units the largest constant may have, where a finer unit suits all of them.
const MAX_UNITS: i64 = 32;
/// Constants this close to a round number keep their distance from it.
const NEAR: i64 = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shortcut {
    /// A region without clocks was passed over, since a condition in it was not known.
    Region(Item, FunctionId, RegionId),
    /// An element was used without deciding its index.
    Index(Item, FunctionId, Address),
    /// Code without clocks was cut off after a few steps.
    Impatience,
    /// It cannot be given up.
    Lasting,
}

#[derive(Clone, PartialEq, Eq)]
pub(super) struct Effort {
    /// How many instructions a run of the first instance may take.
    pub(super) max_steps: u64,
    given_up: Vec<Shortcut>,
    pub(super) scale: Option<Scale>,
    /// Every instance has had an index out of bounds, so that no longer rules one out.
    pub(super) forgives_indices: bool,
}

impl Effort {
    pub(super) fn new(max_steps: u64) -> Self {
        Self { max_steps, given_up: Vec::new(), scale: None, forgives_indices: false }
    }

    pub(super) fn takes(&self, shortcut: Shortcut) -> bool {
        !self.given_up.contains(&shortcut)
    }

    pub(super) fn can_give_up(&self, shortcut: Shortcut) -> bool {
        shortcut != Shortcut::Lasting
            && self.takes(shortcut)
            && self.given_up.len() < MAX_REFINEMENTS
    }

    pub(super) fn give_up(&mut self, shortcut: Shortcut) {
        self.given_up.push(shortcut);
    }
}

/// Small numbers in place of a program's large constants. Those near a multiple of one round unit
/// keep their ratios and their distances. Any other keeps only its rank, and counts as unrelated.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Scale(Vec<Scaled>);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Scaled {
    original: i64,
    pub(super) value: i64,
    /// Equal for constants whose relations are kept.
    pub(super) family: Key,
}

impl Scale {
    /// `bound` is the largest bound of a loop with clocks. `None` if nothing would shrink.
    pub(super) fn new(mut constants: Vec<i64>, bound: i64) -> Option<Self> {
        constants.retain(|&it| it > SMALL && it <= bound.saturating_add(NEAR).saturating_mul(2));
        constants.sort_unstable();
        constants.dedup();
        let largest = *constants.last()?;
        let decimal = 10_i64.pow((largest.saturating_add(NEAR) / 2).ilog10());
        let multiple = |unit: i64, constant: i64| {
            let count = constant.saturating_add(NEAR) / unit;
            (count > 0 && (constant - count * unit).abs() <= NEAR).then_some(count)
        };
        let counts = |unit: i64| constants.iter().filter_map(move |&it| multiple(unit, it));
        let common = |decimal: i64| counts(decimal).reduce(greatest_divisor).map(|it| it * decimal);
        let suits_all = |&unit: &i64| {
            unit > SMALL && counts(unit).count() == constants.len() && largest / unit <= MAX_UNITS
        };
        let mut units = [decimal, decimal / 10].into_iter().filter_map(common);
        let unit = units.find(suits_all).or(common(decimal)).unwrap_or(largest);
        let scaled_unit =
            if counts(unit).all(|it| it >= 3) { SCALED_UNIT / 3 } else { SCALED_UNIT };
        let mut floor = SMALL;
        let scaled = constants.iter().map(|&original| {
            let (value, family) = match multiple(unit, original) {
                Some(count) => (count * scaled_unit + original - count * unit, Key::default()),
                None => (floor + 1, Key::of(original)),
            };
            floor = floor.max(value);
            Scaled { original, value: value.min(original), family }
        });
        let scaled: Vec<_> = scaled.collect();
        scaled.iter().any(|it| it.value < it.original).then_some(Self(scaled))
    }

    pub(super) fn get(&self, constant: i64) -> Option<Scaled> {
        self.0.binary_search_by_key(&constant, |it| it.original).ok().map(|index| self.0[index])
    }

    pub(super) fn is_large(constant: i64) -> bool {
        constant > SMALL
    }
}

fn greatest_divisor(first: i64, second: i64) -> i64 {
    if second == 0 { first } else { greatest_divisor(second, first % second) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn scaled(constants: &[i64]) -> Vec<i64> {
        let scale = Scale::new(constants.to_vec(), *constants.iter().max().unwrap()).unwrap();
        constants.iter().map(|&it| scale.get(it).map_or(it, |it| it.value)).collect()
    }

    #[test]
    fn round_constants_keep_their_ratios_and_distances() {
        assert_eq!(scaled(&[7, 50_000, 99_999, 100_000, 100_001]), [7, 36, 71, 72, 73]);
        assert_eq!(scaled(&[1200, 5000]), [72, 300]);
        assert_eq!(scaled(&[65_535, 65_536]), [35, 36]);
    }

    #[test]
    fn other_constants_keep_their_order() {
        assert_eq!(scaled(&[32, 777, 1234, 1_000_000]), [32, 33, 34, 36]);
    }
}
