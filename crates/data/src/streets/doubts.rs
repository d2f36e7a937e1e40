//! Warns of a network in pieces and of places far from any street, and refuses the streets of another
//! region.

use super::Positions;
use super::map::StreetMap;
use super::snapping::Snap;
use crate::Error;
use crate::crs::frame::{self, Point};
use crate::error::{counted, flag, listed};
use crate::places::Places;
use crate::roles::reader::Reader;

/// Without `--max-snap`, a place that is more metres than this from any street gets a warning.
const FAR: f64 = 500.0;
/// If every customer is more metres than this from the streets, they are those of another region.
const OTHER_REGION: f64 = 5000.0;
/// A main network with less than this share of the streets' length gets a warning.
const WHOLE_ENOUGH: f64 = 0.9;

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

    /// `points` are the `positions` in the frame of the map, and each has one of the `snaps`.
    pub(super) fn doubt_snaps(
        &mut self,
        file: &str,
        map: &StreetMap,
        [customers, sites]: [&Places; 2],
        positions: &Positions,
        points: &[Point],
        snaps: &[Snap],
    ) -> Result<(), Error> {
        let [of_customers, of_sites] = &positions.of_places;
        let leg = |position: u32| snaps[position as usize].leg;
        let least = of_customers.iter().copied().map(leg);
        let least = least.fold(f64::INFINITY, f64::min);
        if least > OTHER_REGION {
            let own: Vec<Point> = of_customers.iter().map(|&at| points[at as usize]).collect();
            let cause = format!(
                "these streets are in another region than the customers, of whom the nearest is {} \
                 away. In {}, the streets lie {}, and the customers {}",
                length(least),
                map.frame.name(),
                corners(&map.points),
                corners(&own)
            );
            return Err(Error::new(file, cause));
        }

        let furthest = self.settings.max_snap.unwrap_or(FAR);
        let extent = frame::extent(&map.points);
        let is_outside = |position: u32| frame::outside(extent, points[position as usize]) > 0.0;
        let (mut inside, mut outside) = (Vec::new(), Vec::new());
        for (at, &position) in of_customers.iter().enumerate() {
            if leg(position) > furthest && customers.demands[at] > 0.0 {
                let group = if is_outside(position) {
                    &mut outside
                } else {
                    &mut inside
                };
                group.push((at, leg(position)));
            }
        }
        let far = format!("more than {} from the main network", length(furthest));
        for (group, place) in [
            (inside, far.clone()),
            (outside, format!("outside the area of this file, and {far}")),
        ] {
            let demand: f64 = group.iter().map(|it| customers.demands[it.0]).sum();
            let subject = format!(
                "a demand of {} ({:.2}% of all) in {} is {place}",
                crate::units::tidied((demand * 100.0).round() / 100.0),
                100.0 * demand / customers.total_demand(),
                counted(group.len(), "place")
            );
            self.warn_of_legs(file, &subject, customers, group);
        }

        // A customer that is also a candidate site has had its warning.
        let has_own_row = |at: usize| sites.rows[at].is_some_and(|(file, _)| file > 0);
        let group: Vec<(usize, f64)> = (0..sites.len())
            .map(|at| (at, leg(of_sites[at])))
            .filter(|&(at, leg)| leg > furthest && has_own_row(at))
            .collect();
        let verb = if group.len() == 1 { "is" } else { "are" };
        let subject = format!("{} {verb} {far}", counted(group.len(), "site"));
        self.warn_of_legs(file, &subject, sites, group);
        Ok(())
    }

    /// Completes a warning with the furthest of a `group` of places and their legs, if there are any.
    fn warn_of_legs(
        &mut self,
        file: &str,
        subject: &str,
        places: &Places,
        mut group: Vec<(usize, f64)>,
    ) {
        const NAMED: usize = 3;
        if group.is_empty() {
            return;
        }
        group.sort_by(|a, b| b.1.total_cmp(&a.1));
        let ids = listed(group.iter().take(NAMED).map(|it| &*places.ids[it.0]));
        let more = if group.len() > NAMED { ", …" } else { "" };
        let effect = match self.settings.max_snap {
            Some(_) => "`--max-snap` puts such a place out of reach".into(),
            None => format!(
                "The straight line to the nearest street counts as part of each trip, even across \
                 water; {} puts such a place out of reach",
                flag("max_snap", &format!("{FAR}m"))
            ),
        };
        let longest = length(group[0].1);
        self.warn(
            file,
            format!("{subject}, up to {longest}: {ids}{more}. {effect}"),
        );
    }
}
