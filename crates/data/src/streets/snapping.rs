//! Finds the nearest point of a street for each place, by an R*-tree over short runs of segments.

use std::ops::Range;

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use super::map::StreetMap;
use super::surface::{Vector, squared_distance};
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

/// The snap of each of the `points`, which are in the frame of the map. A point that is off the map
/// of that frame gets an infinite leg.
pub(super) fn snap(map: &StreetMap, points: &[Point]) -> Vec<Snap> {
    let tree = RTree::bulk_load(runs(map));
    let snap_one = |&point: &Point| match map.surface.place(&map.frame, point) {
        Some(place) => nearest(map, &tree, place),
        None => Snap {
            segment: map.streets[0].span.start,
            along: 0.0,
            leg: f64::INFINITY,
        },
    };
    let batches: Vec<&[Point]> = points.chunks(BATCH).collect();
    let snap_batch = |(): &mut (), at: usize| batches[at].iter().map(snap_one).collect::<Vec<_>>();
    parallel::map(batches.len(), || (), snap_batch).concat()
}

fn runs(map: &StreetMap) -> Vec<Run> {
    let mut runs = Vec::new();
    for street in &map.streets {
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

fn nearest(map: &StreetMap, tree: &RTree<Run>, place: Vector) -> Snap {
    let mut best = closest_point(map, map.streets[0].span.start, place);
    for (run, squared) in tree.nearest_neighbor_iter_with_distance_2(place) {
        if squared > best.squared {
            break;
        }
        best = closest_among(map, run.data[0] as usize..run.data[1] as usize, place, best);
    }
    Snap {
        segment: best.segment,
        along: best.share * map.lengths[best.segment],
        leg: map.surface.distance(place, map.surface.above(best.point)),
    }
}

/// The closest point of the `segments`, if it beats the `best` so far. The first segment wins a tie.
fn closest_among(
    map: &StreetMap,
    segments: Range<usize>,
    place: Vector,
    mut best: Closest,
) -> Closest {
    for segment in segments {
        let found = closest_point(map, segment, place);
        if (found.squared, segment) < (best.squared, best.segment) {
            best = found;
        }
    }
    best
}

fn closest_point(map: &StreetMap, segment: usize, place: Vector) -> Closest {
    let [from, to] = map.ends(segment).map(|node| map.vectors[node as usize]);
    let projection: f64 = (0..3)
        .map(|axis| (place[axis] - from[axis]) * (to[axis] - from[axis]))
        .sum();
    let share = (projection / squared_distance(from, to).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    let point = [0, 1, 2].map(|axis| from[axis] + share * (to[axis] - from[axis]));
    Closest {
        squared: squared_distance(place, point),
        segment,
        share,
        point,
    }
}
