//! The columns of a layer of lines that stand for OpenStreetMap's tags.

use std::collections::BTreeSet;

use super::rules;
use crate::coordinates::positions::Locator;
use crate::error::{counted, listed, quoted};
use crate::formats::{Table, is_blank};
use crate::names::Role;
use crate::options::{Mode, truth};
use crate::roles::columns::Columns;
use crate::roles::reader::Fault;
use crate::travel::directions::Directions;

/// Each tag with the headings that stand for it, from the best, in letters alone. A Shapefile cuts
/// headings to ten characters.
const HEADINGS: [(&str, &str); 11] = [
    ("highway", "highway fclass"),
    ("maxspeed", "maxspeed speedlimit speed"),
    ("access", "access"),
    ("foot", "foot"),
    ("bicycle", "bicycle"),
    ("vehicle", "vehicle"),
    ("motor_vehicle", "motorvehicle motorvehi"),
    ("motorcar", "motorcar"),
    ("motorroad", "motorroad"),
    ("junction", "junction"),
    ("other_tags", "othertags"),
];
/// The units in which a heading may end.
const UNITS: [&str; 4] = ["", "kph", "kmh", "mph"];
/// The common values of `highway` that are no street.
const NO_STREETS: &str = "construction proposed planned abandoned disused razed raceway services \
                          rest_area bus_stop bus_guideway escape via_ferrata no";

pub(super) struct TagColumns {
    /// The key of each tag, and its column.
    tags: Vec<(&'static str, usize)>,
    oneway: Option<(usize, Directions)>,
    /// Whether a column has OpenStreetMap's classes of street.
    pub(super) has_classes: bool,
}

fn letters(heading: &str) -> String {
    heading
        .to_lowercase()
        .replace(|c: char| !c.is_alphanumeric(), "")
}

/// A cell in lower case. Of a list such as `['primary', 'secondary']`, which OSMnx writes for merged
/// ways, it is the first item.
fn plain_value(cell: &str) -> String {
    let first = match cell.strip_prefix('[') {
        Some(list) => list.split([',', ']']).next().unwrap_or_default(),
        None => cell,
    };
    first.trim_matches(['\'', '"', ' ']).to_lowercase()
}

/// The value of `highway` for a cell. Geofabrik's Shapefiles have some classes of their own.
fn highway(cell: &str) -> String {
    match plain_value(cell) {
        class if class == "unknown" => "road".into(),
        class if class.starts_with("track_grade") => "track".into(),
        class => class,
    }
}

/// The value of `maxspeed` for a cell. A bare number has the unit of its `heading`.
fn speed(cell: &str, heading: &str) -> String {
    let value = plain_value(cell);
    match value.replace(',', ".").parse::<f64>() {
        Ok(number) if letters(heading).ends_with("mph") => format!("{number} mph"),
        Ok(number) => number.to_string(),
        Err(_) => value,
    }
}

impl TagColumns {
    pub(super) fn new(table: &Table, oneway: Option<usize>) -> Self {
        let header: Vec<String> = table.header().into_iter().map(letters).collect();
        let mut tags = Vec::new();
        for (key, names) in HEADINGS {
            for name in names.split(' ') {
                let is_named = |at: &usize| {
                    let unit = header[*at].strip_prefix(name);
                    unit.is_some_and(|unit| UNITS.contains(&unit))
                };
                tags.extend((0..header.len()).filter(is_named).map(|at| (key, at)));
            }
        }
        let has_classes = |column: usize| {
            (0..table.len()).any(|row| rules::is_class(&highway(table.cell(row, column))))
        };
        tags.retain(|&(key, column)| key != "highway" || has_classes(column));
        Self {
            has_classes: tags.iter().any(|tag| tag.0 == "highway"),
            oneway: oneway.map(|column| (column, Directions::new(table, column))),
            tags,
        }
    }

    /// The tags that the cells of a row stand for.
    pub(super) fn of_row<'a>(
        &self,
        table: &'a Table,
        row: usize,
    ) -> Result<Vec<(&'a str, String)>, Fault> {
        let mut tags = Vec::new();
        for &(key, column) in &self.tags {
            let cell = table.cell(row, column);
            match key {
                _ if is_blank(cell) => {}
                // GDAL keeps the tags that have no column as `"key"=>"value","key"=>"value"`.
                "other_tags" => {
                    let pairs = cell.trim_matches('"').split("\",\"");
                    let pairs = pairs.filter_map(|pair| pair.split_once("\"=>\""));
                    tags.extend(pairs.map(|(key, value)| (key, value.into())));
                }
                "highway" => tags.push((key, highway(cell))),
                "maxspeed" => tags.push((key, speed(cell, table.heading(column)))),
                _ => tags.push(match truth(cell) {
                    Some(is_yes) => (key, if is_yes { "yes" } else { "no" }.into()),
                    None => (key, plain_value(cell)),
                }),
            }
        }
        if !self.has_classes {
            tags.push(("highway", "road".into()));
        }
        tags.extend(self.oneway(table, row)?.map(|it| ("oneway", it.into())));
        Ok(tags)
    }

    /// The value of `oneway` for a row, if it has one.
    fn oneway<'a>(&self, table: &'a Table, row: usize) -> Result<Option<&'a str>, Fault> {
        let Some((column, directions)) = &self.oneway else {
            return Ok(None);
        };
        let cell = table.cell(row, *column);
        Ok(Some(match directions.ways(table, row) {
            _ if is_blank(cell) => return Ok(None),
            Some([true, false]) => "yes",
            Some([false, true]) => "-1",
            Some(_) => "no",
            None if self.has_classes => cell,
            None => {
                let (name, cell) = (table.column_name(*column), quoted(cell));
                let cause = format!("{name} holds {cell}, which is not yes, no or -1");
                return Err(Fault::Wrong(table.error(row, cause)));
            }
        }))
    }

    fn used(&self) -> Vec<usize> {
        let oneway = self.oneway.as_ref().map(|oneway| oneway.0);
        self.tags.iter().map(|tag| tag.1).chain(oneway).collect()
    }

    /// Warnings of classes of street that are not known, and of an unused column of directions.
    pub(super) fn doubts(&self, table: &Table, columns: Columns, mode: Mode) -> Vec<String> {
        let mut doubts = Vec::new();
        if let Some(&(_, column)) = self.tags.iter().find(|tag| tag.0 == "highway") {
            // GDAL's layer of an extract also has rivers and fences, which have no class.
            let may_be_empty = table.header().contains(&"waterway");
            let is_unknown = |class: &String| {
                let is_no_street = NO_STREETS.split(' ').any(|known| known == class);
                !(rules::is_class(class) || is_no_street || class.is_empty() && may_be_empty)
            };
            let classes = (0..table.len()).map(|row| highway(table.cell(row, column)));
            let unknown: Vec<String> = classes.filter(is_unknown).collect();
            let distinct: BTreeSet<&str> = unknown.iter().map(String::as_str).collect();
            if !unknown.is_empty() {
                doubts.push(format!(
                    "{} has none of OpenStreetMap's classes of street for {}, and such a line is \
                     left out: {}",
                    table.column_name(column),
                    counted(unknown.len(), "line"),
                    listed(distinct)
                ));
            }
        }
        let suggests_directions = |&at: &usize| Role::Oneway.is_suggested(table.heading(at));
        if let Some(column) = (0..table.header().len()).find(suggests_directions)
            && self.oneway.is_none()
            && mode != Mode::Walk
        {
            doubts.push(format!(
                "{} is not used; if it says which streets are one-way, give {}",
                table.column_name(column),
                columns.choices(table, Role::Oneway, &[column])
            ));
        }
        doubts
    }

    /// Says which columns are used, and which are not. The `locator` finds the lines.
    pub(super) fn remarks(&self, table: &Table, locator: Locator) -> Vec<String> {
        let names = |columns: &[usize]| listed(columns.iter().map(|&at| table.heading(at)));
        let (used, geometry) = (self.used(), locator.taken());
        let mut remarks = vec![match used[..] {
            [] => "every line is open both ways".into(),
            _ => format!("rules from {}", names(&used)),
        }];
        let is_unused = |at: &usize| !used.contains(at) && geometry.iter().all(|it| it.1 != *at);
        let unused: Vec<usize> = (0..table.header().len()).filter(is_unused).collect();
        if !unused.is_empty() {
            remarks.push(format!("not used: {}", names(&unused)));
        }
        remarks
    }
}
