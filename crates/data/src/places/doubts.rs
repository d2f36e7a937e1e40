//! Warnings of what is probably a mistake, although it can be read: a column that is not used, or a
//! stray point.

use std::collections::{HashMap, HashSet};

use super::status::says_existing;
use crate::crs::frame::Point;
use crate::error::{counted, listed};
use crate::names::{self, Role};
use crate::options::truth;
use crate::places::Places;
use crate::roles::columns::Part;
use crate::roles::reader::{File, Reader};

/// A point is a stray if it is this many times further from the middle than all but a few others.
const STRAY_FACTOR: f64 = 20.0;
/// Among fewer places than this, a distant one is no surprise.
const FEWEST_PLACES: usize = 10;

impl Reader<'_> {
    /// Points out the unused columns of the tables of sites that look as if they should bind the
    /// answer.
    pub(crate) fn doubt_columns(&mut self) {
        let has_candidates = self.files.iter().any(|file| file.part == Part::Candidates);
        let lists_sites = |file: &&File| match file.part {
            Part::Candidates | Part::Existing | Part::Plan => true,
            Part::Customers | Part::Nodes => !has_candidates,
            Part::Edges | Part::Costs | Part::Streets => false,
        };
        let mut doubts = Vec::new();
        for file in self.files.iter().filter(lists_sites) {
            let of_columns = file
                .unused()
                .into_iter()
                .filter_map(|column| self.doubt_column(file, column));
            doubts.extend(
                of_columns
                    .take(5)
                    .map(|doubt| format!("{}: {doubt}", file.table.file())),
            );
        }
        self.warnings.append(&mut doubts);
    }

    fn doubt_column(&self, file: &File, column: usize) -> Option<String> {
        let table = &file.table;
        let (heading, name) = (table.heading(column), table.column_name(column));
        for (role, is_suggested) in [
            (Role::Capacity, names::suggests_capacity(heading)),
            (Role::Radius, names::suggests_radius(heading)),
        ] {
            let word = role.word();
            let is_given = self.settings.text(&format!("{word}_column")).is_some();
            if is_suggested && !is_given && table.is_numeric(column) {
                return Some(format!(
                    "{name} looks like a {word} for each site, but is not used; take it into \
                     account with {}",
                    self.columns(file.part).choices(table, role, &[column])
                ));
            }
        }
        if file.part == Part::Plan {
            return None;
        }
        let is_status = Role::Existing.is_suggested(heading);
        let says_so = |cell: &str| truth(cell).is_none() && says_existing(cell) == Some(true);
        if !is_status && !table.sample(column).any(says_so)
            || file.taken.iter().any(|taken| taken.0 == Role::Existing)
        {
            return None;
        }
        let values: HashSet<_> = (0..table.len())
            .map(|row| table.cell(row, column))
            .collect();
        let meanings: Option<HashSet<_>> = values.iter().map(|cell| says_existing(cell)).collect();
        let effect = if file.part == Part::Existing {
            "every row counts as an existing site"
        } else {
            "no site has to stay open"
        };
        match meanings {
            Some(meanings) if meanings.contains(&(file.part != Part::Existing)) => {
                let cure = self
                    .columns(file.part)
                    .choices(table, Role::Existing, &[column]);
                Some(format!(
                    "{name} looks like a status, but is not used, so {effect}; take it into \
                     account with {cure}"
                ))
            }
            None if is_status
                && !names::is_facility_type(heading)
                && !table.is_numeric(column)
                && (2..=6).contains(&values.len())
                && matches!(file.part, Part::Candidates | Part::Existing) =>
            {
                let mut values: Vec<_> = values.into_iter().collect();
                values.sort_unstable();
                Some(format!(
                    "{name} looks like a status ({}), but is not used, so every row is a site and \
                     {effect}",
                    listed(values)
                ))
            }
            _ => None,
        }
    }

    /// Points out the `places` that lie far from the `customers`.
    pub(crate) fn doubt_positions(&mut self, places: &Places, customers: &Places) {
        let Some(town) = Town::of(&customers.positions, customers.frame.is_in_degrees()) else {
            return;
        };
        let of_file = |file: usize, test: &dyn Fn(Point) -> bool| -> Vec<usize> {
            let found = (0..places.positions.len()).filter(|&at| test(places.positions[at]));
            found
                .filter(|&at| places.rows[at].is_some_and(|row| row.0 == file))
                .collect()
        };
        for at in 0..self.files.len() {
            let table = &self.files[at].table;
            if self.files[at].frame.is_none()
                || self.files[at].part == Part::Customers && !std::ptr::eq(places, customers)
            {
                continue;
            }
            let name = |found: &[usize]| {
                let rows: Vec<_> = found.iter().map(|&at| places.row(at)).take(12).collect();
                format!(
                    "{} ({})",
                    listed(found.iter().map(|&at| &*places.ids[at])),
                    table.places(&rows)
                )
            };
            let (unplaced, strays) = (
                of_file(at, &|point| town.is_unplaced(point)),
                of_file(at, &|point| town.is_stray(point)),
            );
            let mut doubts = Vec::new();
            if !unplaced.is_empty() {
                let count = counted(unplaced.len(), "place");
                doubts.push(format!(
                    "{count} at 0, 0, far from the other places, probably because the coordinates \
                     are missing: {}",
                    name(&unplaced)
                ));
            }
            if !strays.is_empty() {
                let from = if self.files[at].part == Part::Customers {
                    "all the others"
                } else {
                    "the customers"
                };
                doubts.push(format!(
                    "{} very far from {from}; check the coordinates of {}",
                    counted(strays.len(), "place"),
                    name(&strays)
                ));
            }
            let file = table.file().to_owned();
            for doubt in doubts {
                self.warn(&file, doubt);
            }
        }
    }

    /// Points out a table that lists most places several times, once for each year or the like.
    pub(crate) fn doubt_periods(&mut self, customers: &Places) {
        let Some((at, _)) = customers.rows.first().copied().flatten() else {
            return;
        };
        let (file, table) = (&self.files[at], &self.files[at].table);
        let name = file.column_of(Role::Id).filter(|_| file.has_shared_names);
        let is_period = |&column: &usize| {
            names::suggests_period(table.heading(column))
                || table.sample(column).all(names::is_year)
        };
        if file.column_of(Role::Demand).is_none() || customers.positions.is_empty() {
            return;
        }
        for column in file.unused().into_iter().filter(is_period).take(5) {
            let mut first_periods = HashMap::new();
            let is_repeated = |&at: &usize| {
                let row = customers.row(at);
                let place = (
                    customers.positions[at].map(f64::to_bits),
                    name.map(|it| table.cell(row, it)),
                );
                *first_periods
                    .entry(place)
                    .or_insert(table.cell(row, column))
                    != table.cell(row, column)
            };
            let repeats = (0..customers.len()).filter(is_repeated).count();
            if 3 * repeats >= customers.len() {
                self.warnings.push(format!(
                    "{}: {} repeat the {} of an earlier row and differ from it in {}, so each \
                     place is counted once for every value in that column; keep only the rows that \
                     have one of the values",
                    table.file(),
                    counted(repeats, "row"),
                    if name.is_some() {
                        "name and the place"
                    } else {
                        "place"
                    },
                    table.column_name(column)
                ));
                return;
            }
        }
    }

    /// Points out rows that are the same in every cell, which names that may repeat would let
    /// through.
    pub(crate) fn doubt_copies(&mut self, customers: &Places) {
        let Some((at, _)) = customers.rows.first().copied().flatten() else {
            return;
        };
        let file = &self.files[at];
        if !file.has_shared_names {
            return;
        }
        let (table, mut seen) = (&file.table, HashMap::new());
        let copy = (0..customers.len()).find_map(|at| {
            let row = customers.row(at);
            let cells: Vec<_> = (0..table.width(row))
                .map(|column| table.cell(row, column))
                .collect();
            let position = customers
                .positions
                .get(at)
                .map(|point| point.map(f64::to_bits));
            seen.insert((cells, position), row)
                .map(|first| table.places(&[first, row]))
        });
        if let Some(places) = copy {
            self.warnings.push(format!(
                "{}: {places} are identical, and the demand of both is counted",
                table.file()
            ));
        }
    }
}

/// The middle of some points, and how far all but a few of them are from it.
struct Town {
    middle: Point,
    spread: f64,
    count: usize,
    is_in_degrees: bool,
}

impl Town {
    fn of(points: &[Point], is_in_degrees: bool) -> Option<Self> {
        let placed: Vec<Point> = points
            .iter()
            .copied()
            .filter(|&point| point != [0.0, 0.0])
            .collect();
        let nth =
            |mut values: Vec<f64>, at: usize| *values.select_nth_unstable_by(at, f64::total_cmp).1;
        let count = Some(placed.len()).filter(|&count| count > 1)?;
        let middle =
            [0, 1].map(|axis| nth(placed.iter().map(|point| point[axis]).collect(), count / 2));
        let town = Self {
            middle,
            spread: 0.0,
            count,
            is_in_degrees,
        };
        let few = if count < FEWEST_PLACES {
            0
        } else {
            (count / 50).max(1)
        };
        Some(Self {
            spread: nth(
                placed.iter().map(|&point| town.distance(point)).collect(),
                count - 1 - few,
            ),
            ..town
        })
    }

    fn distance(&self, [x, y]: Point) -> f64 {
        let across = x - self.middle[0];
        let across = if self.is_in_degrees && across.abs() > 180.0 {
            (across + 180.0).rem_euclid(360.0) - 180.0
        } else {
            across
        };
        let up = y - self.middle[1];
        (across * across + up * up).sqrt()
    }

    /// Geocoders and spreadsheets put at 0, 0 what they cannot place. On a plane, made-up data
    /// often starts there.
    fn is_unplaced(&self, point: Point) -> bool {
        let (factor, least) = if self.is_in_degrees {
            (3.0, 1.0)
        } else {
            (STRAY_FACTOR, 1e5)
        };
        point == [0.0, 0.0] && self.distance(point) > (factor * self.spread).max(least)
    }

    fn is_stray(&self, point: Point) -> bool {
        self.count >= FEWEST_PLACES
            && self.spread > 0.0
            && self.distance(point) > STRAY_FACTOR * self.spread
            && !self.is_unplaced(point)
    }
}
