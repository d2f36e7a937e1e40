//! The text formats of the literature, which have a line of counts where a table has its header.

use std::collections::{BTreeMap, HashSet};

use crate::Error;
use crate::coordinates::frame::{self, Frame};
use crate::error::quoted;
use crate::formats::{Decimal, Grid, Numbers, Table};
use crate::places::{self, Places};
use crate::reading::reader::{File, Reader};
use crate::roles::columns::Part;
use crate::travel::roads::Roads;

/// What a benchmark file holds.
pub(crate) enum Benchmark {
    /// With the radius of its first line, where it has one.
    Points(Places, Option<f64>),
    /// The customers, and the candidate sites.
    Sited(Places, Box<Places>),
    Graph(Roads),
}

/// In place of a radius, on the first line of the files that have none.
const NO_RADIUS: &str = "9999";

/// Reads `text`, or gives None if it does not begin as such a file does.
pub(crate) fn read(
    file: &str,
    text: &str,
    reader: &mut Reader,
) -> Result<Option<Benchmark>, Error> {
    let settings = reader.settings;
    let is_numbers = |line: &str| {
        line.split_whitespace()
            .take(2)
            .filter(|word| word.parse::<f64>().is_ok())
            .count()
            == 2
    };
    let top: Vec<_> = text
        .lines()
        .filter(|line| !line.trim().is_empty())
        .take(2)
        .collect();
    if let [counts, first] = top[..]
        && is_numbers(counts)
        && matches!(first.split_whitespace().next(), Some("F" | "C"))
    {
        return sited(Grid::spaced(file, text)?.without_header()?, reader).map(Some);
    }
    if top.len() < 2 || !top.into_iter().all(is_numbers) {
        return Ok(None);
    }
    let table = Grid::spaced(file, text)?.without_header()?;
    if let Some(row) = (1..table.len()).find(|&row| table.width(row) != 3) {
        let cause = format!(
            "a file without column names has 3 numbers a line, and this line has {}",
            table.width(row)
        );
        return Err(table.error(row, cause));
    }
    let numbers = Numbers::new(&table, &[], settings.decimal.or(Some(Decimal::Point)));
    let rows = (table.len() - 1) as f64;
    let expect_rows = |column, what: &str| match numbers.get(0, column)? {
        stated if stated == rows => Ok(()),
        stated => Err(table.error(
            0,
            format!("this line announces {stated} {what}, but {rows} follow"),
        )),
    };
    let read_points =
        |first_row, may_be_degrees| points(&table, &numbers, first_row, may_be_degrees, reader);
    let benchmark = match table.width(0) {
        // `n n 0`. A graph has a `p` above 0 there.
        3 if [0, 1, 2].map(|at| numbers.get(0, at).ok()) == [rows, rows, 0.0].map(Some)
            && !settings.wants_graph() =>
        {
            Benchmark::Points(read_points(1, false)?, None)
        }
        3 if settings.wants_graph() || numbers.get(0, 1)? == rows && has_node_numbers(&table) => {
            expect_rows(1, "edges")?;
            Benchmark::Graph(graph(&table, &numbers)?)
        }
        3 => Benchmark::Points(read_points(0, false)?, None),
        width => {
            expect_rows(0, "points")?;
            let places = read_points(1, width > 2 || table.cell(0, 1) == NO_RADIUS)?;
            let is_filler = table.cell(0, 1) == NO_RADIUS && places.frame.is_in_degrees();
            let radius = (width == 2 && !is_filler)
                .then(|| numbers.non_negative(0, 1))
                .transpose()?;
            Benchmark::Points(places, radius)
        }
    };
    let mut file = File::new(
        if matches!(benchmark, Benchmark::Graph(_)) {
            Part::Edges
        } else {
            Part::Customers
        },
        table,
    );
    match &benchmark {
        Benchmark::Points(places, _) | Benchmark::Sited(places, _) => {
            let order = if places.frame.is_in_degrees() {
                "lat, lon"
            } else {
                "x, y"
            };
            file.remarks.push(format!(
                "benchmark text of {order} and demand; ids are row numbers"
            ));
            (file.frame, file.total_demand) =
                (Some(places.frame.clone()), Some(places.total_demand()));
            file.has_counts = places.len() < file.table.len();
        }
        Benchmark::Graph(_) => {
            file.remarks
                .push("benchmark text of two nodes and a length; edges run both ways".into());
            file.has_counts = true;
        }
    }
    reader.keep(file);
    Ok(Some(benchmark))
}

/// `sites customers`, then `F id x y cost` for each site and `C id x y demand` for each customer.
fn sited(table: Table, reader: &mut Reader) -> Result<Benchmark, Error> {
    let numbers = Numbers::new(
        &table,
        &[],
        reader.settings.decimal.or(Some(Decimal::Point)),
    );
    let mut lists = [(); 2].map(|()| {
        (
            Places {
                named: true,
                ..Places::default()
            },
            HashSet::new(),
        )
    });
    for row in 1..table.len() {
        let list = ["F", "C"]
            .iter()
            .position(|&mark| mark == table.cell(row, 0));
        let Some(list) = list.filter(|_| table.width(row) == 5) else {
            return Err(table.error(row, "expected `F id x y cost` or `C id x y demand`"));
        };
        let ((places, ids), id) = (&mut lists[list], table.cell(row, 1));
        if !ids.insert(id) {
            return Err(table.error(
                row,
                format!("the id {} is taken by an earlier line", quoted(id)),
            ));
        }
        places.ids.push(id.into());
        places
            .positions
            .push([numbers.get(row, 2)?, numbers.get(row, 3)?]);
        places.demands.push(numbers.non_negative(row, 4)?);
        places.rows.push(Some((reader.files.len(), row)));
    }
    let [sites, customers] = lists.map(|list| list.0);
    for (column, (places, what)) in [(&sites, "sites"), (&customers, "customers")]
        .into_iter()
        .enumerate()
    {
        let (stated, count) = (numbers.get(0, column)?, places.len());
        if stated != count as f64 || count == 0 {
            return Err(table.error(
                0,
                format!("this line announces {stated} {what}, and {count} follow"),
            ));
        }
        places::check_count(table.file(), count)?;
    }
    let mut file = File::new(Part::Customers, table);
    file.remarks.push(format!(
        "benchmark text of {} sites and {} customers; the costs of the sites are not used",
        sites.len(),
        customers.len()
    ));
    (file.frame, file.total_demand) = (
        Some(customers.frame.clone()),
        Some(customers.total_demand()),
    );
    file.has_counts = true;
    reader.keep(file);
    Ok(Benchmark::Sited(customers, Box::new(sites)))
}

fn has_node_numbers(table: &Table) -> bool {
    (0..table.len()).all(|row| (0..2).all(|column| table.cell(row, column).parse::<u32>().is_ok()))
}

/// Rows of `x y demand`. The files with the header `n 9999 p S` may have
/// `latitude longitude demand` instead.
fn points(
    table: &Table,
    numbers: &Numbers,
    first_row: usize,
    may_be_degrees: bool,
    reader: &Reader,
) -> Result<Places, Error> {
    places::check_count(table.file(), table.len() - first_row)?;
    let mut places = Places {
        ids: places::row_numbers(table.len() - first_row),
        ..Places::default()
    };
    for row in first_row..table.len() {
        places
            .positions
            .push([numbers.get(row, 0)?, numbers.get(row, 1)?]);
        places.demands.push(numbers.non_negative(row, 2)?);
        places.rows.push(Some((reader.files.len(), row)));
    }
    let seems_degrees = may_be_degrees && frame::resembles_a_town_in_degrees(&places.positions);
    if reader
        .settings
        .planar
        .map_or(seems_degrees, |planar| !planar)
    {
        for position in &mut places.positions {
            position.reverse();
        }
        places.frame = Frame::degrees();
    }
    places.check_degrees(table, reader.columns(Part::Customers))?;
    Ok(places)
}

/// OR-Library's `nodes edges p`, then `from to length`. Of a repeated edge the last counts, as its
/// results assume.
fn graph(table: &Table, numbers: &Numbers) -> Result<Roads, Error> {
    let count = table
        .cell(0, 0)
        .parse::<u32>()
        .map_err(|_| numbers.refuse(0, 0, "is not a number of nodes"))?;
    places::check_count(table.file(), count as usize)?;
    let mut edges = BTreeMap::new();
    for row in 1..table.len() {
        let node = |column| {
            let number = table
                .cell(row, column)
                .parse::<u32>()
                .ok()
                .filter(|number| (1..=count).contains(number));
            number.map(|number| number - 1).ok_or_else(|| {
                numbers.refuse(row, column, &format!("is not a node from 1 to {count}"))
            })
        };
        let (a, b, length) = (node(0)?, node(1)?, numbers.non_negative(row, 2)?);
        if a != b {
            edges.insert((a.min(b), a.max(b)), [length; 2]);
        }
    }
    Ok(Roads {
        nodes: Places::called(places::row_numbers(count as usize)),
        edges,
        unit: None,
    })
}
