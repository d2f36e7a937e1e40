//! An exhaustive search for instances of up to 64 customers and sites. It puts customers into groups and keeps for
//! each group the sites that reach all of it, so that sites which serve alike cost no branches.

use crate::model::demands::Units;
use crate::pmclap::packing::Ground;
use crate::{Customer, Site};

/// Customers or sites, as bits. Customers are numbered by descending demand.
type Set = u64;

#[derive(Clone, Copy)]
struct Group {
    sites: Set,
    /// The customers that one of those sites reaches, and that fit.
    reach: Set,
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

/// The optimum, which is `incumbent` or more, unless the instance is too large or `nodes` are too few.
pub(super) fn optimum(
    ground: &Ground,
    incumbent: Units,
    nodes: u64,
    is_cancelled: &mut dyn FnMut() -> bool,
) -> Option<Units> {
    let mut tree =
        (ground.demands.len().max(ground.in_range.len()) <= 64).then(|| Tree::new(ground, incumbent, is_cancelled))?;
    tree.nodes_left = nodes;
    let everyone = set_of((0..tree.demands.len()).filter(|&at| tree.demands[at] > 0));
    tree.search(everyone, 0)?;
    Some(tree.best)
}

fn set_of(members: impl Iterator<Item = usize>) -> Set {
    members.fold(0, |set, member| set | 1 << member)
}

fn members(mut set: Set) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let member = (set != 0).then_some(set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(member)
    })
}

impl<'a> Tree<'a> {
    fn new(ground: &Ground, best: Units, is_cancelled: &'a mut dyn FnMut() -> bool) -> Self {
        let mut order: Vec<usize> = (0..ground.demands.len()).collect();
        order.sort_by_key(|&at| -ground.demands[at]);
        let demands: Vec<Units> = order.iter().map(|&at| ground.demands[at]).collect();
        let sites = |sites: &[Site]| set_of(sites.iter().map(|site| site.index()));
        let sites_of: Vec<Set> = order.iter().map(|&at| sites(ground.coverage.sites_of(Customer::new(at)))).collect();
        let reached = |site: usize| set_of((0..order.len()).filter(|&at| sites_of[at] >> site & 1 == 1));
        let byte_sums =
            |byte: &[Units]| std::array::from_fn(|bits| members(bits as Set).filter_map(|at| byte.get(at)).sum());
        let mut tree = Self {
            sums: demands.chunks(8).map(byte_sums).collect(),
            customers_of: (0..ground.in_range.len()).map(reached).collect(),
            demands,
            sites_of,
            groups: Vec::new(),
            fresh: Group { sites: 0, reach: 0, room: 0 },
            facilities: ground.problem.facilities,
            best,
            nodes_left: 0,
            is_cancelled,
        };
        let existing = sites(ground.problem.territory.existing());
        tree.groups = members(existing).map(|site| tree.group(1 << site, ground.capacity)).collect();
        tree.fresh = tree.group(set_of(0..ground.in_range.len()) & !existing, ground.capacity);
        tree
    }

    fn group(&self, sites: Set, room: Units) -> Group {
        let too_large = self.demands.partition_point(|&demand| demand > room) as u32;
        let reach = members(sites).fold(0, |reach, site| reach | self.customers_of[site]);
        Group { sites, reach: reach & Set::MAX.unbounded_shl(too_large), room }
    }

    fn demand(&self, customers: Set) -> Units {
        self.sums.iter().zip(customers.to_le_bytes()).map(|(sums, byte)| sums[usize::from(byte)]).sum()
    }

    /// Tries every way to place the customers that are `left`. `None` if it gives up.
    fn search(&mut self, mut left: Set, served: Units) -> Option<()> {
        self.nodes_left = self.nodes_left.checked_sub(1)?;
        if self.nodes_left.is_multiple_of(1 << 14) && (self.is_cancelled)() {
            return None;
        }
        let unopened = self.facilities - self.groups.len();
        left &= self
            .groups
            .iter()
            .fold(if unopened > 0 { self.fresh.reach } else { 0 }, |reach, group| reach | group.reach);
        if served + self.bound(left, unopened) <= self.best {
            return Some(());
        }
        if left == 0 {
            let mut seated = [None; 64];
            if (0..self.groups.len()).all(|group| self.seat(group, &mut seated, &mut 0)) {
                self.best = served;
            }
            return Some(());
        }
        let customer = self.most_pressing(left);
        let (left, demand) = (left & !(1 << customer), self.demands[customer]);
        for at in 0..self.groups.len() + unopened.min(1) {
            let before = self.groups.get(at).copied();
            let group = before.unwrap_or(self.fresh);
            if group.reach >> customer & 1 == 1 {
                let joined = self.group(group.sites & self.sites_of[customer], group.room - demand);
                if before.is_some() {
                    self.groups[at] = joined
                } else {
                    self.groups.push(joined)
                }
                self.search(left, served + demand)?;
                match before {
                    Some(before) => self.groups[at] = before,
                    None => self.groups.truncate(at),
                }
            }
        }
        self.search(left, served)
    }

    /// No more of the demand that is `left` can be served. Each group counts either with its room or with the
    /// customers that it reaches, which is a cut of the flow from customers to groups.
    fn bound(&self, left: Set, unopened: usize) -> Units {
        let (mut counted, mut by_room, mut total) = (0, (1 << self.groups.len() as u128) - 1_u128, 0);
        loop {
            let before = by_room;
            for at in members(by_room as Set) {
                let extra = self.demand(self.groups[at].reach & left & !counted);
                if extra <= self.groups[at].room {
                    (counted, by_room, total) = (counted | self.groups[at].reach, by_room & !(1 << at), total + extra);
                }
            }
            if by_room == before {
                break;
            }
        }
        let rooms: Units = members(by_room as Set).map(|at| self.fill(&self.groups[at], left)).sum();
        (total + rooms + unopened as Units * self.fresh.room).min(self.demand(left))
    }

    /// The most that a group can still take: by a subset sum where its room fits the bits of a number.
    fn fill(&self, group: &Group, left: Set) -> Units {
        if group.room >= 128 {
            return group.room;
        }
        let mut sums = 1_u128;
        for customer in members(group.reach & left) {
            sums |= sums << self.demands[customer];
            if sums >> group.room & 1 == 1 {
                return group.room;
            }
        }
        Units::from((sums & u128::MAX >> (127 - group.room)).ilog2())
    }

    /// The largest of the customers that the fewest groups could take.
    fn most_pressing(&self, left: Set) -> usize {
        let mut at_least = [0 as Set; 3];
        for group in &self.groups {
            at_least = [
                at_least[0] | group.reach,
                at_least[1] | at_least[0] & group.reach,
                at_least[2] | at_least[1] & group.reach,
            ];
        }
        let fewest = at_least.iter().map(|taken| left & !taken).find(|&set| set != 0);
        fewest.unwrap_or(left).trailing_zeros() as usize
    }

    /// Finds a group a site of its own, moving others on where they can go elsewhere: an augmenting path.
    fn seat(&self, group: usize, seated: &mut [Option<usize>; 64], tried: &mut Set) -> bool {
        members(self.groups[group].sites).any(|site| {
            let is_new = *tried >> site & 1 == 0;
            *tried |= 1 << site;
            let is_free = is_new && seated[site].is_none_or(|other| self.seat(other, seated, tried));
            if is_free {
                seated[site] = Some(group);
            }
            is_free
        })
    }
}
