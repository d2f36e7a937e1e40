//! Sets of small numbers as bits: in one word, or in a slice of words.

/// The numbers that one word holds.
pub(crate) const WORD: usize = u64::BITS as usize;

/// The word with these members, each below [`WORD`].
pub(crate) fn word_of(members: impl Iterator<Item = usize>) -> u64 {
    members.fold(0, |word, member| word | 1 << member)
}

#[inline(always)]
pub(crate) fn holds(word: u64, member: usize) -> bool {
    word >> member & 1 == 1
}

/// The members of a word, in ascending order.
#[inline(always)]
pub(crate) fn members(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        if word == 0 {
            return None;
        }
        let member = word.trailing_zeros() as usize;
        word &= word - 1;
        Some(member)
    })
}

/// Visits the members of a set, in ascending order.
#[inline(always)]
pub(crate) fn for_each(set: &[u64], mut visit: impl FnMut(usize)) {
    for (at, &(mut word)) in set.iter().enumerate() {
        while word != 0 {
            visit(at * WORD + word.trailing_zeros() as usize);
            word &= word - 1;
        }
    }
}

#[inline]
pub(crate) fn first(set: &[u64]) -> Option<usize> {
    let at = set.iter().position(|&word| word != 0)?;
    Some(at * WORD + set[at].trailing_zeros() as usize)
}

#[inline]
pub(crate) fn insert(set: &mut [u64], member: usize) {
    set[member / WORD] |= 1 << (member % WORD);
}

#[inline]
pub(crate) fn remove(set: &mut [u64], member: usize) {
    set[member / WORD] &= !(1 << (member % WORD));
}

/// The first member on the way from `from` to `to`, which may lead up or down.
#[inline]
pub(crate) fn nearest(set: &[u64], from: usize, to: usize) -> Option<usize> {
    let upwards = to >= from;
    let on_the_way = if upwards {
        u64::MAX << (from % WORD)
    } else {
        u64::MAX >> (WORD - 1 - from % WORD)
    };
    let mut at = from / WORD;
    let mut word = set[at] & on_the_way;
    while word == 0 {
        if at == to / WORD {
            return None;
        }
        at = if upwards { at + 1 } else { at - 1 };
        word = set[at];
    }
    let bit = if upwards {
        word.trailing_zeros()
    } else {
        word.ilog2()
    };
    let found = at * WORD + bit as usize;
    let is_between = (from.min(to)..=from.max(to)).contains(&found);
    is_between.then_some(found)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::util::rng::Rng;

    #[test]
    fn a_bit_set_behaves_as_an_ordered_set() {
        let (rng, mut set, mut plain) = (&mut Rng::new(1), [0; 4], BTreeSet::new());
        for _ in 0..3000 {
            let [member, from, to] = [0; 3].map(|_| rng.below(4 * WORD));
            if rng.chance(0.03) {
                insert(&mut set, member);
                plain.insert(member);
            } else {
                remove(&mut set, member);
                plain.remove(&member);
            }
            let mut visited = Vec::new();
            for_each(&set, |member| visited.push(member));
            assert!(visited.iter().eq(&plain));
            assert_eq!(
                (first(&set), word_of(members(set[0]))),
                (plain.first().copied(), set[0])
            );
            let between = plain.range(from.min(to)..=from.max(to)).copied();
            assert_eq!(
                nearest(&set, from, to),
                between.min_by_key(|member| member.abs_diff(from))
            );
        }
    }
}
