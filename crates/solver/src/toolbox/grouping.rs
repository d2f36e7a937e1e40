//! An exhaustive search for covering instances of up to 64 customers and sites.
//!
//! It puts customers into groups, and keeps for each group the sites that have all of it in range,
//! so that sites which serve alike cost no branches. A cut of the flow from customers to groups
//! bounds each node, and a matching of groups to sites (Kuhn 1955) checks each leaf.

use std::ops::ControlFlow;

use super::bits::{WORD, holds, members, word_of};
use super::prepared::Prepared;
use crate::model::{Customer, Site, Units};

/// The nodes of a search that takes a millisecond or two, and of one that takes a second or two.
pub(crate) const QUICK: u64 = 20_000;
pub(crate) const THOROUGH: u64 = 12_000_000;
/// The nodes between two looks at the clock.
const NODES_PER_LOOK: u64 = 1 << 14;

/// Customers or sites, as bits. Customers are numbered by descending demand.
type Set = u64;

#[derive(Clone, Copy, Default)]
struct Group {
    sites: Set,
    /// The customers that one of those sites has in range, and that fit.
    candidates: Set,
    room: Units,
}

struct Tree<'a> {
    demands: Vec<Units>,
    /// The demand of each value of each byte of a set.
    sums: Vec<[Units; 256]>,
    sites_of: Vec<Set>,
    customers_of: Vec<Set>,
    groups: Vec<Group>,
    /// A group that has no customer yet.
    fresh: Group,
    facilities: usize,
    best: Units,
    nodes_left: u64,
    is_cancelled: &'a mut dyn FnMut() -> bool,
}

/// The optimum, which is `incumbent` or more, unless the instance is too large or `nodes` are too
/// few. Both amounts are in the problem's units.
pub(crate) fn optimum(
    prepared: &Prepared,
    incumbent: Units,
    nodes: u64,
    is_cancelled: &mut dyn FnMut() -> bool,
) -> Option<Units> {
    if prepared.customer_count().max(prepared.site_count()) > WORD {
        return None;
    }
    let mut tree = Tree::new(prepared, incumbent / prepared.divisor, nodes, is_cancelled);
    let everyone = word_of((0..tree.demands.len()).filter(|&at| tree.demands[at] > 0));
    match tree.search(everyone, 0) {
        ControlFlow::Continue(()) => Some(tree.best * prepared.divisor),
        ControlFlow::Break(()) => None,
    }
}

impl<'a> Tree<'a> {
    fn new(
        prepared: &Prepared,
        best: Units,
        nodes: u64,
        is_cancelled: &'a mut dyn FnMut() -> bool,
    ) -> Self {
        let mut order: Vec<usize> = (0..prepared.customer_count()).collect();
        order.sort_by_key(|&at| -prepared.demands[at]);
        let demands: Vec<Units> = order.iter().map(|&at| prepared.demands[at]).collect();
        let set_of = |sites: &[Site]| word_of(sites.iter().map(|site| site.index()));
        let sites_of: Vec<Set> = order
            .iter()
            .map(|&at| set_of(prepared.coverage.sites_of(Customer::new(at))))
            .collect();
        let customers_of =
            |site: usize| word_of((0..order.len()).filter(|&at| holds(sites_of[at], site)));
        let byte_sums = |byte: &[Units]| {
            std::array::from_fn(|bits| members(bits as Set).filter_map(|at| byte.get(at)).sum())
        };
        let mut tree = Self {
            sums: demands.chunks(u8::BITS as usize).map(byte_sums).collect(),
            customers_of: (0..prepared.site_count()).map(customers_of).collect(),
            demands,
            sites_of,
            groups: Vec::new(),
            fresh: Group::default(),
            facilities: prepared.problem.facilities,
            best,
            nodes_left: nodes,
            is_cancelled,
        };
        let existing = set_of(prepared.problem.territory.existing());
        tree.groups = members(existing)
            .map(|site| tree.group(1 << site, prepared.capacity))
            .collect();
        tree.fresh = tree.group(
            word_of(0..prepared.site_count()) & !existing,
            prepared.capacity,
        );
        tree
    }

    fn group(&self, sites: Set, room: Units) -> Group {
        let in_range = members(sites).fold(0, |in_range, site| in_range | self.customers_of[site]);
        Group {
            sites,
            candidates: in_range & self.fitting(room),
            room,
        }
    }

    /// The customers that are no larger than `room`.
    fn fitting(&self, room: Units) -> Set {
        let too_large = self.demands.partition_point(|&demand| demand > room);
        Set::MAX.unbounded_shl(too_large as u32)
    }

    fn demand(&self, customers: Set) -> Units {
        self.sums
            .iter()
            .zip(customers.to_le_bytes())
            .map(|(sums, byte)| sums[usize::from(byte)])
            .sum()
    }

    /// Tries every way to place the customers that are `left`. It breaks off if it must give up.
    fn search(&mut self, mut left: Set, served: Units) -> ControlFlow<()> {
        self.count_node()?;
        let unopened = self.facilities - self.groups.len();
        let for_a_new_group = if unopened > 0 {
            self.fresh.candidates
        } else {
            0
        };
        left &= self
            .groups
            .iter()
            .fold(for_a_new_group, |placeable, group| {
                placeable | group.candidates
            });
        if !self.may_serve(left, unopened, self.best + 1 - served) {
            return ControlFlow::Continue(());
        }
        if left == 0 {
            if self.each_group_has_a_site() {
                self.best = served;
            }
            return ControlFlow::Continue(());
        }

        let customer = self.most_constrained(left);
        let (left, demand) = (left & !(1 << customer), self.demands[customer]);
        for at in 0..self.groups.len() {
            let before = self.groups[at];
            if holds(before.candidates, customer) {
                self.groups[at] = self.joined(before, customer);
                self.search(left, served + demand)?;
                self.groups[at] = before;
            }
        }
        if holds(for_a_new_group, customer) {
            self.groups.push(self.joined(self.fresh, customer));
            self.search(left, served + demand)?;
            self.groups.pop();
        }
        self.search(left, served)
    }

    fn count_node(&mut self) -> ControlFlow<()> {
        if self.nodes_left == 0 {
            return ControlFlow::Break(());
        }
        self.nodes_left -= 1;
        if self.nodes_left.is_multiple_of(NODES_PER_LOOK) && (self.is_cancelled)() {
            return ControlFlow::Break(());
        }
        ControlFlow::Continue(())
    }

    fn joined(&self, group: Group, customer: usize) -> Group {
        let sites = group.sites & self.sites_of[customer];
        let room = group.room - self.demands[customer];
        if sites != group.sites {
            return self.group(sites, room);
        }
        Group {
            candidates: group.candidates & self.fitting(room),
            sites,
            room,
        }
    }

    /// False if the demand `needed` cannot be served of the customers that are `left`. Each group
    /// counts either with its room or with its candidates.
    fn may_serve(&self, left: Set, unopened: usize, needed: Units) -> bool {
        if self.demand(left) < needed {
            return false;
        }
        let mut by_room: Set = !Set::MAX.unbounded_shl(self.groups.len() as u32);
        let (mut counted, mut total) = (0, 0);
        loop {
            let before = by_room;
            for at in members(before) {
                let Group {
                    candidates, room, ..
                } = self.groups[at];
                let extra = self.demand(candidates & left & !counted);
                if extra <= room {
                    counted |= candidates;
                    by_room &= !(1 << at);
                    total += extra;
                }
            }
            if by_room == before {
                break;
            }
        }
        let rooms: Units = members(by_room).map(|at| self.groups[at].room).sum();
        let mut spare = total + rooms + unopened as Units * self.fresh.room - needed;
        spare >= 0
            && members(by_room).all(|at| {
                spare -= self.groups[at].room - self.fill(&self.groups[at], left);
                spare >= 0
            })
    }

    /// The most that a group can still take: by a subset sum where its room fits the bits of a
    /// number.
    fn fill(&self, group: &Group, left: Set) -> Units {
        const BITS: Units = u128::BITS as Units;
        if group.room >= BITS {
            return group.room;
        }
        let candidates = group.candidates & left;
        if group.room < Units::from(u64::BITS) {
            // Bit `k` says that the customers so far can leave a room of `k`.
            let mut rooms = 1_u64 << group.room;
            for customer in members(candidates) {
                rooms |= rooms >> self.demands[customer];
                if rooms & 1 == 1 {
                    break;
                }
            }
            return group.room - Units::from(rooms.trailing_zeros());
        }
        let mut rooms = 1_u128 << group.room;
        for customer in members(candidates) {
            rooms |= rooms >> self.demands[customer];
            if rooms & 1 == 1 {
                break;
            }
        }
        group.room - Units::from(rooms.trailing_zeros())
    }

    /// The largest of the customers that the fewest groups could take.
    fn most_constrained(&self, left: Set) -> usize {
        // The customers that at least one, two and three groups could take.
        let (mut one, mut two, mut three): (Set, Set, Set) = (0, 0, 0);
        for group in &self.groups {
            three |= two & group.candidates;
            two |= one & group.candidates;
            one |= group.candidates;
        }
        let fewest = [left & !one, left & !two, left & !three]
            .into_iter()
            .find(|&set| set != 0);
        fewest.unwrap_or(left).trailing_zeros() as usize
    }

    fn each_group_has_a_site(&self) -> bool {
        let mut group_at = [None; WORD];
        (0..self.groups.len()).all(|group| self.augment(group, &mut group_at, &mut 0))
    }

    /// Finds a group a site of its own, moving others on where they can go elsewhere: an augmenting
    /// path.
    fn augment(&self, group: usize, group_at: &mut [Option<usize>; WORD], tried: &mut Set) -> bool {
        for site in members(self.groups[group].sites) {
            if holds(*tried, site) {
                continue;
            }
            *tried |= 1 << site;
            if group_at[site].is_none_or(|other| self.augment(other, group_at, tried)) {
                group_at[site] = Some(group);
                return true;
            }
        }
        false
    }
}
