//! The files of TSPLIB (Reinelt 1991): lines of `KEY: value`, and then sections of numbers.
//!
//! The location literature measures exact distances between these points, where the travelling
//! salesman's rounds them. Every point counts as 1, unless a `DEMAND_SECTION` says otherwise.

use std::collections::{HashMap, HashSet};

use coverlab_solver::{Customer, Site};

use super::{Benchmark, Listed, number, words_from};
use crate::crs::frame::{self, Frame};
use crate::error::quoted;
use crate::places::{self, Places};
use crate::roles::reader::Reader;
use crate::{Error, limits};

/// The most lines of keys before the first section.
const MOST_KEYS: usize = 100;

fn key_and_value(line: &str) -> (&str, &str) {
    let (key, value) = line.split_once(':').unwrap_or((line, ""));
    (key.trim(), value.trim())
}

/// Whether a text starts with a key of TSPLIB, and soon states its dimension.
pub(super) fn starts(text: &str) -> bool {
    let mut keys = text
        .lines()
        .take(MOST_KEYS)
        .map(|line| key_and_value(line).0)
        .filter(|key| !key.is_empty());
    let first = keys.clone().next().unwrap_or_default();
    ["NAME", "TYPE", "COMMENT", "DIMENSION"].contains(&first) && keys.any(|key| key == "DIMENSION")
}

struct Document<'a> {
    file: &'a str,
    text: &'a str,
    /// The line and the value of each key, and the line of each section.
    keys: HashMap<&'a str, (usize, &'a str)>,
    dimension: usize,
}

impl<'a> Document<'a> {
    fn new(file: &'a str, text: &'a str) -> Result<Self, Error> {
        let mut keys = HashMap::new();
        for (number, line) in (1..).zip(text.lines()) {
            if line.trim_start().starts_with(char::is_uppercase) && keys.len() < MOST_KEYS {
                let (key, value) = key_and_value(line);
                keys.entry(key).or_insert((number, value));
            }
        }
        let mut document = Self {
            file,
            text,
            keys,
            dimension: 0,
        };
        let dimension = document
            .value("DIMENSION")?
            .parse()
            .ok()
            .filter(|&count| count > 0);
        document.dimension = dimension
            .ok_or_else(|| document.error("DIMENSION", "must be a whole number above 0"))?;
        places::check_count(file, document.dimension)?;
        Ok(document)
    }

    fn entry(&self, key: &str) -> Result<(usize, &'a str), Error> {
        self.keys
            .get(key)
            .copied()
            .ok_or_else(|| Error::new(self.file, format!("this TSPLIB file has no `{key}`")))
    }

    fn value(&self, key: &str) -> Result<&'a str, Error> {
        Ok(self.entry(key)?.1)
    }

    fn error(&self, key: &str, cause: &str) -> Error {
        let line = self.keys.get(key).map_or(1, |entry| entry.0);
        Error::at(self.file, line as u64, format!("`{key}` {cause}"))
    }

    /// The words of a section, which must have exactly `count`.
    fn section(
        &self,
        name: &str,
        count: usize,
    ) -> Result<impl Iterator<Item = (u64, &'a str)> + use<'a>, Error> {
        let is_key = |word: &str| word == "EOF" || word.contains("_SECTION");
        let words = words_from(self.text, self.entry(name)?.0 + 1)
            .take_while(move |(_, word)| !is_key(word));
        match words.clone().count() {
            found if found == count => Ok(words),
            found => Err(self.error(
                name,
                &format!(
                    "has {found} numbers, and a `DIMENSION` of {} needs {count}",
                    self.dimension
                ),
            )),
        }
    }

    /// The id and the `N` numbers of each line of a section.
    fn rows<const N: usize>(&self, name: &str) -> Result<Vec<(&'a str, [f64; N])>, Error> {
        let mut words = self.section(name, (N + 1) * self.dimension)?;
        let (mut rows, mut seen) = (Vec::new(), HashSet::new());
        while let Some((line, id)) = words.next() {
            let mut numbers = [0.0; N];
            for (slot, word) in numbers.iter_mut().zip(&mut words) {
                if word.0 != line {
                    return Err(Error::at(
                        self.file,
                        line,
                        format!("this line must have an id and {N} numbers"),
                    ));
                }
                *slot = number(self.file, word)?;
            }
            if !seen.insert(id) {
                return Err(Error::at(
                    self.file,
                    line,
                    format!("the id {} is taken by an earlier line", quoted(id)),
                ));
            }
            rows.push((id, numbers));
        }
        Ok(rows)
    }

    fn points(&self) -> Result<Places, Error> {
        let rows = self.rows::<2>("NODE_COORD_SECTION")?;
        let mut places = Places::called(rows.iter().map(|row| row.0.into()).collect());
        places.positions = rows.iter().map(|row| row.1).collect();
        Ok(places)
    }

    /// The points of a `GEO` file, which has the latitude first, and minutes after the decimal point.
    fn points_on_globe(&self) -> Result<Places, Error> {
        let degrees = |angle: f64| angle.trunc() + angle.fract() * 100.0 / 60.0;
        let mut places = self.points()?;
        for point in &mut places.positions {
            *point = [degrees(point[1]), degrees(point[0])];
            if !frame::is_on_globe(*point) {
                return Err(
                    self.error("NODE_COORD_SECTION", "has a point that is not on the globe")
                );
            }
        }
        places.frame = Frame::degrees();
        Ok(places)
    }

    fn explicit(&self) -> Result<Listed, Error> {
        let size = self.dimension;
        if size * size > limits::CELLS {
            return Err(self.error(
                "DIMENSION",
                &format!("gives more than the limit of {} cells", limits::CELLS),
            ));
        }
        // The columns of one triangle are the rows of the other.
        let format = self.value("EDGE_WEIGHT_FORMAT")?;
        let is_listed: fn(usize, usize) -> bool = match format {
            "FULL_MATRIX" => |_, _| true,
            "UPPER_ROW" | "LOWER_COL" => |row, column| column > row,
            "LOWER_ROW" | "UPPER_COL" => |row, column| column < row,
            "UPPER_DIAG_ROW" | "LOWER_DIAG_COL" => |row, column| column >= row,
            "LOWER_DIAG_ROW" | "UPPER_DIAG_COL" => |row, column| column <= row,
            _ => {
                return Err(self.error(
                    "EDGE_WEIGHT_FORMAT",
                    "is neither a full nor a triangular matrix",
                ));
            }
        };
        let all = (0..size).flat_map(|row| (0..size).map(move |column| (row, column)));
        let cells = all.filter(|&(row, column)| is_listed(row, column));
        let pair =
            |row: usize, column: usize, cost: f64| (Site::new(column), Customer::new(row), cost);
        // The diagonal of an asymmetric file holds a large number, to keep a tour off it.
        let mut pairs: Vec<_> = (0..size).map(|at| pair(at, at, 0.0)).collect();
        for ((row, column), word) in cells
            .clone()
            .zip(self.section("EDGE_WEIGHT_SECTION", cells.count())?)
        {
            let cost = number(self.file, word)?;
            if cost < 0.0 {
                return Err(Error::at(
                    self.file,
                    word.0,
                    format!("{} is negative", quoted(word.1)),
                ));
            }
            if row != column {
                pairs.push(pair(row, column, cost));
                if !is_listed(column, row) {
                    pairs.push(pair(column, row, cost));
                }
            }
        }
        Ok(Listed {
            customers: Places::called(places::row_numbers(size)),
            sites: None,
            pairs,
            radius: None,
            site_costs: None,
        })
    }

    fn add_demands(&self, places: &mut Places) -> Result<(), Error> {
        const NAME: &str = "DEMAND_SECTION";
        if self.keys.contains_key(NAME) {
            let demands: HashMap<_, _> = self.rows::<1>(NAME)?.into_iter().collect();
            for (id, demand) in places.ids.iter().zip(&mut places.demands) {
                let found = demands.get(&**id).map(|row| row[0]).filter(|&it| it >= 0.0);
                *demand = found.ok_or_else(|| {
                    self.error(
                        NAME,
                        &format!("has no demand of 0 or more for {}", quoted(id)),
                    )
                })?;
            }
        }
        Ok(())
    }
}

pub(super) fn read(file: &str, text: &str, reader: &mut Reader) -> Result<Benchmark, Error> {
    let document = Document::new(file, text)?;
    let kind = document.value("EDGE_WEIGHT_TYPE")?;
    let (mut places, distances) = match kind {
        "EUC_2D" | "CEIL_2D" => (document.points()?, "straight lines, not rounded"),
        "GEO" => (
            document.points_on_globe()?,
            "great circles in metres, not rounded",
        ),
        "EXPLICIT" => {
            let mut listed = document.explicit()?;
            document.add_demands(&mut listed.customers)?;
            reader.keep_benchmark(
                file,
                &listed.customers,
                "TSPLIB, whose distances are listed".into(),
            )?;
            return Ok(Benchmark::Listed(Box::new(listed)));
        }
        _ => {
            let cause = format!(
                "is {}, and only EUC_2D, CEIL_2D, GEO and EXPLICIT are read; to measure straight lines \
                 between points on a plane, write EUC_2D there",
                quoted(kind)
            );
            return Err(document.error("EDGE_WEIGHT_TYPE", &cause));
        }
    };
    document.add_demands(&mut places)?;
    reader.keep_benchmark(file, &places, format!("TSPLIB; distances are {distances}"))?;
    Ok(Benchmark::Points(places, None))
}
