//! The streets of an OpenStreetMap extract. Its two formats give the same [`Extract`].

pub(super) mod pbf;
pub(super) mod xml;

use super::map::StreetMap;
use super::rules::{self, Passage, Tags};
use super::surface::Surface;
use crate::crs::frame::Frame;
use crate::error::counted;
use crate::options::Mode;
use crate::roles::reader::Reader;
use crate::{Error, limits};

/// OpenStreetMap stores coordinates in steps, of which a degree has this many.
const STEPS_IN_A_DEGREE: f64 = 1e7;

#[derive(Clone, Copy)]
struct Node {
    id: i64,
    /// The longitude and the latitude, in steps.
    position: [i32; 2],
}

impl Node {
    /// None if the degrees are not on the globe.
    fn at(id: i64, degrees: [f64; 2]) -> Option<Self> {
        let position = degrees.map(|angle| (angle * STEPS_IN_A_DEGREE).round() as i32);
        (degrees[0].abs() <= 180.0 && degrees[1].abs() <= 90.0).then_some(Self { id, position })
    }
}

/// All the nodes of a file, and the ways that one mode may use.
#[derive(Default)]
pub(super) struct Extract {
    nodes: Vec<Node>,
    /// The ids of the nodes of each way, and its rule of passage.
    ways: Vec<(Vec<i64>, Passage)>,
    /// The number of ids in the `ways`.
    references: usize,
    /// Whether any way is tagged as a street, even one that is closed to the mode.
    has_streets: bool,
}

impl Extract {
    /// Adds a way if the mode may use it.
    fn add_way(&mut self, mode: Mode, tags: Tags, nodes: &mut dyn Iterator<Item = i64>) {
        self.has_streets |= rules::value(tags, "highway").is_some();
        if let Some(passage) = rules::passage(mode, tags) {
            let nodes: Vec<i64> = nodes.collect();
            self.references += nodes.len();
            self.ways.push((nodes, passage));
        }
    }

    fn append(&mut self, mut other: Self) {
        self.nodes.append(&mut other.nodes);
        self.ways.append(&mut other.ways);
        self.references += other.references;
        self.has_streets |= other.has_streets;
    }

    fn check_size(&self, file: &str) -> Result<(), Error> {
        if self.nodes.len() > limits::OSM_NODES {
            let cause = format!(
                "the extract has more than the limit of {} nodes; keep only its streets, as in \
                 `osmium tags-filter FILE w/highway -o streets.osm.pbf`",
                limits::OSM_NODES
            );
            return Err(Error::new(file, cause));
        }
        StreetMap::check_size(file, self.references)
    }

    /// The index of a node in the sorted `nodes`. A way's nodes often have consecutive ids, so the
    /// node after the `last` one is tried first.
    fn find(&self, id: i64, last: usize) -> Option<usize> {
        if self.nodes.get(last + 1).is_some_and(|node| node.id == id) {
            return Some(last + 1);
        }
        self.nodes.binary_search_by_key(&id, |node| node.id).ok()
    }
}

impl Reader<'_> {
    pub(super) fn osm_streets(
        &mut self,
        file: &str,
        mut extract: Extract,
    ) -> Result<StreetMap, Error> {
        if !extract.has_streets {
            let cause = "the extract has no streets, which are ways with a `highway` tag; it is \
                         empty, cut short or filtered";
            return Err(Error::new(file, cause));
        }
        extract.nodes.sort_by_key(|node| node.id);
        extract.nodes.dedup_by_key(|node| node.id);
        let surface = Surface::globe(self.settings);
        let mut map = StreetMap::new(Frame::degrees(), surface, true);
        map.ways = extract.ways.len();
        let mut in_map: Vec<Option<u32>> = vec![None; extract.nodes.len()];
        let (mut line, mut last, mut broken) = (Vec::new(), 0, 0);
        for (ids, passage) in &extract.ways {
            let mut is_broken = false;
            for &id in ids {
                let Some(at) = extract.find(id, last) else {
                    is_broken = true;
                    map.add_street(&mut line, *passage);
                    continue;
                };
                last = at;
                line.push(*in_map[at].get_or_insert_with(|| {
                    let steps = extract.nodes[at].position;
                    let point = steps.map(|steps| f64::from(steps) / STEPS_IN_A_DEGREE);
                    let vector = surface.place(&map.frame, point);
                    map.add_node(point, vector.expect("degrees lie on the sphere"))
                }));
            }
            map.add_street(&mut line, *passage);
            broken += usize::from(is_broken);
        }
        if broken > 0 && map.streets.is_empty() {
            let cause = "the extract lacks the nodes of its streets; in an Overpass query, add the \
                         nodes with `(._;>;);` before `out`";
            return Err(Error::new(file, cause));
        } else if broken > 0 {
            let doubt = format!(
                "the extract lacks some nodes of {}, as a clipped extract does at its edge; a street \
                 is cut where a node is missing",
                counted(broken, "street")
            );
            self.warn(file, doubt);
        }
        Ok(map)
    }
}
