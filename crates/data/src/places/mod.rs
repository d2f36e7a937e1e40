//! A table of places: positions, demands, and which of them are sites that exist. Their ids come
//! last, in `join`.

pub(crate) mod agreement;
mod alignment;
mod doubts;
mod existing;
pub(crate) mod groups;
pub(crate) mod ids;
pub(crate) mod join;
mod plan;
pub(crate) mod site_terms;
pub(crate) mod sites;
mod status;
pub(crate) mod totals;

use std::collections::HashSet;

use coverlab_solver::Demands;

use crate::coordinates::positions::Locator;
use crate::crs::frame::{self, Frame, Point};
use crate::error::flag;
use crate::formats::{Numbers, Table};

use crate::names::{PLACE_NAME_RANK, Role};
use crate::roles::columns::{Columns, Part};
use crate::roles::reader::{BadRows, Fault, File, Reader};
use crate::{Error, limits};

/// Customers, sites or nodes, in the order of their file.
#[derive(Debug, Clone, Default)]
pub(crate) struct Places {
    /// Empty while `unnamed` is set.
    pub(crate) ids: Vec<String>,
    /// The file whose column of ids is still to be chosen.
    pub(crate) unnamed: Option<usize>,
    /// Whether the ids are the file's own, and not row numbers or names that were found for them.
    pub(crate) named: bool,
    /// The ids of the rows that were skipped.
    pub(crate) skipped: Vec<String>,
    /// `[x, y]`, or `[longitude, latitude]`. Empty where the file has no coordinates.
    pub(crate) positions: Vec<Point>,
    pub(crate) frame: Frame,
    /// The rings of the places that are areas, by index.
    pub(crate) outlines: Vec<(usize, Vec<Vec<Point>>)>,
    pub(crate) demands: Vec<f64>,
    /// The indices of the places that are marked as existing.
    pub(crate) existing: Vec<usize>,
    /// The file and the row of each place that has one.
    pub(crate) rows: Vec<Option<(usize, usize)>>,
}

pub(crate) fn row_numbers(count: usize) -> Vec<String> {
    (1..=count).map(|number| number.to_string()).collect()
}

pub(crate) fn check_count(file: &str, count: usize) -> Result<(), Error> {
    if count > limits::POINTS {
        return Err(Error::new(
            file,
            format!(
                "{count} places are more than the limit of {}",
                limits::POINTS
            ),
        ));
    }
    Ok(())
}

/// The column that every row needs a value in: the one that a flag names, or one called `id` or the
/// like.
fn required_id(table: &Table, columns: Columns) -> Result<Option<usize>, Error> {
    if table.header().is_empty() && !table.has_places() {
        return Ok(Some(0));
    }
    if columns.is_waived(Role::Id, &table.header()) {
        return Ok(None);
    }
    let usual = match columns.id_claimants(table)[..] {
        [only] if !is_place_name(table, only) => Some(only),
        _ => None,
    };
    Ok(columns.stated(table, Role::Id)?.or(usual))
}

pub(crate) fn is_place_name(table: &Table, column: usize) -> bool {
    Role::Id
        .rank(table.heading(column))
        .is_none_or(|rank| rank >= PLACE_NAME_RANK)
}

/// The columns that are read in each row.
struct Layout {
    part: Part,
    id: Option<usize>,
    /// What to add to the message for a missing id.
    id_advice: String,
    locator: Option<Locator>,
    demand: Option<usize>,
    existing: Option<usize>,
}

impl Layout {
    fn read_row(
        &self,
        table: &Table,
        numbers: &Numbers,
        row: usize,
        places: &mut Places,
    ) -> Result<(), Fault> {
        self.id
            .map(|column| table.filled(row, column))
            .transpose()
            .map_err(|error| Fault::Lacking(error.adding(&self.id_advice)))?;
        let position = self
            .locator
            .map(|locator| locator.read(table, numbers, row))
            .transpose()?;
        let demand = self
            .demand
            .map_or(Ok(1.0), |column| numbers.amount_in_row(row, column))?;
        let exists = self.existing.map_or(Ok(false), |column| {
            status::exists(table, numbers, self.part, row, column)
        })?;
        let at = places.demands.len();
        if let Some((point, outline)) = position {
            places.positions.push(point);
            if !outline.is_empty() {
                places.outlines.push((at, outline));
            }
        }
        places.demands.push(demand);
        if exists {
            places.existing.push(at);
        }
        Ok(())
    }
}

impl Reader<'_> {
    /// Reads the places of `file`, and keeps it. Customers and nodes have demands; sites do not.
    pub(crate) fn places(&mut self, mut file: File) -> Result<Places, Error> {
        check_count(file.table.file(), file.table.len())?;
        if matches!(file.part, Part::Candidates | Part::Existing | Part::Plan) {
            plan::keep_open_sites(&mut file)?;
        }
        let layout = self.layout(&mut file)?;
        let table = &file.table;
        let numbers = file.numbers(self.settings);
        let (mut places, mut bad) = (
            Places {
                unnamed: Some(self.files.len()),
                ..Places::default()
            },
            BadRows::default(),
        );
        let totals = totals::labelled_rows(&file, &numbers);
        for row in 0..table.len() {
            let read = totals::check_row(table, &totals, row)
                .and_then(|()| layout.read_row(table, &numbers, row, &mut places));
            match read {
                Ok(()) => places.rows.push(Some((self.files.len(), row))),
                Err(fault) => bad.add(row, fault),
            }
        }
        self.judge(&mut file, bad)?;
        if let Some(column) = layout.demand.filter(|_| file.table.cells().is_none()) {
            self.check_sum_of_others(&file, &places)?;
            self.doubt_labels(&file, &places);
            self.doubt_decimal_mark(&file, column);
        }
        if let Some(locator) = layout.locator {
            places.frame = if file.is_plan {
                self.frame_of_plan(&file, locator, &places.positions)
            } else {
                self.frame(&file, locator, &mut places.positions)?
            };
            places.check_degrees(&file.table, self.columns(file.part))?;
            self.doubt_geometry(&file, locator, &places);
            file.frame = Some(places.frame.clone());
            if !places.outlines.is_empty() {
                file.remarks.push("areas by their centroids".into());
            }
        }
        if matches!(file.part, Part::Customers | Part::Nodes) {
            file.total_demand = Some(places.total_demand());
        }
        self.keep(file);
        Ok(places)
    }

    fn layout(&mut self, file: &mut File) -> Result<Layout, Error> {
        let (columns, has_demands) = (
            self.columns(file.part),
            matches!(file.part, Part::Customers | Part::Nodes),
        );
        // Where positions only serve the map, a guess at them would still change the job's key.
        let locator = if file.is_plan {
            plan::locator(&file.table)
        } else if self.settings.costs.is_none()
            && !self.files.iter().any(|file| file.part == Part::Edges)
            && file.part != Part::Nodes
        {
            Locator::find(&file.table, columns, true)?
        } else {
            let is_full = |locator: &Locator| {
                let numbers = Numbers::new(&file.table, &[], self.settings.decimal);
                (0..file.table.len()).all(|row| locator.read(&file.table, &numbers, row).is_ok())
            };
            let found = || {
                Locator::find(&file.table, columns, self.names_places)
                    .ok()?
                    .filter(is_full)
            };
            Locator::find(&file.table, columns, false)?.or_else(found)
        };
        file.taken
            .extend(locator.into_iter().flat_map(Locator::taken));
        let existing = match file.part {
            _ if file.is_plan => None,
            Part::Plan => None,
            Part::Existing => columns.stated(&file.table, Role::Existing)?,
            _ => columns.find(&file.table, Role::Existing)?,
        };
        file.take(Role::Existing, existing);
        if !has_demands || self.settings.candidates.is_none() {
            for role in [Role::Capacity, Role::SiteCost, Role::Radius] {
                file.take(role, columns.stated(&file.table, role)?);
            }
        }
        let demand = if has_demands {
            self.demand_column(file)?
        } else {
            None
        };
        file.take(Role::Demand, demand);
        let id = if file.is_plan {
            plan::id_column(&file.table)
        } else {
            required_id(&file.table, columns)?
        };
        Ok(Layout {
            part: file.part,
            id,
            id_advice: format!(
                " ({} numbers the rows)",
                flag(&columns.key(Role::Id), "none")
            ),
            locator,
            demand,
            existing,
        })
    }
}

impl Places {
    /// Places that have ids and nothing else.
    pub(crate) fn called(ids: Vec<String>) -> Self {
        Self {
            demands: vec![1.0; ids.len()],
            rows: vec![None; ids.len()],
            ids,
            named: true,
            ..Self::default()
        }
    }

    /// The places that some ids mention, each under the first of its spellings.
    pub(crate) fn mentioned(mentions: &[&str]) -> Self {
        let mut seen = HashSet::new();
        let distinct = mentions.iter().filter(|id| seen.insert(ids::plain(id)));
        Self::called(distinct.map(|&id| id.into()).collect())
    }

    pub(crate) fn len(&self) -> usize {
        self.demands.len()
    }

    /// The sum of the demands as the solver makes it, where it can.
    pub(crate) fn total_demand(&self) -> f64 {
        let sum: f64 = self.demands.iter().sum();
        // Whole numbers need no rounding.
        if sum <= limits::MAGNITUDE && self.demands.iter().all(|&it| it == f64::from(it as u32)) {
            return sum;
        }
        let total = Demands::new(&self.demands).map_or(sum, |demands| demands.total());
        if total.fract() == 0.0 {
            total
        } else {
            crate::units::tidied(total)
        }
    }

    /// The row of a place in its table.
    pub(crate) fn row(&self, at: usize) -> usize {
        self.rows[at].map_or(at, |(_, row)| row)
    }

    /// The places with the indices `kept`, as sites. They must have their ids.
    pub(crate) fn only(&self, kept: &[usize]) -> Self {
        let positions = kept.iter().filter_map(|&at| self.positions.get(at));
        Self {
            positions: positions.copied().collect(),
            frame: self.frame.clone(),
            rows: kept.iter().map(|&at| self.rows[at]).collect(),
            named: self.named,
            ..Self::called(kept.iter().map(|&at| self.ids[at].clone()).collect())
        }
    }

    /// Drops the places that are not marked as existing, before any has an id.
    pub(crate) fn keep_existing(&mut self) {
        self.positions = self
            .existing
            .iter()
            .filter_map(|&at| self.positions.get(at).copied())
            .collect();
        self.rows = self.existing.iter().map(|&at| self.rows[at]).collect();
        self.demands.truncate(self.rows.len());
        self.outlines.clear();
    }

    /// Refuses latitudes and longitudes that are off the globe or swapped.
    pub(crate) fn check_degrees(&self, table: &Table, columns: Columns) -> Result<(), Error> {
        if !self.frame.is_in_degrees() {
            return Ok(());
        }
        let [lat_flag, lon_flag] =
            [Role::Latitude, Role::Longitude].map(|role| columns.bare_flag(role));
        let fits_swapped = self
            .positions
            .iter()
            .all(|&[lon, lat]| frame::is_on_globe([lat, lon]));
        if let Some(at) = self
            .positions
            .iter()
            .position(|&point| !frame::is_on_globe(point))
        {
            let [lon, lat] = self.positions[at];
            let hint = if fits_swapped {
                format!(
                    "the two seem to be swapped; name the right columns with {lat_flag} and \
                     {lon_flag}"
                )
            } else {
                let example = flag(&columns.own_key("crs"), "EPSG:27700");
                format!(
                    "if the numbers are not degrees, name their coordinate system, as in \
                     {example}, or set `--planar true`"
                )
            };
            return Err(table.error(
                self.row(at),
                format!("latitude {lat}, longitude {lon} is not on the globe; {hint}"),
            ));
        }
        let polar = self.positions.iter().copied().all(frame::is_polar);
        if polar && fits_swapped && columns.stated_name(Role::Latitude).is_none() {
            let cause =
                "every place lies near a pole, so latitude and longitude seem to be swapped";
            return Err(table.error(
                self.row(0),
                format!("{cause}; name the right columns with {lat_flag} and {lon_flag}"),
            ));
        }
        Ok(())
    }
}
