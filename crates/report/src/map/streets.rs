//! The streets under a map, cut to what the map shows and thinned to what it can hold.

use super::extent::Extent;
use crate::plot::{Colour, Point};

/// The colour and the width in pixels of a minor street, and of a main road. Streets are darker over
/// the cells of a raster.
pub(super) fn pens(has_cells: bool) -> [(Colour, f64); 2] {
    let [minor, main] = if has_cells { [105, 75] } else { [165, 125] };
    [(minor, 0.5), (main, 1.0)].map(|(grey, width)| (Colour(grey, grey, grey), width))
}

#[derive(Default)]
pub(super) struct Streets {
    /// The minor streets, and the main roads.
    pub lines: [Vec<Vec<Point>>; 2],
    pub is_from_osm: bool,
    /// A sentence on how people travel, which starts with a space. The roads of an edge list have none.
    pub remark: String,
}

impl Streets {
    /// The parts of the streets within a `frame`, without the points that are less than `finest` from
    /// the point before. If those parts have more than the `most` points, the minor streets are left
    /// out, and if need be the main roads too.
    pub(super) fn within(&self, frame: Extent, finest: f64, most: usize) -> [Vec<Vec<Point>>; 2] {
        let mut kept = [Vec::new(), Vec::new()];
        let mut points = 0;
        for rank in [1, 0] {
            for line in &self.lines[rank] {
                clip(&thinned(line, finest), frame, &mut kept[rank]);
            }
            points += kept[rank].iter().map(Vec::len).sum::<usize>();
            if points > most {
                kept[rank].clear();
                break;
            }
        }
        kept
    }
}

/// A line keeps its two ends, so that streets still meet.
fn thinned(line: &[Point], finest: f64) -> Vec<Point> {
    let mut kept: Vec<Point> = Vec::new();
    for (at, &(x, y)) in line.iter().enumerate() {
        let is_near = |last: &Point| (x - last.0).abs().max((y - last.1).abs()) < finest;
        if at == line.len() - 1 || !kept.last().is_some_and(is_near) {
            kept.push((x, y));
        }
    }
    kept
}

/// Adds the parts of a line that lie within a frame to `parts`.
fn clip(line: &[Point], frame: Extent, parts: &mut Vec<Vec<Point>>) {
    let mut is_open = false;
    for pair in line.windows(2) {
        let Some([from, to]) = clip_segment(pair[0], pair[1], frame) else {
            continue;
        };
        match parts.last_mut() {
            Some(part) if is_open => part.push(to),
            _ => parts.push(vec![from, to]),
        }
        is_open = frame.contains(pair[1]);
    }
}

/// The part of a segment within a frame, by Liang and Barsky's method.
fn clip_segment(from: Point, to: Point, frame: Extent) -> Option<[Point; 2]> {
    let (mut enters, mut leaves) = (0.0_f64, 1.0_f64);
    for (start, step, low, high) in [
        (from.0, to.0 - from.0, frame.low.0, frame.high.0),
        (from.1, to.1 - from.1, frame.low.1, frame.high.1),
    ] {
        if step == 0.0 {
            if start < low || start > high {
                return None;
            }
            continue;
        }
        let [a, b] = [low, high].map(|side| (side - start) / step);
        (enters, leaves) = (enters.max(a.min(b)), leaves.min(a.max(b)));
    }
    let at = |share: f64| {
        (
            from.0 + share * (to.0 - from.0),
            from.1 + share * (to.1 - from.1),
        )
    };
    (enters <= leaves).then(|| [at(enters), at(leaves)])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_street_is_cut_at_the_frame_and_minor_streets_give_way_first() {
        let frame = Extent::around([(0.0, 0.0), (10.0, 10.0)].into_iter());
        let leaves_and_returns = vec![(5.0, 5.0), (15.0, 5.0), (15.0, 8.0), (5.0, 8.0)];
        let crosses = vec![(-10.0, 2.0), (30.0, 2.0)];
        let streets = Streets {
            lines: [vec![leaves_and_returns], vec![crosses]],
            ..Streets::default()
        };
        let minor = vec![vec![(5.0, 5.0), (10.0, 5.0)], vec![(10.0, 8.0), (5.0, 8.0)]];
        let main = vec![vec![(0.0, 2.0), (10.0, 2.0)]];
        assert_eq!(streets.within(frame, 0.1, 6), [minor, main.clone()]);
        assert_eq!(streets.within(frame, 0.1, 5), [Vec::new(), main]);
    }
}
