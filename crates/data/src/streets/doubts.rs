//! Warns of a network in pieces and of places far from any street, and refuses the streets of another
//! region.

use super::Positions;
use super::map::{Street, StreetMap};
use super::snapping::{self, Snap};
use crate::Error;
use crate::crs::frame::{self, Point};
use crate::error::{counted, flag, listed};
use crate::places::Places;
use crate::roles::reader::Reader;

/// Without `--max-snap`, a place that is more metres than this from any street gets a warning.
const FAR: f64 = 500.0;
/// A place gets a warning too if a street outside the main network is this many metres nearer than the
/// main network.
const MUCH_NEARER: f64 = 200.0;
/// If every customer is more metres than this from the streets, the file is for another region.
const OTHER_REGION: f64 = 5000.0;
/// A main network with less than this share of the streets' length gets a warning.
const WHOLE_ENOUGH: f64 = 0.9;
const STRAIGHT_LEG: &str =
    "The straight line to the main network counts as part of each trip, even across water";

fn length(metres: f64) -> String {
    if metres < 2000.0 {
        format!("{metres:.0} m")
    } else {
        format!("{:.1} km", metres / 1000.0)
    }
}

/// The corners of the box around some points.
fn corners(points: &[Point]) -> String {
    let (low, high) = frame::extent(points);
    let [low, high] = [low, high].map(|[x, y]| format!("({x:.2}, {y:.2})"));
    format!("from {low} to {high}")
}

/// How the places of a reading have joined the streets of a file.
pub(super) struct Joins<'a> {
    pub(super) file: &'a str,
    pub(super) map: &'a StreetMap,
    /// The streets outside the main network.
    pub(super) dropped: &'a [Street],
    pub(super) positions: &'a Positions,
    /// Each position in the frame of the map, and its snap.
    pub(super) points: &'a [Point],
    pub(super) snaps: &'a [Snap],
}

/// The index of a customer or a site, and the metres of its leg.
type Leg = (usize, f64);

impl Joins<'_> {
    /// The legs of the customers for `side` 0, and of the sites for 1.
    fn legs(&self, side: usize) -> impl Iterator<Item = Leg> {
        let positions = self.positions.of_places[side].iter();
        positions.map(|&at| self.snaps[at as usize].leg).enumerate()
    }

    fn point(&self, customer: usize) -> Point {
        self.points[self.positions.of_places[0][customer] as usize]
    }

    fn check_region(&self) -> Result<(), Error> {
        let least = self.legs(0).map(|it| it.1).fold(f64::INFINITY, f64::min);
        if least <= OTHER_REGION {
            return Ok(());
        }
        let customers: Vec<Point> = self.legs(0).map(|it| self.point(it.0)).collect();
        let cause = format!(
            "these streets are in another region than the customers, of whom the nearest is {} away. \
             In {}, the streets lie {}, and the customers {}",
            length(least),
            self.map.frame.name(),
            corners(&self.map.points),
            corners(&customers)
        );
        Err(Error::new(self.file, cause))
    }

    /// Splits the `customers` into those inside the box around the file's streets, and the others.
    fn by_area(&self, customers: Vec<Leg>) -> (Vec<Leg>, Vec<Leg>) {
        let extent = frame::extent(&self.map.points);
        let turn = if self.map.frame.is_in_degrees() {
            360.0
        } else {
            0.0
        };
        customers.into_iter().partition(|&(at, _)| {
            let [x, y] = self.point(at);
            [x, x - turn]
                .iter()
                .any(|&x| frame::outside(extent, [x, y]) <= 0.0)
        })
    }

    /// The `customers` that are much nearer to a dropped street than to the main network.
    fn at_dropped_streets(&self, mut customers: Vec<Leg>) -> Vec<Leg> {
        customers.retain(|&(_, leg)| leg > MUCH_NEARER);
        if customers.is_empty() || self.dropped.is_empty() {
            return Vec::new();
        }
        let points: Vec<Point> = customers.iter().map(|it| self.point(it.0)).collect();
        let snaps = snapping::snap(self.map, self.dropped, &points, false);
        let pairs = customers.into_iter().zip(snaps);
        let nearer = pairs.filter(|((_, leg), snap)| leg - snap.leg > MUCH_NEARER);
        nearer.map(|pair| pair.0).collect()
    }
}

impl Reader<'_> {
    pub(super) fn doubt_network(&mut self, file: &str, map: &StreetMap, whole_length: f64) {
        let share = map.length() / whole_length;
        if share < WHOLE_ENOUGH {
            let doubt = format!(
                "the streets fall into parts that are not connected, and only the main network is \
                 used, which has {:.0}% of their length; streets meet only where they share a node",
                (100.0 * share).floor()
            );
            self.warn(file, doubt);
        }
    }

    pub(super) fn doubt_joins(
        &mut self,
        joins: &Joins,
        customers: &Places,
        sites: &Places,
    ) -> Result<(), Error> {
        joins.check_region()?;
        let furthest = self.settings.max_snap.unwrap_or(FAR);
        let with_demand = joins.legs(0).filter(|it| customers.demands[it.0] > 0.0);
        let (far, near) = with_demand.partition(|it| it.1 > furthest);
        let ((inside, outside), cut_off) = (joins.by_area(far), joins.at_dropped_streets(near));

        let far = format!("more than {} from the main network", length(furthest));
        let effect = match self.settings.max_snap {
            Some(_) => "Such a place is out of reach, as `--max-snap` asks".into(),
            None => format!(
                "{STRAIGHT_LEG}; {} puts such a place out of reach",
                flag("max_snap", &format!("{FAR}m"))
            ),
        };
        let outside_file = format!("outside the area of this file, and {far}");
        let at_dropped = "at streets that are not connected to the main network";
        for (group, place, effect) in [
            (inside, &*far, &*effect),
            (outside, &outside_file, &effect),
            (cut_off, at_dropped, STRAIGHT_LEG),
        ] {
            if group.is_empty() {
                continue;
            }
            let demand: f64 = group.iter().map(|it| customers.demands[it.0]).sum();
            let subject = format!(
                "a demand of {} ({:.2}% of all) in {} is {place}",
                (demand * 100.0).round() / 100.0,
                100.0 * demand / customers.total_demand(),
                counted(group.len(), "place")
            );
            self.warn_of_legs(joins.file, [&subject, effect], customers, group);
        }

        // A customer that is also a candidate site has had its warning.
        let has_own_row = |at: usize| sites.rows[at].is_some_and(|(file, _)| file > 0);
        let is_far = |&(at, leg): &Leg| leg > furthest && has_own_row(at);
        let group: Vec<Leg> = joins.legs(1).filter(is_far).collect();
        let verb = if group.len() == 1 { "is" } else { "are" };
        let subject = format!("{} {verb} {far}", counted(group.len(), "site"));
        self.warn_of_legs(joins.file, [&subject, &effect], sites, group);
        Ok(())
    }

    /// Completes a warning with the furthest of a `group` of places and their legs, if there are any.
    fn warn_of_legs(
        &mut self,
        file: &str,
        [subject, effect]: [&str; 2],
        places: &Places,
        mut group: Vec<Leg>,
    ) {
        const NAMED: usize = 3;
        if group.is_empty() {
            return;
        }
        group.sort_by(|a, b| b.1.total_cmp(&a.1));
        let ids = listed(group.iter().take(NAMED).map(|it| &*places.ids[it.0]));
        let more = if group.len() > NAMED { ", …" } else { "" };
        let longest = length(group[0].1);
        self.warn(
            file,
            format!("{subject}, up to {longest} away: {ids}{more}. {effect}"),
        );
    }
}
