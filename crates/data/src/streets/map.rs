//! The streets that one mode may use, as lines through shared nodes.

use std::ops::Range;

use super::rules::Passage;
use super::surface::{Surface, Vector};
use crate::crs::frame::{Frame, Point};
use crate::{Error, limits};

/// A line of a street, with one rule of passage along all of it.
#[derive(Clone)]
pub(super) struct Street {
    /// The street's part of the map's `path`, which has at least two nodes.
    pub(super) span: Range<usize>,
    pub(super) passage: Passage,
}

impl Street {
    /// The street's segments, each as the index of its first node in the map's `path`.
    pub(super) fn segments(&self) -> Range<usize> {
        self.span.start..self.span.end - 1
    }
}

pub(crate) struct StreetMap {
    pub(super) frame: Frame,
    pub(super) surface: Surface,
    /// Each node in the coordinates of the frame, and on the surface.
    pub(super) points: Vec<Point>,
    pub(super) vectors: Vec<Vector>,
    /// The nodes of all the streets, one street after another.
    pub(super) path: Vec<u32>,
    /// The metres from each node of the path to the next node of its street.
    pub(super) lengths: Vec<f64>,
    pub(super) streets: Vec<Street>,
    /// The number of ways or features of the file that the mode may use.
    pub(super) ways: usize,
    pub(crate) is_from_osm: bool,
    /// How people travel on the streets, in words.
    pub(crate) travel: String,
}

impl StreetMap {
    pub(super) fn new(frame: Frame, surface: Surface, is_from_osm: bool) -> Self {
        Self {
            frame,
            surface,
            points: Vec::new(),
            vectors: Vec::new(),
            path: Vec::new(),
            lengths: Vec::new(),
            streets: Vec::new(),
            ways: 0,
            is_from_osm,
            travel: String::new(),
        }
    }

    /// Adds a node, and gives its index.
    pub(super) fn add_node(&mut self, point: Point, vector: Vector) -> u32 {
        self.points.push(point);
        self.vectors.push(vector);
        self.points.len() as u32 - 1
    }

    /// Adds a street through `nodes`, unless they are fewer than two, and empties `nodes`.
    pub(super) fn add_street(&mut self, nodes: &mut Vec<u32>, passage: Passage) {
        nodes.dedup();
        if nodes.len() > 1 {
            for pair in nodes.windows(2) {
                let [from, to] = [pair[0], pair[1]].map(|node| self.vectors[node as usize]);
                self.lengths.push(self.surface.distance(from, to));
            }
            self.lengths.push(0.0);
            let span = self.path.len()..self.path.len() + nodes.len();
            self.streets.push(Street { span, passage });
            self.path.append(nodes);
        }
        nodes.clear();
    }

    /// Refuses streets that have more than the limit of `nodes`.
    pub(super) fn check_size(file: &str, nodes: usize) -> Result<(), Error> {
        if nodes <= limits::STREET_NODES {
            return Ok(());
        }
        let cause = format!(
            "the streets have more than the limit of {} nodes; clip the file to your region, as \
             `osmium extract` or `ogr2ogr -spat` does",
            limits::STREET_NODES
        );
        Err(Error::new(file, cause))
    }

    /// The two nodes of a segment.
    pub(super) fn ends(&self, segment: usize) -> [u32; 2] {
        [self.path[segment], self.path[segment + 1]]
    }

    /// Gives one speed to every direction that is open.
    pub(super) fn set_speed(&mut self, speed: f64) {
        for street in &mut self.streets {
            for own in street.passage.speeds.iter_mut().filter(|own| **own > 0.0) {
                *own = speed;
            }
        }
    }

    /// The metres of all the streets.
    pub(super) fn length(&self) -> f64 {
        let segments = self.streets.iter().flat_map(Street::segments);
        segments.map(|segment| self.lengths[segment]).sum()
    }

    pub(super) fn nodes_in_use(&self) -> usize {
        let mut is_used = vec![false; self.points.len()];
        for street in &self.streets {
            for &node in &self.path[street.span.clone()] {
                is_used[node as usize] = true;
            }
        }
        is_used.into_iter().filter(|&is_used| is_used).count()
    }

    /// Each street as points in another `frame`, and whether it is a main road.
    pub(crate) fn lines(&self, frame: &Frame) -> Vec<(Vec<Point>, bool)> {
        let must_move = self.frame.differs_from(frame);
        let point = |&node: &u32| {
            let point = self.points[node as usize];
            if must_move {
                self.frame.carry(point, frame)
            } else {
                Some(point)
            }
        };
        let line = |street: &Street| {
            let points = self.path[street.span.clone()].iter().filter_map(point);
            (points.collect(), street.passage.is_main_road)
        };
        self.streets.iter().map(line).collect()
    }
}
