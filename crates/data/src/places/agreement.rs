//! Two accounts of where a place is must agree: a site's id and its own coordinates, and a layer's
//! geometry and its columns.

use super::Places;
use crate::Error;
use crate::coordinates::positions::Locator;
use crate::crs::frame::{self, Frame, Point};
use crate::error::{flag, flags, quoted};
use crate::formats::Numbers;
use crate::names::Role;
use crate::roles::columns::unique_label;
use crate::roles::reader::{File, Reader};

/// The most places for which the nearest of all others is sought.
const MOST_CHECKED: usize = 200;
/// A geometry and the degrees beside it agree if they are this near, which is about a kilometre.
const NEAR_IN_DEGREES: f64 = 0.01;

/// A row with coordinates of its own that is joined to another place by its id.
pub(crate) struct Link {
    /// The index of that other place.
    pub(crate) target: usize,
    pub(crate) point: Point,
    /// The file and the row.
    pub(crate) row: (usize, usize),
}

/// The links of one file, and the system of their points.
#[derive(Default)]
pub(crate) struct Links {
    pub(crate) all: Vec<Link>,
    pub(crate) frame: Frame,
}

impl Links {
    /// The links of the `listed` places, each of which is the place of an index in `targets`.
    pub(crate) fn new(listed: &Places, targets: &[usize]) -> Self {
        let rows = listed.positions.iter().zip(&listed.rows).zip(targets);
        let link = |((&point, &row), &target): ((&Point, &Option<_>), &usize)| {
            Some(Link {
                target,
                point,
                row: row?,
            })
        };
        Self {
            all: rows.filter_map(link).collect(),
            frame: listed.frame.clone(),
        }
    }
}

fn distance(a: Point, b: Point) -> f64 {
    libm::hypot(a[0] - b[0], a[1] - b[1])
}

impl Reader<'_> {
    /// Refuses a link whose point lies well away from the place of its id, and much nearer to another
    /// of the `targets`. Two files often both count from 1, so that ids match by accident.
    pub(crate) fn check_links(
        &self,
        links: &Links,
        targets: &Places,
        what: &str,
    ) -> Result<(), Error> {
        let points = &targets.positions;
        if points.is_empty() {
            return Ok(());
        }
        let half_spacing = frame::diagonal(points) / (points.len() as f64).sqrt() / 2.0;
        let placed = links.all.iter().filter_map(|link| {
            let point = links.frame.carry(link.point, &targets.frame)?;
            Some((link, point, distance(point, points[link.target])))
        });
        for (link, point, away) in placed.filter(|it| it.2 > half_spacing).take(MOST_CHECKED) {
            let distances = points
                .iter()
                .map(|&other| distance(point, other))
                .enumerate();
            let Some((nearest, least)) = distances.min_by(|a, b| a.1.total_cmp(&b.1)) else {
                continue;
            };
            if away > 3.0 * least + half_spacing {
                let file = &self.files[link.row.0];
                let cause = format!(
                    "the id and the coordinates disagree: the id belongs to the {what} {}, but the \
                     point lies near the {what} {}. To match by coordinates, set {}; to match by \
                     ids, remove the coordinates from this file",
                    quoted(&targets.ids[link.target]),
                    quoted(&targets.ids[nearest]),
                    flag(&self.columns(file.part).key(Role::Id), "none")
                );
                return Err(file.table.error(link.row.1, cause));
            }
        }
        Ok(())
    }

    /// Warns where the points of a layer are not where its own columns of degrees put them.
    pub(super) fn doubt_geometry(&mut self, file: &File, locator: Locator, places: &Places) {
        let (table, columns) = (&file.table, self.columns(file.part));
        let Locator::Geometry { roles: None, .. } = locator else {
            return;
        };
        let [lon, lat] =
            [Role::Longitude, Role::Latitude].map(|role| columns.claimants(&table.header(), role));
        let (&[lon], &[lat], Some(crs), true) = (
            &lon[..],
            &lat[..],
            &places.frame.crs,
            places.outlines.is_empty(),
        ) else {
            return;
        };
        let numbers = Numbers::new(table, &[lon, lat], self.settings.decimal);
        let both = |at: usize| {
            let [lon, lat] = [lon, lat].map(|column| numbers.get(places.row(at), column).ok());
            let stated = Some([lon?, lat?])
                .filter(|&point| frame::is_on_globe(point) && point != [0.0; 2])?;
            Some((stated, crs.locate(places.positions[at])?))
        };
        let pairs: Vec<(Point, Point)> = (0..places.len())
            .filter_map(both)
            .take(MOST_CHECKED)
            .collect();
        let apart: Vec<_> = pairs
            .iter()
            .filter(|(stated, own)| distance(*stated, *own) > NEAR_IN_DEGREES)
            .collect();
        if 2 * apart.len() <= pairs.len() {
            return;
        }
        let is_swapped = apart
            .iter()
            .all(|([x, y], own)| distance([*y, *x], *own) <= NEAR_IN_DEGREES);
        let how = if is_swapped {
            "has latitude and longitude swapped relative to"
        } else {
            "does not match the positions in"
        };
        // On points, the flags take the full names for the axes of the geometry.
        let label = |column: usize| match &*table.heading(column).to_lowercase() {
            "longitude" | "latitude" => format!("column {}", column + 1),
            _ => unique_label(table, column),
        };
        let by_columns = flags([
            (&*columns.key(Role::Longitude), &*label(lon)),
            (&*columns.key(Role::Latitude), &*label(lat)),
        ]);
        let doubt = format!(
            "the geometry {how} the columns {} and {}, and the geometry is used; to use the \
             columns instead, set {by_columns}",
            table.column_name(lon),
            table.column_name(lat)
        );
        self.warn(table.file(), doubt);
    }
}
