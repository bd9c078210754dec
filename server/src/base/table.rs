//! A value for every salsa input of one kind. Unlike a hash table, it never moves as it grows.

use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

use salsa::plumbing::AsId;

/// salsa numbers the inputs of a kind in runs of this length.
const PAGE_LEN: usize = 128;

/// Every value is the default until it is changed.
#[derive(Clone)]
pub(crate) struct Table<K, V> {
    pages: Vec<Option<Box<[V]>>>,
    default: V,
    key: PhantomData<K>,
}

impl<K, V: Default> Default for Table<K, V> {
    fn default() -> Self {
        Self { pages: Vec::new(), default: V::default(), key: PhantomData }
    }
}

fn page_and_slot(key: impl AsId) -> (usize, usize) {
    let index = key.as_id().index() as usize;
    (index / PAGE_LEN, index % PAGE_LEN)
}

impl<K: AsId, V> Index<K> for Table<K, V> {
    type Output = V;

    fn index(&self, key: K) -> &V {
        let (page, slot) = page_and_slot(key);
        self.pages.get(page).and_then(Option::as_ref).map_or(&self.default, |page| &page[slot])
    }
}

impl<K: AsId, V: Clone> IndexMut<K> for Table<K, V> {
    fn index_mut(&mut self, key: K) -> &mut V {
        let (page, slot) = page_and_slot(key);
        if self.pages.len() <= page {
            self.pages.resize(page + 1, None);
        }
        let page = &mut self.pages[page];
        &mut page.get_or_insert_with(|| vec![self.default.clone(); PAGE_LEN].into())[slot]
    }
}
