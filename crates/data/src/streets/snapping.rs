//! Finds the nearest point of a street for each place, by an R*-tree over short runs of segments.

use coverlab_solver::unstable::squared_line;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use super::map::{Street, StreetMap};
use super::surface::Vector;
use crate::crs::frame::Point;
use crate::parallel;

/// The most segments in one entry of the tree. A smaller tree is built sooner.
const RUN: usize = 12;
/// The places that a thread takes at a time.
const BATCH: usize = 256;

/// Where a place joins the streets.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Snap {
    pub(super) segment: usize,
    /// The metres along the segment from its first node.
    pub(super) along: f64,
    /// The metres between the place and the street.
    pub(super) leg: f64,
}

type Run = GeomWithData<Rectangle<Vector>, [u32; 2]>;

/// The snap of each of the `points` to some `streets` of a map. The points are in the frame of the
/// map, and one that is outside the area of that frame gets an infinite leg.
pub(super) fn snap(
    map: &StreetMap,
    streets: &[Street],
    points: &[Point],
    to_nodes: bool,
) -> Vec<Snap> {
    let snapper = Snapper {
        map,
        tree: RTree::bulk_load(runs(map, streets)),
        any_segment: streets[0].span.start,
        to_nodes,
    };
    let snap_one = |&point: &Point| match map.surface.place(&map.frame, point) {
        Some(place) => snapper.nearest(place),
        None => Snap {
            segment: snapper.any_segment,
            along: 0.0,
            leg: f64::INFINITY,
        },
    };
    let batches: Vec<&[Point]> = points.chunks(BATCH).collect();
    let snap_batch = |(): &mut (), at: usize| batches[at].iter().map(snap_one).collect::<Vec<_>>();
    parallel::map(batches.len(), || (), snap_batch).concat()
}

fn runs(map: &StreetMap, streets: &[Street]) -> Vec<Run> {
    let mut runs = Vec::new();
    for street in streets {
        let segments = street.segments();
        for first in segments.clone().step_by(RUN) {
            let end = (first + RUN).min(segments.end);
            let nodes = map.path[first..=end].iter();
            let bounds = AABB::from_points(nodes.map(|&node| &map.vectors[node as usize]));
            runs.push(Run::new(bounds.into(), [first as u32, end as u32]));
        }
    }
    runs
}

/// A point of a segment, with its squared distance from a place.
#[derive(Clone, Copy)]
struct Closest {
    squared: f64,
    segment: usize,
    /// The share of the way along the segment.
    share: f64,
    point: Vector,
}

struct Snapper<'a> {
    map: &'a StreetMap,
    tree: RTree<Run>,
    any_segment: usize,
    /// Whether only the ends of a segment count.
    to_nodes: bool,
}

impl Snapper<'_> {
    /// Of equally near segments, the first in the map wins.
    fn nearest(&self, place: Vector) -> Snap {
        let map = self.map;
        let mut best = self.closest_point(self.any_segment, place);
        for (run, squared) in self.tree.nearest_neighbor_iter_with_distance_2(place) {
            if squared > best.squared {
                break;
            }
            for segment in run.data[0] as usize..run.data[1] as usize {
                let found = self.closest_point(segment, place);
                if (found.squared, segment) < (best.squared, best.segment) {
                    best = found;
                }
            }
        }
        Snap {
            segment: best.segment,
            along: best.share * map.lengths[best.segment],
            leg: map.surface.distance(place, map.surface.above(best.point)),
        }
    }

    fn closest_point(&self, segment: usize, place: Vector) -> Closest {
        let map = self.map;
        let [from, to] = map.ends(segment).map(|node| map.vectors[node as usize]);
        let projection: f64 = (0..3)
            .map(|axis| (place[axis] - from[axis]) * (to[axis] - from[axis]))
            .sum();
        let squared_length = squared_line(from, to).max(f64::MIN_POSITIVE);
        let mut share = (projection / squared_length).clamp(0.0, 1.0);
        if self.to_nodes {
            share = share.round();
        }
        let point = [0, 1, 2].map(|axis| from[axis] + share * (to[axis] - from[axis]));
        Closest {
            squared: squared_line(place, point),
            segment,
            share,
            point,
        }
    }
}
