//! A map that mostly has one entry, as most procedures have one definition and one caller.

use std::hash::Hash;

use super::IdMap;

#[derive(Clone, Default)]
pub(crate) enum SmallMap<K, V = ()> {
    #[default]
    Empty,
    One(K, V),
    Many(Box<IdMap<K, V>>),
}

impl<K: Copy + Eq + Hash, V: Copy> SmallMap<K, V> {
    pub(crate) fn get(&self, key: K) -> Option<V> {
        match self {
            Self::Empty => None,
            &Self::One(only, value) => (only == key).then_some(value),
            Self::Many(map) => map.get(&key).copied(),
        }
    }

    pub(crate) fn insert(&mut self, key: K, value: V) {
        match self {
            Self::Many(map) => _ = map.insert(key, value),
            &mut Self::One(other, its) if other != key => {
                *self = Self::Many(Box::new(IdMap::from_iter([(other, its), (key, value)])));
            }
            _ => *self = Self::One(key, value),
        }
    }

    pub(crate) fn remove(&mut self, key: K) {
        match self {
            Self::Many(map) if map.len() > 1 => _ = map.remove(&key),
            _ if self.get(key).is_some() => *self = Self::Empty,
            _ => {}
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        matches!(self, Self::Empty)
    }

    /// In no particular order.
    pub(crate) fn keys(&self) -> impl Iterator<Item = K> + Clone {
        let (one, many) = match self {
            Self::Empty => (None, None),
            Self::One(key, _) => (Some(key), None),
            Self::Many(map) => (None, Some(map.keys())),
        };
        one.into_iter().chain(many.into_iter().flatten()).copied()
    }
}
