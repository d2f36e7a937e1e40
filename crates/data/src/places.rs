//! A table of places: ids, positions, demands, and which of them are sites that exist.

use std::collections::HashMap;

use crate::columns::{Columns, Role};
use crate::error::{listed, quoted};
use crate::settings::truth;
use crate::table::{Numbers, Table};
use crate::{Error, Settings, limits};

/// Customers, sites or nodes, in the order of their file.
#[derive(Debug, Clone, Default)]
pub(crate) struct Places {
    pub(crate) ids: Vec<String>,
    /// Whether the ids are the file's own, and not row numbers.
    pub(crate) named: bool,
    /// `[x, y]`, or `[longitude, latitude]`. Empty where the file has no coordinates.
    pub(crate) positions: Vec<[f64; 2]>,
    pub(crate) geographic: bool,
    pub(crate) demands: Vec<f64>,
    /// The indices of the places that are marked as existing.
    pub(crate) existing: Vec<usize>,
}

pub(crate) const WANTED: &str = "expected `x` and `y`, or `lat` and `lon`; name other columns with `--x-column` and \
                                 `--y-column`, or `--lat-column` and `--lon-column`";

pub(crate) fn has_coordinates(columns: Columns, header: &[&str]) -> bool {
    columns.has(header, &[Role::X, Role::Y]) || columns.has(header, &[Role::Latitude, Role::Longitude])
}

pub(crate) fn row_numbers(count: usize) -> Vec<String> {
    (1..=count).map(|number| number.to_string()).collect()
}

pub(crate) fn check_count(file: &str, count: usize) -> Result<(), Error> {
    if count > limits::POINTS {
        return Err(Error::new(file, format!("{count} places are more than the limit of {}", limits::POINTS)));
    }
    Ok(())
}

impl Places {
    /// Reads places without demands, as sites are.
    pub(crate) fn sites(table: &Table, columns: Columns) -> Result<Self, Error> {
        Self::read(table, columns, None)
    }

    /// Reads a bare list of ids.
    pub(crate) fn listed(table: &Table) -> Result<Self, Error> {
        check_count(table.file(), table.len())?;
        Ok(Self { ids: unique_ids(table, 0)?, named: true, ..Self::default() })
    }

    /// Reads places with demands. A table that has none gives each place a demand of 1.
    pub(crate) fn customers(table: &Table, columns: Columns, warnings: &mut Vec<String>) -> Result<Self, Error> {
        if columns.stated(Role::Demand) == Some("none") {
            return Self::read(table, columns, None);
        }
        let demand = columns.find(table, Role::Demand)?;
        if demand.is_none() {
            refuse_unclaimed_numbers(table, columns)?;
            warnings.push(format!("{}: there is no demand column, so every place counts as 1", table.file()));
        }
        Self::read(table, columns, demand)
    }

    fn read(table: &Table, columns: Columns, demand: Option<usize>) -> Result<Self, Error> {
        check_count(table.file(), table.len())?;
        let (axes, geographic) = coordinate_columns(table, columns)?;
        let numeric: Vec<_> = axes.into_iter().flatten().chain(demand).collect();
        let numbers = Numbers::new(table, &numeric, columns.settings.decimal);
        let (id, existing) = (columns.find(table, Role::Id)?, columns.find(table, Role::Existing)?);
        let ids = id.map_or_else(|| Ok(row_numbers(table.len())), |column| unique_ids(table, column))?;
        let mut places = Self { ids, named: id.is_some(), geographic, ..Self::default() };
        for row in 0..table.len() {
            if let Some([x, y]) = axes {
                places.positions.push([numbers.get(row, x)?, numbers.get(row, y)?]);
            }
            places.demands.push(demand.map_or(Ok(1.0), |column| numbers.non_negative(row, column))?);
            if let Some(column) = existing.filter(|&column| !table.cell(row, column).is_empty()) {
                let exists =
                    truth(table.cell(row, column)).ok_or_else(|| numbers.refuse(row, column, "is not yes or no"))?;
                places.existing.extend(exists.then_some(row));
            }
        }
        if places.ends_in_totals() {
            return Err(table.error(table.len() - 1, "this row holds the totals of the others; remove it"));
        }
        places.check_degrees(table, columns.settings, 0)?;
        Ok(places)
    }

    /// Whether the last row is a spreadsheet's sum: by its label and its demand, or by all of its numbers.
    fn ends_in_totals(&self) -> bool {
        let is_sum = |values: Vec<f64>| {
            let (last, others) = values.split_last().unwrap_or((&0.0, &[]));
            *last != 0.0 && (others.iter().sum::<f64>() - last).abs() <= 1e-6 * last.abs()
        };
        let label = self.ids.last().map(|id| id.trim_end_matches(':').to_lowercase()).unwrap_or_default();
        let labelled =
            ["total", "totals", "grand total", "sum", "summe", "gesamt", "totale", "soma"].contains(&&*label);
        let axis = |axis: usize| self.positions.iter().map(|position| position[axis]).collect();
        is_sum(self.demands.clone()) && (labelled || self.ids.len() > 5 && is_sum(axis(0)) && is_sum(axis(1)))
    }

    /// Refuses latitudes and longitudes that are off the globe or swapped. The places start at `first_row`.
    pub(crate) fn check_degrees(&self, table: &Table, settings: &Settings, first_row: usize) -> Result<(), Error> {
        if !self.geographic {
            return Ok(());
        }
        let on_globe = |lon: f64, lat: f64| lat.abs() <= 90.0 && (-180.0..=360.0).contains(&lon);
        let fits_swapped = self.positions.iter().all(|&[lon, lat]| on_globe(lat, lon));
        if let Some(at) = self.positions.iter().position(|&[lon, lat]| !on_globe(lon, lat)) {
            let [lon, lat] = self.positions[at];
            let hint = if fits_swapped {
                "the two seem to be swapped"
            } else {
                "if the numbers are not degrees, set `--planar true`"
            };
            return Err(
                table.error(first_row + at, format!("latitude {lat}, longitude {lon} is not on the globe; {hint}"))
            );
        }
        // Swapping puts the east of the Americas in Antarctica, and most of India in the Arctic Ocean.
        let polar = self.positions.iter().all(|&[lon, lat]| lat < -62.0 || lat > 72.0 && (5.0..36.0).contains(&lon));
        if polar && fits_swapped && settings.lat_column.is_none() {
            let cause = "every place lies near a pole, so latitude and longitude seem to be swapped; say which is which \
                         with `--lat-column` and `--lon-column`";
            return Err(table.error(first_row, cause));
        }
        Ok(())
    }

    /// Whether the coordinates, taken either way round, could be degrees that someone measured.
    pub(crate) fn could_be_degrees(&self) -> bool {
        let within = |lat: usize| self.positions.iter().all(|p| p[lat].abs() <= 90.0 && p[1 - lat].abs() <= 180.0);
        (within(0) || within(1)) && self.positions.iter().flatten().any(|value| value.fract() != 0.0)
    }

    /// Whether they also form a small, finely measured cluster far from the origin, as plane coordinates seldom do.
    pub(crate) fn resembles_a_town_in_degrees(&self) -> bool {
        let (low, high) = self.extent();
        let span = (high[0] - low[0]).max(high[1] - low[1]);
        let is_fine = |value: &f64| (value * 10.0 - (value * 10.0).round()).abs() > 1e-6;
        let far = low[0].abs().max(low[1].abs()) > (4.0 * span).max(3.0);
        self.could_be_degrees() && far && self.positions.iter().flatten().any(is_fine)
    }

    /// The least and the greatest coordinates.
    pub(crate) fn extent(&self) -> ([f64; 2], [f64; 2]) {
        let start = ([f64::INFINITY; 2], [f64::NEG_INFINITY; 2]);
        self.positions
            .iter()
            .fold(start, |(low, high), &[x, y]| ([low[0].min(x), low[1].min(y)], [high[0].max(x), high[1].max(y)]))
    }
}

/// The columns of the east-west and north-south coordinates, and whether they hold degrees.
fn coordinate_columns(table: &Table, columns: Columns) -> Result<(Option<[usize; 2]>, bool), Error> {
    let (plane, globe) = ([Role::X, Role::Y], [Role::Longitude, Role::Latitude]);
    let planar = columns.settings.planar;
    let is_stated = |roles: [Role; 2]| roles.iter().any(|&role| columns.stated(role).is_some());
    let order =
        if is_stated(plane) || planar == Some(true) && !is_stated(globe) { [plane, globe] } else { [globe, plane] };
    for roles in order {
        if columns.has(&table.header(), &roles) || columns.strict && is_stated(roles) {
            let axes = [columns.require(table, roles[0])?, columns.require(table, roles[1])?];
            if axes[0] == axes[1] {
                return Err(table.header_error(format!("{} cannot be both coordinates", table.column_name(axes[0]))));
            }
            return Ok((Some(axes), planar.map_or(roles == globe, |planar| !planar)));
        }
    }
    Ok((None, false))
}

fn unique_ids(table: &Table, column: usize) -> Result<Vec<String>, Error> {
    let mut rows = HashMap::with_capacity(table.len());
    let id_of =
        |row| {
            let id = table.filled(row, column)?;
            match rows.insert(id, row) {
                Some(first) => Err(table
                    .error(row, format!("the id {} is repeated; it is also on {}", quoted(id), table.place(first)))),
                None => Ok(id.to_string()),
            }
        };
    (0..table.len()).map(id_of).collect()
}

/// A column of numbers under an unknown name may well be the demand, and counting each place as 1 would hide that.
fn refuse_unclaimed_numbers(table: &Table, columns: Columns) -> Result<(), Error> {
    let header = table.header();
    let is_claimed = |name: &str| {
        Role::COORDINATES.iter().chain(&[Role::Id, Role::Existing]).any(|&role| columns.has(&[name], &[role]))
    };
    let is_numeric = |column| table.cell(0, column).starts_with(|c: char| c.is_ascii_digit());
    let unclaimed: Vec<_> =
        (0..header.len()).filter(|&at| is_numeric(at) && !header[at].is_empty() && !is_claimed(header[at])).collect();
    if unclaimed.is_empty() {
        return Ok(());
    }
    Err(table.header_error(format!(
        "there is no `demand` column; name it with `--demand-column` (there are numbers in {}), or count every place \
         as 1 with `--demand-column none`",
        listed(unclaimed.into_iter().map(|at| header[at]))
    )))
}
