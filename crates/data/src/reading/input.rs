//! What was read: an account of each file, and the places as their files have them, for output and
//! maps.

use std::sync::Arc;

use coverlab_solver::{Network, Site, Territory};
use serde_json::{Map, Value, json};

use crate::crs::frame::{Frame, Point};
use crate::error::{counted, listed};
use crate::formats::is_blank;
use crate::places::Places;
use crate::places::groups::Grouping;
use crate::places::sites::PlanSites;
use crate::roles::columns::Part;
use crate::roles::reader::{File, OtherColumn};
use crate::streets::map::StreetMap;
use crate::travel::beyond::{Beyond, WholeMatrix};
use crate::units::Unit;

/// The files behind an instance, and what was made of them.
pub struct Input {
    files: Vec<File>,
    customers: Places,
    /// None where the sites are the customers.
    sites: Option<Places>,
    /// The unit of the distances, as far as the files tell.
    pub(crate) unit: Option<Unit>,
    radius_unit: Option<Unit>,
    pub(crate) is_users: bool,
    pub(crate) plans: Vec<PlanSites>,
    /// Whether the settings or the file state a radius.
    pub(crate) has_radius: bool,
    pub(crate) grouping: Option<Grouping>,
    pub(crate) beyond: Beyond,
    pub(crate) network: Option<Arc<Network>>,
    pub(crate) streets: Option<Arc<StreetMap>>,
}

/// The streets that travel runs along, for a map.
#[doc(hidden)]
pub struct StreetLines {
    /// The points of each street in the customers' coordinate system, and whether it is a main road.
    pub lines: Vec<(Vec<Point>, bool)>,
    /// Whether a map of the streets must credit OpenStreetMap.
    pub is_from_osm: bool,
    /// How people travel on the streets, such as `walking at 4.8 km/h, to the site`.
    pub travel: String,
}

/// A customer or a site as its file has it.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    input: &'a Input,
    places: &'a Places,
    at: usize,
}

impl Input {
    pub(crate) fn new(
        mut files: Vec<File>,
        customers: Places,
        sites: Option<Places>,
        unit: Option<Unit>,
        radius_unit: Option<Unit>,
    ) -> Self {
        files.iter_mut().for_each(File::close);
        Self {
            files,
            customers,
            sites,
            unit,
            radius_unit,
            is_users: false,
            plans: Vec::new(),
            has_radius: false,
            grouping: None,
            beyond: Beyond::Costs {
                dropped: None,
                mark: None,
            },
            network: None,
            streets: None,
        }
    }

    /// Whether it is a file that the user named, and not one of the catalog.
    pub fn is_own_file(&self) -> bool {
        self.is_users
    }

    fn in_order(&self) -> Vec<&File> {
        let mut files: Vec<_> = self.files.iter().collect();
        files.sort_by_key(|file| file.part != Part::Edges);
        files
    }

    /// A line or two about each file: its rows, the column for each role, its demand and its
    /// coordinate system.
    pub fn describe(&self) -> Vec<String> {
        self.in_order().into_iter().map(describe).collect()
    }

    /// The same, as the `input` of `solve --json`.
    pub fn to_json(&self) -> Value {
        self.in_order().into_iter().map(to_json).collect()
    }

    /// The customer, or the node, with this index in the problem.
    pub fn customer(&self, index: usize) -> Place<'_> {
        Place {
            input: self,
            places: &self.customers,
            at: index,
        }
    }

    /// The site with this index in the problem.
    pub fn site(&self, index: usize) -> Place<'_> {
        Place {
            input: self,
            places: self.sites.as_ref().unwrap_or(&self.customers),
            at: index,
        }
    }

    /// The plans that are to be scored.
    #[doc(hidden)]
    pub fn plans(&self) -> &[PlanSites] {
        &self.plans
    }

    /// Whether plans are scored with no radius, so that only their travel tells them apart.
    #[doc(hidden)]
    pub fn scores_travel_only(&self) -> bool {
        !self.plans.is_empty() && !self.has_radius
    }

    /// The groups of the customers, if the settings name a column for them.
    #[doc(hidden)]
    pub fn groups(&self) -> Option<&Grouping> {
        self.grouping.as_ref()
    }

    /// For each customer, the nearest of `sites` and its distance, however far that is. A customer
    /// gets `None` if no route is known. A large matrix has kept only its short costs, so the
    /// longer ones are known only if the `whole` matrix is given.
    #[doc(hidden)]
    pub fn nearest_sites(
        &self,
        territory: &Territory,
        sites: &[Site],
        whole: Option<WholeMatrix>,
    ) -> Vec<Option<(Site, f64)>> {
        self.beyond.nearest_sites(territory, sites, whole)
    }

    /// The network of an edge list, whose nodes are the customers.
    #[doc(hidden)]
    pub fn network(&self) -> Option<&Network> {
        self.network.as_deref()
    }

    /// The streets of `--network` that travel runs along.
    #[doc(hidden)]
    pub fn streets(&self) -> Option<StreetLines> {
        self.streets.as_ref().map(|map| StreetLines {
            lines: map.lines(self.frame()),
            is_from_osm: map.is_from_osm,
            travel: map.travel.clone(),
        })
    }

    /// The unit of the problem's distances, if the files or the radius give one.
    pub fn unit(&self) -> Option<Unit> {
        self.unit.or(self.radius_unit.map(|_| Unit::METRE))
    }

    /// The unit to show distances in: the radius's own, or else that of the problem.
    pub fn shown_unit(&self) -> Option<Unit> {
        self.radius_unit.or(self.unit)
    }

    /// A distance of the problem in the unit to show.
    pub fn to_shown_unit(&self, distance: f64) -> f64 {
        self.unit()
            .zip(self.shown_unit())
            .map_or(distance, |(own, shown)| own.convert(distance, shown))
    }

    /// The longer side of the customers' cells in metres, if they come from a raster.
    pub(crate) fn cell_side(&self) -> Option<f64> {
        let [width, height] = self.files[0].table.cells()?.sides;
        Some(width.max(height))
    }

    fn frame(&self) -> &Frame {
        match &self.sites {
            Some(sites) if self.customers.positions.is_empty() => &sites.frame,
            _ => &self.customers.frame,
        }
    }

    /// The unit of the places' coordinates, if they lie on a plane and it is known.
    pub fn coordinate_unit(&self) -> Option<Unit> {
        self.frame().unit
    }

    /// Whether the places' coordinates are longitude and latitude.
    pub fn is_in_degrees(&self) -> bool {
        self.frame().is_in_degrees()
    }

    /// The name of the places' coordinate system in GeoJSON. WGS 84 needs none, and a bare plane
    /// has none.
    pub fn crs_name(&self) -> Option<String> {
        match &self.frame().crs {
            Some(crs) => (crs.code != Some(4326)).then(|| crs.identifier()),
            None => self.frame().unknown.clone(),
        }
    }

    /// The longitude and latitude of a point in the places' coordinates, if they are tied to the
    /// globe.
    pub fn to_degrees(&self, point: Point) -> Option<Point> {
        let crs = self.frame().crs.as_ref()?;
        if crs.code == Some(4326) {
            Some(point)
        } else {
            crs.locate(point)
        }
    }
}

impl<'a> Place<'a> {
    /// Where it is, in the customers' coordinate system. An area is at its centroid.
    pub fn point(&self) -> Option<Point> {
        self.places.positions.get(self.at).copied()
    }

    /// The rings of its area, holes too. A point has none.
    pub fn outline(&self) -> &'a [Vec<Point>] {
        let outlines = &self.places.outlines;
        outlines
            .binary_search_by_key(&self.at, |outline| outline.0)
            .map_or(&[], |found| &outlines[found].1)
    }

    /// The corners of the place's cell, if the place comes from the raster of customers.
    #[doc(hidden)]
    pub fn cell(&self) -> Option<[Point; 4]> {
        let (file, row) = self.places.rows[self.at]?;
        let file = &self.input.files[file];
        (file.part == Part::Customers).then(|| file.table.corners(row))?
    }

    /// The name and the value of each column of its row that the problem does not use.
    pub fn other_columns(&self) -> impl Iterator<Item = (&'a str, Value)> + use<'a> {
        let row = self.places.rows[self.at].map(|(file, row)| (&self.input.files[file], row));
        row.into_iter().flat_map(|(file, row)| {
            file.others.iter().map(move |other| {
                let cell = file.table.cell(row, other.column);
                let value = match cell.parse() {
                    Ok(number) if other.holds_numbers => Value::Number(number),
                    _ if cell.is_empty() || other.holds_numbers && is_blank(cell) => Value::Null,
                    _ => cell.into(),
                };
                (other.name.as_str(), value)
            })
        })
    }
}

impl File {
    /// Notes the columns that are left over, once every role is given.
    fn close(&mut self) {
        let table = &self.table;
        let lists_places = !matches!(self.part, Part::Costs | Part::Edges | Part::Streets);
        let is_plain = |cell: &str| {
            is_blank(cell)
                || cell.len() <= 18
                    && !cell.contains(['e', 'E'])
                    && cell.parse::<serde_json::Number>().is_ok()
        };
        let other = |column: usize| OtherColumn {
            column,
            name: table.label(column),
            holds_numbers: lists_places
                && (0..table.len()).all(|row| {
                    table.number(row, column).is_some() || is_plain(table.cell(row, column))
                }),
        };
        let has_values = |&column: &usize| {
            !table.heading(column).is_empty() || table.sample(column).next().is_some()
        };
        self.others = self
            .unused()
            .into_iter()
            .filter(has_values)
            .map(other)
            .collect();
        self.taken.sort_unstable();
    }

    fn unused_names(&self) -> impl Iterator<Item = &str> {
        let is_unused = |other: &&OtherColumn| Some(other.column) != self.group_column;
        self.others
            .iter()
            .filter(is_unused)
            .map(|other| &*other.name)
    }

    /// The rows that were read.
    fn rows(&self) -> usize {
        self.table.len() - self.skipped.len() - usize::from(self.has_counts)
    }
}

fn describe(file: &File) -> String {
    let table = &file.table;
    let skipped = if file.skipped.is_empty() {
        String::new()
    } else {
        format!(" ({} skipped)", file.skipped.len())
    };
    let things = match file.part {
        Part::Existing => "existing sites",
        Part::Plan => "planned sites",
        part => part.word(),
    };
    let rows = match file.part {
        Part::Streets => counted(file.rows(), "usable street"),
        _ if table.cells().is_some() => format!("{} of {things}", counted(file.rows(), "cell")),
        _ => format!("{} of {things}", counted(file.rows(), "row")),
    };
    let mut first = vec![rows + &skipped];
    let roles: Vec<_> = file
        .taken
        .iter()
        .map(|&(role, at)| format!("{} {}", role.word(), table.column_name(at)))
        .collect();
    if !roles.is_empty() && table.cells().is_none() {
        first.push(roles.join(", "));
    }
    first.extend(
        file.total_demand
            .map(|total| format!("total demand {total}")),
    );

    let mut second = Vec::new();
    if let Some(frame) = &file.frame {
        let unit = frame
            .unit_name()
            .map_or("of no stated unit".into(), |unit| format!("in {unit}"));
        second.push(format!(
            "{}{} {unit}",
            if frame.assumed { "taken to be " } else { "" },
            frame.name()
        ));
    } else if matches!(file.part, Part::Costs | Part::Edges) {
        second.push(file.unit.map_or("costs of no stated unit".into(), |unit| {
            format!("costs in {}", unit.symbol())
        }));
    }
    second.extend(file.remarks.iter().cloned());
    if file.unused_names().next().is_some() {
        second.push(format!("not used: {}", listed(file.unused_names())));
    }
    let second = if second.is_empty() {
        String::new()
    } else {
        format!("\n  {}", second.join("; "))
    };
    format!("Read {}: {}{second}", table.file(), first.join("; "))
}

fn to_json(file: &File) -> Value {
    let columns: Map<_, _> = file
        .taken
        .iter()
        .map(|&(role, at)| (role.word().into(), file.table.label(at).into()))
        .collect();
    let frame = file.frame.as_ref();
    let crs = frame.and_then(|frame| match &frame.crs {
        Some(crs) => Some(
            crs.code
                .map_or_else(|| crs.label(), |code| format!("EPSG:{code}")),
        ),
        None => frame.unknown.clone(),
    });
    let total = file.total_demand.map(|total| {
        if total.fract() == 0.0 {
            json!(total as i64)
        } else {
            json!(total)
        }
    });
    json!({
        "file": file.table.file(),
        "role": file.part.word(),
        "format": file.table.format(),
        "rows": file.rows(),
        "skipped_rows": file.skipped.len(),
        "columns": columns,
        "unused": file.unused_names().collect::<Vec<_>>(),
        "total_demand": total,
        "crs": crs,
        "unit": frame.and_then(Frame::unit_name).or(file.unit.map(Unit::symbol)),
        "remarks": file.remarks,
    })
}
