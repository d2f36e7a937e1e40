//! The nearest open site of every customer on a plane, a tile of neighbouring customers at a time.
//!
//! A site cannot serve anyone in a tile if even the tile's nearest corner is further from it than
//! the furthest corner is from some other site. Rounding never reverses the order of two numbers,
//! so this holds for the computed squares too, and the clusters are exactly those of the plain
//! loop.

use std::array::from_fn;

use super::{greatest, least};
use crate::model::Customer;

/// The sites that are measured at a time: one AVX register.
const LANES: usize = 4;
type TileLanes = [f64; LANES];
/// The customers in a tile. Smaller tiles rule out more sites, but each costs a pass over all of
/// them.
const SIZE: usize = 16;

struct Tile {
    /// The tile's customers fill the first `count` places, and the other places repeat the last
    /// customer.
    customers: [Customer; SIZE],
    count: usize,
    x: [f64; SIZE],
    y: [f64; SIZE],
    low: [f64; 2],
    high: [f64; 2],
}

#[derive(Default)]
pub(super) struct Tiles {
    tiles: Vec<Tile>,
    /// The coordinates of the open sites, padded with points at infinity.
    x: Vec<TileLanes>,
    y: Vec<TileLanes>,
    /// The squared distance from each open site to the current tile.
    to_tile: Vec<TileLanes>,
    /// The slots that may serve the current tile.
    contenders: Vec<usize>,
}

impl Tiles {
    pub(super) fn new(points: &[[f64; 2]]) -> Self {
        let mut customers: Vec<_> = (0..points.len()).map(Customer::new).collect();
        let mut tiling = Self::default();
        split(&mut customers, points, &mut tiling.tiles);
        tiling
    }

    /// Fills in the customers nearest to each site. The order of a cluster depends only on which
    /// customers it has.
    #[inline(always)]
    pub(super) fn cluster(
        &mut self,
        sites: impl ExactSizeIterator<Item = [f64; 2]>,
        clusters: &mut Vec<Vec<Customer>>,
    ) {
        let open = sites.len();
        clusters.resize_with(open, Vec::new);
        clusters.iter_mut().for_each(Vec::clear);
        for lanes in [&mut self.x, &mut self.y, &mut self.to_tile] {
            lanes.clear();
            lanes.resize(open.div_ceil(LANES), [f64::INFINITY; LANES]);
        }
        self.contenders.resize(open, 0);
        for (slot, [x, y]) in sites.enumerate() {
            self.x.as_flattened_mut()[slot] = x;
            self.y.as_flattened_mut()[slot] = y;
        }

        for tile in &self.tiles {
            let within = tile.measure(&self.x, &self.y, &mut self.to_tile);
            let mut count = 0;
            for (slot, &square) in self.to_tile.as_flattened()[..open].iter().enumerate() {
                self.contenders[count] = slot;
                count += usize::from(square <= within);
            }
            let customers = &tile.customers[..tile.count];
            if count == 1 {
                clusters[self.contenders[0]].extend_from_slice(customers);
                continue;
            }
            let (x, y) = (self.x.as_flattened(), self.y.as_flattened());
            let owners = tile.owners(&self.contenders[..count], x, y);
            for (&customer, slot) in customers.iter().zip(owners) {
                clusters[slot].push(customer);
            }
        }
    }
}

impl Tile {
    /// Writes each site's squared distance to the tile. Returns a squared distance within which
    /// every customer of the tile has a site.
    #[inline(always)]
    fn measure(
        &self,
        site_x: &[TileLanes],
        site_y: &[TileLanes],
        to_tile: &mut [TileLanes],
    ) -> f64 {
        let mut within = [f64::INFINITY; LANES];
        for ((x, y), to_tile) in site_x.iter().zip(site_y).zip(to_tile) {
            for lane in 0..LANES {
                let (left, right) = (self.low[0] - x[lane], x[lane] - self.high[0]);
                let (below, above) = (self.low[1] - y[lane], y[lane] - self.high[1]);
                let near_x = greatest(greatest(left, right), 0.0);
                let near_y = greatest(greatest(below, above), 0.0);
                let (far_x, far_y) = (least(left, right), least(below, above));
                to_tile[lane] = near_x * near_x + near_y * near_y;
                within[lane] = least(within[lane], far_x * far_x + far_y * far_y);
            }
        }
        within.into_iter().fold(f64::INFINITY, least)
    }

    /// The nearest of `slots` for each customer. The slots ascend, so the first wins a tie.
    #[inline(always)]
    fn owners(&self, slots: &[usize], site_x: &[f64], site_y: &[f64]) -> [usize; SIZE] {
        let (mut nearest, mut owners) = ([f64::INFINITY; SIZE], [0; SIZE]);
        for &slot in slots {
            let (x, y) = (site_x[slot], site_y[slot]);
            for at in 0..SIZE {
                let square =
                    (self.x[at] - x) * (self.x[at] - x) + (self.y[at] - y) * (self.y[at] - y);
                owners[at] = if square < nearest[at] {
                    slot
                } else {
                    owners[at]
                };
                nearest[at] = least(square, nearest[at]);
            }
        }
        owners
    }
}

/// Halves the customers across their longer side until each part fits in a tile.
fn split(customers: &mut [Customer], points: &[[f64; 2]], tiles: &mut Vec<Tile>) {
    let along = |axis: usize| customers.iter().map(move |at| points[at.index()][axis]);
    let low = [0, 1].map(|axis| along(axis).fold(f64::INFINITY, least));
    let high = [0, 1].map(|axis| along(axis).fold(f64::NEG_INFINITY, greatest));
    let count = customers.len();
    if count <= SIZE {
        let customers: [Customer; SIZE] = from_fn(|at| customers[at.min(count - 1)]);
        let [x, y] = [0, 1].map(|axis| customers.map(|customer| points[customer.index()][axis]));
        tiles.push(Tile {
            customers,
            count,
            x,
            y,
            low,
            high,
        });
        return;
    }
    let axis = usize::from(high[1] - low[1] > high[0] - low[0]);
    let middle = count.div_ceil(SIZE) / 2 * SIZE;
    customers.select_nth_unstable_by(middle, |a, b| {
        points[a.index()][axis].total_cmp(&points[b.index()][axis])
    });
    let (first, second) = customers.split_at_mut(middle);
    split(first, points, tiles);
    split(second, points, tiles);
}
