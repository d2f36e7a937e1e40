//! The text formats of the literature. Most have a line of counts where a table has its header.

mod set_covering;
mod tsplib;

use std::collections::{BTreeMap, HashSet};

use coverlab_solver::Cost;

use crate::coordinates::headerless;
use crate::crs::frame::{self, Frame};
use crate::error::quoted;
use crate::formats::{Decimal, Grid, Numbers, Table};
use crate::names::Role;
use crate::places::{self, Places};
use crate::roles::columns::Part;
use crate::roles::reader::{File, Reader};
use crate::travel::roads::Roads;
use crate::{Error, limits};

/// What a benchmark file holds.
pub(crate) enum Benchmark {
    /// With the radius of its first line, where it has one.
    Points(Places, Option<f64>),
    /// The customers, and the candidate sites.
    Sited(Places, Box<Places>),
    Graph(Roads),
    Listed(Box<Listed>),
}

/// Places with the costs between them, and no coordinates.
pub(crate) struct Listed {
    pub(crate) customers: Places,
    /// None where the sites are the customers.
    pub(crate) sites: Option<Places>,
    pub(crate) pairs: Vec<Cost>,
    /// The radius within which the listed pairs are, where the format has no distances.
    pub(crate) radius: Option<f64>,
    pub(crate) site_costs: Option<Vec<f64>>,
}

/// The words of a text from a line on, each with the number of its line.
fn words_from(text: &str, first_line: usize) -> impl Iterator<Item = (u64, &str)> + Clone {
    let lines = (1..).zip(text.lines()).skip(first_line - 1);
    lines.flat_map(|(number, line)| line.split_whitespace().map(move |word| (number, word)))
}

/// The number that a word is.
fn number(file: &str, (line, word): (u64, &str)) -> Result<f64, Error> {
    match word.parse::<f64>() {
        Ok(value) if value.abs() <= limits::MAGNITUDE => Ok(value + 0.0),
        _ => Err(Error::at(
            file,
            line,
            format!(
                "{} is not a number of at most {:e}",
                quoted(word),
                limits::MAGNITUDE
            ),
        )),
    }
}

impl Reader<'_> {
    /// Keeps the account of a file that was read without a table.
    fn keep_benchmark(
        &mut self,
        file: &str,
        customers: &Places,
        remark: String,
    ) -> Result<(), Error> {
        let mut file = File::new(
            Part::Customers,
            Table::blank(file, "text", customers.len())?,
        );
        file.remarks.push(remark);
        file.frame = (!customers.positions.is_empty()).then(|| customers.frame.clone());
        file.total_demand = Some(customers.total_demand());
        self.keep(file);
        Ok(())
    }
}

/// In place of a radius, on the first line of the files that have none.
const NO_RADIUS: &str = "9999";

/// Reads `text`, or gives None if it does not begin as such a file does.
pub(crate) fn read(
    file: &str,
    text: &str,
    reader: &mut Reader,
) -> Result<Option<Benchmark>, Error> {
    if tsplib::starts(text) {
        return tsplib::read(file, text, reader).map(Some);
    }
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
    if set_covering::starts(text) {
        match set_covering::read(file, text, reader) {
            Ok(listed) => return Ok(Some(Benchmark::Listed(Box::new(listed)))),
            Err(error) if !lines_are_alike(text) => return Err(error),
            Err(_) => {}
        }
    }
    if top.len() < 2 || !top.iter().copied().all(is_numbers) {
        return Ok(None);
    }
    // Lines of one width are a table without a header, unless they are 3 numbers that no flag names.
    let widths: Vec<usize> = top
        .iter()
        .map(|line| line.split_whitespace().count())
        .collect();
    let columns = reader.columns(Part::Customers);
    let has_flags = [
        Role::X,
        Role::Y,
        Role::Latitude,
        Role::Longitude,
        Role::From,
    ]
    .iter()
    .any(|&role| columns.is_stated(role));
    if widths[0] == widths[1] && (widths[0] != 3 || has_flags) {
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
    let mut degrees_advice =
        "set `--planar false` if the latitude comes first, and otherwise put the \
                              header `lon lat demand` in place of the first line"
            .to_owned();
    let benchmark = match table.width(0) {
        // `n n 0`. A graph has a `p` above 0 there.
        3 if [0, 1, 2].map(|at| numbers.get(0, at).ok()) == [rows, rows, 0.0].map(Some)
            && !settings.wants_graph() =>
        {
            Benchmark::Points(points(&table, &numbers, 1, false, reader)?, None)
        }
        3 if settings.wants_graph() || numbers.get(0, 1)? == rows && has_node_numbers(&table) => {
            expect_rows(1, "edges")?;
            Benchmark::Graph(graph(&table, &numbers)?)
        }
        3 => {
            degrees_advice = doubt_order(&table, reader)?.unwrap_or(degrees_advice);
            Benchmark::Points(points(&table, &numbers, 0, false, reader)?, None)
        }
        width => {
            expect_rows(0, "points")?;
            let places = points(
                &table,
                &numbers,
                1,
                width > 2 || table.cell(0, 1) == NO_RADIUS,
                reader,
            )?;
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
            file.degrees_advice = Some(degrees_advice);
        }
        Benchmark::Graph(_) | Benchmark::Listed(_) => {
            file.remarks
                .push("benchmark text of two nodes and a length; edges run both ways".into());
            file.has_counts = true;
        }
    }
    reader.keep(file);
    Ok(Some(benchmark))
}

/// Whether the first lines below the top one are like those of a table: most have one width, of at
/// most four numbers.
fn lines_are_alike(text: &str) -> bool {
    let widths = text
        .lines()
        .map(|line| line.split_whitespace().count())
        .filter(|&width| width > 0);
    let widths: Vec<usize> = widths.skip(1).take(200).collect();
    (2..=4).any(|usual| 2 * widths.iter().filter(|&&width| width == usual).count() >= widths.len())
}

/// Looks at three numbers a line with no line of counts, which are read as `x y demand`. With
/// `planar: false` the latitude comes first, unless the other order is as likely.
fn doubt_order(table: &Table, reader: &mut Reader) -> Result<Option<String>, Error> {
    let Some(offers) = headerless::offers(table, reader.columns(Part::Customers)) else {
        return Ok(None);
    };
    if table.counts_rows(0) {
        let doubt = format!(
            "the lines are read as x, y and demand, but the first column numbers the lines, as ids \
             do; if that column holds ids, {offers}"
        );
        reader.warn(table.file(), doubt);
    }
    let longitude_first = headerless::sample_points(table, 0, 1);
    let is_likely = longitude_first.iter().all(|&it| frame::is_on_globe(it))
        && !longitude_first.iter().all(|&it| frame::is_polar(it));
    if reader.settings.planar == Some(false) && is_likely {
        return Err(table.error(
            0,
            format!("the file does not say which coordinate comes first; {offers}"),
        ));
    }
    Ok(Some(offers))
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
