//! Streets: from an OpenStreetMap extract or a layer of lines to the shortest paths between places.
//!
//! | Step | What it does |
//! |---|---|
//! | `osm`, `lines` | Read the streets that the mode may use, by the `rules` for their tags, into a `map` |
//! | `components` | Keeps the main network |
//! | `snapping` | Finds each place's nearest point of a street, and `doubts` warns of distant places |
//! | `junctions` | Makes a graph of the junctions and those points |
//! | `contraction` | Removes most of the nodes at which no place is joined |
//!
//! The solver sees only the table of costs that `routing` makes of the graph.

mod components;
mod contraction;
mod doubts;
mod junctions;
mod lines;
pub(crate) mod map;
mod osm;
pub(crate) mod rules;
mod snapping;
mod surface;
mod tag_columns;

use std::path::Path;

use rustc_hash::FxHashMap;

use self::doubts::Joins;
use self::junctions::Junctions;
use self::map::StreetMap;
use self::snapping::Snap;
use crate::Error;
use crate::crs::frame::Point;
use crate::error::{counted, flag};
use crate::formats::{Content, Table};
use crate::options::Mode;
use crate::places::Places;
use crate::roles::columns::Part;
use crate::roles::reader::{File, Reader};
use crate::routing::digraph::Digraph;
use crate::routing::router::{Connector, Lengths, Router};
use crate::units::{Quantity, Unit};

/// The leg between a place and its street is never travelled faster than this, in km/h.
const FASTEST_LEG: f64 = 20.0;

/// The streets of a reading, and the way along them between its places.
pub(crate) struct Streets {
    pub(crate) map: StreetMap,
    pub(crate) router: Router,
    /// The unit of the router's costs.
    pub(crate) unit: Unit,
}

/// The distinct positions of some places.
struct Positions {
    points: Vec<Point>,
    /// For the customers and for the sites, the index of each one's point.
    of_places: [Vec<u32>; 2],
}

impl Positions {
    fn new(places: [&Places; 2]) -> Self {
        let (mut points, mut known) = (Vec::new(), FxHashMap::default());
        let mut index = |&point: &Point| {
            *known.entry(point.map(f64::to_bits)).or_insert_with(|| {
                points.push(point);
                points.len() as u32 - 1
            })
        };
        let of_places = places.map(|places| places.positions.iter().map(&mut index).collect());
        Self { points, of_places }
    }
}

impl Reader<'_> {
    /// Reads the streets at `path`, and joins the customers and the sites to them.
    pub(crate) fn streets(
        &mut self,
        path: &Path,
        customers: &Places,
        sites: &Places,
    ) -> Result<Streets, Error> {
        let settings = self.settings;
        let name = path.display().to_string();
        let mode = settings.mode_or_default();
        let quantity = settings.street_quantity();
        let quantity = quantity.map_err(|cause| Error::new(&name, cause))?;
        let (mut map, mut file) = self.street_map(path, mode, customers)?;
        if settings.mode.is_none() {
            let doubt = "travel is taken to be on foot; confirm this with `--mode walk`, or choose \
                         `--mode cycle` or `--mode drive`";
            self.warn(&name, doubt);
        }
        if let Some(speed) = settings.speed {
            map.set_speed(speed);
        }
        let whole_length = map.length();
        let dropped = components::keep_main_network(&mut map);
        self.doubt_network(&name, &map, whole_length);

        let positions = Positions::new([customers, sites]);
        let points = self.on_street_map(&name, &map, &positions.points, customers)?;
        let snaps = snapping::snap(&map, &map.streets, &points, settings.snaps_to_nodes);
        let joins = Joins {
            file: &name,
            map: &map,
            dropped: &dropped,
            positions: &positions,
            points: &points,
            snaps: &snaps,
        };
        self.doubt_joins(&joins, customers, sites)?;
        map.travel = self.describe_travel(mode);
        file.remarks
            .splice(..0, remarks(&map, whole_length, &snaps));
        self.keep(file);

        let unit = match quantity {
            Quantity::Length => Unit::METRE,
            Quantity::Time => Unit::MINUTE,
        };
        let router = self.router(&map, &positions, &snaps, unit);
        Ok(Streets { map, router, unit })
    }

    /// The streets that a mode may use, and the account of their file.
    fn street_map(
        &mut self,
        path: &Path,
        mode: Mode,
        customers: &Places,
    ) -> Result<(StreetMap, File), Error> {
        let name = path.display().to_string();
        let (map, format, remarks) = match self.supplies.content(path, self.settings.encoding)? {
            Content::OsmPbf(bytes) => {
                let map = self.osm_streets(&name, osm::pbf::read(&name, &bytes, mode)?);
                (map?, "OpenStreetMap PBF", Vec::new())
            }
            Content::OsmXml(text) => {
                let map = self.osm_streets(&name, osm::xml::read(&name, &text, mode)?);
                (map?, "OpenStreetMap XML", Vec::new())
            }
            layer => self.line_streets(&name, layer, mode, customers)?,
        };
        if map.streets.is_empty() {
            let cause = format!(
                "the file has no street that is open to {}",
                flag("mode", mode.word())
            );
            return Err(Error::new(&name, cause));
        }
        let mut file = File::new(Part::Streets, Table::blank(&name, format, map.ways)?);
        (file.frame, file.remarks) = (Some(map.frame.clone()), remarks);
        Ok((map, file))
    }

    /// The `points` of the customers' coordinate system in that of the streets.
    fn on_street_map(
        &mut self,
        name: &str,
        map: &StreetMap,
        points: &[Point],
        customers: &Places,
    ) -> Result<Vec<Point>, Error> {
        let (from, to) = (&customers.frame, &map.frame);
        if from.crs.is_none() && to.is_in_degrees() {
            let cause = format!(
                "the streets are in degrees, but the customers are in {}; name the customers' \
                 coordinate system, as in {} if x is the longitude and y the latitude",
                from.name(),
                flag("crs", "EPSG:4326")
            );
            return Err(Error::new(name, cause));
        }
        if !from.differs_from(to) {
            return Ok(points.to_vec());
        }
        self.doubt_conversion(self.files[0].table.file().to_owned(), from);
        self.doubt_conversion(name.to_owned(), to);
        let carried: Option<_> = points.iter().map(|&point| from.carry(point, to)).collect();
        carried.ok_or_else(|| {
            let cause = format!(
                "some places lie outside the area of the streets' coordinate system, {}",
                to.name()
            );
            Error::new(name, cause)
        })
    }

    /// Such as `walking at 4.8 km/h, to the site`.
    fn describe_travel(&self, mode: Mode) -> String {
        let settings = self.settings;
        let speed = match (settings.speed, mode) {
            (None, Mode::Drive) => "each street's speed".into(),
            _ => format!(
                "{} km/h",
                (rules::base_speed(settings) * 100.0).round() / 100.0
            ),
        };
        let direction = if settings.travels_to_site() {
            "to"
        } else {
            "from"
        };
        format!("{} at {speed}, {direction} the site", mode.participle())
    }

    fn router(&self, map: &StreetMap, positions: &Positions, snaps: &[Snap], unit: Unit) -> Router {
        // Whole microseconds or micrometres, for so many metres at so many km/h.
        let length = |metres: f64, speed: f64| match unit.quantity {
            _ if speed == 0.0 => f64::INFINITY,
            Quantity::Length => (metres * 1e6).round(),
            Quantity::Time => (metres * 3.6e6 / speed).round(),
        };
        let Junctions {
            nodes,
            edges,
            mut snap_nodes,
        } = Junctions::new(map, snaps, length);
        let (nodes, edges) = contraction::contract(nodes, &edges, &mut snap_nodes);
        let graph = Digraph::of_edges(nodes, &edges, self.settings.travels_to_site());
        let graph = contraction::without_detours(&graph);
        let furthest = self.settings.max_snap.unwrap_or(f64::INFINITY);
        let leg_speed = rules::base_speed(self.settings).min(FASTEST_LEG);
        let connector = |&position: &u32| {
            let leg = snaps[position as usize].leg;
            (leg <= furthest).then(|| Connector {
                node: snap_nodes[position as usize],
                leg: length(leg, leg_speed),
                position,
            })
        };
        let [customers, sites] =
            [0, 1].map(|side| positions.of_places[side].iter().map(connector).collect());
        Router::new(
            graph,
            Lengths::Millionths { unit: unit.size },
            sites,
            customers,
        )
    }
}

/// What the account of the file says of the travel and of the main network, which is part of the
/// `whole` metres of street.
fn remarks(map: &StreetMap, whole: f64, snaps: &[Snap]) -> [String; 3] {
    let mut legs: Vec<f64> = snaps.iter().map(|snap| snap.leg).collect();
    let middle = legs.len() / 2;
    let median = *legs.select_nth_unstable_by(middle, f64::total_cmp).1;
    [
        map.travel.clone(),
        format!(
            "the main network has {} and {:.1} of the {:.1} km",
            counted(map.nodes_in_use(), "node"),
            map.length() / 1000.0,
            whole / 1000.0
        ),
        format!("the median place is {median:.0} m from a street"),
    ]
}
