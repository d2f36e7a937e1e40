//! An exact branch and bound for single-source instances of up to 64 customers and 64 sites.
//!
//! The search assigns customers to groups, and keeps for each group the sites that cover all its
//! customers, so that interchangeable sites cause no branching. A cut of the flow from customers to
//! groups bounds each node, and a matching of groups to sites (Kuhn 1955) checks each leaf.

use std::ops::ControlFlow;

use crate::covering::matrix::PairLists;
use crate::model::{Customer, Site, Units};
use crate::util::bits::{WORD, holds, members, word_of};
use crate::util::{CancelCheck, sort_by_integer};

/// The number of nodes between two checks for cancellation.
const NODES_PER_LOOK: u64 = 1 << 14;

/// A set of customers or of sites, as bits. Customers are numbered by descending demand.
type Bits = u64;

#[derive(Clone, Copy, Default)]
struct Group {
    sites: Bits,
    /// The customers that one of `sites` covers and whose demand fits in `residual`.
    candidates: Bits,
    residual: Units,
}

struct GroupingSearch<'a> {
    demands: Vec<Units>,
    /// For each byte of a set of customers, the demand of each of its 256 values.
    sums: Vec<[Units; 256]>,
    sites_of: Vec<Bits>,
    customers_of: Vec<Bits>,
    groups: Vec<Group>,
    /// A group that has no customer yet.
    fresh: Group,
    facilities: usize,
    best: Units,
    nodes_left: u64,
    is_cancelled: CancelCheck<'a>,
}

/// The optimum, which is at least `incumbent`, or `None` if the instance is too large or the search
/// needs more than `nodes` nodes. Both amounts are in the problem's units.
pub(crate) fn optimum(
    lists: &PairLists,
    incumbent: Units,
    nodes: u64,
    is_cancelled: CancelCheck,
) -> Option<Units> {
    if lists.customer_count().max(lists.site_count()) > WORD {
        return None;
    }
    let mut tree = GroupingSearch::new(lists, incumbent / lists.divisor, nodes, is_cancelled);
    let everyone = word_of((0..tree.demands.len()).filter(|&at| tree.demands[at] > 0));
    let is_complete = tree.search(everyone, 0).is_continue();
    is_complete.then_some(tree.best * lists.divisor)
}

impl<'a> GroupingSearch<'a> {
    fn new(lists: &PairLists, best: Units, nodes: u64, is_cancelled: CancelCheck<'a>) -> Self {
        let mut order: Vec<usize> = (0..lists.customer_count()).collect();
        sort_by_integer(&mut order, |&at| -lists.demands[at]);
        let demands: Vec<Units> = order.iter().map(|&at| lists.demands[at]).collect();
        let set_of = |sites: &[Site]| word_of(sites.iter().map(|site| site.index()));
        let sites_in_range = |&at: &usize| set_of(lists.coverage.sites_of(Customer::new(at)));
        let sites_of: Vec<Bits> = order.iter().map(sites_in_range).collect();
        let customers_of =
            |site: usize| word_of((0..order.len()).filter(|&at| holds(sites_of[at], site)));
        let byte_sums = |byte: &[Units]| {
            std::array::from_fn(|bits| members(bits as Bits).filter_map(|at| byte.get(at)).sum())
        };
        let mut tree = Self {
            sums: demands.chunks(u8::BITS as usize).map(byte_sums).collect(),
            customers_of: (0..lists.site_count()).map(customers_of).collect(),
            demands,
            sites_of,
            groups: Vec::new(),
            fresh: Group::default(),
            facilities: lists.problem.facilities,
            best,
            nodes_left: nodes,
            is_cancelled,
        };
        let existing = set_of(lists.problem.territory.existing());
        tree.groups = members(existing)
            .map(|site| tree.group(1 << site, lists.capacity))
            .collect();
        tree.fresh = tree.group(word_of(0..lists.site_count()) & !existing, lists.capacity);
        tree
    }

    fn group(&self, sites: Bits, residual: Units) -> Group {
        let in_range = members(sites).fold(0, |in_range, site| in_range | self.customers_of[site]);
        Group {
            sites,
            candidates: in_range & self.fitting(residual),
            residual,
        }
    }

    /// The customers whose demand is at most `residual`.
    fn fitting(&self, residual: Units) -> Bits {
        let too_large = self.demands.partition_point(|&demand| demand > residual);
        Bits::MAX.unbounded_shl(too_large as u32)
    }

    fn demand(&self, customers: Bits) -> Units {
        let bytes = self.sums.iter().zip(customers.to_le_bytes());
        bytes.map(|(sums, byte)| sums[usize::from(byte)]).sum()
    }

    /// Tries every way to place the customers that are `left`. Breaks at the node limit or on
    /// cancellation.
    fn search(&mut self, mut left: Bits, served: Units) -> ControlFlow<()> {
        self.count_node()?;
        let unopened = self.facilities - self.groups.len();
        let for_a_new_group = if unopened > 0 {
            self.fresh.candidates
        } else {
            0
        };
        let candidates = self.groups.iter().map(|group| group.candidates);
        left &= candidates.fold(for_a_new_group, |placeable, more| placeable | more);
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
        let residual = group.residual - self.demands[customer];
        if sites != group.sites {
            return self.group(sites, residual);
        }
        Group {
            candidates: group.candidates & self.fitting(residual),
            sites,
            residual,
        }
    }

    /// Returns false if the customers that are `left` cannot supply the demand `needed`. In the
    /// cut, each group counts either its residual capacity or the demand of its candidates.
    fn may_serve(&self, left: Bits, unopened: usize, needed: Units) -> bool {
        if self.demand(left) < needed {
            return false;
        }
        let mut by_residual: Bits = !Bits::MAX.unbounded_shl(self.groups.len() as u32);
        let (mut counted, mut total) = (0, 0);
        loop {
            let before = by_residual;
            for at in members(before) {
                let group = self.groups[at];
                let extra = self.demand(group.candidates & left & !counted);
                if extra <= group.residual {
                    counted |= group.candidates;
                    by_residual &= !(1 << at);
                    total += extra;
                }
            }
            if by_residual == before {
                break;
            }
        }
        let residual = |at: usize| self.groups[at].residual;
        let residuals: Units = members(by_residual).map(residual).sum();
        let mut spare = total + residuals + unopened as Units * self.fresh.residual - needed;
        spare >= 0
            && members(by_residual).all(|at| {
                spare -= self.groups[at].residual - self.fill(&self.groups[at], left);
                spare >= 0
            })
    }

    /// An upper bound on the demand that a group can still take. It is an exact subset sum if the
    /// residual capacity is below 128.
    fn fill(&self, group: &Group, left: Bits) -> Units {
        const BITS: Units = u128::BITS as Units;
        if group.residual >= BITS {
            return group.residual;
        }
        let candidates = group.candidates & left;
        if group.residual < Units::from(u64::BITS) {
            // Bit `k` is set if the customers so far can leave a residual capacity of `k`.
            let mut residuals = 1_u64 << group.residual;
            for customer in members(candidates) {
                residuals |= residuals >> self.demands[customer];
                if residuals & 1 == 1 {
                    break;
                }
            }
            return group.residual - Units::from(residuals.trailing_zeros());
        }
        let mut residuals = 1_u128 << group.residual;
        for customer in members(candidates) {
            residuals |= residuals >> self.demands[customer];
            if residuals & 1 == 1 {
                break;
            }
        }
        group.residual - Units::from(residuals.trailing_zeros())
    }

    /// The customer of largest demand among those that the fewest groups could take.
    fn most_constrained(&self, left: Bits) -> usize {
        // The customers that at least one, two and three groups could take.
        let (mut one, mut two, mut three): (Bits, Bits, Bits) = (0, 0, 0);
        for group in &self.groups {
            three |= two & group.candidates;
            two |= one & group.candidates;
            one |= group.candidates;
        }
        let by_choices = [left & !one, left & !two, left & !three];
        let fewest = by_choices.into_iter().find(|&set| set != 0);
        fewest.unwrap_or(left).trailing_zeros() as usize
    }

    fn each_group_has_a_site(&self) -> bool {
        let mut group_at = [None; WORD];
        (0..self.groups.len()).all(|group| self.augment(group, &mut group_at, &mut 0))
    }

    /// Matches a group to a site along an augmenting path, and returns whether there is one.
    fn augment(
        &self,
        group: usize,
        group_at: &mut [Option<usize>; WORD],
        tried: &mut Bits,
    ) -> bool {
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
