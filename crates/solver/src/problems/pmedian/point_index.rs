//! Finds the points that have a given place within their own reach. An R-tree crate answers only
//! queries with one radius for all points, and here every reach changes with the multipliers.
//!
//! The points come in Hilbert order, so runs of them are compact. The index is a packed tree of
//! boxes around those runs (Kamel and Faloutsos 1993), and each box knows its longest reach.

use std::ops::Range;

/// The points in a box of the lowest level, and the boxes in a box of any other.
const FANOUT: usize = 16;

pub(super) struct PointIndex {
    pub(super) points: Vec<[f64; 3]>,
    /// The least and the greatest corner of each box, by level from the lowest.
    levels: Vec<Vec<[[f64; 3]; 2]>>,
}

/// The squared reach of each point, and then the longest in each box, by level.
pub(super) type Reaches = Vec<Vec<f64>>;

impl PointIndex {
    pub(super) fn new(points: Vec<[f64; 3]>) -> Self {
        let mut below: Vec<[[f64; 3]; 2]> = points.iter().map(|&point| [point, point]).collect();
        let mut levels = Vec::new();
        while levels.is_empty() || below.len() > FANOUT {
            below = below.chunks(FANOUT).map(enclosing).collect();
            levels.push(below.clone());
        }
        Self { points, levels }
    }

    pub(super) fn reaches(&self, of_points: Vec<f64>) -> Reaches {
        let mut reaches = vec![of_points];
        for level in 0..self.levels.len() {
            let longest = |run: &[f64]| run.iter().copied().fold(0.0, f64::max);
            reaches.push(reaches[level].chunks(FANOUT).map(longest).collect());
        }
        reaches
    }

    /// Appends each point that reaches `place`, with its squared distance, in ascending order.
    /// Returns the number of boxes and points that were looked at.
    pub(super) fn find(
        &self,
        place: [f64; 3],
        reaches: &Reaches,
        found: &mut Vec<(u32, f64)>,
    ) -> usize {
        let top = self.levels.len();
        self.descend(top, 0..self.levels[top - 1].len(), place, reaches, found)
    }

    /// Searches a run of boxes, or at a `height` of 0 a run of points.
    fn descend(
        &self,
        height: usize,
        run: Range<usize>,
        place: [f64; 3],
        reaches: &Reaches,
        found: &mut Vec<(u32, f64)>,
    ) -> usize {
        let mut looked_at = run.len();
        if height == 0 {
            // Every point is written, and only those in reach are kept, which spares a branch.
            let (mut hits, mut count) = ([(0, 0.0); FANOUT], 0);
            let points = self.points[run.clone()]
                .iter()
                .zip(&reaches[0][run.clone()]);
            for (at, (point, &reach)) in run.zip(points) {
                let [x, y, z] = [0, 1, 2].map(|axis| point[axis] - place[axis]);
                let squared = x * x + y * y + z * z;
                hits[count % FANOUT] = (at as u32, squared);
                count += usize::from(squared <= reach);
            }
            found.extend_from_slice(&hits[..count]);
            return looked_at;
        }
        for at in run {
            let [least, greatest] = self.levels[height - 1][at];
            let mut squared = 0.0;
            for axis in 0..3 {
                let outside = larger(least[axis] - place[axis], place[axis] - greatest[axis]);
                squared += larger(outside, 0.0) * larger(outside, 0.0);
            }
            if squared <= reaches[height][at] {
                let children = at * FANOUT..((at + 1) * FANOUT).min(reaches[height - 1].len());
                looked_at += self.descend(height - 1, children, place, reaches, found);
            }
        }
        looked_at
    }
}

/// The larger of two numbers in one instruction. `f64::max` takes several, for the sake of NaN.
#[inline]
pub(super) fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

fn enclosing(boxes: &[[[f64; 3]; 2]]) -> [[f64; 3]; 2] {
    let [mut least, mut greatest] = boxes[0];
    for corners in boxes {
        for axis in 0..3 {
            least[axis] = least[axis].min(corners[0][axis]);
            greatest[axis] = greatest[axis].max(corners[1][axis]);
        }
    }
    [least, greatest]
}
