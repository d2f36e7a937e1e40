//! The streets of a layer of lines. Its columns stand for OpenStreetMap's tags, and its lines meet
//! where they share a vertex.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::map::StreetMap;
use super::rules::{self, Passage};
use super::surface::Surface;
use super::tag_columns::TagColumns;
use crate::coordinates::positions::Locator;
use crate::crs::frame::{self, Frame, Point};
use crate::error::{counted, flag};
use crate::formats::{Content, Grid, Shape, Table};
use crate::names::Role;
use crate::options::Mode;
use crate::places::Places;
use crate::roles::columns::Part;
use crate::roles::reader::{BadRows, Fault, File, Reader};
use crate::{Error, limits};

/// Vertices are one node if they round to the same multiple of this many metres.
const SAME_VERTEX: f64 = 0.01;
const WANTED: &str = "expected streets: an OpenStreetMap extract, a layer of lines, or a table with \
                      lines as well-known text";

/// The lines of a layer that one mode may use.
#[derive(Default)]
struct Lines {
    /// The vertices of all the lines, one line after another.
    points: Vec<Point>,
    /// For each line, its row, its number of vertices and its rule of passage.
    lines: Vec<(usize, usize, Passage)>,
    /// The rows that the lines come from, and those of them that state no speed.
    rows: usize,
    without_speed: usize,
}

/// Where a table has lines: in its geometry, or in a column of well-known text.
fn line_locator(table: &Table) -> Option<Locator> {
    if table.has_lines() {
        return Some(Locator::Geometry {
            swapped: false,
            roles: None,
        });
    }
    let is_line = |cell: &str| !Shape::of_text(Shape::split_code(cell).1).lines().is_empty();
    let holds_lines = |&column: &usize| table.sample(column).take(5).any(is_line);
    let column = (0..table.header().len()).find(holds_lines)?;
    Some(Locator::Text(column))
}

fn shape_of(table: &Table, locator: Locator, row: usize) -> Result<Cow<'_, Shape>, Fault> {
    let shape = match locator {
        Locator::Text(column) => {
            Cow::Owned(Shape::of_text(Shape::split_code(table.cell(row, column)).1))
        }
        _ => Cow::Borrowed(table.shape(row)),
    };
    let mut coordinates = shape.lines().iter().flatten().flatten();
    let cause = if shape.lines().is_empty() {
        "the row's geometry is not a line"
    } else if !coordinates.all(|value| value.abs() <= limits::MAGNITUDE) {
        "the line has coordinates that are not numbers, or are beyond the limit"
    } else {
        drop(coordinates);
        return Ok(shape);
    };
    Err(Fault::Lacking(table.error(row, cause)))
}

impl Reader<'_> {
    /// The streets of a layer, the name of its format, and remarks on how it was read.
    pub(super) fn line_streets(
        &mut self,
        name: &str,
        content: Content,
        mode: Mode,
        customers: &Places,
    ) -> Result<(StreetMap, &'static str, Vec<String>), Error> {
        let columns = self.columns(Part::Streets);
        let table = content.table(name, columns.choice(), |grid: Grid| {
            let table = grid.under_likeliest_header(|_| false)?;
            match line_locator(&table) {
                Some(_) => Ok(table),
                None => Err(table.header_error(format!("the file has no lines; {WANTED}"))),
            }
        })?;
        let locator = line_locator(&table).expect("the table has lines");
        let tag_columns = TagColumns::new(&table, columns.find(&table, Role::Oneway)?);
        for doubt in tag_columns.doubts(&table, columns, mode) {
            self.warn(name, doubt);
        }
        self.has_line_layer = true;
        let mut file = File::new(Part::Streets, table);
        let mut lines = self.usable_lines(&mut file, locator, &tag_columns, mode)?;
        let (table, settings) = (&file.table, self.settings);
        if mode == Mode::Drive
            && !tag_columns.has_classes
            && settings.speed.is_none()
            && lines.without_speed > 0
        {
            let doubt = format!(
                "cars are taken to go 25 km/h on {} with no speed; give each line its km/h in a \
                 column `maxspeed`, or all lines one speed, as in {}",
                counted(lines.without_speed, "line"),
                flag("speed", "40km/h")
            );
            self.warn(name, doubt);
        }

        let frame = self.frame_of_lines(&file, locator, &mut lines.points, customers)?;
        let surface = Surface::of(&frame, &lines.points, settings);
        let mut map = StreetMap::new(frame, surface, tag_columns.has_classes);
        map.ways = lines.rows;
        let (mut known, mut nodes) = (FxHashMap::default(), Vec::new());
        let mut points = lines.points.into_iter();
        for (row, count, passage) in lines.lines {
            for point in points.by_ref().take(count) {
                let vector = surface.place(&map.frame, point).ok_or_else(|| {
                    let system = map.frame.name();
                    table.error(row, format!("this line is outside the area of {system}"))
                })?;
                let rounded = vector.map(|axis| (axis / SAME_VERTEX).round() as i64);
                let node = known.entry(rounded);
                nodes.push(*node.or_insert_with(|| map.add_node(point, vector)));
            }
            map.add_street(&mut nodes, passage);
        }
        Ok((map, table.format(), tag_columns.remarks(table, locator)))
    }

    fn usable_lines(
        &mut self,
        file: &mut File,
        locator: Locator,
        columns: &TagColumns,
        mode: Mode,
    ) -> Result<Lines, Error> {
        let (table, mut found, mut bad) = (&file.table, Lines::default(), BadRows::default());
        for row in 0..table.len() {
            let mut read = || {
                let tags = columns.of_row(table, row)?;
                let tags: Vec<_> = tags.iter().map(|(key, value)| (*key, &**value)).collect();
                let Some(passage) = rules::passage(mode, &tags) else {
                    return Ok(());
                };
                for line in shape_of(table, locator, row)?.lines() {
                    found.points.extend(line);
                    found.lines.push((row, line.len(), passage));
                }
                let speed = rules::value(&tags, "maxspeed").and_then(rules::speed_limit);
                found.without_speed += usize::from(speed.is_none());
                found.rows += 1;
                Ok(())
            };
            read().unwrap_or_else(|fault| bad.add(row, fault));
            StreetMap::check_size(table.file(), found.points.len())?;
        }
        self.judge(file, bad)?;
        Ok(found)
    }

    /// The system that the layer declares, or else that of the customers.
    fn frame_of_lines(
        &mut self,
        file: &File,
        locator: Locator,
        points: &mut [Point],
        customers: &Places,
    ) -> Result<Frame, Error> {
        if points.is_empty() {
            return Ok(customers.frame.clone());
        }
        let mut frame = self.frame(file, locator, points)?;
        let fits_globe = points.iter().all(|&point| frame::is_on_globe(point));
        if frame.crs.is_none() && frame.unknown.is_none() || frame.is_in_degrees() && !fits_globe {
            frame = Frame {
                assumed: true,
                ..customers.frame.clone()
            };
        }
        if frame.is_in_degrees() && !fits_globe
            || frame.crs.is_none() && customers.frame.crs.is_some()
        {
            let cause = format!(
                "the lines have no coordinate system that coverlab can use; name it, as in {}",
                flag("network_crs", "EPSG:27700")
            );
            return Err(file.table.header_error(cause));
        }
        if frame.crs.is_none() && frame.unit.is_none() {
            let doubt = "the coordinates have no stated unit, so they are taken to be in metres; \
                         if they are not, name their coordinate system, as in `--crs EPSG:2263`";
            self.warn(file.table.file(), doubt);
        }
        Ok(frame)
    }
}
