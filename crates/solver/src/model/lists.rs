//! A sparse matrix as compressed rows.

use serde::{Deserialize, Serialize};

/// Many lists in one allocation.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Lists<T> {
    ends: Vec<usize>,
    items: Vec<T>,
}

impl Lists<u32> {
    /// For each number below `count`, the lists that hold it, in ascending order.
    pub(crate) fn inverse(&self, count: usize) -> Self {
        self.transpose(count, |item| item as usize, |list| list as u32)
    }
}

impl<T: Copy> Lists<T> {
    /// Makes `count` lists; `fill` appends the items of one.
    pub(crate) fn build(count: usize, mut fill: impl FnMut(usize, &mut Vec<T>)) -> Self {
        let (mut ends, mut items) = (Vec::with_capacity(count + 1), Vec::new());
        ends.push(0);
        for list in 0..count {
            fill(list, &mut items);
            ends.push(items.len());
        }
        items.shrink_to_fit();
        Self { ends, items }
    }

    /// Appends `count` empty lists.
    pub(crate) fn pad(&mut self, count: usize) {
        self.ends.resize(self.ends.len() + count, self.items.len());
    }

    #[inline]
    pub(crate) fn get(&self, list: usize) -> &[T] {
        &self.items[self.ends[list]..self.ends[list + 1]]
    }

    pub(crate) fn len(&self) -> usize {
        self.ends.len() - 1
    }

    /// The number of items in all lists.
    pub(crate) fn total(&self) -> usize {
        self.items.len()
    }

    /// A copy of the lists with each item converted.
    pub(crate) fn map<U>(&self, convert: impl Fn(T) -> U) -> Lists<U> {
        Lists {
            ends: self.ends.clone(),
            items: self.items.iter().copied().map(convert).collect(),
        }
    }

    /// For each of `count` items, the lists that hold it, in ascending order.
    pub(crate) fn transpose<U: Copy>(
        &self,
        count: usize,
        index: impl Fn(T) -> usize,
        name: impl Fn(usize) -> U,
    ) -> Lists<U> {
        let (index, name) = (&index, &name);
        let entries = (0..self.len()).flat_map(|list| {
            let items = self.get(list).iter();
            items.map(move |&item| (index(item), name(list)))
        });
        Lists::grouped(count, entries)
    }

    /// Makes `count` lists of `entries`, each an item with the number of its list. They keep their
    /// order.
    pub(crate) fn grouped(count: usize, entries: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        // A counting sort. The sizes stand two places late, so that filling a list leaves its end
        // in the right one.
        let mut ends = vec![0; count + 2];
        entries.clone().for_each(|(list, _)| ends[list + 2] += 1);
        for at in 2..ends.len() {
            ends[at] += ends[at - 1];
        }
        let mut items = match entries.clone().next() {
            Some((_, any)) => vec![any; ends[count + 1]],
            None => Vec::new(),
        };
        entries.for_each(|(list, item)| {
            let next = &mut ends[list + 1];
            items[*next] = item;
            *next += 1;
        });
        ends.pop();
        Self { ends, items }
    }
}
